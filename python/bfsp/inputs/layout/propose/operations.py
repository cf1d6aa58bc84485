"""The layout of long form: one row for each operation, with its job, its machine and its time."""

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_numeric
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import rough_value
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.data import Layout, Part
from bfsp.inputs.layout.doubt import Evidence, hint, settle, warn, weigh
from bfsp.inputs.layout.flags import (
    columns_flag,
    declared,
    find_columns,
    find_rows,
    rows_flag,
    shell_list,
)
from bfsp.inputs.layout.propose import facts
from bfsp.inputs.layout.propose.line_order import line_order
from bfsp.inputs.layout.propose.repeats import Keys, Repeats
from bfsp.inputs.layout.propose.rows import Rows, by_place, judge_rows, settle_rows
from bfsp.inputs.layout.propose.totals import Found
from bfsp.inputs.layout.propose.values import differences, summaries
from bfsp.inputs.layout.reading import operation_rows


def propose_operations(table: Table, options: Options) -> tuple[Layout | None, list[str]]:
    """The layout; or None if the table is in wide form, with the doubts about that."""
    roles = [role_of(title) for title in table.titles]
    timed = sum(r is Role.ONE_MACHINE and is_numeric(table.columns[c]) for c, r in enumerate(roles))
    machine, time = (declared(table, options, use) for use in ("machine", "time"))
    is_wide = Role.ONE_JOB in roles or timed > 1 or (options.rows and not table.headed)
    if machine is None and (is_wide or not 3 <= table.width <= 100):
        return None, []
    sums = {row for row, _ in _totals(table, list(range(min(table.width, 3))))}
    shape = Repeats(table.without_rows(sums | find_rows(table, options.skip)))
    titled = shape.titled_keys() if machine is None else (0, machine)
    if (keys := titled or shape.repeating_keys()) is None:
        return None, []
    left, right = (None, None) if titled else map(shape.subject, keys)
    keys = keys[::-1] if left != right and (left == "machines" or right == "jobs") else keys
    if (job := declared(table, options, "job")) is not None:
        keys = job, keys[job != keys[1]]
    is_known, varying = bool(titled or left or right), shape.varying(keys)

    # --columns may name the time; or job, machine and time; and then the machines in their order.
    asked, machines = list(options.columns or options.machines), list[str]()
    for key in keys[::-1] if asked else ():
        names = set(map(fold, shape.codes(key)[1]))
        own = [name for name in asked if fold(name) in names]
        is_places = key in shape.numeric and (own != asked or (len(own) == 3 and not is_known))
        if own and not (is_places or machines):
            machines, keys = own, keys if key == keys[1] else keys[::-1]
    given = [name for name in options.columns or () if name not in machines]
    chosen = find_columns(table, given)
    if len(chosen) == 3 and (titled or not {*chosen[:2]} <= {*varying}):
        keys, time, is_known = (chosen[0], chosen[1]), chosen[2], True
    elif len(chosen) == 1:
        time = chosen[0]
    elif chosen and (titled or len(varying) == 1):
        raise InputError(
            "--columns: the table has one row for each operation, so name the column of "
            "times; or the columns of job, machine and time; or the machines in their order"
        )
    elif asked and not (titled or machines):
        return None, []

    is_said = asked or "machines" in (left, right) or Role.TIME in roles or any(shape.steps(keys))
    is_one = any(shape.size(c) == table.height for c in shape.free if c < min(keys))
    if not titled and (timed or (len(varying) > 1 and (is_one or not is_said))):
        is_full = shape.size(keys[0]) * shape.size(keys[1]) == table.height
        if options.rows or keys[1] in shape.numeric or (is_one and not is_full):
            return None, []
        why = " and ".join(map(table.column_name, keys)) + " repeat as in a routing"
        if_not = columns_flag(table, [*keys, max(varying, key=shape.size)])
        return None, warn("each row", "a job", why, if_so="--rows jobs", if_not=if_not)
    if options.rows == "machines":
        raise InputError("--rows machines doesn't fit: the table has one row for each operation")
    machines = list(options.machines) or machines
    return _layout(
        shape, table, keys, time, (given, machines), options, is_known or bool(machines)
    ), []


def _totals(table: Table, keys: list[int]) -> Found:
    for cells in (table.columns[c] for c in keys):
        words = {name for name in set(cells) if not name[-1:].isdecimal() and labels.is_sum(name)}
        for row, name in enumerate(cells if words else ()):
            if name in words and (
                labels.is_summary(name) or not all(table.columns[c][row] for c in keys)
            ):
                yield row, Evidence(doubt.REFUTES, "its label sums up")


def _without_machine(rows: Rows) -> Found:
    """Under any label, a total names no machine, and a job that comes nowhere else."""
    jobs, machines = (rows.table.columns[c] for c in rows.times)
    yield from _totals(rows.table, rows.times)
    named = (
        {job for job, machine in zip(jobs, machines, strict=True) if machine}
        if "" in machines
        else None
    )
    for row, (job, machine) in enumerate(zip(jobs, machines, strict=True) if named else ()):
        if not machine and (job not in (named or ()) or (not job and row == len(jobs) - 1)):
            yield row, Evidence(doubt.OUTWEIGHS if job else doubt.REFUTES, "it names no machine")


