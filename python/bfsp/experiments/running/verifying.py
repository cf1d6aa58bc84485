"""Whether a stored run is right, by the rules and not by a solver."""

from functools import cached_property
from typing import NamedTuple

from bfsp.basics.text import number_text
from bfsp.experiments.running.packing import unpacked
from bfsp.experiments.running.store import Record
from bfsp.experiments.spec.design import ProblemData
from bfsp.model.line import Line
from bfsp.model.objectives import Cost, Objective
from bfsp.model.operations import cost_of
from bfsp.model.plant import Plant, plant_from_line
from bfsp.model.recurrence import Rules
from bfsp.rules import BREACHES, violations


class Verified(NamedTuple):
    value: float
    makespan: float
    feasible: bool


class WrongRunError(Exception):
    """Its text says what is wrong."""


class Verifier:
    """For the runs on one instance."""

    def __init__(self, problem: ProblemData, shop: Line | Plant, objective: Objective) -> None:
        self._problem, self._shop, self._objective = problem, shop, objective
        self._rules = Rules(shop) if isinstance(shop, Line) else None

    def verified(self, record: Record) -> Verified:
        problem = self._problem
        if sorted(record.sequence) != list(range(len(problem.ticks))):
            raise WrongRunError("its sequence does not have every job once")
        if record.operations is None and self._rules is not None:
            cost, feasible = self._rules.cost(record.sequence, self._objective), True
        else:
            cost, feasible = self._judged(record)
        makespan = cost.makespan / problem.scale
        scale = problem.value_scale(self._objective)
        value = cost.value if scale == 1 else cost.value / scale
        stated_value = record.makespan if record.value is None else record.value
        origin = "sequence" if record.operations is None else "plan"
        for name, stated, actual, slack in (
            ("makespan", record.makespan, makespan, problem.slack),
            (self._objective, stated_value, value, self._value_slack),
        ):
            if abs(stated - actual) > slack:
                raise WrongRunError(
                    f"its {name} is stored as {number_text(stated)}, "
                    f"but its {origin} gives {number_text(actual)}"
                )
        return Verified(value, makespan, feasible)

    def _judged(self, record: Record) -> tuple[Cost, bool]:
        operations = unpacked(record.operations or "", self._plant, record.sequence)
        if operations is None:
            raise WrongRunError("its operations are missing or damaged")
        broken = {violation.rule for violation in violations(self._plant, operations)}
        if forbidden := sorted(broken - BREACHES):
            raise WrongRunError(f"its plan breaks the rules: {', '.join(forbidden)}")
        if operations.sequence.tolist() != record.sequence:
            raise WrongRunError("its jobs do not enter in its sequence")
        return cost_of(self._plant, operations.leaves, self._objective), not broken

    @cached_property
    def _plant(self) -> Plant:
        if isinstance(self._shop, Plant):
            return self._shop
        line, (jobs, machines) = self._shop, self._problem.size
        families = jobs if line.families is None else int(line.families.max()) + 1
        if line.changeovers is not None:
            families = len(line.changeovers[0])
        return plant_from_line(line, None, [""] * machines, range(jobs), families)

    @cached_property
    def _value_slack(self) -> float:
        """In a sum, each job's end and its date may both have been rounded."""
        if not self._problem.slack or self._objective == "makespan":
            return self._problem.slack
        weight = int(self._plant.weights.sum()) / self._problem.weight_scale
        return 2 * self._problem.slack * weight
