"""Solutions in a workbook, such as a saved schedule whose rows a planner has moved."""

from collections.abc import Mapping

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.formats.workbook import read_sheets
from bfsp.inputs.solutions import lists, stated
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Solution
from bfsp.instance import Instance


def from_workbook(data: bytes, instance: Instance, names: JobNames) -> Solution:
    """The order in the sheets that have a job column, or else that in the first sheet."""
    sheets = read_sheets(data, None)
    tables = {
        title: [line.cells for line in sheet.lines]
        for title, sheet in sheets.items()
        if sheet and sheet.lines
    }
    summary = [row for rows in tables.values() if stated.is_summary(rows) for row in rows]
    tables = {title: rows for title, rows in tables.items() if not stated.is_summary(rows)}
    titles = _with_job_column(tables, names)
    orders = [lists.from_rows(tables[title], instance, names) for title in titles or [*tables][:1]]
    for title, order in zip(titles[1:], orders[1:], strict=True):
        if [entry.job for entry in order.entries] != [entry.job for entry in orders[0].entries]:
            raise InputError(
                f"the sheets {quoted(titles[0])} and {quoted(title)} give different orders; "
                "delete or hide the one that is out of date"
            )
    solution = Solution(
        entries=orders[0].entries if orders else (),
        tables=tuple(table for order in orders for table in order.tables),
        records=tuple(table for order in orders for table in order.records),
        features=tuple(dict.fromkeys(name for order in orders for name in order.features)),
    )
    return stated.with_summary(solution, summary)


def _with_job_column(tables: Mapping[str, lists.Rows], names: JobNames) -> list[str]:
    found = {title: lists.heading_row(rows, names) for title, rows in tables.items()}
    heads = {title: tables[title][: at + 1] for title, at in found.items() if at is not None}
    if not any(stated.is_our_header(rows[-1]) for rows in heads.values()):
        return list(heads)
    # In our other sheets, "Job" below the headings is the name of a family or a machine.
    return [
        title
        for title, (*above, header) in heads.items()
        if stated.is_our_header(header) or all(sum(map(bool, row)) < 2 for row in above)
    ]
