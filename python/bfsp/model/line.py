"""A line as the solvers see it: whole numbers, and no names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, suggest
from bfsp.model import limits
from bfsp.model.objectives import OBJECTIVES, Objective
from bfsp.model.ticks import check_table_size
from bfsp.model.underway import Underway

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
    """Each job's row in `changeovers`, which is its family unless `with_rows` has joined some.

    By default each job is its own family.
    """
    changeovers: Integers | None = None
    set_up_for: Integers | None = None
    release: Integers | None = None
    due: Integers | None = None
    weights: Integers | None = None
    underway: Underway | None = None
    """What has begun, if the line is being planned again."""

    @property
    def is_plain(self) -> bool:
        """Whether its timetable is the paper's. Due dates and weights move no job."""
        rules = (self.buffers, self.stations, self.changeovers, self.release, self.underway)
        return all(feature is None for feature in rules)

    @property
    def horizon(self) -> int:
        """No sequence ends later."""
        horizon = int(self.ticks.sum())
        if self.changeovers is not None:
            horizon += len(self.ticks) * sum(self.changeovers.max(axis=(1, 2)).tolist())
        if underway := self.underway:
            horizon += underway.horizon
        return horizon if self.release is None else horizon + int(self.release.max())

    def rescaled(self, factor: int) -> "Line":
        """The same line, with `factor` ticks for each that it has."""
        if factor == 1:
            return self
        self.check_length(factor)

        def finer(ticks: Integers | None) -> Integers | None:
            return None if ticks is None else np.where(ticks == NONE, NONE, ticks * factor)

        return replace(
            self,
            ticks=self.ticks * factor,
            changeovers=finer(self.changeovers),
            release=finer(self.release),
            due=finer(self.due),
            underway=self.underway and self.underway.rescaled(factor),
        )

    def with_rows(self, groups: Integers, set_ups: Sequence[int] = ()) -> "Line":
        """From tables whose last row stands for many families, tables that engines can use.

        There, two jobs of one row are not of one family. So a family gets a row of its own if it
        has several jobs, or if a machine is set up for it, at first or in `set_ups`.
        """
        assert self.changeovers is not None
        families = np.arange(len(self.ticks)) if self.families is None else self.families
        last = self.changeovers.shape[1] - 1
        is_apart = np.bincount(families, minlength=len(groups)) > 1
        firsts = np.array([] if self.set_up_for is None else self.set_up_for, dtype=np.int64)
        is_apart[[*firsts[firsts != NONE], *set_ups]] = True
        is_apart &= groups == last
        rows = np.where(is_apart, last + np.cumsum(is_apart), groups)
        sources = np.minimum(np.arange(last + 1 + is_apart.sum()), last)
        check_table_size(len(self.changeovers), len(sources))
        tables = self.changeovers[:, sources[:, None], sources]
        tables[:, rows[is_apart], rows[is_apart]] = 0
        underway = self.underway
        if underway and underway.next_changeovers is not None:
            narrowed = np.zeros(tables.shape[:2], dtype=np.int64)
            narrowed[:, rows[families]] = underway.next_changeovers[:, families]
            underway = replace(underway, next_changeovers=narrowed)
        return replace(
            self,
            families=rows[families],
            changeovers=tables,
            set_up_for=np.where(firsts == NONE, NONE, rows[firsts]) if len(firsts) else None,
            underway=underway,
        )

    def check_length(self, factor: int = 1) -> None:
        latest = factor * max(self.horizon, 0 if self.due is None else int(self.due.max()))
        if latest > limits.MAX_TOTAL_TICKS:
            raise InputError(
                f"a schedule may last {latest:.4g} ticks, but the limit is "
                f"{limits.MAX_TOTAL_TICKS:.0e}; use fewer decimals or a larger unit"
            )

    def checked_objective(self, name: object) -> Objective:
        """`name`, if it is an objective that this line can have."""
        objective = next((one for one in OBJECTIVES if isinstance(name, str) and name == one), None)
        if objective is None:
            raise InputError(f"unknown objective {name!r}; {suggest(name, OBJECTIVES)}")
        if objective in ("tardiness", "late_orders") and self.due is None:
            raise InputError(
                f"the objective is {objective}, but no job has a due date: name their column as "
                "'due' under 'orders' in a line file, or give 'due' to bfsp.Instance or in a JSON "
                "or YAML file with format_version 2"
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
