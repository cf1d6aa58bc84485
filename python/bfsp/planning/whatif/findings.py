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
    """A variant is the line with one change, and its best plan, in the instance's units."""

    change: str
    """This is the change in words, such as "One more station at Oven"."""
    kind: Kind
    """It is "unchanged", "buffer", "station", "faster", "changeovers" or "buffer_places"."""
    machines: tuple[str, ...]
    """It changes these machines, or adds buffer places after them."""
    places: tuple[int, ...]
    """It adds this many buffer places in each gap. This is empty for the other kinds."""
    value: float
    """The objective has this value."""
    lower_bound: float
    """With this change, no order has a lower value."""
    gain: float
    """The value is this much below that of the unchanged line. The gain is never negative."""
    gain_percent: float
    """The gain is this percentage of the unchanged line's value."""
    least_gain: float
    """So much of the gain is proved: no search of the unchanged line can take it away."""
    proved: bool
    """This is true if both plans are proved to be optimal, so that the gain is exact."""
    searched: bool
    """It is false if time ran out first, so that only other variants' orders were tried."""
    makespan: float
    """The last job leaves the line at this time."""
    ends_at: datetime | None
    """The last job leaves at this clock time. It is None without a calendar."""
    late_orders: int | None
    """This many orders are late. It is None if no order has a due date."""
    sequence: tuple[int, ...] = field(repr=False)
    """The jobs enter the line in this order, given as indexes from 0."""


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """This says what each of some changes to a line would gain for its orders."""

    instance: Instance
    """The changes were tried on this line and its orders."""
    objective: Objective
    """The gains are measured in this objective."""
    unchanged: Variant
    """This is the line as it is, after as much search as any variant had."""
    variants: tuple[Variant, ...]
    """The changes are ranked by their gain, and then by the end of their plan."""
    not_tried: tuple[NotTried, ...]
    """The line can't have these changes. Each is a pair of the `change` and the `reason`."""
    buffer_places: int | None
    """This many places were to be given out. It is None if that was not asked."""
    best_proved: bool
    """This is true if it is proved that no change of the kinds asked for beats the first."""
    interrupted: bool
    """This is true if Ctrl-C or `stop` cut the search short."""
    elapsed_seconds: float
    """All the searches together took this many seconds."""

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
