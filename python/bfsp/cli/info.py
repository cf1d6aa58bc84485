"""`bfsp info`: how the input was read."""

import json
from typing import Annotated

import typer

from bfsp.cli.reading import (
    Buffers,
    Columns,
    EmptyAsZero,
    InstanceArgument,
    Pick,
    Rows,
    Sheet,
    read_quietly,
)


def info(
    instance: InstanceArgument,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, which bfsp also reads as an instance.")
    ] = False,
    buffers: Buffers = None,
    rows: Rows = None,
    pick: Pick = None,
    sheet: Sheet = None,
    columns: Columns = None,
    empty_as_zero: EmptyAsZero = False,
) -> None:
    """Show how an instance is read: its jobs, machines, times, features and what is left out."""
    from bfsp.inputs.description import as_document, as_text

    line = read_quietly(
        instance,
        rows=rows,
        pick=pick,
        sheet=sheet,
        columns=columns,
        empty_as_zero=empty_as_zero,
        buffers=buffers,
    )
    print(json.dumps(as_document(line)) if as_json else as_text(line))
