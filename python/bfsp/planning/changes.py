"""What is different between an old plan and a new one."""

from collections.abc import Sequence
from typing import NamedTuple

from bfsp.inputs.solutions.times import Times
from bfsp.instance import Instance
from bfsp.outputs.timetable import Timetable
from bfsp.planning.matching import Match
from bfsp.planning.ordering import out_of_order
from bfsp.result import Changes, Result


class OldPlan(NamedTuple):
    """In today's working time."""

    match: Match
    times: Times
    jobs: list[int | None]
    """Today's job for each row of `times`."""
    makespan: float | None
    kept: list[int]
    delayed: list[int]


def changes_of(old: OldPlan, added: Sequence[int], result: Result) -> Changes:
    instance = result.instance
    ranks = {job: rank for rank, job in enumerate(old.match.order)}
    known = [job for job in result.sequence if job in ranks]
    moved = [known[at] for at in out_of_order([ranks[job] for job in known])]

    def names(jobs: Sequence[int]) -> tuple[str, ...]:
        return tuple(instance.job_names[job] for job in jobs)

    # Each order's name, and whether it was late; or None if it is new.
    late: list[tuple[str, bool | None]] = []
    on_time: list[tuple[str, bool | None]] = []
    if "due" in instance.features:
        timetable, was_late = Timetable.of(result), _late_orders(instance, old)
        for group, deliveries in (
            (late, timetable.late),
            (on_time, [one for one in timetable.deliveries if not one.tardiness]),
        ):
            group += [(one.name, was_late.get(instance.orders[one.jobs[0]])) for one in deliveries]
    makespan = old.makespan
    return Changes(
        added=names(added),
        gone=tuple(old.match.gone),
        moved=names(moved),
        kept=names(old.kept),
        delayed=names(old.delayed),
        became_late=tuple(name for name, was in late if was is False),
        added_late=tuple(name for name, was in late if was is None),
        no_longer_late=tuple(name for name, was in on_time if was),
        old_makespan=int(makespan) if makespan is not None and makespan % 1 == 0 else makespan,
        old_ends_at=old.times.ends_at if instance.calendar else None,
    )


def _late_orders(instance: Instance, old: OldPlan) -> dict[int, bool]:
    """For each old order: by its due date of then if the plan states that, or else today's."""
    due, stated, orders = instance.due, old.times.tardiness, dict[int, bool]()
    for at, job in enumerate(old.jobs):
        if job is not None:
            is_late = old.times.departure[at, -1] > due[job] if stated is None else stated[at] > 0
            orders[instance.orders[job]] = bool(is_late or orders.get(instance.orders[job]))
    return orders
