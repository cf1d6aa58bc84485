"""The plan beside the two sequences that a planner would use without a solver."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from bfsp.basics.errors import Unplannable
from bfsp.instance import dates_of, in_units, value_in_units
from bfsp.model.dates import moment_of
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, cost_of, tardiness_of
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import FILE_SEQUENCE
from bfsp.result import replay


class ComparedPlan(NamedTuple):
    """But for `value_ticks`, it is in the user's units."""

    key: str
    label: str
    value: float
    value_ticks: int
    late_orders: int
    makespan: float
    ends_at: datetime | None
    breaches: int


_LABELS = {"plan": "This plan", "input": FILE_SEQUENCE, "due_date": "By due date"}
# Each is a plan to be made, and one command may write many files.
_KNOWN = WeakKeyDictionary[Timetable, dict[str, ComparedPlan | None]]()


def comparison(timetable: Timetable) -> list[ComparedPlan]:
    """Empty without due dates or deadlines."""
    if not (timetable.has_due or timetable.has_deadlines):
        return []
    return [plan for key in _LABELS if (plan := compared(timetable, key))]


def compared(timetable: Timetable, key: str) -> ComparedPlan | None:
    """This "plan", the "input" or the "due_date" sequence. None if a plant can't run it."""
    known = _KNOWN.setdefault(timetable, {})
    if key not in known:
        try:
            known[key] = _measured(timetable, key, _operations(timetable, key))
        except Unplannable:
            known[key] = None
    return known[key]


def _operations(timetable: Timetable, key: str) -> Operations:
    if key == "plan":
        return timetable.operations
    instance = timetable.instance
    sequence = range(instance.jobs) if key == "input" else _by_due_date(timetable)
    if not instance.is_plant:
        return replay(instance, sequence)
    from bfsp.engines.plant import first_plan

    facts = timetable.plant.facts
    turn = facts.begun_first(sequence) if facts else list(sequence)
    return first_plan(timetable.plant, turn, timetable.objective)


def _by_due_date(timetable: Timetable) -> Sequence[int]:
    """A deadline is a due date too. The true dates settle ties, such as those before the start."""
    plant, days = timetable.plant, dates_of(timetable.instance, "due")
    dates = np.array([plant.due, plant.deadline])
    due = np.where(dates == NONE, np.iinfo(np.int64).max, dates).min(axis=0).tolist()
    moments = [moment_of(day, end=True) if day else datetime.max for day in days]
    return sorted(range(len(due)), key=lambda job: (due[job], moments[job]))


def _measured(timetable: Timetable, key: str, operations: Operations) -> ComparedPlan:
    instance, plant, clock = timetable.instance, timetable.plant, timetable.clock
    cost = cost_of(plant, operations.leaves, timetable.objective)
    is_late = tardiness_of(plant, operations.leaves) > 0
    breaches = []
    if instance.is_plant:
        breaches = (timetable if key == "plan" else Timetable(instance, operations)).breaches
    return ComparedPlan(
        key=key,
        label=_LABELS[key],
        value=value_in_units(instance, timetable.objective, cost.value),
        value_ticks=cost.value,
        late_orders=len(set(plant.orders[is_late].tolist())),
        makespan=in_units(instance, cost.makespan),
        ends_at=clock.end(int(operations.leaves.max())) if clock else None,
        breaches=len(breaches),
    )
