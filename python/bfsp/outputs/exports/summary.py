"""A result's main figures in words, the same in the terminal, the workbook and the page."""

from itertools import compress
from typing import NamedTuple

from bfsp.basics.text import amount_text, counted, number_text
from bfsp.inputs.solutions.solution import OBJECTIVE_LABELS
from bfsp.instance import in_units, value_in_units
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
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
_MEANINGS: dict[Objective, str] = {
    "makespan": "when the last job leaves the line",
    "flowtime": "the {}sum of the jobs' times from release to leaving the line",
    "tardiness": "the {}sum of the times by which jobs are late",
}


class Fact(NamedTuple):
    label: str
    value: str
    remark: str


def facts(result: Result, timetable: Timetable) -> list[Fact]:
    unit = result.instance.unit
    condition = f", given {counted(result.fix_first, 'fixed job')}" if result.fix_first else ""
    value, *others = order_facts(timetable)
    return [
        value,
        Fact("Lower bound", amount_text(result.lower_bound, unit), _gap(result) + condition),
        *others,
        Fact(
            "Search",
            f"{result.elapsed_seconds:.2f} s",
            f"{result.algorithm}, seed {result.seed}, {counted(result.threads, 'thread')}; "
            f"{_ENDINGS[result.stop_reason]}",
        ),
    ]


def order_facts(timetable: Timetable) -> list[Fact]:
    """What holds for the order, however it was found. The objective's value comes first."""
    found = [_value_fact(timetable, timetable.objective), _input_order_fact(timetable)]
    if timetable.objective != "makespan":
        found.append(_value_fact(timetable, "makespan"))
    if "due" in timetable.instance.features:
        found.append(_late_fact(timetable))
    if "changeovers" in timetable.instance.features:
        found.append(_changeover_fact(timetable))
    return found


def _value_fact(timetable: Timetable, objective: Objective) -> Fact:
    value, instance = timetable.value_of(objective), timetable.instance
    seconds = f"{number_text(value)} s, " * (instance.unit == "s")
    meaning = _MEANINGS[objective].format("weighted " * ("weights" in instance.features))
    return Fact(OBJECTIVE_LABELS[objective], amount_text(value, instance.unit), seconds + meaning)


def _input_order_fact(timetable: Timetable) -> Fact:
    instance, objective = timetable.instance, timetable.objective

    def text(ticks: int) -> str:
        return amount_text(value_in_units(instance, objective, ticks), instance.unit)

    before = timetable.input_order.value
    saving = before - timetable.value_ticks
    if saving == 0:
        remark = "takes just as long" if objective == "makespan" else "has the same sum"
    else:
        share = f" ({_percent(abs(saving) / before)})" if before else ""
        remark = f"{'saves' if saving > 0 else 'adds'} {text(abs(saving))}{share}"
    return Fact("Order in the file", text(before), f"the schedule {remark}")


def _late_fact(timetable: Timetable) -> Fact:
    times = timetable.job_times()
    # An order is as late as its last piece.
    orders = timetable.order_numbers()
    late, dated = (
        len(set(compress(orders, flags)))
        for flags in (times["tardiness"] > 0, times["due"] != NONE)
    )
    label = "Late orders" if len(set(orders)) < len(orders) else "Late jobs"
    worst = f"; the worst by {_time(timetable, int(times['tardiness'].max()))}" * (late > 0)
    return Fact(label, f"{late:,}", f"of {dated:,} with a due date{worst}")


def _changeover_fact(timetable: Timetable) -> Fact:
    ticks = timetable.operation_times()["changeover"]
    total = _time(timetable, int(ticks.sum()))
    return Fact("Changeovers", f"{int((ticks > 0).sum()):,}", f"{total} on all machines together")


def _time(timetable: Timetable, ticks: int) -> str:
    return amount_text(in_units(timetable.instance, ticks), timetable.instance.unit)


def _gap(result: Result) -> str:
    if result.optimal:
        return "no gap: the schedule is optimal"
    if not result.lower_bound:
        return "no better bound is known"
    return f"gap {_percent(result.value / result.lower_bound - 1)}; no order can beat the bound"


def _percent(share: float) -> str:
    """A small difference must not look like none."""
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
