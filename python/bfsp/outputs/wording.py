"""A schedule's times and remarks in words, the same wherever they are shown."""

from collections.abc import Callable
from datetime import date

from bfsp.basics.text import amount_text, time_text
from bfsp.instance import in_units
from bfsp.model.dates import clock_text
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.timetable import Timetable
from bfsp.result import Changes

LATE_ALONE = "can't be on time even alone"


def duration_text(seconds: int, *, days: bool) -> str:
    """The two largest parts, as in 2 d 3 h. Working time has no `days`, as shifts differ."""
    parts: list[str] = []
    for unit, size in (*[("d", 86_400)] * days, ("h", 3600), ("min", 60), ("s", 1)):
        count, seconds = divmod(seconds, size)
        if count or parts:
            parts.append(f"{count:,} {unit}" * (count > 0))
    return " ".join(filter(None, parts[:2])) or "under 1 s"


def working_text(timetable: Timetable, ticks: int) -> str:
    """A length of working time."""
    if timetable.clock and ticks:
        return duration_text(int(timetable.clock.seconds(ticks)), days=False)
    return amount_text(in_units(timetable.instance, ticks), timetable.instance.unit)


def lateness_text(timetable: Timetable, delivery: Delivery) -> str:
    """By the clock, if there is one."""
    if timetable.clock:
        return duration_text(delivery.seconds_late, days=True)
    return working_text(timetable, delivery.tardiness)


def moment_text(timetable: Timetable, ticks: int | None, moment: date | None) -> str:
    if moment:
        return clock_text(moment)
    instance = timetable.instance
    return "" if ticks is None else time_text(in_units(instance, ticks), instance.unit)


def now_text(timetable: Timetable) -> str:
    """Empty unless the line was planned again from some time on."""
    if (ticks := timetable.now_ticks) is None:
        return ""
    return (
        clock_text(timetable.clock.start(ticks))
        if timetable.clock
        else working_text(timetable, ticks)
    )


def change_notes(timetable: Timetable, changes: Changes | None) -> Callable[[Delivery], str]:
    """Gives what is new about an order since the old plan, if anything is."""
    if changes is None:
        return lambda _: ""
    added, names = set(changes.added), timetable.instance.job_names
    became_late, no_longer_late = set(changes.became_late), set(changes.no_longer_late)

    def note(order: Delivery) -> str:
        if all(names[job] in added for job in order.jobs):
            return "new"
        if order.tardiness:
            return "became late" * (order.name in became_late)
        return "no longer late" * (order.name in no_longer_late)

    return note
