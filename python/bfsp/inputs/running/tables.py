"""Finding a table of progress or pins by its titles, in a file, a data frame or a list of rows."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, NamedTuple

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import fault_in, is_empty
from bfsp.inputs.cells.values import cell_of
from bfsp.inputs.formats.lines import Sheet, make_lines
from bfsp.inputs.formats.places import PlacedError, blamed
from bfsp.inputs.sources import open_file
from bfsp.model.arrays import is_data_frame, is_list

_MOST_ROWS_ABOVE = 30
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "reason"}


class Form(NamedTuple):
    """What a kind of table looks like."""

    noun: str
    titles: Mapping[str, Sequence[str]]
    """For each use, the titles that its column may have, the best first."""
    needed: Sequence[Sequence[str]]
    """It has a column for one use of each of these."""
    loose_titles: Mapping[str, Sequence[str]] = {}
    """These count too, if no sheet has the form without them."""


@dataclass(frozen=True)
class TitledRows:
    """One sheet's rows."""

    table: Table
    columns: Mapping[str, Sequence[int]]
    """By use. A day and a time may have a column each."""
    source: str

    def cell(self, row: int, use: str) -> str:
        """Empty if it has no such column."""
        cells = [self.table.columns[column][row] for column in self.columns.get(use, ())]
        for fault in filter(None, map(fault_in, cells)):
            raise self.refusal(row, use, fault)
        if use in ("job", "before") and len(cells) == 1 and cells[0].isalnum():
            return cells[0]  # An order may be called NA.
        cells = [cell for cell in cells if not is_empty(cell)]
        return cells[0] if len(cells) == 1 else " ".join(cells)

    def place(self, row: int, use: str = "") -> str:
        own = self.columns.get(use)
        return (
            f"{self.source}, {self.table.place(row, own[0]) if own else self.table.row_name(row)}"
        )

    def refusal(self, row: int, use: str, cause: str) -> InputError:
        return PlacedError(f"{self.place(row, use)}: {cause}")

    def has_title(self, title: str) -> bool:
        return title in map(_key, self.table.titles)

    @property
    def unread(self) -> list[str]:
        """The titles of the other columns that hold anything."""
        used = {column for own in self.columns.values() for column in own}
        pairs = enumerate(zip(self.table.titles, self.table.columns, strict=True))
        return [
            title or self.table.column_name(column)
            for column, (title, cells) in pairs
            if column not in used and any(cells) and _key(title) not in _REMARKS
        ]


def is_none(given: object) -> bool:
    return isinstance(given, str) and given.strip().casefold() == "none"


def listings(
    given: Any, form: Form, declared: Mapping[str, Sequence[str]], doubts: list[Doubt]
) -> list[TitledRows]:
    """All sheets that have the form and any rows. `declared` titles go before the form's own."""
    loose = {use: (*own, *form.loose_titles.get(use, ())) for use, own in form.titles.items()}

    def is_header(cells: list[str]) -> bool:
        return not _missing(_columns(cells, form._replace(titles=loose), declared), form, declared)

    label, sheets = _sheets(given, form.noun, is_header, doubts)
    found: list[TitledRows | None] = []
    for tried in (form, form._replace(titles=loose)):
        for name, sheet in () if found else sheets.items():
            source = f"{label}, sheet {quoted(name)}" if len(sheets) > 1 else label
            with blamed(source):
                found += _listing(sheet, source, tried, declared)
    if sheets and not found:
        raise InputError(f"{label}: {_lacking(sheets.values(), form, declared)}")
    return [*filter(None, found)]


def misspelt(listing: TitledRows, form: Form) -> Iterator[tuple[str, str]]:
    """Each title that was not read, but is nearly that of a column which is missing."""
    missing = [use for use in form.titles if use not in listing.columns]
    for title in listing.unread:
        if near := get_close_matches(_key(title), missing, n=1, cutoff=0.75):
            yield title, near[0]


