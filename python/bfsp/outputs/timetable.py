"""An order of the jobs worked out in full, which is what every table and chart shows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from bfsp.instance import Instance, in_units
from bfsp.model import recurrence
from bfsp.result import schedule_in_ticks


class Operation(NamedTuple):
    position: int
    job: str
    machine: str
    start: float
    finish: float
    departure: float
    blocked: float


class Passage(NamedTuple):
    """One job's way through the whole line."""

    position: int
    job: str
    enters: float
    leaves: float
    blocked: float


class MachineUse(NamedTuple):
    """Shares of the makespan, which add up to 1."""

    machine: str
    busy: float
    blocked: float
    idle: float


class Timetable:
    """The arrays are in ticks, with a row for each position. All else is in the user's units."""

    def __init__(self, instance: Instance, sequence: Sequence[int]) -> None:
        order = list(sequence)
        schedule = schedule_in_ticks(instance, order)
        self.instance = instance
        self.names = [instance.job_names[job] for job in order]
        self.start = schedule.start[order]
        self.finish = schedule.finish[order]
        self.departure = schedule.departure[order]
        self.makespan_ticks = int(self.departure[-1, -1])
        self.makespan = in_units(instance, self.makespan_ticks)

    @cached_property
    def input_order_ticks(self) -> int:
        """The makespan of the jobs in the order in which the user listed them."""
        return recurrence.makespan(self.instance.ticks.tolist(), range(self.instance.jobs))

    def operations(self) -> Iterator[Operation]:
        instance = self.instance
        for row, job in enumerate(self.names):
            start, finish, departure = self.start[row], self.finish[row], self.departure[row]
            columns = (column.tolist() for column in (start, finish, departure, departure - finish))
            for machine, *ticks in zip(instance.machine_names, *columns, strict=True):
                yield Operation(row + 1, job, machine, *(in_units(instance, t) for t in ticks))

    def passages(self) -> Iterator[Passage]:
        blocked = (self.departure - self.finish).sum(axis=1)
        for row, job in enumerate(self.names):
            ticks = self.start[row, 0], self.departure[row, -1], blocked[row]
            yield Passage(row + 1, job, *(in_units(self.instance, int(t)) for t in ticks))

    def machine_use(self) -> list[MachineUse]:
        total = self.makespan_ticks or 1
        return [
            MachineUse(name, busy / total, blocked / total, (total - busy - blocked) / total)
            for name, busy, blocked in zip(
                self.instance.machine_names,
                self.instance.ticks.sum(axis=0).tolist(),
                (self.departure - self.finish).sum(axis=0).tolist(),
                strict=True,
            )
        ]
