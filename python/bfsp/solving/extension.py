"""The way to the Rust extension, which is imported only when it is needed."""

import os
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.model import line as model_line
from bfsp.options.request import Outcome, Poll, Request

if TYPE_CHECKING:
    from bfsp._core import Line


def simd_level() -> str:
    """The level in use: the fastest that the CPU has, unless BFSP_SIMD names another."""
    try:
        from bfsp._core import simd_levels
    except ImportError as error:
        raise InputError(
            f"the Rust extension can't be imported ({error}); "
            "install bfsp again, or use the reference backend"
        ) from error
    levels = simd_levels()
    level = os.environ.get("BFSP_SIMD", "").lower() or levels[0]
    if level not in levels:
        raise InputError(f"BFSP_SIMD is '{level}', but this CPU has {', '.join(levels)}")
    return level


def line(ticks: NDArray[np.int64]) -> "Line":
    """The times as the core holds them."""
    level = simd_level()
    from bfsp._core import Line

    return Line(ticks, level)


def solve(model: model_line.Line, request: Request, poll: Poll) -> Outcome:
    if request.objective != "makespan" or not model.is_plain:
        raise InputError("the Rust core can't solve this line yet; use the reference backend")
    sequence, ticks, bound, reason, iterations, trace = line(model.ticks).solve(
        request, lambda best: poll(best and (best[0], best[1], best[1], best[2]))
    )
    points = [(iteration, seconds, value, value) for iteration, seconds, value in trace]
    return Outcome(sequence, ticks, ticks, bound, reason, iterations, points)
