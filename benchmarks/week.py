"""A week that doesn't go to plan, on each example, planned again each shift from its progress.

Times stray by up to 20%, a machine breaks down, an order is cancelled and rush orders come in. A
floor that shares no code with the engines works through each plan's lists, minute by minute. The
table sets planning again against keeping Monday's machines and turns.
"""

import argparse
import csv
import math
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

import bfsp
from bfsp.instance import plant_of
from bfsp.model.line import NONE, UNLIMITED
from bfsp.model.operations import cost_of, tardiness_of
from bfsp.planning.task import make_task
from bfsp.result import operations_of

EXAMPLES = Path(__file__).parents[1] / "examples"
DAY, MOST_DAYS, RUSH_ORDERS, STRAY = 1440, 21, 4, 0.2


class Example(NamedTuple):
    line: str
    shifts: tuple[int, ...]
    """The minutes of each day, from the calendar's start, at which it is planned again."""
    due: str
    release: str
    fragile: str
    """The machine that breaks down."""
    busy_shifts: int


WEEKS = {
    "paint line": Example("paint-line/line.yaml", (0, 510), "Due date", "Material in", "Spray", 8),
    "paint plant": Example(
        "paint-line/plant.yaml", (0, 510), "Due date", "Material in", "Spray", 8
    ),
    "circuit boards": Example("circuit-boards/line.yaml", (0, 510), "Due", "Parts in", "Reflow", 4),
    "bakery": Example("bakery/line.yaml", (0, 270), "Due", "", "Rack oven", 2),
}
POLICIES = {"Monday's sequence": None, "steady, 1%": 1, "any gain": 0}


@dataclass
class Work:
    machine: int
    started: int
    needs: int
    finished: int | None = None
    left: int | None = None


