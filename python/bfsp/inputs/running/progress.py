"""Reading what really happened: a table of progress, or a workbook's filled-in dispatch lists."""

import os
import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import is_sum
from bfsp.inputs.formats.places import PlacedError
from bfsp.inputs.running.names import Names, place_text
from bfsp.inputs.running.tables import Form, TitledRows, listings, misspelt
from bfsp.inputs.running.times import Stated, TimeOfDay, lengths_in, moments_in
from bfsp.inputs.solutions.names import order_name
from bfsp.instance import Instance, progress_keys
from bfsp.model.axis import Axis
from bfsp.model.dates import midnight
from bfsp.model.situation import EVENTS, REPORTED, ReportedWork

_DAY = timedelta(days=1)
_MOST_OVERLAP = 0.1
"""The share of an operation by which the next may seem to begin too soon, as watches differ."""
_COUNTS = re.compile(r"(?i)piece|pcs|qty|quantit|count|amount|units|done|complete|%")
_FORM = Form(
    "progress",
    {
        "job": ("job", "order", "job name", "order no", "order number"),
        "machine": ("machine", "resource", "work centre", "work center"),
        "stage": ("stage",),
        "line": ("line",),
        "date": ("date", "day"),
        "started": ("started", "started at", "actual start", "begun", "began"),
        "finished": ("finished", "finished at", "actual finish", "actual end", "ended"),
        "left": ("left", "left at", "departed"),
        "remaining": ("remaining", "remaining time", "time remaining"),
    },
    (("job",), ("machine", "stage"), ("started",)),
    {
        "started": ("start", "start time", "begin"),
        "finished": ("finish", "end", "finish time", "end time"),
    },
)


class ProgressRow(NamedTuple):
    report: ReportedWork
    place: str
    """Where it stands, for messages."""
    pieces: tuple[str, ...] = ()
    """If it is about a whole order of several. Its report has the first one's name."""


def read_progress(
    given: Any, instance: Instance, names: Names, now: float | None, doubts: list[Doubt]
) -> list[ProgressRow]:
    """One for each operation. A row with no time says that it has not begun, and is left out."""
    keys = dict(progress_keys(instance))
    form, orders_title = keys.pop("dates", None), keys.pop("order", None)
    titles = {**_FORM.titles, "job": (*_FORM.titles["job"], *filter(None, [orders_title]))}
    axis, rows = Axis(instance.calendar, instance.unit), dict[tuple[object, ...], ProgressRow]()
    for listing in listings(given, _FORM._replace(titles=titles), keys, doubts):
        _check_titles(listing, keys, doubts)
        for row in _rows(listing, names, axis, form, now, doubts):
            key = row.report.job, row.report.is_gone, row.report.place.stage, bool(row.pieces)
            rows[key] = _joined(rows[key], row, axis) if key in rows else row
    for row in rows.values():
        _check_times(row, axis, now)
    if not rows and isinstance(given, str | os.PathLike):
        question = f"{os.fspath(given)}: no row has a time, so no work is taken to have begun"
        doubts.append(Doubt("no_progress", f"{question} but what the old plan's progress has"))
    return [*rows.values()]


def _check_titles(listing: TitledRows, declared: dict[str, Any], doubts: list[Doubt]) -> None:
    if listing.has_title("start") and listing.has_title("started"):
        return  # It is a dispatch list, whose other columns are the plan's and the orders'.
    if all(map(listing.has_title, ("position", "start", "departure"))):
        raise InputError(f"{listing.source}: it is a plan, and has no column 'started'")
    for use in declared.keys() - listing.columns.keys():
        title = quoted(" ".join(declared[use]))
        doubts.append(Doubt("column", f"{listing.source}: it has no column {title} for {use!r}"))
    for title, use in misspelt(listing, _FORM):
        if use in REPORTED:
            raise InputError(
                f"{listing.source}: the column {quoted(title)} is not read. Title it {use!r}, or "
                "name it under 'progress' in the line file"
            )
    if listing.unread and not declared:
        question = (
            f"{listing.source}: not read: {listed([*map(quoted, listing.unread)])}. If one has "
            "times of progress, name it under 'progress' in the line file"
        )
        doubts.append(Doubt("unused", question))


