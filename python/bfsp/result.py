"""What a solve gives back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, line_of
from bfsp.model.objectives import Objective
from bfsp.model.recurrence import Rules, departures

StopReason = Literal["completed", "optimal", "iterations", "time_limit", "stopped", "interrupted"]


class _Triple(NamedTuple):
    iteration: int
    seconds: float
    makespan: float


class TracePoint(_Triple):
    """A new best schedule, and when it was found. It unpacks as iteration, seconds and makespan."""

    def __new__(
        cls, iteration: int, seconds: float, makespan: float, *, value: float | None = None
    ) -> Self:
        point = super().__new__(cls, iteration, seconds, makespan)
        if value is not None and value != makespan:
            vars(point)["value"] = value
        return point

    @property
    def value(self) -> float:
        """The value of the objective."""
        value: float = vars(self).get("value", self.makespan)
        return value

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{**self._asdict(), **vars(self), **changes})

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, value={self.value!r})"


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The best schedule so far, as an `on_improvement` callback sees it."""

    makespan: float
    value: float = math.nan
    """The value of the objective. If it is not given, it is the makespan."""
    lower_bound: float
    """No order has a lower value."""
    elapsed_seconds: float
    sequence: tuple[int, ...]

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            vars(self)["value"] = self.makespan

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


_NO_CHANGEOVERS: Any = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    """Every operation's times, in arrays indexed by job and machine like `Instance.times`.

    A job is worked on from `start` to `finish`, and stays on its machine until `departure`. From
    then until its start on the next machine, it waits in a buffer. The changeover before it runs
    from `changeover_start` to `changeover_finish`; where there is none, both equal `start`.
    """

    start: NDArray[Any]
    finish: NDArray[Any]
    departure: NDArray[Any]
    changeover_start: NDArray[Any] = _NO_CHANGEOVERS
    changeover_finish: NDArray[Any] = _NO_CHANGEOVERS

    def __post_init__(self) -> None:
        for name in ("changeover_start", "changeover_finish"):
            if getattr(self, name) is _NO_CHANGEOVERS:
                vars(self)[name] = self.start

    def __setstate__(self, state: dict[str, Any]) -> None:
        # NumPy makes an unpickled or copied array writeable.
        vars(self).update({name: _read_only(array) for name, array in state.items()})
        self.__post_init__()


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def schedule_in_ticks(instance: Instance, sequence: Iterable[int]) -> Schedule:
    order, rules = list(sequence), Rules(line_of(instance))
    by_job = np.argsort(order)
    if rules.is_plain:
        events = np.array(departures(rules.times, order), dtype=np.int64)[by_job]
        start = events[:, :-1]
        return Schedule(start=start, finish=start + instance.ticks, departure=events[:, 1:])
    enters, leaves, changeovers = np.array(rules.events(order), dtype=np.int64)
    vacated = np.vstack([np.zeros_like(leaves[:1]), leaves[:-1]])
    begins = np.where(changeovers > 0, vacated, enters)
    return Schedule(
        start=enters[by_job],
        finish=enters[by_job] + instance.ticks,
        departure=leaves[by_job],
        changeover_start=begins[by_job],
        changeover_finish=(begins + changeovers)[by_job],
    )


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
    objective: Objective = "makespan"
    """What was minimised: "makespan", "flowtime" or "tardiness"."""
    value: float = math.nan
    """The value of the objective."""
    lower_bound: float
    """No order has a lower value."""
    optimal: bool
    """Whether it is proved that no order has a lower value."""
    stop_reason: StopReason
    iterations: int
    elapsed_seconds: float
    trace: tuple[TracePoint, ...] = field(repr=False)

    def __post_init__(self) -> None:
        if self.objective == "makespan":
            vars(self)["value"] = self.makespan
        elif math.isnan(self.value):
            raise InputError(f"a result for the objective {self.objective!r} needs its value")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @cached_property
    def schedule(self) -> Schedule:
        """The times of every operation and changeover."""
        exact, scale = schedule_in_ticks(self.instance, self.sequence), self.instance.scale
        return Schedule(
            **{
                name: _read_only(ticks if scale == 1 else ticks / scale)
                for name, ticks in vars(exact).items()
            }
        )
