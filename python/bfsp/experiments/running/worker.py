"""A worker does one run at a time: the core's in its own thread, and Python's in a child process.

So runs of Python code never share the GIL, can be stopped at any moment, and take nothing down
with them if they crash. The child is no `multiprocessing.Process`, which Dask's workers may not
start. It runs this module.
"""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any

from bfsp.experiments.running.work import Ending, Failure, Task, perform

_POLL_SECONDS = 0.05
# A function that ignores its time limit is ended at this many times the limit, plus the grace.
OVERRUN_FACTOR = 2
GRACE_SECONDS = 60.0
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Worker:
    def __init__(self) -> None:
        self._child: _Child | None = None

    def do(self, task: Task, stop: Event) -> Ending:
        if not task.holds_gil:
            return perform(task, stop)
        purpose = task.method.code, task.method.threads
        if self._child is not None and not self._child.serves(purpose):
            self.close()
        try:
            self._child = self._child or _Child(purpose)
        except OSError as error:
            return Failure(f"no process could be started: {error}")
        return self._child.do(task, stop)

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
            self._child = None


class _Child:
    def __init__(self, purpose: tuple[str | None, int]) -> None:
        self._purpose = purpose
        # The child imports what this process would.
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **settings, **dict.fromkeys(_THREAD_SETTINGS, str(purpose[1]))},
            start_new_session=True,  # Ctrl-C is for the parent.
        )
        self._replies: SimpleQueue[Any] = SimpleQueue()
        Thread(target=_receive, args=(self._process.stdout, self._replies), daemon=True).start()

    def serves(self, purpose: tuple[str | None, int]) -> bool:
        return purpose == self._purpose and self._process.poll() is None

    def do(self, task: Task, stop: Event) -> Ending:
        with suppress(OSError):  # A dead child shows in its replies.
            _send(self._process.stdin, task)
        limit, started = task.budget.time_limit, time.monotonic()
        while not stop.is_set():
            try:
                reply: Ending | EOFError = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                waited = time.monotonic() - started
                if limit is not None and waited > OVERRUN_FACTOR * limit + GRACE_SECONDS:
                    self.end()
                    return Failure(f"it ran far past its time limit of {limit:g} s, and was ended")
                continue
            if isinstance(reply, EOFError):
                return Failure(f"its process died with exit code {self.end()}")
            return reply
        self.end()
        return None

    def end(self) -> int:
        self._process.kill()
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
        return self._process.wait()


def _send(pipe: Any, message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(EOFError())


def _serve() -> None:
    # The pipes move out of the way of the user's print and input.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    tasks: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            _receive(inbox, tasks)
        finally:
            os._exit(0)  # The parent has gone, perhaps in the middle of a run.

    Thread(target=listen, daemon=True).start()
    while isinstance(task := tasks.get(), Task):
        _send(outbox, perform(task, Event()))


if __name__ == "__main__":
    _serve()
