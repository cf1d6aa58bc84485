"""Long form: one row for each operation, with its job, its machine and its time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import read_times, whole_number
from bfsp.inputs.layout.columns import (
    find_columns,
    is_text,
    left_out,
    quantity_column,
    quoted_list,
    read_quantities,
    share_of_times,
)
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size


@dataclass(frozen=True)
class LongForm:
    job: int
    machine: int
    time: int
    step: int | None = None
    """A column that numbers the operations of each job."""
    machines: tuple[str, ...] | None = None
    """The machines in the line's order, if --columns names them."""


def find_long_form(table: Table, options: Options) -> LongForm | None:
    """The columns of a table in long form; None if it is in wide form."""
    keys = _titled_keys(table) or _repeating_keys(table)
    if keys is None:
        return None
    job, machine = keys
    wanted, machines, time = options.columns, None, None
    if wanted and set(map(fold, wanted)) <= set(map(fold, set(table.columns[machine]))):
        machines = wanted
    # Three numbers may also be the places of the job, the machine and the time.
    if wanted and (not machines or (len(wanted) == 3 and _is_unsure(table, job, machine))):
        chosen, machines = find_columns(table, wanted), None
        if len(chosen) not in (1, 3):
            raise InputError(
                "--columns: the table has one row for each operation, so name the column of "
                "times; or the columns of job, machine and time; or the machines in their order"
            )
        job, machine, time = chosen if len(chosen) == 3 else (job, machine, chosen[0])
    elif _is_unsure(table, job, machine):
        a, b, c = (table.column_numbers[k] for k in (job, machine, _time_column(table, {*keys})))
        raise InputError(
            "each row is one operation, but nothing says which column names the jobs. Say which:\n"
            f"  --columns {a},{b},{c}  if {table.column_name(job)} does\n"
            f"  --columns {b},{a},{c}  if {table.column_name(machine)} does"
        )
    steps = [
        column
        for column, title in enumerate(table.titles)
        if role_of(title) in (Role.STEP, Role.ORDER)
        and column not in (job, machine, time)
        and None not in map(whole_number, table.columns[column])
        and len(set(zip(table.columns[job], table.columns[column], strict=True))) == table.height
    ]
    time = _time_column(table, {job, machine, *steps}) if time is None else time
    return LongForm(job, machine, time, steps[0] if steps else None, machines)


def _titled_keys(table: Table) -> tuple[int, int] | None:
    roles = [role_of(title) for title in table.titles]
    jobs = [column for column, role in enumerate(roles) if role is Role.JOB]
    machines = [c for role in (Role.MACHINE, Role.STEP) for c, r in enumerate(roles) if r is role]
    if Role.ONE_JOB in roles or roles.count(Role.ONE_MACHINE) > 1 or table.width > 100:
        return None

    @cache
    def merit(keys: tuple[int, int]) -> tuple[bool, ...]:
        job, machine = (table.columns[column] for column in keys)
        distinct = len(set(zip(_filled_down(job), machine, strict=True))) == table.height
        specific = not labels.is_plain_identifier(table.titles[keys[0]])
        return (len(set(job)) < table.height, distinct, specific, is_text(machine))

    pairs = [(job, machine) for job in jobs[:4] for machine in machines[:4]]
    best = max(pairs, key=merit, default=None)
    return best if best and (merit(best)[0] or Role.TIME in roles) else None


def _repeating_keys(table: Table) -> tuple[int, int] | None:
    """Two columns that hold nearly every pair of their values once, whatever their titles."""
    numeric = {
        c for c in range(min(table.width, 9)) if (share_of_times(table.columns[c]) or 0) > 0.5
    }
    if not 3 <= table.width <= 8 or table.height < 4:
        return None
    roles = [role_of(title) for title in table.titles]
    free = [c for c, role in enumerate(roles) if role not in (Role.OTHER, Role.QUANTITY)]
    for keys in combinations(free, 2):
        if len(numeric.intersection(free) - set(keys)) != 1 or Role.ONE_MACHINE in roles:
            continue
        first, second = (table.columns[column] for column in keys)
        sizes, pairs = (
            (len(set(first)), len(set(second))),
            len(set(zip(first, second, strict=True))),
        )
        exact = pairs == table.height == sizes[0] * sizes[1]
        near = pairs >= 0.75 * max(sizes[0] * sizes[1], table.height)
        # Small whole times repeat too, but they don't come sorted.
        grouped = any(
            sum(a != b for a, b in pairwise(cells)) == size - 1
            for cells, size in zip((first, second), sizes, strict=True)
        )
        is_key = not numeric.issuperset(keys) or grouped or (exact and table.height > 8)
        if min(sizes) > 1 and near and is_key:
            left, right = (_subject(table, column) for column in keys)
            swapped = left != right and (left == "machines" or right == "jobs")
            return (keys[1], keys[0]) if swapped else keys
    return None


