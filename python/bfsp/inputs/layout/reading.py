"""Reading a table by its `Layout`. Nothing is guessed here: what doesn't fit is a fault."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.columns import numbered
from bfsp.inputs.cells.dates import DateCell
from bfsp.inputs.cells.labels import split_unit
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import (
    Times,
    converted,
    is_empty,
    is_time,
    read_times,
    whole_number,
)
from bfsp.inputs.layout.data import Layout, Part, Use
from bfsp.inputs.layout.spare_dates import release_doubts, spare_dates
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size


def read_table(table: Table, layout: Layout, options: Options) -> Reading:
    if layout.form == "machine":
        table = table.turned(layout.label_column)
    described = layout.described(table)
    rows = [table.row_name(part.index, part.name) for part in layout.left_out_rows]
    columns = [table.column_name(part.index) for part in layout.all_for("left out")]
    notes = left_out_note(rows, "totals or notes") + left_out_note(columns, "not times")
    table = table.without_rows({part.index for part in layout.left_out_rows})
    spare = spare_dates(table, layout)
    described |= {"dates": spare} if spare else {}
    read = _read_operations if layout.form == "operation" else _read_jobs
    reading, jobs = read(table, layout, options.empty_as_zero)
    reading = replace(
        reading,
        layout=f"one row for each {layout.form}",
        notes=[*layout.notes, *notes, *reading.notes],
        warnings=(*layout.doubts, *release_doubts(spare, table, layout, options)),
        parts=described,
        features={
            keyword: read_facts(_of_jobs(table, column, jobs), reading.unit)
            for use, keyword, read_facts in _FACTS
            if (column := layout.column_for(use)) is not None
        },
    )
    if (quantity := layout.column_for("quantity")) is None:
        return reading
    counts = _quantities(_of_jobs(table, quantity, jobs))
    return reading.repeated(counts, table.column_name(quantity))


def left_out_note(names: Sequence[str], reason: str) -> list[str]:
    return [f"left out, as {reason}: {listed(names, 20)}"] if names else []


def _times(table: Table, parts: Sequence[Part], empty_as_zero: bool) -> Times:
    timed = table.with_columns([part.index for part in parts])
    for index, part in enumerate(parts):
        if part.unit_column is not None:
            pairs = zip(timed.columns[index], table.columns[part.unit_column], strict=True)
            timed.columns[index] = [
                f"{cell} {unit}".strip() if is_time(cell) else cell for cell, unit in pairs
            ]
    return read_times(timed, empty_as_zero=empty_as_zero, units=[part.unit for part in parts])


def _read_jobs(table: Table, layout: Layout, empty_as_zero: bool) -> tuple[Reading, Sequence[int]]:
    """The reading, and the job of each row."""
    parts, names = layout.all_for("times"), layout.column_for("job")
    check_size(table.height, len(parts))
    times = _times(table, parts, empty_as_zero)
    job_names = None if names is None else table.columns[names]
    machines = [part.name for part in parts]
    reading = Reading(times.values, job_names, machines, times.unit, notes=times.notes)
    return reading, range(table.height)


def operation_rows(table: Table, job: int, machine: int) -> tuple[Any, Any, list[str], list[str]]:
    """By job and machine, the row of each operation or -1; each row's job; and the names."""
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
    if (again := np.flatnonzero(rows[jobs, machines] != np.arange(table.height))).size:
        j, k = jobs[again[0]], machines[again[0]]
        raise InputError(
            f"{table.row_name(again[0])}: job {quoted(job_names[j])} on machine "
            f"{quoted(machine_names[k])} is also in {table.row_name(rows[j, k])}"
        )
    return np.where(rows < table.height, rows, -1), jobs, job_names, machine_names


