"""A schedule in the terminal."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.table import Column, Table
from rich.text import Text

from bfsp.basics.text import printable
from bfsp.cli import console
from bfsp.outputs.exports.summary import Fact
from bfsp.outputs.timetable import Timetable

_BAR_WIDTH = 24


def print_order(timetable: Timetable) -> None:
    out = console.stdout()
    out.print("Order", style="bold")
    out.out("\n".join(_wrapped(timetable.names, out.width)), end="\n\n")


def print_facts(facts: Iterable[Fact]) -> None:
    table = Table.grid(
        Column(style="bold", overflow="fold"),
        Column(justify="right", overflow="fold"),
        Column(overflow="fold"),
        padding=(0, 2),
    )
    for fact in facts:
        table.add_row(*fact)
    console.stdout().print(table)


def print_machines(timetable: Timetable) -> None:
    out = console.stdout()
    has_bars = out.is_terminal and not out.options.ascii_only and out.width >= 72
    table = Table(Column("Machine", overflow="fold"), box=None, pad_edge=False)
    for title in ("Busy", "Blocked", "Idle"):
        table.add_column(title, justify="right", no_wrap=True)
    for name, *shares in timetable.machine_use():
        bar = [_bar(shares[0], shares[1])] if has_bars else []
        table.add_row(printable(name), *(f"{share:.1%}" for share in shares), *bar)
    out.print()
    out.print(table)


def _bar(busy: float, blocked: float) -> Text:
    working, held = round(busy * _BAR_WIDTH), round((busy + blocked) * _BAR_WIDTH)
    return Text.assemble(
        ("█" * working, "blue"), ("▒" * (held - working), "red"), ("·" * (_BAR_WIDTH - held), "dim")
    )


def _wrapped(names: Sequence[str], width: int) -> Iterator[str]:
    """Lines that break between names only. Pasted into a file, they are a solution."""
    line, used = " ", 1
    for position, name in enumerate(map(printable, names), 1):
        quoted = '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
        item = f" {quoted}{',' * (position < len(names))}"
        if used > 1 and used + cell_len(item) > width:
            yield line
            line, used = " ", 1
        line, used = line + item, used + cell_len(item)
    yield line
