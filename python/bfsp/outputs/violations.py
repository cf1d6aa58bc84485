"""A broken rule in a planner's words, with clock times if there is a calendar."""

from bfsp.basics.text import amount_text, quoted
from bfsp.instance import Instance, clock_of, in_units, plant_of
from bfsp.model.dates import clock_text
from bfsp.rules.violation import Rule, Violation

# A number stands as a moment at which something begins or ends, or as a length of time.
_WORDS: dict[Rule, str] = {
    "skipped": "{job} has no operation at {stage}, which it must visit",
    "machine": "{job} is on {machine}, which may not take it at {stage}",
    "line": "{job} is on {machine}, but it began on another line",
    "release": "{job} starts on {machine} at {time:begin}, before its release at {limit:begin}",
    "past": "{job} starts on {machine} at {time:begin}, but it had not {begun} by "
    "{limit:begin}, when the plan was made",
    "route": "{job} starts at its next stage at {time:begin}, but leaves {machine} only at "
    "{limit:end}",
    "buffer": "{job} leaves {machine} at {time:end} and starts again at {found:begin}, but has no "
    "place to wait: {buffer}",
    "min_wait": "{job} waits {found:length} after {machine} and goes on at {time:begin}, but it "
    "must wait at least {limit:length}",
    "max_wait": "{job} waits {found:length} after {machine}, until {time:begin}, but it may wait "
    "at most {limit:length}",
    "deadline": "{job} is done at {time:end}, after its deadline of {limit:end}",
    "closed": "{job} starts on {machine} at {time:begin}, while the machine is closed",
    "interrupted": "{job} starts on {machine} at {time:begin} and needs {limit:length} without a "
    "stop, but the machine closes before it is done",
    "down": "{job} starts on {machine} at {time:begin} and would run into its downtime from "
    "{found:end} to {limit:begin}",
    "duration": "{job} is given {found:length} on {machine} from {time:begin}, but its work takes "
    "{limit:length}",
    "late_finish": "{job} is said to finish on {machine} at {found:end}, but it is done earlier, "
    "when the machine closes",
    "early_departure": "{job} leaves {machine} at {found:end}, before it is finished at "
    "{limit:end}",
    "late_departure": "{job} stays on {machine}, its last machine, until {found:end}, but it is "
    "free to leave at {limit:end}",
    "sequence": "{job} passes {other} on {machine} at {time:begin}, but jobs can't overtake here",
    "room": "{job} starts on {machine} at {time:begin}, but {other} is there until {limit:end}",
    "changeover": "{job} starts on {machine} at {time:begin}, which leaves {found:length} for a "
    "changeover{after} that takes {limit:length}",
    "never": "{job} starts on {machine} at {time:begin}, but the changeover{after} is never "
    "allowed",
    "together": "{other} comes before {job} on {machine}, which starts at {time:begin}, and so "
    "splits an order whose pieces must stay together",
    "fact": "{job} began on {machine} at {time:begin}, is done there at {found:end} and can't "
    "leave before {limit:end}, but the plan says otherwise",
    "pin_machine": "{job} is on {machine}, but it is pinned to {wanted}",
    "pin_start": "{job} starts on {machine} at {time:begin}, but it is pinned to {limit:begin}",
    "pin_before": "{job} starts on {machine} at {time:begin}, but it is pinned before {other}, "
    "which starts at {limit:begin}",
    "freeze_machine": "{job} is on {machine}, but it is frozen on {wanted}",
    "freeze_turn": "{job} starts on {machine} at {time:begin}, ahead of {other}, which is frozen",
}
_WORDS |= {"begun_wait": _WORDS["max_wait"], "begun_together": _WORDS["together"]}


class _Ticks:
    """A number that the words format as a `begin`, an `end` or a `length`."""

    def __init__(self, instance: Instance, ticks: int) -> None:
        self._instance, self._ticks = instance, ticks

    def __format__(self, kind: str) -> str:
        instance, ticks = self._instance, self._ticks
        if kind != "length" and ticks >= 0 and (clock := clock_of(instance)):
            return clock_text(clock.start(ticks) if kind == "begin" else clock.end(ticks))
        sign = "-" if ticks < 0 else ""
        return sign + amount_text(in_units(instance, abs(ticks)), instance.unit)


def _machine_text(instance: Instance, index: int) -> str:
    plant = plant_of(instance)
    if not 0 <= index < len(plant.machines):
        return "an unknown machine"
    machine = plant.machines[index]
    text = quoted(machine.name)
    return f"{text} of {quoted(plant.line_names[machine.line])}" if plant.line_names else text


def describe(instance: Instance, violation: Violation) -> str:
    """One sentence, without a full stop, that names the jobs, the machine and the time."""
    job, *others = (quoted(instance.job_names[job]) for job in violation.jobs)
    return _WORDS[violation.rule].format(
        job=job,
        other="".join(others),
        after=f" from {others[0]}" if others else " from its first set-up",
        begun="begun there" if instance.is_plant else "entered the line",
        wanted=_machine_text(instance, violation.limit),
        machine=_machine_text(instance, violation.machine),
        stage=quoted(instance.machine_names[violation.stage]),
        buffer="the buffer is full" if violation.limit else "there is no buffer",
        time=_Ticks(instance, violation.time),
        found=_Ticks(instance, violation.found),
        limit=_Ticks(instance, violation.limit),
    )
