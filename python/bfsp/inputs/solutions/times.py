"""The times that a saved plan states, those of jobs that are gone included."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.solution import Record, Solution
from bfsp.inputs.solutions.stated import stated_time
from bfsp.model import limits
from bfsp.model.dates import moment_of, read_dates

Floats = NDArray[np.float64]

MATRICES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
SET_UP_HEADINGS = ("set_up_for", "set_up_start", "set_up_finish")


class SetUp(NamedTuple):
    """What a machine is set up for, and any changeover to that which serves no kept job."""

    family: str | None = None
    start: float = 0
    finish: float = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Times:
    """In the plan's units, with a row for each job in the order in which they enter the line."""

    names: list[str]
    machines: list[str]
    start: Floats
    finish: Floats
    departure: Floats
    changeover_start: Floats
    changeover_finish: Floats
    families: list[str | None]
    is_estimated: bool = False
    """Whether they were worked out from today's orders, as the plan states none."""
    tardiness: list[float] | None = None
    enters_at: list[datetime] | None = None
    ends_at: datetime | None = None
    now: float | None = None
    """The time at which the plan was made, if work had begun. `set_ups` are of that time."""
    set_ups: tuple[SetUp, ...] = ()

    def moved(self, by: float) -> Self:
        return (
            replace(
                self,
                now=None if self.now is None else round(self.now + by, limits.EXACT_DECIMALS),
                set_ups=tuple(
                    SetUp(family, start + by, finish + by) if finish > start else SetUp(family)
                    for family, start, finish in self.set_ups
                ),
                **{
                    name: np.round(getattr(self, name) + by, limits.EXACT_DECIMALS)
                    for name in MATRICES
                },
            )
            if by
            else self
        )


def is_made_underway(solution: Solution) -> bool:
    rows = _operations(solution)
    return "now" in solution.document or any(row.get("now") for row in rows[:1])


def stated_times(solution: Solution) -> Times | None:
    """None if the file states only an order. Raises InputError if the times are broken."""
    if solution.document.get("timetable") is not None:
        return _of_document(solution.document)
    rows = _operations(solution)
    return _of_rows(rows, solution) if rows else None


def _operations(solution: Solution) -> list[Record]:
    tables = (rows for rows in solution.records if rows and {"machine", "start"} <= rows[0].keys())
    return max(tables, key=len, default=[])


def _of_document(document: dict[str, Any]) -> Times:
    table = document["timetable"]
    if not isinstance(table, dict):
        raise InputError("'timetable' must be an object")
    names, machines = _texts(table, "jobs"), _texts(table, "machines")
    count = len(names)

    def matrix(key: str, default: Floats | None = None) -> Floats:
        given = table.get(key, default)
        return _numbers(given, (count, len(machines)), f"'{key}' in 'timetable'")

    start, departure = matrix("start"), matrix("departure")
    set_ups = document.get("set_ups", [{}] * len(machines))
    if not (isinstance(set_ups, list) and list(map(type, set_ups)) == [dict] * len(machines)):
        raise InputError("'set_ups' must have an object for each machine")
    ends_at = table.get("ends_at")
    return Times(
        names=names,
        machines=machines,
        start=start,
        finish=matrix("finish", departure),
        departure=departure,
        changeover_start=matrix("changeover_start", start),
        changeover_finish=matrix("changeover_finish", start),
        families=[*_texts(table, "families", count)] if "families" in table else [None] * count,
        tardiness=_numbers(table.get("tardiness", [0] * count), (count,), "'tardiness'").tolist(),
        enters_at=_moments(_texts(table, "enters_at", count)) if "enters_at" in table else None,
        ends_at=None if ends_at is None else _moments([str(ends_at)])[0],
        now=_numbers(document["now"], (), "'now'").item() if "now" in document else None,
        set_ups=tuple(
            SetUp(
                None if one.get("family") is None else str(one["family"]),
                *_numbers([one.get("start", 0), one.get("finish", 0)], (2,), "'set_ups'").tolist(),
            )
            for one in set_ups
        ),
    )


