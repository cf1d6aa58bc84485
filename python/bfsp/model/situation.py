"""What a planner has said of a running plant. It goes by names, and so outlasts changes to it.

Times are in the instance's unit, as the clock runs from the calendar's start.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self, TypeVar

EVENTS = ("started", "finished", "left")
REPORTED = (*EVENTS, "remaining")
MOMENTS = (*EVENTS, "start", "begin", "end")


class NamedMachine(NamedTuple):
    stage: str
    machine: str = ""
    """In a pin it may be empty, for any of the stage's."""
    line: str = ""


class ReportedWork(NamedTuple):
    """How far one operation has come. Once it is settled, it has `finished` or `remaining`."""

    job: str
    place: NamedMachine
    started: float | None = None
    finished: float | None = None
    left: float | None = None
    remaining: float | None = None
    """At the situation's `now`."""
    family: str = ""
    assumed: tuple[str, ...] = ()
    """These of its times are those of an old plan."""
    inferred: tuple[str, ...] = ()
    """These follow from the others, and are worked out again for each plan."""
    is_gone: bool = False
    """The job is no longer among the orders."""

    def without(self, names: Iterable[str]) -> Self:
        gone = {*names}
        blank: dict[str, Any] = dict.fromkeys(gone)
        return self._replace(
            assumed=tuple(name for name in self.assumed if name not in gone),
            inferred=tuple(name for name in self.inferred if name not in gone),
            **blank,
        )

    @property
    def events(self) -> list[tuple[str, float]]:
        """Those that it has a time for, in turn."""
        return [(name, time) for name in EVENTS if (time := getattr(self, name)) is not None]

    @property
    def is_over(self) -> bool:
        return self.finished is not None or self.left is not None

    @property
    def is_empty(self) -> bool:
        return all(getattr(self, name) is None for name in REPORTED)


class BegunChangeover(NamedTuple):
    """A machine has begun to change over, but no job has followed yet."""

    place: NamedMachine
    family: str
    begin: float
    takes: float


class Downtime(NamedTuple):
    place: NamedMachine
    begin: float
    end: float


class NamedPin(NamedTuple):
    job: str
    place: NamedMachine
    start: float | None = None
    before: str | None = None


class FrozenTurn(NamedTuple):
    place: NamedMachine
    jobs: tuple[str, ...]


_Entry = TypeVar("_Entry", ReportedWork, BegunChangeover, Downtime, NamedPin)
ENTRIES: dict[str, Any] = {
    "progress": ReportedWork,
    "changeovers": BegunChangeover,
    "down": Downtime,
    "pins": NamedPin,
    "frozen": FrozenTurn,
}


@dataclass(frozen=True, kw_only=True)
class Situation:
    now: float | None = None
    progress: tuple[ReportedWork, ...] = ()
    changeovers: tuple[BegunChangeover, ...] = ()
    down: tuple[Downtime, ...] = ()
    pins: tuple[NamedPin, ...] = ()
    frozen: tuple[FrozenTurn, ...] = ()

    @property
    def assumed(self) -> int:
        """How many operations of today's jobs have times that nobody has reported."""
        return sum(bool(one.assumed) and not one.is_gone for one in self.progress)

    @property
    def families(self) -> set[str]:
        """A machine may be left set up for any of these."""
        return {one.family for one in self.progress} | {one.family for one in self.changeovers}

    def times(self) -> Iterator[float]:
        """All that must be whole in ticks."""
        own = (one for one in self.progress if not one.is_gone)
        numbers = [
            part for one in (*own, *self.changeovers, *self.down, *self.pins) for part in one
        ]
        return (time for time in (self.now, *numbers) if isinstance(time, float))

    def later(self, by: float) -> Self:
        """As it is counted from a start that is so much earlier."""
        return replace(
            self,
            now=None if self.now is None else self.now + by,
            progress=tuple(with_moments(one, by.__add__) for one in self.progress),
            changeovers=tuple(with_moments(one, by.__add__) for one in self.changeovers),
            down=tuple(with_moments(one, by.__add__) for one in self.down),
            pins=tuple(with_moments(one, by.__add__) for one in self.pins),
        )

    def as_plain_data(self) -> dict[str, Any]:
        """So that a pickle names no other module."""
        state = {part.name: getattr(self, part.name) for part in fields(self)}
        for key in ENTRIES:
            state[key] = [{**one._asdict(), "place": (*one.place,)} for one in state[key]]
        return state

    @classmethod
    def of_plain_data(cls, state: dict[str, Any]) -> Self:
        entries = {
            key: tuple(kind(**{**one, "place": NamedMachine(*one["place"])}) for one in state[key])
            for key, kind in ENTRIES.items()
        }
        return cls(now=state["now"], **entries)


def with_moments(entry: _Entry, change: Callable[[float], Any]) -> _Entry:
    """With each of its moments changed, but no length of time."""
    moments = {name: getattr(entry, name, None) for name in MOMENTS}
    return entry._replace(**{name: change(at) for name, at in moments.items() if at is not None})
