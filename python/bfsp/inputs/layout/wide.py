"""Tables with one row for each job, or one for each machine."""

from dataclasses import replace

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Options, Rows, Table, two_readings
from bfsp.inputs.cells.times import is_empty, is_time, read_times, whole_number
from bfsp.inputs.layout.columns import (
    find_columns,
    is_serial,
    is_sum_formula,
    is_text,
    left_out,
    looks_like_identifiers,
    read_quantities,
    rough_values,
    share_of_times,
    sort_columns,
)
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size

_OPPOSITE: dict[Rows | None, Rows | None] = {"jobs": "machines", "machines": "jobs", None: None}
_JOB_FACTS = (Role.QUANTITY, Role.OTHER)


def read_wide(table: Table, options: Options) -> Reading:
    if not options.columns and (pairs := _read_pairs(table, options)):
        return pairs
    table, notes = _without_summary_rows(table)
    rows = options.rows or table.rows_are or _orientation(table)
    wanted = options.columns
    if rows == "machines":
        table, wanted, dropped = _flipped(table, wanted)
        notes += dropped
    columns = sort_columns(table, wanted)
    table, dropped = _without_sums(table, columns.times, columns.names, columns.quantity)
    if dropped:  # The sums may have hidden the job numbers, or have an empty corner.
        columns = sort_columns(table, wanted)
    check_size(table.height, len(columns.times))
    timed = table.with_columns(columns.times)
    if not wanted:
        timed, reordered = _in_line_order(timed)
        dropped += reordered
    times = read_times(timed, empty_as_zero=options.empty_as_zero)
    reading = Reading(
        times.values,
        job_names=None if columns.names is None else table.columns[columns.names],
        machine_names=[_machine_name(title) for title in timed.titles],
        unit=times.unit,
        layout=f"one row for each {rows[:-1]}",
        notes=notes + dropped + columns.notes + times.notes,
    )
    if columns.quantity is None:
        return reading
    counts = read_quantities(table, columns.quantity)
    return reading.repeated(counts, table.column_name(columns.quantity))


def _in_line_order(table: Table) -> tuple[Table, list[str]]:
    """The line's order is the columns', unless a program has sorted them into M1, M10, M2."""
    order = labels.order_by_number(table.titles)
    if not order or order == sorted(order):
        return table, []
    if table.titles == sorted(table.titles):
        return table.with_columns(order), ["the machines were put in the order of their numbers"]
    names = listed([quoted(title) for title in table.titles])
    return table, [f"the line's order is the file's, not that of the numbers: {names}"]


def _machine_name(title: str) -> str:
    return labels.split_unit(title)[0]


def pair_order(cells: list[str]) -> list[int] | None:
    """The machine numbers of a row of `machine time` pairs, counted from 0 or from 1."""
    numbers = [number for number in map(whole_number, cells[::2]) if number is not None]
    if not numbers or len(cells) != 2 * len(numbers) or min(numbers) > 1:
        return None
    return numbers if sorted(numbers) == [min(numbers) + k for k in range(len(numbers))] else None


def _read_pairs(table: Table, options: Options) -> Reading | None:
    start = table.width % 2
    rows = [list(row) for row in zip(*(c[:3] for c in table.columns[start:]), strict=True)]
    orders = [pair_order(row) for row in rows]
    if table.width < 4 or table.width * table.height < 12 or None in orders[:2]:
        return None
    if table.width < 8 and (None in orders or orders.count(orders[0]) < len(orders)):
        return None
    if table.headed and not all(len(set(column)) == 1 for column in table.columns[start::2]):
        return None
    return read_pairs(table, options)


