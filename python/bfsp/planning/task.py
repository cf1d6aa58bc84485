"""The one way to solve or to plan again, for Python and for the commands."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import TYPE_CHECKING, Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.engines.solver import solve_request
from bfsp.instance import Instance
from bfsp.options.request import Request, make_request
from bfsp.result import Progress, Result

if TYPE_CHECKING:
    from bfsp.planning.old_plan import OldPlan, Source

Callback = Callable[[Progress], object]

# Shares of the time limit.
_FOR_NEW_JOBS = 0.25
_FOR_MOVING_BACK = 0.1
_MOST_SECONDS_FOR_MOVING_BACK = 1.0
# After the search, a line's plan is worked out a few times in Python.
_SECONDS_FOR_EACH_OPERATION = 3e-6


@dataclass(frozen=True)
class Task:
    """A solve whose files are read and whose options are checked."""

    instance: Instance
    """With `now`, it is the line as it stands at that time."""
    request: Request
    old: OldPlan | None
    began: float
    """The time limit counts from this reading of `time.perf_counter`."""

    def run(
        self,
        *,
        on_improvement: Callback | None = None,
        on_bound: Callback | None = None,
        stop: Event | None = None,
    ) -> Result:
        hooks: dict[str, Any] = {"on_improvement": on_improvement, "on_bound": on_bound}
        if self.old is None:
            return solve_request(self.instance, self.request, stop=stop, **hooks)
        from bfsp.planning.changes import changes_of
        from bfsp.planning.steadiness import nearest_to_old

        request, deadline = self.with_new_jobs_placed(), None
        if (limit := request.time_limit) is not None:
            if not self.instance.is_plant:
                limit -= _SECONDS_FOR_EACH_OPERATION * self.instance.ticks.size
            reserve = min(_FOR_MOVING_BACK * limit, _MOST_SECONDS_FOR_MOVING_BACK)
            request = replace(request, time_limit=max(0.0, limit - reserve - self.seconds))
            deadline = self.began + limit
        result = solve_request(self.instance, request, stop=stop, **hooks)
        if promises := self.old.promises:
            result = nearest_to_old(result, self.old, request, deadline)
            result = replace(result, changes=changes_of(self.old, promises, result))
        return replace(result, elapsed_seconds=self.seconds)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def with_new_jobs_placed(self) -> Request:
        """The request, whose start has each job that the old plan lacks at a good place."""
        if self.old is None:
            return self.request
        from bfsp.planning.steadiness import with_new_jobs

        limit = self.request.time_limit
        deadline = None if limit is None else self.began + _FOR_NEW_JOBS * limit
        return replace(self.request, start=tuple(with_new_jobs(self.old, self.request, deadline)))


def make_task(
    instance: Instance,
    *,
    old: Source | None = None,
    now: object = None,
    fix_first: int = 0,
    objective: str | None = None,
    from_zero: bool = False,
    **options: Any,
) -> Task:
    """`options` are those of `make_request`. With `from_zero`, nothing counts as begun."""
    if old is None:
        if now is not None:
            raise InputError("--now needs the plan that the line has followed: give it as --start")
        request = make_request(instance, fix_first=fix_first, objective=objective, **options)
        return Task(instance, request, None, time.perf_counter())
    from bfsp.planning import old_plan

    source = old_plan.read(old, instance)
    began = time.perf_counter()
    plan = old_plan.brought_up_to_date(
        instance,
        source,
        now=now,
        fix_first=fix_first,
        objective=objective,
        from_zero=from_zero,
    )
    for doubt in plan.doubts:
        warnings.warn(InputWarning(doubt), stacklevel=3)
    request = make_request(
        plan.instance,
        start=plan.sequence + plan.match.added,
        fix_first=plan.fix_first,
        objective=plan.objective,
        start_plan=plan.operations,
        **options,
    )
    return Task(plan.instance, request, plan, began)


def check_hooks(callback: object, stop: object, name: str = "on_improvement") -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"{name} must be a function, not {callback!r}")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop must be a threading.Event, not {stop!r}")
