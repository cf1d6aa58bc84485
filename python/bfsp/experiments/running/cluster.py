"""Runs on Dask. A task carries all that it needs, and only the client writes the store."""

import itertools
import logging
import os
import socket
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Self

from bfsp.basics.errors import InputError, InputWarning
from bfsp.experiments.running.executor import Kind
from bfsp.experiments.running.work import Ending, Failure, Task
from bfsp.experiments.running.worker import Worker
from bfsp.experiments.spec.plan import digest
from bfsp.options.cores import available_cores

CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02
_SECONDS_BETWEEN_COUNTS = 2
_QUEUED_FOR_EACH_THREAD = 8

_DASK_LOG = logging.getLogger("distributed")
_this_thread = threading.local()


def _has_no_traceback(entry: logging.LogRecord) -> bool:
    """Dask logs pages about a lost scheduler, which the runner reports in a line."""
    return not entry.exc_info


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install bfsp with its extra [dask]") from None
        self._dask: Any = distributed
        self._address = address
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def __enter__(self) -> Self:
        for handler in _DASK_LOG.handlers:
            handler.addFilter(_has_no_traceback)
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
        for handler in _DASK_LOG.handlers:
            handler.removeFilter(_has_no_traceback)

    def run(
        self,
        kind: Kind,
        tasks: Iterator[Task],
        finish: Callable[[Task, Ending], None],
        stop: threading.Event,
    ) -> Generator[None, None, None]:
        """Only a few tasks for each thread wait at the scheduler, however many there are."""
        sent: dict[Any, Task] = {}
        ended = self._dask.as_completed(loop=self._client.loop)
        window, counted = 0, -float("inf")
        try:
            while not stop.is_set():
                self._check_connection()
                if time.monotonic() - counted > _SECONDS_BETWEEN_COUNTS:
                    window, counted = self._window(), time.monotonic()
                for task in itertools.islice(tasks, max(0, window - len(sent))):
                    future = self._client.submit(_do, _Parcel(task), kind, pure=False)
                    sent[future] = task
                    ended.add(future)
                if not sent:
                    return
                batch = ended.next_batch(block=False)
                for future in batch:
                    finish(sent.pop(future), self._ending(future))
                yield
                if not batch:
                    time.sleep(_POLL_SECONDS)
        except OSError as error:
            raise ConnectionError(f"the scheduler at {self._address} has gone") from error
        finally:
            # Dask cancels a task when its future is released.
            for future in sent:
                future.release()

    def _window(self) -> int:
        threads: int = sum(self._client.nthreads().values())
        if not threads:
            message = f"the scheduler at {self._address} has no workers; waiting for one"
            warnings.warn(message, InputWarning, stacklevel=1)
        return _QUEUED_FOR_EACH_THREAD * max(threads, 1)

    def _ending(self, future: Any) -> Ending:
        try:
            ending: Ending = future.result()
        except Exception as error:
            self._check_connection()
            return Failure(f"on the cluster: {type(error).__name__}: {error}")
        return ending

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError


class _Parcel:
    """Keeps Dask from searching a task, a dataclass, for futures."""

    def __init__(self, task: Task) -> None:
        self.task = task


class _Cancellation(threading.Event):
    """Set once the client no longer wants the run, be it stopped or killed."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker: Any = get_worker()
        self._state = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return bool(self._state.state == "cancelled")


def _do(parcel: _Parcel, kind: Kind) -> Ending:
    """Runs on a Dask worker."""
    cores = available_cores()
    if kind.timed and kind.threads > cores:
        return Failure(f"a timed run on {kind.threads} threads came to a worker with {cores} cores")
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    worker: Worker = _this_thread.worker
    with _own_cores(kind, cores) if kind.timed else nullcontext():
        return worker.do(parcel.task, _Cancellation())


def _own_cores(kind: Kind, cores: int) -> AbstractContextManager[Any]:
    """A turn among all Dask threads on these cores, which may be more than there are cores."""
    import distributed

    affinity = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else cores
    name = f"bfsp-{digest(socket.gethostname(), affinity, kind.threads)}"
    turns = vars(_this_thread).setdefault("turns", {})
    if name not in turns:
        semaphore: Any = distributed.Semaphore
        turns[name] = semaphore(kind.side_by_side(cores), name)
    turn: AbstractContextManager[Any] = turns[name]
    return turn
