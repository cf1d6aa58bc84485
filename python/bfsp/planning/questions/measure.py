"""One measure for two plans: their own numbers, or the clock if their open times differ."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, clock_of
from bfsp.model.dates import moment_of
from bfsp.model.units import DAY, seconds_in
from bfsp.outputs.deliveries import seconds_between
from bfsp.planning.questions.shipping import (
    NO_MARKS,
    Marks,
    Shipping,
    Terms,
    exact,
    marks_of,
    moment_at,
)

_UNITS = {1: "s", 60: "min", 3600: "h", DAY: "d"}
_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)


@dataclass(frozen=True)
class MeasuredPlans:
    plans: list[Shipping]
    terms: dict[str, Terms]
    unit: str
    count: str | None
    hours_differ: bool
    zone: str | None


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
    clock = clock_of(instance) if instance else None
    zone = plans[1].zone or plans[0].zone or (clock.calendar.zone if clock else None)
    knows_zone = clock is not None or any(plan.knows_zone for plan in plans)
    plans = [replace(plan, zone=zone, knows_zone=knows_zone) for plan in plans]
    plans = [
        _without_stale_twins(plan, other, unit, name, doubts)
        for plan, other, name in zip(plans, plans[::-1], names, strict=True)
    ]
    hours_differ = not _is_one_calendar([*plans, replace(plans[1], marks=marks)], unit)
    has_same_unit = len({plan.unit for plan in plans} - {""}) < 2
    if has_same_unit and all(plan.ships for plan in plans) and not hours_differ:
        count = (plans[1].count or plans[0].count) if any(plan.ships_at for plan in plans) else None
        return MeasuredPlans(plans, terms, unit, count, hours_differ, zone)
    if not all(plan.ships_at for plan in plans):
        raise InputError("the plans count time differently, and not both have clock times")
    unit = unit if seconds_in(unit) else "min"
    if not knows_zone and _may_change_clocks(plans):
        doubts.append(
            "tables name no time zone, so a change of the clocks is not counted; if the calendar "
            "has a zone, add --orders and --line, or compare JSON files"
        )
    measured = _by_the_clock(plans, terms, unit, zone)
    return MeasuredPlans(*measured, unit, "clock", hours_differ, zone)


def _may_change_clocks(plans: list[Shipping]) -> bool:
    """Nearly everywhere, they change in the night to a Sunday of spring or autumn."""
    first = min(plan.starts_at for plan in plans if plan.starts_at)
    last = max(max(plan.ships_at.values()) for plan in plans)
    days = (first + timedelta(days) for days in range(min(366, (last - first).days + 2)))
    return any(day.weekday() == 6 and day.month in _MONTHS_OF_CHANGE for day in days)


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


def _as_time_passes(marks: Marks, zone: str | None, size: float) -> Marks:
    """A time that comes twice is the second if the numbers can't be reached by the first."""
    if zone is None or not len(marks):
        return marks
    numbers, local = np.unique(marks, axis=0).T
    passed, second = (
        np.array(
            [seconds_between(moment_at(0), moment_at(at).replace(fold=fold), zone) for at in local]
        )
        for fold in (0, 1)
    )
    lag = passed - numbers * size
    is_second = (second > passed) & (lag < np.maximum.accumulate(lag) - 2)
    return np.column_stack([numbers, np.where(is_second, second, passed)])


def _is_one_calendar(plans: Sequence[Shipping], unit: str) -> bool:
    """Whether the clock runs with the numbers, and only skips ahead where time isn't counted."""
    if (size := seconds_in(unit)) is None:
        return True
    marks = [_as_time_passes(plan.marks, plan.zone, size) for plan in plans]
    numbers, seconds = np.unique(np.concatenate(marks), axis=0).T
    skipped = np.diff(seconds - numbers * size)
    # Where no zone is known: in the small hours of a Saturday or a Sunday, the clocks may go back.
    days, hours = np.divmod(seconds[:-1] // 3600, 24)
    is_weekend = np.isin((days + 3) % 7, (5, 6)) & (not plans[0].knows_zone)
    is_set_back = (abs(skipped + 3600) <= 2) & is_weekend & ((hours < 4) | (days % 7 == 2))
    return bool(((skipped >= -2) | is_set_back).all())


def _without_stale_twins(
    plan: Shipping, other: Shipping, unit: str, name: str, doubts: list[str]
) -> Shipping:
    """Where only the numbers or only the clock times were edited, the other plan tells which."""
    if _is_one_calendar([plan], plan.unit or unit):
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
    plans: list[Shipping], terms: Mapping[str, Terms], unit: str, zone: str | None
) -> tuple[list[Shipping], dict[str, Terms]]:
    origin, size = min(plan.starts_at for plan in plans if plan.starts_at), seconds_in(unit) or 1

    def number(moment: datetime) -> float:
        return exact(seconds_between(origin, moment, zone) / size)

    def on_the_clock(plan: Shipping) -> Shipping:
        ships_at = _with_folds(plan)
        ships = {job: number(at) for job, at in ships_at.items()}
        return replace(plan, ships=ships, ships_at=ships_at, value=None)

    return [*map(on_the_clock, plans)], {
        job: one._replace(due=number(moment_of(one.due_at, end=True)) if one.due_at else None)
        for job, one in terms.items()
    }


def _with_folds(plan: Shipping) -> dict[str, datetime]:
    """Of a time that comes twice, the plan's numbers tell which is meant."""
    found, size = dict(plan.ships_at), seconds_in(plan.unit or _unit_of(plan.marks))
    for job, at in plan.ships_at.items():
        if size and job in plan.ships and seconds_between(at, at.replace(fold=1), plan.zone) > 0:
            own = plan.ships[job], seconds_between(moment_at(0), at, None)
            marks = np.vstack([plan.marks[plan.marks[:, 0] < own[0]], own])
            if _as_time_passes(marks, plan.zone, size)[-1, 1] > seconds_between(
                moment_at(0), at, plan.zone
            ):
                found[job] = at.replace(fold=1)
    return found
