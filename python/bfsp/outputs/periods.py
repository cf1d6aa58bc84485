"""The shifts and days of a plan, to which its dispatch lists can be cut."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.model.dates import clock_text, is_date, iso_text, midnight, read_date
from bfsp.model.line import NONE
from bfsp.model.periods import read_down, read_plain_down
from bfsp.model.weekly import span_text
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import moment_text

_DAY = timedelta(days=1)
_MOST_DAYS = 400


class Period(NamedTuple):
    kind: Literal["shift", "day", "hours"]
    label: str
    text: str
    """As `during` takes it."""
    begin: int
    end: int
    """On the plan's axis. Each lasts until the next begins, so no work falls between two."""


def periods(timetable: Timetable) -> list[Period]:
    """Each day that has work left, followed by its shifts. Empty without a calendar."""
    return [period for period, _ in _with_work(timetable)]


def listed(timetable: Timetable, period: Period | None = None) -> NDArray[np.bool_]:
    """By position and stage: what is not finished, and has work or a changeover in the period."""
    begins, start, finish = map(timetable.on_axis, ("changeover_start", "start", "finish"))
    since = max(timetable.now_ticks or 0, period.begin if period else 0)
    is_left = (timetable.machine != NONE) & ((finish > since) | (start >= since))
    return np.asarray(is_left & (begins < period.end) if period else is_left)


def period_named(timetable: Timetable, during: object) -> Period | None:
    if during is None:
        return None
    clock, text = timetable.clock, str(during).strip()
    try:
        if text.lower() in ("shift", "day"):
            return _next_of_kind(timetable, text.lower())
        if clock is None:
            ends = [round(end * timetable.instance.scale) for end in read_plain_down(text)[0]]
            label = " to ".join(moment_text(timetable, end, None) for end in ends)
            return Period("hours", label, text, *ends)
        if (given := _single_date(text)) is None:
            first, last = read_down(text)[0]
            label = f"{clock_text(first)} to {clock_text(last)}"
            return Period("hours", label, text, *clock.ticks(np.array([first, last])).tolist())
        if not isinstance(given, datetime):
            return next(_of_day(timetable, given))[0]
        day = given.date() - _DAY if given < _day_begin(timetable, given.date()) else given.date()
        shifts = list(_of_day(timetable, day))[1:]
        return next((period for period, end in shifts if given < end), shifts[-1][0])
    except (InputError, OverflowError) as error:
        forms = "shift, day, 2027-03-09 or 2027-03-09 14:00 to 22:00" if clock else "0 to 480"
        raise InputError(f"--during {quoted(text)}: {error}. It takes {forms}") from None


def _single_date(text: str) -> date | None:
    try:
        return read_date(text, "") if is_date(text) else None
    except InputError:
        return None


def _next_of_kind(timetable: Timetable, kind: str) -> Period:
    if (clock := timetable.clock) is None:
        raise InputError(f"without a calendar there is no {kind}")
    now = clock.start(timetable.now_ticks or 0)
    found = [(period, end) for period, end in _with_work(timetable) if period.kind == kind]
    if not found:
        raise InputError("all the work is finished")
    return next((period for period, end in found if now < end), found[-1][0])


def _with_work(timetable: Timetable) -> Iterator[tuple[Period, datetime]]:
    if (clock := timetable.clock) is None or not (is_left := listed(timetable)).any():
        return
    since = max(timetable.now_ticks or 0, int(timetable.on_axis("changeover_start")[is_left].min()))
    first, last = clock.start(since).date() - _DAY, clock.end(timetable.end_on_axis).date()
    for number in range(min((last - first).days + 1, _MOST_DAYS)):
        for period, end in _of_day(timetable, first + number * _DAY):
            if max(period.begin, since) < period.end and listed(timetable, period).any():
                yield period, end


def _of_day(timetable: Timetable, day: date) -> Iterator[tuple[Period, datetime]]:
    """The day and then its shifts, each with the time at which its work is over."""
    clock, own, label = timetable.clock, _shifts_on(timetable, day), clock_text(day)
    assert clock is not None
    times = [[midnight(day) + timedelta(seconds=seconds) for seconds in shift] for shift in own]
    edges = [_day_begin(timetable, day), *(begin for begin, _ in times[1:])]
    edges.append(_day_begin(timetable, day + _DAY))
    ticks, over = clock.ticks(np.array(edges)).tolist(), times[-1][1] if times else edges[-1]
    yield Period("day", label, iso_text(day), ticks[0], ticks[-1]), over
    if not own:
        noon = iso_text(datetime.combine(day, time(12)))
        yield Period("shift", label, noon, *ticks), over
    for at, (shift, (begin, end)) in enumerate(zip(own, times, strict=True)):
        name = f"{label}, {span_text(*shift)}"
        yield Period("shift", name, iso_text(begin), *ticks[at : at + 2]), end


def _shifts_on(timetable: Timetable, day: date) -> tuple[tuple[int, int], ...]:
    calendar = timetable.instance.calendar
    return calendar.shifts[day.weekday()] if calendar else ()


def _day_begin(timetable: Timetable, day: date) -> datetime:
    """A night shift belongs to the day on which it begins."""
    ends = [end for _, end in _shifts_on(timetable, day - _DAY)]
    return max(midnight(day), midnight(day - _DAY) + timedelta(seconds=max(ends, default=0)))
