"""Searching many variations of a line side by side, within one limit."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from fractions import Fraction
from threading import Event

import numpy as np

from bfsp.engines import extension
from bfsp.model import limits
from bfsp.model.objectives import Cost
from bfsp.options.request import Request
from bfsp.planning.whatif.variations import Variation

Order = tuple[int, ...]

_POLL_SECONDS = 0.05
# In operations worked out between two rounds, not in seconds, so that results can be repeated.
_WORK = 200_000_000


@dataclass(eq=False)
class Trial:
    """The best that is known of one variation, in its own ticks."""

    variation: Variation
    sequence: Order
    cost: Cost
    bound: int = 0
    is_searched: bool = False
    is_settled: bool = False
    """Whether more search can find nothing."""

    @property
    def rank(self) -> tuple[Fraction, Fraction]:
        """The cost in the ticks of the unchanged line."""
        factor = self.variation.factor
        return Fraction(self.cost.value, factor), Fraction(self.cost.makespan, factor)

    def offer(self, sequence: Iterable[int], cost: Cost) -> None:
        if cost < self.cost:
            self.sequence, self.cost = tuple(sequence), cost


class Trials:
    """The unchanged line is searched in every round, and is offered all that any search finds.

    So a variation gains only by what the same orders can't gain without it.
    """

    def __init__(
        self,
        unchanged: Variation,
        request: Request,
        stop: Event | None,
        on_progress: Callable[[float], object] | None,
    ) -> None:
        self._request, self._users_stop, self._on_progress = request, stop, on_progress
        self._started, self._stop = time.perf_counter(), Event()
        self._spent, self._rounds = 0.0, 0
        self._size = unchanged.line().ticks.shape
        start = request.start or tuple(range(self._size[0]))
        self.base = Trial(unchanged, start, self.costs(unchanged, [start])[0])
        self.varied: list[Trial] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def is_stopped(self) -> bool:
        return self._stop.is_set() or (self._users_stop is not None and self._users_stop.is_set())

    def is_past(self, share: float = 1) -> bool:
        """Whether it is time to stop, or a share of the time beyond the last round's is spent."""
        limit = self._request.time_limit
        is_late = limit is not None and self.seconds >= limit * min(1, self._spent + share)
        return is_late or self.is_stopped

    def costs(self, variation: Variation, sequences: Sequence[Order]) -> list[Cost]:
        core = extension.core_line(variation.line(), self._request.objective)
        rows = extension.readable(np.array(sequences))
        return list(map(Cost, core.values(rows).tolist(), core.makespans(rows).tolist()))

    def best_sequences(self, most: int) -> list[Order]:
        """That of the unchanged line, then those of the variations that gain most."""
        trials = [self.base, *sorted(self.varied, key=lambda trial: trial.rank)]
        return list(dict.fromkeys(trial.sequence for trial in trials))[:most]

    def add(self, variations: Iterable[Variation]) -> list[Trial]:
        sequences, first = self.best_sequences(4), len(self.varied)
        for variation in variations:
            cost, sequence = min(zip(self.costs(variation, sequences), sequences, strict=True))
            self.varied.append(Trial(variation, sequence, cost))
        return self.varied[first:]

    def search(self, trials: Iterable[Trial], share: float) -> None:
        """One round, for a share of the time. What it leaves unused goes to later ones."""
        # Time that others leave goes to the last, so the unchanged line never has less.
        waiting = [trial for trial in (*trials, self.base) if not trial.is_settled]
        begin, self._spent = self._spent, min(1, self._spent + share)
        self._rounds += 1
        if not waiting or self.is_stopped:
            return
        workers = min(self._request.threads, len(waiting))
        pool = ThreadPoolExecutor(workers)
        try:
            futures = [
                pool.submit(
                    self._search_one, trial, math.ceil((len(waiting) - at) / workers), workers
                )
                for at, trial in enumerate(waiting)
            ]
            while unfinished := wait(futures, _POLL_SECONDS).not_done:
                self._report(self._spent - (self._spent - begin) * len(unfinished) / len(futures))
        except BaseException:
            self._stop.set()
            raise
        finally:
            pool.shutdown()
        for future in futures:
            future.result()
        self._polish(waiting)
        self.share()

    def _report(self, done: float) -> None:
        if limit := self._request.time_limit:
            by_time = self.seconds / limit
            done = by_time if self._request.iterations is None else max(done, by_time)
        if self._on_progress:
            self._on_progress(min(1, done))

    def _search_one(self, trial: Trial, turns: int, workers: int) -> None:
        """`turns` searches are left for this thread, this one included."""
        request, seconds = self._request, None
        if request.time_limit is not None:
            seconds = (request.time_limit * self._spent - self.seconds) / turns
        if self.is_stopped or (seconds is not None and seconds <= 0):
            return
        request = replace(
            request,
            time_limit=seconds,
            threads=request.threads // workers,
            seed=(request.seed + self._rounds) % (limits.MAX_SEED + 1),
            start=trial.sequence,
            parameters={"memory_mb": max(16, int(request.parameters["memory_mb"]) // workers)},
        )
        found = extension.solve(trial.variation.line(), request, lambda _: self.is_stopped)
        trial.offer(found.sequence, Cost(found.value, found.makespan))
        trial.bound, trial.is_searched = max(trial.bound, found.lower_bound), True
        trial.is_settled = found.stop_reason == "optimal"

    def _polish(self, trials: Sequence[Trial]) -> None:
        """An order that suits a variation may suit the unchanged line after a few moves."""
        jobs, machines = self._size
        if self.base.is_settled or len(trials) * jobs**3 * machines > _WORK or self.is_stopped:
            return
        core = extension.core_line(self.base.variation.line(), self._request.objective)
        sequences = dict.fromkeys(trial.sequence for trial in trials)
        self._offer(self.base, [tuple(core.local_search(one)[0]) for one in sequences])

    def share(self) -> None:
        """Tries every sequence on the unchanged line, and the best on each variation."""
        self._offer(self.base, self.best_sequences(len(self.varied) + 1))
        sequences = self.best_sequences(
            1 + _WORK // ((len(self.varied) + 1) * math.prod(self._size))
        )
        for trial in self.varied:
            self._offer(trial, sequences)
            # No sequence is worse on a variation, so its bound holds for the unchanged line too.
            self.base.bound = max(self.base.bound, -(-trial.bound // trial.variation.factor))

    def _offer(self, trial: Trial, sequences: Sequence[Order]) -> None:
        for sequence, cost in zip(sequences, self.costs(trial.variation, sequences), strict=True):
            trial.offer(sequence, cost)
