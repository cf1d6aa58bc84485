"""The rules about the jobs that follow each other on a machine."""

import numpy as np

from bfsp.model.line import NONE, Integers
from bfsp.model.plant import NEVER, Plant
from bfsp.model.underway import Underway
from bfsp.rules.violation import Violation
from bfsp.rules.visits import Visits, first_of_each, previous
from bfsp.rules.work import open_between


def sequence(plant: Plant, visits: Visits) -> list[Violation]:
    """Without overtaking, jobs enter and leave every machine in the turn in which they began."""
    if plant.overtaking or visits.keeps_sequence:
        return []
    position, before = visits.position[visits.job], previous(visits.job)
    is_passed = visits.follows & (position < previous(position)) & ~visits.is_fact
    leaves_first = visits.follows & ~is_passed & (visits.departure < previous(visits.departure))
    leaves_first &= ~visits.has_left
    passed = visits.violations("sequence", is_passed, previous(visits.start), other=before)
    return first_of_each(
        [one._replace(jobs=one.jobs[::-1]) for one in passed]
        + visits.violations("sequence", leaves_first, visits.departure, other=before)
    )


def room(plant: Plant, visits: Visits) -> list[Violation]:
    """A machine holds one job from its start to its departure, or as many as it has stations."""
    start, departure = visits.start, visits.departure
    if not np.count_nonzero(visits.follows[1:] & (start[1:] < departure[:-1])):
        return []
    holder, is_broken = np.arange(len(start)), np.zeros(len(start), bool)
    for index, part in visits.by_machine():
        stations = plant.machines[index].stations
        later = slice(min(part.start + stations, part.stop), part.stop)
        count = later.stop - later.start
        if stations == 1:
            # One long stay may overlap several later ones.
            is_latest = departure[part] == np.maximum.accumulate(departure[part])
            holder[later] = np.maximum.accumulate(np.where(is_latest, holder[part], 0))[:count]
        else:
            holder[later] = part.start + np.argsort(departure[part], kind="stable")[:count]
        is_broken[later] = start[later] < departure[holder[later]]
    is_broken &= holder != np.arange(len(start))
    return visits.violations(
        "room", is_broken, start, limit=departure[holder], other=visits.job[holder]
    )


def changeovers(plant: Plant, visits: Visits) -> list[Violation]:
    """Between two jobs, a machine has the open time to change over, and the pair is allowed.

    A job that passes through leaves the machine set up as it was, but holds the changeover up.
    """
    if plant.underway is None and not any(machine.changeovers for machine in plant.machines):
        return []
    vacated = np.where(visits.follows, previous(visits.departure), 0)
    if facts := plant.facts:
        # Facts may overlap, so the last to begin need not be the last to leave.
        held = facts.ready.copy()
        np.maximum.at(held, visits.machine[visits.is_fact], visits.departure[visits.is_fact])
        vacated = np.maximum(vacated, held[visits.machine])
    needed, given = np.zeros((2, len(vacated)), np.int64)
    before = np.full(len(vacated), NONE)
    for index, part in visits.by_machine():
        machine = plant.machines[index]
        at = part.start + np.flatnonzero(visits.ticks[part] * ~visits.is_fact[part])
        jobs, free = visits.job[at], vacated[at]
        families = plant.families[jobs]
        first = facts.set_up_for[index] if facts else machine.set_up_for
        times = plant.changeovers(index, np.append(first, families)[:-1], families)
        if plant.underway:
            times, free = _from_now(plant, plant.underway, index, jobs, times, free)
        if times.any():
            needed[at], before[at[1:]] = times, jobs[:-1]
            given[at] = np.maximum(0, open_between(machine, free, visits.start[at]))
    if facts:
        # A changeover that has begun is carried out, whichever job comes next.
        is_early = (visits.start < (ready := facts.ready[visits.machine])) & ~visits.is_fact
        is_early &= (visits.start >= facts.now) & (needed == 0)
        needed = np.where(is_early, ready - facts.now, needed)
        given = np.where(is_early, visits.start - facts.now, given)
    return visits.violations("never", needed == NEVER, visits.start, other=before) + (
        visits.violations(
            "changeover", given < needed, visits.start, found=given, limit=needed, other=before
        )
    )


def _from_now(
    plant: Plant, underway: Underway, machine: int, jobs: Integers, times: Integers, free: Integers
) -> tuple[Integers, Integers]:
    """What each changeover still takes, and from when. One that has begun keeps its end."""
    now, kept = underway.now, list(underway.jobs)
    begins, ends = np.full((2, plant.jobs), now)
    begins[kept] = underway.changeover_start[:, machine]
    ends[kept] = underway.changeover_finish[:, machine]
    has_begun = begins[jobs] < now
    times = np.where(has_begun, np.maximum(0, ends[jobs] - now), times)
    free = np.where(has_begun, now, np.maximum(free, now))
    if underway.next_changeovers is not None and not has_begun.all():
        first = has_begun.argmin()
        times[first] = underway.next_changeovers[machine, plant.families[jobs[first]]]
        free[first] = max(free[first], underway.pending[machine, 1])
    return times, free


def together(plant: Plant, visits: Visits) -> list[Violation]:
    """No other order comes between two pieces of an order on any machine."""
    if not plant.together:
        return []
    order = plant.orders[visits.job]
    runs = np.flatnonzero(~visits.follows | (order != previous(order)))
    _, firsts = np.unique(visits.machine[runs] * plant.jobs + order[runs], return_index=True)
    is_broken = np.zeros(len(order), bool)
    is_broken[np.delete(runs, firsts)] = True
    return visits.violations("together", is_broken, visits.start, other=previous(visits.job))