def _rows(
    listing: TitledRows,
    names: Names,
    axis: Axis,
    form: str | None,
    now: float | None,
    doubts: list[Doubt],
) -> Iterator[ProgressRow]:
    stated = moments_in(listing, EVENTS, axis, form, doubts)
    remaining = lengths_in(listing, "remaining", axis.unit)
    has_days = any(isinstance(one, TimeOfDay) for own in stated.values() for one in own)
    days = moments_in(listing, ["date"], axis, form, doubts)["date"] if has_days else None
    is_told = False
    for row in range(listing.table.height):
        cells = [stated[use][row] for use in EVENTS]
        if cells == [None] * 3 and remaining[row] is None:
            continue
        if (
            is_sum(listing.cell(row, "job"))
            and cells == [None] * 3
            and not listing.cell(row, "machine")
        ):
            continue
        day = days[row] if days else None
        if any(isinstance(one, TimeOfDay) for one in cells):
            has_day = any(isinstance(one, datetime) for one in (day, cells[0]))
            if now is None and not has_day:
                raise listing.refusal(row, "", "a time without its day needs --now")
            cells = _with_days(cells, day, axis.moment(now or 0))
            if not (has_day or is_told) and axis.moment(now or 0) - axis.moment(0) > _DAY:
                question = "times without a day are taken to be of the 24 hours before now"
                doubts.append(Doubt("date", f"{listing.place(row)}: {question}"))
                is_told = True
        try:
            times = _on_axis(cells, axis)
        except InputError as error:
            raise listing.refusal(row, "", str(error)) from None
        report, pieces = _named(listing, row, names)
        given: dict[str, Any] = dict(zip(REPORTED, (*times, remaining[row]), strict=True))
        yield ProgressRow(report._replace(**given), listing.place(row), pieces)


def _named(listing: TitledRows, row: int, names: Names) -> tuple[ReportedWork, tuple[str, ...]]:
    text, use = listing.cell(row, "job"), "job"
    try:
        if not text:
            raise InputError("it names no order")
        jobs = names.jobs(text)
        for title in filter(_COUNTS.search, listing.unread if len(jobs) > 1 else ()):
            cause = f"the column {quoted(title)} is not read, and may tell a part of {quoted(text)}"
            raise InputError(f"{cause}: delete it, or {by_piece_advice(jobs)}")
        use = "machine" if "machine" in listing.columns else "stage"
        texts = [listing.cell(row, part) for part in ("machine", "stage", "line")]
        if not any(texts[:2]):
            raise InputError("it names no machine")
        if len(places := names.machines(*texts)) > 1:
            raise InputError(f"say which machine it was: {listed([*map(place_text, places)])}")
    except InputError as error:
        raise listing.refusal(row, use, str(error)) from None
    name = jobs[0] if jobs else names.old_name(text) or text
    return ReportedWork(name, places[0], is_gone=not jobs), (*jobs,) if len(jobs) > 1 else ()


def by_piece_advice(pieces: Sequence[str]) -> str:
    return f"give each of its {len(pieces):,} pieces a row, as {quoted(pieces[0])}"


def _with_days(cells: list[Stated], day: Stated, now: datetime) -> list[Stated]:
    """Forward from the row's day or its start if it has one, and else back from now."""
    first = cells[0] if isinstance(cells[0], datetime) else day
    is_forward, dated = isinstance(first, datetime), [*cells]
    bound = first.replace(tzinfo=None) if isinstance(first, datetime) else now
    for at in range(len(cells)) if is_forward else reversed(range(len(cells))):
        if isinstance(cell := cells[at], TimeOfDay):
            cell = midnight(bound) + timedelta(seconds=cell.seconds % 86_400)
            cell += _DAY * ((cell < bound) if is_forward else -(cell > bound))
        if isinstance(cell, datetime):
            dated[at], bound = cell, cell.replace(tzinfo=None)
    return dated


