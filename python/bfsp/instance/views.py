"""An instance as the engines, the rules and the outputs see it."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.instance.state import (
    features_of,
    stored_line,
)
from bfsp.model.line import FEATURES, NONE, Line
from bfsp.model.objectives import Objective
from bfsp.model.plant import DateKey, Plant, plant_from_line

if TYPE_CHECKING:
    from bfsp.instance import Instance
    from bfsp.model.building.built import Built
    from bfsp.model.calendar import Clock, Count
    from bfsp.model.situation import Situation
    from bfsp.model.standing import Site


def check_is_line(instance: Instance, who: str, advice: str = "") -> None:
    if instance.is_plant:
        features = [name for name in instance._plant_features if name not in FEATURES]
        features = features or ["progress, downtime or pins"]
        raise InputError(f"{who} needs a line, but this is a plant ({', '.join(features)}){advice}")


def line_of(instance: Instance) -> Line:
    """A line as its engine sees it."""
    check_is_line(instance, "this")
    if "line" not in instance._cache:
        line, names = stored_line(instance), instance.family_names
        if instance._groups is not None:
            current = line.underway.set_up_for if line.underway else ()
            set_ups = [names.index(name) for name in current if name in names]
            line = line.with_rows(instance._groups, set_ups)
        instance._cache["line"] = line
    return cast(Line, instance._cache["line"])


def plant_of(instance: Instance) -> Plant:
    """Any instance as the rules and the outputs see it, a line too."""
    if "plant" not in instance._cache:
        if not instance.is_plant:
            line, names = stored_line(instance), instance.machine_names
            families = len(instance.family_names)
            plant = plant_from_line(line, instance._groups, names, instance.orders, families)
        elif situation := situation_of(instance):
            from bfsp.model.standing import standing

            plant = standing(site_of(instance), situation)
        else:
            plant = _bare_plant(instance)
        instance._cache["plant"] = plant
    return cast(Plant, instance._cache["plant"])


def _bare_plant(instance: Instance) -> Plant:
    if "bare" not in instance._cache:
        instance._cache["bare"] = built_again(instance, instance.scale).plant
    return cast(Plant, instance._cache["bare"])


def site_of(instance: Instance) -> Site:
    """A plant before anything has happened in it, with its names."""
    from bfsp.model.standing import Site

    names = instance.job_names, instance.machine_names, instance.family_names
    return Site(_bare_plant(instance), instance.scale, *names, instance._from_idle)


def situation_of(instance: Instance) -> Situation | None:
    """The progress, downtime and pins of a running plant."""
    if instance._situation is not None and "situation" not in instance._cache:
        from bfsp.model.situation import Situation

        instance._cache["situation"] = Situation.of_plain_data(instance._situation)
    return instance._cache.get("situation")


def progress_keys(instance: Instance) -> dict[str, Any]:
    """How the line file says that progress is written."""
    return instance._progress_keys


def built_again(instance: Instance, scale: int) -> Built:
    from bfsp.model.building.shop import build

    times, keywords = instance._plant_times, instance._plant_keywords
    assert times is not None and keywords is not None
    names = instance.job_names, instance.machine_names
    return build(times, keywords, instance.unit, *names, instance.orders, scale, is_plant=True)


def checked_objective(instance: Instance, name: object) -> Objective:
    """`name` if the instance can have it. For None, the instance's own, or else the makespan."""
    wanted = (instance.objective or "makespan") if name is None else name
    return stored_line(instance).checked_objective(wanted)


def count_of(instance: Instance) -> Count | None:
    """How its times are counted, if it has a calendar."""
    return (instance.calendar.count or "working") if instance.calendar else None


def clock_of(instance: Instance) -> Clock | None:
    """What turns its ticks into clock times, if it has a calendar."""
    if (calendar := instance.calendar) is None:
        return None
    from bfsp.model.calendar import Clock

    tick_seconds = calendar.seconds_in(instance.unit) / instance.scale
    return Clock(calendar.round_the_clock if instance.is_plant else calendar, tick_seconds)


def dates_of(instance: Instance, key: DateKey) -> list[date | None]:
    """For each job, its true date, even before the start or in closed time.

    It is a `date` if it was given without a time, and else a `datetime`; `moment_of` gives the
    moment of either. A plain number is put on the clock. A job that has neither, as every job
    without a calendar, has None.
    """
    dates, clock = instance._dates.get(key, (None,) * instance.jobs), clock_of(instance)
    if clock is None:
        return list(dates)
    ticks = getattr(plant_of(instance), key)
    convert = clock.starts if key == "release" else clock.ends
    has_one = (ticks > (0 if key == "release" else NONE)).tolist()
    moments = convert(np.maximum(ticks, 0)).tolist()
    return [
        own or (moment if has else None)
        for own, moment, has in zip(dates, moments, has_one, strict=True)
    ]


def details_of(instance: Instance) -> dict[str, tuple[str, ...]]:
    """The orders' other columns, such as the customer: by title, a text for each job."""
    return instance._details


def digest_of(instance: Instance) -> str:
    from bfsp.model.fingerprints import line_fingerprint, plant_fingerprint

    if instance.is_plant:
        return plant_fingerprint(plant_of(instance), instance.scale, instance._weight_scale)
    state = instance._in_decimals or vars(instance)
    line = Line(state["ticks"], **state["_features"])
    features = features_of(replace(line, buffers=instance._features.get("buffers")))
    return line_fingerprint(
        line.ticks, state["scale"], features, instance._weight_scale, instance._groups
    )
