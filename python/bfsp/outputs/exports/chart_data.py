"""A plan as the plain data that the page's scripts draw. Times are ticks on the plant's axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bfsp.basics.text import printable
from bfsp.model.line import NONE, Integers
from bfsp.outputs import wording
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.families import colouring
from bfsp.outputs.charts.folds import Folds, closed_key, closed_times, folds_of, has_pauses
from bfsp.outputs.charts.rows import Band, bands_of, row_count
from bfsp.outputs.charts.tags import tags_of
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.timetable import Timetable

_Tables = dict[str, Integers]


def chart_data(timetable: Timetable, causes: Mapping[str, str]) -> dict[str, Any]:
    """A job goes by its position. `causes` are those of the late orders, by name."""
    instance, colours = timetable.instance, colouring(timetable)
    (labels, tags), bands = tags_of(timetable), bands_of(timetable)
    enters, finish = timetable.on_axis("start")[:, 0], timetable.on_axis("finish")[:, 0]
    closed = closed_times(timetable)
    hours, tables = list(closed), _tables(timetable)
    folds = folds_of(timetable, timetable.clock) if timetable.clock else None
    position = timetable.operations.position
    return {
        "jobs": [printable(name) for name in timetable.names],
        "labels": labels,
        "headings": tags.headings,
        "marks": tags.marks,
        "hasShortNames": tags.are_short,
        "families": [printable(name) for name in colours.names],
        "columns": [
            [printable(title), list(map(printable, cells))]
            for title, cells in timetable.details.items()
        ],
        "fillOf": colours.of_position,
        "enters": enters.tolist(),
        "entries": (enters if instance.is_plant else (enters + finish) // 2).tolist(),
        "leaves": timetable.on_axis("departure")[:, -1].tolist(),
        "end": timetable.end_on_axis or 1,
        "bands": [_band(timetable, band, tables, hours) for band in bands],
        "rows": row_count(timetable, bands),
        "closed": [_spans(spans) for spans in closed.values()],
        "isPlant": instance.is_plant,
        "folds": _folds(timetable, folds),
        "now": timetable.now_ticks,
        "pins": [[int(position[pin.job]), pin.stage] for pin in timetable.plant.pins],
        "keys": _keys(timetable, folds, has_families=bool(colours.names)),
        **_deliveries(timetable, causes),
        "breaches": _breaches(timetable, bands),
        "scale": instance.scale,
        "unit": printable(instance.unit),
        "clockSteps": palette.CLOCK_STEPS,
        "colours": {"fills": colours.fills, "edges": colours.edges, "inks": colours.inks},
    }


def _tables(timetable: Timetable) -> dict[str, _Tables]:
    """What a lane of each kind of band says of its jobs, by position and stage.

    Lengths are given only where they aren't the differences of the times. Moments are in seconds
    on the local clock.
    """
    on_axis, plant, times = timetable.on_axis, timetable.plant, timetable.operation_times()
    machine = {name: on_axis(name) for name in ("start", "finish", "departure")}
    buffer = {"start": on_axis("departure"), "finish": on_axis("next_start")}
    if timetable.has_buffers:
        machine["buffered"] = buffer["working"] = times["buffered"]
    if timetable.has_changeovers:
        machine["changeoverStart"] = on_axis("changeover_start")
        machine["changeoverFinish"] = on_axis("changeover_finish")
        machine["changeover"] = times["changeover"]
    if timetable.instance.is_plant:
        machine["working"] = np.take_along_axis(
            plant.ticks[timetable.sequence], timetable.machine, 1
        )
        machine["blocked"] = times["blocked"]
    if clock := timetable.clock:
        moments = {name: at.astype(np.int64) for name, at in timetable.operation_moments.items()}
        machine |= {f"{name}At": moments[f"{name}_at"] for name in ("start", "finish", "departure")}
        if timetable.has_changeovers:
            machine["changeoverStartAt"] = moments["changeover_start_at"]
        buffer["startAt"] = moments["departure_at"]
        buffer["finishAt"] = clock.starts(buffer["finish"]).astype(np.int64)
    return {"machine": machine, "buffer": buffer, "line": {}}


def _band(
    timetable: Timetable, band: Band, tables: dict[str, _Tables], hours: list[Any]
) -> dict[str, Any]:
    lanes = []
    for lane in range(0 if band.kind == "line" else band.lanes):
        jobs = band.positions[band.lane == lane]
        own = {name: table[jobs, band.stage].tolist() for name, table in tables[band.kind].items()}
        lanes.append({"jobs": jobs.tolist(), **own})
    fields = {
        "kind": band.kind,
        "label": printable(band.label),
        "top": band.top,
        "rows": band.rows,
        "hasRule": band.has_rule,
        "stage": printable(timetable.instance.machine_names[band.stage]),
        "stageIndex": band.stage,
        "lanes": lanes,
    }
    if band.machine != NONE:
        machine = timetable.plant.machines[band.machine]
        fields["name"] = printable(timetable.machine_labels[band.machine])
        fields["runsOn"] = machine.work == "unattended"
        if machine.open_time:
            fields["closed"] = hours.index(machine.open_time)
        if machine.down is not None:
            fields["down"] = _spans(machine.down)
    return fields


def _spans(spans: Integers) -> dict[str, list[int]]:
    return {"begins": spans[:, 0].tolist(), "ends": spans[:, 1].tolist()}


def _keys(timetable: Timetable, folds: Folds | None, *, has_families: bool) -> list[list[str]]:
    """The legend: each key's kind, its label, and the words that follow where there is room."""
    cause = "the next machine is taken" if timetable.is_plain else "it can't move on"
    closed, now = closed_key(timetable, folds), wording.now_text(timetable)
    downtimes = [one.down for one in timetable.plant.machines if one.down is not None]
    keys = [
        (not has_families, "busy", "Working", ""),
        (True, "blocked", "Blocked", f": done, but {cause}"),
        (timetable.has_changeovers, "changeover", "Changeover", ""),
        (closed, "closed", "Closed", closed.removeprefix("Closed")),
        (any((one < timetable.end_on_axis).any() for one in downtimes), "down", "Down", ""),
        (has_pauses(timetable), "paused", "Paused", ""),
        (timetable.plant.pins, "pinned", "Pinned", ""),
        (timetable.breaches, "breach", "Breaks a rule", ""),
        (timetable.late, "ships-late", "Ships late", ""),
        (now, "done", "Done", ""),
        (now, "now", "Now", f": {now}"),
    ]
    return [key for is_shown, *key in keys if is_shown]


