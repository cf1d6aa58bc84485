"""Workbooks: xlsx, xls, xlsb and ods. calamine reads their values, and we what it leaves out."""

import io
import re
import zipfile
from collections.abc import Iterator

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.formats.choice import choose
from bfsp.inputs.formats.lines import Sheet, make_lines
from bfsp.inputs.formats.workbook.cells import Cells
from bfsp.inputs.formats.workbook.extras import Book
from bfsp.inputs.formats.workbook.ods import Ods
from bfsp.inputs.formats.workbook.xls import Xls
from bfsp.inputs.formats.workbook.xlsb import Xlsb
from bfsp.inputs.formats.workbook.xlsx import Xlsx
from bfsp.model import limits
from bfsp.model.ticks import check_cell_count

# Macros, pictures and settings are never parsed.
_PARSED = r"content\.xml|META-INF/manifest|xl/(?!media/|drawings/|embeddings/|charts/|theme/)"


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

    book, values = _book(data), CalamineWorkbook.from_filelike(io.BytesIO(data))
    pages = [page for page in values.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    names = [page.name for page in pages]
    chosen = [page.name for page in pages if page.visible == SheetVisibleEnum.Visible]
    if wanted is not None:
        listing = "\n".join(f"  {k}  {quoted(name)}" for k, name in enumerate(names[:100], 1))
        chosen = [names[choose(wanted, names, flag="--sheet", listing=listing)]]
    sheets: dict[str, Sheet | None] = dict.fromkeys(names)
    visited = 0
    for name in chosen:
        if isinstance(book, Xlsx):
            book.check_extent(name)
        page = values.get_sheet_by_name(name)
        last_row, last_column = page.end or (0, 0)
        check_cell_count(visited := visited + (last_row + 1) * (last_column + 1))
        cells = Cells(page.to_python(skip_empty_area=False))
        if book.counts_from_1904:
            cells.count_from_1904()
        index = values.sheet_names.index(name)
        cells.apply(extras := book.extras(name, index, with_days=cells.may_have_early_days))
        lines = make_lines(_trimmed(cells.rows))
        sheets[name] = Sheet(lines, "", True, extras.hidden_rows, extras.hidden_columns)
    return sheets


def _book(data: bytes) -> Book:
    if not data.startswith(b"PK"):
        return Xls(data)
    parts = _unpacked(data)
    if "content.xml" in parts:
        return Ods(parts["content.xml"])
    return Xlsb(parts) if "xl/workbook.bin" in parts else Xlsx(parts)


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
            if re.match(_PARSED, part.filename) and b"<!DOCTYPE" in xml.replace(b"\0", b""):
                raise InputError("not a readable xlsx workbook: it declares XML entities")
            count = xml.count(b"<") - xml.count(b"</")
            elements += count
            other_elements += count if re.search("styles|workbook", part.filename) else 0
            check_cell_count(max(elements, 20 * other_elements))
            parts[part.filename] = xml
    return parts


def _trimmed(rows: list[list[str]]) -> Iterator[tuple[int, list[str], str]]:
    for number, cells in enumerate(rows, 1):
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells, ""
