"""Bringing a plant's progress up to now, from new reports or from its old plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.running.names import place_text
from bfsp.inputs.running.planned import PlannedWork
from bfsp.inputs.running.progress import ProgressRow, check_route
from bfsp.model.axis import Axis
from bfsp.model.plant import Plant
from bfsp.model.situation import EVENTS, BegunChangeover, ReportedWork, Situation, with_moments
from bfsp.model.standing import Site, after, between, running_time, usual_time, with_downtime
from bfsp.planning.running.pieces import PieceTimer
from bfsp.planning.running.settling import Route, Settler

_Key = tuple[str, bool, str]
_REMARKS = {
    "overdue": "not reported as finished, though its time has run out, and so taken to end at now",
    "paused": "this work should not be interrupted, but is taken to stop and go on afterwards",
    "no_machine": "under way on a machine that is no more, and taken to be on its stage's first",
    "passed": "not reported as finished, though its machine has begun another job since",
}


@dataclass
class History:
    """Its jobs go by today's names."""

    site: Site
    axis: Axis
    saved: Situation
    planned: Sequence[PlannedWork]
    plant: Plant
    """With today's downtime."""
    now: float
    doubts: list[Doubt]
    reports: dict[_Key, ReportedWork] = field(default_factory=dict)
    _done_now: set[_Key] = field(default_factory=set)
    """The new rows that say that nothing remains."""

    def __post_init__(self) -> None:
        ticks = self.site.ticks
        for report in self.saved.progress:
            report = report.without(report.inferred)
            if report.is_empty:
                continue
            if (index := self.site.machine(report.place)) is None:
                raise InputError(
                    f"the old plan has progress at {quoted(report.place.stage)}, which is no stage "
                    "now. Name it so again, or give all the progress anew without that plan"
                )
            if report.remaining:
                hours = running_time(self.plant.machines[index])
                worked = between(hours, ticks(self.saved.now), ticks(self.now)) / self.site.scale
                report = report._replace(remaining=max(0.0, report.remaining - worked))
            self.reports[_key(report)] = report

    def assume(self) -> None:
        """The old plan has been followed since it was made."""
        site, plant, routes = self.site, self.plant, defaultdict(list)
        for work in sorted(self.planned, key=lambda work: plant.stage_of[work.machine]):
            routes[work.job, work.is_gone].append(work)
        begun = {key[:2] for key in self.reports}
        for (name, is_gone), route in routes.items():
            job = None if is_gone else site.jobs[name]
            # A job whose material has turned out to be late can't have begun as planned.
            is_early = job is not None and site.ticks(route[0].start) < plant.release[job]
            if is_early and (name, False) not in begun:
                continue
            for work, following in zip_longest(route, route[1:]):
                if self._is_past(work.start):
                    self._assume(job, work, following)

    def _is_past(self, time: float) -> bool:
        return time < self.now - 0.5 / self.site.scale

    def _assume(self, job: int | None, work: PlannedWork, following: PlannedWork | None) -> None:
        site, machine = self.site, self.plant.machines[work.machine]
        new = ReportedWork(
            work.job, site.places[work.machine], family=work.family, is_gone=work.is_gone
        )
        if _key(new) not in self.reports and work.start < (self.saved.now or -math.inf) - 1e-9:
            return
        finish, leaves = work.finish, work.departure
        if math.isnan(finish):
            takes = 0 if job is None else usual_time(self.plant, job, work.machine)
            finish = after(running_time(machine), site.ticks(work.start), takes) / site.scale
        if job is not None and not self.plant.has_work[job, machine.stage] and finish <= work.start:
            return
        # To a line, a break is one moment, so a job may seem to leave before it and go on after.
        finish = max(finish, work.start)
        if following and not self.plant.buffers[machine.stage]:
            leaves = following.start
        times: dict[str, Any] = {"started": work.start}
        if finish <= self.now + 1e-9:
            times["finished"] = finish
            if following and not math.isnan(leaves):
                times["left"] = max(leaves, finish) if self._is_past(leaves) else None
        old = self.reports.get(_key(new), new)
        times = {name: time for name, time in times.items() if getattr(old, name) is None}
        assumed = tuple(dict.fromkeys((*old.assumed, *times)))
        self.reports[_key(new)] = old._replace(assumed=assumed, **times)

    def add(self, rows: Sequence[ProgressRow]) -> None:
        """Newer rows win. What was only assumed of their jobs goes."""
        rows = self._by_piece(rows)
        assumed = [one for one in self.reports.values() if {*EVENTS[:2]} <= {*one.assumed}]
        first = min(assumed, key=lambda one: one.started or 0, default=None)
        new, before = {_key(row.report): row for row in rows}, dict(self.reports)
        self._done_now = {key for key, row in new.items() if row.report.remaining == 0}
        # Progress that has the first work that was assumed to be done tells the whole story.
        is_whole, jobs = first is not None and _key(first) in new, {key[:2] for key in new}
        for key, report in before.items():
            stale = report.assumed if is_whole or key[:2] in jobs else ()
            self.reports[key] = report.without({*stale, *["left"] * (report.left is None)})
        families = {(work.job, work.is_gone): work.family for work in self.planned}
        families |= {key[:2]: report.family for key, report in before.items()}
        for key, (report, *_) in new.items():
            report = report._replace(family=families.get(key[:2], ""))
            self.reports[key] = _replaced(before[key], report) if key in before else report
        self._check_reopened({key: before[key] for key in new if key in before}, new)
        self.reports = {key: one for key, one in self.reports.items() if not one.is_empty}
        routes = defaultdict(list)
        for key, report in sorted(self.reports.items(), key=lambda item: self._stage(item[1])):
            own = new[key].report.remaining if key in new else None
            routes[key[:2]].append(
                ProgressRow(report._replace(remaining=own), new[key].place if key in new else "")
            )
        for job in (job for job in routes if job in jobs):
            check_route(routes[job], self.axis, self.doubts)
        if names := sorted(
            {one.job for one in self.reports.values() if one.assumed and not one.is_gone}
        ):
            question = (
                f"the progress doesn't list {_names(names)}, whose earlier work is still only "
                "assumed from an old plan"
            )
            self.doubts.append(Doubt("assumed", question))

    def _check_reopened(self, old: dict[_Key, ReportedWork], new: dict[_Key, ProgressRow]) -> None:
        """A row with no more than the saved start can't undo a finish if the job has gone on."""
        last, reopened = defaultdict[tuple[str, bool], int](int), []
        for key, report in self.reports.items():
            if not report.is_empty:
                last[key[:2]] = max(last[key[:2]], self._stage(report))
        for key, report in old.items():
            row = new[key].report
            if report.finished is None or "finished" in report.assumed or row.is_over:
                continue
            if last[key[:2]] == self._stage(row):
                reopened.append(f"{quoted(row.job)} on {place_text(row.place)}")
            elif row.remaining is None and abs((row.started or 0) - (report.started or 0)) < 1e-9:
                self.reports[key] = report._replace(place=row.place)
        if reopened:
            question = "reported as finished before, but under way again by its newer row"
            self.doubts.append(Doubt("reopened", f"{question}: {listed(reopened)}"))

    def _by_piece(self, rows: Sequence[ProgressRow]) -> list[ProgressRow]:
        """An order's row takes the place of all that was known of its pieces at that stage."""
        routes, site = defaultdict(list), self.site
        for row in sorted((one for one in rows if one.pieces), key=lambda r: self._stage(r.report)):
            stage = row.report.place.stage
            known = [self.reports.pop((job, False, stage), None) for job in row.pieces]
            starts = (one.started for one in known if one and "started" not in one.assumed)
            if row.report.started is None:
                end = min((time for _, time in row.report.events), default=self.now)
                started = min((t for t in starts if t is not None and t <= end), default=None)
                row = row._replace(report=row.report._replace(started=started))
            routes[row.pieces].append(row)
        machines = {(one.job, site.places[one.machine].stage): one.machine for one in self.planned}
        timer = PieceTimer(site, self.plant, site.ticks(self.now), machines)
        pieces = [row for route in routes.values() for row in timer.rows(route)]
        if guesses := [
            f"{quoted(one.job)} on {place_text(one.place)}"
            for one, *_ in pieces
            if not one.is_over and one.remaining != 0
        ]:
            question = "going by the planned times, an unfinished order is taken to be at its piece"
            self.doubts.append(Doubt("pieces", f"{question} {listed(guesses)}"))
        return [*pieces, *(row for row in rows if not row.pieces)]

    def _stage(self, report: ReportedWork) -> int:
        return self.site.stage_names.index(report.place.stage)

    @cached_property
    def settled(self) -> list[ReportedWork]:
        """Today's jobs have all their times. Of those that are gone, only the set-up matters."""
        site, routes, gone = self.site, defaultdict[int, Route](dict), []
        for report in self.reports.values():
            if report.is_gone:
                started = min((time for _, time in report.events), default=self.now)
                gone.append(report._replace(started=started, remaining=None))
                continue
            remaining = None if report.remaining is None else site.ticks(report.remaining)
            in_ticks = with_moments(report, site.ticks)._replace(remaining=remaining)
            routes[site.jobs[report.job]][self._stage(report)] = in_ticks
        planned = {
            (site.jobs[work.job], self.plant.machines[work.machine].stage): work._replace(
                start=site.ticks(work.start),
                finish=site.ticks(work.start if math.isnan(work.finish) else work.finish),
            )
            for work in self.planned
            if not work.is_gone and work.job in self._begun
        }
        now, planned_at = site.ticks(self.now), site.ticks(self.saved.now)
        # Where jobs can't pass, the old plan tells the turn of those that began at once.
        ranks = defaultdict[int, float](float)
        for (job, _), work in () if self.plant.overtaking else planned.items():
            ranks[job] += work.start + (0 if math.isnan(work.departure) else work.departure)
        in_turn = {job: routes[job] for job in sorted(routes, key=lambda job: (ranks[job], job))}
        Settler(site, self.plant, now, planned, planned_at).settle(in_turn)
        own = [
            with_moments(one, lambda ticks: ticks / site.scale)._replace(
                remaining=None if one.remaining is None else one.remaining / site.scale,
                family=site.family_names[self.plant.families[job]],
            )
            for job, route in in_turn.items()
            for _, one in sorted(route.items())
        ]
        return sorted([*gone, *own], key=lambda one: one.started or 0)

    @cached_property
    def _begun(self) -> set[str]:
        return {name for name, is_gone, _ in self.reports if not is_gone}

    @cached_property
    def _by_machine(self) -> dict[int | None, list[ReportedWork]]:
        turns = defaultdict(list)
        for report in self.settled:
            turns[self.site.machine(report.place)].append(report)
        return turns

    def progress(self, rows: Iterable[ProgressRow]) -> tuple[ReportedWork, ...]:
        """An order that is gone is forgotten once the calendar starts after it, unless needed."""
        needed = {row.report.job for row in rows} | {
            turn[-1].job for turn in self._by_machine.values() if turn
        }
        return tuple(
            one
            for one in self.settled
            if not one.is_gone or (one.started or 0) >= 0 or one.job in needed
        )

    def changeovers(self, *, has_moved_on: bool) -> Iterator[BegunChangeover]:
        """Nobody reports a changeover. It has begun where the machine has kept to the old plan."""
        site, turns = self.site, defaultdict[int, list[PlannedWork]](list)
        begun = {site.own_machine(one.place): one for one in self.saved.changeovers}
        for work in sorted(self.planned, key=lambda work: work.start):
            turns[work.machine] += [work] if work.finish != work.start else []
        then, done = with_downtime(site, self.saved.down), {*map(_key, self.settled)}
        for index, turn in turns.items() if has_moved_on else ():
            place, real = site.places[index], self._by_machine[index]
            keys = ((work.job, work.is_gone, place.stage) for work in turn)
            at = next((k for k, key in enumerate(keys) if key not in done), None)
            if at is None or self._is_past(turn[at].start):
                continue
            work, worked = turn[at], [one for one in real if one.started != one.finished]
            is_on_plan = not at or bool(worked and worked[-1].family == turn[at - 1].family)
            begin, end = work.changeover_start, work.changeover_finish
            if is_on_plan and self._is_past(begin) and end > begin:
                hours = then.machines[index].open_time
                takes = between(hours, site.ticks(begin), site.ticks(end)) / site.scale
                begun[index] = BegunChangeover(place, work.family, begin, takes)
        for machine, one in begun.items():
            ends = (_vacated(report) for report in self._by_machine[machine])
            if machine is not None and max(ends, default=one.begin) <= one.begin + 0.5 / site.scale:
                yield one

    def remarks(self) -> Iterator[Doubt]:
        found = defaultdict(list)
        for report in (one for one in self.settled if one.remaining is not None):
            for kind in self._oddities(report):
                found[kind].append(f"{quoted(report.job)} on {place_text(report.place)}")
        for kind, texts in found.items():
            yield Doubt(kind, f"{_REMARKS[kind]}: {listed(texts)}")
        yield from self._gone()

    def _oddities(self, report: ReportedWork) -> Iterator[str]:
        """Of work that is under way."""
        index = self.site.machine(report.place)
        machine, now = self.plant.machines[index or 0], self.site.ticks(self.now)
        rest = self.site.ticks(report.remaining)
        if self.site.own_machine(report.place) is None:
            yield "no_machine"
        if not rest and _key(report) not in self._done_now:
            yield "overdue"
        if machine.work != "resumable" and after(running_time(machine), now, rest) > now + rest:
            yield "paused"
        reported = (one for one in self._by_machine[index] if "started" not in one.inferred)
        if sum((one.started or 0) > (report.started or 0) for one in reported) >= machine.stations:
            yield "passed"

    def _gone(self) -> Iterator[Doubt]:
        begun = {key[0] for key in self.reports if key[1]}
        unfinished, unknown = list[str](), []
        for work in sorted((one for one in self.planned if one.is_gone), key=lambda one: one.start):
            place, turn = self.site.places[work.machine], self._by_machine[work.machine]
            report = self.reports.get((work.job, True, place.stage))
            if work.job in begun and work.finish != work.start:
                unfinished = [name for name in unfinished if name != work.job]
                unfinished += [work.job] * (report is None or report.finished is None)
            is_last = not turn or (turn[-1].started or 0) < work.start
            has_set_ups = self.plant.machines[work.machine].changeovers or self.site.from_idle
            if report is None and is_last and has_set_ups and self._is_past(work.start):
                unknown.append(f"{quoted(work.job)} on {place_text(place)}")
        if unfinished:
            question = "gone from the orders, but begun and not known to be finished, so taken off"
            yield Doubt("gone", f"{question} at now: {_names(unfinished)}")
        if unknown:
            question = (
                f"gone from the orders, and taken as never done: {listed(unknown)}. If it was "
                "done, add its row to the progress, so that the machine's set-up is known"
            )
            yield Doubt("gone", question)


def _key(report: ReportedWork) -> _Key:
    return report.job, report.is_gone, report.place.stage


def _replaced(old: ReportedWork, new: ReportedWork) -> ReportedWork:
    """A row may leave out what came before its first time, and what still remains of the work."""
    first = next((at for at, name in enumerate(EVENTS) if getattr(new, name) is not None), 1)
    bound = getattr(new, EVENTS[first])
    kept = {name: getattr(old, name) for name in EVENTS[:first]}
    kept = {name: t for name, t in kept.items() if t is not None and (bound is None or t <= bound)}
    if new.without(["started"]).is_empty and abs((old.started or 0) - (new.started or 0)) < 1e-9:
        kept["remaining"] = old.remaining
    return new._replace(assumed=tuple(name for name in old.assumed if name in kept), **kept)


def _vacated(report: ReportedWork) -> float:
    if report.is_gone:
        return report.events[-1][1] + 1e-3 * (report.finished is None)
    return math.inf if report.left is None else report.left


def _names(names: Sequence[str]) -> str:
    return listed([*map(quoted, names)])
