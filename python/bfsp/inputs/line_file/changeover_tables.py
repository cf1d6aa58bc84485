"""A table of changeovers: from family to family, or as a list of pairs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.labels import Role, fold, role_of, split_unit, unit_named
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import converted, is_time, read_times
from bfsp.inputs.formats.lines import Sheet
from bfsp.model.changeovers import Row

Rows = dict[str, Row | dict[str, float]]
"""By the family that comes before, the times to others. A pair that is forbidden takes forever."""

FORBIDDEN = ("never", "x", "no", "×", "false")
_FREE = ("yes", "true")
_FROM = {"from", "before", "previous", "von", "van", "de"}
_TO = {"to", "after", "next", "nach", "naar", "vers"}


def in_unit(values: Any, own: str, unit: str) -> Any:
    if own and not unit_named(unit):
        raise InputError(f"a time is in {own}: give the line file a 'unit', such as min")
    return converted(values, own, unit)


def pair_name(before: str, after: str) -> str:
    return f"the changeover from {quoted(before)} to {quoted(after)}"


def read_table(sheet: Sheet, unit: str) -> Rows:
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
    if listed := _columns_of_a_list(table):
        return _read_list(table.with_columns(listed), unit)
    befores = table.columns[0]
    timed = table.with_columns(range(1, table.width))
    _check_once(timed.titles, timed.column_name)
    _check_once(befores, timed.row_name)
    columns = {name: k for k, name in enumerate(timed.titles)}
    by_case = {name.casefold(): k for name, k in columns.items()}
    diagonal = [by_case.get(name.casefold()) for name in befores]
    times = _times(timed, unit, diagonal, [""] * timed.width)
    return {before: Row(columns, row) for before, row in zip(befores, times, strict=True)}


def _columns_of_a_list(table: Table) -> list[int] | None:
    """Those of from, to and time: by their titles, or else as they stand."""
    words = [{*fold(title).replace("_", " ").split()} for title in table.titles]
    ends = [[c for c, own in enumerate(words) if own & end] for end in (_FROM, _TO)]
    if {*map(fold, table.titles[1:])} & {*map(fold, table.columns[0])}:
        return None
    if [len(end) for end in ends] != [1, 1] or ends[0] == ends[1]:
        return [0, 1, 2] if table.width == 3 else None
    others = [c for c in range(table.width) if [c] not in ends]
    for column in others:
        if role_of(table.titles[column]) is Role.MACHINE and len({*table.columns[column]}) > 1:
            raise InputError(f"{table.column_name(column)}: give each machine a table of its own")
    timed = [column for column in others if _has_times(table, column)] or others
    if len(timed) != 1:
        found = f"not {table.column_names(timed)}" if timed else "but there is none"
        raise InputError(f"beside 'from' and 'to' there must be one column of times, {found}")
    return [*ends[0], *ends[1], *timed]


def _has_times(table: Table, column: int) -> bool:
    return any(is_time(cell) or cell.lower() in _FREE for cell in table.columns[column][:100])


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
        if not (before and after):
            raise InputError(f"{table.place(row, 1 if before else 0)}: the family is missing")
        if after in rows.setdefault(before, {}):
            raise InputError(f"{table.place(row, 2)}: {pair_name(before, after)} is given twice")
        if not math.isnan(time):
            rows[before][after] = time
    return rows


def _times(table: Table, unit: str, diagonal: list[int | None], units: list[str] | None) -> Any:
    """NaN where none is given. `diagonal` has, for each row, the column of the same family."""
    cells = {cell for column in table.columns for cell in set(column)}
    words = {cell: "0" for cell in cells if cell.lower() in (*FORBIDDEN, *_FREE)}
    numeric = table
    if words:
        numeric = replace(table, columns=[[*map(words.get, own, own)] for own in table.columns])
    times = read_times(numeric, empty_as_zero=True, units=units, empty=math.nan)
    values = np.array(in_unit(times.values, times.unit, unit), order="C")
    if forbidden := {word for word in words if word.lower() in FORBIDDEN}:
        is_forbidden = [list(map(forbidden.__contains__, column)) for column in table.columns]
        values[np.array(is_forbidden).T] = math.inf
        # On the diagonal, a cross only says that there is nothing to change.
        for row, column in enumerate(diagonal):
            cell = "" if column is None else table.columns[column][row]
            if cell in forbidden and cell.lower() != "never":
                values[row, column] = 0
    return values
