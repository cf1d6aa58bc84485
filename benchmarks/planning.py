"""How well `whatif` and `replan` keep to a time limit, which covers all their work.

"Over" is the time of the whole call beyond the limit. For `replan` it includes reading the old
plan, which the limit does not cover, and which is therefore shown apart.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import bfsp


def line(jobs: int, machines: int, families: int = 0, **features: Any) -> bfsp.Instance:
    """More jobs leave the first ones as they are."""
    times = np.random.default_rng(1).integers(1, 100, (jobs, machines))
    if families:
        features["families"] = np.random.default_rng(2).integers(0, families, jobs)
        features["family_names"] = [f"F{number}" for number in range(families)]
        shape = machines, families, families
        features["changeovers"] = np.random.default_rng(3).integers(0, 50, shape)
    due = np.random.default_rng(4).integers(100, 60_000, jobs)
    return bfsp.Instance(times, job_names=[f"J{job}" for job in range(jobs)], due=due, **features)


CASES: dict[str, tuple[int, Callable[[int], bfsp.Instance]]] = {
    "1,000 × 10, one changeover time": (1000, lambda jobs: line(jobs, 10, changeovers=15)),
    "100 × 300": (100, lambda jobs: line(jobs, 300)),
    "1,000 × 300": (1000, lambda jobs: line(jobs, 300)),
    "1,000 × 40, 200 families": (1000, lambda jobs: line(jobs, 40, 200)),
    "5,000 × 10, buffers": (5000, lambda jobs: line(jobs, 10, buffers=2)),
    "500 × 10 stages of 3": (500, lambda jobs: line(jobs, 10, 8, parallel=3, buffers=2)),
}


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="the time limit")
    parser.add_argument("--only", default="", help="only the cases with this in their names")
    options = parser.parse_args()
    limit = {"time_limit": options.seconds, "objective": "tardiness"}
    warnings.simplefilter("ignore", bfsp.InputWarning)
    print(f"{'':34}{'whatif':>22}{'3 places':>10}{'replan':>20}")
    print(f"{'':34}{'tried':>12}{'over s':>10}{'over s':>10}{'over s':>10}{'reading':>10}")
    for name, (jobs, make) in CASES.items():
        if options.only not in name:
            continue
        monday, tuesday = make(jobs), make(jobs + jobs // 10)
        gains, seconds = timed(bfsp.whatif, monday, **limit)
        _, for_places = timed(bfsp.whatif, monday, buffer_places=3, **limit)
        old = bfsp.solve(monday, objective="tardiness", time_limit=0.1)
        now = None if monday.is_plant else old.makespan // 3
        new, again = timed(bfsp.replan, tuesday, old, now=now, **limit)
        left_out = sum("no time" in reason for _, reason in gains.not_tried)
        tried = f"{len(gains.variants)} of {len(gains.variants) + left_out}"
        overs = "".join(f"{one - options.seconds:10.2f}" for one in (seconds, for_places, again))
        print(f"{name:34}{tried:>12}{overs}{again - new.elapsed_seconds:10.2f}", flush=True)


if __name__ == "__main__":
    main()
