"""Measures how far plans are above their lower bounds, on weeks, loaded lines and plants.

With `--sets weeks,loaded` it also runs on earlier releases, to compare with.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

from real_lines.sets import plant, with_due_dates

import bfsp

Case = tuple[str, bfsp.Instance, str]
"""A name, an instance and an objective."""

EXAMPLE = Path(__file__).parent.parent / "examples" / "paint-line"
DAY = 930
"""The working minutes of two shifts."""


def week(seed: int, load: float = 1, orders: int = 60) -> bfsp.Instance:
    """Like the example's paint line: most orders are due at the end of a day.

    With a `load` of 1, the busiest machine works for about four fifths of the time.
    """
    rng = random.Random(f"week {seed}")
    colours = rng.randint(4, 7)
    flush = [
        [
            0 if old == new else 5 * rng.randint(*((4, 10) if new < old else (2, 4)))
            for new in range(colours)
        ]
        for old in range(colours)
    ]
    ranges = [(25, 70), (15, 80), (30, 80), (70, 170), (30, 80)]
    products = [[rng.uniform(*limits) for limits in ranges] for _ in range(10)]
    for product in rng.sample(products, 3):
        product[1] = 0
    times = []
    for product in rng.choices(products, k=orders):
        size = rng.choice([0.7, 1, 1, 1.3])
        times.append(
            [5 * round(time * (1 if at == 3 else size) / 5) for at, time in enumerate(product)]
        )
    places = [1, 1, 1, 2, 1]
    busiest = max(sum(row[at] for row in times) / count for at, count in enumerate(places))
    days = busiest / DAY / load / rng.uniform(0.74, 0.84)
    release, due = [], []
    for _ in times:
        day = int(rng.uniform(0.2, days + 0.4))
        due.append(day * DAY + rng.choice([DAY, DAY, DAY, 360, 570]))
        ready = (day - rng.randint(0, 3)) * DAY + rng.choice([0, 0, 60, 240, 420])
        release.append(max(0, min(ready, due[-1] - 150)) if rng.random() < 0.5 else 0)
    none = [[0] * colours] * colours
    return bfsp.Instance(
        times,
        name=f"week-{seed}",
        buffers=[0, 1, 0, 0],
        stations=places,
        families=rng.choices(range(colours), [rng.randint(1, 5) for _ in range(colours)], k=orders),
        changeovers=[none, none, flush, none, none],
        set_up_for=[None, None, 0, None, None],
        release=release,
        due=due,
        weights=rng.choices([1, 2, 3, 5], [10, 4, 3, 1], k=orders),
    )


def read(folder: Path) -> bfsp.Instance:
    return bfsp.read(folder / "orders.csv", line=folder / "line.yaml")


def cases(name: str, count: int, plants: Path | None) -> Iterator[Case]:
    """Seeds below 100, and the first five of each Taillard group, were for tuning."""
    seeds = range(100, 100 + count)
    if name == "weeks":
        yield "example", read(EXAMPLE), "tardiness"
        yield from ((f"week {seed}", week(seed), "tardiness") for seed in seeds)
    elif name == "loaded":
        for seed in seeds[: count // 3]:
            yield f"week {seed}, 1.5 times the load", week(seed, 1.5), "tardiness"
        yield "ta036 with due dates", with_due_dates("ta036"), "tardiness"
        yield "line with every feature", plant(60, 6, 100), "tardiness"
    elif name in ("plants", "late plants") and plants:
        objectives = ("makespan", "flowtime") if name == "plants" else ("tardiness",)
        for folder in sorted(plants.glob("*-4[08]")):
            instance = read(folder)
            if name == "plants" or "due" in instance.features:
                yield from ((folder.name, instance, objective) for objective in objectives)
    else:
        raise SystemExit(f"there is no set {name}, or it needs --plants")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", default="weeks,loaded", help="and: plants, late plants")
    parser.add_argument("--plants", type=Path, help="with a folder for each, such as bakery-48")
    parser.add_argument("--weeks", type=int, default=9)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    limits = {"time_limit": arguments.seconds, "threads": arguments.threads}
    print("| Instance | Objective | Late jobs | Value | Lower bound | Gap |")
    print("|---|---|--:|--:|--:|--:|")
    for name in arguments.sets.split(","):
        for title, instance, objective in cases(name, arguments.weeks, arguments.plants):
            result = bfsp.solve(instance, objective=objective, **limits)
            value, bound = result.value, result.lower_bound
            late = ""
            if objective == "tardiness":
                late = str((result.schedule.departure[:, -1] > instance.due).sum())
            gap = f"{value / bound - 1:.1%}" if bound else "no bound" if value else "0.0%"
            figures = f"{late} | {value:,.0f} | {bound:,.0f} | {gap}"
            print(f"| {title} | {objective} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
