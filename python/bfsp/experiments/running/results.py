"""The stored runs of a plan. This is the only way to them, and it re-evaluates every makespan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.text import counted, number_text
from bfsp.experiments.running import store
from bfsp.experiments.spec.plan import Cell, Plan, merged
from bfsp.model import recurrence


class Run(NamedTuple):
    """A record in little memory."""

    seed: int
    makespan: float
    seconds: float
    iterations: int
    sequence: str
    trace: NDArray[np.float64]
    """A row for each improvement: iteration, seconds, makespan."""
    machine: int
    """An index of `Results.machines`."""


@dataclass(frozen=True)
class Results:
    plan: Plan
    runs: dict[str, dict[int, Run]]
    """By the cell's key and the run's number."""
    machines: list[dict[str, str]]
    rejected: list[str]
    """What is wrong with each run that failed its re-evaluation and has not been redone."""
    damaged_lines: int

    def of(self, cell: Cell) -> list[Run]:
        return list(self.runs[cell.key].values())

    @property
    def planned(self) -> int:
        return len(self.plan.cells) * self.plan.runs

    @property
    def stored(self) -> int:
        return sum(len(self.runs[cell.key]) for cell in self.plan.cells)

    def missing(self) -> Iterator[tuple[Cell, list[int]]]:
        for cell in self.plan.cells:
            stored = self.runs[cell.key]
            if len(stored) < self.plan.runs:
                yield cell, [run for run in range(1, self.plan.runs + 1) if run not in stored]

    def missing_text(self) -> str:
        """Empty if nothing is missing."""
        absent = self.planned - self.stored
        damage = f"; the store has {counted(self.damaged_lines, 'damaged line')}"
        text = f"{absent:,} of {counted(self.planned, 'run')} {'is' if absent == 1 else 'are'}"
        return f"{text} missing{damage if self.damaged_lines else ''}" if absent else ""


def load_folders(folders: Sequence[Path]) -> Results:
    """The experiments that were last run in the folders, as one."""
    plan = merged([(str(folder), store.load_plan(folder)) for folder in folders])
    return load_results(plan, folders)


def load_results(plan: Plan, folders: Sequence[Path]) -> Results:
    """Of two records of one run, the first that is right counts."""
    cells = {cell.key: cell for cell in plan.cells}
    runs: dict[str, dict[int, Run]] = {key: {} for key in cells}
    machines: dict[tuple[tuple[str, str], ...], int] = {}
    rejected: dict[tuple[str, int], str] = {}
    damaged = 0
    for folder in folders:
        for place, record in store.read_records(folder):
            if record is None:
                damaged += 1
                continue
            cell, number = cells.get(record.cell), record.run
            if cell is None or not 1 <= number <= plan.runs or number in runs[cell.key]:
                continue
            if fault := _fault(record, cell):
                names = f"{cell.method.label} on {cell.problem.name}, run {number}"
                rejected[cell.key, number] = f"{place}: {names}: {fault}"
                continue
            rejected.pop((cell.key, number), None)
            runs[cell.key][number] = Run(
                record.seed,
                record.makespan,
                record.seconds,
                record.iterations,
                " ".join(map(str, record.sequence)),
                np.array(record.trace, dtype=np.float64),
                machines.setdefault(tuple(record.machine.items()), len(machines)),
            )
    # In order, so that sums don't depend on which run ended first.
    ordered = {key: dict(sorted(stored.items())) for key, stored in runs.items()}
    return Results(plan, ordered, list(map(dict, machines)), list(rejected.values()), damaged)


def _fault(record: store.Record, cell: Cell) -> str | None:
    problem = cell.problem
    if record.seed != cell.seed(record.run):
        return f"its seed is {record.seed}, not {cell.seed(record.run)}"
    if sorted(record.sequence) != list(range(len(problem.ticks))):
        return "its sequence does not have every job once"
    actual = recurrence.makespan(problem.ticks, record.sequence) / problem.scale
    if actual != record.makespan:
        stated = number_text(record.makespan)
        return f"its makespan is stored as {stated}, but its sequence takes {number_text(actual)}"
    return None


def ranges_text(numbers: Sequence[int]) -> str:
    """Rising numbers in short: 1-3, 7."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in spans)
