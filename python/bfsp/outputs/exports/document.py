"""A result as JSON. docs/output.md describes the fields, and inputs/solutions reads them."""

import json
from datetime import date
from typing import Any

from bfsp.inputs.solutions.solution import FORMAT_VERSION
from bfsp.instance import Instance, in_units, value_in_units
from bfsp.outputs.comparison import Outcome, comparison
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.exports import replanned
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def result_document(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance = result.instance
    # Readers of version 1 take the line to be plain, and the bound to be on the makespan.
    is_version_1 = not instance.features and result.objective == "makespan" and result.now is None
    line = {"features": list(instance.features), "buffers": list(instance.buffers)}
    before, uses = timetable.input_order, timetable.machine_use()
    return {
        "format_version": 1 if is_version_1 else FORMAT_VERSION,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        **({} if is_version_1 else line),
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
        "input_order_value": value_in_units(instance, result.objective, before.value),
        "input_order_makespan": in_units(instance, before.makespan),
        "stop_reason": result.stop_reason,
        "iterations": result.iterations,
        "elapsed_seconds": round(result.elapsed_seconds, 6),
        "sequence": list(result.sequence),
        "job_names": list(instance.job_names),
        "machine_use": [{"machine": name, **shares} for name, shares in uses.items()],
        **_orders(timetable),
        **replanned.document_keys(result, timetable),
    }


def _span(timetable: Timetable) -> dict[str, Any]:
    if not (moments := timetable.operation_moments):
        return {}
    first, last = moments["start_at"][0, 0], moments["departure_at"][-1, -1]
    return {"starts_at": _iso(first.item()), "ends_at": _iso(last.item())}


def _orders(timetable: Timetable) -> dict[str, Any]:
    instance, fields = timetable.instance, {}
    if outcomes := comparison(timetable):
        fields["comparison"] = [_outcome(outcome) for outcome in outcomes]
        fields["late_orders"] = [_delivery(instance, one) for one in timetable.late]
    if timetable.has_deliveries:
        fields["deliveries"] = [_delivery(instance, one) for one in timetable.deliveries]
    return fields


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "sequence": outcome.key,
        "value": outcome.value,
        "late_orders": outcome.late_orders,
        "makespan": outcome.makespan,
        **({"ends_at": _iso(outcome.ends_at)} if outcome.ends_at else {}),
    }


def _delivery(instance: Instance, delivery: Delivery) -> dict[str, Any]:
    on_clock = {
        "ships_at": _iso(delivery.ships_at),
        "due_at": _iso(delivery.due_at),
        "seconds_late": delivery.seconds_late,
    }
    return {
        "order": delivery.name,
        "jobs": list(delivery.jobs),
        "ships": in_units(instance, delivery.ships),
        "due": None if delivery.due is None else in_units(instance, delivery.due),
        "tardiness": in_units(instance, delivery.tardiness),
        "late_even_alone": delivery.is_late_alone,
        **(on_clock if delivery.ships_at else {}),
    }


def _iso(moment: date | None) -> str | None:
    return None if moment is None else moment.isoformat()


def render(result: Result, timetable: Timetable) -> bytes:
    """One field on each line, so that the file is short and its changes are easy to see."""
    lines = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False)}'
        for key, value in result_document(result, timetable).items()
    )
    # A lone surrogate, from a file name that isn't UTF-8, becomes its JSON escape.
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "backslashreplace")
