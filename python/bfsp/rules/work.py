"""The rules about one operation: when it may start, how long it takes and when it leaves."""

import numpy as np

from bfsp.model.line import Integers
from bfsp.model.plant import Machine, Plant
from bfsp.rules.violation import Violation
from bfsp.rules.visits import Mask, Visits, previous


def open_time(plant: Plant, visits: Visits) -> list[Violation]:
    """Work starts while its machine is open, and meets closed time only as its kind allows."""
    if _is_always_open(plant):
        return []
    start, ticks = visits.start, visits.ticks
    is_closed, meets_down = np.zeros((2, len(start)), bool)
    unbroken, down = ticks.copy(), np.zeros((len(start), 2), np.int64)
    for index, part in visits.by_machine():
        machine, begin, end = plant.machines[index], start[part], start[part] + ticks[part]
        is_closed[part] = ~_is_open(machine, begin)
        if machine.work == "uninterrupted":
            unbroken[part] = open_between(machine, begin, end)
        elif machine.work == "unattended" and machine.down is not None and len(machine.down):
            following = np.searchsorted(machine.down[:, 1], begin, "right")
            down[part] = machine.down.take(following, axis=0, mode="clip")
            meets_down[part] = (following < len(machine.down)) & (down[part, 0] < end)
    # A job that only passes through needs no open time.
    is_work = ticks > 0
    is_begun = is_work & ~is_closed
    is_cut = is_begun & (unbroken < ticks)
    return [
        *visits.violations("closed", is_work & is_closed, start),
        *visits.violations("interrupted", is_cut, start, found=unbroken, limit=ticks),
        *visits.violations(
            "down", is_begun & meets_down, start, found=down[:, 0], limit=down[:, 1]
        ),
    ]


def duration(plant: Plant, visits: Visits) -> list[Violation]:
    """An operation finishes when its work is done. Only resumable work pauses."""
    start, finish, ticks = visits.start, visits.finish, visits.ticks
    given, found = finish - start, []
    if not _is_always_open(plant):
        ends_closed = np.zeros(len(start), bool)
        for index, part in visits.by_machine():
            machine = plant.machines[index]
            may_pause = (ticks[part] > 0) & (machine.work != "unattended")
            if machine.work == "uninterrupted":
                # That it meets closed time is one fault, whichever way its finish was worked out.
                may_pause &= given[part] != ticks[part]
            worked = open_between(machine, start[part], finish[part])
            given[part] = np.where(may_pause, worked, given[part])
            ends_closed[part] = may_pause & ~_is_open(machine, finish[part] - 1)
        is_late = ends_closed & (given == ticks)
        found = visits.violations("late_finish", is_late, start, found=finish)
    return found + visits.violations("duration", given != ticks, start, found=given, limit=ticks)


def departure(plant: Plant, visits: Visits) -> list[Violation]:
    """A job leaves when it is finished or later, and its last machine as soon as it can."""
    finish, leaves = visits.finish, visits.departure
    is_held = visits.is_last & (leaves > finish)
    found = visits.violations(
        "early_departure", leaves < finish, leaves, found=leaves, limit=finish
    )
    if not np.count_nonzero(is_held):
        return found
    if plant.underway:
        # A kept job stays as long as it was planned to, even if its time has become shorter.
        is_held &= ~np.isin(visits.job, plant.underway.jobs)
    has_stations = np.array([machine.stations > 1 for machine in plant.machines])[visits.machine]
    may_queue = has_stations | (visits.is_fact & (not plant.overtaking))
    free = np.where(may_queue & visits.follows, np.maximum(finish, previous(leaves)), finish)
    if plant.facts:
        free = np.maximum(free, plant.facts.now)
    is_held &= leaves > free
    return found + visits.violations("late_departure", is_held, leaves, found=leaves, limit=free)


def open_between(machine: Machine, begin: Integers, end: Integers) -> Integers:
    if machine.open_time is None:
        return end - begin
    return machine.open_time.worked(end) - machine.open_time.worked(begin)


def _is_open(machine: Machine, moments: Integers) -> Mask:
    return open_between(machine, moments, moments + 1) > 0


def _is_always_open(plant: Plant) -> bool:
    return not any(machine.open_time for machine in plant.machines)
