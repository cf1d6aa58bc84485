"""What a saved plan says of its orders without their file. Only its operations are believed, as a
plan that was edited by hand still has its old summary."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.solutions.names import order_name
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import StatedTable
from bfsp.inputs.solutions.times import stated_tables, stated_times
from bfsp.instance import Instance
from bfsp.model.dates import midnight, read_date
from bfsp.model.units import seconds_in
from bfsp.model.zones import checked_zone, clock_changes
from bfsp.planning.questions.shipping import Marks, Shipping, Terms, exact, moment_at

_ENDS = ("finish", "departure")


@dataclass(frozen=True, eq=False)
class SavedPlan:
    shipping: Shipping | None
    """It is None if the file doesn't say when the jobs end."""
    is_reordered: bool = False
    """It lists the jobs in another sequence than its times give."""


def read_saved(path: str) -> SavedPlan:
    # The reader looks names up in an instance, and keeps as text those that it doesn't find.
    solution = read_solution(path, Instance([[1]], job_names=["\0"]), by_times=True)
    with blamed(path):
        tables = stated_tables(solution)
        table = next((one for one in tables if one.has_operations), None)
        if table is None or not any(table.has(h) or table.has(f"{h}_at") for h in _ENDS):
            return SavedPlan(None)
        if (shipping := _shipping(solution, table, tables)) is None:
            return SavedPlan(None)
    return SavedPlan(shipping, _is_reordered(solution, tables, shipping))


def _shipping(
    solution: Solution, table: StatedTable, tables: tuple[StatedTable, ...]
) -> Shipping | None:
    document, jobs, headings = solution.document, table.texts("job"), ("start", *_ENDS)
    numbers = np.array([table.numbers(heading) for heading in headings])
    for at, row in np.argwhere(np.isinf(numbers))[:1]:
        raise InputError(table.fault(headings[at], row, "not a time"))
    moments = np.array([table.moments(f"{heading}_at") for heading in headings])
    seconds = np.where(np.isnat(moments), np.nan, moments.astype(np.float64))
    marks = np.column_stack([numbers.ravel(), seconds.ravel()])
    if "timetable" in document:
        marks, seconds = _on_clock(solution, numbers)
    ships, ships_at = _last(jobs, numbers), _last(jobs, seconds)
    if not (ships or ships_at):
        return None
    turns = defaultdict(list)
    starts = numbers[0] if ships else seconds[0]
    for row in np.argsort(starts, kind="stable").tolist():
        turns[f"{table.text('line', row)}/{table.text('machine', row)}"].append(jobs[row])
    terms = {job: Terms(order_name(job)) for job in jobs} | _terms(solution, tables)
    is_unedited = all(
        abs(max(ships.get(job, math.nan) for job in pieces) - stated) < 1e-6
        for pieces, stated in _stated_ships(solution, tables)
    )
    count = str(document.get("count") or table.text("count")).lower()
    if "timetable" in document or table.has("blocked"):
        count = "working"
    return Shipping(
        ships={job: exact(number) for job, number in ships.items()},
        ships_at={job: moment_at(second) for job, second in ships_at.items()},
        terms=terms,
        turns=dict(turns),
        marks=marks[~np.isnan(marks).any(axis=1)],
        starts_at=moment_at(np.nanmin(seconds)) if ships_at else None,
        unit=str(document.get("unit") or ""),
        count=count if count in ("working", "clock") else None,
        zone=_zone(solution),
        knows_zone="format_version" in document,
        together="together" in solution.features,
        objective=solution.objective,
        value=solution.value if is_unedited else None,
    )


def _zone(solution: Solution) -> str | None:
    return checked_zone(name) if (name := solution.document.get("zone")) else None


def _last(jobs: Any, times: Marks) -> dict[str, float]:
    """Each job's end, from its starts, finishes and departures. Empty unless every row has one."""
    if np.isnan(times[1:]).all(axis=0).any():
        return {}
    found: dict[str, float] = {}
    for job, end in zip(jobs, np.nanmax(times, axis=0).tolist(), strict=True):
        found[job] = max(end, found.get(job, end))
    return found


