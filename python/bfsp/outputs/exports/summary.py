"""A result's main figures in words, the same in the terminal, the workbook and the page."""

from typing import NamedTuple

from bfsp.basics.text import counted, listed, number_text, printable
from bfsp.instance import value_in_units
from bfsp.model.dates import clock_text
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
from bfsp.model.running import Pin
from bfsp.outputs import wording
from bfsp.outputs.comparison import compared
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import lateness_text, length_text, percent_text, value_label, value_text
from bfsp.result import Result, StopReason

_WIDE_GAP = 0.1
_MOST_PINS = 6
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
    "makespan": "when the last job leaves the {plant}",
    "flowtime": "the {weighted}sum of the {job}s' times from release to leaving the {plant}",
    "tardiness": "the {weighted}sum of the times by which {job}s are late",
    "late_orders": "the sum of the late orders' weights",
}


class Fact(NamedTuple):
    label: str
    value: str
    remark: str


def facts(result: Result, timetable: Timetable) -> list[Fact]:
    bound = value_text(result.instance, result.objective, result.lower_bound)
    condition = f", given {counted(result.fix_first, 'fixed job')}" if result.fix_first else ""
    value, *others = _figures(timetable)
    ending = _ENDINGS[result.stop_reason]
    if timetable.breaches and result.stop_reason == "optimal":
        ending = _ENDINGS["completed"]
    return [
        *_headlines(timetable),
        value,
        Fact("Lower bound", bound, _gap(result, timetable) + condition),
        *_about_the_gap(result),
        *others,
        Fact(
            "Search",
            f"{result.elapsed_seconds:.2f} s",
            f"{result.algorithm}, seed {result.seed}, {counted(result.threads, 'thread')}; "
            f"{ending}",
        ),
    ]


def plan_facts(timetable: Timetable) -> list[Fact]:
    """What holds for the plan, however it was found."""
    return _headlines(timetable) + _figures(timetable)


def _headlines(timetable: Timetable) -> list[Fact]:
    """With a calendar, a planner asks for these before any sum of times."""
    first, last = timetable.starts_at, timetable.ends_at
    if not (first and last):
        return []
    end = Fact("Ends", clock_text(last), f"the first job enters on {clock_text(first)}")
    return [*_date_facts(timetable), end]


def _figures(timetable: Timetable) -> list[Fact]:
    """The objective's value comes first, and then what settles its ties."""
    found = [_value_fact(timetable, timetable.objective), _file_sequence_fact(timetable)]
    if timetable.objective == "late_orders":
        found.append(_value_fact(timetable, "tardiness"))
    if timetable.objective != "makespan":
        found.append(_value_fact(timetable, "makespan"))
    if not timetable.clock:
        found += _date_facts(timetable)
    if timetable.has_changeovers:
        found.append(_changeover_fact(timetable))
    return found + _running_facts(timetable)


def _running_facts(timetable: Timetable) -> list[Fact]:
    plant, found = timetable.plant, []
    if facts := plant.facts:
        under_way = int((facts.is_fact & (facts.finish > facts.now)).sum())
        done = counted(int(facts.is_fact.sum()) - under_way, "operation")
        remark = f"{done} done, {under_way:,} under way"
        found.append(Fact("Planned from", wording.now_text(timetable), remark))
    if plant.pins:
        pins = listed([_pin_text(timetable, pin) for pin in plant.pins], _MOST_PINS)
        found.append(Fact("Pins", f"{len(plant.pins):,}", pins))
    if frozen := sum(map(len, plant.frozen)):
        found.append(Fact("Frozen", f"{frozen:,}", "operations that keep their machine and turn"))
    return found


def _pin_text(timetable: Timetable, pin: Pin) -> str:
    instance, clock = timetable.instance, timetable.clock
    is_open = pin.machine == NONE
    place = instance.machine_names[pin.stage] if is_open else timetable.machine_labels[pin.machine]
    text = f"{instance.job_names[pin.job]} on {place}"
    if pin.start != NONE:
        moment = clock.start(pin.start) if clock else None
        text += f" at {wording.moment_text(timetable, pin.start, moment)}"
    if pin.before != NONE:
        text += f" before {instance.job_names[pin.before]}"
    return printable(text)


