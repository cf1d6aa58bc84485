"""The layout of long form: one row for each operation, with its job, its machine and its time."""

from dataclasses import dataclass, field

import numpy as np

from bfsp.basics.doubts import Keywords
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import flags, formulas, labels
from bfsp.inputs.cells.columns import is_counts, is_numeric, rough_values
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.layout import Inquiry, Layout, Part
from bfsp.inputs.cells.operations import operation_rows
from bfsp.inputs.cells.orders import rows_without_operations
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.guess import facts, signs, weighing
from bfsp.inputs.guess.repeats import SURE, Keys, Repeats
from bfsp.inputs.guess.route import propose_route
from bfsp.inputs.guess.rows import Found, by_place, judge_rows, settle_rows, without
from bfsp.inputs.guess.weighing import Question


@dataclass
class _Routing:
    keys: Keys
    lead: int
    """How sure it is that the keys are not the other way round."""
    time: int | None
    machines: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    """These and the machines are what --columns names."""

    def asking(self, machines: list[str]) -> Keywords:
        return {"columns": (*self.columns, *machines)}


def propose_operations(table: Table, inquiry: Inquiry) -> Layout | None:
    """None if the table is in wide form."""
    options, roles = inquiry.options, [role_of(title) for title in table.titles]
    job, machine, time = (flags.declared(table, options, use) for use in ("job", "machine", "time"))
    timed = sum(r is Role.ONE_MACHINE and is_numeric(table.columns[c]) for c, r in enumerate(roles))
    rates = sum(bool(labels.rate_unit(title)) for title in table.titles)
    is_wide = Role.ONE_JOB in roles or timed > 1 or rates > 2 or (options.rows and not table.headed)
    if machine is None and (is_wide or not 3 <= table.width <= 100):
        return None
    shape = Repeats(without(table, judge_rows(table, [0, 1, 2][: table.width], inquiry, [_totals])))
    titled = shape.titled_keys() if machine is None else (shape.job_beside(machine), machine)
    if (keys := titled or shape.repeating_keys()) is None:
        return None
    lead = SURE if titled or job is not None else shape.lead(keys)
    keys = (job, keys[job != keys[1]]) if job is not None else keys if lead >= 0 else keys[::-1]
    routing, varying = _Routing(keys, abs(lead), time), shape.varying(keys)
    asked = options.declares_times
    if asked and not _fits(routing, shape, options, bool(titled)):
        return None
    # Without titles, a wide table's customers and colours may repeat as jobs and machines do.
    is_one = any(shape.size(c) == table.height for c in shape.free if c < min(keys))
    keys = routing.keys
    is_said = asked or shape.says(keys[1]) < 0 or Role.TIME in roles or any(shape.steps(keys))
    if titled or not (timed or (len(varying) > 1 and (is_one or not is_said))):
        return _layout(table, shape, routing, inquiry)
    is_full = shape.size(keys[0]) * shape.size(keys[1]) == table.height
    if not (options.rows or keys[1] in shape.numeric or (is_one and not is_full)):
        why = [weighing.PLAIN(f"{table.column_names(keys)} repeat as in a routing")]
        if_not = flags.columns_keyword(table, [*keys, max(varying, key=shape.size)])
        Question("rows", "a job", {"rows": "jobs"}, if_not).ask(inquiry, "each row", why)
    return None


def _fits(routing: _Routing, shape: Repeats, options: Options, is_titled: bool) -> bool:
    """Takes what --columns names: the time, or job, machine and time; and then the machines."""
    asked, varying = list(options.time_titles), shape.varying(routing.keys)
    if "machine" in options.titles:
        return True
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
    elif (
        shape.size(routing.keys[0]) == shape.table.height
        and not routing.machines
        and (len(chosen) > 1 or shape.size(routing.keys[1]) > 1)
    ):
        return False  # No job has a second row.
    elif len(chosen) > 1 and (is_titled or len(varying) == 1):
        raise InputError(
            "--columns: the table has one row for each operation, so name the column of "
            "times; or the columns of job, machine and time; or the machines along the route"
        )
    elif len(chosen) != 1:
        return is_titled or bool(routing.machines)
    routing.time = chosen[-1]
    return True


