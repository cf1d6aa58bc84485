"""What is different between an old plan and a new one."""

from collections.abc import Iterable
from dataclasses import replace

from bfsp.instance import plant_of, value_in_units
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, cost_of
from bfsp.outputs.timetable import Timetable
from bfsp.planning.moves import moved_jobs
from bfsp.planning.old_plan import OldPlan, Promises
from bfsp.planning.sequencing import out_of_turn
from bfsp.result import Changes, Result, operations_of
from bfsp.rules import violations


def changes_of(old: OldPlan, promises: Promises, result: Result) -> Changes:
    instance = result.instance
    ranks = {job: rank for rank, job in enumerate(old.match.sequence)}
    known = [job for job in result.sequence if job in ranks]
    moved = [known[at] for at in out_of_turn([ranks[job] for job in known])]
    if old.operations is not None:
        moved = moved_jobs(plant_of(instance), old.operations, operations_of(result))

    def names(jobs: Iterable[int]) -> tuple[str, ...]:
        return tuple(instance.job_names[job] for job in jobs)

    # Each order's name, and whether it was late; or None if it is new.
    late: list[tuple[str, bool | None]] = []
    on_time: list[tuple[str, bool | None]] = []
    if (plant_of(instance).due != NONE).any():
        timetable = Timetable.of(result)
        was_late = {instance.orders[job]: False for job in ranks}
        was_late |= {instance.orders[job]: True for job, was in promises.was_late.items() if was}
        for group, deliveries in (
            (late, timetable.late),
            (on_time, [one for one in timetable.deliveries if not one.tardiness]),
        ):
            group += [(one.name, was_late.get(instance.orders[one.jobs[0]])) for one in deliveries]
    makespan = promises.makespan
    return Changes(
        added=names(old.match.added),
        gone=tuple(old.match.gone),
        moved=names(moved),
        kept=names(old.kept),
        delayed=names(old.delayed),
        became_late=tuple(name for name, was in late if was is False),
        added_late=tuple(name for name, was in late if was is None),
        no_longer_late=tuple(name for name, was in on_time if was),
        old_makespan=int(makespan) if makespan is not None and makespan % 1 == 0 else makespan,
        old_ends_at=promises.ends_at,
        assumed=old.is_assumed,
    )


def with_gain(changes: Changes, old: OldPlan, result: Result, unmoved: Operations) -> Changes:
    instance, plant = result.instance, plant_of(result.instance)
    value = cost_of(plant, unmoved.leaves, result.objective).value
    forced = [] if old.operations is None else moved_jobs(plant, old.operations, unmoved)
    return replace(
        changes,
        forced=tuple(instance.job_names[job] for job in forced),
        unmoved_value=value_in_units(instance, result.objective, value),
        unmoved_breaches=len(violations(plant, unmoved)),
    )
