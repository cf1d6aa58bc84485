"""An old plan in today's working time: its past by the clock, and the rest as it follows on now."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.text import quoted
from bfsp.inputs.solutions import anchoring
from bfsp.inputs.solutions.table import TIMES, Floats
from bfsp.inputs.solutions.times import SetUp, StatedTimes
from bfsp.instance import Instance
from bfsp.model import limits
from bfsp.model.calendar import Clock, Moments
from bfsp.model.dates import clock_text
from bfsp.model.line import Integers


class Now(NamedTuple):
    time: float
    """In today's working time."""
    moment: datetime | None = None
    """On the clock, if it was given so. It tells apart the moments of one break."""


class Shift:
    """How the plan's working time turns into today's. It is one offset unless shifts changed."""

    def __init__(self, instance: Instance, times: StatedTimes) -> None:
        self._instance, self._times = instance, times
        anchors = anchoring.anchors_of(times) if instance.calendar else None
        self._anchors = anchors or anchoring.Anchors(np.zeros(1), np.zeros(1, "datetime64[s]"))
        self._offsets = self._offsets_at(*anchors) if anchors else np.zeros(1)

    def offset_at(self, time: float) -> float:
        return float(self._offsets[self._last_anchor(np.array(time))])

    def times_at(self, now: Now) -> tuple[StatedTimes, list[Doubt]]:
        times, (anchors, moments), offsets = self._times, self._anchors, self._offsets
        is_past = anchors + offsets < now.time - 1e-9
        if now.moment is not None and times.enters_at is not None:
            is_past = moments < np.datetime64(now.moment)
        count = int(is_past.sum())
        if not count or len(set(offsets[: count + 1].tolist())) == 1:
            return times.moved(float(offsets[0])), []
        last, reached = anchors[count - 1], self._reached(count - 1, now)
        by_clock = {name: self._by_clock(getattr(times, name), name) for name in TIMES}
        by_clock["changeover_finish"] = np.minimum(by_clock["changeover_finish"], by_clock["start"])
        # Work that was done in what is closed time today must still lie before now.
        earlier = [matrix[matrix < now.time].max(initial=-math.inf) for matrix in by_clock.values()]
        latest = max(now.time - 1 / self._instance.scale, *earlier)

        def shifted(old: Floats, today: Floats) -> Floats:
            later = np.where(old > reached, old - reached + now.time, np.minimum(today, now.time))
            is_before = (old < reached) | (old <= last)
            both = np.where(is_before, np.minimum(today, latest), later)
            return np.asarray(np.round(both, limits.EXACT_DECIMALS), dtype=np.float64)

        def one(time: float) -> float:
            old = np.array([time])
            return float(shifted(old, self._by_clock(old, "start"))[0])

        new: dict[str, Any] = {
            name: shifted(getattr(times, name), by_clock[name]) for name in TIMES
        }
        new["start"][(times.start == reached) & (reached > last)] = now.time
        for name in ("finish", "departure"):
            new[name] = np.maximum(new[name], new["start"])
        has_none = times.changeover_start >= times.changeover_finish
        for name in ("changeover_start", "changeover_finish"):
            new[name] = np.where(has_none, new["start"], np.minimum(new[name], new["start"]))
        set_ups = tuple(
            SetUp(family, one(start), one(finish)) if finish > start else SetUp(family)
            for family, start, finish in times.set_ups
        )
        doubts = []
        if len(set(offsets[:count].tolist())) > 1:
            question = (
                "the shifts before now have changed, so what was done by now keeps its clock times "
                "as far as today's shifts allow"
            )
            doubts.append(Doubt("changed_shifts", question))
        new["now"] = None if times.now is None else one(times.now)
        new["rules_from"] = one(times.rules_from) if times.rules_from else 0
        return replace(times, set_ups=set_ups, **new), doubts

    def _reached(self, last: int, now: Now) -> float:
        """How far the plan had come by now. Where that is not known, the least that is sure."""
        (anchors, moments), offsets = self._anchors, self._offsets
        worked = now.time - offsets[last]
        if last + 1 == len(anchors):
            return float(max(anchors[last], worked))
        calendar = self._instance.calendar
        assert calendar is not None
        moment = np.datetime64(now.moment or Clock(calendar, 1).start(round(now.time * self._unit)))
        # What the plan had reached if it has had no break since the last anchor, or until the next.
        waits = (moment - moments[last : last + 2]) / np.timedelta64(1, "s") / self._unit
        most, least = anchors[last : last + 2] + waits
        if abs(most - worked) * self._unit < 1 and worked < anchors[last + 1]:
            return float(worked)
        sure = (
            most if self._times.resumes else max(least, now.time - offsets[last : last + 2].max())
        )
        return round(float(np.clip(sure, anchors[last], anchors[last + 1])), limits.EXACT_DECIMALS)

    def _by_clock(self, old: Floats, name: str) -> Floats:
        """Where the plan doesn't say on which side of a break a time lies, it is the later one."""
        (anchors, moments), offsets = self._anchors, self._offsets
        before = self._last_anchor(old, is_end=not name.endswith("start"))
        stated = getattr(self._times, f"{name}_at", None)
        if stated is not None and stated.shape == old.shape and not np.isnat(stated).any():
            return np.asarray(old + self._offsets_at(old, stated))
        if self._times.resumes:
            since = np.rint((old - anchors[before]) * self._unit).astype("timedelta64[s]")
            return np.asarray(old + self._offsets_at(old, moments[before] + since))
        before = self._last_anchor(old)
        after = np.minimum(before + (old > anchors[before]), len(anchors) - 1)
        later = old + np.maximum(offsets[before], offsets[after])
        capped = np.minimum(later, anchors[after] + offsets[after])
        return np.asarray(np.where(after > before, capped, later))

    def _last_anchor(self, times: Floats, *, is_end: bool = False) -> Integers:
        side = np.searchsorted(self._anchors.times, times, "left" if is_end else "right")
        return np.asarray(np.maximum(0, side - 1))

    def _offsets_at(self, times: Floats, moments: Moments) -> Floats:
        seconds = anchoring.offsets_at(self._instance, times, moments)
        # To the second, as dates are.
        return np.round(seconds / self._unit, max(0, math.ceil(math.log10(self._unit))))

    @property
    def _unit(self) -> float:
        """In seconds."""
        calendar = self._instance.calendar
        return calendar.seconds_in(self._instance.unit) if calendar else 1


def with_room(
    instance: Instance, times: StatedTimes, jobs: list[int | None], now: float
) -> tuple[Instance, float, list[Doubt]]:
    """Lets the calendar start early enough for the kept jobs. Gives by how much, too."""
    rows = [at for at, job in enumerate(jobs) if job is not None and times.start[at, 0] < now]
    earliest, calendar = times.changeover_start[rows].min(initial=0), instance.calendar
    if earliest >= 0 or calendar is None:
        return instance, 0, []
    unit = calendar.seconds_in(instance.unit)
    step = max(60, int(unit))
    seconds = math.ceil(-earliest * unit / step) * step
    instance = anchoring.counted_from_earlier(instance, seconds)
    assert instance.calendar is not None
    question = (
        f"{quoted(times.names[rows[0]])} was begun before the calendar's start, so working time "
        f"is counted from {clock_text(instance.calendar.start)}"
    )
    return instance, seconds / unit, [Doubt("earlier_start", question)]
