"""Holding the times that a plan states against the true ones."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import amount_text, counted, quoted, time_text
from bfsp.inputs.solutions.places import jobs_of, places_of, unknown_machine
from bfsp.inputs.solutions.table import TIMES, Moments, StatedTable, iso_moments
from bfsp.instance import Instance, in_units, plant_of
from bfsp.model.calendar import Clock
from bfsp.model.dates import clock_text, moment_of, time_of_day, written
from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations
from bfsp.outputs.timetable import Timetable
from bfsp.rules.work import open_between

# A spreadsheet keeps 15 digits of a number, and a duration to the millisecond.
_PRECISION = 1e-14
_MILLISECOND = 0.001


class _Difference(NamedTuple):
    row: int
    heading: str
    truth: Callable[[int], str]


def is_close(stated: float, truth: float, slack: float = 0) -> bool:
    """Whole numbers must be equal. Others may differ by their rounding."""
    if isinstance(stated, int) and isinstance(truth, int) and not slack:
        return stated == truth
    return truth * (1 - _PRECISION) - slack <= stated <= truth * (1 + _PRECISION) + slack


def wrong_times(timetable: Timetable, tables: Sequence[StatedTable], slack: float) -> str | None:
    """Says which of the stated times are not the timetable's, if any. `slack` is in the unit."""
    instance, first, count = timetable.instance, None, 0
    source = "the plan" if instance.is_plant else "the line"
    for table in tables:
        jobs = jobs_of(table, instance)
        if NONE in jobs:
            table, jobs = table.only(np.flatnonzero(jobs != NONE)), jobs[jobs != NONE]
        stages = None
        if len(table) and (table.has("machine") or table.has_operations):
            stages, machines = places_of(table, instance)
            for row in np.flatnonzero(machines == NONE)[:1]:
                return unknown_machine(table, row, instance)
        found = list(_differences(timetable, table, jobs, stages, slack))
        if found and first is None:
            row, heading, truth = min(found, key=lambda difference: difference.row)
            first = table.fault(heading, row, f"but {source} gives {truth(row)}")
        count += len(found)
    return f"{first}; {counted(count, 'time')} differ in all" if count > 1 else first


def _differences(
    timetable: Timetable, table: StatedTable, jobs: Integers, stages: Integers | None, slack: float
) -> Iterator[_Difference]:
    operations, instance = timetable.operations, timetable.instance
    place: tuple[Integers, ...]
    if stages is None:
        numbers, place = timetable.job_times(), (operations.position[jobs],)
        ends = {"enters": operations.enters, "leaves": operations.leaves}
        ends |= {"starts": operations.enters, "ends": operations.leaves}
        moments = {name: ticks[jobs] for name, ticks in ends.items()}
    else:
        numbers = timetable.operation_times() | {"changeover_finish": timetable.changeover_finish}
        place = (operations.position[jobs], stages)
        moments = {name: getattr(operations, name)[jobs, stages] for name in TIMES}
    for heading, ticks in timetable.shown(numbers).items():
        if table.has(heading):
            yield from _wrong_numbers(instance, table, heading, ticks[place], slack)
    if clock := timetable.clock:
        seconds = slack * instance.scale * clock.tick_seconds
        for name, ticks in moments.items():
            if table.has(f"{name}_at"):
                yield from _wrong_moments(clock, table, f"{name}_at", ticks, seconds)


def _wrong_numbers(
    instance: Instance, table: StatedTable, heading: str, ticks: Integers, slack: float
) -> Iterator[_Difference]:
    def words(row: int) -> str:
        time = in_units(instance, ticks.item(row))
        return "none" if ticks[row] == NONE else time_text(time, instance.unit)

    stated, truth = table.numbers(heading), ticks / instance.scale
    error = np.where(ticks == NONE, stated + np.inf, abs(stated - truth))
    most = slack + (0 if instance.scale == 1 else _PRECISION * truth)
    for row in np.flatnonzero(error > most).tolist():
        if ":" not in table.text(heading, row) or error[row] > slack + _MILLISECOND * 0.51:
            yield _Difference(row, heading, words)


