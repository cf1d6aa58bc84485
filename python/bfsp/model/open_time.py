"""When something is open: a week that repeats for ever, with exceptions.

All is in whole numbers from 0, seconds or ticks alike, and works on arrays of any shape.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.model.line import Integers

ENDLESS = 2**61
"""The end of a stretch that has none."""
CLOSED, OPEN, WEEKLY = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Week:
    """Shifts that repeat. They are sorted, don't overlap, and lie within a period of the first."""

    begins: Integers
    lengths: Integers
    period: int

    @cached_property
    def total(self) -> int:
        return int(self.lengths.sum())

    @cached_property
    def _before(self) -> Integers:
        return np.cumsum(self.lengths) - self.lengths

    def worked(self, moments: Integers) -> Integers:
        """From the first shift on. It is negative before that."""
        weeks = (moments - self.begins[0]) // self.period
        rest = moments - weeks * self.period
        shift = np.searchsorted(self.begins, rest, "right") - 1
        within = np.minimum(rest - self.begins[shift], self.lengths[shift])
        return np.asarray(weeks * self.total + self._before[shift] + within)

    def resumes(self, worked: Integers) -> Integers:
        weeks, rest = np.divmod(worked, self.total)
        shift = np.searchsorted(self._before, rest, "right") - 1
        return np.asarray(weeks * self.period + self.begins[shift] + rest - self._before[shift])

    def is_open(self, moments: Integers) -> NDArray[np.bool_]:
        return np.asarray(self.worked(moments + 1) > self.worked(moments))


