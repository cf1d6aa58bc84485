"""The options of every command that reads an instance."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bfsp.basics.errors import InputWarning
from bfsp.basics.text import printable
from bfsp.model.objectives import OBJECTIVES

if TYPE_CHECKING:
    from bfsp.instance import Instance

_PANEL = "Reading the input"
_CHANGES = "Changing the line"

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file (CSV, xlsx, xls, ods, JSON, YAML or text), a built-in name such as ta001 or "
        "sdst50_ta031, or - for standard input.",
        show_default=False,
    ),
]
Options = dict[str, Any]
"""The values of the options below, by the keywords of `read`."""


def _option(
    flag: str, metavar: str | None, text: str, panel: str | None = _PANEL
) -> tuple[Any, Any]:
    """Its annotation and its default. Without a value to take, it is a switch."""
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
    return (Annotated[str | None, option], None) if metavar else (Annotated[bool, option], False)


_OPTIONS = {
    "line": _option("--line", "FILE", "A line file: the machines, and the orders' columns.", None),
    "add": _option(
        "--add", "FILE", "More orders, such as rush orders, under the same titles.", None
    ),
    "buffers": _option(
        "--buffers",
        "LIST",
        "The places where jobs can wait after each machine but the last, such as "
        "0,2,unlimited, or one value for all.",
        _CHANGES,
    ),
    "overtaking": _option("--overtaking", None, "Let jobs pass each other.", _CHANGES),
    "parallel": _option(
        "--parallel",
        "LIST",
        "The machines side by side at each stage, such as 3,3,2, or one count for all.",
        _CHANGES,
    ),
    "lines": _option("--lines", "COUNT", "Copies of the whole line. A job stays on one.", _CHANGES),
    "max_wait": _option(
        "--max-wait",
        "LIST",
        "The longest that a job may wait after each stage but the last, or one time for all. "
        "With 0, no job waits.",
        _CHANGES,
    ),
    "format": _option(
        "--format", "hybrid|distributed", "The kind of flow shop in a benchmark file."
    ),
    "rows": _option(
        "--rows", "jobs|machines", "What each row of times stands for, if the file doesn't say."
    ),
    "pick": _option(
        "--pick", "NAME|NUMBER", "Which instance of a file that holds several, counted from 1."
    ),
    "sheet": _option("--sheet", "NAME|NUMBER", "Which sheet of a workbook, counted from 1."),
    "columns": _option(
        "--columns",
        "LIST",
        "The columns that hold times, along the route: names, numbers from 1 or ranges, "
        "such as Cut,Weld,Paint or 2-6.",
    ),
    "quantity": _option("--quantity", "COLUMN|none", "The column that repeats each job."),
    "skip": _option("--skip", "LIST", "Rows that are no jobs: labels, row numbers or ranges."),
    "keep": _option("--keep", "LIST", "Rows that are jobs, whatever they look like."),
    "dates": _option(
        "--dates",
        "FORM",
        "With --line: day-first or month-first for a date such as 3/8/2027, and excel or "
        "working-time for a number such as 46454.",
    ),
    "extras": _option(
        "--extras", "use|ignore", "What to do with a benchmark file's changeovers and dates."
    ),
    "encoding": _option("--encoding", "NAME", "Of a text file, such as cp1254 or shift_jis."),
    "empty_as_zero": _option("--empty-as-zero", None, "Read an empty cell as a time of 0."),
    "strict": _option("--strict", None, "Refuse a file whose reading is in doubt."),
}
Objective = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="|".join(OBJECTIVES),
        help="What counts as better. By default the line file's, or else the makespan.",
    ),
]
Command = Callable[..., None]


def with_options(but: Collection[str] = ()) -> Callable[[Command], Command]:
    """Gives a command the options for reading, which it takes together as `options`.

    The files that it reads are recorded, for `check_not_read`.
    """
    names = [name for name in _OPTIONS if name not in but]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            from bfsp.inputs.formats.opened import recording

            options = {name: given.pop(name) for name in names}
            with recording():
                command(**given, options=options)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
        added = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default
            )
            for name in names
            for kind, default in [_OPTIONS[name]]
        ]
        vars(run)["__signature__"] = inspect.Signature([*own, *added])
        run.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return run

    return decorate


def read_quietly(instance: str, options: Options) -> "Instance":
    """Reads without Python's warnings, for callers that print them with the notes."""
    from bfsp.inputs.reader import read

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        # A switch that is off leaves the instance as it is.
        return read(instance, **{key: own for key, own in options.items() if own is not False})


def load(instance: str, options: Options) -> "Instance":
    """Reads an instance, and says on standard error how it was read and what is in doubt."""
    from bfsp.inputs.description import reading_line, remarks

    line = read_quietly(instance, options)
    own = [*line.features, "calendar"] if line.calendar else line.features
    features = f", with {', '.join(own)}" if own else ""
    for message in (f"Read {reading_line(line, features)}", *remarks(line)):
        print(printable(message), file=sys.stderr)
    return line
