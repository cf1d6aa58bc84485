"""Between the times of a `Situation`, the clock, and the numbers that users see."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import cast

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import amount_text, quoted
from bfsp.model.calendar import Calendar
from bfsp.model.dated import NEEDS_CALENDAR
from bfsp.model.dates import clock_text

_MOST_SET_BACK = timedelta(hours=3)


@dataclass(frozen=True)
class Axis:
    """A time is in the unit, as the clock runs from the calendar's start. It may be negative."""

    calendar: Calendar | None
    unit: str

    @property
    def _seconds(self) -> float:
        return self.calendar.seconds_in(self.unit) if self.calendar else 1

    def of_moment(self, moment: datetime, *, again: bool = False) -> float:
        """`again` picks the second pass through an hour in which the clocks go back."""
        if (calendar := self.calendar) is None:
            raise InputError(f"{quoted(str(moment))} {NEEDS_CALENDAR}")
        if moment.tzinfo is not None:
            if calendar.zone is None:
                raise InputError(
                    f"{quoted(str(moment))} has a time zone, but the calendar has none: add its "
                    "'zone', or give the local time"
                )
            start = calendar.start.replace(tzinfo=self._offset(calendar.start))
            return (moment - start).total_seconds() / self._seconds
        whole = moment.replace(microsecond=0)
        seconds = (whole - calendar.start).total_seconds()
        if calendar.zone is not None:
            seconds = int(calendar.elapsed(np.datetime64(whole)))
            if again and whole < datetime.max - _MOST_SET_BACK:
                later = calendar.elapsed(np.datetime64(whole + _MOST_SET_BACK))
                later -= _MOST_SET_BACK.seconds
                seconds = int(later) if calendar.local(later).item() == whole else seconds
        return (seconds + moment.microsecond / 1e6) / self._seconds

    def of_number(self, number: float, *, is_end: bool = False) -> float:
        """Of a time that is counted like a plan's. At a break, an end lies before it."""
        if self.calendar is None or self.calendar.count == "clock":
            return float(number)
        seconds, hours = round(number * self._seconds, 6), self.calendar.working_time
        whole = math.ceil(seconds) if is_end else math.floor(seconds)
        moment = int(hours.reaches(whole) if is_end else hours.resumes(whole))
        return (moment + seconds - whole) / self._seconds

    def number(self, time: float) -> float:
        if self.calendar is None or self.calendar.count == "clock":
            return time
        return int(self.calendar.working_time.worked(round(time * self._seconds))) / self._seconds

    def moment(self, time: float) -> datetime:
        assert self.calendar is not None
        seconds = round(time * self._seconds, 6)
        whole = math.floor(seconds)
        if self.calendar.zone is None:
            return self.calendar.start + timedelta(seconds=seconds)
        local = cast(datetime, self.calendar.local(np.array(whole)).item())
        return local + timedelta(seconds=seconds - whole)

    def written(self, time: float) -> str | float:
        """For a file: a clock time that means just this, or else the number."""
        if self.calendar is None:
            return int(time) if time % 1 == 0 else round(time, 9)
        moment = self.moment(time)
        if self.calendar.zone and abs(self.of_moment(moment) - time) * self._seconds > 1:
            moment = moment.replace(tzinfo=self._offset(moment.replace(fold=1)))
        return moment.isoformat()

    def text(self, time: float) -> str:
        """For people."""
        if self.calendar is None:
            return amount_text(round(time, 9), self.unit)
        return clock_text(self.moment(time).replace(microsecond=0))

    def _offset(self, local: datetime) -> timezone:
        from zoneinfo import ZoneInfo

        assert self.calendar and self.calendar.zone
        return timezone(ZoneInfo(self.calendar.zone).utcoffset(local) or timedelta())
