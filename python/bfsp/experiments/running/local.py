"""Runs on this machine, in threads: the core releases the GIL."""

import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event, Lock

from bfsp.experiments.running.executor import Kind
from bfsp.experiments.running.work import Ending, RunTask
from bfsp.experiments.running.worker import Worker
from bfsp.options.cores import available_cores

_IDLE_SECONDS = 0.2
# Runs that end within this time of one another share one wait for the disk.
_GATHER_SECONDS = 0.02


class Threads:
    def __init__(self, workers: int | None) -> None:
        self._workers = workers

    def run(
        self,
        kind: Kind,
        tasks: Iterator[RunTask],
        finish: Callable[[RunTask, Ending], None],
        stop: Event,
    ) -> Generator[None, None, None]:
        turn, news = Lock(), Event()

        def work() -> None:
            with closing(Worker()) as worker:
                while not stop.is_set():
                    with turn:
                        task = next(tasks, None)
                    if task is None:
                        break
                    finish(task, worker.do(task, stop))
                    news.set()

        count = kind.side_by_side(available_cores(), self._workers)
        with ThreadPoolExecutor(count) as pool:
            try:
                threads = [pool.submit(work) for _ in range(count)]
                for thread in threads:
                    thread.add_done_callback(lambda _: news.set())
                while not all(thread.done() for thread in threads):
                    news.wait(_IDLE_SECONDS)
                    news.clear()
                    yield
                    time.sleep(_GATHER_SECONDS)
                for thread in threads:
                    thread.result()
            except BaseException:
                stop.set()
                raise
