"""When work may start on a machine, and how long it then lasts on the clock.

A calendar repeats, so there are few different lengths however far it reaches. The model needs a
literal for each length, and not for each shift.
"""

from collections import defaultdict

import numpy as np

from bfsp.model.line import Integers
from bfsp.model.open_time import joined

Starts = list[list[int]]
"""The first and the last tick of each range."""


class Stretches:
    """The stretches in which a machine is open. No work goes on after the last."""

    def __init__(self, spans: Integers, until: int) -> None:
        self._begins, self._ends = joined(np.minimum(spans, until)).T
        self._before = np.append(0, np.cumsum(self._ends - self._begins))

    def lengths(self, work: int) -> dict[int, Starts]:
        """For work that pauses while the machine is closed."""
        return self._by_distance(work - 1, 1)

    def lead_times(self, changeover: int) -> dict[int, Starts]:
        """How long before a start its changeover must begin."""
        return self._by_distance(-changeover, 0)

    def clear_of(self, down: Integers | None, work: int) -> Starts:
        """For work that runs on while the machine is closed, but never meets its downtime."""
        starts = np.column_stack([self._begins, self._ends])
        for begin, end in () if down is None else down.tolist():
            early = np.minimum(starts, begin - work + 1)
            starts = joined(np.vstack([early, np.maximum(starts, end)]))
        return [[begin, end - 1] for begin, end in starts.tolist()]

    def _by_distance(self, offset: int, more: int) -> dict[int, Starts]:
        """By the clock's distance from a start to the open tick that is `offset` open ticks off."""
        total = int(self._before[-1])
        low, high = max(0, -offset), min(total, total - offset)
        if low >= high:
            return {}
        cuts = np.unique(np.clip(np.append(self._before, self._before - offset), low, high))
        firsts, counts = self._moment(cuts[:-1]), np.diff(cuts)
        distances = np.abs(self._moment(cuts[:-1] + offset) - firsts) + more
        found = defaultdict(list)
        for distance, first, count in np.column_stack([distances, firsts, counts]).tolist():
            found[distance].append([first, first + count - 1])
        return found

    def _moment(self, worked: Integers) -> Integers:
        stretch = np.searchsorted(self._before, worked, "right") - 1
        return np.asarray(self._begins[stretch] + worked - self._before[stretch])
