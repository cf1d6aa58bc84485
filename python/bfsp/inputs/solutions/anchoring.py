"""Finding a saved plan's times on today's calendar, whose start or shifts may have changed."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.inputs.solutions.table import Floats
from bfsp.inputs.solutions.times import StatedTimes
from bfsp.instance import Instance, started_earlier
from bfsp.model.calendar import Calendar, Clock, Moments


class Anchors(NamedTuple):
    """The times at which a plan says what the clock shows: starts, and its end. They rise."""

    times: Floats
    moments: Moments


def anchors_of(times: StatedTimes) -> Anchors | None:
    if times.enters_at is None:
        return None
    pairs = [*zip(times.start[:, 0].tolist(), times.enters_at, strict=True), *times.resumes]
    if times.ends_at is not None:
        pairs.append((float(times.departure.max()), times.ends_at))
    numbers = np.array([number for number, _ in pairs])
    moments = np.array([moment for _, moment in pairs], "datetime64[s]")
    if times.start_at is not None:
        is_stated = ~np.isnat(times.start_at)
        numbers = np.append(numbers, times.start[is_stated])
        moments = np.append(moments, times.start_at[is_stated])
    # Work that takes no time may stand before a break, but the others begin after it.
    turn = np.lexsort((moments, numbers))
    turn = turn[np.append(np.diff(numbers[turn]) > 0, True)]
    return Anchors(numbers[turn], moments[turn])


def offsets(instance: Instance, times: StatedTimes) -> Floats:
    """For each job, by how many seconds of working time today's count is ahead of the plan's."""
    if instance.calendar is None or times.enters_at is None:
        return np.zeros(len(times.names))
    return offsets_at(instance, times.start[:, 0], np.array(times.enters_at, "datetime64[s]"))


def offsets_at(instance: Instance, times: Floats, moments: Moments) -> Floats:
    """The same for any of the plan's times, given what the clock then shows."""
    calendar = instance.calendar
    assert calendar is not None
    early = replace(calendar, start=min(calendar.start, moments.min().item()))
    today = early.working_seconds(moments) - early.working_seconds(np.datetime64(calendar.start))
    seconds = today - times * calendar.seconds_in(instance.unit)
    # Clock times are rounded to the second, and calendars are written in minutes.
    minutes = np.rint(seconds / 60) * 60
    if not (calendar.start.second or (moments.astype(np.int64) % 60).any()):
        # A spreadsheet that saves a CSV file again cuts the seconds off.
        seconds = minutes = np.ceil((seconds - 0.75) / 60) * 60
    return np.asarray(np.where(np.abs(seconds - minutes) <= 1, minutes, np.rint(seconds)))


def counted_from_earlier(instance: Instance, seconds: int) -> Instance:
    """The same orders, with a calendar that starts so much working time earlier."""
    calendar = instance.calendar
    assert calendar is not None
    by = seconds / calendar.seconds_in(instance.unit)
    return started_earlier(instance, _before_start(calendar, seconds), by)


def _before_start(calendar: Calendar, seconds: int) -> datetime:
    span = timedelta(weeks=1)
    while span < calendar.start - datetime.min:
        early = replace(calendar, start=calendar.start - span)
        worked = int(early.working_seconds(np.datetime64(calendar.start)))
        if worked >= seconds:
            return Clock(early, 1).start(worked - seconds)
        span *= 2
    raise InputError("its times reach back further than any calendar")
