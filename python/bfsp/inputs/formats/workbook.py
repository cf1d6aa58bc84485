"""Excel workbooks (xlsx)."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.table import Typed
from bfsp.inputs.cells.values import cell_of
from bfsp.inputs.formats.choice import choose
from bfsp.inputs.formats.lines import Sheet, make_lines
from bfsp.model import limits
from bfsp.model.ticks import check_cell_count

# A formula that is followed by no value, or by an empty one.
_UNCOMPUTED = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</)")
_HIDDEN = re.compile(rb'<(?:\w+:)?(?:row|col) [^<>]{0,300}hidden="(?:1|true)"')
_LAST_ROW = 2**20


def read_sheets(data: bytes, wanted: str | int | None) -> tuple[dict[str, Sheet | None], list[str]]:
    """Every worksheet by name, with None for those that are hidden or not asked for; and notes."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            return _sheets(data, wanted)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile or the XML parser raises.
        raise InputError(f"not a readable xlsx workbook: {quoted(str(error))[1:-1]}") from None


def _sheets(data: bytes, wanted: str | int | None) -> tuple[dict[str, Sheet | None], list[str]]:
    has_uncomputed, has_hidden = _inspect(data)
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True) if has_uncomputed else None
    names = [page.title for page in book.worksheets]
    chosen = [page.title for page in book.worksheets if page.sheet_state == "visible"]
    if wanted is not None:
        listing = "\n".join(f"  {k}  {quoted(name)}" for k, name in enumerate(names[:100], 1))
        chosen = [names[choose(wanted, names, flag="--sheet", listing=listing)]]
    sheets: dict[str, Sheet | None] = dict.fromkeys(names)
    visited = [0]
    for name in chosen:
        rows = _rows(book[name], formulas[name] if formulas else None, visited)
        sheets[name] = Sheet(make_lines(rows), lettered=True)
    hidden = "the workbook has hidden rows or columns, which are read like any other"
    return sheets, [hidden] if has_hidden else []


def _inspect(data: bytes) -> tuple[bool, bool]:
    """Checks the limits before any parsing. Tells of uncomputed formulas and hidden cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" in names or "xl/workbook.bin" in names:
            kind = "an OpenDocument file (.ods)" if "content.xml" in names else "a .xlsb workbook"
            raise InputError(f"this is {kind}: save it as .xlsx or .csv")
        if not any(name.startswith("xl/") for name in names):
            raise InputError("this is a zip archive, but not an xlsx workbook")
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            megabytes = limits.MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"larger than {megabytes} MB when unpacked, the limit")
        has_uncomputed = has_hidden = False
        elements = other_elements = 0
        for part in archive.infolist():
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)  # Never more than the archive declares.
            if re.search(rb"\.(png|jpe?g|emf|bin|gif)$", part.filename.encode()):
                continue
            if b"<!DOCTYPE" in xml.replace(b"\0", b""):
                raise InputError("not a readable xlsx workbook: it declares XML entities")
            count = xml.count(b"<") - xml.count(b"</")
            elements += count
            if "worksheets/" in part.filename:
                has_uncomputed |= bool(_UNCOMPUTED.search(xml))
                has_hidden |= b"hidden=" in xml and bool(_HIDDEN.search(xml))
            elif re.search("styles|workbook", part.filename):
                other_elements += count
            check_cell_count(max(elements, 20 * other_elements))
    return has_uncomputed, has_hidden


def _rows(page: Any, formulas: Any, visited: list[int]) -> Iterator[tuple[int, list[str], str]]:
    """`visited` counts the cells of all sheets, the empty ones before far-off cells too."""
    for sheet in filter(None, (page, formulas)):
        sheet.reset_dimensions()  # The stated ones are often wrong.
    written = formulas.iter_rows(values_only=True) if formulas else repeat(())
    is_empty = False
    for number, (values, texts) in enumerate(
        zip(page.iter_rows(values_only=True), written, strict=False), 1
    ):
        visited[0] += len(values) + 1
        check_cell_count(visited[0])
        if number > _LAST_ROW:
            raise InputError(f"not a readable xlsx workbook: it has more than {_LAST_ROW:,} rows")
        was_empty, is_empty = is_empty, not texts and values.count(None) == len(values)
        if is_empty:
            if not was_empty:
                yield number, [], ""
            continue
        cells = ["" if value is None else _cell(value) for value in values]
        for column, text in enumerate(texts):
            # An empty text is also what a computed formula such as =IF(A1, 5, "") leaves.
            if values[column] is None and isinstance(text, str) and '""' not in text:
                cells[column] = Typed(text)
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells, ""


def _cell(value: Any) -> str:
    if isinstance(value, dt.datetime):
        if value < dt.datetime(1900, 3, 1):  # A duration of a day or more, shown as a time of day.
            return cell_of(value - dt.datetime(1899, 12, 31))
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return cell_of(value)
