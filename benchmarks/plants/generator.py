"""Seeded plants of the kinds that planners have, of any size. The engine is tuned on these."""

import random
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import bfsp

START = datetime(2027, 3, 8, 6)
DAY = 24 * 60
SHIFTS = {
    "one": ({"Mon-Fri": ["06:00-11:00", "11:30-16:00"]}, 47.5),
    "two": ({"Mon-Fri": ["06:00-14:00", "14:30-22:00"]}, 77.5),
    "six days": ({"Mon-Sat": ["06:00-11:00", "11:30-17:00"]}, 63),
}
"""With their hours in a week."""


class Draft:
    """A plant whose stages have about the same load. A kind adds its rules to `keywords`."""

    def __init__(self, rng: random.Random, orders: int, counts: list[int]) -> None:
        self.rng, self.counts, self.stages = rng, counts, range(len(counts))
        self.names = [f"F{number}" for number in range(rng.randint(4, 10))]
        self.families = [rng.choice(self.names) for _ in range(orders)]
        self.pace = rng.randint(15, 45)
        means = [self.pace * count * rng.uniform(0.6, 1) for count in counts]
        usual = {name: [mean * rng.uniform(0.6, 1.4) for mean in means] for name in self.names}
        self.times = [
            [max(1, round(time * rng.uniform(0.7, 1.3))) for time in usual[family]]
            for family in self.families
        ]
        self.keywords: dict[str, Any] = {"families": self.families, "unit": "min"}
        if max(counts) > 1:
            self.keywords["parallel"] = [[{} for _ in range(n)] if n > 1 else None for n in counts]
        self.keywords["buffers"] = [rng.choice([0, 1, 2, "unlimited"]) for _ in counts[1:]]
        self.stretch = 1.0
        """How much longer than its work the plan lasts on the clock."""

    def at(self, keyword: str, stage: int, value: Any) -> None:
        self.keywords.setdefault(keyword, [None] * len(self.counts))[stage] = value

    def machines(self, stage: int) -> list[dict[str, Any]]:
        return self.keywords.get("parallel", [None] * len(self.counts))[stage] or []

    def changeovers(self, stage: int, share: float) -> None:
        most = max(3, round(self.pace * self.counts[stage] * share))
        pairs = {
            old: {new: self.rng.randint(most // 4, most) for new in self.names if new != old}
            for old in self.names
        }
        self.at("changeovers", stage, pairs)

    def unlike_machines(self, stage: int) -> None:
        """The first can take every job, and each other most families, in its own times."""
        for machine in self.machines(stage)[1:]:
            factors = {name: self.rng.choice([0, 0.7, 1, 1.2, 1.4]) for name in self.names}
            rows = zip(self.times, self.families, strict=True)
            machine["times"] = [round(row[stage] * factors[family]) for row, family in rows]

    def skipped(self, stage: int) -> None:
        skipping = self.rng.sample(self.names, len(self.names) // 3)
        for row, family in zip(self.times, self.families, strict=True):
            if family in skipping:
                row[stage] = 0

    def calendar(self, shifts: str) -> None:
        week, hours = SHIFTS[shifts]
        self.keywords["calendar"] = {"start": START, "shifts": week, "count": "clock"}
        self.stretch = 168 / hours

    def breakdown(self) -> dict[str, Any]:
        begin = self.rng.randint(30, 300)
        ends = [begin, begin + self.rng.randint(60, 240)]
        if "calendar" not in self.keywords:
            return {"down": [ends]}
        return {"down": [[START + timedelta(minutes=end) for end in ends]]}

    def dates(self, *, has_releases: bool, lines: int = 1) -> None:
        """About a quarter of the orders are late in a good plan."""
        rng, count = self.rng, len(self.times)
        span = count * self.pace * self.stretch / lines
        release = [0] * count
        if has_releases:
            release = [max(0, round(span * rng.uniform(-0.3, 0.7))) for _ in range(count)]
        self.keywords["release"] = release
        self.keywords["due"] = [
            round(max(ready + 1.3 * sum(row), span * rng.uniform(0.1, 1.15)))
            for ready, row in zip(release, self.times, strict=True)
        ]
        self.keywords["weights"] = [rng.randint(1, 4) for _ in range(count)]

    def daily_dates(self, hours: list[int], load: float) -> None:
        """Orders are due at these hours after a day's start. At a load of 1, the days are full."""
        rng, count = self.rng, len(self.times)
        days = count * self.pace * self.stretch / load / DAY
        self.keywords["due"] = [
            int(rng.uniform(0, days)) * DAY + 60 * rng.choice(hours) for _ in range(count)
        ]
        self.keywords["weights"] = [rng.randint(1, 4) for _ in range(count)]


def perishable(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Short waits between steps, some of which run on by themselves."""
    plant = Draft(rng, orders, [rng.randint(1, 2), 1, rng.randint(3, 4), rng.randint(2, 3), 1])
    for stage, work in enumerate(["uninterrupted"] * 2 + ["unattended"] * 2):
        plant.at("work", stage, work)
    for stage in range(3):
        plant.at("max_wait", stage, rng.choice([10, 15, 30]))
    plant.at("min_wait", 3, 20)
    plant.changeovers(0, 0.25)
    plant.changeovers(3, 0.2)
    plant.unlike_machines(3)
    plant.skipped(2)
    plant.keywords["buffers"][3] = "unlimited"
    plant.calendar("six days")
    plant.at("hours", 4, {"shifts": {"Mon-Sat": ["08:00-19:00"]}})
    plant.dates(has_releases=False)
    return plant, "tardiness"


def batches(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """The same, with a few deliveries a day, and families that skip two stages."""
    plant, objective = perishable(rng, orders)
    plant.changeovers(1, 0.3)
    for row in plant.times:
        row[1] *= row[2] > 0
    plant.daily_dates([4, 5, 8, 11], rng.uniform(0.8, 1.0))
    return plant, objective


def assembly(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Unlike machines with long changeovers, and a stage with shorter hours."""
    plant = Draft(rng, orders, [2, rng.randint(2, 4), 1, rng.randint(2, 3), 2])
    plant.changeovers(0, 0.2)
    plant.changeovers(1, 0.7)
    plant.unlike_machines(1)
    plant.skipped(3)
    plant.at("max_wait", 0, 120)
    plant.at("work", 2, "uninterrupted")
    plant.calendar("two")
    plant.at("hours", 3, {"shifts": {"Mon-Fri": ["07:00-17:30"]}})
    plant.machines(1)[0] |= plant.breakdown()
    plant.dates(has_releases=True)
    return plant, "tardiness"


def conveyor(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """One sequence, with a step that can't pause and one that runs on."""
    plant = Draft(rng, orders, [1] * rng.randint(4, 7))
    middle = rng.randint(1, len(plant.counts) - 3)
    plant.changeovers(middle, 0.8)
    plant.at("work", middle, "uninterrupted")
    plant.at("max_wait", middle, 30)
    plant.at("work", middle + 1, "unattended")
    plant.calendar("two")
    plant.at("hours", 0, plant.breakdown())
    plant.dates(has_releases=True)
    return plant, rng.choice(["tardiness", "late_orders"])


def curing(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Long unattended work in a plant with one shift."""
    plant = Draft(rng, orders, [2, 2, 1, rng.randint(3, 4), 1, 1])
    for row in plant.times:
        row[3] *= 4
    plant.at("changeovers", 0, 25)
    plant.at("work", 2, "uninterrupted")
    plant.at("max_wait", 2, 30)
    plant.at("work", 3, "unattended")
    plant.skipped(5)
    plant.calendar("one")
    plant.keywords["weights"] = [rng.randint(1, 4) for _ in range(orders)]
    return plant, "flowtime"


def chambers(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Many chambers, in which jobs stay for hours or for the night, and so pass each other."""
    plant = Draft(rng, orders, [rng.randint(1, 2), 2, 1, rng.randint(5, 9), 1, 1])
    stays = {name: plant.pace * rng.choice([4, 6, 10, 16, 24]) for name in plant.names}
    for row, family in zip(plant.times, plant.families, strict=True):
        row[3] = stays[family]
    plant.changeovers(0, 0.4)
    plant.at("work", 2, "uninterrupted")
    plant.at("max_wait", 2, rng.choice([15, 30, 60]))
    plant.at("work", 3, "unattended")
    plant.keywords["buffers"][2:] = [0, 0, "unlimited"]
    plant.skipped(5)
    plant.calendar("one")
    plant.at("hours", 5, {"shifts": {"Mon-Fri": ["07:00-14:00"]}})
    plant.keywords["weights"] = [rng.randint(1, 4) for _ in range(orders)]
    return plant, "flowtime"


def campaigns(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Unlike machines and changeovers everywhere, round the clock."""
    plant = Draft(rng, orders, [rng.randint(2, 3) for _ in range(rng.randint(4, 7))])
    for stage in plant.stages:
        plant.changeovers(stage, 0.6)
        plant.unlike_machines(stage)
    return plant, "makespan"


def halls(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Several blocking lines, of which some take only some families."""
    plant, count = Draft(rng, orders, [1] * rng.randint(4, 6)), rng.randint(2, 4)
    plant.changeovers(0, 0.7)
    plant.changeovers(1, 1.4)
    others = [
        {"only": rng.sample(plant.names, len(plant.names) * 2 // 3)} for _ in range(count - 1)
    ]
    plant.keywords["lines"] = [plant.breakdown(), *others]
    plant.dates(has_releases=False, lines=count)
    return plant, "tardiness"


def factory(rng: random.Random, orders: int) -> tuple[Draft, str]:
    """Ten stages of four machines, with holidays and a time zone. 2,000 orders fill a year."""
    plant = Draft(rng, orders, [4] * 10)
    for row in plant.times:
        row[:] = [time * 100 // plant.pace for time in row]
    plant.pace = 100
    for stage in (0, 3, 6):
        plant.changeovers(stage, 0.2)
        plant.unlike_machines(stage)
    plant.skipped(4)
    plant.at("work", 7, "unattended")
    plant.at("max_wait", 6, 240)
    plant.calendar("two")
    holidays = [START.date() + timedelta(days=rng.randrange(7, 365)) for _ in range(12)]
    plant.keywords["calendar"] |= {"zone": "Europe/Amsterdam", "closed": holidays}
    plant.machines(2)[0] |= plant.breakdown()
    plant.dates(has_releases=True)
    return plant, "tardiness"


KINDS: dict[str, Callable[[random.Random, int], tuple[Draft, str]]] = {
    kind.__name__: kind
    for kind in (
        *(perishable, batches, assembly, conveyor, curing),
        *(chambers, campaigns, halls, factory),
    )
}


def generated(kind: str, orders: int, seed: int = 0) -> tuple[bfsp.Instance, str]:
    """A plant and its objective."""
    draft, objective = KINDS[kind](random.Random(f"{kind} {seed}"), orders)
    return bfsp.Instance(draft.times, name=f"{kind}-{orders}-{seed}", **draft.keywords), objective