def _is_late_count(timetable: Timetable, objective: Objective) -> bool:
    return objective == "late_orders" and not timetable.has_weights


def _value_fact(timetable: Timetable, objective: Objective) -> Fact:
    value, instance = timetable.value_of(objective), timetable.instance
    meaning = _MEANINGS[objective].format(
        plant=timetable.plant_noun,
        weighted="weighted " if timetable.has_weights else "",
        job="order" if timetable.plant.together else "job",
    )
    if _is_late_count(timetable, objective):
        meaning = _late_fact(timetable).remark
    elif objective != "late_orders":
        if instance.unit == "s":
            meaning = f"{number_text(value)} s, {meaning}"
        if timetable.count:
            meaning += f", {wording.COUNTS[timetable.count]}"
    return Fact(value_label(timetable, objective), value_text(instance, objective, value), meaning)


def _file_sequence_fact(timetable: Timetable) -> Fact:
    instance, objective = timetable.instance, timetable.objective
    if (in_file := compared(timetable, "input")) is None:
        return Fact(wording.FILE_SEQUENCE, "none", "no plan was found that follows it")

    def text(ticks: int) -> str:
        return value_text(instance, objective, value_in_units(instance, objective, ticks))

    before = in_file.value_ticks
    saving = before - timetable.value_ticks
    if saving == 0:
        remark = "the plan takes just as long" if objective == "makespan" else "the plan is equal"
    else:
        share = f" ({percent_text(abs(saving) / before)})" if before else ""
        remark = f"the plan {'saves' if saving > 0 else 'adds'} {text(abs(saving))}{share}"
    if in_file.breaches:
        remark += f"; that sequence breaks {counted(in_file.breaches, 'rule')}"
    return Fact(wording.FILE_SEQUENCE, text(before), remark)


def _date_facts(timetable: Timetable) -> list[Fact]:
    found = []
    if timetable.has_deadlines:
        orders = [one for one in timetable.deliveries if one.deadline is not None]
        missed = sum(one.misses_deadline for one in orders)
        found.append(Fact("Missed deadlines", f"{missed:,}", f"of {len(orders):,}"))
    if timetable.has_due and not _is_late_count(timetable, timetable.objective):
        found.append(_late_fact(timetable))
    return found


def _late_fact(timetable: Timetable) -> Fact:
    late, dated = timetable.late, sum(one.due is not None for one in timetable.deliveries)
    remark = f"of {dated:,} with a due date"
    if late:
        remark += f"; the worst by {lateness_text(timetable, late[0])}"
    if hopeless := sum(one.is_late_alone and not one.has_shipped for one in late):
        remark += f"; {hopeless:,} {wording.LATE_ALONE}"
    return Fact(f"Late {timetable.order_noun}s", f"{len(late):,}", remark)


def _changeover_fact(timetable: Timetable) -> Fact:
    ticks = timetable.operation_times()["changeover"]
    total = length_text(timetable, int(ticks.sum()))
    return Fact("Changeovers", f"{int((ticks > 0).sum()):,}", f"{total} on all machines together")


def _gap(result: Result, timetable: Timetable) -> str:
    if timetable.breaches:
        return "it holds for plans that keep every rule"
    if result.optimal:
        return "no gap: the plan is optimal"
    if not result.lower_bound:
        return "no better bound is known"
    return f"gap {percent_text(result.value / result.lower_bound - 1)}; no plan can beat the bound"


def _about_the_gap(result: Result) -> list[Fact]:
    is_wide = result.value > result.lower_bound * (1 + _WIDE_GAP) and not result.optimal
    is_searched = result.trace and result.iterations and result.algorithm in ("auto", "exact")
    if not (is_wide and is_searched and result.feasible):
        return []
    last, whole = min(result.trace, key=lambda point: point.value).seconds, result.elapsed_seconds
    outlook = "is unlikely to gain much" if last <= whole / 2 else "may find a better one"
    remark = (
        "it is wide because the proof is weak here, which does not mean that the plan is poor. "
        f"The search last improved the plan after {last:.2f} s of {whole:.2f} s, so more time "
        f"{outlook}"
    )
    return [Fact("About the gap", "", remark)]
