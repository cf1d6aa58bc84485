"""The Gantt chart: a row for each station, a colour for each job, and blocked time hatched."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import Formatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from bfsp.basics.text import amount_text, counted, shortened, time_text
from bfsp.inputs.solutions.solution import OBJECTIVE_LABELS
from bfsp.model.objectives import Objective
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.labels import BarLabels, EntryLabels, Floats, ink_around
from bfsp.outputs.charts.rows import machine_bands
from bfsp.outputs.charts.style import chart_style, figure_bytes
from bfsp.outputs.charts.tags import job_tags
from bfsp.outputs.timetable import Timetable

_BAR_HEIGHT = 0.78
_LONGEST_NAME = 30
_JOBS_IN_A_STRIP = 100
_MOST_STRIP_INCHES = 34
_MOST_VECTOR_BARS = 30_000
_CHANGEOVER: dict[str, Any] = {"facecolor": palette.CHANGEOVER, "linewidth": 0}
_BLOCKED: dict[str, Any] = {
    "facecolor": palette.BLOCKED_FILL,
    "edgecolor": palette.BLOCKED_HATCH,
    "hatch": "//////",
    "linewidth": 0,
}


def gantt_bytes(timetable: Timetable, format: str) -> bytes:
    """The chart as it is saved: a long schedule is cut into strips, one below the other."""
    chart = _Chart(timetable)
    with chart_style(chart.texts):
        return figure_bytes(chart.figure(), format)


def draw_gantt(timetable: Timetable, ax: Axes | None) -> Axes:
    """The whole schedule on one axes, or on those of a new pyplot figure."""
    chart = _Chart(timetable)
    if ax is None:
        import matplotlib.pyplot as plt

        size = max(12, chart.title_inches), min(9, chart.strip_inches + 1)
        figure = plt.figure(figsize=size, layout="constrained")
    with chart_style(chart.texts, over_users_style=True):
        ax = ax or figure.add_subplot()
        points = chart.draw([ax])
    if ax.figure.get_layout_engine() is None:
        _lower_top(ax, points)
    return ax


def _lower_top(ax: Axes, points: float) -> None:
    """Makes room for the headings in a figure that has no layout engine to do it."""
    place = ax.get_position()
    share = min(0.5, points / 72 * ax.figure.dpi / ax.bbox.height)
    ax.set_position((place.x0, place.y0, place.width, place.height * (1 - share)))
    ax.set_in_layout(True)


class _Chart:
    def __init__(self, timetable: Timetable) -> None:
        instance = self.instance = timetable.instance
        self.start = timetable.start / instance.scale
        self.finish = timetable.finish / instance.scale
        self.departure = timetable.departure / instance.scale
        self.changeover_start = timetable.changeover_start / instance.scale
        self.changeover_finish = timetable.changeover_finish / instance.scale
        self.bands = machine_bands(instance)
        top, heights, lanes = np.array(self.bands).T
        self.row_count = int(heights.sum())
        self.lane_heights = heights / lanes
        # The middle of each operation's lane. A row's middle is a whole number.
        turns = np.arange(instance.jobs)[:, None] % lanes
        self.middles = top - 0.5 + (turns + 0.5) * self.lane_heights
        self.end = timetable.makespan or 1
        self.machines = [shortened(name, _LONGEST_NAME) for name in instance.machine_names]
        self.title = f"{shortened(instance.name, 40)}: {counted(instance.jobs, 'job')}"
        objectives: tuple[Objective, ...] = (timetable.objective, "makespan")
        for objective in dict.fromkeys(objectives):
            value = amount_text(timetable.value_of(objective), instance.unit)
            self.title += f", {OBJECTIVE_LABELS[objective].lower()} {value}"
        names = [shortened(name, _LONGEST_NAME) for name in timetable.names]
        self.headings, marks, self.has_short_names = job_tags(names)
        self.bar_labels = list(zip(names, marks, strict=True))

        row = min(0.5, max(0.17, 3.6 / self.row_count)) if instance.jobs <= 150 else 0.17
        rows = min(_MOST_STRIP_INCHES - 4, max(0.9, row * self.row_count))
        self.strip_inches = rows + 0.6 + 0.06 * max(map(len, self.headings))
        legend_inches = 4.8 if "changeovers" in instance.features else 3.4
        self.title_inches = 0.095 * len(self.title) + legend_inches
        self.texts = [self.title, *self.machines, *self.headings]

    def figure(self) -> Figure:
        jobs = self.instance.jobs
        most = int(_MOST_STRIP_INCHES / self.strip_inches)
        strips = max(1, min(math.ceil(jobs / _JOBS_IN_A_STRIP), most))
        # A line with many machines is long even with few jobs.
        columns = (jobs + self.instance.machines) / strips
        width = min(30, max(11, self.title_inches, 3 + 0.19 * columns, 6 + 0.23 * min(jobs, 30)))
        figure = Figure(figsize=(width, strips * self.strip_inches + 0.9))
        self.draw(list(figure.subplots(strips, squeeze=False).flat))
        # Laid out once here, so that saving needn't draw everything twice.
        ConstrainedLayoutEngine(w_pad=0.15, h_pad=0.1, hspace=0).execute(figure)
        return figure

    def draw(self, strips: list[Axes]) -> float:
        """Returns the height of the headings between the first strip and the title, in points."""
        edges = np.linspace(0, self.end, len(strips) + 1)
        heights = [self._draw_strip(ax, *edges[k : k + 2]) for k, ax in enumerate(strips)]
        first = strips[0]
        first.set_title(self.title, loc="left", size=12, pad=heights[0] + 7, **_plain_text(first))
        lift = ScaledTranslation(0, (heights[0] + 4) / 72, first.figure.dpi_scale_trans)
        handles = [
            Patch(facecolor=palette.JOB_COLOURS[0], label="Working"),
            Patch(**_BLOCKED, label="Blocked"),
        ]
        if "changeovers" in self.instance.features:
            handles.append(Patch(**_CHANGEOVER, label="Changeover"))
        first.legend(
            handles=handles,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            bbox_transform=first.transAxes + lift,
            ncols=len(handles),
            borderaxespad=0,
        )
        unit = "h:mm:ss" if self.instance.unit == "s" else self.instance.unit
        label = f"Time ({shortened(unit, _LONGEST_NAME)})" if unit else "Time"
        strips[-1].set_xlabel(
            label + ", continued from strip to strip" * (len(strips) > 1), **_plain_text(first)
        )
        return heights[0]

    def _draw_strip(self, ax: Axes, begin: float, end: float) -> float:
        """Returns the height of the headings above it, in points."""
        first = int(np.searchsorted(self.departure[:, -1], begin))
        jobs = slice(first, int(np.searchsorted(self.start[:, 0], end, side="right")))
        start, finish, departure = self.start[jobs], self.finish[jobs], self.departure[jobs]
        middles = self.middles[jobs]
        self._draw_frame(ax, begin, end)
        if "changeovers" in self.instance.features:
            self._draw_changeovers(ax, begin, end)
        if not len(start):
            return 0  # The line waits for a release date, or a changeover.

        inches = ax.bbox.width / ax.figure.dpi
        count = len(palette.JOB_COLOURS)
        for turn in range(min(count, len(start))):
            self._add_bars(
                ax,
                start[turn::count],
                finish[turn::count],
                middles[turn::count],
                label="_working",
                facecolor=palette.JOB_COLOURS[(first + turn) % count],
                edgecolor="white",
                linewidth=0.5 if inches / len(start) > 0.3 else 0,
            )
        self._add_bars(ax, finish, departure, middles, label="_blocked", **_BLOCKED)

        is_roomy = len(start) <= 30
        lanes = middles, self.lane_heights
        BarLabels(ax, start, finish, lanes, self.bar_labels[jobs], 8.5 if is_roomy else 6)
        level = self.has_short_names and sum(len(name) + 1 for name in self.headings) <= 150
        angle = 0 if level else 45 if is_roomy and self.instance.jobs <= 30 else 90
        entries = (start[:, 0] + finish[:, 0]) / 2
        return EntryLabels(ax, entries, self.headings[jobs], 8.5 if is_roomy else 7.5, angle).height

    def _draw_changeovers(self, ax: Axes, begin: float, end: float) -> None:
        """A changeover may come long before its job enters the line, and so in another strip."""
        left, right = self.changeover_start, self.changeover_finish
        jobs = ((left < end) & (right > begin)).any(axis=1)
        bars = left[jobs], right[jobs], self.middles[jobs]
        self._add_bars(ax, *bars, height=_BAR_HEIGHT / 2, label="_changeover", **_CHANGEOVER)

    def _draw_frame(self, ax: Axes, begin: float, end: float) -> None:
        count = self.row_count
        width, height = ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi
        stride = math.ceil(count * 0.11 / height)
        places = [band.top + (band.rows - 1) / 2 for band in self.bands]
        ax.set_yticks(places[::stride], self.machines[::stride], **_plain_text(ax))
        ax.set(xlim=(begin, end), ylim=(count - 0.5, -0.5), axisbelow=True)
        if "stations" in self.instance.features:
            borders = [band.top - 0.5 for band in self.bands[1:]]
            ax.hlines(borders, 0, self.end, color=palette.FAINT, linewidth=0.5)
        locator = _ClockLocator if self.instance.unit == "s" else MaxNLocator
        ticks = max(3, int(width * (1.0 if self.instance.unit == "s" else 1.4)))
        ax.xaxis.set_major_locator(locator(ticks, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(_TimeFormatter(self.instance.unit))
        ax.grid(axis="x", color=palette.GRID, linewidth=0.7)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(color=palette.FAINT, labelcolor=ink_around(ax))
        ax.spines[["top", "left", "right"]].set_visible(False)
        ax.spines["bottom"].set_color(palette.FAINT)

    def _add_bars(
        self,
        ax: Axes,
        left: Floats,
        right: Floats,
        middles: Floats,
        height: float = _BAR_HEIGHT,
        **look: Any,
    ) -> None:
        paths = [
            _bars(left[:, k], right[:, k], middles[:, k], height * lane)
            for k, lane in enumerate(self.lane_heights)
        ]
        rasterized = self.start.size > _MOST_VECTOR_BARS
        ax.add_collection(PathCollection(paths, rasterized=rasterized, **look), autolim=False)


def _plain_text(ax: Axes) -> dict[str, Any]:
    """The chart's style for texts that a user's axes made before that style applied."""
    family = matplotlib.rcParams["font.family"]
    return {"parse_math": False, "usetex": False, "family": family, "color": ink_around(ax)}


def _bars(left: Floats, right: Floats, middles: Floats, height: float) -> Path:
    """One path for many bars, which draws far faster than a patch for each."""
    left, right, middles = (one[right > left] for one in (left, right, middles))
    corners = np.empty((len(left), 4, 2))
    corners[..., 0] = np.column_stack([left, right, right, left])
    corners[..., 1] = middles[:, None] + height / 2 * np.array([-1, -1, 1, 1])
    return Path.make_compound_path_from_polys(corners)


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
