"""The one way to ask what a change to the line or plant would gain."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from threading import Event
from typing import Any

from bfsp.basics.errors import InputError, InputWarning
from bfsp.instance import Instance, as_instance, plant_of, underway_of
from bfsp.options.algorithms import whole_number
from bfsp.options.request import Request, needs_plant_engine
from bfsp.outputs.deliveries import order_names
from bfsp.planning import old_plan
from bfsp.planning.task import Task, check_hooks, make_task
from bfsp.planning.whatif import variations
from bfsp.planning.whatif.findings import Variant, WhatIf
from bfsp.planning.whatif.line_editor import LineEditor
from bfsp.planning.whatif.listed import Change, alters_open_time, listed_changes, variation_of
from bfsp.planning.whatif.places import search_places
from bfsp.planning.whatif.plant_editor import PlantEditor, by_the_clock
from bfsp.planning.whatif.trials import Trial, Trials
from bfsp.planning.whatif.variations import Editor, NotTried, Variation
from bfsp.result import Result

_MOST_PLACES = 10_000
_MOST_DEFAULT_SECONDS = 20.0
_SOLVES_BY_DEFAULT = 10
# Of the time limit.
_FOR_FURTHER = 0.4


def whatif(
    instance: Instance | Any,
    *,
    objective: str | None = None,
    buffer_places: int | None = None,
    start: Result | str | os.PathLike[str] | Iterable[int] | None = None,
    changes: Iterable[Change] | str | None = None,
    now: object = None,
    progress: Any = None,
    down: Any = None,
    pins: Any = None,
    freeze: object = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
    stop: Event | None = None,
) -> WhatIf:
    """Finds what each of some changes to the line or plant would gain for these orders.

    It tries one more buffer place in each gap, one more station or machine at each stage, times
    that are 10% shorter, halved changeovers, and an evening and a Saturday of overtime. Each is
    solved again from the best plan. The unchanged line or plant gets as much search, and every plan
    that any search finds. Ctrl-C ends the search and returns what is known.

    Args:
        instance: This is an `Instance`, or times that `Instance` accepts.
        objective: Gains are measured in this objective, which is given as for `solve`.
        buffer_places: It finds where this many more places do most, and tries nothing else.
        start: It begins from this result, saved result or sequence. Nothing counts as begun,
            unless the keywords below or the plan's own progress say so.
        changes: It tries these and no others. Each is a text such as "overtime at Spray: Sat
            08:00-14:00" or "machine at Spray + Oven 20% faster", or a pair of a name and an
            `Instance` with the same jobs.
        now: The changes hold from this time. This and the next four are given as for `replan`.
        progress: This table says what has really happened.
        down: These machines are down.
        pins: These operations are settled.
        freeze: What the old plan starts within this time keeps its machine and turn.
        time_limit: All the work gets this many seconds, by default at most 20.
        iterations: Each search gets this budget of work, which makes the answer repeatable.
        threads: By default there is one thread for each core.
        seed: The random numbers come from this seed.
        on_progress: This is called in the caller's thread with the share that is done, from 0 to 1.
        stop: Another thread can stop the search by setting this event.

    Raises:
        InputError: The instance or an option can't be used.
    """
    check_hooks(on_progress, stop, "on_progress")
    study = make_study(
        as_instance(instance),
        objective=objective,
        buffer_places=buffer_places,
        start=start,
        changes=changes,
        running={"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze},
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
    )
    return study.run(on_progress=on_progress, stop=stop)


@dataclass(frozen=True)
class Study:
    """A question whose files are read and whose options are checked."""

    task: Task
    editor: Editor
    changes: list[Variation]
    not_tried: list[NotTried]
    buffer_places: int | None = None
    tries_overtime: bool = False
    has_further: bool = False
    """The changes that make a plant of the line follow in a study of their own."""

    def run(self, *, on_progress: Callable[[float], object] | None, stop: Event | None) -> WhatIf:
        if not self.has_further:
            return self._findings(on_progress, stop)

        def part(begin: float, end: float) -> Callable[[float], object] | None:
            return on_progress and (lambda done: on_progress(begin + (end - begin) * done))

        task, share = self.task, 1 - _FOR_FURTHER
        limit = task.request.time_limit
        request = replace(task.request, time_limit=limit and limit * share)
        found = replace(self, task=replace(task, request=request))._findings(part(0, share), stop)
        if found.interrupted:
            return found
        left = limit and max(0.0, limit - task.seconds)
        request = replace(request, time_limit=left, start=found.unchanged.sequence)
        try:
            further = _further(task.instance, request)._findings(part(share, 1), stop)
        except InputError as error:
            missed = NotTried("Overtime and parallel machines", str(error))
            return replace(found, not_tried=(*found.not_tried, missed))
        return replace(
            found, further=further, interrupted=further.interrupted, elapsed_seconds=task.seconds
        )

    def _findings(
        self, on_progress: Callable[[float], object] | None, stop: Event | None
    ) -> WhatIf:
        instance, request, places = self.task.instance, self.task.request, self.buffer_places
        editor, changes, not_tried = self.editor, [*self.changes], [*self.not_tried]
        trials = Trials(variations.unchanged(instance, editor), self.task, stop, on_progress)
        is_complete, is_interrupted = False, False
        try:
            try:
                trials.search([], 0.15)
            finally:
                if self.tries_overtime and isinstance(editor, PlantEditor):
                    hours, missed = editor.usual_overtime(trials.base.plan.ends_at)
                    changes, not_tried = changes + hours, not_tried + missed
                trials.add(_busiest_first(instance, changes))
            if places:
                is_complete = search_places(trials, instance, editor, places, request.seed)
            else:
                for share in (0.35, 0.3, 0.2):
                    trials.search(trials.varied, share)
                is_complete = len(trials.varied) == len(changes)
        except KeyboardInterrupt:
            is_interrupted = True
            trials.share()
        turns = {change.label: turn for turn, change in enumerate(changes)}
        ranked = sorted(trials.varied, key=lambda t: (t.rank, turns.get(t.variation.label, 0)))
        names = dict(zip(plant_of(instance).orders.tolist(), order_names(instance), strict=True))
        unchanged, *variants = (
            _variant(instance, names, t, trials.base) for t in (trials.base, *ranked)
        )
        is_unbeaten = all(trial.bound >= ranked[0].rank.value for trial in ranked[1:])
        return WhatIf(
            instance=instance,
            objective=request.objective,
            unchanged=unchanged,
            variants=tuple(variants),
            not_tried=(*not_tried, *trials.not_tried),
            buffer_places=places,
            best_proved=is_complete and is_unbeaten and all(one.feasible for one in variants[:1]),
            interrupted=is_interrupted or trials.is_stopped,
            elapsed_seconds=self.task.seconds,
        )


def make_study(
    instance: Instance,
    *,
    buffer_places: int | None,
    start: Any,
    changes: object,
    running: Mapping[str, object],
    **options: Any,
) -> Study:
    """`running` has the keywords of `make_task` that say how the plant stands."""
    if underway_of(instance):
        raise InputError(
            "whatif takes a line as it was read, not one that is planned again: give it 'now'"
        )
    listed = None if changes is None else listed_changes(changes)
    if buffer_places is not None:
        buffer_places = _checked_places(instance, buffer_places, listed)
    task = _task_of(instance, start, running, options)
    instance, request = task.instance, task.request
    if listed is None and not needs_plant_engine(instance, request.objective):
        line = LineEditor(instance, request.objective)
        if buffer_places:
            return Study(task, line, [], [], buffer_places)
        has_further = bool(instance.calendar or variations.stages_with_changeovers(instance))
        single = variations.single_changes(instance, line)
        return Study(task, line, *single, has_further=has_further)
    is_usual = listed is None and not buffer_places
    if is_usual or any(alters_open_time(instance, change) for change in listed or ()):
        task = _by_the_clock(task)
    editor = PlantEditor(task.instance, task.request)
    if not is_usual:
        varied = [variation_of(change, editor) for change in listed or ()]
        return Study(task, editor, varied, [], buffer_places)
    usual, not_tried = variations.single_changes(task.instance, editor)
    return Study(
        task, editor, usual + editor.machines_for_stations(), not_tried, tries_overtime=True
    )


def _checked_places(instance: Instance, given: object, listed: list[Change] | None) -> int:
    places = whole_number("the number of buffer places", given, 1, _MOST_PLACES)
    if listed is not None:
        raise InputError("--buffer-places and --change ask different questions: give one of them")
    if not variations.open_gaps(instance):
        fault = "every buffer is unlimited" if instance.buffers else "it has only one stage"
        shop = "plant" if instance.is_plant else "line"
        raise InputError(f"the {shop} has no use for more buffer places: {fault}")
    return places


def _task_of(
    instance: Instance, start: Any, running: Mapping[str, object], options: dict[str, Any]
) -> Task:
    is_plan = isinstance(start, Result | str | os.PathLike)
    is_running = any(given is not None for given in running.values())
    if is_plan and not is_running:
        with warnings.catch_warnings():
            # It is read again, and then says what it has to.
            warnings.simplefilter("ignore", InputWarning)
            is_running = old_plan.read(start, instance).solution.is_running
    options = {**options, **running, "old" if is_plan else "start": start}
    task = make_task(
        instance,
        algorithm="auto",
        parameters={},
        from_zero=not is_running,
        running=is_running,
        **options,
    )
    if options["time_limit"] is None and (seconds := task.request.time_limit) is not None:
        seconds = min(_MOST_DEFAULT_SECONDS, _SOLVES_BY_DEFAULT * seconds)
        task = replace(task, request=replace(task.request, time_limit=seconds))
    return task


def _by_the_clock(task: Task) -> Task:
    """Plans whose open times differ have no other measure in common."""
    instance, request = by_the_clock(task.instance), task.with_new_jobs_placed()
    if not task.instance.is_plant or instance.scale != task.instance.scale:
        request = replace(request, start_plan=None)
    return Task(instance, request, None, task.began)


def _further(line: Instance, request: Request) -> Study:
    task = _by_the_clock(Task(line, request, None, time.perf_counter()))
    editor = PlantEditor(task.instance, task.request)
    return Study(task, editor, editor.machines_for_stations(), [], tries_overtime=True)


def _busiest_first(instance: Instance, changes: list[Variation]) -> list[Variation]:
    """There may not be time for all."""
    plant = plant_of(instance)
    stations = [0] * plant.stages
    for machine in plant.machines:
        stations[machine.stage] += machine.stations
    loads = (instance.ticks.sum(axis=0) / stations).tolist()
    return sorted(changes, key=lambda change: -max((loads[k] for k in change.stages), default=0))


def _variant(instance: Instance, names: Mapping[int, str], trial: Trial, base: Trial) -> Variant:
    variation, plan = trial.variation, trial.plan
    has_breach, value, makespan = plan.rank
    # A plan without a breach comes first, even at a higher value.
    gain = base.rank.value - value
    gain = gain if variation.may_lose else max(Fraction(0), gain)
    is_proved = all(t.bound == t.rank.value and not t.rank.has_breach for t in (trial, base))
    least_gain = Fraction(0) if has_breach else max(Fraction(0), min(gain, base.bound - value))
    stages = tuple(instance.machine_names[k] for k in variation.stages)
    return Variant(
        change=variation.label,
        kind=variation.kind,
        machines=stages if variation.machine is None else (variation.machine,),
        places=variation.places,
        value=_number(value),
        lower_bound=_number(trial.bound),
        gain=_number(gain),
        gain_percent=float(100 * gain / base.rank.value) if base.rank.value else 0.0,
        least_gain=_number(least_gain),
        proved=is_proved,
        searched=trial.is_searched,
        makespan=_number(makespan),
        ends_at=plan.ends_at,
        late_orders=None if plan.late is None else len(plan.late),
        sequence=plan.sequence,
        feasible=not has_breach,
        late=tuple(names[order] for order in ([] if plan.late is None else plan.late.tolist())),
    )


def _number(exact: Fraction) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)
