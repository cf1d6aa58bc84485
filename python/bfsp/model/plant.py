"""A plant as the engines and the rules see it. Every line is a plant too, with few features.

Times are whole ticks on one axis, from 0. For a line, that axis is the calendar's working time, and
every machine is always open. For any other plant it is the clock, nights included.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.model.line import NONE, Integers, Line

if TYPE_CHECKING:
    from bfsp.model.open_time import OpenTime
    from bfsp.model.running import Facts, Pin
    from bfsp.model.underway import Underway

Work = Literal["resumable", "uninterrupted", "unattended"]
WORK: tuple[Work, ...] = ("resumable", "uninterrupted", "unattended")
DateKey = Literal["release", "due", "deadline"]
DATE_KEYS: tuple[DateKey, ...] = ("release", "due", "deadline")
PLANT_KEYWORDS = (
    "overtaking",
    "parallel",
    "lines",
    "speed",
    "only",
    "work",
    "min_wait",
    "max_wait",
    "hours",
    "deadline",
    "together",
)
NEVER = -1
"""In place of a changeover's time, for a pair that is forbidden."""


class Changeovers(NamedTuple):
    """One machine's times, by `Plant.groups`. Machines with equal times may share one of these."""

    between: Integers
    """From a family of one group to another family, of any group. It may be `NEVER`."""
    within: Integers
    """From a family to itself. It is usually 0."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Machine:
    name: str
    stage: int
    line: int = 0
    stations: int = 1
    """It holds so many jobs, which enter and leave in turn. With overtaking, it is always 1."""
    work: Work = "resumable"
    open_time: OpenTime | None = None
    """Its downtime is already taken out. With None, it is always open."""
    down: Integers | None = None
    """A row for each stretch of downtime, with its begin and end. They are sorted and apart."""
    changeovers: Changeovers | None = None
    set_up_for: int = NONE
    """A family. With `NONE`, its first job needs no changeover."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Plant:
    machines: tuple[Machine, ...]
    """They are sorted by line, and then by stage."""
    ticks: Integers
    """By job and machine. It is `NONE` where the machine can't take the job.

    With overtaking it is never 0, and a job skips a stage at which no machine can take it. A line
    that may not take a job has `NONE` on all its machines. Without overtaking, a job passes through
    a machine where its time is 0: it needs room there, but neither open time nor a changeover.
    """
    overtaking: bool
    buffers: Integers
    """The places after each stage but the last, in each line. They may be `UNLIMITED`."""
    min_wait: Integers | None = None
    max_wait: Integers | None = None
    """By job and stage: from its finish there to its next start. `NONE` is no limit."""
    families: Integers
    """Each job's family."""
    groups: Integers
    """Each family's group. Those that no changeover names are one group, to keep tables small."""
    release: Integers
    due: Integers
    deadline: Integers
    """This and the due date are `NONE` for a job that has none."""
    weights: Integers
    orders: Integers
    """Each job is a piece of this order. They are numbered from 0, without gaps."""
    together: bool = False
    measure: OpenTime | None = None
    """Only this time counts, in objectives and in the numbers shown. With None, all time does."""
    line_names: tuple[str, ...] = ()
    """It is empty unless the plant has `lines`."""
    underway: Underway | None = None
    """What has begun, on a line that is being planned again."""
    facts: Facts | None = None
    """What has begun, in any other plant."""
    pins: tuple[Pin, ...] = ()
    frozen: tuple[tuple[int, ...], ...] = ()
    """For each machine, the jobs that it takes next, in turn. Only a job that has begun or has a
    pin may come before the last of them. It is empty without a freeze."""

    @property
    def jobs(self) -> int:
        return len(self.ticks)

    @property
    def stages(self) -> int:
        return len(self.buffers) + 1

    @property
    def lines(self) -> int:
        return self.machines[-1].line + 1

    @cached_property
    def stage_of(self) -> Integers:
        """For each machine."""
        return np.array([machine.stage for machine in self.machines], dtype=np.int64)

    @cached_property
    def line_of(self) -> Integers:
        """For each machine."""
        return np.array([machine.line for machine in self.machines], dtype=np.int64)

    @cached_property
    def has_work(self) -> NDArray[np.bool_]:
        """Whether each job must visit each stage."""
        can_take = self.ticks != NONE
        return np.column_stack([can_take[:, self.stage_of == k].any(1) for k in range(self.stages)])

    def changeovers(self, machine: int, before: ArrayLike, after: ArrayLike) -> Integers:
        """The times from families to families, pair by pair. `before` may be `NONE`."""
        old, new = np.broadcast_arrays(np.asarray(before, np.int64), np.asarray(after, np.int64))
        if (tables := self.machines[machine].changeovers) is None:
            return np.zeros(new.shape, dtype=np.int64)
        rows, columns = self.groups[old], self.groups[new]
        times = np.where(old == new, tables.within[columns], tables.between[rows, columns])
        return np.where(old == NONE, 0, times)

    def measured(self, ticks: ArrayLike) -> Integers:
        """Moments of the axis as the numbers that users see. `NONE` stays as it is."""
        moments = np.asarray(ticks, dtype=np.int64)
        if self.measure is None:
            return moments
        return np.where(moments == NONE, NONE, self.measure.worked(moments))


def changeovers_of(tables: Integers, groups: Integers | None) -> list[Changeovers | None]:
    """With `groups`, the last row of each table stands for many families."""
    within = tables.diagonal(axis1=1, axis2=2).copy()
    if groups is not None:
        within[:, -1] = 0
    pairs = zip(tables, within, strict=True)
    return [Changeovers(table, own) if table.any() else None for table, own in pairs]


def plant_from_line(
    line: Line, groups: Integers | None, names: Sequence[str], orders: Sequence[int], families: int
) -> Plant:
    jobs, count = line.ticks.shape

    def filled(values: Integers | None, size: int, default: int) -> Integers:
        return np.full(size, default) if values is None else values

    stations = filled(line.stations, count, 1).tolist()
    firsts = filled(line.set_up_for, count, NONE).tolist()
    tables = None if line.changeovers is None else changeovers_of(line.changeovers, groups)
    machines = tuple(
        Machine(
            name=name,
            stage=k,
            stations=stations[k],
            changeovers=tables[k] if tables else None,
            set_up_for=firsts[k],
        )
        for k, name in enumerate(names)
    )
    if groups is None:
        groups = np.arange(families) if tables else np.zeros(families, dtype=np.int64)
    return Plant(
        machines=machines,
        ticks=line.ticks,
        overtaking=False,
        buffers=filled(line.buffers, count - 1, 0),
        families=np.arange(jobs) if line.families is None else line.families,
        groups=groups,
        release=filled(line.release, jobs, 0),
        due=filled(line.due, jobs, NONE),
        deadline=np.full(jobs, NONE),
        weights=filled(line.weights, jobs, 1),
        orders=np.unique(orders, return_inverse=True)[1],
        underway=line.underway,
    )
