"""The earliest time that can be promised for an order, and what an earlier one would cost."""

from dataclasses import dataclass, field
from datetime import date, datetime
from threading import Event
from typing import Any

import numpy as np

from bfsp.instance import Instance, as_instance, in_units
from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations, tardiness_of
from bfsp.outputs.reports import Report, plain_data
from bfsp.outputs.timetable import Timetable
from bfsp.planning.old_plan import Source
from bfsp.planning.questions.attempts import Aim, Attempts, Offer, tighter
from bfsp.planning.questions.standing import (
    document_of,
    jobs_of_order,
    make_question,
    standing_plan,
)
from bfsp.planning.task import Task, check_hooks
from bfsp.result import Result

MOST_OFFERS = 3
_MOST_BISECTIONS = 60
_TARGETS = 3
# In jobs: a place so near the best is not worth a search of its own.
_NEAR = 4
# How much more a tick counts for the side that is to be spared. The searches take their
# temperatures from the weights, and so find little under weights that would forbid any trade.
_FIRM = 8


@dataclass(frozen=True, kw_only=True)
class Promise:
    """A promise is the earliest time found for an order at which no other order pays for it."""

    order: str
    """This is the order's name."""
    ships: float
    """Its last piece leaves at this time."""
    ships_at: datetime | None
    """With a calendar, it leaves at this clock time."""
    due: float | None
    """It is due at this time, if it has a due date."""
    due_at: date | None
    """With a calendar, this is its due date as it was given."""
    tardiness: float
    """It is then this late."""
    proved: bool
    """This is true only if it is proved that no earlier time spares every other order."""
    moved: int
    """The plan that keeps it gives so many other jobs another machine or turn."""
    earlier: tuple[Offer, ...]
    """These are a few earlier times, the latest first, each with the orders that pay for it."""
    calm: Offer | None
    """If the promise moves other jobs, the order can ship at this later time without that."""
    interrupted: bool
    """This is true if Ctrl-C or `stop` cut the search short."""
    plan: Result = field(repr=False)
    """This plan keeps the promise."""

    def to_dict(self) -> dict[str, Any]:
        """Returns what `bfsp promise --json` prints."""
        return {**document_of(self.plan), **plain_data(self)}

    def report(self) -> Report:
        """Returns the promise in words."""
        from bfsp.planning.questions.words import promise_report

        return promise_report(self)


