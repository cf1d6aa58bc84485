"""Picks the engine that an instance needs, and holds its plan to the rules."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Event

import numpy as np

from bfsp.basics.errors import InputError, Unplannable
from bfsp.basics.text import quoted
from bfsp.engines import extension, remainder
from bfsp.instance import Instance, in_units, line_of, plant_of, value_in_units
from bfsp.model.operations import Operations, cost_of, operations_from
from bfsp.model.plant import Plant
from bfsp.options.request import Outcome, Poll, Request, needs_plant_engine
from bfsp.result import Progress, Result, TracePoint, replay, stored_plan, watched
from bfsp.rules import BREACHES, violations


def solve_request(
    instance: Instance,
    request: Request,
    *,
    on_improvement: Callable[[Progress], object] | None = None,
    on_bound: Callable[[Progress], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """`on_bound` is called when only the lower bound has risen."""
    started = time.perf_counter()
    objective = request.objective
    reported, best_plans = None, list[Callable[[], Operations]]()

    def poll(best: tuple[list[int], int, int, int] | None) -> bool:
        nonlocal reported
        if best is not None and (on_improvement, on_bound) != (None, None):
            sequence, value, ticks, bound = best
            callback = on_bound if (value, ticks) == reported else on_improvement
            reported = value, ticks
            progress = Progress(
                makespan=in_units(instance, ticks),
                value=value_in_units(instance, objective, value),
                lower_bound=value_in_units(instance, objective, bound),
                elapsed_seconds=time.perf_counter() - started,
                sequence=tuple(sequence),
            )
            watched(progress, best_plans[-1] if best_plans else partial(replay, instance, sequence))
            if callback is not None and callback(progress):
                return True
        return stop is not None and stop.is_set()

    with naming_jobs(instance):
        outcome, operations = _search(instance, request, poll, best_plans.append)
    return _result(instance, request, outcome, operations, time.perf_counter() - started)


def unsearched(instance: Instance, request: Request, operations: Operations) -> Result:
    """The result for a plan that is already there."""
    cost = cost_of(plant_of(instance), operations.leaves, request.objective)
    outcome = Outcome(operations.sequence.tolist(), *cost, 0, "completed", 0, [])
    return _result(instance, request, outcome, operations, 0.0)


@contextmanager
def naming_jobs(instance: Instance) -> Iterator[None]:
    try:
        yield
    except Unplannable as error:
        name = quoted(instance.job_names[error.job])
        raise InputError(f"job {name} can't be planned: {error.cause}") from None


def _result(
    instance: Instance, request: Request, outcome: Outcome, operations: Operations, seconds: float
) -> Result:
    objective = request.objective
    is_feasible = _verify(instance, request, outcome, operations)
    return Result(
        instance=instance,
        algorithm=request.algorithm,
        parameters=request.parameters,
        backend=request.backend,
        seed=request.seed,
        threads=request.threads,
        fix_first=request.fix_first,
        sequence=tuple(operations.sequence.tolist()),
        makespan=in_units(instance, outcome.makespan),
        objective=objective,
        value=value_in_units(instance, objective, outcome.value),
        lower_bound=value_in_units(instance, objective, min(outcome.lower_bound, outcome.value)),
        optimal=is_feasible and outcome.value == outcome.lower_bound,
        feasible=is_feasible,
        proved_infeasible=outcome.proved_infeasible,
        _plan=stored_plan(instance, operations),
        stop_reason=outcome.stop_reason,
        iterations=outcome.iterations,
        elapsed_seconds=seconds,
        trace=tuple(
            TracePoint(
                iteration,
                seconds,
                in_units(instance, ticks),
                value=value_in_units(instance, objective, value),
            )
            for iteration, seconds, value, ticks in outcome.trace
        ),
    )


def _search(
    instance: Instance,
    request: Request,
    poll: Poll,
    watcher: Callable[[Callable[[], Operations]], None],
) -> tuple[Outcome, Operations]:
    """An engine gets the bare numbers: no instance's name, and so no published value."""
    plant = plant_of(instance)
    if needs_plant_engine(instance, request.objective):
        if request.algorithm == "exact":
            from bfsp.engines.cpsat import solve as solve_plant
        else:
            from bfsp.engines.plant import solve as solve_plant

        outcome = solve_plant(plant, request, poll, watcher)
        assert outcome.operations is not None
        return outcome, outcome.operations
    line = line_of(instance)
    if line.underway:
        outcome = remainder.solve(line, request, poll)
    elif request.backend == "rust":
        outcome = extension.solve(line, request, poll)
    else:
        from bfsp import reference

        outcome = reference.solve(line, request, poll)
    if sorted(outcome.sequence) != list(range(instance.jobs)):
        raise bug(request.algorithm, "a sequence that loses a job")
    if line.underway or request.backend != "rust":
        return outcome, replay(instance, outcome.sequence)
    start, departure = extension.timetable(line, outcome.sequence)
    return outcome, operations_from(
        plant,
        machine=np.broadcast_to(np.arange(plant.stages), start.shape),
        start=start,
        finish=start + plant.ticks,
        departure=departure,
        sequence=outcome.sequence,
    )


def _verify(instance: Instance, request: Request, outcome: Outcome, operations: Operations) -> bool:
    """Holds an engine's answer to the rules, and says whether it is free of breaches too."""
    plant, fixed = plant_of(instance), list(request.start or ())[: request.fix_first]
    found = violations(plant, operations)
    claimed, cost = (
        (outcome.value, outcome.makespan),
        cost_of(plant, operations.leaves, request.objective),
    )
    if broken := [violation for violation in found if violation.rule not in BREACHES]:
        fault = f"a plan that breaks a rule: {broken[0]}"
    elif not _begins_with(plant, operations, fixed):
        fault = "a sequence that moves a fixed job"
    elif tuple(cost) != claimed:
        fault = f"the value and makespan {claimed} in ticks, where the rules give {tuple(cost)}"
    elif not found and outcome.lower_bound > outcome.value:
        fault = f"the lower bound {outcome.lower_bound}, above its own value {outcome.value}"
    elif not found and outcome.proved_infeasible:
        fault = "a plan, and a proof that there is none"
    else:
        return not found
    raise bug(request.algorithm, fault)


def _begins_with(plant: Plant, operations: Operations, fixed: list[int]) -> bool:
    """Jobs that entered at the same time before now may stand in either turn."""
    begun, first = len(plant.facts.turn) if plant.facts else 0, operations.sequence[: len(fixed)]
    return bool(first[begun:].tolist() == fixed[begun:])


def bug(algorithm: str, fault: str) -> RuntimeError:
    return RuntimeError(f"{algorithm} gave {fault}. This is a bug in bfsp: please report it")
