"""A plan in the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby

from rich.cells import cell_len
from rich.console import JustifyMethod
from rich.table import Column, Table
from rich.text import Text

from bfsp.basics.text import printable, shortened
from bfsp.cli import console
from bfsp.instance import full_name
from bfsp.model.dates import clock_text
from bfsp.outputs import wording
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.exports import changes, listings, summary
from bfsp.outputs.exports.listings import Listing
from bfsp.outputs.exports.summary import Fact
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.reports import Report
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

_BAR_WIDTH = 24
_MOST_ROWS = 20
_MOST_NAMES = 12
_MOST_DELIVERIES = 200
_MOST_TURNS = 300
_SEE_FILES = "a saved page, workbook or JSON file lists them all"
_LOOKS = {
    "busy": ("█", "blue"),
    "blocked": ("▒", "red"),
    "changeover": ("░", "yellow"),
    "idle": ("·", "dim"),
}


def print_schedule(timetable: Timetable, result: Result | None = None) -> None:
    """Without a result, it prints only what holds for the plan, however it was found."""
    if (name := full_name(timetable.instance)) != timetable.instance.name:
        console.stdout().print(Text(printable(name) + "\n", style="bold"))
    if late := listings.late_listing(timetable, result.changes if result else None):
        _print_listing(_narrowed(late, console.stdout().width), style="bold red")
        console.stdout().print()
    if result:
        _print_sequence(timetable)
        _print_turns(timetable)
    if timetable.clock:
        _print_deliveries(timetable)
    _print_facts(summary.facts(result, timetable) if result else summary.plan_facts(timetable))
    if comparison := listings.comparison_listing(timetable):
        console.stdout().print()
        _print_listing(comparison._replace(title=""))
    _print_machines(timetable)
    # Last, so that they are still in view after a long plan.
    if result and result.changes:
        _print_changes(changes.described(result.changes, timetable, _MOST_NAMES))
    if timetable.breaches:
        _print_breaches(timetable)


def print_report(report: Report) -> None:
    out = console.stdout()
    out.print(report.title, style="bold")
    for number, part in enumerate(report.parts):
        if number or part.text:
            out.print()
        if part.text:
            out.print(part.text)
        if part.rows:
            table = Table(box=None, pad_edge=False)
            for at, heading in enumerate(part.headings):
                justify: JustifyMethod = "right" if at in part.figures else "left"
                table.add_column(heading, justify=justify, overflow="fold")
            for at, row in enumerate(part.rows):
                table.add_row(*row, style="red" if at in part.alarms else None)
            out.print(table)


def _print_breaches(timetable: Timetable) -> None:
    out, texts = console.stdout(), wording.breach_texts(timetable)
    out.print()
    title = f"{wording.breach_title(timetable)}: {wording.breach_verdict(timetable)}"
    out.print(title, style="bold red")
    table = Table.grid(Column(), Column(overflow="fold"))
    for text in texts[:_MOST_ROWS]:
        table.add_row("  ", text)
    out.print(table)
    if len(texts) > _MOST_ROWS:
        out.print(f"  and {len(texts) - _MOST_ROWS:,} more; {_SEE_FILES}", style="dim")


def _print_changes(rows: Iterable[changes.Change]) -> None:
    table = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
    for label, text, is_alarm in rows:
        table.add_row(f"  {label}", text, style="red" if is_alarm else None)
    out = console.stdout()
    out.print()
    out.print(changes.TITLE, style="bold")
    out.print(table)


def _narrowed(late: Listing, room: int) -> Listing:
    """So that each order keeps to one line, the note becomes a star, and then columns go."""
    columns = {column.heading: column for column in late.columns if not column.is_detail}
    remark = late.remark

    def is_too_wide() -> bool:
        shown = ([heading, *column.cells[:_MOST_ROWS]] for heading, column in columns.items())
        return sum(max(map(cell_len, cells)) + 2 for cells in shown) - 2 > room

    if is_too_wide() and (notes := columns.pop("Note", None)):
        texts = dict.fromkeys(filter(None, notes.cells[:_MOST_ROWS]))
        stars = {text: "*" * number for number, text in enumerate(texts, 1)}
        columns[""] = notes._replace(heading="", cells=[stars.get(one, "") for one in notes.cells])
        remark = "\n".join([*(f"{star} {text}" for text, star in stars.items()), remark]).strip()
    for heading in ("Pieces", "Family", "Working time", "Change", "Deadline"):
        if is_too_wide():
            columns.pop(heading, None)
    if "Working time" not in columns:
        remark = remark.replace(listings.WORKING_TIME, "'Late by' is by the clock.")
    return late._replace(columns=list(columns.values()), remark=remark)


def _headed_table(listing: Listing) -> Table:
    table = Table(box=None, pad_edge=False)
    for column in listing.columns:
        justify: JustifyMethod = "right" if column.kind == "number" else "left"
        table.add_column(column.heading, justify=justify, overflow="fold")
    return table


def _print_listing(listing: Listing, style: str = "bold") -> None:
    out, rows = console.stdout(), listing.rows
    table = _headed_table(listing)
    for row in rows[:_MOST_ROWS]:
        table.add_row(*row)
    if listing.title:
        out.print(listing.title, style=style)
    out.print(table)
    if len(rows) > _MOST_ROWS:
        out.print(f"and {len(rows) - _MOST_ROWS:,} more; {_SEE_FILES}", style="dim")
    if listing.remark:
        out.print(listing.remark, style="dim")


def _print_deliveries(timetable: Timetable) -> None:
    """A paragraph for each day."""
    out, deliveries = console.stdout(), timetable.deliveries
    shown = [(one.ships_at, one) for one in deliveries[:_MOST_DELIVERIES] if one.ships_at]
    out.print("Ships", style="bold")
    for day, orders in groupby(shown, key=lambda pair: pair[0].date()):
        items = [f"{moment:%H:%M} {_flagged(one)}" for moment, one in orders]
        out.out("\n".join(_wrapped(items, out.width, f"  {clock_text(day)} ")))
    if len(deliveries) > len(shown):
        out.print(f"  and {len(deliveries) - len(shown):,} more; {_SEE_FILES}", style="dim")
    out.print()


def _flagged(order: Delivery) -> str:
    name = printable(order.name)
    return f"{name} (late)" if order.tardiness or order.misses_deadline else name


def _print_turns(timetable: Timetable) -> None:
    """The sequence alone is no plan where jobs choose a machine, or overtake."""
    out, turns = console.stdout(), [turn.tolist() for turn in timetable.turns]
    if all(turn == list(range(len(timetable.names))) for turn in turns):
        return
    if sum(map(len, turns)) > _MOST_TURNS:
        out.print("A saved workbook lists each machine's jobs.\n", style="dim")
        return
    labels = [shortened(label, 24) for label in timetable.machine_labels]
    width = max(map(cell_len, labels))
    out.print("On each machine", style="bold")
    for label, turn in zip(labels, turns, strict=True):
        names = [printable(timetable.names[position]) for position in turn] or ["nothing"]
        lead = f"  {label}{' ' * (width - cell_len(label))} "
        out.out("\n".join(_wrapped(names, out.width, lead)))
    out.print()


def _print_sequence(timetable: Timetable) -> None:
    """Pasted into a file, these lines are a solution."""
    out = console.stdout()
    names = [
        '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        for name in map(printable, timetable.names)
    ]
    out.print("Sequence", style="bold")
    out.out("\n".join(_wrapped(names, out.width, " ")), end="\n\n")


def _print_facts(facts: Iterable[Fact]) -> None:
    table = Table.grid(
        Column(style="bold", overflow="fold"),
        Column(justify="right", overflow="fold"),
        Column(overflow="fold"),
        padding=(0, 2),
    )
    for fact in facts:
        table.add_row(*fact)
    console.stdout().print(table)


def _print_machines(timetable: Timetable) -> None:
    out, machines = console.stdout(), machine_rows(timetable)
    listing = listings.machine_listing(timetable, machines)
    width = sum(max(map(cell_len, [one.heading, *one.cells])) + 2 for one in listing.columns)
    has_bars = out.is_terminal and not out.options.ascii_only and out.width >= width + _BAR_WIDTH
    table = _headed_table(listing)
    for column, listed in zip(table.columns, listing.columns, strict=True):
        column.no_wrap = listed.kind == "number"
    for cells, machine in zip(listing.rows, machines, strict=True):
        bar = [_bar(machine.shares)] if has_bars else []
        table.add_row(*cells, *bar)
    out.print()
    out.print(table)
    if listing.remark:
        out.print(listing.remark, style="dim")


def _bar(shares: Mapping[str, float]) -> Text:
    bar = Text()
    for use, total in zip(shares, accumulate(shares.values()), strict=True):
        character, style = _LOOKS[use]
        bar.append(character * (round(total * _BAR_WIDTH) - len(bar)), style)
    return bar


def _wrapped(items: Sequence[str], width: int, lead: str) -> Iterator[str]:
    """Lines that break between items only, and are indented as far as the first one's `lead`."""
    indent = cell_len(lead)
    line, used = lead, indent
    for position, text in enumerate(items, 1):
        item = f" {text}," if position < len(items) else f" {text}"
        if used > indent and used + cell_len(item) > width:
            yield line
            line, used = " " * indent, indent
        line, used = line + item, used + cell_len(item)
    yield line
