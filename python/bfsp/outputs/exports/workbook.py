"""A plan as an Excel workbook."""

from collections.abc import Sequence

from bfsp.inputs.solutions.solution import SUMMARY_HEADINGS
from bfsp.instance import full_name
from bfsp.model.line import NONE
from bfsp.outputs import wording
from bfsp.outputs.comparison import ComparedPlan, comparison
from bfsp.outputs.exports import changes, dispatch
from bfsp.outputs.exports.book import TableBook
from bfsp.outputs.exports.columns import (
    WIDEST_COLUMN,
    SheetColumn,
    TimeColumns,
    number_column,
    text_column,
)
from bfsp.outputs.exports.summary import Fact, facts
from bfsp.outputs.lists import detail_columns
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.periods import Period
from bfsp.outputs.tables import PlanTable, job_table, operation_table
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def render(result: Result, timetable: Timetable, period: Period | None = None) -> bytes:
    book, times = TableBook(), TimeColumns(timetable)
    if timetable.breaches:
        _add_breaches(book, timetable)
    if timetable.has_deliveries:
        _add_deliveries(book, result, timetable, times)
    # A plain line keeps its four sheets.
    if not timetable.is_plain and (rows := changes.described(result.changes, timetable)):
        _add_changes(book, rows)
    if plans := comparison(timetable):
        _add_comparison(book, timetable, plans, times)
    _add_table(book, "Operations", operation_table(timetable), times)
    _add_table(book, "Order", job_table(timetable), times)
    _add_machines(book, timetable, times)
    is_short = sum(map(len, timetable.turns)) <= dispatch.MOST_OPERATIONS
    wants_lists = bool(period or timetable.details or not timetable.is_plain)
    _add_summary(book, result, timetable, lacks_lists=wants_lists and not is_short)
    if wants_lists and is_short:
        dispatch.add_dispatch_lists(book, timetable, times, period)
    return book.to_bytes()


def _add_breaches(book: TableBook, timetable: Timetable) -> None:
    texts = wording.breach_texts(timetable)
    caption = f"{wording.breach_title(timetable)}: {wording.breach_verdict(timetable)}"
    columns = [
        text_column("rule", [breach.rule for breach in timetable.breaches]),
        SheetColumn("breach", texts, 110, align="left"),
    ]
    book.add("Breaches", columns, caption=caption, ruled=True, red=range(len(texts)))


def _add_changes(book: TableBook, rows: Sequence[changes.Change]) -> None:
    columns = [
        SheetColumn("change", [row.label for row in rows], 20, align="left"),
        SheetColumn("what", [row.text for row in rows], 100, align="left"),
    ]
    alarms = [at for at, row in enumerate(rows) if row.is_alarm]
    book.add("Changes", columns, caption=changes.TITLE, ruled=True, red=alarms)


def _add_deliveries(
    book: TableBook, result: Result, timetable: Timetable, times: TimeColumns
) -> None:
    """The late orders first, and then the others as they ship."""
    others = (one for one in timetable.deliveries if not one.tardiness)
    orders = timetable.late + sorted(others, key=lambda one: not one.misses_deadline)
    columns = [text_column("order", [one.name for one in orders], 40)]
    if timetable.has_families:
        columns.append(text_column("family", [one.family for one in orders], 30))
    if timetable.has_pieces:
        columns.append(number_column("pieces", [len(one.jobs) for one in orders]))
    columns.append(times.dates("ships", [(one.ships, one.ships_at) for one in orders]))
    if timetable.has_due:
        columns.append(times.dates("due", [(one.due, one.due_at) for one in orders]))
    if timetable.has_deadlines:
        columns.append(times.dates("deadline", [(one.deadline, one.deadline_at) for one in orders]))
    if timetable.has_due or timetable.has_deadlines:
        columns.append(text_column("status", [one.status for one in orders]))
    if timetable.has_due and timetable.clock:
        columns.append(times.hours("late by the clock", [one.seconds_late for one in orders]))
    if timetable.has_due and timetable.count != "clock":
        heading = "in working time" if timetable.clock else "late by"
        columns.append(times.lengths(heading, [one.tardiness or NONE for one in orders]))
    if result.changes:
        note = wording.change_notes(timetable, result.changes)
        columns.append(text_column("change", list(map(note, orders))))
    if causes := timetable.causes:
        columns.append(text_column("main cause", [causes.get(one.name) for one in orders]))
    for title, texts in detail_columns(timetable).items():
        columns.append(text_column(title, [texts[one.position] for one in orders], 30))
    late = [at for at, one in enumerate(orders) if one.tardiness or one.misses_deadline]
    book.add("Deliveries", columns, ruled=True, filtered=True, red=late)


