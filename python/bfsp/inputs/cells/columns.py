"""Plain facts about a column of cells."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bfsp.inputs.cells.labels import (
    Role,
    is_quantity,
    is_rate,
    is_timed,
    role_of,
    unit_named,
    unit_or_rate,
)
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import is_empty, is_time, rough_value, whole_number

SAMPLE = 60


def share_of_times(cells: Sequence[str]) -> float | None:
    """How much of a column is written as times; None if it is empty."""
    filled = [cell for cell in cells[:SAMPLE] if not is_empty(cell)]
    filled = filled or [cell for cell in cells if not is_empty(cell)]
    return sum(map(is_time, filled)) / len(filled) if filled else None


def is_numeric(cells: Sequence[str]) -> bool:
    return (share_of_times(cells) or 0) >= 0.5


def is_text(cells: Sequence[str]) -> bool:
    share = share_of_times(cells)
    return share is not None and share < 0.5


def _is_units(title: str, cells: Sequence[str]) -> bool:
    """Such as 'min' and 'h'. Single letters alone may be sizes or grades."""
    words = set(cells[:SAMPLE]) - {""}
    units = set(filter(unit_named, words))
    if units != words:  # Reading will name the cell whose unit is unknown.
        is_timed = any(unit_named(unit) in ("min", "h") for unit in units if unit[1:])
        return (
            is_timed
            and len(words) < 6
            and not any(map(is_time, words))
            and "max" not in map(str.lower, words)
        )
    is_lettered = all(len(unit) == 1 for unit in units) and not {"h", "s"} & units
    return bool(units) and (not is_lettered or "unit" in title.lower())


def is_rates(cells: Sequence[str]) -> bool:
    """Such as 'pcs/h', beside the numbers that are in them."""
    return all("/" in cell and unit_or_rate(cell) for cell in cells[:SAMPLE])


def unit_columns(table: Table, times: Sequence[int]) -> dict[int, int]:
    """For columns of times, the column with their units: the next one, or else the last before."""
    found = [c for c, cells in enumerate(table.columns) if c and _is_units(table.titles[c], cells)]
    written = [c for c in times if found and table.titles[c] not in table.formulas]
    return {c: next((k for k in found if k > c), found[-1]) for c in written}


def is_counts(table: Table, column: int) -> bool:
    """It might count the pieces of orders, though its title doesn't say so."""
    title, kinds = table.titles[column], set(table.columns[column])
    is_open = role_of(title) is Role.UNKNOWN and not (is_timed(title) or is_rate(title))
    return is_open and len(kinds) > 1 and all(x.isdecimal() and len(x) < 4 for x in kinds)


def is_serial(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == k for k, c in enumerate(cells, first or 0))


def looks_like_identifiers(cells: Sequence[str]) -> bool:
    """Numbers that hardly any machine's times would be."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    if len(numbers) < len(cells) or len(set(numbers)) < len(numbers):
        return False
    if len({len(cell) for cell in cells}) == 1 and all(re.match(r"0\d\d", c) for c in cells[:2]):
        return True
    if max(numbers) - min(numbers) + 1 == len(numbers):
        in_order = numbers == sorted(numbers)
        return len(numbers) >= ((3 if numbers[0] > 99 else 4) if in_order else 7)
    return False


def rough_values(
    table: Table, columns: Sequence[int], rows: slice = slice(SAMPLE)
) -> NDArray[np.float64]:
    """Small enough to add up, with 0 for what is not a time."""
    values = np.array([list(map(rough_value, table.columns[column][rows])) for column in columns])
    return np.asarray(np.nan_to_num(values.T).clip(-1e12, 1e12))


def medians(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of each column of rough values. `np.median` would first load numpy.ma, which is slow."""
    ranked = np.sort(values, axis=0)
    return np.asarray((ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2)


def rough_quantities(table: Table, rows: slice = slice(None)) -> NDArray[np.float64]:
    """Those of the first column that is titled so, or else ones."""
    found = [c for c, title in enumerate(table.titles[:100]) if is_quantity(title)][:1]
    return rough_values(table, found, rows)[:, 0] if found else np.ones(table.height)[rows]


def numbered(cells: Sequence[str]) -> tuple[NDArray[np.int64], list[str]]:
    """The index of each cell's name, and the names in the order in which they appear."""
    index = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(index.__getitem__, cells), np.int64, len(cells)), list(index)
