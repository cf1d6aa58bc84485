"""When each order ships, and how late. An order of several pieces ships with its last one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from bfsp.instance import Instance, clock_of, dates_of, line_of, plant_of
from bfsp.model.dates import moment_of
from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations, tardiness_of
from bfsp.model.plant import Plant
from bfsp.model.recurrence import Rules

_PIECE_NUMBERS = re.compile(r"( \(\d+\))+$")


class Delivery(NamedTuple):
    """Plain numbers are ticks, by the plant's measure."""

    name: str
    family: str
    jobs: tuple[int, ...]
    """Its pieces, as they leave the plant."""
    job: int
    """The piece whose due date counts."""
    position: int
    """That of its last piece, from 0."""
    ships: int
    due: int | None
    tardiness: int
    is_late_alone: bool
    """It is late, and would be with no other order in the plant; after `now`, if it went next."""
    has_shipped: bool
    """By `now`."""
    ships_at: datetime | None
    due_at: date | None
    """As it was given: even before the calendar's start, and a day if it had no time."""
    deadline: int | None
    deadline_at: date | None
    misses_deadline: bool
    zone: str | None

    @property
    def seconds_late(self) -> int:
        """By the clock, which goes on through nights and weekends. 0 without a calendar."""
        if not (self.tardiness and self.ships_at and self.due_at):
            return 0
        due_at = moment_of(self.due_at, end=True)
        return max(0, int(seconds_between(due_at, self.ships_at, self.zone)))

    @property
    def status(self) -> str:
        if self.misses_deadline:
            return "misses its deadline"
        if self.tardiness:
            return "late even alone" if self.is_late_alone else "late"
        return "" if self.due is None and self.deadline is None else "on time"


def seconds_between(first: datetime, last: datetime, zone: str | None) -> float:
    """The time that truly passes between two local times, even if the clocks change."""
    seconds = (last - first).total_seconds()
    if zone is None:
        return seconds
    from zoneinfo import ZoneInfo

    before, after = (ZoneInfo(zone).utcoffset(one) or timedelta() for one in (first, last))
    return seconds - (after - before).total_seconds()


def order_names(instance: Instance) -> list[str]:
    """For each job, the name of the order that it is a piece of."""
    pieces = defaultdict(list)
    for order, name in zip(instance.orders, instance.job_names, strict=True):
        pieces[order].append(name)
    names = {order: _shared_name(own) for order, own in pieces.items()}
    return [names[order] for order in instance.orders]


def _shared_name(pieces: Sequence[str]) -> str:
    stems = {name.rpartition(" (")[0] for name in pieces if _PIECE_NUMBERS.search(name)}
    if len(pieces) > 1 and len(stems) > 1:
        # Two orders had one name, so their pieces were numbered twice.
        stems = {_PIECE_NUMBERS.sub("", name) for name in pieces}
    return stems.pop() if len(pieces) > 1 and len(stems) == 1 else pieces[0]


def deliveries_of(instance: Instance, operations: Operations) -> list[Delivery]:
    """As they ship."""
    plant, clock, leaves = plant_of(instance), clock_of(instance), operations.leaves
    pieces = defaultdict(list)
    shipped = operations.sequence[np.argsort(leaves[operations.sequence], kind="stable")].tolist()
    for job in shipped:
        pieces[instance.orders[job]].append(job)
    names, families = order_names(instance), instance.families.tolist()
    moments = clock.ends(leaves).tolist() if clock else [None] * instance.jobs
    ships, due, deadline = (plant.measured(t).tolist() for t in (leaves, plant.due, plant.deadline))
    due_dates, deadline_dates = dates_of(instance, "due"), dates_of(instance, "deadline")
    tardiness, position = tardiness_of(plant, leaves).tolist(), operations.position.tolist()
    overrun = np.where(plant.deadline == NONE, -np.inf, leaves - plant.deadline).tolist()
    is_late_alone = (
        _late_alone_in_plant(plant) if instance.is_plant else _late_alone_on_line(instance)
    )
    begun = plant.underway or plant.facts

    found = []
    for last in shipped:
        if (jobs := pieces[instance.orders[last]])[-1] != last:
            continue
        # A document may give the pieces different dates. Then the one that is latest counts.
        job = max(reversed(jobs), key=tardiness.__getitem__)
        tightest = max(jobs, key=overrun.__getitem__)
        found.append(
            Delivery(
                name=names[job],
                family=instance.family_names[families[job]],
                jobs=tuple(jobs),
                job=job,
                position=position[last],
                ships=ships[last],
                due=None if due[job] == NONE else due[job],
                tardiness=tardiness[job],
                is_late_alone=tardiness[job] > 0 and is_late_alone(jobs),
                has_shipped=begun is not None and bool(leaves[last] <= begun.now),
                ships_at=moments[last],
                due_at=due_dates[job],
                deadline=None if deadline[tightest] == NONE else deadline[tightest],
                deadline_at=deadline_dates[tightest],
                misses_deadline=overrun[tightest] > 0,
                zone=clock.calendar.zone if clock else None,
            )
        )
    return found


def _late_alone_on_line(instance: Instance) -> Callable[[list[int]], bool]:
    line = line_of(instance)
    rules = Rules(line)
    # An order that has entered may have been held up by those before it.
    kept = set(line.underway.jobs if line.underway else ())
    empty_line = Rules(replace(line, underway=None)) if kept else rules

    def is_late(jobs: list[int]) -> bool:
        rows = (empty_line if jobs[0] in kept else rules).events(jobs).leaves
        return any(NONE != rules.due[job] < row[-1] for job, row in zip(jobs, rows, strict=True))

    return is_late


def _late_alone_in_plant(plant: Plant) -> Callable[[list[int]], bool]:
    ready, facts = plant.release, plant.facts
    if facts is not None:
        # An order that has entered may have been held up by those before it.
        has_entered = np.isin(plant.orders, plant.orders[facts.begun > 0])
        ready = np.where(has_entered, ready, np.maximum(ready, facts.now))
    is_late = (tardiness_of(plant, _soonest_ends(plant, ready)) > 0).tolist()
    return lambda jobs: any(is_late[job] for job in jobs)


def _soonest_ends(plant: Plant, ready: Integers) -> Integers:
    """No plan lets a job leave sooner: it has the quickest machines, and needs no changeover."""
    ends = ready
    for stage in range(plant.stages):
        soonest = np.full(plant.jobs, NONE)
        for index in np.flatnonzero(plant.stage_of == stage):
            machine, ticks = plant.machines[index], plant.ticks[:, index]
            work = np.maximum(ticks, 0)
            done = ready + work
            if hours := machine.open_time:
                worked = hours.worked(ready)
                runs_on = machine.work == "unattended"
                done = hours.resumes(worked) + work if runs_on else hours.reaches(worked + work)
                done = np.where(work > 0, done, ready)
            is_sooner = (ticks != NONE) & ((soonest == NONE) | (done < soonest))
            soonest = np.where(is_sooner, done, soonest)
        wait = 0 if plant.min_wait is None else np.maximum(0, plant.min_wait[:, stage])
        ready = np.where(soonest == NONE, ready, soonest + wait)
        ends = np.where(soonest == NONE, ends, soonest)
    return ends


def late_ones(deliveries: Iterable[Delivery]) -> list[Delivery]:
    """The worst first."""
    late = (one for one in deliveries if one.tardiness)
    return sorted(late, key=lambda one: (-one.seconds_late, -one.tardiness))
