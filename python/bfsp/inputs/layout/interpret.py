"""The one way from a table to its reading."""

from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.inputs.cells.labels import Role, role_of, unit_named
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import is_time
from bfsp.inputs.layout.long import find_long_form, read_long
from bfsp.inputs.layout.wide import read_wide
from bfsp.model.reading import Reading


def interpret(table: Table, options: Options) -> Reading:
    table = _with_units_in_cells(table)
    form = find_long_form(table, options)
    if form is None:
        return read_wide(table, options)
    if options.rows and not table.headed:
        return read_wide(table, options)
    if options.rows == "machines":
        raise InputError("--rows machines doesn't fit: the table has one row for each operation")
    return read_long(table, form, options)


def split_instances(table: Table) -> dict[str, Table]:
    """The parts of a table with a column that says which instance each row belongs to."""
    for column, title in enumerate(table.titles):
        cells = table.columns[column]
        if role_of(title) is Role.INSTANCE and all(cells) and 1 < len(set(cells)) < len(cells):
            rows: dict[str, list[int]] = {}
            for row, name in enumerate(cells):
                rows.setdefault(name, []).append(row)
            rest = table.with_columns([other for other in range(table.width) if other != column])
            return {name: rest.with_rows(part) for name, part in rows.items()}
    return {"": table}


def _with_units_in_cells(table: Table) -> Table:
    """Moves a column of units, such as 'min' and 'h', into the times just before it."""
    for column in range(1, table.width):
        units = table.columns[column]
        if not (unit_named(units[0]) and all(map(unit_named, set(units)))):
            continue
        if all(len(unit) == 1 for unit in units) and "unit" not in table.titles[column].lower():
            continue
        columns = list(table.columns)
        for timed in range(column):
            if (
                role_of(table.titles[timed]) in (Role.TIME, Role.ONE_MACHINE, Role.UNKNOWN)
                and timed
            ):
                columns[timed] = [
                    f"{cell} {unit}" if is_time(cell) else cell
                    for cell, unit in zip(columns[timed], units, strict=True)
                ]
        kept = [other for other in range(table.width) if other != column]
        return replace(table, columns=columns).with_columns(kept)
    return table
