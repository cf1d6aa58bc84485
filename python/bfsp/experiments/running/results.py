"""The stored runs of a design. This is the only way to them, and it verifies each one."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.text import counted
from bfsp.experiments.running import store
from bfsp.experiments.running.lines import load_line
from bfsp.experiments.running.plants import load_plant
from bfsp.experiments.running.verifying import Verifier, WrongRunError
from bfsp.experiments.spec.design import Cell, Design, ProblemData, merged
from bfsp.instance import Instance, line_of, plant_of

Instances = Callable[[ProblemData], Instance]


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
    operations: str | None = None
    feasible: bool = True
    """False if it misses a deadline, or has a forbidden changeover."""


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
    instance: Instances
    """Of a problem that needs operations."""

    def of(self, cell: Cell) -> list[Run]:
        """The runs whose values can be compared, as they are feasible."""
        return [run for run in self.runs[cell.key].values() if run.feasible]

    @property
    def infeasible(self) -> Counter[str]:
        """How many of each label's runs are not."""
        return Counter(
            cell.method.label
            for cell in self.design.cells
            for run in self.runs[cell.key].values()
            if not run.feasible
        )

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


def load_results(
    design: Design, folders: Sequence[Path], known: Instances | None = None
) -> Results:
    """Of two records of one run, the first that is right counts. `known` spares the store's."""
    cells = {cell.key: cell for cell in design.cells}
    runs: dict[str, dict[int, Run]] = {key: {} for key in cells}
    machines: dict[tuple[tuple[str, str], ...], int] = {}
    rejected: dict[tuple[str, int], str] = {}
    damaged: list[str] = []

    def wanted() -> Iterator[_Stored]:
        for folder in folders:
            for place, record in store.read_records(folder):
                if record is None:
                    damaged.append(place)
                elif record.cell in cells and 1 <= record.run <= design.runs:
                    yield _Stored(place, record, cells[record.cell])

    instance_of = known or partial(load_plant, folders)

    def verifier_of(problem: ProblemData) -> Verifier:
        if problem.needs_operations:
            return Verifier(problem, plant_of(instance_of(problem)), design.objective)
        line = line_of(known(problem)) if known else load_line(folders, problem)
        return Verifier(problem, line, design.objective)

    for (place, record, cell), verifier in _with_verifiers(wanted(), verifier_of):
        number = record.run
        if number in runs[cell.key]:
            continue
        try:
            if record.seed != cell.seed(number):
                raise WrongRunError(f"its seed is {record.seed}, not {cell.seed(number)}")
            value, makespan, feasible = verifier.verified(record)
        except WrongRunError as fault:
            names = f"{cell.method.label} on {cell.problem.name}, run {number}"
            rejected[cell.key, number] = f"{place}: {names}: {fault}"
            continue
        rejected.pop((cell.key, number), None)
        runs[cell.key][number] = Run(
            record.seed,
            makespan,
            record.seconds,
            record.iterations,
            " ".join(map(str, record.sequence)),
            np.array(record.trace, dtype=np.float64),
            machines.setdefault(tuple(record.machine.items()), len(machines)),
            value,
            record.operations,
            feasible,
        )
    # In order, so that sums don't depend on which run ended first.
    ordered = {key: dict(sorted(stored.items())) for key, stored in runs.items()}
    faults = list(rejected.values())
    return Results(design, ordered, list(map(dict, machines)), faults, len(damaged), instance_of)


def _with_verifiers(
    records: Iterable[_Stored], verifier_of: Callable[[ProblemData], Verifier]
) -> Iterator[tuple[_Stored, Verifier]]:
    """Runs with changeovers come last, instance by instance, so that few tables are in memory."""
    known: dict[str, Verifier] = {}
    postponed: dict[str, list[_Stored]] = {}
    for stored in records:
        problem = stored.cell.problem
        if "changeovers" in problem.features:
            postponed.setdefault(problem.fingerprint, []).append(stored)
            continue
        if problem.fingerprint not in known:
            known[problem.fingerprint] = verifier_of(problem)
        yield stored, known[problem.fingerprint]
    for of_one in postponed.values():
        yield from zip(of_one, repeat(verifier_of(of_one[0].cell.problem)))


def ranges_text(numbers: Sequence[int]) -> str:
    """Rising numbers in short: 1-3, 7."""
    spans: list[list[int]] = []
    for number in numbers:
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in spans)