def _layout(
    shape: Repeats,
    whole: Table,
    keys: Keys,
    time: int | None,
    asked: tuple[list[str], list[str]],
    options: Options,
    is_known: bool,
) -> Layout:
    verdicts = judge_rows(whole, list(keys), options, (_without_machine, by_place))
    left_out, doubts = settle_rows(whole, verdicts, options, "an operation")
    table = whole.without_rows({part.index for part in left_out})
    shape = shape if table.row_numbers == shape.table.row_numbers else Repeats(table)
    (job, machine), step = keys, next((c for c in shape.steps(keys) if c != time), None)
    parts = [
        Part(job, "job"),
        Part(machine, "machine"),
        *([] if step is None else [Part(step, "step")]),
    ]
    parts += [part for part in facts.declared_parts(table, options) if part.use != "job"]
    free = [c for c in range(table.width) if c not in [part.index for part in parts]]
    if time is None:
        time = _time_column(shape, keys, free, doubts)
    # An export lists job after job, and a line has more jobs than machines.
    is_more, is_stepped = (
        shape.size(job) > shape.size(machine),
        step is not None and shape.follows(step, machine),
    )
    if not (is_known or is_stepped or (is_more and shape.is_grouped(job))):
        why = Evidence(
            doubt.DOUBTS if is_more else doubt.BALANCES, "nothing says which column names the jobs"
        )
        if_so, if_not = (columns_flag(table, [*both, time]) for both in (keys, keys[::-1]))
        doubts += settle(
            {table.column_name(job): weigh([why])}, "the job", if_so=if_so, if_not=if_not
        )
    free = [c for c in free if c != time]
    counts = [c for c in free if c in shape.numeric and shape.size(c) > 1 and shape.follows(c, job)]
    parts += facts.quantity_parts(table, free, [time], options, doubts, counts)
    unit_column = facts.unit_columns(table, [time]).get(time)
    parts.append(Part(time, "times", (), "", labels.split_unit(table.titles[time])[1], unit_column))
    parts = facts.with_the_rest(table, parts, {}, options, doubts)

    (rows, _, _, names), (given, machines) = operation_rows(table, *keys), asked
    known = {fold(name): name for name in names}
    if len({*map(fold, machines)} & known.keys()) < len(machines):
        raise InputError(
            f"name each machine once, of the table's {listed(list(map(quoted, names)))}"
        )
    order, notes, more = (
        ([known[fold(name)] for name in machines], [], [])
        if machines
        else line_order(table, rows, names, machine, step, given)
    )
    if not (machines or options.keep):
        more += _sums_among(table, rows, names, order, time, given)
    return Layout(
        "operation", tuple(parts), left_out, None, tuple(order), tuple(notes), (*doubts, *more)
    )


def _sums_among(
    table: Table, rows: np.ndarray, names: list[str], order: list[str], time: int, given: list[str]
) -> list[str]:
    """A total or a code may pose as one more machine, and a total as one more job."""
    if min(rows.shape) < 3:
        return []
    cells, doubts = table.columns[time], []
    values = np.nan_to_num(
        [[rough_value(cells[r]) * (r >= 0) for r in job] for job in rows[:200].tolist()]
    ).clip(0, 1e12)
    for name in {order[0], order[-1]}:
        own, others = values[:, names.index(name)], np.delete(values, names.index(name), axis=1)
        why = [e.text for e in differences(own, others[:, :12]) if e.weight == doubt.STRONG]
        if why := ["it is the sum of the others"] * (summaries(own, others.T) == "sum") or why:
            both = (order, [other for other in order if other != name])
            if_so, if_not = (f"--columns {shell_list([*given, *kept])}" for kept in both)
            doubts += warn(quoted(name), "a machine", why[0], if_so=if_so, if_not=if_not)
    for job in (0, -1):
        if summaries(values[job], np.delete(values, job, axis=0)) == "sum":
            places = sorted(row for row in rows[job].tolist() if row >= 0)
            if_so, if_not = (rows_flag(table, places, flag, ()) for flag in ("--keep", "--skip"))
            doubts += warn(
                table.row_name(places[0]),
                "a job",
                "it is the sum of the others",
                if_so=if_so,
                if_not=if_not,
            )
    return doubts


def _time_column(shape: Repeats, keys: Keys, free: list[int], doubts: list[str]) -> int:
    table, varying = shape.table, shape.varying(keys)
    plain = [
        c
        for c in free
        if shape.roles[c] in (Role.TIME, Role.UNKNOWN, Role.ONE_MACHINE)
        and "%" not in table.titles[c]
    ]
    timed = [
        c
        for c in free
        if (c in plain or shape.roles[c] is Role.TOTAL) and labels.is_timed(table.titles[c])
    ]
    found = [c for c in {*plain, *timed} if c in shape.numeric or shape.roles[c] is Role.TIME]
    if not found:
        names = listed([quoted(table.titles[c]) for c in free])
        raise InputError(
            f"each row is one operation, but none of {names} is its time: name it with --columns"
        )

    def merit(c: int) -> tuple[bool, ...]:
        return (
            c in timed,
            c in plain,
            c in shape.numeric,
            shape.roles[c] is Role.TIME,
            c in varying,
        )

    best, *others = sorted(found, key=merit, reverse=True)
    others = [c for c in others if c in shape.numeric and c in shape.free and shape.size(c) > 1]
    rivals = [c for c in others if c in timed or not shape.follows(c, keys[0])][:1]
    title = table.titles[best]
    evidence = [
        Evidence(
            doubt.BALANCES if merit(c) == merit(best) else doubt.DOUBTS,
            f"{table.column_name(c)} may be too",
        )
        for c in rivals
    ]
    if labels.is_rate(title):
        evidence = [Evidence(doubt.BALANCES, "its title gives a rate, which must be made a time")]
    elif labels.is_for_many(title) or labels.is_sum(title):
        evidence.append(hint(doubt.PLAIN, "its title says that it is for several pieces"))
    if_so, if_not = (
        columns_flag(table, [best]),
        columns_flag(table, rivals) if rivals else "--columns and another column",
    )
    doubts += settle(
        {table.column_name(best): weigh(evidence)}, "the time", if_so=if_so, if_not=if_not
    )
    return best
