"""The way to the engine for plants, which docs/plant-search.md describes."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bfsp.basics.errors import InputError, Unplannable
from bfsp.engines.extension import readable, simd_level, watch
from bfsp.engines.rest import Rest, RunningArrays, rest_of
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.open_time import ENDLESS, OpenTime
from bfsp.model.operations import Operations, cost_of
from bfsp.model.plant import WORK, Plant
from bfsp.options.request import Outcome, Poll, Request
from bfsp.rules import BREACHES, violations

if TYPE_CHECKING:
    from bfsp._core import FirstPlan

MAX_WEEKS = 5_200
"""A plan with shifts runs for at most this long."""
_NOTHING = np.zeros(0, dtype=np.int64)
_Shared = TypeVar("_Shared")

Watcher = Callable[[Callable[[], Operations]], object]
"""It is handed a function that gives the best plan so far, for the thread that polls."""


class PlantArrays(NamedTuple):
    """A plant as the core reads it. In place of an index or a date there may be `NONE`."""

    machines: Integers
    """Stage, line, stations, index in `WORK`, `hours`, `down` and `changeovers`, first family,
    and when it is ready."""
    jobs: Integers
    """Family, release, due date in measured time, deadline, weight and order."""
    ticks: Integers
    buffers: Integers
    min_wait: Integers
    max_wait: Integers
    """The waits are empty where there are none."""
    groups: Integers
    hours: list[Integers]
    """The open spans that begin before the horizon."""
    down: list[Integers]
    changeovers: list[tuple[Integers, Integers]]
    measure: int
    """An index in `hours`."""
    overtaking: bool
    together: bool
    objective: Objective
    horizon: int
    """No plan goes past it."""
    running: RunningArrays | None


def solve(plant: Plant, request: Request, poll: Poll, watcher: Watcher | None = None) -> Outcome:
    started, level, old = time.perf_counter(), simd_level(), request.start_plan
    is_running = bool(plant.facts or plant.pins or plant.frozen)
    # The old plan of a running plant is repaired, which leaves one that holds no worse.
    kept = old if old and not is_running and _still_holds(plant, old, request) else None
    opening = _opening(plant, request, reach=0 if kept is None else int(kept.leaves.max()))
    if opening.first is None:
        return _nothing_left(opening, request.objective)
    start = None if kept is None else opening.rest.own(kept)
    search = opening.first.search(_less_time(request, started), level, start, None)
    if watcher is not None:
        watcher(lambda: opening.operations(*search.plan()[0]))
    rest = opening.rest
    value, end = rest.value_so_far, int(plant.measured(rest.now))

    def in_whole(best: tuple[list[int], int, int, int]) -> tuple[list[int], int, int, int]:
        return rest.sequence(best[0], opening.ties), best[1] + value, best[2] + end, best[3] + value

    outcome = watch(search, lambda best: poll(best and in_whole(best)))
    tables, is_proved = search.plan()
    operations = opening.operations(*tables)
    if is_proved and is_running and plant.together:
        # After facts that broke the turn, the core may count a parted order that the rules don't.
        is_proved = bool(violations(plant, operations))
    return Outcome(
        *in_whole(outcome[:4]),
        stop_reason=outcome.stop_reason,
        iterations=outcome.iterations,
        trace=[(*point[:2], point[2] + value, point[3] + end) for point in outcome.trace],
        operations=operations,
        proved_infeasible=is_proved or rest.has_breach,
    )


def first_plan(plant: Plant, sequence: Iterable[int], objective: Objective) -> Operations:
    """Places each job in turn, whole and as early as it can go."""
    return _opened(plant, list(sequence), objective).plan()


def repaired(plant: Plant, request: Request, *, is_eased: bool = False) -> Operations:
    """The request's old plan with today's times, and its machines and turns where they can be kept.

    New jobs, and those that a pin wants elsewhere, are fitted in. There is no search. If it
    `is_eased`, a few others give way too, where each saves 3% of the value.
    """
    return _opening(plant, request).plan(is_eased)


def steadier(
    plant: Plant, request: Request, found: Operations, most: int, poll: Poll = lambda _: False
) -> Operations:
    """A plan that moves few jobs from the request's old one.

    It has no more breaches than `found`, and a value of at most `most`, as that has. `poll` gets no
    news, and can only stop the search.
    """
    started, now = time.perf_counter(), plant.facts.now if plant.facts else 0
    opening = _opening(plant, request, reach=int(found.leaves.max()) - now)
    if opening.first is None or request.start_plan is None:
        return found
    rest, left = opening.rest, _less_time(request, started)
    search = opening.first.search(left, simd_level(), rest.own(found), most - rest.value_so_far)
    is_found = watch(search, lambda _: poll(None)).value <= plant.jobs
    return opening.operations(*search.plan()[0]) if is_found else found


class _Opening(NamedTuple):
    rest: Rest
    first: "FirstPlan | None"
    """There is none if every job is gone."""
    ties: Sequence[int] | None

    def operations(self, sequence: list[int], *tables: Integers) -> Operations:
        return self.rest.operations(self.rest.sequence(sequence, self.ties), tables)

    def plan(self, is_eased: bool = False) -> Operations:
        if self.first is None:
            return self.operations([], *np.zeros((4, 0, self.rest.plant.stages), dtype=np.int64))
        return self.operations(*(self.first.eased() if is_eased else self.first.plan()))


def _nothing_left(opening: _Opening, objective: Objective) -> Outcome:
    plan, has_breach = opening.plan(), opening.rest.has_breach
    value, makespan = cost_of(opening.rest.whole, plan.leaves, objective)
    trace = [(0, 0.0, value, makespan)]
    sequence = plan.sequence.tolist()
    return Outcome(sequence, value, makespan, value, "optimal", 0, trace, plan, has_breach)


def _less_time(request: Request, started: float) -> Request:
    if request.time_limit is None:
        return request
    left = request.time_limit - (time.perf_counter() - started)
    return replace(request, time_limit=max(0.0, left))


def _opening(plant: Plant, request: Request, reach: int = 0) -> _Opening:
    objective, sequence = request.objective, request.start
    if sequence is None:
        sequence = _most_urgent_first(plant, objective).tolist()
    return _opened(plant, sequence, objective, request.fix_first, request.start_plan, reach)


def _opened(
    plant: Plant,
    sequence: Sequence[int],
    objective: Objective,
    fix_first: int = 0,
    old: Operations | None = None,
    reach: int = 0,
) -> _Opening:
    """Where a job's pins or the freeze leave it no way through, they are given up."""
    simd_level()
    asked = plant
    while True:
        rest = replace(rest_of(asked, objective), whole=plant)
        if not len(rest.jobs):
            return _Opening(rest, None, sequence)
        first = _placed(rest, *rest.turn(sequence, fix_first), objective, old, reach)
        if first.obstacle is None:
            return _Opening(rest, first, sequence)
        job = int(rest.jobs[first.obstacle[0]])
        if any(pin.job == job for pin in asked.pins):
            asked = replace(asked, pins=tuple(pin for pin in asked.pins if pin.job != job))
        elif any(job in jobs for jobs in asked.frozen):
            others = (tuple(other for other in jobs if other != job) for jobs in asked.frozen)
            asked = replace(asked, frozen=tuple(others))
        elif asked.frozen or asked.pins:
            asked = replace(asked, frozen=(), pins=asked.pins if asked.frozen else ())
        else:
            raise _unplannable(plant, job, *first.obstacle[1:])


