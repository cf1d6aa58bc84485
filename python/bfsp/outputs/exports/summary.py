"""A result's main figures in words, the same in the terminal, the workbook and the page."""

from typing import NamedTuple

from bfsp.basics.text import amount_text, counted, number_text
from bfsp.instance import in_units
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result, StopReason

_ENDINGS: dict[StopReason, str] = {
    "completed": "ran to its end",
    "optimal": "stopped at the optimum",
    "iterations": "used all its iterations",
    "time_limit": "stopped at the time limit",
    "stopped": "stopped on request",
    "interrupted": "interrupted",
}


class Fact(NamedTuple):
    label: str
    value: str
    remark: str


def facts(result: Result, timetable: Timetable) -> list[Fact]:
    unit = result.instance.unit
    condition = f", given {counted(result.fix_first, 'fixed job')}" if result.fix_first else ""
    return [
        makespan_fact(timetable),
        Fact("Lower bound", amount_text(result.lower_bound, unit), _gap(result) + condition),
        input_order_fact(timetable),
        Fact(
            "Search",
            f"{result.elapsed_seconds:.2f} s",
            f"{result.algorithm}, seed {result.seed}, {counted(result.threads, 'thread')}; "
            f"{_ENDINGS[result.stop_reason]}",
        ),
    ]


def makespan_fact(timetable: Timetable) -> Fact:
    makespan, unit = timetable.makespan, timetable.instance.unit
    seconds = f"{number_text(makespan)} s, " * (unit == "s")
    remark = f"{seconds}when the last job leaves the line"
    return Fact("Makespan", amount_text(makespan, unit), remark)


def input_order_fact(timetable: Timetable) -> Fact:
    instance, before = timetable.instance, timetable.input_order_ticks
    saving = before - timetable.makespan_ticks
    if saving == 0:
        remark = "the schedule takes just as long"
    else:
        time = amount_text(in_units(instance, abs(saving)), instance.unit)
        amount = f"{time} ({_percent(abs(saving) / before)})"
        remark = f"the schedule saves {amount}" if saving > 0 else f"the schedule adds {amount}"
    return Fact("Order in the file", amount_text(in_units(instance, before), instance.unit), remark)


def _gap(result: Result) -> str:
    if result.optimal:
        return "no gap: the schedule is optimal"
    if not result.lower_bound:
        return "no better bound is known"
    return f"gap {_percent(result.makespan / result.lower_bound - 1)}; no order can beat the bound"


def _percent(share: float) -> str:
    """A small difference must not look like none."""
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
