"""A Gantt chart's bars as arrays, and their way onto the axes."""

from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from numpy.typing import NDArray

from bfsp.model.line import Integers
from bfsp.outputs.charts.rows import Band

Floats = NDArray[np.float64]

# Agg puts no longer path on whole pixels.
_MOST_BARS_OF_A_PATH = 200


class Bars(NamedTuple):
    """Each array has an entry for each bar. Times are in the user's units, and heights in rows."""

    left: Floats
    right: Floats
    middle: Floats
    height: Floats
    band: Integers
    position: Integers
    """That of its job."""

    def only(self, chosen: NDArray[np.bool_]) -> Self:
        arrays: list[Any] = [array[chosen] for array in self]
        return type(self)(*arrays)

    def within(self, begin: float, end: float) -> Self:
        return self.only((self.right > begin) & (self.left < end))

    def narrowed(self, share: float, shift: float = 0) -> Self:
        """A `share` of each one's height, moved down by a share of it."""
        return self._replace(height=self.height * share, middle=self.middle + shift * self.height)

    def paths(self) -> list[Path]:
        """One path for many bars draws far faster than a patch for each."""
        corners = np.empty((len(self.left), 4, 2))
        corners[..., 0] = np.column_stack([self.left, self.right, self.right, self.left])
        corners[..., 1] = self.middle[:, None] + self.height[:, None] / 2 * [-1, -1, 1, 1]
        return [
            Path.make_compound_path_from_polys(corners[first : first + _MOST_BARS_OF_A_PATH])
            for first in range(0, len(corners), _MOST_BARS_OF_A_PATH)
        ]

    def draw(self, ax: Axes, **look: Any) -> None:
        ax.add_collection(PathCollection(self.paths(), **look), autolim=False)


def job_bars(bands: list[Band], kind: str, left: Floats, right: Floats) -> Bars:
    """From two tables of times, a bar that fills its lane for each stay in the bands of a kind."""
    parts = []
    for index, band in enumerate(bands):
        if band.kind == kind:
            lane, count = band.rows / band.lanes, len(band.positions)
            # On a plain line, a row's middle is a whole number.
            middle = band.top - 0.5 + (band.lane + 0.5) * lane
            place = middle, np.full(count, lane), np.full(count, index), band.positions
            parts.append(Bars(left[band.cells], right[band.cells], *place))
    return merged(parts)


def span_bars(spans: Floats, top: float, rows: float, band: int = 0) -> Bars:
    """A bar for each span, as high as these rows."""
    shared = (np.full(len(spans), value) for value in (top - 0.5 + rows / 2, rows, band, 0))
    return Bars(spans[:, 0], spans[:, 1], *shared)


def merged(parts: list[Bars]) -> Bars:
    """Without those that have no length."""
    nothing = span_bars(np.empty((0, 2)), 0, 0)
    bars = Bars(*map(np.concatenate, zip(nothing, *parts, strict=True)))
    return bars.only(bars.right > bars.left)
