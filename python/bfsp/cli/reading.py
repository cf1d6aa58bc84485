"""The options of every command that reads an instance."""

import sys
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import printable
from bfsp.model.objectives import OBJECTIVES

if TYPE_CHECKING:
    from bfsp.instance import Instance

_PANEL = "Reading the input"

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file (CSV, xlsx, JSON, YAML or text), a built-in name such as ta001 or "
        "sdst50_ta031, or - for standard input.",
        show_default=False,
    ),
]
Rows = Annotated[
    str | None,
    typer.Option(
        "--rows",
        metavar="jobs|machines",
        help="What each row of times stands for, if the file doesn't say.",
        rich_help_panel=_PANEL,
    ),
]
Pick = Annotated[
    str | None,
    typer.Option(
        "--pick",
        metavar="NAME|NUMBER",
        help="Which instance of a file that holds several, counted from 1.",
        rich_help_panel=_PANEL,
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        metavar="NAME|NUMBER",
        help="Which sheet of a workbook, counted from 1.",
        rich_help_panel=_PANEL,
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="LIST",
        help="The columns that hold times, in the line's order: names, numbers from 1 or ranges, "
        "such as Cut,Weld,Paint or 2-6.",
        rich_help_panel=_PANEL,
    ),
]
EmptyAsZero = Annotated[
    bool,
    typer.Option(
        "--empty-as-zero", help="Read an empty cell as a time of 0.", rich_help_panel=_PANEL
    ),
]
Buffers = Annotated[
    str | None,
    typer.Option(
        "--buffers",
        metavar="LIST",
        help="The places where jobs can wait after each machine but the last, such as "
        "0,2,unlimited, or one value for all.",
    ),
]
Objective = Annotated[
    str, typer.Option("--objective", metavar="|".join(OBJECTIVES), help="What counts as better.")
]


def read_quietly(
    instance: str,
    *,
    rows: str | None,
    pick: str | None,
    sheet: str | None,
    columns: str | None,
    empty_as_zero: bool,
    buffers: str | None = None,
) -> "Instance":
    """Reads without Python's warnings, for callers that print the notes, which say the same."""
    from bfsp.inputs.reader import read

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        line = read(
            instance,
            rows=rows,
            pick=pick,
            sheet=sheet,
            columns=columns,
            empty_as_zero=empty_as_zero,
        )
    if buffers is None:
        return line
    places = [_places(word.strip()) for word in buffers.split(",")]
    try:
        return line.with_buffers(places if len(places) > 1 else places[0])
    except InputError as error:
        raise InputError(f"--{error}") from None


def _places(word: str) -> int | str:
    """What is no number stays text, for the instance to take or refuse."""
    with suppress(ValueError):
        return int(word)
    return word


def load(
    instance: str,
    *,
    rows: str | None,
    pick: str | None,
    sheet: str | None,
    columns: str | None,
    empty_as_zero: bool,
    buffers: str | None = None,
) -> "Instance":
    """Reads an instance, and says on standard error how it was read and what was left out."""
    line = read_quietly(
        instance,
        rows=rows,
        pick=pick,
        sheet=sheet,
        columns=columns,
        empty_as_zero=empty_as_zero,
        buffers=buffers,
    )
    features = f", with {', '.join(line.features)}" if line.features else ""
    for message in (
        f"Read {line.name}: {line.reading}{features}",
        *(f"note: {n}" for n in line.notes),
    ):
        print(printable(message), file=sys.stderr)
    return line
