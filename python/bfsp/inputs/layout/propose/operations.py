"""The layout of long form: one row for each operation, with its job, its machine and its time."""

from dataclasses import dataclass, field

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_counts, is_numeric, rough_values
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.layout import doubt, flags, formulas
from bfsp.inputs.layout.data import Layout, Part
from bfsp.inputs.layout.propose import facts, signs
from bfsp.inputs.layout.propose.line_order import line_order
from bfsp.inputs.layout.propose.repeats import SURE, Keys, Repeats
from bfsp.inputs.layout.propose.rows import Found, by_place, judge_rows, settle_rows, without
from bfsp.inputs.layout.reading import operation_rows


@dataclass
class _Routing:
    keys: Keys
    lead: int
    """How sure it is that the keys are not the other way round."""
    time: int | None
    machines: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    """These and the machines are what --columns names."""

    def flag(self, machines: list[str]) -> str:
        return f"--columns {flags.shell_list([*self.columns, *machines])}"


def propose_operations(table: Table, inquiry: doubt.Inquiry) -> Layout | None:
    """None if the table is in wide form."""
    options, roles = inquiry.options, [role_of(title) for title in table.titles]
    job, machine, time = (flags.declared(table, options, use) for use in ("job", "machine", "time"))
    timed = sum(r is Role.ONE_MACHINE and is_numeric(table.columns[c]) for c, r in enumerate(roles))
    rates = sum(bool(labels.rate_unit(title)) for title in table.titles)
    is_wide = Role.ONE_JOB in roles or timed > 1 or rates > 2 or (options.rows and not table.headed)
    if machine is None and (is_wide or not 3 <= table.width <= 100):
        return None
    shape = Repeats(without(table, judge_rows(table, [0, 1, 2][: table.width], inquiry, [_totals])))
    titled = shape.titled_keys() if machine is None else (0, machine)
    if (keys := titled or shape.repeating_keys()) is None:
        return None
    lead = SURE if titled or job is not None else shape.lead(keys)
    keys = (job, keys[job != keys[1]]) if job is not None else keys if lead >= 0 else keys[::-1]
    routing, varying = _Routing(keys, abs(lead), time), shape.varying(keys)
    if (asked := options.columns or options.machines) and not _fits(
        routing, shape, options, bool(titled)
    ):
        return None
    # Without titles, a wide table's customers and colours may repeat as jobs and machines do.
    keys, is_one = (
        routing.keys,
        any(shape.size(c) == table.height for c in shape.free if c < min(keys)),
    )
    is_said = asked or shape.says(keys[1]) < 0 or Role.TIME in roles or any(shape.steps(keys))
    if titled or not (timed or (len(varying) > 1 and (is_one or not is_said))):
        return _layout(table, shape, routing, inquiry)
    is_full = shape.size(keys[0]) * shape.size(keys[1]) == table.height
    if not (options.rows or keys[1] in shape.numeric or (is_one and not is_full)):
        why = [doubt.PLAIN(f"{table.column_names(keys)} repeat as in a routing")]
        if_not = flags.columns_flag(table, [*keys, max(varying, key=shape.size)])
        inquiry.ask("each row", "a job", why, "--rows jobs", if_not)
    return None


def _fits(routing: _Routing, shape: Repeats, options: Options, is_titled: bool) -> bool:
    """Takes what --columns names: the time, or job, machine and time; and then the machines."""
    asked, varying = list(options.columns or options.machines), shape.varying(routing.keys)
    for keys in (routing.keys, routing.keys[::-1]):
        names = set(map(fold, shape.codes(keys[1])[1]))
        own = [name for name in asked if fold(name) in names]
        is_places = own != asked or (len(own) == 3 and routing.lead < SURE)
        if own and not (routing.machines or (is_places and keys[1] in shape.numeric)):
            routing.machines, routing.keys, routing.lead = own, keys, SURE
    given = [name for name in options.columns or () if name not in routing.machines]
    chosen = flags.find_columns(shape.table, given)
    routing.columns = [shape.table.formulas.get(name, name) for name in given]
    if len(chosen) == 3 and (is_titled or not {*chosen[:2]} <= {*varying}):
        routing.keys, routing.lead = (chosen[0], chosen[1]), SURE
    elif len(chosen) > 1 and (is_titled or len(varying) == 1):
        raise InputError(
            "--columns: the table has one row for each operation, so name the column of "
            "times; or the columns of job, machine and time; or the machines in their order"
        )
    elif len(chosen) != 1:
        return is_titled or bool(routing.machines)
    routing.time = chosen[-1]
    return True


