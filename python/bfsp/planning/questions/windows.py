"""A stretch of a plan as a small plant of its own.

Where many orders have no slack, a search of the whole plant loses the plan that spares them and
never finds another. A few dozen jobs can be planned afresh in milliseconds.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from bfsp.engines.rest import no_facts
from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.model.running import Facts
from bfsp.model.standing import between

_Tables = TypeVar("_Tables", Plant, Facts, Operations)
_TIMES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
_FACTS_BY_JOB = ("begun", "machine", "start", "finish", "departure", "ranks")
_PLANT_BY_JOB = (
    "ticks",
    "min_wait",
    "max_wait",
    "families",
    "release",
    "due",
    "deadline",
    "weights",
)


def busiest_stage(plant: Plant, plan: Operations) -> int:
    work, room, end = np.zeros(plant.stages), np.ones(plant.stages), int(plan.leaves.max())
    for index, machine in enumerate(plant.machines):
        jobs = plan.jobs_on(index, machine.stage)
        changeovers = plant.changeovers(index, plant.families[jobs[:-1]], plant.families[jobs[1:]])
        work[machine.stage] += plant.ticks[jobs, index].sum() + changeovers.sum()
        room[machine.stage] += machine.stations * between(machine.open_time, 0, end)
    return int((work / room).argmax())


def turn_at(plant: Plant, plan: Operations, stage: int) -> Integers:
    """With overtaking, the turn at the busiest stage says more of a plan than that of entry."""
    if not plant.overtaking:
        return plan.sequence
    return plan.sequence[np.argsort(plan.start[plan.sequence, stage], kind="stable")]


@dataclass(frozen=True, eq=False)
class Window:
    """The plan holds until `now`, and the jobs that come after the window are left out."""

    plan: Operations
    now: int
    has: NDArray[np.bool_]
    """By job: whether it is in the window, or before it."""

    @classmethod
    def over(cls, plant: Plant, plan: Operations, ahead: Iterable[int], own: Integers) -> "Window":
        now = int(plan.enters[own].min())
        has = plan.enters < now
        has[[*ahead, *own, *(job for jobs in plant.frozen for job in jobs)]] = True
        if plant.facts:
            has |= plant.facts.begun > 0
        return cls(plan, now, np.isin(plant.orders, plant.orders[has]) if plant.together else has)

    def own(self, turn: Integers) -> Integers:
        """The same turn, in the small plant's numbers."""
        return np.asarray((np.cumsum(self.has) - 1)[turn[self.has[turn]]])

    def own_plan(self) -> Operations:
        plan = self._rows(self.plan, [field.name for field in fields(Operations)])
        return replace(plan, sequence=self.own(self.plan.sequence))

    def own_plant(self, plant: Plant) -> Plant:
        facts, number = self._facts(plant), [*(np.cumsum(self.has) - 1).tolist(), NONE]
        is_open = np.repeat(self.has[:, None], plant.stages, axis=1)
        if facts:
            is_open &= ~facts.is_fact
        return replace(
            self._rows(plant, _PLANT_BY_JOB),
            orders=np.unique(plant.orders[self.has], return_inverse=True)[1],
            facts=facts and self._rows(facts, _FACTS_BY_JOB),
            pins=tuple(
                pin._replace(job=number[pin.job], before=number[pin.before])
                for pin in plant.pins
                if is_open[pin.job, pin.stage] and (pin.before == NONE or self.has[pin.before])
            ),
            frozen=tuple(
                tuple(number[job] for job in jobs if is_open[job, machine.stage])
                for jobs, machine in zip(plant.frozen, plant.machines, strict=False)
            ),
        )

    def outline(self, found: Operations, rest: Operations) -> Operations:
        """A plan of the window, and far behind it the other jobs as another plan has them."""
        tables = {"machine": rest.machine.copy()}
        tables |= {name: getattr(rest, name) + found.leaves.max() + 1 for name in _TIMES}
        for name, table in tables.items():
            table[self.has] = getattr(found, name)
        later = rest.sequence[~self.has[rest.sequence]]
        sequence = np.append(np.flatnonzero(self.has)[found.sequence], later)
        return replace(rest, sequence=sequence, **tables)

    def _rows(self, whole: _Tables, names: Iterable[str]) -> _Tables:
        tables = ((name, getattr(whole, name)) for name in names)
        return replace(whole, **{name: one[self.has] for name, one in tables if one is not None})

    def _facts(self, plant: Plant) -> Facts | None:
        known, plan, now = plant.facts or no_facts(plant), self.plan, self.now
        if now <= known.now:
            return plant.facts
        is_fact = known.is_fact | ((plan.machine != NONE) & (plan.start < now))
        stages = np.arange(1, plant.stages + 1)
        begun = np.maximum(known.begun, (is_fact * stages).max(axis=1))
        begun[begun >= (plant.has_work * stages).max(axis=1)] = plant.stages
        set_up_for, ready = known.set_up_for.copy(), np.maximum(known.ready, now)
        for index, machine in enumerate(plant.machines):
            jobs = plan.jobs_on(index, stage := machine.stage)
            jobs = jobs[~known.is_fact[jobs, stage] & (plant.ticks[jobs, index] != 0)]
            for job in jobs[(plan.changeover_start[jobs, stage] < now) & self.has[jobs]][-1:]:
                set_up_for[index] = plant.families[job]
                ready[index] = max(now, plan.changeover_finish[job, stage])
        return Facts(
            now=now,
            begun=begun,
            machine=np.where(is_fact, plan.machine, NONE),
            start=np.where(is_fact, plan.start, NONE),
            finish=np.where(is_fact, plan.finish, NONE),
            departure=np.where(is_fact & (plan.departure <= now), plan.departure, NONE),
            set_up_for=set_up_for,
            changing_from=np.full(len(plant.machines), NONE),
            ready=ready,
            ranks=plan.position,
        )
