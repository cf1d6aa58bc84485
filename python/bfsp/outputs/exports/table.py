"""A schedule as CSV, with a row for each operation."""

from functools import cache
from itertools import chain

from bfsp.basics.text import csv_text, number_text, spreadsheet_text
from bfsp.outputs.timetable import Operation, Timetable
from bfsp.result import Result


def render(result: Result, timetable: Timetable) -> bytes:
    cell = cache(spreadsheet_text)
    rows = (
        (position, cell(job), cell(machine), *map(number_text, times))
        for position, job, machine, *times in timetable.operations()
    )
    text = csv_text(chain([Operation._fields], rows), line_end="\r\n")
    # Without a byte-order mark, Excel reads the file in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
