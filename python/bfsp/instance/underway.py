"""A line on which work has begun."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from bfsp.instance.state import (
    features_of,
    stored_line,
    with_state,
)
from bfsp.instance.views import (
    clock_of,
    plant_of,
)
from bfsp.model.underway import Underway

if TYPE_CHECKING:
    from bfsp.instance import Instance


def with_underway(instance: Instance, underway: Underway | None, scale: int) -> Instance:
    """The same orders on a line where work has begun. Its times may need a finer `scale`."""
    line = replace(stored_line(instance), underway=None).rescaled(scale // instance.scale)
    if underway and underway.next_changeovers is not None and line.changeovers is None:
        # Today's jobs need none between them, but the first may.
        shape = instance.machines, *[len(instance.family_names)] * 2
        line = replace(line, changeovers=np.zeros(shape, dtype=np.int64))
    replace(line, underway=underway).check_length()
    if clock := clock_of(instance):
        from bfsp.model.dated import check_reach

        clock = replace(clock, tick_seconds=clock.tick_seconds * instance.scale / scale)
        check_reach(clock, replace(line, underway=underway), instance._dates)
    return with_state(
        instance,
        ticks=line.ticks,
        scale=scale,
        _features=features_of(line),
        _underway=underway and dict(vars(underway)),
        # It stays that of the orders as they were read, whatever the scale.
        _fingerprint=instance.fingerprint,
    )


def machines_with_set_ups(instance: Instance) -> list[int]:
    """Those that have changeovers, even if none lies between today's families."""
    tables = instance._features.get("changeovers", ())
    return sorted(
        {k for k, table in enumerate(tables) if table.any()} | {k for k, _ in instance._from_idle}
    )


def changeovers_from(instance: Instance, machine: int, family: str) -> NDArray[np.float64]:
    """The times from a family, which may have no job today, to each. NaN where none is known."""
    from bfsp.model.changeovers import ANY_OTHER

    names, idle = instance.family_names, instance._from_idle
    if (machine, family) not in idle and family in names:
        ticks = plant_of(instance).changeovers(machine, names.index(family), range(len(names)))
        return ticks / instance.scale
    unknown = np.full(len(names), np.nan)
    times = idle.get((machine, family), idle.get((machine, ANY_OTHER), unknown))
    return np.where(np.isinf(times), np.nan, times)
