"""A plan as CSV, with a row for each operation."""

from functools import cache
from itertools import chain
from typing import Any

from numpy.typing import NDArray

from bfsp.basics.text import csv_text, number_text, spreadsheet_text
from bfsp.outputs.tables import numbers, operation_table
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def render(result: Result, timetable: Timetable) -> bytes:
    table, as_text = operation_table(timetable), cache(spreadsheet_text)

    def labels(cells: NDArray[Any]) -> list[Any]:
        return [as_text(cell) if isinstance(cell, str) else cell for cell in cells.tolist()]

    columns = [
        *map(labels, table.labels.values()),
        *(map(number_text, numbers(result.instance, ticks)) for ticks in table.times.values()),
        *(moments.tolist() for moments in table.moments.values()),
        *map(labels, table.remarks.values()),
    ]
    text = csv_text(chain([chain(*table)], zip(*columns, strict=True)), line_end="\r\n")
    # Without a byte-order mark, Excel reads the file in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
