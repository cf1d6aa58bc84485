"""A machine's changeovers: one time, a mapping, or a table in a file."""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.cells.labels import fold, split_unit, unit_named
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import converted, is_time, read_times
from bfsp.inputs.formats.lines import Sheet
from bfsp.inputs.line_file.families import ANY, DEFAULT, Families
from bfsp.inputs.line_file.file import KeyPath, LineFile
from bfsp.inputs.sources import Source, open_file
from bfsp.model.changeovers import Row
from bfsp.model.entries import amount

Rows = dict[str, Row | dict[str, float]]
"""By the family that comes before, the times to others. A pair that is forbidden takes forever."""

_FORBIDDEN = ("never", "x", "no", "×", "false")
_FREE = ("yes", "true")
_SETTINGS = ("file", "sheet", DEFAULT)


def duration(given: object, unit: str, place: str) -> float:
    """A number in the unit, or text such as '90 min' or '1:30:00'."""
    if not isinstance(given, str) or not is_time(text := given.strip()):
        return amount(given, place)
    if text.count(":") == 1:
        raise InputError(
            f"{place}: {quoted(text)} may be hours and minutes, or minutes and seconds: write a "
            f"plain number, or {text}:00, or 0:{text.zfill(5)}"
        )
    try:
        times = read_times(Table.of([], [[text]]), empty_as_zero=False)
    except InputError as error:
        raise InputError(f"{place}:{str(error).partition(':')[2]}") from None
    return float(_in_unit(times.values, times.unit, unit)[0, 0])


def _in_unit(values: Any, own: str, unit: str) -> Any:
    if own and not unit_named(unit):
        raise InputError(f"a time is in {own}: give the line file a 'unit', such as min")
    return converted(values, own, unit)


