"""The route in long form: by step, as listed, or by their numbers."""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from bfsp.basics.doubts import Keywords, as_flags
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_numeric, rough_values
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.layout import Inquiry
from bfsp.inputs.cells.table import Table
from bfsp.inputs.guess.weighing import PLAIN, Question

Asking = Callable[[list[str]], Keywords]
"""It gives what asks for the machines of this route."""


def propose_route(
    table: Table,
    rows: np.ndarray,
    names: list[str],
    keys: list[int],
    asking: Asking,
    inquiry: Inquiry,
) -> list[str]:
    """`keys` are the column of machines, and that of steps if there is one."""
    machine, *steps = keys
    by_rows = route = other = _shared_route(rows, names)
    by_number, why = [names[k] for k in labels.sorted_by_number(names) or ()], ""
    is_stage = role_of(table.titles[machine]) is Role.STEP
    if steps:
        step, ranks = steps[0], rough_values(table, steps, slice(None))[rows, 0]
        if not (route := _shared_route(np.where(rows < 0, -1, ranks), names)):
            raise InputError(
                f"by {table.column_name(step)}, the jobs have different routes: "
                "this is a job shop, not a flow shop"
            )
        if by_rows not in ([], route) and role_of(table.titles[step]) is Role.UNKNOWN:
            why = f"it is that of {table.column_name(step)}, and not of the rows"
    elif by_number and (by_rows in ([], by_number, sorted(names)) or is_stage):
        route = by_number
    elif by_number and by_rows == by_number[::-1]:
        last = labels.tokens(by_number[-1])[-1].lstrip("0")
        is_counted = last in (str(len(names)), str(len(names) - 1))
        route, other = (by_number, by_rows) if is_counted else (by_rows, by_number)
        why = "the rows list the machines against their numbers"
    elif by_number or not by_rows:
        flag = as_flags(asking(names[:30]))
        raise InputError(f"the rows don't settle the route. Give it: {flag}")
    elif len(names) > 2 and by_rows == sorted(names):
        why = "the rows may only be sorted by name"
    for c, title in enumerate(() if steps else table.titles):
        is_step = c != machine and role_of(title) in (Role.STEP, Role.SEQUENCE)
        if is_step and is_numeric(table.columns[c]):
            why = f"{table.column_name(c)} doesn't give each of a job's rows a number of its own"
    shown = listed(list(map(quoted, route)))
    if why:
        if_not = "the same with the right route" if other in ([], route) else asking(other)
        Question("route", "the route", asking(route), if_not).ask(inquiry, shown, [PLAIN(why)])
    if not steps and by_rows != by_number:
        basis = "the machines' numbers" if route == by_number else f"the rows: {shown}"
        inquiry.notes.append(f"the route was taken from {basis}")
    return route


def _shared_route(ranks: np.ndarray, names: list[str]) -> list[str]:
    """A route that every job's own follows, if any. A rank of -1 is a skip."""
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(names)), ()))
    visits, skips = ranks.argsort(kind="stable").tolist(), (ranks < 0).sum(axis=1).tolist()
    routes = {tuple(route[skipped:]) for route, skipped in zip(visits, skips, strict=True)}
    for before, after in sorted({pair for route in routes for pair in pairwise(route)}):
        sorter.add(after, before)
    try:
        return [names[k] for k in sorter.static_order()]
    except CycleError:
        return []
