"""From the runs' values to the mean, the highest and the lowest of a measure, such as the PRD."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from bfsp.experiments.reporting.measures import PRD, RDI, Yardstick, value_name
from bfsp.experiments.running.results import Results
from bfsp.experiments.spec.design import Baseline, Cell, Method, ProblemData
from bfsp.inputs.benchmarks.taillard import catalogue

_COLUMNS = {
    "ronconi": "ronconi_2005",
    "best-published": "best_published",
    "hyprr-mean": "hyprr_mean",
}
BASELINE_TEXTS: dict[Baseline, str] = {
    "ronconi": "Ronconi's makespan (2005)",
    "best-published": "the best published {value}",
    "hyprr-mean": "the published mean makespan of HyPRR",
    "best-found": "the best {value} found in this experiment",
}


class Figures(NamedTuple):
    """None where there is nothing to take a mean of."""

    mean: float | None
    highest: float | None
    lowest: float | None
    seconds: float | None


class Group(NamedTuple):
    name: str
    problems: list[ProblemData]


def mean_of(rows: Iterable[Figures]) -> Figures:
    columns: list[list[float]] = [[] for _ in Figures._fields]
    for row in rows:
        for column, value in zip(columns, row, strict=True):
            column += [] if value is None else [value]
    return Figures(*(fmean(column) if column else None for column in columns))


class Summary:
    """A run counts towards its instance, an instance towards its group, a group to the average."""

    def __init__(self, results: Results) -> None:
        self.results, design = results, results.design
        self.cells = {(cell.problem.name, cell.method.label): cell for cell in design.cells}
        self.value_name = value_name(design)
        self.baselines = {problem.name: self._baseline(problem) for problem in design.problems}
        self.yardsticks = {
            problem.name: Yardstick(baseline, max(self._found(problem), default=baseline))
            for problem in design.problems
            if (baseline := self.baselines[problem.name]) is not None
        }
        divides_by_zero = any(best == 0 < worst for best, worst in self.yardsticks.values())
        is_often_zero = design.objective in ("tardiness", "late_orders")
        self.measure = RDI if is_often_zero or divides_by_zero else PRD
        self.doubtful = [one.name for one in design.problems if self._is_doubtful(one)]
        self.groups = self._groups()
        self._figures = {key: self._measure(cell) for key, cell in self.cells.items()}

    def has_own_baseline(self, problem: ProblemData) -> bool:
        """Whether it has the best value found, while others have a published one."""
        is_published = problem.is_taillards or problem.published is not None
        return not is_published and self.results.design.baseline != "best-found"

    def own_mark(self, problem: ProblemData) -> str:
        """What sets its group apart, if it has its own baseline."""
        return problem.ruiz_set if problem.ruiz_set and problem.lines == 1 else "own"

    def values(self, problem: ProblemData, method: Method) -> list[float]:
        cell = self.cells.get((problem.name, method.label))
        return [run.value for run in self.results.of(cell)] if cell else []

    def scores(self, problem: ProblemData, method: Method) -> list[float]:
        values = self.values(problem, method)
        return [self.measure.of(self.yardsticks[problem.name], value) for value in values]

    def counted(self, problems: Iterable[ProblemData]) -> list[ProblemData]:
        return [problem for problem in problems if problem.name not in self.doubtful]

    def of_problem(self, problem: ProblemData, method: Method) -> Figures:
        return self._figures.get((problem.name, method.label), mean_of([]))

    def of_group(self, group: Group, method: Method) -> Figures:
        counted = mean_of(self.of_problem(one, method) for one in self.counted(group.problems))
        every = mean_of(self.of_problem(one, method) for one in group.problems)
        return counted._replace(seconds=every.seconds)

    def average(self, method: Method) -> Figures:
        return mean_of(self.of_group(group, method) for group in self.groups)

    def is_complete(self, problems: Iterable[ProblemData], method: Method) -> bool:
        runs = self.results.design.runs
        return all(len(self.values(problem, method)) == runs for problem in problems)

    def _baseline(self, problem: ProblemData) -> float | None:
        design = self.results.design
        if problem.is_taillards and design.baseline in _COLUMNS:
            return float(getattr(catalogue()[problem.benchmark], _COLUMNS[design.baseline]))
        if problem.published is not None:
            return float(problem.published.value)
        return min(self._found(problem), default=None)

    def _is_doubtful(self, problem: ProblemData) -> bool:
        if problem.published is not None:
            return problem.published.is_doubtful
        is_quoted = problem.is_taillards and self.results.design.baseline == "best-published"
        return is_quoted and catalogue()[problem.benchmark].doubtful

    def _found(self, problem: ProblemData) -> list[float]:
        methods = self.results.design.methods
        return [value for method in methods for value in self.values(problem, method)]

    def _groups(self) -> list[Group]:
        def rank(one: ProblemData) -> tuple[object, ...]:
            return len(one.ruiz_set), one.ruiz_set, one.lines, one.size, not one.built_in

        groups: dict[str, list[ProblemData]] = {}
        for problem in sorted(self.results.design.problems, key=rank):
            marks = [problem.ruiz_set]
            if problem.lines > 1:
                marks.append(f"{problem.lines} lines")
            if self.has_own_baseline(problem):
                marks.append(self.own_mark(problem))
            name = " ".join([problem.group, *filter(None, dict.fromkeys(marks))])
            groups.setdefault(name, []).append(problem)
        return [Group(*item) for item in groups.items()]

    def _measure(self, cell: Cell) -> Figures:
        runs, scores = self.results.of(cell), self.scores(cell.problem, cell.method)
        if not runs:
            return mean_of([])
        return Figures(fmean(scores), max(scores), min(scores), fmean(run.seconds for run in runs))
