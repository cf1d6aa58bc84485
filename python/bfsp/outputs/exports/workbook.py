"""A schedule as an Excel workbook."""

import io
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from openpyxl import Workbook

from bfsp.inputs.solutions.solution import SUMMARY_HEADINGS
from bfsp.instance import full_name
from bfsp.model.calendar import DAY
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.outputs.comparison import Outcome, comparison
from bfsp.outputs.exports import changes, dispatch
from bfsp.outputs.exports.cells import TimeCells
from bfsp.outputs.exports.sheet import WIDEST_COLUMN, Column, Sheet, number_column, text_column
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.timetable import Table, Timetable
from bfsp.outputs.wording import change_notes
from bfsp.result import Result


def render(result: Result, timetable: Timetable) -> bytes:
    book, buffer = Workbook(write_only=True), io.BytesIO()
    try:
        _fill(book, result, timetable)
        book.save(buffer)
    except BaseException:
        for sheet in book.worksheets:
            _discard(sheet)
        raise
    return buffer.getvalue()


def _discard(sheet: Any) -> None:
    """openpyxl has no public way to give up on a sheet, which it streams to a temporary file.

    Left alone, the file keeps a full disk full, and the streams print tracebacks when collected.
    """
    for stream in (sheet._rows, sheet._writer):
        with suppress(Exception):
            stream.close()
    with suppress(Exception):
        sheet._writer.cleanup()


def _fill(book: Workbook, result: Result, timetable: Timetable) -> None:
    cells = TimeCells(timetable)
    if timetable.has_deliveries:
        _add_deliveries(book, result, timetable, cells)
    # A plain line keeps its four sheets.
    if not timetable.is_plain and (rows := changes.described(result.changes, timetable)):
        columns = [Column("change", 20, align="left"), Column("what", 100, align="left")]
        sheet = Sheet(book, "Changes", columns, caption=changes.TITLE, ruled=True)
        for label, text, is_alarm in rows:
            sheet.add(label, text, is_late=is_alarm)
    if outcomes := comparison(timetable):
        _add_comparison(book, timetable, outcomes, cells)
    _add_table(book, "Operations", timetable.operations(), timetable, cells)
    _add_table(book, "Order", timetable.passages(), timetable, cells)
    _add_machines(book, timetable)
    summary = _add_summary(book, result, timetable)
    if timetable.is_plain:
        return
    if timetable.start.size <= dispatch.MOST_OPERATIONS:
        dispatch.add_dispatch_lists(book, timetable, cells)
    else:
        limit = f"{dispatch.MOST_OPERATIONS:,} operations"
        summary.add("Dispatch lists", "", f"none above {limit}; filter Operations by machine")


def _add_deliveries(book: Workbook, result: Result, timetable: Timetable, cells: TimeCells) -> None:
    """The late orders first, and then the others as they ship."""
    orders = timetable.late + [one for one in timetable.deliveries if not one.tardiness]
    features, clock = timetable.instance.features, timetable.clock
    names, families = [one.name for one in orders], [one.family for one in orders]
    fields: list[tuple[Column, list[Any]]] = [(text_column("order", names, 40), names)]
    if timetable.has_families:
        fields.append((text_column("family", families, 30), families))
    if timetable.has_pieces:
        fields.append((number_column("pieces"), [len(one.jobs) for one in orders]))
    ships = [cells.moment(one.ships, one.ships_at) for one in orders]
    fields.append((cells.moment_column("ships"), ships))
    if "due" in features:
        due = [cells.moment(one.due, one.due_at) for one in orders]
        statuses = [one.status for one in orders]
        fields += [(cells.moment_column("due"), due), (text_column("status", statuses), statuses)]
        if clock:
            days = [one.seconds_late / DAY if one.tardiness else None for one in orders]
            fields.append((cells.hours_column("late by the clock"), days))
        column = cells.length_column("in working time" if clock else "late by")
        fields.append((column, [cells.length(one.tardiness or None) for one in orders]))
    if result.changes:
        notes = list(map(change_notes(timetable, result.changes), orders))
        fields.append((text_column("change", notes), notes))
    columns, values = zip(*fields, strict=True)
    sheet = Sheet(book, "Deliveries", columns, ruled=True)
    for one, *row in zip(orders, *values, strict=True):
        sheet.add(*row, is_late=one.tardiness > 0)
    sheet.add_filter()


def _add_comparison(
    book: Workbook, timetable: Timetable, outcomes: Iterable[Outcome], cells: TimeCells
) -> None:
    has_value, has_end = timetable.objective != "makespan", bool(timetable.clock)
    columns = [
        Column("sequence", 22, align="left"),
        *[cells.length_column(OBJECTIVE_LABELS[timetable.objective].lower())] * has_value,
        number_column("late orders"),
        cells.length_column("makespan"),
        *[cells.moment_column("ends")] * has_end,
    ]
    sheet = Sheet(book, "Comparison", columns, ruled=True)
    for one in outcomes:
        value, end = [cells.time(one.value)] * has_value, [one.ends_at] * has_end
        sheet.add(one.label, *value, one.late_orders, cells.time(one.makespan), *end)


def _add_table(
    book: Workbook, title: str, table: Table, timetable: Timetable, cells: TimeCells
) -> None:
    instance = timetable.instance
    names = {
        "job": instance.job_names,
        "machine": instance.machine_names,
        "family": instance.family_names,
        "set_up_for": instance.family_names,
    }
    columns = [
        text_column(heading, names[heading]) if heading in names else number_column(heading)
        for heading in table.label_headings
    ]
    columns += map(cells.time_column, table.time_headings)
    columns += map(cells.moment_column, table.clock_headings)
    sheet = Sheet(book, title, columns)
    for labels, times, moments in table.rows:
        sheet.add(*labels, *map(cells.time, times), *moments)
    sheet.add_filter()


def _add_machines(book: Workbook, timetable: Timetable) -> None:
    machines = timetable.printed_use()
    columns = [number_column(use, "0.0%") for use in next(iter(machines.values()))]
    sheet = Sheet(book, "Machines", [text_column("machine", machines), *columns])
    for name, shares in machines.items():
        sheet.add(name, *shares.values())
    sheet.add_filter()


def _add_summary(book: Workbook, result: Result, timetable: Timetable) -> Sheet:
    instance = result.instance
    widths = zip(SUMMARY_HEADINGS, (20, 26, WIDEST_COLUMN + 20), strict=True)
    sheet = Sheet(book, "Summary", [Column(*pair, align="left") for pair in widths], ruled=True)
    sheet.add("Instance", full_name(instance), instance.reading)
    for fact in facts(result, timetable):
        sheet.add(*fact)
    for warning in instance.warnings:
        sheet.add("Warning", "", warning)
    return sheet
