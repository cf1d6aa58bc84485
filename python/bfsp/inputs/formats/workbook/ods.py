"""What calamine leaves out of an ods file."""

import re
from collections.abc import Iterator
from html import unescape

from bfsp.inputs.formats.workbook.extras import DAY, LAST_ROW, Extras, Mark, shown_unit
from bfsp.model.ticks import check_cell_count

_TABLE = re.compile(rb"<table:table(?=[\s>])([^<>]*+)>")
_PART = re.compile(rb"<table:(?:covered-)?table-(row|column|cell)(?=[\s>/])([^<>]*+)>")
_SHOWN = re.compile(rb"\s*<text:p(?:>((?:[^<]|<text:s/>){0,80})</text:p>)?")


class Ods:
    def __init__(self, xml: bytes) -> None:
        head, *pieces = _TABLE.split(xml)
        self._sheets = {}
        for attributes, table in zip(pieces[::2], pieces[1::2], strict=True):
            _check_repeats(table)
            self._sheets[_attribute(b"table:name", attributes)] = table
        self.counts_from_1904 = bool(re.search(rb'null-date [^<>]*value="1904-01-01', head))

    def extras(self, name: str, index: int, *, with_days: bool) -> Extras:
        extras, rows, cells, columns = Extras(), range(1, 1), range(1, 1), range(1, 1)
        for part in _PART.finditer(self._sheets.get(name, b"")):
            kind, attributes = part.groups()
            count = _count(b"-repeated", attributes)
            is_hidden = kind != b"cell" and re.search(rb'visibility="(filter|collapse)', attributes)
            if kind == b"column":
                columns = range(columns.stop, columns.stop + count)
                if is_hidden:
                    extras.hide_columns(columns.start, columns.stop - 1)
            elif kind == b"row":
                rows, cells = range(rows.stop, min(rows.stop + count, LAST_ROW + 1)), range(1, 1)
                extras.hidden_rows.update(rows if is_hidden else ())
            else:
                cells = range(cells.stop, cells.stop + count)
                if b"-spanned" in attributes:
                    bottom = rows.start + _count(b"rows-spanned", attributes) - 1
                    right = cells.start + _count(b"columns-spanned", attributes) - 1
                    extras.merge(rows.start, bottom, cells.start, right)
                if b"value-type" in attributes or b"table:formula" in attributes:
                    extras.marks += _marks(rows, cells, part)
        return extras


def _attribute(name: bytes, attributes: bytes) -> str:
    found = re.search(name + rb'="([^"]*)"', attributes)
    return unescape(found[1].decode(errors="replace")) if found else ""


def _count(name: bytes, attributes: bytes) -> int:
    digits = _attribute(name, attributes) if name in attributes else ""
    return int(digits[:12]) if digits.isdecimal() else 1


def _marks(rows: range, columns: range, part: re.Match[bytes]) -> Iterator[Mark]:
    """A cell holds the text that it shows, and so its unit."""
    attributes, paragraph = part[2], _SHOWN.match(part.string, part.end())
    shown = (paragraph[1] or b"") if paragraph else b""
    text, unit = "", ""
    if b'value-type="error"' in attributes or (shown[:1] == b"#" and b"formula=" in attributes):
        text = unescape(shown.decode(errors="replace")) or "#VALUE!"
    elif b"value-type" not in attributes and not paragraph:
        text = "=" + _attribute(b"table:formula", attributes).partition("=")[2]
    elif re.search(rb'date-value="(18|190)', attributes):
        unit = DAY
    elif b'value-type="percentage"' in attributes or b'value-type="float"' in attributes:
        suffix = re.fullmatch(rb"[-\d.,' \xc2\xa0]*\d(\D+)", shown.replace(b"<text:s/>", b" "))
        unit = shown_unit(unescape(suffix[1].decode(errors="replace"))) if suffix else ""
    if text or unit:
        yield from (Mark(row, column, text, unit) for row in rows for column in columns)


def _check_repeats(table: bytes) -> None:
    """A few bytes can stand for any number of rows and cells."""
    rows = width = 0
    for row in table.split(b"<table:table-row")[1:]:
        repeats = re.match(rb'[^>]*rows-repeated="(\d{1,12})"', row)
        rows += int(repeats[1]) if repeats else 1
        if (last := max(row.rfind(b"value-type"), row.rfind(b"table:formula"))) >= 0:
            filled = row[: row.find(b">", last)]
            more = sum(map(int, re.findall(rb'columns-repeated="(\d{1,12})"', filled)))
            width = max(width, more + filled.count(b"<table:table-cell"))
            check_cell_count(rows * width)
