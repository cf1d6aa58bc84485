"""The rules about which machine an operation is on."""

import numpy as np

from bfsp.model.line import NONE
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.rules.violation import Rule, Violation


def machines(plant: Plant, operations: Operations) -> list[Violation]:
    """A job visits each stage where it has work, and no other, on a machine that may take it."""
    chosen = operations.machine
    jobs, stages = chosen.shape
    can_take = plant.ticks != NONE
    known = np.minimum(np.maximum(chosen, 0), len(plant.machines) - 1)
    is_right = (
        (chosen == known)
        & (plant.stage_of[known] == np.arange(stages))
        & can_take[np.arange(jobs)[:, None], known]
    )
    if np.count_nonzero(is_right) == is_right.size:
        return []
    is_skipped = chosen == NONE
    return [
        _violation("skipped" if is_skipped[job, stage] else "machine", operations, job, stage)
        for job, stage in np.argwhere(np.where(is_skipped, plant.has_work, ~is_right)).tolist()
    ]


def lines(plant: Plant, operations: Operations) -> list[Violation]:
    """A job stays on one line."""
    if plant.lines == 1:
        return []
    is_visited, line = operations.machine != NONE, plant.line_of[operations.machine]
    first = line[np.arange(plant.jobs), is_visited.argmax(axis=1)]
    strays = is_visited & (line != first[:, None])
    return [
        _violation("line", operations, job, int(strays[job].argmax()), first.item(job))
        for job in np.flatnonzero(strays.any(axis=1)).tolist()
    ]


def _violation(
    rule: Rule, operations: Operations, job: int, stage: int, limit: int = 0
) -> Violation:
    machine, start = operations.machine.item(job, stage), operations.start.item(job, stage)
    return Violation(rule, (job,), machine, stage, start, limit=limit)
