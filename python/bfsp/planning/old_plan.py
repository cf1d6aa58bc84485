"""An old plan, brought up to today's orders: which jobs it has, and what it has set in motion."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError, under_keys
from bfsp.basics.text import amount_text, counted, listed, quoted
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.solutions import restoring
from bfsp.inputs.solutions.names import order_name
from bfsp.inputs.solutions.plan import old_operations
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import TIMES
from bfsp.inputs.solutions.times import (
    StatedTimes,
    is_made_underway,
    stated_end,
    stated_tardiness,
    stated_times,
)
from bfsp.instance import (
    Instance,
    clock_of,
    plant_of,
    situation_of,
    underway_of,
    with_situation,
    with_underway,
)
from bfsp.model.dated import working_time
from bfsp.model.dates import clock_text, is_date, moment_of, read_date
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, tardiness_of
from bfsp.options.algorithms import whole_number
from bfsp.outputs.checking import instance_changes
from bfsp.outputs.exports.document import result_document
from bfsp.outputs.exports.replanned import stated_timetable
from bfsp.outputs.timetable import Timetable
from bfsp.planning import durations, keeping, matching, shifting
from bfsp.planning.news import News
from bfsp.planning.shifting import Now
from bfsp.result import Result, replay

Source = Result | str | os.PathLike[str]


class ReadPlan(NamedTuple):
    solution: Solution
    place: str
    """What errors and doubts call it."""
    times: StatedTimes | InputError | None
    """A line's. Broken ones matter only if they are needed."""

    @property
    def was_made_underway(self) -> bool:
        is_from_zero = isinstance(self.times, StatedTimes) and not self.times.now
        return is_made_underway(self.solution) and not is_from_zero


@dataclass(frozen=True, kw_only=True)
class Promises:
    """What the old plan promised, to which the new one is compared."""

    was_late: dict[int, bool]
    """For each of today's jobs of which it is known."""
    makespan: float | None
    ends_at: datetime | None


@dataclass(frozen=True, kw_only=True)
class OldPlan:
    instance: Instance
    """With `now`, it is the line as the old plan leaves it at that time."""
    match: matching.Match
    sequence: list[int]
    """Today's jobs that the old plan has, with those that have entered the line first."""
    fix_first: int
    objective: str | None
    doubts: list[Doubt]
    promises: Promises | None = None
    """None if only the sequence counts, as when the file lists just the jobs to be fixed."""
    operations: Operations | None = None
    """A plant's, if the file states them. A new job has no machines."""
    kept: list[int] = field(default_factory=list)
    delayed: list[int] = field(default_factory=list)
    is_assumed: bool = False
    """Whether it is taken to have been followed until now."""

    @property
    def start(self) -> list[int]:
        """With the new jobs last, but for those that have begun."""
        return [*dict.fromkeys(self.sequence + self.match.added)]


def read(source: Source, instance: Instance) -> ReadPlan:
    if isinstance(source, Result):
        solution, place = read_solution(_document_of(source), instance), "the old plan"
    else:
        solution, place = read_solution(os.fspath(source), instance), os.fspath(source)
    unit = solution.document.get("unit")
    try:
        if unit and instance.unit and unit != instance.unit:
            raise InputError(f"its times are in {quoted(str(unit))}, not {quoted(instance.unit)}")
        times = stated_times(solution)
    except InputError as error:
        return ReadPlan(solution, place, error)
    return ReadPlan(solution, place, times and restoring.on_ticks(instance, times))


def _document_of(result: Result) -> dict[str, Any]:
    """As it would be saved, but always with its times."""
    timetable = Timetable.of(result)
    document = result_document(result, timetable)
    if not document.keys() & {"timetable", "operations"}:
        document["timetable"] = stated_timetable(timetable)
    return document


def matched(
    instance: Instance, reading: ReadPlan, *, fix_first: int, objective: str | None, news: News
) -> OldPlan:
    """With only its sequence."""
    if underway_of(instance):
        instance = with_underway(instance, None, instance.scale)
    elif situation_of(instance):
        instance = with_situation(instance, None)
    solution, times = reading.solution, reading.times
    fix_first = whole_number("the number of fixed jobs", fix_first, 0, instance.jobs)
    if objective is None:
        objective = instance.objective or _own_objective(instance, solution)
    with blamed(reading.place):
        found = matching.match(
            instance, solution, times if isinstance(times, StatedTimes) else None
        )
        is_followed = news.progress is not None or (news.now is not None and solution.is_running)
        is_meant = is_followed or news.now is not None or fix_first > 0
        doubts = matching.doubts(
            instance,
            solution,
            found,
            fix_first,
            is_meant=is_meant,
            is_followed=is_followed and solution.is_saved,
        )
    return OldPlan(
        instance=instance,
        match=found,
        sequence=found.sequence,
        fix_first=sum(job is not None for job in found.jobs[:fix_first]),
        objective=objective,
        doubts=doubts + _other_line(instance, solution, found),
    )


