"""Keywords that may describe a plant. It stays a line wherever a line's engine can solve it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from bfsp.basics.errors import InputError, under_keys
from bfsp.model import limits
from bfsp.model.arrays import is_list
from bfsp.model.building import routes, stages
from bfsp.model.building.built import Built
from bfsp.model.building.lines import beyond_a_line, build_line
from bfsp.model.building.plain import plain
from bfsp.model.building.plants import Shop, build_plant
from bfsp.model.calendar import Calendar
from bfsp.model.entries import Subjects, is_missing
from bfsp.model.families import read_setups
from bfsp.model.plant import DATE_KEYS
from bfsp.model.shifts import calendar_keys
from bfsp.model.ticks import total_of
from bfsp.model.units import seconds_in

_BY_STAGE = ("parallel", "speed", "only", "work", "min_wait", "max_wait", "hours", "changeovers")
_ENDLESS = {"buffers": "unlimited", "max_wait": "unlimited"}


def build_any(
    times: NDArray[Any],
    given: Mapping[str, Any],
    calendar: Calendar | None,
    unit: str,
    jobs: Subjects,
    stage_names: Sequence[str],
    orders: tuple[int, ...],
    least_scale: int,
    is_plant: bool,
) -> Built:
    total_of(times)
    subjects = Subjects("stage", stage_names)
    given = _as_plain_data(given, calendar, jobs, subjects)
    members, lines = stages.read_members(given, subjects), stages.read_lines(given.get("lines"))
    _check_size(len(times), len(members.members) * max(1, len(lines)))
    setups = read_setups({**given, **_by_member(members.members)}, jobs, members)
    columns = routes.given_times(times, members.members, jobs)
    shop = Shop(
        given,
        jobs,
        subjects,
        members,
        lines,
        setups,
        routes.stage_times(columns, members.members),
        routes.machine_times(
            columns, members.members, lines, setups, jobs, overtaking=stages.has_overtaking(given)
        ),
        calendar,
        unit,
        seconds_in(unit),
        orders,
        least_scale,
    )
    built = build_plant(shop)
    shared, own = _plant_features(built, given, beyond_a_line(calendar, setups))
    if own or is_plant:
        return replace(built, plant_features=(*shared, *own))
    return build_line(shop.machine_times, given, setups, calendar, unit, jobs, members)


def _by_member(members: Sequence[stages.Member]) -> dict[str, list[Any]]:
    """A stage's set-up is for those of its machines that have changeovers."""
    changing = {member.number for member in members if member.get("changeovers") is not None}

    def set_up_for(member: stages.Member) -> Any:
        is_for_others = member.get("changeovers") is None and member.number in changing
        return (member.own if is_for_others else member.source("set_up_for")).own.get("set_up_for")

    return {
        "changeovers": [member.get("changeovers") for member in members],
        "set_up_for": list(map(set_up_for, members)),
    }


def _plant_features(
    built: Built, given: Mapping[str, Any], more: list[str]
) -> tuple[list[str], list[str]]:
    """Those that a line may have too, and those that its engine can't solve."""
    plant = built.plant
    assert plant is not None
    is_ever_closed = any(machine.open_time for machine in plant.machines)
    needed = {
        "overtaking": plant.overtaking,
        "parallel": len(plant.machines) > plant.stages * plant.lines,
        "lines": bool(plant.line_names),
        "min_wait": plant.min_wait is not None,
        "max_wait": plant.max_wait is not None,
        "work": is_ever_closed and any(one.work != "resumable" for one in plant.machines),
        "hours": "hours" in given,
        "deadline": bool((plant.deadline >= 0).any()),
        "together": plant.together and plant.orders.max() + 1 < plant.jobs,
    }
    found = [*(name for name, is_needed in needed.items() if is_needed), *more]
    others = {
        "changeovers": any(machine.changeovers for machine in plant.machines),
        "set_up_for": any(machine.set_up_for >= 0 for machine in plant.machines),
    }
    return [name for name, has_it in others.items() if has_it], found


def _as_plain_data(
    given: Mapping[str, Any], calendar: Calendar | None, jobs: Subjects, subjects: Subjects
) -> dict[str, Any]:
    """With a list for each keyword by stage, and without the keywords that say nothing."""
    keywords: dict[str, Any] = {}
    for key, value in given.items():
        if key in DATE_KEYS:
            # They become text once they are read, as a data frame's midnight is a whole day.
            keywords[key] = jobs.entries(key, value, 0 if key == "release" else None)
        elif key == "calendar" and calendar:
            keywords[key] = calendar_keys(calendar)
        else:
            keywords[key] = plain(value, _ENDLESS.get(key, "never"))
    for key in (key for key in (*_BY_STAGE, "set_up_for") if key in keywords):
        value = keywords.pop(key)
        with under_keys(key):
            entries = subjects.entries(key, value)
        if not (is_list(value) or isinstance(value, Mapping)):
            entries = _for_all(key, entries, keywords)
        if not all(is_missing(entry) or entry == {} for entry in entries):
            keywords[key] = entries
    if keywords.get("lines") == 1:
        del keywords["lines"]
    return keywords


def _for_all(key: str, entries: list[Any], keywords: Mapping[str, Any]) -> list[Any]:
    """One value for all stages is for those that can have it."""
    if key in ("min_wait", "max_wait"):
        return [*entries[:-1], None]
    if key == "set_up_for" and "changeovers" in keywords:
        pairs = zip(entries, keywords["changeovers"], strict=True)
        return [None if table is None else entry for entry, table in pairs]
    return entries


def _check_size(jobs: int, machines: int) -> None:
    stages.check_machine_count(machines)
    if jobs * machines > limits.MAX_OPERATIONS:
        raise InputError(
            f"{jobs:,} jobs × {machines:,} machines, in all stages and lines, are more than the "
            f"limit of {limits.MAX_OPERATIONS:,}"
        )
