"""Adds the best runs of experiments, and the bounds of `exact`, to records/taillard.csv."""

import argparse
import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bfsp
from bfsp.basics.text import number_text
from bfsp.experiments.running.results import load_folders
from bfsp.inputs.benchmarks.taillard import catalogue

RECORDS = Path(__file__).parents[1] / "records" / "taillard.csv"
COLUMNS = [
    "instance",
    "makespan",
    "lower_bound",
    "best_published",
    "doubtful",
    "command",
    "sequence",
]

Records = dict[str, dict[str, str]]


@contextmanager
def opened_records() -> Iterator[Records]:
    with RECORDS.open(encoding="utf-8") as file:
        records = {row["instance"]: row for row in csv.DictReader(file)}
    yield records
    with RECORDS.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records.values())


def keep_bound(name: str, bound: float) -> None:
    with opened_records() as records:
        records[name]["lower_bound"] = number_text(max(bound, int(records[name]["lower_bound"])))


def add_runs(records: Records, folder: Path) -> None:
    results = load_folders([folder])
    if not results.design.is_plain:
        raise SystemExit(f"{folder}: the records are for the makespan of plain lines")
    for cell in results.design.cells:
        name, method = cell.problem.name, cell.method
        limits = {"time-limit": cell.budget.time_limit, "iterations": cell.budget.iterations}
        options = " ".join(f"--{k} {number_text(v)}" for k, v in limits.items() if v is not None)
        for run in results.of(cell):
            if name in catalogue() and run.makespan < int(records[name]["makespan"]):
                records[name] |= {
                    "makespan": number_text(run.makespan),
                    "command": f"bfsp solve {name} --algorithm {method.algorithm} {options} "
                    f"--threads {method.threads} --seed {run.seed}",
                    "sequence": run.sequence,
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", metavar="FOLDER")
    parser.add_argument("--prove", nargs="+", default=[], metavar="NAME", help="such as ta031")
    parser.add_argument("--seconds", type=float, default=60, help="of `exact`, for each NAME")
    options = parser.parse_args()

    for name in options.prove:
        result = bfsp.solve(bfsp.taillard(name), algorithm="exact", time_limit=options.seconds)
        print(name, result.lower_bound, result.makespan, f"{result.elapsed_seconds:.1f} s")
        keep_bound(name, result.lower_bound)
    with opened_records() as records:
        for folder in options.folders:
            add_runs(records, folder)
    margins = [int(row["makespan"]) - int(row["best_published"]) for row in records.values()]
    print(f"better than published: {sum(one < 0 for one in margins)}; equal: {margins.count(0)}")


if __name__ == "__main__":
    main()
