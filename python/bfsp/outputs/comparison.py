"""The plan beside the two orders that a planner would use without a solver."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from bfsp.instance import dates_of, in_units, value_in_units
from bfsp.model.dates import moment_of
from bfsp.model.line import NONE
from bfsp.outputs.timetable import Timetable


class Outcome(NamedTuple):
    """In the user's units."""

    key: str
    label: str
    value: float
    late_orders: int
    makespan: float
    ends_at: datetime | None


def comparison(timetable: Timetable) -> list[Outcome]:
    """Empty for a line without due dates."""
    instance = timetable.instance
    if "due" not in instance.features:
        return []
    leaves = timetable.departure[:, -1].tolist()
    outcomes = [_outcome(timetable, "plan", "This plan", timetable.sequence, leaves)]
    for key, label, sequence in (
        ("input", "Order in the file", range(instance.jobs)),
        ("due_date", "By due date", _due_date_order(timetable)),
    ):
        leaves = [row[-1] for row in timetable.rules.events(sequence).leaves]
        outcomes.append(_outcome(timetable, key, label, sequence, leaves))
    return outcomes


def _due_date_order(timetable: Timetable) -> list[int]:
    """The true dates settle what working time can't, such as those before the start."""
    due, days = timetable.rules.due, dates_of(timetable.instance, "due")
    moments = [moment_of(day, end=True) if day else datetime.max for day in days]
    return sorted(range(len(due)), key=lambda job: (due[job] == NONE, due[job], moments[job]))


def _outcome(
    timetable: Timetable, key: str, label: str, sequence: Sequence[int], leaves: Sequence[int]
) -> Outcome:
    instance, rules, objective = timetable.instance, timetable.rules, timetable.objective
    ends, makespan = list(zip(sequence, leaves, strict=True)), max(leaves)
    value = makespan
    if objective != "makespan":
        value = sum(rules.charge(job, end, objective) for job, end in ends)
    late = {instance.orders[job] for job, end in ends if NONE != rules.due[job] < end}
    return Outcome(
        key,
        label,
        value_in_units(instance, objective, value),
        len(late),
        in_units(instance, makespan),
        timetable.clock.end(makespan) if timetable.clock else None,
    )
