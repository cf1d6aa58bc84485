"""What a saved plan holds so that it can be planned again, and checked once it has been.

inputs/solutions/times.py reads it.
"""

from dataclasses import asdict
from typing import Any

from bfsp.inputs.solutions.table import RUNNING
from bfsp.instance import in_units, situation_of, underway_of
from bfsp.outputs.carrying import situation_document
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

# More would bring a file near the largest that can be read.
_MOST_OPERATIONS = 250_000
_MOST_BREAKS = 10_000


def document_keys(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance, keys = result.instance, dict[str, Any]()
    if underway := underway_of(instance):
        keys["now"] = instance.now
        if timetable.clock:
            keys["now_at"] = timetable.clock.start(underway.now).isoformat()
        if underway.rules_from:
            keys["rules_from"] = in_units(instance, underway.rules_from)
        if timetable.has_changeovers:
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
    if situation := situation_of(instance):
        if facts := timetable.plant.facts:
            keys["now"] = instance.now
            if timetable.clock:
                keys["now_at"] = timetable.clock.start(facts.now).isoformat()
        keys[RUNNING] = situation_document(instance, situation)
    if changes := result.changes:
        ends_at = changes.old_ends_at and changes.old_ends_at.isoformat()
        keys["changes"] = asdict(changes) | {"old_ends_at": ends_at}
    # A plain line keeps the keys that it has always had: its times follow from the sequence.
    is_worth_it = not timetable.is_plain and instance.ticks.size <= _MOST_OPERATIONS
    if underway or (is_worth_it and not instance.is_plant):
        keys["timetable"] = stated_timetable(timetable)
    return keys


def stated_timetable(timetable: Timetable) -> dict[str, Any]:
    instance = timetable.instance
    names = ["start", "departure", "finish"]
    table: dict[str, Any] = {"jobs": timetable.names, "machines": list(instance.machine_names)}
    if timetable.has_changeovers or instance.family_names != instance.job_names:
        table["families"] = [
            instance.family_names[f] for f in instance.families[timetable.sequence]
        ]
        names += ["changeover_start", "changeover_finish"]
    ticks = {name: getattr(timetable, name) for name in names}
    if timetable.has_due:
        ticks["tardiness"] = timetable.job_times()["tardiness"]
    for name, values in ticks.items():
        table[name] = (values if instance.scale == 1 else values / instance.scale).tolist()
    if (clock := timetable.clock) and timetable.ends_at:
        enters = timetable.operation_moments["start_at"][:, 0]
        table["enters_at"] = [moment.isoformat() for moment in enters.tolist()]
        table["ends_at"] = timetable.ends_at.isoformat()
        # With these, every time can be put on the clock even after the shifts have changed.
        begins = clock.working_spans(timetable.makespan_ticks).begins
        if len(begins) <= _MOST_BREAKS:
            worked = clock.calendar.working_seconds(begins) / clock.calendar.seconds_in(
                instance.unit
            )
            pairs = zip(worked.tolist(), begins.tolist(), strict=True)
            table["resumes"] = [[time, moment.isoformat()] for time, moment in pairs]
    return table
