"""The layout of long form: one row for each operation, with its job, its machine and its time."""

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_counts, is_numeric, rough_values
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Table
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.data import Layout, Part, Use
from bfsp.inputs.layout.flags import columns_flag, declared, find_columns, rows_flags, shell_list
from bfsp.inputs.layout.formulas import sum_flag, times_flag
from bfsp.inputs.layout.propose import facts
from bfsp.inputs.layout.propose.line_order import line_order
from bfsp.inputs.layout.propose.repeats import Keys, Repeats
from bfsp.inputs.layout.propose.rows import Found, by_place, judge_rows, settle_rows
from bfsp.inputs.layout.propose.signs import differences, sums_up
from bfsp.inputs.layout.reading import operation_rows

_SURE = 6


def propose_operations(table: Table, inquiry: doubt.Inquiry) -> Layout | None:
    """None if the table is in wide form."""
    options, roles = inquiry.options, [role_of(title) for title in table.titles]
    timed = sum(r is Role.ONE_MACHINE and is_numeric(table.columns[c]) for c, r in enumerate(roles))
    job, machine, time = (declared(table, options, use) for use in ("job", "machine", "time"))
    rates = sum(bool(labels.rate_unit(title)) for title in table.titles)
    is_wide = (
        Role.ONE_JOB in roles or max(timed, rates - 1) > 1 or (options.rows and not table.headed)
    )
    if machine is None and (is_wide or not 3 <= table.width <= 100):
        return None
    sums = judge_rows(table, [*range(min(table.width, 3))], inquiry, [_totals])
    shape = Repeats(table.without_rows({row for row, found in sums.items() if not found.holds}))
    titled = shape.titled_keys() if machine is None else (0, machine)
    if (keys := titled or shape.repeating_keys()) is None:
        return None
    lead = _SURE if titled or job is not None else shape.lead(keys)
    keys = (job, keys[job != keys[1]]) if job is not None else keys if lead >= 0 else keys[::-1]
    varying = shape.varying(keys)

    # --columns may name the time; or job, machine and time; and then the machines in their order.
    asked, machines = list(options.columns or options.machines), list[str]()
    for key in keys[::-1] if asked else ():
        own = [name for name in asked if fold(name) in set(map(fold, shape.codes(key)[1]))]
        is_places = key in shape.numeric and (own != asked or (len(own) == 3 and abs(lead) < _SURE))
        if own and not (is_places or machines):
            machines, keys, lead = own, keys if key == keys[1] else keys[::-1], _SURE
    given = [name for name in options.columns or () if name not in machines]
    chosen = find_columns(table, given)
    if len(chosen) == 3 and (titled or not {*chosen[:2]} <= {*varying}):
        keys, time, lead = (chosen[0], chosen[1]), chosen[2], _SURE
    elif len(chosen) == 1:
        time = chosen[0]
    elif chosen and (titled or len(varying) == 1):
        raise InputError(
            "--columns: the table has one row for each operation, so name the column of "
            "times; or the columns of job, machine and time; or the machines in their order"
        )
    elif asked and not (titled or machines):
        return None

    is_named = "machines" in (
        labels.subject(table.titles[keys[1]]),
        labels.named_things(shape.codes(keys[1])[1]),
    )
    is_said = asked or is_named or Role.TIME in roles or any(shape.steps(keys))
    is_one = any(shape.size(c) == table.height for c in shape.free if c < min(keys))
    if not titled and (timed or (len(varying) > 1 and (is_one or not is_said))):
        is_full = shape.size(keys[0]) * shape.size(keys[1]) == table.height
        if not (options.rows or keys[1] in shape.numeric or (is_one and not is_full)):
            sign = doubt.PLAIN(
                " and ".join(map(table.column_name, keys)) + " repeat as in a routing"
            )
            if_not = columns_flag(table, [*keys, max(varying, key=shape.size)])
            inquiry.ask("each row", "a job", [sign], "--rows jobs", if_not)
        return None
    if options.rows == "machines":
        raise InputError("--rows machines doesn't fit: the table has one row for each operation")

    verdicts = judge_rows(table, list(keys), inquiry, (_totals, _without_machine, by_place))
    left_out = settle_rows(table, verdicts, inquiry, "an operation")
    table = table.without_rows({part.index for part in left_out})
    shape = shape if table.row_numbers == shape.table.row_numbers else Repeats(table)
    (job, machine), step = keys, next((c for c in shape.steps(keys) if c != time), None)
    free = [c for c in range(table.width) if c not in (*keys, step)]
    time = _time_column(shape, keys, free, inquiry) if time is None else time
    why = [doubt.PLAIN("little says which column names the jobs")] * (abs(lead) < 4)
    flags = (columns_flag(table, [*both, time]) for both in (keys, keys[::-1]))
    inquiry.ask(table.column_name(job), "the job", why, *flags)
    uses: dict[int | None, Use] = {job: "job", machine: "machine", step: "step"}
    parts = [Part(c, use) for c, use in uses.items() if c is not None]
    parts.append(Part(time, "times", unit=labels.split_unit(table.titles[time])[1]))
    counts = [c for c in free if c != time and is_counts(table, c) and shape.follows(c, job)]
    columns = facts.with_facts(table, parts, {}, inquiry, counts)

    rows, _, _, names = operation_rows(table, *keys)
    known, machines = {fold(name): name for name in names}, list(options.machines) or machines
    if len({*map(fold, machines)} & known.keys()) < len(machines):
        raise InputError(f"name each machine once, of the table's {listed([*map(quoted, names)])}")
    given = [table.formulas.get(name, name) for name in given]
    if not (order := [known[fold(name)] for name in machines]):
        order = line_order(table, rows, names, machine, step, given, inquiry)
        _doubt_sums(table, rows[:200, [*map(names.index, order)]], order, time, given, inquiry)
    return Layout("operation", columns, left_out, machines=tuple(order))


