"""`bfsp info`: how the input was read."""

import json
from typing import Annotated

import typer

from bfsp.cli import reading


@reading.with_options()
def info(
    instance: reading.InstanceArgument,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, which bfsp also reads as an instance.")
    ] = False,
    *,
    options: reading.Options,
) -> None:
    """Show how an instance is read: its jobs, machines, times, features and what is left out."""
    from bfsp.inputs.description import as_document, as_text

    line = reading.read_quietly(instance, options)
    print(json.dumps(as_document(line)) if as_json else as_text(line))
