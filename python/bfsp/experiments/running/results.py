"""The stored runs of a design. This is the only way to them, and it re-evaluates every sequence."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.text import counted, number_text
from bfsp.experiments.running import store
from bfsp.experiments.running.lines import load_line
from bfsp.experiments.spec.design import Cell, Design, ProblemData, merged
from bfsp.model.line import Line
from bfsp.model.objectives import Objective
from bfsp.model.recurrence import Rules

Lines = Callable[[ProblemData], Line]


class Run(NamedTuple):
    """A record in little memory."""

    seed: int
    makespan: float
    seconds: float
    iterations: int
    sequence: str
    trace: NDArray[np.float64]
    """A row for each improvement: iteration, seconds, value."""
    machine: int
    """An index of `Results.machines`."""
    value: float
    """Of the design's objective."""


class _Stored(NamedTuple):
    place: str
    record: store.Record
    cell: Cell


@dataclass(frozen=True)
class Results:
    design: Design
    runs: dict[str, dict[int, Run]]
    """By the cell's key and the run's number."""
    machines: list[dict[str, str]]
    rejected: list[str]
    """What is wrong with each run that failed its re-evaluation and has not been redone."""
    damaged_lines: int

    @property
    def plan(self) -> Design:
        return self.design

    def of(self, cell: Cell) -> list[Run]:
        return list(self.runs[cell.key].values())

    @property
    def planned(self) -> int:
        return len(self.design.cells) * self.design.runs

    @property
    def stored(self) -> int:
        return sum(len(self.runs[cell.key]) for cell in self.design.cells)

    def missing(self) -> Iterator[tuple[Cell, list[int]]]:
        for cell in self.design.cells:
            stored = self.runs[cell.key]
            if len(stored) < self.design.runs:
                yield cell, [run for run in range(1, self.design.runs + 1) if run not in stored]

    def missing_text(self) -> str:
        """Empty if nothing is missing."""
        absent = self.planned - self.stored
        damage = f"; the store has {counted(self.damaged_lines, 'damaged line')}"
        text = f"{absent:,} of {counted(self.planned, 'run')} {'is' if absent == 1 else 'are'}"
        return f"{text} missing{damage if self.damaged_lines else ''}" if absent else ""


def load_folders(folders: Sequence[Path]) -> Results:
    """The experiments that were last run in the folders, as one."""
    design = merged([(str(folder), store.load_design(folder)) for folder in folders])
    return load_results(design, folders)


def load_results(design: Design, folders: Sequence[Path], lines: Lines | None = None) -> Results:
    """Of two records of one run, the first that is right counts. `lines` spares the store's."""
    cells = {cell.key: cell for cell in design.cells}
    runs: dict[str, dict[int, Run]] = {key: {} for key in cells}
    machines: dict[tuple[tuple[str, str], ...], int] = {}
    rejected: dict[tuple[str, int], str] = {}
    damaged: list[str] = []

    def planned() -> Iterator[_Stored]:
        for folder in folders:
            for place, record in store.read_records(folder):
                if record is None:
                    damaged.append(place)
                elif record.cell in cells and 1 <= record.run <= design.runs:
                    yield _Stored(place, record, cells[record.cell])

    for (place, record, cell), rules in _with_rules(
        planned(), lines or partial(load_line, folders)
    ):
        number = record.run
        if number in runs[cell.key]:
            continue
        value = record.makespan if record.value is None else record.value
        if fault := _fault(record, value, cell, rules, design.objective):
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
            value,
        )
    # In order, so that sums don't depend on which run ended first.
    ordered = {key: dict(sorted(stored.items())) for key, stored in runs.items()}
    return Results(
        design, ordered, list(map(dict, machines)), list(rejected.values()), len(damaged)
    )


def _with_rules(records: Iterable[_Stored], lines: Lines) -> Iterator[tuple[_Stored, Rules]]:
    """Runs with changeovers come last, line by line, so that one line's tables are in memory."""
    known: dict[str, Rules] = {}
    postponed: dict[str, list[_Stored]] = {}
    for stored in records:
        problem = stored.cell.problem
        if "changeovers" in problem.features:
            postponed.setdefault(problem.fingerprint, []).append(stored)
            continue
        if problem.fingerprint not in known:
            known[problem.fingerprint] = Rules(lines(problem))
        yield stored, known[problem.fingerprint]
    for of_one_line in postponed.values():
        yield from zip(of_one_line, repeat(Rules(lines(of_one_line[0].cell.problem))))


def _fault(
    record: store.Record, value: float, cell: Cell, rules: Rules, objective: Objective
) -> str | None:
    problem = cell.problem
    if record.seed != cell.seed(record.run):
        return f"its seed is {record.seed}, not {cell.seed(record.run)}"
    if sorted(record.sequence) != list(range(len(problem.ticks))):
        return "its sequence does not have every job once"
    cost = rules.cost(record.sequence, objective)
    if (actual := cost.makespan / problem.scale) != record.makespan:
        stated = number_text(record.makespan)
        return f"its makespan is stored as {stated}, but its sequence takes {number_text(actual)}"
    scale = problem.scale * (1 if objective == "makespan" else problem.weight_scale)
    if (actual := cost.value if scale == 1 else cost.value / scale) != value:
        stated = number_text(value)
        return (
            f"its {objective} is stored as {stated}, but its sequence gives {number_text(actual)}"
        )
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
