"""What a solve gives back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import Instance
from bfsp.model.recurrence import departures

StopReason = Literal["completed", "optimal", "iterations", "time_limit", "stopped", "interrupted"]


class TracePoint(NamedTuple):
    """A new best makespan, and when it was found."""

    iteration: int
    seconds: float
    makespan: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The best schedule so far, as an `on_improvement` callback sees it."""

    makespan: float
    lower_bound: float
    elapsed_seconds: float
    sequence: tuple[int, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    """Every operation's times, in arrays indexed by job and machine like `Instance.times`.

    A job is worked on from `start` to `finish`, and blocks its machine until `departure`.
    """

    start: NDArray[Any]
    finish: NDArray[Any]
    departure: NDArray[Any]


def schedule_in_ticks(instance: Instance, sequence: Iterable[int]) -> Schedule:
    order = list(sequence)
    events = np.empty((instance.jobs, instance.machines + 1), dtype=np.int64)
    events[order] = departures(instance.ticks.tolist(), order)
    start = events[:, :-1]
    return Schedule(start=start, finish=start + instance.ticks, departure=events[:, 1:])


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best order found. Times are in the instance's units."""

    instance: Instance
    algorithm: str
    parameters: dict[str, float] = field(hash=False)
    backend: str
    seed: int
    threads: int
    fix_first: int
    """How many jobs at the front had to stay. The bound holds for the orders that begin so."""
    sequence: tuple[int, ...] = field(repr=False)
    """Job indexes from 0, in the order in which the jobs enter the line."""
    makespan: float
    lower_bound: float
    """No order finishes sooner than this."""
    optimal: bool
    """Whether it is proved that no order is better."""
    stop_reason: StopReason
    iterations: int
    elapsed_seconds: float
    trace: tuple[TracePoint, ...] = field(repr=False)

    @cached_property
    def schedule(self) -> Schedule:
        """Start, finish and departure of every operation."""
        exact, scale = schedule_in_ticks(self.instance, self.sequence), self.instance.scale
        arrays = {
            name: ticks if scale == 1 else ticks / scale for name, ticks in vars(exact).items()
        }
        for array in arrays.values():
            array.flags.writeable = False
        return Schedule(**arrays)
