"""Changes as a planner lists them, in the words in which what-if names its own."""

import re
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.names import JobNames
from bfsp.instance import Instance, count_of, plant_of
from bfsp.model.dates import clock_text, weekday_of
from bfsp.model.periods import read_overtime
from bfsp.model.weekly import read_shifts
from bfsp.planning.whatif.overtime import Hours, Overtime
from bfsp.planning.whatif.plant_editor import PlantEditor
from bfsp.planning.whatif.variations import Kind, Variation, stages_with_changeovers

Change = str | tuple[str, Instance]
"""In words; or a name, and the same orders on another line or plant."""

_EXAMPLES = (
    "'overtime: Sat 08:00-14:00', 'overtime at Spray: evening', 'machine at Spray', 'station at "
    "Oven', '2 buffer places after Mask', 'Spray 20% faster' or 'half the changeovers at Spray'"
)
_MOST_AT_ONCE = 100
_COUNT = r"(?:(?:one|an?|(?P<count>\d{1,9})) )?(?:(?:more|extra|parallel) )*"
_WHERE = r" everywhere| (?:at|on) all(?: stages)?| (?:at|on) (?P<name>.+?)(?=: )| on"
_OVERTIME = re.compile(rf"overtime(?:{_WHERE})?:? (?P<when>.+)", re.I)
_FORMS: dict[Kind, re.Pattern[str]] = {
    "overtime": _OVERTIME,
    "parallel": re.compile(rf"{_COUNT}machines? (?:at .+, like|at|like) (?P<name>.+)", re.I),
    "station": re.compile(rf"{_COUNT}stations? at (?P<name>.+)", re.I),
    "buffer": re.compile(rf"{_COUNT}(?:buffers?|buffer places?|places?) after (?P<name>.+)", re.I),
    "faster": re.compile(r"(?P<name>.+) (?P<count>\d{1,9}(?:\.\d{1,3})?) ?% faster", re.I),
    "changeovers": re.compile(
        r"half (?:the )?changeovers(?: at all(?: \d+ \w+)?| at (?P<name>.+))?", re.I
    ),
}


class _Edited(NamedTuple):
    editor: PlantEditor
    kind: Kind
    stages: list[int]


def listed_changes(given: object) -> list[Change]:
    changes = [given] if isinstance(given, str) else given
    found: list[Any] = list(changes) if isinstance(changes, Iterable) else [changes]
    for change in found:
        is_pair = isinstance(change, tuple) and [*map(type, change)] == [str, Instance]
        if not (is_pair or isinstance(change, str)):
            raise InputError("a change must be a text, or a pair of a name and an Instance")
    if not found:
        raise InputError("changes lists none; leave it out to try the usual ones")
    return list(dict.fromkeys(found))


def alters_open_time(instance: Instance, change: Change) -> bool:
    if isinstance(change, str):
        return any(map(_OVERTIME.fullmatch, _parts(change)))
    return instance.calendar != change[1].calendar or count_of(instance) != count_of(change[1])


def variation_of(change: Change, editor: PlantEditor) -> Variation:
    """It is made at once, so that a fault is found before any search."""
    label = change.strip() if isinstance(change, str) else change[0]
    try:
        if not isinstance(change, str):
            shop = editor.in_place_of(change[1])
            return Variation("listed", label, (), lambda: shop, may_lose=True)
        kinds, stages = set[Kind](), set[int]()
        for part in _parts(change):
            editor, kind, own = _applied(part, editor)
            kinds.add(kind)
            stages.update(own)
    except InputError as error:
        raise InputError(f"--change {quoted(label)}: {error}") from None
    kind = kinds.pop() if len(kinds) == 1 else "listed"
    return Variation(kind, label, tuple(sorted(stages)), editor.unchanged)


def _parts(text: str) -> list[str]:
    whole = " ".join(text.split()).removesuffix(", in every line")
    return whole.split(" + ")


def _applied(text: str, editor: PlantEditor) -> _Edited:
    matches = ((kind, form.fullmatch(text)) for kind, form in _FORMS.items())
    if not (found := [(kind, match) for kind, match in matches if match]):
        raise InputError(f"it is no change that is known. Write it as {_EXAMPLES}")
    kind, match = found[0]
    instance, parts = editor.instance, match.groupdict()
    stage, number = _place(instance, parts["name"]) if parts["name"] else (None, None)
    stages = list(range(instance.machines)) if stage is None else [stage]
    if number is not None and kind not in ("parallel", "faster"):
        whole = instance.machine_names[stages[0]]
        raise InputError(f"{quoted(parts['name'])} is one machine: name its stage, {quoted(whole)}")
    count = Fraction(parts.get("count") or 1)
    if not 0 < count < _MOST_AT_ONCE:
        raise InputError(f"its number must be above 0 and below {_MOST_AT_ONCE}")
    if kind == "overtime":
        shop = editor.with_overtime(stage, _hours(instance, stage, parts["when"]))
    elif kind == "changeovers":
        if not (stages := [k for k in stages if k in stages_with_changeovers(instance)]):
            raise InputError("there are no changeovers to halve")
        shop = editor.with_halved_changeovers(tuple(stages))
    elif kind == "faster":
        share = 1 - count / 100
        shop = (
            editor.faster(stages[0], share)
            if number is None
            else editor.one_faster(stages[0], number, share)
        )
    elif kind == "buffer":
        if stage == instance.machines - 1:
            raise InputError("no job waits after the last stage")
        shop = editor.with_places([int(count) * (k == stage) for k in range(instance.machines - 1)])
    else:
        for _ in range(int(count)):
            is_machine = kind == "parallel" or plant_of(instance).overtaking
            shop = (
                editor.with_copy(stages[0], number or 0)
                if is_machine
                else editor.with_station(stages[0])
            )
            editor = editor.of(shop)
    return _Edited(editor.of(shop), kind, stages)


def _place(instance: Instance, name: str) -> tuple[int, int | None]:
    """A stage, and the number of one of its machines if that is what is named."""
    if (stage := JobNames(instance.machine_names).find(name)) is not None:
        return stage, None
    for stage, machines in enumerate(instance.parallel):
        if (number := JobNames(machines).find(name)) is not None:
            return stage, number
    names = dict.fromkeys([*instance.machine_names, *(n for own in instance.parallel for n in own)])
    raise InputError(f"there is no stage or machine {quoted(name)}; {suggest(name, names)}")


def _hours(instance: Instance, stage: int | None, text: str) -> Hours:
    if instance.calendar is None:
        raise InputError("overtime needs a calendar")
    overtime, (day, _, times) = Overtime(instance), text.partition(" ")
    if text.lower() in ("evening", "saturday"):
        hours = overtime.evening(stage) if text.lower() == "evening" else overtime.saturday(stage)
        if hours is None:
            raise InputError("those hours are worked already")
        return hours
    if (weekday := weekday_of(day)) is not None and re.fullmatch(r"[\d:]+ ?\S{1,2} ?[\d:]+", times):
        first, last = read_shifts({"Mon": [times]})[0][0]
        begin = overtime.next_at(weekday, first)
        return begin, begin + timedelta(seconds=last - first)
    begin, end = read_overtime(text)[0]
    if end <= overtime.now:
        raise InputError(f"it is over by {clock_text(overtime.now)}, from when the plan is made")
    return max(begin, overtime.now), end
