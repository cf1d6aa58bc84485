"""The tables about orders and machines as text, the same in the terminal and on the page."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from bfsp.basics.text import amount_text, counted, listed, number_text, printable, time_text
from bfsp.model.dates import clock_text
from bfsp.outputs import tables, wording
from bfsp.outputs.comparison import comparison
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.machines import MachineRow
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import lateness_text, length_text, moment_text
from bfsp.result import Changes

WORKING_TIME = "'Late by' is by the clock, and 'Working time' leaves out closed time."

_MOST_DOWNTIMES = 5


class ListedColumn(NamedTuple):
    heading: str
    cells: list[str]
    kind: str = "number"
    """A "name" may wrap. It stands on the left, as a "note" and a "moment" do."""
    is_detail: bool = False
    """It is one of the orders' other columns, such as the customer."""


class Listing(NamedTuple):
    title: str
    columns: list[ListedColumn]
    remark: str = ""
    positions: Sequence[int] = ()
    """For each row, the place in the sequence of the job that it is about."""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def late_listing(timetable: Timetable, changes: Changes | None) -> Listing | None:
    if not timetable.late:
        return None
    remarks = []
    if timetable.count == "working":
        remarks.append(WORKING_TIME)
    if timetable.clock and any(not isinstance(one.due_at, datetime) for one in timetable.late):
        remarks.append("A due day lasts until its midnight.")
    listing = _deliveries(timetable, f"Late {timetable.order_noun}s", timetable.late, changes)
    return listing._replace(remark=" ".join(remarks))


def delivery_listing(timetable: Timetable, changes: Changes | None) -> Listing | None:
    if not timetable.has_deliveries:
        return None
    return _deliveries(timetable, "Deliveries", timetable.deliveries, changes)


def _deliveries(
    timetable: Timetable, title: str, orders: Sequence[Delivery], changes: Changes | None
) -> Listing:
    """Without the columns that would be empty."""

    def column(heading: str, kind: str, cell: Callable[[Delivery], object]) -> ListedColumn:
        return ListedColumn(heading, [printable(str(cell(one) or "")) for one in orders], kind)

    has_families, is_working_time = timetable.has_families, timetable.count == "working"
    when = "moment" if timetable.clock else "number"
    columns = [
        column(timetable.order_noun.capitalize(), "name", lambda one: one.name),
        column("Family", "name", lambda one: has_families and one.family),
        *_details(timetable, [one.position for one in orders]),
        column("Pieces", "number", lambda one: timetable.has_pieces and len(one.jobs)),
        column("Due", when, lambda one: moment_text(timetable, one.due, one.due_at)),
        column("Deadline", when, lambda one: moment_text(timetable, one.deadline, one.deadline_at)),
        column("Ships", when, lambda one: moment_text(timetable, one.ships, one.ships_at)),
        column("Late by", "number", lambda one: one.tardiness and lateness_text(timetable, one)),
        column(
            "Working time",
            "number",
            lambda one: is_working_time and one.tardiness and length_text(timetable, one.tardiness),
        ),
        column("Main cause", "note", lambda one: timetable.causes.get(one.name)),
        column("Change", "note", wording.change_notes(timetable, changes)),
        column("Note", "note", wording.delivery_note),
    ]
    filled = [column for column in columns if any(column.cells)]
    return Listing(title, filled, positions=[one.position for one in orders])


def _details(timetable: Timetable, positions: Sequence[int]) -> list[ListedColumn]:
    return [
        ListedColumn(printable(title), [printable(texts[at]) for at in positions], "name", True)
        for title, texts in timetable.details.items()
    ]


