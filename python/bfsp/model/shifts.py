"""A calendar as users write it: read, checked and written back."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from itertools import groupby, pairwise
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.model.arrays import is_list
from bfsp.model.calendar import DAY, WEEK, Calendar, Shifts
from bfsp.model.dates import (
    DAY_NAMES,
    iso_text,
    moment_of,
    read_date,
    time_of_day,
    weekday_of,
)
from bfsp.model.entries import shown

_KEYS = ("start", "shifts", "closed")
_EXAMPLE = '{Mon-Fri: ["06:00-14:00"]}'
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]|\.\.|\bto\b)\s*")
_BETWEEN_DAYS = re.compile(r"\s+(?:-|to)\s+|\s*(?:[\u2013\u2014]|\.\.)\s*|(?<=-\d\d)/(?=\d{4}-)")


class CalendarError(InputError):
    """It knows the keys that lead to the fault, so that a file's reader can name the line."""

    def __init__(self, cause: str, keys: tuple[str | int, ...] = ()) -> None:
        super().__init__(cause)
        self.keys = keys

    def __str__(self) -> str:
        names = [key for key in self.keys if isinstance(key, str)]
        return f"{', '.join(['calendar', *names[:1], *map(quoted, names[1:])])}: {self.args[0]}"


@contextmanager
def _at(*keys: str | int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise CalendarError(str(error).removeprefix(": "), keys) from None


def read_calendar(given: Any) -> Calendar:
    """Without `shifts`, the line works round the clock."""
    if isinstance(given, Calendar):
        return given
    if not isinstance(given, Mapping):
        raise CalendarError(f"it must have the keys start, shifts and closed, not {shown(given)}")
    for key in given:
        if key not in _KEYS:
            raise CalendarError(f"unknown key; {suggest(key, _KEYS)}", (str(key),))
    if given.get("start") is None:
        raise CalendarError("'start' is missing: add when the plan begins, as 2027-03-08 06:00")
    with _at("start"):
        start = moment_of(read_date(given["start"], ""), end=False)
    shifts = _shifts(given["shifts"]) if "shifts" in given else (((0, DAY),),) * 7
    return Calendar(start, shifts, _closed(given.get("closed")))


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if is_list(given) else [given]


def _shifts(given: Any) -> Shifts:
    if not isinstance(given, Mapping | None):
        raise CalendarError(f"name the days with their shifts, as {_EXAMPLE}", ("shifts",))
    week: list[list[tuple[int, int, str]]] = [[] for _ in DAY_NAMES]
    free: dict[int, str] = {}
    for key, entries in (given or {}).items():
        with _at("shifts", str(key)):
            texts = [one for entry in _listed(entries) for one in str(entry).split(",")]
            for day in _days(str(key)):
                week[day] += [(*_shift(text.strip()), str(key)) for text in texts]
                free |= {} if texts else {day: str(key)}
    for day, key in free.items():
        if week[day]:
            raise CalendarError(
                f"{DAY_NAMES[day]} has shifts under {quoted(week[day][0][2])}: leave it out there",
                ("shifts", key),
            )
    spans = sorted((d * DAY + a, d * DAY + b, key) for d in range(7) for a, b, key in week[d])
    if not spans:
        raise CalendarError(f"there is no working time: add shifts, as {_EXAMPLE}", ("shifts",))
    next_week = (spans[0][0] + WEEK, spans[0][1] + WEEK, spans[0][2])
    for one, other in pairwise([*spans, next_week]):
        if other[0] < one[1]:
            both = (f"{DAY_NAMES[a // DAY % 7]} {_shift_text(a, b)}" for a, b, _ in (one, other))
            raise CalendarError(f"the shifts {' and '.join(both)} overlap", ("shifts", other[2]))
    return tuple(tuple(sorted((a, b) for a, b, _ in day)) for day in week)


def _days(key: str) -> list[int]:
    """Of Mon, Mon-Fri, Fri-Mon or Mon, Wed."""
    days: list[int] = []
    for part in re.split("[,+&/]", key):
        ends = [weekday_of(name) for name in _DASH.split(part.strip())]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise InputError(
                f"{quoted(part.strip())} is neither a day nor a range of days: write Mon, Tue, "
                "Wed, Thu, Fri, Sat or Sun, or a range such as Mon-Fri"
            )
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return list(dict.fromkeys(days))


def _shift(text: str) -> tuple[int, int]:
    times = [time_of_day(part) for part in _DASH.split(text)]
    begin, end = times[0], times[-1]
    if begin is None or end is None or len(times) != 2:
        raise InputError(f'{quoted(text)} is not a shift: write it as "06:00-14:00"')
    if begin == DAY:
        raise InputError(f"{quoted(text)} begins at 24:00: write 00:00, under the next day")
    if begin == end:
        raise InputError(
            f"{quoted(text)} ends when it begins, so it has no working time: for 24 hours, write "
            "00:00-24:00, or two shifts"
        )
    return begin, end + DAY * (end < begin)


def _closed(given: Any) -> tuple[tuple[date, date], ...]:
    closures = []
    for index, entry in enumerate(_listed(given)):
        with _at("closed", *[index] * is_list(given)):
            closures.append(_closure(entry))
    merged: list[tuple[date, date]] = []
    for first, last in sorted(closures):
        if merged and (first - merged[-1][1]).days <= 1:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        else:
            merged.append((first, last))
    return tuple(merged)


def _closure(entry: Any) -> tuple[date, date]:
    ends = _BETWEEN_DAYS.split(entry.strip()) if isinstance(entry, str) else [entry]
    if len(ends) > 2 or isinstance(entry, Mapping) or is_list(entry):
        raise InputError("write a day as 2027-03-12, and several as 2027-03-26 to 2027-03-29")
    days = [read_date(end, "") for end in ends]
    for index, day in enumerate(days):
        if isinstance(day, datetime):
            if day != moment_of(day.date(), end=False):
                raise InputError(f"{shown(entry)} has a time, but only whole days can be closed")
            days[index] = day.date()
    if days[-1] < days[0]:
        raise InputError(f"{shown(entry)} ends before it begins")
    return days[0], days[-1]


def calendar_keys(calendar: Calendar) -> dict[str, Any]:
    """Plain data for JSON, from which `read_calendar` makes it again."""
    shifts = {}
    for spans, group in groupby(range(7), key=calendar.shifts.__getitem__):
        days = [DAY_NAMES[day][:3] for day in group]
        if spans:
            name = "-".join(dict.fromkeys((days[0], days[-1])))
            shifts[name] = [_shift_text(*span) for span in spans]
    closed = [" to ".join(dict.fromkeys(map(str, days))) for days in calendar.closed]
    return {"start": iso_text(calendar.start), "shifts": shifts, "closed": closed}


def _shift_text(begin: int, end: int) -> str:
    times = (begin % DAY, (end - 1) % DAY + 1)
    return "-".join(
        f"{t // 3600:02}:{t // 60 % 60:02}:{t % 60:02}".removesuffix(":00") for t in times
    )
