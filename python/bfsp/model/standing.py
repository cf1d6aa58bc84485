"""A plant as it stands: with the downtime, the facts and the pins of a `Situation`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bfsp.model.changeovers import ANY_OTHER, Floats
from bfsp.model.line import NONE, Integers
from bfsp.model.open_time import CLOSED, OpenTime, always, joined, open_time_of
from bfsp.model.plant import NEVER, Changeovers, Machine, Plant
from bfsp.model.running import Facts, Pin
from bfsp.model.situation import Downtime, NamedMachine, NamedPin, ReportedWork, Situation


@dataclass(frozen=True, eq=False)
class Site:
    """A plant before anything has happened in it, with the names of its parts."""

    plant: Plant
    scale: int
    job_names: Sequence[str]
    stage_names: Sequence[str]
    family_names: Sequence[str]
    from_idle: Mapping[tuple[int, str], Floats]

    @cached_property
    def jobs(self) -> dict[str, int]:
        return {name: job for job, name in enumerate(self.job_names)}

    @cached_property
    def places(self) -> list[NamedMachine]:
        """For each machine."""
        lines = self.plant.line_names or ("",)
        return [
            NamedMachine(self.stage_names[one.stage], one.name, lines[one.line])
            for one in self.plant.machines
        ]

    @cached_property
    def _machines(self) -> dict[NamedMachine, int]:
        indexes = [*enumerate(self.places)]
        firsts = {place._replace(machine=""): index for index, place in reversed(indexes)}
        return firsts | {place: index for index, place in indexes}

    def machine(self, place: NamedMachine) -> int | None:
        """Where the machine is no more, the first of its stage stands in."""
        line = place.line if place.line in self.plant.line_names else self.places[0].line
        known = self._machines
        return known.get(place._replace(line=line), known.get(NamedMachine(place.stage, "", line)))

    def own_machine(self, place: NamedMachine) -> int | None:
        """A stage's only machine goes by the stage's name, until it gets another beside it."""
        index = self.machine(place)
        if index is None or place.line not in ("", self.places[index].line):
            return None
        return index if place.machine in (self.places[index].machine, place.stage) else None

    def ticks(self, time: float | None) -> int:
        return NONE if time is None else max(0, round(time * self.scale))

    def pin(self, pin: NamedPin) -> Pin | None:
        """None if it names a job or a machine that is not there."""
        index = self.own_machine(pin.place) if pin.place.machine else self.machine(pin.place)
        job, before = self.jobs.get(pin.job), self.jobs.get(pin.before) if pin.before else NONE
        if index is None or job is None or before is None:
            return None
        machine, stage = index if pin.place.machine else NONE, self.plant.machines[index].stage
        return Pin(job, stage, machine, self.ticks(pin.start), before)


def standing(site: Site, situation: Situation) -> Plant:
    plant = with_downtime(site, situation.down)
    if situation.now is not None:
        plant = _with_facts(site, plant, situation, site.ticks(situation.now))
    frozen: list[tuple[int, ...]] = [()] * len(plant.machines) if situation.frozen else []
    for place, names in situation.frozen:
        if (index := site.own_machine(place)) is not None:
            jobs = (site.jobs[name] for name in names if name in site.jobs)
            frozen[index] = tuple(job for job in jobs if plant.ticks[job, index] != NONE)
    pins = (pin for pin in map(site.pin, situation.pins) if pin and is_possible(plant, pin))
    return replace(plant, pins=tuple(pins), frozen=tuple(frozen))


def is_possible(plant: Plant, pin: Pin) -> bool:
    """Whether its jobs come to its stage, and its machine may take the job."""
    jobs = [pin.job] if pin.before == NONE else [pin.job, pin.before]
    can_take = pin.machine == NONE or plant.ticks[pin.job, pin.machine] != NONE
    return bool(can_take and plant.has_work[jobs, pin.stage].all())


def with_downtime(site: Site, down: Iterable[Downtime]) -> Plant:
    spans = defaultdict(list)
    for place, begin, end in down:
        if (index := site.own_machine(place)) is not None:
            spans[index].append((site.ticks(begin), site.ticks(end)))
    machines = list(site.plant.machines)
    for index, own in spans.items():
        if len(new := joined(own)):
            machine = machines[index]
            earlier = () if machine.down is None else machine.down
            hours = _closed_in(machine.open_time, new)
            machines[index] = replace(machine, open_time=hours, down=joined([*earlier, *new]))
    return replace(site.plant, machines=tuple(machines))


def _closed_in(hours: OpenTime | None, spans: Integers) -> OpenTime:
    if hours is None:
        return open_time_of(always(1), [(CLOSED, spans)])
    marks = np.union1d(hours.marks, spans)
    piece = np.searchsorted(hours.marks, marks, "right") - 1
    is_closed = np.searchsorted(spans.ravel(), marks, "right") % 2 == 1
    modes, last = np.where(is_closed, CLOSED, hours.modes[piece]), int(spans.max())
    return OpenTime(hours.shifts, marks, modes, hours.leads[piece], max(hours.regular_from, last))


def running_time(machine: Machine) -> OpenTime | None:
    """When work that has begun goes on. With None, it always does."""
    if machine.work != "unattended":
        return machine.open_time
    return None if machine.down is None else _closed_in(None, machine.down)


def after(hours: OpenTime | None, moment: int, length: int) -> int:
    """When so much open time has passed from a moment. A negative length leads back."""
    if hours is None or not length:
        return max(0, moment + length)
    worked = max(0, int(hours.worked(moment)) + length)
    return int(hours.reaches(worked)) if length > 0 else min(moment, int(hours.resumes(worked)))


def between(hours: OpenTime | None, begin: int, end: int) -> int:
    return end - begin if hours is None else int(hours.worked(end) - hours.worked(begin))


def usual_time(plant: Plant, job: int, index: int) -> int:
    """The job's time on a machine. If it may not go there, its least at that stage, or else 1."""
    if (own := int(plant.ticks[job, index])) != NONE:
        return own
    others = plant.ticks[job, plant.stage_of == plant.stage_of[index]]
    return min(others[others != NONE].tolist(), default=1)


