"""Orders that name only their product, whose times stand in a table of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.added import with_added
from bfsp.inputs.cells.flags import (
    chosen_rows,
    declared,
    find_columns,
    rows_where,
    same_value,
    titled_columns,
)
from bfsp.inputs.cells.formulas import operand_titles
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.formats.lines import Sheet
from bfsp.inputs.guess.captions import unit_in
from bfsp.inputs.layout.interpret import interpret
from bfsp.inputs.layout.orders import time_titles
from bfsp.inputs.line_file.file import LineFile
from bfsp.inputs.sources import Source, open_file
from bfsp.instance.naming import checked_names
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_cell_count

Product = tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class _Joined(Table):
    """The orders' columns, and then their products'. A fault in those lies in another table."""

    products: Table
    holder: str
    first_added: int

    def place(self, row: int, column: int) -> str:
        if (own := self.column_numbers[column] - self.first_added) < 0:
            return super().place(row, column)
        there = f"{self.products.column_name(own)} of {self.holder}"
        return f"{self.row_name(row)}, for whose product {there} is read"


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
        rows = _rows_by_product(products, key, has_several=options.declares_operations)
    own = [
        s for name, s in source.sheets(sheet).items() if holder is not source or name not in sheets
    ]
    orders, doubts = rows_where(_titled_table(own, product[0], "--sheet"), options)
    if options.added:
        orders, others = with_added(orders, options.added, options.titles.get("job", ""))
        doubts += others
    options = replace(
        options, where={}, added=None, rows=None if options.declares_operations else "jobs"
    )
    orders = chosen_rows(orders, options)
    wanted = _wanted_titles(products, options)
    # A product's family is more often kept with its times than with each order.
    family = options.titles.get("family")
    if family and fold(family) not in map(fold, orders.titles):
        wanted.append(family)
    added = products.with_columns(find_columns(products, wanted, "the table of times"))
    picked = _rows_of_orders(orders, product, rows, _products(products, key))
    notes: list[str] = []
    if options.declares_operations and (job := declared(orders, options, "job")) is not None:
        # Two rows of one order are two jobs, and not the same operations again.
        columns = list(orders.columns)
        columns[job] = checked_names(orders.filled_down(job), orders.height, "job", "", notes)
        orders = replace(orders, columns=columns)
    table = _joined(orders, added, picked, holder.label if times.file else "the table of times")
    return interpret(table, options).after(notes).doubting(doubts)


def _wanted_titles(products: Table, options: Options) -> list[str]:
    """With a row for each operation, a product has several, as in a routing."""
    if not options.declares_operations:
        return list(time_titles(products, options))
    if not {"machine", "time"} <= options.titles.keys():
        raise InputError(
            "a table of times with a row for each operation needs 'machine' and 'time'"
        )
    time = options.titles["time"]
    titles = titled_columns(products.titles)
    operands = [title for title in operand_titles(time) if fold(title) in titles]
    return [options.titles["machine"], *([time] if fold(time) in titles else operands or [time])]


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


def _products(table: Table, titles: Sequence[str]) -> list[Product]:
    columns = table.with_columns(find_columns(table, titles, "'product'")).columns
    return list(zip(*columns, strict=True))


def _rows_by_product(
    products: Table, titles: Sequence[str], *, has_several: bool
) -> dict[Product, list[int]]:
    if has_several:
        first, columns = find_columns(products, titles, "'product'")[0], list(products.columns)
        columns[first] = products.filled_down(first)
        products = replace(products, columns=columns)
    rows: dict[Product, list[int]] = {}
    for row, product in enumerate(_products(products, titles)):
        if any(product):
            own = rows.setdefault(tuple(map(str.casefold, product)), [])
            if own and not has_several:
                raise InputError(f"the table of times has the product {_named(product)} twice")
            own.append(row)
    return rows


def _rows_of_orders(
    orders: Table, titles: Sequence[str], rows: dict[Product, list[int]], names: list[Product]
) -> list[list[int]]:
    """Codes such as 47 and 47.0 are one only if the table of times doesn't have both."""
    alike: dict[Product, list[list[int]]] = {}
    for product, own in rows.items():
        alike.setdefault(tuple(map(same_value, product)), []).append(own)
    picked = []
    for row, product in enumerate(_products(orders, titles)):
        key = tuple(map(str.casefold, product))
        found = [rows[key]] if key in rows else alike.get(tuple(map(same_value, product)))
        if not found or len(found) > 1:
            hint = suggest(", ".join(product), dict.fromkeys(map(", ".join, filter(any, names))))
            hint = hint if any(product) else "if it is no order, use --skip"
            place = orders.place(row, find_columns(orders, titles)[0])
            raise InputError(f"{place}: no product {_named(product)} has times; {hint}")
        picked += found
    return picked


def _named(product: Product) -> str:
    return quoted(", ".join(product))


def _joined(orders: Table, products: Table, rows: list[list[int]], holder: str) -> Table:
    """Each order with the cells of each of its rows of products."""
    check_cell_count(sum(map(len, rows)) * (orders.width + products.width))
    pairs = [(order, row) for order, own in enumerate(rows) for row in own]
    # The orders' own columns of these titles would be taken in their place.
    taken = {fold(split_unit(title)[0]) for title in products.titles}
    if both := [quoted(title) for title in orders.titles if fold(split_unit(title)[0]) in taken]:
        raise InputError(f"both the orders and the table of times have {listed(both)}: keep one")
    first = max(orders.column_numbers) + 1
    table = replace(
        orders,
        titles=orders.titles + products.titles,
        columns=[
            *([cells[order] for order, _ in pairs] for cells in orders.columns),
            *([cells[row] for _, row in pairs] for cells in products.columns),
        ],
        row_numbers=[orders.row_numbers[order] for order, _ in pairs],
        column_numbers=[*orders.column_numbers, *range(first, first + products.width)],
        delimiter=products.delimiter,
        unit=products.unit,
    )
    return _Joined(**vars(table), products=products, holder=holder, first_added=first)
