"""What is left to plan of a running plant. The core plans only that, and counts from `now`.

A job that has begun keeps its last operation as one that takes no time, and is released when that
work is done. Without overtaking, it passes through the stages before in no time too.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bfsp.engines.extension import readable
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.open_time import ENDLESS
from bfsp.model.operations import Operations, operations_from
from bfsp.model.plant import Plant
from bfsp.model.running import Facts


class RunningArrays(NamedTuple):
    """The facts and pins as the core reads them. Jobs and orders are those of the rest."""

    holds: Integers
    """For each job that has begun, the foremost first: it, its machine, and whether it has left."""
    starts: Integers
    waits: Integers
    """A job, a stage and its start there: the pinned one, or the last that `max_wait` allows."""
    precedences: Integers
    """A job, another that it starts before, and the stage."""
    frozen: list[list[int]]
    """Without overtaking, each line's first machine speaks for all."""
    may_cut_in: list[bool]
    charged_from: Integers
    """In measured time."""
    charged: Integers
    """By order: the greatest charge and late weight among its pieces that are gone."""
    value_so_far: int
    visited: Integers
    """An order that stays together, and a machine that has had a piece of it."""
    last_orders: Integers


@dataclass(frozen=True, kw_only=True, eq=False)
class Rest:
    whole: Plant
    plant: Plant
    """It lacks the jobs that are gone. Its dates and hours are still on the whole plant's axis."""
    jobs: Integers
    """The number that each has in the whole plant."""
    now: int = 0
    running: RunningArrays | None = None
    has_breach: bool = False
    """Every plan has one that the core knows nothing of."""

    @property
    def value_so_far(self) -> int:
        """What is to be added to the value of a plan of the rest."""
        return self.running.value_so_far if self.running else 0

    def own(self, plan: Operations) -> tuple[list[int], Integers]:
        """A plan's sequence for the core, and by job and stage its machine and three times."""
        times = np.maximum(0, np.stack([plan.start, plan.finish, plan.departure], 2) - self.now)
        rows = np.dstack([plan.machine, times])[self.jobs]
        return self.turn(plan.sequence, 0)[0].tolist(), readable(rows)

    def turn(self, sequence: Sequence[int] | Integers, fixed: int) -> tuple[Integers, int]:
        """A sequence of the whole plant as one of the rest, and how many of its jobs are fixed."""
        turn, facts = np.asarray(sequence, dtype=np.int64), self.whole.facts
        if facts is None:
            return turn, fixed
        held, new = facts.turn[np.isin(facts.turn, self.jobs)], turn[facts.begun[turn] == 0]
        more = max(0, fixed - len(facts.turn))
        fixed = len(held) + more if more or not self.whole.overtaking else 0
        return np.searchsorted(self.jobs, np.append(held, new)), fixed

    def sequence(self, own: Sequence[int], ties: Iterable[int] | None) -> list[int]:
        """One of the rest as one of the whole plant. `ties` orders jobs that have begun at once."""
        facts = self.whole.facts
        if facts is None:
            return list(own)
        turn = np.fromiter(facts.turn if ties is None else ties, np.int64)
        begun, jobs = turn[facts.begun[turn] > 0], self.jobs[list(own)]
        enters = facts.start[begun, facts.is_fact[begun].argmax(axis=1)]
        entered = begun[np.argsort(enters, kind="stable")]
        return [*entered.tolist(), *jobs[facts.begun[jobs] == 0].tolist()]

    def operations(self, sequence: list[int], tables: Sequence[Integers]) -> Operations:
        """From the whole plant's sequence, and the rest's machines and three times."""
        machine, start, finish, departure = tables
        if facts := self.whole.facts:
            planned = np.zeros((4, *facts.machine.shape), dtype=np.int64)
            planned[0] = NONE
            planned[:, self.jobs] = machine, *(times + self.now for times in tables[1:])
            known = np.stack([facts.machine, facts.start, facts.finish, facts.departure])
            machine, start, finish, departure = np.where(
                facts.is_fact & (known != NONE), known, planned
            )
        operations = operations_from(
            self.whole,
            machine=machine,
            start=start,
            finish=finish,
            departure=departure,
            sequence=sequence,
        )
        # Of jobs that enter different lines at once, the fixed ones are first.
        return replace(operations, sequence=np.array(sequence, dtype=np.int64))


