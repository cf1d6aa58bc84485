"""How late each job may end. A bound holds only if some optimal plan ends within these limits."""

from typing import NamedTuple

import numpy as np

from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.open_time import OpenTime
from bfsp.model.plant import Plant

# Weeks of shifts times operations, beyond which the model would be too slow to be of use.
_MOST_WEEKS_OF_OPERATIONS = 20_000


class Horizon(NamedTuple):
    latest: Integers
    """For each job."""
    is_safe: bool
    """If not, the model may find plans, but it proves nothing."""


def horizon_of(plant: Plant, objective: Objective, value: int | None, leaves: Integers) -> Horizon:
    """`value` is that of a plan without breaches, whose jobs leave at `leaves`."""
    room = _room_for_each_job(plant)
    calendars = [machine.open_time for machine in plant.machines if machine.open_time]
    dates = [int(plant.release.max()), *(pin.start for pin in plant.pins)]
    if facts := plant.facts:
        dates += [int(facts.ready.max()), int(facts.finish.max())]
    regular = max([*dates, *(hours.regular_from for hours in calendars)])
    limits = [
        min((limit for limit in pair if limit != NONE), default=NONE)
        for pair in zip(
            _worth_limits(plant, objective, value), plant.deadline.tolist(), strict=True
        )
    ]
    # A job that costs nothing more can be put off, but never needs to be by more than its room.
    settled = max(regular, *limits)
    if objective == "late_orders":
        settled = max(settled, int(_latest_at(plant, plant.measured(plant.due)).max()))
    free = settled + sum(own for own, limit in zip(room, limits, strict=True) if limit == NONE)
    latest = [min(regular + sum(room), free if limit == NONE else limit) for limit in limits]
    week = max((hours.week for hours in calendars if hours.has_shifts), default=0)
    weeks = max(1, _MOST_WEEKS_OF_OPERATIONS // (plant.jobs * plant.stages))
    affordable = int(leaves.max()) + (weeks * week if week else 100 * sum(room))
    latest_allowed = np.array([min(limit, affordable) for limit in latest])
    if value is not None:
        latest_allowed = np.maximum(latest_allowed, leaves)
    return Horizon(latest_allowed, max(latest) <= affordable)


def _worth_limits(plant: Plant, objective: Objective, value: int | None) -> list[int]:
    """A job that ends later costs more than the whole plan that is known. `NONE` is no limit."""
    if value is None or objective == "late_orders":
        return [NONE] * plant.jobs
    if objective == "makespan":
        return [int(_latest_at(plant, np.array(value)))] * plant.jobs
    since = plant.measured(plant.release if objective == "flowtime" else plant.due)
    limits = _latest_at(plant, since + value // np.maximum(1, plant.weights))
    return list(np.where((since == NONE) | (plant.weights == 0), NONE, limits).tolist())


def _latest_at(plant: Plant, measured: Integers) -> Integers:
    return measured if plant.measure is None else plant.measure.resumes(np.maximum(0, measured))


def _room_for_each_job(plant: Plant) -> list[int]:
    """How much of a plan's length each job can account for, once only the weekly shifts repeat.

    Where nothing is worked on, changed over or resting for a whole week, all that follows can be
    moved a week earlier, which breaks no rule and costs no more.
    """
    spans = np.zeros((plant.jobs, plant.stages), dtype=object)
    for index, machine in enumerate(plant.machines):
        changeover = max((int(table.max()) for table in machine.changeovers or ()), default=0)
        work = np.maximum(0, plant.ticks[:, index]).astype(object) + max(0, changeover)
        own = spans[:, machine.stage]
        own[:] = np.maximum(own, _on_the_clock(work, machine.open_time))
    if plant.min_wait is not None:
        spans += plant.min_wait
    return [int(total) for total in spans.sum(axis=1)]


def _on_the_clock(work: Integers, hours: OpenTime | None) -> Integers:
    if hours is None or not hours.has_shifts:
        return work
    # Whole weeks for the changeover and for the work, and less than one of idling.
    return np.asarray((work // hours.shifts.total + 3) * hours.week)
