"""What a solve gives back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.instance import (
    Instance,
    in_units,
    line_of,
    plant_of,
    value_in_units,
)
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.model.recurrence import Rules

StopReason = Literal[
    "completed", "optimal", "gap", "iterations", "time_limit", "stopped", "interrupted"
]


_Plan = tuple[Instance, dict[str, Any] | tuple[int, ...]]
"""An instance with its operations, or with a line's sequence, from which they follow."""


class _Triple(NamedTuple):
    iteration: int
    seconds: float
    makespan: float


class TracePoint(_Triple):
    """A trace point records a new best schedule.

    Its `iteration` and `seconds` say when that was found. It unpacks as those two and `makespan`.
    """

    def __new__(
        cls, iteration: int, seconds: float, makespan: float, *, value: float | None = None
    ) -> Self:
        point = super().__new__(cls, iteration, seconds, makespan)
        if value is not None and value != makespan:
            vars(point)["value"] = value
        return point

    @property
    def value(self) -> float:
        """The objective has this value."""
        value: float = vars(self).get("value", self.makespan)
        return value

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{**self._asdict(), **vars(self), **changes})

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, value={self.value!r})"


@dataclass(frozen=True, kw_only=True)
class Progress:
    """An `on_improvement` callback gets this account of the best schedule so far."""

    __slots__ = ("__dict__", "__weakref__", "_best_plan")

    makespan: float
    """The last job leaves the line at this time."""
    value: float = math.nan
    """The objective has this value. If it is not given, it is the makespan."""
    lower_bound: float
    """No plan has a lower value."""
    elapsed_seconds: float
    """The search has run for this many seconds."""
    sequence: tuple[int, ...]
    """The jobs enter the line in this sequence, given as indexes from 0."""

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            vars(self)["value"] = self.makespan

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def watched(progress: Progress, best_plan: Callable[[], Operations]) -> None:
    object.__setattr__(progress, "_best_plan", best_plan)


def best_plan_of(progress: Progress) -> Operations:
    """For a callback during a search: the best plan so far, which is worked out only if asked."""
    best_plan: Callable[[], Operations] = object.__getattribute__(progress, "_best_plan")
    return best_plan()


_NO_CHANGEOVERS: Any = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    """A schedule has every operation's times, indexed by job and machine like `Instance.times`.

    A job is worked on from `start` to `finish`, and stays on its machine until `departure`. From
    then until its start on the next machine, it waits in a buffer. The changeover before it runs
    from `changeover_start` to `changeover_finish`; where there is none, both equal `start`.
    With a calendar, all of these are counted as its `count` says. In a plant, each column is a
    stage, and at one that a job skips, all its times are those at which it passes.
    """

    # A slot keeps the instance and the sequence apart from the arrays.
    __slots__ = ("__dict__", "__weakref__", "_plan")

    start: NDArray[Any]
    """The machine begins work on the job at this time."""
    finish: NDArray[Any]
    """The work is done at this time."""
    departure: NDArray[Any]
    """The job leaves the machine at this time."""
    changeover_start: NDArray[Any] = _NO_CHANGEOVERS
    """The changeover before the job begins at this time."""
    changeover_finish: NDArray[Any] = _NO_CHANGEOVERS
    """The changeover before the job ends at this time."""

    def __post_init__(self) -> None:
        for name in ("changeover_start", "changeover_finish"):
            if getattr(self, name) is _NO_CHANGEOVERS:
                vars(self)[name] = self.start

    @property
    def machine(self) -> NDArray[Any]:
        """Each operation is on the machine of this name, or None where the job skips the stage.

        Raises:
            InputError: The schedule was made from bare arrays, and so knows no names.
        """
        instance, operations = self._source()
        names = [machine.name for machine in plant_of(instance).machines]
        return _read_only(np.array([*names, None], dtype=object)[operations.machine])

    def _source(self) -> tuple[Instance, Operations]:
        if (plan := getattr(self, "_plan", None)) is None:
            raise InputError("this schedule has no instance: use to_dataframe() of a result")
        return plan[0], _operations_in(plan)

    def to_dataframe(self) -> Any:
        """Returns a pandas data frame with a row for each operation, as `Result.to_dataframe` does.

        Raises:
            ImportError: pandas is not installed.
            InputError: The schedule was made from bare arrays, and so knows no names.
        """
        from bfsp.outputs.frames import data_frame

        return data_frame(*self._source())

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_plan": getattr(self, "_plan", None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        object.__setattr__(self, "_plan", state.get("_plan"))
        # NumPy makes an unpickled or copied array writeable.
        vars(self).update({name: _read_only(state[name]) for name in state if name != "_plan"})
        self.__post_init__()


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def replay(instance: Instance, sequence: Iterable[int]) -> Operations:
    """The plan of a line on which the jobs go in this sequence, each as early as it can."""
    return Rules(line_of(instance)).operations(sequence)


def stored_plan(instance: Instance, operations: Operations) -> _Plan:
    """As plain data, so that a pickle names no other module."""
    return instance, {part.name: getattr(operations, part.name) for part in fields(operations)}


def _operations_in(plan: _Plan) -> Operations:
    instance, stored = plan
    return Operations(**stored) if isinstance(stored, dict) else replay(instance, stored)


def _plan_of(result: "Result") -> _Plan:
    return result._plan or (result.instance, result.sequence)


def operations_of(result: "Result") -> Operations:
    return _operations_in(_plan_of(result))


