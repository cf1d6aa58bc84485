"""The situation that a saved plan carries. outputs/exports/replanned.py writes it."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.running.times import exact_moment
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import RUNNING
from bfsp.instance import Instance, as_plant, started_earlier, with_situation
from bfsp.model import limits
from bfsp.model.axis import Axis
from bfsp.model.situation import (
    REPORTED,
    BegunChangeover,
    Downtime,
    FrozenTurn,
    NamedMachine,
    NamedPin,
    ReportedWork,
    Situation,
)

_MOST_DAYS_EARLIER = 180


def saved_situation(
    solution: Solution, instance: Instance, doubts: list[Doubt]
) -> Situation | None:
    """On today's axis, and by the names of then. None if the plan carries none."""
    axis = Axis(instance.calendar, instance.unit)
    try:
        if (document := solution.document.get(RUNNING) or _of_cells(solution, doubts)) is None:
            return None
        return _situation(document, axis)
    except InputError as error:
        raise InputError(f"{RUNNING!r}: {error}") from None
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(
            f"{RUNNING!r}, which has its progress, downtime and pins, is not as bfsp saved it"
        ) from None


def _of_cells(solution: Solution, doubts: list[Doubt]) -> dict[str, Any] | None:
    """Each row has its own entries, and a share of those that belong to no row."""
    cells = [cell for table in solution.tables[:1] for cell in table.texts(RUNNING) if cell]
    if not cells:
        return None
    document, shared, expected = defaultdict[str, Any](list), 0, 0
    for cell in map(json.loads, cells):
        document["now"], expected = cell.pop("now", None), cell.pop("shared", 0)
        shared += len(others := cell.pop("also", []))
        for part in (cell, *others):
            for key, entries in part.items():
                document[key] += entries
    if shared < expected:
        question = "rows have been deleted, and with them some downtime or progress of other jobs"
        doubts.append(Doubt("deleted_rows", question))
    return document


def _situation(document: Mapping[str, Any], axis: Axis) -> Situation:
    def moment(given: Any) -> Any:
        if not isinstance(given, str):
            return None if given is None else axis.of_number(_length(given))
        if (exact := exact_moment(given)) is None:
            raise InputError(f"{quoted(given)} is no clock time")
        return axis.of_moment(exact)

    def report(row: Mapping[str, Any], place: NamedMachine) -> ReportedWork:
        remaining = row.get("remaining")
        return ReportedWork(
            str(row["job"]),
            place,
            started=moment(row.get("started")),
            finished=moment(row.get("finished")),
            left=moment(row.get("left")),
            remaining=None if remaining is None else _length(remaining),
            family=str(row.get("family", row["job"])),
            assumed=tuple(name for name in REPORTED if name in row.get("assumed", ())),
            inferred=tuple(name for name in REPORTED if name in row.get("inferred", ())),
            is_gone=bool(row.get("gone")),
        )

    def pin(row: Mapping[str, Any], place: NamedMachine) -> NamedPin:
        before = row.get("before")
        return NamedPin(str(row["job"]), place, moment(row.get("start")), before and str(before))

    def entries(key: str, read: Callable[[Any, NamedMachine], Any]) -> tuple[Any, ...]:
        return tuple(
            read(row, NamedMachine(*(str(row.get(name, "")) for name in NamedMachine._fields)))
            for row in document.get(key, ())
        )

    situation = Situation(
        now=moment(document.get("now")),
        progress=entries("progress", report),
        changeovers=entries(
            "changeovers",
            lambda row, place: BegunChangeover(
                place, str(row["family"]), float(moment(row["from"])), _length(row["takes"])
            ),
        ),
        down=entries(
            "down",
            lambda row, place: Downtime(place, *map(float, map(moment, (row["from"], row["to"])))),
        ),
        pins=entries("pins", pin),
        frozen=entries("frozen", lambda row, place: FrozenTurn(place, (*map(str, row["jobs"]),))),
    )
    if any(situation.now is None or one.started is None for one in situation.progress):
        raise ValueError
    return situation


def _length(given: Any) -> float:
    if not 0 <= (number := float(given)) <= limits.MAX_TOTAL_TICKS:
        raise ValueError
    return number


def with_room(instance: Instance, earliest: float, subject: str) -> tuple[Instance, float]:
    """A plant whose calendar starts by the `earliest` time, and how much earlier that is."""
    if earliest >= 0 or (calendar := instance.calendar) is None:
        return instance, 0.0
    axis, seconds = Axis(calendar, instance.unit), calendar.seconds_in(instance.unit)
    if -earliest * seconds > _MOST_DAYS_EARLIER * 86_400:
        raise InputError(
            f"{subject} at {axis.text(earliest)}, more than {_MOST_DAYS_EARLIER} days before the "
            "calendar's start; is that date right?"
        )
    start = axis.moment(math.floor(round(earliest * seconds / 60, 6)) * 60 / seconds)
    earlier = Axis(replace(calendar, start=start), instance.unit)
    by = earlier.of_moment(calendar.start)
    return started_earlier(instance, start, earlier.number(by)), by


def as_saved(instance: Instance, solution: Solution, doubts: list[Doubt]) -> Instance | None:
    """The plant as it stood when the plan was made, by the plan's own account, if it gives one."""
    if (situation := saved_situation(solution, instance, doubts)) is None:
        return None
    finder = JobNames(instance.job_names)

    def named(name: Any) -> Any:
        return (
            name if name is None or (job := finder.find(name)) is None else instance.job_names[job]
        )

    situation = replace(
        situation,
        progress=tuple(one._replace(job=named(one.job)) for one in situation.progress),
        pins=tuple(
            one._replace(job=named(one.job), before=named(one.before)) for one in situation.pins
        ),
    )
    starts = [one.started or 0.0 for one in situation.progress if not one.is_gone]
    instance = as_plant(instance, situation.families)
    instance, by = with_room(instance, min(starts, default=0), "work began")
    return with_situation(instance, situation.later(by))