def _add_comparison(
    book: TableBook, timetable: Timetable, plans: Sequence[ComparedPlan], times: TimeColumns
) -> None:
    columns = [SheetColumn("sequence", [one.label for one in plans], 24, align="left")]
    objective, values = timetable.objective, [one.value for one in plans]
    heading = wording.value_label(timetable, objective).lower()
    if objective in ("flowtime", "tardiness"):
        columns.append(times.amounts(times.with_unit(heading), values))
    elif objective == "late_orders" and timetable.has_weights:
        columns.append(number_column(heading, values))
    columns.append(number_column("late orders", [one.late_orders for one in plans]))
    if any(breaches := [one.breaches for one in plans]):
        columns.append(number_column("breaches", breaches))
    columns.append(times.amounts(times.with_unit("makespan"), [one.makespan for one in plans]))
    if timetable.clock:
        columns.append(times.clock_times("ends", [one.ends_at for one in plans]))
    book.add("Comparison", columns, ruled=True)


def _add_table(book: TableBook, title: str, table: PlanTable, times: TimeColumns) -> None:
    columns = [
        text_column(name, cells.tolist()) if cells.dtype == object else number_column(name, cells)
        for name, cells in table.labels.items()
    ]
    columns += [times.times(name, ticks) for name, ticks in table.times.items()]
    columns += [times.clock_times(name, moments) for name, moments in table.moments.items()]
    columns += [text_column(name, texts.tolist()) for name, texts in table.remarks.items()]
    book.add(title, columns, filtered=True)


def _add_machines(book: TableBook, timetable: Timetable, times: TimeColumns) -> None:
    rows, is_plant = machine_rows(timetable), timetable.instance.is_plant
    columns = [text_column("machine", [row.name for row in rows])]
    if is_plant:
        columns.insert(0, text_column("stage", [row.stage for row in rows]))
        columns.append(number_column("jobs", [row.jobs for row in rows]))
    if timetable.plant.line_names:
        columns.insert(0, text_column("line", [row.line for row in rows]))
    for use in rows[0].shares:
        columns.append(number_column(use, [row.shares[use] for row in rows], "0.0%"))
    for heading in ("closed", "down"):
        if any(lengths := [getattr(row, heading) for row in rows]):
            columns.append(times.lengths(heading, lengths))
    book.add("Machines", columns, filtered=True)


def _add_summary(
    book: TableBook, result: Result, timetable: Timetable, *, lacks_lists: bool
) -> None:
    instance = result.instance
    rows = [Fact("Instance", full_name(instance), instance.reading), *facts(result, timetable)]
    rows += [Fact("Warning", "", warning) for warning in instance.warnings]
    if lacks_lists:
        limit = f"{dispatch.MOST_OPERATIONS:,} operations"
        rows.append(Fact("Dispatch lists", "", f"none above {limit}; filter Operations by machine"))
    widths = (26, 26, WIDEST_COLUMN + 20)
    parts = zip(SUMMARY_HEADINGS, zip(*rows, strict=True), widths, strict=True)
    columns = [
        SheetColumn(heading, list(cells), width, align="left") for heading, cells, width in parts
    ]
    book.add("Summary", columns, ruled=True)