def _on_axis(cells: list[Stated], axis: Axis) -> list[float | None]:
    """A time that can mean two moments is the first that doesn't lie before the one ahead."""
    times: list[float | None] = []
    for at, cell in enumerate(cells):
        either: list[float | None] = [None]
        if isinstance(cell, datetime):
            either = [axis.of_moment(cell, again=again) for again in (False, True)]
        elif isinstance(cell, float):
            either = [axis.of_number(cell, is_end=is_end) for is_end in (at > 0, False)]
        earlier = [time for time in times if time is not None]
        is_early = either[0] is not None and either[0] < max(earlier, default=either[0])
        times.append(either[is_early])
    return times


def _joined(first: ProgressRow, second: ProgressRow, axis: Axis) -> ProgressRow:
    """A later row may add to an earlier one, or say anew what remains."""
    old, new = first.report, second.report
    subject = f"{second.place}: it contradicts {_short(first.place, second.place)}: "
    subject += _name(second)
    advice = f"; {by_piece_advice(second.pieces)}" if second.pieces else ""
    if old.place != new.place:
        machines = f"{place_text(old.place)} and on {place_text(new.place)}"
        raise PlacedError(f"{subject} can't have been on {machines}{advice}")
    for name in EVENTS:
        one, other = getattr(old, name), getattr(new, name)
        if None not in (one, other) and one != other:
            raise PlacedError(
                f"{subject} has {name} on {place_text(new.place)} both at {axis.text(one)} and at "
                f"{axis.text(other)}{advice}"
            )
    if new.remaining and old.is_over:
        raise PlacedError(
            f"{subject} has finished on {place_text(new.place)}, and yet has time remaining"
        )
    given = {name: getattr(new, name) for name in REPORTED if getattr(new, name) is not None}
    return second._replace(report=old.without(["remaining"] * new.is_over)._replace(**given))


def _name(row: ProgressRow) -> str:
    return quoted(order_name(row.report.job) if row.pieces else row.report.job)


def _check_times(row: ProgressRow, axis: Axis, now: float | None) -> None:
    report = row.report
    subject = f"{row.place}: {_name(row)} on {place_text(report.place)}"
    times = report.events
    for (name, time), (later, other) in pairwise(times):
        if other < time:
            raise PlacedError(
                f"{subject} has {later} at {axis.text(other)}, before it {name} at "
                f"{axis.text(time)}"
            )
    if report.remaining and times and times[-1][0] != "started":
        raise PlacedError(f"{subject} has {times[-1][0]}, and yet has time remaining")
    for name, time in times:
        if now is not None and time > now + 1e-9:
            advice = "give a later --now, or leave out what has not happened yet"
            raise PlacedError(
                f"{subject} has {name} at {axis.text(time)}, but now is {axis.text(now)}: {advice}"
            )


def check_route(rows: list[ProgressRow], axis: Axis, doubts: list[Doubt]) -> None:
    """The rows of one job, by stage. It can't be at two stages at once, nor on two lines."""
    for first, second in combinations(rows, 2):
        old, new, is_slight = first.report, second.report, False
        if old.place.line != new.place.line:
            cause = f"can't be on both {quoted(old.place.line)} and {quoted(new.place.line)}"
        elif old.remaining:
            cause = f"has begun on {place_text(new.place)}, and yet has time remaining on "
            cause += place_text(old.place)
        elif old.events and new.events and (begin := new.events[0])[1] < (end := old.events[-1])[1]:
            cause = (
                f"has {begin[0]} on {place_text(new.place)} at {axis.text(begin[1])}, before it "
                f"{end[0]} on {place_text(old.place)} at {axis.text(end[1])}"
            )
            is_slight = end[1] - begin[1] <= _MOST_OVERLAP * (end[1] - old.events[0][1])
            is_slight &= not new.is_over or new.events[-1][1] >= end[1]
        else:
            continue
        here, there = (second, first) if second.place else (first, second)
        other = _short(there.place, here.place) or "the old plan's progress"
        subject = f"{here.place or other}: it contradicts {other}: {quoted(new.job)} {cause}"
        if not is_slight:
            raise PlacedError(subject)
        if here.place:
            doubts.append(Doubt("overlap", f"{subject}. Both times are kept, as they are near"))


def _short(place: str, beside: str) -> str:
    """Without the file, which the message has named."""
    return place.removeprefix(beside.rpartition(", ")[0] + ", ")
