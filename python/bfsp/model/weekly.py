"""Shifts and breaks as users write them, by the day of the week."""

import re
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise, permutations
from typing import Any

from bfsp.basics.errors import InputError, KeywordError, under_keys
from bfsp.basics.text import quoted
from bfsp.model.calendar import WEEK, Shifts, without_breaks
from bfsp.model.dates import DAY_NAMES, time_of_day, weekday_of
from bfsp.model.entries import one_or_more
from bfsp.model.units import DAY

_EXAMPLE = '{Mon-Fri: ["06:00-14:00"]}'
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]|\.\.|\bto\b)\s*")
_HOUR = 3600


def read_shifts(given: Any) -> Shifts:
    if not isinstance(given, Mapping | None):
        raise InputError(f"name the days with their shifts, as {_EXAMPLE}")
    week = _by_day(given or {}, "shift")
    spans = sorted((d * DAY + a, d * DAY + b, key) for d in range(7) for a, b, key in week[d])
    if not spans:
        raise InputError(f"there is no working time: add shifts, as {_EXAMPLE}")
    next_week = (spans[0][0] + WEEK, spans[0][1] + WEEK, spans[0][2])
    for one, other in pairwise([*spans, next_week]):
        if other[0] < one[1]:
            both = (f"{DAY_NAMES[a // DAY % 7]} {span_text(a, b)}" for a, b, _ in (one, other))
            raise KeywordError(f"the shifts {' and '.join(both)} overlap", (other[2],))
    return tuple(tuple(sorted((a, b) for a, b, _ in day)) for day in week)


def read_breaks(given: Any) -> Shifts:
    """A list for every day, or by the days of their shifts."""
    if not isinstance(given, Mapping):
        return (tuple(sorted(_spans(given, "break"))),) * 7
    return tuple(tuple(sorted((a, b) for a, b, _ in day)) for day in _by_day(given, "break"))


def _by_day(given: Mapping[Any, Any], kind: str) -> list[list[tuple[int, int, str]]]:
    week: list[list[tuple[int, int, str]]] = [[] for _ in DAY_NAMES]
    free: dict[int, str] = {}
    for key, entries in given.items():
        with under_keys(str(key)):
            days, spans = _days(str(key)), _spans(entries, kind)
        for day in days:
            week[day] += [(*span, str(key)) for span in spans]
            if not spans:
                free[day] = str(key)
    for day, key in free.items():
        if week[day]:
            cause = f"{DAY_NAMES[day]} has {kind}s under {quoted(week[day][0][2])}"
            raise KeywordError(f"{cause}: leave it out there", (key,))
    return week


def _spans(entries: Any, kind: str) -> list[tuple[int, int]]:
    texts = (one for entry in one_or_more(entries) for one in str(entry).split(","))
    return [_span(text.strip(), kind) for text in texts]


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


def _span(text: str, kind: str) -> tuple[int, int]:
    times = [time_of_day(part) for part in _DASH.split(text)]
    begin, end = times[0], times[-1]
    if begin is None or end is None or len(times) != 2:
        raise InputError(f'{quoted(text)} is not a {kind}: write it as "06:00-14:00"')
    if begin == DAY:
        raise InputError(f"{quoted(text)} begins at 24:00: write 00:00, under the next day")
    if kind == "break" and not 0 < (end - begin) % DAY <= 12 * _HOUR:
        raise InputError(f"{quoted(text)} is no break: it must end within 12 hours after it begins")
    if begin == end:
        raise InputError(
            f"{quoted(text)} ends when it begins, so it has no working time: for 24 hours, write "
            "00:00-24:00, or two shifts"
        )
    return begin, end + DAY * (end < begin)


def unused_breaks(shifts: Shifts, breaks: Shifts) -> Iterator[str]:
    for span in sorted({span for day in breaks for span in day}):
        days = [day for day, own in zip(shifts, breaks, strict=True) if span in own]
        if all(without_breaks(day, (span,)) == day for day in days):
            yield f"the break {span_text(*span)} falls in no shift, and so changes nothing"


def split_nights(shifts: Shifts) -> Iterator[str]:
    """A night that is written as two shifts has its second half on the morning before."""
    for (a, b), (c, d) in sorted({pair for day in shifts for pair in permutations(day, 2)}):
        if b >= DAY and 0 <= c + DAY - b <= 2 * _HOUR and d <= 8 * _HOUR and d - c < 7 * _HOUR:
            pause = f", with {span_text(b, c + DAY)} under 'breaks'" if c + DAY > b else ""
            yield (
                f"the shifts {span_text(a, b)} and {span_text(c, d)} both begin on the day named, "
                f"so the second comes first. If they are one night, write {span_text(a, d)}{pause}"
            )


def weekly_keys(week: Shifts) -> dict[str, list[str]]:
    keys = {}
    for spans, group in groupby(range(7), key=week.__getitem__):
        days = [DAY_NAMES[day][:3] for day in group]
        if spans:
            name = "-".join(dict.fromkeys((days[0], days[-1])))
            keys[name] = [span_text(*span) for span in spans]
    return keys


def span_text(begin: int, end: int) -> str:
    times = (begin % DAY, (end - 1) % DAY + 1)
    return "-".join(
        f"{t // 3600:02}:{t // 60 % 60:02}:{t % 60:02}".removesuffix(":00") for t in times
    )
