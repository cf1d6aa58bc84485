"""A line's times from its sequence, as plainly as they can be worked out."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.model.line import NONE, Line
from bfsp.model.objectives import Cost, Objective
from bfsp.model.operations import Operations
from bfsp.model.underway import Hold

TimesByJob = Sequence[Sequence[int]]
"""One row for each job, with its time on each machine."""


def departures(times: TimesByJob, sequence: Iterable[int]) -> list[list[int]]:
    """The paper's Eq. 1 to 5, to which the rules come down on a plain line.

    A row for each position: when its job enters the line, then when it leaves each machine.
    """
    machines = len(times[0])
    before = [0] * (machines + 1)
    rows = []
    for job in sequence:
        row = [before[1]]  # Eq. 1 and 3
        for k in range(1, machines):
            row.append(max(row[k - 1] + times[job][k - 1], before[k + 1]))  # Eq. 2 and 4
        row.append(row[machines - 1] + times[job][machines - 1])  # Eq. 5
        rows.append(row)
        before = row
    return rows


class Events(NamedTuple):
    """A row for each position, with a number for each machine."""

    enters: list[list[int]]
    leaves: list[list[int]]
    changeovers: list[list[int]]
    """How long the one before the job takes. It begins when the job before has left, or at 0.

    On a line that is under way, `Underway.changeover_times` says when.
    """


class _Kept(NamedTuple):
    """The jobs that have entered a line, which are worked out once."""

    events: Events
    places: dict[int, int]
    set_up_for: list[int]
    """After the last of them."""
    has_no_work_ahead: NDArray[np.bool_]
    """For each machine."""


class Rules:
    """Works out sequences on one line. A sequence may leave jobs out."""

    def __init__(self, line: Line) -> None:
        jobs, machines = line.ticks.shape

        def listed(feature: str, default: list[int]) -> list[int]:
            values = getattr(line, feature)
            return default if values is None else values.tolist()

        self.is_plain, self.underway, self._ticks = line.is_plain, line.underway, line.ticks
        work = line.underway.work(line.ticks) if line.underway else line.ticks
        self.times: TimesByJob = work.tolist()
        self.buffers = listed("buffers", [0] * (machines - 1))
        self.stations = listed("stations", [1] * machines)
        self.families = listed("families", list(range(jobs)))
        self.changeovers = line.changeovers
        self.set_up_for = listed("set_up_for", [NONE] * machines)
        self.release = listed("release", [0] * jobs)
        self.due = listed("due", [NONE] * jobs)
        self.weights = listed("weights", [1] * jobs)

    def events(self, sequence: Iterable[int]) -> Events:
        """Each job enters each place as early as it can, and none overtakes another.

        On a line that is under way, the kept jobs run first, whether and wherever the sequence
        has them. The rows are still those of the sequence.
        """
        asked, underway = list(sequence), self.underway
        if underway is None:
            never = [0] * len(self.stations)
            usual = self._changeovers(self.set_up_for.copy(), asked)
            return self._run(asked, (Hold(one, never, never) for one in usual), Events([], [], []))
        kept = self._kept
        later = [job for job in asked if job not in kept.places]
        holds = underway.later_holds(
            (self._ticks[later] > 0) & kept.has_no_work_ahead,
            [self.families[job] for job in later],
            self._changeovers(kept.set_up_for.copy(), later),
        )
        events = self._run(later, holds, Events(*map(list, kept.events)))
        places = {job: at for at, job in enumerate(later, len(kept.places))}
        turn = [places[job] if job in places else kept.places[job] for job in asked]
        return Events(*([rows[at] for at in turn] for rows in events))

    @cached_property
    def _kept(self) -> _Kept:
        underway, set_up_for = self.underway, self.set_up_for.copy()
        assert underway is not None
        jobs = list(underway.jobs)
        holds = underway.kept_holds(self._ticks, self.families, self._changeovers(set_up_for, jobs))
        is_done = np.ones(len(self.stations), dtype=bool)
        is_done[list(underway.first_work(self._ticks, jobs))] = False
        places = {job: at for at, job in enumerate(jobs)}
        return _Kept(self._run(jobs, holds, Events([], [], [])), places, set_up_for, is_done)

    def _run(self, jobs: list[int], holds: Iterable[Hold], events: Events) -> Events:
        """Adds their rows to `events`, which has those of the jobs before."""
        stations, buffers = self.stations, self.buffers
        last = len(stations) - 1
        enters, leaves, changeovers = events
        entered, left = (rows[-1] if rows else [0] * len(stations) for rows in (enters, leaves))
        for at, (job, hold) in enumerate(zip(jobs, holds, strict=True), len(enters)):
            changeover, earliest_enter, earliest_leave, has_entered, has_left = hold
            enter: list[int] = []
            leave: list[int] = []
            now = self.release[job]
            for k, time in enumerate(self.times[job]):
                free = leaves[at - stations[k]][k] if at >= stations[k] else 0
                now = max(now, entered[k], free + changeover[k], earliest_enter[k])
                if k < has_entered:
                    now = earliest_enter[k]
                enter.append(now)
                if k > has_left and not buffers[k - 1]:
                    leave[k - 1] = now  # It has blocked the machine before.
                now = max(now + time, left[k], earliest_leave[k])
                if k < last and 0 < buffers[k] <= at:
                    now = max(now, enters[at - buffers[k]][k + 1])  # A place must come free.
                if k < has_left:
                    now = earliest_leave[k]
                leave.append(now)
            enters.append(entered := enter)
            leaves.append(left := leave)
            changeovers.append(changeover)
        return events

    def _changeovers(self, set_up_for: list[int], jobs: list[int]) -> list[list[int]]:
        return [self._change_over(set_up_for, job) for job in jobs]

    def _change_over(self, set_up_for: list[int], job: int) -> list[int]:
        """Sets the machines that work on the job up for it, and gives the time that each takes."""
        needed = [0] * len(set_up_for)
        if self.changeovers is not None:
            family = self.families[job]
            for k, time in enumerate(self.times[job]):
                if time:
                    if set_up_for[k] != NONE:
                        needed[k] = self.changeovers.item(k, set_up_for[k], family)
                    set_up_for[k] = family
        return needed

    def operations(self, sequence: Iterable[int]) -> Operations:
        """The plan that follows from a sequence of all the jobs."""
        jobs = self.underway.kept_first(sequence) if self.underway else list(sequence)
        if self.is_plain:
            rows = np.array(departures(self.times, jobs), dtype=np.int64)
            enters, leaves = rows[:, :-1], rows[:, 1:]
            begins = ends = enters
        else:
            enters, leaves, needs = np.array(self.events(jobs), dtype=np.int64)
            begins = np.vstack([np.zeros_like(leaves[:1]), leaves[:-1]])
            ends = begins + needs
            if self.underway:
                begins, ends = self.underway.changeover_times(self._ticks, jobs, begins, needs)
            begins, ends = np.where(ends > begins, [begins, ends], enters)
        position = np.argsort(jobs)
        return Operations(
            sequence=np.array(jobs),
            machine=np.broadcast_to(np.arange(enters.shape[1]), enters.shape),
            station=position[:, None] % np.array(self.stations),
            start=enters[position],
            finish=enters[position] + np.array(self.times, dtype=np.int64),
            departure=leaves[position],
            changeover_start=begins[position],
            changeover_finish=ends[position],
        )

    def cost(self, sequence: Sequence[int], objective: Objective = "makespan") -> Cost:
        rows = departures(self.times, sequence) if self.is_plain else self.events(sequence).leaves
        makespan = max((row[-1] for row in rows), default=0)  # Eq. 6
        if objective == "makespan":
            return Cost(makespan, makespan)
        ends = zip(sequence, rows, strict=True)
        return Cost(sum(self.charge(job, row[-1], objective) for job, row in ends), makespan)

    def charge(self, job: int, end: int, objective: Objective) -> int:
        """What a job that leaves the line at `end` adds to the flow time, or to the tardiness."""
        if objective == "flowtime":
            return self.weights[job] * (end - self.release[job])
        return 0 if self.due[job] == NONE else self.weights[job] * max(0, end - self.due[job])
