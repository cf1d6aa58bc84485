"""What a given sequence costs."""

from collections.abc import Iterable, Sequence
from typing import Any

from bfsp.basics.errors import InputError, Unplannable
from bfsp.basics.text import quoted
from bfsp.instance import Instance, as_instance, checked_objective, plant_of, value_in_units
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.options.sequences import checked_sequence
from bfsp.result import replay


def makespan(instance: Instance | Any, sequence: Iterable[int]) -> float:
    """Returns when the last job of `sequence` leaves, whatever the line file's objective.

    The plan is that of `evaluate`.
    """
    return evaluate(instance, sequence, objective="makespan")


def evaluate(
    instance: Instance | Any, sequence: Iterable[int], *, objective: str | None = None
) -> float:
    """Returns the objective's value for `sequence`.

    On a line, a sequence settles the whole plan, which is worked out by the rules in plain Python.
    On a plant it does not: each job in turn is placed as early as it can go, whatever its deadline.
    So the plan that `solve` finds may be better than its own sequence is here.

    Args:
        instance: This is an `Instance`, or times that `Instance` accepts.
        sequence: It has each job's index from 0, once.
        objective: It is given as for `solve`: by default the line file's, or else the makespan.

    Raises:
        InputError: The sequence doesn't have each job once, or the objective can't be used.
    """
    instance = as_instance(instance)
    checked = checked_objective(instance, objective)
    plan = plan_of(instance, checked_sequence(instance, sequence), checked)
    cost = cost_of(plant_of(instance), plan.leaves, checked)
    return value_in_units(instance, checked, cost.value)


def plan_of(instance: Instance, sequence: Sequence[int], objective: Objective) -> Operations:
    """The plan in which the jobs are placed in this turn."""
    if not instance.is_plant:
        return replay(instance, sequence)
    from bfsp.engines.plant import first_plan

    try:
        return first_plan(plant_of(instance), sequence, objective)
    except Unplannable as error:
        name = quoted(instance.job_names[error.job])
        raise InputError(f"job {name} can't be placed: {error.cause}") from None
