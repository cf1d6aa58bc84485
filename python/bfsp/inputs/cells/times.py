"""From the text of cells to times: decimal marks, thousands, units and durations."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, filterfalse, repeat
from operator import is_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted
from bfsp.inputs.cells.labels import split_unit, unit_named
from bfsp.inputs.cells.table import ABSENT, Table, Typed
from bfsp.inputs.cells.values import Faulty, cell_of
from bfsp.model.ticks import fault_of

_MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000, "d": 86_400_000}
_PLACEHOLDERS = {"", "-", "–", "\u2014", "--", "n/a", "na", "nan", "null", "none", "#n/a"}
_NUMBER = regex(
    r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
    r"|[1-9]\d{0,2}([.,' _])(?:(?:\d{3}\1)*|(?:\d\d\1){1,2})\d{3}(?:(?!\1)[.,]\d+)?)"
)
_EITHER_MARK = regex(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = regex(r"(?:(\d+) days?,? )?(\d+):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d+))?")
_WITH_UNIT = regex(r"([-+]?[\d.,' ]*\d) ?([^\W\d]+)\.? ?")
_DATE = regex(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}\b|\d{1,2}[-/ ](?:\d|[^\W\d]{3})|\d{4}-W?\d")


class _Term(NamedTuple):
    number: str
    unit: str
    """Empty for a bare number, and ':' for the first part of a clock time such as 1:30."""


class CellTimes(NamedTuple):
    values: NDArray[np.float64]
    unit: str
    notes: list[str]


def is_empty(cell: str) -> bool:
    return len(cell) < 5 and cell.lower() in _PLACEHOLDERS and type(cell) is not Faulty


def fault_in(cell: str) -> str | None:
    """Why a workbook's cell has no value at all: it is an error, or was never computed."""
    if is_formula(cell):
        return (
            f"the formula {quoted(cell)} has no stored value: open the workbook in a spreadsheet "
            "program, recalculate it and save it"
        )
    return f"the cell shows the error {quoted(cell)}" if type(cell) is Faulty else None


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell)) and not is_time(cell)


def is_time(cell: str) -> bool:
    """Whether a cell is written as a number or a duration, or is a formula for one."""
    if cell.replace(".", "", 1).isdecimal() or cell.replace(",", "", 1).isdecimal():
        return True
    if "A" <= cell[:1] <= "z" and cell[0] != "P":  # The usual name. ISO durations begin with P.
        return False
    return is_formula(cell) or bool(_terms(cell))


def is_formula(cell: str) -> bool:
    """A workbook's formula whose value was never stored."""
    return type(cell) is Typed and cell.startswith("=")


def is_sum_formula(cell: str) -> bool:
    return is_formula(cell) and cell.upper().startswith(("=SUM(", "=SUBTOTAL("))


def converted(values: NDArray[np.float64], unit: str, to: str) -> NDArray[np.float64]:
    """In another unit, if both are known."""
    if unit == to or not {unit, to} <= _MILLISECONDS.keys():
        return values
    return np.round(values * _MILLISECONDS[unit], 6) / _MILLISECONDS[to]


def smallest_unit(units: Iterable[str]) -> str:
    return min(filter(None, units), key=_MILLISECONDS.__getitem__, default="")


def whole_number(cell: str) -> int | None:
    if type(cell) is Typed and not cell.isdecimal() and _NUMBER.fullmatch(cell):
        cell = cell_of(float(cell))  # YAML's 1e3 or 1_000.
    digits, _, decimals = cell.replace(",", ".").partition(".")
    is_whole = digits.isdecimal() and len(digits) < 19 and decimals in ("", "0", "00")
    return int(digits) if is_whole else None


