"""A workbook of tables that are set up for the printer, in which text stays text.

openpyxl writes all but the rows. It and XlsxWriter take many times as long over a plan's cells as
all else that a command does, so `rows_xml` writes those, a column at a time.
"""

import io
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from bfsp.basics.text import printable
from bfsp.outputs.charts import palette
from bfsp.outputs.exports.columns import DAY_FORMAT, SheetColumn, bulk
from bfsp.outputs.exports.rows_xml import ESCAPE, Look, cells_xml, rows_xml

_LONGEST_TITLE = 31
_NOT_IN_A_TITLE = re.compile(r"""[][:*?/\\'"]""")
_NO_ROWS = re.compile(r"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_DIMENSION = re.compile(r'(?<=<dimension ref=")[^"]*')
_FONT = "Calibri"
_LINE_POINTS = 15
_CAPTION_POINTS = 24
_HIGHEST_ROW = 409
_WIDEST_PORTRAIT = 95


class TableBook:
    def __init__(self) -> None:
        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])
        self._tables: list[tuple[Any, str, Iterable[str]]] = []
        self._style = cache(self._new_style)

    def free_title(self, name: str) -> str:
        """The name as Excel allows it for a sheet, and unlike the other sheets' in any case."""
        taken = {"history", *(title.casefold() for title in self._book.sheetnames)}
        stem = ESCAPE.sub("-", _NOT_IN_A_TITLE.sub("_", printable(name))).strip() or "Sheet"
        number = 1
        while True:
            suffix = f" ({number})" if number > 1 else ""
            # Excel counts UTF-16 units.
            units = stem.encode("utf-16-le")[: 2 * (_LONGEST_TITLE - len(suffix))]
            title = units.decode("utf-16-le", "ignore").rstrip() + suffix
            if title.casefold() not in taken:
                return title
            number += 1

    def add(
        self,
        title: str,
        columns: Sequence[SheetColumn],
        *,
        caption: str = "",
        ruled: bool = False,
        filtered: bool = False,
        red: Collection[int] = (),
        new_pages: Iterable[int] = (),
    ) -> None:
        """A `caption` stands above the headings, and both repeat on each printed page.

        A `ruled` table has a line under each row, and wraps its texts. `red` and `new_pages` name
        rows, from 0. No user's text goes into a page's header or footer, where `&` is a command.
        """
        sheet, top = self._book.create_sheet(title), 2 if caption else 1
        corner = f"{get_column_letter(len(columns))}{top + len(columns[0].cells)}"
        _set_up(sheet, columns, top)
        if filtered:
            sheet.auto_filter.ref = f"A{top}:{corner}"
        for row in new_pages:
            sheet.row_breaks.append(Break(id=top + row))

        def cells(values: Any, look: Look, red: Collection[int] = ()) -> list[str]:
            return cells_xml(values, look, red, self._style)

        rows = []
        if caption:
            rows.append(rows_xml(1, [cells([caption], Look("caption"))], {0: _CAPTION_POINTS}))
        headings = [column._replace(cells=[column.heading]) for column in columns]
        looks = [Look("heading", align=column.align, is_ruled=ruled) for column in columns]
        texts = [cells(column.cells, look) for column, look in zip(headings, looks, strict=True)]
        rows.append(rows_xml(top, texts, _heights(headings)))
        body = [cells(c.cells, Look("cell", c.number_format, c.align, ruled), red) for c in columns]
        rows.append(rows_xml(top + 1, body, _heights(columns) if ruled else {}))
        self._tables.append((sheet, f"A1:{corner}", rows))

    def to_bytes(self) -> bytes:
        frame, whole = io.BytesIO(), io.BytesIO()
        self._book.save(frame)
        tables = {sheet.path.lstrip("/"): table for sheet, *table in self._tables}
        with ZipFile(frame) as old, ZipFile(whole, "w", ZIP_DEFLATED, compresslevel=2) as new:
            for name in old.namelist():
                content = old.read(name)
                if name in tables:
                    extent, rows = tables[name]
                    head, tail = _NO_ROWS.split(_DIMENSION.sub(str(extent), content.decode()))
                    content = "".join([head, "<sheetData>", *rows, "</sheetData>", tail]).encode()
                new.writestr(name, content)
        return whole.getvalue()

    def _new_style(self, look: Look) -> int:
        cell: Any = Cell(self._book.worksheets[0], row=1, column=1)
        # Above its numbers, a heading is clear of the filter's button.
        indent = 2 if look.align == "right" else 1
        cell.quotePrefix = look.is_quoted
        if look.role == "caption":
            cell.font = Font(name=_FONT, size=14, bold=True)
        elif look.role == "heading":
            cell.font = Font(name=_FONT, size=11, bold=True)
            cell.alignment = Alignment(look.align, wrap_text=True, indent=indent)
            if look.is_ruled:
                cell.fill = PatternFill("solid", fgColor=palette.GRID[1:])
        else:
            cell.number_format = DAY_FORMAT if look.is_day else look.number_format
            if look.is_red:
                cell.font = Font(name=_FONT, size=11, color=palette.LATE[1:])
            if look.is_ruled:
                cell.border = Border(bottom=Side("thin", color=palette.RULE[1:]))
                cell.alignment = Alignment(look.align, "center", wrap_text=True, indent=indent)
            elif look.align == "left":
                cell.alignment = Alignment("left", indent=1)
        return int(cell.style_id)


def _set_up(sheet: Any, columns: Sequence[SheetColumn], heading_row: int) -> None:
    sheet.freeze_panes = f"A{heading_row + 1}"
    for number, column in enumerate(columns, 1):
        sheet.column_dimensions[get_column_letter(number)].width = column.width
    is_wide = sum(column.width for column in columns) > _WIDEST_PORTRAIT
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation = "landscape" if is_wide else "portrait"
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.page_margins.bottom, sheet.page_margins.footer = 0.7, 0.35
    sheet.print_title_rows = f"1:{heading_row}"
    sheet.HeaderFooter.oddFooter.left.text = "&A"
    sheet.HeaderFooter.oddFooter.right.text = "Page &P of &N"


def _heights(columns: Sequence[SheetColumn]) -> dict[int, int]:
    """Of the rows whose texts wrap. LibreOffice would print their lines over each other."""
    heights: dict[int, int] = {}
    for column in (column for column in columns if isinstance(column.cells, list)):
        room = column.width - 3
        lines = {
            text: len(textwrap.wrap(text, max(1, int(room * len(text) / bulk(text)))))
            for text in set(column.cells)
            if isinstance(text, str) and bulk(text) > room
        }
        for row, text in enumerate(column.cells if lines else ()):
            if (count := lines.get(text, 1)) > 1:
                heights[row] = max(heights.get(row, 0), min(_HIGHEST_ROW, _LINE_POINTS * count))
    return heights
