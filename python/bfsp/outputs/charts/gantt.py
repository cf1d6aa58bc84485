"""The Gantt chart: a row for each machine and buffer, and a colour for each job or family."""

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
from matplotlib.patheffects import withStroke

from bfsp.basics.text import shortened
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.bars import Bars, job_bars
from bfsp.outputs.charts.clock_axis import ClockAxis
from bfsp.outputs.charts.closures import Closures
from bfsp.outputs.charts.families import colouring
from bfsp.outputs.charts.folds import folds_of
from bfsp.outputs.charts.labels import BarLabels, EntryLabels, ink_around
from bfsp.outputs.charts.legend import Keys, add_legend, breach_label, family_keys, title_of
from bfsp.outputs.charts.rows import bands_of, row_count
from bfsp.outputs.charts.style import chart_style, figure_bytes
from bfsp.outputs.charts.tags import tags_of
from bfsp.outputs.charts.time_axis import count_time
from bfsp.outputs.timetable import TIMES, Timetable
from bfsp.outputs.wording import now_text

_BAR_HEIGHT = 0.78
_LONGEST_NAME = 30
_JOBS_IN_A_STRIP = 100
_MOST_STRIP_INCHES = 34
_MOST_VECTOR_BARS = 30_000
# Letters and pixels are what takes time to draw. A saved chart of more jobs is an overview: it has
# no names in its bars, only so many letters above them, and a lesser height.
_MOST_NAMED_JOBS, _OVERVIEW_LETTERS, _OVERVIEW_INCHES = 500, 3_000, 24
_CHANGEOVER: dict[str, Any] = {"facecolor": palette.CHANGEOVER, "linewidth": 0}
_BLOCKED: dict[str, Any] = {
    "facecolor": palette.BLOCKED_FILL,
    "edgecolor": palette.BLOCKED_HATCH,
    "hatch": "//////",
    "linewidth": 0,
}
_NOW: dict[str, Any] = {"color": palette.NOW, "linewidth": 1.5}
_LATE: dict[str, Any] = {"marker": "^", "markersize": 5, "color": palette.LATE, "linestyle": ""}
_BREACH: dict[str, Any] = _LATE | {"marker": "X", "markersize": 10, "markeredgecolor": "white"}
_PIN: dict[str, Any] = _BREACH | {"marker": "D", "markersize": 6, "color": palette.NOW}


def gantt_bytes(timetable: Timetable, format: str) -> bytes:
    """The chart as it is saved: a long plan is cut into strips, one below the other."""
    chart = _Chart(timetable)
    with chart_style(chart.texts):
        return figure_bytes(chart.figure(), format)