def _sheets(
    given: Any, noun: str, is_header: Callable[[list[str]], bool], doubts: list[Doubt]
) -> tuple[str, dict[str, Sheet]]:
    if isinstance(given, str | os.PathLike):
        source = open_file(os.fspath(given))
        with blamed(source.label):
            sheets = source.sheets(None, is_header)
            if not any(sheet.lines for sheet in sheets.values()):
                raise InputError(f"the file is empty; for no {noun} at all, give 'none'")
        doubts += [Doubt(one.kind, f"{source.label}: {one.question}") for one in source.warnings]
        return source.label, sheets
    if is_data_frame(given):
        if getattr(getattr(given, "index", None), "name", None):
            given = given.reset_index()
        titles = [*given.columns]
        rows = [*zip(*([*given[title]] for title in titles), strict=True)]
    else:
        records: list[Any] = [*given] if is_list(given) else [None]
        if not all(isinstance(record, Mapping) for record in records):
            raise InputError(
                f"{noun} must be a path, a data frame, a list of mappings or 'none', not "
                f"{given!r:.40}"
            )
        titles = list(dict.fromkeys(key for record in records for key in record))
        rows = [tuple(map(record.get, titles)) for record in records]
    lines = make_lines((k, [*map(cell_of, row)], "") for k, row in enumerate([titles, *rows]))
    return noun, {"": Sheet(lines)} if rows else {}


def _listing(
    sheet: Sheet, source: str, form: Form, declared: Mapping[str, Sequence[str]]
) -> list[TitledRows | None]:
    """Empty if the sheet is of another kind, and with None if it has only its titles."""
    lines = sheet.in_full().lines
    for at, line in enumerate(lines[:_MOST_ROWS_ABOVE]):
        columns = _columns(line.cells, form, declared)
        if not _missing(columns, form, declared):
            keys = [*map(_key, line.cells)]
            for key in (keys[own[0]] for own in columns.values() if keys.count(keys[own[0]]) > 1):
                raise InputError(f"row {line.number}: two columns are titled {quoted(key)}")
            body = [one for one in lines[at + 1 :] if not one.is_comment or one.filled > 1]
            body = [one for one in body if one.cells != line.cells and one.text != "```"]
            if not body:
                return [None]
            table = replace(sheet, lines=lines).table(line.cells, body)
            return [TitledRows(table, columns, source)]
    return []


def _columns(
    cells: Sequence[str], form: Form, declared: Mapping[str, Sequence[str]]
) -> dict[str, list[int]]:
    places = {_key(cell): column for column, cell in reversed([*enumerate(cells[:500])])}
    columns = {}
    for use, titles in declared.items():
        if all(_key(title) in places for title in titles):
            columns[use] = [places[_key(title)] for title in titles]
    for use, titles in form.titles.items():
        taken = {column for own in columns.values() for column in own}
        free = [places[key] for key in map(_key, titles) if key in places]
        if use not in columns and (free := [column for column in free if column not in taken]):
            columns[use] = free[:1]
    return columns


def _missing(
    columns: Mapping[str, Sequence[int]], form: Form, declared: Mapping[str, Sequence[str]]
) -> list[str]:
    return [
        " or ".join(quoted(" ".join(declared.get(use, [use]))) for use in uses[:3])
        for uses in form.needed
        if not columns.keys() & {*uses}
    ]


def _lacking(sheets: Iterable[Sheet], form: Form, declared: Mapping[str, Sequence[str]]) -> str:
    def missing(cells: Sequence[str]) -> list[str]:
        return _missing(_columns(cells, form, declared), form, declared)

    heads = [line.cells for sheet in sheets for line in sheet.lines[:_MOST_ROWS_ABOVE]]
    nearest = min(heads, key=lambda cells: len(missing(cells)))
    titles = listed([quoted(cell) for cell in nearest if cell])
    lacks = ", and none titled ".join(missing(nearest))
    return f"it is no table of {form.noun}: it has no column titled {lacks}, but {titles}"


def _key(title: str) -> str:
    return " ".join(fold(split_unit(title)[0]).replace("_", " ").rstrip(":.").split())