def _folds(timetable: Timetable, folds: Folds | None) -> dict[str, Any] | None:
    if folds is None or (clock := timetable.clock) is None:
        return None
    lists = {
        name: getattr(folds, name).tolist() for name in ("times", "lengths", "moments", "places")
    }
    return {**lists, "hasLulls": folds.has_lulls, "tickSeconds": clock.tick_seconds}


def _breaches(timetable: Timetable, bands: list[Band]) -> list[dict[str, Any]]:
    places = {band.machine: index for index, band in enumerate(bands)}
    return [
        {
            "job": int(timetable.operations.position[breach.jobs[0]]),
            "band": places[breach.machine],
            "time": breach.time,
            "text": text,
        }
        for breach, text in zip(timetable.breaches, wording.breach_texts(timetable), strict=True)
    ]


def _deliveries(timetable: Timetable, causes: Mapping[str, str]) -> dict[str, Any]:
    if not timetable.has_deliveries:
        return {}
    orders = timetable.deliveries
    numbers = {job: number for number, one in enumerate(orders) for job in one.jobs}
    return {
        "deliveries": [_delivery(timetable, one, causes.get(one.name, "")) for one in orders],
        "deliveryOf": [numbers[job] for job in timetable.sequence],
    }


def _delivery(timetable: Timetable, one: Delivery, cause: str) -> dict[str, Any]:
    details = {
        "Ships": wording.moment_text(timetable, one.ships, one.ships_at),
        "Due": wording.moment_text(timetable, one.due, one.due_at),
        "Deadline": wording.moment_text(timetable, one.deadline, one.deadline_at),
        "Late by": one.tardiness and wording.lateness_text(timetable, one),
        "Main cause": printable(cause),
        "Note": wording.delivery_note(one),
    }
    plant = timetable.plant
    dates = {"due": int(plant.due[one.job]), "deadline": int(plant.deadline[one.job])}
    return {
        "position": one.position,
        "dates": {name: ticks for name, ticks in dates.items() if ticks != NONE},
        "isLate": one.tardiness > 0,
        "isRed": one.tardiness > 0 or one.misses_deadline,
        "details": [pair for pair in details.items() if pair[1]],
    }
