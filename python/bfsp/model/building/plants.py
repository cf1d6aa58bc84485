"""A plant, from the keywords of `Instance` once they are plain data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.model import features, limits
from bfsp.model.building import hours, routes
from bfsp.model.building.built import Built
from bfsp.model.building.plain import plain
from bfsp.model.building.stages import Level, Members, has_overtaking, truth
from bfsp.model.calendar import Calendar, Clock
from bfsp.model.changeovers import Floats
from bfsp.model.dated import Dated, check_reach, in_working_time
from bfsp.model.dates import iso_text
from bfsp.model.entries import Subjects
from bfsp.model.families import Setups
from bfsp.model.features import unless_all
from bfsp.model.line import NONE, Integers, Line
from bfsp.model.open_time import OpenTime
from bfsp.model.plant import NEVER, Changeovers, Machine, Plant, changeovers_of
from bfsp.model.ticks import in_common_ticks, total_of

_DATES = {"release": "release dates", "due": "due dates", "deadline": "deadlines"}
_LIMITS = ("due dates", "deadlines", "the longest waits")
# On the clock, a plan may last this many times as long as its work.
_STRETCH = 200


@dataclass(frozen=True)
class Shop:
    """What is known before it is clear whether the keywords describe a line or a plant."""

    given: Mapping[str, Any]
    jobs: Subjects
    stages: Subjects
    members: Members
    lines: list[Level]
    setups: Setups
    stage_times: Floats
    machine_times: Floats
    calendar: Calendar | None
    unit: str
    unit_seconds: float | None
    orders: tuple[int, ...]
    least_scale: int


def build_plant(shop: Shop) -> Built:
    given, jobs, members = shop.given, shop.jobs, shop.members.members
    if len(jobs.names) > limits.MAX_PLANT_JOBS:
        raise InputError(
            f"{len(jobs.names):,} jobs are more than the limit of {limits.MAX_PLANT_JOBS:,} for a "
            "plant"
        )
    top = shop.calendar
    calendars = hours.read_calendars(top, shop.unit, members, shop.lines) if top else None
    downs = [] if top else hours.read_plain_downs(members, shop.lines)
    dated = in_working_time(given, top and top.round_the_clock, shop.unit, jobs.names)
    weights = features.read_weights(given.get("weights", 1), jobs)
    amounts = _amounts(shop, dated, downs)
    ticks, scale, roundings = _in_ticks(shop, amounts, int(weights.ticks.sum()), calendars)

    if calendars:
        own_hours, measure = calendars.in_ticks(scale), calendars.measure(scale)
    else:
        ends = np.cumsum([len(down) for down in downs])[:-1]
        own_hours, measure = hours.plain_hours(np.split(ticks["downtimes"], ends)), None
    dates = {key: _on_axis(key, ticks[what], dated, measure) for key, what in _DATES.items()}
    buffers = features.read_buffers(given.get("buffers", 0), shop.stages.names)
    setups, tables = shop.setups, shop.setups.tables
    families = np.array(setups.families, dtype=np.int64)
    groups = tables.groups if tables else np.zeros(len(setups.family_names), dtype=np.int64)
    plant = Plant(
        machines=_machines(shop, ticks.get("changeovers"), own_hours),
        ticks=ticks["times"],
        overtaking=has_overtaking(given),
        buffers=np.zeros(len(shop.stages.names) - 1, np.int64) if buffers is None else buffers,
        min_wait=ticks.get("the shortest waits"),
        max_wait=ticks.get("the longest waits"),
        families=families,
        groups=np.arange(len(setups.family_names)) if groups is None else groups,
        release=dates["release"],
        due=dates["due"],
        deadline=dates["deadline"],
        weights=weights.ticks,
        orders=np.unique(shop.orders, return_inverse=True)[1],
        together=truth("together", given.get("together", False)),
        measure=measure,
        line_names=tuple(line.name for line in shop.lines),
    )
    by_job = setups.family_names == tuple(jobs.names) and setups.families == [*range(plant.jobs)]
    outline = Line(
        ticks["the stages' times"],
        buffers=buffers,
        stations=None if plant.overtaking else unless_all(1, [one.stations for one in members]),
        families=None if by_job else families,
        release=unless_all(0, plant.measured(plant.release)),
        due=unless_all(NONE, plant.measured(plant.due)),
        weights=features.weights_of(weights),
    )
    for calendar in {*calendars.calendars} if calendars else ():
        clock = Clock(calendar, calendar.seconds_in(shop.unit) / scale)
        check_reach(clock, replace(outline, release=None), dated.dates)
    return Built(
        line=outline,
        scale=scale,
        weight_scale=weights.scale,
        family_names=setups.family_names,
        calendar=calendars.plant if calendars else None,
        dates=dated.dates,
        notes=dated.notes,
        warnings=[
            *(calendars.doubts if calendars else ()),
            *roundings,
            *filter(None, [weights.rounding]),
        ],
        from_idle=tables.from_idle if tables else {},
        plant=plant,
        plant_times=shop.stage_times,
        plant_keywords={**given, **_date_keywords(dated)},
    )


def _amounts(shop: Shop, dated: Dated, downs: list[Floats]) -> dict[str, NDArray[Any]]:
    """All that is counted in ticks, by the name that a warning gives it. `NONE` is no number."""
    least, most = routes.read_waits(shop.given, shop.setups, shop.stages)
    release = dated.exact.get("release", 0)
    amounts = {
        "times": shop.machine_times,
        "the stages' times": shop.stage_times,
        "release dates": features.read_amounts("release", release, shop.jobs, 0),
        "due dates": features.read_latest("due", dated.exact.get("due"), shop.jobs),
        "deadlines": features.read_latest("deadline", dated.exact.get("deadline"), shop.jobs),
        "the shortest waits": least,
        "the longest waits": most,
        "downtimes": np.vstack(downs) if downs else None,
    }
    if tables := shop.setups.tables:
        amounts["changeovers"] = np.where(np.isinf(tables.times), NEVER, tables.times)
    return {what: numbers for what, numbers in amounts.items() if numbers is not None}


def _in_ticks(
    shop: Shop, amounts: dict[str, NDArray[Any]], weight: int, calendars: hours.Calendars | None
) -> tuple[dict[str, Integers], int, list[str]]:
    known = {what: np.maximum(numbers, 0) for what, numbers in amounts.items()}
    jobs, stages = shop.stage_times.shape
    longest = {what: float(numbers.max(initial=0)) for what, numbers in known.items()}
    work = total_of(known["times"].max(axis=1, keepdims=True)) * stages
    between = longest.get("changeovers", 0) + longest.get("the shortest waits", 0)
    work += jobs * stages * between
    horizon = work * (_STRETCH if calendars else 1) + longest["release dates"]
    horizon += longest.get("downtimes", 0)
    # The weighted sum of all jobs' ends must fit as well.
    horizon *= max(1, weight * limits.MAX_TOTAL_TICKS / limits.MAX_WEIGHTED_TICKS)
    features.check_horizon(horizon)
    ticks, scale, roundings = in_common_ticks(
        known,
        max(horizon, *longest.values()),
        down=_LIMITS,
        unit_seconds=shop.unit_seconds,
        least_scale=math.lcm(shop.least_scale, calendars.least_scale if calendars else 1),
    )
    ticks = {what: np.where(amounts[what] < 0, NONE, ticks[what]) for what in ticks}
    if "the longest waits" in ticks and "the shortest waits" in ticks:
        # Rounding must not close a window that was open.
        most, least = ticks["the longest waits"], ticks["the shortest waits"]
        ticks["the longest waits"] = np.where(most == NONE, NONE, np.maximum(most, least))
    return ticks, scale, [text for text in roundings if not text.startswith("the stages'")]


def _on_axis(key: str, ticks: Integers, dated: Dated, measure: OpenTime | None) -> Integers:
    """A date is on the clock already, but a plain number is counted by the plant's measure."""
    if measure is None:
        return ticks
    is_number = np.array([day is None for day in dated.dates.get(key, [None] * len(ticks))])
    convert = measure.resumes if key == "release" else measure.reaches
    return np.where(is_number & (ticks > 0), convert(np.maximum(ticks, 0)), ticks)


