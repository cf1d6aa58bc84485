"""Times that the user has worked out from several columns, as in `Setup + Qty * Run`."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bfsp.basics.doubts import Answer, Keywords, is_plain
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import unit_columns
from bfsp.inputs.cells.flags import columns_keyword, places_of, titled_columns
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import converted, is_empty, is_time, read_times, smallest_unit
from bfsp.inputs.cells.values import cell_of

_OPERATOR = regex(r"([-+*/])")


class _Operand(NamedTuple):
    operator: str
    column: int | None
    number: float = 1.0


def _operand(table: Table, column: int) -> str:
    """How a formula names a column."""
    title = table.titles[column]
    with suppress(InputError):
        if is_plain([title]) and _parsed(table, f"{title} + 0")[:1] == [_Operand("+", column)]:
            return title
    return f"column {table.column_mark(table.column_numbers[column])}"


def sum_answer(table: Table, columns: list[int]) -> Answer:
    return Answer("if both count", {"columns": " + ".join(_operand(table, c) for c in columns)})


def times_keyword(
    table: Table, times: list[int], *, as_lots: bool = False, as_rates: bool = False
) -> Keywords:
    """What reads these columns; with formulas for rates, or for whole lots."""
    rates = [c for c in times if as_rates or labels.is_rate(table.titles[c])]
    if table.flipped or not (as_lots or rates):
        return columns_keyword(table, times)
    facts = [c for c, t in enumerate(table.titles) if labels.is_set_up(t) or labels.is_quantity(t)]
    rest = {_operand(table, c): table.titles[c] for c in facts if c not in times}
    set_ups = [f"{name} + " for name, title in rest.items() if labels.is_set_up(title)]
    count = next((n for n, t in rest.items() if labels.is_quantity(t) > labels.is_base(t)), "")
    base = next((name for name, title in rest.items() if labels.is_base(title)), "")
    formulas = []
    for k, c in enumerate(times):
        name, per = _operand(table, c), labels.pieces_in(table.titles[c]) or base
        formula = " / ".join(filter(None, (f"{count} * {name}" if count else name, per)))
        formula = f"{count or 1} / {name}" if c in rates else formula
        formulas.append(set_ups[k] + formula if len(set_ups) == len(times) else formula)
    return {"columns": tuple(formulas)}


def _parsed(table: Table, text: str, *, has_ranges: bool = True) -> list[_Operand]:
    """Empty if the text is no formula. Titles may hold operators, so the longest one counts."""
    places, pieces = places_of(table), ["+", *_OPERATOR.split(text[:1000])]
    found: list[_Operand] = []
    while pieces:
        for end in range(min(len(pieces), 16), 1, -2):
            name = labels.fold("".join(pieces[1:end]))
            if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", name):
                found.append(_Operand(pieces[0], None, float(name)))
                break
            if (column := places.get(name.removeprefix("column "), places.get(name))) is not None:
                found.append(_Operand(pieces[0], column))
                break
        else:
            spaced = re.search(r" [+*/] " if has_ranges else r" [-+*/] ", text)
            if not spaced or not (found or "*" in text or "+" in text):
                return []
            hint = suggest(name := pieces[1].strip(), [title for title in table.titles if title])
            raise InputError(f"{quoted(text)}: there is no column {quoted(name)}; {hint}")
        del pieces[:end]
    # A dash alone makes a range of columns, or is part of a name such as EAF-1.
    is_difference = not has_ranges and all(item.column is not None for item in found)
    is_formula = any(item.operator != "-" or is_difference for item in found[1:])
    return found if is_formula and any(item.column is not None for item in found) else []


def operand_titles(text: str) -> list[str]:
    """The titles that a formula or a range seems to name, before there is a table to tell."""
    pieces = re.split(r" [-+*/] " if " " in text else r"[-+*/]", text[:1000])
    return [piece.strip() for piece in pieces if not is_time(piece.strip())]


def operand_columns(table: Table, options: Options) -> list[int]:
    """The columns of a table from which declared times come, as they are or through a formula."""
    formulas, places = _formulas(table, options), titled_columns(table.titles)
    used = {item.column for operands in formulas.values() for item in operands}
    used |= {places.get(labels.fold(text)) for text in options.time_titles}
    return sorted(column for column in used if column is not None)


def _formulas(table: Table, options: Options) -> dict[str, list[_Operand]]:
    asked = [*options.time_titles, options.titles.get("time", "")]
    texts = [text for text in asked if re.search("[+*/]" if options.columns else "[-+*/]", text)]
    # A machine of long form, or of a row, may have such a name too.
    named = {labels.fold(c) for cells in table.columns[:12] for c in set(cells)} if texts else ()
    parsed = {
        text: _parsed(table, text, has_ranges=bool(options.columns))
        for text in texts
        if labels.fold(text) not in named
    }
    return {text: operands for text, operands in parsed.items() if operands}


def with_quantity(table: Table, options: Options) -> Table:
    """With a column for a quantity such as `Ordered - Completed`, under that title."""
    text = options.titles.get("quantity", "")
    if not (operands := _parsed(table, text, has_ranges=False)):
        return table
    first = next(item.column for item in operands if item.column is not None)
    for column in (item.column for item in operands if item.column is not None):
        for row, cell in enumerate(table.columns[column]):
            if not (is_time(cell) or is_empty(cell)):
                raise InputError(f"{table.place(row, column)}: {quoted(cell)} is not a quantity")
    bare = replace(table, titles=[""] * table.width, unit="")
    cells, _ = _worked_out(bare, operands, Options(empty_as_zero=True))
    # An empty cell takes nothing away, and where too many were made, none is left to make.
    pairs = zip(table.columns[first], cells, strict=True)
    cells = [own if is_empty(own) else "0" if cell[0] == "-" else cell for own, cell in pairs]
    return replace(
        table,
        titles=[*table.titles, text],
        columns=[*table.columns, cells],
        column_numbers=[*table.column_numbers, table.column_numbers[first]],
    )


def with_formulas(table: Table, options: Options) -> tuple[Table, Options]:
    """Each formula becomes a column in place of those that it uses, and the options name that."""
    if not (formulas := _formulas(table, options)):
        return table, options
    uses = Counter(item.column for operands in formulas.values() for item in operands)
    titles, columns, names = list(table.titles), list(table.columns), dict[str, str]()
    numbers, homes = list(table.column_numbers), {}
    for text, operands in formulas.items():
        used = [item.column for item in operands if item.column is not None]
        home = max(used, key=lambda c: (uses[c] == 1, *_fitness(table.titles[c])))
        cells, unit = _worked_out(table, operands, options)
        if options.overtaking:
            _refuse_half_empty(table, cells, used, [c for c in used if uses[c] == 1] or [home])
        name = labels.without_rate(labels.split_unit(table.titles[home])[0])
        if uses[home] > 1:
            name = f"M{len(names) + 1}"
        elif labels.role_of(name) is labels.Role.QUANTITY or not name:
            name = "Time" if len(formulas) == 1 else f"M{len(names) + 1}"
        names[text], homes[len(titles)] = f"{name} ({unit})" if unit else name, home
        titles, columns = [*titles, names[text]], [*columns, cells]
        numbers.append(numbers[home])
    asked = (*options.time_titles, *options.titles.values())
    # A column that is also asked for by name, such as a quantity that is a weight, stays.
    also = {places_of(table).get(labels.fold(text)) for text in asked}
    kept = [c for c in range(len(titles)) if c not in uses or c in also]
    table = replace(table, titles=titles, columns=columns, column_numbers=numbers)
    table = replace(table, formulas={title: text for text, title in names.items()})

    def renamed(items: Sequence[str]) -> tuple[str, ...]:
        return tuple(names.get(item, item) for item in items)

    return table.with_columns(sorted(kept, key=lambda c: homes.get(c, c))), replace(
        options,
        columns=options.columns and renamed(options.columns),
        machines=renamed(options.machines),
        parallel={
            names.get(stage, stage): tuple(
                machine._replace(column=names.get(machine.column, machine.column))
                for machine in machines
            )
            for stage, machines in options.parallel.items()
        },
        titles=dict(zip(options.titles, renamed(list(options.titles.values())), strict=True)),
    )


def _refuse_half_empty(table: Table, cells: list[str], used: list[int], own: list[int]) -> None:
    """An empty result would skip the stage, though a part of its time is given."""
    for row in (row for row, cell in enumerate(cells) if is_empty(cell)):
        if not all(is_empty(table.columns[c][row]) for c in own if _fitness(table.titles[c])[0]):
            column = next(c for c in used if is_empty(table.columns[c][row]))
            raise InputError(
                f"{table.place(row, column)}: the cell is empty, but others of its formula are "
                "not: write 0 or use --empty-as-zero"
            )


def _fitness(title: str) -> tuple[bool, ...]:
    """Of a column to give its name to a formula's result."""
    is_count = labels.is_quantity(title) and not labels.rate_unit(title)
    return not is_count, not labels.is_set_up(title), labels.is_timed(title)


