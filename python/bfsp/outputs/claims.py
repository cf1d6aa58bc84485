"""Holding the times that a saved table states against the true ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.basics.text import counted, printable, quoted, spreadsheet_text, time_text
from bfsp.inputs.solutions.solution import TimesTable
from bfsp.inputs.solutions.stated import stated_time
from bfsp.inputs.solutions.times import MATRICES, Times
from bfsp.instance import Instance, in_units
from bfsp.model.line import NONE
from bfsp.outputs.timetable import Timetable

# A spreadsheet keeps 15 digits of a number, and a duration to the millisecond.
_PRECISION = 1e-14
_MILLISECOND = 0.001


def is_close(stated: float, truth: float) -> bool:
    """Whole numbers must be equal. Others may differ by their rounding."""
    if isinstance(stated, int) and isinstance(truth, int):
        return stated == truth
    return truth * (1 - _PRECISION) <= stated <= truth * (1 + _PRECISION)


def _agrees(text: str, truth: float) -> bool:
    stated = stated_time(text)
    if stated is None:
        return False
    return is_close(stated, truth) or (":" in text and abs(stated - truth) < _MILLISECOND * 0.51)


def wrong_times(
    timetable: Timetable, sequence: Sequence[int], tables: Sequence[TimesTable]
) -> str | None:
    """Says which of the stated times are not those of the timetable of `sequence`, if any."""
    places = {job: at for at, job in enumerate(sequence)}
    first, count = None, 0
    for table in tables:
        machines = _machine_numbers(timetable.instance, table)
        names = filter(None, (cells.get("machine") for _, cells in table))
        if stranger := next((name for name in names if name not in machines), None):
            return f"the file has the machine {quoted(stranger)}, which the line has not"
        for difference in _differences(timetable, table, places, machines):
            first, count = first or difference, count + 1
    return first and first + f"; {counted(count, 'time')} differ in all" * (count > 1)


def wrong_timetable(timetable: Timetable, times: Times) -> str | None:
    """The same for the times in a saved result, unless they are those of another order."""
    instance = timetable.instance
    if times.names != timetable.names or len(times.machines) != instance.machines:
        return None
    headings = MATRICES if "changeovers" in instance.features else ("start", "departure")
    for heading in headings:
        stated, truth = getattr(times, heading), getattr(timetable, heading) / instance.scale
        for at, k in np.argwhere(~np.isclose(stated, truth, rtol=_PRECISION, atol=0))[:1]:
            return (
                f"for {quoted(times.names[at])} on {quoted(times.machines[k])}, the file's "
                f"{heading} is {time_text(float(stated[at, k]), instance.unit)}, but the line "
                f"gives {time_text(float(truth[at, k]), instance.unit)}"
            )
    return None


def order_of_times(tables: Sequence[TimesTable]) -> list[int]:
    """The order for which the times were worked out, wherever their rows stand now."""
    totals: dict[int, float] = {}
    for table in tables:
        for job, cells in table:
            # No job overtakes another, so each of these only grows along the order.
            times = (cells.get(name, "") for name in ("start", "departure", "enters", "leaves"))
            totals[job] = totals.get(job, 0) + sum(stated_time(text) or 0 for text in times)
    return sorted(totals, key=totals.__getitem__)


def _machine_numbers(instance: Instance, table: TimesTable) -> dict[str, int]:
    """By name or else, since machines may have been renamed, by their order."""
    stated = list(dict.fromkeys(cells["machine"] for _, cells in table if cells.get("machine")))
    exact = {
        spell(name).strip(): k
        for spell in (spreadsheet_text, printable)
        for k, name in enumerate(instance.machine_names)
    }
    loose = {printable(name).casefold(): k for k, name in enumerate(instance.machine_names)}
    found = {name: exact.get(name, loose.get(name.casefold())) for name in stated}
    if None in found.values() and len(stated) == instance.machines:
        return {name: k for k, name in enumerate(stated)}
    return {name: k for name, k in found.items() if k is not None}


def _differences(
    timetable: Timetable, table: TimesTable, places: dict[int, int], machines: dict[str, int]
) -> Iterator[str]:
    instance = timetable.instance
    of_operations, of_jobs = map(
        timetable.shown, (timetable.operation_times(), timetable.job_times())
    )
    for job, cells in table:
        machine = cells.get("machine")
        if machine == "":
            yield f"a row of {quoted(instance.job_names[job])} names no machine"
            continue
        place = (places[job],) if machine is None else (places[job], machines[machine])
        for heading, column in (of_jobs if machine is None else of_operations).items():
            text, ticks = cells.get(heading), column.item(*place)
            if not text or (ticks != NONE and _agrees(text, in_units(instance, ticks))):
                continue
            truth = "none" if ticks == NONE else time_text(in_units(instance, ticks), instance.unit)
            where = "" if machine is None else f" on {quoted(machine)}"
            yield (
                f"for {quoted(instance.job_names[job])}{where}, the file's {heading} is "
                f"{quoted(text)}, but the line gives {truth}"
            )
