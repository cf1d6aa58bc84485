"""The line on standard error that follows a search."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bfsp.basics.text import amount_text, number_text
from bfsp.cli import console
from bfsp.result import Progress

_SECONDS_BETWEEN_LOG_LINES = 10


@contextmanager
def live_line(
    unit: str, time_limit: float | None, objective: str = "makespan"
) -> Iterator[Callable[[Progress], None]]:
    """Gives the callback. A terminal gets one line, and a log a line now and then."""
    started = logged = time.perf_counter()
    best: Progress | None = None

    def line() -> str:
        return progress_text(best, unit, time.perf_counter() - started, time_limit, objective)

    def remember(progress: Progress) -> None:
        nonlocal best
        best = progress

    def log(progress: Progress) -> None:
        nonlocal logged
        remember(progress)
        if time.perf_counter() - logged >= _SECONDS_BETWEEN_LOG_LINES:
            logged = time.perf_counter()
            console.note(line())

    if not console.stderr().is_interactive:
        yield log
        return

    from rich.live import Live

    with Live(
        console=console.stderr(),
        get_renderable=lambda: f"{line()}   Ctrl-C stops and keeps the best",
        refresh_per_second=8,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ):
        yield remember


def progress_text(
    best: Progress | None,
    unit: str,
    seconds: float,
    limit: float | None,
    objective: str = "makespan",
) -> str:
    clock = f"{seconds:.1f} s" if limit is None else f"{seconds:.1f} of {limit:g} s"
    if best is None:
        return f"starting   {clock}"
    value, bound = amount_text(best.value, unit), amount_text(best.lower_bound, unit)
    if objective == "late_orders":
        objective, value = "late orders", number_text(best.value)
        bound = number_text(best.lower_bound)
    if objective == "makespan":
        return f"best {value}   bound {bound}   {clock}"
    makespan = amount_text(best.makespan, unit)
    return f"{objective} {value}   bound {bound}   makespan {makespan}   {clock}"
