"""The `bfsp` command. Each subcommand parses its options, calls the library and prints."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import bfsp
from bfsp.basics.errors import InputError
from bfsp.cli import console

# Each is a function in the module of the same name. The list of them needs none of those modules.
_COMMANDS = {
    "serve": "Open the planning board in the browser.",
    "solve": "Find a good plan for the jobs.",
    "lists": "Hand out a plan: what each machine does in a shift or a day.",
    "promise": "Find when an order can ship without making another late.",
    "why": "Say where an order's time goes, and what being on time would cost.",
    "compare": "Compare two plans: which orders ship earlier, later or late.",
    "whatif": "Rank what a change to the line or plant would gain.",
    "info": "Show how an instance is read: its jobs, machines, times and features.",
    "init": "Write a line file from the way in which some orders are read.",
    "check": "Verify a saved plan, or try a sequence or times of your own.",
    "run": "Run an experiment. The same command resumes it.",
    "report": "Rebuild tables and charts from stored runs, merging several folders.",
}


def make_app(words: Sequence[str] | None = None) -> typer.Typer:
    """Building every command's options is slow, so it has only what the user's `words` need."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        # Plain help needs no import of rich, and reads no markup in what the user typed.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    is_listing = words is not None and {*words} <= {"-h", "--help", "--version"}
    for name in [words[0]] if words and words[0] in _COMMANDS else _COMMANDS:
        command = (lambda: None) if is_listing else getattr(import_module(f"bfsp.cli.{name}"), name)
        app.command(name, help=command.__doc__, short_help=_COMMANDS[name])(command)
    return app


def _print_version(asked: bool) -> None:
    if not asked:
        return
    from bfsp.engines.extension import simd_level

    try:
        level = simd_level()
    except InputError as problem:
        level = f"none, as {problem}"
    print(f"bfsp {bfsp.__version__} (SIMD: {level})")
    raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Show the version and the SIMD level in use.",
        ),
    ] = False,
) -> None:
    """Plan the jobs of a production line or plant, so that they finish soon and on time.

    To begin: bfsp solve orders.xlsx -o schedule.html
    """


def main() -> None:
    with console.reporting():
        make_app(sys.argv[1:])(prog_name="bfsp")
