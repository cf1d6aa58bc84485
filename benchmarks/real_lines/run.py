"""Runs `auto` on a set of real lines, beside other programs, each on one core.

In a peer's command, {file} is the line as linefile.py writes it and {seconds} the time limit.
It prints its order as job indexes from 0, and the rules in plain Python give that a value.
"""

import argparse
import csv
import shlex
import subprocess
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from linefile import as_text
from sets import Case, Sets

import bfsp
from bfsp.options.cores import available_cores

Outcome = tuple[float, float, list[int]]
"""A value, the seconds that it took, and the sequence."""


def solve(case: Case, command: str | None, seconds: float) -> Outcome:
    instance = case.make()
    with tempfile.TemporaryDirectory() as folder:
        if command is None:
            started = time.perf_counter()
            result = bfsp.solve(instance, objective=case.objective, time_limit=seconds, threads=1)
            sequence = list(result.sequence)
        else:
            file = Path(folder) / "line"
            file.write_text(as_text(instance, case.objective), "ascii")
            words = [word.format(file=file, seconds=seconds) for word in shlex.split(command)]
            started = time.perf_counter()
            sequence = list(map(int, subprocess.check_output(words).split()))
    spent = time.perf_counter() - started
    return bfsp.evaluate(instance, sequence, objective=case.objective), spent, sequence


def print_groups(cases: list[Case], outcomes: dict[str, list[Outcome]]) -> None:
    """For each group: auto's mean, and how far above it the others' means are."""
    columns = {name: [outcome[0] for outcome in column] for name, column in outcomes.items()}
    if all(case.published is not None for case in cases):
        columns["published"] = [case.published or 0 for case in cases]
    groups = defaultdict(list)
    for index, case in enumerate(cases):
        groups[case.group].append(index)
    groups["all"] = list(range(len(cases)))
    own = columns.pop("auto")
    for group, members in groups.items():
        mean = fmean(own[index] for index in members)
        print(f"{group:18} {mean:12,.1f}", end="")
        for name, values in columns.items():
            above = 100 * (fmean(values[index] for index in members) / mean - 1) if mean else 0
            losses = sum(values[index] < own[index] for index in members)
            print(f"  {name} {above:+.3f}% (better on {losses} of {len(members)})", end="")
        print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=Sets.NAMES)
    parser.add_argument("peers", nargs="*", metavar="NAME=COMMAND")
    parser.add_argument("--data", type=Path, default=Path(), help="the published values' folder")
    parser.add_argument("--members", type=int, nargs="+", default=[6, 7, 8])
    parser.add_argument("--jobs", type=int, nargs=2, default=[50, 500], metavar=("LEAST", "MOST"))
    parser.add_argument("--time", type=float, default=10, help="auto's time, in n·m ms")
    parser.add_argument("--peer-time", type=float, default=1, help="the peers' time, in auto's")
    parser.add_argument("--out", type=Path, default=Path("results/real-lines"))
    options = parser.parse_args()

    least, most = options.jobs
    cases = Sets(options.members, options.data).cases(options.set)
    cases = [case for case in cases if least <= case.jobs <= most]
    solvers = {"auto": None, **dict(peer.split("=", 1) for peer in options.peers)}
    seconds = dict.fromkeys(solvers, options.time / 1000 * options.peer_time)
    seconds["auto"] = options.time / 1000
    runs = [
        (case.jobs * case.machines * seconds[name], name, index)
        for name in solvers
        for index, case in enumerate(cases)
    ]
    with ProcessPoolExecutor(available_cores()) as pool:
        futures = {
            (name, index): pool.submit(solve, cases[index], solvers[name], limit)
            for limit, name, index in sorted(runs, reverse=True)
        }
    outcomes = {name: [futures[name, i].result() for i in range(len(cases))] for name in solvers}

    options.out.mkdir(parents=True, exist_ok=True)
    with (options.out / f"{options.set}.{least}-{most}.csv").open(
        "w", encoding="utf-8", newline=""
    ) as file:
        writer = csv.writer(file)
        writer.writerow(["instance", "group", "solver", "value", "record", "seconds", "sequence"])
        for name, column in outcomes.items():
            for case, (value, seconds, sequence) in zip(cases, column, strict=True):
                row = [case.name, case.group, name, value, case.record, f"{seconds:.2f}"]
                writer.writerow([*row, " ".join(map(str, sequence))])
    print_groups(cases, outcomes)


if __name__ == "__main__":
    main()
