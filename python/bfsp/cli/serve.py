"""`bfsp serve`: the planning board."""

from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from bfsp.cli import console


def serve(
    folder: Annotated[
        str,
        typer.Argument(
            metavar="[FOLDER]",
            help="Where the orders, the line file and the plans are kept. By default, here.",
            show_default=False,
        ),
    ] = ".",
    port: Annotated[
        int | None,
        typer.Option(
            metavar="NUMBER", min=0, max=65535, help="With 0, or by default, a free one is picked."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open the planning board in the browser.

    It works offline, and only on this computer. Ctrl-C ends it, and saves a search that is running.
    """
    import webbrowser

    from bfsp.serve.server import run

    def announce(address: str) -> None:
        print(address, flush=True)
        console.note(f"The board keeps its files in {Path(folder).resolve()}. Ctrl-C ends it.")
        if not no_browser:
            # Some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    run(Path(folder), port, announce)
