"""An experiment's design: all it consists of, with every default filled in. It is stored."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from bfsp.basics.errors import InputError
from bfsp.experiments.spec.published import Published
from bfsp.model.objectives import Objective

Baseline = Literal["ronconi", "best-published", "hyprr-mean", "best-found"]
Buffers = tuple[int | Literal["unlimited"], ...]
Value = bool | int | float | str

# Seeds fit 32 bits, which every generator and spreadsheet takes. An odd step visits each once.
_SEEDS = 2**32
_SEED_STEP = 2_654_435_769


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def group_name(jobs: int, machines: int) -> str:
    return f"{jobs}x{machines}"


def benchmark_in(name: str) -> str:
    """A built-in instance may be called "ta001 on 3 lines"."""
    return name.partition(" ")[0]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True)


class ProblemData(Frozen):
    """As much of an instance as a report needs."""

    name: str
    built_in: bool
    fingerprint: str
    scale: int
    ticks: list[list[int]]
    features: tuple[str, ...] = ()
    """The names of those that bear on a result. But for the buffers, their data is kept apart."""
    buffers: Buffers | None = None
    weight_scale: int = 1
    slack: float = 0
    """Version 0.2.0 rounded this line's times, so its runs may be off by this many units."""
    is_plant: bool = False
    lines: int = 1
    plant_flags: dict[str, Any] = {}
    """The spec's keys that make a plant of a built-in instance."""
    plant_file: str = ""
    """A digest of the whole instance, if the store has that and not only a line's features."""
    published: Published | None = None
    """With the baseline best-published, unless it is Taillard's blocking line."""

    @property
    def benchmark(self) -> str:
        """The built-in instance that it is made from, if any."""
        return benchmark_in(self.name) if self.built_in else ""

    @property
    def flags(self) -> dict[str, Any]:
        """What makes it from that instance."""
        return {"buffers": self.buffers, **self.plant_flags}

    @property
    def ruiz_set(self) -> str:
        """Such as sdst50, or empty if it is not one of Ruiz's instances."""
        return self.benchmark.rpartition("_")[0]

    @property
    def needs_operations(self) -> bool:
        """Whether a run's sequence alone doesn't give its plan."""
        return self.is_plant or bool(self.plant_file)

    def value_scale(self, objective: Objective) -> int:
        if objective == "makespan":
            return self.scale
        return self.weight_scale * (1 if objective == "late_orders" else self.scale)

    @property
    def is_taillards(self) -> bool:
        """Whether it is the very line for which blocking makespans are published."""
        return self.built_in and not self.features

    @property
    def size(self) -> tuple[int, int]:
        return len(self.ticks), len(self.ticks[0])

    @property
    def group(self) -> str:
        return group_name(*self.size)


class Budget(Frozen):
    time_limit: float | None
    iterations: int | None


class Method(Frozen):
    """An algorithm with one choice of settings: a column of the tables."""

    label: str
    algorithm: str
    """A built-in algorithm's name, or that of the user's function."""
    code: str | None
    """A digest of the source of the user's function."""
    parameters: dict[str, Value]
    threads: int
    backend: str
    budget_text: str
    budgets: dict[str, Budget]
    """For each group."""

    @property
    def settings(self) -> tuple[Any, ...]:
        """All that decides its results, but for the budget."""
        return self.algorithm, self.code, self.parameters, self.threads, self.backend


@dataclass(frozen=True, slots=True)
class Cell:
    """One method on one instance."""

    key: str
    """A digest of all that decides the results, so that changed settings never meet old runs."""
    problem: ProblemData
    method: Method
    budget: Budget
    first_seed: int

    def seed(self, run: int) -> int:
        return (self.first_seed + (run - 1) * _SEED_STEP) % _SEEDS


