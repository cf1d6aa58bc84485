"""Dispatch lists: for each machine, what is left to do and when, with room for the real times."""

from collections.abc import Iterator, Sequence
from itertools import compress, starmap
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.text import printable
from bfsp.inputs.solutions.table import headings_of
from bfsp.instance import full_name
from bfsp.model.dates import clock_text
from bfsp.model.line import NONE, Integers
from bfsp.outputs.periods import Period, listed, period_named, periods
from bfsp.outputs.reports import Report, Section, table_section
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import length_text, moment_text

__all__ = [
    "DispatchColumn",
    "DispatchLists",
    "detail_columns",
    "dispatch_lists",
    "listed",
    "periods",
]

REAL_TIMES = ("started", "finished", "left", "remaining")
"""With `order` and `machine`, they make a list that is filled in a progress file."""
_OWN_HEADINGS = {
    *("no.", "job", "family", "station", "changeover", "takes", "start", "finish", "departure"),
    *("blocked_until", "goes_to", "note", "machine", "stage", "line", "position", "remaining"),
    *("pieces", "ships", "due", "deadline", "status", "change"),
}

_Mask = NDArray[np.bool_]


class DispatchColumn(NamedTuple):
    heading: str
    kind: Literal["text", "count", "length", "time", "moment"]
    cells: Any
    """A "length" and a "time" are ticks or `NONE`, and a "moment" is a clock time or NaT."""


def dispatch_lists(
    timetable: Timetable, during: object = None, *, with_real_times: bool = True
) -> Report:
    """In words, with a section for each machine."""
    lists = DispatchLists(timetable, period_named(timetable, during))
    left_out = ("machine",) if with_real_times else ("machine", *REAL_TIMES)

    def texts(column: DispatchColumn) -> list[str]:
        cells = np.asarray(column.cells, dtype=object if column.kind == "text" else None).tolist()
        if column.kind == "moment":
            return [clock_text(moment) if moment else "" for moment in cells]
        if column.kind == "length":
            return ["" if ticks == NONE else length_text(timetable, ticks) for ticks in cells]
        if column.kind == "time":
            return ["" if one == NONE else moment_text(timetable, one, None) for one in cells]
        return list(map(str, cells))

    def section(machine: int, label: str) -> Section:
        if not len(lists.turns[machine]):
            return Section(f"{label}: nothing to do")
        columns = [one for one in lists.columns([machine]) if one.heading not in left_out]
        figures = [one.heading for one in columns if one.kind in ("count", "length", "time")]
        cells = {one.heading: texts(one) for one in columns}
        return table_section(label, cells, figures=figures, keeps_empty=with_real_times)

    labels = map(printable, timetable.machine_labels)
    sections = tuple(section(machine, label) for machine, label in enumerate(labels))
    return Report(f"Dispatch lists for {lists.subject}", sections)


def detail_columns(timetable: Timetable) -> dict[str, list[str]]:
    """The orders' other columns, under titles that no reader of a workbook takes for our own."""

    def heading(title: str) -> str:
        own = headings_of([title.partition(" (")[0]])[0].removesuffix("_at")
        return f"order's {title}" if own in _OWN_HEADINGS else title

    return {heading(title): texts for title, texts in timetable.details.items()}


