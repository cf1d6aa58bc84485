"""The one way to solve or to plan again, for Python and for the commands."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import TYPE_CHECKING, Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError, InputWarning
from bfsp.engines.solver import solve_request, unsearched
from bfsp.instance import Instance, situation_of, underway_of
from bfsp.options.algorithms import number
from bfsp.options.request import Request, make_request
from bfsp.planning.news import News
from bfsp.result import Progress, Result, best_plan_of

if TYPE_CHECKING:
    from bfsp.model.operations import Operations
    from bfsp.planning.old_plan import OldPlan, Source

Callback = Callable[[Progress], object]

STEADY_PERCENT = 1.0
"""The least gain for which a plant's jobs are moved, by default."""
# Shares of the time limit.
_FOR_NEW_JOBS = 0.25
_FOR_MOVING_BACK = 0.1
_FOR_FEW_MOVES = 0.3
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
    steady: float | None = None
    """Jobs are moved only for a gain of so many percent."""
    doubts: Sequence[Doubt] = ()
    """Those about the old plan and the news. They have been warned of too."""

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
        from bfsp.planning import steadiness

        request, deadline, unmoved = self.with_new_jobs_placed(), None, None
        is_plant = self.instance.is_plant
        if self.steady and self.old.promises:
            unmoved = steadiness.unmoved_plan(self.old, request)
            request = replace(request, start_plan=unmoved) if is_plant else request
        if (limit := request.time_limit) is not None:
            if not is_plant:
                limit -= _SECONDS_FOR_EACH_OPERATION * self.instance.ticks.size
            reserve = min(_FOR_MOVING_BACK * limit, _MOST_SECONDS_FOR_MOVING_BACK)
            reserve = _FOR_FEW_MOVES * limit if unmoved and is_plant else reserve
            request = replace(request, time_limit=max(0.0, limit - reserve - self.seconds))
            deadline = self.began + limit
        result = solve_request(self.instance, request, stop=stop, **hooks)
        best = result.value
        if unmoved and self.steady:
            result = steadiness.steadied(
                result, unmoved, self.old, request, self.steady, deadline, stop
            )
        elif self.old.promises:
            result = steadiness.nearest_to_old(result, self.old, request, deadline)
        return self._with_changes(result, unmoved, min(best, result.value))

    def repaired(self, *, is_eased: bool = False) -> Result:
        """With no search: the old plan's machines and turns, with new jobs and pins fitted in.

        If it is eased, a few other jobs give way too.
        """
        from bfsp.planning.steadiness import unmoved_plan

        assert self.old is not None
        request = self.with_new_jobs_placed()
        plan = unmoved_plan(self.old, request, is_eased=is_eased)
        return self._with_changes(unsearched(self.instance, request, plan), None, None)

    def result_at(self, progress: Progress) -> Result:
        """The best plan so far. Ask for it in the thread that runs the task."""
        return unsearched(self.instance, self.request, best_plan_of(progress))

    def _with_changes(
        self, result: Result, unmoved: Operations | None, best: float | None
    ) -> Result:
        from bfsp.planning.changes import changes_of, with_gain

        if self.old and self.old.promises:
            changes = changes_of(self.old, self.old.promises, result)
            if unmoved:
                changes = with_gain(changes, self.old, result, unmoved)
                changes = replace(changes, steady=self.steady, best_value=best)
            result = replace(result, changes=changes)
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
    progress: object = None,
    down: object = None,
    pins: object = None,
    freeze: object = None,
    steady: object = None,
    fix_first: int = 0,
    objective: str | None = None,
    from_zero: bool = False,
    running: bool = False,
    **options: Any,
) -> Task:
    """`options` are those of `make_request`. With `from_zero`, nothing counts as begun.

    With `running`, a line becomes a plant even if its own engine could plan it from `now`.
    """
    news, began = News(now, progress, down, pins, freeze), time.perf_counter()
    steady = None if steady is None else number("steady", steady, 0, 100)
    if old is None:
        if freeze is not None or steady is not None:
            flag = "steady" if freeze is None else "freeze"
            raise InputError(f"--{flag} needs the plan to keep to: give it as --start")
        doubts: list[Doubt] = []
        if now is not None or news.needs_plant:
            instance = _from_news_alone(instance, news, doubts)
        _warn(doubts)
        request = make_request(instance, fix_first=fix_first, objective=objective, **options)
        return Task(instance, request, None, began, doubts=doubts)
    from bfsp.planning import old_plan

    source = old_plan.read(old, instance)
    began = time.perf_counter()
    plan = old_plan.matched(instance, source, fix_first=fix_first, objective=objective, news=news)
    is_underway = now is not None or source.was_made_underway
    is_beyond_line = running or instance.is_plant or plan.objective == "late_orders"
    has_news = news.needs_plant or source.solution.is_running
    if not from_zero and (has_news or (is_underway and is_beyond_line)):
        from bfsp.planning import old_plant

        plan = old_plant.running(plan, source, news)
    else:
        plan = old_plan.brought_up_to_date(
            plan, source, now=now, fix_first=fix_first, from_zero=from_zero
        )
    if source.solution.is_filled_in and progress is None:
        question = "the real times in its dispatch lists are not read: give it as --progress too"
        doubt = Doubt("unused", f"{source.place}: {question}")
        plan = replace(plan, doubts=[*plan.doubts, doubt])
    _warn(plan.doubts)
    request = make_request(
        plan.instance,
        start=plan.start,
        fix_first=plan.fix_first,
        objective=plan.objective,
        start_plan=plan.operations,
        **options,
    )
    if steady is None and plan.instance.is_plant:
        steady = STEADY_PERCENT
    return Task(plan.instance, request, plan, began, steady or None, plan.doubts)


def _from_news_alone(instance: Instance, news: News, doubts: list[Doubt]) -> Instance:
    from bfsp.planning.running.past import as_it_stands
    from bfsp.planning.running.update import Past

    saved = situation_of(instance)
    past = Past(saved=replace(saved, frozen=())) if saved else Past()
    if underway_of(instance):
        raise InputError("this line is under way: give the plan that it has followed too")
    return as_it_stands(instance, past, news, doubts)[0]


def _warn(doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        warnings.warn(InputWarning(doubt), stacklevel=4)


def check_hooks(callback: object, stop: object, name: str = "on_improvement") -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"{name} must be a function, not {callback!r}")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop must be a threading.Event, not {stop!r}")
