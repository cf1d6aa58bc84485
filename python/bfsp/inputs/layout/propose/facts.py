"""The columns beside the times: the jobs' names, quantities, units, and what a line file names."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import SAMPLE, is_serial, is_text, is_units, rough_values
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import is_date
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.data import Part, Use
from bfsp.inputs.layout.doubt import Evidence, hint, settle, weigh
from bfsp.inputs.layout.flags import columns_flag, declared

_DECLARED: tuple[Use, ...] = ("job", "family", "release", "due", "weight")


def declared_parts(table: Table, options: Options) -> list[Part]:
    found = ((use, declared(table, options, use)) for use in _DECLARED)
    return [Part(c, use, (doubt.ASKED,)) for use, c in found if c is not None]


def unit_columns(table: Table, times: Sequence[int]) -> dict[int, int]:
    """For columns of times, the column with their units: the next one, or else the last before."""
    found = [c for c, cells in enumerate(table.columns) if c and is_units(table.titles[c], cells)]
    return {c: next((k for k in found if k > c), found[-1]) for c in times if found}


def names_column(table: Table, rest: list[int], first_time: int) -> int | None:
    """Of the columns that could name the jobs: distinct before repeated, words before numbers."""

    def merit(column: int) -> tuple[bool, ...]:
        cells, titled = table.columns[column], role_of(table.titles[column]) is Role.JOB
        return (len(set(cells)) == len(cells), titled, not is_serial(cells), is_text(cells))

    def could_name(column: int) -> bool:
        cells, role = table.columns[column], role_of(table.titles[column])
        if role is not Role.JOB and is_text(cells):
            return (column < first_time or not table.headed) and not is_date(cells[0])
        unclaimed = role in (Role.UNKNOWN, Role.MACHINE, Role.STEP)
        return role is Role.JOB or (unclaimed and column == rest[0] < first_time)

    return max(filter(could_name, rest), key=merit, default=None)


def _quantity_evidence(table: Table, column: int, times: Sequence[int]) -> Iterator[Evidence]:
    title, titles = table.titles[column], " ".join(table.titles[c] for c in times).lower()
    if "machines" in labels.subjects(title):
        yield Evidence(doubt.REFUTES, "it counts machines")
    elif re.search(r"(/|per |pro )(batch|lot|los|order|charge)", titles):
        yield Evidence(doubt.REFUTES, "the times are for a whole batch")
    elif role_of(title) is Role.UNKNOWN:
        yield Evidence(doubt.OUTWEIGHS, "nothing says what this count of each job is")
    elif role_of(title) is not Role.QUANTITY or re.search(r"(?i)\bbas[ei]", title):
        yield Evidence(doubt.OUTWEIGHS, "its title also names something else")
    elif not labels.is_known(title):
        yield hint(doubt.PLAIN, "only a word of its title says so")
    counts, values = rough_values(table, [column])[:, 0], rough_values(table, times)
    if np.median(counts) >= 50 and not re.search(r"/|\bper\b", titles):
        yield hint(doubt.PLAIN, "it is so large that the times may be for all the pieces")
    elif len(set(counts)) > 1 and counts.min() > 0 and not re.search(r"/|\bper\b", titles):
        is_multiple = not (np.rint(values * 10 ** (values % 1).any()) % counts[:, None]).any()
        totals = values.sum(axis=1)
        follows = len(counts) > 4 and np.ptp(totals) and np.corrcoef(counts, totals)[0, 1] > 0.95
        if follows or (is_multiple and np.log10(counts).sum() * len(times) > 1.7):
            yield hint(doubt.PLAIN, "the times grow with it, and may be for all the pieces")


def quantity_parts(
    table: Table,
    rest: list[int],
    times: list[int],
    options: Options,
    doubts: list[str],
    counts: Sequence[int] = (),
) -> list[Part]:
    """The column that repeats the jobs, if any. `counts` have one number for each job."""
    if "quantity" in options.titles:
        column = declared(table, options, "quantity")
        return [] if column is None else [Part(column, "quantity", (doubt.ASKED,))]
    unknown = [c for c in counts if role_of(table.titles[c]) is Role.UNKNOWN]
    found = [
        c for c in rest if labels.is_quantity(table.titles[c]) and not is_text(table.columns[c])
    ]
    found = found or [
        c for c in unknown if all(x.isdecimal() and len(x) < 4 for x in table.columns[c])
    ]
    verdicts = {c: weigh(_quantity_evidence(table, c, times)) for c in found}
    held = [c for c in found if verdicts[c].holds]
    # Beside a quantity, an amount is money.
    held = [c for c in held if "amount" not in table.titles[c].lower()] or held
    flags = {c: columns_flag(table, [c], "--quantity") for c in held or found}
    if len(held) > 1:
        names, choices = " and ".join(map(table.column_name, held)), " or ".join(flags.values())
        raise InputError(f"{names} both look like the quantity: use {choices}")
    for c, flag in flags.items():
        things = {table.column_name(c): verdicts[c]}
        doubts += settle(things, "a quantity of pieces", if_so=flag, if_not="--quantity none")
    return [Part(c, "quantity", ("its title says so", *verdicts[c].reasons)) for c in held]


def with_the_rest(
    table: Table,
    parts: list[Part],
    why: dict[int, tuple[str, ...]],
    options: Options,
    doubts: list[str],
) -> list[Part]:
    """The parts, and one for each other column that has anything in it."""
    used = {part.index for part in parts} | {part.unit_column for part in parts}
    rest = [
        c
        for c, cells in enumerate(table.columns)
        if c not in used and (table.titles[c] or any(cells))
    ]
    unused = [table.column_name(c) for c in rest if labels.is_timetable_fact(table.titles[c])]
    timed = [part.index for part in parts if part.use == "times"]
    times, is_open = columns_flag(table, timed), not (options.columns or options.machines)
    for c in (c for c in rest if c - 1 in timed and is_open):
        if {"min", "h"} & {
            labels.unit_named(cell) for cell in table.columns[c][:SAMPLE] if cell[1:]
        }:
            doubts.append(
                f"not used: {table.column_name(c)}, which has units of time and other words. "
                f"Write s, min or h in each row, or use {times} to go without it"
            )
    if unused and is_open:
        doubts.append(
            f"not used: {listed(unused)}. Release dates and changeovers count only through a line "
            f"file, which `bfsp init` begins. Use {times} to go without them"
        )
    return parts + [Part(c, "left out", why.get(c, ())) for c in rest]
