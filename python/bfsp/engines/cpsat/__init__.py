"""`exact` on a plant: our engine's plan, then OR-Tools' CP-SAT for a proof or a better one."""

import time
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.engines import plant as engine
from bfsp.model.objectives import Cost
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.options.request import Outcome, Poll, Request, part_of
from bfsp.result import StopReason
from bfsp.rules import violations

if TYPE_CHECKING:
    from bfsp.engines.cpsat.search import Standing

_ITERATIONS_IN_A_SECOND = 1000
# The model has a literal for each pair of jobs that may follow each other.
_MOST_PAIRS = 200_000
_SECONDS_TO_BUILD_A_PAIR = 5e-5
_SECONDS_TO_IMPORT = 0.5
# CP-SAT leaves jobs waiting wherever that costs nothing, so our engine closes the gaps.
_TIDYING_ITERATIONS = 20


def solve(
    plant: Plant, request: Request, poll: Poll, watcher: engine.Watcher | None = None
) -> Outcome:
    if find_spec("ortools") is None:
        raise InputError(
            "exact needs OR-Tools for a plant, and for late_orders: install it with "
            "pip install 'bfsp[exact]', or use auto"
        )
    started, own = time.perf_counter(), replace(request, algorithm="auto")
    share = _own_share(plant, request)
    first = engine.solve(plant, part_of(own, share), poll, watcher)
    if share == 1 or first.proved_infeasible or first.stop_reason in ("optimal", "gap"):
        return first
    if first.stop_reason in ("stopped", "interrupted"):
        return first
    try:
        from bfsp.engines.cpsat.search import Standing, improve

        assert first.operations is not None
        is_feasible = not violations(plant, first.operations)
        cost = Cost(first.value, first.makespan)
        standing = Standing(first.operations, cost, is_feasible, first.lower_bound)
        if watcher is not None:
            watcher(lambda: standing.plan)
        rest = part_of(request, 1 - share)
        if request.time_limit is not None:
            spent = time.perf_counter() - started + _TIDYING_ITERATIONS / _ITERATIONS_IN_A_SECOND
            rest = replace(rest, time_limit=request.time_limit - spent)
        improve(plant, rest, standing, poll)
    except KeyboardInterrupt:
        return first._replace(stop_reason="interrupted")
    if standing.improvements:
        tidy = engine.solve(plant, _from_plan(own, standing.plan), lambda _: False)
        if tidy.operations and tidy.value <= standing.cost.value:
            standing.plan, standing.cost = tidy.operations, Cost(tidy.value, tidy.makespan)
            standing.improvements[-1] = time.perf_counter(), standing.cost
    return _outcome(first, standing, request, started)


def _own_share(plant: Plant, request: Request) -> float:
    """Our engine's share of the budget. It has all of it if CP-SAT could do nothing in time."""
    able = (plant.ticks >= 0).sum(axis=0)
    has_pairs = [bool(one.changeovers) or not plant.overtaking for one in plant.machines]
    pairs = int((able[np.array(has_pairs)] ** 2).sum() + 10 * able.sum())
    seconds = request.time_limit or 0
    if request.iterations is not None:
        seconds = request.iterations / _ITERATIONS_IN_A_SECOND
    elif seconds < _SECONDS_TO_IMPORT:
        return 1
    if pairs > _MOST_PAIRS or seconds < 4 * pairs * _SECONDS_TO_BUILD_A_PAIR:
        return 1
    return min(0.5, 2e-4 * (plant.jobs * plant.stages) ** 2 / seconds)


def _from_plan(request: Request, plan: Operations) -> Request:
    return replace(
        request,
        start=tuple(plan.sequence.tolist()),
        start_plan=plan,
        time_limit=None,
        iterations=_TIDYING_ITERATIONS,
        gap=None,
    )


def _outcome(first: Outcome, standing: "Standing", request: Request, started: float) -> Outcome:
    is_optimal = standing.is_feasible and standing.cost.value == standing.lower_bound
    limit: StopReason = "time_limit" if request.iterations is None else "iterations"
    later = [(first.iterations, at - started, *cost) for at, cost in standing.improvements]
    return first._replace(
        sequence=standing.plan.sequence.tolist(),
        value=standing.cost.value,
        makespan=standing.cost.makespan,
        lower_bound=standing.lower_bound,
        stop_reason="optimal" if is_optimal else standing.stop_reason or limit,
        trace=[*first.trace, *later],
        operations=standing.plan,
        proved_infeasible=standing.proved_infeasible,
    )
