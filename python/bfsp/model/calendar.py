"""When a line works, and the conversion between working time and the clock.

Solvers see working time alone. The rest of the package converts through `bfsp.instance`:

- `clock_of(instance)` gives a `Clock`, which turns ticks into clock times, or None.
- `dates_of(instance, "due")` gives the true release or due dates, for reports.

Clock times are local and in whole seconds. Arrays of them are `datetime64[s]`, whose `tolist()`
gives `datetime` objects. `clock_text` in `model/dates.py` writes one for people.
"""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.model.line import Integers

Moments = NDArray[np.datetime64]
Shifts = tuple[tuple[tuple[int, int], ...], ...]

DAY = 86_400
WEEK = 7 * DAY
LAST_MOMENT = datetime(9999, 12, 31, 23, 59, 59)
# Weeks are counted from a Monday before every date.
_ORIGIN = np.datetime64(date.min, "s") - WEEK
_UNITS = {
    0.001: ("ms", "millisecond"),
    1: ("s", "sec", "second"),
    60: ("min", "minute"),
    3600: ("h", "hr", "hour"),
    DAY: ("d", "day"),
}


class Spans(NamedTuple):
    """Stretches of clock time, in order."""

    begins: Moments
    ends: Moments


@dataclass(frozen=True)
class Calendar:
    """A line's working hours. Outside them the whole line stands still."""

    start: datetime
    """Working time is counted from here."""
    shifts: Shifts
    """For each day from Monday, when its shifts begin and end, in seconds from its midnight."""
    closed: tuple[tuple[date, date], ...]
    """The first and the last day of each closure, in order. No shift begins on those days."""

    def working_seconds(self, moments: ArrayLike) -> Integers:
        """How long the line has worked by each clock time: 0 before `start`."""
        weekly = self._week.worked(_seconds(moments))
        begins, ends, worked = self._stops
        stop = np.searchsorted(begins, weekly, "right") - 1
        return np.asarray(worked[stop] + np.maximum(0, weekly - ends[stop]))

    def starts(self, seconds: ArrayLike) -> Moments:
        """When work goes on after so many working seconds: at a break, as the next shift starts."""
        (_, ends, worked), seconds = self._stops, np.asarray(seconds)
        stop = np.searchsorted(worked, seconds, "right") - 1
        return _moments(self._week.resumes(ends[stop] + seconds - worked[stop]))

    def ends(self, seconds: ArrayLike) -> Moments:
        """When so many working seconds are done: at a break, as the shift ends."""
        last_second = np.minimum(seconds, 1)
        return np.asarray(self.starts(seconds - last_second) + last_second)

    def working_spans(self, seconds: int) -> Spans:
        """The stretches of unbroken work that make up the first `seconds` of working time."""
        week, (first, last) = self._week, _seconds([self.starts(0), self.ends(seconds)])
        mondays = np.arange(first // WEEK - 1, last // WEEK + 1)[:, None] * WEEK
        # Each stretch begins with a shift, so these are the only places where work can stop.
        marks = np.unique(self.working_seconds(_moments((mondays + week.begins).ravel())))
        marks = np.append(marks[marks < seconds], seconds)
        begins, ends = self.starts(marks[:-1]), self.ends(marks[1:])
        return Spans(begins[~np.isin(begins, ends)], ends[~np.isin(ends, begins)])

    def seconds_in(self, unit: str) -> float:
        """How many working seconds make one of the times' unit."""
        word = unit.lower().rstrip(".")
        known = (s for s, names in _UNITS.items() if {word, word.removesuffix("s")} & {*names})
        seconds = next(known, None)
        if seconds is None:
            fault = f"{quoted(unit)} is no unit of time" if unit else "they have none"
            raise InputError(
                f"a calendar needs the unit of the times, but {fault}: add 'unit', as s, min or h"
            )
        if seconds == DAY and set(np.diff(self._week.by_day).tolist()) - {0, DAY}:
            raise InputError(
                "with shifts, a time in days could mean 24 hours or a day's shifts: "
                "give the times in the unit h or min"
            )
        return seconds

    @cached_property
    def _week(self) -> "_Week":
        return _Week(self.shifts)

    @cached_property
    def _stops(self) -> tuple[Integers, Integers, Integers]:
        """What `start` and the closed days cut from the weeks' time, and the work before each."""
        start = self._week.worked(_seconds(self.start))
        days = _seconds(self.closed).reshape(-1, 2) // DAY + np.array([0, 1])
        cuts = np.vstack([np.array([0, start]), np.maximum(start, self._week.worked_before(days))])
        begins, ends = cuts.T
        return begins, ends, ends - np.cumsum(ends - begins)


class _Week:
    """The shifts repeated for ever. Every time is in seconds from the origin."""

    def __init__(self, shifts: Shifts) -> None:
        spans = np.array([(d * DAY + a, b - a) for d, day in enumerate(shifts) for a, b in day])
        self.begins, self.lengths = spans.T
        self.before = np.cumsum(self.lengths) - self.lengths
        self.by_day = np.cumsum([0, *(sum(b - a for a, b in day) for day in shifts)])
        self.total = int(self.by_day[-1])

    def worked(self, seconds: Integers) -> Integers:
        # A week is taken from its first shift, so that Sunday's night stays within it.
        weeks = (seconds - self.begins[0]) // WEEK
        rest = seconds - weeks * WEEK
        shift = np.searchsorted(self.begins, rest, "right") - 1
        within = np.minimum(rest - self.begins[shift], self.lengths[shift])
        return np.asarray(weeks * self.total + self.before[shift] + within)

    def worked_before(self, days: Integers) -> Integers:
        """In the shifts that begin before each day."""
        return np.asarray(days // 7 * self.total + self.by_day[days % 7])

    def resumes(self, worked: Integers) -> Integers:
        weeks, rest = np.divmod(worked, self.total)
        shift = np.searchsorted(self.before, rest, "right") - 1
        return np.asarray(weeks * WEEK + self.begins[shift] + rest - self.before[shift])


def _seconds(moments: Any) -> Integers:
    return np.asarray(np.asarray(moments, dtype="datetime64[s]") - _ORIGIN).astype(np.int64)


def _moments(seconds: Integers) -> Moments:
    return np.asarray(_ORIGIN + seconds)


@dataclass(frozen=True)
class Clock:
    """A calendar in the ticks of one instance. Arrays of any shape are converted at once."""

    calendar: Calendar
    tick_seconds: float

    def seconds(self, ticks: ArrayLike) -> Integers:
        """Working time, to the nearest second."""
        return np.asarray(np.rint(np.multiply(ticks, self.tick_seconds)), dtype=np.int64)

    def starts(self, ticks: ArrayLike) -> Moments:
        return self.calendar.starts(self.seconds(ticks))

    def ends(self, ticks: ArrayLike) -> Moments:
        return self.calendar.ends(self.seconds(ticks))

    def start(self, ticks: int) -> datetime:
        return cast(datetime, self.starts(ticks).item())

    def end(self, ticks: int) -> datetime:
        return cast(datetime, self.ends(ticks).item())

    def operations(
        self, start: Integers, finish: Integers, departure: Integers
    ) -> tuple[Moments, Moments, Moments]:
        """The same three on the clock, from arrays with a row for each job.

        At a break, an operation that takes no time would end before it starts. It is put on the
        side of the break that keeps it between its job's entering and leaving.
        """
        starts, departures = self.starts(start), self.ends(departure)
        starts = np.minimum(starts, np.maximum(starts[:, :1], departures[:, -1:]))
        return starts, np.maximum(starts, self.ends(finish)), np.maximum(starts, departures)

    def working_spans(self, ticks: int) -> Spans:
        """The stretches of unbroken work from 0 to `ticks`."""
        return self.calendar.working_spans(int(self.seconds(ticks)))

    def closed_spans(self, ticks: int) -> Spans:
        """The breaks, nights and closed days between those."""
        begins, ends = self.working_spans(ticks)
        return Spans(ends[:-1], begins[1:])
