"""The way to the Rust extension, which is imported only when it is needed."""

import os
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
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


def solve(ticks: NDArray[np.int64], request: Request, poll: Poll) -> Outcome:
    return Outcome(*line(ticks).solve(request, poll))
