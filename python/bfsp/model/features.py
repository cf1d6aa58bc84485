"""The checks of the features that lines and plants share, in the user's units."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, KeywordError
from bfsp.basics.text import quoted
from bfsp.model import limits
from bfsp.model.arrays import is_list
from bfsp.model.entries import Subjects, amount, is_missing, label_of, number_of, shown, whole_of
from bfsp.model.line import NONE, UNLIMITED, Integers
from bfsp.model.ticks import Scaled, scaled


def read_buffers(given: Any, machine_names: Sequence[str]) -> Integers | None:
    last = machine_names[-1]
    if isinstance(given, Mapping):
        is_after_last = last in map(str, given)
    else:
        given = list(islice(given, limits.MAX_JOBS)) if is_list(given) else given
        is_after_last = is_list(given) and len(given) == len(machine_names)
    if is_after_last:
        raise InputError(
            f"buffers: there can be none after the last machine, {quoted(last)}. Give one for "
            f"each gap between machines ({len(machine_names) - 1}), or one value for all"
        )
    if not (is_list(given) or isinstance(given, Mapping)):
        return unless_all(0, [_places(given, "buffers")] * (len(machine_names) - 1))
    gaps = Subjects("gap after a machine", machine_names[:-1])
    entries = zip(gaps.names, gaps.entries("buffers", given, 0), strict=True)
    return unless_all(
        0, [_places(entry, f"buffers, after {quoted(name)}") for name, entry in entries]
    )


def _places(entry: object, place: str) -> int:
    is_word = isinstance(entry, str) and entry.lower() == "unlimited"
    places = UNLIMITED if is_word or number_of(entry) == math.inf else whole_of(entry)
    if places is None or places < 0:
        raise InputError(
            f"{place}: {shown(entry)} is neither a whole number of places, from 0, nor 'unlimited'"
        )
    return min(places, UNLIMITED)


def read_stations(given: Any, machines: Subjects) -> list[int]:
    stations = []
    for k, entry in enumerate(machines.entries("stations", given, 1)):
        count = whole_of(entry)
        if count is None or not 1 <= count <= limits.MAX_STATIONS:
            raise InputError(
                f"{machines.place('stations', k)}: {shown(entry)} is not a whole number from 1 to "
                f"{limits.MAX_STATIONS:,}"
            )
        stations.append(count)
    return stations


def check_single_stations(longest: NDArray[Any], stations: list[int], machines: Subjects) -> None:
    for k, count in enumerate(stations):
        if count > 1 and longest[k]:
            raise KeywordError(
                f"{machines.place('changeovers', k)}: it has {count} stations, but only a machine "
                "with one station can have changeovers. For machines side by side, use 'parallel'",
                ("stations", k),
            )


def read_amounts(keyword: str, given: Any, jobs: Subjects, default: int) -> NDArray[np.float64]:
    entries = jobs.entries(keyword, given, default)
    return np.array([amount(entry, jobs.place(keyword, j)) for j, entry in enumerate(entries)])


def read_latest(keyword: str, given: Any, jobs: Subjects) -> NDArray[np.float64]:
    """Due dates or deadlines, with `NONE` for a job that has none."""
    dates = [
        NONE
        if is_missing(due) or number_of(due) == math.inf
        else amount(due, jobs.place(keyword, j))
        for j, due in enumerate(jobs.entries(keyword, given))
    ]
    return np.array(dates, dtype=np.float64)


def read_weights(given: Any, jobs: Subjects) -> Scaled:
    weights = read_amounts("weights", given, jobs, 1)
    total = float(weights.sum())
    if total > limits.MAX_TOTAL_TICKS:
        raise InputError(
            f"weights: they add up to {total:.4g}, but the limit is {limits.MAX_TOTAL_TICKS:.0e}"
        )
    return scaled(weights, total, "weights")


def weights_of(weights: Scaled) -> Integers | None:
    return unless_all(1, weights.ticks) if weights.scale == 1 else weights.ticks


def read_orders(given: Any, jobs: Subjects) -> tuple[int, ...]:
    """The jobs that have the same label are the pieces of one order."""
    if not (is_list(given) or isinstance(given, Mapping)):
        raise InputError(f"orders must be a list with one for each job, not {shown(given)}")
    numbers: dict[object, int] = {}
    labels = (
        (j,) if is_missing(label) else label_of(label)
        for j, label in enumerate(jobs.entries("orders", given))
    )
    return tuple(numbers.setdefault(label, len(numbers)) for label in labels)


def check_horizon(horizon: float) -> None:
    if horizon > limits.MAX_TOTAL_TICKS:
        raise InputError(
            "the last release date, all times and the longest changeovers for every job add up to "
            f"{horizon:.4g}, but the limit is {limits.MAX_TOTAL_TICKS:.0e}; use a larger unit"
        )


def unless_all(default: int, values: Any) -> Integers | None:
    array = np.asarray(values, dtype=np.int64)
    return None if (array == default).all() else array
