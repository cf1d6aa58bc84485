"""What the runner asks of local threads or of a cluster."""

from collections.abc import Callable, Generator, Iterator
from threading import Event
from typing import NamedTuple, Protocol

from bfsp.experiments.running.work import Ending, RunTask


class Kind(NamedTuple):
    """Runs of one kind go side by side, and one kind after another."""

    timed: bool
    threads: int

    def side_by_side(self, cores: int, wanted: int | None = None) -> int:
        """Timed runs never share a core, however many workers are wanted."""
        fitting = max(1, cores // self.threads)
        return min(wanted or fitting, fitting) if self.timed else wanted or fitting


class Executor(Protocol):
    def run(
        self,
        kind: Kind,
        tasks: Iterator[RunTask],
        finish: Callable[[RunTask, Ending], None],
        stop: Event,
    ) -> Generator[None, None, None]:
        """Calls `finish`, from any thread, as each run ends. Yields then, and now and again."""
