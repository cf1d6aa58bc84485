"""Staying close to an old sequence: fitting new jobs in, and undoing moves that gain nothing."""

import time
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.engines import extension
from bfsp.engines.remainder import remainder_of
from bfsp.model.line import Integers, Line
from bfsp.model.objectives import Objective

# In operations worked out, not in seconds, so that results can be repeated.
_WORK = 80_000_000
# So much is done even past the deadline, and takes a few milliseconds.
_LEAST_WORK = 2_000_000
_WORK_OF_A_CALL = 30_000
_MOST_CELLS = 1_000_000


class Sequences:
    """Compares sequences of one line, whose first jobs are fixed, within a budget of work.

    It also stops at the `deadline`, which is a reading of `time.perf_counter`.
    """

    def __init__(
        self, line: Line, objective: Objective, fix_first: int, deadline: float | None
    ) -> None:
        self._remainder = remainder_of(line)
        self._core = extension.core_line(self._remainder.line, objective)
        self._objective = objective
        self._fixed = self._remainder.fixed(fix_first)
        self._jobs, self._machines = self._remainder.line.ticks.shape
        self._work, self._deadline = 0, deadline

    @property
    def _is_late(self) -> bool:
        deadline = self._deadline
        return deadline is not None and self._work > _LEAST_WORK and time.perf_counter() > deadline

    def with_added(self, sequence: Sequence[int], added: Sequence[int]) -> list[int]:
        """Puts each job at its best place: of equally good ones the last, which delays fewest."""
        narrowed = self._remainder.narrowed([*sequence, *added])
        jobs = np.array(narrowed, dtype=np.int64)
        affordable = _WORK // (self._jobs * self._machines * max(1, len(added)))
        for size in range(len(jobs) - len(added) + 1, len(jobs) + 1):
            if affordable < 2 or self._is_late:
                break
            places = self._some(np.arange(size - 1, self._fixed - 1, -1), affordable)
            rows = _moved(jobs[:size], size - 1, 1, places)
            jobs[:size] = rows[np.lexsort(self._costs(rows)[::-1])[0]]
        return self._remainder.widened(jobs.tolist())

    def moved_back(
        self,
        found: Sequence[int],
        start: Sequence[int],
        old: Sequence[int],
        slack: int | None = None,
    ) -> list[int]:
        """A sequence that is no worse than `found`, and as near to `old` as simple moves get it.

        With `slack`, only the value counts, and may be so much higher.
        """
        jobs, first = (np.array(self._remainder.narrowed(one)) for one in (found, start))
        cost, cost_of_start = zip(*self._costs(np.array([jobs, first])).tolist(), strict=True)
        if slack is not None:
            cost = cost[0] + slack, np.iinfo(np.int64).max
        if cost_of_start <= cost:
            return list(start)
        # A new job has no place to go back to.
        ranks = np.full(self._jobs, -1)
        known = self._remainder.narrowed(old)
        ranks[known] = np.arange(len(known))
        self._work, has_moved = 0, True
        while has_moved and self._work < _WORK and not self._is_late:
            has_moved = False
            for at in range(self._fixed, len(jobs)):
                for rows in self._nearer(jobs, ranks, at):
                    if (better := self._first_no_worse(rows, cost, jobs, ranks)) is not None:
                        jobs, has_moved = better[0], True
                        cost = better[1] if slack is None else cost
                        break
                if self._work >= _WORK or self._is_late:
                    break
        return self._remainder.widened(jobs.tolist())

    def _nearer(self, jobs: Integers, ranks: Integers, at: int) -> Iterator[Integers]:
        """Sequences with fewer pairs out of their old turn, the nearest first.

        The job at `at` moves with the run that has followed it, or alone, or swaps places.
        """
        own = ranks[jobs]
        if own[at] < 0:
            return
        self._work += _WORK_OF_A_CALL
        # What is gained as the job passes each other one, summed from the front.
        signs = np.where(own < 0, 0, np.sign(own[at] - own))
        passed = np.concatenate([[0], np.cumsum(signs)])
        run = 1
        while at + run < len(own) and own[at + run] == own[at] + run:
            run += 1
        for length in dict.fromkeys([run, 1]):
            gains = np.concatenate(
                [passed[: at + 1] - passed[at], passed[at + length + 1 :] - passed[at + length]]
            )
            places = self._best(gains)
            yield _moved(jobs, at, length, places)
        is_behind = (np.arange(len(own)) > at) & (own >= 0)
        partners = self._best(np.where(is_behind, own[at] - own, 0))
        rows = np.tile(jobs, (len(partners), 1))
        rows[:, at], rows[np.arange(len(partners)), partners] = jobs[partners], jobs[at]
        yield rows

    def _best(self, gains: Integers) -> Integers:
        places = self._fixed + np.flatnonzero(gains[self._fixed :] > 0)
        affordable = _WORK // (4 * self._jobs**2 * self._machines)
        return self._some(places[np.argsort(-gains[places], kind="stable")], max(4, affordable))

    def _some(self, places: Integers, most: int) -> Integers:
        most = max(2, min(most, _MOST_CELLS // self._jobs))
        return places[:: -(-len(places) // most) or 1]

    def _first_no_worse(
        self, rows: Integers, cost: tuple[int, ...], jobs: Integers, ranks: Integers
    ) -> tuple[Integers, tuple[int, ...]] | None:
        if not len(rows):
            return None

        def count_moved(row: Integers) -> int:
            self._work += 300 * len(row)
            return len(out_of_turn([rank for rank in ranks[row].tolist() if rank >= 0]))

        costs = zip(*self._costs(rows, cost[0]).tolist(), strict=True)
        allowed = [(row, own) for row, own in zip(rows, costs, strict=True) if own <= cost]
        before = count_moved(jobs) if allowed else 0
        return next((pair for pair in allowed if count_moved(pair[0]) <= before), None)

    def _costs(self, rows: Integers, value: int = 0) -> Integers:
        """The values, and the makespans where they decide: at the least tardiness, or `value`."""
        self._work += rows.size * self._machines
        values = self._core.values(extension.readable(rows))
        costs = np.array([values, np.zeros_like(values)])
        if self._objective == "tardiness":
            matters = values <= max(value, values.min())
            costs[1, matters] = self._core.makespans(extension.readable(rows[matters]))
        return costs


def _moved(jobs: Integers, at: int, length: int, places: Integers) -> Integers:
    """For each place, the sequence in which the jobs from `at` on begin there."""
    block, rest = jobs[at : at + length], np.delete(jobs, slice(at, at + length))
    behind = np.arange(len(jobs)) - places[:, None]
    sources = np.where(behind < 0, np.arange(len(jobs)), np.arange(len(jobs)) - length)
    is_block = (behind >= 0) & (behind < length)
    return np.concatenate([rest, block])[np.where(is_block, len(rest) + behind, sources)]


def out_of_turn(ranks: Sequence[int]) -> list[int]:
    """The positions of the fewest entries that must be moved for the ranks to rise."""
    ends: list[int] = []
    lengths = []
    for rank in ranks:
        length = bisect_left(ends, rank)
        ends[length : length + 1] = [rank]
        lengths.append(length)
    moved, wanted = [], len(ends) - 1
    for at in reversed(range(len(ranks))):
        if lengths[at] == wanted:
            wanted -= 1
        else:
            moved.append(at)
    return moved[::-1]
