"""Short searches for plans in which one order ships sooner, each with its own dates and weights."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import count, takewhile
from threading import Event
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import Unplannable
from bfsp.engines import plant as plant_engine
from bfsp.engines import remainder
from bfsp.instance import line_of, plant_of
from bfsp.model import limits
from bfsp.model.line import NONE, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of
from bfsp.model.plant import Plant, plant_from_line
from bfsp.options.request import Outcome, Request
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions.shipping import (
    OrderChange,
    exact,
    moved_between,
    order_changes,
    shipments,
    shipping_of,
)
from bfsp.planning.questions.standing import with_plan
from bfsp.planning.questions.windows import Window, busiest_stage, turn_at
from bfsp.planning.sequencing import Sequences
from bfsp.planning.task import Task
from bfsp.result import Result, operations_of, replay
from bfsp.rules import BREACHES, violations

# Shares of the time limit: for all that follows the last search, and for the answer alone.
_RESERVE, _FOR_THE_ANSWER = 0.22, 0.04
# In jobs. A plant that has not many more left to plan is searched whole.
_WINDOW = 24
_ROLLS_WITHOUT_TIME_LIMIT = 6
# The time limit lasts for so many windows, or for so many passes over a larger plan.
_WINDOWS, _PASSES = 45, 4
# So many windows in which a limit can't be kept are tried again, wider.
_FAILURES = 2


@dataclass(frozen=True, kw_only=True)
class Offer:
    """An offer is a time at which an order can ship, with a plan that has it and its price."""

    ships: float
    """The order's last piece leaves at this time."""
    ships_at: datetime | None
    """With a calendar, it leaves at this clock time."""
    tardiness: float
    """The order is then this late."""
    value: float
    """The plan's objective has this value."""
    added_tardiness: float
    """The orders that pay are so much later past their due dates in all, without weights."""
    paid_by: tuple[OrderChange, ...]
    """These other orders become late, or later than they are."""
    moved: int
    """So many other jobs get another machine or turn."""
    plan: Result = field(repr=False)
    """This plan has all of that."""


class Aim(NamedTuple):
    """What one search takes in place of the orders' own, by job."""

    due: Integers
    weights: Integers
    deadline: Integers
    objective: Objective = "tardiness"


class Attempt(NamedTuple):
    plan: Operations
    bound: int
    """On the aim's value, for the plans that meet its deadlines."""
    is_optimal: bool
    is_impossible: bool
    """It is proved that no plan meets its deadlines."""


class _Pass(NamedTuple):
    """What the search of one window leads to."""

    outline: Operations
    has: NDArray[np.bool_]
    """The outline's times hold for these jobs, which are not after the window."""
    whole: Operations
    """Its times hold for all."""


def tighter(first: Integers, second: Integers) -> Integers:
    """Of two dates for each job, either of which may be `NONE`."""
    return np.where((first == NONE) | ((second != NONE) & (second < first)), second, first)


