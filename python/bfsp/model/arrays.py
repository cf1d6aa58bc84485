"""The shape of lists and arrays, and those that hold plain numbers, which need no reading."""

import sys
from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted
from bfsp.model.limits import MAX_JOBS
from bfsp.model.ticks import check_cell_count, check_size

_SHAPE = "the times must have two dimensions: a row for each job, with a time for each machine"


def is_data_frame(data: Any) -> bool:
    """pandas, Polars and their like, known without importing them."""
    return hasattr(data, "columns") and hasattr(data, "to_numpy")


def as_rows(data: Any) -> Any:
    """A two-dimensional array, or a list of lists of one length."""
    # numpy.ma is slow to load, and without it nothing is masked.
    if "numpy.ma" in sys.modules and np.ma.is_masked(data):
        return as_rows(data.tolist())
    if hasattr(data, "__array__"):
        array = np.asarray(data)
        if array.ndim == 2:
            check_size(min(len(array), 1), 1)
            return array
        if array.ndim != 1 or array.dtype != object:
            raise InputError(f"{_SHAPE}; this array has {array.ndim}")
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__"):
        raise InputError(f"{_SHAPE}. For a file or a built-in name, use bfsp.read")
    if not is_list(data):
        hint = "; bfsp.read takes a dictionary" if isinstance(data, Mapping) else ""
        raise InputError(f"{_SHAPE}, not {type(data).__name__}{hint}")
    rows: list[list[Any]] = []
    for number, row in enumerate(data, 1):
        if not is_list(row):
            raise InputError(f"row {number} is not a list: {_SHAPE}")
        rows.append(list(islice(row, MAX_JOBS + 1)))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                f"row {number}, column {min(len(rows[-1]), len(rows[0])) + 1}: the row has "
                f"{counted(len(rows[-1]), 'time')}, but row 1 has {len(rows[0])}"
            )
        check_size(max(number, len(rows[0])), 1)
        check_cell_count(number * len(rows[0]))
    check_size(len(rows), 1)
    return rows


def is_list(data: Any) -> bool:
    unordered_or_text = isinstance(data, str | bytes | Mapping | Set)
    return isinstance(data, Iterable) and not unordered_or_text and getattr(data, "ndim", 1) > 0


def plain_numbers(rows: Any) -> NDArray[Any] | None:
    """The times as floats, if they are all ordinary numbers."""
    if isinstance(rows, list):
        kinds = {type(value) for row in rows for value in row}
        if not all(kind in (int, float) or issubclass(kind, np.integer) for kind in kinds):
            return None
    array = np.asarray(rows)
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        return array
    return array.astype(np.float64) if array.dtype.kind in "iuf" else None
