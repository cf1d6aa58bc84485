"""From a stated table of operations to the plan that it means, on the plant's axis."""

from dataclasses import replace

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.moments import Either, stated_moments
from bfsp.inputs.solutions.places import JobFinder, jobs_of, places_of, unknown_machine
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import FaultyPlanError, StatedTable
from bfsp.inputs.solutions.times import stated_tables
from bfsp.instance import Instance, count_of, plant_of
from bfsp.model import limits
from bfsp.model.completion import finishes, latest_departures
from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations, operations_from

Cells = tuple[Integers, Integers]
"""For each row, its job and its stage."""


def operations_table(solution: Solution, instance: Instance) -> StatedTable | None:
    """If its numbers count other time than the instance's do, it has only its clock times."""
    table = next((table for table in stated_tables(solution) if table.has_operations), None)
    if table is None:
        return None
    if instance.is_plant and table.has("blocked"):
        # To a line, a break is one moment: a job that waits it out is said to leave before it.
        table = StatedTable({h: c for h, c in table.columns.items() if h != "departure_at"})
    if has_same_count(solution, instance):
        return table
    if not table.has("start_at"):
        raise FaultyPlanError(
            f"its numbers are not of the {count_of(instance)} time that is counted here, and it "
            "has no clock times; a plan that is saved as CSV or xlsx has them"
        )
    labels = ("position", "job", "stage", "machine", "line")
    return StatedTable({h: c for h, c in table.columns.items() if h in labels or h[-3:] == "_at"})


def has_same_count(solution: Solution, instance: Instance) -> bool:
    """A line's plan counts working time, and a plant's says what it counts."""
    counts = [solution.document.get("count"), *(table.text("count") for table in solution.tables)]
    if "timetable" in solution.document or any(t.has("blocked") for t in solution.tables[:1]):
        counts.append("working")
    stated = next(filter(None, counts), None)
    return instance.calendar is None or stated in (None, count_of(instance))


def stated_operations(table: StatedTable, instance: Instance) -> Operations:
    """A time that is left out is filled in so that it breaks no rule, if any can be."""
    jobs, (stages, machines) = jobs_of(table, instance), places_of(table, instance)
    for row in np.flatnonzero(jobs == NONE)[:1]:
        raise FaultyPlanError(f"the file has the unknown job {quoted(table.text('job', row))}")
    for row in np.flatnonzero(machines == NONE)[:1]:
        raise FaultyPlanError(unknown_machine(table, row, instance))
    _, firsts = np.unique(jobs * instance.machines + stages, return_index=True)
    for row in np.delete(np.arange(len(table)), firsts)[:1]:
        job, stage = table.text("job", row), instance.machine_names[stages[row]]
        raise FaultyPlanError(f"{quoted(job)} has two rows for {quoted(stage)}")
    return _operations(table, instance, (jobs, stages), machines)


def old_operations(
    solution: Solution, instance: Instance, jobs_named: JobFinder | None = None
) -> Operations | None:
    """To start a search from. A job that is new, or no longer fits its machines, has none."""
    table = next((table for table in stated_tables(solution) if table.has_operations), None)
    if table is None:
        return None
    if table.has("start_at"):
        table = operations_table(solution, instance) or table
    plant, (stages, machines) = plant_of(instance), places_of(table, instance)
    jobs = jobs_of(table, instance, jobs_named)
    fits = (jobs != NONE) & (machines != NONE) & (plant.stage_of[machines] == stages)
    fits &= plant.ticks[jobs, machines] != NONE
    is_missing = plant.has_work.copy()
    is_missing[jobs[fits], stages[fits]] = False
    is_new = np.asarray(is_missing.any(axis=1))
    rows = np.flatnonzero(fits & ~is_new[jobs])
    if not len(rows):
        return None
    table = table if len(rows) == len(table) else table.only(rows)
    old = _operations(table, instance, (jobs[rows], stages[rows]), machines[rows])
    return replace(old, sequence=old.sequence[np.argsort(is_new[old.sequence], kind="stable")])


def _operations(
    table: StatedTable, instance: Instance, cells: Cells, machines: Integers
) -> Operations:
    plant = plant_of(instance)

    def spread(values: Integers) -> Integers:
        by_stage = np.full((plant.jobs, plant.stages), NONE)
        by_stage[cells] = values
        return by_stage

    start, finish = _work(table, instance, machines, plant.ticks[cells[0], machines])
    # A line's plan has a row where a job passes through. With overtaking, it skips that stage.
    machine = spread(np.where(~plant.has_work[cells] & (finish == start), NONE, machines))
    turn = cells[0][np.argsort(table.numbers("position"), kind="stable")]
    sequence = list(dict.fromkeys([*turn.tolist(), *range(plant.jobs)]))

    def plan(departure: Integers) -> Operations:
        return operations_from(
            plant,
            machine=machine,
            start=np.where(machine == NONE, plant.release[:, None], spread(start)),
            finish=spread(finish),
            departure=spread(departure),
            sequence=sequence,
        )

    early, late = stated_moments(table, "departure", instance)
    if (early == NONE).any() or (early != late).any():
        latest = latest_departures(plant, plan(finish))[cells]
        chosen = np.where((late <= latest) | (early < finish), late, early)
        return plan(np.where(early == NONE, latest, chosen))
    return plan(early)


def _work(
    table: StatedTable, instance: Instance, machines: Integers, ticks: Integers
) -> tuple[Integers, Integers]:
    """Each row's start and finish. Of two meanings, it takes the one that fits the work's time."""
    starts, ends = (stated_moments(table, name, instance) for name in ("start", "finish"))
    for row in np.flatnonzero(starts.early == NONE)[:1]:
        raise FaultyPlanError(table.fault("start", row, "but it needs a time"))
    plant, ticks = plant_of(instance), np.maximum(0, ticks)
    done = Either(*(finishes(plant, machines, start, ticks) for start in starts))
    early_fits, late_fits = ((end == ends.early) | (end == ends.late) for end in done)
    is_unclear = (starts.early != starts.late) & (early_fits == late_fits)
    for row in np.flatnonzero(is_unclear & np.isnan(table.numbers("start")))[:1]:
        cause = "which comes twice as the clocks go back: give its number under 'start' too"
        raise InputError(table.fault("start_at", row, cause))
    start, finish = (np.where(early_fits & ~late_fits, *either) for either in (starts, done))
    return start, np.where((ends.early == NONE) | (finish == ends.late), finish, ends.early)


def with_stated_changeovers(
    operations: Operations, table: StatedTable, instance: Instance
) -> Operations:
    """A plan may have a changeover at another time than the earliest."""
    cells = jobs_of(table, instance), places_of(table, instance)[0]
    start, finish = operations.changeover_start.copy(), operations.changeover_finish.copy()
    begins = stated_moments(table, "changeover_start", instance)
    ends = stated_moments(table, "changeover_finish", instance)
    given = np.rint(table.numbers("changeover") * instance.scale)
    length = np.where(given <= limits.MAX_TOTAL_TICKS, given, (finish - start)[cells])
    start[cells] = begin = np.where(begins.late == NONE, start[cells], begins.late)
    finish[cells] = np.where(ends.early == NONE, begin + length, np.clip(begin, *ends))
    return replace(operations, changeover_start=start, changeover_finish=finish)
