"""A Gantt chart's labels of jobs and hours.

What fits depends on the size and the zoom at the moment of drawing, so these artists decide then.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, IdentityTransform
from numpy.typing import NDArray

from bfsp.outputs.charts.bars import Bars, Floats
from bfsp.outputs.charts.palette import FAINT, GRID, INK, LATE

_LEADER_POINTS = 9
_HALF_A_CAPITAL = 0.365
_NARROWEST_OBSTACLE = 2
# Beyond this, labels in the bars are clutter, and slow to draw.
_MOST_LABELLED_BARS = 1_200


@lru_cache(maxsize=10_000)
def text_width(text: str, font: FontProperties) -> float:
    """In points."""
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def ink_around(ax: Axes) -> str:
    """The colour of text outside the bars, which must show on a user's dark figure too."""
    *colour, opacity = to_rgba(ax.figure.get_facecolor())
    return GRID if opacity > 0.5 and sum(colour) < 1.2 else INK


class _Labels(Artist):
    """It writes to the renderer itself, as a `Text` for each label would take twice as long."""

    def __init__(self, ax: Axes, size: float) -> None:
        super().__init__()
        self._ax, self._size = ax, size
        self._font = FontProperties(size=size)
        self.set_zorder(3)
        ax.add_artist(self)

    def _width(self, text: str) -> float:
        return text_width(text, self._font)

    def _point(self) -> float:
        """In pixels."""
        return float(self._ax.figure.dpi) / 72

    def _pixels(self, times: Floats) -> Floats:
        points = np.column_stack([times.ravel(), np.zeros(times.size)])
        return np.asarray(self._ax.transData.transform(points)[:, 0]).reshape(times.shape)

    def _write(
        self, renderer: RendererBase, x: float, y: float, text: str, colour: str, angle: float = 0
    ) -> None:
        """Level text has its middle at the point. Other text leads away from it."""
        point, turn = self._point(), math.radians(angle)
        drop = _HALF_A_CAPITAL * self._size * point
        x += drop * math.sin(turn) if angle else -self._width(text) * point / 2
        y -= drop * math.cos(turn)
        if renderer.flipy():
            y = renderer.get_canvas_width_height()[1] - y
        pen = renderer.new_gc()
        pen.set_foreground(colour)
        renderer.draw_text(pen, x, y, text, self._font, angle)
        pen.restore()


class BarLabels(_Labels):
    """In each bar, the first of its job's `choices` that fits clear of its band's `obstacles`.

    `choices` and `inks` go by position. If it `may_turn`, the last stands upright in a narrow bar.
    """

    def __init__(
        self,
        ax: Axes,
        bars: Bars,
        choices: Sequence[Sequence[str]],
        size: float,
        inks: Sequence[str],
        obstacles: Sequence[Floats],
        *,
        may_turn: bool,
    ) -> None:
        super().__init__(ax, size)
        self._bars, self._choices, self._inks, self._obstacles = bars, choices, inks, obstacles
        self._may_turn = may_turn
        self.set_in_layout(False)

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: RendererBase) -> None:
        bars, box, point = self._bars, self._ax.bbox, self._point()
        top, below = self._ax.transData.transform([(0, 0), (0, 1)])[:, 1]
        rows = top + (below - top) * bars.middle
        heights = abs(below - top) * bars.height / point
        is_tall = heights >= self._size
        left = np.maximum(self._pixels(bars.left), box.x0)
        right = np.minimum(self._pixels(bars.right), box.x1)
        if np.count_nonzero(right > left) > _MOST_LABELLED_BARS:
            return
        has_room = (right - left) / point - 2 > self._size / 2
        obstacles = [self._pixels(spans) for spans in self._obstacles]
        obstacles = [one[one[:, 1] - one[:, 0] > _NARROWEST_OBSTACLE * point] for one in obstacles]
        for bar in np.flatnonzero(has_room & (box.y0 < rows) & (rows < box.y1) & is_tall):
            low, high = _widest_part(left[bar], right[bar], obstacles[bars.band[bar]])
            choices, ink = self._choices[bars.position[bar]], self._inks[bars.position[bar]]
            x, y, room = (low + high) / 2, rows[bar], (high - low) / point
            if text := next((one for one in choices if self._width(one) <= room - 2), ""):
                self._write(renderer, x, y, text, ink)
            elif self._may_turn and room >= 0.9 * self._size:
                length = self._width(choices[-1])
                if length <= heights[bar] - 1:
                    self._write(renderer, x, y - length * point / 2, choices[-1], ink, 90)


