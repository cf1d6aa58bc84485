"""Solves plants of 10 stages and 40 machines, with a year's calendar, for 10 s on one thread."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from generator import generated
from quality import HELD_OUT

import bfsp
from bfsp.options.cores import available_cores


def measure(orders: int) -> str:
    (instance, objective), firsts = generated("factory", orders, HELD_OUT), []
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
    by_due = bfsp.evaluate(instance, np.argsort(instance.due, kind="stable"), objective=objective)
    figures = f"{firsts[0]:.2f} | {seconds:.2f} | {megabytes:.0f} | {result.value:,} | {by_due:,}"
    return f"| {orders:,} | {figures} |"


def main() -> None:
    print("| Orders | First plan, s | End, s | MB | Tardiness | By due date |")
    with ProcessPoolExecutor(available_cores(), max_tasks_per_child=1) as pool:
        print(*pool.map(measure, [200, 600, 2000, 6000]), sep="\n")


if __name__ == "__main__":
    main()
