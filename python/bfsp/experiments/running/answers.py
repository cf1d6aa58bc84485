"""What a user's function returns, as a plan that obeys the rules."""

from collections.abc import Iterable, Mapping
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, plant_of
from bfsp.model.arrays import is_data_frame
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations
from bfsp.options.sequences import checked_sequence
from bfsp.outputs.violations import describe
from bfsp.result import Result, operations_of, replay
from bfsp.rules import BREACHES, violations


def is_plan(answer: Any) -> bool:
    """Whether it has operations, and not only a sequence."""
    has_rows = isinstance(answer, list | tuple) and any(isinstance(r, Mapping) for r in answer)
    return has_rows or isinstance(answer, Result) or is_data_frame(answer)


def plan_from(answer: Any, instance: Instance, objective: Objective, name: str) -> Operations:
    """`name` is the function's."""
    if not is_plan(answer):
        return _placed(answer, instance, objective, name)
    try:
        operations = _stated(answer, instance)
    except InputError as error:
        raise InputError(f"{name} returned operations that can't be read: {error}") from None
    broken = [one for one in violations(plant_of(instance), operations) if one.rule not in BREACHES]
    if broken:
        others = f" (and {len(broken) - 1:,} more)" if len(broken) > 1 else ""
        cause = describe(instance, broken[0])
        raise InputError(f"{name} returned a plan that breaks a rule: {cause}{others}")
    return operations


def _placed(jobs: Iterable[int], instance: Instance, objective: Objective, name: str) -> Operations:
    try:
        sequence = checked_sequence(instance, jobs)
    except InputError as error:
        raise InputError(f"{name} must return a sequence of all jobs: {error}") from None
    if instance.is_plant:
        from bfsp.engines.plant import first_plan

        return first_plan(plant_of(instance), sequence, objective)
    return replay(instance, sequence)


def _stated(answer: Any, instance: Instance) -> Operations:
    if not isinstance(answer, Result):
        from bfsp.inputs.solutions.reader import read_operations

        return read_operations(answer, instance)
    if answer.instance.fingerprint != instance.fingerprint:
        raise InputError("the result is of another instance; return its sequence")
    return operations_of(answer)
