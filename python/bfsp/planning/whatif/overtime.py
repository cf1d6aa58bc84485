"""The evening and the Saturday on which a planner would first think of overtime."""

from datetime import datetime, timedelta
from typing import cast

import numpy as np

from bfsp.instance import Instance, clock_of, keywords_of, plant_of
from bfsp.model.calendar import WEEK, Calendar
from bfsp.model.dates import clock_text, midnight
from bfsp.model.shifts import with_hours

Hours = tuple[datetime, datetime]

_EVENING = timedelta(hours=4)
_SATURDAY = timedelta(hours=8)
_SATURDAY_NUMBER = 5


class Overtime:
    """For an instance with a calendar. With None for a stage, it is about all of them."""

    def __init__(self, instance: Instance) -> None:
        clock, facts = clock_of(instance), plant_of(instance).facts
        assert clock is not None and instance.calendar is not None
        self.now = clock.start(facts.now) if facts else instance.calendar.start
        self._calendar, self._own = instance.calendar, keywords_of(instance).get("hours")

    def _calendar_of(self, stage: int | None) -> Calendar:
        own = None if stage is None or not self._own else self._own[stage]
        return with_hours(self._calendar, own or {})

    def evening(self, stage: int | None) -> Hours | None:
        """The hours after the next time that work stops for the day."""
        calendar = self._calendar_of(stage)
        now = int(calendar.elapsed(np.datetime64(self.now)))
        spans = calendar.working_time.spans(now + 2 * WEEK, max(0, now - 1))
        ends = spans[:-1, 1][spans[1:, 0] - spans[:-1, 1] >= _EVENING.total_seconds()]
        if not len(ends):
            return None
        begin = cast(datetime, calendar.local(ends[:1]).item())
        return begin, begin + _EVENING

    def saturday(self, stage: int | None) -> Hours | None:
        """From the usual hour of the first shift. None if those hours are worked anyway."""
        calendar = self._calendar_of(stage)
        first = next(day[0][0] for day in calendar.shifts if day)
        begin = self.next_at(_SATURDAY_NUMBER, first)
        worked = calendar.working_seconds(np.array([begin, begin + _SATURDAY])).tolist()
        return None if worked[0] < worked[1] else (begin, begin + _SATURDAY)

    def next_at(self, weekday: int, seconds: int) -> datetime:
        days = (weekday - self.now.weekday()) % 7
        moment = midnight(self.now) + timedelta(days=days, seconds=seconds)
        return moment if moment >= self.now else moment + timedelta(days=7)

    def text(self, hours: Hours) -> str:
        """Within the coming week, the day's name is enough."""
        begin, end = hours
        if end - begin >= timedelta(days=1):
            return f"{clock_text(begin)} to {clock_text(end)}"
        is_near = begin - self.now < timedelta(days=7)
        day = clock_text(begin.date())
        return f"{day[:3] if is_near else day} {begin:%H:%M}-{end:%H:%M}"
