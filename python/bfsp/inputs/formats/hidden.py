"""The hidden and filtered rows and columns of ods, xls and xlsb workbooks, which calamine omits."""

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from html import unescape

from bfsp.inputs.formats.xlsx import LAST_ROW, link_targets

Hidden = tuple[set[int], set[int]]
"""The numbers of rows and of columns, from 1."""

_LAST_COLUMN = 2**14
_OPEN_PART = re.compile(rb"<table:table(-row|-column|)(?=[\s>/])([^<>]*+)>")


def in_opendocument(xml: bytes) -> dict[str, Hidden]:
    """By the name of the sheet."""
    sheets: dict[str, Hidden] = {}
    own: Hidden = set(), set()
    passed, room = [0, 0], 2 * LAST_ROW
    for kind, attributes in _OPEN_PART.findall(xml) if b"visibility=" in xml else ():
        if not kind:
            name = re.search(rb'table:name="([^"]*)"', attributes)
            own, passed = (set(), set()), [0, 0]
            sheets[unescape(name[1].decode(errors="replace")) if name else ""] = own
            continue
        side, repeats = kind == b"-column", re.search(rb'-repeated="(\d{1,12})"', attributes)
        first, passed[side] = passed[side] + 1, passed[side] + (int(repeats[1]) if repeats else 1)
        if re.search(rb'visibility="(?:filter|collapse)"', attributes):
            numbers = range(first, passed[side] + 1)[: min(room, LAST_ROW)]
            own[side].update(numbers)
            room -= len(numbers)
    return sheets


def in_binary(parts: dict[str, bytes], index: int) -> Hidden:
    """Of an xlsb workbook's sheet, counted from 0. The records are those of [MS-XLSB]."""
    book = _binary_records(parts.get("xl/workbook.bin", b""))
    entry = [body for kind, body in book if kind == 156][index]  # BrtBundleSh
    link = entry[12 : 12 + 2 * struct.unpack_from("<I", entry, 8)[0]].decode("utf-16-le")
    target = link_targets(parts.get("xl/_rels/workbook.bin.rels", b""))[link]
    rows, columns = set[int](), set[int]()
    for kind, body in _binary_records(parts[posixpath.normpath(target).lstrip("/")]):
        if kind == 0 and body[11] & 0x10:  # BrtRowHdr
            rows.add(struct.unpack_from("<I", body)[0] + 1)
        elif kind == 60 and body[16] & 1:  # BrtColInfo
            _add_columns(columns, *struct.unpack_from("<II", body))
    return rows, columns


def _binary_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """All but the cells. A record's kind and size are written in groups of 7 bits."""
    at = 0
    while at + 1 < len(data):
        kind, size = data[at], data[at + 1]
        if kind < 128 and size < 128:
            at += 2
        else:
            (kind, at) = _number(data, at)
            (size, at) = _number(data, at)
        if not 0 < kind < 12:
            yield kind, data[at : at + size]
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    count = next((k for k, byte in enumerate(data[at : at + 4], 1) if byte < 128), 4)
    return sum((byte & 127) << 7 * k for k, byte in enumerate(data[at : at + count])), at + count


def in_legacy(data: bytes, index: int) -> Hidden:
    """Of an xls workbook's sheet, counted from 0. The records are those of [MS-XLS]."""
    from olefile import OleFileIO  # type: ignore[import-untyped]

    with OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    entry = [body for kind, body in _legacy_records(stream, 0) if kind == 0x85][index]  # BoundSheet
    rows, columns = set[int](), set[int]()
    for kind, body in _legacy_records(stream, struct.unpack_from("<I", entry)[0]):
        if kind == 0x208 and body[12] & 0x20:  # Row
            rows.add(struct.unpack_from("<H", body)[0] + 1)
        elif kind == 0x7D and body[8] & 1:  # ColInfo
            _add_columns(columns, *struct.unpack_from("<HH", body))
    return rows, columns


def _legacy_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Up to the first EOF record."""
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == 0x0A:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _add_columns(columns: set[int], first: int, last: int) -> None:
    if first + 1 not in columns:
        columns.update(range(first + 1, min(last + 1, _LAST_COLUMN) + 1))
