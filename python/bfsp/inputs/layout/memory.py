"""Python's own data as times: lists, arrays and data frames."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.values import cell_of
from bfsp.model.arrays import as_rows, is_data_frame, plain_numbers
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_cell_count, check_size


def frame_table(frame: Any) -> Table:
    check_cell_count(math.prod(frame.shape))
    titles = [
        " ".join(map(cell_of, title)) if isinstance(title, tuple) else cell_of(title)
        for title in frame.columns
    ]
    by_place = hasattr(frame, "iloc")
    series = [frame.iloc[:, k] if by_place else frame[t] for k, t in enumerate(frame.columns)]
    columns = [list(map(cell_of, _values(column))) for column in series]
    if titles == [str(k) for k in range(len(titles))]:
        titles = [f"M{k + 1}" if _is_numeric(s) else "" for k, s in enumerate(series)]
    numbers = list(range(1, len(titles) + 1))
    index = getattr(frame, "index", None)
    for level in reversed(range(getattr(index, "nlevels", 0))):
        names = index.get_level_values(level)  # type: ignore[union-attr]
        if names.name is not None or not _is_numeric(names) or _has_own_numbers(names):
            titles.insert(0, cell_of(names.name) or "ID")
            columns.insert(0, list(map(cell_of, names)))
            numbers.insert(0, 0)
    table = Table.of(titles, list(zip(*columns, strict=True)), usual_rows="jobs")
    return replace(table, column_numbers=numbers)


def _values(series: Any) -> Iterable[Any]:
    return series.to_numpy() if _is_numeric(series) else series  # type: ignore[no-any-return]


def _is_numeric(series: Any) -> bool:
    return series.to_numpy().dtype.kind in "iuf"


def _has_own_numbers(index: Any) -> bool:
    """Not pandas' default of 0, 1, 2, ..., nor what sorting or filtering leaves of it."""
    return bool(len(index)) and index.min() > 0


def read_memory(data: Any, options: Options | None = None) -> Reading:
    """A data frame by its titles; anything else as a matrix in which every cell is a time."""
    options = options or Options()
    # The imports wait, as plain numbers need none of the words and patterns that they compile.
    if is_data_frame(data):
        from bfsp.inputs.layout.interpret import interpret

        return interpret(frame_table(data), options)
    rows = as_rows(data)
    by_machine = options.rows == "machines"
    check_size(*(len(rows), len(rows[0]))[:: -1 if by_machine else 1])
    times = None if options.columns else plain_numbers(rows)
    if times is not None and not (options.empty_as_zero and np.isnan(times).any()):
        layout = "one row for each machine" if by_machine else ""
        return Reading(times.T if by_machine else times, layout=layout)
    from bfsp.inputs.layout.matrix import read_matrix

    return read_matrix(Table.of([], [list(map(cell_of, row)) for row in rows]), options)
