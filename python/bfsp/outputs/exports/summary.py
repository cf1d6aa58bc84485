"""A result's main figures in words, the same in the terminal, the workbook and the page."""

from typing import NamedTuple

from bfsp.basics.text import amount_text, counted, number_text
from bfsp.instance import value_in_units
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS, Objective
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import lateness_text, working_text
from bfsp.result import Result, StopReason

_ENDINGS: dict[StopReason, str] = {
    "completed": "ran to its end",
    "optimal": "stopped at the optimum",
    "gap": "stopped at the gap that was asked for",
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
    value, *others = _figures(timetable)
    return [
        *_headlines(timetable),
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
    """What holds for the order, however it was found."""
    return _headlines(timetable) + _figures(timetable)


def _headlines(timetable: Timetable) -> list[Fact]:
    """With a calendar, a planner asks for these before any figure in working time."""
    if not (moments := timetable.operation_moments):
        return []
    first, last = moments["start_at"][0, 0].item(), moments["departure_at"][-1, -1].item()
    end = Fact("Ends", clock_text(last), f"the first job enters on {clock_text(first)}")
    return [_late_fact(timetable), end] if "due" in timetable.instance.features else [end]


def _figures(timetable: Timetable) -> list[Fact]:
    """The objective's value comes first."""
    found = [_value_fact(timetable, timetable.objective), _input_order_fact(timetable)]
    if timetable.objective != "makespan":
        found.append(_value_fact(timetable, "makespan"))
    if "due" in timetable.instance.features and not timetable.clock:
        found.append(_late_fact(timetable))
    if "changeovers" in timetable.instance.features:
        found.append(_changeover_fact(timetable))
    return found


def _value_fact(timetable: Timetable, objective: Objective) -> Fact:
    value, instance = timetable.value_of(objective), timetable.instance
    seconds = f"{number_text(value)} s, " * (instance.unit == "s")
    meaning = _MEANINGS[objective].format("weighted " * ("weights" in instance.features))
    meaning += ", in working time" * bool(timetable.clock)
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
    late, dated = timetable.late, sum(one.due is not None for one in timetable.deliveries)
    remark = f"of {dated:,} with a due date"
    if late:
        remark += f"; the worst by {lateness_text(timetable, late[0])}"
    if hopeless := sum(one.is_late_alone for one in late):
        remark += f"; {hopeless:,} can't be on time even alone"
    return Fact(f"Late {timetable.order_noun}s", f"{len(late):,}", remark)


def _changeover_fact(timetable: Timetable) -> Fact:
    ticks = timetable.operation_times()["changeover"]
    total = working_text(timetable, int(ticks.sum()))
    return Fact("Changeovers", f"{int((ticks > 0).sum()):,}", f"{total} on all machines together")


def _gap(result: Result) -> str:
    if result.optimal:
        return "no gap: the schedule is optimal"
    if not result.lower_bound:
        return "no better bound is known"
    return f"gap {_percent(result.value / result.lower_bound - 1)}; no order can beat the bound"


def _percent(share: float) -> str:
    """A small difference must not look like none."""
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
