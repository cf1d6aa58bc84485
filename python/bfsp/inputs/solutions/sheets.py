"""Solutions in a workbook, such as a saved plan whose rows a planner has moved."""

from collections.abc import Mapping
from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.formats.workbook import read_sheets
from bfsp.inputs.solutions import lists
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import SUMMARY_HEADINGS, Solution
from bfsp.inputs.solutions.table import RUNNING, Rows, StatedTable, is_our_header, stated_time
from bfsp.instance import Instance
from bfsp.model.objectives import Objective

# "Late orders" alone is a plain count, which the summary gives whatever the objective.
_FIGURES: dict[str, Objective] = {
    "Makespan": "makespan",
    "Flow time": "flowtime",
    "Tardiness": "tardiness",
    "Number of late orders": "late_orders",
    "Weight of late orders": "late_orders",
}


def from_workbook(data: bytes, instance: Instance, names: JobNames, *, by_times: bool) -> Solution:
    """The plan in the sheets that have a job column, or else that in the first sheet."""
    sheets = {
        title: [line.cells for line in sheet.lines]
        for title, sheet in read_sheets(data, None).items()
        if sheet and sheet.lines
    }
    summaries = [title for title, rows in sheets.items() if tuple(rows[0]) == SUMMARY_HEADINGS]
    figures = _figures([row for title in summaries for row in sheets.pop(title)])
    timed = [title for title, rows in sheets.items() if lists.operations_row(rows) is not None]
    if timed and (by_times or RUNNING in sheets[timed[0]][0]):
        solution = _by_times(sheets, timed, instance, names)
    else:
        solution = _by_rows(sheets, instance, names, by_times)
    objective, value = next(iter(figures.items()), (None, None))
    solution = replace(solution, is_filled_in=any(map(_is_filled_in, sheets.values())))
    return replace(solution, objective=objective, value=value, makespan=figures.get("makespan"))


def _is_filled_in(rows: Rows) -> bool:
    """A dispatch list has its titles below a caption."""
    titles = [title.partition(" (")[0] for row in rows[1:2] for title in row]
    at = titles.index("finished") if "started" in titles and "finished" in titles else None
    return at is not None and any(any(row[at : at + 1]) for row in rows[2:])


def _by_times(
    sheets: Mapping[str, Rows], timed: list[str], instance: Instance, names: JobNames
) -> Solution:
    if len(timed) > 1:
        raise InputError(
            f"the sheets {quoted(timed[0])} and {quoted(timed[1])} both hold operations; put them "
            "on one sheet, or delete or hide the one that is out of date"
        )
    solution = lists.from_rows(sheets[timed[0]], instance, names, by_times=True)
    others = [rows for title, rows in sheets.items() if title != timed[0]]
    tables = [StatedTable.of_rows(rows[0], rows[1:]) for rows in others if is_our_header(rows[0])]
    return replace(solution, tables=(*solution.tables, *tables))


def _by_rows(
    sheets: Mapping[str, Rows], instance: Instance, names: JobNames, by_times: bool
) -> Solution:
    titles = _with_job_column(sheets, names) or [*sheets][:1]
    plans = [lists.from_rows(sheets[title], instance, names, by_times=by_times) for title in titles]
    for title, plan in zip(titles[1:], plans[1:], strict=True):
        if [entry.job for entry in plan.entries] != [entry.job for entry in plans[0].entries]:
            raise InputError(
                f"the sheets {quoted(titles[0])} and {quoted(title)} give different sequences; "
                "delete or hide the one that is out of date"
            )
    return Solution(
        entries=plans[0].entries if plans else (),
        tables=tuple(table for plan in plans for table in plan.tables),
        features=tuple(dict.fromkeys(name for plan in plans for name in plan.features)),
    )


def _with_job_column(sheets: Mapping[str, Rows], names: JobNames) -> list[str]:
    found = {title: lists.heading_row(rows, names) for title, rows in sheets.items()}
    heads = {title: sheets[title][: at + 1] for title, at in found.items() if at is not None}
    if not any(is_our_header(rows[-1]) for rows in heads.values()):
        return list(heads)
    # In our other sheets, "Job" below the headings is the name of a family or a machine.
    return [
        title
        for title, (*above, header) in heads.items()
        if is_our_header(header) or all(sum(map(bool, row)) < 2 for row in above)
    ]


def _figures(summary: Rows) -> dict[Objective, float]:
    """The objective's value comes first."""
    figures: dict[Objective, float] = {}
    for label, text, *_ in ([*row, "", ""] for row in summary):
        if label in _FIGURES and text:
            # A unit may follow.
            if (figure := stated_time(text.partition(" ")[0])) is None:
                raise InputError(f"the summary's {label.lower()} is {quoted(text)}, not a number")
            figures[_FIGURES[label]] = figure
    return figures
