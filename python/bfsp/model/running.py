"""A plant that is running: what has happened, and what the planner has pinned."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.model.line import NONE, Integers


@dataclass(frozen=True, kw_only=True, eq=False)
class Facts:
    """The operations that have begun by `now`. The tables are by job and stage, in ticks.

    Facts are never moved, and may break any rule. All else starts at `now` or later.
    """

    now: int
    begun: Integers
    """For each job, how many stages are behind it or under way, with those that it skips."""
    machine: Integers
    """It is `NONE` where the job has not begun, or skips the stage."""
    start: Integers
    finish: Integers
    """It lies after `now` for work that is under way."""
    departure: Integers
    """It is `NONE` where the job still holds its machine at `now`."""
    set_up_for: Integers
    """For each machine, the family that it has at `ready`, or `NONE`. It may have no job."""
    changing_from: Integers
    ready: Integers
    """For each machine, when it can begin another changeover or job: `now`, or the end of a
    changeover that it has begun at `changing_from`, which is otherwise `NONE`."""
    changed_at: Integers | None = None
    """The ends of those changeovers, if some lie before `now`."""
    ranks: Integers | None = None
    """Of jobs that began at once, the lower is ahead. Without these, it is the first to finish."""

    @cached_property
    def is_fact(self) -> NDArray[np.bool_]:
        return np.asarray(self.machine != NONE)

    @cached_property
    def turn(self) -> Integers:
        """The jobs that have begun, the foremost first. Without overtaking, they go on so."""
        jobs = np.flatnonzero(self.begun)
        last = jobs, self.begun[jobs] - 1
        left = np.where(self.departure[last] == NONE, self.now + 1, self.departure[last])
        ties = self.finish[last] if self.ranks is None else self.ranks[jobs]
        return jobs[np.lexsort((ties, self.start[last], left, -self.begun[jobs]))]

    @cached_property
    def entered(self) -> list[int]:
        """The jobs that have begun, as they entered."""
        starts = np.where(self.is_fact, self.start, self.now).min(axis=1)[self.turn]
        return [*self.turn[np.argsort(starts, kind="stable")].tolist()]

    def begun_first(self, sequence: Iterable[int]) -> list[int]:
        return [*self.entered, *(job for job in sequence if not self.begun[job])]


class Pin(NamedTuple):
    """What a planner has settled of one operation. What is left open is `NONE`."""

    job: int
    stage: int
    machine: int = NONE
    start: int = NONE
    before: int = NONE
    """It starts at this stage before that job does."""
