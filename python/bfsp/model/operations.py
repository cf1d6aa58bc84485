"""A plan: the table of operations that every engine ends with, and every output begins from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.model.line import NONE, Integers
from bfsp.model.objectives import Cost, Objective
from bfsp.model.open_time import ENDLESS
from bfsp.model.plant import Plant


@dataclass(frozen=True, kw_only=True, eq=False)
class Operations:
    """The tables have a row for each job and a column for each stage, on the plant's axis.

    At a stage that a job skips, all its times are those at which it left the stage before, or at
    which it starts its first operation. So the first and the last column say when it enters and
    leaves the plant.
    """

    sequence: Integers
    """The jobs, as they enter the plant. It settles the turn of operations that start at once."""
    machine: Integers
    """An index into `Plant.machines`, or `NONE` where the job skips the stage."""
    station: Integers
    """Counted from 0. It is 0 on a machine that holds one job."""
    start: Integers
    finish: Integers
    departure: Integers
    changeover_start: Integers
    changeover_finish: Integers
    """Where there is no changeover, both are `start`."""

    @property
    def enters(self) -> Integers:
        return self.start[:, 0]

    @property
    def leaves(self) -> Integers:
        return self.departure[:, -1]

    @cached_property
    def position(self) -> Integers:
        """Each job's place in the sequence, from 0."""
        return np.argsort(self.sequence)

    @cached_property
    def next_start(self) -> Integers:
        """When each job starts at the next stage that it visits, or else leaves the plant."""
        following = np.where(self.machine == NONE, self.leaves[:, None], self.start)
        later = np.minimum.accumulate(following[:, :0:-1], axis=1)[:, ::-1]
        return np.hstack([later, self.leaves[:, None]])

    def jobs_on(self, machine: int, stage: int) -> Integers:
        """The jobs of one machine, in turn."""
        jobs = self.sequence[self.machine[self.sequence, stage] == machine]
        return np.asarray(jobs[np.argsort(self.start[jobs, stage], kind="stable")])


def operations_from(
    plant: Plant,
    *,
    machine: ArrayLike,
    start: ArrayLike,
    finish: ArrayLike,
    departure: ArrayLike,
    sequence: ArrayLike | None = None,
) -> Operations:
    """Completes the times that an engine or a file gives. Those of skipped stages may be anything.

    `sequence` only settles the turn of jobs that have the same times. Each changeover begins as
    soon as its machine is free and open.
    """
    machines = np.asarray(machine, dtype=np.int64)
    starts, finishes, departures = _with_skipped_stages(
        machines == NONE, *(np.array(times, dtype=np.int64) for times in (start, finish, departure))
    )
    has_changeovers = any(one.changeovers for one in plant.machines)
    operations = Operations(
        sequence=_as_they_enter(plant, machines, starts, departures, sequence),
        machine=machines,
        station=np.zeros(machines.shape, dtype=np.int64),
        start=starts,
        finish=finishes,
        departure=departures,
        changeover_start=starts.copy() if has_changeovers else starts,
        changeover_finish=starts.copy() if has_changeovers else starts,
    )
    for index, one in enumerate(plant.machines):
        if one.stations > 1:
            jobs = operations.jobs_on(index, one.stage)
            operations.station[jobs, one.stage] = np.arange(len(jobs)) % one.stations
        if one.changeovers is not None:
            _place_changeovers(plant, operations, index)
    return operations


def _as_they_enter(
    plant: Plant, machine: Integers, start: Integers, departure: Integers, ties: ArrayLike | None
) -> Integers:
    jobs = np.arange(len(start)) if ties is None else np.asarray(ties, dtype=np.int64)
    enters = start[jobs, 0]
    if facts := plant.facts:
        # A job may have begun at the very time at which the first of the others begins.
        jobs = jobs[np.argsort(facts.begun[jobs] == 0, kind="stable")]
        enters = start[jobs, 0]
    if (enters[:-1] < enters[1:]).all():
        return jobs
    jobs = jobs[np.argsort(enters, kind="stable")]
    if not plant.overtaking:
        # Jobs that take no time on the first machine enter at once, and their turn shows later.
        lines = plant.line_of[machine[jobs, 0]]
        for line in range(plant.lines):
            own = jobs[lines == line]
            keys = departure[own].sum(axis=1), start[own].sum(axis=1), start[own, 0]
            jobs[lines == line] = own[np.lexsort(keys)]
    return jobs


