"""What an old plan has set in motion by a given time, and so must stay as it is."""

import math
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.text import amount_text, counted, listed, quoted
from bfsp.inputs.solutions import restoring
from bfsp.inputs.solutions.table import TIMES, Floats
from bfsp.inputs.solutions.times import SetUp, StatedTimes
from bfsp.instance import Instance, line_of, machines_with_set_ups, underway_of, with_underway
from bfsp.model.line import Integers, Line
from bfsp.model.recurrence import Rules
from bfsp.model.underway import Underway

UNKNOWN_FAMILY = "(unknown)"
_NOT_KEPT = {
    "held_up": "planned again, as a delay kept them from entering",
    "unreleased": "planned again, as not yet released, though due to have entered",
    "taken_off": "gone from the orders, and so taken off the line now",
}


class Kept(NamedTuple):
    instance: Instance
    """The line, under way."""
    jobs: list[int]
    """Those that have entered, in turn."""
    delayed: list[int]
    """Those among them whose times can't hold."""
    doubts: list[Doubt]


def keep(
    instance: Instance, times: StatedTimes, work: Floats, jobs: list[int | None], now: float
) -> Kept:
    """`jobs` has today's job for each row of `times`, or None. What has begun takes its `work`.

    Delays run through the line as it was. Today's line holds from now on, and before that only
    if it would have given the same times.
    """
    due_in = {
        at: job for at, job in enumerate(jobs) if job is not None and times.start[at, 0] < now
    }
    release = instance.release
    unreleased = {at for at, job in due_in.items() if release[job] >= now and release[job] > 0}
    today = [instance.family_names[family] for family in instance.families.tolist()]
    families = [
        family or (UNKNOWN_FAMILY if job is None else today[job])
        for family, job in zip(times.families, jobs, strict=True)
    ]
    settled = replace(times, families=[*families])
    room: dict[str, Integers] = {}
    # A delay may put work that had begun after now, where it no longer counts as begun.
    while True:
        kept = {
            at: job
            for at, job in due_in.items()
            if settled.start[at, 0] < now and at not in unreleased
        }
        set_ups = _set_ups(instance, settled, kept, due_in.keys() - kept, now)
        begun = replace(settled, finish=settled.start + work)
        running = restoring.underway_at(instance, now, begun, kept, set_ups, has_finish=True)
        line = line_of(running)
        room = room or _room_in_the_past(line)
        past = _kept_times(replace(line, stations=room["stations"], buffers=room["buffers"]))
        before, settled = settled, _with_rows(settled, kept, past, running.scale)
        if all(np.array_equal(getattr(before, name), getattr(settled, name)) for name in TIMES):
            break
    underway, final = _on_todays_line(line, room, past)
    settled = _with_rows(settled, kept, final, running.scale)

    delays = np.maximum(settled.start - times.start, settled.departure - times.departure)
    delays[delays <= 0.5 / running.scale] = 0
    delayed = [at for at in kept if delays[at].any()]
    doubts = _delay_doubts(instance, times, delays, delayed)
    is_on_line = (times.start[:, 0] < now) & (times.departure[:, -1] > now)
    rows_by_kind = {
        "held_up": due_in.keys() - kept.keys() - unreleased,
        "unreleased": unreleased,
        "taken_off": {at for at, job in enumerate(jobs) if job is None and is_on_line[at]},
    }
    for kind, rows in rows_by_kind.items():
        if names := listed([quoted(times.names[at]) for at in sorted(rows)]):
            doubts.append(Doubt(kind, f"{_NOT_KEPT[kind]}: {names}"))
    doubts += _set_up_doubts(instance, set_ups)
    # The line has its changeovers by row, and the instance by family.
    by_family = cast(Underway, underway_of(running)).next_changeovers
    running = with_underway(running, replace(underway, next_changeovers=by_family), running.scale)
    return Kept(running, list(kept.values()), [kept[at] for at in delayed], doubts)


def _room_in_the_past(line: Line) -> dict[str, Integers]:
    """Today's stations and buffer places, or as many as the kept jobs have taken up at once."""
    underway, machines = _underway(line), line.ticks.shape[1]
    stations = np.ones(machines, np.int64) if line.stations is None else line.stations.copy()
    buffers = np.zeros(machines - 1, np.int64) if line.buffers is None else line.buffers.copy()
    arrived = np.arange(1, len(underway.jobs) + 1)

    def most_at_once(arrivals: Integers, exits: Integers, least: int) -> int:
        gone = np.minimum(np.searchsorted(exits, arrivals, "right"), arrived - least)
        return int((arrived - gone)[arrivals < underway.now].max(initial=0))

    for k, (start, departure) in enumerate(
        zip(underway.start.T, underway.departure.T, strict=True)
    ):
        stations[k] = max(stations[k], most_at_once(start, departure, 1))
        if k + 1 < machines:
            buffers[k] = max(buffers[k], most_at_once(departure, underway.start[:, k + 1], 0))
    return {"stations": stations, "buffers": buffers}


