"""Whether the algorithms differ: Friedman's ranks, and Wilcoxon's tests with Holm's correction.

The unit is the instance, with the mean score of its runs: runs on one instance are not independent
evidence about the next.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats  # type: ignore[import-untyped]

from bfsp.basics.text import counted
from bfsp.experiments.reporting.measures import Measure
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.reporting.tables import ReportColumn, ReportTable, fixed

SIGNIFICANCE = 0.05
MOST_FOR_ALL_PAIRS = 8
# Equal means must be ties, in whatever order their runs were summed.
_DECIMALS = 10
_MOST_FOR_EXACT_P = 50


class Pair(NamedTuple):
    """`first` has the better mean rank."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    mean_difference: float
    p: float
    adjusted_p: float
    better: str | None


class Comparison(NamedTuple):
    instances: int
    ranks: dict[str, float]
    """Mean ranks, the best first."""
    friedman: tuple[float, float] | None
    """The statistic and its p-value. The test needs three algorithms that are not all equal."""
    pairs: list[Pair]


def holm(p_values: Sequence[float], family: int) -> list[float]:
    """For some of a `family` of tests. The others count as p = 1, which errs on the safe side."""
    adjusted, least = list(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        least = max(least, min(1.0, (family - rank) * p_values[index]))
        adjusted[index] = least
    return adjusted


def compare(labels: Sequence[str], scores: NDArray[np.float64]) -> Comparison:
    """`scores` has a row for each instance and a column for each label. Higher is better."""
    scores = scores.round(_DECIMALS)
    ranks = stats.rankdata(-scores, axis=1).mean(axis=0)
    ranking = np.argsort(ranks, kind="stable").tolist()
    friedman = None
    if len(labels) > 2 and (scores != scores[:, :1]).any():
        test = stats.friedmanchisquare(*scores.T)
        friedman = float(test.statistic), float(test.pvalue)
    couples = list(itertools.combinations(ranking, 2))
    # The data pick the best, so any pair might have been tested, and all count in the correction.
    family = len(couples)
    if len(labels) > MOST_FOR_ALL_PAIRS:
        couples = couples[: len(labels) - 1]
    differences = [(scores[:, one] - scores[:, other]).round(_DECIMALS) for one, other in couples]
    p_values = list(map(_wilcoxon, differences))
    adjusted = holm(p_values, family)
    pairs = [
        _pair(labels[one], labels[other], differences[i], p_values[i], adjusted[i])
        for i, (one, other) in enumerate(couples)
    ]
    return Comparison(len(scores), {labels[i]: float(ranks[i]) for i in ranking}, friedman, pairs)


def _wilcoxon(differences: NDArray[np.float64]) -> float:
    """SciPy's exact method ignores equal ranks, and its default varies with its version."""
    unequal = differences[differences != 0]
    if len(unequal) > _MOST_FOR_EXACT_P:
        return float(stats.wilcoxon(unequal, method="approx", correction=False).pvalue)
    # Doubled, so that a shared rank is a whole number too.
    ranks = (2 * stats.rankdata(np.abs(unequal))).astype(int)
    chances = np.zeros(ranks.sum() + 1)
    chances[0] = 1
    for rank in ranks:  # The chance of each sum of ranks, if every sign is the toss of a coin.
        chances = (chances + np.roll(chances, rank)) / 2
    smaller = min(ranks[unequal > 0].sum(), ranks[unequal < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def _pair(
    first: str, second: str, differences: NDArray[np.float64], p: float, adjusted: float
) -> Pair:
    wins, ties, losses = (int((np.sign(differences) == sign).sum()) for sign in (1, 0, -1))
    unequal = differences[differences != 0]
    lead = (np.sign(unequal) * stats.rankdata(np.abs(unequal))).sum()
    better = (first if lead > 0 else second) if adjusted < SIGNIFICANCE else None
    return Pair(first, second, wins, ties, losses, float(differences.mean()), p, adjusted, better)


def comparison_tables(summary: Summary) -> list[ReportTable]:
    """None with fewer than two algorithms, or than two instances that have all their runs."""
    design, measure = summary.results.design, summary.measure
    scores = [
        [summary.of_problem(problem, method).mean for method in design.methods]
        for problem in summary.counted(design.problems)
        if all(summary.is_complete([problem], method) for method in design.methods)
    ]
    if len(design.methods) < 2 or len(scores) < 2:
        return []
    comparison = compare(
        [method.label for method in design.methods], measure.sign * np.array(scores)
    )
    return [_rank_table(comparison, measure), _pair_table(comparison, measure)]


def _p_text(p: float) -> str:
    return f"{p:.4f}" if p >= 0.0001 else f"{p:.1e}"


def _rank_table(comparison: Comparison, measure: Measure) -> ReportTable:
    test = "Friedman's test needs three algorithms that are not all equal."
    if comparison.friedman:
        statistic, p = comparison.friedman
        test = f"Friedman's test: chi-squared = {statistic:.2f}, p = {_p_text(p)}."
    columns = [
        ReportColumn("Algorithm", list(comparison.ranks), numeric=False),
        ReportColumn("Mean rank", list(map(fixed, comparison.ranks.values()))),
    ]
    instances = counted(comparison.instances, "instance")
    basis = f"Rank 1 is the best mean {measure.name}, on each of {instances}."
    return ReportTable("ranks", "Friedman ranks", columns, notes=[f"{basis} {test}"])


def _pair_table(comparison: Comparison, measure: Measure) -> ReportTable:
    pairs = comparison.pairs
    columns = [
        ReportColumn("A", [pair.first for pair in pairs], numeric=False),
        ReportColumn("B", [pair.second for pair in pairs], numeric=False),
        ReportColumn("A wins", [str(pair.wins) for pair in pairs]),
        ReportColumn("Ties", [str(pair.ties) for pair in pairs]),
        ReportColumn("B wins", [str(pair.losses) for pair in pairs]),
        ReportColumn(
            f"Mean {measure.name}, A − B",
            [fixed(measure.sign * pair.mean_difference, 3) for pair in pairs],
        ),
        ReportColumn("p", [_p_text(pair.p) for pair in pairs]),
        ReportColumn("Holm's p", [_p_text(pair.adjusted_p) for pair in pairs]),
        ReportColumn("Better", [pair.better or "not shown" for pair in pairs], numeric=False),
    ]
    count = len(comparison.ranks)
    tested = "every pair"
    if count > MOST_FOR_ALL_PAIRS:
        tested = f"the best against the rest, corrected for all {math.comb(count, 2):,} pairs"
    note = (
        f"Two-sided signed-rank tests of {tested}, on the instances' mean {measure.name}, "
        f"with ties dropped. One is called better where Holm's p is below {SIGNIFICANCE}."
    )
    return ReportTable("wilcoxon", "Wilcoxon tests", columns, notes=[note])
