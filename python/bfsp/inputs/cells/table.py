"""A table of text cells that knows their places, and the options for reading one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, Literal

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted, size_text
from bfsp.model.ticks import check_cell_count

Rows = Literal["jobs", "machines"]


class Typed(str):
    """A cell that was stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class _Absent(str):
    __slots__ = ()


ABSENT = _Absent()
"""Stands beyond the end of a short row. It equals an empty cell, but is never read as zero."""


@dataclass(frozen=True)
class Options:
    rows: Rows | None = None
    columns: tuple[str, ...] | None = None
    empty_as_zero: bool = False


@dataclass(frozen=True)
class Table:
    titles: list[str]
    """One for each column; all empty if there is no header."""
    columns: list[Sequence[str]]
    row_numbers: list[int]
    column_numbers: list[int]
    delimiter: str = ""
    """Hints at the decimal mark."""
    lettered: bool = False
    """Columns go by letters, as in a spreadsheet."""
    flipped: bool = False
    """The columns here are rows in the file."""
    rows_are: Rows | None = None
    """What the surroundings of the table say that its rows are."""
    usual_rows: Rows | None = None
    """What the rows are if nothing says otherwise."""
    unit: str = ""

    @classmethod
    def of(
        cls,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        row_numbers: Iterable[int] | None = None,
        **facts: Any,
    ) -> Table:
        if not any(rows):
            raise InputError("there are no times: the table has no rows")
        width = max(len(header), *map(len, rows))
        check_cell_count(width * len(rows))
        filler = "" if facts.get("lettered") else ABSENT
        columns: list[Sequence[str]] = list(zip_longest(*rows, fillvalue=filler))
        columns += [(filler,) * len(rows)] * (width - len(columns))
        titles = [*header, *[""] * (width - len(header))]
        numbers = list(row_numbers or range(1, len(rows) + 1))
        return cls(titles, columns, numbers, list(range(1, width + 1)), **facts)

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def headed(self) -> bool:
        return any(self.titles)

    def with_rows(self, rows: Sequence[int]) -> Table:
        if len(rows) == self.height:
            return self
        if not rows:
            raise InputError("there are no times: the table has no rows")
        return replace(
            self,
            columns=[[column[row] for row in rows] for column in self.columns],
            row_numbers=[self.row_numbers[row] for row in rows],
        )

    def with_columns(self, columns: Sequence[int]) -> Table:
        return replace(
            self,
            titles=[self.titles[column] for column in columns],
            columns=[self.columns[column] for column in columns],
            column_numbers=[self.column_numbers[column] for column in columns],
        )

    def row_name(self, row: int, label: str = "") -> str:
        return self._name(self.row_numbers[row], label, is_row=not self.flipped)

    def column_name(self, column: int) -> str:
        return self._name(self.column_numbers[column], self.titles[column], is_row=self.flipped)

    def place(self, row: int, column: int) -> str:
        names = [self.row_name(row), self.column_name(column)]
        return ", ".join(reversed(names) if self.flipped else names)

    def _name(self, number: int, label: str, *, is_row: bool) -> str:
        name = f"row {number}" if is_row else f"column {self.column_mark(number)}"
        return f"{name} ({quoted(label)})" if label else name

    def column_mark(self, number: int) -> str:
        if not self.lettered:
            return str(number)
        letters = ""
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters


def two_readings(rows: int, columns: int, why: str) -> InputError:
    return InputError(
        f"{why}, so the times can be read in two ways. Say which:\n"
        f"  --rows jobs      {size_text(rows, columns)}, one row for each job\n"
        f"  --rows machines  {size_text(columns, rows)}, one row for each machine"
    )
