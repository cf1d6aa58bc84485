"""A plan as the board shows it: its chart, its figures and its orders, as plain data."""

from typing import Any

import numpy as np

from bfsp.basics.text import counted, printable
from bfsp.instance import site_of, situation_of
from bfsp.model.axis import Axis
from bfsp.model.dates import clock_text
from bfsp.model.line import NONE
from bfsp.outputs import wording
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.exports import changes
from bfsp.outputs.exports.chart_data import chart_data
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def plan_view(result: Result, *, brief: bool = False, with_causes: bool = True) -> dict[str, Any]:
    """A `brief` one is for a search that is still running. The late orders' causes take time."""
    timetable = Timetable.of(result)
    causes = timetable.causes if with_causes and not brief else {}
    view = {
        "chart": chart_data(timetable, causes),
        "jobNames": timetable.names,
        "figures": _figures(result, timetable),
        "orders": [
            _order(timetable, one, causes.get(one.name, "")) for one in timetable.deliveries
        ],
        "late": [one.position for one in timetable.late],
        "hasDue": timetable.has_due,
        "breachTitle": wording.breach_title(timetable),
        "breachVerdict": wording.breach_verdict(timetable),
    }
    if brief:
        return view
    return view | {
        "changes": [one._asdict() for one in changes.described(result.changes, timetable, 3)],
        "loads": [
            {"name": printable(name), "shares": shares}
            for name, shares in timetable.machine_use().items()
        ],
        **_settled(timetable),
        "isAssumed": bool(wording.assumption(timetable, result.changes)),
        "refusals": _refusals(timetable),
    }


def _figures(result: Result, timetable: Timetable) -> list[dict[str, Any]]:
    """Few and short. The lateness is said in hours, where the workbook has the exact sum."""
    found = []

    def add(label: str, value: str, remark: str, *, is_alarm: bool = False) -> None:
        found.append({"label": label, "value": value, "remark": remark, "isAlarm": is_alarm})

    if timetable.has_due:
        late, dated = timetable.late, sum(one.due is not None for one in timetable.deliveries)
        worst = f"the worst by {wording.lateness_text(timetable, late[0])}" if late else ""
        value = f"{len(late):,} of {dated:,}"
        add("Late orders", value, worst or "all are on time", is_alarm=bool(late))
    label = wording.value_label(timetable, result.objective)
    add(label, _value_text(timetable, result.value), _proof(result, timetable))
    if ends_at := timetable.ends_at:
        add("Ends", clock_text(ends_at), counted(len(timetable.deliveries), "order"))
    if timetable.has_changeovers:
        ticks = timetable.operation_times()["changeover"]
        total = wording.length_text(timetable, int(ticks.sum()))
        add("Changeovers", f"{int((ticks > 0).sum()):,}", f"{total} in all")
    return found


def _value_text(timetable: Timetable, value: float) -> str:
    instance, objective = timetable.instance, timetable.objective
    if timetable.clock and objective != "late_orders":
        return wording.length_text(timetable, round(value * instance.scale))
    return wording.value_text(instance, objective, value)


def _proof(result: Result, timetable: Timetable) -> str:
    if result.optimal and result.feasible:
        return "no plan is better"
    if result.feasible and 0 < result.lower_bound < result.value:
        return f"no plan is below {_value_text(timetable, result.lower_bound)}"
    return wording.COUNTS[timetable.count] if timetable.count else "the best that was found"


def _order(timetable: Timetable, one: Delivery, cause: str) -> dict[str, Any]:
    return {
        "name": one.name,
        "label": printable(one.name),
        "position": one.position,
        "positions": timetable.operations.position[list(one.jobs)].tolist(),
        "ships": wording.moment_text(timetable, one.ships, one.ships_at),
        "due": wording.moment_text(timetable, one.due, one.due_at),
        "deadline": wording.moment_text(timetable, one.deadline, one.deadline_at),
        "lateBy": wording.lateness_text(timetable, one) if one.tardiness else "",
        "note": wording.delivery_note(one),
        "cause": printable(cause),
    }


def _settled(timetable: Timetable) -> dict[str, Any]:
    """The pins and the downtime to come, with their times as the planner would give them again."""
    instance, labels = timetable.instance, timetable.machine_labels
    if (situation := situation_of(instance)) is None:
        return {"pins": [], "down": []}
    site, axis = site_of(instance), Axis(instance.calendar, instance.unit)
    places = dict(zip(site.places, labels, strict=True))

    def written(time: float | None) -> str | None:
        return None if time is None else str(axis.written(time)).replace("T", " ")

    pins = [
        {
            "job": pin.job,
            "stage": instance.machine_names.index(pin.place.stage),
            "machine": places.get(pin.place, pin.place.stage),
            "start": written(pin.start),
            "before": pin.before,
        }
        for pin in situation.pins
    ]
    down = [
        {"machine": places[place], "from": written(begin), "until": written(end)}
        for place, begin, end in situation.down
        if place in places and end > (situation.now or 0)
    ]
    return {"pins": pins, "down": down}


def _refusals(timetable: Timetable) -> list[list[int]]:
    """For each machine, the positions of the jobs that it can't take."""
    refuses = timetable.plant.ticks[timetable.sequence] == NONE
    return [np.flatnonzero(column).tolist() for column in refuses.T]
