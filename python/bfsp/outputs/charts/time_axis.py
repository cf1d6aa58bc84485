"""A chart's time axis for a line without a calendar, which counts from 0."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, MaxNLocator

from bfsp.basics.text import time_text
from bfsp.outputs.charts import palette

_MOST_TICKS = 16


def count_time(ax: Axes, unit: str) -> None:
    locator = _ClockLocator if unit == "s" else MaxNLocator
    fitting = ax.bbox.width / ax.figure.dpi * (1.0 if unit == "s" else 1.4)
    ticks = int(np.clip(fitting, 3, _MOST_TICKS))
    ax.xaxis.set_major_locator(locator(ticks, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(_TimeFormatter(unit))


class _TimeFormatter(Formatter):
    def __init__(self, unit: str) -> None:
        self._unit = unit

    def __call__(self, x: float, pos: int | None = None) -> str:
        return time_text(float(f"{abs(x):.14g}"), self._unit) if x >= 0 else ""


class _ClockLocator(MaxNLocator):
    """Ticks on whole minutes and hours."""

    def __init__(self, count: int, **options: Any) -> None:
        super().__init__(count, **options)
        self._count = count

    def tick_values(self, vmin: float, vmax: float) -> Any:
        least = (vmax - vmin) / self._count
        if least <= palette.CLOCK_STEPS[0]:
            return super().tick_values(vmin, vmax)
        day = palette.CLOCK_STEPS[-1]
        step = next((s for s in palette.CLOCK_STEPS if s >= least), math.ceil(least / day) * day)
        return np.arange(math.ceil(vmin / step), math.floor(vmax / step) + 1) * step
