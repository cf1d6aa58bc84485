"""From the features that a user gives, in the user's units, to a checked `Line`."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.model import limits
from bfsp.model.arrays import is_list
from bfsp.model.changeovers import read_setups
from bfsp.model.entries import Subjects, amount, is_missing, number_of, shown, whole_of
from bfsp.model.line import NONE, UNLIMITED, Integers, Line
from bfsp.model.ticks import Scaled, scaled, total_of


class Built(NamedTuple):
    line: Line
    scale: int
    weight_scale: int
    family_names: tuple[str, ...]
    roundings: list[str]
    from_idle: dict[tuple[int, str], NDArray[Any]]


def build_line(
    times: NDArray[Any],
    given: Mapping[str, Any],
    job_names: Sequence[str],
    machine_names: Sequence[str],
) -> Built:
    """`given` has the keywords of `Instance` that are not None."""
    jobs, machines = Subjects("job", job_names), Subjects("machine", machine_names)
    buffers = read_buffers(given.get("buffers", 0), machine_names)
    stations = _stations(given.get("stations", 1), machines)
    setups = read_setups(given, jobs, machines)
    release = _amounts("release", given.get("release", 0), jobs, 0)
    due = _due_dates(given.get("due"), jobs)
    weights = _weights(given.get("weights", 1), jobs)

    amounts = {"times": times, "release dates": release, "due dates": np.maximum(due, 0)}
    longest = np.zeros(len(machine_names))
    if setups.changeovers is not None:
        longest = setups.changeovers.max(axis=(1, 2)).astype(np.float64)
        _check_single_stations(longest, stations, machines)
        amounts["changeovers"] = setups.changeovers
    horizon = total_of(times) + release.max() + len(job_names) * longest.sum()
    _check_horizon(horizon)
    # A due date is rounded down, so that a job that is on time truly is.
    parts = {
        what: scaled(values, max(horizon, due.max()), what, up=what != "due dates")
        for what, values in amounts.items()
    }
    scale = max(part.scale for part in parts.values())
    ticks = {what: part.ticks * (scale // part.scale) for what, part in parts.items()}

    has_changeovers = longest > 0
    by_job = setups.family_names == tuple(job_names) and setups.families == list(range(len(times)))
    line = Line(
        ticks["times"],
        buffers=buffers,
        stations=_unless(1, stations),
        families=None if by_job else np.array(setups.families, dtype=np.int64),
        changeovers=ticks["changeovers"] if has_changeovers.any() else None,
        set_up_for=_unless(NONE, np.where(has_changeovers, setups.set_up_for, NONE)),
        release=_unless(0, ticks["release dates"]),
        due=_unless(NONE, np.where(due == NONE, NONE, ticks["due dates"])),
        weights=None if weights.scale == 1 and (weights.ticks == 1).all() else weights.ticks,
    )
    _check_horizon(line.horizon)
    if line.weights is not None:
        line.check_weighted_sums()
    roundings = [part.rounding for part in (*parts.values(), weights) if part.rounding]
    return Built(line, scale, weights.scale, setups.family_names, roundings, setups.from_idle)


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
        return _unless(0, [_places(given, "buffers")] * (len(machine_names) - 1))
    gaps = Subjects("gap after a machine", machine_names[:-1])
    entries = zip(gaps.names, gaps.entries("buffers", given, 0), strict=True)
    return _unless(0, [_places(entry, f"buffers, after {quoted(name)}") for name, entry in entries])


def _places(entry: object, place: str) -> int:
    is_word = isinstance(entry, str) and entry.lower() == "unlimited"
    places = UNLIMITED if is_word or number_of(entry) == math.inf else whole_of(entry)
    if places is None or places < 0:
        raise InputError(
            f"{place}: {shown(entry)} is neither a whole number of places, from 0, nor 'unlimited'"
        )
    return min(places, UNLIMITED)


def _stations(given: Any, machines: Subjects) -> list[int]:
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


def _check_single_stations(longest: NDArray[Any], stations: list[int], machines: Subjects) -> None:
    for k, count in enumerate(stations):
        if count > 1 and longest[k]:
            raise InputError(
                f"{machines.place('changeovers', k)}: it has {count} stations, but only a machine "
                "with one station can have changeovers"
            )


def _amounts(keyword: str, given: Any, jobs: Subjects, default: int) -> NDArray[np.float64]:
    entries = jobs.entries(keyword, given, default)
    return np.array([amount(entry, jobs.place(keyword, j)) for j, entry in enumerate(entries)])


def _due_dates(given: Any, jobs: Subjects) -> NDArray[np.float64]:
    dates = [
        NONE if is_missing(due) or number_of(due) == math.inf else amount(due, jobs.place("due", j))
        for j, due in enumerate(jobs.entries("due", given))
    ]
    return np.array(dates, dtype=np.float64)


def _weights(given: Any, jobs: Subjects) -> Scaled:
    weights = _amounts("weights", given, jobs, 1)
    total = float(weights.sum())
    if total > limits.MAX_TOTAL_TICKS:
        raise InputError(
            f"weights: they add up to {total:.4g}, but the limit is {limits.MAX_TOTAL_TICKS:.0e}"
        )
    return scaled(weights, total, "weights")


def _check_horizon(horizon: float) -> None:
    if horizon > limits.MAX_TOTAL_TICKS:
        raise InputError(
            "the last release date, all times and the longest changeovers for every job add up to "
            f"{horizon:.4g}, but the limit is {limits.MAX_TOTAL_TICKS:.0e}; use a larger unit"
        )


def _unless(default: int, values: Any) -> Integers | None:
    array = np.asarray(values, dtype=np.int64)
    return None if (array == default).all() else array
