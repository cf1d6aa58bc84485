"""A chart's time axis with a calendar. Its data stays on the plant's axis."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from bfsp.model.dates import DAY_NAMES
from bfsp.model.units import DAY
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.bars import Floats
from bfsp.outputs.charts.folds import Folds
from bfsp.outputs.charts.labels import HourLabels

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Days, weeks, months and years: what tells them apart, their label, and the points that it needs.
_PERIODS = (
    ("%Y %j", "{weekday} {day} {month}", 60),
    ("%G %V", "{day} {month}", 34),
    ("%Y %m", "{month} {year}", 50),
    ("%Y", "{year}", 30),
)
_CROWDING = 0.8
_LONGEST_STRIP = 1.3
_POINTS_FOR_AN_HOUR = 30
_LONGEST_HOUR_STEP = 6 * 3600
# A band stands for this many seconds on each side of its moment, so the axis has an inverse.
_SLIVER = 0.01
_FAR = 1e12


class AxisMark(NamedTuple):
    time: float
    label: str


class ClockAxis:
    """A *time* is on the plant's axis, in the user's units. A *place* is along the folded axis."""

    def __init__(self, folds: Folds, unit_seconds: float) -> None:
        self.folds = folds
        seconds = np.column_stack([folds.times, folds.times + folds.lengths]).ravel()
        slivers = np.tile([_SLIVER, -_SLIVER], len(folds.times))
        slivers[[0, -1]] = 0
        places = np.column_stack([folds.places, folds.place_ends]).ravel() + slivers
        self._times = np.hstack([seconds[0] - _FAR, seconds + slivers, _FAR]) / unit_seconds
        self._places = np.hstack([-_FAR, places, _FAR + places[-1] - seconds[-1]])

    def place(self, times: Floats) -> Floats:
        return np.asarray(np.interp(times, self._times, self._places))

    def time(self, places: Floats) -> Floats:
        return np.asarray(np.interp(places, self._places, self._times))

    @property
    def begin(self) -> float:
        return float(self._times[1])

    @property
    def bands(self) -> Floats:
        """A row with the times at the left and the right of each."""
        return np.asarray(self._gaps[self.folds.places[1:] > self.folds.place_ends[:-1]])

    @property
    def _gaps(self) -> Floats:
        """Between all stretches, also those that only a change of the clocks parts."""
        return np.asarray(self._times[2:-2].reshape(-1, 2))

    def cuts(self, end: float, strips: int) -> list[tuple[float, float]]:
        """At most so many strips, parted by weekends if they can be, or else nights or breaks."""
        (left, right), folds = self._gaps.T, self.folds
        whole, widths = float(self.place(np.array(end))), folds.places[1:] - folds.place_ends[:-1]
        kinds = np.unique(widths.round(3))[::-1] - 0.001
        for least, slack in product(kinds, np.linspace(1, _LONGEST_STRIP, 7)):
            bands, room = np.flatnonzero(widths >= least), slack * whole / strips
            chosen, begin = list[int](), 0.0
            while whole - begin > room and len(chosen) < strips - 1:
                reached = np.searchsorted(folds.place_ends[bands], begin + room, "right")
                if not reached or bands[reached - 1] in chosen:
                    break
                chosen.append(bands[reached - 1])
                begin = folds.places[chosen[-1] + 1]
            if whole - begin <= room:
                return list(zip([self.begin, *right[chosen]], [*left[chosen], end], strict=True))
        middles = self.time(np.linspace(0, whole, strips + 1)[1:-1])
        return list(pairwise([self.begin, *middles, end]))

    def apply(self, ax: Axes) -> None:
        ax.set_xscale("function", functions=(self.place, self.time))
        marks = _Marks(self, ax)
        ax.xaxis.set(major_locator=marks, major_formatter=_Days(marks))
        ax.minorticks_off()
        ax.tick_params(axis="x", which="major", length=15, pad=1)
        # Later ticks copy the first.
        ax.xaxis.majorTicks[0].label1.set_horizontalalignment("left")
        HourLabels(ax, lambda: marks.in_view()[1])

    def marks(
        self, begin: float, end: float, points: float
    ) -> tuple[list[AxisMark], list[AxisMark]]:
        """The days and the hours that fit between two times, on an axis of so many points."""
        low, high = self.place(np.array([begin, end])).tolist()
        point = (high - low) / points
        every_day = list(self._beginnings(low, high, DAY))
        for period, label, room in _PERIODS:  # noqa: B007
            firsts = {moment.strftime(period): (at, moment) for at, moment in reversed(every_day)}
            if len(firsts) * room * _CROWDING <= points:
                break
        if self.folds.has_lulls and "{year}" not in label:
            label, room = label + " {year}", room + 26
        days = _apart(sorted(firsts.values()), room * point, high - 0.7 * room * point)
        least = max(60, _POINTS_FOR_AN_HOUR * point)
        step = next((step for step in palette.CLOCK_STEPS if step >= least), DAY)
        hours = []
        if step <= _LONGEST_HOUR_STEP:
            taken = np.array([low, *(at for at, _ in days)])
            # The tick of a day runs through the row of the hours.
            hours = [
                (at, moment)
                for at, moment in self._beginnings(low, high, step)
                if abs(taken - at).min() > 0.45 * _POINTS_FOR_AN_HOUR * point
            ]
            hours = _apart(hours, 0.9 * _POINTS_FOR_AN_HOUR * point, math.inf)
        return (
            [self._mark(at, _day_text(moment, label)) for at, moment in days],
            [self._mark(at, f"{moment:%H:%M}") for at, moment in hours],
        )

    def _mark(self, place: float, label: str) -> AxisMark:
        return AxisMark(float(self.time(np.array(place + 2 * _SLIVER))), label)

    def _beginnings(self, low: float, high: float, step: int) -> Iterator[tuple[float, datetime]]:
        """The place and the moment at which work in each `step` of the clock first shows."""
        folds, last = self.folds, None
        shown = np.flatnonzero((folds.place_ends > low + 1) & (folds.places < high))
        for begin, end, place in zip(
            folds.moments[shown].tolist(),
            (folds.moments + folds.lengths)[shown].tolist(),
            folds.places[shown].tolist(),
            strict=True,
        ):
            first, stop = begin + max(0, round(low - place)), min(end, begin + int(high - place))
            for second in (first, *range((first // step + 1) * step, stop, step)):
                if second // step != last:
                    last = second // step
                    moment = datetime(1970, 1, 1) + timedelta(seconds=second)
                    yield max(low, place + second - begin), moment


def _apart(
    marks: list[tuple[float, datetime]], room: float, last: float
) -> list[tuple[float, datetime]]:
    """Of two marks that crowd, the later stays: the earlier names only a short stretch."""
    kept: list[tuple[float, datetime]] = []
    for mark in reversed([mark for mark in marks if mark[0] <= last] or marks[:1]):
        if not kept or kept[-1][0] - mark[0] >= room:
            kept.append(mark)
    return kept[::-1]


def _day_text(day: datetime, label: str) -> str:
    """In English whatever the locale, as all other words are."""
    weekday, month = DAY_NAMES[day.weekday()][:3], _MONTHS[day.month - 1]
    return label.format(weekday=weekday, day=day.day, month=month, year=day.year)


class _Marks(Locator):
    """Decides as it is drawn, so that it follows a zoom."""

    def __init__(self, axis: ClockAxis, ax: Axes) -> None:
        self._ax, self._marks = ax, lru_cache(maxsize=1)(axis.marks)

    def in_view(self) -> tuple[list[AxisMark], list[AxisMark]]:
        ax = self._ax
        return self._marks(*sorted(ax.get_xlim()), ax.bbox.width / ax.figure.dpi * 72)

    def __call__(self) -> list[float]:
        return [mark.time for mark in self.in_view()[0]]


class _Days(Formatter):
    def __init__(self, marks: _Marks) -> None:
        self._marks = marks

    def __call__(self, x: float, pos: int | None = None) -> str:
        return dict(self._marks.in_view()[0]).get(x, "")
