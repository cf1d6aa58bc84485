"""A line, from the keywords of `Instance`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.model import features
from bfsp.model.building.built import Built
from bfsp.model.calendar import Calendar, Clock
from bfsp.model.dated import check_reach, in_working_time
from bfsp.model.entries import Subjects
from bfsp.model.families import Setups
from bfsp.model.features import unless_all
from bfsp.model.line import NONE, Line
from bfsp.model.ticks import check_table_size, in_common_ticks, total_of
from bfsp.model.units import seconds_in


def beyond_a_line(calendar: Calendar | None, setups: Setups) -> list[str]:
    """What makes a plant, of the keywords that a line has too."""
    found = {
        "never": setups.tables and np.isinf(setups.tables.times).any(),
        "down": calendar and calendar.down,
        "count": calendar and calendar.count == "clock",
    }
    return [name for name, has_it in found.items() if has_it]


def build_line(
    times: NDArray[Any],
    given: Mapping[str, Any],
    setups: Setups,
    calendar: Calendar | None,
    unit: str,
    jobs: Subjects,
    machines: Subjects,
) -> Built:
    dated = in_working_time(given, calendar, unit, jobs.names)
    buffers = features.read_buffers(given.get("buffers", 0), machines.names)
    stations = features.read_stations(given.get("stations", 1), machines)
    weights = features.read_weights(given.get("weights", 1), jobs)
    tables, longest = setups.tables, np.zeros(len(machines.names))
    if tables:
        longest = np.append(tables.times.max(axis=(1, 2)), 0)[tables.of_machines].astype(float)
        features.check_single_stations(longest, stations, machines)
        check_table_size(len(longest), tables.times.shape[1])
    by_job = setups.family_names == tuple(jobs.names) and setups.families == [*range(len(times))]

    def in_ticks(dates: Mapping[str, Any], unit_seconds: float | None) -> Built:
        release = features.read_amounts("release", dates.get("release", 0), jobs, 0)
        due = features.read_latest("due", dates.get("due"), jobs)
        amounts = {"times": times, "release dates": release, "due dates": np.maximum(due, 0)}
        if tables:
            amounts["changeovers"] = tables.times
        horizon = total_of(times) + release.max() + len(times) * longest.sum()
        features.check_horizon(horizon)
        ticks, scale, roundings = in_common_ticks(
            amounts, max(horizon, due.max()), down=["due dates"], unit_seconds=unit_seconds
        )
        changeovers = None
        if tables and longest.any():
            changeovers = ticks["changeovers"][tables.of_machines]
            changeovers[longest == 0] = 0
        line = Line(
            ticks["times"],
            buffers=buffers,
            stations=unless_all(1, stations),
            families=None if by_job else np.array(setups.families, dtype=np.int64),
            changeovers=changeovers,
            set_up_for=unless_all(NONE, np.where(longest > 0, setups.set_up_for, NONE)),
            release=unless_all(0, ticks["release dates"]),
            due=unless_all(NONE, np.where(due == NONE, NONE, ticks["due dates"])),
            weights=features.weights_of(weights),
        )
        return Built(
            line=line,
            scale=scale,
            weight_scale=weights.scale,
            family_names=setups.family_names,
            calendar=calendar,
            dates=dated.dates,
            notes=dated.notes,
            warnings=roundings,
            groups=tables.groups if tables and longest.any() else None,
            from_idle=tables.from_idle if tables else {},
        )

    built = in_ticks(dated.numbers, None)
    # Rounded up, 20 and 40 minutes would be late for a due date in an hour.
    may_be_late = built.warnings and built.line.due is not None and seconds_in(unit)
    if may_be_late and not (exact := in_ticks(dated.exact, seconds_in(unit))).warnings:
        built = replace(exact, in_decimals=built)
    elif dated.rounding:
        built = replace(built, notes=[*dated.notes, dated.rounding])
    features.check_horizon(built.line.horizon)
    if built.groups is not None:
        built.line.with_rows(built.groups)
    if built.line.weights is not None:
        built.line.check_weighted_sums()
    if calendar:
        check_reach(
            Clock(calendar, calendar.seconds_in(unit) / built.scale), built.line, dated.dates
        )
    doubts = calendar.doubts if calendar else ()
    return replace(built, warnings=[*doubts, *built.warnings, *filter(None, [weights.rounding])])
