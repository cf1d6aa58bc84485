"""Reading a table by its `Layout`. Nothing is guessed here: what doesn't fit is a fault."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.dates import DateCell
from bfsp.inputs.cells.flags import row_labels
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.layout import Layout, Part, Use
from bfsp.inputs.cells.operations import operation_rows, step_columns, step_doubts
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import (
    CellTimes,
    converted,
    fault_in,
    is_empty,
    is_time,
    read_times,
    whole_number,
)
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
    _refuse_faults(table, layout)
    read = _read_operations if layout.form == "operation" else _read_jobs
    reading, jobs = read(table, layout, options)
    if options.machines and layout.declared:
        reading = _by_stage(reading, layout, options)
    elif options.overtaking:
        reading = replace(reading, times=np.nan_to_num(reading.times))
    reading = replace(
        reading,
        layout=f"one row for each {layout.form}",
        notes=[*notes, *reading.notes],
        warnings=(*reading.warnings, *release_doubts(spare, table, layout, options)),
        parts=described,
        details=_details(table, layout, jobs),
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


def _refuse_faults(table: Table, layout: Layout) -> None:
    """A workbook's error is no name."""
    for part in (part for part in layout.columns if part.use in ("job", "machine", "family")):
        for row, cell in enumerate(table.columns[part.index]):
            if type(cell) is not str and (fault := fault_in(cell)):
                raise InputError(f"{table.place(row, part.index)}: {fault}")


def _times(table: Table, parts: Sequence[Part], options: Options) -> CellTimes:
    """With overtaking, an empty cell is NaN."""
    timed = table.with_columns([part.index for part in parts])
    for index, part in enumerate(parts):
        if part.unit_column is not None:
            pairs = zip(timed.columns[index], table.columns[part.unit_column], strict=True)
            timed.columns[index] = [
                f"{cell} {unit}".strip() if is_time(cell) else cell for cell, unit in pairs
            ]
    for index, cells in enumerate(timed.columns if options.overtaking else ()):
        # A look-up that failed must not pass for a stage that is skipped.
        if "#N/A" in cells and not options.empty_as_zero:
            raise InputError(f"{timed.place(cells.index('#N/A'), index)}: '#N/A' is not a time")
    return read_times(
        timed,
        empty_as_zero=options.empty_as_zero or options.overtaking,
        units=[part.unit for part in parts],
        empty=math.nan if options.overtaking else 0.0,
    )


def _read_jobs(table: Table, layout: Layout, options: Options) -> tuple[Reading, Sequence[int]]:
    """The reading, and the job of each row."""
    parts, names = layout.all_for("times"), layout.column_for("job")
    check_size(table.height, len(parts))
    times = _times(table, parts, options)
    _refuse_idle_jobs(table, times.values, np.arange(table.height), options)
    job_names = None if names is None else table.columns[names]
    reading = Reading(times.values, job_names, [part.name for part in parts], times.unit)
    return reading.after(times.notes), range(table.height)


def _read_operations(table: Table, layout: Layout, options: Options) -> tuple[Reading, Any]:
    keys = layout.all_for("job")[0].index, layout.all_for("machine")[0].index
    parts = layout.all_for("times")
    rows, jobs, job_names, names, repeats = operation_rows(table, *keys, parts[0].index)
    places = {name: k for k, name in enumerate(names)}
    # A declared stage may have no rows today.
    rows = np.column_stack([rows, np.full(len(rows), -1)])
    rows = rows[:, [places.get(name, -1) for name in layout.machines]]
    used = np.unique(rows[rows >= 0])
    times, by_row = _times(table.with_rows(used.tolist()), parts, options), np.zeros(table.height)
    by_row[used] = times.values[:, 0]
    values = np.where(rows < 0, math.nan if options.overtaking else 0.0, by_row[rows])
    _refuse_idle_jobs(table, values, jobs, options)
    unasked = [name for name in names if name not in layout.machines]
    notes = left_out_note(list(map(quoted, unasked)), "not asked for")
    if (missing := np.argwhere(rows < 0)).size and not options.overtaking:
        job, machine = missing[0]
        if not options.empty_as_zero:
            raise InputError(
                f"job {quoted(job_names[job])} ({table.row_name(int(np.argmax(jobs == job)))}) has "
                f"no row for machine {quoted(layout.machines[machine])}; if it takes no time "
                "there, add a row with 0 or use --empty-as-zero"
            )
        notes.append(f"operations without a row were read as 0: {len(missing):,}")
    absent = [name for name in layout.machines if name not in places]
    doubts = _misspelt(unasked, absent, options) if options.overtaking and options.machines else []
    if options.machines and layout.declared:
        doubts += step_doubts(table, keys, rows, layout.declared, options)
    if repeats:
        again = listed([table.row_name(row) for row in repeats])
        said = f"counted once, as they repeat an operation with the same time: {again}"
        if step_columns(table, keys):
            notes.append(said)
        else:
            advice = Answer("if each is work of its own, add up their times in one row")
            skip = {"skip": (*options.skip, *(str(table.row_numbers[row]) for row in repeats))}
            answers = (Answer("if that is right", skip), advice) if len(repeats) < 20 else (advice,)
            doubts.append(Doubt("row", said, answers))
    reading = Reading(values, job_names, layout.machines, times.unit, notes=notes + times.notes)
    return reading.doubting(doubts), jobs


