"""What a solve may minimise."""

from typing import Literal, NamedTuple

Objective = Literal["makespan", "flowtime", "tardiness", "late_orders"]
OBJECTIVES: tuple[Objective, ...] = ("makespan", "flowtime", "tardiness", "late_orders")
OBJECTIVE_LABELS: dict[Objective, str] = {
    "makespan": "Makespan",
    "flowtime": "Flow time",
    "tardiness": "Tardiness",
    "late_orders": "Late orders",
}


class Cost(NamedTuple):
    """In ticks. Of two sequences with the same value, the one that ends sooner is better."""

    value: int
    makespan: int
