"""Orders that name only their product, whose times stand in a table of their own."""

from collections.abc import Sequence
from dataclasses import replace

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.flags import chosen_rows, find_columns, rows_where, same_value
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.formats.lines import Sheet
from bfsp.inputs.guess.captions import unit_in
from bfsp.inputs.layout.interpret import interpret
from bfsp.inputs.layout.orders import time_titles
from bfsp.inputs.line_file.file import LineFile
from bfsp.inputs.sources import Source, open_file
from bfsp.model.reading import Reading


def read_by_product(
    line: LineFile, source: Source, sheet: str | int | None, options: Options
) -> Reading:
    times, product = line.keys.times, line.keys.orders.product
    assert times is not None
    assert product is not None
    key = times.product or product
    with line.blamed("times"):
        holder = open_file(line.origin.folder / times.file) if times.file else source
        sheets = holder.sheets(times.sheet)
        products = _titled_table(list(sheets.values()), key[0], "'sheet'")
        rows = _rows_by_product(products, key)
    own = [
        s for name, s in source.sheets(sheet).items() if holder is not source or name not in sheets
    ]
    orders, doubts = rows_where(_titled_table(own, product[0], "--sheet"), options)
    options = replace(options, where={}, rows="jobs")
    orders = chosen_rows(orders, options)
    wanted = list(time_titles(products, options))
    # A product's family is more often kept with its times than with each order.
    family = options.titles.get("family")
    if family and fold(family) not in map(fold, orders.titles):
        wanted.append(family)
    added = products.with_columns(find_columns(products, wanted, "the table of times"))
    table = _joined(orders, added, _rows_of_orders(orders, product, rows))
    return interpret(table, options).doubting(doubts)


def _titled_table(sheets: list[Sheet], title: str, flag: str) -> Table:
    """All that stands under the first row with this title."""
    found = []
    for sheet in map(Sheet.in_full, sheets):
        headers = (
            k for k, line in enumerate(sheet.lines[:500]) if fold(title) in map(fold, line.cells)
        )
        if (top := next(headers, None)) is not None:
            body = [line for line in sheet.lines[top + 1 :] if not line.is_comment]
            found.append(sheet.table(sheet.lines[top].cells, body, unit=unit_in(sheet.lines[:top])))
    if len(found) > 1:
        raise InputError(f"several sheets have a column {quoted(title)}; choose one with {flag}")
    if not found:
        cells = [cell for sheet in sheets for line in sheet.lines[:3] for cell in line.values]
        hint = suggest(title, dict.fromkeys(cells))
        raise InputError(f"there is no column {quoted(title)}; {hint}")
    return found[0]


def _products(table: Table, titles: Sequence[str]) -> list[tuple[str, ...]]:
    columns = table.with_columns(find_columns(table, titles, "'product'")).columns
    return list(zip(*columns, strict=True))


def _rows_by_product(products: Table, titles: Sequence[str]) -> dict[tuple[str, ...], int]:
    rows: dict[tuple[str, ...], int] = {}
    first: dict[tuple[str, ...], int] = {}
    for row, product in enumerate(_products(products, titles)):
        if any(product):
            if first.setdefault(tuple(map(str.casefold, product)), row) != row:
                raise InputError(f"the table of times has the product {_named(product)} twice")
            rows[product] = row
    return rows


def _rows_of_orders(
    orders: Table, titles: Sequence[str], rows: dict[tuple[str, ...], int]
) -> list[int]:
    """Codes such as 4711.1 and 4711.10 are one only if the table of times doesn't have both."""
    alike: dict[object, list[int]] = {}
    for product, row in rows.items():
        alike.setdefault(tuple(map(same_value, product)), []).append(row)
    picked = []
    for row, product in enumerate(_products(orders, titles)):
        found = [rows[product]] if product in rows else alike.get(tuple(map(same_value, product)))
        if not found or len(found) > 1:
            hint = suggest(", ".join(product), map(", ".join, rows))
            hint = hint if any(product) else "if it is no order, use --skip"
            place = orders.place(row, find_columns(orders, titles)[0])
            raise InputError(f"{place}: no product {_named(product)} has times; {hint}")
        picked += found
    return picked


def _named(product: tuple[str, ...]) -> str:
    return quoted(", ".join(product))


def _joined(orders: Table, products: Table, rows: list[int]) -> Table:
    """Each order with the cells of its row of products."""
    # The orders' own columns of these titles would be taken in their place.
    taken = {fold(split_unit(title)[0]) for title in products.titles}
    if both := [quoted(title) for title in orders.titles if fold(split_unit(title)[0]) in taken]:
        raise InputError(f"both the orders and the table of times have {listed(both)}: keep one")
    return replace(
        orders,
        titles=orders.titles + products.titles,
        columns=orders.columns + [[cells[row] for row in rows] for cells in products.columns],
        column_numbers=list(range(1, orders.width + products.width + 1)),
        delimiter=products.delimiter,
        unit=products.unit,
    )
