"""Reading `--down`, and setting it against the downtime that a saved plan carries."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.running.names import Names
from bfsp.inputs.running.tables import is_none
from bfsp.inputs.running.times import exact_moment
from bfsp.model.axis import Axis
from bfsp.model.dates import iso_text, midnight, time_of_day
from bfsp.model.entries import one_or_more
from bfsp.model.periods import read_down, read_plain_down
from bfsp.model.situation import Downtime, NamedMachine


def downtime(
    given: Any,
    saved: Iterable[Downtime],
    names: Names,
    axis: Axis,
    now: float | None,
    doubts: list[Doubt],
) -> list[Downtime]:
    """What is given takes the place of its machines' saved downtime from now on."""
    new, named = list[Downtime](), set[NamedMachine]()
    for text in one_or_more(given):
        if not isinstance(text, str):
            raise InputError(f"down must be a text or a list of texts, not {text!r:.40}")
        with blamed(f"--down {quoted(text)}"):
            places, period = (names.places, text) if is_none(text) else _split(text, names, axis)
            spans = [] if is_none(period) else _spans(period.strip(), axis, now or 0.0)
        if any(end <= 0 for _, end in spans):
            question = f"it is over before the plan begins, at {axis.text(0)}; is its date right?"
            doubts.append(Doubt("down", f"--down {quoted(text)}: {question}"))
        new += [Downtime(place, *span) for place in places for span in spans]
        named.update(places)
    past = [
        one._replace(end=min(one.end, now or 0.0)) if one.place in named else one for one in saved
    ]
    return [one for one in dict.fromkeys([*past, *new]) if one.end > max(0, one.begin)]


def _split(text: str, names: Names, axis: Axis) -> tuple[list[NamedMachine], str]:
    """A machine's name may have a colon too."""
    example = "2027-03-09 10:30 to 2027-03-09 13:30" if axis.calendar else "48 to 288"
    errors = [InputError(f"write it as '{names.places[0].machine}: {example}'")]
    for colon in re.finditer(r"(?<!\d):|:(?!\d\d\b)|:(?=\d+ )(?<!\b\d\d:)(?<!\b\d:)", text):
        if name := text[: colon.start()].strip():
            try:
                return names.machines(name), text[colon.end() :]
            except InputError as error:
                errors.append(error)
    raise errors[min(1, len(errors) - 1)]


def _spans(period: str, axis: Axis, now: float) -> list[tuple[float, float]]:
    start = iso_text(axis.moment(now).replace(microsecond=0)) if axis.calendar else str(now)
    period = re.sub(r"(?i)^now\b", start, period)
    if axis.calendar is None:
        return [(float(begin), float(end)) for begin, end in read_plain_down(period)]
    if clock := re.match(r"\d\d?:\d\d\b", period):
        period = _nearest_day(clock[0], axis.moment(now)) + period
    first, last = (exact_moment(part) for part in period.partition(" to ")[::2])
    if first and last and (first.tzinfo or last.tzinfo):
        if axis.of_moment(last) <= axis.of_moment(first):
            raise InputError("it ends before it begins")
        return [(axis.of_moment(first), axis.of_moment(last))]
    try:
        return [(axis.of_moment(a), axis.of_moment(b)) for a, b in read_down(period)]
    except InputError as error:
        raise InputError(str(error).removeprefix(": ")) from None


def _nearest_day(clock: str, now: datetime) -> str:
    """A breakdown is told just after it, and a stop just before."""
    today = midnight(now) + timedelta(seconds=time_of_day(clock) or 0)
    moments = (today + timedelta(days=days) for days in (1, 0, -1))
    return f"{min(moments, key=lambda moment: abs(moment - now)).date()} "
