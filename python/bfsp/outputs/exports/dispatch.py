"""A workbook's dispatch lists: for each machine, what to do and when, to print and hang there."""

from collections.abc import Iterator
from itertools import accumulate, compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.text import shortened
from bfsp.instance import full_name
from bfsp.model.line import NONE
from bfsp.outputs.exports.book import TableBook
from bfsp.outputs.exports.columns import SheetColumn, TimeColumns, text_column
from bfsp.outputs.timetable import Timetable

# With more machines than this, the lists share one sheet, and each begins a page.
_MOST_SHEETS = 30
# Nobody prints more, and `check` must still be able to read the workbook.
MOST_OPERATIONS = 50_000
_WIDEST_NAME = 30

_Mask = NDArray[np.bool_]


def add_dispatch_lists(book: TableBook, timetable: Timetable, times: TimeColumns) -> None:
    lists, labels = _Lists(timetable, times), timetable.machine_labels
    source = full_name(timetable.instance, 40)
    if len(labels) <= _MOST_SHEETS:
        for machine, label in enumerate(labels):
            caption = f"{shortened(label, 40)}: dispatch list for {source}"
            columns = list(lists.columns([machine]))
            book.add(book.free_title(label), columns, caption=caption, ruled=True)
        return
    counts = list(map(len, timetable.turns))
    book.add(
        "Dispatch",
        list(lists.columns(list(range(len(labels))))),
        caption=f"Dispatch lists for {source}",
        ruled=True,
        filtered=True,
        new_pages=sorted(set(accumulate(counts)) - {0, sum(counts)}),
    )


class _Lists:
    """No column is headed "job", so `check` and `--start` take no list for the plan."""

    def __init__(self, timetable: Timetable, times: TimeColumns) -> None:
        self._timetable, self._times = timetable, times
        self._labels = np.array([*timetable.machine_labels, ""], dtype=object)
        self._changeovers = timetable.operation_times()["changeover"]
        self._is_blocked = timetable.on_axis("departure") > timetable.on_axis("finish")
        self._notes = _notes(timetable)
        self._next_machine = _next_machines(timetable)
        # Within a week of the start's full date, a weekday is enough, and the print is larger.
        self._is_brief = False
        if moments := timetable.operation_moments:
            longest = (moments["departure_at"] - moments["changeover_start_at"]).max()
            self._is_brief = bool(longest < np.timedelta64(6, "D"))

    def columns(self, machines: list[int]) -> Iterator[SheetColumn]:
        """Those that the lists of these machines need, one list after the other."""
        timetable, turns = self._timetable, [self._timetable.turns[index] for index in machines]
        positions = np.concatenate(turns)
        own = positions, np.repeat(timetable.plant.stage_of[machines], list(map(len, turns)))

        def texts(heading: str, cells: Any) -> SheetColumn:
            return text_column(heading, list(cells), _WIDEST_NAME)

        if len(machines) > 1:
            yield texts("machine", self._labels[timetable.machine[own]])
        yield SheetColumn("no.", np.concatenate([np.arange(1, len(turn) + 1) for turn in turns]), 9)
        yield texts("order", map(timetable.names.__getitem__, positions.tolist()))
        if timetable.has_families:
            yield texts("family", map(timetable.families.__getitem__, positions.tolist()))
        if any(timetable.plant.machines[index].stations > 1 for index in machines):
            yield SheetColumn("station", timetable.station[own] + 1, 11)
        if (changes := self._changeovers[own] > 0).any():
            yield self._moments("changeover", "changeover_start", own, changes)
            yield self._times.lengths("takes", np.where(changes, self._changeovers[own], NONE))
        yield self._moments("start", "start", own)
        yield self._moments("finish", "finish", own)
        if (is_blocked := self._is_blocked[own]).any():
            yield self._moments("blocked until", "departure", own, is_blocked)
        if timetable.plant.overtaking and (self._next_machine[own] != NONE).any():
            yield texts("goes to", self._labels[self._next_machine[own]])
        marks = zip(*(holds[own].tolist() for holds in self._notes.values()), strict=True)
        notes = [", ".join(compress(self._notes, row)) for row in marks]
        yield SheetColumn("note", notes, 23, align="left")

    def _moments(
        self, heading: str, name: str, own: Any, is_shown: _Mask | bool = True
    ) -> SheetColumn:
        if on_clock := self._timetable.operation_moments:
            moments = np.where(is_shown, on_clock[f"{name}_at"][own], np.datetime64("NaT", "s"))
            return self._times.clock_times(
                heading, moments, brief=self._is_brief and name != "start"
            )
        ticks = np.where(is_shown, getattr(self._timetable, name)[own], NONE)
        return self._times.lengths(heading, ticks)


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

    def of_orders(orders: Any) -> _Mask:
        is_among = np.isin(timetable.sequence, [job for one in orders for job in one.jobs])
        return np.broadcast_to(is_among[:, None], start.shape)

    missed = timetable.deliveries if timetable.has_deadlines else []
    return {
        "done": (start < now) & (finish <= now),
        "begun": (start < now) & (now < finish),
        "forbidden changeover": is_forbidden,
        "misses its deadline": of_orders(one for one in missed if one.misses_deadline),
        "late": of_orders(timetable.late),
        "no work here": start == finish,
        "spans a break": is_cut & ~runs_on & ~meets_downtime,
        "spans downtime": meets_downtime & (start < finish),
        "runs on while closed": is_cut & runs_on,
    }
