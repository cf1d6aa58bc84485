"""What is left to do on a line that is under way, as an ordinary line that the core can search.

Its clock starts at `now`. The kept jobs that are still on the line stand first, with times that
make them leave each place just when they truly do. Costs then differ by a constant.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bfsp.engines import extension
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
        self.line = _remaining_line(whole, underway, self._free) if underway else whole
        self.ahead = len(self.line.ticks) - len(self._free)
        """How many of its jobs stand for the kept ones."""
        self._numbers = {job: number for number, job in enumerate(self._free, self.ahead)}

    def narrowed(self, sequence: Iterable[int]) -> list[int]:
        """A sequence of the whole line, in the jobs of the remainder."""
        return [*range(self.ahead), *(self._numbers[j] for j in sequence if j in self._numbers)]

    def widened(self, sequence: Sequence[int]) -> list[int]:
        return [*self.kept, *(self._free[job - self.ahead] for job in sequence[self.ahead :])]

    def fixed(self, fix_first: int) -> int:
        return self.ahead + max(0, fix_first - len(self.kept))

    def offset(self, sequence: Sequence[int], objective: Objective) -> Cost:
        """What every sequence costs more on the whole line."""
        whole = Rules(self.whole).cost(sequence, objective)
        part = Rules(self.line).cost(self.narrowed(sequence), objective)
        return Cost(whole.value - part.value, whole.makespan - part.makespan)


def solve(line: Line, request: Request, poll: Poll) -> Outcome:
    """Searches the remainder, and answers for the whole line."""
    start = list(request.start or ())
    if request.fix_first == len(start):
        value, makespan = Rules(line).cost(start, request.objective)
        return Outcome(start, value, makespan, value, "optimal", 0, [(0, 0.0, value, makespan)])
    remainder = Remainder(line)
    more, later = remainder.offset(start, request.objective)

    def widened(
        order: list[int], value: int, end: int, bound: int
    ) -> tuple[list[int], int, int, int]:
        return remainder.widened(order), value + more, end + later, bound + more

    narrow = replace(
        request,
        start=tuple(remainder.narrowed(start)),
        fix_first=remainder.fixed(request.fix_first),
    )
    found = extension.solve(remainder.line, narrow, lambda best: poll(best and widened(*best)))
    trace = [(n, seconds, value + more, end + later) for n, seconds, value, end in found.trace]
    return Outcome(*widened(*found[:4]), found.stop_reason, found.iterations, trace)


def _remaining_line(line: Line, underway: Underway, free: list[int]) -> Line:
    rules, now = Rules(line), underway.now
    events = rules.events(underway.jobs)
    shape = len(underway.jobs), len(rules.stations)
    enters, leaves = (np.array(times, dtype=np.int64).reshape(shape) - now for times in events[:2])
    is_on_line = leaves[:, -1] > 0
    enters, leaves = np.maximum(0, enters[is_on_line]), np.maximum(0, leaves[is_on_line])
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
    tables[machines, count, :count] = underway.next_changeovers + underway.remaining[:, None]
    for k in underway.first_work(line.ticks, underway.jobs):
        last = next(job for job in reversed(underway.jobs) if line.ticks[job, k])
        tables[machines[k], count, :count] = line.changeovers[k, families[last]]
    return replace(
        remainder,
        families=of_jobs(families, count),
        changeovers=tables,
        set_up_for=np.where(tables.any(axis=(1, 2)), count, NONE),
    )
