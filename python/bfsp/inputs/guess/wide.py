"""The layout of a table with one row for each job, of which nothing is declared."""

from collections.abc import Sequence
from dataclasses import replace

from bfsp.basics.doubts import Answer, Keywords
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_counts
from bfsp.inputs.cells.flags import column_items, columns_keyword, declared, rows_keywords
from bfsp.inputs.cells.formulas import times_keyword
from bfsp.inputs.cells.layout import ASKED, Inquiry, Layout, Part
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.guess import facts
from bfsp.inputs.guess.columns import judge_columns
from bfsp.inputs.guess.rows import by_cells, by_label, judge_rows, settle_rows, without
from bfsp.inputs.guess.weighing import Question, Weighing, in_doubt


def propose_wide(table: Table, inquiry: Inquiry) -> Layout:
    """Rows are judged by the columns of times, and those again by the rows that are jobs."""
    if table.flipped:
        first = judge_rows(
            table, [*range(table.headed, table.width)], inquiry, [by_label, by_cells]
        )
    else:
        first = judge_rows(table, [], inquiry, [by_label])
    likely_jobs = without(table, first)
    verdicts, times = _times(likely_jobs, inquiry.options)
    row_verdicts = judge_rows(table, times, inquiry)
    if (jobs := without(table, row_verdicts)).row_numbers != likely_jobs.row_numbers:
        verdicts, times = _times(jobs, inquiry.options)
    times = _settled(jobs, verdicts, times, inquiry)
    left_out = settle_rows(table, row_verdicts, inquiry, "a job")
    names, units = labels.names_and_units(jobs.titles)
    why = {c: verdict.reasons for c, verdict in verdicts.items()}
    parts = [Part(c, "times", why[c], names[c], units[c]) for c in times]
    layout = Layout("job", facts.with_facts(jobs, parts, why, inquiry), left_out)
    if not table.flipped:
        _skip_with_columns(table, left_out, inquiry)
    return layout


def _skip_with_columns(table: Table, left_out: Sequence[Part], inquiry: Inquiry) -> None:
    """Once the columns are named, no row is guessed, so an answer must name those rows too."""
    guessed = [p for p in left_out if not (ASKED in p.evidence or labels.is_sum(p.name))]
    if guessed:
        skip = rows_keywords([table.row_numbers[p.index] for p in guessed], inquiry.options)[1]
        for k, doubt in enumerate(inquiry.doubts):
            answers = (
                Answer(own.meaning, {**skip, **own.keywords}) if "columns" in own.keywords else own
                for own in doubt.answers
            )
            inquiry.doubts[k] = replace(doubt, answers=tuple(answers))


def _times(table: Table, options: Options) -> tuple[dict[int, Weighing], list[int]]:
    taken = {declared(table, options, use) for use in options.titles}
    verdicts = judge_columns(table, taken)
    if times := [c for c, verdict in verdicts.items() if verdict.holds]:
        return verdicts, times
    titles = listed([quoted(title) for title in table.titles if title]) or "its number"
    raise InputError(f"no column holds times; name one with --columns: {titles}")


def _settled(
    table: Table, verdicts: dict[int, Weighing], times: list[int], inquiry: Inquiry
) -> list[int]:
    """The route is the columns', unless a program has sorted them into M1, M10, M2."""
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
        if_so = times_keyword(table, sorted({*times, *group}))
        if_not: Keywords | str = columns_keyword(table, others) if others else "other columns"
        counts = (c for c in group if is_counts(table, c))
        as_count = (
            Answer("if it counts pieces", {"quantity": column_items(table, [c])[0]}) for c in counts
        )
        question = Question("column", "a machine", if_so, if_not, next(as_count, None))
        question.settle(inquiry, {table.column_name(c): verdicts[c] for c in group})
    titles = [table.titles[c] for c in times]
    if (route := labels.sorted_by_number(titles)) and route != sorted(route):
        if titles == sorted(titles):
            inquiry.notes.append("the route was taken from the machines' numbers")
            return [times[k] for k in route]
        names = listed([quoted(title) for title in titles])
        inquiry.notes.append(f"the route is the file's, not that of the numbers: {names}")
    return times
