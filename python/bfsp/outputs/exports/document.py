"""A result as JSON. docs/reference/output.md has the fields; inputs/solutions reads them."""

import json
from datetime import date
from typing import Any

import numpy as np

from bfsp.instance import in_units
from bfsp.outputs import tables
from bfsp.outputs.comparison import ComparedPlan, compared, comparison
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.exports import replanned
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import breach_texts
from bfsp.result import Result


def result_document(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance = result.instance
    version, before = _format_version(result), compared(timetable, "input")
    line = {"features": list(instance.features), "buffers": list(instance.buffers)}
    return {
        "format_version": version,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        **({} if version == 1 else line),
        "warnings": list(instance.warnings),
        "algorithm": result.algorithm,
        "parameters": result.parameters,
        "backend": result.backend,
        "seed": result.seed,
        "threads": result.threads,
        "fix_first": result.fix_first,
        "objective": result.objective,
        "value": result.value,
        "makespan": result.makespan,
        **_span(timetable),
        "lower_bound": result.lower_bound,
        "optimal": result.optimal,
        **(_breaches(timetable) if version == 3 else {}),
        "input_order_value": before and before.value,
        "input_order_makespan": before and before.makespan,
        "stop_reason": result.stop_reason,
        "iterations": result.iterations,
        "elapsed_seconds": round(result.elapsed_seconds, 6),
        "sequence": list(result.sequence),
        "job_names": list(instance.job_names),
        "machine_use": _machine_use(timetable),
        **_orders(timetable),
        **replanned.document_keys(result, timetable),
        **({"operations": _operations(timetable)} if instance.is_plant else {}),
    }


def _format_version(result: Result) -> int:
    """The oldest whose readers don't misread it."""
    instance = result.instance
    if instance.is_plant or result.objective == "late_orders":
        return 3
    # Readers of version 1 take the line to be plain, and the bound to be on the makespan.
    is_plain = not instance.features and result.objective == "makespan" and result.now is None
    return 1 if is_plain else 2


def _span(timetable: Timetable) -> dict[str, Any]:
    if timetable.clock is None:
        return {"count": None} if timetable.instance.is_plant else {}
    first, last = _iso(timetable.starts_at), _iso(timetable.ends_at)
    span, zone = (
        {"count": timetable.count, "starts_at": first, "ends_at": last},
        timetable.clock.calendar.zone,
    )
    return span | {"zone": zone} if zone else span


def _breaches(timetable: Timetable) -> dict[str, Any]:
    names, machines = timetable.instance.job_names, timetable.plant.machines
    return {
        "feasible": not timetable.breaches,
        "proved_infeasible": timetable.proved_infeasible,
        "breaches": [
            {
                "rule": breach.rule,
                "jobs": [names[job] for job in breach.jobs],
                "machine": machines[breach.machine].name,
                "text": text,
            }
            for breach, text in zip(timetable.breaches, breach_texts(timetable), strict=True)
        ],
    }


def _machine_use(timetable: Timetable) -> list[dict[str, Any]]:
    uses = []
    for row in machine_rows(timetable, exact=True):
        use: dict[str, Any] = {"machine": row.name}
        if timetable.instance.is_plant:
            use["stage"] = row.stage
        if row.line:
            use["line"] = row.line
        uses.append(use | row.shares)
    return uses


def _operations(timetable: Timetable) -> list[dict[str, Any]]:
    labels, times, moments, _ = tables.operation_table(timetable)
    columns = {name: cells.tolist() for name, cells in labels.items() if name != "position"}
    columns |= {name: tables.numbers(timetable.instance, ticks) for name, ticks in times.items()}
    columns |= {name: np.datetime_as_string(at).tolist() for name, at in moments.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _orders(timetable: Timetable) -> dict[str, Any]:
    fields = {}
    if plans := comparison(timetable):
        fields["comparison"] = [_compared_plan(timetable, plan) for plan in plans]
        fields["late_orders"] = [_delivery(timetable, one) for one in timetable.late]
    if timetable.has_deliveries:
        fields["deliveries"] = [_delivery(timetable, one) for one in timetable.deliveries]
    return fields


def _compared_plan(timetable: Timetable, plan: ComparedPlan) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "sequence": plan.key,
        "value": plan.value,
        "late_orders": plan.late_orders,
        "makespan": plan.makespan,
    }
    if plan.ends_at:
        fields["ends_at"] = _iso(plan.ends_at)
    if timetable.instance.is_plant:
        fields["breaches"] = plan.breaches
    return fields


def _delivery(timetable: Timetable, delivery: Delivery) -> dict[str, Any]:
    def number(ticks: int | None) -> float | None:
        return None if ticks is None else in_units(timetable.instance, ticks)

    fields: dict[str, Any] = {
        "order": delivery.name,
        "jobs": list(delivery.jobs),
        "ships": number(delivery.ships),
        "due": number(delivery.due),
        "tardiness": number(delivery.tardiness),
        "late_even_alone": delivery.is_late_alone,
    }
    if timetable.has_weights:
        fields["weight"] = timetable.instance.weights[delivery.job].item()
    if delivery.name in timetable.causes:
        fields["main_cause"] = timetable.causes[delivery.name]
    if timetable.clock:
        fields["ships_at"], fields["due_at"] = _iso(delivery.ships_at), _iso(delivery.due_at)
        fields["seconds_late"] = delivery.seconds_late
    if timetable.has_deadlines:
        fields["deadline"] = number(delivery.deadline)
        fields["misses_deadline"] = delivery.misses_deadline
        if timetable.clock:
            fields["deadline_at"] = _iso(delivery.deadline_at)
    return fields


def _iso(moment: date | None) -> str | None:
    return None if moment is None else moment.isoformat()


def render(result: Result, timetable: Timetable) -> bytes:
    """One field or operation on each line, so that changes are easy to see."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    lines = []
    for key, value in result_document(result, timetable).items():
        if key == "operations":
            lines.append(f'  "{key}": [\n    ' + ",\n    ".join(map(encode, value)) + "\n  ]")
        else:
            lines.append(f'  "{key}": {encode(value)}')
    # A lone surrogate, from a file name that isn't UTF-8, becomes its JSON escape.
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "backslashreplace")
