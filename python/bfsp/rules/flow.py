"""The rules about a job's way through the plant: into it, between its stages, and out."""

import numpy as np

from bfsp.model.line import NONE, UNLIMITED
from bfsp.model.plant import Plant
from bfsp.model.underway import Underway
from bfsp.rules.violation import Violation
from bfsp.rules.visits import Visits, first_of_each


def release(plant: Plant, visits: Visits) -> list[Violation]:
    """A job starts at or after its release."""
    limit = plant.release[visits.job]
    found = visits.violations("release", visits.start < limit, visits.start, limit=limit)
    return found and first_of_each(found)


def past(underway: Underway, visits: Visits) -> list[Violation]:
    """Only the jobs that had entered the line start before now."""
    is_broken = (visits.start < underway.now) & ~np.isin(visits.job, underway.jobs)
    return first_of_each(visits.violations("past", is_broken, visits.start, limit=underway.now))


def route(plant: Plant, visits: Visits) -> list[Violation]:
    """A job leaves one stage before it starts at the next."""
    is_broken = (visits.next_start < visits.departure) & ~visits.is_last
    return visits.violations("route", is_broken, visits.next_start, limit=visits.departure)


def buffers(plant: Plant, visits: Visits) -> list[Violation]:
    """From its departure to its next start, a job takes a place behind the stage that it left."""
    waiting = ((visits.next_start > visits.departure) & ~visits.is_last).nonzero()[0]
    if not len(waiting):
        return []
    places = np.append(plant.buffers, 0)[visits.stage]
    waiting = waiting[places[waiting] < UNLIMITED]
    buffer = visits.stage[waiting] * plant.lines + plant.line_of[visits.machine[waiting]]
    turn = np.lexsort((visits.departure[waiting], ~visits.has_left[waiting], buffer))
    is_broken = np.zeros(len(places), bool)
    for stays in np.split(waiting[turn], np.flatnonzero(np.diff(buffer[turn])) + 1):
        gone = np.searchsorted(np.sort(visits.next_start[stays]), visits.departure[stays], "right")
        is_broken[stays] = np.arange(len(stays)) - gone >= places[stays]
    return visits.violations(
        "buffer", is_broken, visits.departure, found=visits.next_start, limit=places
    )


def waits(plant: Plant, visits: Visits) -> list[Violation]:
    """From a job's finish to its next start, the clock runs from `min_wait` to `max_wait`."""
    if plant.min_wait is None and plant.max_wait is None:
        return []
    wait, found = visits.next_start - visits.finish, []
    if plant.min_wait is not None:
        least = plant.min_wait[visits.job, visits.stage]
        is_short = (wait < least) & (least > 0) & ~visits.is_last
        found += visits.violations("min_wait", is_short, visits.next_start, found=wait, limit=least)
    if plant.max_wait is not None:
        most = plant.max_wait[visits.job, visits.stage]
        is_long = (wait > most) & (most != NONE) & ~visits.is_last
        found += visits.violations("max_wait", is_long, visits.next_start, found=wait, limit=most)
    return found


def deadline(plant: Plant, visits: Visits) -> list[Violation]:
    """A job leaves the plant by its deadline."""
    if not np.count_nonzero(plant.deadline != NONE):
        return []
    limit = plant.deadline[visits.job]
    is_late = visits.is_last & (visits.departure > limit) & (limit != NONE)
    return visits.violations("deadline", is_late, visits.departure, limit=limit)
