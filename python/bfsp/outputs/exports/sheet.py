"""One table in a workbook: typed cells in which text stays text, set up for the printer."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from copy import copy
from datetime import date, datetime
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from bfsp.basics.text import printable
from bfsp.model.dates import clock_text
from bfsp.outputs.charts import palette

WIDEST_COLUMN = 60
_LONGEST_TITLE = 31
_NOT_IN_A_TITLE = re.compile(r"""[][:*?/\\'"]""")
_DAY_FORMAT = "ddd yyyy-mm-dd"
_FIRST_YEAR = 1900
_FONT = "Calibri"
_LINE_POINTS = 15
_HIGHEST_ROW = 409


class Column(NamedTuple):
    heading: str
    width: float = 12
    number_format: str = "General"
    align: str = "right"


def text_column(heading: str, texts: Iterable[str], widest: int = WIDEST_COLUMN) -> Column:
    """Wide enough for its texts, of which the longest wrap."""
    longest = max(map(_bulk, texts), default=0)
    return Column(heading, min(widest, 4 + max(8, len(heading), longest)), align="left")


def _bulk(text: str) -> int:
    """Roughly the width: the scripts with wide characters take more bytes."""
    return (len(text) + len(text.encode(errors="replace"))) // 2


def number_column(heading: str, number_format: str = "General") -> Column:
    """A long heading takes two lines."""
    longest = max(map(len, textwrap.wrap(heading, 14, break_long_words=False)))
    return Column(heading, max(12, longest + 4), number_format)


def clock_column(heading: str, *, seconds: bool, brief: bool) -> Column:
    """A `brief` one shows only the weekday of each date."""
    day, width = ("ddd", 14) if brief else (_DAY_FORMAT, 23)
    time = "hh:mm:ss" if seconds else "hh:mm"
    return Column(heading, max(width + 3 * seconds, len(heading) + 3), f"{day} {time}", "left")


def free_title(book: Workbook, name: str) -> str:
    """The name as Excel allows it for a sheet, and unlike the other sheets' in any case."""
    taken = {"history", *(title.casefold() for title in book.sheetnames)}
    stem, number = _NOT_IN_A_TITLE.sub("_", printable(name)).strip() or "Sheet", 1
    while True:
        suffix = f" ({number})" * (number > 1)
        # Excel counts UTF-16 units.
        units = stem.encode("utf-16-le")[: 2 * (_LONGEST_TITLE - len(suffix))]
        title = units.decode("utf-16-le", "ignore").rstrip() + suffix
        if title.casefold() not in taken:
            return title
        number += 1


class Sheet:
    """A `caption` stands above the headings, and a `ruled` table has a line under each row.

    Both rows repeat on each printed page. No user's text goes into the page's header or footer,
    where `&` begins a command.
    """

    def __init__(
        self,
        book: Workbook,
        title: str,
        columns: Sequence[Column],
        *,
        caption: str = "",
        ruled: bool = False,
    ) -> None:
        sheet = self._sheet = book.create_sheet(title)
        self._columns, self._is_ruled, self._rows = columns, ruled, 0
        self._styles: dict[tuple[object, ...], Any] = {}
        self._heading_row = 2 if caption else 1
        sheet.freeze_panes = f"A{self._heading_row + 1}"
        for number, column in enumerate(columns, 1):
            sheet.column_dimensions[get_column_letter(number)].width = column.width
        self._set_up_page()
        if caption:
            cell = self._cell(caption)
            cell.font = Font(name=_FONT, size=14, bold=True)
            sheet.row_dimensions[1].height = 24
            self._append([cell])
        self._make_room([column.heading for column in columns])
        self._append(list(map(self._heading, columns)))

    def add(self, *values: Any, is_late: bool = False) -> None:
        if self._is_ruled:
            self._make_room(values)
        pairs = zip(values, self._columns, strict=True)
        self._append([self._styled(value, column, is_late) for value, column in pairs])

    def break_page(self) -> None:
        self._sheet.row_breaks.append(Break(id=self._rows))

    def add_filter(self) -> None:
        last = f"{get_column_letter(len(self._columns))}{self._rows}"
        self._sheet.auto_filter.ref = f"A{self._heading_row}:{last}"

    def _append(self, cells: list[Any]) -> None:
        self._sheet.append(cells)
        self._rows += 1

    def _make_room(self, values: Sequence[Any]) -> None:
        """For the next row's texts to wrap. LibreOffice would print them over each other."""
        lines = [
            len(textwrap.wrap(text, max(1, int((column.width - 3) * len(text) / _bulk(text)))))
            for text, column in zip(values, self._columns, strict=True)
            if isinstance(text, str) and _bulk(text) > column.width - 3
        ]
        if max(lines, default=1) > 1:
            height = min(_HIGHEST_ROW, _LINE_POINTS * max(lines))
            self._sheet.row_dimensions[self._rows + 1].height = height

    def _set_up_page(self) -> None:
        sheet, is_wide = self._sheet, sum(column.width for column in self._columns) > 95
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation = "landscape" if is_wide else "portrait"
        sheet.page_setup.fitToHeight = 0
        sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
        sheet.page_margins.bottom, sheet.page_margins.footer = 0.7, 0.35
        sheet.print_title_rows = f"1:{self._heading_row}"
        sheet.HeaderFooter.oddFooter.left.text = "&A"
        sheet.HeaderFooter.oddFooter.right.text = "Page &P of &N"

    def _heading(self, column: Column) -> Any:
        cell = self._cell(column.heading)
        cell.font = Font(name=_FONT, size=11, bold=True)
        # Above its numbers, and clear of the filter's button.
        indent = 2 if column.align == "right" else 1
        cell.alignment = Alignment(column.align, wrap_text=True, indent=indent)
        if self._is_ruled:
            cell.fill = PatternFill("solid", fgColor=palette.GRID[1:])
        return cell

    def _styled(self, value: Any, column: Column, is_late: bool) -> Any:
        if isinstance(value, date) and value.year < _FIRST_YEAR:
            value = clock_text(value)
        is_bare = column.number_format == "General" and not (self._is_ruled or is_late)
        if is_bare and not isinstance(value, str):
            return value
        cell = self._cell(value)
        is_day = isinstance(value, date) and not isinstance(value, datetime)
        # openpyxl looks each part of a style up slowly, so that is done once for each kind of cell.
        key = (column, is_late, is_day, cell.has_style and cell.quotePrefix)
        if key in self._styles:
            cell._style = copy(self._styles[key])
            return cell
        cell.number_format = _DAY_FORMAT if is_day else column.number_format
        if is_late:
            cell.font = Font(name=_FONT, size=11, color=palette.LATE[1:])
        if self._is_ruled:
            cell.border = Border(bottom=Side("thin", color=palette.RULE[1:]))
            indent = 2 if column.align == "right" else 1
            cell.alignment = Alignment(column.align, "center", wrap_text=True, indent=indent)
        elif column.align == "left":
            cell.alignment = Alignment("left", indent=1)
        self._styles[key] = copy(cell._style)
        return cell

    def _cell(self, value: Any) -> Any:
        is_text = isinstance(value, str)
        cell = WriteOnlyCell(self._sheet, printable(value) or None if is_text else value)
        if is_text and value and cell.data_type != "s":
            # openpyxl took it for a formula or an error. The prefix keeps it text when edited.
            cell.data_type, cell.quotePrefix = "s", True
        return cell
