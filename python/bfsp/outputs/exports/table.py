"""A schedule as CSV, with a row for each operation."""

from functools import cache
from itertools import chain

from bfsp.basics.text import csv_text, number_text, spreadsheet_text
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def render(result: Result, timetable: Timetable) -> bytes:
    table, text_cell = timetable.operations(), cache(spreadsheet_text)
    rows = (
        (
            *(text_cell(c) if isinstance(c, str) else c for c in labels),
            *map(number_text, times),
            *moments,
        )
        for labels, times, moments in table.rows
    )
    text = csv_text(chain([table.headings], rows), line_end="\r\n")
    # Without a byte-order mark, Excel reads the file in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
