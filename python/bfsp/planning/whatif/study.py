"""The one way to ask what a change to the line would gain."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from threading import Event
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.engines.solver import check_hooks
from bfsp.instance import Instance, as_instance, clock_of, value_scale
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
from bfsp.model.recurrence import Rules
from bfsp.options.algorithms import whole_number
from bfsp.options.request import Request, make_request
from bfsp.planning.replanning import Basis
from bfsp.planning.whatif import variations
from bfsp.planning.whatif.findings import Variant, WhatIf
from bfsp.planning.whatif.places import search_places
from bfsp.planning.whatif.trials import Trial, Trials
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
    """Finds what each of some changes to the line would gain for these orders.

    It tries one more buffer place in each gap, one more station at each machine, each machine
    with times that are 10% shorter, and halved changeovers. Each is solved again from the best
    plan. The unchanged line gets as much search, and every order that any search finds. Ctrl-C
    ends the search and returns what is known.

    Args:
        instance: This is an `Instance`, or times that `Instance` accepts.
        objective: Gains are measured in this objective, which is given as for `solve`.
        buffer_places: It finds where this many more places do most, and tries nothing else.
        start: It begins from the order of this result, saved result or sequence.
        time_limit: All the searches together get this many seconds, by default at most 20.
        iterations: Each search gets this budget of work, which makes the answer repeatable.
        threads: By default there is one thread for each core.
        seed: The random numbers come from this seed.
        on_progress: This is called in the caller's thread with the share that is done, from 0 to 1.
        stop: Another thread can stop the search by setting this event.

    Raises:
        InputError: The instance or an option can't be used.
    """
    instance = as_instance(instance)
    check_hooks(on_progress, stop, "on_progress")
    if instance.now is not None:
        raise InputError("whatif takes a line as it was read, not one that is planned again")
    if buffer_places is not None:
        buffer_places = whole_number("the number of buffer places", buffer_places, 1, _MOST_PLACES)
        if not variations.open_gaps(instance):
            fault = "every buffer is unlimited" if instance.buffers else "it has only one machine"
            raise InputError(f"the line has no use for more buffer places: {fault}")
    request = _request(
        instance,
        start,
        objective=objective,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
    )
    if time_limit is None and request.time_limit is not None:
        seconds = min(_MOST_DEFAULT_SECONDS, _SOLVES_BY_DEFAULT * request.time_limit)
        request = replace(request, time_limit=seconds)

    trials = Trials(variations.unchanged(instance), request, stop, on_progress)
    not_tried: list[variations.NotTried] = []
    is_complete, is_interrupted = buffer_places is None, False
    if buffer_places is None:
        changes, not_tried = variations.single_changes(instance, request.objective)
        trials.add(changes)
    try:
        trials.search([], 0.15)
        if buffer_places is None:
            for share in (0.35, 0.3, 0.2):
                trials.search(trials.varied, share)
        else:
            is_complete = search_places(trials, instance, buffer_places, request.seed)
    except KeyboardInterrupt:
        is_interrupted = True
        trials.share()
    ranked = sorted(trials.varied, key=lambda trial: trial.rank)
    unchanged, *variants = (
        _variant(instance, request.objective, trial, trials.base)
        for trial in (trials.base, *ranked)
    )
    bounds = (Fraction(trial.bound, trial.variation.factor) for trial in ranked[1:])
    return WhatIf(
        instance=instance,
        objective=request.objective,
        unchanged=unchanged,
        variants=tuple(variants),
        not_tried=tuple(not_tried),
        buffer_places=buffer_places,
        best_proved=is_complete and all(bound >= ranked[0].rank[0] for bound in bounds),
        interrupted=is_interrupted or trials.is_stopped,
        elapsed_seconds=trials.seconds,
    )


def _request(instance: Instance, start: Any, **options: Any) -> Request:
    options |= {"algorithm": "auto", "parameters": {}}
    if isinstance(start, Result | str | os.PathLike):
        return Basis.of(instance, start, is_order_alone=True).request(**options)
    return make_request(instance, start=start, **options)


def _variant(instance: Instance, objective: Objective, trial: Trial, base: Trial) -> Variant:
    variation, clock = trial.variation, clock_of(instance)
    value, makespan = trial.rank

    def in_units(ticks: Fraction | int, scale: int = value_scale(instance, objective)) -> float:
        exact = Fraction(ticks, scale)
        return int(exact) if exact.denominator == 1 else float(exact)

    late = None
    if "due" in instance.features:
        rules = Rules(variation.line())
        ends = zip(trial.sequence, rules.events(trial.sequence).leaves, strict=True)
        late = len({instance.orders[job] for job, row in ends if NONE != rules.due[job] < row[-1]})
    if clock:
        clock = replace(clock, tick_seconds=clock.tick_seconds / variation.factor)
    gain = base.cost.value - value
    return Variant(
        change=variation.label,
        kind=variation.kind,
        machines=tuple(instance.machine_names[k] for k in variation.machines),
        places=variation.places,
        value=in_units(value),
        lower_bound=in_units(Fraction(trial.bound, variation.factor)),
        gain=in_units(gain),
        gain_percent=float(100 * gain / base.cost.value) if gain else 0.0,
        least_gain=in_units(max(Fraction(0), base.bound - value)),
        proved=trial.bound == trial.cost.value and base.bound == base.cost.value,
        searched=trial.is_searched,
        makespan=in_units(makespan, instance.scale),
        ends_at=clock.end(trial.cost.makespan) if clock else None,
        late_orders=late,
        sequence=trial.sequence,
    )