class Shard(NamedTuple):
    number: int = 1
    total: int = 1

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            number, total = map(int, text.split("/"))
        except ValueError:
            number = total = 0
        if not 1 <= number <= total:
            raise InputError(f"--shard must be I/N with I from 1 to N, such as 2/8, not {text!r}")
        return cls(number, total)


class Design(Frozen):
    name: str
    seed: int
    runs: int
    baseline: Baseline
    problems: list[ProblemData]
    methods: list[Method]
    objective: Objective = "makespan"

    @property
    def is_plain(self) -> bool:
        return self.objective == "makespan" and not any(one.features for one in self.problems)

    @property
    def needs_operations(self) -> bool:
        return any(problem.needs_operations for problem in self.problems)

    @cached_property
    def cells(self) -> list[Cell]:
        return [
            self._cell(problem, method, method.budgets[problem.group])
            for problem in self.problems
            for method in self.methods
            if problem.group in method.budgets
        ]

    def _cell(self, problem: ProblemData, method: Method, budget: Budget) -> Cell:
        # Names and labels have no part in either, so renaming redoes nothing.
        seed = int(digest(self.seed, problem.fingerprint, method.algorithm), 16) % _SEEDS
        parts = [*method.settings, budget.time_limit, budget.iterations]
        if self.objective != "makespan":  # The keys of 0.1.0 have no objective.
            parts.append(self.objective)
        key = digest(self.seed, problem.fingerprint, *parts)
        return Cell(key, problem, method, budget, seed)

    def work(self, shard: Shard) -> Iterator[tuple[Cell, int]]:
        """The shard's runs, each once, though two labels or names may stand for the same.

        Every cell gets its first run before any gets its second, so that an unfinished experiment
        already fills its tables. Large instances go first, so that the workers end together.
        """
        distinct = {cell.key: cell for cell in self.cells}.values()
        # Dealt out by method and size, so that each shard gets its share of the slow runs.
        dealt = sorted(distinct, key=lambda one: (one.method.label, -effort(one.problem), one.key))
        cells = sorted(enumerate(dealt), key=lambda item: -effort(item[1].problem))
        # With no common factor, a cell's runs visit every shard. More runs move no earlier one.
        step = next(n for n in itertools.count(len(cells)) if math.gcd(n, shard.total) == 1)
        for run in range(1, self.runs + 1):
            for index, cell in cells:
                if (index + (run - 1) * step) % shard.total == shard.number - 1:
                    yield cell, run


def effort(problem: ProblemData) -> int:
    """Roughly how a search's time grows with the size: as one pass over all insertions."""
    jobs, machines = problem.size
    return jobs * jobs * machines


def merged(designs: Sequence[tuple[str, Design]]) -> Design:
    """One design for the experiments of several folders, which come with their names."""
    home, first = designs[0]
    problems: dict[str, ProblemData] = {}
    methods: dict[str, Method] = {}
    for folder, design in designs:
        refusal = f"{folder} can't be merged with the folders before it"
        for key in ("objective", "seed", "baseline"):
            here, there = getattr(design, key), getattr(first, key)
            if here != there:
                raise InputError(f"{refusal}: its {key} is {here}, and that of {home} is {there}")
        for problem in design.problems:
            if problems.setdefault(problem.name, problem) != problem:
                raise InputError(
                    f"{refusal}: its instance '{problem.name}' has other times or features"
                )
        for method in design.methods:
            known = methods.get(method.label, method)
            budgets = {**method.budgets, **known.budgets}
            if (known.settings, budgets) != (method.settings, {**budgets, **method.budgets}):
                raise InputError(
                    f"{refusal}: its algorithm '{method.label}' has other settings; "
                    "give it another label and run its spec again, which redoes nothing"
                )
            methods[method.label] = known.model_copy(update={"budgets": budgets})
    return Design(
        name=first.name,
        seed=first.seed,
        runs=max(design.runs for _, design in designs),
        baseline=first.baseline,
        problems=list(problems.values()),
        methods=list(methods.values()),
        objective=first.objective,
    )
