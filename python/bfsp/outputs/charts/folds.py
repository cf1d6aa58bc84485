"""A time axis on which closed time is folded into narrow bands, in pictures and on the page alike.

Drawn to scale, nights and weekends would take most of the width. Left out, they would make work
seem to run through them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.model.calendar import DAY, Clock
from bfsp.model.line import Integers

# A band's width as a share of a working day, for closed time of up to so many seconds.
_WIDTHS = ((3 * 3600, 0.015), (DAY, 0.045), (np.inf, 0.15))


class Folds(NamedTuple):
    """In seconds. Each stretch of unbroken work has an entry."""

    begins: Integers
    """On the clock, from 1970."""
    ends: Integers
    worked: Integers
    """The working time before it."""
    places: NDArray[np.float64]
    """Where it begins on the axis: after that working time, and the bands before it."""

    @property
    def place_ends(self) -> NDArray[np.float64]:
        return np.asarray(self.places + (self.ends - self.begins))


def folds_of(clock: Clock, makespan_ticks: int) -> Folds:
    spans = clock.calendar.working_spans(max(1, int(clock.seconds(makespan_ticks))))
    begins, ends = (moments.astype(np.int64) for moments in spans)
    lengths, closed = ends - begins, begins[1:] - ends[:-1]
    days = [sum(end - begin for begin, end in day) for day in clock.calendar.shifts if day]
    day = min(np.mean(days), lengths.sum())
    shares = np.select([closed <= most for most, _ in _WIDTHS], [share for _, share in _WIDTHS])
    bands = np.minimum(closed, shares * day)
    worked = np.cumsum(lengths) - lengths
    return Folds(begins, ends, worked, worked + np.append(0, np.cumsum(bands)))
