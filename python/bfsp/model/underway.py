"""A line on which work has begun: what a plan that is made at a later time must respect."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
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
    has_entered: int = 0
    has_left: int = 0
    """On so many machines these times are facts, which no rule moves."""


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
    # The defaults are what a pickle of 0.2.0 means.
    finish: Integers | None = None
    """If given, an operation that began before `now` takes until then, whatever its time today."""
    rules_from: int = 0
    """The line has changed, and what happened before this time is fact, even against its rules."""
    holds_pending: bool = False
    """Whether jobs with a time of 0 wait for a pending changeover, or hold its rest up."""

    def rescaled(self, factor: int) -> Self:
        changeovers = self.next_changeovers
        return replace(
            self,
            now=self.now * factor,
            rules_from=self.rules_from * factor,
            finish=None if self.finish is None else self.finish * factor,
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
    def ready(self) -> Integers:
        """From when each machine can take a job, or begin another changeover."""
        return np.maximum(self.now, self.pending[:, 1]) - self.owed

    @property
    def owed(self) -> Integers:
        """What each machine does of its pending changeover only once jobs have passed through."""
        left = np.maximum(0, self.pending[:, 1] - self.now)
        return np.zeros_like(left) if self.holds_pending else left

    def work(self, ticks: Integers) -> Integers:
        """How long each job takes on each machine, given today's times."""
        if self.finish is None:
            return ticks
        work, kept = ticks.copy(), list(self.jobs)
        work[kept] = np.where(self.start < self.now, self.finish - self.start, ticks[kept])
        return work

    def first_work(self, ticks: Integers, sequence: Sequence[int]) -> dict[int, int]:
        """For each machine, the position of the first job that it begins to work on from `now`."""
        is_ahead = ticks[list(sequence)] > 0
        is_ahead[: len(self.jobs)] &= self.changeover_start >= self.now
        return {k: int(column.argmax()) for k, column in enumerate(is_ahead.T) if column.any()}

    def kept_holds(
        self, ticks: Integers, families: Sequence[int], usual: list[list[int]]
    ) -> Iterator[Hold]:
        """For each kept job. `usual` has the changeovers from each job to the next."""
        is_past = self.changeover_start < self.now
        is_ahead = (ticks[list(self.jobs)] > 0) & ~is_past
        needs = self._needs(is_ahead, [families[job] for job in self.jobs], usual)
        needs = np.where(is_past, self.changeover_finish - self.changeover_start, needs)
        enter = np.where(is_past, self.changeover_finish, self.ready + needs)
        facts = (np.array([self.start, self.departure]) < self.rules_from).sum(axis=2)
        times = needs, np.maximum(enter, self.start), self.departure, *facts
        return map(Hold, *(part.tolist() for part in times))

    def later_holds(
        self, is_ahead: NDArray[np.bool_], families: Sequence[int], usual: list[list[int]]
    ) -> Iterator[Hold]:
        """For jobs of these families. `is_ahead` is their work where no kept job has any ahead."""
        needs = self._needs(is_ahead, families, usual)
        never = [0] * len(self.pending)
        return map(Hold, needs.tolist(), (self.ready + needs).tolist(), repeat(never))

    def _needs(
        self, is_ahead: NDArray[np.bool_], families: Sequence[int], usual: list[list[int]]
    ) -> Integers:
        """On each machine, the first changeover ahead is from what it is set up for at `now`."""
        needs = np.array(usual, dtype=np.int64).reshape(is_ahead.shape)
        if self.next_changeovers is not None:
            at, k = np.nonzero(is_ahead & (is_ahead.cumsum(axis=0) == 1))
            firsts = np.array(families, dtype=np.int64)[at]
            needs[at, k] = self.owed[k] + self.next_changeovers[k, firsts]
        return needs

    def changeover_times(
        self, ticks: Integers, sequence: Sequence[int], vacated: Integers, needs: Integers
    ) -> tuple[Integers, Integers]:
        """When each changeover begins and ends, given when the job before left its machine."""
        kept, owed, is_past = len(self.jobs), self.owed, self.changeover_start < self.now
        earliest = np.zeros_like(needs) + self.ready
        earliest[:kept][is_past] = self.changeover_start[is_past]
        begins = np.maximum(vacated, earliest)
        ends = begins + needs
        for k, at in self.first_work(ticks, sequence).items():
            begins[at, k] += owed[k]
            is_its_own = begins[at, k] == ends[at, k] and vacated[at, k] <= self.pending[k, 0]
            if at == kept and is_its_own:
                begins[at, k], ends[at, k] = self.pending[k]
        return begins, ends
