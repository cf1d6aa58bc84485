"""A line or a plant with one change, as something that can be searched and can follow a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from threading import Event
from typing import NamedTuple, Protocol

import numpy as np

from bfsp.engines import extension
from bfsp.engines.solver import solve_request
from bfsp.instance import Instance, clock_of, plant_of, value_scale
from bfsp.model.completion import finishes
from bfsp.model.line import NONE, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of, operations_from, tardiness_of
from bfsp.options.request import Request
from bfsp.result import Result, operations_of


class Rank(NamedTuple):
    """The lower, the better. Its numbers are in the user's units, whatever the ticks."""

    has_breach: bool
    value: Fraction
    makespan: Fraction


@dataclass(frozen=True, eq=False)
class RankedPlan:
    rank: Rank
    sequence: tuple[int, ...]
    late: Integers | None
    """The numbers of the late orders. It is None if none has a due date."""
    ends_at: datetime | None
    result: Result | None = None
    """A line needs none, as its sequence says all."""

    @cached_property
    def key(self) -> int:
        """Equal plans have the same."""
        if self.result is None:
            return hash(self.sequence)
        operations = operations_of(self.result)
        return hash((operations.machine.tobytes(), operations.start.tobytes()))


class Searched(NamedTuple):
    plan: RankedPlan
    bound: Fraction
    is_optimal: bool


class VariedShop(Protocol):
    def search(self, request: Request, start: RankedPlan | None, stop: Event) -> Searched:
        """Without a plan to start from, it takes the request's sequence."""

    def best_of(self, plans: Sequence[RankedPlan]) -> RankedPlan:
        """The best that it makes of plans that were found for other shops."""


class VariedLine:
    """It has `factor` ticks for each of the instance's, so that nothing is rounded."""

    def __init__(self, instance: Instance, objective: Objective, line: Line, factor: int) -> None:
        self._instance, self._line, self._factor = instance, line, factor
        self._value_scale = factor * value_scale(instance, objective)
        self._core = extension.core_line(line, objective)

    def search(self, request: Request, start: RankedPlan | None, stop: Event) -> Searched:
        request = replace(request, start=start.sequence) if start else request
        found = extension.watch(self._core.start(request), lambda _: stop.is_set())
        bound = Fraction(found.lower_bound, self._value_scale)
        return Searched(self.plan(found.sequence), bound, found.stop_reason == "optimal")

    def best_of(self, plans: Sequence[RankedPlan]) -> RankedPlan:
        sequences = [plan.sequence for plan in plans]
        if len(sequences) > 1:
            rows = extension.readable(np.array(sequences))
            values = self._core.values(rows)
            least = np.flatnonzero(values == values.min())
            sequences = [sequences[least[self._core.makespans(rows[least]).argmin()]]]
        return self.plan(sequences[0])

    def improved(self, plan: RankedPlan) -> RankedPlan:
        """By a local search."""
        return self.plan(self._core.local_search(plan.sequence)[0])

    def plan(self, sequence: Sequence[int]) -> RankedPlan:
        instance, row = self._instance, np.array(sequence, dtype=np.int64)
        leaves = self._core.timetable(row)[1][:, -1]
        value, end = int(self._core.values(row[None])[0]), int(leaves.max())
        late, due = None, self._line.due
        if due is not None:
            late = _late_orders(instance, (due != NONE) & (leaves > due))
        ends_at = None
        if clock := clock_of(instance):
            ends_at = replace(clock, tick_seconds=clock.tick_seconds / self._factor).end(end)
        makespan = Fraction(end, instance.scale * self._factor)
        rank = Rank(False, Fraction(value, self._value_scale), makespan)
        return RankedPlan(rank, tuple(sequence), late, ends_at)


class VariedPlant:
    """Also a line whose objective only the plant's engine has."""

    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self._request = instance, request

    def search(self, request: Request, start: RankedPlan | None, stop: Event) -> Searched:
        instance, objective = self.instance, request.objective
        if start and start.result:
            request = replace(request, start=start.sequence, start_plan=self._here(start.result))
        result = solve_request(instance, request, stop=stop)
        plant, leaves, clock = plant_of(instance), operations_of(result).leaves, clock_of(instance)
        cost, scale = cost_of(plant, leaves, objective), value_scale(instance, objective)
        value, makespan = Fraction(cost.value, scale), Fraction(cost.makespan, instance.scale)
        has_due = (plant.due != NONE).any()
        plan = RankedPlan(
            Rank(not result.feasible, value, makespan),
            result.sequence,
            _late_orders(instance, tardiness_of(plant, leaves) > 0) if has_due else None,
            clock.end(int(leaves.max())) if clock else None,
            result,
        )
        bound = Fraction(round(result.lower_bound * scale), scale)
        return Searched(plan, bound, result.stop_reason == "optimal" and result.feasible)

    def best_of(self, plans: Sequence[RankedPlan]) -> RankedPlan:
        at_once = replace(self._request, time_limit=None, iterations=0, threads=1)
        found = (self.search(at_once, plan, Event()).plan for plan in plans)
        return min(found, key=lambda plan: plan.rank)

    def _here(self, result: Result) -> Operations | None:
        """Another variation's plan on these machines and ticks. A job on another machine is new."""
        operations, there = operations_of(result), plant_of(result.instance)
        plant = plant_of(self.instance)
        if plant.stages != there.stages or (there.overtaking and not plant.overtaking):
            return None
        # A variation adds a machine at the end of its stage, and overtaking makes one of a station.
        own = {place: index for index, place in enumerate(_places(plant.line_of, plant.stage_of))}
        numbers = operations.station if plant.overtaking else np.zeros_like(operations.station)
        indexes = [
            [own.get((line, stage, number + more), NONE) for more in range(numbers.max() + 1)]
            for line, stage, number in _places(there.line_of, there.stage_of)
        ]
        machine = np.array(indexes)[operations.machine, numbers]
        is_unable = np.take_along_axis(plant.ticks, machine, axis=1) == NONE
        machine[is_unable | (operations.machine == NONE)] = NONE
        machine[((machine == NONE) & plant.has_work).any(axis=1)] = NONE
        ratio = self.instance.scale / result.instance.scale
        start, departure = (
            np.rint(times * ratio).astype(np.int64)
            for times in (operations.start, operations.departure)
        )
        # With the same starts, a plan still holds on a faster machine, unless a wait gets too long.
        is_visited = machine != NONE
        ticks = np.where(is_visited, np.take_along_axis(plant.ticks, machine, axis=1), 0)
        finish = finishes(plant, machine, start, ticks)
        if facts := plant.facts:
            finish = np.where(facts.is_fact, facts.finish, finish)
        is_last = is_visited[:, ::-1].cumsum(axis=1)[:, ::-1] == 1
        leaves_at_once = is_last & (operations.departure == operations.finish)
        return operations_from(
            plant,
            machine=machine,
            start=start,
            finish=finish,
            departure=np.where(leaves_at_once, finish, departure),
            sequence=operations.sequence,
        )


def _places(lines: Integers, stages: Integers) -> list[tuple[int, int, int]]:
    """Each machine's line, stage and number in that stage."""
    places: list[tuple[int, int, int]] = []
    for line, stage in zip(lines.tolist(), stages.tolist(), strict=True):
        is_next = bool(places) and places[-1][:2] == (line, stage)
        places.append((line, stage, places[-1][2] + 1 if is_next else 0))
    return places


def _late_orders(instance: Instance, is_late: np.ndarray) -> Integers:
    return np.unique(plant_of(instance).orders[is_late])
