"""From the release and due dates that a user gives to working time, which is all a solver sees."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.model.calendar import LAST_MOMENT, Calendar, Clock
from bfsp.model.dates import WRITE_ISO, is_date, midnight, moment_of, read_date, read_dates
from bfsp.model.entries import Subjects, amount, is_missing, shown
from bfsp.model.line import Line

Dates = tuple[date | None, ...]
"""For each job, its date as it was given. None where it has none, or a plain number."""

NEEDS_CALENDAR = (
    "is a date, but the line has no calendar: add 'calendar', with its start and shifts, and 'unit'"
)


class Dated(NamedTuple):
    numbers: dict[str, list[Any]]
    """The keywords that had dates, with working time in their place."""
    exact: dict[str, list[Any]]
    """The same, before they were rounded to decimals."""
    dates: dict[str, Dates]
    notes: list[str]
    rounding: str | None = None


def in_working_time(
    given: Mapping[str, Any], calendar: Calendar | None, unit: str, job_names: Sequence[str]
) -> Dated:
    """`given` has the keywords of `Instance` that are not None."""
    jobs, result = Subjects("job", job_names), Dated({}, {}, {}, [])
    found: dict[tuple[str, int], tuple[object, str]] = {}
    for key, default in (("release", 0), ("due", None), ("deadline", None)):
        if key not in given:
            continue
        entries = result.numbers[key] = jobs.entries(key, given[key], default)
        own = {j: one for j, one in enumerate(entries) if not is_missing(one) and is_date(one)}
        if days := {j: _day_of(one) for j, one in own.items() if _is_stored_day(one)}:
            own |= days
            result.notes.append(f"{key} dates of NumPy or pandas at midnight were taken as days")
        if own:
            entries[:] = [default if is_missing(one) else one for one in entries]
        found |= {(key, j): (one, jobs.place(key, j)) for j, one in own.items()}
    if not found:
        return result._replace(exact=result.numbers)
    if calendar is None:
        entry, place = next(iter(found.values()))
        raise InputError(f"{place}: {shown(entry)} {NEEDS_CALENDAR}")
    dates = dict(zip(found, read_dates(found.values(), None, WRITE_ISO), strict=True))
    moments = [moment_of(day, end=key != "release") for (key, _), day in dates.items()]
    exact = calendar.working_seconds(np.array(moments, "datetime64[s]")) / calendar.seconds_in(unit)
    numbers = _to_the_second(exact, calendar.seconds_in(unit))
    if not np.allclose(numbers, exact, rtol=1e-14, atol=0):
        rounding = f"dates were rounded to decimals of {unit}, by less than a second"
        result = result._replace(rounding=rounding)
    result.exact.update({key: entries.copy() for key, entries in result.numbers.items()})
    for (key, j), number, fraction in zip(dates, numbers.tolist(), exact.tolist(), strict=True):
        result.numbers[key][j], result.exact[key][j] = number, fraction
    for key in dict.fromkeys(key for key, _ in dates):
        result.dates[key] = tuple(dates.get((key, j)) for j in range(len(job_names)))
    return result


def _is_stored_day(entry: Any) -> bool:
    """A data frame has no type for a day without a time, and keeps it as its midnight."""
    if isinstance(entry, np.datetime64):
        return np.datetime_data(entry.dtype)[0].endswith("s") and bool(entry == _day_of(entry))
    return hasattr(entry, "to_datetime64") and not entry.tzinfo and entry == midnight(entry)


def _day_of(entry: Any) -> Any:
    return np.datetime64(entry).astype("datetime64[D]")


def _to_the_second(numbers: Any, unit_seconds: float) -> Any:
    """10:20 is no decimal of an hour.

    Release and due dates go the same way, to the nearest, so that a job which just fits between
    them is not late by the rounding.
    """
    return np.round(numbers, max(0, math.ceil(math.log10(unit_seconds))))


def check_reach(clock: Clock, line: Line, dates: Mapping[str, Dates]) -> None:
    """Every time that a schedule can have must be a date."""
    room = int(clock.calendar.working_seconds(np.datetime64(LAST_MOMENT)))
    due = [] if line.due is None else line.due.tolist()
    plain = [ticks for j, ticks in enumerate(due) if "due" not in dates or not dates["due"][j]]
    if max([line.horizon, *plain]) * clock.tick_seconds >= room:
        raise InputError(
            "calendar: in these shifts, the times and dates may reach past the year 9999; "
            "check the unit and the closed days"
        )


def working_time(given: object, calendar: Calendar | None, unit: str, place: str) -> float:
    """One date or plain number, or the text of either. A day alone stands for its start."""
    if isinstance(given, str) and not is_date(given):
        try:
            given = float(given)
        except ValueError:
            if calendar is None:
                raise InputError(f"{place}: {shown(given)} is not a plain number") from None
    if not (isinstance(given, str) or is_date(given)):
        return amount(given, place)
    if calendar is None:
        raise InputError(f"{place}: {shown(given)} {NEEDS_CALENDAR}")
    moment: datetime = moment_of(read_date(given, place), end=False)
    seconds, unit_seconds = (
        calendar.working_seconds(np.datetime64(moment)),
        calendar.seconds_in(unit),
    )
    return float(_to_the_second(seconds / unit_seconds, unit_seconds))
