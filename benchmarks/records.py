"""Adds the best runs of experiments to records/taillard.csv.

Usage: python benchmarks/records.py FOLDER...
"""

import csv
import sys
from pathlib import Path

from bfsp.basics.text import number_text
from bfsp.experiments.running.results import load_folders
from bfsp.inputs.benchmarks.taillard import catalogue

RECORDS = Path(__file__).parents[1] / "records" / "taillard.csv"
COLUMNS = ["instance", "makespan", "best_published", "doubtful", "command", "sequence"]


def main(folders: list[str]) -> None:
    with RECORDS.open(encoding="utf-8") as file:
        records = {row["instance"]: row for row in csv.DictReader(file)}
    for folder in folders:
        results = load_folders([Path(folder)])
        if not results.plan.is_plain:
            sys.exit(f"{folder}: the records are for the makespan of plain lines")
        for cell in results.plan.cells:
            name, method = cell.problem.name, cell.method
            budget = cell.budget
            limits = {"time-limit": budget.time_limit, "iterations": budget.iterations}
            options = " ".join(
                f"--{k} {number_text(v)}" for k, v in limits.items() if v is not None
            )
            for run in results.of(cell):
                if name in records and int(records[name]["makespan"]) <= run.makespan:
                    continue
                records[name] = {
                    "instance": name,
                    "makespan": number_text(run.makespan),
                    "best_published": str(catalogue()[name].best_published),
                    "doubtful": "yes" * catalogue()[name].doubtful,
                    "command": f"bfsp solve {name} --algorithm {method.algorithm} {options} "
                    f"--threads {method.threads} --seed {run.seed}",
                    "sequence": run.sequence,
                }
    with RECORDS.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[name] for name in sorted(records))
    margins = [int(row["makespan"]) - int(row["best_published"]) for row in records.values()]
    print(f"better than published: {sum(one < 0 for one in margins)}; equal: {margins.count(0)}")


if __name__ == "__main__":
    main(sys.argv[1:])
