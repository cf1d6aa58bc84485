"""Where an order's time goes, and what it would cost to have it on time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import groupby
from threading import Event
from typing import Any, cast

import numpy as np

from bfsp.instance import Instance, as_instance, in_units
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of, tardiness_of
from bfsp.outputs.delays import Cause, Stretch, closures_of, cut
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.reports import Report, plain_data
from bfsp.outputs.timetable import Timetable
from bfsp.planning.old_plan import Source
from bfsp.planning.questions.attempts import Aim, Attempts, Offer, tighter
from bfsp.planning.questions.shipping import exact
from bfsp.planning.questions.standing import (
    document_of,
    jobs_of_order,
    make_question,
    standing_plan,
)
from bfsp.planning.task import Task, check_hooks
from bfsp.result import Result

# The searches take their temperatures from the weights, and so do best under mild ones.
_WEIGHTS = (4, 32)
# In jobs from the order's due date: where the first window is tried.
_PLACES = (0, 8, -4, 4)


@dataclass(frozen=True, kw_only=True)
class Span:
    """A span is a stretch of an order's time that has one cause. Its numbers count by the clock."""

    cause: str
    """It is "material", "queue", "changeover", "blocked", "closed", "down", "min_wait", "held",
    "now" or "work"."""
    machine: str | None
    """The time is spent or lost at this machine. It is None where that is the whole line."""
    start: float
    """It begins at this time."""
    end: float
    """It ends at this time."""
    start_at: datetime | None
    """With a calendar, it begins at this clock time."""
    end_at: datetime | None
    """With a calendar, it ends at this clock time."""
    length: float
    """It lasts this long."""
    behind: tuple[str, ...]
    """The order waits for these other orders."""


@dataclass(frozen=True, kw_only=True)
class Why:
    """This says why an order ships when it does. It follows the order's last piece."""

    order: str
    """This is the order's name."""
    ships: float
    """Its last piece leaves at this time."""
    ships_at: datetime | None
    """With a calendar, it leaves at this clock time."""
    due: float | None
    """It is due at this time, if it has a due date."""
    due_at: date | None
    """With a calendar, this is its due date as it was given."""
    tardiness: float
    """It is this late."""
    main_cause: str
    """These words name the main cause. They are empty if the order is not late."""
    totals: dict[str, float] = field(hash=False)
    """Each cause takes this long in all."""
    spans: tuple[Span, ...]
    """They cover the time from 0 until it ships, without a gap."""
    on_time: Offer | None
    """This is the best plan found in which a late order is on time."""
    cost: float | None
    """That plan's value is so much above this one's. It is negative if that plan is better."""
    proved: bool
    """This is true only if it is proved that no plan has it on time at a lower cost."""
    impossible: bool
    """This is true only if it is proved that no plan has it on time."""
    soonest: Offer | None
    """Where no plan was found that has it on time, it is least late in this one, if any helps."""
    interrupted: bool
    """This is true if Ctrl-C or `stop` cut the search short."""
    plan: Result = field(repr=False)
    """This plan is explained."""

    def to_dict(self) -> dict[str, Any]:
        """Returns what `bfsp why --json` prints."""
        return {**document_of(self.plan), **plain_data(self)}

    def report(self) -> Report:
        """Returns the answer in words."""
        from bfsp.planning.questions.words import why_report

        return why_report(self)