def _layout(table: Table, shape: Repeats, routing: _Routing, inquiry: Inquiry) -> Layout:
    if inquiry.options.rows == "machines":
        raise InputError("--rows machines doesn't fit: the table has one row for each operation")
    (job, machine) = keys = routing.keys
    if inquiry.options.declares_times:
        numbers = [*shape.varying(keys), machine][0] if routing.time is None else routing.time
        left_out = rows_without_operations(table, keys, numbers, inquiry)
    else:
        verdicts = judge_rows(table, [*keys], inquiry, (_totals, _without_machine, by_place))
        left_out = settle_rows(table, verdicts, inquiry, "an operation")
    table = table.without_rows({part.index for part in left_out})
    shape = shape if table.row_numbers == shape.table.row_numbers else Repeats(table)
    steps = [c for c in shape.steps(keys) if c != routing.time][:1]
    free = [c for c in range(table.width) if c not in (*keys, *steps)]
    time = _time_column(shape, keys, free, inquiry) if routing.time is None else routing.time
    routing.time = time
    if routing.lead < 4:
        if_so, if_not = (flags.columns_keyword(table, [*own, time]) for own in (keys, keys[::-1]))
        why = [weighing.PLAIN("little says which column names the jobs")]
        Question("column", "the job", if_so, if_not).ask(inquiry, table.column_name(job), why)
    parts = [Part(job, "job"), Part(machine, "machine"), *(Part(c, "step") for c in steps)]
    parts.append(Part(time, "times", unit=labels.split_unit(table.titles[time])[1]))
    counts = [c for c in free if c != time and is_counts(table, c) and shape.follows(c, job)]
    columns = facts.with_facts(table, parts, {}, inquiry, counts)

    rows, _, _, names, _ = operation_rows(table, *keys, time)
    asked = _asked_machines(names, routing, inquiry.options)
    known = {fold(name): name for name in names}
    if not (route := [known.get(fold(name), name) for name in asked]):
        route = propose_route(table, rows, names, [machine, *steps], routing.asking, inquiry)
        _doubt_sums(table, rows[:200, [*map(names.index, route)]], route, routing, inquiry)
    return Layout("operation", columns, left_out, machines=tuple(route), declared=tuple(asked))


def _asked_machines(names: list[str], routing: _Routing, options: Options) -> list[str]:
    """With overtaking, all of today's jobs may skip a stage."""
    known = set(map(fold, names))
    asked = flags.needed_titles(options, lambda name: fold(name) in known) or routing.machines
    there = known.intersection(map(fold, asked))
    if len(there) < len(asked) and not (options.overtaking and there):
        absent = [quoted(name) for name in asked if fold(name) not in known]
        cause = f"no row has the machine {listed(absent)}: " if absent else ""
        raise InputError(
            f"{cause}name each machine once, of the table's {listed([*map(quoted, names)])}"
        )
    return asked


def _totals(table: Table, _: list[str], keys: list[int]) -> Found:
    for cells in (table.columns[c] for c in keys):
        words = {name for name in set(cells) if not name[-1:].isdecimal() and labels.is_sum(name)}
        for row in (row for row, name in enumerate(cells if words else ()) if name in words):
            if labels.is_summary(cells[row]) or not all(table.columns[c][row] for c in keys):
                yield row, weighing.REFUTES("its label sums up")


def _without_machine(table: Table, _: list[str], keys: list[int]) -> Found:
    """Under any label, a total names no machine, and a job that comes nowhere else."""
    jobs, machines = (table.columns[c] for c in keys)
    pairs = [] if all(machines) else list(zip(jobs, machines, strict=True))
    named = {job for job, machine in pairs if machine}
    for row, (job, machine) in enumerate(pairs if named else ()):
        if not machine and (job not in named or (not job and row == len(jobs) - 1)):
            yield row, (weighing.OUTWEIGHS if job else weighing.REFUTES)("it names no machine")


def _doubt_sums(
    table: Table, rows: np.ndarray, route: list[str], of: _Routing, inquiry: Inquiry
) -> None:
    """A total or a code may pose as one more machine, and a total as one more job."""
    values = rough_values(table, [of.time or 0], slice(rows.max() + 1))[rows, 0] * (rows >= 0)
    for k in (0, -1) if min(rows.shape) > 2 and not inquiry.options.keep else ():
        if_not = of.asking([name for name in route if name != route[k]])
        question = Question("machine", "a machine", of.asking(route), if_not)
        question.ask(inquiry, quoted(route[k]), _stands_out(values.T, k))
        numbers = sorted(table.row_numbers[row] for row in rows[k].tolist() if row >= 0)
        why = [sign for sign in _stands_out(values, k) if "sum" in sign.text]
        question = Question("row", "a job", *flags.rows_keywords(numbers, inquiry.options))
        question.ask(inquiry, f"row {numbers[0]}", why)


def _stands_out(values: np.ndarray, k: int) -> list[weighing.Evidence]:
    own, others = values[k], np.delete(values, k, axis=0)
    found = [*signs.sums_up(own, others), *signs.column_differences(own, others[:12])]
    return [weighing.PLAIN(sign.text) for sign in found if sign.weight <= weighing.STRONG.points][
        :1
    ]


def _time_column(shape: Repeats, keys: Keys, free: list[int], inquiry: Inquiry) -> int:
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
    why, question = (
        [],
        Question("time", "the time", flags.columns_keyword(table, [best]), "another column"),
    )
    for c in [c for c in others if merits[c][0] or not shape.follows(c, keys[0])][:1]:
        weight = weighing.BALANCES if merits[c] == merits[best] else weighing.DOUBTS
        why = [weight(f"{table.column_name(c)} may be too")]
        both = formulas.sum_answer(table, [c, best])
        question = question._replace(if_not=formulas.times_keyword(table, [c]), other=both)
    if labels.is_rate(table.titles[best]):
        why = [weighing.BALANCES("it is a rate")]
        question = question._replace(if_not=formulas.times_keyword(table, [best]), other=None)
    elif labels.is_sum(table.titles[best]):
        why.append(weighing.PLAIN("its title says that it is for several pieces"))
    question.ask(inquiry, table.column_name(best), why)
    return best
