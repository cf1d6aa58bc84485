"""The Gantt chart: a row for each station and buffer, and a colour for each job or family."""

import math
from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from bfsp.basics.text import shortened
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.clock_axis import ClockAxis
from bfsp.outputs.charts.families import colouring
from bfsp.outputs.charts.labels import BarLabels, EntryLabels, Floats, ink_around
from bfsp.outputs.charts.legend import Keys, add_legend, family_keys, title_of
from bfsp.outputs.charts.rows import Band, bands_of, row_count
from bfsp.outputs.charts.style import chart_style, figure_bytes
from bfsp.outputs.charts.tags import tags_of
from bfsp.outputs.charts.time_axis import count_time
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import now_text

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
_CLOSED: dict[str, Any] = {"facecolor": palette.CLOSED, "linewidth": 0}
_NOW: dict[str, Any] = {"color": palette.NOW, "linewidth": 1.5}
_LATE: dict[str, Any] = {"marker": "^", "markersize": 5, "color": palette.LATE, "linestyle": ""}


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
        points = chart.draw([ax], [(0, chart.end)])
    if ax.figure.get_layout_engine() is None:
        _lower_top(ax, points)
    return ax


def _lower_top(ax: Axes, points: float) -> None:
    """Makes room for the headings in a figure that has no layout engine to do it."""
    place = ax.get_position()
    share = min(0.5, points / 72 * ax.figure.dpi / ax.bbox.height)
    ax.set_position((place.x0, place.y0, place.width, place.height * (1 - share)))
    ax.set_in_layout(True)


class _Lanes:
    """Of some bands: the middle of each job's lane in each, and how high its lanes are."""

    def __init__(self, bands: list[Band], jobs: int) -> None:
        self.machines = np.array([band.machine for band in bands], dtype=int)
        top, rows, lanes = np.array([(b.top, b.rows, b.lanes) for b in bands]).reshape(-1, 3).T
        self.heights = rows / lanes
        # On a plain line, a row's middle is a whole number.
        self.middles = top - 0.5 + (np.arange(jobs)[:, None] % lanes + 0.5) * self.heights