def _numbers(table: Table, column: int) -> tuple[np.ndarray, str]:
    """With 0 for what is no number; and their unit of time."""
    title, cells = table.titles[column], table.columns[column]
    is_count = labels.is_quantity(title) or labels.rate_unit(title)
    if (own := unit_columns(table, [column]).get(column)) is not None and not is_count:
        cells = [f"{c} {u}".strip() for c, u in zip(cells, table.columns[own], strict=True)]
    cells = [cell if is_time(cell) else "0" for cell in cells]
    single = replace(table.with_columns([column]), columns=[cells], unit="")
    times = read_times(single, empty_as_zero=False, units=[""] if is_count else None)
    if not times.unit and any(":" in cell for cell in cells):
        raise InputError(f"{table.column_name(column)}: add (h:mm) or (m:ss) to its title")
    return times.values[:, 0], times.unit


def _worked_out(table: Table, operands: list[_Operand], options: Options) -> tuple[list[str], str]:
    """A row with an operand that is no number gets that cell, for reading to report."""
    terms: list[tuple[np.ndarray, str]] = []
    faults: dict[int, str] = {}
    for operator, column, number in operands:
        values, unit = np.full(table.height, number), ""
        if column is not None:
            values, unit = _numbers(table, column)
            for row, cell in enumerate(table.columns[column]):
                if not (is_time(cell) or (options.empty_as_zero and is_empty(cell))):
                    faults[row] = cell
                elif operator == "/" and is_time(cell) and not values[row]:
                    raise InputError(f"{table.place(row, column)}: a time can't be divided by 0")
        elif operator == "/" and not number:
            raise InputError("a time can't be divided by 0")
        if operator in "+-":
            terms.append((values if operator == "+" else -values, unit))
            continue
        before, own = terms.pop()
        if operator == "*":
            terms.append((before * values, own or unit))
            continue
        if column is not None and (unit := labels.rate_unit(table.titles[column])) in ("h", "d"):
            before, unit = converted(before, unit, "min"), "min"
        terms.append((before / np.where(values, values, np.inf), own or unit))
    units = {unit for _, unit in terms}
    unit = smallest_unit(units)
    if "" in units and unit and not table.unit:
        raise InputError(
            f"some columns of the formula are in {unit}, and others name no unit: add one to their "
            "titles, as in (min)"
        )
    total = sum(converted(values, own or table.unit, unit) for values, own in terms)
    exact = (float(f"{value:.14g}") for value in np.asarray(total).tolist())
    return [faults.get(row, cell_of(value)) for row, value in enumerate(exact)], unit
