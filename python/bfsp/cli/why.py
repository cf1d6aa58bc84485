"""`bfsp why`."""

from typing import Annotated

import typer

from bfsp.cli import asking, console, reading, searching
from bfsp.cli.interrupts import Interrupts


@reading.with_options()
def why(
    instance: reading.InstanceArgument,
    plan: asking.Plan,
    order: asking.Order,
    outputs: Annotated[
        list[str] | None, searching.outputs_option("Save the plan that has the order on time.")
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
    """Say where an order's time goes, and what being on time would cost.

    With -o, the exit code is 1 if no plan is found that has the order on time.
    """
    from bfsp.outputs import exports
    from bfsp.planning.questions.standing import jobs_of_order, make_question
    from bfsp.planning.questions.why import find_why

    orders = reading.load(instance, options)
    jobs = jobs_of_order(orders, order)
    running = {"now": now, "progress": progress, "down": down, "pins": pins, "freeze": freeze}
    budget = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "seed": seed}
    task = make_question(orders, plan, objective=objective, **running, **budget)
    paths, code = searching.paths_of(outputs), 0
    exports.check_outputs(paths, task.instance)
    with Interrupts() as interrupts:
        found = find_why(task, jobs, interrupts.stop)
        try:
            asking.show(found, as_json=as_json)
        finally:
            if paths and found.tardiness and found.on_time is None:
                console.error("nothing is saved, as no plan was found that has the order on time")
                code = console.EXIT_FAILED
            elif not asking.save((found.on_time or found).plan, paths):
                code = console.EXIT_BAD_INPUT
    raise typer.Exit(code or interrupts.exit_code)
