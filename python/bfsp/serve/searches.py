"""One search at a time. A long one runs on a thread of its own, and the page asks how it goes."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from threading import Event, Lock, Thread
from typing import Any

from bfsp.serve.refusals import BusyError, described

Document = dict[str, Any]

# A drag that follows another at once waits for it.
_SECONDS_FOR_A_TURN = 5


class Search:
    def __init__(self, number: int, kind: str, seconds: float) -> None:
        self.stop, self.is_running = Event(), True
        self._began = time.monotonic()
        self._fields: Document = {"id": number, "kind": kind, "seconds": seconds}
        self._live: tuple[int, Callable[[], Document] | None] = (0, None)

    def report(self, view: Callable[[], Document] | None = None, **figures: Any) -> None:
        """`view` gives the best plan so far. It is called only if a page wants that."""
        self._fields = self._fields | figures
        if view:
            self._live = (self._live[0] + 1, view)

    def end(self, **fields: Any) -> None:
        self.report(elapsed=time.monotonic() - self._began, **fields)
        self._live, self.is_running = (self._live[0], None), False

    def document(self, seen: int | None = None) -> Document:
        """With the best plan, if that is newer than the one of the serial number `seen`."""
        serial, view = self._live
        document = {"status": "running", "elapsed": time.monotonic() - self._began}
        document |= self._fields | {"serial": serial}
        if view and seen is not None and seen != serial:
            document["view"] = view()
        return document


class Searches:
    def __init__(self) -> None:
        self.latest: Search | None = None
        self._turn, self._numbers = Lock(), count(1)
        self._thread: Thread | None = None

    def check_idle(self) -> None:
        if self.latest and self.latest.is_running:
            raise BusyError("A search is running. Stop it, or wait for it to end.")

    def _take_turn(self) -> None:
        self.check_idle()
        if not self._turn.acquire(timeout=_SECONDS_FOR_A_TURN):
            raise BusyError("Another question is being answered. Try again in a moment.")

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """Around a search so short that its request waits for it."""
        self._take_turn()
        try:
            yield
        finally:
            self._turn.release()

    def start(self, kind: str, seconds: float, work: Callable[[Search], Document]) -> Search:
        """What `work` returns is added to the search's document."""
        self._take_turn()
        search = self.latest = Search(next(self._numbers), kind, seconds)

        def run() -> None:
            ending: Document = {"status": "failed"}
            try:
                ending = {"status": "done", **work(search)}
            except Exception as error:
                ending["error"] = described(error)[1]
            finally:
                search.end(**ending)
                self._turn.release()

        self._thread = Thread(target=run, name="search", daemon=True)
        self._thread.start()
        return search

    def finish(self) -> None:
        """Stops the search, and waits until its plan is saved."""
        if self.latest and self._thread:
            self.latest.stop.set()
            self._thread.join()
