"""`bfsp init`: a first line file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bfsp.basics.errors import InputError
from bfsp.cli import console, reading

_CHANGES = ("buffers", "overtaking", "parallel", "lines", "max_wait")


@reading.with_options(but=("line", "add", "strict", "extras", "dates", *_CHANGES))
def init(
    instance: reading.InstanceArgument,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Where to, or - to print it.")
    ] = "line.yaml",
    *,
    options: reading.Options,
) -> None:
    """Write a line file from the way in which some orders are read, with the doubts marked.

    Settle them there once, add buffers and changeovers, and pass the file with --line.
    """
    from bfsp.basics.files import naming_failure, write_atomically
    from bfsp.inputs.line_file.draft import draft

    path = Path(output)
    with naming_failure(path):
        is_taken = output != "-" and path.exists()
    if is_taken:
        raise InputError(f"{output} is there already: name another file with --output")
    skip, keep = (str(options[key]).split(",") if options[key] else () for key in ("skip", "keep"))
    text = draft(reading.load(instance, options), skip, keep)
    if output == "-":
        # It is on its way to a file, which is read as UTF-8 whatever the pipe's code page.
        if not sys.stdout.isatty() and (reconfigure := getattr(sys.stdout, "reconfigure", None)):
            reconfigure(encoding="utf-8")
        print(text, end="")
        return
    write_atomically(path, text)
    console.note(f"Saved {output}. Look it over, then use it with --line")
