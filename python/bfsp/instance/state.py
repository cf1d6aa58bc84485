"""What an instance stores, and copies of it with a part changed."""

from __future__ import annotations

import copy
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from bfsp.model.line import FEATURES, Integers, Line
from bfsp.model.underway import Underway

if TYPE_CHECKING:
    from bfsp.instance import Instance
    from bfsp.model.building.built import Built
    from bfsp.model.calendar import Calendar


def with_state(instance: Instance, **state: Any) -> Instance:
    other = copy.copy(instance)
    other.__setstate__(instance.__getstate__() | state)
    return other


def with_defaults(state: dict[str, Any]) -> dict[str, Any]:
    """With what a plain line, or the pickle of an earlier release, lacks."""
    plain = {"family_names": state["job_names"], "_features": {}, "_weight_scale": 1}
    plain |= {"warnings": (), "layout": {}, "objective": None, "_calendar": None, "_dates": {}}
    plain |= {"_from_idle": {}, "_underway": None, "_fingerprint": None, "_line_name": ""}
    plain |= {"_groups": None, "_in_decimals": None, "_details": {}, "_cache": {}}
    plain |= {"_plant_features": (), "_plant_times": None, "_plant_keywords": None}
    plain |= {"_situation": None, "_progress_keys": {}}
    plain["orders"] = tuple(range(len(state["job_names"])))
    return plain | state


def features_of(line: Line) -> dict[str, Integers]:
    return {name: values for name in FEATURES if (values := getattr(line, name)) is not None}


def state_of(built: Built) -> dict[str, Any]:
    rounded = built.in_decimals
    return {
        "ticks": built.line.ticks,
        "scale": built.scale,
        "family_names": built.family_names,
        "_features": features_of(built.line),
        "_weight_scale": built.weight_scale,
        "_calendar": built.calendar and built.calendar.as_plain_data(),
        "_dates": built.dates,
        "_from_idle": built.from_idle,
        "_groups": built.groups,
        "_in_decimals": rounded and state_of(rounded),
        "_plant_features": built.plant_features,
        "_plant_times": built.plant_times,
        "_plant_keywords": built.plant_keywords,
        "_cache": {"bare": built.plant} if built.plant else {},
    }


def stored_line(instance: Instance) -> Line:
    return Line(instance.ticks, **instance._features, underway=underway_of(instance))


def underway_of(instance: Instance) -> Underway | None:
    return None if instance._underway is None else Underway(**instance._underway)


@lru_cache(maxsize=16)
def calendar_from(*fields: Any) -> Calendar:
    from bfsp.model.calendar import Calendar

    return Calendar(*fields)