def _read_operations(
    table: Table, layout: Layout, empty_as_zero: bool
) -> tuple[Reading, Sequence[int]]:
    keys = layout.all_for("job")[0].index, layout.all_for("machine")[0].index
    rows, jobs, job_names, names = operation_rows(table, *keys)
    times = _times(table, layout.all_for("times"), empty_as_zero)
    rows = rows[:, [names.index(name) for name in layout.machines]]
    notes = left_out_note([quoted(n) for n in names if n not in layout.machines], "not asked for")
    if (missing := np.argwhere(rows < 0)).size:
        job, machine = missing[0]
        if not empty_as_zero:
            raise InputError(
                f"job {quoted(job_names[job])} ({table.row_name(int(np.argmax(jobs == job)))}) has "
                f"no row for machine {quoted(layout.machines[machine])}; if it takes no time "
                "there, add a row with 0 or use --empty-as-zero"
            )
        notes.append(f"operations without a row were read as 0: {len(missing):,}")
    values = np.where(rows < 0, 0.0, times.values[rows, 0])
    return Reading(values, job_names, layout.machines, times.unit, notes=notes + times.notes), jobs


def _of_jobs(table: Table, column: int, jobs: Sequence[int]) -> Table:
    """One cell of the column for each job. It may stand in one of the job's rows, or in all."""
    cells, rows = table.columns[column], dict[int, int]()
    for row, job in enumerate(np.asarray(jobs).tolist()):
        known = cells[rows.setdefault(job, row)]
        if not known:
            rows[job] = row
        elif cells[row] and cells[row] != known and _differ(cells[row], known):
            raise InputError(f"{table.place(row, column)}: the value differs between a job's rows")
    kept = list(rows.values())
    numbers = [table.row_numbers[row] for row in kept]
    single = table.with_columns([column])
    return replace(single, columns=[[cells[row] for row in kept]], row_numbers=numbers)


def _differ(one: str, other: str) -> bool:
    return whole_number(one) is None or whole_number(one) != whole_number(other)


def _quantities(table: Table) -> list[int]:
    cells = [re.sub(r"(?i)\s*(x|×|pcs?\.?|stk\.?|szt\.?)$", "", c[:40]) for c in table.columns[0]]
    if all(re.fullmatch(r"\d+[.,]0{3,}", cell) for cell in cells):  # Not all are thousands.
        cells = [cell.rstrip("0") for cell in cells]
    counts = []
    for row, cell in enumerate(cells):
        if (count := whole_number(cell)) is None:
            found = f"{quoted(cell)} is not" if cell else "the cell is empty, but needs"
            raise InputError(
                f"{table.place(row, 0)}: {found} a quantity (0, 1, 2, ...); if each row is one "
                "job, use --quantity none"
            )
        counts.append(count)
    return counts


def _families(table: Table, _unit: str) -> list[str]:
    cells = list(table.columns[0])
    if "" in cells:
        raise InputError(f"{table.place(cells.index(''), 0)}: the family is missing")
    return cells


def _numbers(table: Table, unit: str) -> list[float | None]:
    own = split_unit(table.titles[0])[1] if unit else ""
    times = read_times(replace(table, unit=""), empty_as_zero=True, units=[own or unit])
    if times.unit and not unit:
        raise InputError(f"{table.column_name(0)} is in {times.unit}, but the times have no unit")
    values = converted(times.values[:, 0], times.unit, unit).tolist()
    return [None if is_empty(c) else v for c, v in zip(table.columns[0], values, strict=True)]


def _dates(table: Table, unit: str) -> list[DateCell | None]:
    """Only a line file names such a column, and its calendar says what the cells mean."""
    cells, has_unit = table.columns[0], bool(split_unit(table.titles[0])[1])
    numeric = [cell if is_time(cell) and ":" not in cell else "" for cell in cells]
    numbers = _numbers(replace(table, columns=[numeric]), unit)
    return [
        None
        if is_empty(cell)
        else DateCell(cell, table.place(row, 0), number, has_unit or cell[-1].isalpha())
        for row, (cell, number) in enumerate(zip(cells, numbers, strict=True))
    ]


_FACTS: list[tuple[Use, str, Callable[[Table, str], list[Any]]]] = [
    ("family", "families", _families),
    ("release", "release", lambda table, unit: [date or 0 for date in _dates(table, unit)]),
    ("due", "due", _dates),
    ("weight", "weights", lambda table, _: [1 if w is None else w for w in _numbers(table, "")]),
]