def draw_gantt(timetable: Timetable, ax: Axes | None) -> Axes:
    """The whole plan on one axes, or on those of a new pyplot figure."""
    chart = _Chart(timetable, is_saved=False)
    if ax is None:
        import matplotlib.pyplot as plt

        size = max(12, chart.title_inches), min(9, chart.strip_inches + 1)
        figure = plt.figure(figsize=size, layout="constrained")
    with chart_style(chart.texts, over_users_style=True):
        ax = ax or figure.add_subplot()
        points = chart.draw([ax], [(chart.begin, chart.end)])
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
    """Its times are on the plant's axis, in the user's units."""

    def __init__(self, timetable: Timetable, *, is_saved: bool = True) -> None:
        instance = self.instance = timetable.instance
        self.timetable, self.is_plain, scale = timetable, timetable.is_plain, instance.scale
        bands = self.bands = bands_of(timetable)
        self.row_count = row_count(timetable, bands)
        self.axis = None
        if clock := timetable.clock:
            self.axis = ClockAxis(folds_of(timetable, clock), clock.tick_seconds * scale)
        self.begin = self.axis.begin if self.axis else 0
        self.end = timetable.end_on_axis / scale or 1
        self.closures = Closures(timetable, bands, self.axis)

        start, finish, departure, *changeover, next_start = (
            timetable.on_axis(name) / scale for name in (*TIMES, "next_start")
        )
        self.enters, self.leaves = start[:, 0], departure[:, -1]
        self.entries = self.enters if instance.is_plant else (self.enters + finish[:, 0]) / 2
        self.work = job_bars(bands, "machine", start, finish).narrowed(_BAR_HEIGHT)
        self.blocked = job_bars(bands, "machine", finish, departure).narrowed(_BAR_HEIGHT)
        self.changeovers = job_bars(bands, "machine", *changeover).narrowed(_BAR_HEIGHT / 3)
        self.waits = job_bars(bands, "buffer", departure, next_start).narrowed(0.6)
        self.is_raster = start.size > _MOST_VECTOR_BARS

        self.colours = colouring(timetable)
        self.fills = np.array(self.colours.of_position)
        inks = self.colours.inks
        self.inks = [inks[fill] for fill in self.colours.of_position]
        self.late_ends = self.leaves[[one.position for one in timetable.late]]
        red = [job for one in timetable.late for job in one.jobs]
        self.is_late = np.isin(timetable.sequence, red + [b.jobs[0] for b in timetable.breaches])
        middles = {band.machine: band.top + (band.rows - 1) / 2 for band in bands}
        self.breaches = [(one.time / scale, middles[one.machine]) for one in timetable.breaches]
        self.now = None if timetable.now_ticks is None else timetable.now_ticks / scale
        plan, pinned = timetable.operations, [pin[:2] for pin in timetable.plant.pins]
        self.pins = [(plan.start[one] / scale, middles[plan.machine[one]]) for one in pinned]

        self.labels = [shortened(band.label, _LONGEST_NAME) for band in bands]
        self.title, self.family_keys = title_of(timetable), family_keys(self.colours)
        self.breach_keys: Keys = []
        if self.breaches:
            self.breach_keys.append((breach_label(timetable), Line2D([], [], **_BREACH)))
        names, (self.headings, marks, self.has_short_names) = tags_of(timetable, _LONGEST_NAME)
        self.bar_labels = list(zip(names, marks, strict=True))
        self.is_overview = is_saved and instance.jobs > _MOST_NAMED_JOBS
        keys = dict(self.family_keys + self.breach_keys)
        self.texts = [self.title, *self.labels, *self.headings, *keys]

        row = min(0.5, max(0.17, 3.6 / self.row_count)) if instance.jobs <= 150 else 0.17
        if instance.is_plant and instance.jobs <= 150:
            row = max(row, 0.3)
        rows = min(_MOST_STRIP_INCHES - 4, max(0.9, row * self.row_count))
        self.strip_inches = rows + (0.8 if self.axis else 0.6) + 0.06 * max(map(len, self.headings))
        self.title_inches = 0.095 * len(self.title) + (3.4 if self.is_plain else 1.5)
        key_rows = math.ceil(len(self.family_keys) / 8) + len(self.breach_keys)
        self.top_inches = (0.9 if self.is_plain else 1.1) + 0.2 * key_rows

    def figure(self) -> Figure:
        jobs = self.instance.jobs
        most = int(
            (_OVERVIEW_INCHES if self.is_overview else _MOST_STRIP_INCHES) / self.strip_inches
        )
        # A plant's bars need room for their names.
        crowding = 1.5 if self.instance.is_plant else 1
        strips = max(1, min(math.ceil(crowding * jobs / _JOBS_IN_A_STRIP), most))
        if self.axis:
            cuts = self.axis.cuts(self.end, strips)
        else:
            cuts = list(pairwise(np.linspace(0, self.end, strips + 1).tolist()))
        strips = len(cuts)
        # A line with many machines is long even with few jobs.
        columns = (crowding * jobs + self.instance.machines) / strips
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
            for keys in filter(None, (self._keys(), self.family_keys, self.breach_keys)):
                points += add_legend(first, keys, points, side="left", **text)
            points += 3
        first.set_title(self.title, loc="left", size=12, pad=points + 3, **text)
        if not self.axis:
            unit = "h:mm:ss" if self.instance.unit == "s" else self.instance.unit
            label = f"Time ({shortened(unit, _LONGEST_NAME)})" if unit else "Time"
            if len(strips) > 1:
                label += ", continued from strip to strip"
            strips[-1].set_xlabel(label, **text)
        return points

    def _keys(self) -> Keys:
        keys: Keys = []
        if not self.family_keys:
            keys.append(("Working", Patch(facecolor=palette.JOB_COLOURS[0])))
        keys.append(("Blocked", Patch(**_BLOCKED)))
        if self.timetable.has_changeovers:
            thin = Line2D([], [], color=palette.CHANGEOVER, linewidth=3, solid_capstyle="butt")
            keys.append(("Changeover", thin))
        keys += self.closures.keys()
        if len(self.late_ends):
            keys.append(("Ships late", Line2D([], [], **_LATE)))
        if self.pins:
            keys.append(("Pinned", Line2D([], [], **_PIN)))
        if self.now is not None and self.now <= self.end:
            keys.append((f"Now: {now_text(self.timetable)}", Line2D([], [], **_NOW)))
        return keys

    def _draw_strip(self, ax: Axes, begin: float, end: float) -> float:
        """Returns the height of the headings above it, in points."""
        self._draw_frame(ax, begin, end)
        work, raster = self.work.within(begin, end), {"rasterized": self.is_raster}
        jobs = np.flatnonzero((self.leaves >= begin) & (self.enters <= end))
        self.changeovers.within(begin, end).draw(ax, label="_changeover", **_CHANGEOVER, **raster)
        self.closures.draw(ax, begin, end)
        self._draw_marks(ax, begin, end)
        if not len(jobs):
            return 0  # The plant waits for a release date, or a changeover.

        room = ax.bbox.width / ax.figure.dpi / len(jobs)
        has_edges = room > (0.08 if self.family_keys else 0.3)
        self._draw_coloured(ax, work, "_working", has_edges)
        self._draw_coloured(ax, self.waits.within(begin, end), "_waiting", has_edges)
        self.blocked.within(begin, end).draw(ax, label="_blocked", zorder=2, **_BLOCKED, **raster)

        is_roomy = len(jobs) <= 30
        # In a plant, a job can't be told by its place in the row.
        is_plant, obstacles = self.instance.is_plant, self.closures.obstacles
        size = 8.5 if len(jobs) <= (15 if is_plant else 30) else 6
        if not self.is_overview:
            BarLabels(ax, work, self.bar_labels, size, self.inks, obstacles, may_turn=is_plant)
        level = self.has_short_names and sum(len(name) + 1 for name in self.headings) <= 150
        angle = 0 if level else 45 if is_roomy and self.instance.jobs <= 30 else 90
        size = 8.5 if is_roomy else 7.5
        if len(jobs) > _JOBS_IN_A_STRIP and not self.is_plain:
            size = 6.5
        headings = [self.headings[job] for job in jobs]
        entries, is_late = self.entries[jobs], self.is_late[jobs]
        letters = sum(map(len, self.headings)) if self.is_overview else 1
        stride = math.ceil(letters / _OVERVIEW_LETTERS)
        return EntryLabels(ax, entries, headings, size, angle, is_late, least_stride=stride).height

    def _draw_coloured(self, ax: Axes, bars: Bars, label: str, has_edges: bool) -> None:
        fills = self.fills[bars.position]
        paths = [(k, path) for k in np.unique(fills) for path in bars.only(fills == k).paths()]
        edges = self.colours.edges
        collection = PathCollection(
            [path for _, path in paths],
            facecolors=[self.colours.fills[fill] for fill, _ in paths],
            edgecolors=[edges[fill] for fill, _ in paths],
            linewidth=0.5 if has_edges else 0,
            label=label,
            zorder=2,
            rasterized=self.is_raster,
        )
        ax.add_collection(collection, autolim=False)

    def _draw_marks(self, ax: Axes, begin: float, end: float) -> None:
        above: dict[str, Any] = {"zorder": 2.5, "clip_on": False}
        if len(ends := self.late_ends[(begin <= self.late_ends) & (self.late_ends <= end)]):
            y = np.full(len(ends), (self.bands[-1].top + self.bands[-1].rows + self.row_count) / 2)
            ax.add_line(Line2D(ends, y - 0.5, label="_late", **above, **_LATE))
        if marks := [(time, row) for time, row in self.breaches if begin <= time <= end]:
            times, rows = zip(*marks, strict=True)
            ax.add_line(Line2D(times, rows, label="_breach", **above, **_BREACH))
        if marks := [(time, row) for time, row in self.pins if begin <= time <= end]:
            times, rows = zip(*marks, strict=True)
            ax.add_line(Line2D(times, rows, label="_pin", **above, **_PIN))
        if self.timetable.plant.facts and self.now and begin < self.now:
            # What has happened is paler than what is planned.
            ax.axvspan(begin, min(self.now, end), color="white", alpha=0.45, lw=0, zorder=2.4)
        if (now := self.now) is not None and begin <= now <= end:
            halo = [withStroke(linewidth=3, foreground="white")]
            ax.axvline(now, label="_now", path_effects=halo, **above, **_NOW)

    def _draw_frame(self, ax: Axes, begin: float, end: float) -> None:
        count = self.row_count
        height = ax.bbox.height / ax.figure.dpi
        stride = math.ceil(count * 0.11 / height)
        named = [
            (band, label)
            for band, label in zip(self.bands, self.labels, strict=True)
            if band.kind != "buffer" or height / count * (band.rows + 1) > 0.27
        ][::stride]
        places = [band.top + (band.rows - 1) / 2 for band, _ in named]
        ax.set_yticks(places, [label for _, label in named], **_plain_text(ax))
        if self.axis:
            self.axis.apply(ax)
        else:
            count_time(ax, self.instance.unit)
        ax.set(xlim=(begin, end), ylim=(count - 0.5, -0.5), axisbelow=True)
        if borders := [band.top - 0.5 for band in self.bands if band.has_rule]:
            ax.hlines(borders, self.begin, self.end, color=palette.RULE, linewidth=0.5, zorder=2.1)
        ax.grid(axis="x", color=palette.GRID, linewidth=0.7)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(color=palette.FAINT, labelcolor=ink_around(ax))
        for (band, _), label in zip(named, ax.get_yticklabels(), strict=True):
            if band.kind == "buffer":
                label.set(color=palette.QUIET, size=7)
            elif band.kind == "line":
                label.set(weight="bold", size=10)
        ax.spines[["top", "left", "right"]].set_visible(False)
        ax.spines["bottom"].set_color(palette.FAINT)


def _plain_text(ax: Axes) -> dict[str, Any]:
    """The chart's style for texts that a user's axes made before that style applied."""
    family = matplotlib.rcParams["font.family"]
    return {"parse_math": False, "usetex": False, "family": family, "color": ink_around(ax)}
