"""Races `auto` on hybrid flow shops with blocking against CP-SAT, started from our first plan.

Both have one thread. `auto` gets 10·n·stages ms, and CP-SAT ten times as long.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import bfsp
from bfsp.engines.cpsat.search import Standing, improve
from bfsp.instance import plant_of
from bfsp.model.objectives import Cost
from bfsp.options.cores import available_cores
from bfsp.options.request import make_request
from bfsp.result import operations_of


def race(path: Path) -> str:
    instance = bfsp.read(path, format="hybrid")
    seconds = 0.01 * instance.jobs * instance.machines
    ours = bfsp.solve(instance, time_limit=seconds, threads=1).makespan
    first = bfsp.solve(instance, iterations=0, threads=1)
    cost = Cost(int(first.value), int(first.makespan))
    standing = Standing(operations_of(first), cost, True, int(first.lower_bound))
    request = make_request(
        instance, algorithm="exact", parameters={}, time_limit=10 * seconds, threads=1
    )
    improve(plant_of(instance), request, standing, lambda _: False)
    its = standing.cost.makespan
    return f"| {path.stem} | {cost.makespan:,} | {ours:,} | {its:,} | {its / ours - 1:+.1%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    files = parser.parse_args().files
    print("| Instance | First plan | bfsp | CP-SAT | CP-SAT above bfsp |")
    with ProcessPoolExecutor(available_cores()) as pool:
        print(*pool.map(race, files), sep="\n")


if __name__ == "__main__":
    main()
