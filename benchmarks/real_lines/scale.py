"""Solves plants of 500 to 5,000 jobs on 20 machines for 10 s, beside a planner's own orders."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sets import plant

import bfsp
from bfsp.options.cores import available_cores

SEED = 6


def measure(jobs: int, objective: str) -> str:
    instance, firsts = plant(jobs, 20, SEED), []
    started = time.perf_counter()
    result = bfsp.solve(
        instance,
        objective=objective,
        time_limit=10,
        threads=1,
        on_improvement=lambda progress: firsts.append(progress.elapsed_seconds),
    )
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    orders = np.argsort(instance.due, kind="stable"), np.lexsort((instance.due, instance.families))
    by_due, by_family = (bfsp.evaluate(instance, order, objective=objective) for order in orders)
    return (
        f"| {jobs:,} | {objective} | {firsts[0]:.2f} | {seconds:.2f} | {megabytes:.0f} "
        f"| {by_due / result.value:.2f} | {by_family / result.value:.2f} |"
    )


def main() -> None:
    print("| Jobs | Objective | First schedule, s | End, s | MB | By due date | By family |")
    cases = [(500, "tardiness"), (1500, "tardiness"), (5000, "tardiness")]
    cases += [(5000, "flowtime"), (5000, "makespan")]
    with ProcessPoolExecutor(available_cores(), max_tasks_per_child=1) as pool:
        print(*pool.map(measure, *zip(*cases, strict=True)), sep="\n")


if __name__ == "__main__":
    main()
