"""What the keywords of `Instance` come to."""

from dataclasses import dataclass, field
from typing import Any

from bfsp.model.calendar import Calendar
from bfsp.model.changeovers import Floats
from bfsp.model.dated import Dates
from bfsp.model.line import Integers, Line
from bfsp.model.plant import Plant


@dataclass(frozen=True, kw_only=True)
class Built:
    line: Line
    """Of a plant, it has just the stages' times, the buffers and the jobs' own features."""
    scale: int
    weight_scale: int
    family_names: tuple[str, ...]
    calendar: Calendar | None
    dates: dict[str, Dates]
    notes: list[str]
    warnings: list[str]
    groups: Integers | None = None
    from_idle: dict[tuple[int, str], Floats] = field(default_factory=dict)
    in_decimals: "Built | None" = None
    """A line whose times are exact only in fractions has the fingerprint of this one."""
    plant: Plant | None = None
    plant_features: tuple[str, ...] = ()
    plant_times: Floats | None = None
    plant_keywords: dict[str, Any] | None = None
    """These two are plain data, from which the plant is built again."""
