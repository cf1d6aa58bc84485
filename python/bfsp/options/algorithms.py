"""The algorithms that a user can ask for, their parameters and their default budgets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.model import limits

BACKENDS = ("rust", "reference")


@dataclass(frozen=True)
class Parameter:
    """A setting. Its type is that of its default: bool, int or float."""

    default: float
    low: float
    high: float
    meaning: str

    def checked(self, name: str, value: object) -> float:
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}")
            return value
        if isinstance(self.default, int):
            return whole_number(name, value, int(self.low), int(self.high))
        return number(name, value, self.low, self.high)


@dataclass(frozen=True)
class Algorithm:
    summary: str
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    default_iterations: int | None = None
    """The budget when the user gives none; or else `default_seconds`, of jobs and machines."""
    default_seconds: Callable[[int, int], float] | None = None
    has_generations: bool = False
    """Whether its iterations also go by the name `generations`."""
    has_reference: bool = False
    takes_start: bool = False
    proves: bool = False
    """Whether it raises the lower bound, and so can stop at a gap."""
    plans_plants: bool = False


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")
    return int(value)


def number(name: str, value: Any, low: float, high: float) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        raise InputError(f"{name} must be a number from {low:g} to {high:,.12g}, not {value!r}")
    return float(value)


def _share(default: float, meaning: str) -> Parameter:
    return Parameter(default, 0, 1, meaning)


def _population(default: int, least: int, meaning: str) -> Parameter:
    return Parameter(default, least, limits.MAX_POPULATION, meaning)


def _five_nm_milliseconds(jobs: int, machines: int) -> float:
    return 0.005 * jobs * machines


PROOF_SECONDS = 60.0

_CS = Algorithm(
    "Cuckoo search (the paper's Algorithm 1)",
    {
        "population": _population(50, 1, "Number of nests"),
        "pa": _share(0.25, "Share of the nests abandoned in each generation"),
        "alpha": Parameter(0.1, 0, 1000, "Step size of a Lévy flight"),
        "beta": Parameter(1.5, 0.3, 1.99, "Exponent of the Lévy distribution"),
    },
    default_iterations=500,
    has_generations=True,
    has_reference=True,
)


def _modified(summary: str, chance: float, **more: Parameter) -> Algorithm:
    parameters = {
        "ps": _share(chance, "Probability of the swap operator"),
        "pi": _share(chance, "Probability of the insert operator"),
        "neh": Parameter(True, 0, 1, "Whether the first population comes from the modified NEH"),
    }
    return replace(_CS, summary=summary, parameters={**_CS.parameters, **parameters, **more})


_MEMORY = {"memory_mb": Parameter(800, 16, 1_000_000, "Memory for the search, in MB")}
_TENURE = {"tenure": Parameter(8, 1, 10_000, "Usual length of the tabu list")}

ALGORITHMS: Mapping[str, Algorithm] = {
    "auto": Algorithm(
        "The best plan in the time given",
        _MEMORY,
        # A stored run's key holds this, so it can't change.
        default_seconds=lambda jobs, machines: min(10.0, max(0.2, 0.005 * jobs * machines)),
        takes_start=True,
        proves=True,
        plans_plants=True,
    ),
    "exact": Algorithm(
        "The best lower bound in the time given, and a proof if it can be had",
        _MEMORY,
        default_seconds=lambda jobs, machines: PROOF_SECONDS,
        takes_start=True,
        proves=True,
        plans_plants=True,
    ),
    "neh": Algorithm("The construction of Nawaz, Enscore and Ham", has_reference=True),
    "cs": _CS,
    "mcs": _modified("Modified cuckoo search (the paper's Algorithm 4)", 0.1),
    "mcs-best": _modified("MCS with swap and insert on the best nest only", 1.0),
    "mcs-obl": _modified(
        "MCS with opposition-based learning",
        0.1,
        jump=_share(0.3, "Probability that a generation also tries the opposite nests"),
    ),
    "ts": Algorithm("Tabu search", _TENURE, default_iterations=10_000),
    "tsm": Algorithm(
        "Tabu search with multimoves",
        {
            **_TENURE,
            "patience": Parameter(3, 0, 10**6, "Iterations without a new best before a multimove"),
        },
        default_iterations=10_000,
    ),
    "hde": Algorithm(
        "Hybrid differential evolution",
        {
            "population": _population(20, 4, "Number of vectors"),
            "f": Parameter(0.7, 0, 2, "Weight of the differences"),
            "cr": _share(0.1, "Probability that the crossover takes one more key"),
            "refined": _share(0.2, "Share of the vectors that get the local search"),
        },
        default_seconds=_five_nm_milliseconds,
        has_generations=True,
    ),
    "dms-pso": Algorithm(
        "Dynamic multi-swarm particle swarm optimisation",
        {
            "population": _population(30, 1, "Number of particles"),
            "swarm": _population(3, 1, "Particles in one swarm"),
            "period": Parameter(5, 1, 10**6, "Generations between regroupings"),
            "refined": _share(0.25, "Share of the particles that get the local search"),
        },
        default_seconds=_five_nm_milliseconds,
        has_generations=True,
    ),
}


def algorithm_named(name: object) -> Algorithm:
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; {suggest(name, ALGORITHMS)}")
    return ALGORITHMS[name]


def checked_parameters(name: str, given: Mapping[str, object]) -> dict[str, float]:
    """Every parameter of the algorithm: the given values, checked, and defaults for the rest."""
    algorithm = algorithm_named(name)
    known = algorithm.parameters
    for key in given:
        if key not in known:
            valid = [*known, "generations"] if algorithm.has_generations else [*known]
            raise InputError(
                f"{name} has no parameter '{key}'; {suggest(key, valid) or 'it has none'}"
            )
    return {key: known[key].checked(key, given.get(key, known[key].default)) for key in known}
