"""Before and after the search: placing an old plan's new jobs, and going back to the old plan."""

from dataclasses import replace

from bfsp.instance import line_of, plant_of
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.options.request import Request, needs_plant_engine
from bfsp.planning.evaluating import plan_of
from bfsp.planning.old_plan import OldPlan
from bfsp.planning.sequencing import Sequences
from bfsp.result import Result, TracePoint, operations_of, replay, with_operations
from bfsp.rules import violations


def with_new_jobs(old: OldPlan, request: Request, deadline: float | None) -> list[int]:
    """A plant's engine places them itself."""
    added, is_listed = old.match.added, old.promises is None and old.fix_first == len(old.sequence)
    if not added or is_listed or old.instance.is_plant:
        return old.start
    # The line's kernels don't count late orders, for which the tardiness is a fair guide.
    objective: Objective = "tardiness" if request.objective == "late_orders" else request.objective
    sequences = Sequences(line_of(old.instance), objective, old.fix_first, deadline)
    return sequences.with_added(old.sequence, added)


def nearest_to_old(
    result: Result, old: OldPlan, request: Request, deadline: float | None
) -> Result:
    """The result with a plan that is no worse, and is nearer to the old one if that can be had."""
    instance, start = result.instance, list(request.start or ())
    if needs_plant_engine(instance, request.objective):
        plan = old.operations or plan_of(instance, start, request.objective)
        return _with_plan(result, plan) if _is_as_good(plan, result) else result
    if list(result.sequence) == start:
        return result
    try:
        sequences = Sequences(line_of(instance), request.objective, old.fix_first, deadline)
        nearer = sequences.moved_back(result.sequence, start, old.sequence)
        if tuple(nearer) == result.sequence:
            return result
        # The search for it goes by the remainder, which may cost too little.
        moved = _with_plan(result, replay(instance, nearer))
        return moved if moved.value <= result.value else result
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
    """The plan breaks no rule, and may by chance have a lower value."""
    new, trace = with_operations(result, plan), result.trace
    if (new.value, new.makespan) < (result.value, result.makespan):
        seconds = result.elapsed_seconds
        trace += (TracePoint(result.iterations, seconds, new.makespan, value=new.value),)
    return replace(new, feasible=True, optimal=new.value == result.lower_bound, trace=trace)