def _texts(table: dict[str, Any], key: str, count: int | None = None) -> list[str]:
    texts = table.get(key)
    if not (isinstance(texts, list) and set(map(type, texts)) == {str}):
        raise InputError(f"'{key}' in 'timetable' must be a list of texts")
    if count not in (None, len(texts)):
        raise InputError(f"'{key}' in 'timetable' must have an entry for each job")
    return texts


def _numbers(given: Any, shape: tuple[int, ...], place: str) -> Floats:
    try:
        numbers = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(math.nan)
    if numbers.shape != shape or not ((numbers >= 0) & (numbers <= limits.MAX_TOTAL_TICKS)).all():
        size = " × ".join(map(str, shape))
        raise InputError(f"{place} must hold {f'{size} times' if shape else 'a time'}, from 0")
    return numbers


def _moments(texts: list[str]) -> list[datetime]:
    dates = read_dates(
        ((text, "its clock times") for text in texts), None, "use a file as bfsp saved it"
    )
    return [moment_of(date, end=False) for date in dates]


def _of_rows(rows: list[Record], solution: Solution) -> Times:
    cells = {(row["job"], row.get("machine", "")): row for row in rows}
    names = list(dict.fromkeys(name for name, _ in cells))
    machines = list(dict.fromkeys(machine for _, machine in cells))
    if len(cells) < len(names) * len(machines):
        job, machine = next((j, k) for j in names for k in machines if (j, k) not in cells)
        raise InputError(f"it has no row for {quoted(job)} on {quoted(machine)}")

    def matrix(heading: str, default: str | None = None) -> Floats:
        return np.array([[_time(cells[j, k], heading, default) for k in machines] for j in names])

    # Rows may have been moved. No job overtakes another, so every time grows along the order.
    order = np.argsort((matrix("start") + matrix("departure")).sum(axis=1), kind="stable")
    names = [names[at] for at in order]
    # A machine's rows may have been sorted too, and a job meets the machines in the line's order.
    order = np.argsort((matrix("start") + matrix("departure")).sum(axis=0), kind="stable")
    machines = [machines[k] for k in order]

    of_jobs: dict[str, Record] = {name: {} for name in names}
    for row in (row for table in solution.records for row in table if "machine" not in row):
        of_jobs.get(row["job"], {}).update(row)
    firsts = [cells[name, machines[0]] | of_jobs[name] for name in names]
    last, of_machines = cells[names[-1], machines[-1]], [cells[names[0], k] for k in machines]
    begins = matrix("changeover_start", "start")
    family, start, finish = SET_UP_HEADINGS
    return Times(
        names=names,
        machines=machines,
        start=matrix("start"),
        finish=matrix("finish"),
        departure=matrix("departure"),
        changeover_start=begins,
        changeover_finish=np.round(begins + matrix("changeover", ""), limits.EXACT_DECIMALS),
        families=[row.get("family") or None for row in firsts],
        tardiness=[_time(row, "tardiness", "") for row in firsts]
        if "tardiness" in firsts[0]
        else None,
        enters_at=_moments([r.get("start_at", "") for r in firsts]) if "start_at" in last else None,
        ends_at=_moments([last["departure_at"]])[0] if last.get("departure_at") else None,
        now=_time(rows[0], "now") if rows[0].get("now") else None,
        set_ups=tuple(
            SetUp(row.get(family) or None, _time(row, start, ""), _time(row, finish, ""))
            for row in of_machines
        ),
    )


def _time(row: Record, heading: str, default: str | None = None) -> float:
    """An empty cell is refused, unless `default` names another, or is "" for a time of 0."""
    text = row.get(heading) or ("" if default is None else row.get(default, "0"))
    time = stated_time(text)
    if time is None or time > limits.MAX_TOTAL_TICKS:
        raise InputError(f"for {quoted(row['job'])}, the {heading} is {quoted(text)}, not a time")
    return float(time)
