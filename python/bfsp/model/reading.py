"""Times as they were read, before they are checked and become an `Instance`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.doubts import Doubt
from bfsp.basics.text import counted, listed, quoted
from bfsp.model.ticks import check_size


@dataclass(frozen=True)
class Reading:
    """Times with one row for each job, and what is known about them."""

    times: NDArray[Any]
    job_names: Sequence[str] | None = None
    machine_names: Sequence[str] | None = None
    unit: str = ""
    layout: str = ""
    notes: list[str] = field(default_factory=list)
    has_copies: bool = False
    """Quantities have repeated jobs, so there are more than the file counts."""
    features: Mapping[str, Any] = field(default_factory=dict)
    """The line's features, as the keywords of `Instance`."""
    warnings: Sequence[Doubt | str] = ()
    """Notes that a program must not miss."""
    own_times: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    """By name, the times of the parallel machines that have their own; 0 where one can't."""
    parts: Mapping[str, Any] = field(default_factory=dict)
    """What each column and row of a table was taken for, and why."""
    orders: Sequence[int] = ()
    """For each job, the order that it is a piece of. Empty if each is an order of its own."""
    objective: str | None = None
    """What a line file says to minimise."""
    line_name: str = ""
    """What a line file calls the line."""
    progress_keys: Mapping[str, Any] = field(default_factory=dict)
    """The titles that a line file gives for a table of progress, and the form of its `dates`."""
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The orders' other columns, such as the customer: by title, a text for each job."""

    def after(self, notes: Iterable[str]) -> Reading:
        """The same, with notes from an earlier step in front."""
        return replace(self, notes=[*notes, *self.notes])

    def doubting(self, warnings: Iterable[Doubt | str]) -> Reading:
        return replace(self, warnings=[*self.warnings, *warnings])

    def repeated(self, counts: Sequence[int], column: str) -> Reading:
        """Each job as many times as its quantity says, with its family, dates and weight."""
        check_size(sum(counts), self.times.shape[1])
        names = self.job_names or [str(job) for job in range(1, len(counts) + 1)]
        pairs = list(zip(names, counts, strict=True))
        notes = [f"{column} is a quantity: {counted(len(counts), 'job')} became {sum(counts)}"]
        if none := [quoted(name) for name, count in pairs if not count]:
            notes.append(f"left out, as the quantity is 0: {listed(none)}")
        orders = np.repeat(np.arange(len(counts)), counts).tolist()
        own = {
            key: [values[order] for order in orders]
            for key in ("families", "release", "due", "deadline", "weights")
            if isinstance(values := self.features.get(key), list)
        }
        return replace(
            self,
            features={**self.features, **own},
            details={title: [texts[k] for k in orders] for title, texts in self.details.items()},
            orders=orders if max(counts) > 1 else (),
            times=np.repeat(self.times, counts, axis=0),
            own_times={name: np.repeat(times, counts) for name, times in self.own_times.items()},
            job_names=[
                name if count == 1 or not name else f"{name} ({copy})"
                for name, count in pairs
                for copy in range(1, count + 1)
            ],
            notes=[*self.notes, *notes],
            has_copies=True,
        )
