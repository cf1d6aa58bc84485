"""Staying close to an old order: fitting new jobs in, and undoing moves that gain nothing."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.engines import extension
from bfsp.engines.remainder import Remainder
from bfsp.model.line import Integers, Line
from bfsp.model.objectives import Objective

# In operations worked out, not in seconds, so that results can be repeated.
_WORK = 80_000_000
_WORK_OF_A_CALL = 30_000
_MOST_CELLS = 1_000_000


class Orders:
    """Compares orders of one line, whose first jobs are fixed, within a budget of work."""

    def __init__(self, line: Line, objective: Objective, fix_first: int) -> None:
        self._remainder = Remainder(line)
        self._core = extension.core_line(self._remainder.line, objective)
        self._objective = objective
        self._fixed = self._remainder.fixed(fix_first)
        self._jobs, self._machines = self._remainder.line.ticks.shape
        self._work = 0

    def with_added(self, sequence: Sequence[int], added: Sequence[int]) -> list[int]:
        """Puts each job at its best place: of equally good ones the last, which delays fewest."""
        narrowed = self._remainder.narrowed([*sequence, *added])
        order = np.array(narrowed, dtype=np.int64)
        affordable = _WORK // (self._jobs * self._machines * max(1, len(added)))
        for size in range(len(order) - len(added) + 1, len(order) + 1):
            if affordable < 2:
                break
            places = self._some(np.arange(size - 1, self._fixed - 1, -1), affordable)
            rows = _moved(order[:size], size - 1, 1, places)
            order[:size] = rows[np.lexsort(self._costs(rows)[::-1])[0]]
        return self._remainder.widened(order.tolist())

    def moved_back(
        self, found: Sequence[int], start: Sequence[int], old: Sequence[int]
    ) -> list[int]:
        """An order that is no worse than `found`, and as near to `old` as simple moves get it."""
        order, first = (np.array(self._remainder.narrowed(one)) for one in (found, start))
        cost, cost_of_start = zip(*self._costs(np.array([order, first])).tolist(), strict=True)
        if cost_of_start <= cost:
            return list(start)
        # A new job has no place to go back to.
        ranks = np.full(self._jobs, -1)
        known = self._remainder.narrowed(old)
        ranks[known] = np.arange(len(known))
        self._work, has_moved = 0, True
        while has_moved and self._work < _WORK:
            has_moved = False
            for at in range(self._fixed, len(order)):
                for rows in self._nearer(order, ranks, at):
                    if (better := self._first_no_worse(rows, cost, order, ranks)) is not None:
                        (order, cost), has_moved = better, True
                        break
                if self._work >= _WORK:
                    break
        return self._remainder.widened(order.tolist())

    def _nearer(self, order: Integers, ranks: Integers, at: int) -> Iterator[Integers]:
        """Orders with fewer pairs out of their old order, the nearest first.

        The job at `at` moves with the run that has followed it, or alone, or swaps places.
        """
        own = ranks[order]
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
            yield _moved(order, at, length, places)
        is_behind = (np.arange(len(own)) > at) & (own >= 0)
        partners = self._best(np.where(is_behind, own[at] - own, 0))
        rows = np.tile(order, (len(partners), 1))
        rows[:, at], rows[np.arange(len(partners)), partners] = order[partners], order[at]
        yield rows

    def _best(self, gains: Integers) -> Integers:
        places = self._fixed + np.flatnonzero(gains[self._fixed :] > 0)
        affordable = _WORK // (4 * self._jobs**2 * self._machines)
        return self._some(places[np.argsort(-gains[places], kind="stable")], max(4, affordable))

    def _some(self, places: Integers, most: int) -> Integers:
        most = max(2, min(most, _MOST_CELLS // self._jobs))
        return places[:: -(-len(places) // most) or 1]

    def _first_no_worse(
        self, rows: Integers, cost: tuple[int, ...], order: Integers, ranks: Integers
    ) -> tuple[Integers, tuple[int, ...]] | None:
        if not len(rows):
            return None

        def count_moved(row: Integers) -> int:
            self._work += 300 * len(row)
            return len(out_of_order([rank for rank in ranks[row].tolist() if rank >= 0]))

        costs = zip(*self._costs(rows, cost[0]).tolist(), strict=True)
        allowed = [(row, own) for row, own in zip(rows, costs, strict=True) if own <= cost]
        before = count_moved(order) if allowed else 0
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


def _moved(order: Integers, at: int, length: int, places: Integers) -> Integers:
    """For each place, the order in which the jobs from `at` on begin there."""
    block, rest = order[at : at + length], np.delete(order, slice(at, at + length))
    behind = np.arange(len(order)) - places[:, None]
    sources = np.where(behind < 0, np.arange(len(order)), np.arange(len(order)) - length)
    is_block = (behind >= 0) & (behind < length)
    return np.concatenate([rest, block])[np.where(is_block, len(rest) + behind, sources)]


def out_of_order(ranks: Sequence[int]) -> list[int]:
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