def why(
    instance: Instance | Any,
    plan: Source,
    order: str,
    *,
    now: object = None,
    progress: Any = None,
    down: Any = None,
    pins: Any = None,
    freeze: object = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    stop: Event | None = None,
) -> Why:
    """Says where an order's time goes in a plan and, if it is late, what being on time would cost.

    Args:
        instance: These are today's orders.
        plan: This is a `Result`, or the path of a saved plan. It is taken as it stands today.
        order: This is the order's name.
        now: This and the other keywords are those of `promise`.
        progress: This table says what has really happened.
        down: These machines are down.
        pins: These operations are settled.
        freeze: What the plan starts within this time keeps its machine and turn.
        objective: The cost is in this objective, by default the line file's or the plan's.
        time_limit: All searches together get this many seconds, by default 1.6 up to 150 orders.
        iterations: Each search gets this budget of work, which makes the answer repeatable.
        threads: By default there is one thread for each core.
        seed: The random numbers come from this seed.
        stop: Another thread can stop the search by setting this event.

    Raises:
        InputError: There is no such order, or the plan or an option can't be used.
    """
    check_hooks(None, stop)
    instance = as_instance(instance)
    jobs = jobs_of_order(instance, order)
    running = {"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze}
    budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    task = make_question(instance, plan, objective=objective, **running, **budget)
    return find_why(task, jobs, stop)


def find_why(task: Task, jobs: list[int], stop: Event | None) -> Why:
    base = standing_plan(task)
    timetable = Timetable.of(base)
    order = next(one for one in timetable.deliveries if jobs[0] in one.jobs)
    spans, totals = tuple(_spans(timetable, order.jobs[-1])), defaultdict[str, float](int)
    for span in spans:
        totals[span.cause] += span.length
    found = Why(
        order=order.name,
        ships=in_units(task.instance, order.ships),
        ships_at=order.ships_at,
        due=None if order.due is None else in_units(task.instance, order.due),
        due_at=order.due_at,
        tardiness=in_units(task.instance, order.tardiness),
        main_cause=timetable.main_cause(order) if order.tardiness else "",
        totals={cause: exact(length) for cause, length in totals.items()},
        spans=spans,
        on_time=None,
        cost=None,
        proved=False,
        impossible=False,
        soonest=None,
        interrupted=False,
        plan=base,
    )
    if not order.tardiness:
        return found
    if order.has_shipped:
        return replace(found, impossible=True)
    # On a line, "alone" has its changeovers, which may be shorter behind another order.
    is_hopeless = order.is_late_alone and (task.instance.is_plant or not timetable.has_changeovers)
    # Work that has begun may have been quicker than its usual time.
    if (facts := timetable.plant.facts) and facts.begun[jobs].any():
        is_hopeless = False
    return _with_price(found, Attempts(task, base, jobs, stop), is_hopeless=is_hopeless)


def _spans(timetable: Timetable, job: int) -> Iterator[Span]:
    instance, clock = timetable.instance, timetable.clock
    stretches = [Stretch(*row) for row in timetable.delays.of(job).tolist()]
    size: float = instance.scale
    if clock and stretches:
        # A line's axis leaves out the closed time.
        hours, size = clock.calendar.working_time, clock.calendar.seconds_in(instance.unit)
        ends = hours.reaches(clock.seconds([one.end for one in stretches])).tolist()
        closures = closures_of(hours, None, ends[-1])
        stretches = [
            part._replace(machine=NONE) if part.cause != one.cause else part
            for one, begin, end in zip(stretches, [0, *ends], ends, strict=False)
            for part in cut(
                one._replace(begin=begin, end=end),
                [] if one.cause == Cause.MATERIAL and one.job == job else closures,
            )
        ]
    names = order_names(instance)

    def kind(one: Stretch) -> tuple[Cause, int, bool]:
        is_material = one.cause == Cause.MATERIAL
        has_place = not is_material and one.cause != Cause.NOW
        return Cause(one.cause), one.machine if has_place else NONE, is_material and one.job == job

    def moment(seconds: int) -> datetime | None:
        return cast(datetime, clock.calendar.local(np.array(seconds)).item()) if clock else None

    for (cause, machine, _), group in groupby(stretches, key=kind):
        parts = list(group)
        begin, end = parts[0].begin, parts[-1].end
        others = (names[one.job] for one in parts if one.job != NONE)
        waits_for_others = cause in (Cause.QUEUE, Cause.BLOCKED, Cause.MATERIAL, Cause.MIN_WAIT)
        behind = (name for name in others if name != names[job] and waits_for_others)
        yield Span(
            cause=cause.name.lower(),
            machine=None if machine == NONE else timetable.machine_labels[machine],
            start=exact(begin / size),
            end=exact(end / size),
            start_at=moment(begin),
            end_at=moment(end),
            length=exact((end - begin) / size),
            behind=tuple(dict.fromkeys(behind)),
        )


def _pass_delay_on(attempts: Attempts, on_time: Aim, due: Integers) -> None:
    """The orders near its due date pay, and the later ones as little as can be."""
    limits = np.where(due == NONE, NONE, np.maximum(due, attempts.standing.leaves))
    limits = tighter(limits, on_time.deadline)
    place = attempts.position_at(int(due[attempts.is_asked].max()))
    for number in attempts.rolls():
        attempts.roll(on_time, limits, place + _PLACES[number % len(_PLACES)], may_harm=True)


def _with_price(found: Why, attempts: Attempts, *, is_hopeless: bool) -> Why:
    plant, is_asked, objective = attempts.plant, attempts.is_asked, found.plan.objective
    others = np.where(is_asked, NONE, attempts.deadlines)

    def rank(plan: Operations) -> tuple[int, ...]:
        late = int(tardiness_of(plant, plan.leaves)[is_asked].max())
        goals: tuple[Objective, ...] = (objective, "tardiness")
        return late, *(cost_of(plant, plan.leaves, goal).value for goal in goals)

    def best() -> Operations:
        return min(attempts.plans, key=rank)

    def weighted(weight: int) -> Aim:
        return Aim(plant.due, np.where(is_asked, weight, plant.weights), others)

    attempts.fit_in(weighted(attempts.heavy(plant.weights)), attempts.standing)
    due = plant.due
    if plant.measure is not None:
        due = np.where(due == NONE, NONE, plant.measure.resumes(plant.measure.worked(due)))
    on_time = Aim(plant.due, plant.weights, np.where(is_asked, due, others), objective)
    has_windows = attempts.is_large and objective in ("tardiness", "late_orders")
    for times, share in zip(_WEIGHTS, (0.25, 0.25) if has_windows else (0.3, 0.4), strict=True):
        attempts.search(weighted(times * max(1, int(plant.weights.max()))), best(), share)
    if rank(best())[0] and not is_hopeless:
        alone = Aim(np.where(is_asked, plant.due, NONE), np.ones_like(plant.weights), others)
        is_hopeless = attempts.search(alone, best(), 0.3).bound > 0
    if has_windows and not is_hopeless:
        _pass_delay_on(attempts, on_time, due)
    has_weights_only = objective == "tardiness" and not found.plan.instance.is_plant
    strict = weighted(attempts.heavy(plant.weights)) if has_weights_only else on_time
    last = attempts.search(strict, best(), 1)
    plan = (
        attempts.steadier(best(), strict, 1)
        if has_weights_only or found.plan.instance.is_plant
        else best()
    )
    found = replace(found, interrupted=attempts.is_interrupted)
    if late := rank(plan)[0]:
        soonest = attempts.offer(plan) if late < rank(attempts.standing)[0] else None
        return replace(found, impossible=is_hopeless or last.is_impossible, soonest=soonest)
    offer = attempts.offer(plan)
    is_proved = last.is_optimal and rank(last.plan)[:2] == rank(plan)[:2]
    return replace(
        found, on_time=offer, cost=exact(offer.value - found.plan.value), proved=is_proved
    )
