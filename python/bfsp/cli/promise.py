"""`bfsp promise`."""

from pathlib import Path
from typing import Annotated

import typer

from bfsp.cli import asking, console, reading, searching
from bfsp.cli.interrupts import Interrupts


@reading.with_options()
def promise(
    instance: reading.InstanceArgument,
    start: Annotated[
        str, typer.Option(metavar="PLAN", help="The current plan, which may lack the order.")
    ],
    order: asking.Order,
    outputs: Annotated[
        list[str] | None, searching.outputs_option("Save the plan that keeps the promise.")
    ] = None,
    offers: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save the offers' plans: offer.json gives offer-1.json and so on. offer-0.json "
            "is the later one that moves no other job.",
        ),
    ] = None,
    as_json: searching.AsJson = False,
    now: searching.Now = None,
    progress: searching.ProgressFile = None,
    down: searching.Down = None,
    pins: searching.Pins = None,
    freeze: searching.Freeze = None,
    objective: reading.Objective = None,
    time_limit: asking.TimeLimit = None,
    iterations: searching.Iterations = None,
    threads: searching.Threads = None,
    seed: searching.Seed = 0,
    *,
    options: reading.Options,
) -> None:
    """Find when an order can ship without making another late.

    It gives the earliest time at which no other order becomes late, or later past its due date.
    Then it offers a few earlier times, each with the orders that would pay for it.
    """
    from bfsp.outputs import exports
    from bfsp.planning.questions.promise import MOST_OFFERS, find_promise
    from bfsp.planning.questions.standing import jobs_of_order, make_question

    orders = reading.load(instance, options)
    jobs = jobs_of_order(orders, order)
    running = {"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze}
    budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    task = make_question(orders, start, objective=objective, **running, **budget)
    paths, numbered = searching.paths_of(outputs), []
    if offers is not None:
        exports.check_outputs([offers], task.instance)
        numbered = [offers.with_stem(f"{offers.stem}-{n}") for n in range(MOST_OFFERS + 1)]
    exports.check_outputs([*paths, *numbered], task.instance)
    with Interrupts() as interrupts:
        found = find_promise(task, jobs, interrupts.stop)
        try:
            asking.show(found, as_json=as_json)
        finally:
            pairs = zip((found.calm, *found.earlier), numbered, strict=False)
            saved = [asking.save(found.plan, paths)]
            saved += [asking.save(offer.plan, [path]) for offer, path in pairs if offer]
    if not all(saved):
        raise typer.Exit(console.EXIT_BAD_INPUT)
    raise typer.Exit(interrupts.exit_code or (0 if found.plan.feasible else console.EXIT_FAILED))
