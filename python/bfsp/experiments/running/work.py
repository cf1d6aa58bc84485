"""Doing one run, wherever that happens."""

import random
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.engines.solver import solve_request
from bfsp.experiments.running.answers import is_plan, plan_from
from bfsp.experiments.running.machine import describe_machine
from bfsp.experiments.running.packing import packed
from bfsp.experiments.running.store import Record, version_for
from bfsp.experiments.spec.design import Budget, Cell, Method
from bfsp.experiments.spec.functions import Function, load_function, objective_argument
from bfsp.experiments.spec.instances import Listed
from bfsp.instance import Instance, anonymous, in_units, plant_of, value_in_units
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.options.request import make_request
from bfsp.result import TracePoint, operations_of

if TYPE_CHECKING:
    from bfsp.experiments.spec.loader import Spec

_TRACE_POINTS = 400
_LACKS = ImportError, FileNotFoundError


@dataclass(frozen=True, slots=True, kw_only=True)
class RunTask:
    """All that a run needs, so that a worker reads no file."""

    cell: str
    run: int
    seed: int
    listed: Listed
    objective: Objective
    method: Method
    budget: Budget
    function: Function | None

    @classmethod
    def of(cls, spec: "Spec", cell: Cell, run: int, budget: Budget | None = None) -> Self:
        return cls(
            cell=cell.key,
            run=run,
            seed=cell.seed(run),
            listed=spec.instances[cell.problem.name],
            objective=spec.design.objective,
            method=cell.method,
            budget=budget or cell.budget,
            function=spec.functions.get(cell.method.label),
        )

    @property
    def holds_gil(self) -> bool:
        return self.method.backend != "rust"


@dataclass(frozen=True)
class Failure:
    cause: str
    of_machine: bool = False
    """Whether the machine lacks something, such as a library, that another may have."""


Ending = Record | Failure | None
"""None for a run that was stopped, which is not stored."""


def perform(task: RunTask, stop: Event, scratch: Path | None = None) -> Ending:
    """Does the run in this thread, and raises nothing. A function needs a `scratch` folder."""
    try:
        if task.function is None:
            return _solve(task, stop)
        assert scratch is not None
        return _call(task, task.function, scratch)
    except BaseException as error:  # The user's sys.exit, or a panic in the core, is one failure.
        if isinstance(error, KeyboardInterrupt) and not task.function:
            return None
        lacks = any(isinstance(one, _LACKS) for one in (error, error.__context__))
        return Failure(_explained(error, task.function), of_machine=lacks)


def _solve(task: RunTask, stop: Event) -> Record | None:
    instance = task.listed.instance
    request = make_request(
        instance,
        objective=task.objective,
        algorithm=task.method.algorithm,
        parameters=task.method.parameters,
        backend=task.method.backend,
        time_limit=task.budget.time_limit,
        iterations=task.budget.iterations,
        threads=task.method.threads,
        seed=task.seed,
    )
    result = solve_request(instance, request, stop=stop)
    if result.stop_reason in ("stopped", "interrupted"):
        return None
    return _record(
        task,
        instance,
        operations_of(result) if task.listed.needs_operations(task.objective) else None,
        makespan=result.makespan,
        value=result.value,
        seconds=result.elapsed_seconds,
        iterations=result.iterations,
        stop_reason=result.stop_reason,
        sequence=result.sequence,
        trace=_thinned(result.trace),
    )


def _call(task: RunTask, function: Function, scratch: Path) -> Record:
    search = load_function(function, scratch)
    arguments = objective_argument(search, function.name, task.objective) | task.method.parameters
    # With no name, the function can't look a published sequence up.
    instance = anonymous(task.listed.instance)
    # A function that draws from the global generators is repeatable too.
    random.seed(task.seed)
    np.random.seed(task.seed)
    started = time.perf_counter()
    answer = search(instance, seed=task.seed, **dict(task.budget), **arguments)
    if isinstance(answer, Iterator):
        answer = list(answer)
    seconds = time.perf_counter() - started
    operations = plan_from(answer, instance, task.objective, function.name)
    cost = cost_of(plant_of(instance), operations.leaves, task.objective)
    return _record(
        task,
        instance,
        operations if is_plan(answer) or task.listed.needs_operations(task.objective) else None,
        makespan=in_units(instance, cost.makespan),
        value=value_in_units(instance, task.objective, cost.value),
        seconds=seconds,
        iterations=0,
        stop_reason="completed",
        sequence=operations.sequence.tolist(),
        trace=[],
    )


def _record(
    task: RunTask, instance: Instance, operations: Operations | None, *, value: float, **found: Any
) -> Record:
    is_plain = task.objective == "makespan" and not instance.features
    version = version_for(is_plain=is_plain, has_operations=operations is not None)
    return Record(
        format_version=version,
        value=None if version == 1 else value,
        operations=None if operations is None else packed(operations),
        cell=task.cell,
        run=task.run,
        instance=task.listed.name,
        algorithm=task.method.label,
        seed=task.seed,
        machine=describe_machine(),
        **found,
    )


def _thinned(trace: Sequence[TracePoint]) -> list[tuple[int, float, float]]:
    """Enough of the improvements for a chart, with the first and the last."""
    if len(trace) > _TRACE_POINTS:
        trace = [trace[i * (len(trace) - 1) // (_TRACE_POINTS - 1)] for i in range(_TRACE_POINTS)]
    return [(point.iteration, round(point.seconds, 6), point.value) for point in trace]


def _explained(error: BaseException, function: Function | None) -> str:
    """The error, and the last line of the user's code on the way to it."""
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    files = {str(function.folder / file): file for file in function.sources} if function else {}
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename in files:
            return f"{cause} ({files[frame.filename]}, line {frame.lineno}: {frame.line})"
    return cause
