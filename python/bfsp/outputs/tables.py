"""A plan's table of operations and its table of jobs, column by column."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import Instance, dates_of
from bfsp.model.line import NONE, Integers
from bfsp.outputs.carrying import situation_cells
from bfsp.outputs.timetable import TIMES, Timetable
from bfsp.outputs.wording import breach_texts, breach_verdict

Columns = dict[str, NDArray[Any]]


class PlanTable(NamedTuple):
    labels: Columns
    times: dict[str, Integers]
    """In ticks. A job that has no due date has `NONE`."""
    moments: Columns
    """On the clock, if there is a calendar. A job's own date may be a whole day, or None."""
    remarks: Columns
    """Words that stand after the times."""


def numbers(instance: Instance, ticks: Integers) -> list[Any]:
    """A column of times in the user's units, with None for `NONE`."""
    values = ticks if instance.scale == 1 else ticks / instance.scale
    return list(np.where(ticks == NONE, None, values).tolist())  # type: ignore[call-overload]


def operation_table(timetable: Timetable) -> PlanTable:
    """By position, and then by stage. It can be checked, and planned again from, on its own."""
    labels, moments = operation_labels(timetable), timetable.operation_moments
    remarks: dict[str, Any] = {}
    if timetable.instance.is_plant:
        times: dict[str, Any] = {name: getattr(timetable, name) for name in TIMES}
        if timetable.count:
            remarks["count"] = _texts([timetable.count])
        if timetable.breaches:
            remarks["breach"] = breach_cells(timetable, breach_verdict(timetable))
        if (carried := situation_cells(timetable)) is not None:
            remarks["running"] = carried
    else:
        times = timetable.shown(timetable.operation_times())
        moments = {name: at for name, at in moments.items() if name.removesuffix("_at") in times}
    if underway := timetable.plant.underway:
        times["now"] = underway.now
        if underway.rules_from:
            times["rules_from"] = underway.rules_from
        if timetable.has_changeovers:
            labels["set_up_for"] = _texts(underway.set_up_for)
            times["set_up_start"], times["set_up_finish"] = underway.pending.T
    return PlanTable(*(by_operation(timetable, part) for part in (labels, times, moments, remarks)))


def by_operation(timetable: Timetable, columns: dict[str, Any]) -> Columns:
    """From tables by position and stage, a row for each stage that a job visits."""
    is_visited = timetable.machine != NONE
    return {
        name: np.broadcast_to(cells, is_visited.shape)[is_visited]
        for name, cells in columns.items()
    }


def operation_labels(timetable: Timetable) -> dict[str, Any]:
    """What says which operation a row is, by position and stage."""
    instance, plant = timetable.instance, timetable.plant
    labels = {
        "position": np.arange(1, instance.jobs + 1)[:, None],
        "job": _texts(timetable.names)[:, None],
    }
    if instance.is_plant:
        labels["stage"] = _texts(instance.machine_names)
    labels["machine"] = _texts([machine.name for machine in plant.machines])[timetable.machine]
    if plant.line_names:
        labels["line"] = _texts(plant.line_names)[timetable.lines, None]
    if timetable.has_stations:
        labels["station"] = timetable.station + 1
    if timetable.shares_families or timetable.has_changeovers:
        labels["family"] = _texts(timetable.families)[:, None]
    return labels


def breach_cells(timetable: Timetable, verdict: str) -> NDArray[Any]:
    """By position and stage, the words for what an operation breaks."""
    texts = defaultdict(list)
    for breach, text in zip(timetable.breaches, breach_texts(timetable), strict=True):
        position = int(timetable.operations.position[breach.jobs[0]])
        # A deadline is missed on the job's last machine, which need not be in the last stage.
        visited = np.flatnonzero(timetable.machine[position, : breach.stage + 1] != NONE)
        texts[position, visited[-1]].append(text)
    cells = np.full(timetable.machine.shape, "", dtype=object)
    for place, own in texts.items():
        cells[place] = "; ".join(filter(None, [*own, verdict]))
    return cells


def job_table(timetable: Timetable) -> PlanTable:
    """Each job's way through the whole plant, by position."""
    instance, jobs = timetable.instance, timetable.sequence
    labels = {
        "position": np.arange(1, instance.jobs + 1),
        "job": _texts(timetable.names),
        "family": _texts(timetable.families),
        "weight": instance.weights[jobs],
    }
    if names := timetable.plant.line_names:
        labels["line"] = _texts(names)[timetable.lines]
    times, moments = timetable.shown(timetable.job_times()), {}
    if on_clock := timetable.operation_moments:
        moments["enters_at"] = on_clock["start_at"][:, 0]
        moments["leaves_at"] = on_clock["departure_at"][:, -1]
        for key in ("release", "due", "deadline"):
            if key in times:
                moments[f"{key}_at"] = np.array(dates_of(instance, key), dtype=object)[jobs]
    return PlanTable(timetable.shown(labels), times, moments, {})


def _texts(texts: Any) -> NDArray[Any]:
    return np.array(texts, dtype=object)