def _subject(table: Table, column: int) -> str | None:
    named = labels.subjects(table.titles[column])
    return named[0] if named else labels.named_things(list(dict.fromkeys(table.columns[column])))


def _is_unsure(table: Table, job: int, machine: int) -> bool:
    if _subject(table, job) or _subject(table, machine):
        return False
    return len(set(table.columns[job])) <= len(set(table.columns[machine]))


def _time_column(table: Table, taken: set[int]) -> int:
    free = [column for column in range(table.width) if column not in taken]
    numeric = [column for column in free if (share_of_times(table.columns[column]) or 0) >= 0.5]
    for among, roles in (
        (numeric, (Role.TIME,)),
        (free, (Role.TIME,)),
        (numeric, (Role.UNKNOWN, Role.ONE_MACHINE)),
    ):
        found = [column for column in among if role_of(table.titles[column]) in roles]
        if len(found) == 1:
            return found[0]
        if found:
            names = listed([table.column_name(column) for column in found])
            raise InputError(
                f"each row is one operation, and its time may be in {names}: "
                "name one with --columns"
            )
    raise InputError("each row is one operation, but no column holds times: name it with --columns")


def _filled_down(cells: Sequence[str]) -> Sequence[str]:
    """A name is often written once, or merged, for all its rows."""
    if all(cells):
        return cells
    filled, last = [], ""
    for cell in cells:
        last = cell or last
        filled.append(last)
    return filled


def _numbered(cells: Sequence[str]) -> tuple[list[int], list[str]]:
    """The index of each cell's name, and the names in the order in which they appear."""
    index = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    return list(map(index.__getitem__, cells)), list(index)