def comparison_listing(timetable: Timetable) -> Listing | None:
    if not (plans := comparison(timetable)):
        return None
    instance, objective = timetable.instance, timetable.objective
    columns = [ListedColumn("Sequence", [one.label for one in plans], "note")]
    if objective != "makespan" and (objective != "late_orders" or timetable.has_weights):
        values = [wording.value_text(instance, objective, one.value) for one in plans]
        columns.append(ListedColumn(wording.value_label(timetable, objective), values))
    if timetable.has_due:
        counts = [f"{one.late_orders:,}" for one in plans]
        columns.append(ListedColumn(f"Late {timetable.order_noun}s", counts))
    if any(one.breaches for one in plans):
        columns.append(ListedColumn("Breaches", [f"{one.breaches:,}" for one in plans]))
    makespans = [amount_text(one.makespan, instance.unit) for one in plans]
    columns.append(ListedColumn("Makespan", makespans))
    if ends := [clock_text(one.ends_at) for one in plans if one.ends_at]:
        columns.append(ListedColumn("Ends", ends, "moment"))
    return Listing("Comparison", columns)


def job_listing(timetable: Timetable) -> Listing:
    """Each job's way through the plant. A clock time stands in place of its number."""
    instance, table = timetable.instance, tables.job_table(timetable)

    def column(heading: str, cells: list[Any], text: Callable[..., str], kind: str) -> ListedColumn:
        texts = ["" if cell is None else text(cell) for cell in cells]
        return ListedColumn(heading.capitalize(), texts, kind)

    columns = []
    for heading, cells in table.labels.items():
        look = (printable, "name") if cells.dtype == object else (number_text, "number")
        columns.append(column(heading, cells.tolist(), *look))
    columns += _details(timetable, range(instance.jobs))
    for heading, ticks in table.times.items():
        # Dates are wide, and the deliveries have these.
        if timetable.clock and heading in ("due", "tardiness", "deadline"):
            continue
        if (moments := table.moments.get(f"{heading}_at")) is not None:
            columns.append(column(heading, moments.tolist(), clock_text, "moment"))
        else:
            times = tables.numbers(instance, ticks)
            columns.append(column(heading, times, lambda t: time_text(t, instance.unit), "number"))
    return Listing("Sequence", columns, positions=range(instance.jobs))


def machine_listing(timetable: Timetable, rows: Sequence[MachineRow]) -> Listing:
    """A line and a stage are named in their first row."""
    columns = []
    if timetable.plant.line_names:
        columns.append(ListedColumn("Line", _firsts([(row.line,) for row in rows]), "name"))
    if any(row.stage != row.name for row in rows):
        stages = _firsts([(row.line, row.stage) for row in rows])
        columns.append(ListedColumn("Stage", stages, "name"))
    columns.append(ListedColumn("Machine", [printable(row.name) for row in rows], "name"))
    if any(row.jobs != timetable.instance.jobs for row in rows):
        columns.append(ListedColumn("Jobs", [f"{row.jobs:,}" for row in rows]))
    for use in rows[0].shares:
        columns.append(ListedColumn(use.capitalize(), [f"{row.shares[use]:.1%}" for row in rows]))
    remarks = []
    for heading in ("closed", "down"):
        if any(lengths := [getattr(row, heading) for row in rows]):
            texts = [length_text(timetable, ticks) if ticks else "" for ticks in lengths]
            columns.append(ListedColumn(heading.capitalize(), texts))
            remarks = ["The shares are of each machine's open time, until the plan ends."]
    return Listing("Machines", columns, "\n".join(remarks + _downtime(timetable)))


def _downtime(timetable: Timetable) -> list[str]:
    """A sentence for each of the first few stretches that the plan meets."""
    machines, clock = defaultdict(list), timetable.clock
    for label, machine in zip(timetable.machine_labels, timetable.plant.machines, strict=True):
        for begin, end in [] if machine.down is None else machine.down.tolist():
            if begin < timetable.end_on_axis:
                machines[begin, end].append(printable(label))

    def text(ticks: int) -> str:
        return moment_text(timetable, ticks, clock.start(ticks) if clock else None)

    sentences = [
        f"Down from {text(begin)} to {text(end)}: {listed(labels)}."
        for (begin, end), labels in sorted(machines.items())[:_MOST_DOWNTIMES]
    ]
    if (rest := len(machines) - len(sentences)) > 0:
        sentences.append(f"And {counted(rest, 'more time')}.")
    return sentences


def _firsts(groups: Sequence[tuple[str, ...]]) -> list[str]:
    pairs = zip([None, *groups], groups, strict=False)
    return ["" if group == before else printable(group[-1]) for before, group in pairs]