def brought_up_to_date(
    old: OldPlan, reading: ReadPlan, *, now: object, fix_first: int, from_zero: bool
) -> OldPlan:
    """For a plant in which nothing has begun, or a line whose own engine plans it from `now`."""
    instance, found, doubts = old.instance, old.match, list[Doubt]()
    with under_keys("now"):
        moment = None if now is None else _now(instance, now, doubts)
    old = replace(old, doubts=doubts + old.doubts)
    with blamed(reading.place):
        is_plan = reading.solution.is_saved or fix_first < len(found.jobs) or not found.added
        if not from_zero and (is_plan or moment is not None):
            old = _on_plant(old, reading) if instance.is_plant else _on_line(old, reading, moment)
        elif instance.is_plant:
            old = replace(_on_plant(old, reading), promises=None)
    placed = [replace(one, question=f"{reading.place}: {one.question}") for one in old.doubts]
    return replace(old, doubts=placed)


def _own_objective(instance: Instance, solution: Solution) -> str | None:
    needs_dates = solution.objective in ("tardiness", "late_orders")
    return None if needs_dates and np.isnan(instance.due).all() else solution.objective


def _now(instance: Instance, now: object, doubts: list[Doubt]) -> Now:
    calendar = instance.calendar
    time = round(working_time(now, calendar, instance.unit, "now"), 9)
    if calendar is None or not is_date(now):
        return Now(time)
    moment = moment_of(read_date(now, "now"), end=False)
    if moment < calendar.start:
        moment = calendar.start
        question = f"now is before the calendar's start, and so is taken as {clock_text(moment)}"
        doubts.append(Doubt("early_now", question))
    # 06:40 is no decimal of an hour, but may be a whole number of ticks.
    tick = round(time * instance.scale) / instance.scale
    return Now(
        tick if abs(tick - time) * calendar.seconds_in(instance.unit) < 0.5 else time, moment
    )


def _other_line(instance: Instance, solution: Solution, found: matching.Match) -> list[Doubt]:
    """Where jobs have come or gone, it goes without saying that the instance has changed."""
    of_line = {"buffers", "stations"}
    is_same_line = not solution.fingerprint or (
        of_line & {*solution.features} == of_line & {*instance.features}
        and solution.buffers in ("", ",".join(map(str, instance.buffers)))
    )
    if (found.added or found.gone) and is_same_line:
        return []
    return [
        Doubt("changed_instance", f"{change.message}; its sequence is used by job name")
        for change in instance_changes(instance, solution)
    ]


def _on_plant(old: OldPlan, reading: ReadPlan) -> OldPlan:
    instance, solution, found = old.instance, reading.solution, old.match
    operations = None
    # Times that can't be used leave the sequence, as they do on a line.
    with suppress(InputError):
        operations = old_operations(solution, instance, jobs_named=found.jobs_named)
    was_late: dict[int, bool] = {}
    makespan, ends_at = solution.makespan, None
    if operations is not None:
        plant, is_placed = plant_of(instance), (operations.machine != NONE).any(axis=1)
        is_late = tardiness_of(plant, operations.leaves) > 0
        was_late = {job: bool(is_late[job]) for job in np.flatnonzero(is_placed).tolist()}
        if makespan is None and is_placed.any() and not found.gone:
            ticks = int(plant.measured(operations.leaves[is_placed].max()))
            makespan = ticks / instance.scale
    with suppress(InputError):
        ends_at = stated_end(solution) if instance.calendar else None
        was_late |= stated_lateness(solution, found)
    promises = Promises(was_late=was_late, makespan=makespan, ends_at=ends_at)
    return replace(old, operations=operations, promises=promises)


def stated_lateness(solution: Solution, found: matching.Match) -> dict[int, bool]:
    """By the due dates of then."""
    tardiness = stated_tardiness(solution) or {}
    pairs = zip(found.jobs_named(tardiness), tardiness.values(), strict=True)
    return {job: time > 0 for job, time in pairs if job is not None}