def _totals(table: Table, _: list[str], keys: list[int]) -> Found:
    for cells in (table.columns[c] for c in keys):
        words = {name for name in set(cells) if not name[-1:].isdecimal() and labels.is_sum(name)}
        for row in (row for row, name in enumerate(cells if words else ()) if name in words):
            if labels.is_summary(cells[row]) or not all(table.columns[c][row] for c in keys):
                yield row, doubt.REFUTES("its label sums up")


def _without_machine(table: Table, _: list[str], keys: list[int]) -> Found:
    """Under any label, a total names no machine, and a job that comes nowhere else."""
    jobs, machines = (table.columns[c] for c in keys)
    pairs = [] if all(machines) else list(zip(jobs, machines, strict=True))
    named = {job for job, machine in pairs if machine}
    for row, (job, machine) in enumerate(pairs if named else ()):
        if not machine and (job not in named or (not job and row == len(jobs) - 1)):
            yield row, (doubt.OUTWEIGHS if job else doubt.REFUTES)("it names no machine")


def _doubt_sums(
    table: Table,
    rows: np.ndarray,
    order: list[str],
    time: int,
    given: list[str],
    inquiry: doubt.Inquiry,
) -> None:
    """A total or a code may pose as one more machine, and a total as one more job."""
    if min(rows.shape) < 3 or inquiry.options.keep:
        return
    values = rough_values(table, [time], slice(rows.max() + 1))[rows, 0] * (rows >= 0)
    for k in (0, -1):
        both = (order, [name for name in order if name != order[k]])
        flags = (f"--columns {shell_list([*given, *kept])}" for kept in both)
        inquiry.ask(quoted(order[k]), "a machine", _stands_out(values.T, k)[:1], *flags)
        numbers = sorted(table.row_numbers[row] for row in rows[k].tolist() if row >= 0)
        why = [sign for sign in _stands_out(values, k) if "sum" in sign.text]
        inquiry.ask(f"row {numbers[0]}", "a job", why, *rows_flags(numbers, inquiry.options))


def _stands_out(values: np.ndarray, k: int) -> list[doubt.Evidence]:
    own, others = values[k], np.delete(values, k, axis=0)
    signs = [*sums_up(own, others, -own, is_marked=False), *differences(own, others[:12])]
    return [doubt.PLAIN(sign.text) for sign in signs if sign.weight <= doubt.STRONG.points]


def _time_column(shape: Repeats, keys: Keys, free: list[int], inquiry: doubt.Inquiry) -> int:
    table, varying, merits = shape.table, shape.varying(keys), {}
    for c in free:
        title, role, is_number = table.titles[c], shape.roles[c], c in shape.numeric
        is_plain = role in (Role.TIME, Role.UNKNOWN, Role.ONE_MACHINE) and "%" not in title
        is_timed = (is_plain or role is Role.TOTAL) and labels.is_timed(title)
        if (is_plain or is_timed) and (is_number or role is Role.TIME):
            merits[c] = (is_timed, is_plain, is_number, role is Role.TIME, c in varying)
    if not merits:
        names = listed([quoted(table.titles[c]) for c in free])
        raise InputError(
            f"each row is an operation, but none of {names} is its time: use --columns"
        )
    best, *others = sorted(merits, key=merits.__getitem__, reverse=True)
    others = [c for c in others if c in shape.numeric and c in shape.free and shape.size(c) > 1]
    rivals = [c for c in others if merits[c][0] or not shape.follows(c, keys[0])][:1]
    why, if_not, other = [], "--columns with another column", ""
    for c in rivals:
        weight = doubt.BALANCES if merits[c] == merits[best] else doubt.DOUBTS
        why = [weight(f"{table.column_name(c)} may be too")]
        if_not, other = times_flag(table, rivals), f"{sum_flag(table, [c, best])} if both count"
    if labels.rate_unit(table.titles[best]):
        why, if_not = [doubt.BALANCES("its title gives a rate")], times_flag(table, [best])
    elif labels.is_sum(table.titles[best]):
        why.append(doubt.PLAIN("its title says that it is for several pieces"))
    inquiry.ask(
        table.column_name(best), "the time", why, columns_flag(table, [best]), if_not, other
    )
    return best
