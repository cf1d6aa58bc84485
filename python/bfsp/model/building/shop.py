"""The way in. A line that has no keyword of a plant loads none of the plant's code."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from bfsp.model.building.built import Built
from bfsp.model.building.lines import beyond_a_line, build_line
from bfsp.model.entries import Subjects
from bfsp.model.families import read_setups
from bfsp.model.plant import PLANT_KEYWORDS
from bfsp.model.shifts import read_calendar


def build(
    times: NDArray[Any],
    given: Mapping[str, Any],
    unit: str,
    job_names: Sequence[str],
    stage_names: Sequence[str],
    orders: tuple[int, ...],
    least_scale: int = 1,
    *,
    is_plant: bool = False,
) -> Built:
    """`given` has the keywords of `Instance` that are not None, but for `orders`.

    A plant's scale is a multiple of `least_scale`. With `is_plant`, a line becomes one too.
    """
    jobs, stages = Subjects("job", job_names), Subjects("machine", stage_names)
    calendar = read_calendar(given["calendar"]) if "calendar" in given else None
    if not (is_plant or given.keys() & {*PLANT_KEYWORDS}):
        setups = read_setups(given, jobs, stages)
        if not beyond_a_line(calendar, setups):
            return build_line(times, given, setups, calendar, unit, jobs, stages)
    from bfsp.model.building.keywords import build_any

    return build_any(times, given, calendar, unit, jobs, stage_names, orders, least_scale, is_plant)
