"""How much `exact` and a default solve prove on a line, and what that costs the plans.

Better bounds on the makespan go into records/taillard.csv.
"""

import argparse
from statistics import fmean

import numpy as np
from records import keep_bound

import bfsp
from bfsp.inputs.benchmarks.taillard import catalogue

HELD_OUT = range(6, 11)


def gap(value: float, bound: float) -> float:
    return 100 * (value / bound - 1)


def products(jobs: int, kinds: int, machines: int, seed: int) -> bfsp.Instance:
    rng = np.random.default_rng([kinds, machines, seed])
    return bfsp.Instance(rng.integers(1, 100, (kinds, machines))[rng.integers(0, kinds, jobs)])


def print_gaps(name: str, instances: list[bfsp.Instance], seconds: float) -> None:
    """Each bound is compared with the best makespan that is known."""
    gaps = []
    for instance in instances:
        results = [
            bfsp.solve(instance, algorithm="neh"),
            bfsp.solve(instance),
            bfsp.solve(instance, algorithm="exact", time_limit=seconds),
        ]
        best = min(result.makespan for result in results)
        if entry := catalogue().get(instance.name):
            best = min(best, entry.best_published)
            keep_bound(instance.name, results[-1].lower_bound)
        gaps.append([gap(best, result.lower_bound) for result in results])
    cells = " | ".join(f"{fmean(column):.1f}%" for column in zip(*gaps, strict=True))
    print(f"| {name} | {cells} |", flush=True)


def held_out(first: int, count: int) -> list[bfsp.Instance]:
    names = [f"ta{first + number:03}" for number in HELD_OUT]
    return [bfsp.taillard(name) for name in names if not catalogue()[name].doubtful][:count]


def makespan(seconds: float, count: int) -> None:
    proofs = [bfsp.solve(bfsp.taillard(f"ta{number:03}")) for number in range(1, 21)]
    proved = [result.elapsed_seconds for result in proofs if result.optimal]
    print(f"By default, {len(proved)} of ta001 to ta020 are proved, in up to {max(proved):.2f} s")
    part = bfsp.solve(bfsp.taillard("ta032").times[:25], algorithm="exact")
    print(f"25 jobs of ta032: {part.stop_reason} after {part.elapsed_seconds:.2f} s")

    print("| Line | Simple bounds | Default solve | `exact` |")
    for first in (30, 40, 50, 60):
        group = held_out(first, count)
        print_gaps(f"{group[0].jobs}×{group[0].machines}", group, seconds)
    lines = [products(200, 12, 8, seed) for seed in HELD_OUT[:2]]
    print_gaps("200×8, 12 products", lines, seconds)
    many = [bfsp.solve(products(8000, 6, 5, seed), time_limit=10) for seed in HELD_OUT[:3]]
    gaps = ", ".join(f"{gap(result.value, result.lower_bound):.2f}%" for result in many)
    print(f"8,000×5, 6 products, after 10 s of auto: {gaps}")


def flow_time(seconds: float, count: int) -> None:
    """Each bound is compared with the best flow time that these runs found."""
    print("| Line | Simple bounds | Default solve | `exact` | `exact`, widest |")
    for first, heaviest in ((30, 1), (40, 1), (30, 10)):
        gaps = []
        for plain in held_out(first, count):
            weights = np.random.default_rng(first).integers(1, heaviest + 1, plain.jobs)
            line = bfsp.Instance(plain.times, weights=weights)
            results = [
                bfsp.solve(line, objective="flowtime", algorithm="neh"),
                bfsp.solve(line, objective="flowtime"),
                bfsp.solve(line, objective="flowtime", algorithm="exact", time_limit=seconds),
            ]
            best = min(result.value for result in results)
            gaps.append([gap(best, result.lower_bound) for result in results])
        cells = [*np.mean(gaps, axis=0), np.max(gaps, axis=0)[-1]]
        name = f"{line.jobs}×{line.machines}" + (", weighted" if heaviest > 1 else "")
        print(f"| {name} | {' | '.join(f'{cell:.1f}%' for cell in cells)} |", flush=True)


def threads(seconds: float, count: int) -> None:
    """Proofs that are nearly all tree search. Little memory keeps the walks short."""
    print("| Proof | One thread | Two threads | Times as fast |")
    times = bfsp.taillard("ta036").times
    for name, line, options in (
        ("17×5, flow time", times[:17], {"objective": "flowtime"}),
        ("20×20, makespan", bfsp.taillard("ta026").times, {}),
        ("38×5, makespan", times[:38], {"memory_mb": 60}),
    )[:count]:
        one, two = (
            bfsp.solve(line, algorithm="exact", time_limit=seconds, threads=threads, **options)
            for threads in (1, 2)
        )
        cells = f"{one.elapsed_seconds:.1f} s | {two.elapsed_seconds:.1f} s"
        ratio = f"{one.elapsed_seconds / two.elapsed_seconds:.2f}"
        print(f"| {name} | {cells} | {ratio if one.optimal and two.optimal else 'not proved'} |")


def hundred_jobs(_: float, count: int) -> None:
    print("| Line | `auto` in n·m ms on two threads, to the best published |")
    for first in (60, 70, 80):
        margins = []
        for line in held_out(first, count):
            result = bfsp.solve(line, time_limit=line.jobs * line.machines / 1000, threads=2)
            margins.append(gap(result.makespan, catalogue()[line.name].best_published))
        print(f"| {line.jobs}×{line.machines} | {fmean(margins):+.2f}% |", flush=True)


def main() -> None:
    tables = {table.__name__: table for table in (makespan, flow_time, threads, hundred_jobs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--seconds", type=float, default=60, help="of each run of `exact`")
    parser.add_argument("--count", type=int, default=5, help="of the instances in each group")
    options = parser.parse_args()
    for name in options.tables:
        tables[name](options.seconds, options.count)


if __name__ == "__main__":
    main()
