"""A time axis on which closed time is folded into narrow bands, in pictures and on the page alike.

Drawn to scale, nights and weekends would take most of the width. Left out, they would make work
seem to run through them. Months in which nothing starts or ends are folded too, so that a chart
costs no more for a date that is centuries away.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.model.calendar import WEEK, Clock
from bfsp.model.line import Integers
from bfsp.model.open_time import OpenTime, joined
from bfsp.model.units import DAY
from bfsp.model.zones import clock_changes
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.timetable import TIMES, Timetable

# A band's width as a share of a working day, for closed time of up to so many seconds.
_WIDTHS = ((3 * 3600, 0.015), (DAY, 0.045), (np.inf, 0.15))
_LONGEST_LULL = 13 * WEEK
_MARGIN = 3600


class Folds(NamedTuple):
    """In seconds. Each stretch that is drawn to scale has an entry."""

    times: Integers
    """Where it begins on the plant's axis."""
    lengths: Integers
    moments: Integers
    """When it begins on the local clock, from 1970."""
    places: NDArray[np.float64]
    """Where it begins on the chart's axis: after the stretches and the bands before it."""
    has_lulls: bool
    """Some bands stand for months in which nothing starts or ends."""

    @property
    def place_ends(self) -> NDArray[np.float64]:
        return np.asarray(self.places + self.lengths)


def folds_of(timetable: Timetable, clock: Clock) -> Folds:
    calendar, periods = clock.calendar, _busy_periods(timetable, clock)
    if timetable.instance.is_plant:
        spans = _anything_runs(timetable, clock, periods)
    else:
        spans = _open_within(calendar.working_time, periods)
    # Within a stretch, the local clock must not jump.
    changes = clock_changes(calendar.zone, calendar.start).moments
    changes = changes[np.searchsorted(spans.ravel(), changes) % 2 == 1]
    changes = np.setdiff1d(changes, spans)
    begins, ends = (np.sort(np.append(edges, changes)) for edges in spans.T)

    lengths, closed = ends - begins, begins[1:] - ends[:-1]
    shifts = (timetable.instance.calendar or calendar).shifts
    days = [sum(end - begin for begin, end in day) for day in shifts if day]
    day = min(np.mean(days), lengths.sum())
    shares = np.select([closed <= most for most, _ in _WIDTHS], [share for _, share in _WIDTHS])
    bands = np.minimum(closed, shares * day)
    return Folds(
        times=calendar.working_time.worked(begins),
        lengths=lengths,
        moments=calendar.local(begins).astype(np.int64),
        places=np.append(0, np.cumsum(lengths[:-1] + bands)),
        has_lulls=len(periods) > 1,
    )


def closed_times(timetable: Timetable) -> dict[OpenTime, Integers]:
    """For each machine's hours, the spans of the plan in which it is closed or down, in ticks."""
    distinct = dict.fromkeys(one.open_time for one in timetable.plant.machines if one.open_time)
    end = timetable.end_on_axis
    periods = np.array([[0, end]])
    if distinct and (clock := timetable.clock):
        periods = _in_ticks(clock, _busy_periods(timetable, clock))
    edges = {hours: _open_within(hours, periods).ravel() for hours in distinct}
    return {hours: joined(np.hstack([0, own, end])) for hours, own in edges.items()}


def _busy_periods(timetable: Timetable, clock: Clock) -> Integers:
    """The plan without its lulls, in the seconds that pass from the calendar's start."""
    ticks = [np.ravel(getattr(timetable.operations, name)) for name in TIMES]
    last = max(1, int(clock.seconds(timetable.end_on_axis)))
    seconds = clock.seconds(np.unique(np.concatenate([[0, timetable.now_ticks or 0], *ticks])))
    hours = clock.calendar.working_time
    first, end = int(hours.resumes(0)), int(hours.reaches(last))
    events = np.concatenate([hours.resumes(seconds), hours.reaches(seconds), [end]])
    events = np.unique(np.clip(events, first, end))
    lulls = np.flatnonzero(np.diff(events) > _LONGEST_LULL)
    begins, ends = events[lulls + 1] - _MARGIN, events[lulls] + _MARGIN
    return np.column_stack([np.append(first, begins), np.append(ends, end)])


def _in_ticks(clock: Clock, seconds: Integers) -> Integers:
    return np.asarray(np.rint(seconds / clock.tick_seconds), dtype=np.int64)


def _open_within(hours: OpenTime, periods: Integers) -> Integers:
    return joined(np.vstack([np.clip(hours.spans(b, a), a, b) for a, b in periods.tolist()]))


def _anything_runs(timetable: Timetable, clock: Clock, periods: Integers) -> Integers:
    """When a machine of a plant is open, or works on unattended."""
    machines, end = timetable.plant.machines, periods[-1, 1]
    if not all(machine.open_time for machine in machines):
        return periods
    every = dict.fromkeys(machine.open_time for machine in machines if machine.open_time)
    ticks = [_open_within(hours, _in_ticks(clock, periods)) for hours in every]
    work = np.dstack([timetable.on_axis("start"), timetable.on_axis("finish")])
    for machine, turn in zip(machines, timetable.turns, strict=True):
        if machine.work == "unattended":
            ticks.append(work[turn, machine.stage])
    spans = joined(np.vstack([clock.seconds(np.vstack(ticks)), [end - 1, end]]))
    return joined(np.vstack([np.clip(spans, a, b) for a, b in periods.tolist()]))


def closed_key(timetable: Timetable, folds: Folds | None) -> str:
    """What a legend calls the grey of closed time. It is empty if the chart has none."""
    if folds and folds.has_lulls:
        return "Closed, or months without change (not to scale)"
    if folds and (folds.places[1:] > folds.place_ends[:-1]).any():
        note = "folded where nothing runs" if timetable.instance.is_plant else "not to scale"
        return f"Closed ({note})"
    return "Closed" if any(row.closed for row in machine_rows(timetable)) else ""


def has_pauses(timetable: Timetable) -> bool:
    """Whether work stops somewhere while its own machine is closed or down."""
    stops = np.array([machine.work != "unattended" for machine in timetable.plant.machines])
    passed = timetable.on_axis("finish") - timetable.on_axis("start")
    is_cut = timetable.open_time_between("start", "finish") < passed
    return bool((is_cut & stops[timetable.machine]).any())