def _one_spelling(cells: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    spelling = {cell: first.setdefault(cell.casefold(), cell) for cell in dict.fromkeys(cells)}
    return [spelling[cell] for cell in cells]


def read_long(table: Table, form: LongForm, options: Options) -> Reading:
    table, notes = _without_totals(table, form)
    job_cells = _filled_down(table.columns[form.job])
    machine_cells = table.columns[form.machine]
    if all(table.columns[form.job]):
        machine_cells = _filled_down(machine_cells)
    for column, cells in ((form.job, job_cells), (form.machine, machine_cells)):
        if "" in cells:
            raise InputError(f"{table.place(cells.index(''), column)}: the name is missing")
    jobs, job_names = _numbered(job_cells)
    machines, machine_names = _numbered(_one_spelling(machine_cells))
    check_size(len(job_names), len(machine_names))
    times = read_times(table.with_columns([form.time]), empty_as_zero=options.empty_as_zero)

    rows = np.full((len(job_names), len(machine_names)), -1)
    places = np.ravel_multi_index((jobs, machines), rows.shape)
    distinct, firsts = np.unique(places, return_index=True)
    rows.flat[distinct] = firsts
    if len(firsts) < table.height:
        row = int(np.argmax(rows.flat[places] != np.arange(table.height)))
        job, machine = jobs[row], machines[row]
        raise InputError(
            f"{table.row_name(row)}: job {quoted(job_names[job])} on machine "
            f"{quoted(machine_names[machine])} is also in {table.row_name(rows[job, machine])}"
        )
    order = _line_order(table, form, rows, machine_names, notes)
    rows, machine_names = rows[:, order], [machine_names[machine] for machine in order]
    if (missing := np.argwhere(rows < 0)).size:
        job, machine = missing[0]
        if not options.empty_as_zero:
            raise InputError(
                f"job {quoted(job_names[job])} ({table.row_name(jobs.index(job))}) has no row for "
                f"machine {quoted(machine_names[machine])}; if it takes no time there, add a row "
                "with 0 or use --empty-as-zero"
            )
        notes.append(f"operations without a row were read as 0: {len(missing):,}")

    used: set[int | None] = {form.job, form.machine, form.time, form.step}
    quantity = quantity_column(table, [c for c in range(table.width) if c not in used])
    reading = Reading(
        np.where(rows < 0, 0.0, times.values[rows, 0]),
        job_names,
        machine_names,
        times.unit,
        "one row for each operation",
        notes + left_out(table, used | {quantity}) + times.notes,
    )
    if quantity is None:
        return reading
    return reading.repeated(_quantities(table, quantity, jobs), table.column_name(quantity))


def _without_totals(table: Table, form: LongForm) -> tuple[Table, list[str]]:
    jobs, machines = table.columns[form.job], table.columns[form.machine]
    names = {name for name in {*jobs, *machines} if labels.is_sum(name) and labels.is_summary(name)}
    suspects = range(table.height) if names else ()
    totals = {row for row in suspects if {jobs[row], machines[row]} & names}
    if not (jobs[-1] or machines[-1]):
        totals.add(table.height - 1)
    if not totals:
        return table, []
    note = f"left out, as totals: {listed([table.row_name(row) for row in sorted(totals)])}"
    return table.with_rows([row for row in range(table.height) if row not in totals]), [note]


def _quantities(table: Table, column: int, jobs: list[int]) -> list[int]:
    cells: dict[int, str] = {}
    for job, cell in zip(jobs, table.columns[column], strict=True):
        cells[job] = cells.get(job) or cell
    filled = [cell or cells[job] for job, cell in zip(jobs, table.columns[column], strict=True)]
    columns = [*table.columns[:column], filled, *table.columns[column + 1 :]]
    counts: dict[int, int] = {}
    for row, count in enumerate(read_quantities(replace(table, columns=columns), column)):
        if counts.setdefault(jobs[row], count) != count:
            raise InputError(f"{table.place(row, column)}: the job's quantity differs between rows")
    return list(counts.values())


def _line_order(
    table: Table, form: LongForm, rows: NDArray[np.int64], names: list[str], notes: list[str]
) -> list[int]:
    """The machines' order: as asked for, by step number, by their own numbers, or as listed."""
    if form.machines:
        index = {fold(name): machine for machine, name in enumerate(names)}
        order = list(dict.fromkeys(index.get(fold(name), -1) for name in form.machines))
        if -1 in order or len(order) < len(form.machines):
            raise InputError("--columns must name machines of the table, each once")
        if unused := [quoted(name) for machine, name in enumerate(names) if machine not in order]:
            notes.append(f"left out, as not in --columns: {listed(unused)}")
        return order
    if form.step is not None:
        steps = [whole_number(cell) or 0 for cell in table.columns[form.step]]
        shared = _shared_order(np.where(rows < 0, -1, np.array(steps)[rows]))
        if shared is None:
            raise InputError(
                f"by {table.column_name(form.step)}, the jobs visit the machines in different "
                "orders: this is a job shop, not a flow shop"
            )
        return shared
    shared = _shared_order(rows)
    by_number = labels.order_by_number(names)
    if by_number:
        is_stage = role_of(table.titles[form.machine]) is Role.STEP
        by_text = sorted(range(len(names)), key=names.__getitem__)
        if shared in (None, by_number, by_number[::-1], by_text) or is_stage:
            if shared != by_number:
                notes.append("the machines were put in the order of their numbers")
            return by_number
    if shared is None or by_number:
        raise InputError(
            "the rows don't settle the order of the machines. Give it, as in "
            f"--columns {quoted_list(names[:30])}"
        )
    notes.append(
        f"the line's order is that of the rows: {listed([quoted(names[m]) for m in shared])}"
    )
    return shared


def _shared_order(ranks: NDArray[np.int64]) -> list[int] | None:
    """An order of the machines that every job's own follows, if there is one.

    `ranks` has a row for each job, with -1 for a machine that it skips.
    """
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(ranks.shape[1]), ()))
    orders, skips = ranks.argsort(kind="stable").tolist(), (ranks < 0).sum(axis=1).tolist()
    routes = {tuple(order[skipped:]) for order, skipped in zip(orders, skips, strict=True)}
    for before, after in sorted({pair for route in routes for pair in pairwise(route)}):
        sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except CycleError:
        return None
