"""`bfsp solve`."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bfsp.basics.errors import InputError
from bfsp.cli import console, reading
from bfsp.cli.interrupts import Interrupts
from bfsp.options.algorithms import ALGORITHMS, BACKENDS
from bfsp.outputs import exports

if TYPE_CHECKING:
    from bfsp.instance import Instance
    from bfsp.outputs.timetable import Timetable
    from bfsp.result import Result

Threads = Annotated[int | None, typer.Option(metavar="N", help="By default, one for each core.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]


@reading.with_options()
def solve(
    instance: reading.InstanceArgument,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=f"Save the result, by extension: {' '.join(exports.EXTENSIONS)}. Repeatable.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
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
    start: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Plan again from a saved result or a list of job names. Jobs that are gone are "
            "dropped, and new ones fitted in.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Keep the jobs of --start that entered the line before this date and time, or "
            "working time, and begin nothing else earlier.",
        ),
    ] = None,
    fix_first: Annotated[
        int,
        typer.Option(
            metavar="K",
            help="Keep the first K jobs of --start, or else of the instance, in place.",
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
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="A budget of work, which makes the result repeatable."),
    ] = None,
    threads: Threads = None,
    seed: Seed = 0,
    backend: Annotated[
        str, typer.Option(metavar="|".join(BACKENDS), help="The reference is plain, slow Python.")
    ] = "rust",
    *,
    options: reading.Options,
) -> None:
    """Find a good order for the jobs.

    Ctrl-C stops the search, and still prints and saves the best schedule so far.
    """
    from bfsp.cli.live import live_line
    from bfsp.engines.solver import solve_request
    from bfsp.options.request import make_request
    from bfsp.outputs.timetable import Timetable

    line = reading.load(instance, options)
    paths = [Path(name) for name in dict.fromkeys(outputs or ())]
    exports.check_outputs(paths, line, inputs=[instance] if start is None else [instance, start])
    asked: dict[str, Any] = {
        "algorithm": algorithm,
        "parameters": _parameters(params or ()),
        "backend": backend,
        "time_limit": time_limit,
        "iterations": iterations,
        "gap": gap,
        "threads": threads,
        "seed": seed,
        "objective": objective,
        "waits_for_proof": True,
    }
    search: Callable[..., Result]
    if start is not None:
        from bfsp.planning.replanning import Basis

        basis = Basis.of(line, start, now=now, fix_first=fix_first)
        request, search = basis.request(**asked), basis.solve
    elif now is not None:
        raise InputError("--now needs the plan that the line has followed: give it as --start")
    else:
        request = make_request(line, fix_first=fix_first, **asked)
        search = partial(solve_request, line)
    hint_at_objective(line, request.objective)

    with Interrupts() as interrupts:
        with live_line(line.unit, request.time_limit, request.objective) as follow:
            result = search(request, on_improvement=follow, on_bound=follow, stop=interrupts.stop)
        if result.stop_reason == "stopped":
            result = replace(result, stop_reason="interrupted")
        timetable = Timetable.of(result)
        try:
            _print(result, timetable, as_json=as_json)
        finally:
            all_saved = save_each(paths, partial(exports.write, result, timetable))
    raise typer.Exit(interrupts.exit_code if all_saved else console.EXIT_BAD_INPUT)


def hint_at_objective(line: "Instance", objective: str) -> None:
    if "due" in line.features and objective != "tardiness":
        console.note(f"note: the {objective} ignores due dates; --objective tardiness counts them")
    elif "weights" in line.features and objective == "makespan":
        console.note("note: the makespan ignores weights; --objective flowtime counts them")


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


def save_each(paths: Iterable[Path], write: Callable[[Path], None]) -> bool:
    """One file that fails doesn't cost the others."""
    all_saved = True
    for path in paths:
        try:
            write(path)
        except InputError as error:
            console.error(str(error))
            all_saved = False
        except Exception as error:
            # The libraries that draw and write have errors of their own, and memory may run out.
            console.error(f"{path}: can't be written: {error!r}")
            all_saved = False
        else:
            console.note(f"Saved {path}")
    return all_saved
