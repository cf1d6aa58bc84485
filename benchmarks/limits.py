"""How well `auto` and `exact` keep to their limits: time, memory, and the delay in stopping.

Each case runs in a process of its own, so that its peak memory is its own (Linux and macOS).
"""

import multiprocessing
import resource
import sys
import threading
import time

import numpy as np

import bfsp

# Jobs, machines, algorithm and seconds.
CASES = [
    (20, 20, "exact", 0.4),
    (40, 5, "exact", 8.0),
    (50, 20, "auto", 0.1),
    (120, 60, "auto", 0.5),
    (500, 20, "auto", 0.05),
    (500, 20, "auto", 1.0),
    (100, 1000, "auto", 1.0),
    (5000, 20, "auto", 0.1),
    (5000, 60, "auto", 1.0),
    (50_000, 40, "auto", 2.0),
]


def measure(jobs: int, machines: int, algorithm: str, seconds: float) -> str:
    line = bfsp.Instance(np.random.default_rng(1).integers(1, 100, (jobs, machines)))
    first: list[float] = []
    timed = bfsp.solve(
        line,
        algorithm=algorithm,
        time_limit=seconds,
        on_improvement=lambda progress: first.append(progress.elapsed_seconds),
    )
    stop, started = threading.Event(), time.perf_counter()
    threading.Timer(seconds, stop.set).start()
    bfsp.solve(line, algorithm=algorithm, time_limit=3600, stop=stop)
    delay = time.perf_counter() - started - seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return (
        f"{jobs:>6}×{machines:<5}{algorithm:6}{seconds:6}{1000 * first[0]:10.0f}"
        f"{1000 * (timed.elapsed_seconds - seconds):10.0f}{1000 * delay:10.0f}{megabytes:8.0f}"
    )


def main() -> None:
    print(f"{'':18}{'limit':>6}{'first ms':>10}{'over ms':>10}{'stop ms':>10}{'MB':>8}")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for case in CASES:
            print(pool.apply(measure, case), flush=True)


if __name__ == "__main__":
    main()
