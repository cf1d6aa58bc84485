"""What the commands share that answer a question about a plan."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from bfsp.cli import console, searching

if TYPE_CHECKING:
    from bfsp.outputs.reports import Report
    from bfsp.result import Result

PLAN_HELP = "A plan as JSON, CSV or xlsx, or a list of job names."

Plan = Annotated[str, typer.Argument(metavar="PLAN", help=PLAN_HELP, show_default=False)]
Order = Annotated[str, typer.Option(metavar="NAME", help="The order.", show_default=False)]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="For all searches together. 1.6 up to 150 orders."),
]


class Reply(Protocol):
    def to_dict(self) -> dict[str, Any]: ...
    def report(self) -> "Report": ...


def show(reply: Reply, *, as_json: bool) -> None:
    if as_json:
        console.print_json(reply.to_dict())
        return
    from bfsp.cli.display import print_report

    print_report(reply.report())


def save(plan: "Result", paths: list[Path]) -> bool:
    from bfsp.outputs import exports
    from bfsp.outputs.timetable import Timetable

    return searching.save_each(paths, partial(exports.write, plan, Timetable.of(plan)))
