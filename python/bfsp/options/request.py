"""A solve's options, checked and with the defaults filled in, and what a back end answers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from bfsp.basics.errors import InputError, suggest
from bfsp.instance import Instance, check_is_line, checked_objective, line_of, plant_of
from bfsp.model import limits
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations
from bfsp.options.algorithms import (
    ALGORITHMS,
    BACKENDS,
    PROOF_SECONDS,
    algorithm_named,
    checked_parameters,
    number,
    whole_number,
)
from bfsp.options.cores import available_cores
from bfsp.options.sequences import checked_sequence
from bfsp.result import StopReason

_MAX_GAP = 1000
# A plain line of so few jobs is nearly always proved within this time.
_FEW_JOBS = 20
_SHORT_PROOF_SECONDS = 2.0


@dataclass(frozen=True, kw_only=True)
class Request:
    algorithm: str
    parameters: dict[str, float]
    backend: str
    time_limit: float | None
    iterations: int | None
    threads: int
    seed: int
    start: tuple[int, ...] | None
    fix_first: int
    objective: Objective
    gap: float | None = None
    """In percent of the bound."""
    start_plan: Operations | None = None
    """A plant's old plan, whose sequence is `start`. Its times may no longer hold, and a new job
    has no machine at any stage."""


class Outcome(NamedTuple):
    """Times are in ticks."""

    sequence: list[int]
    value: int
    makespan: int
    lower_bound: int
    stop_reason: StopReason
    iterations: int
    trace: list[tuple[int, float, int, int]]
    """The iteration, seconds, value and makespan of each better cost."""
    operations: Operations | None = None
    """A line's engine gives none, as they follow from the sequence."""
    proved_infeasible: bool = False
    """No plan meets all the deadlines and avoids all the forbidden changeovers."""


Poll = Callable[[tuple[list[int], int, int, int] | None], bool]
"""Called often, with the best sequence, its value and makespan, and the bound, if any is new.

True stops the search.
"""


def make_request(
    instance: Instance,
    *,
    algorithm: str,
    parameters: Mapping[str, object],
    backend: str = "rust",
    time_limit: object = None,
    iterations: object = None,
    threads: object = None,
    seed: object = 0,
    start: Iterable[int] | None = None,
    fix_first: object = 0,
    objective: object = None,
    gap: object = None,
    start_plan: Operations | None = None,
    waits_for_proof: bool = False,
) -> Request:
    """With `waits_for_proof`, a default time limit leaves a small instance time for its proof."""
    method = algorithm_named(algorithm)
    _check_backend(algorithm, backend)

    given, budget_name = dict(parameters), "iterations"
    if method.has_generations and "generations" in given:
        if iterations is not None:
            raise InputError("generations and iterations are the same budget: give one of them")
        iterations, budget_name = given.pop("generations"), "generations"
    values = checked_parameters(algorithm, given)
    if values.get("population", 0) * instance.jobs > limits.MAX_POPULATION_KEYS:
        raise InputError(
            f"population times jobs may be at most {limits.MAX_POPULATION_KEYS:,}, "
            f"not {values['population']:,} × {instance.jobs:,}"
        )

    plant, objective = plant_of(instance), checked_objective(instance, objective)
    _check_engine(instance, algorithm, backend, objective)
    if gap is not None:
        gap = number("the gap", gap, 0, _MAX_GAP)
        if not method.proves:
            able = " or ".join(name for name, other in ALGORITHMS.items() if other.proves)
            raise InputError(f"{algorithm} doesn't stop at a gap; use {able}")
    if time_limit is None and iterations is None:
        iterations = method.default_iterations
        if gap is not None:
            time_limit = PROOF_SECONDS
        elif method.default_seconds:
            time_limit = method.default_seconds(instance.jobs, len(plant.machines))
            if waits_for_proof and method.proves and _gains_by_waiting(instance, objective):
                time_limit = max(time_limit, _SHORT_PROOF_SECONDS)
    if time_limit is not None:
        time_limit = number("the time limit", time_limit, 0, limits.MAX_SECONDS)
    if iterations is not None:
        iterations = whole_number(budget_name, iterations, 0, limits.MAX_ITERATIONS)

    fixed = whole_number("the number of fixed jobs", fix_first, 0, instance.jobs)
    if underway := plant.underway:
        fixed = max(fixed, len(underway.jobs))
        start = underway.kept_first(range(instance.jobs)) if start is None else start
    if fixed and start is None:
        start = range(instance.jobs)
    if (facts := plant.facts) and start is not None:
        wanted = checked_sequence(instance, start)
        fixed, start = fixed and len({*wanted[:fixed], *facts.entered}), facts.begun_first(wanted)
    if start is not None and not method.takes_start:
        able = " or ".join(name for name, other in ALGORITHMS.items() if other.takes_start)
        raise InputError(f"{algorithm} takes no starting sequence and no fixed jobs; use {able}")

    if threads is None:
        threads = available_cores() if backend == "rust" else 1
    return Request(
        algorithm=algorithm,
        parameters=values,
        backend=backend,
        time_limit=time_limit,
        iterations=iterations,
        threads=whole_number("threads", threads, 1, limits.MAX_THREADS),
        seed=whole_number("the seed", seed, 0, limits.MAX_SEED),
        start=None if start is None else checked_sequence(instance, start),
        fix_first=fixed,
        gap=gap,
        start_plan=start_plan,
        objective=objective,
    )


def part_of(request: Request, share: float) -> Request:
    """The same request with a share of its budget."""
    seconds, iterations = request.time_limit, request.iterations
    return replace(
        request,
        time_limit=None if seconds is None else seconds * share,
        iterations=None if iterations is None else round(iterations * share),
    )


def needs_plant_engine(instance: Instance, objective: Objective) -> bool:
    return instance.is_plant or objective == "late_orders"


def _gains_by_waiting(instance: Instance, objective: Objective) -> bool:
    if needs_plant_engine(instance, objective):
        return True
    return instance.jobs <= _FEW_JOBS and objective == "makespan" and line_of(instance).is_plain


def _check_engine(instance: Instance, algorithm: str, backend: str, objective: Objective) -> None:
    if not needs_plant_engine(instance, objective):
        return
    if not ALGORITHMS[algorithm].plans_plants:
        who = algorithm if backend == "rust" else f"the reference backend's {algorithm}"
        able = " or ".join(name for name, other in ALGORITHMS.items() if other.plans_plants)
        check_is_line(instance, who, f"; use {able}")
        raise InputError(f"{who} can't minimise {objective}; use {able}")
    if plant_of(instance).underway:
        raise InputError(f"a line that is under way can't be planned for {objective}")


def _check_backend(algorithm: str, backend: str) -> None:
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}; {suggest(backend, BACKENDS)}")
    if backend == "reference" and not ALGORITHMS[algorithm].has_reference:
        able = ", ".join(name for name, other in ALGORITHMS.items() if other.has_reference)
        raise InputError(f"the reference backend has no algorithm '{algorithm}'; it has {able}")
