"""What has changed from the old plan, the same in the terminal, the workbook and the page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bfsp.basics.text import amount_text, counted, listed, number_text, printable
from bfsp.model.dates import clock_text
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import assumption, now_text, percent_text, value_label, value_text
from bfsp.result import Changes

TITLE = "Changes from the old plan"
_ALARMS = ("Became late", "New and late", "Delayed")


class Change(NamedTuple):
    label: str
    text: str
    is_alarm: bool


def described(changes: Changes | None, timetable: Timetable, most: int = 100) -> list[Change]:
    """Each names at `most` so many orders, or twice as many of those that became late."""
    rows = _rows(changes, timetable, most) if changes else ()
    return [Change(label, text, label in _ALARMS and text != "none") for label, text in rows]


def _rows(changes: Changes, timetable: Timetable, most: int) -> Iterator[tuple[str, str]]:
    instance, clock = timetable.instance, timetable.clock

    if timetable.has_due:
        yield "Became late", _names(changes.became_late, 2 * most)
    for label, names in (
        ("New and late", changes.added_late),
        ("No longer late", changes.no_longer_late),
        ("Added", changes.added),
        ("Gone", changes.gone),
        ("Delayed", changes.delayed),
    ):
        if names:
            yield label, _names(names, most)
    yield "Moved", _names(changes.moved, most)
    if gain := _gain(changes, timetable):
        yield "Gain", gain
    if assumed := assumption(timetable, changes):
        yield "Assumed", assumed
    if timetable.plant.underway:
        last = f", up to {printable(changes.kept[-1])}" if changes.kept else ""
        yield (
            "Kept",
            f"{len(changes.kept):,} that entered the line before {now_text(timetable)}{last}",
        )
    new, old = amount_text(timetable.makespan, instance.unit), None
    if clock and changes.old_ends_at:
        new, old = clock_text(clock.end(timetable.end_on_axis)), clock_text(changes.old_ends_at)
    elif changes.old_makespan is not None:
        old = amount_text(changes.old_makespan, instance.unit)
    if old is not None:
        yield "End", f"{new}, as before" if new == old else f"{new}; it was {old}"


def _gain(changes: Changes, timetable: Timetable) -> str:
    """What the moves gain, or why there are none."""
    if (before := changes.unmoved_value) is None:
        return ""
    chosen = {*changes.moved} - {*changes.forced}
    after = timetable.value if chosen or changes.best_value is None else changes.best_value
    saved = round(before - after, 9)
    amount = value_text(timetable.instance, timetable.objective, abs(saved))
    amount += f" ({percent_text(abs(saved) / before)})" if before else ""
    amount += f" in {value_label(timetable, timetable.objective).lower()}"
    if not chosen:
        lead = "the pins or the facts force these moves; " if changes.moved else ""
        move, steady = "other move" if changes.moved else "move", number_text(changes.steady or 0)
        if saved <= 0 or after >= timetable.value:
            return f"{lead}no {move} was found that gains"
        return f"{lead}{move}s would gain only {amount}, under --steady {steady}"
    parts = [f"{'gains' if saved > 0 else 'costs'} {amount}"] if saved else []
    if (mended := changes.unmoved_breaches - len(timetable.breaches)) > 0:
        parts.append(f"keeps {counted(mended, 'more rule')}")
    elif saved <= 0:
        parts.append("lessens the breaches" if timetable.breaches else "gains nothing more")
    return f"moving {counted(len(chosen), 'job')} {' and '.join(parts)}"


def _names(names: Sequence[str], most: int) -> str:
    return listed([printable(name) for name in names], most) or "none"