def _layout(table: Table, shape: Repeats, routing: _Routing, inquiry: doubt.Inquiry) -> Layout:
    if inquiry.options.rows == "machines":
        raise InputError("--rows machines doesn't fit: the table has one row for each operation")
    (job, machine) = keys = routing.keys
    verdicts = judge_rows(table, [*keys], inquiry, (_totals, _without_machine, by_place))
    left_out, table = (
        settle_rows(table, verdicts, inquiry, "an operation"),
        without(table, verdicts),
    )
    shape = shape if table.row_numbers == shape.table.row_numbers else Repeats(table)
    steps = [c for c in shape.steps(keys) if c != routing.time][:1]
    free = [c for c in range(table.width) if c not in (*keys, *steps)]
    time = _time_column(shape, keys, free, inquiry) if routing.time is None else routing.time
    routing.time = time
    why = [doubt.PLAIN("little says which column names the jobs")] * (routing.lead < 4)
    both = (flags.columns_flag(table, [*own, time]) for own in (keys, keys[::-1]))
    inquiry.ask(table.column_name(job), "the job", why, *both)
    parts = [Part(job, "job"), Part(machine, "machine"), *(Part(c, "step") for c in steps)]
    parts.append(Part(time, "times", unit=labels.split_unit(table.titles[time])[1]))
    counts = [c for c in free if c != time and is_counts(table, c) and shape.follows(c, job)]
    columns = facts.with_facts(table, parts, {}, inquiry, counts)

    rows, _, _, names = operation_rows(table, *keys)
    known, asked = {fold(n): n for n in names}, inquiry.options.machines or routing.machines
    if len({*map(fold, asked)} & known.keys()) < len(asked):
        raise InputError(f"name each machine once, of the table's {listed([*map(quoted, names)])}")
    if not (order := [known[fold(name)] for name in asked]):
        order = line_order(table, rows, names, [machine, *steps], routing.flag, inquiry)
        _doubt_sums(table, rows[:200, [*map(names.index, order)]], order, routing, inquiry)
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
    table: Table, rows: np.ndarray, order: list[str], of: _Routing, inquiry: doubt.Inquiry
) -> None:
    """A total or a code may pose as one more machine, and a total as one more job."""
    values = rough_values(table, [of.time or 0], slice(rows.max() + 1))[rows, 0] * (rows >= 0)
    for k in (0, -1) if min(rows.shape) > 2 and not inquiry.options.keep else ():
        if_not = of.flag([name for name in order if name != order[k]])
        inquiry.ask(quoted(order[k]), "a machine", _stands_out(values.T, k), of.flag(order), if_not)
        numbers = sorted(table.row_numbers[row] for row in rows[k].tolist() if row >= 0)
        why = [sign for sign in _stands_out(values, k) if "sum" in sign.text]
        inquiry.ask(f"row {numbers[0]}", "a job", why, *flags.rows_flags(numbers, inquiry.options))


def _stands_out(values: np.ndarray, k: int) -> list[doubt.Evidence]:
    own, others = values[k], np.delete(values, k, axis=0)
    found = [*signs.sums_up(own, others), *signs.differences(own, others[:12])]
    return [doubt.PLAIN(sign.text) for sign in found if sign.weight <= doubt.STRONG.points][:1]


def _time_column(shape: Repeats, keys: Keys, free: list[int], inquiry: doubt.Inquiry) -> int:
    table, varying, merits = shape.table, shape.varying(keys), {}
    for c in free:
        title, role, is_number = table.titles[c], shape.roles[c], c in shape.numeric
        is_plain = role in (Role.TIME, Role.UNKNOWN, Role.ONE_MACHINE) and "%" not in title
        is_timed = (is_plain or role is Role.TOTAL) and labels.is_timed(title)
        if (is_plain or is_timed) and (is_number or role is Role.TIME):
            is_run = labels.is_run(title)
            merits[c] = (is_timed, is_plain, is_number, is_run, role is Role.TIME, c in varying)
    if not merits:
        raise InputError(f"none of {table.column_names(free)} is a time: name it with --columns")
    best, *others = sorted(merits, key=merits.__getitem__, reverse=True)
    others = [c for c in others if c in shape.numeric and c in shape.free and shape.size(c) > 1]
    why, if_not = [], ["another column"]
    for c in [c for c in others if merits[c][0] or not shape.follows(c, keys[0])][:1]:
        weight = doubt.BALANCES if merits[c] == merits[best] else doubt.DOUBTS
        why = [weight(f"{table.column_name(c)} may be too")]
        if_not = [formulas.times_flag(table, [c]), formulas.sum_answer(table, [c, best])]
    if labels.is_rate(table.titles[best]):
        why, if_not = [doubt.BALANCES("it is a rate")], [formulas.times_flag(table, [best])]
    elif labels.is_sum(table.titles[best]):
        why.append(doubt.PLAIN("its title says that it is for several pieces"))
    if_so = flags.columns_flag(table, [best])
    inquiry.ask(table.column_name(best), "the time", why, if_so, *if_not)
    return best
