"""A line on which work has begun: what a plan that is made at a later time must respect."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_TIMES = ("start", "departure", "changeover_start", "changeover_finish", "pending")


class Hold(NamedTuple):
    """What keeps one job back, with a number for each machine."""

    changeover: list[int]
    """How long the machine needs, once the job before has left."""
    enter: list[int]
    leave: list[int]
    """The earliest times."""


@dataclass(frozen=True, eq=False)
class Underway:
    """The line at `now`, in ticks. The kept jobs come first, and nothing else begins earlier.

    The times of the kept jobs, by position and machine, are the earliest that they may have. So
    the line's rules still hold where a job has come to need longer. A changeover that began
    before `now` is history, and keeps its length. The others follow from `set_up_for`.
    """

    now: int
    jobs: tuple[int, ...]
    start: Integers
    departure: Integers
    changeover_start: Integers
    changeover_finish: Integers
    set_up_for: tuple[str | None, ...]
    """Each machine's family at `now`. It goes by name, as it may have no job any more."""
    next_changeovers: Integers | None
    """From that family to each, by machine."""
    pending: Integers
    """For each machine, the start and finish of a changeover to that family which has begun, but
    for no kept job; or 0 and 0. It is carried out."""

    def rescaled(self, factor: int) -> Self:
        changeovers = self.next_changeovers
        return replace(
            self,
            now=self.now * factor,
            next_changeovers=None if changeovers is None else changeovers * factor,
            **{name: getattr(self, name) * factor for name in _TIMES},
        )

    def kept_first(self, sequence: Iterable[int]) -> list[int]:
        kept = set(self.jobs)
        return [*self.jobs, *(job for job in sequence if job not in kept)]

    @property
    def horizon(self) -> int:
        """It delays the end of no sequence by more."""
        latest = max(int(getattr(self, name).max(initial=self.now)) for name in _TIMES)
        changeovers = self.next_changeovers
        return latest + (0 if changeovers is None else int(changeovers.max(axis=1).sum()))

    @property
    def remaining(self) -> Integers:
        """How much of each machine's pending changeover is left."""
        return np.maximum(0, self.pending[:, 1] - self.now)

    def first_work(self, ticks: Integers, sequence: Sequence[int]) -> dict[int, int]:
        """For each machine, the position of the first job that it begins to work on from `now`."""
        is_ahead = ticks[list(sequence)] > 0
        is_ahead[: len(self.jobs)] &= self.changeover_start >= self.now
        return {k: int(column.argmax()) for k, column in enumerate(is_ahead.T) if column.any()}

    def holds(
        self,
        ticks: Integers,
        families: Sequence[int],
        sequence: Sequence[int],
        usual: list[list[int]],
    ) -> Iterator[Hold]:
        """For each position. `usual` has the changeovers from each job to the next."""
        needs = np.array(usual, dtype=np.int64).reshape(len(sequence), ticks.shape[1])
        if self.next_changeovers is not None:
            remaining = self.remaining
            for k, at in self.first_work(ticks, sequence).items():
                needs[at, k] = remaining[k] + self.next_changeovers[k, families[sequence[at]]]
        kept, is_past = len(self.jobs), self.changeover_start < self.now
        needs[:kept][is_past] = (self.changeover_finish - self.changeover_start)[is_past]
        enter, leave = self.now + needs, np.zeros_like(needs)
        enter[:kept][is_past] = self.changeover_finish[is_past]
        enter[:kept], leave[:kept] = np.maximum(enter[:kept], self.start), self.departure
        return map(Hold, needs.tolist(), enter.tolist(), leave.tolist())

    def changeover_times(
        self, ticks: Integers, sequence: Sequence[int], vacated: Integers, needs: Integers
    ) -> tuple[Integers, Integers]:
        """When each changeover begins and ends, given when the job before left its machine."""
        kept, remaining = len(self.jobs), self.remaining
        earliest = np.full_like(needs, self.now)
        earliest[:kept] = np.minimum(self.now, self.changeover_start)
        begins = np.maximum(vacated, earliest)
        ends = begins + needs
        for k, at in self.first_work(ticks, sequence).items():
            begins[at, k] += remaining[k]
            is_its_own = begins[at, k] == ends[at, k] and vacated[at, k] <= self.pending[k, 0]
            if at == kept and is_its_own:
                begins[at, k], ends[at, k] = self.pending[k]
        return begins, ends
