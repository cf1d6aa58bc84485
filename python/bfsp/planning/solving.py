"""`solve` and `replan`, as Python offers them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from threading import Event
from typing import Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.instance import Instance, as_instance, plant_of
from bfsp.planning.task import check_hooks, make_task
from bfsp.result import Progress, Result, operations_of


def solve(
    instance: Instance | Any,
    *,
    objective: str | None = None,
    algorithm: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    backend: str = "rust",
    start: Iterable[int] | None = None,
    fix_first: int = 0,
    now: object = None,
    progress: Any = None,
    down: str | Iterable[str] | None = None,
    pins: Any = None,
    on_improvement: Callable[[Progress], object] | None = None,
    stop: Event | None = None,
    **parameters: float,
) -> Result:
    """Finds a plan with a low value of the objective.

    Ctrl-C ends the search and returns the best plan so far, with the stop reason "interrupted".
    If no plan is found that meets every deadline and avoids every forbidden changeover, the
    nearest is returned with a warning, and its `feasible` is false.

    Args:
        instance: This is an `Instance`, or times that `Instance` accepts.
        objective: The search minimises "makespan"; "flowtime", the weighted sum of the jobs' times
            from release to end; "tardiness", the weighted sum of the times by which they are
            late; or "late_orders", the sum of the late orders' weights. By default it is the line
            file's, or else the makespan.
        algorithm: The default, "auto", gives the best plan, and "exact" the best lower bound.
            The others are those of the paper.
        time_limit: The search gets this many seconds. With no limit of either kind, the
            algorithm's own default applies.
        iterations: The search gets this budget of work, which makes the result repeatable.
        gap: The search stops once the value is proved to be at most this many percent above the
            optimum. With no other limit, it tries for 60 s.
        threads: By default there is one thread for each core.
        seed: The random numbers come from this seed.
        backend: The search runs in "rust", or in plain Python with "reference".
        start: The search begins from this sequence, and never ends worse.
        fix_first: This many jobs at the front of `start`, or of the instance, enter first.
        now: Nothing but the `progress` begins before this time. It is a date and time if there is
            a calendar, or a number. By default it is the last time in the progress.
        progress: This is what really happened, as a table with `job`, `machine`, `started`, and
            any of `finished`, `left` and `remaining`: a path, a data frame or a list of mappings.
        down: Each text says when a machine is down, as "Spray: 2027-03-09 10:30 to 13:30".
        pins: This is a table with `job` and any of `machine`, `start` and `before`, given like
            `progress`.
        on_improvement: This is called in the caller's thread with each new best plan, at most
            about 50 times a second. It stops the search by returning True.
        stop: Another thread can stop the search by setting this event.
        **parameters: These are the algorithm's own, such as `population=30`.

    Raises:
        InputError: The instance or an option can't be used.
    """
    check_hooks(on_improvement, stop)
    task = make_task(
        as_instance(instance),
        start=start,
        now=now,
        progress=progress,
        down=down,
        pins=pins,
        fix_first=fix_first,
        objective=objective,
        algorithm=algorithm,
        parameters=parameters,
        backend=backend,
        time_limit=time_limit,
        iterations=iterations,
        gap=gap,
        threads=threads,
        seed=seed,
        waits_for_proof=True,
    )
    return _with_warning_of_breaches(task.run(on_improvement=on_improvement, stop=stop))


def replan(
    instance: Instance | Any,
    old: Result | str | os.PathLike[str],
    *,
    now: object = None,
    progress: Any = None,
    down: str | Iterable[str] | None = None,
    pins: Any = None,
    freeze: float | str | None = None,
    steady: float | None = None,
    objective: str | None = None,
    algorithm: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    fix_first: int = 0,
    on_improvement: Callable[[Progress], object] | None = None,
    stop: Event | None = None,
    **parameters: float,
) -> Result:
    """Plans today's orders, starting from an old plan and staying close to it.

    Jobs are matched by name: those that are gone are dropped, and new ones are fitted in. The
    result's `changes` say what is different. The options that are not listed here are those of
    `solve`.

    Args:
        instance: These are today's orders.
        old: The old plan is a result, or the path of a saved one or of a list of job names.
        now: This is a date and time if the line has a calendar, or else a working time. The jobs
            that have entered the line before it keep their times, and nothing else begins earlier.
            By default it is the time at which the old plan was made again, if it was.
        progress: This adds to the old plan's own progress, and "none" clears that. Without any,
            the old plan is assumed to have been followed until `now`.
        down: This replaces the old plan's downtime of the machines named, and "none" that of all.
        pins: These replace the old plan's pins, and "none" clears them.
        freeze: Operations that the old plan starts within this time of `now` keep their machine
            and their turn. It is a number in the unit, or a text such as "2h".
        steady: Jobs change their place or machine only for a gain of this many percent. By default
            it is 1 for a plant and with progress, downtime, pins or a freeze. With 0, for any.
        objective: By default it is the line file's, or else the old plan's, or else the makespan.
        time_limit: This many seconds cover all that is done once the old plan has been read.
        fix_first: This many jobs at the front of the old plan enter first, unless they are gone.

    Raises:
        InputError: The old plan can't be read or is hardly one for these orders, or an option
            can't be used.
    """
    check_hooks(on_improvement, stop)
    if not isinstance(old, Result | str | os.PathLike):
        raise InputError(f"the old plan must be a Result or a path, not a {type(old).__name__}")
    task = make_task(
        as_instance(instance),
        old=old,
        now=now,
        progress=progress,
        down=down,
        pins=pins,
        freeze=freeze,
        steady=steady,
        fix_first=fix_first,
        objective=objective,
        algorithm=algorithm,
        parameters=parameters,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
        waits_for_proof=True,
    )
    return _with_warning_of_breaches(task.run(on_improvement=on_improvement, stop=stop))


def _with_warning_of_breaches(result: Result) -> Result:
    if not result.feasible:
        from bfsp.basics.doubts import Doubt
        from bfsp.outputs.violations import describe
        from bfsp.rules import violations

        first, *others = violations(plant_of(result.instance), operations_of(result))
        verdict = "no plan can" if result.proved_infeasible else "no plan was found that can"
        more = f"; and {len(others):,} more" if others else ""
        question = f"{verdict} keep every rule: {describe(result.instance, first)}{more}"
        warnings.warn(InputWarning(Doubt("breach", question)), stacklevel=3)
    return result