def _on_line(old: OldPlan, reading: ReadPlan, now: Now | None) -> OldPlan:
    instance, solution, found = old.instance, reading.solution, old.match
    stated, doubts = _line_times(instance, reading, found, is_needed=now is not None)
    shift, jobs = shifting.Shift(instance, stated), found.jobs_named(stated.names)
    made = None if stated.now is None else round(stated.now + shift.offset_at(stated.now), 9)
    if now is None and made is not None and made > 0:
        now = Now(made)
        question = f"it was made at {_when(instance, made)}, which is taken as now again"
        doubts.append(Doubt("same_now", question))
    if now is None:
        times = stated.moved(shift.offset_at(0))
    else:
        # Where the calendar has moved, times are only right to the second.
        slack = 1 / instance.calendar.seconds_in(instance.unit) if instance.calendar else 0
        times, remarks = shift.times_at(now)
        if times.now is not None and now.time < times.now - slack:
            raise InputError(
                f"it was made at {_when(instance, times.now)}, so now can't be earlier; start "
                "from the plan before it"
            )
        time = max(now.time, times.now or 0)
        restoring.check_machines(instance, times)
        doubts += remarks + _shrunk_orders(found, times, time)
        instance, room, remarks = shifting.with_room(instance, times, jobs, time)
        rules_from = times.rules_from + room if stated.rules_from else 0
        times = restoring.on_ticks(instance, replace(times.moved(room), rules_from=rules_from))
        time += room
        work, rates = durations.work_of(instance, stated, times, jobs, time)
        kept = keeping.keep(instance, times, work, jobs, time)
        doubts += remarks + rates + kept.doubts
        entered = set(kept.jobs)
        old = replace(
            old,
            instance=kept.instance,
            sequence=kept.jobs + [job for job in old.sequence if job not in entered],
            fix_first=len(entered.union(old.sequence[: old.fix_first])),
            kept=kept.jobs,
            delayed=kept.delayed,
            is_assumed=made is None or now.time > made,
        )

    makespan: float | None = round(float(times.departure.max()), 9)
    if times.is_estimated and (found.gone or solution.makespan is not None):
        makespan = solution.makespan
    due, tardiness = instance.due, times.tardiness
    was_late = {
        job: bool(times.departure[at, -1] > due[job] if tardiness is None else tardiness[at] > 0)
        for at, job in enumerate(jobs)
        if job is not None
    }
    ends_at = times.ends_at if instance.calendar else None
    promises = Promises(was_late=was_late, makespan=makespan, ends_at=ends_at)
    return replace(old, promises=promises, doubts=old.doubts + doubts)


def _line_times(
    instance: Instance, reading: ReadPlan, found: matching.Match, *, is_needed: bool
) -> tuple[StatedTimes, list[Doubt]]:
    """As the plan states them, or else as its sequence gives them."""
    solution, is_needed = reading.solution, is_needed or is_made_underway(reading.solution)
    if isinstance(reading.times, StatedTimes):
        return reading.times, []
    if reading.times is not None and is_needed:
        raise reading.times
    line, doubts = instance, []
    if solution.fingerprint != instance.fingerprint:
        if _was_plain(instance, solution, found):
            line = Instance(instance.times)
        elif is_needed:
            without = f", without the {counted(len(found.gone), 'job')} gone" if found.gone else ""
            question = (
                f"it states no times, so they were worked out again from today's orders{without}; "
                "a plan that is saved as CSV or xlsx carries its times"
            )
            doubts.append(Doubt("no_times", question))
    sequence = found.sequence
    operations = replay(line, sequence + found.added)
    return StatedTimes(
        names=[name for name, job in zip(found.names, found.jobs, strict=True) if job is not None],
        machines=list(instance.machine_names),
        families=[None] * len(sequence),
        is_estimated=True,
        **{name: getattr(operations, name)[sequence] / line.scale for name in TIMES},
    ), doubts


def _was_plain(instance: Instance, solution: Solution, found: matching.Match) -> bool:
    """Whether the old line had its jobs' times of today, and nothing else."""
    if found.gone or solution.features or not (solution.fingerprint and found.sequence):
        return False
    return solution.fingerprint == Instance(instance.times[sorted(found.sequence)]).fingerprint


def _shrunk_orders(found: matching.Match, times: StatedTimes, now: float) -> list[Doubt]:
    """A planner may have lowered a quantity to what is left, which can't be told from a cut."""
    done = {
        name for name, end in zip(times.names, times.departure[:, -1], strict=True) if end <= now
    }
    orders = [quoted(order_name(old[0])) for old in found.fewer if done.intersection(old)]
    question = (
        f"the lower quantity is taken to include the pieces that are finished, for "
        f"{listed(orders)}; if more than one order had that name, give each a name of its own"
    )
    return [Doubt("lower_quantity", question)] if orders else []


def _when(instance: Instance, moment: float) -> str:
    if clock := clock_of(instance):
        return clock_text(clock.start(round(moment * instance.scale)))
    return amount_text(moment, instance.unit)
