"""How long it takes to hold a plan to the rules, in CPU time."""

import argparse
import time
from dataclasses import replace

import numpy as np

import bfsp
from bfsp.instance import plant_of
from bfsp.model.operations import operations_from
from bfsp.rules import violations

SIZES = ((20, 5), (500, 20), (5_000, 40), (50_000, 40))
_BEAT = 100


def seconds(jobs: int, stages: int, *, overtaking: bool) -> float:
    """The plan moves every job on at each beat, which no operation outlasts."""
    times = np.random.default_rng(0).integers(1, _BEAT, (jobs, stages))
    plant = replace(plant_of(bfsp.Instance(times)), overtaking=overtaking)
    start = (np.arange(jobs)[:, None] + np.arange(stages)) * _BEAT
    departure = np.hstack([start[:, 1:], start[:, -1:] + times[:, -1:]])
    machine = np.broadcast_to(np.arange(stages), times.shape)
    plan = operations_from(
        plant, machine=machine, start=start, finish=start + times, departure=departure
    )
    repeats, began = max(1, 200_000 // times.size), time.process_time()
    for _ in range(repeats):
        assert not violations(plant, plan)
    return (time.process_time() - began) / repeats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most-jobs", type=int, default=50_000)
    most = parser.parse_args().most_jobs
    print("| Jobs × stages | A line (ms) | With overtaking (ms) |\n|---|--:|--:|")
    for jobs, stages in SIZES:
        if jobs <= most:
            line, plant = (1000 * seconds(jobs, stages, overtaking=on) for on in (False, True))
            print(f"| {jobs:,} × {stages} | {line:.3g} | {plant:.3g} |")


if __name__ == "__main__":
    main()
