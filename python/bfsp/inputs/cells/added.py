"""Orders from a second table, read as further rows of the first."""

from collections.abc import Sequence
from dataclasses import replace

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import from_spreadsheet_text, listed, quoted
from bfsp.inputs.cells.flags import places_of
from bfsp.inputs.cells.labels import fold, is_sum
from bfsp.inputs.cells.table import AddedRows, Table

# Beyond all the numbers by which rows can be skipped.
_FIRST_NUMBER = 10**9


def with_added(table: Table, added: AddedRows, job_title: str) -> tuple[Table, list[Doubt]]:
    """An order that the table has by now is not added again."""
    if not table.headed:
        return table, []
    added.is_used, own = True, added.table
    columns, doubts = _by_title(table, added)
    rows = list(range(own.height))
    if job_title and (job := places_of(table).get(fold(job_title))) is not None:
        names, known = columns[job], {*map(fold, filter(None, table.columns[job]))}
        if "" in names:
            place = f"{own.row_name(names.index(''))} of {added.label}"
            raise InputError(f"{place} has no {quoted(table.titles[job])}")
        rows = [row for row in rows if fold(names[row]) not in known]
        if twice := [quoted(name) for name in dict.fromkeys(names) if fold(name) in known]:
            question = f"not added from {added.label}, as the orders have them: {listed(twice)}"
            doubts.append(Doubt("added", question, (Answer("rename them if they are others"),)))
        if sums := [quoted(names[row]) for row in rows if is_sum(names[row])]:
            question = f"added from {added.label} as orders: {listed(sums)}"
            doubts.append(Doubt("added", question, (Answer("take out any row that is a total"),)))
    places = {_FIRST_NUMBER + row: f"{own.row_name(row)} of {added.label}" for row in rows}
    joined: list[Sequence[str]] = [
        [*cells, *(more[row] for row in rows)]
        for cells, more in zip(table.columns, columns, strict=True)
    ]
    numbers = [*table.row_numbers, *places]
    return replace(table, columns=joined, row_numbers=numbers, foreign_rows=places), doubts


def _by_title(table: Table, added: AddedRows) -> tuple[list[list[str]], list[Doubt]]:
    """The added cells, under each of the table's columns."""
    own, doubts = added.table, []
    columns = [[""] * own.height for _ in table.titles]
    free = dict(enumerate(map(fold, table.titles)))
    for column, cells in enumerate(own.columns):
        title = from_spreadsheet_text(own.titles[column])
        home = next((at for at, name in free.items() if title and name == fold(title)), None)
        if home is not None:
            del free[home]
            columns[home] = [from_spreadsheet_text(c) if "'" in c else c for c in cells]
        elif any(cells):
            question = (
                f"not read, as the orders lack it: {own.column_name(column)} of {added.label}"
            )
            doubts.append(Doubt("added", question))
    return columns, doubts


def check_machines(table: Table, column: int, route: Sequence[str]) -> None:
    """With a row for each operation, one on an unknown machine would be left out."""
    cells, first = table.columns[column], table.height - len(table.foreign_rows)
    known = {*route, *cells[:first]}
    for row in range(first, table.height):
        if cells[row] not in known:
            cause = f"there is no machine {quoted(cells[row])}; {suggest(cells[row], route)}"
            raise InputError(f"{table.place(row, column)}: {cause}")