class Changeovers:
    """Those of all the machines of a line file. A table that several share is read once."""

    def __init__(self, line: LineFile, families: Families, unit: str, source: Source | None):
        self._line, self._families, self._unit, self._source = line, families, unit, source
        self._stored: dict[tuple[str, str], Rows] = {}
        self._given: dict[KeyPath, tuple[list[Rows], float | None]] = {}
        for path, machine in line.machines():
            if machine.changeovers is not None:
                with line.blamed(*path, "changeovers"):
                    self._given[path] = self._read(machine.changeovers, (*path, "changeovers"))

    def keyword(self, path: KeyPath, set_up_for: list[str]) -> Any:
        """As `Instance` takes it. The machines that use it are `set_up_for` these families."""
        if path not in self._given:
            return None
        tables, default = self._given[path]
        if not any(tables) and default is not None and {*set_up_for} <= self._families.today.keys():
            return default
        rows: Rows = {}
        with self._line.blamed(*path, "changeovers"):
            for table in tables:
                for before, row in self._spelt(table).items():
                    rows[before] = _pairs(rows[before]) | _pairs(row) if before in rows else row
        by_case = {before.casefold(): row for before, row in rows.items()}
        keyword: dict[str, Any] = {
            one: by_case.get(one.casefold(), {}) for one in set_up_for
        } | rows
        return keyword if default is None else keyword | {DEFAULT: default}

    def _read(self, given: Any, path: KeyPath) -> tuple[list[Rows], float | None]:
        """The tables, of which a later one goes before an earlier; and the default."""
        if isinstance(given, list):
            raise InputError("write changeovers as {from: {to: time}}, one time, or a file")
        if isinstance(given, str) and self._is_file(given):
            given = {"file": given}
        if not isinstance(given, dict):
            return [], self._time(given, "changeovers", path)
        settings = {
            DEFAULT if DEFAULT not in given and self._families.is_keyword(key) else key: value
            for key, value in given.items()
            if not isinstance(value, dict)
        }
        for key in settings:
            if key not in _SETTINGS:
                cause = (
                    f"{quoted(key)} is neither 'file', 'sheet' nor 'default', nor a family with "
                    "its times as {to: time}"
                )
                raise self._line.refusal(cause, *path, key)
        rows: Rows = {}
        for before in (key for key, value in given.items() if isinstance(value, dict)):
            self._families.notice([before, *given[before]], *path, before)
            rows[before] = {
                after: self._time(time, _pair(before, after), (*path, before, after))
                for after, time in given[before].items()
            }
        self._families.notice(rows, *path)
        stored = self._table(settings, path) if settings.keys() - {DEFAULT} else {}
        if DEFAULT not in settings:
            return [stored, rows], None
        return [stored, rows], self._time(settings[DEFAULT], DEFAULT, (*path, DEFAULT))

    def _is_file(self, text: str) -> bool:
        is_value = is_time(text) or text.lower() in _FORBIDDEN or re.match(r"\d+[ :][^.]*$", text)
        return not is_value or os.path.isfile(self._line.origin.folder / text)  # noqa: PTH113 (never raises)

    def _time(self, given: object, place: str, path: KeyPath) -> float:
        if isinstance(given, str) and given.lower() in _FORBIDDEN:
            self._line.check_version(quoted(given), *path)
            return math.inf
        with self._line.blamed(*path):
            return duration(given, self._unit, place)

    def _table(self, settings: dict[str, Any], path: KeyPath) -> Rows:
        key = str(settings.get("file", "")), repr(settings.get("sheet"))
        if key in self._stored:
            return self._stored[key]
        holder = open_file(self._line.origin.folder / key[0]) if key[0] else self._source
        if holder is None:
            raise InputError("name the 'file' that has the sheet")
        sheets = list(holder.sheets(settings.get("sheet")).values())
        if len(sheets) != 1:
            count = counted(len(sheets), "sheet")
            raise InputError(f"{holder.label} has {count} with cells: name one as 'sheet'")
        try:
            rows = self._stored[key] = _read_table(sheets[0], self._unit)
        except InputError as error:
            raise InputError(f"{holder.label}: {error}") from None
        self._families.notice(rows, *path)
        shared = {id(_names(row)): _names(row) for row in rows.values()}
        for names in shared.values():
            self._families.notice(names, *path)
        if any(map(_forbids, rows.values())):
            self._line.check_version(f"a forbidden changeover in {holder.label}", *path)
        return rows

    def _spelt(self, table: Rows) -> Rows:
        """Rows stay, as a machine may be set up for a family whose last order has shipped."""
        rows: Rows = {}
        columns: dict[int, dict[str, int]] = {}
        for name, row in table.items():
            before = self._families.spelt(name)
            if before == DEFAULT and self._families.is_keyword(name):
                before = ANY
            if isinstance(row, Row):
                if id(row.columns) not in columns:
                    columns[id(row.columns)] = self._of_today(row.columns)
                own: Row | dict[str, float] = Row(columns[id(row.columns)], row.times)
            else:
                own = self._of_today(row)
            if before in rows:
                own = _merged(_pairs(rows[before]), _pairs(own), before)
            rows[before] = own
        return rows

    def _of_today(self, values: Mapping[str, Any]) -> dict[str, Any]:
        kept: dict[str, Any] = {}
        for name, value in values.items():
            after = self._families.spelt(name)
            is_used = after in self._families.today or self._families.is_keyword(name)
            if is_used and kept.setdefault(after, value) != value:
                raise InputError(f"{quoted(after)} is given twice, once as {quoted(name)}")
        return kept


def _pair(before: str, after: str) -> str:
    return f"the changeover from {quoted(before)} to {quoted(after)}"


def _names(row: Row | dict[str, float]) -> Mapping[str, Any]:
    return row.columns if isinstance(row, Row) else row


def _forbids(row: Row | dict[str, float]) -> bool:
    return bool(np.isinf(row.times).any()) if isinstance(row, Row) else math.inf in row.values()


def _pairs(row: Row | dict[str, float]) -> dict[str, float]:
    if not isinstance(row, Row):
        return row
    times = row.times.tolist()
    return {name: times[k] for name, k in row.columns.items() if not math.isnan(times[k])}


