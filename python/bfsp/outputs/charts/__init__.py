"""Charts. This package's modules import matplotlib, so import them only when drawing."""

from typing import TYPE_CHECKING

from bfsp.basics.errors import InputError
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_gantt(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draws the plan, with a row for each machine, station and buffer, and blocked time hatched.

    Args:
        result: Its plan is drawn.
        ax: It is drawn on these axes, or by default on a new pyplot figure.

    Returns:
        It returns the axes. Job labels adapt to their size and limits, so `ax.set_xlim` zooms in.
            With a calendar the axis shows the clock, but its limits are still numbers: working time
            on a line, and the time since the calendar's start in a plant.
    """
    from bfsp.outputs.charts.gantt import draw_gantt

    if not isinstance(result, Result):
        raise InputError(f"plot_gantt takes a Result, not a {type(result).__name__}")
    return draw_gantt(Timetable.of(result), ax)