def _on_clock(solution: Solution, numbers: Marks) -> tuple[Marks, Marks]:
    """A line's JSON has no clock times for its operations, but says when work resumes."""
    times, unit = stated_times(solution), seconds_in(str(solution.document.get("unit")))
    if times is None or unit is None or not times.resumes:
        return np.zeros((0, 2)), np.full(numbers.shape, np.nan)
    worked = np.array([number for number, _ in times.resumes])
    begins = np.array([at for _, at in times.resumes], "datetime64[s]").astype(np.float64)
    # At a break, a start lies after it and an end before it.
    stretch = np.searchsorted(worked, numbers + np.array([[1e-9], [-1e-9], [-1e-9]])) - 1
    stretch = np.maximum(stretch, 0)
    seconds = begins[stretch] + (numbers - worked[stretch]) * unit
    if zone := _zone(solution):
        # The clocks may change within a stretch.
        changes, origin = clock_changes(zone, moment_at(begins[0])), begins[0]
        elapsed = changes.elapsed(begins - origin)[stretch] + seconds - begins[stretch]
        seconds = origin + changes.local(elapsed)
    marks = np.column_stack([np.append(worked, numbers), np.append(begins, seconds)])
    return marks, seconds


def _terms(solution: Solution, tables: tuple[StatedTable, ...]) -> dict[str, Terms]:
    document, found = solution.document, dict[str, Terms]()
    weight = None if "weights" in solution.features else 1
    try:
        for order in document.get("deliveries", ()):
            due, due_at = order["due"], order.get("due_at")
            name, own_weight = str(order["order"]), order.get("weight", weight)
            own = Terms(name, due and exact(due), _day(due_at), own_weight and exact(own_weight))
            found |= {document["job_names"][job]: own for job in order["jobs"]}
    except (LookupError, TypeError, AttributeError):
        raise InputError("its 'deliveries' are not as bfsp saved them") from None
    for table in (one for one in tables if one.has("due") and not one.has_operations):
        weights = np.nan_to_num(table.numbers("weight"), nan=1).tolist()
        rows = table.texts("job"), table.numbers("due").tolist(), table.texts("due_at"), weights
        for job, due, due_at, weight in zip(*rows, strict=True):
            number = exact(due) if math.isfinite(due) else None
            day = _day(due_at)
            # A spreadsheet keeps a day as its midnight.
            day = day.date() if isinstance(day, datetime) and day == midnight(day) else day
            found[job] = Terms(order_name(job), number, day, weight)
    return found


def _day(text: object) -> date | None:
    return read_date(text, "a due date") if text else None


def _stated_ships(
    solution: Solution, tables: tuple[StatedTable, ...]
) -> list[tuple[list[str], float]]:
    """What the summaries say of each order's or job's end."""
    found = [
        ([job], ships)
        for table in tables
        if table.has("leaves")
        for job, ships in zip(table.texts("job"), table.numbers("leaves").tolist(), strict=True)
    ]
    with suppress(LookupError, TypeError, ValueError):
        names = solution.document["job_names"]
        found.append((names, float(solution.document["makespan"])))
        for order in solution.document["deliveries"]:
            found.append(([names[job] for job in order["jobs"]], float(order["ships"])))
    return found


def _is_reordered(solution: Solution, tables: tuple[StatedTable, ...], shipping: Shipping) -> bool:
    """On a line, moving rows or editing `sequence` is how a plan is changed by hand."""
    if any(table.has("stage") for table in tables) or not shipping.ships:
        return False
    sequences = [[entry.text for entry in solution.entries]]
    for table in tables:
        jobs, positions = table.texts("job"), table.numbers("position")
        sequences += [[*jobs], [jobs[at] for at in np.argsort(positions, kind="stable")]]
    ends = ([shipping.ships.get(job, math.nan) for job in dict.fromkeys(one)] for one in sequences)
    return any((np.diff(one) < 0).any() for one in ends)
