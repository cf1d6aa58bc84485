"""What a solution file says, before it is judged."""

from dataclasses import dataclass, field
from typing import Any

from bfsp.model.objectives import Objective

FORMAT_VERSION = 2
"""The newest of a result that is saved as JSON."""

SUMMARY_HEADINGS = ("figure", "value", "remark")

Record = dict[str, str]
"""A row's cells by their headings."""
TimesTable = list[tuple[int, Record]]
"""For each row, its job and its cells."""


@dataclass(frozen=True)
class Entry:
    """One place in the order. `job` is None if `text` names no job of the instance."""

    job: int | None
    text: str


@dataclass(frozen=True, kw_only=True)
class Solution:
    entries: tuple[Entry, ...]
    objective: Objective | None = None
    """That for which it was solved."""
    value: float | None = None
    makespan: float | None = None
    tables: tuple[TimesTable, ...] = ()
    records: tuple[list[Record], ...] = ()
    """The same tables, with the rows of unknown jobs too."""
    document: dict[str, Any] = field(default_factory=dict)
    """A saved result as it is. Its times are read only when they are needed."""
    fingerprint: str | None = None
    """That of the instance for which it was saved."""
    saved_for: str = ""
    """That instance's name and size."""
    features: tuple[str, ...] = ()
    """What that instance had beside its times, as far as the file shows."""
    buffers: str = ""
    """Its buffers, as `--buffers` takes them."""
