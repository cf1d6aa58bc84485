"""From makespans to the paper's measures: PRD (its Eq. 11), APRD, MaxPRD and MinPRD."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any, NamedTuple

from bfsp.experiments.running.results import Results
from bfsp.experiments.spec.plan import Baseline, Cell, Method, Problem
from bfsp.inputs.benchmarks.taillard import catalogue

_COLUMNS = {
    "ronconi": "ronconi_2005",
    "best-published": "best_published",
    "hyprr-mean": "hyprr_mean",
}
BASELINE_TEXTS: dict[Baseline, str] = {
    "ronconi": "Ronconi's makespan (2005)",
    "best-published": "the best published makespan",
    "hyprr-mean": "the published mean makespan of HyPRR",
    "best-found": "the best makespan found in this experiment",
}


class Figures(NamedTuple):
    """None where there is nothing to take a mean of."""

    aprd: float | None
    max_prd: float | None
    min_prd: float | None
    seconds: float | None


class Group(NamedTuple):
    name: str
    problems: list[Problem]


def prd(baseline: float, makespan: Any) -> Any:
    """Higher is better. Times that are all zero have a baseline of zero, and no better order."""
    return 100 * (baseline - makespan) / (baseline or 1)


def mean_of(rows: Iterable[Figures]) -> Figures:
    columns: list[list[float]] = [[] for _ in Figures._fields]
    for row in rows:
        for column, value in zip(columns, row, strict=True):
            column += [] if value is None else [value]
    return Figures(*(fmean(column) if column else None for column in columns))


class Summary:
    """A run counts towards its instance, an instance towards its group, a group to the average."""

    def __init__(self, results: Results) -> None:
        self.results, plan = results, results.plan
        self.cells = {(cell.problem.name, cell.method.label): cell for cell in plan.cells}
        self.baselines = {problem.name: self._baseline(problem) for problem in plan.problems}
        self.doubtful = [
            problem.name
            for problem in plan.problems
            if plan.baseline == "best-published"
            and problem.built_in
            and catalogue()[problem.name].doubtful
        ]
        self.groups = self._groups()
        self._figures = {key: self._measure(cell) for key, cell in self.cells.items()}

    def has_own_baseline(self, problem: Problem) -> bool:
        """Whether it has the best makespan found, while Taillard's have a published one."""
        return not problem.built_in and self.results.plan.baseline != "best-found"

    def makespans(self, problem: Problem, method: Method) -> list[float]:
        cell = self.cells.get((problem.name, method.label))
        return [run.makespan for run in self.results.of(cell)] if cell else []

    def counted(self, problems: Iterable[Problem]) -> list[Problem]:
        return [problem for problem in problems if problem.name not in self.doubtful]

    def of_problem(self, problem: Problem, method: Method) -> Figures:
        return self._figures.get((problem.name, method.label), mean_of([]))

    def of_group(self, group: Group, method: Method) -> Figures:
        counted = mean_of(self.of_problem(one, method) for one in self.counted(group.problems))
        every = mean_of(self.of_problem(one, method) for one in group.problems)
        return counted._replace(seconds=every.seconds)

    def average(self, method: Method) -> Figures:
        return mean_of(self.of_group(group, method) for group in self.groups)

    def is_complete(self, problems: Iterable[Problem], method: Method) -> bool:
        runs = self.results.plan.runs
        return all(len(self.makespans(problem, method)) == runs for problem in problems)

    def _baseline(self, problem: Problem) -> float | None:
        plan = self.results.plan
        if problem.built_in and plan.baseline in _COLUMNS:
            return float(getattr(catalogue()[problem.name], _COLUMNS[plan.baseline]))
        found = (value for method in plan.methods for value in self.makespans(problem, method))
        return min(found, default=None)

    def _groups(self) -> list[Group]:
        problems = sorted(self.results.plan.problems, key=lambda one: (one.size, not one.built_in))
        groups: dict[str, list[Problem]] = {}
        for problem in problems:
            name = problem.group + " own" * self.has_own_baseline(problem)
            groups.setdefault(name, []).append(problem)
        return [Group(*item) for item in groups.items()]

    def _measure(self, cell: Cell) -> Figures:
        runs, baseline = self.results.of(cell), self.baselines[cell.problem.name]
        if not runs or baseline is None:
            return mean_of([])
        values = [prd(baseline, run.makespan) for run in runs]
        return Figures(fmean(values), max(values), min(values), fmean(run.seconds for run in runs))
