"""Which columns of a table hold times, and which hold something else."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, fold, role_of, split_unit
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import (
    is_date,
    is_empty,
    is_formula,
    is_time,
    rough_value,
    whole_number,
)

_NEVER_TIMES = (Role.JOB, Role.ORDER, Role.QUANTITY, Role.TOTAL, Role.OTHER, Role.INSTANCE)
# Due date, release date and weight, as papers write them beside p1, p2, ...
_NOTATION = re.compile(r"[drw]_?[ij]?")
_SAMPLE = 60


@dataclass
class Columns:
    times: list[int]
    names: int | None = None
    quantity: int | None = None
    notes: list[str] = field(default_factory=list)


def share_of_times(cells: Sequence[str]) -> float | None:
    """How much of a column is written as times; None if it is empty."""
    filled = [cell for cell in cells[:_SAMPLE] if not is_empty(cell)]
    filled = filled or [cell for cell in cells if not is_empty(cell)]
    return sum(map(is_time, filled)) / len(filled) if filled else None


def is_text(cells: Sequence[str]) -> bool:
    share = share_of_times(cells)
    return share is not None and share < 0.5


def is_serial(cells: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    first = whole_number(cells[0]) if cells else None
    return first in (0, 1) and all(whole_number(c) == k for k, c in enumerate(cells, first or 0))


def looks_like_identifiers(cells: Sequence[str]) -> bool:
    """Numbers that hardly any machine's times would be."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    if len(numbers) < len(cells) or len(set(numbers)) < len(numbers):
        return False
    if len({len(cell) for cell in cells}) == 1 and all(re.match(r"0\d\d", c) for c in cells[:2]):
        return True
    if max(numbers) - min(numbers) + 1 == len(numbers):
        in_order = numbers == sorted(numbers)
        return len(numbers) >= ((3 if numbers[0] > 99 else 4) if in_order else 7)
    return False


def rough_values(table: Table, columns: Sequence[int], rows: int = _SAMPLE) -> NDArray[np.float64]:
    """Small enough to add up, with 0 for what is not a time."""
    values = np.array([list(map(rough_value, table.columns[column][:rows])) for column in columns])
    return np.asarray(np.nan_to_num(values.T).clip(-1e30, 1e30))


def find_columns(table: Table, wanted: Sequence[str]) -> list[int]:
    """The columns that --columns asks for: by title, number or letter, or a range of them."""
    places: dict[str, int] = {}
    for column, number in enumerate(() if table.flipped else table.column_numbers):
        places[str(number)] = places[table.column_mark(number).lower()] = column
    for column, title in reversed(list(enumerate(table.titles))):
        if title:
            places[fold(title)] = places[fold(split_unit(title)[0])] = column
    found: list[int] = []
    for item in wanted:
        key = fold(item)
        spans = [(key, key)] + [
            (key[: dash.start()].strip(), key[dash.end() :].strip())
            for dash in re.finditer(r"-|:|\.\.", key[:200])
        ]
        ends = next(((places[a], places[b]) for a, b in spans if {a, b} <= places.keys()), None)
        if ends is None:
            titles = [quoted(title)[1:-1] for title in table.titles if title]
            hint = suggest(item, titles) or f"the table has {table.width} columns"
            raise InputError(f"--columns: there is no column {quoted(item)}; {hint}")
        step = 1 if ends[0] <= ends[1] else -1
        found += range(ends[0], ends[1] + step, step)
        if len(set(found)) < len(found):
            raise InputError(f"--columns: {quoted(item)} asks for a column a second time")
    return found


def sort_columns(table: Table, wanted: Sequence[str] | None) -> Columns:
    """Finds the times, the job names and the quantity in a table with one row for each job."""
    roles = [role_of(title) for title in table.titles]
    notes: list[str] = []
    if wanted:
        times = find_columns(table, wanted)
        if len(times) > 1 and roles[times[0]] is Role.JOB and is_text(table.columns[times[0]]):
            del times[0]
    else:
        times = _without_totals(table, _without_identifiers(table, _candidates(table, roles)))
        if not times:
            raise InputError("no column holds times; if one does, name it with --columns")
        _refuse_doubtful(table, times, roles)
        notes += _outsized(table, times, roles)
    chosen = set(times)
    rest = [c for c in range(table.width) if c not in chosen and any(table.columns[c])]
    quantity = quantity_column(table, rest)
    names = _names_column(table, [c for c in rest if c != quantity], roles, min(times))
    if names is not None and not is_text(table.columns[names]) and roles[names] is not Role.JOB:
        notes.append(f"{table.column_name(names)} was read as job numbers, not as times")
    unused = left_out(table, {*times, names, quantity}, chosen=bool(wanted))
    return Columns(times, names, quantity, unused + notes)


def left_out(table: Table, used: set[int | None], *, chosen: bool = False) -> list[str]:
    unused = [
        table.column_name(column)
        for column in range(table.width)
        if column not in used and (table.titles[column] or any(table.columns[column]))
    ]
    reason = "not in --columns" if chosen else "not times"
    return [f"left out, as {reason}: {listed(unused, 20)}"] if unused else []