@lru_cache(maxsize=2**16)
def rough_value(cell: str) -> float:
    """For comparing columns, before it is known which hold times. NaN if it is no time."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        terms = _terms(cell)
    if not terms:
        return math.nan
    factors = {"": 1000, ":": 60_000, **_MILLISECONDS}
    return sum(float(_plain(number, "")) * factors[unit] / 1000 for number, unit in terms)


@lru_cache(maxsize=2**16)
def _terms(cell: str) -> tuple[_Term, ...]:
    """The numbers of a cell, each with its unit; none if the cell is not a time."""
    if len(cell) > 60:
        return ()
    if not cell.isascii():
        if any(unicodedata.category(letter) == "No" for letter in cell):
            return ()  # Normalising would make 2² into 22.
        cell = unicodedata.normalize("NFKC", cell).translate({0x2212: "-", 0x2019: "'", 0x66B: "."})
    cell = cell.removeprefix("'")
    if _NUMBER.fullmatch(cell):
        return (_Term(cell, ""),)
    if clock := _CLOCK.fullmatch(cell):
        days, first, second, third, fraction = clock.groups()
        if third is None and fraction is None:
            return () if days else (_Term(first, ":"), _Term(second, ""))
        hours, minutes, seconds = (first, second, third) if third else ("0", first, second)
        whole = ((int(days or 0) * 24 + int(hours)) * 60 + int(minutes)) * 60 + int(seconds)
        return (_Term(Typed(f"{whole}.{fraction or 0}"), "s"),)
    return _terms_with_units(cell)


def _terms_with_units(cell: str) -> tuple[_Term, ...]:
    """'90 min', '1h 30m', '1h30' or ISO 8601's 'PT1H30M'."""
    if re.fullmatch(r"P(\d+D)?T[\d.HMS]+|P\d+D", cell):
        cell = cell[1:].replace("T", "")
    cell = re.sub(r"(?<=\dh)([0-5]\d)$", r"\1min", cell)
    terms, position = [], 0
    while match := _WITH_UNIT.match(cell, position):
        unit = "min" if match[2] in ("m", "M") else unit_named(match[2])
        if not unit or not _NUMBER.fullmatch(match[1]):
            return ()
        terms.append(_Term(match[1], unit))
        position = match.end()
    return tuple(terms) if position == len(cell) else ()


def _decimal_mark(number: str) -> str:
    """The decimal mark that a number shows its writer to use, if it shows one."""
    marks = re.findall("[.,]", number)
    if not marks or _EITHER_MARK.fullmatch(number):
        return ""
    if marks.count(marks[-1]) > 1:
        return "," if marks[-1] == "." else "."
    return str(marks[-1])


def _plain(number: str, mark: str) -> str:
    """As Python writes it. `mark` is the decimal mark to assume in 1,234 and 1.234."""
    mark = "." if isinstance(number, Typed) else _decimal_mark(number) or mark or "."
    return re.sub(f"[^-+\\deE{mark}]", "", number).replace(",", ".")


def read_times(
    table: Table, *, empty_as_zero: bool, units: list[str] | None = None, empty: float = 0.0
) -> CellTimes:
    """The values of a table whose every column holds times, by default in its title's unit.

    With `empty_as_zero`, an empty cell has the value `empty`.
    """
    units = units or [split_unit(title)[1] for title in table.titles]
    named = set(units) - {""}
    notes = []
    if "" in units and named:
        bare = table.column_name(units.index(""))
        if len(named) > 1 and not table.unit:
            raise InputError(f"{bare} names no unit, and the others differ: add one, as in (min)")
        if not table.unit:
            notes.append(f"{bare} names no unit, and was taken to be in {min(named)} as well")
    usual = table.unit or (min(named) if named else "")
    units = [unit or usual for unit in units]
    if len(set(units)) == 1 and (values := _plain_values(table)) is not None:
        return CellTimes(values, units[0], notes)
    times = _Parser(table, units, empty if empty_as_zero else None).read()
    return times._replace(notes=notes + times.notes)