def with_operations(result: "Result", operations: Operations) -> "Result":
    """The same result with another plan, and so with its sequence, value and makespan."""
    instance = result.instance
    cost = cost_of(plant_of(instance), operations.leaves, result.objective)
    return replace(
        result,
        sequence=tuple(operations.sequence.tolist()),
        value=value_in_units(instance, result.objective, cost.value),
        makespan=in_units(instance, cost.makespan),
        _plan=stored_plan(instance, operations),
    )


@dataclass(frozen=True, kw_only=True)
class Changes:
    """This says how a plan differs from the last. Jobs go by name, and times are working time."""

    added: tuple[str, ...]
    """The old plan did not have these jobs."""
    gone: tuple[str, ...]
    """These jobs of the old plan are no longer among the orders."""
    moved: tuple[str, ...]
    """These are the fewest jobs that must change places to turn the old sequence into the new.

    In a plant, they have changed their machine, or their turn on one.
    """
    kept: tuple[str, ...]
    """These jobs had entered the line by `now`. They come first."""
    delayed: tuple[str, ...]
    """These kept jobs could not hold their times, as today's times are longer."""
    became_late: tuple[str, ...]
    """These orders were on time in the old plan, and are late now. The worst is first."""
    added_late: tuple[str, ...]
    """These orders are new, and late."""
    no_longer_late: tuple[str, ...]
    """These orders were late in the old plan, and are on time now."""
    old_makespan: float | None
    """The old plan ended at this time. It is None if that is not known."""
    old_ends_at: datetime | None
    """The old plan ended at this clock time, if it had a calendar."""
    assumed: bool = field(default=False, compare=False)
    """This is true if the old plan is taken to have been followed, as no progress was given."""
    steady: float | None = field(default=None, compare=False)
    """Jobs were moved only for a gain of this many percent. It is None if any gain would do."""
    forced: tuple[str, ...] = field(default=(), compare=False)
    """With `steady`, these jobs would have moved even for no gain, because of pins or facts."""
    unmoved_value: float | None = field(default=None, compare=False)
    """With `steady`, the objective would have this value if no other job had moved."""
    unmoved_breaches: int = field(default=0, compare=False)
    """The plan in which no job moves would have this many breaches."""
    best_value: float | None = field(default=None, compare=False)
    """With `steady`, the best plan that was found had this value, however many jobs it moved."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A result holds the best plan that a search found. Times are in the instance's units."""

    instance: Instance
    """This instance was solved."""
    algorithm: str
    """The algorithm of this name found the plan."""
    parameters: dict[str, float] = field(hash=False)
    """The algorithm had these parameters."""
    backend: str
    """The search ran in "rust" or in the plain Python "reference"."""
    seed: int
    """The random numbers came from this seed."""
    threads: int
    """The search had this many threads."""
    fix_first: int
    """This many jobs at the front had to stay. The bound holds for the plans that begin so."""
    sequence: tuple[int, ...] = field(repr=False)
    """The jobs enter the line in this sequence, given as indexes from 0."""
    makespan: float
    """The last job leaves the line at this time."""
    objective: Objective = "makespan"
    """The search minimised the "makespan", "flowtime", "tardiness" or "late_orders"."""
    value: float = math.nan
    """The objective has this value."""
    lower_bound: float
    """No plan has a lower value."""
    optimal: bool
    """This is true only if it is proved that no plan has a lower value."""
    stop_reason: StopReason
    """This says why the search ended, such as "optimal", "time_limit" or "interrupted"."""
    iterations: int
    """The search made this many iterations."""
    elapsed_seconds: float
    """The search took this many seconds."""
    trace: tuple[TracePoint, ...] = field(repr=False)
    """The trace has a point for each improvement."""
    changes: Changes | None = field(default=None, repr=False)
    """In a result of `replan`, this says what differs from the old plan. Otherwise it is None."""
    feasible: bool = True
    """This is false if the plan has a breach, such as a missed deadline or pin."""
    proved_infeasible: bool = False
    """This is true only if it is proved that every plan does."""
    _plan: _Plan | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        # `dataclasses.replace` may have given it another sequence or instance.
        if self._plan and isinstance(stored := self._plan[1], dict):
            is_same = self._plan[0] is self.instance or self._plan[0] == self.instance
            if not is_same or stored["sequence"].tolist() != list(self.sequence):
                vars(self)["_plan"] = None
        if self.objective == "makespan":
            vars(self)["value"] = self.makespan
        elif math.isnan(self.value):
            raise InputError(f"a result for the objective {self.objective!r} needs its value")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def now(self) -> float | None:
        """The line was planned again from this working time. Otherwise it is None."""
        return self.instance.now

    @cached_property
    def schedule(self) -> Schedule:
        """The schedule has the times of every operation and changeover."""
        operations, plant = operations_of(self), plant_of(self.instance)
        scale, times = self.instance.scale, {}
        for name in ("start", "finish", "departure", "changeover_start", "changeover_finish"):
            ticks = plant.measured(getattr(operations, name))
            times[name] = _read_only(ticks if scale == 1 else ticks / scale)
        schedule = Schedule(**times)
        object.__setattr__(schedule, "_plan", stored_plan(self.instance, operations))
        return schedule

    def to_dataframe(self) -> Any:
        """Returns a pandas data frame with a row for each operation, in the plan's sequence.

        With a calendar, `start`, `finish`, `departure` and `changeover_start` are clock times.
        Lengths of time, such as `blocked`, are always numbers in the instance's unit.

        Raises:
            ImportError: pandas is not installed.
        """
        from bfsp.outputs.frames import data_frame

        return data_frame(self.instance, operations_of(self), self.proved_infeasible)

    def _repr_html_(self) -> str:
        from bfsp.outputs.frames import result_html

        return result_html(self)
