"""An old plan's operations on today's axis, whatever has become of its jobs or its calendar."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.inputs.solutions.places import places_of, unknown_machine
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import TIMES, Floats, Moments, StatedTable
from bfsp.inputs.solutions.times import StatedTimes, stated_tables
from bfsp.instance import Instance, plant_of
from bfsp.model.line import NONE
from bfsp.model.operations import Operations


class PlannedWork(NamedTuple):
    """Its times are those of a `Situation`, and NaN where the plan states none."""

    job: str
    family: str
    machine: int
    start: float
    finish: float
    departure: float
    changeover_start: float
    changeover_finish: float
    is_gone: bool = False

    @property
    def times(self) -> tuple[float, float, float]:
        return self.start, self.finish, self.departure

    def later(self, by: float) -> "PlannedWork":
        return self._replace(**{name: getattr(self, name) + by for name in TIMES})


def work_of(instance: Instance, operations: Operations, jobs: Sequence[int]) -> list[PlannedWork]:
    """Of these jobs, in a plan that was made today."""
    times = np.array([getattr(operations, name) for name in TIMES]) / instance.scale
    if instance.calendar and not instance.is_plant:
        pairs = zip(TIMES, times, strict=True)
        times = np.array([_counted(instance, numbers, name) for name, numbers in pairs])
    families = plant_of(instance).families
    return [
        PlannedWork(instance.job_names[job], instance.family_names[families[job]], machine, *own)
        for job in jobs
        for machine, own in zip(
            operations.machine[job].tolist(), times[:, job].T.tolist(), strict=True
        )
        if machine != NONE
    ]


def stated_work(
    solution: Solution, line_times: StatedTimes | None, instance: Instance, doubts: list[Doubt]
) -> list[PlannedWork] | None:
    """None if it states no times. Rows on machines that are no more are left out."""
    table = next((table for table in stated_tables(solution) if table.has_operations), None)
    if table is None:
        return None
    machines = places_of(table, instance)[1]
    for row in np.flatnonzero(machines == NONE)[:1]:
        fault = unknown_machine(table, row, instance)
        if (machines == NONE).all():
            raise InputError(fault)
        question = f"{fault}. Work that was planned there has not begun, unless progress lists it"
        doubts.append(Doubt("unknown_machine", question))
    families = dict(zip(table.texts("job"), table.texts("family"), strict=True))
    if line_times is not None:
        pairs = zip(line_times.names, line_times.families, strict=True)
        families |= {name: family for name, family in pairs if family}
    resumes = line_times.resumes if line_times else ()
    times = [_column(table, name, instance, resumes) for name in TIMES]
    for row in np.flatnonzero(np.isnan(times[0]))[:1]:
        raise InputError(table.fault("start", row, "but it needs a time"))
    if table.has("changeover") and not table.has("changeover_finish"):
        ends = table.numbers("changeover_start") + table.numbers("changeover")
        own = times[3] + table.numbers("changeover")
        times[4] = np.where(np.isclose(ends, table.numbers("start")), times[0], own)
    rows = zip(table.texts("job"), machines.tolist(), np.array(times).T.tolist(), strict=True)
    return [
        PlannedWork(job, families[job] or job, machine, *own)
        for job, machine, own in rows
        if machine != NONE
    ]


def _column(
    table: StatedTable, name: str, instance: Instance, resumes: Sequence[tuple[float, object]]
) -> Floats:
    """The clock decides, as the calendar may have changed. A number that agrees is more exact."""
    numbers = table.numbers(name)
    for row in np.flatnonzero(np.isinf(numbers))[:1]:
        raise InputError(table.fault(name, row, "not a time"))
    if (calendar := instance.calendar) is None:
        return numbers
    unit = calendar.seconds_in(instance.unit)
    if resumes:
        begins = np.array([time for time, _ in resumes])
        moments: Moments = np.array([moment for _, moment in resumes], "datetime64[s]")
        side = np.nan_to_num(numbers) + (1e-9 if name.endswith("start") else -1e-9)
        at = np.maximum(0, np.searchsorted(begins, side) - 1)
        return np.asarray(calendar.elapsed(moments[at]) / unit + numbers - begins[at])
    counted = _counted(instance, numbers, name)
    if not table.has(f"{name}_at"):
        return counted
    moments = table.moments(f"{name}_at")
    is_stated = ~np.isnat(moments)
    moments = np.where(is_stated, moments, np.datetime64(calendar.start, "s"))
    times = np.where(is_stated, calendar.elapsed(moments) / unit, counted)
    # A spreadsheet that saves a CSV file again may cut the seconds off.
    slack = 1 if (moments.astype(np.int64) % 60).any() else 59
    for exact in (numbers, counted):
        seconds = np.rint(np.nan_to_num(exact) * unit).astype(np.int64)
        error = (calendar.local(seconds) - moments).astype(np.int64)
        agrees = is_stated & ~np.isnan(exact) & (error >= -1) & (error <= slack)
        times = np.where(agrees, exact, times)
    return times


def _counted(instance: Instance, numbers: Floats, name: str) -> Floats:
    calendar = instance.calendar
    if calendar is None or calendar.count == "clock":
        return numbers
    unit, hours = calendar.seconds_in(instance.unit), calendar.working_time
    seconds, is_start = np.round(numbers * unit, 6), name.endswith("start")
    whole = np.nan_to_num(np.floor(seconds) if is_start else np.ceil(seconds)).astype(np.int64)
    return np.asarray(
        ((hours.resumes if is_start else hours.reaches)(whole) + seconds - whole) / unit
    )
