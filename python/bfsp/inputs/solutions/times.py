"""The times that a line's saved plan states, as tables by job and machine, for planning again."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple, Self

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import TIMES, Floats, Moments, StatedTable
from bfsp.model import limits
from bfsp.model.dates import moment_of, read_dates


class SetUp(NamedTuple):
    """What a machine is set up for, and any changeover to that which serves no kept job."""

    family: str | None = None
    start: float = 0
    finish: float = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class StatedTimes:
    """In the plan's units, with a row for each job as they enter, even those that are gone."""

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
    has_finish: bool = True
    """If not, `finish` is the departure."""
    tardiness: list[float] | None = None
    start_at: Moments | None = None
    """NaT where it is not stated. It is stated for the first machine at least."""
    finish_at: Moments | None = None
    departure_at: Moments | None = None
    resumes: tuple[tuple[float, datetime], ...] = ()
    """Times at which work goes on after a break, each with its clock time."""
    ends_at: datetime | None = None
    now: float | None = None
    """The time at which the plan was made, if work had begun. `set_ups` are of that time."""
    set_ups: tuple[SetUp, ...] = ()
    rules_from: float = 0
    """Earlier times are facts that need not fit today's line."""

    @property
    def enters_at(self) -> list[datetime] | None:
        return None if self.start_at is None else list(self.start_at[:, 0].tolist())

    def moved(self, by: float) -> Self:
        def later(times: Any) -> Any:
            return np.round(times + by, limits.EXACT_DECIMALS)

        if not by:
            return self
        return replace(
            self,
            now=None if self.now is None else float(later(self.now)),
            rules_from=self.rules_from and float(later(self.rules_from)),
            resumes=tuple((float(later(time)), moment) for time, moment in self.resumes),
            set_ups=tuple(
                SetUp(family, start + by, finish + by) if finish > start else SetUp(family)
                for family, start, finish in self.set_ups
            ),
            **{name: later(getattr(self, name)) for name in TIMES},
        )


def is_made_underway(solution: Solution) -> bool:
    return "now" in solution.document or any(table.text("now") for table in solution.tables)


def stated_times(solution: Solution) -> StatedTimes | None:
    """None if the file states only a sequence. Raises InputError if the times are broken."""
    if solution.document.get("timetable") is not None:
        return _of_document(solution.document)
    tables = [table for table in solution.tables if table.has("machine") and table.has("start")]
    return _of_table(max(tables, key=len), solution) if tables else None


def stated_tables(solution: Solution) -> tuple[StatedTable, ...]:
    """All that it states of its operations and jobs, whatever its format."""
    if (given := solution.document.get("timetable")) is None:
        return solution.tables
    times = _of_document(solution.document)
    operations: dict[str, Any] = {
        "job": [name for name in times.names for _ in times.machines],
        "machine": times.machines * len(times.names),
    }
    operations |= {name: getattr(times, name).ravel() for name in TIMES if name in given}
    jobs: dict[str, Any] = {"job": times.names}
    if "tardiness" in given:
        jobs["tardiness"] = np.array(times.tardiness)
    if "enters_at" in given:
        jobs["enters_at"] = given["enters_at"]
    return (*solution.tables, StatedTable(operations), StatedTable(jobs))


def stated_tardiness(solution: Solution) -> dict[str, float] | None:
    """How late each job was, by its name in the plan. In JSON, that is its order's tardiness."""
    for table in stated_tables(solution):
        if table.has("tardiness") and not table.has("machine"):
            return dict(
                zip(table.texts("job"), _times(table, "tardiness", 0).tolist(), strict=True)
            )
    try:
        names, orders = solution.document["job_names"], solution.document["deliveries"]
        return {names[job]: float(order["tardiness"]) for order in orders for job in order["jobs"]}
    except (LookupError, TypeError, ValueError):
        return None


def stated_end(solution: Solution) -> datetime | None:
    if ends_at := solution.document.get("ends_at"):
        return _moments([str(ends_at)])[0]
    ends = [table.moments("departure_at") for table in solution.tables if table.has("departure_at")]
    return max(filter(None, ends[0].tolist()), default=None) if ends else None