def _candidates(table: Table, roles: list[Role]) -> list[int]:
    """Columns of numbers, and those that must be columns of numbers although they aren't."""
    possible = [c for c in range(table.width) if roles[c] not in _NEVER_TIMES]
    if sum(map(labels.is_generic_machine, table.titles)) > 1:
        possible = [c for c in possible if not _NOTATION.fullmatch(table.titles[c])]
    if table.headed:
        possible = [c for c in possible if table.titles[c] or not _is_aside(table, c)]
    shares = {c: share_of_times(table.columns[c]) for c in possible}
    numeric = [c for c in possible if (shares[c] or 0) >= 0.5]
    first, last = (numeric[0], numeric[-1]) if numeric else (table.width, 0)
    found = []
    for column, share in shares.items():
        cells, title = table.columns[column][:_SAMPLE], table.titles[column]
        if share is None:
            keep = bool(title) and (roles[column] is Role.ONE_MACHINE or first < column < last)
        elif share >= 0.5:
            keep = not all(re.fullmatch(r"20\d\d[01]\d[0-3]\d", cell) for cell in cells)
        elif roles[column] is Role.ONE_MACHINE:
            keep = bool(column or share or labels.is_generic_machine(title))
        else:
            mistyped = sum(cell[:1].isdecimal() and not is_date(cell) for cell in cells)
            keep = column > first and (share > 0 or mistyped * 2 > len(cells))
        if keep:
            found.append(column)
    return found


def _is_aside(table: Table, column: int) -> bool:
    """Jottings beside a table: under no title, and beyond an empty column."""
    titled = [c for c in range(column) if table.titles[c]]
    return bool(titled) and any(not any(table.columns[c]) for c in range(titled[-1] + 1, column))


def _without_identifiers(table: Table, times: list[int]) -> list[int]:
    """Drops the job numbers that no known title gives away."""
    while len(times) > 1 and role_of(title := table.titles[times[0]]) is not Role.ONE_MACHINE:
        cells, others = table.columns[times[0]], [table.titles[c] for c in times[1:]]
        if len(cells) > 1 and not is_time(cells[-1]):  # The corner of a totals row.
            cells = cells[:-1]
        if labels.is_generic_machine(title) or split_unit(title)[1]:
            break
        is_first = not any(any(column) for column in table.columns[: times[0]])
        distinct = len(set(cells)) == len(cells) and None not in map(whole_number, cells)
        generic = len(others) > 1 and all(map(labels.is_generic_machine, others))
        untitled = table.headed and (not title or title.startswith("Unnamed: "))
        corner = role_of(title) in (Role.MACHINE, Role.STEP) or (generic and distinct)
        by_title = (untitled and distinct) or (is_first and (untitled or corner))
        by_values = looks_like_identifiers(cells) and (is_first or len(cells) > 5)
        if not (by_title or by_values):
            if distinct and _may_be_identifiers(table, times, is_first):
                raise _unsure(table, times, times[0], "job numbers")
            break
        times = times[1:]
    return times


def _may_be_identifiers(table: Table, times: list[int], is_first: bool) -> bool:
    values = rough_values(table, times)
    first, count = values[:, 0], len(values)
    same_length = len({len(cell) for cell in table.columns[times[0]]}) == 1
    if count > 1 and same_length and first.min() >= max(1000, 10 * values[:, 1:].max()):
        return True
    if not is_first:
        return False
    rising = all(a < b for a, b in pairwise(first))
    return (rising and count > 6) or (count == 3 and is_serial(table.columns[times[0]]))


def _without_totals(table: Table, times: list[int]) -> list[int]:
    if len(times) < 3:
        return times
    values = rough_values(table, times)
    for index in (-1, 0):
        column, title = times[index], table.titles[times[index]]
        if role_of(title) is Role.ONE_MACHINE or labels.is_generic_machine(title):
            continue
        sums = values.sum(axis=1) - values[:, index]
        adds_up = sums.any() and np.allclose(values[:, index], sums, rtol=1e-6)
        suspect = (table.headed and not title) or role_of(title) is Role.TIME
        beyond_chance = len(set(sums)) > 2 or suspect
        filled = list(filter(None, table.columns[column]))
        is_formulas = all(map(is_sum_formula, filled))
        if (adds_up and beyond_chance) or (filled and is_formulas):
            return [other for other in times if other != column]
    return times


def is_sum_formula(cell: str) -> bool:
    return is_formula(cell) and cell.upper().startswith(("=SUM(", "=SUBTOTAL("))


