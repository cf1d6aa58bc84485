"""A schedule in the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate

from rich.cells import cell_len
from rich.table import Column, Table
from rich.text import Text

from bfsp.basics.text import printable
from bfsp.cli import console
from bfsp.outputs.exports import summary
from bfsp.outputs.exports.summary import Fact
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

_BAR_WIDTH = 24
_LOOKS = {
    "busy": ("█", "blue"),
    "blocked": ("▒", "red"),
    "changeover": ("░", "yellow"),
    "idle": ("·", "dim"),
}


def print_schedule(timetable: Timetable, result: Result | None = None) -> None:
    """Without a result, it prints only what holds for the order, however it was found."""
    if result:
        _print_order(timetable)
    _print_facts(summary.facts(result, timetable) if result else summary.order_facts(timetable))
    _print_machines(timetable)


def _print_order(timetable: Timetable) -> None:
    out = console.stdout()
    out.print("Order", style="bold")
    out.out("\n".join(_wrapped(timetable.names, out.width)), end="\n\n")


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
    out = console.stdout()
    has_bars = out.is_terminal and not out.options.ascii_only and out.width >= 72
    table = Table(Column("Machine", overflow="fold"), box=None, pad_edge=False)
    machines = timetable.machine_use()
    for use in next(iter(machines.values())):
        table.add_column(use.capitalize(), justify="right", no_wrap=True)
    for name, shares in machines.items():
        bar = [_bar(shares)] if has_bars else []
        table.add_row(printable(name), *(f"{share:.1%}" for share in shares.values()), *bar)
    out.print()
    out.print(table)


def _bar(shares: Mapping[str, float]) -> Text:
    bar = Text()
    for use, total in zip(shares, accumulate(shares.values()), strict=True):
        character, style = _LOOKS[use]
        bar.append(character * (round(total * _BAR_WIDTH) - len(bar)), style)
    return bar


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