def promise(
    instance: Instance | Any,
    start: Source,
    order: str,
    *,
    now: object = None,
    progress: Any = None,
    down: Any = None,
    pins: Any = None,
    freeze: object = None,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    stop: Event | None = None,
) -> Promise:
    """Finds when an order can ship while no other becomes late, or later past its due date.

    The others are measured against the `start` plan as it stands today. No deadline is given up.

    Args:
        instance: These are today's orders, with the one that is asked about.
        start: This is the current plan, as a `Result` or a path. It may lack the order.
        order: This is the order's name.
        now: This and `progress`, `down`, `pins` and `freeze` are given as for `replan`.
        progress: This table says what has really happened.
        down: These machines are down.
        pins: These operations are settled.
        freeze: What the old plan starts within this time keeps its machine and turn.
        objective: The plans' values are of this objective, which is given as for `solve`.
        time_limit: All searches together get this many seconds, by default 1.6 up to 150 orders.
        iterations: Each search gets this budget of work, which makes the answer repeatable.
        threads: By default there is one thread for each core.
        seed: The random numbers come from this seed.
        stop: Another thread can stop the search by setting this event.

    Raises:
        InputError: There is no such order, or the plan or an option can't be used.
    """
    check_hooks(None, stop)
    instance = as_instance(instance)
    jobs = jobs_of_order(instance, order)
    running = {"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze}
    budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    task = make_question(instance, start, objective=objective, **running, **budget)
    return find_promise(task, jobs, stop)


def find_promise(task: Task, jobs: list[int], stop: Event | None) -> Promise:
    assert task.old is not None
    base = standing_plan(task, set(jobs).intersection(task.old.match.added))
    attempts = Attempts(task, base, jobs, stop)
    trades = _Trades(attempts)
    trades.fit_in(attempts.standing)
    calm = trades.best()
    insertions = []
    if attempts.is_large:
        insertions = trades.explore_windows()
    else:
        trades.explore()
    is_proved = trades.close_in(with_deadlines=task.instance.is_plant)
    best = trades.best()
    best = attempts.steadier(best, trades.strict(attempts.ships(best)), 0.6)
    kept, earlier = attempts.offer(best), trades.front(attempts.ships(best), insertions)
    earlier = [
        attempts.steadier(plan, trades.held_to(plan), 0.4) if plan not in insertions else plan
        for plan in earlier
    ]
    is_restless = attempts.ships(calm) > attempts.ships(best) and kept.moved > 0
    order = next(one for one in Timetable.of(kept.plan).deliveries if jobs[0] in one.jobs)
    return Promise(
        order=order.name,
        ships=kept.ships,
        ships_at=kept.ships_at,
        due=None if order.due is None else in_units(task.instance, order.due),
        due_at=order.due_at,
        tardiness=kept.tardiness,
        proved=is_proved,
        moved=kept.moved,
        earlier=_worth_making([*map(attempts.offer, earlier)]),
        calm=attempts.offer(calm) if is_restless else None,
        interrupted=attempts.is_interrupted,
        plan=kept.plan,
    )


def _worth_making(offers: list[Offer]) -> tuple[Offer, ...]:
    """Not those that an earlier one beats for every order, whatever their single pieces do."""

    def beats(first: Offer, second: Offer) -> bool:
        late = {one.order: one.new_tardiness for one in second.paid_by}
        costs_no_more = all(one.new_tardiness <= late.get(one.order, 0) for one in first.paid_by)
        return first.ships < second.ships and first.moved <= second.moved and costs_no_more

    return tuple(offer for offer in offers if not any(beats(one, offer) for one in offers))


class _Trades:
    """Between when the order ships, and the harm: how far the others go past their limits."""

    def __init__(self, attempts: Attempts) -> None:
        self._attempts, self._is_asked = attempts, attempts.is_asked
        plant = self._plant = attempts.plant
        # A late order may stay as late as it is, and its other pieces may become so.
        late = np.zeros(plant.jobs, dtype=np.int64)
        np.maximum.at(late, plant.orders, tardiness_of(plant, attempts.standing.leaves))
        limits = plant.measured(plant.due) + late[plant.orders]
        if plant.measure is not None:
            limits = plant.measure.resumes(np.maximum(0, limits))
        self._limits = np.where((plant.due == NONE) | self._is_asked, NONE, limits)
        self._weights = np.maximum(1, plant.weights)
        self._deadlines = np.where(self._is_asked, NONE, attempts.deadlines)

    def harm(self, plan: Operations) -> int:
        over = self._plant.measured(plan.leaves) - self._plant.measured(self._limits)
        return int((np.where(self._limits == NONE, 0, np.maximum(0, over)) * self._weights).sum())

    def best(self) -> Operations:
        harmless = (plan for plan in self._attempts.plans if not self.harm(plan))
        return min(harmless, key=self._attempts.ships)

    def _aim(self, target: int, own: int, others: Integers | int) -> Aim:
        due, weights = np.where(self._is_asked, target, self._limits), np.asarray(others)
        return Aim(due, np.where(self._is_asked, own, weights), self._deadlines)

    def strict(self, target: int, *, with_deadlines: bool = False) -> Aim:
        """Its value is 0 just if the order ships by the target without harm."""
        aim = self._aim(target, 1, 1)
        return aim._replace(deadline=tighter(self._limits, aim.deadline)) if with_deadlines else aim

    def held_to(self, plan: Operations) -> Aim:
        """No plan is as good that ships later."""
        return self._aim(
            self._attempts.ships(plan), self._attempts.heavy(self._weights), self._weights
        )

    def fit_in(self, plan: Operations) -> Operations:
        """As early as does no harm, if the others keep their turns."""
        heavy = self._attempts.heavy(self._is_asked.astype(np.int64))
        return self._attempts.fit_in(self._aim(0, 1, heavy), plan)

    def explore(self) -> None:
        """Tries times between the soonest and the best. One that does harm gives an offer."""
        attempts, weight = self._attempts, _FIRM * int(self._weights.max())
        target, low, mild = 0, 0, _FIRM * int(self._is_asked.sum())
        due = int(self._plant.due[self._is_asked].min())
        for left in range(_TARGETS, 0, -1):
            aim = self._aim(target, weight, self._weights)
            found = attempts.search(aim, attempts.fit_in(aim, self.best()), 1 / (2 * left + 2)).plan
            if self.harm(found):
                low = max(target, attempts.ships(found))
                # With the others in their new turns, a little later may do no harm.
                found = attempts.search(self._aim(low, 1, mild), found, 1 / (2 * left + 1)).plan
                self.fit_in(found)
            best = attempts.ships(self.best())
            if best <= (soonest := min(map(attempts.ships, attempts.plans))):
                return
            low = low if soonest <= low < best - 1 else soonest
            target = self._a_third_between(low, best)
            if low < due < best:
                # To be on time is the offer that matters most.
                target, due = due, NONE
        attempts.search(self.strict(0, with_deadlines=True), self.best(), 0.6)

    def explore_windows(self) -> list[Operations]:
        """For a large plant. It gives offers in which the others keep their turns."""
        attempts, weight = self._attempts, _FIRM * int(self._weights.max())
        aim = self._aim(0, weight, self._weights)
        first = attempts.fit_in(aim, attempts.standing)
        soonest = attempts.ships(attempts.search(aim, first, 0.15).plan)
        self._move_up(soonest)
        due, best = int(self._plant.due[self._is_asked].min()), attempts.ships(self.best())
        if best <= attempts.ships(first):
            return []
        target = due if soonest < due < best else self._a_third_between(best, soonest)
        aim = self._aim(target, attempts.heavy(self._weights), self._weights)
        return [attempts.fit_in(aim, attempts.standing), first]

    def _move_up(self, soonest: int) -> None:
        """Seeks the earliest place in the plan from which the order's delay can be passed on."""
        attempts, ends = self._attempts, np.sort(self._attempts.standing.leaves)
        low = first = attempts.position_at(soonest)
        for _ in attempts.rolls():
            if (best := attempts.ships(self.best())) <= soonest:
                return
            high = attempts.position_at(best - 1)
            middle = min((low + high) // 2, len(ends) - 1)
            aim = self.strict(max(soonest, min(int(ends[middle]), best - 1)), with_deadlines=True)
            deadline = np.where(self._is_asked, aim.due, aim.deadline)
            attempts.roll(aim._replace(deadline=deadline, objective="makespan"), deadline, middle)
            if attempts.ships(self.best()) == best:
                # A failure may be bad luck, so the places before it get another turn.
                low = middle + 1 if high - middle > _NEAR else first

    def _a_third_between(self, first: int, last: int) -> int:
        worked, measure = (
            int(self._plant.measured([first, first, last]).sum()) // 3,
            self._plant.measure,
        )
        return worked if measure is None else int(measure.reaches(worked))

    def close_in(self, *, with_deadlines: bool) -> bool:
        """Tries a tick sooner, and bisects while that works. Says whether the best is proved."""
        attempts, low = self._attempts, 0
        target = attempts.ships(self.best()) - 1
        for _ in range(_MOST_BISECTIONS):
            if target < 0:
                return True
            found = attempts.search(
                self.strict(target, with_deadlines=with_deadlines), self.best(), 0.5
            )
            if (best := attempts.ships(self.best())) > target:
                if target == best - 1:
                    return found.bound > 0
                low = target + 1
            soonest = min(map(attempts.ships, attempts.plans))
            if attempts.is_out_of_time:
                break
            target = (min(max(low, soonest), best - 1) + best - 1) // 2
        return False

    def front(self, last: int, insertions: list[Operations]) -> list[Operations]:
        """A few plans that ship before `last`, the latest first.

        No other beats them in both time and harm, or they are `insertions`, which move no job.
        """
        ships, front = self._attempts.ships, []
        least = None
        for plan in sorted(self._attempts.plans, key=lambda plan: (ships(plan), self.harm(plan))):
            if ships(plan) < last and (least is None or self.harm(plan) < least):
                front.append(plan)
                least = self.harm(plan)
        due = self._plant.due[self._is_asked].min()
        on_time = [at for at, plan in enumerate(front) if ships(plan) <= due][-1:]
        wanted = [*on_time, 0, len(front) - 1, len(front) // 2, *range(len(front))] if front else []
        chosen = [front[at] for at in wanted]
        chosen[1:1] = {
            ships(one): one
            for one in insertions
            if one in self._attempts.plans and ships(one) < last
        }.values()
        return sorted([*dict.fromkeys(chosen)][:MOST_OFFERS], key=ships, reverse=True)
