"""When a line or a machine works, and the conversion between working time and the clock.

Clock times are local and in whole seconds. Arrays of them are `datetime64[s]`, whose `tolist()`
gives `datetime` objects. `clock_text` in `model/dates.py` writes one for people.
"""

from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.model.dates import midnight
from bfsp.model.line import Integers
from bfsp.model.open_time import CLOSED, OPEN, OpenTime, Week, always, joined, open_time_of
from bfsp.model.units import DAY, seconds_in
from bfsp.model.zones import clock_changes

Moments = NDArray[np.datetime64]
Shifts = tuple[tuple[tuple[int, int], ...], ...]
Periods = tuple[tuple[datetime, datetime], ...]
Count = Literal["working", "clock"]

WEEK = 7 * DAY
LAST_MOMENT = datetime(9999, 12, 31, 23, 59, 59)
ROUND_THE_CLOCK: Shifts = (((0, DAY),),) * 7
NO_BREAKS: Shifts = ((),) * 7


class Spans(NamedTuple):
    """Stretches of clock time, in order."""

    begins: Moments
    ends: Moments


@dataclass(frozen=True)
class Calendar:
    """A calendar says when a line or a machine is open."""

    start: datetime
    """Working time is counted from here."""
    shifts: Shifts
    """For each day from Monday, when its shifts begin and end, in seconds from its midnight."""
    closed: tuple[tuple[date, date], ...]
    """The first and the last day of each closure, in order. No shift begins on those days."""
    breaks: Shifts = NO_BREAKS
    """For each day from Monday, the times of day at which its shifts pause."""
    closed_hours: Periods = ()
    """These closures have times of day."""
    overtime: Periods = ()
    down: Periods = ()
    """Unlike the other keys, downtime takes nothing from the working time that is counted."""
    zone: str | None = None
    count: Count | None = None
    doubts: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def as_plain_data(self) -> tuple[Any, ...]:
        """The arguments from which it is made again."""
        return tuple(getattr(self, part.name) for part in fields(self) if part.compare)

    @cached_property
    def round_the_clock(self) -> Self:
        """The calendar whose working time is the time that passes."""
        return type(self)(self.start, ROUND_THE_CLOCK, (), zone=self.zone)

    def elapsed(self, moments: ArrayLike) -> Integers:
        """The seconds that truly pass from `start` to each clock time. They may be negative."""
        local = np.asarray(moments, dtype="datetime64[s]") - np.datetime64(self.start, "s")
        return clock_changes(self.zone, self.start).elapsed(np.asarray(local).astype(np.int64))

    def local(self, elapsed: Integers) -> Moments:
        seconds = clock_changes(self.zone, self.start).local(elapsed)
        return np.asarray(np.datetime64(self.start, "s") + seconds)

    def working_seconds(self, moments: ArrayLike) -> Integers:
        """How long the line has worked by each clock time: 0 before `start`."""
        return self.working_time.worked(self.elapsed(moments))

    def starts(self, seconds: ArrayLike) -> Moments:
        """When work goes on after so many working seconds: at a break, as the next shift starts."""
        return self.local(self.working_time.resumes(seconds))

    def ends(self, seconds: ArrayLike) -> Moments:
        """When so many working seconds are done: at a break, as the shift ends."""
        return self.local(self.working_time.reaches(seconds))

    def working_spans(self, seconds: int, since: int = 0) -> Spans:
        """The stretches of unbroken work from the working time `since` to `seconds`."""
        hours = self.working_time
        begin, end = int(hours.resumes(since)), int(hours.reaches(seconds))
        return Spans(*self.local(np.minimum(hours.spans(end, begin), end)).T)

    def seconds_in(self, unit: str) -> float:
        """How many working seconds make one of the times' unit."""
        seconds = seconds_in(unit)
        if seconds is None:
            fault = f"{quoted(unit)} is no unit of time" if unit else "they have none"
            raise InputError(
                f"a calendar needs the unit of the times, but {fault}: add 'unit', as s, min or h"
            )
        if seconds == DAY and {sum(b - a for a, b in day) for day in self.worked_shifts} - {0, DAY}:
            raise InputError(
                "with shifts, a time in days could mean 24 hours or a day's shifts: "
                "give the times in the unit h or min"
            )
        return seconds

    @cached_property
    def worked_shifts(self) -> Shifts:
        """The shifts less their breaks. What follows a break stays with its shift's day."""
        return tuple(map(without_breaks, self.shifts, self.breaks))

    @cached_property
    def working_time(self) -> OpenTime:
        """In seconds from `start`."""
        return replace(self, down=()).open_time if self.down else self.open_time

    @cached_property
    def open_time(self) -> OpenTime:
        """The working time less the downtime."""
        days = np.array(self.closed, dtype="datetime64[D]").reshape(-1, 2) + np.array([0, 1])
        exceptions = [
            (CLOSED, self.elapsed(self._first_shifts_from(days))),
            (CLOSED, self.elapsed_spans(self.closed_hours)),
            (OPEN, self.elapsed_spans(self.overtime)),
            (CLOSED, self.elapsed_spans(self.down)),
        ]
        return open_time_of(self._weekly, exceptions, *clock_changes(self.zone, self.start))

    def elapsed_spans(self, periods: Periods) -> Integers:
        return joined(np.maximum(0, self.elapsed(np.array(periods, dtype="datetime64[s]"))))

    @cached_property
    def _weekly(self) -> Week:
        from_monday = self.start.weekday() * DAY + (self.start - midnight(self.start)).seconds
        days = enumerate(self.worked_shifts)
        begins, lengths = np.array([(d * DAY + a, b - a) for d, day in days for a, b in day]).T
        return always(WEEK) if lengths.sum() == WEEK else Week(begins - from_monday, lengths, WEEK)

    def _first_shifts_from(self, days: NDArray[np.datetime64]) -> Moments:
        """When the first shift begins that belongs to each day or a later one."""
        twice = self.worked_shifts * 2
        waits = [
            next(n * DAY + day[0][0] for n, day in enumerate(twice[d:]) if day) for d in range(7)
        ]
        weekdays = (days - np.datetime64(date.min)).astype(np.int64) % 7
        return np.asarray(days.astype("datetime64[s]") + np.array(waits)[weekdays])


