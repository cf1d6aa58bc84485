"""What `whatif` gives back."""

import os
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bfsp.instance import Instance
from bfsp.model.objectives import Objective
from bfsp.planning.whatif.variations import Kind, NotTried

if TYPE_CHECKING:
    from bfsp.outputs.reports import Report


@dataclass(frozen=True, kw_only=True)
class Variant:
    """A variant is the line or plant with one change, and its best plan, in the user's units."""

    change: str
    """This is the change in words, such as "One more station at Oven"."""
    kind: Kind
    """It is "unchanged", "buffer", "station", "parallel", "faster", "changeovers",
    "buffer_places", "overtime", or "listed" for several kinds at once or another line file."""
    machines: tuple[str, ...]
    """It changes these stages or machines, or adds buffer places after them."""
    places: tuple[int, ...]
    """It adds this many buffer places in each gap. This is empty for the other kinds."""
    value: float
    """The objective has this value."""
    lower_bound: float
    """With this change, no plan has a lower value."""
    gain: float
    """The value is this much below that of the unchanged line. Only another line file can lose."""
    gain_percent: float
    """The gain is this percentage of the unchanged line's value."""
    least_gain: float
    """So much of the gain is proved: no search of the unchanged line can take it away."""
    proved: bool
    """This is true if both plans are proved to be optimal, so that the gain is exact."""
    searched: bool
    """It is false if time ran out first, so that only other variants' plans were tried."""
    makespan: float
    """The last job leaves the line at this time."""
    ends_at: datetime | None
    """The last job leaves at this clock time. It is None without a calendar."""
    late_orders: int | None
    """This many orders are late. It is None if no order has a due date."""
    sequence: tuple[int, ...] = field(repr=False)
    """The jobs enter in this turn, given as indexes from 0."""
    feasible: bool = True
    """This is false if its plan misses a deadline or has a forbidden changeover."""
    late: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """These are the names of the late orders."""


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
    """They are ranked by gain, and then by the end of their plan. Those with a breach go last."""
    not_tried: tuple[NotTried, ...]
    """These changes can't be had, or got no time. Each is a pair of `change` and `reason`."""
    buffer_places: int | None
    """This many places were to be given out. It is None if that was not asked."""
    best_proved: bool
    """This is true if it is proved that no change of the kinds asked for beats the first."""
    interrupted: bool
    """This is true if Ctrl-C or `stop` cut the search short."""
    elapsed_seconds: float
    """All the work took this many seconds."""
    further: "WhatIf | None" = field(default=None, repr=False, compare=False)
    """For a line, this has overtime and parallel machines, which make it a plant. With a calendar,
    they are measured by the clock, and so are not ranked with the others."""

    def to_dict(self) -> dict[str, Any]:
        """Returns what `bfsp whatif --json` prints."""
        from bfsp.planning.whatif import files

        return files.document(self)

    def report(self) -> "Report":
        """Returns the findings in words."""
        from bfsp.planning.whatif import report

        return report.in_words(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Saves a chart as .png, .svg or .pdf, or the figures as .xlsx, .csv or .json.

        A chart or a CSV file leaves out `further`, which has its own `save`.

        Raises:
            InputError: The extension is unknown, or the file can't be written.
        """
        from bfsp.planning.whatif import files

        files.write(self, Path(path))

    def _repr_html_(self) -> str:
        from bfsp.basics.notebook import MOST_ROWS, html_table
        from bfsp.planning.whatif import report

        headings, *rows = report.table(self, MOST_ROWS - 1)
        columns = list(zip(headings, zip(*rows, strict=True), strict=True))
        return html_table(report.title(self), columns, len(self.variants) + 1)
