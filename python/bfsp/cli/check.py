"""`bfsp check`."""

from typing import TYPE_CHECKING, Annotated

import typer

from bfsp.basics.text import printable
from bfsp.cli import console, reading
from bfsp.model.objectives import OBJECTIVES

if TYPE_CHECKING:
    from bfsp.outputs.checking import Verdict


@reading.with_options()
def check(
    instance: reading.InstanceArgument,
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION",
            help="A plan as JSON, CSV or xlsx, or a list of job names.",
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
    allow_waiting: Annotated[
        bool,
        typer.Option(
            "--allow-waiting",
            help="Accept any times that keep the rules. For a plant, that is always so.",
        ),
    ] = False,
    *,
    options: reading.Options,
) -> None:
    """Verify a saved plan, or try a sequence or times of your own.

    It exits with 1 if a job is missing, repeated or unknown, if a rule is broken, if a stated time
    or value is wrong, or if a line's plan was made for another line or objective.
    """
    from bfsp.outputs import checking

    verdict = checking.check(
        reading.load(instance, options), solution, objective=objective, allow_waiting=allow_waiting
    )
    if as_json:
        console.print_json(verdict.document())
    else:
        _print(verdict)
    if verdict.problems:
        raise typer.Exit(console.EXIT_FAILED)


def _print(verdict: "Verdict") -> None:
    from bfsp.cli import display
    from bfsp.rules import BREACHES

    out = console.stdout()
    if verdict.problems:
        out.print("Not valid", style="bold red")
    else:
        out.print(f"Valid: {_confirmed(verdict)}", style="bold green")
    for problem in verdict.problems:
        out.print(f"  {printable(problem.message)}", soft_wrap=True)
    # The figures of a plan that can't be run would mislead.
    if verdict.timetable and all(one.rule in BREACHES for one in verdict.violations or ()):
        out.print()
        display.print_schedule(verdict.timetable)


def _confirmed(verdict: "Verdict") -> str:
    solution = verdict.solution
    figures = {solution.objective: solution.value, "makespan": solution.makespan}
    names = [
        name.replace("_", " ") for name, stated in figures.items() if name and stated is not None
    ]
    if verdict.violations is not None and (solution.tables or "timetable" in solution.document):
        text = "its times keep every rule"
    else:
        text = "every job comes once"
        if solution.tables:
            names.append("times")
    if not names:
        return text
    subject = " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
    verb = "are" if len(names) > 1 or names[0].endswith(("times", "orders")) else "is"
    return f"{text}, and the {subject} {verb} right"
