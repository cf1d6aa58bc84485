"""What a question begins from: the order that it is about, and the plan as it stands."""

import warnings
from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import quoted
from bfsp.engines.plant import repaired
from bfsp.engines.solver import solve_request
from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.instance import Instance, count_of, plant_of, situation_of
from bfsp.model.line import NONE
from bfsp.model.operations import Operations
from bfsp.options.request import Request
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.violations import describe
from bfsp.planning.changes import changes_of
from bfsp.planning.old_plan import Source
from bfsp.planning.task import Task, make_task
from bfsp.result import Result, replay, with_operations
from bfsp.rules import violations

_USUAL_SECONDS = 1.6
_ORDERS_FOR_USUAL_SECONDS = 150
_MOST_SECONDS = 10.0


def make_question(instance: Instance, plan: Source, **options: Any) -> Task:
    """`options` are those of `make_task`."""
    if options.get("time_limit") is None and options.get("iterations") is None:
        share = max(1, len({*instance.orders}) / _ORDERS_FOR_USUAL_SECONDS)
        options["time_limit"] = min(_MOST_SECONDS, _USUAL_SECONDS * share)
    options = {key: value for key, value in options.items() if value is not None}
    return make_task(instance, old=plan, algorithm="auto", parameters={}, **options)


def jobs_of_order(instance: Instance, order: object) -> list[int]:
    """By the order's name, or that of one of its pieces."""
    names, text = order_names(instance), str(order)
    job = JobNames(instance.job_names).find(text)
    if job is None:
        distinct = list(dict.fromkeys(names))
        at = JobNames(distinct).find(text)
        job = None if at is None else names.index(distinct[at])
    if job is not None:
        return [one for one, own in enumerate(instance.orders) if own == instance.orders[job]]
    if namesakes := [quoted(name) for name in dict.fromkeys(names) if order_name(name) == text]:
        raise InputError(f"several orders are called {quoted(text)}: name {' or '.join(namesakes)}")
    spelt = {name.casefold(): name for name in names}
    nearest = get_close_matches(text.casefold(), spelt, n=1)
    hint = f"; did you mean {quoted(spelt[nearest[0]])}?" if nearest else "."
    raise InputError(
        f"there is no order {quoted(text)}{hint} A new order needs its row among the orders"
    )


def standing_plan(task: Task, last: Collection[int] = ()) -> Result:
    """The old plan as it stands today, without a search. The `last` jobs hold up no other."""
    instance, placed = task.instance, task.with_new_jobs_placed()
    sequence = sorted(placed.start or (), key=set(last).__contains__)
    request = replace(placed, start=tuple(sequence), time_limit=None, iterations=0, threads=1)
    result = solve_request(instance, request)
    plan = (
        _on_plant(instance, request, [*last]) if instance.is_plant else replay(instance, sequence)
    )
    return with_plan(task, result, plan)


def _on_plant(instance: Instance, request: Request, last: list[int]) -> Operations:
    plant, old = plant_of(instance), request.start_plan
    if old is not None and (old.machine != NONE).any(axis=1).all():
        broken = [one for one in violations(plant, old) if one.rule not in ("deadline", "never")]
        if not broken:
            return old
        if situation_of(instance) is None:
            fault = describe(instance, broken[0])
            message = f"the plan is timed again, as it can't be run as it is: {fault}"
            warnings.warn(message, InputWarning, stacklevel=2)
    plan = repaired(plant, request)
    if not last:
        return plan
    release, deadline = plant.release.copy(), plant.deadline.copy()
    if not any(pin.job in last or pin.before in last for pin in plant.pins):
        release[last] = plan.leaves.max()
    deadline[last] = NONE
    return repaired(replace(plant, release=release, deadline=deadline), request)


def with_plan(task: Task, result: Result, plan: Operations) -> Result:
    """The result's bound, with a plan that no one search for its objective has led to."""
    new, old = with_operations(result, plan), task.old
    is_feasible = not (task.instance.is_plant and violations(plant_of(task.instance), plan))
    new = replace(
        new,
        feasible=is_feasible,
        proved_infeasible=result.proved_infeasible and not is_feasible,
        lower_bound=min(result.lower_bound, new.value),
        optimal=is_feasible and new.value == result.lower_bound,
        stop_reason="completed",
        threads=task.request.threads,
        elapsed_seconds=task.seconds,
        trace=(),
    )
    return replace(new, changes=changes_of(old, old.promises, new)) if old and old.promises else new


def document_of(plan: Result) -> dict[str, Any]:
    """What an answer's JSON says of the plan that it is about."""
    return {
        "format_version": 1,
        "unit": plan.instance.unit,
        "count": count_of(plan.instance),
        "warnings": list(plan.instance.warnings),
        "objective": plan.objective,
        "value": plan.value,
        "feasible": plan.feasible,
    }
