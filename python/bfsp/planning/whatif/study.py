"""The one way to ask what a change to the line or plant would gain."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from threading import Event
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, as_instance, plant_of
from bfsp.options.algorithms import whole_number
from bfsp.options.request import needs_plant_engine
from bfsp.planning.task import Task, check_hooks, make_task
from bfsp.planning.whatif import variations
from bfsp.planning.whatif.findings import Variant, WhatIf
from bfsp.planning.whatif.line_editor import LineEditor
from bfsp.planning.whatif.places import search_places
from bfsp.planning.whatif.plant_editor import PlantEditor
from bfsp.planning.whatif.trials import Trial, Trials
from bfsp.planning.whatif.variations import Editor, Variation
from bfsp.result import Result

_MOST_PLACES = 10_000
_MOST_DEFAULT_SECONDS = 20.0
_SOLVES_BY_DEFAULT = 10


def whatif(
    instance: Instance | Any,
    *,
    objective: str | None = None,
    buffer_places: int | None = None,
    start: Result | str | os.PathLike[str] | Iterable[int] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
    stop: Event | None = None,
) -> WhatIf:
    """Finds what each of some changes to the line or plant would gain for these orders.

    It tries one more buffer place in each gap, one more station or machine at each stage, times
    that are 10% shorter, and halved changeovers. Each is solved again from the best plan. The
    unchanged line or plant gets as much search, and every plan that any search finds. Ctrl-C ends
    the search and returns what is known.

    Args:
        instance: This is an `Instance`, or times that `Instance` accepts.
        objective: Gains are measured in this objective, which is given as for `solve`.
        buffer_places: It finds where this many more places do most, and tries nothing else.
        start: It begins from this result, saved result or sequence, with nothing begun.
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
    buffer_places: int | None

    def run(self, *, on_progress: Callable[[float], object] | None, stop: Event | None) -> WhatIf:
        instance, request, places = self.task.instance, self.task.request, self.buffer_places
        editor: Editor
        if needs_plant_engine(instance, request.objective):
            editor = PlantEditor(instance, request)
        else:
            editor = LineEditor(instance, request.objective)
        changes, not_tried = ([], []) if places else variations.single_changes(instance, editor)
        trials = Trials(variations.unchanged(instance, editor), self.task, stop, on_progress)
        is_complete, is_interrupted = False, False
        try:
            try:
                trials.search([], 0.15)
            finally:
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
        unchanged, *variants = (_variant(instance, t, trials.base) for t in (trials.base, *ranked))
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
    instance: Instance, *, buffer_places: int | None, start: Any, **options: Any
) -> Study:
    if instance.now is not None:
        raise InputError("whatif takes a line as it was read, not one that is planned again")
    if buffer_places is not None:
        buffer_places = whole_number("the number of buffer places", buffer_places, 1, _MOST_PLACES)
        if not variations.open_gaps(instance):
            fault = "every buffer is unlimited" if instance.buffers else "it has only one stage"
            shop = "plant" if instance.is_plant else "line"
            raise InputError(f"the {shop} has no use for more buffer places: {fault}")
    options["old" if isinstance(start, Result | str | os.PathLike) else "start"] = start
    task = make_task(instance, algorithm="auto", parameters={}, from_zero=True, **options)
    if options["time_limit"] is None and (seconds := task.request.time_limit) is not None:
        seconds = min(_MOST_DEFAULT_SECONDS, _SOLVES_BY_DEFAULT * seconds)
        task = replace(task, request=replace(task.request, time_limit=seconds))
    return Study(task, buffer_places)


def _busiest_first(instance: Instance, changes: list[Variation]) -> list[Variation]:
    """There may not be time for all."""
    plant = plant_of(instance)
    stations = [0] * plant.stages
    for machine in plant.machines:
        stations[machine.stage] += machine.stations
    loads = (instance.ticks.sum(axis=0) / stations).tolist()
    return sorted(changes, key=lambda change: -max(loads[k] for k in change.stages))


def _variant(instance: Instance, trial: Trial, base: Trial) -> Variant:
    variation, plan = trial.variation, trial.plan
    has_breach, value, makespan = plan.rank
    # A plan without a breach comes first, even at a higher value.
    gain = max(Fraction(0), base.rank.value - value)
    is_proved = all(t.bound == t.rank.value and not t.rank.has_breach for t in (trial, base))
    least_gain = Fraction(0) if has_breach else min(gain, max(Fraction(0), base.bound - value))
    stages = tuple(instance.machine_names[k] for k in variation.stages)
    return Variant(
        change=variation.label,
        kind=variation.kind,
        machines=stages if variation.machine is None else (variation.machine,),
        places=variation.places,
        value=_number(value),
        lower_bound=_number(trial.bound),
        gain=_number(gain),
        gain_percent=float(100 * gain / base.rank.value) if gain else 0.0,
        least_gain=_number(least_gain),
        proved=is_proved,
        searched=trial.is_searched,
        makespan=_number(makespan),
        ends_at=plan.ends_at,
        late_orders=plan.late_orders,
        sequence=plan.sequence,
        feasible=not has_breach,
    )


def _number(exact: Fraction) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)
