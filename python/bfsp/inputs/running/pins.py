"""Reading what a planner has settled by hand."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from graphlib import CycleError, TopologicalSorter
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.formats.places import PlacedError
from bfsp.inputs.running.names import Names, place_text
from bfsp.inputs.running.tables import Form, TitledRows, listings, misspelt
from bfsp.inputs.running.times import Stated, TimeOfDay, moments_in
from bfsp.instance import Instance, plant_of, progress_keys
from bfsp.model.axis import Axis
from bfsp.model.dates import midnight
from bfsp.model.line import NONE
from bfsp.model.situation import NamedMachine, NamedPin

_FORM = Form(
    "pins",
    {
        "job": ("job", "order"),
        "machine": ("machine",),
        "stage": ("stage",),
        "line": ("line",),
        "start": ("start", "start at", "starts"),
        "before": ("before",),
    },
    (("job",), ("machine", "start", "before", "stage", "line")),
)


def read_pins(
    given: Any, instance: Instance, names: Names, now: float | None, doubts: list[Doubt]
) -> list[NamedPin]:
    keys, axis = progress_keys(instance), Axis(instance.calendar, instance.unit)
    titles = {**_FORM.titles, "job": (*_FORM.titles["job"], *filter(None, [keys.get("order")]))}
    pins: dict[NamedPin, str] = {}
    for listing in listings(given, _FORM._replace(titles=titles), {}, doubts):
        for title, use in misspelt(listing, _FORM):
            raise InputError(f"{listing.source}: {quoted(title)} is no column; is it {use!r}?")
        if listing.unread:
            unread = listed([*map(quoted, listing.unread)])
            question = f"not read: {unread}. A pin has 'job', 'machine', 'start' and 'before'"
            doubts.append(Doubt("unused", f"{listing.source}: {question}"))
        starts = moments_in(listing, ["start"], axis, keys.get("dates"), doubts)["start"]
        for row, start in enumerate(starts):
            try:
                own = [*_pins(listing, row, _time(start, axis, now), instance, names)]
            except PlacedError:
                raise
            except InputError as error:
                raise listing.refusal(row, "", str(error)) from None
            if not own and listing.cell(row, "job"):
                doubts.append(Doubt("pin", f"{listing.place(row)}: left out, as its order is gone"))
            pins |= dict.fromkeys(own, listing.place(row))
    _check_agreement(pins, instance)
    return [*pins]


def _time(start: Stated, axis: Axis, now: float | None) -> float | None:
    if isinstance(start, TimeOfDay):
        moment = axis.moment(now or 0)
        start = midnight(moment) + timedelta(seconds=start.seconds)
        start += timedelta(days=start < moment)
    if not isinstance(start, datetime):
        return None if start is None else axis.of_number(start)
    if (time := axis.of_moment(start)) < 0:
        raise InputError(f"{axis.text(time)} is before the calendar's start")
    return time


def _pins(
    listing: TitledRows, row: int, start: float | None, instance: Instance, names: Names
) -> Iterator[NamedPin]:
    """Of an order's pieces, the first has the start, and all have the machine and the turn."""
    text, before, *texts = (
        listing.cell(row, use) for use in ("job", "before", "machine", "stage", "line")
    )
    if start is None and not (before or any(texts)):
        if text:
            raise InputError(f"it pins nothing of {quoted(text)}: give machine, start or before")
        return
    if not text:
        raise InputError("it names no order")
    jobs, others = names.jobs(text), names.jobs(before) if before else [None]
    if {*jobs} & {*others}:
        raise InputError(f"{quoted(text)} can't go before itself")
    for job in jobs:
        place = _place(job, texts, instance, names)
        for other in others:
            if other is not None:
                _place(other, [place.stage], instance, names)
            own = start if job == jobs[0] else None
            if own is not None or other or place.machine or job == jobs[0]:
                yield NamedPin(job, place, own, other)


def _place(job: str, texts: list[str], instance: Instance, names: Names) -> NamedMachine:
    """Without a machine or a stage, it is the first that the job comes to."""
    plant, named = plant_of(instance), names.machines(*texts)
    times = dict(zip(names.places, plant.ticks[instance.job_names.index(job)], strict=True))
    if not (able := [place for place in named if times[place] != NONE]):
        whole = {place for place in names.places if place.stage == named[0].stage}
        if all(times[place] == NONE for place in whole):
            raise InputError(f"{quoted(job)} doesn't come to {quoted(named[0].stage)}")
        raise InputError(f"{listed([*map(place_text, named)])} may not take {quoted(job)}")
    stage = able[0].stage
    named = [place for place in named if place.stage == stage]
    if len(named) == sum(place.stage == stage for place in names.places):
        return NamedMachine(stage)
    if len(named) > 1:
        raise InputError(f"say which machine it is: {listed([*map(place_text, named)])}")
    return named[0]


def _check_agreement(pins: dict[NamedPin, str], instance: Instance) -> None:
    plant, settled = plant_of(instance), dict[tuple[str, ...], tuple[object, str]]()
    ahead = defaultdict[tuple[str, str], dict[tuple[str, str], str]](dict)
    for pin, place in pins.items():
        stage = pin.place.stage
        claims = {("line",): pin.place.line or None, ("start", stage): pin.start}
        for what, value in (claims | {("machine", stage): pin.place.machine or None}).items():
            if value is not None:
                earlier, other = settled.setdefault((pin.job, *what), (value, place))
                if earlier != value:
                    row = other.rpartition(", ")[2]
                    raise PlacedError(f"{place}: {row} gives {quoted(pin.job)} another {what[0]}")
        if pin.before is not None:
            # Where jobs can't pass each other, one turn holds at every stage.
            turn = stage if plant.overtaking or plant.lines > 1 else ""
            ahead[pin.before, turn][pin.job, turn] = place
    try:
        TopologicalSorter(ahead).prepare()
    except CycleError as error:
        circle = error.args[1]
        chain = " before ".join(quoted(job) for job, _ in circle)
        raise PlacedError(f"{ahead[circle[1]][circle[0]]}: the pins ask for {chain}") from None
