"""How two plans differ, by one measure."""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain
from typing import Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import listed, quoted
from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.instance import Instance, as_instance, checked_objective, plant_of
from bfsp.model.objectives import OBJECTIVES, Objective
from bfsp.outputs.reports import Report, plain_data
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions.measure import by_one_measure
from bfsp.planning.questions.saved import read_saved
from bfsp.planning.questions.shipping import (
    OrderChange,
    Shipping,
    Terms,
    exact,
    moved_between,
    order_changes,
    shipments,
    shipping_of,
    tardiness_of_jobs,
    terms_of,
)
from bfsp.result import Result

Plan = Result | str | os.PathLike[str]

_GIVE_ORDERS = "give the orders with --orders, and their line file with --line"


@dataclass(frozen=True, kw_only=True)
class PlanFigures:
    """These are the totals of one plan, by the measure of its comparison."""

    value: float | None
    """The objective has this value. It is None if the files don't tell enough to work it out."""
    makespan: float
    """The last job leaves at this time."""
    ends_at: datetime | None
    """With a calendar, the last job leaves at this clock time."""
    late_orders: int | None
    """This many orders are late. It is None if no due date is known."""
    tardiness: float | None
    """The orders are this late in all, without their weights."""


@dataclass(frozen=True, kw_only=True)
class PlanComparison:
    """This says how a new plan differs from an old one. Both are held to the same due dates."""

    objective: Objective
    """The values are of this objective."""
    count: str | None
    """Times are counted in "working" time or by the "clock". It is None without a calendar."""
    unit: str
    """The numbers are in this unit."""
    zone: str | None
    """The clock times are in this time zone, if one is known."""
    hours_differ: bool
    """If this is true, the plans' open times differ, and numbers count from the first start."""
    old: PlanFigures
    """These are the old plan's totals."""
    new: PlanFigures
    """These are the new plan's totals."""
    orders: tuple[OrderChange, ...]
    """These orders ship at another time, or are in one plan only. The worst is first."""
    moved: tuple[str, ...]
    """These jobs have changed their machine, or their turn on one."""
    warnings: tuple[str, ...]
    """These say what is in doubt about the plans."""

    def to_dict(self) -> dict[str, Any]:
        """Returns what `bfsp compare --json` prints."""
        return {"format_version": 1, **plain_data(self)}

    def report(self) -> Report:
        """Returns the comparison in words."""
        from bfsp.planning.questions.words import comparison_report

        return comparison_report(self)


def compare(
    old: Plan, new: Plan, *, instance: Instance | Any = None, objective: str | None = None
) -> PlanComparison:
    """Compares two plans by one measure, and says which orders ship earlier, later or late.

    The measure is the plans' own, or the clock if their open times differ. Only the operations
    count, so a plan that was edited by hand is taken as it now stands.

    Args:
        old: This is a `Result`, or the path of a plan as JSON, CSV or xlsx.
        new: This is given like `old`. Its due dates hold for both plans.
        instance: These orders give the due dates and weights in its place. They are needed for
            a plan that has no times, such as a list of names, or whose jobs were put in another
            sequence by hand.
        objective: By default it is that of the plans.

    Raises:
        InputError: A plan can't be read, or the two have no job or no measure in common.
    """
    instance = None if instance is None else as_instance(instance)
    doubts: list[str] = []
    plans = _read(old, new, instance, doubts)
    plans[0] = _spelt_as(plans[0], instance.job_names if instance else [*plans[1].terms])
    plans[1] = _spelt_as(plans[1], instance.job_names if instance else [*plans[0].terms])
    if plans[0].terms.keys().isdisjoint(plans[1].terms):
        raise InputError("the two plans have no job in common")
    names = _name(old, "old"), _name(new, "new")
    doubts += _missing_rows(plans[0], plans[1], names[1])
    measured = by_one_measure(plans, _terms(plans, instance), instance, names, doubts)
    plans, terms = measured.plans, measured.terms
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    goal = _objective(objective, plans, terms, instance)
    before, after = (shipments(plan, terms) for plan in plans)
    together = plant_of(instance).together if instance else any(plan.together for plan in plans)
    return PlanComparison(
        objective=goal,
        count=measured.count,
        unit=measured.unit,
        zone=measured.zone,
        hours_differ=measured.hours_differ,
        old=_figures(plans[0], terms, goal, together),
        new=_figures(plans[1], terms, goal, together),
        orders=tuple(order_changes(before, after)),
        moved=moved_between(plans[0], plans[1]),
        warnings=tuple(doubts),
    )


def _name(source: Plan, which: str) -> str:
    return f"the {which} plan" if isinstance(source, Result) else os.fspath(source)


def _read(old: Plan, new: Plan, instance: Instance | None, doubts: list[str]) -> list[Shipping]:
    for source in (old, new):
        if not isinstance(source, Result | str | os.PathLike):
            raise InputError(f"a plan must be a Result or a path, not a {type(source).__name__}")
    saved = [None if isinstance(one, Result) else read_saved(os.fspath(one)) for one in (old, new)]
    stated = [
        shipping_of(Timetable.of(source))
        if isinstance(source, Result)
        else (file.shipping if file else None)
        for source, file in zip((old, new), saved, strict=True)
    ]
    # Beside a result, a list of names needs no orders of its own.
    orders = instance or next((one.instance for one in (new, old) if isinstance(one, Result)), None)
    found = []
    for source, file, plan, other in zip((old, new), saved, stated, stated[::-1], strict=True):
        name, is_reordered = _name(source, ""), bool(file and file.is_reordered)
        has_old_times = plan and other and plan.ships == other.ships
        if plan is None or (is_reordered and has_old_times):
            if orders is None:
                fault = "its jobs were moved, but not their times" if plan else "it has no times"
                raise InputError(f"{name}: {fault}; {_GIVE_ORDERS}")
            plan = _timed(name, orders)
        elif is_reordered:
            doubts.append(f"{name}: it lists its jobs in another turn than its times, which count")
        elif file and instance and source is new and {*plan.terms} == {*instance.job_names}:
            doubts += _broken_rules(name, instance)
        found.append(plan)
    return found


