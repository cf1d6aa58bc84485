"""The lines, stages and machines of a plant, as the keywords describe them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError, KeywordError, suggest, under_keys
from bfsp.basics.text import quoted
from bfsp.model import limits
from bfsp.model.entries import Subjects, label_of, number_of, one_or_more, shown, whole_of
from bfsp.model.features import read_stations
from bfsp.model.plant import WORK, Work
from bfsp.model.shifts import HOURS_KEYS

_MACHINE_KEYS = ("name", "times", "speed", "only", "changeovers", "set_up_for", "work", *HOURS_KEYS)
_LINE_KEYS = ("name", "speed", "only", *HOURS_KEYS)
_MOST_SPEED = 1e6


class Level(NamedTuple):
    """A line, a stage or a machine, with the keys that it has of its own."""

    kind: str
    name: str
    own: Mapping[str, Any]
    path: tuple[str | int, ...]
    """The keys that lead to it. A stage's come after the keyword."""

    @property
    def label(self) -> str:
        return f"{self.kind} {quoted(self.name)}"

    def blamed(self, key: str) -> AbstractContextManager[None]:
        if self.kind != "stage":
            return under_keys(*self.path, key)
        if key in HOURS_KEYS:
            return under_keys("hours", *self.path, key)
        return under_keys(key, *self.path)

    def speed(self) -> float:
        speed = number_of(given := self.own.get("speed", 1))
        if speed is None or not 1 / _MOST_SPEED <= speed <= _MOST_SPEED:
            with self.blamed("speed"):
                raise InputError(
                    f"speed, {self.label}: {shown(given)} is not a number above 0, such as 1.25"
                )
        return speed

    def only(self) -> set[str] | None:
        """The families that it may take, if not all."""
        if "only" not in self.own:
            return None
        families = one_or_more(self.own["only"])
        if not families or any(isinstance(one, list | dict | None) for one in families):
            with self.blamed("only"):
                raise InputError(f"only, {self.label}: list the families that it may take")
        return {str(label_of(family)) for family in families}

    def work(self) -> Work:
        given = self.own.get("work", WORK[0])
        if work := next((one for one in WORK if one == given), None):
            return work
        hint = suggest(given, WORK)
        with self.blamed("work"):
            raise InputError(f"work, {self.label}: {shown(given)} is unknown; {hint}")


class Member(NamedTuple):
    """A machine of a stage. Each line has a copy of it."""

    own: Level
    stage: Level
    number: int
    """That of its stage."""
    stations: int = 1

    def source(self, key: str) -> Level:
        """A machine takes its stage's keys, unless it has its own."""
        return self.own if key in self.own.own else self.stage

    def get(self, key: str) -> Any:
        return self.source(key).own.get(key)


@dataclass(frozen=True)
class Members(Subjects):
    members: Sequence[Member] = field(default=())

    def blamed(self, keyword: str, index: int) -> AbstractContextManager[None]:
        return self.members[index].source(keyword).blamed(keyword)


def has_overtaking(given: Mapping[str, Any]) -> bool:
    overtaking = truth("overtaking", given.get("overtaking", "parallel" in given))
    if "parallel" in given and not overtaking:
        raise KeywordError(
            "overtaking is false, but machines in parallel let jobs pass each other: leave it out, "
            "or use 'stations' for a machine that jobs leave in the turn in which they came",
            ("overtaking",),
        )
    return overtaking


def truth(keyword: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise KeywordError(f"{keyword} must be true or false, not {shown(given)}", (keyword,))
    return given


def read_members(given: Mapping[str, Any], stages: Subjects) -> Members:
    """The keywords by stage are lists here."""
    overtaking, members = has_overtaking(given), list[Member]()
    stations = read_stations(given.get("stations", 1), stages)
    for k, name in enumerate(stages.names):
        stage = _stage(given, k, name)
        parallel = given["parallel"][k] if "parallel" in given else None
        if parallel is not None and stations[k] > 1:
            raise KeywordError(f"{stage.label} has both parallel and stations", ("stations", k))
        if parallel is None and overtaking and stations[k] > 1:
            parallel = stations[k]
        if parallel is None:
            members.append(Member(Level("machine", name, {}, ()), stage, k, stations[k]))
        else:
            machines = _levels(parallel, "machine", name, _MACHINE_KEYS, ("parallel", k))
            members += [Member(machine, stage, k) for machine in machines]
        check_machine_count(len(members))
    _check_names(member.own for member in members)
    return Members("machine", [member.own.name for member in members], members)


def read_lines(given: Any) -> list[Level]:
    """It is empty if the plant is not divided into lines."""
    lines = [] if given is None else _levels(given, "line", "Line", _LINE_KEYS, ("lines",))
    _check_names(lines)
    return lines


def check_machine_count(count: float) -> None:
    if count > limits.MAX_MACHINES:
        raise InputError(
            f"{count:,} machines in all stages and lines are more than the limit of "
            f"{limits.MAX_MACHINES:,}"
        )


def _stage(given: Mapping[str, Any], k: int, name: str) -> Level:
    keys = ("speed", "only", "work", "changeovers", "set_up_for", "hours")
    own = {key: given[key][k] for key in keys if key in given and given[key][k] is not None}
    hours = own.pop("hours", {})
    with under_keys("hours", k):
        if not isinstance(hours, Mapping):
            raise InputError(
                f"hours, stage {quoted(name)}: give any of {', '.join(HOURS_KEYS)}, "
                f"not {shown(hours)}"
            )
        hours = _known(hours, HOURS_KEYS, f"hours, stage {quoted(name)}")
    return Level("stage", name, own | hours, (k,))


def _levels(
    given: Any, kind: str, stem: str, keys: Sequence[str], path: tuple[str | int, ...]
) -> list[Level]:
    """From a count, or a list of names or of mappings."""
    place = str(path[0]) if kind == "line" else f"parallel, stage {quoted(stem)}"
    with under_keys(*path):
        if not isinstance(given, list):
            count = whole_of(given)
            if count is None or count < 1:
                raise InputError(
                    f"{place}: {shown(given)} is neither a count from 1 nor a list of {kind}s"
                )
            check_machine_count(count)
            given = [stem] if count == 1 and kind == "machine" else [{}] * count
        if not given:
            raise InputError(f"{place}: the list is empty")
        levels = []
        for at, entry in enumerate(given):
            with under_keys(at):
                own = entry if isinstance(entry, Mapping) else {"name": entry}
                own = _known(own, keys, f"{place}, number {at + 1}")
                name = own.pop("name", f"{stem} {at + 1}")
                if isinstance(name, list | dict) or name in ("", math.inf):
                    raise InputError(f"{place}, number {at + 1}: {shown(name)} is no name")
                levels.append(Level(kind, str(name), own, (*path, at)))
        return levels


def _known(own: Mapping[str, Any], keys: Sequence[str], place: str) -> dict[str, Any]:
    for key in own:
        if key not in keys:
            raise KeywordError(f"{place}: unknown key {quoted(key)}; {suggest(key, keys)}", (key,))
    return {key: value for key, value in own.items() if value is not None}


def _check_names(levels: Iterable[Level]) -> None:
    seen: Counter[str] = Counter()
    for level in sorted(levels, key=lambda level: len(level.path)):
        seen[level.name] += 1
        if seen[level.name] > 1:
            raise KeywordError(f"two {level.kind}s are named {quoted(level.name)}", level.path)
