"""An order of the jobs worked out in full, which is what every table and chart shows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from bfsp.instance import Instance, in_units, line_of, value_in_units
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Cost, Objective
from bfsp.model.recurrence import Rules
from bfsp.result import Result, schedule_in_ticks

_Column = TypeVar("_Column")

# A line shows these columns only if it has the feature.
_FEATURE_OF = {
    "family": "families",
    "weight": "weights",
    "buffered": "buffers",
    "changeover": "changeovers",
    "changeover_start": "changeovers",
    "release": "release",
    "due": "due",
    "tardiness": "due",
}


class Row(NamedTuple):
    labels: Sequence[Any]
    times: Sequence[Any]
    """In the user's units. A job that has no due date has None."""


class Table(NamedTuple):
    label_headings: list[str]
    time_headings: list[str]
    rows: Iterator[Row]

    @property
    def headings(self) -> list[str]:
        return self.label_headings + self.time_headings


class Timetable:
    """The arrays are in ticks, with a row for each position. All else is in the user's units."""

    def __init__(
        self, instance: Instance, sequence: Sequence[int], objective: Objective = "makespan"
    ) -> None:
        order = self._order = list(sequence)
        schedule = schedule_in_ticks(instance, order)
        self.instance, self.objective = instance, objective
        self.names = [instance.job_names[job] for job in order]
        self.start = schedule.start[order]
        self.finish = schedule.finish[order]
        self.departure = schedule.departure[order]
        self.changeover_start = schedule.changeover_start[order]
        self.changeover_finish = schedule.changeover_finish[order]
        self.makespan_ticks = int(self.departure[-1, -1])
        self.makespan = in_units(instance, self.makespan_ticks)
        self.value_ticks = self._value_ticks(objective)
        self.value = value_in_units(instance, objective, self.value_ticks)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result.instance, result.sequence, result.objective)

    @cached_property
    def _rules(self) -> Rules:
        return Rules(line_of(self.instance))

    def _value_ticks(self, objective: Objective) -> int:
        if objective == "makespan":
            return self.makespan_ticks
        ends = zip(self._order, self.departure[:, -1].tolist(), strict=True)
        return sum(self._rules.charge(job, end, objective) for job, end in ends)

    def value_of(self, objective: Objective) -> float:
        return value_in_units(self.instance, objective, self._value_ticks(objective))

    @cached_property
    def input_order(self) -> Cost:
        """That of the jobs in the order in which the user listed them, in ticks."""
        return self._rules.cost(range(self.instance.jobs), self.objective)

    def operation_times(self) -> dict[str, Integers]:
        """Every column of times that an operation can have, by position and machine."""
        next_start = np.hstack([self.start[:, 1:], self.departure[:, -1:]])
        return {
            "start": self.start,
            "finish": self.finish,
            "departure": self.departure,
            "blocked": self.departure - self.finish,
            "buffered": next_start - self.departure,
            "changeover": self.changeover_finish - self.changeover_start,
            "changeover_start": self.changeover_start,
        }

    def order_numbers(self) -> list[int]:
        """By position, the order that the job is a piece of."""
        return [self.instance.orders[job] for job in self._order]

    def job_times(self) -> dict[str, Integers]:
        """Every column of times that a job can have, by position."""
        line, operations = line_of(self.instance), self.operation_times()
        leaves = self.departure[:, -1]
        due = np.full_like(leaves, NONE) if line.due is None else line.due[self._order]
        return {
            "enters": self.start[:, 0],
            "leaves": leaves,
            "blocked": operations["blocked"].sum(axis=1),
            "buffered": operations["buffered"].sum(axis=1),
            "release": np.zeros_like(leaves) if line.release is None else line.release[self._order],
            "due": due,
            "tardiness": np.where(due == NONE, 0, np.maximum(0, leaves - due)),
        }

    def operations(self) -> Table:
        instance, times = self.instance, self.shown(self.operation_times())
        has_stations, stations = "stations" in instance.features, instance.stations

        def rows() -> Iterator[Row]:
            for at, job in enumerate(self.names):
                columns = (self._in_units(column[at]) for column in times.values())
                for k, cells in enumerate(zip(*columns, strict=True)):
                    # Jobs leave in order, so the stations take them in turn.
                    station = (at % stations[k] + 1,) * has_stations
                    yield Row((at + 1, job, instance.machine_names[k], *station), cells)

        headings = ["position", "job", "machine", *["station"] * has_stations]
        return Table(headings, list(times), rows())

    def passages(self) -> Table:
        """Each job's way through the whole line."""
        instance, times = self.instance, self.shown(self.job_times())
        labels: dict[str, Sequence[Any]] = {
            "position": range(1, instance.jobs + 1),
            "job": self.names,
            "family": [instance.family_names[family] for family in instance.families[self._order]],
            "weight": instance.weights[self._order].tolist(),
        }
        labels = self.shown(labels)
        cells = zip(*map(self._in_units, times.values()), strict=True)
        rows = map(Row, zip(*labels.values(), strict=True), cells)
        return Table(list(labels), list(times), rows)

    def machine_use(self) -> dict[str, dict[str, float]]:
        """For each machine, shares of its stations' time until the makespan, which add up to 1."""
        times = self.operation_times()
        spent = {
            "busy": self.instance.ticks,
            "blocked": times["blocked"],
            "changeover": times["changeover"],
        }
        totals = {use: ticks.sum(axis=0, dtype=float) for use, ticks in self.shown(spent).items()}
        whole = np.array(self.instance.stations, dtype=float) * (self.makespan_ticks or 1)
        totals["idle"] = np.maximum(0, whole - sum(totals.values()))
        return {
            name: {use: float(ticks[k] / whole[k]) for use, ticks in totals.items()}
            for k, name in enumerate(self.instance.machine_names)
        }

    def shown(self, columns: dict[str, _Column]) -> dict[str, _Column]:
        """Without the columns of features that the line lacks."""
        features = (None, *self.instance.features)
        return {name: cells for name, cells in columns.items() if _FEATURE_OF.get(name) in features}

    def _in_units(self, ticks: Integers) -> list[float | None]:
        return [None if t == NONE else in_units(self.instance, t) for t in ticks.tolist()]