def _timed(path: str, instance: Instance) -> Shipping:
    """The plan that follows from a sequence, or from bare starts."""
    from bfsp.planning.questions.standing import make_question, standing_plan

    task = make_question(instance, path)
    assert task.old is not None
    plan = shipping_of(Timetable.of(standing_plan(task, task.old.match.added)))
    added = {instance.job_names[job] for job in task.old.match.added}
    return replace(
        plan,
        ships={job: ships for job, ships in plan.ships.items() if job not in added},
        ships_at={job: at for job, at in plan.ships_at.items() if job not in added},
        value=None if added else plan.value,
    )


def _broken_rules(path: str, instance: Instance) -> list[str]:
    from bfsp.inputs.solutions.table import FaultyPlanError
    from bfsp.outputs.checking import check
    from bfsp.outputs.violations import describe
    from bfsp.rules import BREACHES

    try:
        found = check(instance, path, objective=None, allow_waiting=True).violations or ()
    except FaultyPlanError as error:
        return [f"{path}: it doesn't fit the orders: {error}"]
    broken = [describe(instance, one) for one in found if one.rule not in BREACHES]
    return [f"{path}: it can't be run: {one}; bfsp check tells more" for one in broken[:1]]


def _spelt_as(plan: Shipping, known: Sequence[str]) -> Shipping:
    """A CSV file guards some names with an apostrophe, and people type them loosely."""
    finder, names = JobNames(known), {job: job for job in plan.terms}
    for job in plan.terms.keys() - {*known}:
        if (at := finder.find(job)) is not None and known[at] not in names.values():
            names[job] = known[at]
    return replace(
        plan,
        ships={names[job]: one for job, one in plan.ships.items()},
        ships_at={names[job]: one for job, one in plan.ships_at.items()},
        terms={
            names[job]: one if names[job] == job else one._replace(order=order_name(names[job]))
            for job, one in plan.terms.items()
        },
        turns={machine: [names[job] for job in turn] for machine, turn in plan.turns.items()},
    )


def _missing_rows(old: Shipping, new: Shipping, name: str) -> list[str]:
    """A job whose last row was deleted would seem to ship early."""
    before, after = (Counter(chain(*plan.turns.values())) for plan in (old, new))
    short = [quoted(job) for job, count in after.items() if count < before[job]]
    return (
        [f"{name}: it has fewer operations than the old plan for {listed(short)}"] if short else []
    )


def _terms(plans: list[Shipping], instance: Instance | None) -> dict[str, Terms]:
    """The orders' own, or else those of the newer plan that knows them."""
    found: dict[str, Terms] = {}
    for given in (*(plan.terms for plan in plans), terms_of(instance) if instance else {}):
        for job, terms in given.items():
            known = found.get(job, terms)
            if terms.due is not None or terms.weight is not None or job not in found:
                found[job] = terms._replace(weight=known.weight) if terms.weight is None else terms
    return found


def _objective(
    asked: str | None, plans: list[Shipping], terms: Mapping[str, Terms], instance: Instance | None
) -> Objective:
    has_due = any(one.due is not None for one in terms.values())
    name = asked or plans[1].objective or plans[0].objective or (instance and instance.objective)
    name = name or ("tardiness" if has_due else "makespan")
    if instance is not None:
        return checked_objective(instance, name)
    for objective in (one for one in OBJECTIVES if one == name):
        return objective
    raise InputError(f"unknown objective {quoted(str(name))}; use {', '.join(OBJECTIVES)}")


def _figures(
    plan: Shipping, terms: Mapping[str, Terms], objective: Objective, together: bool
) -> PlanFigures:
    late = [one.tardiness for one in shipments(plan, terms).values() if one.tardiness]
    has_due, makespan = any(one.due is not None for one in terms.values()), max(plan.ships.values())
    value = plan.value if plan.objective == objective else None
    if objective == "makespan":
        value = makespan
    elif objective != "flowtime" and has_due:
        if all(terms[job].weight is not None for job in plan.ships):
            charges = defaultdict(list)
            for job, tardiness in tardiness_of_jobs(plan, terms).items():
                charge = bool(tardiness) if objective == "late_orders" else tardiness
                charges[terms[job].order].append(charge * (terms[job].weight or 0))
            of_order = max if together or objective == "late_orders" else sum
            value = exact(sum(of_order(pieces) for pieces in charges.values()))
        elif any(terms[job].due != plan.terms[job].due for job in plan.ships):
            value = None
    return PlanFigures(
        value=value,
        makespan=makespan,
        ends_at=max((plan.ships_at[job] for job in plan.ships if plan.ships_at), default=None),
        late_orders=len(late) if has_due else None,
        tardiness=exact(sum(late)) if has_due else None,
    )
