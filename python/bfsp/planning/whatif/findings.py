"""What `whatif` gives back."""

import os
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from bfsp.instance import Instance
from bfsp.model.objectives import Objective
from bfsp.planning.whatif.variations import Kind, NotTried


@dataclass(frozen=True, kw_only=True)
class Variant:
    """The best plan that was found for the line with one change, in the instance's units."""

    change: str
    """The change in words, such as "One more station at Oven"."""
    kind: Kind
    """One of "unchanged", "buffer", "station", "faster", "changeovers" and "buffer_places"."""
    machines: tuple[str, ...]
    """The machines that it changes, or after which it adds buffer places."""
    places: tuple[int, ...]
    """The buffer places that it adds in each gap. It is empty for the other kinds."""
    value: float
    """The value of the objective."""
    lower_bound: float
    """With this change, no order has a lower value."""
    gain: float
    """By how much the value is below that of the unchanged line. It is never negative."""
    gain_percent: float
    """The gain as a part of the unchanged line's value."""
    least_gain: float
    """So much of the gain is proved: no search of the unchanged line can take it away."""
    proved: bool
    """Whether both plans are proved to be optimal, so that the gain is exact."""
    searched: bool
    """It is false if time ran out first, so that only other variants' orders were tried."""
    makespan: float
    """When the last job leaves the line."""
    ends_at: datetime | None
    """The same on the clock, if the line has a calendar."""
    late_orders: int | None
    """How many orders are late, if any has a due date."""
    sequence: tuple[int, ...] = field(repr=False)
    """Job indexes from 0, in the order in which the jobs enter the line."""


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What each of some changes to a line would gain for its orders."""

    instance: Instance
    objective: Objective
    unchanged: Variant
    """The line as it is, after as much search as any variant had."""
    variants: tuple[Variant, ...]
    """The changes, ranked by their gain, and then by the end of their plan."""
    not_tried: tuple[NotTried, ...]
    """Each change that the line can't have, with the reason."""
    buffer_places: int | None
    """How many places were to be given out, if that was asked."""
    best_proved: bool
    """Whether it is proved that no change of the kinds asked for gains more than the first."""
    interrupted: bool
    """Whether Ctrl-C or `stop` cut the search short."""
    elapsed_seconds: float

    def save(self, path: str | os.PathLike[str]) -> None:
        """Saves a chart as .png, .svg or .pdf, or the figures as .csv or .json.

        Raises:
            InputError: The extension is unknown, or the file can't be written.
        """
        from bfsp.planning.whatif import report

        report.write(self, Path(path))

    def _repr_html_(self) -> str:
        from bfsp.basics.notebook import MOST_ROWS, html_table
        from bfsp.planning.whatif import report

        headings, *rows = report.table(self, MOST_ROWS - 1)
        columns = list(zip(headings, zip(*rows, strict=True), strict=True))
        return html_table(report.title(self), columns, len(self.variants) + 1)