class DispatchLists:
    """No column is headed "job", so `check` and `--start` take no list for the plan."""

    def __init__(self, timetable: Timetable, period: Period | None) -> None:
        self._timetable, is_listed = timetable, listed(timetable, period)
        pairs = zip(timetable.turns, timetable.plant.stage_of, strict=True)
        self.turns = [turn[is_listed[turn, stage]] for turn, stage in pairs]
        """For each machine, the positions of the jobs on its list."""
        name = printable(full_name(timetable.instance, 40))
        self.subject = f"{name}, {period.label}" if period else name
        self._labels = np.array([*timetable.machine_labels, ""], dtype=object)
        self._changeovers = timetable.operation_times()["changeover"]
        self._is_blocked = timetable.on_axis("departure") > timetable.on_axis("finish")
        self._notes = _notes(timetable)
        self._next_machine = _next_machines(timetable)

    def columns(self, machines: Sequence[int]) -> Iterator[DispatchColumn]:
        """Those that the lists of these machines need, one list after the other."""
        timetable, turns = self._timetable, [self.turns[index] for index in machines]
        positions, stages = np.concatenate(turns), timetable.plant.stage_of[list(machines)]
        own = positions, np.repeat(stages, list(map(len, turns)))

        def of_jobs(heading: str, texts: Sequence[str]) -> DispatchColumn:
            return DispatchColumn(heading, "text", [texts[at] for at in positions.tolist()])

        machine = DispatchColumn("machine", "text", self._labels[timetable.machine[own]].tolist())
        if len(machines) > 1:
            yield machine
        numbers = np.concatenate([np.arange(1, len(turn) + 1) for turn in turns])
        yield DispatchColumn("no.", "count", numbers)
        yield of_jobs("order", timetable.names)
        if timetable.has_families:
            yield of_jobs("family", timetable.families)
        yield from starmap(of_jobs, detail_columns(timetable).items())
        if any(timetable.plant.machines[index].stations > 1 for index in machines):
            yield DispatchColumn("station", "count", timetable.station[own] + 1)
        if (changes := self._changeovers[own] > 0).any():
            yield self._moments("changeover", "changeover_start", own, changes)
            yield DispatchColumn("takes", "length", np.where(changes, self._changeovers[own], NONE))
        yield self._moments("start", "start", own)
        yield self._moments("finish", "finish", own)
        if (is_blocked := self._is_blocked[own]).any():
            yield self._moments("blocked until", "departure", own, is_blocked)
        if timetable.plant.overtaking and (self._next_machine[own] != NONE).any():
            yield DispatchColumn("goes to", "text", self._labels[self._next_machine[own]].tolist())
        marks = zip(*(holds[own].tolist() for holds in self._notes.values()), strict=True)
        yield DispatchColumn("note", "text", [", ".join(compress(self._notes, m)) for m in marks])
        if len(machines) == 1:
            yield machine
        yield self._moments("started", "start", own, self._notes["begun"][own])
        yield self._moments("finished", "finish", own, False)
        yield self._moments("left", "departure", own, False)
        yield DispatchColumn("remaining", "length", np.full(len(positions), NONE))

    def _moments(
        self, heading: str, name: str, own: tuple[Integers, Integers], is_shown: _Mask | bool = True
    ) -> DispatchColumn:
        if on_clock := self._timetable.operation_moments:
            moments = np.where(is_shown, on_clock[f"{name}_at"][own], np.datetime64("NaT", "s"))
            return DispatchColumn(heading, "moment", moments)
        ticks = np.where(is_shown, getattr(self._timetable, name)[own], NONE)
        return DispatchColumn(heading, "time", ticks)


def _next_machines(timetable: Timetable) -> NDArray[Any]:
    machine, following = timetable.machine, np.full_like(timetable.machine, NONE)
    for stage in range(machine.shape[1] - 1, 0, -1):
        is_skipped = machine[:, stage] == NONE
        following[:, stage - 1] = np.where(is_skipped, following[:, stage], machine[:, stage])
    return following


def _notes(timetable: Timetable) -> dict[str, _Mask]:
    """By position and stage, whether each note holds."""
    start, finish = timetable.on_axis("start"), timetable.on_axis("finish")
    now, plant = timetable.now_ticks or 0, timetable.plant
    is_cut = timetable.open_time_between("start", "finish") < finish - start
    if (clock := timetable.clock) and not timetable.instance.is_plant:
        moments, elapsed = timetable.operation_moments, clock.calendar.elapsed
        passed = elapsed(moments["finish_at"]) - elapsed(moments["start_at"])
        is_cut = passed > clock.seconds(finish) - clock.seconds(start)
    runs_on = np.array([one.work == "unattended" for one in plant.machines])[timetable.machine]
    meets_downtime, is_forbidden = np.zeros_like(is_cut), np.zeros_like(is_cut)
    for machine, turn in zip(plant.machines, timetable.turns, strict=True):
        if machine.down is not None:
            own, (begins, ends) = (turn, machine.stage), machine.down.T
            over = np.searchsorted(ends, start[own], "right")
            meets_downtime[own] = np.searchsorted(begins, finish[own]) > over
    for breach in (one for one in timetable.breaches if one.rule == "never"):
        is_forbidden[timetable.operations.position[breach.jobs[0]], breach.stage] = True

    is_pinned = np.zeros_like(is_cut)
    for pin in plant.pins:
        is_pinned[timetable.operations.position[pin.job], pin.stage] = True

    def of_orders(orders: Any) -> _Mask:
        is_among = np.isin(timetable.sequence, [job for one in orders for job in one.jobs])
        return np.broadcast_to(is_among[:, None], start.shape)

    missed = timetable.deliveries if timetable.has_deadlines else []
    return {
        "begun": (start < now) & (now < finish),
        "pinned": is_pinned,
        "forbidden changeover": is_forbidden,
        "misses its deadline": of_orders(one for one in missed if one.misses_deadline),
        "late": of_orders(timetable.late),
        "no work here": start == finish,
        "spans a break": is_cut & ~runs_on & ~meets_downtime,
        "spans downtime": meets_downtime & (start < finish),
        "runs on while closed": is_cut & runs_on,
    }
