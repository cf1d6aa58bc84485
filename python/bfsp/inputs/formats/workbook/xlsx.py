"""What calamine leaves out of an xlsx file."""

import html
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from bfsp.inputs.formats.workbook.extras import (
    BUILT_IN_FORMATS,
    LAST_ROW,
    Extras,
    Mark,
    format_unit,
    wanted_units,
)
from bfsp.model.ticks import check_cell_count

_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*+)(?<!/)>((?:(?!</?(?:\w+:)?c[ >]).)*+)", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*+>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^<>]*+>([^<]*)")
_PLACE = re.compile(rb'\br="([A-Z]{0,7})(\d{1,12})')
_TAG = re.compile(rb"<((?:\w+:)?(c|row))(?=[\s/>])([^<>]*+)>")
_UNPLACED = re.compile(rb'<(?:\w+:)?(?:c|row)(?! r=")[\s/>]')
_FAR = re.compile(rb' r="(?:[A-Z]{3}|[A-Z]{0,2}+\d{5})')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^<>]{0,300}hidden="(?:1|true)"[^<>]{0,300})')
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_AGGREGATE = re.compile(r"(?i)(ROUND\()?(SUM|SUBTOTAL|SUMPRODUCT|AVERAGE|MAX|MIN|COUNTA?)\([^!]*:")


class Xlsx:
    def __init__(self, parts: dict[str, bytes]) -> None:
        book = parts.get("xl/workbook.xml", b"")
        targets = link_targets(parts.get("xl/_rels/workbook.xml.rels", b""))
        self._sheets = {
            sheet.get("name", ""): parts.get(targets.get(link, ""), b"")
            for sheet in _elements(book, "sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        self._units = _style_units(parts.get("xl/styles.xml", b""))
        self._is_uncomputed = _is_set(book, "calcPr", "fullCalcOnLoad")
        self.counts_from_1904 = _is_set(book, "workbookPr", "date1904")

    def check_extent(self, name: str) -> None:
        """calamine sets memory aside for the whole rectangle up to the farthest cell."""
        xml = self._sheets[name] = _with_places(self._sheets.get(name, b""))
        if not _FAR.search(xml):
            return
        places = [place for cell in _CELL.finditer(xml) if (place := _PLACE.search(cell[1]))]
        rows = max((int(place[2]) for place in places), default=0)
        rows = max([rows, *map(int, re.findall(rb'row r="(\d{8,12})', xml))])
        if rows > LAST_ROW:
            raise ValueError(f"it has more than {LAST_ROW:,} rows")
        check_cell_count(rows * max(map(_column_number, {place[1] for place in places}), default=0))

    def extras(self, name: str, index: int, *, with_days: bool) -> Extras:
        xml, units = self._sheets[name], wanted_units(self._units, with_days=with_days)
        extras = Extras(list(_marks(xml, units, is_uncomputed=self._is_uncomputed)))
        for left, top, right, bottom in _MERGED.findall(xml):
            extras.merge(int(top), int(bottom), _column_number(left), _column_number(right))
        for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
            numbers = [int(n) for n in re.findall(rb'\b(?:r|min|max)="(\d{1,7})"', attributes)]
            if numbers and kind == b"row":
                extras.hidden_rows.add(numbers[0])
            elif numbers:
                extras.hide_columns(min(numbers), min(max(numbers), min(numbers) + 1000))
        return extras


def _elements(xml: bytes, name: str) -> list[Element]:
    return fromstring(xml).findall(f".//{{*}}{name}") if xml else []


def _is_set(xml: bytes, element: str, attribute: str) -> bool:
    return any(found.get(attribute) in ("1", "true") for found in _elements(xml, element))


def link_targets(xml: bytes) -> dict[str | None, str]:
    """The name of the part that each of the workbook's links leads to."""
    return {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _elements(xml, "Relationship")
    }


def _style_units(styles: bytes) -> dict[int, str]:
    units = {str(number): unit for number, unit in BUILT_IN_FORMATS.items()} | {
        custom.get("numFmtId", ""): format_unit(custom.get("formatCode", ""))
        for custom in _elements(styles, "numFmt")
    }
    formats = (xf for group in _elements(styles, "cellXfs") for xf in group)
    return {k: units.get(xf.get("numFmtId", ""), "") for k, xf in enumerate(formats)}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _column_letters(number: int) -> bytes:
    rest, letter = divmod(number - 1, 26)
    return _column_letters(rest) + bytes([65 + letter]) if number > 0 else b""


def _with_places(xml: bytes) -> bytes:
    """A row or a cell need not say where it is: then it follows the one before."""
    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = tag[3].replace(b"'", b'"')
        own = _PLACE.search(attributes)
        if tag[2] == b"row":
            row, column = int(own[2]) if own else row + 1, 0
        else:
            column = _column_number(own[1]) if own else column + 1
        place = b"" if own else b' r="%b%d"' % (_column_letters(column), row)
        return b"<%b%b %b>" % (tag[1], place, attributes.lstrip())

    return _TAG.sub(placed, xml) if _UNPLACED.search(xml) else xml


def _marks(xml: bytes, units: dict[int, str], *, is_uncomputed: bool) -> Iterator[Mark]:
    """A program that can't compute formulas stores nothing or 0 for them, and asks Excel to."""
    signs = [b"<f>", b"<f ", b":f>", b":f ", b't="e"', *(b's="%d"' % style for style in units)]
    if len(signs) < 20 and not any(sign in xml for sign in signs):
        return
    shared: dict[bytes, str] = {}
    zeros, computed = list[Mark](), set[int]()
    for attributes, content in _CELL.findall(xml):
        style = re.search(rb'\bs="(\d{1,9})"', attributes) if units else None
        unit, formula = units.get(int(style[1]), "") if style else "", _FORMULA.search(content)
        is_error = b't="e"' in attributes
        if not (unit or formula or is_error) or not (place := _PLACE.search(attributes)):
            continue
        written = html.unescape(formula[1].decode(errors="replace")).strip() if formula else ""
        if formula and (group := re.search(rb'\bsi="(\d+)"', formula[0])):
            written = shared.setdefault(group[1], written)
        stored = _VALUE.search(content)
        value = stored[1].decode(errors="replace").strip() if stored else ""
        is_aggregate = bool(_AGGREGATE.match(written))
        mark = Mark(int(place[2]), _column_number(place[1]), "", unit, is_aggregate)
        is_text = stored and re.search(rb't="(str|inlineStr)"', attributes) and not is_uncomputed
        if is_error:
            yield mark._replace(text=value or "#VALUE!")
        elif formula and not value and not is_text:
            yield mark._replace(text=f"={written}")
        elif formula and value == "0" and is_uncomputed:
            zeros.append(mark._replace(text=f"={written}"))
        else:
            if formula:
                computed.add(mark.column)
            yield mark
    yield from (zero._replace(text="") if zero.column in computed else zero for zero in zeros)
