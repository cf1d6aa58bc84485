"""A worker does one run at a time: the core's in its own thread, and Python's in a child process.

So runs of Python code never share the GIL, can be stopped at any moment, and take nothing down
with them if they crash. The child is no `multiprocessing.Process`, which Dask's workers may not
start. It runs `serve`.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any, NamedTuple

from bfsp.experiments.running.processes import has_children, kill_tree
from bfsp.experiments.running.work import Ending, Failure, RunTask, perform
from bfsp.experiments.spec.functions import Function

_POLL_SECONDS = 0.05
# A function that ignores its time limit is ended at this many times the limit, plus the grace.
OVERRUN_FACTOR = 2
GRACE_SECONDS = 60.0
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class _Purpose(NamedTuple):
    """Runs share a child only if they agree in this. A function's folder is part of it."""

    function: Function | None
    threads: int


class _Reply(NamedTuple):
    ending: Ending
    left_processes: bool


class Worker:
    def __init__(self) -> None:
        self._child: _Child | None = None

    def do(self, task: RunTask, stop: Event) -> Ending:
        if not task.holds_gil:
            return perform(task, stop)
        purpose = _Purpose(task.function, task.method.threads)
        if self._child is not None and not self._child.serves(purpose):
            self.close()
        try:
            self._child = self._child or _Child(purpose)
        except OSError as error:
            return Failure(f"no process could be started: {error}", of_machine=True)
        return self._child.do(task, stop)

    def close(self) -> None:
        if self._child is not None:
            self._child.end()
            self._child = None


class _Child:
    def __init__(self, purpose: _Purpose) -> None:
        self._purpose, self._ended = purpose, False
        self._scratch = tempfile.TemporaryDirectory(prefix="bfsp-", ignore_cleanup_errors=True)
        # The child imports what this process would.
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONHASHSEED": "0"}
        # With -m, every process that the function spawns would import this module again.
        program = f"from {__name__} import serve; serve({self._scratch.name!a})"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **settings, **dict.fromkeys(_THREAD_SETTINGS, str(purpose.threads))},
            start_new_session=True,  # Ctrl-C is for the parent.
        )
        self._replies: SimpleQueue[Any] = SimpleQueue()
        Thread(target=_receive, args=(self._process.stdout, self._replies), daemon=True).start()

    def serves(self, purpose: _Purpose) -> bool:
        return purpose == self._purpose and self._process.poll() is None

    def do(self, task: RunTask, stop: Event) -> Ending:
        with suppress(OSError):  # A dead child shows in its replies.
            _send(self._process.stdin, task)
        limit, started = task.budget.time_limit, time.monotonic()
        while not stop.is_set():
            try:
                reply: _Reply | EOFError = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                waited = time.monotonic() - started
                if limit is not None and waited > OVERRUN_FACTOR * limit + GRACE_SECONDS:
                    self.end()
                    return Failure(f"it ran far past its time limit of {limit:g} s, and was ended")
                if self._process.poll() is None:
                    continue
                reply = EOFError()  # A process that it forked keeps the pipe open.
            if isinstance(reply, EOFError):
                return Failure(f"its process died with exit code {self.end()}")
            if reply.left_processes:  # They would take cores from the next run.
                self.end()
            return reply.ending
        self.end()
        return None

    def end(self) -> int:
        if not self._ended:  # Later, its number may be another process's.
            self._ended = True
            kill_tree(self._process.pid)
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
        code = self._process.wait()
        self._scratch.cleanup()
        return code


def _send(pipe: Any, message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(EOFError())


def serve(scratch: str) -> None:
    # The pipes move out of the way of the user's print and input.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    tasks: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            _receive(inbox, tasks)
        finally:  # The parent has gone, perhaps in the middle of a run.
            shutil.rmtree(scratch, ignore_errors=True)
            kill_tree(os.getpid())

    Thread(target=listen).start()
    while isinstance(task := tasks.get(), RunTask):
        ending = perform(task, Event(), Path(scratch))
        with suppress(OSError):  # `listen` sees to a parent that has gone.
            _send(outbox, _Reply(ending, has_children()))
