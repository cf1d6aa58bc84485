"""Filling in what progress leaves unsaid: earlier stages, the time that remains, and departures.

All times here are whole ticks.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bfsp.inputs.running.planned import PlannedWork
from bfsp.model.line import NONE, UNLIMITED
from bfsp.model.open_time import ENDLESS
from bfsp.model.plant import Plant
from bfsp.model.situation import ReportedWork
from bfsp.model.standing import Site, after, between, running_time, usual_time

Route = dict[int, Any]
"""One job's reports, by stage."""


@dataclass(frozen=True)
class Settler:
    site: Site
    plant: Plant
    """With its downtime."""
    now: int
    planned: Mapping[tuple[int, int], PlannedWork]
    """By job and stage."""
    planned_at: int
    """What the old plan has before this time was fact to it."""

    def settle(self, routes: dict[int, Route]) -> None:
        for job, route in routes.items():
            self._fill_in(job, route)
        if not self.plant.overtaking:
            self._pass_through(routes)
        for stage in range(self.plant.stages):
            self._depart(routes, stage)

    def _machine(self, report: ReportedWork) -> int:
        index = self.site.machine(report.place)
        assert index is not None
        return index

    def _implied(self, job: int, stage: int, line: int) -> ReportedWork:
        plant, planned = self.plant, self.planned.get((job, stage))
        own = np.flatnonzero((plant.stage_of == stage) & (plant.line_of == line)).tolist()
        able = [index for index in own if plant.ticks[job, index] != NONE] or own
        index = planned.machine if planned and planned.machine in able else able[0]
        return ReportedWork(self.site.job_names[job], self.site.places[index])

    def _fill_in(self, job: int, route: Route) -> None:
        """From its last stage back. A stage that it must have passed gets the old plan's times."""
        last, following = max(route), None
        line = self.plant.machines[self._machine(route[last])].line
        for stage in range(last, -1, -1):
            if stage not in route and not self.plant.has_work[job, stage]:
                continue
            report: Any = route.get(stage) or self._implied(job, stage, line)
            earlier = (time for k in range(stage) if k in route for _, time in route[k].events)
            least = max(earlier, default=0)
            index, planned = self._machine(report), self.planned.get((job, stage))
            hours = running_time(self.plant.machines[index])
            takes = usual_time(self.plant, job, index)
            end = following if report.left is None else report.left
            if report.started is None:
                until = next(t for t in (report.finished, end, self.now) if t is not None)
                started = after(hours, until, -max(0, takes - (report.remaining or 0)))
                if planned and least <= planned.start <= until:
                    is_done = report.finished is None and end is not None and planned.finish <= end
                    if is_done or planned.start < self.planned_at:
                        started = int(planned.start)
                report = _with(report, started=max(least, started))
            if report.finished is None and end is not None:
                finished = min(end, after(hours, report.started, takes))
                report = _with(report.without(["remaining"]), finished=finished)
            elif report.finished is not None:
                report = report.without(["remaining"])
            elif report.remaining is None:
                worked = between(hours, report.started, self.now)
                report = _with(report, remaining=max(0, takes - worked))
            route[stage], following = report, report.started

    def _pass_through(self, routes: dict[int, Route]) -> None:
        """Nobody reports a machine at which a job has no work."""
        plant, free = self.plant, defaultdict[int, int](int)
        entering = sorted(
            routes, key=lambda job: [one.started for _, one in sorted(routes[job].items())]
        )
        for at, job in enumerate(entering):
            route = routes[job]
            first = self._machine(route[0])
            for stage in range(max(route) + 1, plant.stages):
                before = route[stage - 1]
                if plant.ticks[job, first + stage] != 0 or before.finished is None:
                    break
                wait = 0 if plant.min_wait is None else max(0, int(plant.min_wait[job, stage - 1]))
                earliest = max(before.left or 0, before.finished + wait)
                behind = (routes[other].get(stage) for other in entering[at + 1 :])
                passed = [
                    one.started for one in behind if one and self._machine(one) == first + stage
                ]
                time = max(earliest, min([free[first + stage], *passed]))
                if time >= self.now or _is_held(before):
                    break
                through = ReportedWork(before.job, self.site.places[first + stage])
                route[stage] = _with(through, started=time, finished=time)
            for stage in range(plant.stages):
                free[first + stage] = max(free[first + stage], self._vacated(route, stage))

    def _vacated(self, route: Route, stage: int) -> int:
        report = route.get(stage)
        if report is None or report.finished is None:
            return ENDLESS
        if report.left is not None or stage == self.plant.stages - 1 or self.plant.buffers[stage]:
            return int(report.finished if report.left is None else report.left)
        return route[stage + 1].started if stage + 1 in route else ENDLESS

    def _depart(self, routes: dict[int, Route], stage: int) -> None:
        """Each job left as early as there was room, and by when its machine took another."""
        plant = self.plant
        own = {job: route[stage] for job, route in routes.items() if stage in route}
        goes_on = {
            job: min((one.started for k, one in routes[job].items() if k > stage), default=ENDLESS)
            for job in own
        }
        turns, stays = defaultdict(list), defaultdict[str, list[tuple[int, int]]](list)
        has_stations = any(one.stations > 1 for one in plant.machines if one.stage == stage)
        # On stations, jobs leave in the turn in which they came.
        coming = sorted(own, key=lambda job: _times(own[job])[: 1 if has_stations else 2])
        for job in coming:
            turns[self._machine(own[job])].append(job)
            if own[job].left is not None and not self._is_last(job, stage, goes_on[job]):
                stays[own[job].place.line].append((own[job].left, goes_on[job]))
        ahead, needed = dict[int, int](), dict[int, int]()
        for index, turn in turns.items():
            stations = plant.machines[index].stations
            later = (own[job].started for job in turn[stations:])
            needed |= dict(zip(turn, later, strict=False))
            ahead |= dict(zip(turn[1:], turn, strict=False)) if stations > 1 else {}
        for job in coming if has_stations else sorted(own, key=lambda job: _times(own[job])[::-1]):
            report, until = own[job], goes_on[job]
            if report.finished is None or report.left is not None or _is_held(report):
                continue
            before = routes[ahead[job]][stage].left if job in ahead else 0
            time = max(report.finished, ENDLESS if before is None else before)
            waits = not self._is_last(job, stage, until) and plant.buffers[stage] < UNLIMITED
            if waits and time < until:
                time = _room_from(stays[report.place.line], plant.buffers[stage], time, until)
            time = max(report.finished, min(time, until, needed.get(job, ENDLESS)))
            if time <= self.now:
                routes[job][stage] = _with(report, left=time)
                stays[report.place.line] += [(time, until)] if waits and time < until else []

    def _is_last(self, job: int, stage: int, goes_on: int) -> bool:
        return goes_on == ENDLESS and not self.plant.has_work[job, stage + 1 :].any()


def _room_from(stays: list[tuple[int, int]], places: int, since: int, until: int) -> int:
    """The earliest time from which a buffer has a place free for all of a stay."""
    others = [(begin, end) for begin, end in stays if begin < min(until, end) and end > since]
    events = sorted([*((begin, 1) for begin, _ in others), *((end, -1) for _, end in others)])
    taken = 0
    for time, step in events if places else ():
        since = max(since, time) if taken >= places else since
        taken += step
    return since if places else until


def _with(report: Any, **times: int) -> Any:
    return report._replace(inferred=(*report.inferred, *times), **times)


def _is_held(report: ReportedWork) -> bool:
    """The old plan, which is assumed to have been followed, still has it on its machine."""
    return report.left is None and "left" in report.assumed


def _times(report: Any) -> tuple[int, int]:
    return report.started, ENDLESS if report.finished is None else report.finished
