"""`bfsp check`."""

from typing import Annotated

import typer

from bfsp.basics.text import printable
from bfsp.cli import console, reading


def check(
    instance: reading.InstanceArgument,
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION",
            help="A result saved as JSON, CSV or xlsx, or a list of job names.",
            show_default=False,
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    rows: reading.Rows = None,
    pick: reading.Pick = None,
    sheet: reading.Sheet = None,
    columns: reading.Columns = None,
    empty_as_zero: reading.EmptyAsZero = False,
) -> None:
    """Verify a saved result, or evaluate an order of your own.

    It exits with 1 if a job is missing, repeated or unknown, if the makespan is wrong, or if the
    instance has changed.
    """
    from bfsp.cli import display
    from bfsp.outputs import checking
    from bfsp.outputs.exports import summary

    line = reading.load(
        instance, rows=rows, pick=pick, sheet=sheet, columns=columns, empty_as_zero=empty_as_zero
    )
    verdict = checking.check(line, solution)
    out = console.stdout()
    if as_json:
        console.print_json(verdict.document())
    else:
        if verdict.problems:
            out.print("Not valid", style="bold red")
        else:
            agrees = ", and the makespan is right" * (verdict.stated_makespan is not None)
            out.print(f"Valid: every job comes once{agrees}", style="bold green")
        for problem in verdict.problems:
            out.print(f"  {printable(problem.message)}", soft_wrap=True)
        if timetable := verdict.timetable:
            out.print()
            display.print_facts(
                [summary.makespan_fact(timetable), summary.input_order_fact(timetable)]
            )
            display.print_machines(timetable)
    if verdict.problems:
        raise typer.Exit(console.EXIT_FAILED)
