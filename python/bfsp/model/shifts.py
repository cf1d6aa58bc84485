"""A calendar, and the own hours of a line, a stage or a machine: read, checked and written back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from bfsp.basics.errors import InputError, KeywordError, suggest
from bfsp.basics.text import quoted
from bfsp.model import periods, weekly
from bfsp.model.calendar import NO_BREAKS, ROUND_THE_CLOCK, Calendar, Count
from bfsp.model.dates import iso_text, moment_of, read_date
from bfsp.model.entries import shown
from bfsp.model.zones import checked_zone

HOURS_KEYS = ("shifts", "breaks", "closed", "overtime", "down")
_KEYS = ("start", "zone", "count", *HOURS_KEYS)
_COUNTS: tuple[Count, ...] = ("working", "clock")


class CalendarError(KeywordError):
    """A fault in the hours of an `owner`, such as a machine."""

    def __init__(
        self, cause: str, keys: tuple[str | int, ...] = (), owner: str = "calendar"
    ) -> None:
        super().__init__(cause, keys)
        self.owner = owner

    def __str__(self) -> str:
        names = [key for key in self.keys if isinstance(key, str)]
        return f"{', '.join([self.owner, *names[:1], *map(quoted, names[1:])])}: {self.args[0]}"


@contextmanager
def at_key(key: str, owner: str = "calendar") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        keys = (key, *getattr(error, "keys", ()))
        raise CalendarError(str(error).removeprefix(": "), keys, owner) from None


def read_calendar(given: Any) -> Calendar:
    """Without `shifts`, the line works round the clock."""
    if isinstance(given, Calendar):
        return given
    if not isinstance(given, Mapping):
        raise CalendarError(f"it must have the keys start, shifts and closed, not {shown(given)}")
    for key in given:
        if key not in _KEYS:
            raise CalendarError(f"unknown key; {suggest(key, _KEYS)}", (str(key),))
    if given.get("start") is None:
        raise CalendarError("'start' is missing: add when the plan begins, as 2027-03-08 06:00")
    with at_key("start"):
        start = moment_of(read_date(given["start"], ""), end=False)
    with at_key("zone"):
        zone = None if given.get("zone") is None else checked_zone(given["zone"])
    if (count := given.get("count")) not in (None, *_COUNTS):
        raise CalendarError(f"{shown(count)} is neither 'working' nor 'clock'", ("count",))
    return with_hours(Calendar(start, ROUND_THE_CLOCK, (), zone=zone, count=count), given)


def with_hours(above: Calendar, own: Mapping[str, Any], owner: str = "calendar") -> Calendar:
    """Own shifts take the place of the shifts and breaks from above. All else adds up."""
    if not own.keys() & {*HOURS_KEYS}:
        return above
    shifts, breaks, doubts = above.shifts, above.breaks, list[str]()
    if "shifts" in own:
        with at_key("shifts", owner):
            shifts, breaks = weekly.read_shifts(own["shifts"]), NO_BREAKS
        doubts += weekly.split_nights(shifts)
    with at_key("breaks", owner):
        own_breaks = weekly.read_breaks(own.get("breaks"))
    doubts += weekly.unused_breaks(shifts, own_breaks)
    with at_key("closed", owner):
        days, hours = periods.read_closed(own.get("closed"), doubts)
    with at_key("overtime", owner):
        overtime = periods.read_overtime(own.get("overtime"))
    with at_key("down", owner):
        down = periods.read_down(own.get("down"))
    calendar = replace(
        above,
        shifts=shifts,
        breaks=tuple(tuple(sorted({*a, *b})) for a, b in zip(breaks, own_breaks, strict=True)),
        closed=periods.merged_days((*above.closed, *days)),
        closed_hours=above.closed_hours + hours,
        overtime=above.overtime + overtime,
        down=above.down + down,
        doubts=(*above.doubts, *(f"{owner}: {doubt}" for doubt in doubts)),
    )
    if not any(calendar.worked_shifts):
        raise CalendarError("they leave no working time", ("breaks",), owner)
    return calendar


def calendar_keys(calendar: Calendar) -> dict[str, Any]:
    """Plain data for JSON, from which `read_calendar` makes it again."""
    breaks = weekly.weekly_keys(calendar.breaks)
    optional = {
        "breaks": breaks.get("Mon-Sun", breaks),
        "overtime": periods.period_texts(calendar.overtime),
        "down": periods.period_texts(calendar.down),
        "zone": calendar.zone,
        "count": calendar.count,
    }
    return {
        "start": iso_text(calendar.start),
        "shifts": weekly.weekly_keys(calendar.shifts),
        "closed": periods.period_texts((*calendar.closed, *calendar.closed_hours)),
        **{key: value for key, value in optional.items() if value},
    }
