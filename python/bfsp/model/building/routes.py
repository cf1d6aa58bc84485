"""Which machines may take each job, for how long, and how long the job may wait in between."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, KeywordError
from bfsp.basics.text import listed, quoted
from bfsp.model.building.stages import Level, Member
from bfsp.model.changeovers import Floats
from bfsp.model.entries import Subjects, amount, shown
from bfsp.model.families import Setups
from bfsp.model.line import NONE

_OTHERS = ("any", "*", "default")
_NO_LIMIT = ("unlimited", "none")


def given_times(times: NDArray[Any], members: Sequence[Member], jobs: Subjects) -> Floats:
    """By job and member, before its speed."""
    # The text of a float32 is the decimal that was meant.
    of_stages = (times.astype(str) if times.dtype.itemsize < 8 else times).astype(np.float64)
    columns = of_stages[:, [member.number for member in members]]
    for at, member in enumerate(members):
        if (own := member.own.own.get("times")) is not None:
            with member.own.blamed("times"):
                keyword = f"times of {member.own.label}"
                columns[:, at] = [
                    0 if time is None else amount(time, jobs.place(keyword, j))
                    for j, time in enumerate(jobs.entries(keyword, own))
                ]
    return columns


def stage_times(columns: Floats, members: Sequence[Member]) -> Floats:
    """Each stage's times as given, or the least of its machines' if all have their own."""
    times = []
    for k in range(members[-1].number + 1):
        own = [at for at, member in enumerate(members) if member.number == k]
        shared = [at for at in own if "times" not in members[at].own.own]
        choices = columns[:, shared or own]
        times.append(np.where(choices > 0, choices, choices.max(axis=1)[:, None]).min(axis=1))
    return np.column_stack(times)


def machine_times(
    columns: Floats,
    members: Sequence[Member],
    lines: Sequence[Level],
    setups: Setups,
    jobs: Subjects,
    *,
    overtaking: bool,
) -> Floats:
    """By job and machine, line after line. It is `NONE` where the machine can't take the job."""
    stage_of = np.array([member.number for member in members])
    in_stage = stage_of[:, None] == np.arange(stage_of[-1] + 1)

    def allowed(level: Level) -> NDArray[np.bool_]:
        only = level.only()
        names = setups.family_names
        return np.array([only is None or name in only for name in names])[setups.families]

    has_work = columns > 0
    is_able = has_work & np.column_stack([allowed(member.source("only")) for member in members])
    for job, k in np.argwhere((has_work @ in_stage) & ~(is_able @ in_stage))[:1]:
        own = [member for member in members if member.number == k]
        first = next(one.source("only") for one in own if one.get("only") is not None)
        with first.blamed("only"):
            raise InputError(
                f"{_job(job, setups, jobs)} has work at {own[0].stage.label}, but no machine "
                f"there may take it: add its family to 'only' of "
                f"{listed([quoted(one.own.name) for one in own if one.get('only') is not None])}"
            )
    if overtaking:
        for job in np.flatnonzero(~has_work.any(axis=1))[:1]:
            raise InputError(
                f"job {quoted(jobs.names[job])} has no time above 0, and so would skip every "
                "stage: give it a time, or leave it out"
            )
    speeds = np.array([member.source("speed").speed() for member in members])
    may_pass = is_able if overtaking else is_able | ~has_work
    copies = [
        np.where(may_pass & allowed(line)[:, None], columns / (speeds * line.speed()), NONE)
        for line in lines or [Level("line", "", {}, ())]
    ]
    times = np.hstack(copies)
    for job in np.flatnonzero((times == NONE).all(axis=1))[:1]:
        raise KeywordError(
            f"no line may take {_job(job, setups, jobs)}: add its family to a line's 'only'",
            ("lines",),
        )
    return times


def _job(job: int, setups: Setups, jobs: Subjects) -> str:
    name, family = jobs.names[job], setups.family_names[setups.families[job]]
    of_family = "" if family == name else f" of the family {quoted(family)}"
    return f"job {quoted(name)}{of_family}"


def read_waits(
    given: Mapping[str, Any], setups: Setups, stages: Subjects
) -> tuple[Floats | None, Floats | None]:
    """The least and the most wait, by job and stage."""
    least = _waits("min_wait", given.get("min_wait"), 0, setups, stages)
    most = _waits("max_wait", given.get("max_wait"), NONE, setups, stages)
    for family, k in np.argwhere((most != NONE) & (least > most))[:1]:
        is_for_all = (least[:, k] > most[:, k]).all()
        whose = "" if is_for_all else f", for {quoted(setups.family_names[family])}"
        raise KeywordError(
            f"{stages.place('max_wait', k)}: {most[family, k]:g} is less than min_wait, "
            f"{least[family, k]:g}{whose}",
            ("max_wait", int(k)),
        )
    return (
        least[setups.families] if least.any() else None,
        most[setups.families] if (most != NONE).any() else None,
    )


def _waits(keyword: str, given: Any, default: int, setups: Setups, stages: Subjects) -> Floats:
    """By family and stage."""

    def wait(entry: object, place: str) -> float:
        is_free = entry is None or (default == NONE and str(entry).lower() in _NO_LIMIT)
        return default if is_free else amount(entry, place)

    names = setups.family_names
    waits = np.full((len(names), len(stages.names)), float(default))
    for k, entry in enumerate(given or ()):
        place = stages.place(keyword, k)
        with stages.blamed(keyword, k):
            if isinstance(entry, list):
                raise InputError(f"{place}: give one time, or one by family, not {shown(entry)}")
            if isinstance(entry, dict):
                times = {key: wait(one, f"{place}, {quoted(key)}") for key, one in entry.items()}
            else:
                times = {"default": wait(entry, place)}
            usual = next((times[key] for key in _OTHERS if key in times.keys() - {*names}), default)
            waits[:, k] = [times.get(name, usual) for name in names]
            if k == len(stages.names) - 1 and (waits[:, k] != default).any():
                raise InputError(
                    f"{place}: it is the last stage, and a wait lasts until the next one. Give it "
                    "to the stage before"
                )
    return waits