def without_breaks(
    shifts: tuple[tuple[int, int], ...], breaks: tuple[tuple[int, int], ...]
) -> tuple[tuple[int, int], ...]:
    """One day's shifts. A break falls in a shift on whichever side of midnight."""
    for first, last in ((a + days, b + days) for a, b in breaks for days in (-DAY, 0, DAY)):
        parts = (part for a, b in shifts for part in ((a, min(b, first)), (max(a, last), b)))
        shifts = tuple((a, b) for a, b in parts if a < b)
    return shifts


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

    def ticks(self, moments: ArrayLike) -> Integers:
        """Clock times, to the nearest tick."""
        exact = self.calendar.working_seconds(moments) / self.tick_seconds
        return np.asarray(np.rint(exact), dtype=np.int64)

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
        # The local clock runs backwards once a year, so all is compared as time passes.
        hours, local = self.calendar.working_time, self.calendar.local
        starts = hours.resumes(self.seconds(start))
        finishes, departures = (hours.reaches(self.seconds(ticks)) for ticks in (finish, departure))
        starts = np.minimum(starts, np.maximum(starts[:, :1], departures[:, -1:]))
        finishes, departures = np.maximum(starts, finishes), np.maximum(starts, departures)
        return local(starts), local(finishes), local(departures)

    def working_spans(self, ticks: int) -> Spans:
        """The stretches of unbroken work from 0 to `ticks`."""
        return self.calendar.working_spans(int(self.seconds(ticks)))
