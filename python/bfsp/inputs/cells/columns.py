"""Plain facts about a column of cells."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bfsp.inputs.cells.labels import unit_named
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


def is_units(title: str, cells: Sequence[str]) -> bool:
    """Such as 'min' and 'h'. Single letters alone may be sizes or grades."""
    if not unit_named(next(filter(None, cells), "")):
        return False
    units = set(cells) - {""}
    is_lettered = all(len(unit) == 1 for unit in units) and not {"h", "s"} & units
    return all(map(unit_named, units)) and (not is_lettered or "unit" in title.lower())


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


def numbered(cells: Sequence[str]) -> tuple[NDArray[np.int64], list[str]]:
    """The index of each cell's name, and the names in the order in which they appear."""
    index = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(index.__getitem__, cells), np.int64, len(cells)), list(index)
