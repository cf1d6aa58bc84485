"""A plant's rules as constraints, with a method for each. It shares no code with `rules/`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExprT

from bfsp.engines.cpsat.stretches import Starts, Stretches
from bfsp.model.line import NONE, Integers
from bfsp.model.open_time import OpenTime
from bfsp.model.plant import NEVER, Plant


class Visit(NamedTuple):
    """The variables of a job at a stage."""

    reserved: IntVar
    """The machine is the job's from here on: for its changeover, and then its work."""
    start: IntVar
    finish: IntVar
    departure: IntVar
    on: dict[int, IntVar]
    """A literal for each machine that can take it."""


class PlantModel:
    def __init__(self, plant: Plant, latest: Integers, fixed: Sequence[int]) -> None:
        self.plant, self.model, self.latest = plant, CpModel(), latest.tolist()
        self._stretches: dict[OpenTime, Stretches] = {}
        self.routes = [self._route(job) for job in range(plant.jobs)]
        """For each job, its visits by stage."""
        self.lines = [self._one_line(route) for route in self.routes]
        self.ranks = [] if plant.overtaking else self._one_sequence()
        """Without overtaking, a number for each job that rises along the sequence."""
        for machine in range(len(plant.machines)):
            self._work(machine)
            self._room(machine)
            self._changeovers(machine)
            self._together(machine)
        self._waits()
        self._buffers()
        self._fixed_first(fixed)

    def enters(self, job: int) -> IntVar:
        return self.routes[job][min(self.routes[job])].start

    def leaves(self, job: int) -> IntVar:
        return self.routes[job][max(self.routes[job])].departure

    def _route(self, job: int) -> dict[int, Visit]:
        """No time lies before the job's release, or after its deadline, which `latest` holds."""
        plant, model, release = self.plant, self.model, int(self.plant.release[job])
        latest = max(release, self.latest[job])
        machines = defaultdict(list)
        for machine in np.flatnonzero(plant.ticks[job] != NONE).tolist():
            machines[plant.machines[machine].stage].append(machine)
        route = {}
        for stage, own in sorted(machines.items()):
            start, finish, departure = (model.new_int_var(release, latest, "") for _ in range(3))
            is_changed_over = any(plant.machines[machine].changeovers for machine in own)
            reserved = model.new_int_var(0, latest, "") if is_changed_over else start
            on = {machine: model.new_bool_var("") for machine in own}
            model.add_exactly_one(on.values())
            model.add(reserved <= start)
            model.add(finish >= start + int(plant.ticks[job, own].min()))
            model.add(departure >= finish)
            route[stage] = Visit(reserved, start, finish, departure, on)
        if plant.machines[own[0]].stations == 1:
            model.add(departure == finish)
        model.add(departure <= self.latest[job])
        return route

    def _one_line(self, route: dict[int, Visit]) -> dict[int, IntVar]:
        lines = self.plant.line_of.tolist()
        able = sorted({lines[machine] for visit in route.values() for machine in visit.on})
        literals = {line: self.model.new_bool_var("") for line in able}
        for visit in route.values():
            for line, literal in literals.items():
                own = [on for machine, on in visit.on.items() if lines[machine] == line]
                self.model.add(sum(own) == literal)
        return literals

    def _one_sequence(self) -> list[IntVar]:
        """Jobs on one line keep their turn, and so do an order's pieces that stay together."""
        plant, model, jobs = self.plant, self.model, range(self.plant.jobs)
        ranks = [model.new_int_var(0, plant.jobs - 1, "") for _ in jobs]
        is_before: dict[tuple[int, int], LinearExprT] = {}
        for a, b in combinations(jobs, 2):
            first, meet = model.new_bool_var(""), self._on_one_line(a, b)
            is_before[a, b], is_before[b, a] = first, 1 - first
            for early, late, literal in ((a, b, first), (b, a, ~first)):
                model.add(ranks[early] < ranks[late]).only_enforce_if(literal)
                for stage, one in self.routes[early].items():
                    other, when = self.routes[late][stage], [literal, *meet]
                    if plant.machines[stage].stations == 1:
                        model.add(one.departure <= other.reserved).only_enforce_if(when)
                    else:
                        model.add(one.start <= other.start).only_enforce_if(when)
                        model.add(one.departure <= other.departure).only_enforce_if(when)
        for order, pieces in self._pieces(jobs).items():
            for a, b in combinations(pieces, 2):
                for c in np.flatnonzero(plant.orders != order).tolist():
                    when = [*self._on_one_line(a, c), *self._on_one_line(b, c)]
                    model.add(is_before[a, c] == is_before[b, c]).only_enforce_if(when)
        return ranks

    def _on_one_line(self, a: int, b: int) -> list[IntVar]:
        """Literals that are true if the two jobs share a line."""
        if self.plant.lines == 1:
            return []
        meet = self.model.new_bool_var("")
        for line in sorted(self.lines[a].keys() & self.lines[b].keys()):
            self.model.add_bool_or([~self.lines[a][line], ~self.lines[b][line], meet])
        return [meet]

    def _pieces(self, jobs: Iterable[int]) -> dict[int, list[int]]:
        """By order, if its pieces stay together."""
        pieces = defaultdict(list)
        for job in jobs if self.plant.together else ():
            pieces[int(self.plant.orders[job])].append(job)
        return pieces

    def _visits(self, machine: int) -> dict[int, Visit]:
        stage = self.plant.machines[machine].stage
        jobs = np.flatnonzero(self.plant.ticks[:, machine] != NONE).tolist()
        return {job: self.routes[job][stage] for job in jobs}

    def _open(self, machine: int) -> Stretches | None:
        hours, until = self.plant.machines[machine].open_time, max(self.latest) + 1
        if hours and hours not in self._stretches:
            self._stretches[hours] = Stretches(hours.spans(until), until)
        return self._stretches[hours] if hours else None

    def _work(self, machine: int) -> None:
        own, stretches = self.plant.machines[machine], self._open(machine)
        for job, visit in self._visits(machine).items():
            work, length = int(self.plant.ticks[job, machine]), visit.finish - visit.start
            if not (work and stretches):
                self.model.add(length == work).only_enforce_if(visit.on[machine])
                continue
            if own.work == "unattended":
                choices = {work: stretches.clear_of(own.down, work)}
            elif own.work == "uninterrupted":
                choices = {work: stretches.lengths(work).get(work, [])}
            else:
                choices = stretches.lengths(work)
            self._one_of(choices, visit.start, length, visit.on[machine])

    def _one_of(
        self, choices: dict[int, Starts], start: IntVar, length: LinearExprT, applies: LinearExprT
    ) -> None:
        """Where it `applies`, the start lies in one of the ranges, and the length is theirs."""
        literals = []
        for ticks, starts in choices.items():
            literals.append(literal := self.model.new_bool_var(""))
            domain = Domain.from_intervals(starts)
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(literal)
            self.model.add(length == ticks).only_enforce_if(literal)
        self.model.add(sum(literals) == applies)

    def _interval(
        self, begin: IntVar, end: IntVar, is_there: IntVar, least: int = 0
    ) -> IntervalVar:
        size = self.model.new_int_var(least, max(least, *self.latest), "")
        return self.model.new_optional_interval_var(begin, size, end, is_there, "")

    def _room(self, machine: int) -> None:
        ticks, stations = self.plant.ticks[:, machine], self.plant.machines[machine].stations
        stays = [
            self._interval(visit.reserved, visit.departure, visit.on[machine], int(ticks[job]))
            for job, visit in self._visits(machine).items()
        ]
        if stations == 1:
            self.model.add_no_overlap(stays)
        else:
            self.model.add_cumulative(stays, [1] * len(stays), stations)

    def _changeovers(self, machine: int) -> None:
        """A circuit through the jobs that the machine works on, from and to its first set-up."""
        plant, model, stretches = self.plant, self.model, self._open(machine)
        own, visits = plant.machines[machine], self._visits(machine)
        visits = {job: visit for job, visit in visits.items() if plant.ticks[job, machine]}
        if own.changeovers is None or not visits:
            return
        families = plant.families[list(visits)]
        times = plant.changeovers(machine, np.append(own.set_up_for, families)[:, None], families)
        nodes, is_unused = list(visits.values()), model.new_bool_var("")
        arcs = [(0, 0, is_unused)]
        for to, (visit, column) in enumerate(zip(nodes, times.T.tolist(), strict=True), 1):
            model.add_implication(is_unused, ~visit.on[machine])
            arcs += [(to, to, ~visit.on[machine]), (to, 0, model.new_bool_var(""))]  # type: ignore[list-item]
            by_time = defaultdict(list)
            for origin, time in enumerate(column):
                if origin != to and time != NEVER:
                    arcs.append((origin, to, literal := model.new_bool_var("")))
                    by_time[time].append(literal)
                    if origin:
                        vacated = nodes[origin - 1].departure
                        model.add(vacated <= visit.reserved).only_enforce_if(literal)
            lead = visit.start - visit.reserved
            least = sum(time * sum(literals) for time, literals in by_time.items())
            if stretches is None:
                model.add(lead == least).only_enforce_if(visit.on[machine])
                continue
            for time, literals in by_time.items():
                self._one_of(stretches.lead_times(time), visit.start, lead, sum(literals))
        model.add_circuit(arcs)

    def _together(self, machine: int) -> None:
        """With overtaking, each order's pieces on a machine fill one span."""
        if not (self.plant.together and self.plant.overtaking):
            return
        model, visits, spans = self.model, self._visits(machine), []
        for pieces in self._pieces(visits).values():
            begin, end = (model.new_int_var(0, max(self.latest), "") for _ in range(2))
            is_there = model.new_bool_var("")
            model.add_max_equality(is_there, [visits[job].on[machine] for job in pieces])
            for visit in (visits[job] for job in pieces):
                model.add(begin <= visit.start).only_enforce_if(visit.on[machine])
                model.add(end >= visit.departure).only_enforce_if(visit.on[machine])
            spans.append(self._interval(begin, end, is_there))
        model.add_no_overlap(spans)

    def _waits(self) -> None:
        least, most = self.plant.min_wait, self.plant.max_wait
        for job, route in enumerate(self.routes):
            for (stage, one), (_, following) in pairwise(route.items()):
                self.model.add(following.start >= one.departure)
                if least is not None:
                    self.model.add(following.start >= one.finish + int(least[job, stage]))
                if most is not None and most[job, stage] != NONE:
                    self.model.add(following.start <= one.finish + int(most[job, stage]))

    def _buffers(self) -> None:
        waiting = defaultdict(list)
        for route, lines in zip(self.routes, self.lines, strict=True):
            for (stage, one), (_, following) in pairwise(route.items()):
                places = self.plant.buffers[stage]
                if not places:
                    self.model.add(one.departure == following.start)
                elif places < self.plant.jobs:
                    for line, literal in lines.items():
                        stay = self._interval(one.departure, following.start, literal)
                        waiting[line, stage].append(stay)
                elif self.plant.machines[next(iter(one.on))].stations == 1:
                    # There is always a place, so nothing is gained by staying on the machine.
                    self.model.add(one.departure == one.finish)
        for (_, stage), stays in waiting.items():
            self.model.add_cumulative(stays, [1] * len(stays), int(self.plant.buffers[stage]))

    def _fixed_first(self, fixed: Sequence[int]) -> None:
        others = sorted({*range(self.plant.jobs)} - {*fixed})
        pairs = [*pairwise(fixed), *((fixed[-1], job) for job in others)] if fixed else []
        for early, late in pairs:
            self.model.add(self.enters(early) <= self.enters(late))
            if self.ranks:
                self.model.add(self.ranks[early] < self.ranks[late])