def _refuse_doubtful(table: Table, times: list[int], roles: list[Role]) -> None:
    titles = [table.titles[column] for column in times]
    generic = sum(map(labels.is_generic_machine, titles))
    named = sum(roles[column] is Role.ONE_MACHINE for column in times)
    for column, title in zip(times, titles, strict=True):
        cells = table.columns[column]
        if table.headed and not title and not table.flipped:
            row = next(row for row, cell in enumerate(cells) if cell)
            raise InputError(
                f"{table.place(row, column)}: {quoted(cells[row])} is under no title: the row is "
                "longer than the header. Mend it, or name the columns of times with --columns"
            )
        if len(times) == 1 or is_text(cells):
            continue
        outsider = generic >= max(2, len(times) - 3) and not labels.is_generic_machine(title)
        sums_up = roles[column] is Role.TIME and named > 1
        if (
            roles[column] in (Role.DOUBTFUL, Role.MACHINE, Role.STEP)
            or (roles[column] is not Role.ONE_MACHINE and outsider)
            or sums_up
        ):
            raise _unsure(table, times, column, "something else")
    for column in range(times[0], times[-1]):
        # 'Release agent' between two machines may be a third.
        partly_known = roles[column] is Role.OTHER and not labels.is_known(table.titles[column])
        if partly_known and (share_of_times(table.columns[column]) or 0) > 0.5:
            raise _unsure(table, sorted([*times, column]), column, "something else")
    gaps = [c for c in range(times[0], times[-1]) if not (table.titles[c] or any(table.columns[c]))]
    if gaps and table.headed and len(set(titles)) < len(titles):
        raise InputError("two tables stand side by side: choose the times of one with --columns")


def _unsure(table: Table, times: list[int], column: int, alternative: str) -> InputError:
    def flag(columns: list[int]) -> str:
        numbers = [table.column_numbers[c] for c in columns]
        titles = [table.titles[c] for c in columns]
        if all(titles) and (len(columns) <= 8 or table.flipped):
            return quoted_list(titles)
        marks = [table.column_mark(number) for number in numbers]
        unbroken = numbers[-1] - numbers[0] + 1 == len(numbers) > 2
        return f"{marks[0]}-{marks[-1]}" if unbroken else ",".join(marks)

    return InputError(
        f"{table.column_name(column)} can hold a machine's times or {alternative}. Say which:\n"
        f"  --columns {flag(times)}  if it is a machine\n"
        f"  --columns {flag([c for c in times if c != column])}  if it is not"
    )


def quoted_list(names: Sequence[str]) -> str:
    """As the value of an option in a shell."""
    text = ",".join(quoted(name)[1:-1] for name in names)
    return text if re.fullmatch(r"[\w,]+", text) else f'"{text}"'


def _outsized(table: Table, times: list[int], roles: list[Role]) -> list[str]:
    """Due dates under an unknown title look like this, but so does an oven."""
    if len(times) < 3 or table.height < 2:
        return []
    values = rough_values(table, times)
    factor = 1 if table.height > 3 else 5
    return [
        f"{table.column_name(times[index])} was read as a machine, though it is longer than all "
        "the others together; if it is not one, use --columns"
        for index in (0, -1)
        if roles[times[index]] is not Role.ONE_MACHINE
        and (values[:, index] > factor * (values.sum(axis=1) - values[:, index])).all()
    ]


def _names_column(table: Table, rest: list[int], roles: list[Role], first_time: int) -> int | None:
    """Of the columns that could name the jobs: distinct before repeated, words before numbers."""

    def merit(column: int) -> tuple[bool, ...]:
        cells = table.columns[column]
        titled = roles[column] is Role.JOB
        return (len(set(cells)) == len(cells), titled, not is_serial(cells), is_text(cells))

    def could_name(column: int) -> bool:
        cells, role = table.columns[column], roles[column]
        if role is Role.JOB:
            return True
        if is_text(cells):
            return (column < first_time or not table.headed) and not is_date(cells[0])
        unclaimed = role in (Role.UNKNOWN, Role.MACHINE, Role.STEP)
        return unclaimed and column == rest[0] < first_time

    return max(filter(could_name, rest), key=merit, default=None)


def quantity_column(table: Table, among: Sequence[int]) -> int | None:
    found = [
        column
        for column in among
        if role_of(table.titles[column]) is Role.QUANTITY and not is_text(table.columns[column])
    ]
    if len(found) > 1:  # Beside a quantity, an amount is money.
        found = [column for column in found if "amount" not in fold(table.titles[column])] or found
    if len(found) > 1:
        names = " and ".join(table.column_name(column) for column in found[:2])
        raise InputError(f"{names} both look like the quantity: rename or remove one")
    return found[0] if found else None


def read_quantities(table: Table, column: int) -> list[int]:
    counts = []
    for row, cell in enumerate(table.columns[column]):
        count = whole_number(re.sub(r"(?i)\s*(x|×|pcs?\.?|stk\.?|szt\.?)$", "", cell[:40]))
        if count is None:
            found = f"{quoted(cell)} is not" if cell else "the cell is empty, but needs"
            raise InputError(f"{table.place(row, column)}: {found} a quantity (0, 1, 2, ...)")
        counts.append(count)
    return counts
