"""An old plan as the past of a running plant, and that plant as the start of a new search."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.running.planned import stated_work, work_of
from bfsp.inputs.running.saved import saved_situation
from bfsp.inputs.running.tables import is_none
from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.times import StatedTimes
from bfsp.instance import Instance, checked_objective, plant_of, site_of, situation_of
from bfsp.model.axis import Axis
from bfsp.model.situation import BegunChangeover, NamedMachine, Situation
from bfsp.options.request import make_request
from bfsp.planning.evaluating import plan_of
from bfsp.planning.matching import Match
from bfsp.planning.news import News
from bfsp.planning.running.update import Past, Update, old_operations, read_news, updated


def past_of(
    instance: Instance,
    solution: Solution,
    times: StatedTimes | InputError | None,
    found: Match,
    objective: str | None,
    doubts: list[Doubt],
) -> Past:
    unit = solution.document.get("unit")
    if isinstance(times, InputError) and unit and instance.unit and unit != instance.unit:
        raise times
    saved = saved_situation(solution, instance, doubts)
    line_times = times if isinstance(times, StatedTimes) and saved is None else None
    planned = stated_work(solution, line_times, instance, doubts)
    if planned is None:
        sequence = found.sequence + found.added
        plan = plan_of(instance, sequence, checked_objective(instance, objective))
        planned = work_of(instance, plan, found.sequence)
        if solution.fingerprint != instance.fingerprint:
            question = "it states no times, so they were worked out again from today's orders"
            doubts.append(Doubt("no_times", question))
        earlier: dict[str, str | None] = dict.fromkeys(found.gone)
        return Past(planned=planned, earlier=earlier)
    saved = saved or Situation()
    own = [one.job for one in saved.progress if not one.is_gone]
    own += [name for pin in saved.pins for name in (pin.job, pin.before) if name]
    names = [*dict.fromkeys([*(work.job for work in planned), *own])]
    pairs = zip(names, found.jobs_named(names), strict=True)
    earlier = {name: None if job is None else instance.job_names[job] for name, job in pairs}
    planned = [
        work._replace(job=earlier[work.job] or work.job, is_gone=not earlier[work.job])
        for work in planned
    ]
    past = Past(saved=_renamed(instance, saved, earlier, found, doubts), planned=planned)
    gone: dict[str, str | None] = {one.job: None for one in past.saved.progress if one.is_gone}
    past = replace(past, earlier=gone | earlier)
    if line_times and line_times.now is not None:
        return _of_line_under_way(instance, past, line_times)
    return past


def _renamed(
    instance: Instance,
    saved: Situation,
    earlier: dict[str, str | None],
    found: Match,
    doubts: list[Doubt],
) -> Situation:
    added = [instance.job_names[job] for job in found.added]
    finder, progress, back = JobNames([*added, ""]), [], []
    for report in saved.progress:
        name = None if report.is_gone else earlier[report.job]
        if report.is_gone and (at := finder.find(report.job)) is not None:
            back.append(name := added[at])
        progress.append(report._replace(job=name or report.job, is_gone=name is None))
    if back:
        question = (
            f"back among the orders, with the progress that it had: {_names(back)}. If it is a new "
            "order, give it a name of its own"
        )
        doubts.append(Doubt("returned", question))
    begun = {report.job for report in saved.progress}
    if shrunk := [order_name(old[0]) for old in found.fewer if begun.intersection(old)]:
        question = "the lower quantity is taken to include the pieces that have begun, for "
        doubts.append(Doubt("lower_quantity", question + _names(shrunk)))
    pins = [
        pin._replace(job=job, before=pin.before and earlier[pin.before])
        for pin in saved.pins
        if (job := earlier[pin.job])
    ]
    pins = [pin for pin in pins if pin.before or pin.place.machine or pin.start is not None]
    return replace(saved, progress=(*progress,), pins=(*pins,), frozen=())


def _names(names: Iterable[str]) -> str:
    return listed([*map(quoted, dict.fromkeys(names))])


def _of_line_under_way(instance: Instance, past: Past, times: StatedTimes) -> Past:
    """A line's plan that was made with `now` alone has taken all before that as done."""
    axis = Axis(instance.calendar, instance.unit)
    assert times.now is not None
    # The job that entered nearest to then ties the plan's numbers to today's clock.
    starts = {work.job: work.start for work in past.planned if not work.machine}
    at = int(np.abs(times.start[:, 0] - times.now).argmin())
    entered = starts[past.earlier[times.names[at]] or times.names[at]]
    shift = axis.number(entered) - times.start.item(at, 0)
    now = axis.of_number(max(0, times.now + shift), is_end=True)
    set_ups = tuple(
        BegunChangeover(
            NamedMachine(name, name),
            family,
            axis.of_number(max(0, start + shift)) if end > start else now,
            float(end - start),
        )
        for name, (family, start, end) in zip(instance.machine_names, times.set_ups, strict=False)
        if family is not None
    )
    then, past = updated(instance, past, Update(now=now, rows=None, down=(), pins=()), [])
    saved = situation_of(then)
    assert saved is not None and saved.now is not None
    past = replace(past, saved=saved).later(now - saved.now)
    begun = {one.place: one for one in (*set_ups, *past.saved.changeovers)}
    return replace(past, saved=replace(past.saved, changeovers=(*begun.values(),)))