def _plain_values(table: Table) -> NDArray[np.float64] | None:
    """The quick way, for the usual table: nothing but digits, and one sure decimal mark."""
    lines = ["\t".join(column) for column in table.columns]
    text = "\n".join(lines)
    others = text.encode("ascii", errors="replace").translate(None, b"0123456789.,\t\n")
    if others or not all(lines) or ("." in text and "," in text):
        return None
    mark = "." if "." in text else "," if "," in text else ""
    if mark and not re.search(r"[.,](?:(?!\d{3}(?!\d))|(?<=\b0.)|(?<=\d{4}.))", text):
        # Every number with a mark is like 1.234.
        is_in_all = text.count(mark) == table.width * table.height
        if mark != _customary_mark(mark, table.delimiter) or not (
            is_in_all or table.delimiter == ","
        ):
            return None
    try:
        values = np.loadtxt(text.replace(",", ".").split("\n"), delimiter="\t")
        values = values.reshape(table.width, table.height).T
    except ValueError:
        return None
    return None if fault_of(values.max()) else values


class _Parser:
    """Reads each distinct cell once, in the light of all the others."""

    def __init__(self, table: Table, units: list[str], empty: float | None) -> None:
        self.table, self.units, self.empty = table, units, empty
        self.notes: list[str] = []
        self.cells = dict.fromkeys(chain.from_iterable(zip(*table.columns, strict=True)))
        self.terms: dict[str, tuple[_Term, ...]] = {}

    def read(self) -> CellTimes:
        self._refuse_short_rows()
        for cell in self.cells:
            terms = _terms(cell)
            if not terms and (self.empty is None or not is_empty(cell)):
                raise self._error(cell, _fault(cell))
            self.terms[cell] = (_Term(cell, ""),) if terms and isinstance(cell, Typed) else terms
        empties = [cell for cell, terms in self.terms.items() if not terms]
        if empties and self.empty == 0:
            count = sum(column.count(cell) for cell in empties for column in self.table.columns)
            self.notes.append(f"empty cells were read as 0: {count:,}")
        mark = self._choose_mark()
        unit = self._choose_unit()
        values = np.empty((self.table.height, self.table.width))
        known: dict[str, dict[str, float]] = {column_unit: {} for column_unit in self.units}
        for index, column in enumerate(self.table.columns):
            value_of = known[self.units[index]]
            for cell in filterfalse(value_of.__contains__, column):
                value_of[cell] = self._value(cell, mark, self.units[index], unit)
            values[:, index] = list(map(value_of.__getitem__, column))
        return CellTimes(values, unit, self.notes)

    def _error(self, cell: str, fault: str) -> InputError:
        columns = enumerate(self.table.columns)
        row, column = min((cells.index(cell), index) for index, cells in columns if cell in cells)
        return InputError(f"{self.table.place(row, column)}: {fault}")

    def _refuse_short_rows(self) -> None:
        for index, column in enumerate(self.table.columns if "" in self.cells else ()):
            if any(map(is_, column, repeat(ABSENT))):
                row = next(row for row, cell in enumerate(column) if cell is ABSENT)
                fault = "the time is missing: the row is too short, or the file is cut off"
                raise InputError(f"{self.table.place(row, index)}: {fault}")

    def _choose_mark(self) -> str:
        """The decimal mark for numbers such as 1,234, which don't show it themselves."""
        written = [(t.number, cell) for cell, terms in self.terms.items() for t in terms]
        texts = [(number, cell) for number, cell in written if not isinstance(number, Typed)]
        unsure = [(number, cell) for number, cell in texts if _EITHER_MARK.fullmatch(number)]
        if not unsure:
            return "."
        shown = {_decimal_mark(number) for number, _ in texts} - {""}
        if len(shown) == 1:
            return shown.pop()
        (number, cell), seen = unsure[0], {number[-4] for number, _ in unsure}
        sure = [abs(float(_plain(n, ""))) for n, _ in written if not _EITHER_MARK.fullmatch(n)]
        mark = None
        if not shown and len(seen) == 1:
            small = float(np.median([abs(float(n.replace(",", "."))) for n, _ in unsure]))
            mark = _likely_mark(number[-4], small, list(filter(None, sure)), self.table.delimiter)
        if mark is None:
            large, decimal = _plain(number, "," if number[-4] == "." else "."), f"{number}0"
            fault = f"{quoted(cell)} can be read in two ways: write {large} or {decimal}"
            raise self._error(cell, fault)
        if (mark, number[-4]) != (".", "."):
            self.notes.append(
                f"numbers such as {quoted(number)} were read as {_plain(number, mark)}"
            )
        return mark

    def _choose_unit(self) -> str:
        """The smallest unit in use, to which the others are converted."""
        in_cells = {term.unit for terms in self.terms.values() for term in terms} - {""}
        used = (in_cells | set(self.units)) - {"", ":"}
        if ":" in in_cells:
            clock = next(cell for cell, terms in self.terms.items() if _is_clock(terms))
            if len(set(self.units)) == 1 and self.units[0] == "s":
                self.units = ["min"] * len(self.units)
            if used and not set(self.units) <= {"h", "min"}:
                fault = f"{quoted(clock)} can be h:mm or m:ss: write it as h:mm:ss"
                raise self._error(clock, fault)
            if not used:
                self.notes.append(
                    f"durations such as {quoted(clock)} were read as {rough_value(clock):g}: "
                    "minutes if they are h:mm, seconds if they are m:ss"
                )
                return ""
            used.add("s")
        unit = smallest_unit(used)
        if len(used) > 1:
            others = " and ".join(sorted(used - {unit}))
            self.notes.append(f"times in {others} were converted to {unit}")
        return unit

    def _value(self, cell: str, mark: str, column_unit: str, unit: str) -> float:
        if not (terms := self.terms[cell]):
            return self.empty or 0.0
        if _is_clock(terms):
            sixtieths = int(terms[0].number) * 60 + int(terms[1].number)
            factor = _MILLISECONDS[column_unit] / 60 / _MILLISECONDS[unit] if unit else 1
            value = float(sixtieths * factor)
        elif len(terms) == 1 and (terms[0].unit or column_unit) == unit:
            value = float(_plain(terms[0].number, mark))
            if value and not unit and self._has_clocks:
                raise self._error(cell, _no_unit(cell))
        else:
            total = Fraction(0)
            for number, own_unit in terms:
                amount = Fraction(_plain(number, mark))
                if amount and not (own_unit or column_unit):
                    raise self._error(cell, _no_unit(cell))
                if fault := fault_of(float(_plain(number, mark))):
                    raise self._error(cell, fault)
                total += amount * _MILLISECONDS[own_unit or column_unit or unit]
            value = float(total / _MILLISECONDS[unit]) if total else 0.0
        if fault := fault_of(value):
            raise self._error(cell, fault)
        return value

    @cached_property
    def _has_clocks(self) -> bool:
        return any(map(_is_clock, self.terms.values()))