def _still_holds(plant: Plant, plan: Operations, request: Request) -> bool:
    if (plan.machine == NONE).all(axis=1).any():
        return False
    fixed = list(request.start or ())[: request.fix_first]
    if plan.sequence[: len(fixed)].tolist() != fixed:
        return False
    return all(violation.rule in BREACHES for violation in violations(plant, plan))


def _most_urgent_first(plant: Plant, objective: Objective) -> Integers:
    work = np.maximum(plant.ticks, 0).sum(axis=1) / np.maximum(1, (plant.ticks > 0).sum(axis=1))
    date = np.where(plant.deadline == NONE, ENDLESS, plant.deadline)
    for pin in plant.pins:
        if pin.start != NONE:
            date[pin.job] = min(date[pin.job], pin.start)
    if objective in ("tardiness", "late_orders"):
        date = np.minimum(date, np.where(plant.due == NONE, ENDLESS, plant.due))
    if objective == "flowtime":
        return np.lexsort((-plant.weights / np.maximum(work, 1), plant.release, date))
    return np.lexsort((plant.families, plant.release, date))


def _placed(
    rest: Rest,
    turn: Integers,
    fixed: int,
    objective: Objective,
    old: Operations | None,
    reach: int,
) -> "FirstPlan":
    """Open time has no end, so the core gets it up to a horizon well past this plan and `reach`."""
    from bfsp._core import FirstPlan

    plant, machines, starts = rest.plant, _NOTHING, _NOTHING
    if old is not None:
        machines, starts = (
            readable(old.machine[rest.jobs]),
            readable(old.start[rest.jobs] - rest.now),
        )
    shifts = {id(hours): hours for hours in _all_hours(plant) if hours.has_shifts}.values()
    margin, horizon, limit = 0, ENDLESS // 16, ENDLESS
    if shifts:
        margin, load = _durations(plant)
        dates = [int(plant.release.max()), *(pin.start for pin in rest.whole.pins)]
        settled = max(*dates, *(hours.regular_from for hours in shifts)) - rest.now
        limit = MAX_WEEKS * max(hours.week for hours in shifts)
        _check_dates(rest.whole, limit)
        horizon = max(settled, 2 * reach, 4 * load) + 2 * margin
    while True:
        if horizon > 8 * limit:
            raise InputError(f"a plan with shifts may run for at most {MAX_WEEKS:,} weeks")
        arrays = _arrays(rest, objective, horizon)
        first = FirstPlan(arrays, readable(turn), fixed, machines, starts, margin)
        if not shifts:
            return first
        if first.obstacle is None:
            if 3 * first.end // 2 + margin <= horizon:
                return first
        elif first.obstacle[1] != "horizon":
            return first
        horizon *= 3


