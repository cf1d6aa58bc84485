"""The flags that change any instance, such as --buffers and --parallel."""

from contextlib import suppress
from typing import Any

from bfsp.basics.errors import InputError, KeywordError
from bfsp.basics.text import quoted
from bfsp.instance import Instance, changed, keywords_of, plant_of

CHANGES = ("buffers", "overtaking", "parallel", "lines", "max_wait")


def with_changes(instance: Instance, **given: Any) -> Instance:
    """Each of `CHANGES` is as for `Instance`, or text such as "3,3,2". None changes nothing."""
    keywords = {key: _parsed(value) for key, value in given.items() if value is not None}
    waits = keywords.get("max_wait")
    if isinstance(waits, list | tuple) and len(waits) == instance.machines - 1:
        keywords["max_wait"] = [*waits, None]  # Like buffers, they may go by the gaps.
    try:
        if keywords.keys() == {"buffers"}:
            return instance.with_buffers(keywords["buffers"])
        return changed(instance, **_beside_own(instance, keywords)) if keywords else instance
    except InputError as error:
        text, keys = str(error), getattr(error, "keys", ())
        key = next((key for key in keywords if text.startswith(key)), None)
        if key is None:
            raise
        raise KeywordError(f"--{key.replace('_', '-')}{text[len(key) :]}", keys or (key,)) from None


def _beside_own(instance: Instance, keywords: dict[str, Any]) -> dict[str, Any]:
    """A count must not drop what the instance says of each of its machines or lines."""
    own, counts, keywords = keywords_of(instance), keywords.get("parallel"), dict(keywords)
    if "lines" in keywords:
        keywords["lines"] = _recounted(own.get("lines"), keywords["lines"], "lines: the lines")
    if isinstance(counts, int) and counts > 0:
        counts = [counts] * instance.machines
    if not isinstance(counts, list | tuple) or len(counts) != instance.machines:
        return keywords
    machines = own.get("parallel") or [None] * instance.machines
    keywords |= {"parallel": [], "overtaking": keywords.get("overtaking", True)}
    for stage, (name, count) in enumerate(zip(instance.machine_names, counts, strict=True)):
        place = f"parallel, stage {quoted(name)}"
        if "stations" not in own or not _has_stations(instance, stage, machines[stage]):
            keywords["parallel"].append(
                _recounted(machines[stage], count, f"{place}: its machines")
            )
        elif count in (1, None):
            keywords["parallel"].append(None)
        else:
            raise InputError(f"{place}: it has stations, so give it 1, or change those instead")
    return keywords


def _has_stations(instance: Instance, stage: int, parallel: Any) -> bool:
    """With overtaking, they are machines."""
    plant = plant_of(instance)
    is_several = (plant.stage_of == stage).sum() > plant.lines
    return instance.stations[stage] > 1 or bool(is_several and parallel is None)


def _recounted(own: Any, count: Any, whose: str) -> Any:
    if not isinstance(own, list) or not isinstance(count, int):
        return count
    if count == len(own):
        return own
    if any(isinstance(one, dict) and one.keys() - {"name"} for one in own):
        raise InputError(
            f"{whose} have keys or times of their own, which another count than {len(own)} would "
            "drop: add or remove one in the file"
        )
    return count


def _parsed(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    entries = [_number(word.strip()) for word in value.split(",")]
    return entries if len(entries) > 1 else entries[0]


def _number(word: str) -> float | str:
    """What is no number stays text, for the instance to take or refuse."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word) if word.lower() != "nan" else word
    return word
