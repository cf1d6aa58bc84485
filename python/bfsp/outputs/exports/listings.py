"""The tables about orders as text, the same in the terminal and on the page."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from bfsp.basics.text import amount_text, number_text, printable, time_text
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.outputs.comparison import comparison
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import LATE_ALONE, change_notes, lateness_text, moment_text, working_text
from bfsp.result import Changes


class Column(NamedTuple):
    heading: str
    cells: list[str]
    kind: str = "number"
    """A "name" may wrap. It stands on the left, as a "note" and a "moment" do."""


class Listing(NamedTuple):
    title: str
    columns: list[Column]
    remark: str = ""
    positions: Sequence[int] = ()
    """For each row, the place in the order of the job that it is about."""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def late_listing(timetable: Timetable, changes: Changes | None) -> Listing | None:
    if not timetable.late:
        return None
    remark = "'Late by' is by the clock, and 'Working time' leaves out closed time."
    if any(not isinstance(one.due_at, datetime) for one in timetable.late):
        remark += " A due day lasts until its midnight."
    title = f"Late {timetable.order_noun}s"
    listing = _deliveries(timetable, title, timetable.late, changes)
    return listing._replace(remark=remark * bool(timetable.clock))


def delivery_listing(timetable: Timetable, changes: Changes | None) -> Listing | None:
    if not timetable.has_deliveries:
        return None
    return _deliveries(timetable, "Deliveries", timetable.deliveries, changes)


def _deliveries(
    timetable: Timetable, title: str, orders: Sequence[Delivery], changes: Changes | None
) -> Listing:
    """Without the columns that would be empty."""

    def column(heading: str, kind: str, cell: Callable[[Delivery], object]) -> Column:
        return Column(heading, [printable(str(cell(one) or "")) for one in orders], kind)

    has_families, is_dated = timetable.has_families, bool(timetable.clock)
    when = "moment" if is_dated else "number"
    columns = [
        column(timetable.order_noun.capitalize(), "name", lambda one: one.name),
        column("Family", "name", lambda one: has_families and one.family),
        column("Pieces", "number", lambda one: timetable.has_pieces and len(one.jobs)),
        column("Due", when, lambda one: moment_text(timetable, one.due, one.due_at)),
        column("Ships", when, lambda one: moment_text(timetable, one.ships, one.ships_at)),
        column("Late by", "number", lambda one: one.tardiness and lateness_text(timetable, one)),
        column(
            "Working time",
            "number",
            lambda one: is_dated and one.tardiness and working_text(timetable, one.tardiness),
        ),
        column("Change", "note", change_notes(timetable, changes)),
        column("Note", "note", lambda one: one.is_late_alone and LATE_ALONE),
    ]
    filled = [column for column in columns if any(column.cells)]
    return Listing(title, filled, positions=[one.position for one in orders])


def comparison_listing(timetable: Timetable) -> Listing | None:
    if not (outcomes := comparison(timetable)):
        return None
    unit, objective = timetable.instance.unit, timetable.objective
    columns = [Column("Sequence", [one.label for one in outcomes], "note")]
    if objective != "makespan":
        values = [amount_text(one.value, unit) for one in outcomes]
        columns.append(Column(OBJECTIVE_LABELS[objective], values))
    columns += [
        Column(f"Late {timetable.order_noun}s", [f"{one.late_orders:,}" for one in outcomes]),
        Column("Makespan", [amount_text(one.makespan, unit) for one in outcomes]),
    ]
    if ends := [clock_text(one.ends_at) for one in outcomes if one.ends_at]:
        columns.append(Column("Ends", ends, "moment"))
    return Listing("Comparison", columns)


def job_listing(timetable: Timetable) -> Listing:
    """Each job's way through the line. A clock time stands in place of its working time."""
    table, unit = timetable.passages(), timetable.instance.unit
    rows = ([*row.labels, *row.times, *row.moments] for row in table.rows)
    values = dict(zip(table.headings, zip(*rows, strict=True), strict=True))

    def column(heading: str) -> Column:
        kind, cells = "number", values[heading]
        text: Callable[[Any], str] = number_text
        if f"{heading}_at" in values:
            kind, cells, text = "moment", values[f"{heading}_at"], clock_text
        elif heading in table.time_headings:
            text = lambda time: time_text(time, unit)  # noqa: E731
        elif isinstance(cells[0], str):
            kind, text = "name", printable
        return Column(heading.capitalize(), ["" if c is None else text(c) for c in cells], kind)

    # Dates are wide, and the deliveries have these.
    left_out = ("due", "tardiness") if timetable.clock else ()
    columns = [column(h) for h in table.label_headings + table.time_headings if h not in left_out]
    title = "Sequence" if timetable.clock else "Order"
    return Listing(title, columns, positions=range(timetable.instance.jobs))
