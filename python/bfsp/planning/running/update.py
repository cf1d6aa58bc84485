"""From what a plan has saved and what the planner says is new, to the plant as it stands."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError, under_keys
from bfsp.basics.text import listed, quoted
from bfsp.inputs.running.down import downtime
from bfsp.inputs.running.names import Names, place_text
from bfsp.inputs.running.pins import read_pins
from bfsp.inputs.running.planned import PlannedWork
from bfsp.inputs.running.progress import ProgressRow, read_progress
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

    def later(self, by: float) -> "Past":
        """As it is counted from a start that is so much earlier."""
        planned = [work.later(by) for work in self.planned]
        return replace(self, saved=self.saved.later(by), planned=planned)


@dataclass(frozen=True, kw_only=True)
class Update:
    """The news, once they are read."""

    now: float | None
    rows: Sequence[ProgressRow] | None
    """With None, the old plan is assumed to have been followed."""
    down: Sequence[Downtime]
    pins: Sequence[NamedPin]
    freeze: float | None = None


def read_news(instance: Instance, past: Past, news: News, doubts: list[Doubt]) -> Update:
    """A fault has the key of the news in which it lies."""
    axis, names = Axis(instance.calendar, instance.unit), Names(instance, past.earlier)
    down: Sequence[Downtime] = past.saved.down
    pins: Sequence[NamedPin] = past.saved.pins
    with under_keys("now"):
        now = None if news.now is None else one_time(news.now, axis, "now")
    with under_keys("progress"):
        rows: list[ProgressRow] | None = [] if is_none(news.progress) else None
        if rows is None and news.progress is not None:
            rows = read_progress(news.progress, instance, names, now, doubts)
    with under_keys("now"):
        made = None if is_none(news.progress) and now is not None else past.saved.now
        now = _settled_now(now, made, rows or (), axis, doubts)
    with under_keys("down"):
        if news.down is not None:
            down = downtime(news.down, down, names, axis, now, doubts)
    with under_keys("pins"):
        if news.pins is not None:
            pins = [] if is_none(news.pins) else read_pins(news.pins, instance, names, now, doubts)
    with under_keys("freeze"):
        freeze = None if news.freeze is None else one_length(news.freeze, instance.unit, "--freeze")
    return Update(now=now, rows=rows, down=down, pins=pins, freeze=freeze)


def _settled_now(
    now: float | None,
    made: float | None,
    rows: Sequence[ProgressRow],
    axis: Axis,
    doubts: list[Doubt],
) -> float | None:
    """`made` is when the old plan was."""
    if now is None:
        times = [time for row in rows for _, time in row.report.events]
        if (now := max(times if made is None else [*times, made], default=None)) is None:
            if rows:
                raise InputError("the progress has no time from which to plan: give --now")
            return None
        what = "when the old plan was made" if now == made else "the last time in the progress"
        doubts.append(Doubt("same_now", f"now is taken as {axis.text(now)}, {what}"))
    elif made is not None and now < made - 1e-9:
        raise InputError(
            f"the old plan was made at {axis.text(made)}, so now can't be earlier; start from the "
            "plan before it"
        )
    if now < 0:
        question = f"now is before the calendar's start, and so is taken as {axis.text(0)}"
        doubts.append(Doubt("early_now", question))
    return max(0.0, now)


def updated(
    instance: Instance, past: Past, update: Update, doubts: list[Doubt]
) -> tuple[Instance, Past]:
    """The plant as it stands, and its past on that plant's axis."""
    made, now = past.saved.now, update.now
    has_moved_on = now is not None and (made is None or now > made + 1e-9)
    assumes = update.rows is None and has_moved_on
    instance = as_plant(instance, past.saved.families | {work.family for work in past.planned})
    instance, past, update = _on_one_axis(instance, past, update, assumes, doubts)
    site, axis = site_of(instance), Axis(instance.calendar, instance.unit)
    down = [one for one in update.down if site.own_machine(one.place) is not None]
    if lost := [place_text(one.place) for one in update.down if one not in down]:
        doubts.append(Doubt("down", f"downtime is dropped, as its machine is gone: {listed(lost)}"))
    situation = Situation(now=update.now, down=(*down,), pins=(*update.pins,))
    if update.now is not None:
        plant = with_downtime(site, update.down)
        history = History(site, axis, past.saved, past.planned, plant, update.now, doubts)
        if assumes:
            history.assume()
        elif update.rows is not None:
            history.add(update.rows)
        situation = replace(
            situation,
            progress=history.progress(update.rows or ()),
            changeovers=(*history.changeovers(has_moved_on=has_moved_on),),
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


def _on_one_axis(
    instance: Instance, past: Past, update: Update, assumes: bool, doubts: list[Doubt]
) -> tuple[Instance, Past, Update]:
    """With a calendar that starts before all facts, and ticks in which they are whole."""
    reports = [one.without(one.inferred) for one in past.saved.progress]
    reports += [row.report for row in update.rows or ()]
    times = [(time, one.job) for one in reports if not one.is_gone for _, time in one.events]
    for work in (one for one in past.planned if assumes and not one.is_gone):
        times += [(time, work.job) for time in work.times if time <= (update.now or 0)]
    earliest, job = min(times, default=(0.0, ""))
    instance, by = with_room(instance, earliest, f"{quoted(job)} is said to have begun")
    news = Situation(now=update.now, down=(*update.down,), pins=(*update.pins,)).later(by)
    if by:
        begin = Axis(instance.calendar, instance.unit).text(0)
        question = f"began before the calendar's start, so time is counted from {begin}"
        doubts.append(Doubt("early_start", f"{quoted(job)} {question}"))
        rows = update.rows and [
            row._replace(report=with_moments(row.report, by.__add__)) for row in update.rows
        ]
        past = past.later(by)
        update = replace(update, now=news.now, rows=rows, down=news.down, pins=news.pins)
    lengths = [one.remaining for one in reports if one.remaining]
    whole = [*news.times(), *(time + by for time, _ in times), *lengths]
    return fine_enough(instance, whole), past, update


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
            machine[job, stage], times[:, job, stage] = work.machine, work.times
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