@dataclass(frozen=True, eq=False)
class OpenTime:
    """From each of its `marks` to the next, it is closed, open, or follows the weekly shifts."""

    shifts: Week
    marks: Integers
    """The first is 0."""
    modes: Integers
    leads: Integers
    """How far the local clock, which the shifts follow, has been put forward."""
    regular_from: int
    """From here on, only the weekly shifts repeat."""

    @property
    def week(self) -> int:
        return self.shifts.period

    @property
    def has_shifts(self) -> bool:
        """Whether it goes on closing every week."""
        return bool(self.modes[-1] != OPEN)

    @property
    def is_always(self) -> bool:
        return bool((self.modes == OPEN).all())

    def worked(self, moments: ArrayLike) -> Integers:
        """The open time before each moment."""
        moments = np.maximum(0, moments)
        piece = np.searchsorted(self.marks, moments, "right") - 1
        return np.asarray(self._before[piece] + self._worked_within(piece, moments))

    def resumes(self, worked: ArrayLike) -> Integers:
        """When work goes on after so much open time: at a break, as the break ends."""
        piece = np.searchsorted(self._before, np.asarray(worked), "right") - 1
        rest = np.asarray(worked, dtype=np.int64) - self._before[piece]
        weekly = self.shifts.resumes(self._weekly_before[piece] + rest) - self.leads[piece]
        return np.where(self.modes[piece] == WEEKLY, weekly, self.marks[piece] + rest)

    def reaches(self, worked: ArrayLike) -> Integers:
        """When so much open time is done: at a break, as the break begins."""
        last = np.minimum(worked, 1)
        return np.asarray(self.resumes(worked - last) + last)

    def spans(self, until: int, since: int = 0) -> Integers:
        """A row with the begin and end of each open stretch that begins before `until`.

        None is cut short at its end. What lies before `since` is left out.
        """
        is_endless = not self.has_shifts
        far = max(since, int(self.marks[-1])) + 1 if is_endless else until + 2 * self.week
        spans = self._spans_within(since, far)
        while not is_endless and len(spans) and spans[-1, 0] < until and spans[-1, 1] == far:
            spans = self._spans_within(since, far := 2 * far - since)
        if is_endless:
            spans[-1, 1] = ENDLESS
        return spans[spans[:, 0] < until]

    def _spans_within(self, near: int, far: int) -> Integers:
        # Each stretch begins with a shift or at a mark, so work can stop nowhere else.
        places = [self.marks, np.array([near, far])]
        if self.has_shifts:
            begins = self.shifts.begins % self.week
            weeks = np.arange(near // self.week - 1, far // self.week + 2)[:, None] * self.week
            places += [(weeks + begins).ravel() - lead for lead in np.unique(self.leads)]
        stops = np.unique(self.worked(np.clip(np.concatenate(places), near, far)))
        return joined(np.column_stack([self.resumes(stops[:-1]), self.reaches(stops[1:])]))

    @cached_property
    def grain(self) -> int:
        """It opens and closes only at multiples of this."""
        numbers = [self.marks, self.leads, self.shifts.begins, self.shifts.lengths]
        return math.gcd(int(np.gcd.reduce(np.concatenate(numbers))), self.week)

    def scaled(self, factor: Fraction) -> "OpenTime":
        """The same in another unit, in which the grain is whole."""

        def times(numbers: Integers) -> Integers:
            return numbers // factor.denominator * factor.numerator

        kept, shifts = self.marks < min(ENDLESS, ENDLESS // factor), self.shifts
        return OpenTime(
            Week(times(shifts.begins), times(shifts.lengths), int(shifts.period * factor)),
            times(self.marks[kept]),
            self.modes[kept],
            times(self.leads[kept]),
            min(ENDLESS, math.ceil(self.regular_from * factor)),
        )

    @cached_property
    def _weekly_before(self) -> Integers:
        return self.shifts.worked(self.marks + self.leads)

    @cached_property
    def _before(self) -> Integers:
        whole = self._worked_within(np.arange(len(self.marks) - 1), self.marks[1:])
        return np.concatenate([[0], np.cumsum(whole)]).astype(np.int64)

    def _worked_within(self, piece: Integers, moments: Integers) -> Integers:
        weekly = self.shifts.worked(moments + self.leads[piece]) - self._weekly_before[piece]
        modes = self.modes[piece]
        return np.where(modes == WEEKLY, weekly, modes * (moments - self.marks[piece]))


def open_time_of(
    shifts: Week,
    exceptions: Iterable[tuple[int, Integers]],
    changes: Integers | None = None,
    leads: Integers | None = None,
) -> OpenTime:
    """Each exception is a mode with its spans, and goes before the earlier ones.

    From each of the `changes`, the local clock has its `lead`.
    """
    layers = [(mode, joined(spans)) for mode, spans in exceptions]
    special = np.concatenate([[0], *(spans.ravel() for _, spans in layers)]).astype(np.int64)
    is_always = shifts.total == shifts.period
    if is_always or changes is None or leads is None:
        changes = leads = np.zeros(1, dtype=np.int64)
    # An hour that the clock goes through again is open if the moment before it is.
    back = np.flatnonzero(np.diff(leads) < 0) + 1
    again = np.column_stack([changes[back], changes[back] + leads[back - 1] - leads[back]])
    was_open = shifts.is_open(changes[back] + leads[back - 1] - 1)
    marks = np.unique(np.maximum(0, np.concatenate([special, changes, again[:, 1]])))
    modes = np.full(len(marks), OPEN if is_always else WEEKLY)
    for mode, spans in [(OPEN, again[was_open]), (CLOSED, again[~was_open]), *layers]:
        modes[np.searchsorted(spans.ravel(), marks, "right") % 2 == 1] = mode
    own_leads = leads[np.searchsorted(changes, marks, "right") - 1]
    return OpenTime(shifts, marks, modes, own_leads, int(special.max()))


def always(period: int) -> Week:
    return Week(np.array([0]), np.array([period]), period)


def joined(spans: ArrayLike) -> Integers:
    """Spans that are sorted and apart: those that touch or overlap are one, and empty ones go."""
    pairs = np.asarray(spans, dtype=np.int64).reshape(-1, 2)
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    if not len(pairs):
        return pairs
    begins, ends = pairs[np.argsort(pairs[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_gap = begins[1:] > ends[:-1]
    return np.column_stack([begins[np.append(True, is_gap)], ends[np.append(is_gap, True)]])
