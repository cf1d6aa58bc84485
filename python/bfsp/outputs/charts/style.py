"""The look that all charts share, and their way into files."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import style
from matplotlib.figure import Figure

from bfsp.outputs.charts.fonts import families_for

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.linewidth": 0.7,
    "legend.frameon": False,
    "svg.hashsalt": "bfsp",
}
# Without a date, the same chart gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# A larger PNG is a little coarser and less compressed, or packing it would take the most time.
_MANY_PIXELS = 12_000_000

# matplotlib's settings and the warning filters belong to the whole process. Threads that saved and
# restored them at once would restore each other's.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def chart_style(texts: Iterable[str] = (), *, over_users_style: bool = False) -> Iterator[None]:
    """Settings under which a `$` is never mathematics, with fonts that can draw `texts`.

    Make the figure and call `figure_bytes` inside it. Pass users' text through
    `text.printable` first. A logarithmic axis needs a plain formatter, as its own writes
    mathematics. Make pyplot figures outside it: the first sets up a notebook's display, which
    leaving would undo.

    The other settings are matplotlib's defaults, so that a file looks the same for everyone,
    unless `over_users_style` keeps those of the user.
    """
    base = [] if over_users_style else ["default"]
    with _ONE_AT_A_TIME, style.context([*base, _SETTINGS]):
        matplotlib.rcParams["font.family"] = families_for(texts)
        with warnings.catch_warnings():
            # `families_for` has said so once, in place of a warning for each glyph.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            warnings.filterwarnings("ignore", "Matplotlib currently does not support")
            yield


def figure_bytes(figure: Figure, format: str, *, dpi: float = 150) -> bytes:
    """The figure as a "png", "svg" or "pdf" file. It needs neither pyplot nor a display."""
    buffer = io.BytesIO()
    options: dict[str, Any] = {}
    if format == "png" and figure.get_size_inches().prod() * dpi**2 > _MANY_PIXELS:
        dpi, options["pil_kwargs"] = 0.75 * dpi, {"compress_level": 2}
    figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format], **options)
    return buffer.getvalue()
