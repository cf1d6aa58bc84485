"""Long form: which row has which job's time on which machine."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.columns import numbered
from bfsp.inputs.cells.flags import same_value
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import whole_number
from bfsp.model.ticks import check_size


class OperationRows(NamedTuple):
    rows: NDArray[np.int64]
    """By job and machine, the first row of each operation, or -1."""
    jobs: NDArray[np.int64]
    """Each row's job."""
    job_names: list[str]
    machine_names: list[str]
    repeats: list[int]
    """The rows that give an operation again, as an export does for each of its components."""


def operation_rows(table: Table, job: int, machine: int, time: int) -> OperationRows:
    job_cells, machine_cells = table.filled_down(job), table.columns[machine]
    if job_cells is table.columns[job]:
        machine_cells = table.filled_down(machine)
    (jobs, job_names), (machines, spellings) = numbered(job_cells), numbered(machine_cells)
    for column, names, cells in ((job, job_names, job_cells), (machine, spellings, machine_cells)):
        if "" in names:
            raise InputError(f"{table.place(cells.index(''), column)}: the name is missing")
    first: dict[str, str] = {}
    same, machine_names = numbered([first.setdefault(n.casefold(), n) for n in spellings])
    check_size(len(job_names), len(machine_names))
    machines, rows = same[machines], np.full((len(job_names), len(machine_names)), table.height)
    np.minimum.at(rows, (jobs, machines), np.arange(table.height))
    repeats = np.flatnonzero(rows[jobs, machines] != np.arange(table.height)).tolist()
    # With another step, it is a second visit.
    agreeing = [time, *step_columns(table, (job, machine))]
    for row in repeats:
        j, k = jobs[row], machines[row]
        for column in agreeing:
            if same_value(table.columns[column][row]) != same_value(
                table.columns[column][rows[j, k]]
            ):
                raise InputError(
                    f"{table.row_name(row)}: job {quoted(job_names[j])} on machine "
                    f"{quoted(machine_names[k])} is also in {table.row_name(rows[j, k])}, with "
                    f"another value in {table.column_name(column)}"
                )
    rows = np.where(rows < table.height, rows, -1)
    return OperationRows(rows, jobs, job_names, machine_names, repeats)


def step_columns(table: Table, keys: tuple[int, int]) -> list[int]:
    """Those whose titles say that they tell a job's operations apart."""
    steps = (
        c for c, title in enumerate(table.titles) if role_of(title) in (Role.STEP, Role.SEQUENCE)
    )
    return [column for column in steps if column not in keys]


def step_doubts(
    table: Table,
    keys: tuple[int, int],
    rows: NDArray[np.int64],
    titles: Sequence[str],
    options: Options,
) -> list[Doubt]:
    """If a job's numbered steps contradict a line file's route. `rows` go by job and title."""
    stage_of = {
        fold(title): k
        for k, stage in enumerate(options.machines)
        for title in (stage, *(machine.title for machine in options.parallel.get(stage, ())))
    }
    stages = [stage_of.get(fold(title), 0) for title in titles]
    for column in step_columns(table, keys):
        numbers = {cell: whole_number(cell) for cell in set(table.columns[column])}
        if None in numbers.values():
            continue
        steps = [numbers[cell] or 0 for cell in table.columns[column]]
        for own in rows.tolist():
            visits = sorted(
                (k, steps[row], row) for k, row in zip(stages, own, strict=True) if row >= 0
            )
            for (stage, step, row), (later, next_step, next_row) in pairwise(visits):
                if stage == later and step != next_step:
                    said = "were read as a choice of machine, but are two steps"
                elif step > next_step:
                    said = "were read in this turn, as the line file has it, but not so numbered"
                else:
                    continue
                both = (table.row_name(r, table.columns[keys[1]][r]) for r in (row, next_row))
                question = f"{' and '.join(both)} {said} in {table.column_name(column)}"
                return [Doubt("route", question, (Answer("mend the numbers or the line file"),))]
    return []
