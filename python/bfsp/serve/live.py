"""The best plan so far, passed from a search to the pages."""

import time
from functools import partial
from threading import Event

from bfsp.outputs.exports.plan_view import plan_view
from bfsp.planning.task import Task
from bfsp.result import Progress, Result
from bfsp.serve.searches import Search

_LEAST_SECONDS_BETWEEN = 0.2
# Working out a large plan must leave the search most of the time.
_PAUSES_FOR_EACH = 10


def run_live(task: Task, search: Search) -> Result:
    relay = _Relay(task, search)
    return task.run(on_improvement=relay.improved, on_bound=relay.note, stop=relay)


class _Relay(Event):
    """Only the search's own thread can get at its plan, and that keeps asking whether to stop.

    So an improvement that came too soon after the last is passed on when it asks.
    """

    def __init__(self, task: Task, search: Search) -> None:
        super().__init__()
        self._task, self._search = task, search
        self._waiting: Progress | None = None
        self._next = 0.0

    def note(self, progress: Progress) -> None:
        self._search.report(value=progress.value, lower_bound=progress.lower_bound)

    def improved(self, progress: Progress) -> None:
        self.note(progress)
        self._waiting = progress

    def is_set(self) -> bool:
        if self._waiting and (began := time.monotonic()) >= self._next:
            result, self._waiting = self._task.result_at(self._waiting), None
            self._search.report(partial(plan_view, result, brief=True))
            pause = _PAUSES_FOR_EACH * (time.monotonic() - began)
            self._next = began + max(pause, _LEAST_SECONDS_BETWEEN)
        return self._search.stop.is_set()
