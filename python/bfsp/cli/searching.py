"""What the commands that search share: their options, and saving what they find."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bfsp.basics.errors import InputError
from bfsp.cli import console

if TYPE_CHECKING:
    from bfsp.instance import Instance

Threads = Annotated[int | None, typer.Option(metavar="N", help="By default, one for each core.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Iterations = Annotated[
    int | None,
    typer.Option(metavar="N", help="A budget for each search, which makes the result repeatable."),
]


def _again(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Planning again")


Start = Annotated[
    str | None,
    _again(
        "--start",
        "FILE",
        "Plan again from a saved result or a list of job names. Jobs that are gone are dropped, "
        "and new ones fitted in.",
    ),
]
Now = Annotated[
    str | None,
    _again(
        "--now",
        "TIME",
        "Plan from this date and time, or number. Without --progress, the old plan is assumed to "
        "have been followed until then.",
    ),
]
ProgressFile = Annotated[
    str | None,
    _again(
        "--progress",
        "FILE|none",
        "What really happened: a table with job, machine, started, and any of finished, left and "
        "remaining; or a workbook whose dispatch lists are filled in.",
    ),
]
Down = Annotated[
    list[str] | None,
    _again(
        "--down",
        "TEXT|none",
        'When a machine is down, as "Spray: 2027-03-09 10:30 to 13:30". It replaces that '
        "machine's saved downtime from now. Repeatable.",
    ),
]
Pins = Annotated[
    str | None,
    _again(
        "--pins",
        "FILE|none",
        "A table with job and any of machine, start and before. It replaces the saved pins.",
    ),
]
Freeze = Annotated[
    str | None,
    _again(
        "--freeze",
        "TIME",
        "What the old plan starts within this time of now, such as 90 or 2h, keeps its machine "
        "and its turn.",
    ),
]
Steady = Annotated[
    float | None,
    _again(
        "--steady",
        "PERCENT",
        "Move orders only for this much gain, and then as few as will do. By default 1 for a "
        "plant and with progress, downtime, pins or a freeze, and else 0.",
    ),
]


def outputs_option(text: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=f"{text} Repeatable.")


def paths_of(outputs: list[str] | None) -> list[Path]:
    return [Path(name) for name in dict.fromkeys(outputs or ())]


def hint_at_objective(instance: "Instance", objective: str) -> None:
    from bfsp.instance import plant_of
    from bfsp.model.line import NONE

    plant = plant_of(instance)
    if (plant.due != NONE).any() and objective in ("makespan", "flowtime"):
        console.note(f"note: the {objective} ignores due dates; --objective tardiness counts them")
    elif objective == "makespan" and (instance.weights != 1).any():
        console.note("note: the makespan ignores weights; --objective flowtime counts them")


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