def _machines(
    shop: Shop, changeovers: Integers | None, own_hours: list[hours.Hours]
) -> tuple[Machine, ...]:
    members, tables = shop.members.members, shop.setups.tables
    own_tables: list[Changeovers | None] = [None] * len(members)
    if tables and changeovers is not None:
        different = changeovers_of(changeovers, tables.groups)
        own_tables = [None if at == NONE else different[at] for at in tables.of_machines]
    has_changeovers = np.array([table is not None for table in own_tables])
    features.check_single_stations(has_changeovers, [m.stations for m in members], shop.members)
    machines = []
    for index, (open_time, down) in enumerate(own_hours):
        line, at = divmod(index, len(members))
        machines.append(
            Machine(
                name=members[at].own.name,
                stage=members[at].number,
                line=line,
                stations=members[at].stations,
                work=members[at].source("work").work(),
                open_time=open_time,
                down=down,
                changeovers=own_tables[at],
                set_up_for=shop.setups.set_up_for[at] if has_changeovers[at] else NONE,
            )
        )
    return tuple(machines)


def _date_keywords(dated: Dated) -> dict[str, list[Any]]:
    keywords = {key: plain(numbers) for key, numbers in dated.exact.items()}
    for key, days in dated.dates.items():
        pairs = zip(days, keywords[key], strict=True)
        keywords[key] = [iso_text(day) if day else number for day, number in pairs]
    return keywords