def rest_of(plant: Plant, objective: Objective) -> Rest:
    if plant.facts is None and not plant.pins and not plant.frozen:
        return Rest(whole=plant, plant=plant, jobs=np.arange(plant.jobs))
    return _Reduction(plant, plant.facts or no_facts(plant), objective).rest()


def no_facts(plant: Plant) -> Facts:
    """Those of a plant in which nothing has begun."""
    nothing, machines = np.full((plant.jobs, plant.stages), NONE), len(plant.machines)
    return Facts(
        now=0,
        begun=np.zeros(plant.jobs, dtype=np.int64),
        machine=nothing,
        start=nothing,
        finish=nothing,
        departure=nothing,
        set_up_for=np.array([machine.set_up_for for machine in plant.machines]),
        changing_from=np.full(machines, NONE),
        ready=np.zeros(machines, dtype=np.int64),
    )


def orders_so_far(plant: Plant, facts: Facts) -> list[list[int]]:
    """For each machine, the orders of the jobs that it has had, in turn, if they stay together."""
    orders: list[list[int]] = [[] for _ in plant.machines]
    cells = np.nonzero(facts.is_fact & plant.together)
    ends = np.maximum(facts.finish, facts.departure)[cells]
    turn = np.lexsort((ends, facts.start[cells], facts.departure[cells] == NONE))
    for machine, order in np.column_stack([facts.machine[cells], plant.orders[cells[0]]])[turn]:
        orders[machine].append(int(order))
    return orders


def _table(rows: ArrayLike) -> Integers:
    return readable(np.asarray(rows, dtype=np.int64))