def read_pairs(table: Table, options: Options) -> Reading:
    """Rows of `machine time` pairs, perhaps after the name of the job."""
    if options.rows == "machines":
        raise InputError("--rows machines doesn't fit: each row is a job, as 'machine time' pairs")
    start = table.width % 2
    times = read_times(
        table.with_columns(range(start + 1, table.width, 2)), empty_as_zero=options.empty_as_zero
    )
    for column in range(start, table.width, 2):
        numbers = list(map(whole_number, table.columns[column]))
        for row, number in enumerate(numbers):
            if number is None or number != numbers[0]:
                raise InputError(
                    f"{table.place(row, column)}: machine {numbers[0]} was expected. In a flow "
                    "shop all jobs visit the machines in one order; this may be a job shop"
                )
    order = pair_order([column[0] for column in table.columns[start:]]) or []
    return Reading(
        times.values,
        job_names=table.columns[0] if start else None,
        machine_names=[f"M{number - min(order) + 1}" for number in order] or None,
        unit=times.unit,
        layout="one row for each job, as 'machine time' pairs",
        notes=times.notes,
    )


def _label_column(table: Table) -> int | None:
    """The column that names the rows, whatever they are."""
    filled = [column for column in range(table.width) if any(table.columns[column])]
    if len(filled) < 2:
        return None
    first, second = filled[:2]
    title, cells = table.titles[first], table.columns[first]
    if is_text(cells):
        return first
    corner = role_of(title) in (Role.JOB, Role.MACHINE, Role.STEP, Role.ORDER)
    untitled = table.headed and not title
    if corner or untitled or (not table.headed and looks_like_identifiers(cells)):
        return second if is_text(table.columns[second]) and is_serial(cells) else first
    return None


def _orientation(table: Table) -> Rows:
    label = _label_column(table)
    names = [] if label is None else list(table.columns[label])
    corner = "" if label is None else table.titles[label]
    numeric = [
        column
        for column in range(table.width)
        if column != label and (share_of_times(table.columns[column]) or 0) >= 0.5
    ]
    titles = [table.titles[column] for column in numeric]
    by_titles = _OPPOSITE[labels.named_things(titles)]
    by_names = labels.named_things(names)
    by_corner = next(iter(labels.subjects(corner)), None)
    signs = [sign for sign in (by_titles, by_names) if sign]
    # A product may be called 'Press cover' or 'M8', so one sign alone doesn't beat the corner.
    worded = any(title and not is_time(title) for title in titles)
    if by_corner and worded and not by_titles:
        return by_corner
    if len(set(signs)) == 1:
        return signs[0]
    if signs and by_corner:
        return by_corner
    if not signs and (guess := _unlabelled_orientation(table, names, titles, by_corner)):
        return guess
    if table.usual_rows:
        return table.usual_rows
    if len(numeric) == table.height == 1 or not numeric:
        return "jobs"
    # A fault in the cells is the more useful message, and needs no answer first.
    timed = table.with_columns(numeric)
    if not table.headed:
        read_times(timed, empty_as_zero=True)
    raise two_readings(
        table.height, len(numeric), "nothing says whether a row is a job or a machine"
    )


def _unlabelled_orientation(
    table: Table, names: list[str], titles: list[str], by_corner: Rows | None
) -> Rows | None:
    """When neither the titles nor the rows' names are known to be of jobs or of machines."""
    tall = table.height > len(titles)
    worded = any(title and not is_time(title) for title in titles)
    if by_corner:
        # 'Job, 1, 2, 3' may name the header's own row.
        return by_corner if tall == (by_corner == "jobs") or not is_text(names) else None
    if any(role_of(title) in _JOB_FACTS for title in table.titles):
        return "jobs"
    if any(role_of(name) in _JOB_FACTS and labels.is_known(name) for name in names[:100]):
        return "machines" if not tall else None
    if worded:
        return "jobs" if table.height >= len(titles) or not is_text(names) else None
    return "jobs" if names and tall and (is_text(names) or not table.headed) else None