def _with_skipped_stages(
    is_skipped: NDArray[np.bool_], start: Integers, finish: Integers, departure: Integers
) -> tuple[Integers, Integers, Integers]:
    if is_skipped.any():
        reached = start[np.arange(len(start)), np.argmin(is_skipped, axis=1)]
        for stage, skips in enumerate(is_skipped.T):
            for times in (start, finish, departure):
                times[skips, stage] = reached[skips]
            reached = departure[:, stage]
    return start, finish, departure


def _place_changeovers(plant: Plant, operations: Operations, index: int) -> None:
    machine = plant.machines[index]
    jobs = operations.jobs_on(index, machine.stage)
    vacated = np.append(0, operations.departure[jobs, machine.stage])[:-1]
    is_work = plant.ticks[jobs, index] != 0
    jobs, vacated = jobs[is_work], vacated[is_work]
    families, facts = plant.families[jobs], plant.facts
    before = np.append(machine.set_up_for, families)[:-1]
    first = int(facts.is_fact[jobs, machine.stage].sum()) if facts else len(jobs)
    if facts and first < len(jobs):
        held = operations.departure[jobs[:first], machine.stage].max(initial=facts.ready[index])
        before[first], vacated[first] = facts.set_up_for[index], max(vacated[first], held)
        # A family that has no job stands in for one that the machine is ready for.
        is_same = before[first] == families[first] or before[first] > plant.families.max()
        is_ready = is_same and not plant.changeovers(index, before[first], families[first])
        if is_ready and facts.changing_from[index] != NONE:
            cell = jobs[first], machine.stage
            operations.changeover_start[cell] = facts.changing_from[index]
            ends = facts.ready if facts.changed_at is None else facts.changed_at
            operations.changeover_finish[cell] = ends[index]
    times = plant.changeovers(index, before, families)
    jobs, begins, times = jobs[times > 0], vacated[times > 0], times[times > 0]
    ends = begins + times
    if hours := machine.open_time:
        worked = hours.worked(begins)
        begins, ends = hours.resumes(worked), hours.reaches(worked + times)
    if facts:
        # Work that has begun may have left its changeover too little time.
        latest = np.where(facts.is_fact, facts.start, ENDLESS)[jobs, machine.stage]
        begins, ends = np.minimum(begins, latest), np.minimum(ends, latest)
    operations.changeover_start[jobs, machine.stage] = begins
    operations.changeover_finish[jobs, machine.stage] = ends


def cost_of(plant: Plant, leaves: Integers, objective: Objective) -> Cost:
    """What a plan costs whose jobs leave the plant at these times, by the plant's measure."""
    ends = plant.measured(leaves)
    makespan = int(ends.max())
    if objective == "makespan":
        return Cost(makespan, makespan)
    if objective == "flowtime":
        charges = ends - plant.measured(plant.release)
    else:
        charges = tardiness_of(plant, leaves)
    if objective == "late_orders":
        charges = np.minimum(charges, 1)
    charges = charges * plant.weights
    if plant.together or objective == "late_orders":
        charges, pieces = np.zeros_like(charges), charges
        np.maximum.at(charges, plant.orders, pieces)
    return Cost(int(charges.sum()), makespan)


def tardiness_of(plant: Plant, leaves: Integers) -> Integers:
    """How late each job is, by the plant's measure."""
    over = plant.measured(leaves) - plant.measured(plant.due)
    return np.where(plant.due == NONE, 0, np.maximum(0, over))
