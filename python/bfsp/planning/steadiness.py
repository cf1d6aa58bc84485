"""Before and after the search: placing an old plan's new jobs, and going back to the old plan."""

import math
import time
from dataclasses import replace
from threading import Event

from bfsp.engines.solver import bug, naming_jobs
from bfsp.instance import line_of, plant_of, value_scale
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.model.plant import Plant
from bfsp.options.request import Request, needs_plant_engine
from bfsp.planning.evaluating import plan_of
from bfsp.planning.moves import moved_jobs
from bfsp.planning.old_plan import OldPlan
from bfsp.planning.sequencing import Sequences
from bfsp.result import Result, TracePoint, operations_of, replay, with_operations
from bfsp.rules import BREACHES, violations


def with_new_jobs(old: OldPlan, request: Request, deadline: float | None) -> list[int]:
    """A plant's engine places them itself."""
    added, is_listed = old.match.added, old.promises is None and old.fix_first == len(old.sequence)
    if not added or is_listed or old.instance.is_plant:
        return old.start
    # The line's kernels don't count late orders, for which the tardiness is a fair guide.
    objective: Objective = "tardiness" if request.objective == "late_orders" else request.objective
    sequences = Sequences(line_of(old.instance), objective, old.fix_first, deadline)
    return sequences.with_added(old.sequence, added)


def unmoved_plan(old: OldPlan, request: Request, *, is_eased: bool = False) -> Operations:
    """The old machines and turns as they can be kept today, with the new jobs fitted in."""
    instance = old.instance
    if not instance.is_plant:
        return replay(instance, request.start or ())
    from bfsp.engines.plant import repaired

    with naming_jobs(instance):
        return repaired(plant_of(instance), request, is_eased=is_eased)


def steadied(
    result: Result,
    unmoved: Operations,
    old: OldPlan,
    request: Request,
    percent: float,
    deadline: float | None,
    stop: Event | None,
) -> Result:
    """Jobs move only if that gains `percent` or mends a breach, and then as few as will do.

    Fewer moves will do if they lose less than that share against the best plan.
    """
    plant, found, share = plant_of(result.instance), operations_of(result), percent / 100
    best, before = (cost_of(plant, one.leaves, result.objective).value for one in (found, unmoved))
    (count, excess), (old_count, old_excess) = (_breaches(plant, one) for one in (found, unmoved))
    most, worth = math.floor(best * (1 + share)), math.floor(before * (1 - share) + 1e-9)
    mends = count != old_count or excess < old_excess * (1 - share)
    if not mends and (best > worth or best == before):
        is_free = old.instance.is_plant and not moved_jobs(plant, unmoved, found, old.match.added)
        return result if is_free and best < before else _with_plan(result, unmoved)
    most = most if mends else min(most, worth)
    if result.stop_reason in ("stopped", "interrupted"):
        return result
    if not needs_plant_engine(result.instance, request.objective):
        return nearest_to_old(result, old, request, deadline, most - best)
    from bfsp.engines.plant import steadier

    machine = unmoved.machine.copy()
    machine[old.match.added] = NONE
    seconds = None if deadline is None else max(0.0, deadline - time.perf_counter())
    request = replace(request, start_plan=replace(unmoved, machine=machine), time_limit=seconds)
    plan = steadier(plant, request, found, most, lambda _: stop is not None and stop.is_set())
    return _with_plan(result, plan)


def _breaches(plant: Plant, plan: Operations) -> tuple[int, int]:
    """How many there are, and by how much time they miss in all."""
    found = violations(plant, plan)
    excess = [abs(one.time - one.limit) for one in found if one.rule in ("deadline", "pin_start")]
    excess += [one.found - one.limit for one in found if one.rule == "begun_wait"]
    return len(found), sum(excess)


def nearest_to_old(
    result: Result, old: OldPlan, request: Request, deadline: float | None, slack: int | None = None
) -> Result:
    """The result with a plan that is no worse, and is nearer to the old one if that can be had.

    A line's may have a value that is higher by `slack`, in ticks.
    """
    instance, start = result.instance, list(request.start or ())
    if needs_plant_engine(instance, request.objective):
        plan = old.operations or plan_of(instance, start, request.objective)
        return _with_plan(result, plan) if _is_as_good(plan, result) else result
    if list(result.sequence) == start:
        return result
    try:
        sequences = Sequences(line_of(instance), request.objective, old.fix_first, deadline)
        nearer = sequences.moved_back(result.sequence, start, old.sequence, slack)
        if tuple(nearer) == result.sequence:
            return result
        # The search for it goes by the remainder, which may cost too little.
        moved = _with_plan(result, replay(instance, nearer))
        loss = (moved.value - result.value) * value_scale(instance, result.objective)
        return moved if round(loss) <= (slack or 0) else result
    except KeyboardInterrupt:
        return replace(result, stop_reason="interrupted")


def _is_as_good(plan: Operations, result: Result) -> bool:
    """Whether it keeps every rule, and has no higher cost unless the result has a breach."""
    plant, objective = plant_of(result.instance), result.objective
    fixed = result.sequence[: result.fix_first]
    if tuple(plan.sequence[: len(fixed)].tolist()) != fixed or violations(plant, plan):
        return False

    def rank(operations: Operations) -> tuple[int, ...]:
        value, makespan = cost_of(plant, operations.leaves, objective)
        if objective == "late_orders":
            return value, cost_of(plant, operations.leaves, "tardiness").value, makespan
        return (value, makespan) if objective == "tardiness" else (value,)

    return not result.feasible or rank(plan) <= rank(operations_of(result))


def _with_plan(result: Result, plan: Operations) -> Result:
    """The plan may by chance have a lower value."""
    found = violations(plant_of(result.instance), plan)
    if broken := [one for one in found if one.rule not in BREACHES]:
        raise bug(result.algorithm, f"a steadier plan that breaks a rule: {broken[0]}")
    new, trace = with_operations(result, plan), result.trace
    if (new.value, new.makespan) < (result.value, result.makespan):
        seconds = result.elapsed_seconds
        trace += (TracePoint(result.iterations, seconds, new.makespan, value=new.value),)
    is_optimal = not found and new.value == result.lower_bound
    reason = "completed" if new.stop_reason == "optimal" and not is_optimal else new.stop_reason
    return replace(new, feasible=not found, optimal=is_optimal, stop_reason=reason, trace=trace)