def _on_todays_line(
    line: Line, room: dict[str, Integers], past: dict[str, Integers]
) -> tuple[Underway, dict[str, Integers]]:
    """The kept jobs with no more facts than it takes to leave their `past` as it is."""
    underway, rules = _underway(line), Rules(line)
    now, ticks = underway.now, line.ticks[list(underway.jobs)]
    if not underway.rules_from and np.array_equal(past["finish"] - past["start"], ticks):
        underway = replace(underway, finish=None)
    if underway.rules_from or underway.finish is None:
        if [rules.stations, rules.buffers] == [places.tolist() for places in room.values()]:
            return underway, past
        strict = _kept_times(replace(line, underway=underway))
        if all((strict[name] == times)[times < now].all() for name, times in past.items()):
            return underway, strict
    # Jobs that wait in a buffer which is gone move on as soon as a station is free.
    start = underway.start.copy()
    is_stranded = (underway.departure[:, :-1] < now) & (start[:, 1:] > now)
    is_stranded &= np.equal(rules.buffers, 0) & np.greater(rules.stations[1:], 1)
    start[:, 1:][is_stranded] = now
    changeovers = {
        name: np.minimum(getattr(underway, name), start)
        for name in ("changeover_start", "changeover_finish")
    }
    finish = past["finish"]
    underway = replace(underway, start=start, finish=finish, rules_from=now, **changeovers)
    return underway, _kept_times(replace(line, underway=underway))


def _underway(line: Line) -> Underway:
    assert line.underway is not None
    return line.underway


def _kept_times(line: Line) -> dict[str, Integers]:
    """By position and machine, as the line's rules give them."""
    underway = _underway(line)
    if not (jobs := list(underway.jobs)):
        return dict.fromkeys(TIMES, underway.start)
    only_kept = replace(
        line,
        ticks=line.ticks[jobs],
        families=np.array(jobs) if line.families is None else line.families[jobs],
        release=None if line.release is None else line.release[jobs],
        underway=replace(underway, jobs=tuple(range(len(jobs)))),
    )
    operations = Rules(only_kept).operations(range(len(jobs)))
    return {name: getattr(operations, name) for name in TIMES}


def _with_rows(
    times: StatedTimes, kept: dict[int, int], ticks: dict[str, Integers], scale: int
) -> StatedTimes:
    matrices = {name: getattr(times, name).copy() for name in TIMES}
    for name, matrix in matrices.items():
        matrix[list(kept)] = ticks[name] / scale
    return replace(times, **matrices)


def _delay_doubts(
    instance: Instance, times: StatedTimes, delays: Floats, delayed: list[int]
) -> list[Doubt]:
    if not delayed:
        return []
    first, k = delayed[0], int((delays[delayed[0]] > 0).argmax())
    delay = amount_text(round(delays[first, k], 9), instance.unit)
    question = (
        f"with today's times, {counted(len(delayed), 'job')} that had entered the line can't "
        f"keep to the plan: first {quoted(times.names[first])}, which is {delay} later on "
        f"{quoted(instance.machine_names[k])}"
    )
    return [Doubt("delayed", question)]


def _set_up_doubts(instance: Instance, set_ups: list[SetUp]) -> list[Doubt]:
    doubts = []
    for k in restoring.next_changeovers(instance, set_ups)[1]:
        family = set_ups[k].family or ""
        subject = "a job that is gone" if family == UNKNOWN_FAMILY else quoted(family)
        question = (
            f"{quoted(instance.machine_names[k])} is set up for {subject}, from which the "
            "changeovers are not known, so the longest among today's families are allowed for"
        )
        doubts.append(Doubt("unknown_changeover", question))
    return doubts


def _set_ups(
    instance: Instance, times: StatedTimes, kept: dict[int, int], absent: set[int], now: float
) -> list[SetUp]:
    """Follows each machine through the plan up to `now`. The `absent` rows never took place."""
    names = instance.family_names
    set_ups = [SetUp(None if first is None else names[first]) for first in instance.set_up_for]
    since = -math.inf
    if times.now is not None:
        set_ups, since = list(times.set_ups), times.now
    for k in machines_with_set_ups(instance):
        vacated = -math.inf
        for at, family in enumerate(times.families):
            begin, end = times.changeover_start[at, k], times.changeover_finish[at, k]
            start, is_kept = times.start[at, k], at in kept
            if begin >= now and is_kept:
                break
            if is_kept and start < set_ups[k].start < times.finish[at, k]:
                set_ups[k] = SetUp(family)  # A delay has kept the changeover from beginning.
            if begin < now and start >= since and times.finish[at, k] > start and at not in absent:
                if is_kept or start < now:
                    set_ups[k] = SetUp(family)
                elif begin >= vacated:
                    set_ups[k] = SetUp(family, begin, end)
            vacated = times.departure[at, k] if is_kept else vacated
    # Of a changeover from before the calendar's start, only the rest can be told.
    return [SetUp(family, max(0, begin), max(0, end)) for family, begin, end in set_ups]
