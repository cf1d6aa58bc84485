"""Between an instance's ticks and the user's units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bfsp.model.line import Integers
from bfsp.model.objectives import Objective

if TYPE_CHECKING:
    from bfsp.instance import Instance


def divided(ticks: Integers, scale: int) -> NDArray[Any]:
    return ticks if scale == 1 else ticks / scale


def in_units(instance: Instance, ticks: int) -> float:
    """A number of ticks in the user's units: an int if all the times are whole."""
    return ticks if instance.scale == 1 else ticks / instance.scale


def value_scale(instance: Instance, objective: Objective) -> int:
    """How many of the solvers' whole units make one of the objective's."""
    if objective == "late_orders":
        return instance._weight_scale
    return instance.scale * (1 if objective == "makespan" else instance._weight_scale)


def value_in_units(instance: Instance, objective: Objective, value: int) -> float:
    """An objective's value in the user's units: an int if the times and the weights are whole."""
    scale = value_scale(instance, objective)
    return value if scale == 1 else value / scale


def rounding_slack(instance: Instance) -> float:
    """Release 0.2.0 rounded thirds of an hour up, so the times that it saved may be so far off."""
    if instance._in_decimals is None:
        return 0
    rounded, exact = instance._in_decimals, instance._features
    pairs = [(rounded["ticks"], instance.ticks)]
    if "changeovers" in rounded["_features"]:
        pairs.append((rounded["_features"]["changeovers"], exact["changeovers"]))
    step = max(np.abs(old / rounded["scale"] - new / instance.scale).max() for old, new in pairs)
    # Release dates keep at least 3 decimals.
    steps = 2 * (instance.jobs + instance.machines) * float(step)
    steps += 0.001 if "release" in exact else 0
    # Dates went to the nearest second.
    return steps + (1 / instance.calendar.seconds_in(instance.unit) if instance.calendar else 0)
