"""The tables that a line file points to: the products' times, and changeovers."""

from dataclasses import replace
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import converted, is_empty, read_times
from bfsp.inputs.formats.lines import Sheet
from bfsp.inputs.layout.flags import find_columns
from bfsp.inputs.layout.propose.captions import unit_in


def titled_table(sheets: list[Sheet], title: str, flag: str) -> Table:
    """All that stands under the first row with this title."""
    found = []
    for sheet in map(Sheet.in_full, sheets):
        headers = (
            k for k, line in enumerate(sheet.lines[:500]) if fold(title) in map(fold, line.cells)
        )
        if (top := next(headers, None)) is not None:
            body = [line for line in sheet.lines[top + 1 :] if not line.is_comment]
            found.append(sheet.table(sheet.lines[top].cells, body, unit=unit_in(sheet.lines[:top])))
    if len(found) != 1:
        cells = [cell for sheet in sheets for line in sheet.lines[:3] for cell in line.values]
        cause = f"choose one with {flag}" if found else suggest(title, dict.fromkeys(cells))
        raise InputError(
            f"{'several sheets have a' if found else 'there is no'} column {quoted(title)}; {cause}"
        )
    return found[0]


def joined(orders: Table, product: str, products: Table, key: str, wanted: list[str]) -> Table:
    """The orders, each with its product's cells under the titles `wanted`."""
    names = products.columns[find_columns(products, [key])[0]]
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if name and rows.setdefault(name.casefold(), row) != row:
            raise InputError(f"the table of times has the product {quoted(name)} twice")
    column = find_columns(orders, [product])[0]
    for row, name in enumerate(orders.columns[column]):
        if name.casefold() not in rows:
            hint = suggest(name, filter(None, names)) if name else "if it is no order, use --skip"
            raise InputError(
                f"{orders.place(row, column)}: no product {quoted(name)} has times; {hint}"
            )
    picked = [rows[name.casefold()] for name in orders.columns[column]]
    added = products.with_columns(find_columns(products, wanted, "the table of times"))
    # The orders' own columns of these titles would be taken in their place.
    taken = {fold(split_unit(title)[0]) for title in added.titles}
    if both := [quoted(title) for title in orders.titles if fold(split_unit(title)[0]) in taken]:
        raise InputError(f"both the orders and the table of times have {listed(both)}: keep one")
    return replace(
        orders,
        titles=orders.titles + added.titles,
        columns=orders.columns + [[cells[row] for row in picked] for cells in added.columns],
        column_numbers=list(range(1, orders.width + added.width + 1)),
        delimiter=products.delimiter,
        unit=products.unit,
    )


def changeover_table(sheet: Sheet, unit: str) -> dict[str, dict[str, Any]]:
    """From a table with the families that come before down its side, and those after along its top.

    Or from one with the three columns from, to and time.
    """
    lines = [line for line in sheet.in_full().lines if line.filled > 1 and not line.is_comment]
    if len(lines) < 2:
        raise InputError("it has no table of changeovers")
    whole = sheet.table(lines[0].cells, lines[1:], unit=unit)
    table = whole.with_columns(
        [c for c in range(whole.width) if whole.titles[c] or any(whole.columns[c])]
    )
    table = replace(table, unit=split_unit(table.titles[0])[1] or unit)
    befores = table.columns[0]
    is_list = table.width == 3 and not {*map(fold, table.titles[1:])} & {*map(fold, befores)}
    timed = table.with_columns(range(1 + is_list, table.width))
    units = None if is_list else [""] * timed.width
    times = read_times(timed, empty_as_zero=True, units=units)
    if times.unit and not unit:
        raise InputError(f"its times are in {times.unit}: give the line file a 'unit'")
    values = converted(times.values, times.unit, unit).tolist()
    found: dict[str, dict[str, Any]] = {}
    for row, before in enumerate(befores):
        for c, after in enumerate([table.columns[1][row]] if is_list else timed.titles):
            if after in found.setdefault(before, {}):
                raise InputError(
                    f"{timed.place(row, c)}: {quoted(before)} to {quoted(after)} is given twice"
                )
            if not is_empty(timed.columns[c][row]):
                found[before][after] = values[row][c]
    return found
