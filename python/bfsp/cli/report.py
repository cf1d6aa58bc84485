"""`bfsp report`, and the tables that `bfsp run` ends with too."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.text import counted, printable, shortened
from bfsp.cli import console

if TYPE_CHECKING:
    from bfsp.experiments.reporting.tables import ReportTable
    from bfsp.experiments.running.results import Results

MOST_LINES = 10
_MOST_METHOD_TABLES = 8
_WIDEST_HEADING = 24


def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that `bfsp run` wrote.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Where to write. [default: the first DIR]"),
    ] = None,
) -> None:
    """Rebuild tables and charts from stored runs, merging several folders."""
    from bfsp.experiments.running.results import load_folders

    results = load_folders(folders)
    publish(results, out or folders[0])
    raise typer.Exit(console.EXIT_FAILED if results.rejected or results.infeasible else 0)


def publish(results: Results, folder: Path, *, list_missing: bool = True) -> None:
    """Prints the tables and what is amiss, and writes the files."""
    from bfsp.experiments.reporting import tables
    from bfsp.experiments.reporting.report import write_report
    from bfsp.experiments.reporting.summary import Summary

    summary, design = Summary(results), results.design
    shown = tables.method_tables(summary) if len(design.methods) <= _MOST_METHOD_TABLES else []
    shown += [tables.means_table(summary)] if len(design.methods) > 2 else []
    out = console.stdout()
    out.print(printable(design.name), style="bold")
    for table in shown:
        for part in _parts(table, out.width):
            _print_table(part)
    out.print()
    notes = [*tables.reading_notes(summary), *(note for table in shown for note in table.notes)]
    for note in dict.fromkeys(notes):
        out.print(note, style="dim")

    for fault in capped(results.rejected):
        console.error(fault)
    for caution in tables.cautions(results):
        console.warn(caution)
    if missing := results.missing_text():
        rows = tables.missing_table(results).rows if list_missing else []
        lines = capped(
            [f"{label} on {name}: run {shortened(runs, 60)}" for name, label, runs in rows]
        )
        console.warn("\n  ".join([missing, *lines]))
    write_report(summary, folder)
    console.note(f"Wrote {folder / 'report.html'}, with runs.csv and summary.csv beside it.")


def capped(lines: list[str]) -> list[str]:
    more = len(lines) - MOST_LINES
    return [*lines[:MOST_LINES], f"and {counted(more, 'more line')}"] if more > 1 else lines


def _widths(table: ReportTable) -> list[int]:
    from rich.cells import cell_len

    words = [[*column.cells, *column.heading.split()] for column in table.columns]
    return [min(max(map(cell_len, texts)), _WIDEST_HEADING) for texts in words]


def _parts(table: ReportTable, width: int) -> Iterator[ReportTable]:
    """As many columns at a time as fit, each time after the first."""
    (first, *rest), (first_width, *widths) = table.columns, _widths(table)
    part, used = [first], first_width
    for column, needed in zip(rest, widths, strict=True):
        if len(part) > 1 and used + needed + 4 > width:
            yield replace(table, columns=part)
            part, used = [first], first_width
        part.append(column)
        used += needed + 2
    yield replace(table, columns=part)


def _print_table(table: ReportTable) -> None:
    from rich import box
    from rich.table import Table as Grid

    grid = Grid(box=box.SIMPLE, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for column, width in zip(table.columns, _widths(table), strict=True):
        band = "paper\n" if column.quoted else ""
        grid.add_column(
            band + printable(column.heading),
            justify="right" if column.numeric else "left",
            style="cyan" if column.quoted else "",
            header_style="bold cyan" if column.quoted else "bold",
            min_width=width,
            overflow="fold",
        )
    rows = table.rows
    for index, row in enumerate(rows, 1):
        grid.add_row(*row, style="bold" if table.has_average and index == len(rows) else "")
    console.stdout().print(f"\n{printable(table.title)}", style="bold")
    console.stdout().print(grid)
