"""The one way from a table to its reading: propose a layout, then read by it."""

from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.layout.doubt import Inquiry
from bfsp.inputs.layout.flags import numbered_rows, rows_flags
from bfsp.inputs.layout.formulas import with_formulas
from bfsp.inputs.layout.matrix import doubt_pairs, has_pairs, read_pairs
from bfsp.inputs.layout.propose.operations import propose_operations
from bfsp.inputs.layout.propose.wide import propose_wide
from bfsp.inputs.layout.reading import read_table
from bfsp.model.reading import Reading


def interpret(table: Table, options: Options) -> Reading:
    table, options = with_formulas(replace(table, unit=table.unit or options.unit), options)
    inquiry = Inquiry(
        options, [f"times were worked out as {text}" for text in table.formulas.values()]
    )
    if len(numbered_rows(options.skip, table.strays)) < len(table.strays):
        inquiry.doubts.append(
            f"not read: the numbers from row {table.strays[0]}, which don't fit the table. "
            f"Mend them, or use {rows_flags(table.strays, options)[1]}"
        )
    try:
        if (layout := propose_operations(table, inquiry)) is None:
            if not options.columns and has_pairs(table):
                doubt_pairs(table, inquiry)
                return read_pairs(table, options).doubting(inquiry.doubts)
            layout = propose_wide(table, inquiry)
        layout = replace(layout, notes=tuple(inquiry.notes), doubts=tuple(inquiry.doubts))
        return read_table(table, layout, options)
    except InputError as error:  # What is in doubt is the likely cause.
        raise InputError("\n  ".join([str(error), *inquiry.doubts])) from None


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
