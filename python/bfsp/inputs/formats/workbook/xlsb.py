"""What calamine leaves out of an xlsb file. The records are those of [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from

from bfsp.inputs.formats.workbook.extras import (
    BUILT_IN_FORMATS,
    ERRORS,
    Extras,
    Mark,
    format_unit,
    wanted_units,
)
from bfsp.inputs.formats.workbook.xlsx import link_targets

_PROPERTIES, _SHEET, _FORMAT, _STYLE, _CELL_STYLES = 153, 156, 44, 47, 617
_ROW, _COLUMNS, _MERGED = 0, 60, 176
_NUMBERS, _ERRORS = (2, 5, 9), (3, 11)


class Xlsb:
    def __init__(self, parts: dict[str, bytes]) -> None:
        book = list(_records(parts["xl/workbook.bin"]))
        targets = link_targets(parts.get("xl/_rels/workbook.bin.rels", b""))
        links = [_text(body, 8) for kind, body in book if kind == _SHEET]
        self._sheets = [parts.get(targets.get(link, ""), b"") for link in links]
        self.counts_from_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in book)
        formats, styles = dict(BUILT_IN_FORMATS), list[int]()
        for kind, body in _records(parts.get("xl/styles.bin", b"")):
            if kind == _FORMAT:
                formats[unpack_from("<H", body)[0]] = format_unit(_text(body, 2))
            elif kind == _CELL_STYLES:
                styles.clear()
            elif kind == _STYLE:
                styles.append(unpack_from("<H", body, 2)[0])
        self._units = {k: formats.get(number, "") for k, number in enumerate(styles)}

    def extras(self, name: str, index: int, *, with_days: bool) -> Extras:
        extras, units, row = Extras(), wanted_units(self._units, with_days=with_days), 0
        for kind, body in _records(self._sheets[index]):
            if kind == _ROW:
                row = unpack_from("<I", body)[0] + 1
                extras.hidden_rows.update([row] if body[11] & 0x10 else ())
            elif kind == _COLUMNS and body[16] & 1:
                extras.hide_columns(*(number + 1 for number in unpack_from("<II", body)))
            elif kind == _MERGED:
                extras.merge(*(edge + 1 for edge in unpack_from("<4I", body)))
            elif kind in _ERRORS:
                column = unpack_from("<I", body)[0]
                extras.marks.append(Mark(row, column + 1, ERRORS.get(body[8], "#NUM!")))
            elif kind in _NUMBERS and units:
                column, style = unpack_from("<IH", body)
                if style in units:
                    extras.marks.append(Mark(row, column + 1, unit=units[style]))
        return extras


def _text(body: bytes, at: int) -> str:
    size = 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : at + 4 + size].decode("utf-16-le", errors="replace")


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A record's kind and size are written in groups of 7 bits."""
    at = 0
    while at + 1 < len(data):
        kind, size = data[at], data[at + 1]
        if kind < 128 and size < 128:
            at += 2
        else:
            (kind, at) = _number(data, at)
            (size, at) = _number(data, at)
        yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    count = next((k for k, byte in enumerate(data[at : at + 4], 1) if byte < 128), 4)
    return sum((byte & 127) << 7 * k for k, byte in enumerate(data[at : at + count])), at + count
