"""A table of text cells that knows their places, and the options for reading one."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted, size_text
from bfsp.inputs.cells.labels import Rows as Rows
from bfsp.inputs.cells.labels import unit_named
from bfsp.model.ticks import check_cell_count


class Typed(str):
    """A cell that was stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Aggregate(Typed):
    """The stored value of a formula such as SUM or AVERAGE over a range of its sheet."""

    __slots__ = ()


class Measured(Typed):
    """A number whose format shows a currency or a unit, but none that is known for time."""

    __slots__ = ()


class _Absent(str):
    __slots__ = ()


ABSENT = _Absent()
"""Stands beyond the end of a short row. It equals an empty cell, but is never read as zero."""


class DeclaredMachine(NamedTuple):
    """One of a stage's parallel machines."""

    name: str
    column: str = ""
    """The title of its own times, which the table must then have."""

    @property
    def title(self) -> str:
        return self.column or self.name


@dataclass
class AddedRows:
    """More orders, from a table of their own."""

    table: Table
    label: str
    is_used: bool = False
    """Some formats have no table to add them to, which must not pass unnoticed."""


@dataclass(frozen=True)
class Options:
    rows: Rows | None = None
    columns: tuple[str, ...] | None = None
    empty_as_zero: bool = False
    skip: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    """Rows that are no jobs, and rows that are: labels, numbers or ranges."""
    extras: str | None = None
    """Whether to "use" or "ignore" the changeovers and dates of a benchmark file."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """The columns that are declared, by their use, such as "quantity" or "due"."""
    machines: tuple[str, ...] = ()
    """A line file's stages. Unlike `columns`, they also fit times that have no titles."""
    parallel: Mapping[str, tuple[DeclaredMachine, ...]] = field(default_factory=dict)
    """For those of `machines` that have several."""
    overtaking: bool = False
    """A job skips a stage for which it has an empty cell, or no row."""
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By title, the values of which a row must have one."""
    unit: str = ""
    """Of times that name none."""
    format: str | None = None
    """A benchmark file is "hybrid" or "distributed"."""
    added: AddedRows | None = None

    @property
    def declares_times(self) -> bool:
        return bool(self.columns or self.machines)

    @property
    def declares_operations(self) -> bool:
        """The table is in long form."""
        return not self.titles.keys().isdisjoint(("machine", "time"))

    @property
    def time_titles(self) -> tuple[str, ...]:
        """All that may stand above times: the columns, or the stages and their machines."""
        own = (machine.title for machines in self.parallel.values() for machine in machines)
        return self.columns or (*self.machines, *own)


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
    groups: Mapping[int, str] = field(default_factory=dict)
    """By column number, the heading above its title."""
    breaks: Mapping[int, str] = field(default_factory=dict)
    """By number, the rows that follow an empty one, each with the heading above it, if any."""
    rate: str = ""
    """Words above it that say that its numbers are rates."""
    strays: Sequence[int] = ()
    """The numbers of the rows of numbers around it that don't fit it."""
    overlong: Sequence[int] = ()
    """The numbers of the rows with a number beyond the end of the header."""
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    formulas: Mapping[str, str] = field(default_factory=dict)
    """By title, the columns that were worked out from others, with what the user asked for."""
    foreign_rows: Mapping[int, str] = field(default_factory=dict)
    """By number, the places of the rows that come from another file."""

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

    def without_rows(self, rows: Collection[int]) -> Table:
        return self.with_rows([r for r in range(self.height) if r not in rows]) if rows else self

    def filled_down(self, column: int) -> Sequence[str]:
        """A name is often written once, or merged, for all its rows."""
        cells = self.columns[column]
        return cells if all(cells) else list(accumulate(cells, _latest))

    def turned(self, label: int | None) -> Table:
        """Rows as columns. The column `label` gives their titles, with any column of units."""
        names = [""] * self.height if label is None else list(self.columns[label])
        others = [c for c in range(self.width) if c != label]
        for column in others:
            if all(map(unit_named, self.columns[column])):
                names = [f"{n} ({u})" for n, u in zip(names, self.columns[column], strict=True)]
        kept = self.with_columns([c for c in others if self.titles[c] or any(self.columns[c])])
        if not kept.columns:
            raise InputError("no column holds times; if one does, name it with --columns")
        # With a title, the jobs' names can't be taken for times; without one, nothing is a title.
        heads = [tuple(kept.titles)] if kept.headed else []
        titles = [name or (f"M{k}" if heads else "") for k, name in enumerate(names, 1)]
        return replace(
            self,
            titles=["Job"] * len(heads) + titles,
            columns=[*heads, *zip(*kept.columns, strict=True)],
            row_numbers=kept.column_numbers,
            column_numbers=[self.row_numbers[0] - 1] * len(heads) + self.row_numbers,
            flipped=True,
            groups={},
            breaks={},
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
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

    def column_names(self, columns: Iterable[int]) -> str:
        return listed(list(map(self.column_name, columns)))

    def place(self, row: int, column: int) -> str:
        names = [self.row_name(row), self.column_name(column)]
        return ", ".join(reversed(names) if self.flipped else names)

    def _name(self, number: int, label: str, *, is_row: bool) -> str:
        name = f"row {number}" if is_row else f"column {self.column_mark(number)}"
        name = self.foreign_rows.get(number, name)
        return f"{name} ({quoted(label)})" if label else name

    def column_mark(self, number: int) -> str:
        if not self.lettered:
            return str(number)
        letters = ""
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters


def _latest(last: str, cell: str) -> str:
    return cell or last


def two_readings(rows: int, columns: int, why: str) -> InputError:
    answers = (
        Answer(f"{size_text(rows, columns)}, one row for each job", {"rows": "jobs"}),
        Answer(f"{size_text(columns, rows)}, one row for each machine", {"rows": "machines"}),
    )
    return OpenDoubtError(Doubt("rows", f"{why}, so the times can be read in two ways", answers))
