"""Closed time and downtime in a picture of a plan.

A line stands still as a whole, so its closed time lies over all bars. In a plant, each machine's
own lies under them. Where work pauses, it also covers all of the bar but a thread.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bfsp.outputs.charts import palette
from bfsp.outputs.charts.bars import Bars, Floats, merged, span_bars
from bfsp.outputs.charts.clock_axis import ClockAxis
from bfsp.outputs.charts.folds import closed_key, closed_times, has_pauses
from bfsp.outputs.charts.legend import Keys
from bfsp.outputs.charts.rows import Band, row_count
from bfsp.outputs.timetable import Timetable

_THREAD = 0.14
_CLOSED: dict[str, Any] = {"facecolor": palette.CLOSED, "linewidth": 0}
_DOWN: dict[str, Any] = {
    "facecolor": palette.DOWN_FILL,
    "edgecolor": palette.DOWN_HATCH,
    "hatch": "xxxx",
    "linewidth": 0,
}
_UNDER, _OVER = 1.5, 2.05


class Closures:
    def __init__(self, timetable: Timetable, bands: list[Band], axis: ClockAxis | None) -> None:
        self._timetable, self._axis, scale = timetable, axis, timetable.instance.scale
        folds = axis.bands if axis else np.empty((0, 2))
        self._folds = span_bars(folds, 0, row_count(timetable, bands))
        self.obstacles: list[Floats] = [folds] * len(bands)
        """For each band, the spans that cut its bars."""
        closed, down, paused, spans = [], [], [], closed_times(timetable)
        for index, band in enumerate(bands):
            if band.kind != "machine" or not timetable.instance.is_plant:
                continue
            machine, lane = timetable.plant.machines[band.machine], band.rows / band.lanes
            own = spans[machine.open_time] / scale if machine.open_time else np.empty((0, 2))
            closed.append(span_bars(own, band.top, band.rows))
            self.obstacles[index] = own[:0] if machine.work == "unattended" else own
            for top in band.top + lane * np.arange(band.lanes):
                paused.append(span_bars(self.obstacles[index], top, lane))
                if machine.down is not None:
                    down.append(span_bars(machine.down / scale, top, lane))
        self._closed, self._paused = merged(closed), merged(paused)
        self._down = merged(down).within(0, timetable.end_on_axis / scale)

    def keys(self) -> Keys:
        timetable, keys = self._timetable, Keys()
        if label := closed_key(timetable, self._axis.folds if self._axis else None):
            keys.append((label, Patch(**_CLOSED)))
        if len(self._down.left):
            keys.append(("Down", Patch(**_DOWN)))
        if has_pauses(timetable):
            thread = Line2D([], [], color=palette.JOB_COLOURS[0], linewidth=2)
            keys.append(("Paused", thread))
        return keys

    def draw(self, ax: Axes, begin: float, end: float) -> None:
        level = _UNDER if self._timetable.instance.is_plant else _OVER + 0.1
        layers: list[tuple[Bars, str, float, dict[str, Any]]] = [
            (self._folds, "_closed", level, _CLOSED),
            (self._closed, "_closed", _UNDER, _CLOSED),
            (self._down, "_down", _UNDER, _DOWN),
            (_beside_thread(self._paused), "_paused", _OVER, _CLOSED),
            (_beside_thread(self._down), "_paused", _OVER, _DOWN),
        ]
        for bars, label, zorder, look in layers:
            if len((shown := bars.within(begin, end)).left):
                shown.draw(ax, label=label, zorder=zorder, snap=False, **look)


def _beside_thread(bars: Bars) -> Bars:
    share = (1 - _THREAD) / 2
    return merged([bars.narrowed(share, side * (1 - share) / 2) for side in (-1, 1)])
