"""What a solution file says, before it is judged."""

from dataclasses import dataclass, field
from typing import Any

from bfsp.inputs.solutions.table import RUNNING, StatedTable
from bfsp.model.objectives import Objective

FORMAT_VERSION = 3
"""The newest of a result that is saved as JSON."""

SUMMARY_HEADINGS = ("figure", "value", "remark")


@dataclass(frozen=True)
class Entry:
    """One place in the sequence. `job` is None if `text` names no job of the instance."""

    job: int | None
    text: str


@dataclass(frozen=True, kw_only=True)
class Solution:
    entries: tuple[Entry, ...]
    objective: Objective | None = None
    """That for which it was solved."""
    value: float | None = None
    makespan: float | None = None
    tables: tuple[StatedTable, ...] = ()
    document: dict[str, Any] = field(default_factory=dict)
    """A saved result as it is. A line's `timetable` is read only when it is needed."""
    fingerprint: str | None = None
    """That of the instance for which it was saved."""
    saved_for: str = ""
    """That instance's name and size."""
    features: tuple[str, ...] = ()
    """What that instance had beside its times, as far as the file shows."""
    buffers: str = ""
    """Its buffers, as `--buffers` takes them."""
    is_filled_in: bool = False
    """Whether the dispatch lists of its workbook say that some work has finished."""

    @property
    def is_running(self) -> bool:
        """Whether it carries progress, downtime or pins."""
        return RUNNING in self.document or any(table.has(RUNNING) for table in self.tables)

    @property
    def is_saved(self) -> bool:
        """Whether a program wrote it, so that its names hold no slip of the pen."""
        return bool(self.fingerprint) or any(
            table.has("departure") or table.has("leaves") for table in self.tables
        )
