"""What runs on a Dask worker."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from bfsp.experiments.running.executor import Kind
from bfsp.experiments.running.work import Ending, RunTask, perform
from bfsp.experiments.running.worker import Worker
from bfsp.experiments.spec.design import digest
from bfsp.options.cores import available_cores

# A client that is killed dismisses no one.
_IDLE_SECONDS = 5.0

_this_thread = threading.local()
_idle: dict[tuple[str, int], tuple[Worker, threading.Timer]] = {}
"""By session and thread. A session is one `bfsp run`, whose processes no other may meet."""


class Parcel:
    """Keeps Dask from searching a task, a dataclass, for futures."""

    def __init__(self, task: RunTask, kind: Kind, session: str) -> None:
        self.task, self.kind, self.session = task, kind, session


def cores() -> int:
    """Its import is part of a worker's check: it needs all that a run does."""
    return available_cores()


def do(parcel: Parcel) -> Ending:
    with _own_cores(parcel.kind) if parcel.kind.timed else nullcontext():
        if not parcel.task.holds_gil:
            return perform(parcel.task, _Cancellation())
        with _worker_of(parcel.session) as worker:
            return worker.do(parcel.task, _Cancellation())


def dismiss(session: str) -> None:
    for key in list(_idle):
        if key[0] == session:
            _retire(key)


@contextmanager
def _worker_of(session: str) -> Iterator[Worker]:
    key = session, threading.get_ident()
    worker = _take(key) or Worker()
    try:
        yield worker
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _retire, [key])
        timer.daemon = True
        _idle[key] = worker, timer
        timer.start()


def _take(key: tuple[str, int]) -> Worker | None:
    worker, timer = _idle.pop(key, (None, None))
    if timer:
        timer.cancel()
    return worker


def _retire(key: tuple[str, int]) -> None:
    if worker := _take(key):
        worker.close()


class _Cancellation(threading.Event):
    """Set once the client no longer wants the run, be it stopped or killed."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker: Any = get_worker()
        self._state = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return bool(self._state.state == "cancelled")


def _own_cores(kind: Kind) -> AbstractContextManager[Any]:
    """A turn among all Dask threads on these cores, which may be more than there are cores."""
    import distributed

    affinity = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    name = f"bfsp-{digest(socket.gethostname(), affinity, cores(), kind.threads)}"
    turns = vars(_this_thread).setdefault("turns", {})
    if name not in turns:
        semaphore: Any = distributed.Semaphore
        turns[name] = semaphore(kind.side_by_side(cores()), name)
    turn: AbstractContextManager[Any] = turns[name]
    return turn
