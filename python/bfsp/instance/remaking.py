"""An instance's keywords, and other instances that are made from it."""

from __future__ import annotations

import copy
import warnings
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from bfsp.basics.errors import InputWarning
from bfsp.instance.amounts import divided, in_units
from bfsp.instance.naming import size_of
from bfsp.instance.state import (
    state_of,
    underway_of,
    with_state,
)
from bfsp.instance.underway import (
    with_underway,
)
from bfsp.instance.views import (
    built_again,
    situation_of,
)
from bfsp.model.line import NONE
from bfsp.model.plant import DATE_KEYS
from bfsp.model.reading import Reading

if TYPE_CHECKING:
    from bfsp.instance import Instance


def keywords_of(instance: Instance) -> dict[str, Any]:
    """The line's features as plain data for JSON, from which `Instance` makes them again."""
    if instance._plant_keywords is not None:
        has_pieces = len({*instance.orders}) < instance.jobs
        orders = {"orders": list(instance.orders)} if has_pieces else {}
        return copy.deepcopy(instance._plant_keywords) | orders
    names, keywords = instance.family_names, dict[str, Any]()
    for feature in instance.features:
        values: Any = None if feature == "changeovers" else getattr(instance, feature)
        if feature in ("families", "set_up_for"):
            values = [None if family is None else names[family] for family in values]
        elif feature == "changeovers":
            from bfsp.model.changeovers import written

            tables = divided(instance._features[feature], instance.scale)
            values = [written(t, instance._groups, names) if t.any() else None for t in tables]
        elif feature == "due":
            dates = instance._features["due"].tolist()
            values = [None if due == NONE else in_units(instance, due) for due in dates]
        keywords[feature] = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if calendar := instance.calendar:
        from bfsp.model.dates import iso_text
        from bfsp.model.shifts import calendar_keys

        for key, days in instance._dates.items():
            pairs = zip(days, keywords.get(key, [0] * instance.jobs), strict=True)
            keywords[key] = [iso_text(day) if day else number for day, number in pairs]
        keywords["calendar"] = calendar_keys(calendar)
    return {"family_names": list(names), **keywords} if "families" in keywords else keywords


def reading_of(instance: Instance) -> Reading:
    """What `Instance` makes it from again."""
    names = instance.job_names, instance.machine_names
    features = keywords_of(instance)
    times = instance.times if instance._plant_times is None else instance._plant_times
    return Reading(times, *names, instance.unit, features=features, orders=instance.orders)


def changed(instance: Instance, **keywords: Any) -> Instance:
    """The same orders, with these keywords of `Instance` in place of its own."""
    reading = reading_of(instance)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        other = type(instance)(replace(reading, features={**reading.features, **keywords}))
    new = [doubt for doubt in other.warnings if doubt not in instance.warnings]
    for doubt in new:
        warnings.warn(InputWarning(doubt), stacklevel=2)
    kept = ("name", "layout", "objective", "_line_name", "_progress_keys", "_details")
    other = with_state(
        other,
        reading=instance.reading.replace(size_of(instance), size_of(other), 1),
        notes=(*instance.notes, *new),
        warnings=(*instance.warnings, *new),
        _cache=other._cache,
        **{name: getattr(instance, name) for name in kept},
    )
    if situation := situation_of(instance):
        from bfsp.instance.situated import with_situation

        return with_situation(other, situation)
    return other


def rescaled(instance: Instance, factor: int) -> Instance:
    """The same instance, with `factor` ticks for each that it has."""
    scale, underway = instance.scale * factor, underway_of(instance)
    if factor == 1:
        return instance
    if not instance.is_plant:
        return with_underway(instance, underway and underway.rescaled(factor), scale)
    state = state_of(built_again(instance, scale))
    return with_state(instance, **state, _fingerprint=instance.fingerprint)


def anonymous(instance: Instance) -> Instance:
    """The same numbers, without what tells where they come from."""
    blank: dict[str, Any] = {
        "name": "instance",
        "notes": (),
        "warnings": (),
        "layout": {},
        "_line_name": "",
        "_details": {},
    }
    blank |= {"reading": size_of(instance), "objective": None}
    # A plant's keywords, and families by default, go by the names of the jobs.
    if not instance.is_plant:
        blank["job_names"] = tuple(map(str, range(1, instance.jobs + 1)))
        if instance.family_names == instance.job_names:
            blank["family_names"] = blank["job_names"]
    return with_state(instance, **blank, _cache=instance._cache)


def started_earlier(instance: Instance, start: datetime, by: float) -> Instance:
    """The same orders, with working time counted from a `start` that is `by` earlier."""
    reading = reading_of(instance)
    features = dict(reading.features)
    features["calendar"] = {**features["calendar"], "start": start}
    for key in features.keys() & {*DATE_KEYS}:
        is_time = [
            isinstance(date, int | float) and (date > 0 or key != "release")
            for date in features[key]
        ]
        pairs = zip(features[key], is_time, strict=True)
        features[key] = [date + by if moves else date for date, moves in pairs]
    if instance.is_plant:
        features["calendar"]["start"] = start.isoformat(" ")
        features.pop("orders", None)
        moved = with_state(instance, _plant_keywords=features)
        return with_state(instance, **state_of(built_again(moved, instance.scale)))
    other = type(instance)(replace(reading, features=features))
    timing = ["ticks", "scale", "_features", "_calendar", "_fingerprint", "_underway"]
    timing += ("_in_decimals", "_groups")
    return with_state(instance, **{name: getattr(other, name) for name in timing})
