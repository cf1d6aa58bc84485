"""From the constructor's arguments to what an instance stores."""

from collections.abc import Sequence
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.instance.naming import checked_names
from bfsp.instance.state import state_of
from bfsp.model.arrays import as_rows, is_data_frame, plain_numbers
from bfsp.model.line import Line
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size, to_ticks


def first_state(
    times: Any,
    name: str,
    job_names: Sequence[str] | None,
    machine_names: Sequence[str] | None,
    unit: str | None,
    **keywords: Any,
) -> tuple[dict[str, Any], list[Doubt | str], str]:
    """With it come the doubts to warn of, and how the table was laid out."""
    found = _as_reading(times)
    jobs, machines = found.times.shape
    check_size(jobs, machines)
    if unit is not None and found.unit not in ("", unit):
        raise InputError(f"unit is {quoted(str(unit))}, but the times are in {found.unit}")
    notes = list(found.notes)
    job_names = found.job_names if job_names is None else job_names
    job_names = checked_names(job_names, jobs, "job", "", notes)
    machine_names = found.machine_names if machine_names is None else machine_names
    machine_names = checked_names(machine_names, machines, "machine", "M", notes)
    given = {
        keyword: value
        for keyword, value in (*found.features.items(), *keywords.items())
        if value is not None
    }
    unit = found.unit if unit is None else str(unit)
    pieces = tuple(found.orders or range(jobs))
    if "orders" in given:
        from bfsp.model.entries import Subjects
        from bfsp.model.features import read_orders

        pieces = read_orders(given.pop("orders"), Subjects("job", job_names))
    if given:
        from bfsp.model.building.shop import build

        built = build(found.times, given, unit, job_names, machine_names, pieces)
        line, state, doubts = built.line, state_of(built), built.warnings
        notes += built.notes
    else:
        ticks, scale, rounding = to_ticks(found.times)
        line, doubts = Line(ticks), [rounding] if rounding else []
        state = {"ticks": ticks, "scale": scale}
    state = {
        "name": str(name),
        "job_names": job_names,
        "machine_names": machine_names,
        "unit": unit,
        "notes": tuple(filter(None, (*notes, *map(str, found.warnings), *doubts))),
        "warnings": (*map(str, found.warnings), *doubts),
        "layout": dict(found.parts),
        "orders": pieces,
        "objective": found.objective and line.checked_objective(found.objective),
        "_line_name": found.line_name,
        "_progress_keys": dict(found.progress_keys),
        "_details": {title: tuple(texts) for title, texts in found.details.items()},
        **state,
    }
    return state, [*found.warnings, *doubts], found.layout


def _as_reading(times: Any) -> Reading:
    if isinstance(times, Reading):
        return times
    if not is_data_frame(times):
        times = as_rows(times)
        check_size(len(times), len(times[0]))
        if (numbers := plain_numbers(times)) is not None:
            return Reading(numbers)
    # The one import that points up: titles and cells of text must be read as a file's are.
    from bfsp.inputs.layout.memory import read_memory

    return read_memory(times)
