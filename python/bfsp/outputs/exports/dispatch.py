"""A workbook's dispatch lists: for each machine, what to do and when, to print and hang there."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from openpyxl import Workbook

from bfsp.basics.text import shortened
from bfsp.instance import full_name
from bfsp.outputs.exports.cells import TimeCells
from bfsp.outputs.exports.sheet import Column, Sheet, free_title, text_column
from bfsp.outputs.timetable import Timetable

# With more machines than this, the lists share one sheet, and each begins a page.
_MOST_SHEETS = 30
# Nobody prints more, and `check` must still be able to read the workbook.
MOST_OPERATIONS = 50_000
_WIDEST_NAME = 30

_Field = tuple[Column, list[Any]]


def add_dispatch_lists(book: Workbook, timetable: Timetable, cells: TimeCells) -> None:
    instance, lists = timetable.instance, _Lists(timetable, cells)
    source = full_name(instance, 40)
    if instance.machines <= _MOST_SHEETS:
        for k, name in enumerate(instance.machine_names):
            columns, values = zip(*lists.fields(k, is_shared=False), strict=True)
            caption = f"{shortened(name, 40)}: dispatch list for {source}"
            sheet = Sheet(book, free_title(book, name), columns, caption=caption, ruled=True)
            for row in zip(*values, strict=True):
                sheet.add(*row)
        return
    columns = tuple(column for column, _ in lists.fields(0, is_shared=True))
    sheet = Sheet(book, "Dispatch", columns, caption=f"Dispatch lists for {source}", ruled=True)
    for k in range(instance.machines):
        if k:
            sheet.break_page()
        for row in zip(*(values for _, values in lists.fields(k, is_shared=True)), strict=True):
            sheet.add(*row)
    sheet.add_filter()


class _Lists:
    """No column is headed "job", so `check` and `--start` take no list for the plan's order."""

    def __init__(self, timetable: Timetable, cells: TimeCells) -> None:
        instance = timetable.instance
        self._timetable, self._cells = timetable, cells
        self._ticks = timetable.operation_times()
        self._machines = text_column("machine", instance.machine_names, _WIDEST_NAME)
        families = [instance.family_names[f] for f in instance.families[timetable.sequence]]
        self._names = [_text_field("order", timetable.names)]
        self._names += [_text_field("family", families)] * timetable.has_families
        self._is_late = {job for one in timetable.late for job in one.jobs}
        # Within a week of the start's full date, a weekday is enough, and the print is larger.
        self._is_brief = False
        if moments := timetable.operation_moments:
            longest = (moments["departure_at"] - moments["changeover_start_at"]).max()
            self._is_brief = bool(longest < np.timedelta64(6, "D"))

    def fields(self, k: int, *, is_shared: bool) -> Iterator[_Field]:
        """A list of its own has only the columns that its machine needs."""
        instance, cells = self._timetable.instance, self._cells
        beside_start = partial(cells.moment_column, brief=self._is_brief)
        own = slice(None) if is_shared else k
        if is_shared:
            yield self._machines, [instance.machine_names[k]] * instance.jobs
        yield Column("no.", 9), list(range(1, instance.jobs + 1))
        yield from self._names
        if np.max(instance.stations[own]) > 1:
            stations = [at % instance.stations[k] + 1 for at in range(instance.jobs)]
            yield Column("station", 11), stations
        if self._ticks["changeover"][:, own].any():
            lengths = self._ticks["changeover"][:, k].tolist()
            begins = zip(self._moments("changeover_start", k), lengths, strict=True)
            yield beside_start("changeover"), [b if t else None for b, t in begins]
            yield cells.length_column("takes"), [cells.length(t or None) for t in lengths]
        yield cells.moment_column("start"), self._moments("start", k)
        yield beside_start("finish"), self._moments("finish", k)
        if self._ticks["blocked"][:, own].any():
            ends = zip(self._moments("departure", k), self._ticks["blocked"][:, k], strict=True)
            yield beside_start("blocked until"), [end if t else None for end, t in ends]
        yield Column("note", 23, align="left"), list(self._notes(k))

    def _moments(self, name: str, k: int) -> list[Any]:
        if on_clock := self._timetable.operation_moments:
            return list(on_clock[f"{name}_at"][:, k].tolist())
        return list(map(self._cells.length, self._ticks[name][:, k].tolist()))

    def _notes(self, k: int) -> Iterator[str]:
        timetable = self._timetable
        start, finish = timetable.start[:, k], timetable.finish[:, k]
        now = timetable.now_ticks or 0
        pauses = np.zeros(len(start), dtype=bool)
        if clock := timetable.clock:
            moments = timetable.operation_moments
            passed = (moments["finish_at"][:, k] - moments["start_at"][:, k]).astype(int)
            pauses = passed > clock.seconds(finish) - clock.seconds(start)
        for at, job in enumerate(timetable.sequence):
            notes = {
                "done": start[at] < now and finish[at] <= now,
                "begun": start[at] < now < finish[at],
                "late": job in self._is_late,
                "no work here": start[at] == finish[at],
                "spans a break": pauses[at],
            }
            yield ", ".join(note for note, holds in notes.items() if holds)


def _text_field(heading: str, texts: list[str]) -> _Field:
    return text_column(heading, texts, _WIDEST_NAME), texts
