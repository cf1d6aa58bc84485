"""From what a plan has saved and what the planner says is new, to the plant as it stands."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.running.down import downtime
from bfsp.inputs.running.names import Names, place_text
from bfsp.inputs.running.pins import read_pins
from bfsp.inputs.running.planned import PlannedWork
from bfsp.inputs.running.progress import Row, read_progress
from bfsp.inputs.running.saved import with_room
from bfsp.inputs.running.tables import is_none
from bfsp.inputs.running.times import one_length, one_time
from bfsp.instance import (
    Instance,
    as_plant,
    fine_enough,
    plant_of,
    site_of,
    situation_of,
    with_situation,
)
from bfsp.model.axis import Axis
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, operations_from
from bfsp.model.situation import Downtime, FrozenTurn, NamedPin, Situation, with_moments
from bfsp.model.standing import is_possible, with_downtime
from bfsp.planning.news import News
from bfsp.planning.running.history import History


@dataclass(frozen=True, kw_only=True)
class Past:
    """What is known before the news. Its jobs go by today's names, unless they are gone."""

    saved: Situation = field(default_factory=Situation)
    planned: Sequence[PlannedWork] = ()
    earlier: Mapping[str, str | None] = field(default_factory=dict)
    """Each name that the old plan knows, with today's."""


@dataclass(frozen=True, kw_only=True)
class Update:
    """The news, once they are read."""

    now: float | None
    rows: Sequence[Row] | None
    """With None, the old plan is assumed to have been followed."""
    down: Sequence[Downtime]
    pins: Sequence[NamedPin]
    freeze: float | None = None


def read_news(instance: Instance, past: Past, news: News, doubts: list[Doubt]) -> Update:
    axis, names, saved = (
        Axis(instance.calendar, instance.unit),
        Names(instance, past.earlier),
        past.saved,
    )
    now = None if news.now is None else one_time(news.now, axis, "now")
    rows = None
    if news.progress is not None:
        rows = (
            []
            if is_none(news.progress)
            else read_progress(news.progress, instance, names, now, doubts)
        )
    if now is None:
        times = [time for row in rows or () for time in row.report[2:5] if time is not None]
        now = max(times if saved.now is None else [*times, saved.now], default=None)
        if rows and now is None:
            raise InputError("the progress has no time from which to plan: give --now")
        if now is not None:
            what = (
                "when the old plan was made"
                if now == saved.now
                else "the last time in the progress"
            )
            doubts.append(Doubt("same_now", f"now is taken as {axis.text(now)}, {what}"))
    elif saved.now is not None and now < saved.now - 1e-9 and not is_none(news.progress):
        raise InputError(
            f"the old plan was made at {axis.text(saved.now)}, so now can't be earlier; start from "
            "the plan before it"
        )
    if now is not None and now < 0:
        question = f"now is before the calendar's start, and so is taken as {axis.text(0)}"
        doubts.append(Doubt("early_now", question))
        now = 0.0
    down = saved.down if news.down is None else downtime(news.down, saved.down, names, axis, now)
    pins: Sequence[NamedPin] = saved.pins
    if news.pins is not None:
        pins = [] if is_none(news.pins) else read_pins(news.pins, instance, names, now, doubts)
    freeze = None if news.freeze is None else one_length(news.freeze, instance.unit, "--freeze")
    return Update(now=now, rows=rows, down=down, pins=pins, freeze=freeze)


def updated(
    instance: Instance, past: Past, update: Update, doubts: list[Doubt]
) -> tuple[Instance, Past]:
    """The plant as it stands, and its past on that plant's axis."""
    saved, rows, now = past.saved, update.rows, update.now
    has_moved_on = now is not None and (saved.now is None or now > saved.now + 1e-9)
    assumes = rows is None and has_moved_on
    instance = as_plant(instance, saved.families | {work.family for work in past.planned})
    reports = [one.without(one.inferred) for one in saved.progress] + [
        row.report for row in rows or ()
    ]
    times = [
        (time, one.job)
        for one in reports
        if not one.is_gone
        for time in one[2:5]
        if time is not None
    ]
    for work in past.planned if assumes and now is not None else ():
        own = (work.start, work.finish, work.departure)
        times += [(time, work.job) for time in own if time <= (now or 0) and not work.is_gone]
    earliest, job = min(times, default=(0.0, ""))
    instance, by = with_room(instance, earliest, f"{quoted(job)} is said to have begun")
    if by:
        begin = Axis(instance.calendar, instance.unit).text(0)
        question = (
            f"{quoted(job)} began before the calendar's start, so time is counted from {begin}"
        )
        doubts.append(Doubt("early_start", question))
        past = replace(
            past, saved=saved.later(by), planned=[work.later(by) for work in past.planned]
        )
        rows = rows and [row._replace(report=with_moments(row.report, by.__add__)) for row in rows]
    situation = Situation(now=now, down=(*update.down,), pins=(*update.pins,)).later(by)
    lengths = [one.remaining for one in reports if one.remaining]
    instance = fine_enough(
        instance, [*situation.times(), *(time + by for time, _ in times), *lengths]
    )
    if situation.now is not None:
        site, axis = site_of(instance), Axis(instance.calendar, instance.unit)
        plant = with_downtime(site, situation.down)
        history = History(site, axis, past.saved, past.planned, plant, situation.now, doubts)
        if assumes:
            history.assume()
        elif rows is not None:
            history.add(rows)
        changeovers = (*history.changeovers(has_moved_on=has_moved_on),)
        situation = replace(
            situation, progress=history.progress(rows or ()), changeovers=changeovers
        )
        doubts += history.remarks()
    instance = with_situation(instance, situation)
    situation = replace(situation, pins=(*_open_pins(instance, situation, doubts),))
    if update.freeze is not None:
        moved = {pin.job for pin in situation.pins if pin not in past.saved.pins}
        situation = replace(
            situation, frozen=(*_frozen(instance, past.planned, update.freeze, moved),)
        )
    if situation != situation_of(instance):
        instance = with_situation(instance, situation)
    return instance, past