def _is_clock(terms: Sequence[_Term]) -> bool:
    return bool(terms) and terms[0].unit == ":"


def _customary_mark(seen: str, delimiter: str) -> str | None:
    return {";": ",", ",": "."}.get(delimiter, "." if seen == "." else None)


def _likely_mark(mark: str, small: float, others: list[float], delimiter: str) -> str | None:
    """The decimal mark, if custom and the size of the other times agree on what `mark` is."""
    other_mark = "," if mark == "." else "."
    # A factor of 1000 lies between the two readings; the middle is at its square root.
    ratio = np.median(others) / small if others else None
    customary = _customary_mark(mark, delimiter)
    if customary == mark:
        foreign = ratio is not None and ratio > 100 and delimiter != ","
        return None if foreign and max(others) < 1000 else mark
    if ratio is None:
        return other_mark if delimiter == "," else None
    return other_mark if ratio > (10 if customary else 30) else None


def _no_unit(cell: str) -> str:
    return f"{quoted(cell)} has no unit, but other times have one: write it as they are written"


def _fault(cell: str) -> str:
    if is_empty(cell):
        found = f"{quoted(cell)} is not a time" if cell else "the cell is empty"
        return f"{found}; if the job takes no time there, write 0 or use --empty-as-zero"
    return fault_in(cell) or f"{quoted(cell)} is not a number or a duration"
