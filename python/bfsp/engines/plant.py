"""The way to the engine for plants, which docs/plant-search.md describes."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bfsp.basics.errors import InputError, Unplannable
from bfsp.engines.extension import readable, simd_level, watch
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.open_time import ENDLESS, OpenTime
from bfsp.model.operations import Operations, operations_from
from bfsp.model.plant import WORK, Plant
from bfsp.options.request import Outcome, Poll, Request
from bfsp.rules import BREACHES, violations

if TYPE_CHECKING:
    from bfsp._core import FirstPlan

MAX_WEEKS = 5_200
"""A plan with shifts runs for at most this long."""
_NOTHING = np.zeros(0, dtype=np.int64)
_Shared = TypeVar("_Shared")


class PlantArrays(NamedTuple):
    """A plant as the core reads it. In place of an index or a date there may be `NONE`."""

    machines: Integers
    """Stage, line, stations, index in `WORK`, `hours`, `down` and `changeovers`, first family."""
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


def solve(plant: Plant, request: Request, poll: Poll) -> Outcome:
    started, level, old = time.perf_counter(), simd_level(), request.start_plan
    kept = old if old is not None and _still_holds(plant, old, request) else None
    first = _placed(
        plant,
        _most_urgent_first(plant, request.objective) if request.start is None else request.start,
        request.objective,
        fix_first=request.fix_first,
        wishes=_NOTHING if old is None else old.machine,
        reach=0 if kept is None else int(kept.leaves.max()),
    )
    rows = None
    if kept is not None:
        rows = readable(np.stack([kept.machine, kept.start, kept.finish, kept.departure], axis=2))
    if request.time_limit is not None:
        left = request.time_limit - (time.perf_counter() - started)
        request = replace(request, time_limit=max(0.0, left))
    search = first.search(request, level, rows)
    outcome = watch(search, poll)
    tables, is_proved = search.plan()
    return outcome._replace(operations=_operations(plant, *tables), proved_infeasible=is_proved)


def first_plan(plant: Plant, sequence: Iterable[int], objective: Objective) -> Operations:
    """Places each job in turn, whole and as early as it can go."""
    simd_level()
    return _operations(plant, *_placed(plant, list(sequence), objective).plan())


def _operations(plant: Plant, sequence: list[int], *tables: Integers) -> Operations:
    machine, start, finish, departure = tables
    operations = operations_from(
        plant, machine=machine, start=start, finish=finish, departure=departure, sequence=sequence
    )
    # Of jobs that enter different lines at once, the fixed ones are first.
    return replace(operations, sequence=np.array(sequence, dtype=np.int64))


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
    if objective in ("tardiness", "late_orders"):
        date = np.minimum(date, np.where(plant.due == NONE, ENDLESS, plant.due))
    if objective == "flowtime":
        return np.lexsort((-plant.weights / np.maximum(work, 1), plant.release, date))
    return np.lexsort((plant.families, plant.release, date))


def _placed(
    plant: Plant,
    sequence: Sequence[int] | Integers,
    objective: Objective,
    *,
    fix_first: int = 0,
    wishes: Integers = _NOTHING,
    reach: int = 0,
) -> "FirstPlan":
    """Open time has no end, so the core gets it up to a horizon well past this plan and `reach`."""
    from bfsp._core import FirstPlan

    turn, wishes = readable(np.asarray(sequence)), readable(wishes)
    shifts = {id(hours): hours for hours in _all_hours(plant) if hours.has_shifts}.values()
    margin, horizon, limit = 0, ENDLESS // 16, ENDLESS
    if shifts:
        margin, load = _durations(plant)
        settled = max(int(plant.release.max()), *(hours.regular_from for hours in shifts))
        limit = MAX_WEEKS * max(hours.week for hours in shifts)
        _check_dates(plant, limit)
        horizon = max(settled, 2 * reach, 4 * load) + 2 * margin
    while True:
        if horizon > 8 * limit:
            raise InputError(f"a plan with shifts may run for at most {MAX_WEEKS:,} weeks")
        first = FirstPlan(_arrays(plant, objective, horizon), turn, fix_first, wishes, margin)
        if first.obstacle is None:
            if not shifts or 3 * first.end // 2 + margin <= horizon:
                return first
        elif first.obstacle[1] != "horizon" or not shifts:
            raise _unplannable(plant, *first.obstacle)
        horizon *= 3


def _check_dates(plant: Plant, limit: int) -> None:
    """A year that is mistyped would have the core list every shift up to it."""
    too_far = f"more than {MAX_WEEKS:,} weeks after the start; is its year right?"
    if plant.release.max() > limit:
        raise Unplannable(int(plant.release.argmax()), f"its release is {too_far}")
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


def _arrays(plant: Plant, objective: Objective, horizon: int) -> PlantArrays:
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
        )
        for machine in plant.machines
    ]
    measure, due = _index_in(hours, plant.measure), plant.measured(plant.due)
    jobs = [plant.families, plant.release, due, plant.deadline, plant.weights, plant.orders]
    return PlantArrays(
        machines=_readable(machines),
        jobs=_readable(np.column_stack(jobs)),
        ticks=_readable(plant.ticks),
        buffers=_readable(plant.buffers),
        min_wait=_readable(plant.min_wait),
        max_wait=_readable(plant.max_wait),
        groups=_readable(plant.groups),
        hours=[_readable(one.spans(horizon)) for one in hours],
        down=[_readable(spans) for spans in down],
        changeovers=[(_readable(between), _readable(within)) for between, within in tables],
        measure=measure,
        overtaking=plant.overtaking,
        together=plant.together,
        objective=objective,
        horizon=horizon,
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
