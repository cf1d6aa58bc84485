"""An old plan for a plant that is running, or for a line that becomes one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.solutions.times import stated_end
from bfsp.instance import plant_of
from bfsp.model.axis import Axis
from bfsp.model.line import NONE
from bfsp.model.operations import tardiness_of
from bfsp.planning.news import News
from bfsp.planning.old_plan import OldPlan, Promises, ReadPlan, stated_lateness
from bfsp.planning.running.past import as_it_stands, past_of
from bfsp.planning.running.update import old_operations


def running(old: OldPlan, reading: ReadPlan, news: News) -> OldPlan:
    solution, found, doubts = reading.solution, old.match, [*old.doubts]
    with blamed(reading.place):
        past = past_of(old.instance, solution, reading.times, found, old.objective, doubts)
    doubts = [replace(one, question=f"{reading.place}: {one.question}") for one in doubts]
    made = past.saved.now
    instance, past = as_it_stands(old.instance, past, news, doubts)
    plant, facts = plant_of(instance), plant_of(instance).facts
    operations = old_operations(instance, past.planned, found.sequence + found.added)
    kept = facts.entered if facts else []
    was_late, delayed = {}, []
    if operations is not None:
        is_placed = np.asarray((operations.machine != NONE).any(axis=1))
        is_late = tardiness_of(plant, operations.leaves) > 0
        was_late = {job: bool(is_late[job]) for job in found.sequence if is_placed[job]}
        if facts:
            is_behind = (facts.finish > operations.finish).sum(axis=1)
            is_done = (facts.begun == plant.stages) & (facts.finish.max(axis=1) <= facts.now)
            delayed = [
                job for job in kept if is_behind[job] and is_placed[job] and not is_done[job]
            ]
    axis, ends_at = Axis(instance.calendar, instance.unit), None
    end = max((time for work in past.planned for time in work.times if time >= 0), default=None)
    with suppress(InputError):
        ends_at = stated_end(solution) if instance.calendar else None
        was_late |= stated_lateness(solution, found)
    makespan = None if end is None else round(axis.number(end), 9)
    fixed = {*old.sequence[: old.fix_first]}
    has_moved_on = facts is not None and (made is None or facts.now > made * instance.scale + 0.5)
    return replace(
        old,
        instance=instance,
        sequence=facts.begun_first(old.sequence) if facts else old.sequence,
        fix_first=len(fixed.union(kept)) if fixed else 0,
        doubts=doubts,
        promises=Promises(was_late=was_late, makespan=makespan, ends_at=ends_at),
        operations=operations,
        kept=kept,
        delayed=delayed,
        is_assumed=news.progress is None and bool(has_moved_on),
    )
