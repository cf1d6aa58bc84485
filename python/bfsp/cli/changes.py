"""What has changed from the old plan, in the terminal."""

from collections.abc import Iterator, Sequence

from rich.table import Column, Table

from bfsp.basics.text import amount_text, listed, printable
from bfsp.cli import console
from bfsp.instance import in_units, underway_of
from bfsp.model.dates import clock_text
from bfsp.outputs.timetable import Timetable
from bfsp.result import Changes

_MOST_NAMES = 12
_ALARMS = ("Became late", "New and late", "Delayed")


def print_changes(changes: Changes, timetable: Timetable) -> None:
    table = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
    for label, text in _rows(changes, timetable):
        is_alarm = label in _ALARMS and text != "none"
        table.add_row(f"  {label}", text, style="red" if is_alarm else None)
    out = console.stdout()
    out.print()
    out.print("Changes from the old plan", style="bold")
    out.print(table)


def _rows(changes: Changes, timetable: Timetable) -> Iterator[tuple[str, str]]:
    instance, clock = timetable.instance, timetable.clock

    def when(ticks: int) -> str:
        return amount_text(in_units(instance, ticks), instance.unit)

    if "due" in instance.features:
        yield "Became late", _names(changes.became_late, 2 * _MOST_NAMES)
    for label, names in (
        ("New and late", changes.added_late),
        ("No longer late", changes.no_longer_late),
        ("Added", changes.added),
        ("Gone", changes.gone),
        ("Delayed", changes.delayed),
    ):
        if names:
            yield label, _names(names)
    yield "Moved", _names(changes.moved)
    if underway := underway_of(instance):
        now = clock_text(clock.start(underway.now)) if clock else when(underway.now)
        last = f", up to {printable(changes.kept[-1])}" if changes.kept else ""
        yield "Kept", f"{len(changes.kept):,} that entered the line before {now}{last}"
    new, old = when(timetable.makespan_ticks), None
    if clock and changes.old_ends_at:
        new, old = clock_text(clock.end(timetable.makespan_ticks)), clock_text(changes.old_ends_at)
    elif changes.old_makespan is not None:
        old = amount_text(changes.old_makespan, instance.unit)
    if old is not None:
        yield "End", f"{new}, as before" if new == old else f"{new}; it was {old}"


def _names(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    return listed([printable(name) for name in names], most) or "none"
