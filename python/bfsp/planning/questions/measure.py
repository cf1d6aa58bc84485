"""One measure for two plans: their own numbers, or the clock if their open times differ."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, clock_of
from bfsp.model.dates import moment_of
from bfsp.model.units import DAY, seconds_in
from bfsp.planning.questions.shipping import NO_MARKS, Marks, Shipping, Terms, exact, marks_of

_UNITS = {1: "s", 60: "min", 3600: "h", DAY: "d"}


@dataclass(frozen=True)
class MeasuredPlans:
    plans: list[Shipping]
    terms: dict[str, Terms]
    unit: str
    count: str | None
    hours_differ: bool


def by_one_measure(
    plans: list[Shipping],
    terms: dict[str, Terms],
    instance: Instance | None,
    names: Sequence[str],
    doubts: list[str],
) -> MeasuredPlans:
    """The due dates may come from the instance, so its calendar must agree too."""
    marks = NO_MARKS if instance is None else marks_of(instance, _far_enough(instance, plans))
    unit = plans[1].unit or plans[0].unit or (instance.unit if instance else "")
    unit = unit or _unit_of(np.concatenate([plan.marks for plan in plans]))
    plans = [
        _without_stale_twins(plan, other, unit, name, doubts)
        for plan, other, name in zip(plans, plans[::-1], names, strict=True)
    ]
    hours_differ = not _is_one_calendar(np.concatenate([marks, *(p.marks for p in plans)]), unit)
    has_same_unit = len({plan.unit for plan in plans} - {""}) < 2
    if has_same_unit and all(plan.ships for plan in plans) and not hours_differ:
        count = (plans[1].count or plans[0].count) if any(plan.ships_at for plan in plans) else None
        return MeasuredPlans(plans, terms, unit, count, hours_differ)
    if not all(plan.ships_at for plan in plans):
        raise InputError("the plans count time differently, and not both have clock times")
    unit = unit if seconds_in(unit) else "min"
    return MeasuredPlans(*_by_the_clock(plans, terms, unit), unit, "clock", hours_differ)


def _far_enough(instance: Instance, plans: list[Shipping]) -> int:
    clock, ends = clock_of(instance), [end for plan in plans for end in plan.ships_at.values()]
    return int(clock.ticks(np.datetime64(max(ends)))) if clock and ends else 0


def _unit_of(marks: Marks) -> str:
    """A table names none, but its clock times show it."""
    steps = np.diff(np.unique(marks, axis=0), axis=0)
    steps = steps[(steps > 0).all(axis=1)]
    if not len(steps):
        return ""
    seconds = np.quantile(steps[:, 1] / steps[:, 0], 0.25)
    return _UNITS[min(_UNITS, key=lambda size: abs(math.log(seconds / size)))]


def _is_one_calendar(marks: Marks, unit: str) -> bool:
    """Whether the clock runs with the numbers, and only skips ahead where time isn't counted."""
    if (size := seconds_in(unit)) is None:
        return True
    numbers, seconds = np.unique(marks, axis=0).T
    skipped = np.diff(seconds - numbers * size)
    # In the small hours of a Saturday or a Sunday, the clocks may go back.
    days, hours = np.divmod(seconds[:-1] // 3600, 24)
    is_weekend = np.isin((days + 3) % 7, (5, 6))
    is_set_back = (abs(skipped + 3600) <= 2) & is_weekend & ((hours < 4) | (days % 7 == 2))
    return bool(((skipped >= -2) | is_set_back).all())


def _without_stale_twins(
    plan: Shipping, other: Shipping, unit: str, name: str, doubts: list[str]
) -> Shipping:
    """Where only the numbers or only the clock times were edited, the other plan tells which."""
    if _is_one_calendar(plan.marks, plan.unit or unit):
        return plan
    plan = replace(plan, marks=NO_MARKS, value=None)
    if plan.ships_at == other.ships_at:
        doubts.append(f"{name}: its numbers were edited but not its clock times; the numbers count")
        return replace(plan, ships_at={})
    if plan.ships == other.ships:
        doubts.append(f"{name}: its clock times were edited but not its numbers; the clock counts")
        return replace(plan, ships={})
    raise InputError(
        f"{name}: its numbers and its clock times contradict each other; delete the columns that "
        "are out of date"
    )


def _by_the_clock(
    plans: list[Shipping], terms: Mapping[str, Terms], unit: str
) -> tuple[list[Shipping], dict[str, Terms]]:
    origin, size = min(plan.starts_at for plan in plans if plan.starts_at), seconds_in(unit) or 1

    def number(moment: datetime) -> float:
        return exact((moment - origin).total_seconds() / size)

    plans = [
        replace(plan, ships={job: number(at) for job, at in plan.ships_at.items()}, value=None)
        for plan in plans
    ]
    return plans, {
        job: one._replace(due=number(moment_of(one.due_at, end=True)) if one.due_at else None)
        for job, one in terms.items()
    }