class Attempts:
    """They share the task's budget. `base` is the plan as it stands, and `jobs` are the order's."""

    def __init__(self, task: Task, base: Result, jobs: Sequence[int], stop: Event | None) -> None:
        self._task, self._base, self._stop = task, base, stop or Event()
        self.plant, self.standing = plant_of(task.instance), operations_of(base)
        self.is_asked = np.isin(np.arange(self.plant.jobs), jobs)
        self.is_interrupted = False
        self.plans = [self.standing]
        """All that were found, and break no more than the first."""
        self._count = 0
        # No deadline is given up, and none that is missed today is missed by more.
        own = self.plant.deadline
        self.deadlines = np.where(own == NONE, NONE, np.maximum(own, self.standing.leaves))
        self._forbidden = self._other_breaches(self.standing)
        self._stage = busiest_stage(self.plant, self.standing) if task.instance.is_plant else 0
        self._begun = int((self.plant.facts.begun > 0).sum()) if self.plant.facts else 0
        self.is_large = task.instance.is_plant and self.plant.jobs - self._begun > 1.5 * _WINDOW

    def ships(self, plan: Operations) -> int:
        return int(plan.leaves[self.is_asked].max())

    def _is_allowed(self, plan: Operations) -> bool:
        """Whether it breaks no more than the plan as it stands does."""
        is_missed = (self.deadlines != NONE) & (plan.leaves > self.deadlines) & ~self.is_asked
        return not is_missed.any() and self._other_breaches(plan) <= self._forbidden

    def _other_breaches(self, plan: Operations) -> int:
        if not self._task.instance.is_plant:
            return 0
        found = violations(self.plant, plan)
        for violation in (one for one in found if one.rule not in BREACHES):
            raise RuntimeError(f"a plan breaks a rule: {violation}. This is a bug in bfsp")
        return sum(one.rule != "deadline" for one in found)

    def heavy(self, weights: Integers) -> int:
        """A weight at which one tick costs more than these weights can gain in all."""
        horizon = 2 * int(self.standing.leaves.max()) + 1
        if not self._task.instance.is_plant:
            horizon = max(horizon, line_of(self._task.instance).horizon)
        most = limits.MAX_WEIGHTED_TICKS // (64 * horizon * self.plant.jobs)
        return max(1, min(most, horizon * max(1, int(weights.sum()))))

    def fit_in(self, aim: Aim, old: Operations) -> Operations:
        """Puts the order at its best place for the aim, and moves no other."""
        task = self._task
        if task.instance.is_plant:
            plan = plant_engine.repaired(self._plant(aim), self._as_new(aim, old, None))
        else:
            turn, fixed = old.sequence.tolist(), task.request.fix_first
            free = [job for job in turn[fixed:] if self.is_asked[job]]
            if not free:
                return old
            others = [job for job in turn if job not in free]
            sequences = Sequences(self._line(aim), "tardiness", fixed, None)
            plan = replay(task.instance, sequences.with_added(others, free))
        self._keep(plan)
        return plan

    def _as_new(self, aim: Aim, old: Operations, seconds: float | None) -> Request:
        """To begin from a plan in which the order counts as new."""
        start = replace(old, machine=np.where(self.is_asked[:, None], NONE, old.machine))
        return replace(self._request(aim, old, seconds), start_plan=start)

    def _keep(self, plan: Operations) -> None:
        if self._is_allowed(plan):
            self.plans.append(plan)

    def search(self, aim: Aim, start: Operations, share: float) -> Attempt:
        """With a share of the time that is left."""
        instance, turn = self._task.instance, self._turn(start) if self.is_large else None
        request = self._request(aim, start, self._seconds(share, _RESERVE), turn)
        if request.fix_first == self.plant.jobs and not instance.is_plant:
            return Attempt(
                start, cost_of(self._plant(aim), start.leaves, aim.objective).value, True, False
            )
        if instance.is_plant:
            found = plant_engine.solve(self._plant(aim), request, self._is_stopped)
        elif aim.objective == "tardiness" and (aim.deadline == NONE).all():
            found = remainder.solve(self._line(aim), request, self._is_stopped)
        else:
            found = self._as_plant(aim, request)
        self.is_interrupted |= found.stop_reason in ("interrupted", "stopped")
        plan = found.operations or replay(instance, found.sequence)
        is_optimal = found.value == found.lower_bound and not found.proved_infeasible
        self._keep(plan)
        if self._forbidden:
            # The engine's proofs are about plans that keep every rule.
            return Attempt(plan, 0, False, False)
        return Attempt(plan, found.lower_bound, is_optimal, found.proved_infeasible)

    def position_at(self, moment: int) -> int:
        """So many jobs have left by then, in the plan as it stands."""
        return int((self.standing.leaves <= moment).sum())

    def rolls(self) -> Iterator[int]:
        """Counts while there is time for another."""
        is_timed = self._task.request.time_limit is not None
        numbers = count() if is_timed else range(_ROLLS_WITHOUT_TIME_LIMIT)
        return takewhile(lambda _: not self.is_out_of_time, numbers)

    def roll(self, aim: Aim, limits: Integers, place: int, *, may_harm: bool = False) -> None:
        """Searches a window around a place of the standing plan, and passes the delay on.

        The first window has the aim. Each later one keeps its jobs to their limits and wastes as
        little time as it can, until the rest of the plan keeps to its own. If it `may_harm`, a
        limit gives way that the first window misses, or another one twice.
        """
        position, failures = max(self._begun, place - 2 * _WINDOW // 3), 0
        found = self._in_window(aim, self.standing, position, _WINDOW)
        while found is not None:
            plan, has, whole = found
            is_over = (limits != NONE) & (plan.leaves > limits)
            if may_harm and (failures or aim.objective != "makespan"):
                limits, is_over = np.where(is_over & has, plan.leaves, limits), is_over & ~has
                failures = 0
            has_failed = bool((is_over & has).any())
            failures += has_failed
            if not is_over.any() or failures > _FAILURES or self.is_out_of_time:
                return self._keep(whole)
            if has_failed:
                position = max(self._begun, position - _WINDOW // 3)
            elif aim.objective == "makespan":
                first = int(is_over[self._turn(plan)].argmax()) if plan is whole else 0
                position = max(position + _WINDOW // 2, first - 2 * _WINDOW // 3)
            aim = Aim(self.plant.due, self.plant.weights, limits, "makespan")
            found = self._in_window(aim, plan, position, _WINDOW + failures * _WINDOW // 3)

    def _turn(self, plan: Operations) -> Integers:
        return turn_at(self.plant, plan, self._stage)

    def _in_window(self, aim: Aim, plan: Operations, position: int, size: int) -> _Pass | None:
        plant, turn, limit = self._plant(aim), self._turn(plan), self._task.request.time_limit
        ahead, later = np.split(turn, [min(position, plant.jobs - _WINDOW // 2)])
        if plan is self.standing:
            later = later[np.argsort(~self.is_asked[later], kind="stable")]
            size += int(self.is_asked[later].sum())
        window = Window.over(plant, plan, [*ahead, *np.flatnonzero(self.is_asked)], later[:size])
        seconds = limit and limit / max(_WINDOWS, _PASSES * 2 * plant.jobs / _WINDOW)
        request = self._request(
            aim, window.own_plan(), seconds, window.own(np.append(ahead, later))
        )
        try:
            found = plant_engine.solve(window.own_plant(plant), request, self._is_stopped)
            self.is_interrupted |= found.stop_reason in ("interrupted", "stopped")
            assert found.operations is not None
            outline = window.outline(found.operations, self.standing)
            request = self._request(aim, outline, None, self._turn(outline))
            whole = plant_engine.repaired(plant, request)
        except Unplannable:
            # The window's turn left a job no room in time that comes only once.
            return None
        # Turns that can't be kept are all given up, and the window's gain with them.
        is_kept = (whole.leaves <= outline.leaves)[window.has].all()
        return _Pass(whole if is_kept else outline, window.has, whole)

    @property
    def is_out_of_time(self) -> bool:
        seconds = self._seconds(1, _RESERVE)
        return self._is_stopped(None) or seconds == 0

    def _is_stopped(self, _news: object) -> bool:
        return self.is_interrupted or self._stop.is_set()

    def _seconds(self, share: float, reserve: float) -> float | None:
        limit = self._task.request.time_limit
        return limit and max(0.0, share * (limit * (1 - reserve) - self._task.seconds))

    def _request(
        self, aim: Aim, start: Operations, seconds: float | None, turn: Integers | None = None
    ) -> Request:
        request, self._count = self._task.request, self._count + 1
        return replace(
            request,
            time_limit=seconds,
            seed=(request.seed + self._count) % (limits.MAX_SEED + 1),
            start=tuple((start.sequence if turn is None else turn).tolist()),
            start_plan=start if self._task.instance.is_plant else None,
            objective=aim.objective,
        )

    def _plant(self, aim: Aim) -> Plant:
        return replace(self.plant, due=aim.due, weights=aim.weights, deadline=aim.deadline)

    def _line(self, aim: Aim) -> Line:
        return replace(line_of(self._task.instance), due=aim.due, weights=aim.weights)

    def _as_plant(self, aim: Aim, request: Request) -> Outcome:
        """Only the plants' engine knows deadlines. It gets what is left to do on the line."""
        rest, now = remainder.remainder_of(self._line(aim)), 0
        jobs = rest.widened(range(len(rest.line.ticks)))[len(rest.kept) :]
        if underway := self.plant.underway:
            now = underway.now
        deadline = np.where(aim.deadline == NONE, NONE, np.maximum(0, aim.deadline - now))[jobs]
        count, stages = rest.line.ticks.shape
        orders = np.append(-1 - np.arange(rest.ahead), self.plant.orders[jobs]).tolist()
        tables = rest.line.changeovers
        families = len(self.plant.groups) + count if tables is None else tables.shape[1]
        plant = plant_from_line(rest.line, None, [""] * stages, orders, families)
        narrow = replace(
            request,
            start=tuple(rest.narrowed(request.start or ())),
            fix_first=rest.fixed(request.fix_first),
        )
        plant = replace(plant, deadline=np.append(np.full(rest.ahead, NONE), deadline))
        found = plant_engine.solve(plant, narrow, self._is_stopped)
        bound = found.lower_bound if rest.is_exact else 0
        sequence = rest.widened(found.sequence)
        return found._replace(sequence=sequence, lower_bound=bound, operations=None)

    def steadier(self, plan: Operations, aim: Aim, share: float) -> Operations:
        """Takes back the moves that the aim doesn't need, in a share of the time that is left."""
        task, old = self._task, self.standing
        if np.array_equal(plan.start, old.start) or self._is_stopped(None):
            return plan
        plant, seconds = self._plant(aim), self._seconds(share, _FOR_THE_ANSWER)
        most = cost_of(plant, plan.leaves, aim.objective).value
        if task.instance.is_plant:
            # To fit the order in again would take all of a large plant's time.
            request = (self._request if self.is_large else self._as_new)(aim, old, seconds)
            nearer = plant_engine.steadier(plant, request, plan, most, self._is_stopped)
        else:
            deadline = None if seconds is None else time.perf_counter() + seconds
            sequences = Sequences(self._line(aim), "tardiness", task.request.fix_first, deadline)
            first = old.sequence.tolist()
            others = [job for job in first if not self.is_asked[job]]
            nearer = replay(
                task.instance, sequences.moved_back(plan.sequence.tolist(), first, others, slack=0)
            )
        is_as_good = cost_of(plant, nearer.leaves, aim.objective).value <= most
        is_as_good &= not (
            (nearer.leaves > np.maximum(aim.deadline, plan.leaves)) & (aim.deadline != NONE)
        ).any()
        return nearer if is_as_good and self._is_allowed(nearer) else plan

    def offer(self, plan: Operations) -> Offer:
        result = with_plan(self._task, self._base, plan)
        before, after = (shipping_of(Timetable.of(one)) for one in (self._base, result))
        old, new = shipments(before, after.terms), shipments(after, after.terms)
        order = after.terms[result.instance.job_names[int(self.is_asked.argmax())]].order
        paid_by = [
            change
            for change in order_changes(old, new)
            if change.new_tardiness > change.old_tardiness and change.order != order
        ]
        own = {name for name, terms in after.terms.items() if terms.order == order}
        return Offer(
            ships=new[order].ships,
            ships_at=new[order].ships_at,
            tardiness=new[order].tardiness,
            value=result.value,
            added_tardiness=exact(sum(one.new_tardiness - one.old_tardiness for one in paid_by)),
            paid_by=tuple(paid_by),
            moved=len(moved_between(before, after, own)),
            plan=result,
        )
