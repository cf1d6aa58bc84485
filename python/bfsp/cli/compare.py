"""`bfsp compare`."""

from typing import Annotated

import typer

from bfsp.basics.errors import InputError
from bfsp.cli import asking, reading, searching


@reading.with_options()
def compare(
    old: Annotated[str, typer.Argument(metavar="OLD", help=asking.PLAN_HELP, show_default=False)],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Another.", show_default=False)],
    orders: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="The orders, for their due dates and weights, and to time a bare sequence.",
        ),
    ] = None,
    as_json: searching.AsJson = False,
    objective: reading.Objective = None,
    *,
    options: reading.Options,
) -> None:
    """Compare two plans: which orders ship earlier, later or late.

    Both are measured alike, by the clock if their open times differ. A plan that was edited by hand
    is taken as it now stands.
    """
    from bfsp.planning.questions.compare import compare as compare_plans

    if orders is None and (given := [name for name, value in options.items() if value]):
        flag = f"--{given[0].replace('_', '-')}"
        raise InputError(f"{flag} says how to read the orders: give them with --orders")
    instance = None if orders is None else reading.load(orders, options)
    asking.show(compare_plans(old, new, instance=instance, objective=objective), as_json=as_json)
