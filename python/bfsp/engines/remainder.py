"""What is left to do on a line that is under way, as an ordinary line that the core can search.

Its clock starts at `now`. The kept jobs that are still on the line stand first, with times that
make them leave each place just when they truly do. Costs then differ by a constant.

There is one exception. To keep jobs with a time of 0 out of a pending changeover, the last kept
job stays longer than it does, and the first changeovers further down are shortened to match. If a
job passes through there too, the remainder costs too little. Its bound still holds.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from bfsp.engines import extension
from bfsp.model import limits
from bfsp.model.line import NONE, UNLIMITED, Integers, Line
from bfsp.model.objectives import Cost, Objective
from bfsp.model.recurrence import Rules
from bfsp.model.underway import Underway
from bfsp.options.request import Outcome, Poll, Request


class Remainder:
    """A line that is not under way is its own remainder."""

    def __init__(self, whole: Line) -> None:
        underway, self.whole = whole.underway, whole
        self.kept = list(underway.jobs) if underway else []
        self._free = sorted(set(range(len(whole.ticks))) - set(self.kept))
        self.line = _remaining_line(whole, self.rules, self._free) if underway else whole
        self.ahead = len(self.line.ticks) - len(self._free)
        """How many of its jobs stand for the kept ones."""
        self._numbers = {job: number for number, job in enumerate(self._free, self.ahead)}

    @cached_property
    def rules(self) -> Rules:
        """Those of the whole line."""
        return Rules(self.whole)

    def narrowed(self, sequence: Iterable[int]) -> list[int]:
        """A sequence of the whole line, in the jobs of the remainder."""
        return [*range(self.ahead), *(self._numbers[j] for j in sequence if j in self._numbers)]

    def widened(self, sequence: Sequence[int]) -> list[int]:
        return [*self.kept, *(self._free[job - self.ahead] for job in sequence[self.ahead :])]

    def fixed(self, fix_first: int) -> int:
        return self.ahead + max(0, fix_first - len(self.kept))

    @property
    def is_exact(self) -> bool:
        underway = self.whole.underway
        return underway is None or not _held_until(self.whole, underway, self._free).any()

    def offset(self, objective: Objective) -> Cost:
        """What every sequence costs more on the whole line."""
        now = self.whole.underway.now if self.whole.underway else 0
        if objective == "makespan":
            return Cost(now, now)
        whole, part = self.rules, Rules(self.line)
        value = whole.cost(self.kept, objective).value
        value -= part.cost(range(self.ahead), objective).value
        late = limits.MAX_TOTAL_TICKS
        for job, number in self._numbers.items():
            value += whole.charge(job, now + late, objective) - part.charge(number, late, objective)
        return Cost(value, now)


@lru_cache(maxsize=1)
def remainder_of(line: Line) -> Remainder:
    """Planning again asks for it before, during and after the search."""
    return Remainder(line)


def solve(line: Line, request: Request, poll: Poll) -> Outcome:
    """Searches the remainder, and answers for the whole line."""
    start, objective, remainder = list(request.start or ()), request.objective, remainder_of(line)
    if request.fix_first == len(start):
        value, makespan = remainder.rules.cost(start, objective)
        return Outcome(start, value, makespan, value, "optimal", 0, [(0, 0.0, value, makespan)])
    more, later = remainder.offset(objective)
    rules = None if remainder.is_exact else remainder.rules
    best = [(rules.cost(start, objective), start)] if rules else []

    def widened(
        sequence: list[int], value: int, end: int, bound: int
    ) -> tuple[list[int], int, int, int]:
        cost, sequence = Cost(value + more, end + later), remainder.widened(sequence)
        if rules:
            cost, sequence = best[0] = min(best[0], (rules.cost(sequence, objective), sequence))
        return sequence, *cost, bound + more

    narrow = replace(
        request,
        start=tuple(remainder.narrowed(start)),
        fix_first=remainder.fixed(request.fix_first),
    )
    found = extension.solve(remainder.line, narrow, lambda news: poll(news and widened(*news)))
    sequence, value, end, bound = widened(*found[:4])
    trace = [(n, seconds, own + more, ticks + later) for n, seconds, own, ticks in found.trace]
    reason = found.stop_reason
    if value != found.value + more:
        trace = [*(point for point in trace if point[2] > value), (*trace[-1][:2], value, end)]
        reason = "completed" if reason in ("optimal", "gap") else reason
    return Outcome(sequence, value, end, bound, reason, found.iterations, trace)


def _held_until(line: Line, underway: Underway, free: list[int]) -> Integers:
    """How long the last kept job stays on each machine, at least, for pending changeovers.

    Where every job has work, a longer first changeover does the same.
    """
    is_passed = (line.ticks[free] == 0).any(axis=0) | (underway.next_changeovers is None)
    return np.maximum.accumulate(np.where(is_passed, underway.ready - underway.now, 0))


def _remaining_line(line: Line, rules: Rules, free: list[int]) -> Line:
    underway = line.underway
    assert underway is not None
    now = underway.now
    events = rules.events(underway.jobs)
    shape = len(underway.jobs), len(rules.stations)
    enters, leaves = (np.array(times, dtype=np.int64).reshape(shape) - now for times in events[:2])
    is_on_line = leaves[:, -1] > 0
    enters, leaves = np.maximum(0, enters[is_on_line]), np.maximum(0, leaves[is_on_line])
    is_free_at = np.maximum(underway.ready - now, leaves.max(axis=0, initial=0))
    if (held := _held_until(line, underway, free)).any():
        if not len(leaves):
            enters, leaves = np.zeros((2, 1, len(held)), dtype=np.int64)
        leaves[-1] = np.maximum(leaves[-1], held)
        enters[-1, 1:] = np.maximum(enters[-1, 1:], held[:-1])
    still_busy = is_free_at - leaves.max(axis=0, initial=0)
    ahead = len(leaves)

    # A job may be held in a buffer for longer than the rules ask. Where others would notice, the
    # buffer becomes the machine that it amounts to, so that the job can have a time there.
    is_held = (enters[:, 1:] > leaves[:, :-1]).sum(axis=0) > 0
    machines: list[int] = []
    stations: list[int] = []
    buffers: list[int] = []
    exits: list[Integers] = []
    for k, places in enumerate([*rules.buffers, 0]):
        machines.append(len(stations))
        stations.append(rules.stations[k])
        exits.append(leaves[:, k])
        if places and is_held[k] and (places != UNLIMITED or rules.stations[k + 1] > 1):
            stations.append(min(places, len(line.ticks)))
            exits.append(enters[:, k + 1])
            buffers += [0, 0]
        else:
            buffers.append(places)

    ticks = np.zeros((ahead + len(free), len(stations)), dtype=np.int64)
    ticks[ahead:, machines] = line.ticks[free]
    arrival = np.zeros(ahead, dtype=np.int64)
    for stage, (places, leave) in enumerate(zip(stations, exits, strict=True)):
        if stage and buffers[stage - 1] != UNLIMITED:
            # A line that has shrunk may hold more jobs than it has room for. Only the last of
            # them keep anyone out, so the others move on, to make up their time further down.
            room = places + buffers[stage - 1]
            leave[:-room] = np.minimum(leave[:-room], arrival[room:])
        vacated = np.concatenate([np.zeros(min(places, ahead), np.int64), leave[:-places]])
        ticks[:ahead, stage], arrival = leave - np.maximum(arrival, vacated), leave

    def of_jobs(values: Integers, of_kept: int) -> Integers:
        return np.concatenate([np.full(ahead, of_kept), values[free]])

    release = of_jobs(np.maximum(0, np.array(rules.release) - now), 0)
    due = np.array(rules.due)
    remainder = Line(
        ticks,
        buffers=np.array(buffers[:-1]) if any(buffers) else None,
        stations=np.array(stations) if max(stations) > 1 else None,
        release=release if release.any() else None,
        due=of_jobs(np.where(due == NONE, NONE, np.maximum(0, due - now)), NONE),
        weights=None if line.weights is None else of_jobs(line.weights, 0),
    )
    if line.changeovers is None or underway.next_changeovers is None:
        return remainder

    # One more family stands for whatever each machine is set up for after the kept jobs.
    count, families = line.changeovers.shape[1], np.array(rules.families)
    tables = np.zeros((len(stations), count + 1, count + 1), dtype=np.int64)
    tables[machines, :count, :count] = line.changeovers
    tables[machines, count, :count] = underway.next_changeovers + underway.owed[:, None]
    for k in underway.first_work(line.ticks, underway.jobs):
        last = next(job for job in reversed(underway.jobs) if line.ticks[job, k])
        tables[machines[k], count, :count] = line.changeovers[k, families[last]]
    firsts = tables[machines, count, :count] + still_busy[:, None]
    tables[machines, count, :count] = np.maximum(0, firsts)
    return replace(
        remainder,
        families=of_jobs(families, count),
        changeovers=tables,
        set_up_for=np.where(tables.any(axis=(1, 2)), count, NONE),
    )
