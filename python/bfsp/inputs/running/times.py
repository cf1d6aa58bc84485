"""The moments and lengths of time in progress, pins and flags."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.dates import EXCEL_EPOCH, DateCell, settle_dates
from bfsp.inputs.cells.labels import split_unit, unit_named
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import converted, is_time, read_times
from bfsp.inputs.cells.values import cell_of
from bfsp.inputs.formats.places import PlacedError, blamed
from bfsp.inputs.running.tables import TitledRows
from bfsp.model.axis import Axis
from bfsp.model.dated import working_time
from bfsp.model.dates import (
    DATE_ORDERS,
    DateOrder,
    is_date,
    midnight,
    moment_of,
    read_date,
    time_of_day,
    written,
)

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:?\d\d)?")
_DAYS_NEARBY = 200
_CLOCK_WITHOUT_COLON = re.compile(r"([01]?\d|2[0-4]) ?[.,h]? ?([0-5]\d)")
_MAY_BE_CLOCK = re.compile(r"\d\d?[.,][0-5]\d?|0[.,]\d+|\d?\d[0-5]\d")


class TimeOfDay(NamedTuple):
    seconds: int


Stated = datetime | TimeOfDay | float | None
"""What a cell says. A number is counted like a plan's."""


def exact_moment(text: str) -> datetime | None:
    """Of a clock time as programs write it, which may have a zone or parts of a second."""
    with suppress(ValueError):
        return datetime.fromisoformat(text) if _ISO.fullmatch(text) else None
    return None


def one_time(given: object, axis: Axis, place: str) -> float:
    """A date and time, or a number that is counted like a plan's."""
    moment = exact_moment(given.strip()) if isinstance(given, str) else None
    if moment or (isinstance(given, datetime) and given.tzinfo and (moment := given)):
        with blamed(place):
            return axis.of_moment(moment.replace(microsecond=0))
    number = working_time(given, axis.calendar, axis.unit, place)
    if not is_date(given):
        return axis.of_number(number)
    return axis.of_moment(moment_of(read_date(given, place), end=False))


def one_length(given: object, unit: str, place: str) -> float:
    """A number in the unit, or a time with its own, such as 2h."""
    text = cell_of(given)
    if not is_time(text) or text.startswith("-"):
        raise InputError(f"{place}: {quoted(text)} is no length of time, such as 90 or 2h")
    try:
        return _lengths(Table.of([""], [[text]]), unit)[0] or 0.0
    except InputError as error:
        raise InputError(f"{place}: {str(error).partition(': ')[2]}") from None


def lengths_in(listing: TitledRows, use: str, unit: str) -> list[float | None]:
    if use not in listing.columns:
        return [None] * listing.table.height
    column = listing.table.with_columns(listing.columns[use][:1])
    cells = [listing.cell(row, use) or "-" for row in range(column.height)]
    with blamed(listing.source):
        return _lengths(replace(column, columns=[cells]), unit)


def _lengths(column: Table, unit: str) -> list[float | None]:
    own = split_unit(column.titles[0])[1] or unit_named(unit)
    if own in ("h", "min") and not re.search(r"(?i)m:s", column.titles[0]):
        # As in a spreadsheet, 0:40 is forty minutes.
        cells = [f"{c}:00" if re.fullmatch(r"\d+:\d\d", c) else c for c in column.columns[0]]
        column = replace(column, columns=[cells])
    values, found, _ = read_times(column, empty_as_zero=True, units=[own], empty=math.nan)
    if found and not unit_named(unit):
        raise InputError(f"{column.column_name(0)}: it is in {found}, but the times have no unit")
    values = converted(values[:, 0], found, unit_named(unit))
    return [None if math.isnan(value) else value for value in values.tolist()]


