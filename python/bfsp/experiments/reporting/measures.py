"""How a run's value is set against the others', so that instances can be averaged."""

from collections.abc import Callable
from typing import NamedTuple

from bfsp.experiments.spec.design import Design


class Yardstick(NamedTuple):
    """Of one instance."""

    baseline: float
    worst: float
    """The worst value found."""


class Measure(NamedTuple):
    name: str
    sign: int
    """1 if higher is better, and -1 if lower is."""
    definition: str
    of: Callable[[Yardstick, float], float]

    @property
    def headings(self) -> tuple[str, str, str]:
        return f"A{self.name}", f"Max{self.name}", f"Min{self.name}"


def _prd(yardstick: Yardstick, value: float) -> float:
    """The paper's Eq. 11. Times that are all zero have a baseline of zero, and no better plan."""
    return 100 * (yardstick.baseline - value) / (yardstick.baseline or 1)


def _rdi(yardstick: Yardstick, value: float) -> float:
    """The relative deviation index, which a best value of 0 does not upset."""
    best, worst = yardstick
    return 100 * (value - best) / (worst - best) if worst > best else 0.0


PRD = Measure(
    "PRD",
    1,
    "PRD = 100 × (baseline − {value}) / baseline, so higher is better. The baseline is {baseline}.",
    _prd,
)
RDI = Measure(
    "RDI",
    -1,
    "RDI = 100 × ({value} − best) / (worst − best), so lower is better. The best and the worst "
    "are of all runs on the instance in this experiment; if they are equal, the RDI is 0.",
    _rdi,
)


def value_name(design: Design) -> str:
    if design.objective == "makespan":
        return "makespan"
    has_weights = any("weights" in problem.features for problem in design.problems)
    weighted = "weighted " if has_weights else ""
    if design.objective == "late_orders":
        return f"{weighted}number of late orders"
    return f"total {weighted}{'flow time' if design.objective == 'flowtime' else 'tardiness'}"
