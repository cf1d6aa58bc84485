"""The look that all charts share, and their way into files."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from bfsp.outputs.charts.fonts import families_for

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.hashsalt": "bfsp",
}
# Without a date, the same chart gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


@contextmanager
def chart_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """Settings under which a `$` is never mathematics, with fonts that can draw `texts`.

    Make the figure and call `figure_bytes` inside it. Pass users' text through
    `text.printable` first. A logarithmic axis needs a plain formatter, as its own writes
    mathematics.
    """
    settings: dict[Any, Any] = {**_SETTINGS, "font.family": families_for(texts)}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        # `families_for` has said so once, in place of a warning for each glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        yield


def figure_bytes(figure: Figure, format: str, *, dpi: float = 150) -> bytes:
    """The figure as a "png", "svg" or "pdf" file. It needs neither pyplot nor a display."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
    return buffer.getvalue()