def _wrong_moments(
    clock: Clock, table: StatedTable, heading: str, ticks: Integers, slack: float
) -> Iterator[_Difference]:
    """At a break, either of its sides is right. `slack` is in seconds."""
    sides = clock.starts(ticks), clock.ends(ticks)
    shown = sides[0] if "start" in heading or "enters" in heading else sides[1]

    def is_wrong(stated: Moments) -> NDArray[np.bool_]:
        is_given = ~np.isnat(stated)
        stated = np.where(is_given, stated, shown)
        seconds = stated[is_given].astype(np.int64)
        # A spreadsheet that saves a CSV file again may cut the seconds off.
        most = slack + (1 if (seconds % 60).any() else 59)
        error = np.minimum(*(abs((stated - side).astype(np.int64)) for side in sides))
        if slack:
            error = abs(clock.calendar.working_seconds(stated) - clock.seconds(ticks))
        return np.asarray(error > most)

    wrong = min(map(is_wrong, _readings(table.texts(heading), sides)), key=np.count_nonzero)
    for row in np.flatnonzero(wrong).tolist():
        yield _Difference(row, heading, lambda row: clock_text(shown[row].item()))


def _readings(texts: Sequence[str], sides: tuple[Moments, Moments]) -> Iterator[Moments]:
    """With the day first, and with the month first. What is no date contradicts no number."""
    if (moments := iso_moments(texts)) is not None:
        yield moments
        return
    readings = np.full((2, len(texts)), "NaT", "datetime64[s]")
    for row, text in enumerate(texts):
        days = [side[row].astype("datetime64[D]") for side in sides]
        if (seconds := time_of_day(text)) is not None:
            either = [day + np.timedelta64(seconds, "s") for day in days]
            readings[:, row] = either[1] if either[1] == sides[1][row] else either[0]
        for way, given in enumerate(_dates(text)):
            if given not in [day.item() for day in days]:
                readings[way, row] = moment_of(given, end=False)
    yield from readings


def _dates(text: str) -> list[date]:
    try:
        day_first, month_first, *_ = written(text)
    except InputError:
        return []
    return [day for day in (day_first or month_first, month_first or day_first) if day]


def unread_moment(tables: Sequence[StatedTable]) -> str | None:
    """Names a clock time that can't be read, and so can't be held against its number."""
    for table in tables:
        for heading in (f"{name}_at" for name in (*TIMES, "enters", "leaves")):
            if table.has(heading) and iso_moments(texts := table.texts(heading)) is None:
                for row, text in enumerate(texts):
                    if text and not _dates(text) and time_of_day(text) is None:
                        return table.fault(heading, row, "which is no date and so is not checked")
    return None


def wrong_changeover(instance: Instance, earliest: Operations, stated: Operations) -> str | None:
    """A stated changeover lies between the job before and its own, and is long enough."""
    plant = plant_of(instance)
    for index, machine in enumerate(plant.machines):
        cells = earliest.jobs_on(index, machine.stage), machine.stage
        first, begin = earliest.changeover_start[cells], stated.changeover_start[cells]
        end = stated.changeover_finish[cells]
        needed = open_between(machine, first, earliest.changeover_finish[cells])
        given = open_between(machine, begin, end)
        is_misplaced = (open_between(machine, first, begin) < 0) | (end > stated.start[cells])
        for at in np.flatnonzero(np.where(needed, is_misplaced | (given < needed), given != 0))[:1]:
            job, length = quoted(instance.job_names[cells[0][at]]), needed.item(at)
            truth = "none is needed"
            if length:
                amount = amount_text(in_units(instance, length), instance.unit)
                truth = f"it takes {amount}, between the job before and this one's start"
            return f"for {job} on {quoted(machine.name)}, the file's changeover can't be: {truth}"
    return None


def sequence_of_times(instance: Instance, tables: Sequence[StatedTable]) -> list[int]:
    """The sequence for which a line's times were worked out, wherever their rows stand now."""
    totals: dict[int, float] = {}
    for table in tables:
        # On a line, each of these only grows along the sequence.
        times = [table.numbers(name) for name in ("start", "departure", "enters", "leaves")]
        sums = np.nan_to_num(times, posinf=0).sum(axis=0).tolist()
        for job, total in zip(jobs_of(table, instance).tolist(), sums, strict=True):
            totals[job] = totals.get(job, 0) + total
    totals.pop(NONE, None)
    return sorted(totals, key=totals.__getitem__)
