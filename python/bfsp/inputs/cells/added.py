"""Orders from a second table, read as further rows of the first."""

from dataclasses import replace

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import from_spreadsheet_text, listed, quoted
from bfsp.inputs.cells.flags import declared
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.table import Options, Table

# Beyond all the numbers by which rows can be skipped.
_FIRST_NUMBER = 10**9


def with_added(table: Table, options: Options) -> tuple[Table, list[Doubt]]:
    """An order that the table has by now is not added again."""
    if (added := options.added) is None or not table.headed:
        return table, []
    added.is_used, own = True, added.table
    columns = _by_title(table, own, added.label)
    rows, doubts = list(range(own.height)), []
    if (job := _job_column(table, options)) is not None:
        names, known = columns[job], {*map(fold, filter(None, table.columns[job]))}
        if "" in names:
            place = f"{own.row_name(names.index(''))} of {added.label}"
            raise InputError(f"{place} has no {quoted(table.titles[job])}")
        rows = [row for row in rows if fold(names[row]) not in known]
        if twice := [quoted(name) for name in dict.fromkeys(names) if fold(name) in known]:
            question = f"not added from {added.label}, as the orders have them: {listed(twice)}"
            doubts.append(Doubt("added", question, (Answer("rename them if they are others"),)))
    places = {_FIRST_NUMBER + row: f"{own.row_name(row)} of {added.label}" for row in rows}
    joined = [
        [*cells, *(more[row] for row in rows)]
        for cells, more in zip(table.columns, columns, strict=True)
    ]
    numbers = [*table.row_numbers, *places]
    return replace(table, columns=joined, row_numbers=numbers, foreign_rows=places), doubts


def _by_title(table: Table, own: Table, label: str) -> list[list[str]]:
    """The cells of `own`, under each of the table's columns."""
    columns = [[""] * own.height for _ in table.titles]
    free = dict(enumerate(map(fold, table.titles)))
    for column, cells in enumerate(own.columns):
        title = from_spreadsheet_text(own.titles[column])
        home = next((at for at, name in free.items() if title and name == fold(title)), None)
        if home is not None:
            del free[home]
            columns[home] = [from_spreadsheet_text(c) if "'" in c else c for c in cells]
        elif any(cells):
            hint = suggest(title, filter(None, table.titles))
            raise InputError(f"the orders lack {own.column_name(column)} of {label}; {hint}")
    return columns


def _job_column(table: Table, options: Options) -> int | None:
    if "job" in options.titles:
        return declared(table, options, "job")
    return next((at for at, title in enumerate(table.titles) if role_of(title) is Role.JOB), None)
