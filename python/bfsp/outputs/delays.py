"""Where a job's time goes, from 0 until it leaves.

While it waits, the cause is looked for where the flow is held up. Each start follows from one
earlier event: the machine came free, a changeover ended, or the job arrived. Following these back
gives a chain that covers the wait without a gap, and may lead to other machines than the next.
"""

from bisect import bisect_right
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bfsp.model.line import NONE, Integers
from bfsp.model.open_time import OpenTime
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant

Operation = tuple[int, int]
"""A job and a stage."""


class Cause(IntEnum):
    MATERIAL = 0
    QUEUE = 1
    CHANGEOVER = 2
    BLOCKED = 3
    CLOSED = 4
    DOWN = 5
    MIN_WAIT = 6
    HELD = 7
    NOW = 8
    WORK = 9


class Stretch(NamedTuple):
    begin: int
    end: int
    cause: int
    machine: int
    job: int
    """Whose work, changeover or wait it is."""


BEGIN, END, CAUSE, MACHINE, JOB = range(5)
"""The columns of an array of stretches."""
_Closures = list[tuple[int, int, Cause]]


class Chain(NamedTuple):
    stretches: Integers
    """The latest first."""
    before: tuple["Chain", int] | None
    """Where it joins a chain that was followed earlier."""


def closures_of(hours: OpenTime | None, down: Integers | None, until: int) -> _Closures:
    """When a machine is closed or down, in order."""
    if hours is None:
        return []
    edges = [0, *hours.spans(until).ravel().tolist(), until]
    closed = [(a, b, Cause.CLOSED) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
    stops = [] if down is None else [(a, b, Cause.DOWN) for a, b in down.tolist()]
    parts = (part for one in closed for part in cut(Stretch(*one, NONE, NONE), stops))
    return [(part.begin, part.end, Cause(part.cause)) for part in parts]


def cut(stretch: Stretch, closures: _Closures) -> Iterator[Stretch]:
    """In order, with the closures' causes where it meets them."""
    begin, end, cause, machine, job = stretch
    for at in range(bisect_right(closures, begin, key=lambda one: one[1]), len(closures)):
        first, last, reason = closures[at]
        if first >= end:
            break
        if first > begin:
            yield Stretch(begin, first, cause, machine, job)
        yield Stretch(max(begin, first), min(end, last), reason, machine, job)
        begin = last
    if begin < end:
        yield Stretch(begin, end, cause, machine, job)


class Delays:
    def __init__(self, plant: Plant, operations: Operations, now: int) -> None:
        self._plant, self._plan, self._now = plant, operations, now
        self._chains: dict[Operation, tuple[Chain, int]] = {}
        # The job before each on its machine, and on its station.
        self._before, self._ahead = np.full((2, *operations.start.shape), NONE)
        end = int(operations.leaves.max())
        self._closures, known = list[_Closures](), dict[tuple[int, int], _Closures]()
        for index, one in enumerate(plant.machines):
            jobs = operations.jobs_on(index, one.stage)
            self._before[jobs[1:], one.stage] = jobs[:-1]
            self._ahead[jobs[one.stations :], one.stage] = jobs[: -one.stations]
            if (key := (id(one.open_time), id(one.down))) not in known:
                known[key] = closures_of(one.open_time, one.down, end)
            self._closures.append(known[key])

    def of(self, job: int) -> Integers:
        """The stretches of the job's time, in order and without a gap."""
        plan, parts = self._plan, list[Integers]()
        stages = self._stages(job)
        first = plan.machine.item(job, stages[0])
        ready = left = min(self._plant.release.item(job), plan.start.item(job, stages[0]))
        own, last = [Stretch(0, ready, Cause.MATERIAL, first, job)], first
        for stage, following in zip(stages, [*stages[1:], None], strict=True):
            start = plan.start.item(job, stage)
            if ready < start:
                parts += [_array(own), *self._wait((job, stage), ready, left, last)]
                own = []
            # Facts may overlap, and no moment is counted twice.
            start, last = max(start, ready), plan.machine.item(job, stage)
            finish, left = max(start, plan.finish.item(job, stage)), plan.departure.item(job, stage)
            own += self._work(Stretch(start, finish, Cause.WORK, last, job))
            if following is None:
                own.append(Stretch(finish, left, Cause.BLOCKED, last, job))
            else:
                until = max(finish, plan.start.item(job, following))
                ready = min(until, finish + self._least_wait(job, stage))
                own.append(Stretch(finish, ready, Cause.MIN_WAIT, last, job))
        found = np.concatenate([*parts, _array(own)])
        found = found[found[:, BEGIN] < found[:, END]]
        is_own = self._plant.orders[found[:, JOB]] == self._plant.orders[job]
        found[is_own & (found[:, CAUSE] == Cause.QUEUE), CAUSE] = Cause.WORK
        return found

    def _wait(self, operation: Operation, ready: int, left: int, last: int) -> list[Integers]:
        """From `ready` to the start. Until it has `left`, the job blocks its `last` machine."""
        start = self._plan.start.item(operation)
        waits = [self._between(operation, max(ready, left), start)] if left < start else []
        if ready < left:
            blocked = self._between(operation, ready, min(left, start))
            is_waiting = (blocked[:, CAUSE] != Cause.CLOSED) & (blocked[:, CAUSE] != Cause.DOWN)
            blocked[is_waiting, CAUSE], blocked[is_waiting, MACHINE] = Cause.BLOCKED, last
            waits.insert(0, blocked)
        return waits

    def _between(self, operation: Operation, begin: int, end: int) -> Integers:
        """A part of the chain that leads up to an operation's start, in order."""
        link: tuple[Chain, int] | None = self._chains.get(operation) or self._follow(operation)
        parts = []
        while link is not None:
            rows = link[0].stretches[link[1] :]
            count = len(rows) - bisect_right(rows[::-1, END], begin)
            parts.append(rows[:count])
            link = link[0].before if count == len(rows) else None
        found = np.concatenate(parts)[::-1]
        found[:, :2] = np.minimum(np.maximum(found[:, :2], begin), end)
        return found

    def _follow(self, operation: Operation) -> tuple[Chain, int]:
        """Back to time 0, or to an operation whose chain is known."""
        found, places = list[Stretch](), dict[Operation, int]()
        earlier: Operation | None = operation
        reached = self._plan.start.item(operation)
        while earlier is not None and earlier not in self._chains and earlier not in places:
            places[earlier] = len(found)
            stretches, earlier = self._leading_to(*earlier)
            for stretch in stretches:
                if stretch.begin < reached:
                    found.append(stretch._replace(end=reached))
                    reached = stretch.begin
            if earlier is not None and self._plan.start.item(earlier) != reached:
                earlier = None
        before = self._chains.get(earlier) if earlier else None
        if before is None and reached > 0:
            # Only facts that break the rules leave the chain open.
            found.append(Stretch(0, reached, Cause.NOW, self._plan.machine.item(operation), NONE))
        chain = Chain(_array(found), before)
        self._chains.update((one, (chain, at)) for one, at in places.items())
        return self._chains[operation]

    def _leading_to(self, job: int, stage: int) -> tuple[list[Stretch], Operation | None]:
        """The stretches back from a start, the latest first, to the start that it follows from."""
        plan, machine = self._plan, self._plan.machine.item(job, stage)
        start, ahead = plan.start.item(job, stage), self._ahead.item(job, stage)
        begins, ends = (t.item(job, stage) for t in (plan.changeover_start, plan.changeover_finish))
        vacated = 0 if ahead == NONE else plan.departure.item(ahead, stage)
        free = self._free_from(job, stage)
        if (earlier := max((k for k in self._stages(job) if k < stage), default=None)) is not None:
            finish, last = plan.finish.item(job, earlier), plan.machine.item(job, earlier)
            if free < (ready := finish + self._least_wait(job, earlier)):
                rest = Stretch(finish, ready, Cause.MIN_WAIT, last, job)
                work = self._work_of(job, earlier)
                return [*self._idle(job, stage, ready, start), rest, *work], (job, earlier)
        before = self._before.item(job, stage)
        if before != ahead and free < (turn := plan.start.item(before, stage)):
            return self._idle(job, stage, turn, start), (before, stage)
        found = self._idle(job, stage, free, start)
        if begins < ends:
            found += self._open(Stretch(begins, ends, Cause.CHANGEOVER, machine, job))
            found += self._idle(job, stage, vacated, begins)
        if ahead == NONE:
            return found, None
        stretches, source = self._leading_to_departure(ahead, stage)
        return found + stretches, source

    def _leading_to_departure(self, job: int, stage: int) -> tuple[list[Stretch], Operation]:
        plan = self._plan
        left, before = plan.departure.item(job, stage), self._before.item(job, stage)
        # On stations, jobs leave in turn.
        while left > plan.finish.item(job, stage) and before != NONE:
            if plan.departure.item(before, stage) != left:
                break
            job, before = before, self._before.item(before, stage)
        if (finish := plan.finish.item(job, stage)) < left:
            # It goes on to its next machine, or to the buffer place that another job gives up.
            later = [one for one in self._starting.get(left, ()) if one[1] > stage]
            if later:
                return [], min(later, key=lambda one: (one[0] != job, one[1]))
        machine = plan.machine.item(job, stage)
        blocked = self._open(Stretch(finish, left, Cause.QUEUE, machine, job))
        return blocked + self._work_of(job, stage), (job, stage)

    def _free_from(self, job: int, stage: int) -> int:
        """When the operation's machine is empty, and set up for it."""
        plan, ahead = self._plan, self._ahead.item(job, stage)
        if plan.changeover_start.item(job, stage) < plan.changeover_finish.item(job, stage):
            return int(plan.changeover_finish.item(job, stage))
        return 0 if ahead == NONE else int(plan.departure.item(ahead, stage))

    def _idle(self, job: int, stage: int, begin: int, end: int) -> list[Stretch]:
        """The machine is free, and yet the job doesn't start. The latest first."""
        if begin >= end:
            return []
        machine = self._plan.machine.item(job, stage)
        release = min(end, max(begin, self._plant.release.item(job)))
        now = min(end, max(release, self._now))
        found = [
            self._held(job, stage, now, end),
            Stretch(release, now, Cause.NOW, machine, job),
            Stretch(begin, release, Cause.MATERIAL, machine, job),
        ]
        return [part for one in found for part in self._open(one)]

    def _held(self, job: int, stage: int, begin: int, end: int) -> Stretch:
        """Work that can't pause, or a job that can't wait, starts only when its way is clear."""
        plan, plant = self._plan, self._plant
        for later in (k for k in self._stages(job) if k >= stage and begin < end):
            machine, start = plan.machine.item(job, later), plan.start.item(job, later)
            ahead = self._ahead.item(job, later)
            if later > stage and ahead != NONE and start == self._free_from(job, later):
                return Stretch(begin, end, Cause.QUEUE, machine, ahead)
            if later > stage or plant.machines[machine].work != "resumable":
                reach = Stretch(begin, start, Cause.HELD, machine, job)
                for part in cut(reach, self._closures[machine]):
                    if part.cause != Cause.HELD:
                        return Stretch(begin, end, part.cause, machine, job)
            if plant.max_wait is None or plant.max_wait.item(job, later) == NONE:
                break
        return Stretch(begin, end, Cause.HELD, plan.machine.item(job, stage), job)

    def _work_of(self, job: int, stage: int) -> list[Stretch]:
        """As the jobs behind it see it, the latest first."""
        plan = self._plan
        times = plan.start.item(job, stage), plan.finish.item(job, stage)
        return self._work(Stretch(*times, Cause.QUEUE, plan.machine.item(job, stage), job))[::-1]

    def _work(self, work: Stretch) -> list[Stretch]:
        runs_on = self._plant.machines[work.machine].work == "unattended"
        closures = self._closures[work.machine]
        return [
            *cut(work, [one for one in closures if one[2] == Cause.DOWN] if runs_on else closures)
        ]

    def _open(self, stretch: Stretch) -> list[Stretch]:
        """The latest first."""
        return [*cut(stretch, self._closures[stretch.machine])][::-1]

    def _stages(self, job: int) -> list[int]:
        return [k for k, machine in enumerate(self._plan.machine[job].tolist()) if machine != NONE]

    def _least_wait(self, job: int, stage: int) -> int:
        waits = self._plant.min_wait
        return 0 if waits is None else max(0, int(waits.item(job, stage)))

    @cached_property
    def _starting(self) -> dict[int, list[Operation]]:
        found: dict[int, list[Operation]] = {}
        is_visited = self._plan.machine != NONE
        starts, operations = self._plan.start[is_visited], np.argwhere(is_visited)
        for start, (job, stage) in zip(starts.tolist(), operations.tolist(), strict=True):
            found.setdefault(start, []).append((job, stage))
        return found


def _array(stretches: list[Stretch]) -> Integers:
    return np.array(stretches, dtype=np.int64).reshape(-1, len(Stretch._fields))
