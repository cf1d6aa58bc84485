"""The `bfsp` command. Each subcommand parses its options, calls the library and prints."""

from typing import Annotated

import typer

import bfsp
from bfsp.basics.errors import InputError
from bfsp.cli import check, console, info, init, report, run, solve, whatif

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Plain help needs no import of rich, and reads no markup in what the user typed.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    solve.solve,
    whatif.whatif,
    info.info,
    init.init,
    check.check,
    run.run,
    report.report,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if not asked:
        return
    from bfsp.solving.extension import simd_level

    try:
        level = simd_level()
    except InputError as problem:
        level = f"none, as {problem}"
    print(f"bfsp {bfsp.__version__} (SIMD: {level})")
    raise typer.Exit


@app.callback()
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
    """Order the jobs of a line that has no buffers, so that the last one finishes soon.

    To begin: bfsp solve orders.xlsx -o schedule.html
    """


def main() -> None:
    with console.reporting():
        app(prog_name="bfsp")
