"""An order of the jobs worked out in full, which is what every table and chart shows."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import (
    Instance,
    clock_of,
    dates_of,
    in_units,
    line_of,
    underway_of,
    value_in_units,
)
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Cost, Objective
from bfsp.model.recurrence import Rules
from bfsp.outputs.deliveries import Delivery, deliveries_of, late_ones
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
    "changeover_start_at": "changeovers",
    "release_at": "release",
    "due_at": "due",
}


class Row(NamedTuple):
    labels: Sequence[Any]
    times: Sequence[Any]
    """In the user's units. A job that has no due date has None."""
    moments: Sequence[Any]
    """On the clock, if the line has a calendar: a `datetime`, a whole day, or None."""


class Table(NamedTuple):
    label_headings: list[str]
    time_headings: list[str]
    clock_headings: list[str]
    rows: Iterator[Row]

    @property
    def headings(self) -> list[str]:
        return self.label_headings + self.time_headings + self.clock_headings


class Timetable:
    """The arrays are in ticks, with a row for each position. All else is in the user's units."""

    def __init__(
        self, instance: Instance, sequence: Sequence[int], objective: Objective = "makespan"
    ) -> None:
        order = self.sequence = list(sequence)
        schedule = schedule_in_ticks(instance, order)
        self.instance, self.objective = instance, objective
        self.clock = clock_of(instance)
        underway = underway_of(instance)
        self.now_ticks = underway.now if underway else None
        # Named families are no feature of the line if each has just one job.
        self.has_families = instance.family_names != instance.job_names
        self.has_families |= "families" in instance.features
        self.is_plain = not (instance.features or self.clock or self.has_families or underway)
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
    def rules(self) -> Rules:
        return Rules(line_of(self.instance))

    def _value_ticks(self, objective: Objective) -> int:
        if objective == "makespan":
            return self.makespan_ticks
        ends = zip(self.sequence, self.departure[:, -1].tolist(), strict=True)
        return sum(self.rules.charge(job, end, objective) for job, end in ends)

    def value_of(self, objective: Objective) -> float:
        return value_in_units(self.instance, objective, self._value_ticks(objective))

    @cached_property
    def input_order(self) -> Cost:
        """That of the jobs in the order in which the user listed them, in ticks."""
        return self.rules.cost(range(self.instance.jobs), self.objective)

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

    @cached_property
    def operation_moments(self) -> dict[str, NDArray[np.datetime64]]:
        """The clock times of each operation, by position and machine. Empty without a calendar."""
        if self.clock is None:
            return {}
        start, finish, departure = self.clock.operations(self.start, self.finish, self.departure)
        return {
            "start_at": start,
            "finish_at": finish,
            "departure_at": departure,
            "changeover_start_at": np.minimum(start, self.clock.starts(self.changeover_start)),
        }

    def _job_moments(self) -> dict[str, list[Any]]:
        if not (moments := self.operation_moments):
            return {}
        release, due = dates_of(self.instance, "release"), dates_of(self.instance, "due")
        return {
            "enters_at": moments["start_at"][:, 0].tolist(),
            "leaves_at": moments["departure_at"][:, -1].tolist(),
            "release_at": [release[job] for job in self.sequence],
            "due_at": [due[job] for job in self.sequence],
        }

    @cached_property
    def deliveries(self) -> list[Delivery]:
        """The orders, as they ship."""
        leaves = self.departure[:, -1].tolist()
        return deliveries_of(self.instance, self.rules, self.sequence, leaves)

    @cached_property
    def late(self) -> list[Delivery]:
        """The late orders, the worst first."""
        return late_ones(self.deliveries) if "due" in self.instance.features else []

    @cached_property
    def has_pieces(self) -> bool:
        return len(set(self.instance.orders)) < self.instance.jobs

    @property
    def has_deliveries(self) -> bool:
        """Whether it matters to the reader when each order ships."""
        return bool(self.clock) or "due" in self.instance.features

    @property
    def order_noun(self) -> str:
        """Without dates or quantities, users speak of jobs."""
        return "order" if self.clock or self.has_pieces else "job"

    def job_times(self) -> dict[str, Integers]:
        """Every column of times that a job can have, by position."""
        line, operations = line_of(self.instance), self.operation_times()
        leaves = self.departure[:, -1]
        due = np.full_like(leaves, NONE) if line.due is None else line.due[self.sequence]
        return {
            "enters": self.start[:, 0],
            "leaves": leaves,
            "blocked": operations["blocked"].sum(axis=1),
            "buffered": operations["buffered"].sum(axis=1),
            "release": np.zeros_like(leaves)
            if line.release is None
            else line.release[self.sequence],
            "due": due,
            "tardiness": np.where(due == NONE, 0, np.maximum(0, leaves - due)),
        }

    def operations(self) -> Table:
        instance, times = self.instance, self.shown(self.operation_times())
        has_stations, stations = "stations" in instance.features, instance.stations
        moments = self.shown(self.operation_moments)
        more_labels, more_times = self._columns_for_replanning()
        times |= more_times

        def rows() -> Iterator[Row]:
            for at, job in enumerate(self.names):
                columns = (self._in_units(column[at]) for column in times.values())
                on_clock = [column[at].tolist() for column in moments.values()]
                for k, cells in enumerate(zip(*columns, strict=True)):
                    # Jobs leave in order, so the stations take them in turn.
                    station = (at % stations[k] + 1,) * has_stations
                    more = (column[at, k] for column in more_labels.values())
                    labels = (at + 1, job, instance.machine_names[k], *station, *more)
                    yield Row(labels, cells, [column[k] for column in on_clock])

        headings = ["position", "job", "machine", *["station"] * has_stations, *more_labels]
        return Table(headings, list(times), list(moments), rows())

    def _columns_for_replanning(self) -> tuple[dict[str, Any], dict[str, Integers]]:
        """The labels and times by which a table alone can be planned again from, and checked."""
        instance, underway = self.instance, self.rules.underway
        labels: dict[str, Any] = {}
        times: dict[str, Any] = {"now": underway.now} if underway else {}
        if {"families", "changeovers"} & {*instance.features}:
            labels["family"] = [
                [instance.family_names[f]] for f in instance.families[self.sequence]
            ]
        if underway and "changeovers" in instance.features:
            labels["set_up_for"] = underway.set_up_for
            times["set_up_start"], times["set_up_finish"] = underway.pending.T
        shape = self.start.shape
        return (
            {
                name: np.broadcast_to(np.array(cells, object), shape)
                for name, cells in labels.items()
            },
            {name: np.broadcast_to(ticks, shape) for name, ticks in times.items()},
        )

    def passages(self) -> Table:
        """Each job's way through the whole line."""
        instance, times = self.instance, self.shown(self.job_times())
        labels: dict[str, Sequence[Any]] = {
            "position": range(1, instance.jobs + 1),
            "job": self.names,
            "family": [
                instance.family_names[family] for family in instance.families[self.sequence]
            ],
            "weight": instance.weights[self.sequence].tolist(),
        }
        labels = self.shown(labels)
        cells = zip(*map(self._in_units, times.values()), strict=True)
        moments = self.shown(self._job_moments())
        on_clock = ([column[at] for column in moments.values()] for at in range(instance.jobs))
        rows = map(Row, zip(*labels.values(), strict=True), cells, on_clock)
        return Table(list(labels), list(times), list(moments), rows)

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

    def printed_use(self) -> dict[str, dict[str, float]]:
        """The same, such that they add up as printed too. A plain line's stay exact."""
        uses = self.machine_use()
        return uses if self.is_plain else {name: _rounded(use) for name, use in uses.items()}

    def shown(self, columns: dict[str, _Column]) -> dict[str, _Column]:
        """Without the columns of features that the line lacks."""
        features = (None, *self.instance.features, *["families"] * self.has_families)
        return {name: cells for name, cells in columns.items() if _FEATURE_OF.get(name) in features}

    def _in_units(self, ticks: Integers) -> list[float | None]:
        return [None if t == NONE else in_units(self.instance, t) for t in ticks.tolist()]


def _rounded(shares: Mapping[str, float]) -> dict[str, float]:
    """In tenths of a percent that still add up to 1: the largest remainders are rounded up."""
    thousandths = {use: int(share * 1000) for use, share in shares.items()}
    by_remainder = sorted(shares, key=lambda use: thousandths[use] - shares[use] * 1000)
    for use in by_remainder[: 1000 - sum(thousandths.values())]:
        thousandths[use] += 1
    return {use: count / 1000 for use, count in thousandths.items()}
