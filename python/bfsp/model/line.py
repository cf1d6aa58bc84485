"""A line as the solvers see it: whole numbers, and no names."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, suggest
from bfsp.model import limits
from bfsp.model.objectives import OBJECTIVES, Objective

Integers = NDArray[np.int64]

FEATURES = (
    "buffers",
    "stations",
    "families",
    "changeovers",
    "set_up_for",
    "release",
    "due",
    "weights",
)
UNLIMITED = 10**9
"""The places of a buffer that is never full."""
NONE = -1
"""In `due` and `set_up_for`."""


@dataclass(frozen=True, eq=False)
class Line:
    """Times and dates are in ticks. A feature that has its default everywhere is None."""

    ticks: Integers
    buffers: Integers | None = None
    stations: Integers | None = None
    families: Integers | None = None
    """By default each job is its own family."""
    changeovers: Integers | None = None
    set_up_for: Integers | None = None
    release: Integers | None = None
    due: Integers | None = None
    weights: Integers | None = None

    @property
    def is_plain(self) -> bool:
        """Whether its timetable is the paper's. Due dates and weights move no job."""
        rules = (self.buffers, self.stations, self.changeovers, self.release)
        return all(feature is None for feature in rules)

    @property
    def horizon(self) -> int:
        """No sequence ends later."""
        horizon = int(self.ticks.sum())
        if self.changeovers is not None:
            horizon += len(self.ticks) * sum(self.changeovers.max(axis=(1, 2)).tolist())
        return horizon if self.release is None else horizon + int(self.release.max())

    def checked_objective(self, name: object) -> Objective:
        """`name`, if it is an objective that this line can have."""
        objective = next((one for one in OBJECTIVES if isinstance(name, str) and name == one), None)
        if objective is None:
            raise InputError(f"unknown objective {name!r}; {suggest(name, OBJECTIVES)}")
        if objective == "tardiness" and self.due is None:
            raise InputError(
                "the objective is tardiness, but no job has a due date: give 'due' to "
                "bfsp.Instance, or in a JSON or YAML file with format_version 2"
            )
        if objective != "makespan":
            self.check_weighted_sums()
        return objective

    def check_weighted_sums(self) -> None:
        weight = len(self.ticks) if self.weights is None else int(self.weights.sum())
        if weight * self.horizon > limits.MAX_WEIGHTED_TICKS:
            raise InputError(
                f"weights: as whole numbers they add up to {weight:.4g}, and a schedule may last "
                f"{self.horizon:.4g} ticks, but the limit on the product is "
                f"{limits.MAX_WEIGHTED_TICKS:.0e}; use smaller weights, fewer decimals or a "
                "larger unit"
            )
