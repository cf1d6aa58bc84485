"""The plans in records/lines-and-no-wait/, and their makespans in plain Python."""

import csv
from itertools import accumulate, pairwise
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import bfsp
from bfsp.result import operations_of

ROOT = Path(__file__).parents[2]
RECORDS = ROOT / "records" / "lines-and-no-wait" / "taillard.csv"
_WRITING = Lock()


class Problem(NamedTuple):
    """One of Taillard's instances. On a single line, no job may wait."""

    name: str
    lines: int
    blocks: bool = False

    def instance(self, **features: Any) -> bfsp.Instance:
        times = bfsp.taillard(self.name).times
        features |= {"lines": self.lines} if self.lines > 1 else {"max_wait": 0}
        buffers = [0 if self.blocks else len(times)] * (times.shape[1] - 1)
        return bfsp.Instance(times, buffers=buffers, **features)

    def makespan(self, sequences: list[list[int]]) -> int:
        times = bfsp.taillard(self.name).ticks.tolist()
        jobs = sorted(job for sequence in sequences for job in sequence)
        if len(sequences) != self.lines or jobs != list(range(len(times))):
            raise ValueError("a plan must have a sequence for each line, and each job once")
        return max(
            self._end([times[job] for job in sequence]) for sequence in sequences if sequence
        )

    def _end(self, rows: list[list[int]]) -> int:
        free = [0] * len(rows[0])
        for times in rows:
            starts = [0, *accumulate(times)][:-1]
            entry = max(map(int.__sub__, free, starts)) if self.lines == 1 else 0
            for machine, (time, (own, ahead)) in enumerate(
                zip(times, pairwise([*free, 0]), strict=True)
            ):
                entry = free[machine] = max(max(entry, own) + time, ahead if self.blocks else 0)
        return free[-1]


def keep(problem: Problem, result: bfsp.Result, best_published: int, found_in: str) -> None:
    """Writes the plan, unless the record is as good."""
    plan = operations_of(result)
    stages = plan.machine.shape[1]
    sequences = [plan.jobs_on(line * stages, 0).tolist() for line in range(problem.lines)]
    new = {
        "instance": problem.name,
        "lines": str(problem.lines),
        "makespan": str(problem.makespan(sequences)),
        "best_published": str(best_published),
        "found_in": found_in,
        "sequences": "/".join(" ".join(map(str, sequence)) for sequence in sequences),
    }
    with _WRITING:
        rows = [*csv.DictReader(RECORDS.read_text("ascii").splitlines()), new]
        rows.sort(key=lambda row: int(row["makespan"]))
        best = {(row["instance"], row["lines"]): row for row in reversed(rows)}
        with RECORDS.open("w", encoding="ascii", newline="") as file:
            writer = csv.DictWriter(file, list(new), lineterminator="\n")
            writer.writeheader()
            writer.writerows(best[key] for key in sorted(best))