def _check_dates(plant: Plant, limit: int) -> None:
    """A year that is mistyped would have the core list every shift up to it."""
    too_far = f"more than {MAX_WEEKS:,} weeks after the start; is its year right?"
    if plant.release.max() > limit:
        raise Unplannable(int(plant.release.argmax()), f"its release is {too_far}")
    for pin in plant.pins:
        if pin.start > limit:
            raise Unplannable(pin.job, f"its pinned start is {too_far}")
    for machine in plant.machines:
        if machine.open_time is not None and machine.open_time.regular_from > limit:
            raise InputError(f"{machine.name} has closed time, overtime or downtime {too_far}")


def _all_hours(plant: Plant) -> list[OpenTime]:
    every = [plant.measure, *(machine.open_time for machine in plant.machines)]
    return [hours for hours in every if hours is not None]


def _durations(plant: Plant) -> tuple[int, int]:
    """A time within which any job gets through an empty plant in regular weeks, if it can at all;
    and about how long the busiest stage needs for all the jobs."""
    week = max(hours.week for hours in _all_hours(plant))
    slowness = [
        1 if (hours := machine.open_time) is None else hours.week / hours.shifts.total
        for machine in plant.machines
    ]
    times = np.maximum(plant.ticks, 0) * np.array(slowness)
    tables = [machine.changeovers for machine in plant.machines if machine.changeovers is not None]
    changeover = max((max(one.between.max(), one.within.max()) for one in tables), default=0)
    margin, load = 2.0 * week + max(0, changeover) * max(slowness), 0.0
    for stage in range(plant.stages):
        own = times[:, plant.stage_of == stage]
        margin += own.max() + week
        load = max(load, own.sum() / own.shape[1] ** 2)
    if plant.min_wait is not None:
        margin += np.maximum(plant.min_wait, 0).sum(axis=1).max()
    return math.ceil(margin), math.ceil(load)


