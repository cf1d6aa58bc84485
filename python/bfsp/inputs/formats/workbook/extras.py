"""What a sheet says beside its values: errors, formulas, units, and merged and hidden cells."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from bfsp.inputs.cells.labels import split_unit, unit_named

LAST_ROW = 2**20
LAST_COLUMN = 2**14

PERCENT, CLOCK, DAY, OTHER = "%", ":", "date", "?"
"""What a number's format may show it as, if not in a unit of time."""

BUILT_IN_FORMATS = (
    dict.fromkeys((9, 10), PERCENT)
    | dict.fromkeys((14, 15, 16, 17, 22), DAY)
    | dict.fromkeys((32, 33), CLOCK)  # In Chinese, Japanese and Korean.
)
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
"""By their codes in the binary formats."""

_TOKEN = re.compile(r'"([^"]*)"?|\\(.)|[_*].|(\[[^]]*\]?)|(General|.)', re.IGNORECASE)


class Mark(NamedTuple):
    row: int
    column: int
    """Both count from 1."""
    text: str = ""
    """What stands in place of a value: an error, or a formula that was never computed."""
    unit: str = ""
    """What its format shows it in."""
    is_aggregate: bool = False


@dataclass
class Extras:
    """Rows and columns count from 1."""

    marks: list[Mark] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    """The rows and the columns of each."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def hide_columns(self, first: int, last: int) -> None:
        if first not in self.hidden_columns:
            self.hidden_columns.update(range(first, min(last, LAST_COLUMN) + 1))

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        self.merged.append((range(top, bottom + 1), range(left, right + 1)))


class Book(Protocol):
    counts_from_1904: bool

    def extras(self, name: str, index: int, *, with_days: bool) -> Extras:
        """Of a sheet. Cells that show a date are many, so they are marked only `with_days`."""


def format_unit(code: str) -> str:
    """What a format such as 0.0" h" shows a number in."""
    before, after, signs = "", "", ""
    for text, escaped, _, sign in _TOKEN.findall(code[:255]):
        if sign == ";":
            break
        if signs:
            after += text + escaped
        else:
            before += text + escaped
        signs += sign.strip().lower().replace("general", "0")
    if "y" in signs or ("d" in signs and "m" in signs and not {"h", "s"} & {*signs}):
        return DAY
    if re.search(r"\[\$[^-]|[€£¥]|^\W*\$", code):
        return OTHER
    if not re.fullmatch(r"[0#?,./()%]+", signs):
        return ""
    # A letter before a number, as in H0042, makes a code of it.
    prefix = unit_named(before.strip(" :")) if len(before.strip(" -:")) > 1 else ""
    return PERCENT if "%" in signs else shown_unit(after) or prefix


def shown_unit(suffix: str) -> str:
    """Of a number that is shown with this text after it."""
    word = suffix.strip(" \xa0()")
    if word in ("", PERCENT):
        return word
    return unit_named(word) or split_unit(f"Time ({word})")[1] or OTHER


def wanted_units(units: dict[int, str], *, with_days: bool) -> dict[int, str]:
    return {style: unit for style, unit in units.items() if unit and (with_days or unit != DAY)}
