"""What an xlsx file says beside its values: formulas, errors, units in formats, hidden cells."""

import html
import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from bfsp.inputs.cells.labels import unit_named
from bfsp.model.ticks import check_cell_count

_CELL = re.compile(rb"<(?:\w+:)?c ([^<>]*+)(?<!/)>((?:(?!</?(?:\w+:)?c[ >]).)*+)", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f\b[^<>]*+>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)\b[^<>]*+>([^<]+)")
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,7})(\d{1,12})""")
_FAR = re.compile(rb""" r=["'](?:[A-Z]{3}|[A-Z]{0,2}+\d{5})""")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^<>]{0,300}hidden="(?:1|true)"[^<>]{0,300})')
_AGGREGATE = re.compile(r"(?i)(ROUND\()?(SUM|SUBTOTAL|SUMPRODUCT|AVERAGE|MAX|MIN|COUNTA?)\([^!]*:")
# The built-in formats for times of day in Chinese, Japanese and Korean.
_CLOCK_FORMATS = {"32", "33"}
LAST_ROW = 2**20


class Mark(NamedTuple):
    row: int
    column: int
    """Both count from 1."""
    text: str
    """What stands in place of a value: an error, or a formula that was never computed."""
    unit: str
    """What its number format shows it in: a unit of time, "%", ":" for a clock, "?" for others."""
    is_aggregate: bool


def _elements(xml: bytes, name: str) -> list[Element]:
    return fromstring(xml).findall(f".//{{*}}{name}") if xml else []


def link_targets(xml: bytes) -> dict[str | None, str]:
    links = _elements(xml, "Relationship")
    return {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}


def sheet_parts(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The XML of each sheet, by the sheet's name."""
    targets = link_targets(parts.get("xl/_rels/workbook.xml.rels", b""))
    return {
        sheet.get("name", ""): parts.get(posixpath.normpath(targets.get(link, "")).lstrip("/"), b"")
        for sheet in _elements(parts.get("xl/workbook.xml", b""), "sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def style_units(styles: bytes) -> dict[bytes, str]:
    """By the number of a style, the unit that its format shows, as 0.0" h" does."""
    units = {"9": "%", "10": "%"} | dict.fromkeys(_CLOCK_FORMATS, ":")
    for custom in _elements(styles, "numFmt"):
        code = custom.get("formatCode", "").partition(";")[0]
        shown = re.fullmatch(r'[0#,.?]+_?\\? ?((?:"[^"]*"|\\.| )+|%)', code)
        word = re.sub(r'["\\]', "", shown[1]).strip() if shown else ""
        other = "?" if word or re.search(r"\[\$[^-]|[€£¥]|^\W*\$", code) else ""
        units[custom.get("numFmtId", "")] = word if word == "%" else unit_named(word) or other
    formats = (xf for group in _elements(styles, "cellXfs") for xf in group)
    found = {b"%d" % k: units.get(xf.get("numFmtId", ""), "") for k, xf in enumerate(formats)}
    return {style: unit for style, unit in found.items() if unit}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def check_extent(xml: bytes) -> None:
    """The reader sets memory aside for the whole rectangle up to the farthest cell."""
    if not _FAR.search(xml):
        return
    places = [place for cell in _CELL.finditer(xml) if (place := _PLACE.search(cell[1]))]
    rows = max((int(place[2]) for place in places), default=0)
    rows = max([rows, *map(int, re.findall(rb'row r="(\d{8,12})', xml))])
    if rows > LAST_ROW:
        raise ValueError(f"it has more than {LAST_ROW:,} rows")
    check_cell_count(rows * max(map(_column_number, {place[1] for place in places}), default=0))


def hidden(xml: bytes) -> tuple[set[int], set[int]]:
    """The numbers of the hidden or filtered rows, and of the hidden columns."""
    rows, columns = set[int](), set[int]()
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = [int(n) for n in re.findall(rb'\b(?:r|min|max)="(\d{1,7})"', attributes)]
        if numbers and kind == b"row":
            rows.add(numbers[0])
        elif numbers:
            columns.update(range(min(numbers), min(max(numbers), min(numbers) + 1000) + 1))
    return rows, columns


def marks(xml: bytes, units: dict[bytes, str]) -> Iterator[Mark]:
    signs = [b"<f>", b"<f ", b":f>", b't="e"', *(b's="%b"' % style for style in units)]
    if len(signs) < 20 and not any(sign in xml for sign in signs):
        return
    shared: dict[bytes, str] = {}
    for attributes, content in _CELL.findall(xml):
        style = re.search(rb'\bs="(\d+)"', attributes) if units else None
        unit, formula = units.get(style[1], "") if style else "", _FORMULA.search(content)
        is_error = b't="e"' in attributes
        if not (unit or formula or is_error) or not (place := _PLACE.search(attributes)):
            continue
        written = html.unescape(formula[1].decode(errors="replace")).strip() if formula else ""
        if formula and (group := re.search(rb'\bsi="(\d+)"', formula[0])):
            written = shared.setdefault(group[1], written)
        value, text = _VALUE.search(content), ""
        if is_error:
            text = value[1].decode(errors="replace") if value else "#VALUE!"
        # An empty text is also what a computed formula such as =IF(A1, 5, "") leaves.
        elif formula and not value and '""' not in written:
            text = f"={written}"
        is_aggregate = bool(_AGGREGATE.match(written))
        yield Mark(int(place[2]), _column_number(place[1]), text, unit, is_aggregate)
