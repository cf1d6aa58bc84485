"""A plan's times and remarks in words, the same wherever they are shown."""

from collections.abc import Callable
from datetime import date

from bfsp.basics.text import amount_text, counted, number_text, time_text
from bfsp.instance import Instance, in_units
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS, Objective
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.timetable import Timetable
from bfsp.result import Changes

LATE_ALONE = "can't be on time even alone"
COUNTS = {"working": "in working time", "clock": "by the clock"}
FILE_SEQUENCE = "Sequence in the file"

_OTHER_BREACHES = (
    ("begun_wait", "goes past", "longest wait"),
    ("begun_together", "parts", "begun order"),
    ("pin_", "breaks", "pin"),
    ("freeze_", "changes", "frozen operation"),
)


def duration_text(seconds: int, *, days: bool) -> str:
    """The two largest parts, as in 2 d 3 h. Working time has no `days`, as shifts differ."""
    sizes = {"d": 86_400, "h": 3600, "min": 60, "s": 1}
    if not days:
        del sizes["d"]
    parts: list[str] = []
    for unit, size in sizes.items():
        count, seconds = divmod(seconds, size)
        if count or parts:
            parts.append(f"{count:,} {unit}" if count else "")
    return " ".join(filter(None, parts[:2])) or "under 1 s"


def length_text(timetable: Timetable, ticks: int) -> str:
    if timetable.clock and ticks:
        return duration_text(int(timetable.clock.seconds(ticks)), days=False)
    return amount_text(in_units(timetable.instance, ticks), timetable.instance.unit)


def value_text(instance: Instance, objective: str, value: float) -> str:
    """The late orders are a count. The other objectives are times."""
    return number_text(value) if objective == "late_orders" else amount_text(value, instance.unit)


def percent_text(share: float) -> str:
    """A small difference must not look like none."""
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def value_label(timetable: Timetable, objective: Objective) -> str:
    """It differs from "Late orders", which is their plain number under any objective."""
    if objective != "late_orders":
        return OBJECTIVE_LABELS[objective]
    return "Weight of late orders" if timetable.has_weights else "Number of late orders"


def lateness_text(timetable: Timetable, delivery: Delivery) -> str:
    """By the clock, if there is one."""
    if timetable.clock:
        return duration_text(delivery.seconds_late, days=True)
    return length_text(timetable, delivery.tardiness)


def moment_text(timetable: Timetable, ticks: int | None, moment: date | None) -> str:
    if moment:
        return clock_text(moment)
    instance = timetable.instance
    return "" if ticks is None else time_text(in_units(instance, ticks), instance.unit)


def now_text(timetable: Timetable) -> str:
    """Empty unless the plan was made again from some time on."""
    if (ticks := timetable.now_ticks) is None:
        return ""
    if timetable.clock:
        return clock_text(timetable.clock.start(ticks))
    return length_text(timetable, ticks)


def assumption(timetable: Timetable, changes: Changes | None) -> str:
    """Empty unless the past is taken from the old plan."""
    if not (changes and timetable.now_ticks and (changes.assumed or timetable.plant.underway)):
        return ""
    return (
        f"the old plan is assumed to have been followed until {now_text(timetable)}; "
        "--progress says what really happened"
    )


def delivery_note(delivery: Delivery) -> str:
    if delivery.misses_deadline:
        return delivery.status
    if delivery.has_shipped and delivery.tardiness:
        return "has shipped"
    return LATE_ALONE if delivery.is_late_alone else ""


def breach_title(timetable: Timetable) -> str:
    """What the plan breaks, as in "This plan misses 2 deadlines". Empty if it breaks nothing."""
    orders = timetable.instance.orders
    missed = {orders[one.jobs[0]] for one in timetable.breaches if one.rule == "deadline"}
    forbidden = sum(one.rule == "never" for one in timetable.breaches)
    parts = []
    if missed:
        parts.append(f"misses {counted(len(missed), 'deadline')}")
    if forbidden:
        parts.append(f"has {counted(forbidden, 'forbidden changeover')}")
    for start, verb, noun in _OTHER_BREACHES:
        if count := sum(one.rule.startswith(start) for one in timetable.breaches):
            parts.append(f"{verb} {counted(count, noun)}")
    return f"This plan {' and '.join(parts)}" if parts else ""


def breach_verdict(timetable: Timetable) -> str:
    if timetable.proved_infeasible:
        return "it is proved that no plan keeps every rule"
    return "it is not proved that this is unavoidable"


def breach_texts(timetable: Timetable) -> list[str]:
    if not timetable.breaches:
        return []
    from bfsp.outputs.violations import describe

    return [describe(timetable.instance, breach) for breach in timetable.breaches]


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
            return "became late" if order.name in became_late else ""
        return "no longer late" if order.name in no_longer_late else ""

    return note
