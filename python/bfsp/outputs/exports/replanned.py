"""What a saved plan holds so that it can be planned again, and checked once it has been.

inputs/solutions/times.py reads it.
"""

from dataclasses import asdict
from typing import Any

from bfsp.instance import in_units, underway_of
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

# More would bring a file near the largest that can be read.
_MOST_OPERATIONS = 250_000


def document_keys(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance, keys = result.instance, dict[str, Any]()
    if underway := underway_of(instance):
        keys["now"] = instance.now
        if timetable.clock:
            keys["now_at"] = timetable.clock.start(underway.now).isoformat()
        if "changeovers" in instance.features:
            keys["set_ups"] = [
                {"machine": machine, "family": family}
                | {"start": in_units(instance, start), "finish": in_units(instance, finish)}
                for machine, family, (start, finish) in zip(
                    instance.machine_names,
                    underway.set_up_for,
                    underway.pending.tolist(),
                    strict=True,
                )
            ]
    if changes := result.changes:
        ends_at = changes.old_ends_at and changes.old_ends_at.isoformat()
        keys["changes"] = asdict(changes) | {"old_ends_at": ends_at}
    # A plain line keeps the keys that it has always had: its times follow from the order.
    if underway or (not timetable.is_plain and instance.ticks.size <= _MOST_OPERATIONS):
        keys["timetable"] = stated_timetable(timetable)
    return keys


def stated_timetable(timetable: Timetable) -> dict[str, Any]:
    instance = timetable.instance
    ticks = {"start": timetable.start, "departure": timetable.departure}
    table: dict[str, Any] = {"jobs": timetable.names, "machines": list(instance.machine_names)}
    if {"families", "changeovers"} & {*instance.features}:
        table["families"] = [
            instance.family_names[f] for f in instance.families[timetable.sequence]
        ]
        for name in ("finish", "changeover_start", "changeover_finish"):
            ticks[name] = getattr(timetable, name)
    if "due" in instance.features:
        ticks["tardiness"] = timetable.job_times()["tardiness"]
    for name, values in ticks.items():
        table[name] = (values if instance.scale == 1 else values / instance.scale).tolist()
    if moments := timetable.operation_moments:
        table["enters_at"] = [moment.isoformat() for moment in moments["start_at"][:, 0].tolist()]
        table["ends_at"] = moments["departure_at"][-1, -1].item().isoformat()
    return table
