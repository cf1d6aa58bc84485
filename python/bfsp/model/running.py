"""A plant that is running: what has happened, and what the planner has pinned."""

from dataclasses import dataclass
from typing import NamedTuple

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


class Pin(NamedTuple):
    """What a planner has settled of one operation. What is left open is `NONE`."""

    job: int
    stage: int
    machine: int = NONE
    start: int = NONE
    before: int = NONE
    """It starts at this stage before that job does."""
