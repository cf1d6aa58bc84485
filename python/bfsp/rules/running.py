"""The rules of a running plant: facts stay as they are, and pins and the freeze hold."""

from collections.abc import Iterator

import numpy as np

from bfsp.model.line import NONE
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.model.running import Facts
from bfsp.rules.violation import Rule, Violation
from bfsp.rules.visits import Visits, first_of_each

_OF_LEAVING = ("buffer", "early_departure", "late_departure")
_OF_GOING_ON = ("route", "min_wait", "max_wait")


def facts_kept(facts: Facts, operations: Operations, visits: Visits) -> list[Violation]:
    """What has begun keeps its machine and its times, and all else comes from now on."""
    is_moved = (operations.machine != facts.machine) | (operations.start != facts.start)
    is_moved |= operations.finish != facts.finish
    is_held = facts.departure == NONE
    is_moved |= np.where(
        is_held, operations.departure < facts.now, operations.departure != facts.departure
    )
    ends = np.where(is_held, np.maximum(facts.finish, facts.now), facts.departure)
    columns = (facts.machine, facts.start, facts.finish, ends)
    moved = [
        Violation("fact", (job,), machine, stage, *times)
        for job, stage in np.argwhere(is_moved & facts.is_fact).tolist()
        for machine, *times in [[column.item(job, stage) for column in columns]]
    ]
    is_early = (visits.start < facts.now) & ~visits.is_fact
    return moved + first_of_each(visits.violations("past", is_early, visits.start, limit=facts.now))


def from_now(plant: Plant, facts: Facts, found: list[Violation]) -> Iterator[Violation]:
    """Facts break no rule but a deadline. What they may force on the rest has a name of its own."""
    has_begun = {*plant.orders[facts.begun > 0].tolist()}
    for one in found:
        job, stage = one.jobs[0], one.stage
        if one.rule in _OF_LEAVING:
            is_past = facts.departure[job, stage] != NONE
        elif one.rule in _OF_GOING_ON:
            is_past = facts.is_fact[job, stage + 1 :].any()
        else:
            is_past = one.rule not in ("deadline", "sequence") and facts.is_fact[job, stage]
        if is_past:
            continue
        if one.rule == "max_wait" and facts.begun[job]:
            yield one._replace(rule="begun_wait")
        elif one.rule == "together" and plant.orders[job] in has_begun:
            yield one._replace(rule="begun_together")
        else:
            yield one


def pins(plant: Plant, operations: Operations, visits: Visits) -> Iterator[Violation]:
    """A pinned operation is on its machine, starts at its time, and before the other job."""
    for job, stage, wanted, at, before in plant.pins:
        machine, start = operations.machine.item(job, stage), operations.start.item(job, stage)
        faults: list[tuple[Rule, tuple[int, ...], int]] = []
        if wanted not in (NONE, machine):
            faults.append(("pin_machine", (job,), wanted))
        if at not in (NONE, start):
            faults.append(("pin_start", (job,), at))
        if before != NONE:
            other = operations.start.item(before, stage)
            is_first = start < other
            # Jobs that take no time may start at once, in turn.
            if start == other and operations.machine[before, stage] == machine:
                is_first = visits.position[job] < visits.position[before]
            faults += [] if is_first else [("pin_before", (job, before), other)]
        for rule, jobs, limit in faults:
            yield Violation(rule, jobs, machine, stage, start, limit=limit)


def freeze(plant: Plant, operations: Operations, visits: Visits) -> Iterator[Violation]:
    """Frozen jobs come next on their machine, in turn. Only begun or pinned ones may go between."""
    free = {pin.job for pin in plant.pins}
    free |= {*np.flatnonzero(plant.facts.begun).tolist()} if plant.facts else set()
    for index, frozen in enumerate(plant.frozen):
        stage = plant.machines[index].stage
        waiting = [job for job in frozen if operations.machine[job, stage] == index]
        for job in (job for job in frozen if job not in waiting):
            machine, start = operations.machine.item(job, stage), operations.start.item(job, stage)
            yield Violation("freeze_machine", (job,), machine, stage, start, limit=index)
        own = (visits.machine == index) & ~visits.is_fact
        for job, start in zip(visits.job[own].tolist(), visits.start[own].tolist(), strict=True):
            if waiting and job != waiting[0] and (job in frozen or job not in free):
                yield Violation("freeze_turn", (job, waiting[0]), index, stage, start)
            if job in waiting:
                waiting.remove(job)
