"""What an old plan has set in motion by a given time, and so must stay as it is."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bfsp.basics.text import amount_text, counted, listed, quoted
from bfsp.inputs.solutions import anchoring, restoring
from bfsp.inputs.solutions.times import MATRICES, SetUp, Times
from bfsp.instance import Instance, machines_with_set_ups, underway_of
from bfsp.model.dates import clock_text
from bfsp.result import schedule_in_ticks

UNKNOWN_FAMILY = "(unknown)"


class Kept(NamedTuple):
    instance: Instance
    """The line, under way."""
    jobs: list[int]
    """Those that had entered, in order."""
    delayed: list[int]
    """Those among them whose times can't hold."""
    doubts: list[str]


def times_of(instance: Instance, sequence: list[int]) -> Times:
    """The times that the line gives an order of some of its jobs."""
    schedule = schedule_in_ticks(instance, sequence)
    return Times(
        names=[instance.job_names[job] for job in sequence],
        machines=list(instance.machine_names),
        families=[None] * len(sequence),
        **{name: getattr(schedule, name)[sequence] / instance.scale for name in MATRICES},
    )


def offset(instance: Instance, times: Times, now: float | None) -> tuple[float, list[str]]:
    """What turns the plan's working time into today's, going by the last job that has entered."""
    calendar = instance.calendar
    if calendar is None:
        return 0, []
    unit = calendar.seconds_in(instance.unit)
    units = anchoring.offsets(instance, times) / unit
    entered = units[times.start[:, 0] + units < (-math.inf if now is None else now)]
    doubts = []
    if len(set(entered.tolist())) > 1:
        doubts.append(
            "the shifts before now have changed, so the kept jobs keep their working time up to "
            "the last that has entered, but not all their clock times"
        )
    # To the second, as dates are.
    decimals = max(0, math.ceil(math.log10(unit)))
    return round(float(entered[-1] if len(entered) else units[0]), decimals), doubts


def with_room(
    instance: Instance, times: Times, jobs: list[int | None], now: float
) -> tuple[Instance, float, list[str]]:
    """Lets the calendar start early enough for the kept jobs. Gives by how much, too."""
    rows = [at for at, job in enumerate(jobs) if job is not None and times.start[at, 0] < now]
    earliest, calendar = times.changeover_start[rows].min(initial=0), instance.calendar
    if earliest >= 0 or calendar is None:
        return instance, 0, []
    unit = calendar.seconds_in(instance.unit)
    step = max(60, int(unit))
    seconds = math.ceil(-earliest * unit / step) * step
    instance = anchoring.counted_from_earlier(instance, seconds)
    assert instance.calendar is not None
    doubt = (
        f"{quoted(times.names[rows[0]])} was begun before the calendar's start, so working time "
        f"is counted from {clock_text(instance.calendar.start)}"
    )
    return instance, seconds / unit, [doubt]


def keep(instance: Instance, times: Times, jobs: list[int | None], now: float) -> Kept:
    """`jobs` has today's job for each row of `times`, or None."""
    entered = {
        at: job for at, job in enumerate(jobs) if job is not None and times.start[at, 0] < now
    }
    release = instance.release
    unreleased = {at for at, job in entered.items() if release[job] >= now and release[job] > 0}
    entered = {at: job for at, job in entered.items() if at not in unreleased}
    families = [
        family or (UNKNOWN_FAMILY if job is None else instance.family_names[instance.families[job]])
        for family, job in zip(times.families, jobs, strict=True)
    ]
    settled = replace(times, families=[*families])
    # A delay may put work that had begun after now, where it no longer counts as begun.
    while True:
        kept = {at: job for at, job in entered.items() if settled.start[at, 0] < now}
        set_ups = _set_ups(instance, settled, kept, unreleased | (entered.keys() - kept), now)
        underway = restoring.underway_at(instance, now, settled, kept, set_ups)
        before, settled = settled, _settled(underway, settled, kept)
        if all(np.array_equal(getattr(before, name), getattr(settled, name)) for name in MATRICES):
            break

    tick = 0.5 / underway.scale
    delays = np.maximum(settled.start - times.start, settled.departure - times.departure)
    delayed = [at for at in entered if delays[at].max() > tick]
    doubts = []
    if delayed:
        first, k = delayed[0], int((delays[delayed[0]] > tick).argmax())
        delay = amount_text(round(delays[first, k], 9), instance.unit)
        doubts.append(
            f"with today's times, {counted(len(delayed), 'job')} that had entered the line can't "
            f"keep to the plan: first {quoted(times.names[first])}, which is {delay} later on "
            f"{quoted(instance.machine_names[k])}"
        )
    if unreleased:
        names = listed([quoted(times.names[at]) for at in sorted(unreleased)])
        doubts.append(f"planned again, as not yet released, though due to have entered: {names}")
    is_on_line = (times.start[:, 0] < now) & (times.departure[:, -1] > now)
    if lost := [quoted(times.names[at]) for at in np.flatnonzero(is_on_line) if jobs[at] is None]:
        doubts.append(f"gone from the orders, and so taken off the line now: {listed(lost)}")
    for k in restoring.next_changeovers(instance, set_ups)[1]:
        family = set_ups[k].family or ""
        subject = "a job that is gone" if family == UNKNOWN_FAMILY else quoted(family)
        doubts.append(
            f"{quoted(instance.machine_names[k])} is set up for {subject}, from which the "
            "changeovers are not known, so the longest among today's families are allowed for"
        )
    return Kept(underway, list(entered.values()), [entered[at] for at in delayed], doubts)


def _settled(instance: Instance, times: Times, kept: dict[int, int]) -> Times:
    """With the times that the line's rules give the kept jobs."""
    underway = underway_of(instance)
    assert underway is not None
    if not kept:
        return times
    truth = times_of(instance, list(underway.jobs))
    matrices = {name: getattr(times, name).copy() for name in MATRICES}
    for name, matrix in matrices.items():
        matrix[list(kept)] = getattr(truth, name)
    return replace(times, **matrices)


def _set_ups(
    instance: Instance, times: Times, kept: dict[int, int], absent: set[int], now: float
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
            if begin < now and start >= since and times.finish[at, k] > start and at not in absent:
                if is_kept or start < now:
                    set_ups[k] = SetUp(family)
                elif begin >= vacated:
                    set_ups[k] = SetUp(family, begin, end)
            vacated = times.departure[at, k] if is_kept else vacated
    # Of a changeover from before the calendar's start, only the rest can be told.
    return [SetUp(family, max(0, begin), max(0, end)) for family, begin, end in set_ups]