def _of_document(document: dict[str, Any]) -> StatedTimes:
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
    ends_at, resumes, start_at = table.get("ends_at"), table.get("resumes", []), None
    if not (isinstance(resumes, list) and all(type(r) is list and len(r) == 2 for r in resumes)):
        raise InputError("'resumes' in 'timetable' must hold pairs of a time and a clock time")
    if "enters_at" in table:
        start_at = np.full(start.shape, "NaT", "datetime64[s]")
        start_at[:, 0] = _moments(_texts(table, "enters_at", count))
    return StatedTimes(
        names=names,
        machines=machines,
        start=start,
        finish=matrix("finish", departure),
        departure=departure,
        changeover_start=matrix("changeover_start", start),
        changeover_finish=matrix("changeover_finish", start),
        families=[*_texts(table, "families", count)] if "families" in table else [None] * count,
        tardiness=_numbers(table.get("tardiness", [0] * count), (count,), "'tardiness'").tolist(),
        has_finish="finish" in table,
        start_at=start_at,
        resumes=tuple(
            zip(
                _numbers([time for time, _ in resumes], (len(resumes),), "'resumes'").tolist(),
                _moments([str(moment) for _, moment in resumes]),
                strict=True,
            )
        ),
        rules_from=_numbers(document.get("rules_from", 0), (), "'rules_from'").item(),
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


def _of_table(table: StatedTable, solution: Solution) -> StatedTimes:
    pairs = zip(table.texts("job"), table.texts("machine"), strict=True)
    rows = {pair: at for at, pair in enumerate(pairs)}
    names, machines = (list(dict.fromkeys(column)) for column in zip(*rows, strict=True))
    if len(rows) < len(names) * len(machines):
        job, machine = next((j, k) for j in names for k in machines if (j, k) not in rows)
        raise InputError(f"it has no row for {quoted(job)} on {quoted(machine)}")
    grid = np.array([[rows[job, machine] for machine in machines] for job in names])
    start, departure = _times(table, "start"), _times(table, "departure")
    # Rows may have been moved. On a line, every time grows along the sequence and the machines.
    sums = (start + departure)[grid]
    grid = grid[np.ix_(*(np.argsort(sums.sum(axis=axis), kind="stable") for axis in (1, 0)))]
    names = [table.text("job", at) for at in grid[:, 0]]

    families = {name: table.text("family", at) for name, at in zip(names, grid[:, 0], strict=True)}
    for other in solution.tables:
        if other.has("family") and not other.has("machine"):
            families.update(zip(other.texts("job"), other.texts("family"), strict=True))
    tardiness, begins = stated_tardiness(solution), _times(table, "changeover_start", start)
    ends = np.round(begins + _times(table, "changeover", 0), limits.EXACT_DECIMALS)
    start_at, finish_at, departure_at = (
        table.moments(name)[grid] if table.has(name) else None
        for name in ("start_at", "finish_at", "departure_at")
    )
    if start_at is not None and np.isnat(start_at[:, 0]).any():
        raise InputError(
            table.fault("start_at", grid[np.isnat(start_at[:, 0]), 0][0], "not a date")
        )
    firsts = table.only(grid[0])
    return StatedTimes(
        names=names,
        machines=list(firsts.texts("machine")),
        start=start[grid],
        finish=_times(table, "finish")[grid],
        departure=departure[grid],
        changeover_start=begins[grid],
        changeover_finish=_times(table, "changeover_finish", ends)[grid],
        families=[families[name] or None for name in names],
        tardiness=None if tardiness is None else [tardiness.get(name, 0) for name in names],
        start_at=start_at,
        finish_at=finish_at,
        departure_at=departure_at,
        ends_at=stated_end(solution),
        now=_times(firsts, "now").item(0) if firsts.text("now") else None,
        rules_from=_times(firsts, "rules_from", 0).item(0),
        set_ups=tuple(
            map(
                SetUp,
                [family or None for family in firsts.texts("set_up_for")],
                _times(firsts, "set_up_start", 0).tolist(),
                _times(firsts, "set_up_finish", 0).tolist(),
            )
        ),
    )


def _times(table: StatedTable, heading: str, default: Floats | float = math.nan) -> Floats:
    """An empty cell is refused, unless there is a `default`."""
    numbers = table.numbers(heading)
    numbers = np.where(np.isnan(numbers), default, numbers)
    for row in np.flatnonzero(~(numbers <= limits.MAX_TOTAL_TICKS))[:1]:
        raise InputError(table.fault(heading, row, "not a time"))
    return numbers
