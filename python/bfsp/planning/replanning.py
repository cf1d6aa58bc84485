"""Planning again from an old plan, after orders have come and gone and work has begun."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import amount_text, counted, listed, quoted
from bfsp.engines.solver import check_hooks, solve_request
from bfsp.inputs.solutions import restoring, saved
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.times import Times, is_made_underway, stated_times
from bfsp.instance import (
    Instance,
    as_instance,
    clock_of,
    in_units,
    line_of,
    value_in_units,
    with_underway,
)
from bfsp.model.dated import working_time
from bfsp.model.dates import clock_text, is_date, moment_of, read_date
from bfsp.model.recurrence import Rules
from bfsp.options.algorithms import whole_number
from bfsp.options.request import Request, make_request
from bfsp.outputs.checking import instance_changes
from bfsp.outputs.exports.document import result_document
from bfsp.outputs.exports.replanned import stated_timetable
from bfsp.outputs.timetable import Timetable
from bfsp.planning import keeping, matching
from bfsp.planning.changes import OldPlan, changes_of
from bfsp.planning.ordering import Orders
from bfsp.result import Progress, Result, TracePoint

Path = str | os.PathLike[str]


def replan(
    instance: Instance | Any,
    old: Result | Path,
    *,
    now: object = None,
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
    """Plans today's orders, starting from an old plan and staying as close to it as costs nothing.

    Jobs are matched by name: those that are gone are dropped, and new ones are fitted in. The
    result's `changes` say what is different. The options that are not listed here are those of
    `solve`.

    Args:
        instance: These are today's orders.
        old: The old plan is a result, or the path of a saved one or of a list of job names.
        now: This is a date and time if the line has a calendar, or else a working time. The jobs
            that have entered the line before it keep their times, and nothing else begins earlier.
            By default it is the time at which the old plan was made again, if it was.
        objective: By default it is the line file's, or else the old plan's, or else the makespan.
        fix_first: This many jobs at the front of the old plan stay in place, unless they are gone.

    Raises:
        InputError: The old plan can't be read or is hardly one for these orders, or an option
            can't be used.
    """
    check_hooks(on_improvement, stop)
    basis = Basis.of(as_instance(instance), old, now=now, fix_first=fix_first)
    request = basis.request(
        objective=objective,
        algorithm=algorithm,
        parameters=parameters,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
        waits_for_proof=True,
    )
    return basis.solve(request, on_improvement=on_improvement, stop=stop)


@dataclass(frozen=True)
class Basis:
    """An old plan, brought up to today's orders."""

    instance: Instance
    order: list[int]
    """Today's jobs that the old plan has, with those that have entered the line first."""
    added: list[int]
    fix_first: int
    objective: str | None
    old: OldPlan | None
    """None if the file lists just the jobs to be fixed, and so is no plan."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        source: Result | Path,
        *,
        now: object = None,
        fix_first: int = 0,
        is_order_alone: bool = False,
    ) -> "Basis":
        if instance.now is not None:
            instance = with_underway(instance, None, instance.scale)
        fix_first = whole_number("the number of fixed jobs", fix_first, 0, instance.jobs)
        doubts: list[str] = []
        moment = None if now is None else _working_now(instance, now, doubts)
        solution, place = _read(source, instance)
        with _blamed(place):
            found = matching.match(instance, solution)
            is_meant = moment is not None or fix_first > 0
            doubts += matching.doubts(instance, solution, found, fix_first, is_meant=is_meant)
            doubts += _other_line(instance, solution, found)
            fixed = [job for job in found.jobs[:fix_first] if job is not None]
            order, old = found.order, None
            is_plan = matching.is_saved(solution) or fix_first < len(found.jobs) or not found.added
            if not is_order_alone and (is_plan or moment is not None):
                instance, old = _at_now(instance, solution, found, moment, doubts)
                entered = set(old.kept)
                order = old.kept + [job for job in order if job not in entered]
                fixed = [*entered.union(fixed)]
        for doubt in doubts:
            warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=3)
        objective = instance.objective or solution.objective
        if objective == "tardiness" and "due" not in instance.features:
            objective = None
        return cls(instance, order, found.added, len(fixed), objective, old)

    def request(self, *, objective: str | None, **options: Any) -> Request:
        """Checks the options, and fits the new jobs in."""
        request = make_request(
            self.instance,
            start=self.order + self.added,
            fix_first=self.fix_first,
            objective=self.objective if objective is None else objective,
            **options,
        )
        if not self.added or (self.old is None and self.fix_first == len(self.order)):
            return request
        orders = Orders(line_of(self.instance), request.objective, self.fix_first)
        return replace(request, start=tuple(orders.with_added(self.order, self.added)))

    def solve(self, request: Request, **hooks: Any) -> Result:
        started = time.perf_counter()
        result = solve_request(self.instance, request, **hooks)
        if self.old is None:
            return result
        if request.start is not None and result.sequence != request.start:
            orders = Orders(line_of(self.instance), request.objective, self.fix_first)
            try:
                nearer = orders.moved_back(result.sequence, request.start, self.order)
                result = _with_sequence(result, nearer, time.perf_counter() - started)
            except KeyboardInterrupt:
                result = replace(result, stop_reason="interrupted")
        return replace(result, changes=changes_of(self.old, self.added, result))


def _with_sequence(result: Result, sequence: Iterable[int], seconds: float) -> Result:
    """The sequence has no higher value, and may by chance have a lower one."""
    instance, order = result.instance, tuple(sequence)
    cost = Rules(line_of(instance)).cost(order, result.objective)
    value = value_in_units(instance, result.objective, cost.value)
    makespan, trace = in_units(instance, cost.makespan), result.trace
    if (value, makespan) < (result.value, result.makespan):
        trace += (TracePoint(result.iterations, seconds, makespan, value=value),)
    return replace(
        result,
        sequence=order,
        value=value,
        makespan=makespan,
        optimal=result.optimal or value == result.lower_bound,
        elapsed_seconds=seconds,
        trace=trace,
    )


def _read(source: Result | Path, instance: Instance) -> tuple[Solution, str]:
    if isinstance(source, Result):
        timetable = Timetable.of(source)
        document = result_document(source, timetable)
        if "timetable" not in document:
            document["timetable"] = stated_timetable(timetable)
        return saved.from_document(document, instance, JobNames(instance.job_names)), "the old plan"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the old plan must be a Result or a path, not a {type(source).__name__}")
    return read_solution(os.fspath(source), instance), os.fspath(source)


@contextmanager
def _blamed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _working_now(instance: Instance, now: object, doubts: list[str]) -> float:
    calendar = instance.calendar
    moment = working_time(now, calendar, instance.unit, "now")
    if calendar and is_date(now) and moment_of(read_date(now, "now"), end=False) < calendar.start:
        doubts.append(
            f"now is before the calendar's start, and so is taken as {clock_text(calendar.start)}"
        )
    return round(moment, 9)


def _other_line(instance: Instance, solution: Solution, found: matching.Match) -> list[str]:
    """Where jobs have come or gone, it goes without saying that the instance has changed."""
    of_line = {"buffers", "stations"}
    is_same_line = not solution.fingerprint or (
        of_line & {*solution.features} == of_line & {*instance.features}
        and solution.buffers in ("", ",".join(map(str, instance.buffers)))
    )
    if (found.added or found.gone) and is_same_line:
        return []
    changes = instance_changes(instance, solution)
    return [f"{change.message}; its order is used by job name" for change in changes]


def _at_now(
    instance: Instance,
    solution: Solution,
    found: matching.Match,
    now: float | None,
    doubts: list[str],
) -> tuple[Instance, OldPlan]:
    """The line as the old plan leaves it at `now`, and that plan in today's working time."""
    times = _old_times(instance, solution, found, now, doubts)
    by, remarks = keeping.offset(instance, times, now)
    times, jobs = times.moved(by), found.jobs_named(times.names)
    if times.now is not None and now is None and times.now > 0:
        now = times.now
        doubts.append(f"it was made at {_when(instance, now)}, which is taken as now again")
    kept = keeping.Kept(instance, [], [], [])
    if now is not None:
        # Where the calendar has moved, times are only right to the second.
        slack = 1 / instance.calendar.seconds_in(instance.unit) if instance.calendar else 0
        if times.now is not None and now < times.now - slack:
            raise InputError(
                f"it was made at {_when(instance, times.now)}, so now can't be earlier; start "
                "from the plan before it"
            )
        now = max(now, times.now or 0)
        restoring.check_machines(instance, times)
        doubts += remarks + _shrunk_orders(found, times, now)
        instance, room, remarks = keeping.with_room(instance, times, jobs, now)
        times = times.moved(room)
        kept = keeping.keep(instance, times, jobs, round(now + room, 9))
        doubts += remarks + kept.doubts
    makespan: float | None = round(float(times.departure.max()), 9)
    if times.is_estimated and (found.gone or solution.makespan is not None):
        makespan = solution.makespan
    return kept.instance, OldPlan(found, times, jobs, makespan, kept.jobs, kept.delayed)


