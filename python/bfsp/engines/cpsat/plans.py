"""From a plan to the model's variables, and back."""

from collections.abc import Sequence

import numpy as np

from bfsp.engines.cpsat.model import PlantModel
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, operations_from


def hint(built: PlantModel, plan: Operations) -> None:
    """The variables that the plan decides. The others follow from them."""
    model, plant = built.model, built.plant
    for job, route in enumerate(built.routes):
        for stage, visit in route.items():
            model.add_hint(visit.start, int(plan.start[job, stage]))
            model.add_hint(visit.finish, int(plan.finish[job, stage]))
            for machine, literal in visit.on.items():
                model.add_hint(literal, bool(machine == plan.machine[job, stage]))
            if stage < len(plant.buffers) and 0 < plant.buffers[stage] < plant.jobs:
                model.add_hint(visit.departure, int(plan.departure[job, stage]))
    turn = np.append(built.facts.turn, plan.sequence[built.facts.begun[plan.sequence] == 0])
    for rank, position in zip(built.ranks, np.argsort(turn).tolist(), strict=False):
        model.add_hint(rank, position)


def plan_in(built: PlantModel, values: Sequence[int], fixed: Sequence[int]) -> Operations:
    plant = built.plant
    machine, start, finish, departure = np.full((4, plant.jobs, plant.stages), NONE)
    for job, route in enumerate(built.routes):
        for stage, visit in route.items():
            machine[job, stage] = next(k for k, on in visit.on.items() if values[on.index])
            start[job, stage] = values[visit.start.index]
            finish[job, stage] = values[visit.finish.index]
            departure[job, stage] = values[visit.departure.index]
    sequence = np.argsort([values[rank.index] for rank in built.ranks])
    if plant.overtaking:
        sequence = np.array([*fixed, *sorted({*range(plant.jobs)} - {*fixed})])
    else:
        # The model lets a job linger on its last stations, which costs nothing if it isn't late.
        staying = sequence[built.facts.departure[sequence, -1] == NONE]
        for last in np.unique(machine[:, -1]):
            jobs = staying[machine[staying, -1] == last]
            done = np.maximum(finish[jobs, -1], built.facts.now)
            departure[jobs, -1] = np.maximum.accumulate(done)
    return operations_from(
        plant, machine=machine, start=start, finish=finish, departure=departure, sequence=sequence
    )
