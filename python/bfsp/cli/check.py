"""`bfsp check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.text import printable
from bfsp.cli import console, reading
from bfsp.model.objectives import OBJECTIVES

if TYPE_CHECKING:
    from bfsp.inputs.solutions.solution import Solution


@reading.with_options()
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
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(OBJECTIVES),
            help="What to evaluate. By default the saved result's own, or else the makespan.",
        ),
    ] = None,
    *,
    options: reading.Options,
) -> None:
    """Verify a saved result, or evaluate an order of your own.

    It exits with 1 if a job is missing, repeated or unknown, if a saved time or value is wrong, or
    if the plan was made for another line or objective.
    """
    from bfsp.cli import display
    from bfsp.outputs import checking

    line = reading.load(instance, options)
    verdict = checking.check(line, solution, objective=objective)
    out = console.stdout()
    if as_json:
        console.print_json(verdict.document())
    else:
        if verdict.problems:
            out.print("Not valid", style="bold red")
        else:
            out.print(
                f"Valid: every job comes once{_confirmed(verdict.solution)}", style="bold green"
            )
        for problem in verdict.problems:
            out.print(f"  {printable(problem.message)}", soft_wrap=True)
        if timetable := verdict.timetable:
            out.print()
            display.print_schedule(timetable)
    if verdict.problems:
        raise typer.Exit(console.EXIT_FAILED)


def _confirmed(solution: "Solution") -> str:
    figures = {solution.objective: solution.value, "makespan": solution.makespan}
    names = [str(name) for name, figure in figures.items() if name and figure is not None]
    names += ["times"] * bool(solution.tables)
    if not names:
        return ""
    subject = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    return f", and the {subject} {'are' if solution.tables or len(names) > 1 else 'is'} right"