@dataclass
class Floor:
    """It knows all orders and their true times. Its times are minutes from the calendar's start."""

    truth: bfsp.Instance
    luck: Any
    broken: tuple[int, int, int]
    """The machine, and from when to when."""
    log: dict[tuple[int, int], Work] = field(default_factory=dict)
    """By job and stage."""

    def __post_init__(self) -> None:
        plant = self.plant = plant_of(self.truth)
        self.minutes = np.ceil(plant.ticks / self.truth.scale).astype(int)
        calendar, steps = self.truth.calendar, np.arange(MOST_DAYS * DAY + DAY)
        assert calendar is not None
        self.is_open, self.is_up = [], []
        for index, machine in enumerate(plant.machines):
            hours, step = machine.open_time, self.truth.scale
            if not self.truth.is_plant:
                hours, step = calendar.open_time, 60
            is_open = np.ones(len(steps) - 1, bool)
            is_up = ~(
                (index == self.broken[0]) & (self.broken[1] <= steps) & (steps < self.broken[2])
            )
            is_open = np.diff(hours.worked(steps * step)) > 0 if hours else is_open
            self.is_open.append((is_open & is_up[:-1]).tolist())
            self.is_up.append(is_up.tolist())
        self.family = [machine.set_up_for for machine in plant.machines]
        self.changing = [(NONE, 0)] * len(plant.machines)
        self.holds: list[list[int]] = [[] for _ in plant.machines]
        self.waiting: list[set[int]] = [set() for _ in range(plant.stages)]

    def route(self, job: int) -> list[int]:
        return [*np.flatnonzero(self.plant.has_work[job]).tolist()]

    def has_shipped(self, job: int) -> bool:
        work = self.log.get((job, self.route(job)[-1]))
        return bool(work and work.left is not None)

    def cancel(self, job: int) -> None:
        for held in (held for held in (*self.holds, *self.waiting) if job in held):
            held.remove(job)  # type: ignore[attr-defined]

    def follow(self, result: bfsp.Result, since: int, until: int) -> None:
        """All starts when it can, but work after which the wait is limited not before its time."""
        plan, instance = operations_of(result), result.instance
        jobs = [self.truth.job_names.index(name) for name in instance.job_names]
        self._lists, self._not_before, limits = [], {}, self.plant.max_wait
        for index, machine in enumerate(self.plant.machines):
            turn = plan.jobs_on(index, machine.stage).tolist()
            self._lists.append([jobs[j] for j in turn if (jobs[j], machine.stage) not in self.log])
            for j in (
                j for j in turn if limits is not None and limits[jobs[j], machine.stage] >= 0
            ):
                self._not_before[jobs[j], machine.stage] = (
                    plan.start[j, machine.stage] / instance.scale
                )
        # Where jobs may pass, the wrong one in a buffer would lock the plant.
        self._to_buffer = [
            [jobs[j] for j in np.argsort(plan.departure[:, k], kind="stable") if waits[j, k]]
            for waits in [(plan.next_start > plan.departure) & (plan.machine != NONE)]
            for k in range(self.plant.stages)
        ]
        self._routes = {job: self.route(job) for job in jobs}
        machines = range(len(self.plant.machines))
        for now in range(since, until):
            while any([self._leave(k, now) | self._start(k, now) for k in reversed(machines)]):  # noqa: C419
                pass
            for index in machines:
                self._work(index, now)
        for index in machines:
            self._leave(index, until)

    def _leave(self, index: int, now: int) -> bool:
        if not self.holds[index]:
            return False
        job, stage = self.holds[index][0], self.plant.machines[index].stage
        if self.log[job, stage].finished is None:
            return False
        if stage != self._routes[job][-1]:
            places, queue = self.plant.buffers[stage], self._to_buffer[stage]
            ahead = (
                j for j in queue if (j, stage) not in self.log or self.log[j, stage].left is None
            )
            is_free = places == UNLIMITED or not self.plant.overtaking or next(ahead, None) == job
            if not is_free or len(self.waiting[stage]) >= places:
                return False
            self.waiting[stage].add(job)
        self.log[self.holds[index].pop(0), stage].left = now
        return True

    def _start(self, index: int, now: int) -> bool:
        plant, machine = self.plant, self.plant.machines[index]
        if not self._lists[index] or len(self.holds[index]) >= machine.stations:
            return False
        job, stage = self._lists[index][0], machine.stage
        minutes, route = self.minutes[job, index], self._routes[job]
        if minutes and (not self.is_open[index][now] or self._changeover(index, job)):
            return False
        if now < self._not_before.get((job, stage), 0) or now < self._release(job):
            return False
        if machine.work == "uninterrupted" and not all(self.is_open[index][now : now + minutes]):
            return False
        if at := route.index(stage):
            before = self.log.get((job, route[at - 1]))
            wait = (
                0
                if plant.min_wait is None
                else plant.min_wait[job, route[at - 1]] / self.truth.scale
            )
            if before is None or before.finished is None or now < before.finished + wait:
                return False
            if before.left is None:
                if self.holds[before.machine][0] != job:
                    return False
                self.holds[before.machine].pop(0)
                before.left = now
            self.waiting[route[at - 1]].discard(job)
        needs = max(1, round(minutes * self.luck[job, stage])) if minutes else 0
        self.log[job, stage] = Work(index, now, needs, None if needs else now)
        self.holds[index].append(self._lists[index].pop(0))
        if minutes:
            self.family[index], self.changing[index] = plant.families[job], (NONE, 0)
        return True

    def _release(self, job: int) -> float:
        ticks, calendar = self.plant.release[job], self.truth.calendar
        if self.truth.is_plant or calendar is None:
            return float(ticks / self.truth.scale)
        return float(calendar.working_time.reaches(ticks * 60 // self.truth.scale) / 60)

    def _changeover(self, index: int, job: int) -> int:
        """What is left of it. One that is forbidden takes an hour's cleaning."""
        family = self.plant.families[job]
        if not self.plant.machines[index].changeovers or family == self.family[index]:
            return 0
        if self.changing[index][0] != family:
            ticks = int(self.plant.changeovers(index, self.family[index], family))
            self.changing[index] = family, 60 if ticks < 0 else math.ceil(ticks / self.truth.scale)
        return self.changing[index][1]

    def _work(self, index: int, now: int) -> None:
        machine = self.plant.machines[index]
        runs = (self.is_up if machine.work == "unattended" else self.is_open)[index][now]
        for work in (self.log[job, machine.stage] for job in self.holds[index] if runs):
            if work.finished is None:
                work.needs -= 1
                work.finished = None if work.needs else now + 1
        if not self.holds[index] and self._lists[index] and self.is_open[index][now]:
            job = self._lists[index][0]
            if self.minutes[job, index] and (rest := self._changeover(index, job)):
                self.changing[index] = self.changing[index][0], rest - 1


class Shift(NamedTuple):
    now: int
    result: bfsp.Result
    floor: Floor
    orders: bfsp.Instance
    saved: Path | None


class Week:
    def __init__(self, example: Example, seed: int, folder: Path) -> None:
        self.example, self.folder, rng = example, folder, np.random.default_rng(seed)
        self.line = EXAMPLES / example.line
        with self.line.with_name("orders.csv").open(encoding="utf-8") as file:
            self.rows = [*csv.DictReader(file)]
        calendar = self._read(self.rows).calendar
        assert calendar is not None
        self.start = calendar.start
        days = (day for day in range(MOST_DAYS) if calendar.shifts[day % 7])
        self.shifts = [day * DAY + minute for day in days for minute in example.shifts]
        busy = self.shifts[1 : 1 + example.busy_shifts]
        self.arrives = [0] * len(self.rows)
        for number, at in enumerate(sorted(rng.choice(busy, RUSH_ORDERS).tolist()), 1):
            rush = {**self.rows[rng.integers(len(self.rows))], "Order": f"Rush {number}"}
            rush |= dict.fromkeys(rush.keys() & {"Van leaves"}, "")
            rush[example.due] = self.clock(self.shifts[self.shifts.index(at) + 2])
            rush |= {example.release: self.clock(at)} if example.release else {}
            self.rows.append(rush)
            self.arrives.append(at)
        self.cancelled = int(rng.integers(len(self.rows) - RUSH_ORDERS)), int(rng.choice(busy))
        truth, at = self._read(self.rows), int(rng.choice(busy))
        names = [machine.name for machine in plant_of(truth).machines]
        luck = rng.uniform(1 - STRAY, 1 + STRAY, truth.ticks.shape)
        self.floor = Floor(truth, luck, (names.index(example.fragile), at - 90, at + 120))

    def clock(self, minute: int | None) -> str:
        moment: datetime = self.start + timedelta(minutes=minute or 0)
        return "" if minute is None else f"{moment:%Y-%m-%d %H:%M}"

    def _read(self, rows: list[dict[str, str]]) -> bfsp.Instance:
        with (path := self.folder / "orders.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        return bfsp.read(path, line=self.line)

    def _progress(self, since: int) -> list[dict[str, Any]]:
        """Only what is new, and no machine at which a job had no work.

        When a job left is noted only where jobs may pass each other.
        """
        floor = self.floor
        return [
            {
                "job": floor.truth.job_names[job],
                "machine": floor.plant.machines[work.machine].name,
                "started": self.clock(work.started),
                "finished": self.clock(work.finished),
                "left": self.clock(work.left if floor.plant.overtaking else None),
                "remaining": work.needs or None,
            }
            for (job, _), work in floor.log.items()
            if floor.minutes[job, work.machine] and (work.left is None or work.left >= since)
            if job != self.cancelled[0] or since < self.cancelled[1]
        ]

    def plans(
        self, steady: float | None, formats: tuple[str, ...] = (), **budget: Any
    ) -> Iterator[Shift]:
        """Shipped orders are deleted from the sheet a shift later. With None, nothing is moved."""
        floor, (cancelled, cancelled_at) = self.floor, self.cancelled
        old: bfsp.Result | Path | None = None
        gone: set[int] = set()
        for number, now in enumerate(self.shifts[:-1]):
            if now == cancelled_at:
                floor.cancel(cancelled)
                gone.add(cancelled)
            jobs = [j for j, at in enumerate(self.arrives) if at <= now and j not in gone]
            if now >= max(self.arrives) and all(map(floor.has_shipped, jobs)):
                return
            orders = self._read([self.rows[job] for job in jobs])
            if old is None:
                result = bfsp.solve(orders, **budget)
            else:
                _, begin, end = floor.broken
                period = f"{self.example.fragile}: {self.clock(begin)} to {self.clock(end)}"
                news = {"now": self.clock(now), "progress": self._progress(self.shifts[number - 1])}
                news |= {"down": period} if begin < now < end else {}
                task = make_task(
                    orders,
                    old=old,
                    steady=steady,
                    algorithm="auto",
                    parameters={},
                    **news,
                    **budget,
                )
                result = task.repaired() if steady is None else task.run()
            path = self.folder / f"plan{formats[number % len(formats)]}" if formats else None
            if path:
                bfsp.save(result, path)
            yield Shift(now, result, floor, orders, path)
            old = path or result
            gone |= {*filter(floor.has_shipped, jobs[1:])} if len(jobs) > 8 else set()
            floor.follow(result, now, self.shifts[number + 1])
        raise RuntimeError(f"the orders were not done in {MOST_DAYS} days")

    def outcome(self) -> tuple[float, int, int]:
        """The tardiness, late orders and missed waits and deadlines of what the floor has done."""
        floor, truth = self.floor, self.floor.truth
        jobs = [job for job in range(truth.jobs) if job != self.cancelled[0]]
        leaves = np.zeros(truth.jobs, np.int64)
        leaves[jobs] = [floor.log[job, floor.route(job)[-1]].left or 0 for job in jobs]
        if not truth.is_plant and truth.calendar:
            leaves = truth.calendar.working_time.worked(leaves * 60) // 60
        leaves *= truth.scale
        late = int(np.count_nonzero(tardiness_of(floor.plant, leaves)))
        plant = floor.plant
        missed = int(np.count_nonzero((leaves > plant.deadline) & (plant.deadline != NONE)))
        for job in jobs if plant.max_wait is not None else ():
            for stage, following in pairwise(floor.route(job)):
                wait = floor.log[job, following].started - (floor.log[job, stage].finished or 0)
                missed += bool(NONE < plant.max_wait[job, stage] < wait * truth.scale)
        return cost_of(plant, leaves, "tardiness").value / truth.scale, late, missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="the weeks for each example")
    parser.add_argument("--iterations", type=int, default=60, help="the budget of each plan")
    parser.add_argument("--only", default="", help="only the examples with this in their names")
    options = parser.parse_args()
    warnings.simplefilter("ignore", bfsp.InputWarning)
    print(f"{f'Means of {options.seeds} weeks':36}tardiness min  late orders  missed limits  moves")
    for name, example in WEEKS.items():
        for policy, steady in POLICIES.items() if options.only in name else ():
            figures = []
            for seed in range(options.seeds):
                with tempfile.TemporaryDirectory() as folder:
                    week = Week(example, seed, Path(folder))
                    shifts = week.plans(steady, iterations=options.iterations, threads=1)
                    results = [shift.result for shift in shifts]
                moves = sum(len(one.changes.moved) for one in results if one.changes)
                figures.append((*week.outcome(), moves))
            tardiness, late, missed, moves_made = map(mean, zip(*figures, strict=True))
            row = f"{tardiness:13,.0f}{late:13.1f}{missed:15.1f}{moves_made:7.1f}"
            print(f"{name:16}{policy:20}{row}", flush=True)


if __name__ == "__main__":
    main()