def _flipped(
    table: Table, wanted: tuple[str, ...] | None
) -> tuple[Table, tuple[str, ...] | None, list[str]]:
    """One row for each job, what is left of --columns, and notes on the columns left out."""
    label = _label_column(table)
    names = [""] * table.height if label is None else list(table.columns[label])
    known = {labels.fold(text) for name in names for text in (name, _machine_name(name))}
    if wanted and not all(labels.fold(item) in known for item in wanted):
        jobs, wanted = find_columns(table, wanted), None
        if label in jobs:
            label, names = None, [""] * table.height
    else:
        jobs = [c for c in range(table.width) if c != label and _is_job_column(table, c)]
    if not jobs:
        raise InputError("no column holds times; if one does, name it with --columns")
    check_size(len(jobs), 1)
    kept = table.with_columns(jobs)
    columns = list(zip(*kept.columns, strict=True))
    # With a title, the jobs' names can't be taken for times; without one, nothing is a title.
    heads = [tuple(kept.titles)] if kept.headed else []
    titles = [name or (f"M{k}" if heads else "") for k, name in enumerate(names, 1)]
    flipped = replace(
        table,
        titles=["Job"] * len(heads) + titles,
        columns=[*heads, *columns],
        row_numbers=kept.column_numbers,
        column_numbers=[table.row_numbers[0] - 1] * len(heads) + table.row_numbers,
        flipped=True,
    )
    return flipped, wanted, left_out(table, {*jobs, label})


def _is_job_column(table: Table, column: int) -> bool:
    title, cells = table.titles[column], table.columns[column]
    role = role_of(title)
    if role is Role.ONE_JOB:
        return True
    if role in (Role.OTHER, Role.TOTAL, Role.JOB, Role.ORDER) and labels.is_known(title):
        return False
    return any(map(is_time, cells)) or (bool(title) and all(map(is_empty, cells)))


def _without_summary_rows(table: Table) -> tuple[Table, list[str]]:
    """Drops the rows that call themselves a total, and averages and the like at the end."""
    found: list[str] = []
    kept, at_end = [], True
    for row, cells in reversed(list(enumerate(zip(*table.columns[:4], strict=True)))):
        label = next(filter(None, cells), "")
        if not is_time(label) and _is_summary(table, row, label, at_end):
            found.append(table.row_name(row, label))
        else:
            kept.append(row)
            at_end = False
    if not found or not kept:
        return table, []
    return table.with_rows(kept[::-1]), [f"left out, as totals or notes: {listed(found[::-1])}"]


def _is_summary(table: Table, row: int, label: str, at_end: bool) -> bool:
    if not labels.is_summary(label):
        return at_end and labels.is_fact(label)
    if labels.fold(label) not in ("max", "min"):
        return at_end or labels.is_sum(label)
    # 'Max' may be a name. If it is a summary, each of its numbers is also in another row.
    numeric = [column for column in table.columns if is_time(column[row])]
    return at_end and all(column.count(column[row]) > 1 for column in numeric)


def _without_sums(
    table: Table, times: list[int], names: int | None, quantity: int | None
) -> tuple[Table, list[str]]:
    """Drops a last row that is the sum of the others, under whatever name."""
    label = "" if names is None else table.columns[names][-1]
    last = [table.columns[column][-1] for column in times]
    if table.height < 3 or role_of(label) is Role.ONE_JOB:
        return table, []
    if not all(map(is_sum_formula, last)):
        # Most tables are settled by their first rows.
        bottom = rough_values(table.with_rows([table.height - 1]), times)[0]
        if not bottom.any() or (rough_values(table, times, 20) > bottom)[:, 1:].any():
            return table, []
        values = rough_values(table, times, table.height)[:-1]
        sums = [values.sum(axis=0)]
        if quantity is not None:
            sums.append(rough_values(table, [quantity], table.height)[:-1, 0] @ values)
        adds_up = any(np.allclose(total, bottom, rtol=1e-3) for total in sums)
        suspect = labels.is_sum(label) or (names is not None and not label)
        if not (adds_up and (suspect or values.size >= 6)):
            return table, []
    note = f"left out, as the sum of the others: {table.row_name(table.height - 1, label)}"
    return table.with_rows(range(table.height - 1)), [note]