def moments_in(
    listing: TitledRows, uses: Sequence[str], axis: Axis, form: str | None, doubts: list[Doubt]
) -> dict[str, list[Stated]]:
    """By use and row. `form` is what the line file says of dates."""
    rows, stated = range(listing.table.height), dict[str, list[Stated]]()
    if axis.calendar is None:
        for use, row in ((use, row) for use in uses for row in rows):
            if is_date(text := listing.cell(row, use)):
                working_time(text, None, axis.unit, listing.place(row, use))
        return {use: [*lengths_in(listing, use, axis.unit)] for use in uses}
    start, cells = axis.calendar.start, dict[tuple[str, int], DateCell]()
    texts = _with_colons({(use, row): listing.cell(row, use) for use in uses for row in rows})
    numbers = dict[tuple[str, int], float]()
    for use in uses:
        stated[use] = [None] * len(rows)
        for row in rows:
            if not (text := texts[use, row]):
                continue
            if moment := exact_moment(text):
                stated[use][row] = moment
            elif not is_date(text) and ":" in text and (seconds := time_of_day(text)) is not None:
                stated[use][row] = TimeOfDay(seconds)
            elif is_date(text) or not is_time(text):
                cells[use, row] = DateCell(text, listing.place(row, use))
            else:
                number = one_length(text, axis.unit, listing.place(row, use))
                is_serial = abs(number - (start - EXCEL_EPOCH).days) < _DAYS_NEARBY
                if is_serial and form != "working-time" and (axis.unit != "s" or form == "excel"):
                    stated[use][row] = EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
                else:
                    stated[use][row] = numbers[use, row] = number
    may_be_clocks = all(_MAY_BE_CLOCK.fullmatch(texts[cell]) for cell in numbers)
    if len(numbers) > 1 and may_be_clocks and "started" in uses and form != "working-time":
        (use, row), number = next(iter(numbers.items()))
        question = (
            f"{listing.place(row, use)}: {quoted(texts[use, row])} is counted like a plan's "
            f"times, and so is {axis.text(axis.of_number(number))}. Write a time of day as 14:30"
        )
        doubts.append(Doubt("date", question))
    order = next((one for one in DATE_ORDERS if one == form), None)
    order = order or _nearer_order((cell.text for cell in cells.values()), start)
    try:
        days = settle_dates({"release": [*cells.values()]}, start, order).meanings
    except InputError as error:
        raise PlacedError(str(error)) from None
    whole = [cell for cell, day in days.items() if not isinstance(day, datetime)]
    if whole and "date" not in uses:
        has_times = len(whole) < len(days) or any(any(own) for own in stated.values())
        if len(whole) > 1 and not has_times and "started" in uses:
            raise PlacedError(f"{whole[0]} has no time of day, nor has any other: add it, as 14:30")
        doubts.append(Doubt("date", f"{whole[0]} has no time of day, and is taken as 00:00"))
    for (use, row), cell in cells.items():
        day = days[cell]
        assert isinstance(day, date)
        stated[use][row] = moment_of(day, end=False)
    return stated


def _with_colons(texts: dict[tuple[str, int], str]) -> dict[tuple[str, int], str]:
    """Where one cell is 06.10, 0610 or 6h10, which no number is, all like it are times of day."""
    clocks = {at: m for at, text in texts.items() if (m := _CLOCK_WITHOUT_COLON.fullmatch(text))}
    if not any("h" in one[0] or re.fullmatch(r"0\d", one[1]) for one in clocks.values()):
        return texts
    return texts | {at: f"{one[1]}:{one[2]}" for at, one in clocks.items()}


def _nearer_order(texts: Iterable[str], start: datetime) -> DateOrder | None:
    """A plan spans days, and 3/8/2027 is months from 8/3/2027."""
    distances = {order: timedelta() for order in DATE_ORDERS}
    for text in texts:
        try:
            either = written(text)
        except InputError:
            return None
        if either.shows:
            return None
        for order in DATE_ORDERS:
            far = abs(midnight(either.meaning(order) or start) - start)
            distances[order] = max(distances[order], far)
    near, far_one = sorted(DATE_ORDERS, key=distances.__getitem__)
    return near if distances[far_one] > 2 * distances[near] + timedelta(weeks=2) else None
