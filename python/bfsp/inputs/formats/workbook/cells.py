"""From a sheet's values, and what it says beside them, to the text of its cells."""

import datetime as dt
import re
from itertools import product
from typing import Any

from bfsp.inputs.cells.table import Aggregate, Measured, Typed
from bfsp.inputs.cells.times import is_date, is_time
from bfsp.inputs.cells.values import Faulty, Since1904, cell_of
from bfsp.inputs.formats.workbook.extras import CLOCK, DAY, OTHER, PERCENT, Extras, Mark
from bfsp.model.ticks import check_cell_count

# A duration of a day or more, shown as a time of day, is a date just after one of these.
_EPOCHS = (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 1))


class Cells:
    def __init__(self, values: list[list[Any]]) -> None:
        self._values, known = values, _Known()
        # As a key, True is the same as 1.
        self.rows = [
            list(map(_cell if bool in map(type, row) else known.__getitem__, row)) for row in values
        ]
        self.may_have_early_days = any(
            isinstance(value, dt.date | dt.time) and not is_date(cell)
            for value, cell in known.items()
        )

    def count_from_1904(self) -> None:
        for values, cells in zip(self._values, self.rows, strict=True):
            for column, value in enumerate(values):
                if type(value) in (int, float) and 20_000 < value < 100_000:
                    cells[column] = Since1904(cells[column])

    def apply(self, extras: Extras) -> None:
        for mark in extras.marks:
            if mark.text:
                text = Typed(mark.text) if mark.text.startswith("=") else Faulty(mark.text)
                self._put(mark.row - 1, mark.column - 1, text)
            elif cell := self._at(mark.row - 1, mark.column - 1):
                value = self._values[mark.row - 1][mark.column - 1]
                self._put(mark.row - 1, mark.column - 1, _as_shown(cell, value, mark))
        if extras.merged:
            self._unmerge(extras.merged)

    def _at(self, row: int, column: int) -> str:
        is_inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if is_inside else ""

    def _put(self, row: int, column: int, cell: str) -> None:
        check_cell_count((row + 1) * (column + 1))
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell

    def _unmerge(self, merged: list[tuple[range, range]]) -> None:
        """A merged cell holds for all its rows, and a date also for all its titled columns.

        Headings stay as they are, and so do rows that have nothing else in them.
        """
        filled = [len(cells) - cells.count("") for cells in self.rows]
        titles: dict[int, int] = {}
        for row, cells in enumerate(self.rows[:500]):
            if filled[row] > 1:
                titles = {column: row for column, cell in enumerate(cells) if cell} | titles
        visited = 0
        for rows, columns in merged:
            top, left = rows.start - 1, columns.start - 1
            if not (cell := self._at(top, left)):
                continue
            others = columns[1:1000] if is_date(cell) else ()
            wide = [left, *(c - 1 for c in others if titles.get(c - 1, top) < top)]
            tall = range(top, min(rows.stop - 1, len(self.rows)))
            check_cell_count(visited := visited + len(tall) * len(wide))
            is_heading = titles.get(left, top) >= top
            for row, column in product(tall, wide):
                if filled[row] and (not is_heading or any(map(is_time, self.rows[row][:100]))):
                    self._put(row, column, cell)


class _Known(dict[Any, str]):
    """Most sheets repeat few distinct values."""

    def __missing__(self, value: Any) -> str:
        cell = self[value] = _cell(value)
        return cell


def _cell(value: Any) -> str:
    if type(value) is float and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if type(value) is dt.date:
        value = dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.datetime):
        since = [value - epoch for epoch in _EPOCHS if (value - epoch).days in range(-1, 60)]
        return cell_of(since[0]) if since else value.isoformat(" ").removesuffix(" 00:00:00")
    return cell_of(value)


def _as_shown(cell: str, value: Any, mark: Mark) -> str:
    if mark.unit == DAY:
        if isinstance(value, dt.time):
            return cell_of(dt.datetime.combine(_EPOCHS[0], value))
        return cell_of(value) if isinstance(value, dt.date) else cell
    if not (isinstance(cell, Typed) or cell.isdecimal()):
        return cell
    if mark.unit == CLOCK:
        return cell_of(dt.timedelta(days=float(cell)))
    if mark.unit == PERCENT:
        return f"{100 * float(cell):g}%"
    if mark.unit == OTHER:
        return Measured(cell)
    if mark.unit:
        # One more zero keeps 1.125 from looking like a number of thousands.
        number = f"{cell}0" if re.search(r"[.][0-9]{3}$", cell) else cell
        return f"{number} {mark.unit}"
    return Aggregate(cell) if mark.is_aggregate else cell
