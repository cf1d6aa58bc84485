"""A schedule as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from bfsp.basics.text import printable
from bfsp.inputs.solutions.solution import SUMMARY_HEADINGS
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

_SECONDS_IN_A_DAY = 86_400
_WIDEST_COLUMN = 60
_TEXT_COLUMNS = ("job", "machine", "family", *SUMMARY_HEADINGS)


def render(result: Result, timetable: Timetable) -> bytes:
    book, buffer = Workbook(write_only=True), io.BytesIO()
    try:
        _fill(book, result, timetable)
        book.save(buffer)
    except BaseException:
        for sheet in book.worksheets:
            _discard(sheet)
        raise
    return buffer.getvalue()


def _discard(sheet: Any) -> None:
    """openpyxl has no public way to give up on a sheet, which it streams to a temporary file.

    Left alone, the file keeps a full disk full, and the streams print tracebacks when collected.
    """
    for stream in (sheet._rows, sheet._writer):
        with suppress(Exception):
            stream.close()
    with suppress(Exception):
        sheet._writer.cleanup()


def _fill(book: Workbook, result: Result, timetable: Timetable) -> None:
    instance = result.instance
    time_format = None
    if instance.unit == "s":
        time_format = "[h]:mm:ss" if instance.scale == 1 else "[h]:mm:ss.000"
    names = {
        "job": instance.job_names,
        "machine": instance.machine_names,
        "family": instance.family_names,
    }

    def widths(headings: Iterable[str]) -> list[int]:
        return [_width([heading, *names.get(heading, ())]) for heading in headings]

    for title, table in (("Operations", timetable.operations()), ("Order", timetable.passages())):
        sheet = _Sheet(book, title, table.headings, widths(table.headings))
        for labels, times in table.rows:
            sheet.add(*labels, *sheet.times(times, time_format))
        sheet.finish()

    machines = timetable.machine_use()
    headings = ["machine", *machines[instance.machine_names[0]]]
    sheet = _Sheet(book, "Machines", headings, widths(headings))
    for name, shares in machines.items():
        sheet.add(name, *(sheet.number(share, "0.0%") for share in shares.values()))
    sheet.finish()

    sheet = _Sheet(book, "Summary", SUMMARY_HEADINGS, [18, 18, _WIDEST_COLUMN])
    sheet.add("Instance", instance.name, instance.reading)
    for fact in facts(result, timetable):
        sheet.add(*fact)
    for warning in instance.warnings:
        sheet.add("Warning", "", warning)


def _width(names: Iterable[str]) -> int:
    return min(_WIDEST_COLUMN, max(12, 4 + max(map(len, names))))


class _Sheet:
    def __init__(
        self, book: Workbook, title: str, header: Sequence[str], widths: Sequence[int]
    ) -> None:
        self._sheet = book.create_sheet(title)
        self._rows, self._columns = 0, len(header)
        self._sheet.freeze_panes = "A2"
        for column, width in enumerate(widths, 1):
            self._sheet.column_dimensions[get_column_letter(column)].width = width
        cells = [self._text(name) for name in header]
        for cell in cells:
            cell.font = Font(bold=True)
            if cell.value not in _TEXT_COLUMNS:
                # Above its numbers, and clear of the filter's button.
                cell.alignment = Alignment(horizontal="right", indent=2)
        self.add(*cells)

    def add(self, *values: Any) -> None:
        self._sheet.append([self._text(v) if isinstance(v, str) else v for v in values])
        self._rows += 1

    def finish(self) -> None:
        self._sheet.auto_filter.ref = f"A1:{get_column_letter(self._columns)}{self._rows}"

    def times(self, values: Iterable[float | None], duration_format: str | None) -> Iterable[Any]:
        if duration_format is None:
            return values
        return (
            None if value is None else self.number(value / _SECONDS_IN_A_DAY, duration_format)
            for value in values
        )

    def number(self, value: float, number_format: str) -> Any:
        cell = WriteOnlyCell(self._sheet)
        cell.value, cell.number_format = value, number_format
        return cell

    def _text(self, text: str) -> Any:
        cell = WriteOnlyCell(self._sheet, printable(text))
        if cell.data_type != "s":
            # openpyxl took it for a formula or an error. The prefix keeps it text when edited.
            cell.data_type, cell.quotePrefix = "s", True
        return cell
