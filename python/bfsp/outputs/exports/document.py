"""A result as JSON. docs/output.md describes the fields, and inputs/solutions reads them."""

import json
from typing import Any

from bfsp.inputs.solutions.solution import FORMAT_VERSION
from bfsp.instance import in_units, value_in_units
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def result_document(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance = result.instance
    # Readers of version 1 take the line to be plain, and the bound to be on the makespan.
    is_version_1 = not instance.features and result.objective == "makespan"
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
    }


def render(result: Result, timetable: Timetable) -> bytes:
    """One field on each line, so that the file is short and its changes are easy to see."""
    lines = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False)}'
        for key, value in result_document(result, timetable).items()
    )
    # A lone surrogate, from a file name that isn't UTF-8, becomes its JSON escape.
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "backslashreplace")
