"""`bfsp whatif`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.cli import console, reading, searching
from bfsp.cli.interrupts import Interrupts

if TYPE_CHECKING:
    from bfsp.planning.whatif.findings import WhatIf


@reading.with_options()
def whatif(
    instance: reading.InstanceArgument,
    outputs: Annotated[
        list[str] | None,
        searching.outputs_option("Save a chart (.png .svg .pdf) or the figures (.csv .json)."),
    ] = None,
    as_json: searching.AsJson = False,
    objective: reading.Objective = None,
    buffer_places: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Find where N more buffer places do most, and nothing else."
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Begin from a saved result or a list of job names."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For all searches together. At most 20 by default."),
    ] = None,
    iterations: searching.Iterations = None,
    threads: searching.Threads = None,
    seed: searching.Seed = 0,
    *,
    options: reading.Options,
) -> None:
    """Rank what a change to the line or plant would gain.

    It tries one more buffer place in each gap, one more station or machine at each stage, times
    that are 10% shorter, and halved changeovers. Ctrl-C stops the search, and still gives what is
    known.
    """
    from bfsp.planning.whatif import report
    from bfsp.planning.whatif.study import make_study

    study = make_study(
        reading.load(instance, options),
        objective=objective,
        buffer_places=buffer_places,
        start=start,
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
    )
    paths = searching.paths_of(outputs)
    report.check_outputs(paths)
    with Interrupts() as interrupts:
        with _progress_bar() as follow:
            findings = study.run(on_progress=follow, stop=interrupts.stop)
        try:
            searching.hint_at_objective(findings.instance, findings.objective)
            if as_json:
                console.print_json(report.document(findings))
            else:
                _print(findings)
        finally:
            all_saved = searching.save_each(paths, findings.save)
    raise typer.Exit(interrupts.exit_code if all_saved else console.EXIT_BAD_INPUT)


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None] | None]:
    if not console.stderr().is_interactive:
        yield None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        "Trying changes",
        *columns,
        "Ctrl-C stops and keeps what is known",
        console=console.stderr(),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as progress:
        task = progress.add_task("", total=1)
        yield lambda share: progress.update(task, completed=share)


def _print(findings: "WhatIf") -> None:
    from rich.table import Table

    from bfsp.planning.whatif import report

    out, (headings, unchanged, *rows) = console.stdout(), report.table(findings)
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        is_text = heading in ("Change", "Proved")
        table.add_column(heading, justify="left" if is_text else "right", overflow="fold")
    table.add_row(*unchanged, style="bold")
    for row, variant in zip(rows, findings.variants, strict=False):
        table.add_row(*row, style=None if variant.gain else "dim")
    out.print(report.title(findings), style="bold")
    out.print(table)
    if remarks := report.remarks(findings):
        out.print("\n" + "\n".join(remarks))
