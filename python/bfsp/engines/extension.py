"""The way to the Rust extension, which is imported only when it is needed."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.errors import InputError
from bfsp.model.line import FEATURES, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.options.request import Outcome, Poll, Request

if TYPE_CHECKING:
    from bfsp._core import Line as CoreLine
    from bfsp._core import RunningSearch

_POLL_MILLISECONDS = 20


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


def core_line(line: Line, objective: Objective) -> "CoreLine":
    """The line as the core holds it."""
    level = simd_level()
    from bfsp._core import Line as CoreLine

    features = {name: getattr(line, name) for name in FEATURES}
    if line.changeovers is None:
        features["families"] = None
    elif line.families is None:
        features["families"] = np.arange(len(line.ticks))
    arrays = {name: readable(array) for name, array in features.items() if array is not None}
    return CoreLine(readable(line.ticks), level, objective=objective, **arrays)


def readable(array: NDArray[Any]) -> NDArray[np.int64]:
    """The core reads an array's memory as it lies: in C order, aligned and in native bytes."""
    return np.require(array, np.int64, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def timetable(line: Line, sequence: ArrayLike) -> tuple[Integers, Integers]:
    """When each job starts on each machine and when it leaves, with a row for each job."""
    return core_line(line, "makespan").timetable(readable(np.asarray(sequence)))


def solve(line: Line, request: Request, poll: Poll) -> Outcome:
    return watch(core_line(line, request.objective).start(request), poll)


def watch(search: "RunningSearch", poll: Poll) -> Outcome:
    """Waits for a search on another thread, as only the calling one sees signals and calls back."""
    try:
        is_over = False
        while not is_over:
            has_ended = search.wait(_POLL_MILLISECONDS)
            is_over = poll(search.news()) or has_ended
    except KeyboardInterrupt:
        return Outcome(*search.finish())._replace(stop_reason="interrupted")
    except BaseException:
        search.finish()
        raise
    return Outcome(*search.finish())