def _arrays(rest: Rest, objective: Objective, horizon: int) -> PlantArrays:
    plant, now, facts = rest.plant, rest.now, rest.whole.facts
    hours: list[OpenTime] = []
    down: list[Integers] = []
    tables: list[tuple[Integers, Integers]] = []
    machines = [
        (
            machine.stage,
            machine.line,
            machine.stations,
            WORK.index(machine.work),
            _index_in(hours, machine.open_time),
            _index_in(down, machine.down),
            _index_in(tables, machine.changeovers),
            machine.set_up_for,
            0 if facts is None else facts.ready[index] - now,
        )
        for index, machine in enumerate(plant.machines)
    ]
    measure, due = _index_in(hours, plant.measure), plant.measured(plant.due)
    deadline = np.where(plant.deadline == NONE, NONE, np.maximum(0, plant.deadline - now))
    jobs = [plant.families, plant.release - now, due, deadline, plant.weights, plant.orders]
    return PlantArrays(
        machines=_readable(machines),
        jobs=_readable(np.column_stack(jobs)),
        ticks=_readable(plant.ticks),
        buffers=_readable(plant.buffers),
        min_wait=_readable(plant.min_wait),
        max_wait=_readable(plant.max_wait),
        groups=_readable(plant.groups),
        hours=[_readable(one.spans(now + horizon, now) - now) for one in hours],
        down=[_readable(spans - now) for spans in down],
        changeovers=[(_readable(between), _readable(within)) for between, within in tables],
        measure=measure,
        overtaking=plant.overtaking,
        together=plant.together,
        objective=objective,
        horizon=horizon,
        running=rest.running,
    )


def _readable(numbers: ArrayLike | None) -> Integers:
    return _NOTHING if numbers is None else readable(np.asarray(numbers))


def _index_in(shared: list[_Shared], item: _Shared | None) -> int:
    """Adds it, unless that very object is there."""
    if item is None:
        return NONE
    for index, other in enumerate(shared):
        if other is item:
            return index
    shared.append(item)
    return len(shared) - 1


def _unplannable(plant: Plant, job: int, obstacle: str, line: int, stage: int) -> Unplannable:
    def able_at(stage: int) -> Integers:
        is_there = (plant.stage_of == stage) & (plant.line_of == line)
        return np.flatnonzero(is_there & (plant.ticks[job] != NONE))

    def names_at(stage: int) -> str:
        return " or ".join(plant.machines[machine].name for machine in able_at(stage))

    if obstacle == "work":
        cause = f"its work on {names_at(stage)} is uninterrupted, and longer than any shift there"
    elif obstacle == "wait":
        assert plant.max_wait is not None
        following = next(later for later in range(stage + 1, plant.stages) if len(able_at(later)))
        if plant.min_wait is not None and plant.min_wait[job, stage] > plant.max_wait[job, stage]:
            cause = f"its min_wait after {names_at(stage)} is longer than its max_wait"
        else:
            cause = (
                f"no shift lets it go from {names_at(stage)} to {names_at(following)} "
                "within its max_wait"
            )
    elif obstacle == "parted":
        cause = "the fixed jobs part it from the other pieces of its order, which stay together"
    else:
        cause = (
            "it fits in no regular week, and no room was found for it beside the other jobs "
            "in the time that comes only once, such as overtime"
        )
    if plant.lines > 1 and obstacle in ("work", "wait"):
        cause += f", in the line {plant.line_names[line]}; and no other line can take it"
    return Unplannable(job, cause)
