"""Finding a saved plan's times on today's calendar, whose start may have been moved."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.inputs.solutions.times import Floats, Times
from bfsp.instance import Instance, started_earlier
from bfsp.model.calendar import Calendar, Clock


def offsets(instance: Instance, times: Times) -> Floats:
    """For each job, by how many seconds of working time today's count is ahead of the plan's."""
    calendar = instance.calendar
    if calendar is None or times.enters_at is None:
        return np.zeros(len(times.names))
    early = replace(calendar, start=min(calendar.start, *times.enters_at))
    worked = early.working_seconds(np.array([calendar.start, *times.enters_at], "datetime64[s]"))
    today = worked[1:] - worked[0]
    seconds = today - times.start[:, 0] * calendar.seconds_in(instance.unit)
    # Clock times are rounded to the second, and calendars are written in minutes.
    minutes = np.rint(seconds / 60) * 60
    if not any(moment.second for moment in (calendar.start, *times.enters_at)):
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
