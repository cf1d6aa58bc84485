"""Mean convergence curves, from the runs' improvements."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.experiments.running.results import Run

Axis = Literal["iterations", "seconds"]
_POINTS = 600
# A flat curve at 0 would be drawn on the scale of its rounding errors.
_DECIMALS = 10
_EARLIEST_SECONDS = 1e-5


class Curve(NamedTuple):
    x: NDArray[np.float64]
    y: NDArray[np.float64]


def mean_curve(runs: Sequence[tuple[Run, float, float]], axis: Axis) -> Curve | None:
    """The mean of `offset + factor × best value so far`, for runs with those two numbers.

    It begins when every run has a plan. A run that has ended keeps its result. A run with no
    trace, as of a user's function, has a plan only at its end, and no iterations.
    """
    by_time = axis == "seconds"
    if not runs or not (by_time or any(run.iterations for run, _, _ in runs)):
        return None
    moments, steps, first = [], [], 0.0
    for run, offset, factor in runs:
        trace = run.trace if len(run.trace) else np.array([[0, run.seconds, run.value]])
        values = offset + factor * trace[:, 2]
        values[1:] -= values[:-1].copy()
        moments.append(trace[:, int(by_time)])
        steps.append(values)
        first = max(first, moments[-1][0])
    when = np.concatenate(moments)
    last = max(when.max(), *(getattr(run, axis) for run, _, _ in runs))
    if by_time:
        first = max(first, _EARLIEST_SECONDS)
        x = np.geomspace(first, max(first, last), _POINTS)
    else:
        early = np.geomspace(max(first, 1), last, _POINTS // 4)
        x = np.unique(np.r_[np.linspace(first, last, _POINTS), early].round())
    slots = np.searchsorted(x, when).clip(max=len(x) - 1)
    y = np.bincount(slots, np.concatenate(steps), len(x)).cumsum() / len(runs)
    y = y.round(_DECIMALS)
    changes = np.r_[True, y[1:] != y[:-1]]
    changes[-1] = True
    return Curve(x[changes], y[changes])
