"""Moved."""

from bfsp.basics.doubts import as_flags
from bfsp.inputs.cells.flags import columns_keyword
from bfsp.inputs.cells.flags import find_columns as find_columns
from bfsp.inputs.cells.flags import find_rows as find_rows
from bfsp.inputs.cells.table import Table


def columns_flag(table: Table, columns: list[int]) -> str:
    return as_flags(columns_keyword(table, columns))
