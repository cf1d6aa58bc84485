"""The times that follow from a plan's starts, for a plan that states no others."""

import numpy as np

from bfsp.model.line import NONE, UNLIMITED, Integers
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant


def finishes(plant: Plant, machines: Integers, starts: Integers, ticks: Integers) -> Integers:
    """When each piece of work is done. Only unattended work goes on while its machine is closed."""
    ends = starts + ticks
    for index, machine in enumerate(plant.machines):
        if (hours := machine.open_time) and machine.work != "unattended":
            own = (machines == index) & (ticks > 0)
            ends[own] = hours.reaches(hours.worked(starts[own]) + ticks[own])
    return ends


def latest_departures(plant: Plant, operations: Operations) -> Integers:
    """Departures that keep the rules if any do, by job and stage.

    Where places are limited, a job stays on its machine until that is needed for the next.
    """
    start, finish, next_start = operations.start, operations.finish, operations.next_start
    is_visited = operations.machine != NONE
    goes_on = np.cumsum(is_visited[:, ::-1], axis=1)[:, ::-1] > 1
    places = np.append(plant.buffers, UNLIMITED)
    departure = np.where(goes_on & (places < UNLIMITED), next_start, finish)
    for index, machine in enumerate(plant.machines):
        stage, stations = machine.stage, machine.stations
        jobs = operations.jobs_on(index, stage)
        if places[stage] > 0:
            later = jobs[stations:]
            needed = start[later, stage]
            begin = operations.changeover_start[later, stage]
            end = operations.changeover_finish[later, stage]
            if hours := machine.open_time:
                left = hours.worked(needed) - (hours.worked(end) - hours.worked(begin))
                needed = np.where(end > begin, hours.resumes(np.maximum(0, left)), needed)
            else:
                needed = needed - (end - begin)
            earlier = jobs[: len(later)]
            departure[earlier, stage] = np.minimum(departure[earlier, stage], needed)
        leaves = np.maximum(departure[jobs, stage], finish[jobs, stage])
        departure[jobs, stage] = np.maximum.accumulate(leaves) if stations > 1 else leaves
    return departure