def _merged(one: dict[str, float], other: dict[str, float], before: str) -> dict[str, float]:
    for after, time in other.items():
        if one.get(after, time) != time:
            raise InputError(f"{_pair(before, after)} is given twice, in two spellings")
    return one | other


def _read_table(sheet: Sheet, unit: str) -> Rows:
    """From a table with the families that come before down its side, and those after along its top.

    Or from one with the three columns from, to and time.
    """
    lines = [line for line in sheet.in_full().lines if not line.is_comment]
    top = next((k for k, line in enumerate(lines) if line.filled > 1), len(lines))
    body = [line for line in lines[top + 1 :] if line.filled > 1]
    if not body:
        raise InputError("it has no table of changeovers")
    whole = sheet.table(lines[top].cells, body, unit=unit)
    table = whole.with_columns(
        [c for c in range(whole.width) if whole.titles[c] or any(whole.columns[c])]
    )
    table = replace(table, unit=split_unit(table.titles[0])[1] or unit)
    befores = table.columns[0]
    if "" in befores:
        raise InputError(f"{table.place(befores.index(''), 0)}: the family is missing")
    if table.width == 3 and not {*map(fold, table.titles[1:])} & {*map(fold, befores)}:
        return _read_list(table, unit)
    timed = table.with_columns(range(1, table.width))
    _check_once(timed.titles, timed.column_name)
    _check_once(befores, timed.row_name)
    columns = {name: k for k, name in enumerate(timed.titles)}
    by_case = {name.casefold(): k for name, k in columns.items()}
    diagonal = [by_case.get(name.casefold()) for name in befores]
    times = _times(timed, unit, diagonal, [""] * timed.width)
    return {before: Row(columns, row) for before, row in zip(befores, times, strict=True)}


def _check_once(names: Sequence[str], place: Callable[[int], str]) -> None:
    first: dict[str, int] = {}
    for k, name in enumerate(names):
        if not name:
            raise InputError(f"{place(k)}: the family is missing")
        if first.setdefault(name, k) != k:
            raise InputError(f"{place(k)}: {quoted(name)} is given twice")


def _read_list(table: Table, unit: str) -> Rows:
    pairs = list(zip(*table.columns[:2], strict=True))
    diagonal = [0 if before.casefold() == after.casefold() else None for before, after in pairs]
    times = _times(table.with_columns([2]), unit, diagonal, None)[:, 0].tolist()
    rows: dict[str, Any] = {}
    for row, ((before, after), time) in enumerate(zip(pairs, times, strict=True)):
        if not after:
            raise InputError(f"{table.place(row, 1)}: the family is missing")
        if after in rows.setdefault(before, {}):
            raise InputError(f"{table.place(row, 2)}: {_pair(before, after)} is given twice")
        if not math.isnan(time):
            rows[before][after] = time
    return rows


def _times(table: Table, unit: str, diagonal: list[int | None], units: list[str] | None) -> Any:
    """NaN where none is given. `diagonal` has, for each row, the column of the same family."""
    cells = {cell for column in table.columns for cell in set(column)}
    words = {cell: "0" for cell in cells if cell.lower() in (*_FORBIDDEN, *_FREE)}
    numeric = table
    if words:
        numeric = replace(table, columns=[[*map(words.get, own, own)] for own in table.columns])
    times = read_times(numeric, empty_as_zero=True, units=units, empty=math.nan)
    values = np.array(_in_unit(times.values, times.unit, unit), order="C")
    if forbidden := {word for word in words if word.lower() in _FORBIDDEN}:
        is_forbidden = [list(map(forbidden.__contains__, column)) for column in table.columns]
        values[np.array(is_forbidden).T] = math.inf
        # On the diagonal, a cross only says that there is nothing to change.
        for row, column in enumerate(diagonal):
            cell = "" if column is None else table.columns[column][row]
            if cell in forbidden and cell.lower() != "never":
                values[row, column] = 0
    return values