def _misspelt(unasked: list[str], absent: list[str], options: Options) -> list[Doubt]:
    """Where a missing row is no fault, a slip in a machine's name would drop work in silence."""
    declared = list(map(fold, options.time_titles))
    near = [name for name in unasked[:200] if get_close_matches(fold(name), declared, 1, 0.7)]
    if not (near or (unasked and absent)):
        return []
    names = listed(list(map(quoted, near or unasked)))
    question = f"not read: the rows of {names}, which the line file doesn't have"
    if absent:
        question += f", while no row has its {listed(list(map(quoted, absent)))}"
    advice = Answer("mend the name, add the machine, or leave its rows out with 'where'")
    return [Doubt("machine", question, (advice,))]


def _refuse_idle_jobs(table: Table, values: np.ndarray, jobs: np.ndarray, options: Options) -> None:
    """A job may skip stages, but one that skips all is a heading, or its times were forgotten."""
    if options.overtaking and not options.empty_as_zero:
        for job in np.flatnonzero(np.isnan(values).all(axis=1)):
            row = int(np.argmax(jobs == job))
            raise InputError(
                f"{table.row_name(row, row_labels(table)[row])} has no time at any stage: give it "
                "one, or use --skip if it is no order"
            )


def _by_stage(reading: Reading, layout: Layout, options: Options) -> Reading:
    """From a column for each of the declared titles, in which NaN stands for no time."""
    titles, is_long = layout.declared, layout.form == "operation"
    given = dict(zip(map(fold, titles), reading.times.T, strict=True))
    names = dict(zip(map(fold, titles), reading.machine_names or (), strict=True))
    none, own_times = np.full(len(reading.times), math.nan), {}
    for stage in options.machines:
        machines, shared = options.parallel.get(stage, ()), given.get(fold(stage), none)
        for machine in machines:
            own = given.get(fold(machine.title))
            if is_long and any(fold(other.title) in given for other in machines):
                # A row that names the stage holds for its machines that have none of their own.
                own = shared if own is None else np.where(np.isnan(own), shared, own)
            if own is not None:
                own_times[machine.name] = np.nan_to_num(own)
    stages = [fold(stage) for stage in options.machines]
    return replace(
        reading,
        times=np.nan_to_num(np.column_stack([given.get(stage, none) for stage in stages])),
        machine_names=[names.get(fold(stage), stage) for stage in options.machines],
        own_times=own_times,
    )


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


def _details(table: Table, layout: Layout, jobs: Sequence[int]) -> dict[str, list[str]]:
    """The titled columns that are left out. One that differs within a job is about operations."""
    details: dict[str, list[str]] = {}
    for part in layout.all_for("left out"):
        if (title := table.titles[part.index].strip()) and any(table.columns[part.index]):
            while title in details:
                title += "+"
            with suppress(InputError):
                details[title] = list(map(str, _of_jobs(table, part.index, jobs).columns[0]))
    return details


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
    ("deadline", "deadline", _dates),
    ("weight", "weights", lambda table, _: [1 if w is None else w for w in _numbers(table, "")]),
]
