"""A plant's rules as constraints, with a method for each. It shares no code with `rules/`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExprT

from bfsp.engines.cpsat.stretches import Starts, Stretches
from bfsp.engines.rest import no_facts, orders_so_far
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
        self.facts = plant.facts or no_facts(plant)
        self._orders_so_far = orders_so_far(plant, self.facts)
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
        self._fixed_first([job for job in fixed if not self.facts.begun[job]])
        self._pins()
        self._freeze()

    def enters(self, job: int) -> IntVar:
        return self.routes[job][min(self.routes[job])].start

    def leaves(self, job: int) -> IntVar:
        return self.routes[job][max(self.routes[job])].departure

    def _route(self, job: int) -> dict[int, Visit]:
        """No time lies before the job's release, or after its deadline, which `latest` holds."""
        plant, model, facts = self.plant, self.model, self.facts
        release = facts.now if facts.begun[job] else max(facts.now, int(plant.release[job]))
        latest = max(release, self.latest[job])
        machines = defaultdict(list)
        for machine in np.flatnonzero(plant.ticks[job] != NONE).tolist():
            machines[plant.machines[machine].stage].append(machine)
        route = {}
        for stage, own in sorted(machines.items()):
            if facts.is_fact[job, stage]:
                route[stage] = self._fact(job, stage)
                continue
            start, finish, departure = (model.new_int_var(release, latest, "") for _ in range(3))
            is_changed_over = any(plant.machines[machine].changeovers for machine in own)
            reserved = model.new_int_var(facts.now, latest, "") if is_changed_over else start
            on = {machine: model.new_bool_var("") for machine in own}
            model.add_exactly_one(on.values())
            model.add(reserved <= start)
            model.add(finish >= start + int(plant.ticks[job, own].min()))
            model.add(departure >= finish)
            route[stage] = Visit(reserved, start, finish, departure, on)
        last = route[stage]
        if not facts.is_fact[job, stage]:
            if plant.machines[own[0]].stations == 1:
                model.add(last.departure == last.finish)
        elif plant.overtaking and facts.departure[job, stage] == NONE:
            model.add(last.departure == max(facts.now, int(facts.finish[job, stage])))
        model.add(last.departure <= self.latest[job])
        return route

    def _fact(self, job: int, stage: int) -> Visit:
        model, facts = self.model, self.facts
        start, finish, left = (
            int(times[job, stage]) for times in (facts.start, facts.finish, facts.departure)
        )
        soonest = max(facts.now, finish)
        leaves = (soonest, max(soonest, self.latest[job])) if left == NONE else (left, left)
        begins, ends = model.new_int_var(start, start, ""), model.new_int_var(finish, finish, "")
        model.add((is_there := model.new_bool_var("")) == 1)
        on = {int(facts.machine[job, stage]): is_there}
        return Visit(begins, begins, ends, model.new_int_var(*leaves, ""), on)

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
        facts, turn = self.facts, self.facts.turn.tolist()
        for rank, job in enumerate(turn):
            model.add(ranks[job] == rank)
        for job in np.flatnonzero(facts.begun == 0).tolist():
            model.add(ranks[job] >= len(turn))
        for a, b in combinations(np.flatnonzero(facts.departure[:, -1] == NONE).tolist(), 2):
            first, meet = model.new_bool_var(""), self._on_one_line(a, b)
            is_before[a, b], is_before[b, a] = first, 1 - first
            for early, late, literal in ((a, b, first), (b, a, ~first)):
                model.add(ranks[early] < ranks[late]).only_enforce_if(literal)
                for stage, one in self.routes[early].items():
                    other, when = self.routes[late][stage], [literal, *meet]
                    if facts.is_fact[late, stage]:
                        if facts.departure[late, stage] == NONE:
                            model.add(one.departure <= other.departure).only_enforce_if(when)
                    elif plant.machines[stage].stations == 1:
                        model.add(one.departure <= other.reserved).only_enforce_if(when)
                    else:
                        model.add(one.start <= other.start).only_enforce_if(when)
                        model.add(one.departure <= other.departure).only_enforce_if(when)
        is_open = ~facts.is_fact[:, -1]
        for order, pieces in self._pieces(np.flatnonzero(is_open).tolist()).items():
            for a, b in combinations(pieces, 2):
                for c in np.flatnonzero((plant.orders != order) & is_open).tolist():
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
        """Those that the machine may take, and that have not begun."""
        stage = self.plant.machines[machine].stage
        is_open = (self.plant.ticks[:, machine] != NONE) & ~self.facts.is_fact[:, stage]
        return {job: self.routes[job][stage] for job in np.flatnonzero(is_open).tolist()}

    def _holders(self, machine: int) -> list[Visit]:
        """Those that are on the machine now, the foremost first."""
        facts, stage = self.facts, self.plant.machines[machine].stage
        is_on = (facts.machine[:, stage] == machine) & (facts.departure[:, stage] == NONE)
        return [self.routes[job][stage] for job in facts.turn[is_on[facts.turn]].tolist()]

    def _goes_first(self, first: int, second: int, stage: int, when: list[IntVar]) -> None:
        """On one machine, where all of `when` are true."""
        starts = [self.routes[job][stage].start for job in (first, second)]
        early, late = (self.ranks[first], self.ranks[second]) if self.ranks else starts
        self.model.add(early < late).only_enforce_if(when)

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
        self, begin: IntVar | int, end: IntVar, is_there: IntVar, least: int = 0
    ) -> IntervalVar:
        size = self.model.new_int_var(least, max(least, *self.latest), "")
        return self.model.new_optional_interval_var(begin, size, end, is_there, "")

    def _room(self, machine: int) -> None:
        ticks, stations = self.plant.ticks[:, machine], self.plant.machines[machine].stations
        stays = [
            self._interval(visit.reserved, visit.departure, visit.on[machine], int(ticks[job]))
            for job, visit in self._visits(machine).items()
        ]
        holders, ready = self._holders(machine), int(self.facts.ready[machine])
        for visit in self._visits(machine).values():
            for moment in [ready, *(holder.departure for holder in holders if stations == 1)]:
                self.model.add(visit.reserved >= moment).only_enforce_if(visit.on[machine])
        if stations == 1:
            self.model.add_no_overlap(stays)
        else:
            # Facts may have put more on it than it has stations. They leave in turn.
            for holder in holders[-stations:]:
                stays.append(self._interval(self.facts.now, holder.departure, holder.on[machine]))
            self.model.add_cumulative(stays, [1] * len(stays), stations)

    def _changeovers(self, machine: int) -> None:
        """A circuit through the jobs that the machine works on, from and to its first set-up."""
        plant, model, stretches = self.plant, self.model, self._open(machine)
        own, visits = plant.machines[machine], self._visits(machine)
        visits = {job: visit for job, visit in visits.items() if plant.ticks[job, machine]}
        if own.changeovers is None or not visits:
            return
        families = plant.families[list(visits)]
        befores = np.append(self.facts.set_up_for[machine], families)
        times = plant.changeovers(machine, befores[:, None], families)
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
        """An order that the machine has had goes on at once, or not at all. With overtaking, each
        order's pieces on a machine fill one span."""
        model, visits, spans = self.model, self._visits(machine), []
        orders, so_far = self.plant.orders.tolist(), self._orders_so_far[machine]
        for job, visit in visits.items():
            if orders[job] in so_far and orders[job] != so_far[-1]:
                model.add(visit.on[machine] == 0)
            elif orders[job] in so_far:
                for other in (other for other in visits if orders[other] != orders[job]):
                    both = [visit.on[machine], visits[other].on[machine]]
                    self._goes_first(job, other, self.plant.machines[machine].stage, both)
        if not (self.plant.together and self.plant.overtaking):
            return
        for pieces in self._pieces(visits).values():
            begin, end = (model.new_int_var(0, max(self.latest), "") for _ in range(2))
            is_there = model.new_bool_var("")
            model.add_max_equality(is_there, [visits[job].on[machine] for job in pieces])
            for visit in (visits[job] for job in pieces):
                model.add(begin <= visit.start).only_enforce_if(visit.on[machine])
                model.add(end >= visit.departure).only_enforce_if(visit.on[machine])
            spans.append(self._interval(begin, end, is_there))
        model.add_no_overlap(spans)

    def _ways_on(self, job: int) -> Iterator[tuple[int, Visit, Visit]]:
        """A stage, its visit and the next one, where that has not begun."""
        for (stage, one), (later, following) in pairwise(self.routes[job].items()):
            if not self.facts.is_fact[job, later]:
                yield stage, one, following

    def _waits(self) -> None:
        least, most = self.plant.min_wait, self.plant.max_wait
        for job in range(self.plant.jobs):
            for stage, one, following in self._ways_on(job):
                self.model.add(following.start >= one.departure)
                if least is not None:
                    self.model.add(following.start >= one.finish + int(least[job, stage]))
                if most is not None and most[job, stage] != NONE:
                    self.model.add(following.start <= one.finish + int(most[job, stage]))

    def _buffers(self) -> None:
        facts, waiting, there_now = self.facts, defaultdict(list), defaultdict(list)
        for job, lines in enumerate(self.lines):
            for stage, one, following in self._ways_on(job):
                places, machine = self.plant.buffers[stage], self.plant.machines[next(iter(one.on))]
                if facts.departure[job, stage] != NONE:
                    there_now[machine.line, stage].append(following.start)
                elif not places:
                    self.model.add(one.departure == following.start)
                elif places < self.plant.jobs:
                    for line, literal in lines.items():
                        stay = self._interval(one.departure, following.start, literal)
                        waiting[line, stage].append(stay)
                elif machine.stations == 1 and not facts.is_fact[job, stage]:
                    # There is always a place, so nothing is gained by staying on the machine.
                    self.model.add(one.departure == one.finish)
        for (line, stage), stays in waiting.items():
            places = int(self.plant.buffers[stage])
            stays += self._last_to_go(there_now[line, stage], places)
            self.model.add_cumulative(stays, [1] * len(stays), places)

    def _last_to_go(self, ends: list[IntVar], places: int) -> list[IntervalVar]:
        """The stays of the jobs in a buffer. If it is overfull, only the longest take places."""
        model, takes = self.model, [self.model.new_bool_var("") for _ in ends]
        if ends:
            model.add(sum(takes) == min(places, len(ends)))
        for (end, has_place), (other, has_too) in permutations(zip(ends, takes, strict=True), 2):
            model.add(other <= end).only_enforce_if([has_place, ~has_too])
        return [self._interval(self.facts.now, *stay) for stay in zip(ends, takes, strict=True)]

    def _fixed_first(self, fixed: Sequence[int]) -> None:
        others = sorted({*np.flatnonzero(self.facts.begun == 0).tolist()} - {*fixed})
        pairs = [*pairwise(fixed), *((fixed[-1], job) for job in others)] if fixed else []
        for early, late in pairs:
            self.model.add(self.enters(early) <= self.enters(late))
            if self.ranks:
                self.model.add(self.ranks[early] < self.ranks[late])

    def _pins(self) -> None:
        model = self.model
        for job, stage, machine, start, before in self.plant.pins:
            visit = self.routes[job][stage]
            if machine != NONE:
                model.add(visit.on[machine] == 1)
            if start != NONE:
                model.add(visit.start == start)
            if before != NONE:
                # Jobs that take no time may start on one machine at once, in turn.
                other, meet = self.routes[before][stage], model.new_bool_var("")
                model.add(visit.start < other.start).only_enforce_if(~meet)
                self._goes_first(job, before, stage, [meet])
                for machine, literal in visit.on.items():
                    model.add(literal == other.on.get(machine, 0)).only_enforce_if(meet)

    def _freeze(self) -> None:
        """Only jobs that have begun, or have a pin, may come before frozen ones."""
        free = {*self.facts.turn.tolist(), *(pin.job for pin in self.plant.pins)}
        for machine, frozen in enumerate(self.plant.frozen):
            stage = self.plant.machines[machine].stage
            for pair in pairwise(frozen):
                self._goes_first(*pair, stage, [])
            for job, visit in self._visits(machine).items():
                if job in frozen:
                    self.model.add(visit.on[machine] == 1)
                elif frozen and job not in free:
                    self._goes_first(frozen[-1], job, stage, [visit.on[machine]])
