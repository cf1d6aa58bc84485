"""The one view of a plan's operations, from which every table and chart is made."""

from collections import Counter
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import (
    Instance,
    clock_of,
    count_of,
    details_of,
    in_units,
    plant_of,
    value_in_units,
)
from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Objective
from bfsp.model.operations import Operations, cost_of, tardiness_of
from bfsp.outputs.deliveries import Delivery, deliveries_of, late_ones
from bfsp.result import Result, operations_of

if TYPE_CHECKING:
    from bfsp.outputs.delays import Delays
    from bfsp.rules.violation import Violation

_Column = TypeVar("_Column")

TIMES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
"""Those that an operation has."""
_MOST_OPERATIONS_WITH_CAUSES = 20_000


class Timetable:
    """Its tables have a row for each position and a column for each stage.

    Their ticks are those that users see, by the plant's measure. `on_axis` gives them as they are
    in `operations`. The value and the makespan are in the user's units.
    """

    def __init__(
        self,
        instance: Instance,
        operations: Operations,
        objective: Objective = "makespan",
        *,
        proved_infeasible: bool = False,
    ) -> None:
        plant = self.plant = plant_of(instance)
        self.instance, self.operations, self.objective = instance, operations, objective
        self.proved_infeasible = proved_infeasible
        self.clock, self.count = clock_of(instance), count_of(instance)
        begun = plant.underway or plant.facts
        self.now_ticks = begun.now if begun else None
        """On the axis."""
        self.sequence: list[int] = operations.sequence.tolist()
        self.names = [instance.job_names[job] for job in self.sequence]

        self.machine = operations.machine[operations.sequence]
        self.station = operations.station[operations.sequence]
        self.start, self.finish, self.departure, self.changeover_start, self.changeover_finish = (
            plant.measured(self.on_axis(name)) for name in TIMES
        )
        self.end_on_axis = int(operations.leaves.max())
        self.value_ticks, self.makespan_ticks = cost_of(plant, operations.leaves, objective)
        self.value = value_in_units(instance, objective, self.value_ticks)
        self.makespan = in_units(instance, self.makespan_ticks)

        self.has_buffers = bool(plant.buffers.any())
        self.has_stations = any(machine.stations > 1 for machine in plant.machines)
        self.has_changeovers = any(machine.changeovers for machine in plant.machines) or bool(
            plant.underway and plant.underway.next_changeovers is not None
        )
        self.has_release = bool(plant.release.any())
        self.has_due = bool((plant.due != NONE).any())
        self.has_deadlines = bool((plant.deadline != NONE).any())
        self.has_weights = bool((instance.weights != 1).any())
        self.has_pieces = len(set(instance.orders)) < instance.jobs
        self.shares_families = not np.array_equal(instance.families, np.arange(instance.jobs))
        self.has_families = self.shares_families or instance.family_names != instance.job_names
        self.is_plain = not (
            instance.features
            or instance.is_plant
            or self.clock
            or self.has_families
            or plant.underway
        )

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(
            result.instance,
            operations_of(result),
            result.objective,
            proved_infeasible=result.proved_infeasible,
        )

    def on_axis(self, name: str) -> Integers:
        """One of the `TIMES`, or `next_start`, by position and stage."""
        return cast(Integers, getattr(self.operations, name)[self.operations.sequence])

    def value_of(self, objective: Objective) -> float:
        cost = cost_of(self.plant, self.operations.leaves, objective)
        return value_in_units(self.instance, objective, cost.value)

    @cached_property
    def turns(self) -> list[Integers]:
        """For each machine, the positions of its jobs, in the turn in which it takes them."""
        operations = self.operations
        return [
            operations.position[operations.jobs_on(index, machine.stage)]
            for index, machine in enumerate(self.plant.machines)
        ]

    @cached_property
    def machine_labels(self) -> list[str]:
        """Names that tell the machines apart, in whichever stage and line they are."""
        plant, stages = self.plant, self.instance.machine_names
        uses = Counter((machine.line, machine.name) for machine in plant.machines)
        labels = []
        for machine in plant.machines:
            label = machine.name
            if uses[machine.line, label] > 1:
                label = f"{stages[machine.stage]} {label}"
            labels.append(
                f"{label} ({plant.line_names[machine.line]})" if plant.line_names else label
            )
        return labels

    @cached_property
    def families(self) -> list[str]:
        """By position."""
        names = self.instance.family_names
        return [names[family] for family in self.instance.families[self.sequence].tolist()]

    @cached_property
    def lines(self) -> Integers:
        """By position, the line that the job goes through."""
        return np.asarray(self.plant.line_of[self.machine.max(axis=1)])

    def open_time_between(self, begin: str, end: str) -> Integers:
        """How long each operation's machine is open from one of its `TIMES` to another."""
        begins, ends = self.on_axis(begin), self.on_axis(end)
        lengths = ends - begins
        for index, machine in enumerate(self.plant.machines):
            if hours := machine.open_time:
                own = self.turns[index], machine.stage
                lengths[own] = hours.worked(ends[own]) - hours.worked(begins[own])
        return lengths

    def operation_times(self) -> dict[str, Integers]:
        """Every column of times that an operation can have."""
        waits = self.plant.measured(self.on_axis("next_start")) - self.departure
        return {
            "start": self.start,
            "finish": self.finish,
            "departure": self.departure,
            "blocked": self.departure - self.finish,
            "buffered": np.where(self.machine == NONE, 0, waits),
            "changeover": self.open_time_between("changeover_start", "changeover_finish"),
            "changeover_start": self.changeover_start,
        }

    @cached_property
    def operation_moments(self) -> dict[str, NDArray[np.datetime64]]:
        """The `TIMES` on the clock, each under its name and `_at`. Empty without a calendar."""
        if (clock := self.clock) is None:
            return {}
        start, finish, departure, begins, ends = map(self.on_axis, TIMES)
        start_at, finish_at, departure_at = clock.operations(start, finish, departure)
        return {
            "start_at": start_at,
            "finish_at": finish_at,
            "departure_at": departure_at,
            "changeover_start_at": np.where(ends > begins, clock.starts(begins), start_at),
            "changeover_finish_at": np.where(ends > begins, clock.ends(ends), start_at),
        }

    @property
    def starts_at(self) -> datetime | None:
        """When the first job enters, if there is a calendar."""
        moments = self.operation_moments
        return moments["start_at"][0, 0].item() if moments else None

    @property
    def ends_at(self) -> datetime | None:
        """When the last job leaves, if there is a calendar."""
        if not (moments := self.operation_moments):
            return None
        is_last = self.on_axis("departure")[:, -1] == self.end_on_axis
        return cast(datetime, moments["departure_at"][is_last, -1].max().item())

    def job_times(self) -> dict[str, Integers]:
        """Every column of times that a job can have, by position."""
        plant, operations, jobs = self.plant, self.operation_times(), self.operations.sequence
        return {
            "enters": self.start[:, 0],
            "leaves": self.departure[:, -1],
            "blocked": operations["blocked"].sum(axis=1),
            "buffered": operations["buffered"].sum(axis=1),
            "release": plant.measured(plant.release[jobs]),
            "due": plant.measured(plant.due[jobs]),
            "tardiness": tardiness_of(plant, self.operations.leaves)[jobs],
            "deadline": plant.measured(plant.deadline[jobs]),
        }

    def shown(self, columns: dict[str, _Column]) -> dict[str, _Column]:
        """Without the columns of features that the plant lacks."""
        is_shown = {
            "family": self.has_families,
            "weight": self.has_weights,
            "buffered": self.has_buffers,
            "changeover": self.has_changeovers,
            "changeover_start": self.has_changeovers,
            "release": self.has_release,
            "due": self.has_due,
            "tardiness": self.has_due,
            "deadline": self.has_deadlines,
        }
        return {
            name: cells
            for name, cells in columns.items()
            if is_shown.get(name.removesuffix("_at"), True)
        }

    @cached_property
    def deliveries(self) -> list[Delivery]:
        """The orders, as they ship."""
        return deliveries_of(self.instance, self.operations)

    @cached_property
    def late(self) -> list[Delivery]:
        """The late orders, the worst first."""
        return late_ones(self.deliveries) if self.has_due else []

    @cached_property
    def delays(self) -> "Delays":
        from bfsp.outputs.delays import Delays

        return Delays(self.plant, self.operations, self.now_ticks or 0)

    def main_cause(self, order: Delivery) -> str:
        from bfsp.outputs.causes import main_cause

        stretches = self.delays.of(order.job)
        return main_cause(self.instance, self.machine_labels, order.job, stretches, order.tardiness)

    @cached_property
    def causes(self) -> dict[str, str]:
        """The main cause of each late order, by its name. A very large plan has none."""
        if self.machine.size > _MOST_OPERATIONS_WITH_CAUSES:
            return {}
        # The last order's chain serves most of the others.
        late = (one for one in reversed(self.deliveries) if one.tardiness)
        return {one.name: self.main_cause(one) for one in late}

    @cached_property
    def details(self) -> dict[str, list[str]]:
        """The orders' other columns, such as the customer: by title, a text for each position."""
        columns = details_of(self.instance).items()
        return {title: [texts[job] for job in self.sequence] for title, texts in columns}

    @cached_property
    def breaches(self) -> "list[Violation]":
        """The rules that the plan could not keep, such as deadlines, the earliest first."""
        if not self.instance.is_plant:
            return []
        from bfsp.rules import BREACHES, violations

        return [one for one in violations(self.plant, self.operations) if one.rule in BREACHES]

    @property
    def has_deliveries(self) -> bool:
        """Whether it matters to the reader when each order ships."""
        return bool(self.clock) or self.has_due or self.has_deadlines

    @property
    def order_noun(self) -> str:
        """Without dates or quantities, users speak of jobs."""
        is_about_orders = self.clock or self.has_pieces or self.objective == "late_orders"
        return "order" if is_about_orders else "job"

    @property
    def plant_noun(self) -> str:
        return "plant" if self.instance.is_plant else "line"

    def machine_use(self) -> dict[str, dict[str, float]]:
        """By its label, shares of each machine's open time until the end, which add up to 1."""
        spent = self.shown(
            {
                "busy": self.open_time_between("start", "finish"),
                "blocked": self.open_time_between("finish", "departure"),
                "changeover": self.open_time_between("changeover_start", "changeover_finish"),
            }
        )
        uses = {}
        for index, machine in enumerate(self.plant.machines):
            own = self.turns[index], machine.stage
            totals = {use: float(ticks[own].sum(dtype=float)) for use, ticks in spent.items()}
            hours, end = machine.open_time, self.end_on_axis
            whole = float(machine.stations) * (int(hours.worked(end) if hours else end) or 1)
            totals["idle"] = max(0, whole - sum(totals.values()))
            uses[self.machine_labels[index]] = {use: ticks / whole for use, ticks in totals.items()}
        return uses
