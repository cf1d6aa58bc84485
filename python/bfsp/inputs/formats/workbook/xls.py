"""What calamine leaves out of an xls file. The records are those of [MS-XLS]."""

import io
from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from bfsp.inputs.formats.workbook.extras import (
    BUILT_IN_FORMATS,
    ERRORS,
    Extras,
    Mark,
    format_unit,
    wanted_units,
)

_END, _DATE_1904, _SHEET, _FORMAT, _STYLE = 0x0A, 0x22, 0x85, 0x41E, 0xE0
_ROW, _COLUMNS, _MERGED = 0x208, 0x7D, 0xE5
_FORMULA, _BOOL_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x06, 0x205, 0x203, 0x27E, 0xBD


class Xls:
    def __init__(self, data: bytes) -> None:
        from olefile import OleFileIO  # type: ignore[import-untyped]

        with OleFileIO(io.BytesIO(data)) as file:
            is_unicode = file.exists("Workbook")
            self._stream = file.openstream("Workbook" if is_unicode else "Book").read()
        formats, styles = dict(BUILT_IN_FORMATS), []
        self._starts, self.counts_from_1904 = [], False
        for kind, body in self._records(0):
            if kind == _SHEET:
                self._starts.append(unpack_from("<I", body)[0])
            elif kind == _DATE_1904:
                self.counts_from_1904 = bool(body[0])
            elif kind == _STYLE:
                styles.append(unpack_from("<H", body, 2)[0])
            elif kind == _FORMAT:
                encoding = "utf-16-le" if is_unicode and body[4] & 1 else "latin-1"
                code = body[5 if is_unicode else 3 :].decode(encoding, errors="replace")
                formats[unpack_from("<H", body)[0]] = format_unit(code)
        self._units = {k: formats.get(number, "") for k, number in enumerate(styles)}

    def extras(self, name: str, index: int, *, with_days: bool) -> Extras:
        extras, units = Extras(), wanted_units(self._units, with_days=with_days)
        for kind, body in self._records(self._starts[index]):
            if kind == _ROW and body[12] & 0x20:
                extras.hidden_rows.add(unpack_from("<H", body)[0] + 1)
            elif kind == _COLUMNS and body[8] & 1:
                extras.hide_columns(*(number + 1 for number in unpack_from("<HH", body)))
            elif kind == _MERGED:
                for edges in iter_unpack("<4H", body[2:]):
                    extras.merge(*(edge + 1 for edge in edges))
            elif kind in (_FORMULA, _BOOL_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS):
                extras.marks += _marks(kind, body, units)
        return extras

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """Up to the first that ends a part."""
        while at + 4 <= len(self._stream):
            kind, size = unpack_from("<HH", self._stream, at)
            if kind == _END:
                return
            yield kind, self._stream[at + 4 : at + 4 + size]
            at += 4 + size


def _marks(kind: int, body: bytes, units: dict[int, str]) -> Iterator[Mark]:
    row, first, style = unpack_from("<3H", body)
    if kind == _BOOL_OR_ERROR and body[7]:
        yield Mark(row + 1, first + 1, ERRORS.get(body[6], "#NUM!"))
    elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
        yield Mark(row + 1, first + 1, ERRORS.get(body[8], "#NUM!"))
    elif units:
        styles = iter_unpack("<H4x", body[4:-2]) if kind == _SHORT_NUMBERS else [(style,)]
        for column, (own,) in enumerate(styles, first + 1):
            if own in units:
                yield Mark(row + 1, column, unit=units[own])
