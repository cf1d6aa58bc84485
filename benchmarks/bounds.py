"""How much `exact` proves in a given time on all cores, and how much a default solve does.

Better bounds go into records/taillard.csv.

Usage: python benchmarks/bounds.py [SECONDS]
"""

import sys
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


def main(seconds: str = "60") -> None:
    proofs = [bfsp.solve(bfsp.taillard(f"ta{number:03}")) for number in range(1, 21)]
    proved = [result.elapsed_seconds for result in proofs if result.optimal]
    print(f"By default, {len(proved)} of ta001 to ta020 are proved, in up to {max(proved):.2f} s")
    part = bfsp.solve(bfsp.taillard("ta032").times[:25], algorithm="exact")
    print(f"25 jobs of ta032: {part.stop_reason} after {part.elapsed_seconds:.2f} s")

    print("| Line | Simple bounds | Default solve | `exact` |")
    for first in (30, 40, 50, 60):
        names = [f"ta{first + number:03}" for number in HELD_OUT]
        group = [bfsp.taillard(name) for name in names if not catalogue()[name].doubtful]
        print_gaps(f"{group[0].jobs}×{group[0].machines}", group, float(seconds))
    lines = [products(200, 12, 8, seed) for seed in HELD_OUT[:2]]
    print_gaps("200×8, 12 products", lines, float(seconds))
    many = [bfsp.solve(products(8000, 6, 5, seed), time_limit=10) for seed in HELD_OUT[:3]]
    gaps = ", ".join(f"{gap(result.value, result.lower_bound):.2f}%" for result in many)
    print(f"8,000×5, 6 products, after 10 s of auto: {gaps}")


if __name__ == "__main__":
    main(*sys.argv[1:])
