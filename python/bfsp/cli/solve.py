"""`bfsp solve`."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.errors import InputError
from bfsp.cli import console, reading, searching
from bfsp.cli.interrupts import Interrupts
from bfsp.options.algorithms import ALGORITHMS, BACKENDS
from bfsp.outputs import exports

if TYPE_CHECKING:
    from bfsp.outputs.timetable import Timetable
    from bfsp.result import Result


@reading.with_options()
def solve(
    instance: reading.InstanceArgument,
    outputs: Annotated[
        list[str] | None,
        searching.outputs_option(f"Save the result, by extension: {' '.join(exports.EXTENSIONS)}."),
    ] = None,
    as_json: searching.AsJson = False,
    objective: reading.Objective = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="How long to search. For auto, at most 10 by default."
        ),
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            help="Stop once the value is proved to be at most this far above the optimum.",
        ),
    ] = None,
    start: searching.Start = None,
    now: searching.Now = None,
    progress: searching.ProgressFile = None,
    down: searching.Down = None,
    pins: searching.Pins = None,
    freeze: searching.Freeze = None,
    steady: searching.Steady = None,
    fix_first: Annotated[
        int,
        typer.Option(
            metavar="K",
            help="Let the first K jobs of --start, or else of the instance, enter first.",
            show_default=False,
        ),
    ] = 0,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(ALGORITHMS)}.")
    ] = "auto",
    params: Annotated[
        list[str] | None,
        typer.Option(
            "--param", metavar="NAME=VALUE", help="A parameter of the algorithm. Repeatable."
        ),
    ] = None,
    iterations: searching.Iterations = None,
    threads: searching.Threads = None,
    seed: searching.Seed = 0,
    backend: Annotated[
        str, typer.Option(metavar="|".join(BACKENDS), help="The reference is plain, slow Python.")
    ] = "rust",
    *,
    options: reading.Options,
) -> None:
    """Find a good plan for the jobs.

    Ctrl-C stops the search, and still prints and saves the best plan so far. A plan with a breach,
    such as a missed deadline or pin, is shown and saved too, with the exit code 1.
    """
    from bfsp.cli.live import live_line
    from bfsp.outputs.timetable import Timetable
    from bfsp.planning.task import make_task

    task = make_task(
        reading.load(instance, options),
        old=start,
        now=now,
        progress=progress,
        down=down or None,
        pins=pins,
        freeze=freeze,
        steady=steady,
        fix_first=fix_first,
        objective=objective,
        algorithm=algorithm,
        parameters=_parameters(params or ()),
        backend=backend,
        time_limit=time_limit,
        iterations=iterations,
        gap=gap,
        threads=threads,
        seed=seed,
        waits_for_proof=True,
    )
    paths, request = searching.paths_of(outputs), task.request
    exports.check_outputs(paths, task.instance)
    searching.hint_at_objective(task.instance, request.objective)

    with Interrupts() as interrupts:
        with live_line(task.instance.unit, request.time_limit, request.objective) as follow:
            result = task.run(on_improvement=follow, on_bound=follow, stop=interrupts.stop)
        if result.stop_reason == "stopped":
            result = replace(result, stop_reason="interrupted")
        timetable = Timetable.of(result)
        try:
            _print(result, timetable, as_json=as_json)
        finally:
            all_saved = searching.save_each(paths, partial(exports.write, result, timetable))
    if not all_saved:
        raise typer.Exit(console.EXIT_BAD_INPUT)
    raise typer.Exit(interrupts.exit_code or (0 if result.feasible else console.EXIT_FAILED))


def _parameters(settings: Iterable[str]) -> dict[str, object]:
    parameters: dict[str, object] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"--param takes NAME=VALUE, such as population=30, not '{setting}'")
        if name in parameters:
            raise InputError(f"--param {name} is given twice")
        parameters[name] = _value(text)
    return parameters


def _value(text: str) -> object:
    """What is neither a number nor a truth value stays text, for the algorithm to refuse."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _print(result: "Result", timetable: "Timetable", *, as_json: bool) -> None:
    if as_json:
        from bfsp.outputs.exports.document import result_document

        console.print_json(result_document(result, timetable))
        return
    from bfsp.cli import display

    display.print_schedule(timetable, result)
