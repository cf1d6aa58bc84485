"""`bfsp whatif`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.cli import console, reading, searching
from bfsp.cli.interrupts import Interrupts

if TYPE_CHECKING:
    from bfsp.planning.whatif.listed import Change


@reading.with_options()
def whatif(
    instance: reading.InstanceArgument,
    outputs: Annotated[
        list[str] | None,
        searching.outputs_option(
            "Save a chart (.png .svg .pdf) or the figures (.xlsx .csv .json)."
        ),
    ] = None,
    as_json: searching.AsJson = False,
    objective: reading.Objective = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--change",
            metavar="TEXT|FILE",
            help="Try this, and not the usual changes: 'overtime: Sat 08:00-14:00', 'overtime at "
            "Spray: evening', 'machine at Spray', 'station at Oven', '2 buffer places after Mask', "
            "'Spray 20% faster', 'half the changeovers', several joined by ' + ', or another line "
            "file. Repeatable.",
        ),
    ] = None,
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
    now: searching.Now = None,
    progress: searching.ProgressFile = None,
    down: searching.Down = None,
    pins: searching.Pins = None,
    freeze: searching.Freeze = None,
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
    that are 10% shorter, halved changeovers, and an evening and a Saturday of overtime. Ctrl-C
    stops the search, and still gives what is known.
    """
    from bfsp.planning.whatif import files, report
    from bfsp.planning.whatif.study import make_study

    study = make_study(
        reading.load(instance, options),
        objective=objective,
        buffer_places=buffer_places,
        start=start,
        changes=[_change(text, instance, options) for text in changes] if changes else None,
        running={"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze},
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        seed=seed,
    )
    paths = searching.paths_of(outputs)
    files.check_outputs(paths)
    with Interrupts() as interrupts:
        with _progress_bar() as follow:
            findings = study.run(on_progress=follow, stop=interrupts.stop)
        try:
            searching.hint_at_objective(findings.instance, findings.objective)
            if as_json:
                console.print_json(findings.to_dict())
            else:
                from bfsp.cli.display import print_report

                print_report(report.in_words(findings, console.stdout().width))
        finally:
            all_saved = searching.save_each(paths, findings.save)
            for text in filter(None, (files.left_out(findings, path) for path in paths)):
                console.warn(text)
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


def _change(text: str, orders: str, options: reading.Options) -> "Change":
    if Path(text).suffix.lower() not in (".yaml", ".yml", ".json"):
        return text
    instance = reading.read_quietly(orders, options | {"line": text})
    for doubt in instance.warnings:
        console.warn(f"with {text}: {doubt}")
    return text, instance
