"""What a solution file says, before it is judged."""

from dataclasses import dataclass

FORMAT_VERSION = 1
"""Of a result that is saved as JSON."""


@dataclass(frozen=True)
class Entry:
    """One place in the order. `job` is None if `text` names no job of the instance."""

    job: int | None
    text: str


@dataclass(frozen=True, kw_only=True)
class Solution:
    entries: tuple[Entry, ...]
    makespan: float | None = None
    fingerprint: str | None = None
    """That of the instance for which it was saved."""
    saved_for: str = ""
    """That instance's name and size."""