def _widest_part(left: float, right: float, bands: Floats) -> tuple[float, float]:
    inside = bands[(bands[:, 1] > left) & (bands[:, 0] < right)]
    edges = [left, *inside.ravel().tolist(), right]
    return max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])


class EntryLabels(_Labels):
    """Above the chart, each job's name where it enters; every k-th, if they crowd.

    Those that are `late` are red, and are the last to be left out.
    """

    def __init__(
        self,
        ax: Axes,
        times: Floats,
        names: Sequence[str],
        size: float,
        angle: float,
        late: NDArray[np.bool_],
        *,
        least_stride: int,
    ) -> None:
        super().__init__(ax, size)
        self._times, self._names, self._late, self._angle = times, names, late, angle
        self._least_stride = least_stride
        self._is_named = np.array(list(map(bool, names)))
        self._leader = Line2D([], [], color=FAINT, linewidth=0.5, transform=IdentityTransform())
        widest = max(map(self._width, sorted(names, key=_bulk)[-20:]))
        sine = math.sin(math.radians(angle))
        self._pitch = 1.3 * size / sine if angle else widest + size / 2
        self._overhang = widest * math.cos(math.radians(angle)) if angle else 0
        self.height = _LEADER_POINTS + 2 + widest * sine + size * (0.5 if angle else 1.2)
        self.set_clip_on(False)

    def get_window_extent(self, renderer: RendererBase | None = None) -> Bbox:
        box = self._ax.bbox
        return Bbox.from_extents(box.x0, box.y1, box.x1, box.y1 + self.height * self._point())

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: RendererBase) -> None:
        box, point = self._ax.bbox, self._point()
        anchors, pitch = self._pixels(self._times), self._pitch * point
        last = max(box.x0 + pitch, box.x1 - self._overhang * point)
        jobs = np.flatnonzero((box.x0 <= anchors) & (anchors <= box.x1) & self._is_named)
        if not len(jobs):
            return
        stride = max(self._least_stride, math.ceil(len(jobs) * pitch / (last - box.x0)))
        groups = np.split(jobs, range(stride, len(jobs), stride))
        jobs = np.array([group[self._late[group].argmax()] for group in groups])
        top = box.y1 + _LEADER_POINTS * point
        places = spread(anchors[jobs], pitch, box.x0, last)
        corners = np.column_stack([anchors[jobs], places, places])
        self._leader.set_data(corners.ravel(), np.tile([box.y1, top, np.nan], len(jobs)))
        self._leader.draw(renderer)
        y, ink = top + (2 if self._angle else 2 + 0.6 * self._size) * point, ink_around(self._ax)
        for job, x in zip(jobs.tolist(), places.tolist(), strict=True):
            colour = LATE if self._late[job] else ink
            self._write(renderer, x, y, self._names[job], colour, self._angle)


class HourLabels(_Labels):
    """The hours below the axis, with their grid. As minor ticks they took a third of the time."""

    def __init__(self, ax: Axes, marks: Callable[[], Sequence[tuple[float, str]]]) -> None:
        super().__init__(ax, 7.5)
        self._marks = marks
        self._lines = Line2D([], [], transform=IdentityTransform(), snap=True)
        self.set(zorder=0.4, in_layout=False, clip_on=False)

    @allow_rasterization  # type: ignore[untyped-decorator]
    def draw(self, renderer: RendererBase) -> None:
        box, point, marks = self._ax.bbox, self._point(), self._marks()
        places = self._pixels(np.array([time for time, _ in marks]))
        for y, colour, width in ((box.y1, GRID, 0.5), (box.y0 - 3 * point, FAINT, 0.6)):
            self._lines.set(color=colour, linewidth=width)
            self._lines.set_data(np.repeat(places, 3), np.tile([box.y0, y, np.nan], len(places)))
            self._lines.draw(renderer)
        for x, (_, label) in zip(places.tolist(), marks, strict=True):
            self._write(renderer, x, box.y0 - 8 * point, label, ink_around(self._ax))


def spread(wanted: Floats, pitch: float, low: float, high: float) -> Floats:
    """Places near those wanted, in the same order and at least `pitch` apart."""
    steps = pitch * np.arange(len(wanted))
    pushed_right = np.maximum.accumulate(wanted - steps)
    pushed_left = np.minimum.accumulate((wanted - steps)[::-1])[::-1]
    shifts = np.clip((pushed_right + pushed_left) / 2, low, max(low, high - steps[-1]))
    return np.asarray(shifts + steps)


def _bulk(text: str) -> int:
    """Roughly the width: the scripts with wide characters take more bytes."""
    return len(text.encode())
