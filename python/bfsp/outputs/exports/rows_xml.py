"""The rows of a sheet, as the XML of a workbook."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from bfsp.basics.text import printable
from bfsp.model.dates import clock_text

ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
"""A spreadsheet reads _x1200_ as the character of that number, unless this `_` is escaped so."""

_LONGEST_TEXT = 32_767
_FIRST_YEAR = 1900
_DAY_ZERO = np.datetime64("1899-12-30", "s")
# Before it, Excel counts a 29 February that never was.
_FIRST_PLAIN_DAY = np.datetime64("1900-03-01", "s")


class Look(NamedTuple):
    role: Literal["caption", "heading", "cell"]
    number_format: str = "General"
    align: str = "left"
    is_ruled: bool = False
    is_red: bool = False
    is_day: bool = False
    """The date has no time of day."""
    is_quoted: bool = False
    """The text would turn into a formula or an error when it is edited."""


def rows_xml(first: int, columns: Sequence[list[str]], heights: Mapping[int, int]) -> str:
    """From columns that `cells_xml` made. `first` is the first row's number in the sheet."""
    cells = (f'<c r="{get_column_letter(k + 1)}{{0}}"{{{k + 2}}}' for k in range(len(columns)))
    template = '<row r="{0}"{1}>' + "".join(cells) + "</row>"
    sizes = [""] * len(columns[0])
    for row, points in heights.items():
        sizes[row] = f' ht="{points}" customHeight="1"'
    numbers = map(str, range(first, first + len(sizes)))
    return "".join(map(template.format, numbers, sizes, *columns))


def cells_xml(
    values: list[Any] | NDArray[Any], look: Look, red: Collection[int], style: Callable[[Look], int]
) -> list[str]:
    """What follows each cell's address. In an array, NaN and NaT are empty cells."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        is_ancient = (values < _FIRST_PLAIN_DAY).any()
        values = values.tolist() if is_ancient else (values - _DAY_ZERO) / np.timedelta64(1, "D")
    cells = _cells(values, look, style)
    if rows := list(red):
        own = values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]
        for row, cell in zip(rows, _cells(own, look._replace(is_red=True), style), strict=True):
            cells[row] = cell
    return cells


def _cells(values: list[Any] | NDArray[Any], look: Look, style: Callable[[Look], int]) -> list[str]:
    plain = f' s="{style(look)}"'
    if isinstance(values, np.ndarray):
        distinct, places = np.unique(values, return_inverse=True)
        cells = np.array([f"{plain}><v>{v}</v></c>" for v in distinct.tolist()], dtype=object)
        cells[np.isnan(distinct)] = f"{plain}/>"
        return list(cells[places].tolist())

    @cache
    def cell(value: Any) -> str:
        if isinstance(value, date) and value.year < _FIRST_YEAR:
            value = clock_text(value)
        if value is None or value == "":
            return f"{plain}/>"
        if isinstance(value, str):
            is_quoted = value.startswith(("=", "+", "-", "@", "#"))
            own = f' s="{style(look._replace(is_quoted=True))}"' if is_quoted else plain
            text = ESCAPE.sub("_x005F_", escape(printable(value)[:_LONGEST_TEXT], quote=False))
            return f'{own} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        if isinstance(value, date):
            dated = style(look._replace(is_day=not isinstance(value, datetime)))
            return f' s="{dated}"><v>{to_excel(value)}</v></c>'  # type: ignore[no-untyped-call]
        return f"{plain}><v>{value}</v></c>"

    return list(map(cell, values))
