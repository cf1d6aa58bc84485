"""A matrix: every cell is a time, and the caller knows what its rows are."""

from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import read_times
from bfsp.inputs.layout.columns import find_columns, left_out
from bfsp.model.reading import Reading


def read_matrix(table: Table, options: Options) -> Reading:
    """A table that is known to hold times only."""
    chosen = find_columns(table, options.columns) if options.columns else range(table.width)
    times = read_times(table.with_columns(chosen), empty_as_zero=options.empty_as_zero)
    by_machine = options.rows == "machines"
    names = [table.titles[column] for column in chosen]
    return Reading(
        times.values.T if by_machine else times.values,
        job_names=names if by_machine else None,
        machine_names=None if by_machine else names,
        unit=times.unit,
        layout=f"one row for each {'machine' if by_machine else 'job'}",
        notes=left_out(table, set(chosen), chosen=True) + times.notes,
    )
