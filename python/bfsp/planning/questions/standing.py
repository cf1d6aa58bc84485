"""What a question begins from: the order that it is about, and the plan as it stands."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.engines.solver import solve_request
from bfsp.inputs.solutions.names import JobNames
from bfsp.instance import Instance, plant_of
from bfsp.model.line import NONE
from bfsp.outputs.deliveries import order_names
from bfsp.planning.namesakes import order_name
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
    raise InputError(
        f"there is no order {quoted(text)}; {suggest(text, dict.fromkeys(names))}. A new order "
        "needs its row among the orders"
    )


def standing_plan(task: Task, last: Collection[int] = ()) -> Result:
    """The old plan as it stands today, without a search. The `last` jobs hold up no other."""
    placed = task.with_new_jobs_placed()
    sequence = sorted(placed.start or (), key=set(last).__contains__)
    request = replace(placed, start=tuple(sequence), time_limit=None, iterations=0, threads=1)
    result = solve_request(task.instance, request)
    if task.instance.is_plant:
        old = placed.start_plan
        is_whole = old is not None and (old.machine != NONE).any(axis=1).all()
        if old is not None and is_whole and not violations(plant_of(task.instance), old):
            return with_operations(result, old)
        return result
    return with_operations(result, replay(task.instance, sequence))
