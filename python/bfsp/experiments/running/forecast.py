"""How long runs will take, judged by those that have ended, or by short trials."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping
from threading import Event

from bfsp.experiments.running.store import Record
from bfsp.experiments.running.work import RunTask, perform
from bfsp.experiments.spec.design import Budget, Cell, effort
from bfsp.experiments.spec.loader import Spec

_ALL_TRIALS_SECONDS = 4.0
_MOST_SECONDS = 20.0
_TRIAL_SECONDS = 0.4
_LEAST_TRIAL_SECONDS = 0.05

Key = tuple[str, str]
"""A label and a group: such runs take about equally long."""


class Forecast:
    def __init__(self, cells: Iterable[Cell]) -> None:
        """`cells` has a cell once for each of its runs to come."""
        self.left: Counter[Key] = Counter()
        self.examples: dict[Key, Cell] = {}
        for cell in cells:
            key = cell.method.label, cell.problem.group
            self.left[key] += 1
            self.examples[key] = cell
        self._seen: dict[Key, tuple[int, float]] = {}

    def observe(self, key: Key, seconds: float) -> None:
        count, total = self._seen.get(key, (0, 0.0))
        self._seen[key] = count + 1, total + seconds

    def seconds_left(self) -> Mapping[Key, float | None]:
        """With one run at a time. None where there is nothing to judge by."""
        means = {key: total / count for key, (count, total) in list(self._seen.items())}
        efforts = {key: effort(cell.problem) for key, cell in self.examples.items()}
        # A group that has not been seen is scaled from the largest that has.
        rates = {
            key[0]: means[key] / efforts[key] for key in sorted(means, key=efforts.__getitem__)
        }
        left: dict[Key, float | None] = {}
        for key, cell in self.examples.items():
            limit = cell.budget.time_limit
            each = means.get(key, limit)
            if key not in means and key[0] in rates and (limit is None or cell.budget.iterations):
                scaled = rates[key[0]] * efforts[key]
                each = scaled if limit is None else min(scaled, limit)
            left[key] = None if each is None else each * self.left[key]
        return left


def try_briefly(forecast: Forecast, spec: Spec) -> None:
    """Times the start of a run of each built-in algorithm that has no time limit to go by."""
    trials: dict[str, list[tuple[Key, Cell]]] = {}
    for key, cell in sorted(forecast.examples.items(), key=lambda item: effort(item[1].problem)):
        by_work = cell.budget.time_limit is None or cell.budget.iterations is not None
        if by_work and cell.method.code is None:
            trials.setdefault(cell.method.label, []).append((key, cell))
    share = _ALL_TRIALS_SECONDS / max(len(trials), 1)
    allowed = max(min(_TRIAL_SECONDS, share / 2), _LEAST_TRIAL_SECONDS)
    deadline = time.perf_counter() + _MOST_SECONDS
    for cells in trials.values():
        started = time.perf_counter()
        if started > deadline:
            break
        for index, (key, cell) in enumerate(cells):
            seconds = _trial(spec, cell, allowed)
            if seconds is None and index == 0:
                seconds = _trial(spec, cell, max(share, allowed))
            if seconds is not None:
                forecast.observe(key, seconds)
            if seconds is None or time.perf_counter() - started > share:
                break


def _trial(spec: Spec, cell: Cell, allowed: float) -> float | None:
    limit, wanted = cell.budget.time_limit, cell.budget.iterations
    allowed = allowed if limit is None else min(allowed, limit)
    start = _attempt(spec, cell, allowed, wanted)
    if start is None or start.stop_reason != "time_limit" or allowed == limit:
        return None if start is None else start.seconds
    if not wanted or start.iterations < 2:
        return None
    # What comes before the first iteration is done only once.
    before = _attempt(spec, cell, allowed, 0)
    once = min(before.seconds, start.seconds * 0.9) if before else 0.0
    whole = once + (start.seconds - once) * wanted / start.iterations
    return whole if limit is None else min(whole, limit)


def _attempt(spec: Spec, cell: Cell, seconds: float, iterations: int | None) -> Record | None:
    task = RunTask.of(spec, cell, 1, Budget(time_limit=seconds, iterations=iterations))
    ending = perform(task, Event())
    if ending is None:  # Nothing but Ctrl-C stops a trial.
        raise KeyboardInterrupt
    return ending if isinstance(ending, Record) else None
