"""From the times of a saved plan to the line as it stands at one moment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, printable, quoted, spreadsheet_text
from bfsp.inputs.solutions import anchoring
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.table import TIMES, Floats
from bfsp.inputs.solutions.times import SetUp, StatedTimes
from bfsp.instance import (
    Instance,
    changeovers_from,
    machines_with_set_ups,
    plant_of,
    rounding_slack,
    underway_of,
    with_underway,
)
from bfsp.model import limits
from bfsp.model.line import Integers
from bfsp.model.underway import Underway
from bfsp.result import replay

# Times are rounded to nine decimals as they are read and moved.
_NOISE = 2e-9


def as_planned(instance: Instance, times: StatedTimes) -> Instance:
    """The line as it stood when the plan was made, by the plan's own account.

    From `rules_from` on, the kept jobs' times are only the earliest that they may have, so false
    ones still show.
    """
    if times.now is None:
        return instance
    check_machines(instance, times)
    if (earlier := -int(anchoring.offsets(instance, times)[0])) > 0:
        instance = anchoring.counted_from_earlier(instance, earlier)
    now, names, times = times.now, JobNames(instance.job_names), on_ticks(instance, times)
    rows = {job: at for at, name in enumerate(times.names) if (job := names.find(name)) is not None}
    kept = {at: job for job, at in rows.items() if times.start[at, 0] < now}
    planned = underway_at(
        instance, now, times, kept, times.set_ups, has_finish=times.rules_from > 0
    )
    underway = underway_of(planned)
    assert underway is not None
    if len(rows) == instance.jobs and (underway.ready > underway.now).any():
        # In a plan of 0.2.0, jobs with a time of 0 pass a machine during its pending changeover.
        released = with_underway(planned, replace(underway, holds_pending=False), planned.scale)
        for candidate in (planned, released):
            starts = replay(candidate, rows).start[list(rows)] / candidate.scale
            if np.allclose(starts, times.start[list(rows.values())], rtol=1e-14, atol=_NOISE):
                return candidate
    return planned


def on_ticks(instance: Instance, times: StatedTimes) -> StatedTimes:
    """Restores times such as a third of an hour, which no file can state exactly."""
    scale, slack = instance.scale, rounding_slack(instance) + _NOISE

    def exact(stated: Floats) -> Floats:
        nearest = np.rint(stated * scale) / scale
        return np.where(np.abs(nearest - stated) <= slack, nearest, stated)

    matrices: dict[str, Any] = {name: exact(getattr(times, name)) for name in TIMES}
    set_ups = tuple(SetUp(one.family, *exact(np.array(one[1:]))) for one in times.set_ups)
    return replace(times, set_ups=set_ups, **matrices)


def check_machines(instance: Instance, times: StatedTimes) -> None:
    """Machines may have been renamed, but not added, removed or put in another order."""
    today = {
        spell(name).strip().casefold(): k
        for spell in (spreadsheet_text, printable, str)
        for k, name in enumerate(instance.machine_names)
    }
    places = [today.get(name.strip().casefold(), k) for k, name in enumerate(times.machines)]
    is_same = times.machines == list(instance.machine_names)
    if not is_same and places != list(range(instance.machines)):
        old, new = (listed([*map(quoted, n)]) for n in (times.machines, instance.machine_names))
        raise InputError(f"its times are for the machines {old}, but the line has {new}")


def underway_at(
    instance: Instance,
    now: float,
    times: StatedTimes,
    kept: dict[int, int],
    set_ups: Sequence[SetUp],
    *,
    has_finish: bool = False,
) -> Instance:
    """`kept` gives the job for each row of `times` that keeps its times.

    With `has_finish`, work that has begun takes as long as `times` say, and not today's time.
    """
    names = [name for name in TIMES if has_finish or name != "finish"]
    matrices = {name: getattr(times, name)[list(kept)] for name in names}
    pending = np.array([set_up[1:] for set_up in set_ups], dtype=np.float64)
    following, _ = next_changeovers(instance, set_ups)
    numbers = [np.array([now, times.rules_from]), pending, *matrices.values()]
    numbers += [] if following is None else [following]
    scale = _scale(np.concatenate([part.ravel() for part in numbers]), instance.scale)

    def ticks(values: Floats) -> Integers:
        return np.asarray(np.rint(np.multiply(values, scale)), dtype=np.int64)

    underway = Underway(
        now=round(now * scale),
        jobs=tuple(kept.values()),
        set_up_for=tuple(set_up.family for set_up in set_ups),
        next_changeovers=None if following is None else ticks(following),
        pending=ticks(pending),
        rules_from=round(times.rules_from * scale),
        holds_pending=True,
        **{name: ticks(values) for name, values in matrices.items()},
    )
    return with_underway(instance, underway, scale)


def next_changeovers(
    instance: Instance, set_ups: Sequence[SetUp]
) -> tuple[Floats | None, list[int]]:
    """Each machine's times to each family, and the machines for which some are not known.

    There the longest changeover to the family stands in, which leaves the machine time enough.
    """
    machines, names = machines_with_set_ups(instance), instance.family_names
    if not machines:
        return None, []
    rows = np.zeros((instance.machines, len(names)))
    for k in machines:
        family, start, finish = set_ups[k]
        if family is not None:
            rows[k] = changeovers_from(instance, k, family)
        if finish > start and family in names:
            rows[k, names.index(family)] = 0
    unknown = [k for k in machines if np.isnan(rows[k, instance.families]).any()]
    plant = plant_of(instance)
    for k in machines:
        longest = np.zeros(len(names))
        if tables := plant.machines[k].changeovers:
            longest = np.maximum(tables.between.max(axis=0), tables.within)[plant.groups]
        rows[k] = np.where(np.isnan(rows[k]), longest / instance.scale, rows[k])
    return rows, unknown


def _scale(numbers: Floats, least: int) -> int:
    """The least power of ten that makes them all whole, as far as the limits allow."""
    largest = float(numbers.max())
    if largest * least > limits.MAX_TOTAL_TICKS:
        raise InputError(f"the time {largest:.4g} is beyond the limit; use a larger unit")
    scale = least
    while (
        math.log10(scale) < limits.EXACT_DECIMALS and largest * scale * 100 < limits.MAX_TOTAL_TICKS
    ):
        stretched = numbers * scale
        if np.allclose(stretched, np.rint(stretched), rtol=1e-14, atol=1e-10 * scale):
            break
        scale *= 10
    return scale