def as_it_stands(
    instance: Instance, past: Past, news: News, doubts: list[Doubt]
) -> tuple[Instance, Past]:
    """The plant with its facts, downtime, pins and freeze, and its past on that plant's axis."""
    update = read_news(instance, past, news, doubts)
    if is_none(news.progress):
        past = replace(past, saved=replace(past.saved, progress=(), changeovers=(), now=update.now))
    if (since := _broke_down_at(instance, past, update)) is not None:
        then = replace(update, now=since, pins=past.saved.pins, freeze=None)
        past = _held_up(instance, past, then, update)
    return updated(instance, past, update, doubts)


def _broke_down_at(instance: Instance, past: Past, update: Update) -> float | None:
    """When new downtime first kept the plant from following its old plan, if that is before now."""
    if update.rows is not None or update.now is None:
        return None
    plant, made = plant_of(instance), past.saved.now or 0.0
    lines = plant.line_names or ("",)
    begins = [
        max(made, down.begin)
        for down in {*update.down} - {*past.saved.down}
        for work in past.planned
        if (machine := plant.machines[work.machine]).name == down.place.machine
        and lines[machine.line] == down.place.line
        and np.fmin(work.start, work.changeover_start) < min(down.end, update.now)
        and not work.finish <= max(made, down.begin)
    ]
    return min((begin for begin in begins if begin < update.now), default=None)


def _held_up(instance: Instance, past: Past, then: Update, update: Update) -> Past:
    """The old plan as it went on from then, in its old turns."""
    from bfsp.engines.plant import repaired

    stood, moved = updated(instance, past, then, [])
    saved, site, plant = situation_of(stood), site_of(stood), plant_of(stood)
    assert saved and saved.now is not None and then.now is not None and update.now is not None
    by = saved.now - then.now
    old = [*dict.fromkeys(site.jobs[work.job] for work in moved.planned if not work.is_gone)]
    new = sorted({*range(stood.jobs)} - {*old})
    release = plant.release.copy()
    release[new] = np.maximum(release[new], site.ticks(update.now + by))
    request = make_request(
        stood,
        algorithm="auto",
        parameters={},
        objective="makespan",
        start=old + new,
        start_plan=old_operations(stood, moved.planned, old + new),
    )
    planned = work_of(stood, repaired(replace(plant, release=release), request), old)
    planned += [work for work in moved.planned if work.is_gone]
    return replace(past, saved=saved, planned=planned).later(-by)