def _open_pins(instance: Instance, situation: Situation, doubts: list[Doubt]) -> Iterator[NamedPin]:
    """A pin is spent once its operation has begun."""
    site, plant, dropped = site_of(instance), plant_of(instance), defaultdict(list)
    for named in situation.pins:
        pin, facts = site.pin(named), plant.facts
        text = f"{quoted(named.job)} on {place_text(named.place)}"
        if pin is None or not is_possible(plant, pin):
            dropped["it no longer fits the orders or the machines"].append(text)
        elif facts is None or facts.begun[pin.job] <= pin.stage:
            yield named
        else:
            cell, other = (pin.job, pin.stage), (pin.before, pin.stage)
            is_passed = pin.before != NONE and NONE < facts.start[other] < facts.start[cell]
            if (
                is_passed
                or pin.machine not in (NONE, facts.machine[cell])
                or pin.start not in (NONE, facts.start[cell])
            ):
                dropped["the work has begun otherwise"].append(text)
    for cause, texts in dropped.items():
        doubts.append(
            Doubt("pin", f"a pin is dropped, as {cause}: {listed([*dict.fromkeys(texts)])}")
        )


def _frozen(
    instance: Instance, planned: Sequence[PlannedWork], freeze: float, moved: set[str]
) -> Iterator[FrozenTurn]:
    """A new pin goes before the freeze."""
    site, plant, turns = site_of(instance), plant_of(instance), defaultdict(list)
    facts = plant.facts
    limit = int(plant.measured(facts.now if facts else 0)) + freeze * site.scale
    ranks = (
        {}
        if facts is None or plant.overtaking
        else {job: at for at, job in enumerate(facts.turn.tolist())}
    )
    starts = plant.measured([site.ticks(work.start) for work in planned]).tolist()
    for work, start in zip(planned, starts, strict=True):
        if work.is_gone or work.job in moved or start >= limit - 1e-6:
            continue
        job, machine = site.jobs[work.job], plant.machines[work.machine]
        if facts and facts.begun[job]:
            line = plant.line_of[facts.machine[job].max()]
            if facts.begun[job] > machine.stage or line != machine.line:
                continue
        if plant.ticks[job, work.machine] != NONE:
            turns[work.machine].append(
                (ranks.get(job, math.inf), work.start, work.departure, work.job)
            )
    for index, turn in sorted(turns.items()):
        turn.sort(key=lambda entry: entry[:3])
        yield FrozenTurn(site.places[index], tuple(entry[3] for entry in turn))


def old_operations(
    instance: Instance, planned: Sequence[PlannedWork], sequence: Sequence[int]
) -> Operations | None:
    """To start a search from. A job that is new, or no longer fits its machines, has none."""
    site, plant = site_of(instance), plant_of(instance)
    machine = np.full((plant.jobs, plant.stages), NONE)
    times: Any = np.zeros((3, plant.jobs, plant.stages))
    for work in (one for one in planned if not one.is_gone):
        if plant.ticks[job := site.jobs[work.job], work.machine] != NONE:
            stage = plant.machines[work.machine].stage
            machine[job, stage], times[:, job, stage] = work.machine, work[3:6]
    is_new = (plant.has_work & (machine == NONE)).any(axis=1)
    if is_new.all():
        return None
    machine[is_new] = NONE
    ticks = np.rint(np.fmax.accumulate(np.fmax(times, 0)) * site.scale).astype(np.int64)
    start, finish, departure = ticks
    bare = replace(plant, facts=None)
    old = operations_from(
        bare, machine=machine, start=start, finish=finish, departure=departure, sequence=sequence
    )
    return replace(old, sequence=old.sequence[np.argsort(is_new[old.sequence], kind="stable")])