class _Chart:
    def __init__(self, timetable: Timetable) -> None:
        instance = self.instance = timetable.instance
        self.is_plain = timetable.is_plain
        self.start = timetable.start / instance.scale
        self.finish = timetable.finish / instance.scale
        self.departure = timetable.departure / instance.scale
        self.changeover_start = timetable.changeover_start / instance.scale
        self.changeover_finish = timetable.changeover_finish / instance.scale
        self.end = timetable.makespan or 1
        self.now = instance.now
        self.now_label = f"Now: {now_text(timetable)}"
        self.axis = None
        if timetable.clock:
            self.axis = ClockAxis(timetable.clock, timetable.makespan_ticks, instance.unit)
        self.closed = self.axis.closed if self.axis else (np.empty(0), np.empty(0))

        self.bands = bands_of(timetable)
        self.row_count = row_count(timetable, self.bands)
        self.stations = _Lanes([b for b in self.bands if not b.is_buffer], instance.jobs)
        self.buffers = _Lanes([b for b in self.bands if b.is_buffer], instance.jobs)
        self.colours = colouring(timetable)
        self.fills = np.array(self.colours.of_position)
        self.late_ends = self.departure[[one.position for one in timetable.late], -1]
        self.is_late = np.isin(timetable.sequence, [j for one in timetable.late for j in one.jobs])

        self.labels = [shortened(band.label, _LONGEST_NAME) for band in self.bands]
        self.title, self.family_keys = title_of(timetable), family_keys(self.colours)
        names, (self.headings, marks, self.has_short_names) = tags_of(timetable, _LONGEST_NAME)
        self.bar_labels = list(zip(names, marks, strict=True))

        row = min(0.5, max(0.17, 3.6 / self.row_count)) if instance.jobs <= 150 else 0.17
        rows = min(_MOST_STRIP_INCHES - 4, max(0.9, row * self.row_count))
        self.strip_inches = rows + 0.6 + 0.06 * max(map(len, self.headings)) + 0.2 * bool(self.axis)
        self.title_inches = 0.095 * len(self.title) + (3.4 if self.is_plain else 1.5)
        self.top_inches = 0.9 + 0.2 * (not self.is_plain) + 0.2 * -(-len(self.family_keys) // 8)
        self.texts = [self.title, *self.labels, *self.headings, *dict(self.family_keys)]

    def figure(self) -> Figure:
        jobs = self.instance.jobs
        most = int(_MOST_STRIP_INCHES / self.strip_inches)
        strips = max(1, min(math.ceil(jobs / _JOBS_IN_A_STRIP), most))
        if self.axis:
            cuts = self.axis.cuts(self.end, strips)
        else:
            cuts = list(pairwise(np.linspace(0, self.end, strips + 1).tolist()))
        strips = len(cuts)
        # A line with many machines is long even with few jobs.
        columns = (jobs + self.instance.machines) / strips
        width = min(30, max(11, self.title_inches, 3 + 0.19 * columns, 6 + 0.23 * min(jobs, 30)))
        figure = Figure(figsize=(width, strips * self.strip_inches + self.top_inches))
        axes = list(figure.subplots(strips, squeeze=False).flat)
        self.draw(axes, cuts)
        # Laid out once here, so that saving needn't draw everything twice.
        ConstrainedLayoutEngine(w_pad=0.15, h_pad=0.1, hspace=0).execute(figure)
        if self.axis:
            # The strips end at closed time, and so differ in length. All get one scale.
            lengths = np.diff(self.axis.place(np.array(cuts))).ravel()
            for ax, share in zip(axes, lengths / lengths.max(), strict=True):
                box = ax.get_position()
                ax.set_position((box.x0, box.y0, box.width * share, box.height))
        return figure

    def draw(self, strips: list[Axes], cuts: list[tuple[float, float]]) -> float:
        """Returns the height of all that stands between the first strip and the title."""
        heights = [self._draw_strip(ax, *cut) for ax, cut in zip(strips, cuts, strict=True)]
        first, points = strips[0], heights[0] + 4
        text = _plain_text(first)
        if self.is_plain:
            add_legend(first, self._keys(), points, side="right", **text)
        else:
            for keys in filter(None, (self._keys(), self.family_keys)):
                points += add_legend(first, keys, points, side="left", **text)
            points += 3
        first.set_title(self.title, loc="left", size=12, pad=points + 3, **text)
        if not self.axis:
            unit = "h:mm:ss" if self.instance.unit == "s" else self.instance.unit
            label = f"Time ({shortened(unit, _LONGEST_NAME)})" if unit else "Time"
            label += ", continued from strip to strip" * (len(strips) > 1)
            strips[-1].set_xlabel(label, **text)
        return points

    def _keys(self) -> Keys:
        keys: Keys = []
        if not self.family_keys:
            keys.append(("Working", Patch(facecolor=palette.JOB_COLOURS[0])))
        keys.append(("Blocked", Patch(**_BLOCKED)))
        if "changeovers" in self.instance.features:
            thin = Line2D([], [], color=palette.CHANGEOVER, linewidth=3, solid_capstyle="butt")
            keys.append(("Changeover", thin))
        if len(self.closed[0]):
            keys.append(("Closed (not to scale)", Patch(**_CLOSED)))
        if len(self.late_ends):
            keys.append(("Ships late", Line2D([], [], **_LATE)))
        if self.now is not None and self.now <= self.end:
            keys.append((self.now_label, Line2D([], [], **_NOW)))
        return keys

    def _draw_strip(self, ax: Axes, begin: float, end: float) -> float:
        """Returns the height of the headings above it, in points."""
        first = int(np.searchsorted(self.departure[:, -1], begin))
        jobs = slice(first, int(np.searchsorted(self.start[:, 0], end, side="right")))
        start, finish, departure = self.start[jobs], self.finish[jobs], self.departure[jobs]
        self._draw_frame(ax, begin, end)
        if "changeovers" in self.instance.features:
            self._draw_changeovers(ax, begin, end)
        self._draw_marks(ax, begin, end)
        if not len(start):
            return 0  # The line waits for a release date, or a changeover.

        self._draw_jobs(ax, np.arange(jobs.start, jobs.stop))
        self._add_bars(ax, finish, departure, self.stations, jobs, label="_blocked", **_BLOCKED)

        is_roomy, inks = len(start) <= 30, self.colours.inks
        BarLabels(
            ax,
            start,
            finish,
            (self.stations.middles[jobs], self.stations.heights),
            self.bar_labels[jobs],
            8.5 if is_roomy else 6,
            inks=[inks[fill] for fill in self.fills[jobs]],
            closed=self.closed,
        )
        level = self.has_short_names and sum(len(name) + 1 for name in self.headings) <= 150
        angle = 0 if level else 45 if is_roomy and self.instance.jobs <= 30 else 90
        entries, size = (start[:, 0] + finish[:, 0]) / 2, 8.5 if is_roomy else 7.5
        if len(start) > _JOBS_IN_A_STRIP and not self.is_plain:
            size = 6.5
        return EntryLabels(ax, entries, self.headings[jobs], size, angle, self.is_late[jobs]).height

    def _draw_jobs(self, ax: Axes, positions: NDArray[np.intp]) -> None:
        """Their work, and their waits in buffers."""
        room, edges = ax.bbox.width / ax.figure.dpi / len(positions), self.colours.edges
        has_edges = room > (0.08 if self.family_keys else 0.3)
        for fill in np.unique(self.fills[positions]).tolist():
            jobs = positions[self.fills[positions] == fill]
            look = {
                "facecolor": self.colours.fills[fill],
                "edgecolor": edges[fill],
                "linewidth": 0.5 * has_edges,
            }
            work = self.start[jobs], self.finish[jobs]
            self._add_bars(ax, *work, self.stations, jobs, label="_working", **look)
            if len(after := self.buffers.machines):
                waits = self.departure[jobs][:, after], self.start[jobs][:, after + 1]
                self._add_bars(ax, *waits, self.buffers, jobs, 0.6, label="_waiting", **look)

    def _draw_changeovers(self, ax: Axes, begin: float, end: float) -> None:
        """A changeover may come long before its job enters the line, and so in another strip."""
        left, right = self.changeover_start, self.changeover_finish
        jobs = ((left < end) & (right > begin)).any(axis=1)
        bars = left[jobs], right[jobs], self.stations, jobs, _BAR_HEIGHT / 3
        self._add_bars(ax, *bars, label="_changeover", **_CHANGEOVER)

    def _draw_marks(self, ax: Axes, begin: float, end: float) -> None:
        """Closed time lies over the bars, and so cuts those that span it."""
        left, right = self.closed
        if (shown := (right > begin) & (left < end)).any():
            middles = np.full(shown.sum(), (self.row_count - 1) / 2)
            path = _bars(left[shown], right[shown], middles, self.row_count)
            bands = PathCollection([path], label="_closed", zorder=2.2, snap=False, **_CLOSED)
            ax.add_collection(bands, autolim=False)
        if len(ends := self.late_ends[(begin <= self.late_ends) & (self.late_ends <= end)]):
            y = np.full(len(ends), (self.bands[-1].top + self.bands[-1].rows + self.row_count) / 2)
            ax.add_line(Line2D(ends, y - 0.5, label="_late", zorder=2.5, clip_on=False, **_LATE))
        if self.now is not None and begin <= self.now <= end:
            halo = [withStroke(linewidth=3, foreground="white")]
            ax.axvline(self.now, label="_now", zorder=2.6, clip_on=False, path_effects=halo, **_NOW)

    def _draw_frame(self, ax: Axes, begin: float, end: float) -> None:
        count = self.row_count
        height = ax.bbox.height / ax.figure.dpi
        stride = math.ceil(count * 0.11 / height)
        named = [
            (band, label)
            for band, label in zip(self.bands, self.labels, strict=True)
            if not band.is_buffer or height / count * (band.rows + 1) > 0.27
        ][::stride]
        places = [band.top + (band.rows - 1) / 2 for band, _ in named]
        ax.set_yticks(places, [label for _, label in named], **_plain_text(ax))
        if self.axis:
            self.axis.apply(ax)
        else:
            count_time(ax, self.instance.unit)
        ax.set(xlim=(begin, end), ylim=(count - 0.5, -0.5), axisbelow=True)
        if {"stations", "buffers"} & {*self.instance.features}:
            borders = [band.top - 0.5 for band in self.bands[1:]]
            ax.hlines(borders, 0, self.end, color=palette.RULE, linewidth=0.4)
        ax.grid(axis="x", color=palette.GRID, linewidth=0.7)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(color=palette.FAINT, labelcolor=ink_around(ax))
        for (band, _), label in zip(named, ax.get_yticklabels(), strict=True):
            if band.is_buffer:
                label.set(color=palette.QUIET, size=7)
        ax.spines[["top", "left", "right"]].set_visible(False)
        ax.spines["bottom"].set_color(palette.FAINT)

    def _add_bars(
        self,
        ax: Axes,
        left: Floats,
        right: Floats,
        lanes: _Lanes,
        jobs: Any,
        height: float = _BAR_HEIGHT,
        **look: Any,
    ) -> None:
        middles = lanes.middles[jobs]
        paths = [
            _bars(left[:, k], right[:, k], middles[:, k], height * lane)
            for k, lane in enumerate(lanes.heights)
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
