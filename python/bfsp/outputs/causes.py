"""The main cause of each late order's delay."""

from collections.abc import Sequence

import numpy as np

from bfsp.basics.text import printable
from bfsp.instance import Instance, plant_of
from bfsp.model.line import Integers
from bfsp.outputs.delays import BEGIN, CAUSE, END, JOB, MACHINE, Cause

OTHERS_MATERIAL = "another order's material"

_WORDS = {
    Cause.MATERIAL: "material",
    Cause.QUEUE: "queue at {}",
    Cause.CHANGEOVER: "changeovers at {}",
    Cause.BLOCKED: "blocked on {}",
    Cause.CLOSED: "{} closed",
    Cause.DOWN: "{} down",
    Cause.MIN_WAIT: "least wait after {}",
    Cause.HELD: "planned later at {}",
    Cause.NOW: "time lost before now",
    Cause.WORK: "its own work",
}


def main_cause(
    instance: Instance, labels: Sequence[str], job: int, stretches: Integers, tardiness: int
) -> str:
    """The longest of its waits, unless more of the lateness would remain without any wait."""
    plant = plant_of(instance)
    begins, ends = plant.measured(stretches[:, [BEGIN, END]]).T
    causes, machines, lengths = stretches[:, CAUSE], stretches[:, MACHINE], ends - begins
    is_own = stretches[:, JOB] == job
    is_needed = (causes == Cause.WORK) | (
        is_own & ((causes == Cause.MATERIAL) | (causes == Cause.MIN_WAIT))
    )
    unavoidable = tardiness - lengths[~is_needed].sum()
    # A long queue spans nights, but they are not why the order is in it.
    is_counted = ~is_needed & (is_own | (causes != Cause.CLOSED))
    # A stage's machines share one queue.
    stages = plant.stage_of[machines] * (causes != Cause.NOW)
    kinds = causes * plant.stages + stages
    totals = np.bincount(kinds, lengths * is_counted)
    # There is always a queue. Downtime is the news, if the order would be on time without it.
    if lengths[is_down := causes == Cause.DOWN].sum() >= tardiness:
        totals, unavoidable = np.bincount(kinds, lengths * is_down), 0
    if unavoidable >= totals.max() or not totals.any():
        has_waited = plant.measured(plant.release[job]) >= unavoidable > 0
        return _WORDS[Cause.MATERIAL if has_waited else Cause.WORK]
    is_main = kinds == totals.argmax()
    cause, machine = Cause(causes[is_main][0]), machines[is_main][lengths[is_main].argmax()]
    if cause == Cause.MATERIAL:
        return OTHERS_MATERIAL
    stage = instance.machine_names[plant.stage_of[machine]]
    return cause_text(cause, labels[machine] if cause == Cause.DOWN else stage)


def cause_text(cause: Cause, place: str) -> str:
    """`place` is a machine or a stage."""
    return _WORDS[cause].format(printable(place))
