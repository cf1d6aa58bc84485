"""The paper's own figures, and when a measurement can be set beside them."""

import csv
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bfsp.experiments.reporting.summary import Figures, Group, Summary
from bfsp.experiments.spec.design import Budget, Design, Method

SOURCE = (
    "Quoted from Wang, Wang, Sun, Li, Rahnamayan and Liu, “A Modified Cuckoo Search Algorithm for "
    "Flow Shop Scheduling Problem with Blocking”, not measured here. Its times are from an Intel "
    "Core i7-4510U, and it quotes Table III's other methods from Liang et al. (2011)."
)
AVERAGE = "Average"

_INSTANCES_IN_A_GROUP = 10
_COLUMNS = ("aprd", "max_prd", "min_prd", "seconds")
_RUNS = 10
_GENERATIONS = Budget(time_limit=None, iterations=500)
_CS = {"population": 50, "pa": 0.25}
_STATED = {"cs": _CS, "mcs": {**_CS, "ps": 0.1, "pi": 0.1, "neh": True}}


class Quote(NamedTuple):
    table: str
    figures: dict[str, Figures]
    """By group, and `AVERAGE` if the experiment has just the table's groups."""


@cache
def paper_tables() -> dict[tuple[str, str], dict[str, Figures]]:
    """By table and algorithm, and then by group."""
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    tables: dict[tuple[str, str], dict[str, Figures]] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        figures = Figures(*(float(row[key]) if row[key] else None for key in _COLUMNS))
        tables.setdefault((row["table"], row["algorithm"]), {})[row["group"]] = figures
    return tables


def quote_for(summary: Summary, method: Method) -> Quote | None:
    """The paper's figures for the same baseline, instances, parameters and budget, if any."""
    design = summary.results.design
    if design.baseline != "ronconi" or method.code is not None:
        return None
    stated = _STATED.get(method.algorithm, {})
    if any(method.parameters.get(key) != value for key, value in stated.items()):
        return None
    quotes = [
        Quote(table, _comparable(table, figures, design, method, summary.groups))
        for (table, algorithm), figures in paper_tables().items()
        if algorithm == method.algorithm
    ]
    best = max(quotes, key=lambda quote: len(quote.figures), default=None)
    return best if best and best.figures else None


def _comparable(
    table: str, quoted: dict[str, Figures], design: Design, method: Method, groups: Sequence[Group]
) -> dict[str, Figures]:
    shown = {}
    for group in groups:
        size = group.problems[0].group
        whole = sum(problem.is_taillards for problem in group.problems) == _INSTANCES_IN_A_GROUP
        if whole and size in quoted and _same_budget(table, method, group, quoted[size]):
            shown[group.name] = quoted[size]
    if len(groups) == len(shown) == len(quoted) - 1:
        shown[AVERAGE] = quoted[AVERAGE]
    if design.runs == _RUNS:
        return shown
    # The best and the worst run depend on how many there are.
    return {name: figures._replace(highest=None, lowest=None) for name, figures in shown.items()}


def _same_budget(table: str, method: Method, group: Group, figures: Figures) -> bool:
    budget = method.budgets.get(group.problems[0].group)
    if budget is None:
        return False
    if method.algorithm in ("ts", "tsm"):  # The paper states no budget for them.
        return True
    if table == "I" or method.algorithm == "mcs":
        return budget == _GENERATIONS
    jobs, machines = group.problems[0].size
    seconds = figures.seconds or 0.005 * jobs * machines
    timed = budget.iterations is None and method.threads == 1
    return timed and math.isclose(budget.time_limit or 0, seconds)
