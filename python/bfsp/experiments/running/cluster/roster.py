"""The workers of a cluster. Each is checked as it joins, and gets no run before that."""

import asyncio
import pkgutil
import time
import warnings
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import bfsp
from bfsp.basics.errors import InputWarning
from bfsp.experiments.running.cluster import remote

PATIENCE_SECONDS = 10.0
_SECONDS_BETWEEN_COUNTS = 0.5


@dataclass(eq=False)
class Host:
    """A Dask worker."""

    address: str
    threads: int
    cores: int = 0
    """0 until it has passed its check."""
    lacks_for: set[str] = field(default_factory=set)
    """The labels of the algorithms for which it lacks something."""
    has_left: bool = False


async def installation_fault(call: Callable[..., Awaitable[Any]]) -> str | None:
    """`call` runs a function elsewhere: one of Python's own, as bfsp may be missing there."""
    try:
        version = await call(pkgutil.resolve_name, "bfsp:__version__")
    except Exception as error:
        return f"it can't import bfsp ({type(error).__name__}: {error})"
    if version != bfsp.__version__:
        return f"it has bfsp {version}, and this is {bfsp.__version__}"
    return None


class Roster:
    def __init__(self, scheduler: str) -> None:
        self.scheduler = scheduler
        self._hosts: dict[str, Host] = {}
        self._checks: dict[Host, asyncio.Task[None]] = {}
        self._said: set[str] = set()
        self._counted = self._joined = -float("inf")

    @property
    def hosts(self) -> list[Host]:
        """Those that have passed."""
        return [host for host in self._hosts.values() if host.cores]

    @property
    def addresses(self) -> list[str]:
        return [host.address for host in self.hosts]

    @property
    def is_settled(self) -> bool:
        """Whether to stop hoping for a better worker: there are some, and none is new."""
        is_quiet = time.monotonic() - self._joined > PATIENCE_SECONDS
        return bool(self._hosts) and is_quiet and all(one.done() for one in self._checks.values())

    async def refresh(self, client: Any) -> None:
        if time.monotonic() - self._counted < _SECONDS_BETWEEN_COUNTS:
            return
        threads: dict[str, int] = await client.nthreads()
        self._counted = time.monotonic()
        for address in self._hosts.keys() - threads.keys():
            host = self._hosts.pop(address)
            host.has_left = True
            self._checks.pop(host).cancel()
        for address in threads.keys() - self._hosts.keys():
            host = self._hosts[address] = Host(address, threads[address])
            self._checks[host] = asyncio.create_task(self._check(client, host))
            self._joined = self._counted
        if not threads:
            self._warn(f"the scheduler at {self.scheduler} has no workers; waiting for one")

    def pass_over(self, host: Host, cause: str, runs: str = "runs") -> None:
        self._warn(f"the worker at {host.address} gets no {runs}: {cause}")

    def close(self) -> None:
        for check in self._checks.values():
            check.cancel()

    async def _check(self, client: Any, host: Host) -> None:
        call = partial(_call_on, client, host.address)
        if not (fault := await installation_fault(call)):
            try:
                host.cores = await call(remote.cores)
            except Exception as error:
                fault = f"its bfsp does not work ({type(error).__name__}: {error})"
        if fault:
            self.pass_over(host, fault)

    def _warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, InputWarning, stacklevel=1)


async def _call_on(client: Any, address: str, *call: Any) -> Any:
    """At once, though all the worker's threads may be busy."""
    return (await client.run(*call, workers=[address]))[address]
