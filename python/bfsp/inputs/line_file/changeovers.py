"""A machine's changeovers: one time, a mapping, or a table in a file."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import is_time, read_times
from bfsp.inputs.formats.opened import is_file
from bfsp.inputs.line_file.changeover_tables import FORBIDDEN, Rows, in_unit, pair_name, read_table
from bfsp.inputs.line_file.families import DEFAULT, Families
from bfsp.inputs.line_file.file import KeyPath, LineFile
from bfsp.inputs.sources import Source, open_file
from bfsp.model.changeovers import Row
from bfsp.model.entries import amount

_SETTINGS = ("file", "sheet", DEFAULT)
_NONE = ("no", "none", "false", "off")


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
    return float(in_unit(times.values, times.unit, unit)[0, 0])


class ChangeoverReader:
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
        tables, default = self._given[path]
        if not any(tables) and default is not None and {*set_up_for} <= self._families.today.keys():
            return default
        rows: Rows = {}
        with self._line.blamed(*path, "changeovers"):
            for table in tables:
                for before, row in self._spelt(table).items():
                    rows[before] = _pairs(rows[before]) | _pairs(row) if before in rows else row
        today = self._families.today
        by_case = {before.casefold(): row for before, row in rows.items() if before not in today}
        keyword: dict[str, Any] = {
            one: by_case.get(one.casefold(), {}) for one in set_up_for
        } | rows
        return keyword if default is None else keyword | {DEFAULT: default}

    def _read(self, given: Any, path: KeyPath) -> tuple[list[Rows], float | None]:
        """The tables, of which a later one goes before an earlier; and the default."""
        if isinstance(given, list):
            raise InputError("write changeovers as {from: {to: time}}, one time, or a file")
        if str(given).lower() in _NONE:
            raise InputError(
                f"changeovers: {quoted(str(given))} may mean two things: write 0 if none are "
                "needed, or never if the family may not change"
            )
        if isinstance(given, str) and self._is_file(given):
            given = {"file": given}
        if not isinstance(given, dict):
            return [], self._time(given, "changeovers", path)
        settings: dict[str, Any] = {}
        for key in (key for key, value in given.items() if not isinstance(value, dict)):
            setting = DEFAULT if self._families.is_keyword(key) else key
            if settings.setdefault(setting, given[key]) != given[key]:
                raise self._line.refusal("the default is given twice", *path, key)
            if setting not in _SETTINGS:
                cause = (
                    f"{quoted(key)} is neither 'file', 'sheet' nor 'default', nor a family with "
                    "its times as {to: time}"
                )
                raise self._line.refusal(cause, *path, key)
        rows: Rows = {}
        for before in (key for key, value in given.items() if isinstance(value, dict)):
            self._families.notice([before, *given[before]], *path, before)
            rows[before] = {
                after: self._time(time, pair_name(before, after), (*path, before, after))
                for after, time in given[before].items()
            }
        self._families.notice(rows, *path)
        stored = self._table(settings, path) if settings.keys() - {DEFAULT} else {}
        if DEFAULT not in settings:
            return [stored, rows], None
        return [stored, rows], self._time(settings[DEFAULT], DEFAULT, (*path, DEFAULT))

    def _is_file(self, text: str) -> bool:
        is_value = is_time(text) or text.lower() in FORBIDDEN or re.match(r"\d+[ :][^.]*$", text)
        return not is_value or is_file(self._line.origin.folder / text)

    def _time(self, given: object, place: str, path: KeyPath) -> float:
        if isinstance(given, str) and given.lower() in FORBIDDEN:
            self._line.check_version(quoted(given), *path)
            return math.inf
        if place != "changeovers" and str(given).lower() == "yes":
            return 0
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
            rows = self._stored[key] = read_table(sheets[0], self._unit)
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
            raise InputError(f"{pair_name(before, after)} is given twice, in two spellings")
    return one | other
