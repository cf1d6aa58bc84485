"""The connection to a scheduler. In a thread of its own, it can never hold up a stop."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, Self

from bfsp.basics.errors import InputError
from bfsp.experiments.running.cluster import remote
from bfsp.experiments.running.cluster.dispatch import Dispatch
from bfsp.experiments.running.cluster.roster import Roster, installation_fault
from bfsp.experiments.running.executor import Kind
from bfsp.experiments.running.work import Ending, RunTask

CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 2.0
_POLL_SECONDS = 0.05

_DASK_LOG = logging.getLogger("distributed")


def _has_no_traceback(entry: logging.LogRecord) -> bool:
    """Dask logs pages about a lost scheduler, which the runner reports in a line."""
    return not entry.exc_info


class Cluster:
    def __init__(self, address: str, stop: Event) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install bfsp with its extra [dask]") from None
        self._dask: Any = distributed
        self._address, self._stop = address, stop
        self._session = secrets.token_hex(8)
        self._client: Any = None
        self._roster = Roster(address)
        self._loop = asyncio.new_event_loop()

    def __enter__(self) -> Self:
        for handler in _DASK_LOG.handlers:
            handler.addFilter(_has_no_traceback)
        Thread(target=self._run_loop, daemon=True).start()
        try:
            for _ in self._waiting(asyncio.run_coroutine_threadsafe(self._connect(), self._loop)):
                pass
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        closing = asyncio.run_coroutine_threadsafe(self._close(), self._loop)
        closing.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._loop.stop))
        wait([closing], _CLOSE_SECONDS)
        for handler in _DASK_LOG.handlers:
            handler.removeFilter(_has_no_traceback)

    def run(
        self,
        kind: Kind,
        tasks: Iterator[RunTask],
        finish: Callable[[RunTask, Ending], None],
        stop: Event,
    ) -> Generator[None, None, None]:
        if stop.is_set():
            return
        ended: SimpleQueue[tuple[RunTask, Ending]] = SimpleQueue()
        dispatch = Dispatch(self._client, self._roster, self._session, kind, tasks, ended.put)
        try:
            for _ in self._waiting(asyncio.run_coroutine_threadsafe(dispatch.run(), self._loop)):
                for _ in range(ended.qsize()):
                    finish(*ended.get())
                yield
        finally:
            while not ended.empty():
                finish(*ended.get())

    def _waiting(self, work: Future[None]) -> Iterator[None]:
        """Yields now and again, until the work ends or is stopped."""
        try:
            while not self._stop.is_set():
                if wait([work], _POLL_SECONDS).done:
                    return work.result()
                yield
        finally:
            work.cancel()

    def _run_loop(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.get_loop().run_forever()

    async def _connect(self) -> None:
        try:
            self._client = self._dask.Client(
                self._address, timeout=CONNECT_SECONDS, set_as_default=False, asynchronous=True
            )
            await self._client
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {self._address}: {error}") from None
        # It unpacks each task on the way.
        if fault := await installation_fault(self._client.run_on_scheduler):
            raise InputError(f"the scheduler at {self._address} can't be used: {fault}")

    async def _close(self) -> None:
        if self._client is None:
            return
        self._roster.close()
        with suppress(Exception):  # The workers tidy up by themselves too, a little later.
            if self._client.status == "running" and (used := self._roster.addresses):
                dismissal = self._client.run(
                    remote.dismiss, self._session, workers=used, on_error="ignore"
                )
                await asyncio.wait_for(dismissal, _CLOSE_SECONDS / 2)
        with suppress(Exception):
            await self._client.close()
