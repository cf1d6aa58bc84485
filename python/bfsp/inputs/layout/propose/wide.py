"""The layout of a table with one row for each job, or one for each machine."""

from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_counts, is_text
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.layout.data import Layout, Part
from bfsp.inputs.layout.doubt import ASKED, CONFIRMS, Inquiry, Verdict, in_doubt, weigh
from bfsp.inputs.layout.flags import columns_flag, declared, find_columns
from bfsp.inputs.layout.formulas import times_flag
from bfsp.inputs.layout.propose import facts
from bfsp.inputs.layout.propose.columns import judge_columns
from bfsp.inputs.layout.propose.orientation import label_column, orientation
from bfsp.inputs.layout.propose.rows import by_cells, by_label, judge_rows, settle_rows, without


def propose_wide(table: Table, inquiry: Inquiry) -> Layout:
    jobs, options = without(table, judge_rows(table, [], inquiry, [by_label])), inquiry.options
    if orientation(jobs, inquiry) == "jobs":
        return _propose(table, jobs, inquiry)
    label = label_column(jobs)
    names = [] if label is None else table.columns[label]
    known = {fold(text) for name in names for text in (name, labels.split_unit(name)[0])}
    if options.columns and not known.issuperset(map(fold, options.columns)):
        chosen = find_columns(table, options.columns)
        label = None if label in chosen else label
        keep = tuple(str(table.column_numbers[c]) for c in chosen)
        skip = tuple(str(number) for number in table.column_numbers if str(number) not in keep)
        inquiry.options = replace(options, columns=None, keep=keep, skip=skip)
    table = table.turned(label)
    verdicts = judge_rows(table, [*range(table.headed, table.width)], inquiry, [by_label, by_cells])
    layout = _propose(table, without(table, verdicts), inquiry)
    return replace(layout, form="machine", label_column=label)


def _propose(table: Table, likely_jobs: Table, inquiry: Inquiry) -> Layout:
    """Rows are judged by the columns of times, and those again by the rows that are jobs."""
    verdicts, times = _times(likely_jobs, inquiry.options)
    row_verdicts = judge_rows(table, times, inquiry)
    if (jobs := without(table, row_verdicts)).row_numbers != likely_jobs.row_numbers:
        verdicts, times = _times(jobs, inquiry.options)
    if ASKED not in verdicts[times[0]].reasons:
        times = _settled(jobs, verdicts, times, inquiry)
    left_out = settle_rows(table, row_verdicts, inquiry, "a job")
    names, units = labels.names_and_units(jobs.titles)
    why = {c: verdict.reasons for c, verdict in verdicts.items()}
    parts = [Part(c, "times", why[c], names[c], units[c]) for c in times]
    return Layout("job", facts.with_facts(jobs, parts, why, inquiry), left_out)


def _times(table: Table, options: Options) -> tuple[dict[int, Verdict], list[int]]:
    names = {fold(labels.split_unit(title)[0]) for title in table.titles}
    # A line file's machines also fit times that have no titles, or M1, M2, ...
    generic, machines = sum(map(labels.is_generic_machine, names)), {*map(fold, options.machines)}
    is_titled = machines and table.headed and (names & machines or generic != len(machines))
    if options.columns or is_titled:
        flag = "--columns" if options.columns else "the line file's machines"
        first, *rest = times = find_columns(table, options.columns or options.machines, flag)
        if rest and role_of(table.titles[first]) is Role.JOB and is_text(table.columns[first]):
            times = rest
        return dict.fromkeys(times, weigh([CONFIRMS(ASKED)])), times
    verdicts = judge_columns(table, {declared(table, options, use) for use in options.titles})
    if times := [c for c, verdict in verdicts.items() if verdict.holds]:
        return verdicts, times
    titles = listed([quoted(title) for title in table.titles if title]) or "its number"
    raise InputError(f"no column holds times; name one with --columns: {titles}")


def _settled(
    table: Table, verdicts: dict[int, Verdict], times: list[int], inquiry: Inquiry
) -> list[int]:
    """The line's order is the columns', unless a program has sorted them into M1, M10, M2."""
    for column in (c for c in times if table.headed and not (table.flipped or table.titles[c])):
        row, cell = next(item for item in enumerate(table.columns[column]) if item[1])
        raise InputError(
            f"{table.place(row, column)}: {quoted(cell)} is under no title: the row is "
            "longer than the header. Mend it, or name the columns of times with --columns"
        )
    for group in in_doubt(verdicts):
        others = [c for c in times if c not in group]
        # If all are in doubt, they differ from each other.
        others = others or [c for c in times if verdicts[c].reasons != verdicts[group[0]].reasons]
        if_so = times_flag(table, sorted({*times, *group}))
        if_not = columns_flag(table, others) if others else "other columns"
        things = {table.column_name(c): verdicts[c] for c in group}
        counts = [c for c in group if is_counts(table, c)]
        other = [f"{columns_flag(table, [c], '--quantity')} if it counts pieces" for c in counts]
        inquiry.settle(things, "a machine", if_so, if_not, *other[:1])
    titles = [table.titles[c] for c in times]
    if (order := labels.order_by_number(titles)) and order != sorted(order):
        if titles == sorted(titles):
            inquiry.notes.append("the machines were put in the order of their numbers")
            return [times[k] for k in order]
        names = listed([quoted(title) for title in titles])
        inquiry.notes.append(f"the line's order is the file's, not that of the numbers: {names}")
    return times
