"""Which moment of the plant's axis a stated number or clock time means."""

from typing import NamedTuple

import numpy as np

from bfsp.inputs.solutions.table import TIMES, FaultyPlanError, Floats, Moments, StatedTable
from bfsp.instance import Instance, clock_of, plant_of, rounding_slack
from bfsp.model import limits
from bfsp.model.calendar import Clock
from bfsp.model.line import NONE, Integers

FINEST = 3_600_000
_FACTORS = (1, 10, 60, 100, 1000, 3600, 10**4, 10**5, FINEST)
_LAST_START = np.datetime64("9000-01-01", "s")
_MOST_SET_BACK = 3 * 3600


class Either(NamedTuple):
    """What the cells of a time can mean, or NONE. They differ at a break or in a doubled hour."""

    early: Integers
    late: Integers


def finer_by(table: StatedTable, instance: Instance) -> int:
    """Into how many each of the instance's ticks must be cut, for the stated times to be whole."""
    ticks = np.concatenate([_exact_ticks(table, name, instance) for name in TIMES])
    ticks = ticks[np.isfinite(ticks)]
    slack = rounding_slack(instance) * instance.scale + 1e-9 + 1e-14 * ticks
    is_whole = (abs(ticks * by - np.rint(ticks * by)) <= slack * by for by in _FACTORS)
    return next((by for by, whole in zip(_FACTORS, is_whole, strict=True) if whole.all()), FINEST)


def _exact_ticks(table: StatedTable, heading: str, instance: Instance) -> Floats:
    ticks, clock = table.numbers(heading) * instance.scale, clock_of(instance)
    if clock and clock.tick_seconds > 1 and table.has(f"{heading}_at") and np.isnan(ticks).any():
        moments = table.moments(f"{heading}_at")
        is_used = np.isnan(ticks) & ~np.isnat(moments)
        ticks[is_used] = clock.calendar.working_seconds(moments[is_used]) / clock.tick_seconds
    return ticks


def stated_moments(table: StatedTable, heading: str, instance: Instance) -> Either:
    """The number decides. Its clock twin tells the moment within a break, or stands in for it."""
    plant, clock = plant_of(instance), clock_of(instance)
    exact = table.numbers(heading) * instance.scale
    if instance.unit != "s" and (row := table.first_with_colon(heading)) is not None:
        cause = "but it must be a plain number"
        raise FaultyPlanError(
            table.fault(heading, row, f"{cause}, or a date with its time" if clock else cause)
        )
    most = min(limits.MAX_TOTAL_TICKS, limits.MAX_WEIGHTED_TICKS // max(1, plant.weights.sum()))
    if clock:
        most = min(most, plant.measured(clock.ticks(_LAST_START)).item())
    for row in np.flatnonzero(exact > most)[:1]:
        cause = "not a time" if np.isinf(exact[row]) else "which is beyond the limit"
        raise FaultyPlanError(table.fault(heading, row, cause))
    has_number = ~np.isnan(exact)
    early = late = np.rint(np.nan_to_num(exact)).astype(np.int64)
    if plant.measure is not None:
        early, late = plant.measure.reaches(early), plant.measure.resumes(late)
    early, late = np.where(has_number, (early, late), NONE)
    if plant.facts and table.has(f"{heading}_at"):
        # Work may really have begun before the first shift.
        early = np.where(has_number & (exact == 0), 0, early)
    rows = np.flatnonzero(~has_number | (early != late))
    if clock and len(rows) and table.has(f"{heading}_at"):
        moments = table.moments(f"{heading}_at")[rows]
        rows, moments = rows[~np.isnat(moments)], moments[~np.isnat(moments)]
        first, second = _ticks_of(clock, np.minimum(moments, _LAST_START))
        low, high = early[rows], np.where(has_number[rows], late[rows], second)
        early[rows] = np.where((low <= first) & (first <= high), first, np.clip(second, low, high))
        late[rows] = np.where((low <= second) & (second <= high), second, early[rows])
    return Either(early, late)


def _ticks_of(clock: Clock, moments: Moments) -> tuple[Integers, Integers]:
    """The first and the second time at which the clock shows each."""
    calendar = clock.calendar
    again = calendar.elapsed(moments + _MOST_SET_BACK) - _MOST_SET_BACK
    again = np.where(calendar.local(again) == moments, again, calendar.elapsed(moments))
    second = np.rint(calendar.working_time.worked(again) / clock.tick_seconds).astype(np.int64)
    return clock.ticks(moments), second