def _with_facts(site: Site, plant: Plant, situation: Situation, now: int) -> Plant:
    machine, start, finish, departure = np.full((4, plant.jobs, plant.stages), NONE)
    ticks, last = plant.ticks.copy(), dict[int, ReportedWork]()
    ranks = np.full(plant.jobs, len(situation.progress))
    for at, report in enumerate(sorted(situation.progress, key=lambda one: one.started or 0)):
        if (index := site.machine(report.place)) is None:
            continue
        job, own = None if report.is_gone else site.jobs.get(report.job), plant.machines[index]
        if report.started != report.finished if job is None else plant.ticks[job, index] != 0:
            family = report.family if job is None else site.family_names[plant.families[job]]
            last[index] = report._replace(family=family)
        if job is None:
            continue
        cell, ranks[job] = (job, own.stage), min(ranks[job], at)
        machine[cell], start[cell] = index, site.ticks(report.started)
        finish[cell], departure[cell] = site.ticks(report.finished), site.ticks(report.left)
        if report.finished is None:
            finish[cell] = after(running_time(own), now, site.ticks(report.remaining or 0))
        if plant.ticks[job, index] == NONE:
            _let_through(plant, ticks, job, index)
    is_fact, stages = machine != NONE, np.arange(1, plant.stages + 1)
    begun = (is_fact * stages).max(axis=1)
    begun[begun >= (plant.has_work * stages).max(axis=1)] = plant.stages
    # Material that came early was there when the job began.
    entered = np.where(is_fact, start, plant.release[:, None]).min(axis=1)
    plant = replace(plant, ticks=ticks, release=np.minimum(plant.release, entered))

    families = {index: report.family for index, report in last.items()}
    changing_from, changed_at = np.full((2, len(plant.machines)), NONE)
    for place, family, begin, takes in situation.changeovers:
        if (index := site.own_machine(place)) is not None:
            families[index] = family
            end = after(plant.machines[index].open_time, site.ticks(begin), site.ticks(takes))
            if takes:
                changing_from[index], changed_at[index] = site.ticks(begin), end
    plant, set_up_for = _set_up(site, plant, families, changing_from != NONE)
    facts = Facts(
        now=now,
        begun=begun,
        machine=machine,
        start=start,
        finish=finish,
        departure=departure,
        set_up_for=set_up_for,
        changing_from=changing_from,
        ready=np.maximum(now, changed_at),
        changed_at=changed_at,
        ranks=ranks,
    )
    return replace(plant, facts=facts)


def _let_through(plant: Plant, ticks: Integers, job: int, index: int) -> None:
    """The job has been on a machine that may not take it, and has to end its way on that line."""
    ticks[job, index] = usual_time(plant, job, index)
    for stage in np.flatnonzero(plant.has_work[job]).tolist():
        own = np.flatnonzero((plant.stage_of == stage) & (plant.line_of == plant.line_of[index]))
        if (ticks[job, own] == NONE).all():
            ticks[job, own[0]] = usual_time(plant, job, own[0])


def idle_times(site: Site, index: int, family: str) -> Floats:
    """From a family that has no job, to each family. NaN is a time that is not known."""
    member, known = index % (len(site.places) // site.plant.lines), site.from_idle
    unknown = np.nan if site.plant.machines[index].changeovers else 0
    row = known.get((member, family), known.get((member, ANY_OTHER)))
    return np.full(len(site.family_names), unknown) if row is None else row


def _set_up(
    site: Site, plant: Plant, families: dict[int, str], is_fresh: NDArray[np.bool_]
) -> tuple[Plant, Integers]:
    """One more family, with no job, stands for whichever a machine is left set up for.

    It also stands for one that a machine `is_fresh` for, if that needs a changeover to itself.
    """
    set_up_for = np.array([machine.set_up_for for machine in plant.machines])
    today = {site.family_names[family]: family for family in np.unique(plant.families).tolist()}
    size, rows = int(plant.groups.max()) + 1, {}
    for index, family in families.items():
        if family in today:
            set_up_for[index], own = today[family], plant.machines[index].changeovers
            if own and is_fresh[index] and own.within[group := plant.groups[today[family]]]:
                rows[index] = np.where(np.arange(size) == group, 0, own.between[group])
                set_up_for[index] = len(plant.groups)
        elif (times := idle_times(site, index, family)).any():
            own, row = plant.machines[index].changeovers, np.full(size, np.nan)
            np.fmax.at(row, plant.groups, np.ceil(np.round(times * site.scale, 6)))
            longest = 0 if own is None else np.maximum(own.between.max(axis=0), 0)
            rows[index] = np.where(np.isnan(row), longest, np.where(np.isinf(row), NEVER, row))
            set_up_for[index] = len(plant.groups)
        else:
            set_up_for[index] = NONE
    if not rows:
        return plant, set_up_for
    machines = list(plant.machines)
    for index, machine in enumerate(machines):
        if machine.changeovers or index in rows:
            table, within = np.zeros((size + 1, size + 1), np.int64), np.zeros(size + 1, np.int64)
            table[:size, :size], within[:size] = machine.changeovers or (0, 0)
            table[size, :size] = rows.get(index, 0)
            machines[index] = replace(machine, changeovers=Changeovers(table, within))
    groups = np.append(plant.groups, size)
    return replace(plant, machines=tuple(machines), groups=groups), set_up_for
