"""The bookkeeping of a reference run: its limits, its best sequence and its trace."""

import time

from bfsp.model.objectives import Cost
from bfsp.model.recurrence import Rules
from bfsp.options.request import Outcome, Poll, Request
from bfsp.result import StopReason


class Stop(Exception):
    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Search:
    def __init__(self, rules: Rules, request: Request, poll: Poll, bound: int) -> None:
        self.rules = rules
        self._request, self._poll, self._bound = request, poll, bound
        self._started = time.perf_counter()
        self._generation = 0
        self._best: list[int] = []
        self._trace: list[tuple[int, float, int, int]] = []

    def cost(self, sequence: list[int]) -> Cost:
        """Raises `Stop` when the time is up, so the algorithms need not look at the clock."""
        limit = self._request.time_limit
        if limit is not None and self._elapsed() >= limit:
            raise Stop("time_limit")
        if self._poll(None):
            raise Stop("stopped")
        return self.rules.cost(sequence, self._request.objective)

    def next_generation(self) -> None:
        if self._generation == self._request.iterations:
            raise Stop("iterations")
        self._generation += 1

    def offer(self, sequence: list[int]) -> None:
        """Keeps the sequence if it is strictly better than the best so far."""
        if self._keep(sequence) and self._poll((sequence, *self._trace[-1][2:], self._bound)):
            raise Stop("stopped")

    def outcome(self, reason: StopReason) -> Outcome:
        if not self._trace:
            self._keep(list(range(len(self.rules.times))))
        cost = self._trace[-1][2:]
        return Outcome(self._best, *cost, self._bound, reason, self._generation, self._trace)

    def _keep(self, sequence: list[int]) -> bool:
        cost = self.rules.cost(sequence, self._request.objective)
        if self._trace and cost >= self._trace[-1][2:]:
            return False
        point = (self._generation, self._elapsed(), cost.value, cost.makespan)
        self._best, self._trace = sequence, [*self._trace, point]
        return True

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started
