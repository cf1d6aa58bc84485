"""When each machine of a plant is open, from the keys of its levels."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bfsp.basics.errors import InputError, KeywordError
from bfsp.model.building.stages import Level, Member
from bfsp.model.calendar import Calendar, Count
from bfsp.model.changeovers import Floats
from bfsp.model.line import Integers
from bfsp.model.open_time import CLOSED, OpenTime, always, joined, open_time_of
from bfsp.model.periods import read_plain_down
from bfsp.model.shifts import HOURS_KEYS, CalendarError, at_key, with_hours


class Hours(NamedTuple):
    """One machine's, in ticks."""

    open_time: OpenTime | None
    down: Integers | None


@dataclass(frozen=True)
class Calendars:
    """A calendar for each machine. Those that are equal are one."""

    calendars: list[Calendar]
    plant: Calendar
    unit_seconds: Fraction
    doubts: list[str]

    @property
    def least_scale(self) -> int:
        """With so many ticks to the unit, every machine opens and closes on a tick."""
        grains = [self.plant.working_time.grain, *(c.open_time.grain for c in {*self.calendars})]
        return (math.gcd(*grains) / self.unit_seconds).denominator

    def measure(self, scale: int) -> OpenTime | None:
        if self.plant.count == "clock":
            return None
        return _unless_always(self.plant.working_time.scaled(scale / self.unit_seconds))

    def in_ticks(self, scale: int) -> list[Hours]:
        factor, hours = scale / self.unit_seconds, {}
        for calendar in {*self.calendars}:
            down = calendar.elapsed_spans(calendar.down) // factor.denominator * factor.numerator
            open_time = _unless_always(calendar.open_time.scaled(factor))
            hours[calendar] = Hours(open_time, down if len(down) else None)
        return [hours[calendar] for calendar in self.calendars]


def levels_of(members: Sequence[Member], lines: Sequence[Level]) -> list[list[Level]]:
    """For each machine of each line, the levels that it belongs to, from the top."""
    above = [[line] for line in lines] or [[]]
    return [[*line, member.stage, member.own] for line in above for member in members]


def read_calendars(
    top: Calendar, unit: str, members: Sequence[Member], lines: Sequence[Level]
) -> Calendars:
    calendars, known = [], dict[Calendar, Calendar]()
    unit_seconds = Fraction(str(top.seconds_in(unit)))
    for levels in levels_of(members, lines):
        calendar = top
        for level in levels:
            with _blamed(level):
                calendar = with_hours(calendar, level.own, level.label)
                with at_key("shifts", level.label):
                    calendar.seconds_in(unit)
        calendars.append(calendar)
    doubts = [*dict.fromkeys(doubt for calendar in calendars for doubt in calendar.doubts)]
    calendars = [known.setdefault(calendar, calendar) for calendar in calendars]
    top = replace(top, count=_count(top, members, lines))
    return Calendars(calendars, top, unit_seconds, doubts)


def _count(top: Calendar, members: Sequence[Member], lines: Sequence[Level]) -> Count:
    outside = [
        f"{level.label} has its own {key}"
        for levels in levels_of(members, lines)
        for level in levels
        for key in ("shifts", "overtime")
        if level.own.get(key)
    ]
    outside += [
        f"{source.label} works unattended"
        for source in (member.source("work") for member in members)
        if source.work() == "unattended"
    ]
    if outside and top.count == "working":
        raise KeywordError(
            f"calendar, count: {outside[0]}, so work can go on outside the calendar's shifts, and "
            "can't be counted in them. Write 'count: clock', or leave it out",
            ("calendar", "count"),
        )
    return top.count or ("clock" if outside else "working")


def read_plain_downs(members: Sequence[Member], lines: Sequence[Level]) -> list[Floats]:
    """Each machine's downtime in a plant that has no calendar, in the user's units."""
    downs = []
    for levels in levels_of(members, lines):
        spans: list[tuple[float, float]] = []
        for level in levels:
            for key in (key for key in HOURS_KEYS if key in level.own):
                with _blamed(level), at_key(key, level.label):
                    if key != "down":
                        raise InputError("it needs a calendar: add one, with its start")
                    spans += read_plain_down(level.own[key])
        downs.append(np.array(spans, dtype=np.float64).reshape(-1, 2))
    return downs


def plain_hours(downs: Sequence[Integers]) -> list[Hours]:
    hours: dict[bytes, Hours] = {b"": Hours(None, None)}
    for down in downs:
        if down.tobytes() not in hours:
            hours[down.tobytes()] = Hours(open_time_of(always(1), [(CLOSED, down)]), joined(down))
    return [hours[down.tobytes()] for down in downs]


@contextmanager
def _blamed(level: Level) -> Iterator[None]:
    try:
        yield
    except CalendarError as error:
        with level.blamed(str(error.keys[0])):
            raise KeywordError(str(error), error.keys[1:]) from None


def _unless_always(open_time: OpenTime) -> OpenTime | None:
    return None if open_time.is_always else open_time
