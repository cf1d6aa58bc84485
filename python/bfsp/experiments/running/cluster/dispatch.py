"""Gives each run to a worker that can do it, and to another if that one leaves or can't."""

import asyncio
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Any

from bfsp.basics.text import counted
from bfsp.experiments.running.cluster import remote
from bfsp.experiments.running.cluster.roster import Host, Roster
from bfsp.experiments.running.executor import Kind
from bfsp.experiments.running.store import Record
from bfsp.experiments.running.work import Ending, Failure, RunTask

_POLL_SECONDS = 0.1
# Short runs queue at a worker, to hide the way there. Long ones stay here, for whichever is free.
_SHORT_SECONDS = 0.25
_SHORT_RUNS_QUEUED = 8
# A run may be what kills its workers, as by taking all their memory.
_MOST_WORKERS_LOST = 4


class Dispatch:
    """Of the runs of one kind."""

    def __init__(
        self,
        client: Any,
        roster: Roster,
        session: str,
        kind: Kind,
        tasks: Iterator[RunTask],
        finish: Callable[[tuple[RunTask, Ending]], None],
    ) -> None:
        self._client, self._roster, self._session = client, roster, session
        self._kind, self._tasks, self._finish = kind, tasks, finish
        self._waiting: deque[RunTask] = deque()
        self._sent: dict[asyncio.Task[Ending], tuple[RunTask, Host]] = {}
        self._load: Counter[Host] = Counter()
        self._has_short_runs: dict[Host, bool] = {}
        self._workers_lost: Counter[tuple[str, int]] = Counter()

    async def run(self) -> None:
        try:
            while self._has_waiting() or self._sent:
                await self._refresh()
                hosts = self._suitable_hosts()
                for attempt, (_, host) in list(self._sent.items()):
                    if attempt.done() or host.has_left:
                        self._take_back(attempt, hosts)
                while self._has_waiting() and (free := self._free_host(self._waiting[0], hosts)):
                    self._send(self._waiting.popleft(), free)
                if self._sent:
                    await asyncio.wait(
                        self._sent, timeout=_POLL_SECONDS, return_when=asyncio.FIRST_COMPLETED
                    )
                elif self._waiting:
                    if not hosts and self._roster.is_settled:
                        scheduler = self._roster.scheduler
                        raise ConnectionError(f"no worker at {scheduler} can do the runs left")
                    await asyncio.sleep(_POLL_SECONDS)
        finally:
            for attempt in self._sent:
                attempt.cancel()

    def _has_waiting(self) -> bool:
        if not self._waiting and (task := next(self._tasks, None)):
            self._waiting.append(task)
        return bool(self._waiting)

    async def _refresh(self) -> None:
        """Raises if the scheduler is lost, also while it is being asked."""
        refreshing = asyncio.create_task(self._roster.refresh(self._client))
        try:
            while self._client.status == "running" and not refreshing.done():
                await asyncio.wait([refreshing], timeout=_POLL_SECONDS)
            error = refreshing.exception() if refreshing.done() else None
            if self._client.status != "running" or isinstance(error, OSError):
                raise ConnectionError(f"the scheduler at {self._roster.scheduler} has gone")
            refreshing.result()
        finally:
            refreshing.cancel()

    def _suitable_hosts(self) -> list[Host]:
        hosts, threads = [], self._kind.threads
        for host in self._roster.hosts:
            if self._kind.timed and threads > host.cores:
                cause = f"it has {counted(host.cores, 'core')}"
                self._roster.pass_over(host, cause, f"timed runs on {threads} threads")
            else:
                hosts.append(host)
        return hosts

    def _candidates(self, task: RunTask, hosts: list[Host]) -> list[Host]:
        """If all lack something, the algorithm is at fault, and its runs may fail anywhere."""
        able = [host for host in hosts if task.method.label not in host.lacks_for]
        return hosts if not able and self._roster.is_settled else able

    def _free_host(self, task: RunTask, hosts: list[Host]) -> Host | None:
        def queue_length(host: Host) -> float:
            return self._load[host] / self._kind.side_by_side(host.cores, host.threads)

        free = (
            host
            for host in self._candidates(task, hosts)
            if queue_length(host) < (_SHORT_RUNS_QUEUED if self._has_short_runs.get(host) else 1)
        )
        return min(free, key=queue_length, default=None)

    def _send(self, task: RunTask, host: Host) -> None:
        self._sent[asyncio.create_task(self._attempt(task, host))] = task, host
        self._load[host] += 1

    async def _attempt(self, task: RunTask, host: Host) -> Ending:
        parcel, future = remote.Parcel(task, self._kind, self._session), None
        try:
            future = self._client.submit(remote.do, parcel, workers=[host.address], pure=False)
            ending: Ending = await future
        except Exception as error:
            return Failure(f"on the cluster: {type(error).__name__}: {error}", of_machine=True)
        finally:
            if future is not None:
                future.release()  # Dask cancels a task when its future is released.
        return ending

    def _take_back(self, attempt: asyncio.Task[Ending], hosts: list[Host]) -> None:
        task, host = self._sent.pop(attempt)
        self._load[host] -= 1
        if attempt.cancel() or attempt.cancelled():
            self._workers_lost[task.cell, task.run] += 1
            if self._workers_lost[task.cell, task.run] < _MOST_WORKERS_LOST:
                self._waiting.append(task)
            else:
                self._finish((task, Failure(f"{_MOST_WORKERS_LOST} workers were lost with it")))
            return
        ending, label = attempt.result(), task.method.label
        self._has_short_runs[host] = isinstance(ending, Record) and ending.seconds < _SHORT_SECONDS
        if isinstance(ending, Failure) and ending.of_machine:
            if label not in host.lacks_for:
                host.lacks_for.add(label)
                self._roster.pass_over(host, ending.cause, f"runs of {label} that others can do")
            if host not in self._candidates(task, hosts):
                self._waiting.append(task)
                return
        self._finish((task, ending))
