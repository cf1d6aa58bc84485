"""The layout of a table with one row for each job, or one for each machine."""

from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_text
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.layout.data import Layout, Part
from bfsp.inputs.layout.doubt import ASKED, CONFIRMS, Evidence, Verdict, in_doubt, settle, weigh
from bfsp.inputs.layout.flags import columns_flag, declared, find_columns
from bfsp.inputs.layout.propose import facts
from bfsp.inputs.layout.propose.columns import Columns, judge_columns
from bfsp.inputs.layout.propose.orientation import label_column, orientation
from bfsp.inputs.layout.propose.rows import by_cells, by_label, judge_rows, settle_rows


def propose_wide(table: Table, options: Options) -> Layout:
    jobs_only = _without(table, judge_rows(table, [], options, [by_label]))
    rows, doubts = orientation(jobs_only, options)
    if rows == "jobs":
        layout = _propose(table, jobs_only, options)
        return replace(layout, doubts=(*doubts, *layout.doubts))
    label = label_column(jobs_only)
    names = [] if label is None else table.columns[label]
    known = {fold(text) for name in names for text in (name, labels.split_unit(name)[0])}
    if options.columns and not known.issuperset(map(fold, options.columns)):
        jobs = find_columns(table, options.columns)
        label = None if label in jobs else label
        keep = [str(table.column_numbers[c]) for c in jobs]
        skip = [str(number) for number in table.column_numbers if str(number) not in keep]
        options = replace(options, columns=None, keep=tuple(keep), skip=tuple(skip))
    table = table.turned(label)
    verdicts = judge_rows(
        table, list(range(table.headed, table.width)), options, [by_label, by_cells]
    )
    layout = _propose(table, _without(table, verdicts), options)
    return replace(layout, form="machine", label_column=label, doubts=(*doubts, *layout.doubts))


def _without(table: Table, verdicts: dict[int, Verdict]) -> Table:
    gone = {row for row, verdict in verdicts.items() if not verdict.holds}
    return table.without_rows(gone) if len(gone) < table.height else table


def _propose(table: Table, likely_jobs: Table, options: Options) -> Layout:
    """Rows are judged by the columns of times, and those again by the rows that are jobs."""
    columns, verdicts, times = _times(likely_jobs, options)
    row_verdicts = judge_rows(table, times, options)
    if (jobs := _without(table, row_verdicts)).row_numbers != likely_jobs.row_numbers:
        columns, verdicts, times = _times(jobs, options)
    doubts = _settle_columns(jobs, verdicts, times)
    left_out, row_doubts = settle_rows(table, row_verdicts, options)
    times, notes = (
        (times, []) if options.columns or options.machines else _in_line_order(jobs, times)
    )

    units = facts.unit_columns(jobs, times)
    parts = facts.declared_parts(jobs, options)
    rest = [
        c for c in range(jobs.width) if c not in (*times, *units.values()) and any(jobs.columns[c])
    ]
    doubts += row_doubts
    quantity = facts.quantity_parts(jobs, rest, times, options, doubts)
    names = facts.names_column(
        jobs, [c for c in rest if c not in [p.index for p in quantity]], min(times)
    )
    if names is not None and "job" not in options.titles:
        parts.insert(0, Part(names, "job", verdicts[names].reasons if names in verdicts else ()))
        if not is_text(jobs.columns[names]) and columns.roles[names] is not Role.JOB:
            notes.append(f"{jobs.column_name(names)} was read as job numbers, not as times")
    parts += quantity + [
        Part(c, "times", verdicts[c].reasons, columns.names[c], columns.units[c], units.get(c))
        for c in times
    ]
    parts = facts.with_the_rest(
        jobs, parts, {c: v.reasons for c, v in verdicts.items()}, options, doubts
    )
    return Layout("job", tuple(parts), left_out, notes=tuple(notes), doubts=tuple(doubts))


def _times(table: Table, options: Options) -> tuple[Columns, dict[int, Verdict], list[int]]:
    columns = Columns(table)
    is_unnamed = not table.headed or len(columns.generic) == len(columns.rivals) == len(
        options.machines
    )
    is_named = any(fold(name) in map(fold, options.machines) for name in columns.names)
    if options.columns or (options.machines and (is_named or not is_unnamed)):
        flag = "--columns" if options.columns else "the line file's machines"
        times = find_columns(table, options.columns or options.machines, flag)
        first = times[0]
        if times[1:] and role_of(table.titles[first]) is Role.JOB and is_text(table.columns[first]):
            del times[0]
        return columns, dict.fromkeys(times, weigh([Evidence(CONFIRMS, ASKED)])), times
    taken = {declared(table, options, use) for use in options.titles}
    columns.numeric = [c for c in columns.numeric if c not in taken]
    columns.rivals = [c for c in columns.rivals if c not in taken]
    verdicts = judge_columns(columns)
    if times := [c for c, verdict in verdicts.items() if verdict.holds]:
        return columns, verdicts, times
    titles = listed([quoted(title) for title in table.titles if title])
    raise InputError(
        f"no column holds times; if one does, name it with --columns: {titles}".strip(": ")
    )


def _settle_columns(table: Table, verdicts: dict[int, Verdict], times: list[int]) -> list[str]:
    for column in times if table.headed and not table.flipped else ():
        if not table.titles[column] and verdicts[column].score < CONFIRMS:
            row, cell = next(item for item in enumerate(table.columns[column]) if item[1])
            raise InputError(
                f"{table.place(row, column)}: {quoted(cell)} is under no title: the row is "
                "longer than the header. Mend it, or name the columns of times with --columns"
            )
    doubts = []
    for group in in_doubt(verdicts):
        others = [c for c in times if c not in group]
        # If all are in doubt, they differ from each other.
        others = others or [c for c in times if verdicts[c].reasons != verdicts[group[0]].reasons]
        doubts += settle(
            {table.column_name(c): verdicts[c] for c in group},
            "a machine",
            if_so=columns_flag(table, sorted({*times, *group})),
            if_not=columns_flag(table, others) if others else "other columns",
        )
    return doubts


def _in_line_order(table: Table, times: list[int]) -> tuple[list[int], list[str]]:
    """The line's order is the columns', unless a program has sorted them into M1, M10, M2."""
    titles = [table.titles[c] for c in times]
    order = labels.order_by_number(titles)
    if not order or order == sorted(order):
        return times, []
    if titles == sorted(titles):
        return [times[k] for k in order], ["the machines were put in the order of their numbers"]
    names = listed([quoted(title) for title in titles])
    return times, [f"the line's order is the file's, not that of the numbers: {names}"]
