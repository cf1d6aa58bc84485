"""Adds the results of run.py that beat a published value to records/real-lines.csv.

Every row of that file is evaluated again, also those of instances that bfsp doesn't carry.
"""

import argparse
import csv
from pathlib import Path

from sets import Sets

import bfsp

RECORDS = Path(__file__).parents[2] / "records" / "real-lines.csv"
COLUMNS = ["instance", "buffers", "objective", "value", "best_published", "sequence"]


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the published values' folder")
    parser.add_argument("--out", type=Path, default=Path("results/real-lines"))
    options = parser.parse_args()

    known = {(row["instance"], row["buffers"], row["objective"]): row for row in rows_of(RECORDS)}
    records = []
    for name in Sets.NAMES:
        runs = [row for file in options.out.glob(f"{name}.*.csv") for row in rows_of(file)]
        for case in Sets(range(1, 11), options.data).cases(name):
            if case.record is None:
                continue
            old = known.get((case.name, case.buffers, case.objective))
            own = (case.name, case.group, "auto")
            found = [run for run in runs if (run["instance"], run["group"], run["solver"]) == own]
            found += [old] if old else []
            if row := min(found, key=lambda row: float(row["value"]), default=None):
                sequence = map(int, row["sequence"].split())
                value = bfsp.evaluate(case.make(), sequence, objective=case.objective)
                if value != float(row["value"]):
                    raise SystemExit(f"{case.name}: the sequence gives {value}, not {row['value']}")
                if value < case.record:
                    line = [case.name, case.buffers, case.objective]
                    records.append([*line, value, int(case.record), row["sequence"]])
    with RECORDS.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *records])
    print(f"better than published: {len(records)}")


if __name__ == "__main__":
    main()
