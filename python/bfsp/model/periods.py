"""Closures, overtime and downtime as users write them: from one date, or number, to another."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from typing import Any, TypeVar

from bfsp.basics.errors import InputError, under_keys
from bfsp.model.arrays import is_list
from bfsp.model.calendar import LAST_MOMENT, Periods
from bfsp.model.dates import is_date, iso_text, midnight, moment_of, read_date, time_of_day
from bfsp.model.entries import amount, one_or_more, shown

_Period = TypeVar("_Period")
Days = tuple[tuple[date, date], ...]

_BETWEEN = re.compile(
    r"\s+(?:-|to)\s+|\s*(?:[\u2013\u2014]|\.\.)\s*|(?<=[-:]\d\d)/(?=\d{4}-)"
    r"|(?<=:\d\d)-(?=\d\d?:\d\d$)"
)
_EXAMPLE = "2027-03-13 08:00 to 2027-03-13 13:00"


def read_closed(given: Any, doubts: list[str]) -> tuple[Days, Periods]:
    """The whole days, and the closures that have times."""
    days, hours = [], []
    for first, last in _each(given, _dates):
        if not (_is_day(first) and _is_day(last)):
            hours.append((moment_of(first, end=False), moment_of(last, end=True)))
            continue
        days.append((midnight(first).date(), midnight(last).date()))
        if isinstance(last, datetime) and last != first:
            doubts.append(
                f"a closure that ends at {iso_text(last)} takes in the whole of that day: write "
                "its first and last day without times"
            )
    return merged_days(days), tuple(sorted(hours))


def merged_days(closures: Iterable[tuple[date, date]]) -> Days:
    merged: list[tuple[date, date]] = []
    for first, last in sorted(closures):
        if merged and (first - merged[-1][1]).days <= 1:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return tuple(merged)


def read_overtime(given: Any) -> Periods:
    def period(entry: Any) -> tuple[datetime, datetime]:
        first, last = _dates(entry)
        if not (isinstance(first, datetime) and isinstance(last, datetime) and first < last):
            raise InputError(
                f"{shown(entry)} doesn't say from when to when: write it as {_EXAMPLE}"
            )
        return first, last

    return tuple(sorted(_each(given, period)))


def read_down(given: Any) -> Periods:
    """A day without a time lasts from midnight to midnight."""

    def period(entry: Any) -> tuple[datetime, datetime]:
        first, last = _dates(entry)
        if isinstance(last, datetime) and first == last:
            first = last = last.date()
        return moment_of(first, end=False), moment_of(last, end=True)

    return tuple(sorted(_each(given, period)))


def read_plain_down(given: Any) -> list[tuple[float, float]]:
    """The downtime of a plant that has no calendar."""

    def period(entry: Any) -> tuple[float, float]:
        ends = _ends(entry)
        if any(map(is_date, ends)):
            raise InputError(f"{shown(entry)} has dates, but there is no calendar: add one")
        if len(ends) == 1:
            ends = str(entry).split("-")
        try:
            first, last = (float(end) if isinstance(end, str) else end for end in ends)
        except ValueError:
            raise InputError(f"{shown(entry)} is no period: write it as 48 to 288") from None
        begin, end = amount(first, "its begin"), amount(last, "its end")
        if end <= begin:
            raise InputError(f"{begin:g} to {end:g} doesn't end after it begins")
        return begin, end

    return _each(given, period)


def _each(given: Any, read: Callable[[Any], _Period]) -> list[_Period]:
    periods = []
    for index, entry in enumerate(one_or_more(given)):
        with under_keys(*([index] if is_list(given) else [])):
            periods.append(read(entry))
    return periods


def _ends(entry: Any) -> list[Any]:
    return _BETWEEN.split(entry.strip()) if isinstance(entry, str) else one_or_more(entry)


def _dates(entry: Any) -> tuple[date, date]:
    ends = _ends(entry)
    if not 1 <= len(ends) <= 2 or any(isinstance(end, Mapping) or is_list(end) for end in ends):
        raise InputError(
            "write a day as 2027-03-12, several as 2027-03-26 to 2027-03-29, and hours as "
            + _EXAMPLE
        )
    first = read_date(ends[0], "")
    seconds = time_of_day(ends[-1]) if len(ends) == 2 and isinstance(ends[-1], str) else None
    if seconds is not None and isinstance(first, datetime) and first.date() < LAST_MOMENT.date():
        last: date = midnight(first) + timedelta(seconds=seconds)
        if last < first:
            last += timedelta(days=1)
    else:
        last = read_date(ends[-1], "")
    if _is_day(first) and _is_day(last):
        is_reversed = midnight(last) < midnight(first)
    elif len(ends) == 1:
        raise InputError(f"{shown(entry)} has no end; only whole days need none: {_EXAMPLE}")
    else:
        is_reversed = moment_of(last, end=True) <= moment_of(first, end=False)
    if is_reversed:
        raise InputError(f"{shown(entry)} ends before it begins")
    return first, last


def _is_day(given: date) -> bool:
    """A spreadsheet keeps a day as its midnight."""
    return not isinstance(given, datetime) or given == midnight(given)


def period_texts(periods: Iterable[tuple[date, date]]) -> list[str]:
    return [" to ".join(dict.fromkeys(map(iso_text, ends))) for ends in periods]
