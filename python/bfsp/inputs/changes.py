"""The flags that change any instance, such as --buffers and --parallel."""

from contextlib import suppress
from typing import Any

from bfsp.basics.errors import InputError, KeywordError
from bfsp.instance import Instance, changed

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
        return changed(instance, **keywords) if keywords else instance
    except InputError as error:
        text, keys = str(error), getattr(error, "keys", ())
        key = next((key for key in keywords if text.startswith(key)), None)
        if key is None:
            raise
        raise KeywordError(f"--{key.replace('_', '-')}{text[len(key) :]}", keys or (key,)) from None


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
