"""Workbooks: xlsx, xls, xlsb and ods. calamine reads their values."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.table import Aggregate, Measured, Typed
from bfsp.inputs.cells.values import cell_of
from bfsp.inputs.formats import hidden, xlsx
from bfsp.inputs.formats.choice import choose
from bfsp.inputs.formats.lines import Sheet, make_lines
from bfsp.model import limits
from bfsp.model.ticks import check_cell_count

# A duration of a day or more, shown as a time of day, is a date just after one of these.
_EPOCHS = (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 1))


def read_sheets(data: bytes, wanted: str | int | None) -> dict[str, Sheet | None]:
    """Every worksheet by name, with None for those that are hidden or not asked for."""
    try:
        return _sheets(data, wanted)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        kind = "xlsx or ods workbook" if data[:2] == b"PK" else "xls workbook, or it has a password"
        raise InputError(f"not a readable {kind}: {quoted(str(error))[1:-1]}") from None


def _sheets(data: bytes, wanted: str | int | None) -> dict[str, Sheet | None]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = _unpacked(data) if data.startswith(b"PK") else {}
    xml, units = xlsx.sheet_parts(parts), xlsx.style_units(parts.get("xl/styles.xml", b""))
    _check_repeats(opendocument := parts.get("content.xml", b""))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    pages = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    names = [page.name for page in pages]
    chosen = [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        listing = "\n".join(f"  {k}  {quoted(name)}" for k, name in enumerate(names[:100], 1))
        chosen = [names[choose(wanted, names, flag="--sheet", listing=listing)]]
    sheets: dict[str, Sheet | None] = dict.fromkeys(names)
    visited, out_of_sight = 0, hidden.in_opendocument(opendocument)
    for name in chosen:
        xlsx.check_extent(own := xml.get(name, b""))
        page = book.get_sheet_by_name(name)
        last_row, last_column = page.end or (0, 0)
        check_cell_count(visited := visited + (last_row + 1) * (last_column + 1))
        rows = _cells(page.to_python(skip_empty_area=False))
        for mark in xlsx.marks(own, units):
            _apply(mark, rows)
        if not parts:
            unseen = hidden.in_legacy(data, book.sheet_names.index(name))
        elif "xl/workbook.bin" in parts:
            unseen = hidden.in_binary(parts, book.sheet_names.index(name))
        else:
            unseen = out_of_sight.get(name) or xlsx.hidden(own)
        sheets[name] = Sheet(make_lines(_trimmed(rows)), "", True, *unseen)
    return sheets


def _unpacked(data: bytes) -> dict[str, bytes]:
    """The parts of an archive. It checks the limits before any parsing."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(name.startswith("xl/") or name == "content.xml" for name in archive.namelist()):
            raise InputError("this is a zip archive, but not an xlsx workbook")
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            megabytes = limits.MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"larger than {megabytes} MB when unpacked, the limit")
        parts, elements, other_elements = {}, 0, 0
        for part in archive.infolist():
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)  # Never more than the archive declares.
            if re.search(r"\.(png|jpe?g|emf|bin|gif)$", part.filename):
                parts[part.filename] = xml if part.filename.endswith(".bin") else b""
                continue
            if b"<!DOCTYPE" in xml.replace(b"\0", b""):
                raise InputError("not a readable xlsx workbook: it declares XML entities")
            count = xml.count(b"<") - xml.count(b"</")
            elements += count
            other_elements += count * bool(re.search("styles|workbook", part.filename))
            check_cell_count(max(elements, 20 * other_elements))
            parts[part.filename] = xml
    return parts


def _check_repeats(xml: bytes) -> None:
    """In an ods file, a few bytes can stand for any number of rows and cells."""
    for table in xml.split(b"</table:table>"):
        rows = width = 0
        for row in table.split(b"<table:table-row")[1:]:
            repeats = re.match(rb'[^>]*rows-repeated="(\d{1,12})"', row)
            rows += int(repeats[1]) if repeats else 1
            if (last := row.rfind(b"value-type")) >= 0:
                filled = row[: row.find(b">", last)]
                more = sum(map(int, re.findall(rb'columns-repeated="(\d{1,12})"', filled)))
                width = max(width, more + filled.count(b"<table:table-cell"))
                check_cell_count(rows * width)


class _Known(dict[Any, str]):
    """Most sheets repeat few distinct values."""

    def __missing__(self, value: Any) -> str:
        cell = self[value] = _cell(value)
        return cell


def _cells(rows: list[list[Any]]) -> list[list[str]]:
    known = _Known().__getitem__
    # As a key, True is the same as 1.
    return [list(map(_cell if bool in map(type, row) else known, row)) for row in rows]


def _cell(value: Any) -> str:
    if type(value) is float and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if type(value) is dt.date:
        value = dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.datetime):
        since = [value - epoch for epoch in _EPOCHS if (value - epoch).days in range(-1, 60)]
        return cell_of(since[0]) if since else value.isoformat(" ").removesuffix(" 00:00:00")
    return cell_of(value)


def _apply(mark: xlsx.Mark, rows: list[list[str]]) -> None:
    rows += [[] for _ in range(mark.row - len(rows))]
    cells = rows[mark.row - 1]
    cells += [""] * (mark.column - len(cells))
    cell = cells[mark.column - 1]
    if mark.text:
        cell = Typed(mark.text) if mark.text.startswith("=") else mark.text
    elif type(cell) is Typed or cell.isdecimal():
        if mark.unit == ":":
            cell = cell_of(dt.timedelta(days=float(cell)))
        elif mark.unit == "%":
            cell = f"{100 * float(cell):g}%"
        elif mark.unit == "?":
            cell = Measured(cell)
        elif mark.unit:
            # One more zero keeps 1.125 from looking like a number of thousands.
            cell = f"{cell}{'0' * bool(re.search(r'[.][0-9]{3}$', cell))} {mark.unit}"
        elif mark.is_aggregate:
            cell = Aggregate(cell)
    cells[mark.column - 1] = cell


def _trimmed(rows: list[list[str]]) -> Iterator[tuple[int, list[str], str]]:
    for number, cells in enumerate(rows, 1):
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells, ""
