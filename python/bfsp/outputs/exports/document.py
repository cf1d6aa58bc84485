"""A result as JSON. docs/output.md describes the fields, and inputs/solutions reads them."""

import json
from typing import Any

from bfsp.inputs.solutions.solution import FORMAT_VERSION
from bfsp.instance import in_units
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def result_document(result: Result, timetable: Timetable) -> dict[str, Any]:
    instance = result.instance
    return {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        "algorithm": result.algorithm,
        "parameters": result.parameters,
        "backend": result.backend,
        "seed": result.seed,
        "threads": result.threads,
        "fix_first": result.fix_first,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "optimal": result.optimal,
        "input_order_makespan": in_units(instance, timetable.input_order_ticks),
        "stop_reason": result.stop_reason,
        "iterations": result.iterations,
        "elapsed_seconds": round(result.elapsed_seconds, 6),
        "sequence": list(result.sequence),
        "job_names": list(instance.job_names),
        "machine_use": [use._asdict() for use in timetable.machine_use()],
    }


def render(result: Result, timetable: Timetable) -> bytes:
    """One field on each line, so that the file is short and its changes are easy to see."""
    lines = (
        f'  "{key}": {json.dumps(value, ensure_ascii=False)}'
        for key, value in result_document(result, timetable).items()
    )
    # A lone surrogate, from a file name that isn't UTF-8, becomes its JSON escape.
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "backslashreplace")