def _old_times(
    instance: Instance,
    solution: Solution,
    found: matching.Match,
    now: float | None,
    doubts: list[str],
) -> Times:
    is_needed = now is not None or is_made_underway(solution)
    unit = solution.document.get("unit")
    try:
        if unit and instance.unit and unit != instance.unit:
            raise InputError(f"its times are in {quoted(str(unit))}, not {quoted(instance.unit)}")
        if times := stated_times(solution):
            return times
    except InputError:
        if is_needed:
            raise
    if is_needed and not _has_same_times(instance, solution, found):
        without = f", without the {counted(len(found.gone), 'job')} gone" * bool(found.gone)
        doubts.append(
            f"it states no times, so they were worked out again from today's orders{without}; a "
            "plan that is saved as CSV or xlsx carries its times"
        )
    names = [name for name, job in zip(found.names, found.jobs, strict=True) if job is not None]
    return replace(keeping.times_of(instance, found.order), names=names, is_estimated=True)


def _has_same_times(instance: Instance, solution: Solution, found: matching.Match) -> bool:
    """Whether the old plan's jobs are all as they were, whatever has been added to a plain line."""
    if solution.fingerprint == instance.fingerprint:
        return True
    if instance.features or found.gone or not found.order:
        return False
    return solution.fingerprint == Instance(instance.times[sorted(found.order)]).fingerprint


def _shrunk_orders(found: matching.Match, times: Times, now: float) -> list[str]:
    """A planner may have lowered a quantity to what is left, which can't be told from a cut."""
    done = {
        name for name, end in zip(times.names, times.departure[:, -1], strict=True) if end <= now
    }
    orders = [quoted(matching.order_name(old[0])) for old in found.fewer if done.intersection(old)]
    message = "the lower quantity is taken to include the pieces that are finished, for "
    return [message + listed(orders)] if orders else []


def _when(instance: Instance, moment: float) -> str:
    if clock := clock_of(instance):
        return clock_text(clock.start(round(moment * instance.scale)))
    return amount_text(moment, instance.unit)
