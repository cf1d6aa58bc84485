"""A plant that is running, and a line that becomes one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bfsp.instance.remaking import keywords_of, rescaled
from bfsp.instance.state import state_of, with_state
from bfsp.instance.underway import changeovers_from
from bfsp.instance.views import built_again

if TYPE_CHECKING:
    from bfsp.instance import Instance
    from bfsp.model.situation import Situation

_FINER = (1, 2, 4, 10, 60, 100, 600, 1000, 3600)


def as_plant(instance: Instance, idle_families: Iterable[str] = ()) -> Instance:
    """The same orders for the plant's engine, with nothing begun.

    Machines may be left set up for `idle_families`. It keeps the fingerprint of the orders as read.
    """
    if instance.is_plant:
        return with_situation(instance, None)
    keywords, names = keywords_of(instance), instance.family_names
    idle = {*idle_families} - {names[family] for family in instance.families.tolist()}
    for k in {k for k, _ in instance._from_idle} if idle else ():
        tables = keywords.setdefault("changeovers", [None] * instance.machines)
        tables[k] = _by_name(tables[k] or 0, names)
        for family in idle:
            pairs = zip(names, changeovers_from(instance, k, family).tolist(), strict=True)
            tables[k][family] = {name: time for name, time in pairs if not np.isnan(time)}
    bare = with_state(instance, _plant_times=instance.times, _plant_keywords=keywords)
    state = state_of(built_again(bare, 1))
    return with_state(instance, **state, _underway=None, _fingerprint=instance.fingerprint)


def _by_name(table: Any, names: Sequence[str]) -> dict[str, Any]:
    """A machine's changeovers in the one form that can have a row for a family with no job."""
    if isinstance(table, list):
        rows = (dict(zip(names, row, strict=True)) for row in table)
        return dict(zip(names, rows, strict=True))
    return table if isinstance(table, dict) else {"default": table}


def fine_enough(instance: Instance, times: Iterable[float]) -> Instance:
    """With ticks in which these times are whole. Beyond the finest, they will be rounded."""
    ticks = np.array([*times]) * instance.scale
    # A saved clock time is right to a millionth of a second.
    slack = 1e-6 * instance.scale + 1e-14 * abs(ticks)
    is_whole = (abs(ticks * by - np.rint(ticks * by)) <= slack * by for by in _FINER)
    factors = (by for by, whole in zip(_FINER, is_whole, strict=True) if whole.all())
    return rescaled(instance, next(factors, _FINER[-1]))


def with_situation(instance: Instance, situation: Situation | None) -> Instance:
    """The same orders in a plant that stands so."""
    if situation is not None:
        instance = fine_enough(as_plant(instance, situation.families), situation.times())
    cache: dict[str, Any] = {"situation": situation}
    cache |= {key: instance._cache[key] for key in instance._cache.keys() & {"bare"}}
    return with_state(
        instance,
        _situation=situation and situation.as_plain_data(),
        _fingerprint=instance.fingerprint,
        _cache=cache,
    )