class _Reduction:
    """Its tables have a row for each job of the whole plant, until `rest` picks from them."""

    def __init__(self, plant: Plant, facts: Facts, objective: Objective) -> None:
        self.plant, self.facts, self.objective = plant, facts, objective
        self.last = plant.stages - 1 - facts.is_fact[:, ::-1].argmax(axis=1)
        """The last stage that each job has begun, if any."""
        is_ahead = (plant.ticks != NONE) & (plant.stage_of >= facts.begun[:, None])
        self.leaves = facts.departure[np.arange(plant.jobs), self.last]
        self.is_gone = ~is_ahead.any(axis=1) & (self.leaves != NONE)
        self.jobs = np.flatnonzero(~self.is_gone)
        self.number: list[int] = (np.cumsum(~self.is_gone) - 1).tolist()
        self.open_orders, self.orders = np.unique(plant.orders[self.jobs], return_inverse=True)
        self.ticks, self.release = plant.ticks.copy(), np.maximum(plant.release, facts.now)
        shape = plant.jobs, plant.stages
        self.min_wait = (
            np.zeros(shape, np.int64) if plant.min_wait is None else plant.min_wait.copy()
        )
        self.max_wait = np.full(shape, NONE) if plant.max_wait is None else plant.max_wait.copy()
        is_missed = (plant.deadline != NONE) & (self.leaves > plant.deadline)
        self.has_breach = bool((self.is_gone & is_missed).any())

    def rest(self) -> Rest:
        plant, facts, jobs = self.plant, self.facts, self.jobs
        holds, waits = self._holds()
        starts, precedences = self._pins()
        frozen = self._frozen()
        may_cut_in = facts.begun > 0
        may_cut_in[[pin.job for pin in plant.pins]] = True
        dates = plant.release if self.objective == "flowtime" else plant.due
        is_charged = (dates != NONE) & (self.objective != "makespan")
        since = plant.measured(dates) - plant.measured(facts.now)
        charged, value_so_far = self._charged(dates, is_charged)
        visited, last_orders = self._orders_on_machines()
        running = RunningArrays(
            holds=holds,
            starts=starts,
            waits=waits,
            precedences=precedences,
            frozen=frozen,
            may_cut_in=may_cut_in[jobs].tolist(),
            charged_from=_table(np.where(is_charged, since, ENDLESS)[jobs]),
            charged=charged,
            value_so_far=value_so_far,
            visited=visited,
            last_orders=last_orders,
        )
        set_ups = zip(plant.machines, facts.set_up_for.tolist(), strict=True)
        own = replace(
            plant,
            machines=tuple(replace(machine, set_up_for=family) for machine, family in set_ups),
            ticks=self.ticks[jobs],
            min_wait=self.min_wait[jobs],
            max_wait=self.max_wait[jobs],
            families=plant.families[jobs],
            release=self.release[jobs],
            due=plant.due[jobs],
            deadline=plant.deadline[jobs],
            weights=plant.weights[jobs],
            orders=self.orders,
            facts=None,
            pins=(),
            frozen=(),
        )
        return Rest(
            whole=plant,
            plant=own,
            jobs=jobs,
            now=facts.now,
            running=running,
            has_breach=self.has_breach,
        )

    def _keep_to(self, job: int, machine: int) -> bool:
        """Leaves the job no other line, and no other machine at that stage, if it can go there."""
        plant = self.plant
        if self.ticks[job, machine] == NONE:
            self.has_breach = True
            return False
        is_other = plant.stage_of == plant.stage_of[machine]
        is_other |= plant.line_of != plant.line_of[machine]
        is_other[machine] = False
        self.ticks[job, is_other] = NONE
        return True

    def _holds(self) -> tuple[Integers, Integers]:
        plant, facts, holds, waits = self.plant, self.facts, [], []
        for job in facts.turn[~self.is_gone[facts.turn]].tolist():
            stage, ticks = int(self.last[job]), self.ticks[job]
            machine, finish = int(facts.machine[job, stage]), int(facts.finish[job, stage])
            self._keep_to(job, machine)
            ticks[(plant.stage_of < stage) & (ticks != NONE)] = NONE if plant.overtaking else 0
            ticks[machine], self.release[job] = 0, max(finish, facts.now)
            following = plant.stage_of[(plant.stage_of > stage) & (ticks != NONE)]
            if len(following) and self.max_wait[job, stage] != NONE:
                latest = finish + self.max_wait[job, stage] - facts.now
                waits.append((self.number[job], following[0], latest))
            rested = max(0, finish + self.min_wait[job, stage] - self.release[job])
            self.min_wait[job, :stage], self.min_wait[job, stage] = 0, rested
            self.max_wait[job, : stage + 1] = NONE
            holds.append((self.number[job], machine, self.leaves[job] != NONE))
        return _table(holds), _table(waits)

    def _pins(self) -> tuple[Integers, Integers]:
        facts, number, starts, precedences = self.facts, self.number, set(), set()
        for job, stage, machine, start, before in self.plant.pins:
            if machine != NONE:
                self._keep_to(job, machine)
            if start != NONE:
                starts.add((number[job], stage, start - facts.now))
                self.has_breach |= start < facts.now
            if before != NONE and facts.is_fact[before, stage]:
                self.has_breach = True
            elif before != NONE:
                precedences.add((number[job], number[before], stage))
        return _table(sorted(starts)), _table(sorted(precedences))

    def _frozen(self) -> list[list[int]]:
        plant = self.plant
        frozen: list[dict[int, None]] = [{} for _ in plant.machines]
        for machine, jobs in enumerate(plant.frozen):
            speaker = machine if plant.overtaking else machine - plant.machines[machine].stage
            for job in jobs:
                if self._keep_to(job, machine) and (plant.overtaking or not self.facts.begun[job]):
                    frozen[speaker][self.number[job]] = None
        return [list(jobs) for jobs in frozen]

    def _charged(self, dates: Integers, is_charged: Integers) -> tuple[Integers, int]:
        """`RunningArrays.charged`, and the value of the orders that are gone."""
        plant, objective = self.plant, self.objective
        charged = np.zeros((len(self.jobs), 2), dtype=np.int64)
        if objective == "makespan":
            return charged, int(plant.measured(self.facts.now))
        over = np.maximum(0, plant.measured(self.leaves) - plant.measured(dates))
        over = np.minimum(over, 1) if objective == "late_orders" else over
        charges = np.where(self.is_gone & is_charged, over, 0) * plant.weights
        if not plant.together and objective != "late_orders":
            return charged, int(charges.sum())
        by_order = np.zeros_like(charges)
        np.maximum.at(by_order, plant.orders, charges)
        still_open = by_order[self.open_orders]
        charged[: len(still_open), int(objective == "late_orders")] = still_open
        return charged, int(by_order.sum() - still_open.sum())

    def _orders_on_machines(self) -> tuple[Integers, Integers]:
        """`RunningArrays.visited` and `last_orders`."""
        numbers = {order: at for at, order in enumerate(self.open_orders.tolist())}
        so_far = orders_so_far(self.plant, self.facts)
        visited = {
            (numbers[order], machine)
            for machine, orders in enumerate(so_far)
            for order in orders
            if order in numbers
        }
        lasts = [numbers.get(orders[-1], NONE) if orders else NONE for orders in so_far]
        return _table(sorted(visited)), np.array(lasts, dtype=np.int64)
