"""Running what a folder lacks of an experiment."""

import os
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event, Lock
from typing import NamedTuple

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted
from bfsp.engines import extension
from bfsp.experiments.running.cluster.client import Cluster
from bfsp.experiments.running.executor import Executor, Kind
from bfsp.experiments.running.folder import check_outputs
from bfsp.experiments.running.forecast import Forecast, try_briefly
from bfsp.experiments.running.lines import save_lines
from bfsp.experiments.running.local import Threads
from bfsp.experiments.running.plants import save_plants
from bfsp.experiments.running.results import load_results
from bfsp.experiments.running.store import Journal, Record, save_design
from bfsp.experiments.running.work import Ending, Failure, RunTask
from bfsp.experiments.spec.design import Cell, Shard, group_name
from bfsp.experiments.spec.loader import Spec
from bfsp.model import limits
from bfsp.options.algorithms import whole_number
from bfsp.options.cores import available_cores

_SECONDS_BETWEEN_UPDATES = 0.25


class Status(NamedTuple):
    ended: int
    total: int
    seconds_left: float | None


class Estimate(NamedTuple):
    seconds: float
    unknown_runs: int
    """Runs that are not in `seconds`, as there is nothing to judge them by."""


@dataclass
class Tally:
    stored: int = 0
    failures: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """For a label and a cause, the runs that failed."""
    breakdown: str | None = None
    """Why the experiment could not go on."""

    @property
    def failed(self) -> int:
        return sum(map(len, self.failures.values()))


class Experiment:
    """Making one checks all that can be checked, and writes nothing."""

    def __init__(
        self,
        spec: Spec,
        folder: Path | None = None,
        *,
        shard: Shard | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("--workers counts local threads; with --scheduler, Dask decides")
        if workers is not None:
            whole_number("--workers", workers, 1, limits.MAX_THREADS)
        self.spec, self._workers, self._scheduler = spec, workers, scheduler
        self.folder = folder or Path("results", spec.path.stem)
        check_outputs(self.folder)

        stored = load_results(spec.design, [self.folder], spec.instance).runs
        self._pending: dict[Kind, list[tuple[Cell, int]]] = {}
        self.reused = 0
        for cell, run in spec.design.work(shard or Shard()):
            if run in stored[cell.key]:
                self.reused += 1
            else:
                self._pending.setdefault(_kind(cell), []).append((cell, run))
        self.pending = sum(map(len, self._pending.values()))
        self._forecast = Forecast(cell for work in self._pending.values() for cell, _ in work)

    def check_machine(self) -> None:
        """Refuses what this machine can't run, if the runs are to be done here."""
        if self._scheduler is not None:
            return
        if any(cell.method.backend == "rust" for cell in self._forecast.examples.values()):
            extension.simd_level()
        cores = available_cores()
        for kind in filter(lambda kind: kind.timed, self._pending):
            if kind.threads > cores:
                raise InputError(
                    f"{self.spec.path}: threads: timed runs never share a core, and "
                    f"{kind.threads} threads don't fit on {counted(cores, 'core')}"
                )
            if (fitting := kind.side_by_side(cores, self._workers)) < (self._workers or 0):
                message = f"timed runs never share a core, so they go {fitting} at a time"
                warnings.warn(message, InputWarning, stacklevel=2)

    def estimate(self) -> Estimate:
        """The time on this machine. It tries built-in algorithms, and never a user's function."""
        try_briefly(self._forecast, self.spec)
        seconds, unknown, longest = 0.0, 0, 0.0
        for key, left in self._forecast.seconds_left().items():
            if left is None:
                unknown += self._forecast.left[key]
                continue
            kind, cores = _kind(self._forecast.examples[key]), available_cores()
            seconds += left / min(kind.side_by_side(cores, self._workers), kind.side_by_side(cores))
            longest = max(longest, left / self._forecast.left[key])
        return Estimate(max(seconds, longest), unknown)

    def run(
        self, *, stop: Event | None = None, on_status: Callable[[Status], object] | None = None
    ) -> Tally:
        """Stores each run as it ends. `stop` ends the runs under way, which are not stored."""
        self.check_machine()
        stop = stop or Event()
        with ExitStack() as stack:
            executor: Executor = Threads(self._workers)
            if self._scheduler is not None and self.pending:
                executor = stack.enter_context(Cluster(self._scheduler, stop))
            save_design(self.folder, self.spec.design)
            save_lines(self.folder, self.spec)
            save_plants(self.folder, self.spec)
            recorder = _Recorder(stack.enter_context(Journal(self.folder)), self._forecast, stop)
            updated = 0.0
            try:
                for kind, work in sorted(self._pending.items(), key=lambda item: item[0]):
                    tasks = (RunTask.of(self.spec, cell, run) for cell, run in work)
                    steps = executor.run(kind, tasks, recorder.finish, stop)
                    for _ in stack.enter_context(closing(steps)):
                        recorder.sync()
                        if on_status and time.monotonic() - updated > _SECONDS_BETWEEN_UPDATES:
                            updated = time.monotonic()
                            on_status(recorder.status(self.pending))
            except OSError as error:
                recorder.tally.breakdown = str(error)
            recorder.sync()
        return recorder.tally


def _kind(cell: Cell) -> Kind:
    return Kind(cell.budget.time_limit is not None, cell.method.threads)


class _Recorder:
    """Takes in the runs as they end, from any thread."""

    def __init__(self, journal: Journal, forecast: Forecast, stop: Event) -> None:
        self.tally = Tally()
        self._journal, self._forecast, self._stop = journal, forecast, stop
        self._lock = Lock()
        self._started, self._worked = time.monotonic(), 0.0

    def finish(self, task: RunTask, ending: Ending) -> None:
        key = task.method.label, group_name(*task.listed.outline.ticks.shape)
        if isinstance(ending, Record) and self._written(self._journal.append, ending):
            with self._lock:
                self.tally.stored += 1
                self._worked += ending.seconds
                self._forecast.observe(key, ending.seconds)
                self._forecast.left[key] -= 1
        elif not self._stop.is_set():
            cause = ending.cause if isinstance(ending, Failure) else "it was cancelled"
            with self._lock:
                runs = self.tally.failures.setdefault((task.method.label, cause), [])
                runs.append(f"{task.listed.name} run {task.run}")
                self._forecast.left[key] -= 1

    def sync(self) -> None:
        self._written(self._journal.sync)

    def _written(self, write: Callable[..., None], *arguments: object) -> bool:
        try:
            write(*arguments)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            self.tally.breakdown = f"{self._journal.path}: can't be written: {cause}"
            self._stop.set()
            return False
        return True

    def status(self, total: int) -> Status:
        with self._lock:
            ended = self.tally.stored + self.tally.failed
        left = self._forecast.seconds_left()
        if not self._worked:
            return Status(ended, total, None)
        # The pace so far covers the number of workers and all overhead.
        pace = (time.monotonic() - self._started) / self._worked
        typical = self._worked / self.tally.stored
        seconds = sum(
            typical * self._forecast.left[key] if known is None else known
            for key, known in left.items()
        )
        return Status(ended, total, pace * seconds)
