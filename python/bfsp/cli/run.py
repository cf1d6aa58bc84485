"""`bfsp run`."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.text import counted, printable
from bfsp.cli import console
from bfsp.cli.interrupts import Interrupts
from bfsp.cli.report import capped, publish

if TYPE_CHECKING:
    from bfsp.experiments.running.runner import Experiment, Status, Tally
    from bfsp.experiments.spec.instances import Listed

_SECONDS_BETWEEN_LOG_LINES = 30


def run(
    spec: Annotated[
        str,
        typer.Argument(
            metavar="SPEC",
            help="A YAML file, or a built-in spec: quick, table1, table2, table3, fig2, ablation "
            "or variants. A spec that names a Python function runs that code.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="For the results. [default: results/SPEC]"),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", help="Runs side by side. [default: one a core]"),
    ] = None,
    backend: Annotated[
        str, typer.Option("--backend", metavar="rust|reference", help="reference is plain Python.")
    ] = "rust",
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
    ] = None,
    shard: Annotated[
        str, typer.Option("--shard", metavar="I/N", help="Do only part I of N, counted from 1.")
    ] = "1/1",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the spec and estimate the time; store nothing.")
    ] = False,
) -> None:
    """Run an experiment. The same command resumes it."""
    from bfsp.experiments.running.results import load_results
    from bfsp.experiments.running.runner import Experiment
    from bfsp.experiments.spec.design import Shard
    from bfsp.experiments.spec.loader import find_spec, load_spec
    from bfsp.inputs.formats.opened import recording

    part = Shard.parse(shard)
    with recording():
        loaded = load_spec(find_spec(spec), backend=backend)
        experiment = Experiment(loaded, out, shard=part, workers=workers, scheduler=scheduler)
    if dry_run:
        _print_design(experiment)
        return
    for line in _introduction(experiment):
        console.note(line)
    with Interrupts() as interrupts, _progress(experiment.pending) as show:
        tally = experiment.run(stop=interrupts.stop, on_status=show)
    _print_failures(tally)
    if interrupts.exit_code or tally.breakdown:
        if tally.breakdown:
            console.error(tally.breakdown)
        stored, total = experiment.reused + tally.stored, experiment.reused + experiment.pending
        console.note(f"Stopped with {stored:,} of {total:,} runs stored. The same command resumes.")
        raise typer.Exit(interrupts.exit_code or console.EXIT_FAILED)
    results = load_results(loaded.design, [experiment.folder], loaded.instance)
    publish(results, experiment.folder, list_missing=False)
    if part.total > 1:
        console.note(f"This was shard {shard}. `bfsp report DIR...` merges the shards' folders.")
    has_failed = tally.failures or results.rejected or results.infeasible
    raise typer.Exit(console.EXIT_FAILED if has_failed else 0)


def _introduction(experiment: Experiment) -> list[str]:
    spec, design = experiment.spec, experiment.spec.design
    files = [_reading_text(listed) for listed in spec.instances.values() if listed.path]
    sizes = (
        (len(design.problems), "instance"),
        (len(design.methods), "algorithm"),
        (design.runs, "run"),
    )
    return [
        *capped(files),
        f"{design.name}: {' × '.join(counted(*size) for size in sizes)}. "
        f"{counted(experiment.pending, 'run')} to do, {experiment.reused:,} already in "
        f"{experiment.folder}.",
    ]


def _reading_text(listed: Listed) -> str:
    instance = listed.outline
    features = f", with {', '.join(instance.features)}" if instance.features else ""
    return "; ".join([f"{listed.name}: {instance.reading}{features}", *instance.notes])


def _print_design(experiment: Experiment) -> None:
    experiment.check_machine()
    lines = _introduction(experiment)
    if experiment.spec.design.objective != "makespan":
        lines.append(f"The objective is {experiment.spec.design.objective}.")
    for method in experiment.spec.design.methods:
        function = experiment.spec.functions.get(method.label)
        code = f"; runs the code in {', '.join(function.sources)}" if function else ""
        threads = f", {method.threads} threads" if method.threads > 1 else ""
        lines.append(f"  {method.label}: {method.budget_text}{threads}{code}")
    seconds, unknown = experiment.estimate()
    rest = f", and {counted(unknown, 'run')} whose time is not known" if unknown else ""
    lines.append(f"Estimated time on this machine: about {duration_text(seconds)}{rest}.")
    for line in lines:
        console.stdout().print(printable(line), soft_wrap=True)


def _print_failures(tally: Tally) -> None:
    lines = [
        f"{label} failed in {counted(len(runs), 'run')} "
        f"({', '.join(runs[:3])}{', ...' if len(runs) > 3 else ''}): {cause}"
        for (label, cause), runs in tally.failures.items()
    ]
    for line in capped(lines):
        console.error(line)


def duration_text(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:,.{int(count < 10)}f} {unit}"
    return counted(max(1, round(seconds)), "second")


def _status_text(status: Status) -> str:
    left = "" if status.seconds_left is None else f", {duration_text(status.seconds_left)} left"
    return f"{status.ended:,} of {status.total:,} runs{left}"


@contextmanager
def _progress(total: int) -> Iterator[Callable[[Status], None]]:
    """A bar on a terminal, and in a log a line now and then."""
    logged = time.monotonic()

    def log(status: Status) -> None:
        nonlocal logged
        if time.monotonic() - logged >= _SECONDS_BETWEEN_LOG_LINES:
            logged = time.monotonic()
            console.note(_status_text(status))

    if not console.stderr().is_interactive:
        yield log
        return

    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = TimeElapsedColumn(), BarColumn(30), "{task.description}"
    with Progress(
        *columns,
        console=console.stderr(),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("starting", total=total)
        yield lambda status: bar.update(
            task, completed=status.ended, description=_status_text(status), refresh=True
        )
