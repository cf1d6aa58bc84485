"""A bar for each change to a line, as long as what it gains."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bfsp.basics.text import shortened
from bfsp.outputs.charts.palette import GRID, INK, JOB_COLOURS
from bfsp.outputs.charts.style import chart_style, figure_bytes

_WIDTH = 10
_ROW_HEIGHT = 0.3
_FRAME_HEIGHT = 1.5


class Bar(NamedTuple):
    label: str
    kind: str
    length: float
    note: str


def gains_bytes(
    bars: Sequence[Bar], kinds: Sequence[str], texts: tuple[str, str, str], format: str
) -> bytes:
    """`kinds` take the colours in turn. `texts` are the title, the line below it and the axis's."""
    labels = [shortened(bar.label, 64) for bar in bars]
    title, subtitle, axis = (shortened(text, 140) for text in texts)
    colours = dict(zip(kinds, JOB_COLOURS, strict=False))
    with chart_style([*labels, subtitle, axis]):
        height = _FRAME_HEIGHT + _ROW_HEIGHT * max(2, len(bars))
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        figure.get_layout_engine().set(rect=(0, 0, 1, 1 - 0.6 / height))  # type: ignore
        figure.text(0.01, 1 - 0.12 / height, title, va="top", size=12, weight="bold", color=INK)
        figure.text(0.01, 1 - 0.38 / height, subtitle, va="top", color=INK)
        ax, lengths = figure.subplots(), [bar.length for bar in bars]
        drawn = ax.barh(range(len(bars)), lengths, 0.7, color=[colours[bar.kind] for bar in bars])
        ax.bar_label(drawn, [shortened(bar.note, 60) for bar in bars], padding=4, color=INK)
        ax.set_yticks(range(len(bars)), labels)
        ax.set_ylim(max(1, len(bars)) - 0.4, -0.6)
        # Room for the note beside the longest bar.
        ax.set_xlim(0, 1.4 * max(lengths, default=0) or 1)
        ax.set_xlabel(axis)
        ax.tick_params(axis="y", length=0)
        ax.ticklabel_format(axis="x", scilimits=(-4, 9), useOffset=False)
        ax.grid(axis="x", color=GRID)
        ax.set_axisbelow(True)
        used = [kind for kind in kinds if any(bar.kind == kind and bar.length for bar in bars)]
        if len(used) > 1:
            handles = [Patch(color=colours[kind], label=kind) for kind in used]
            figure.legend(handles=handles, loc="outside lower right", ncols=len(used))
        return figure_bytes(figure, format)
