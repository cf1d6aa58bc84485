"""The built-in instances in a spec: Taillard's and Ruiz's, by name or by range."""

import json
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.inputs.benchmarks import ruiz
from bfsp.inputs.benchmarks.taillard import catalogue, taillard
from bfsp.inputs.changes import with_changes
from bfsp.instance import Instance

# The end of a range may leave out what it shares with the start: sdst50_ta031-060.
_RANGE = re.compile(
    r"(sdst\d+_)?ta(\d+)(?:\s*(?:[-–]|\.\.)\s*(sdst\d+_)?(?:ta)?(\d+))?", re.IGNORECASE | re.ASCII
)

_taillard = cache(taillard)


def all_names() -> list[str]:
    return [*catalogue(), *ruiz.names()]


def range_ends(text: str) -> tuple[str, str] | None:
    """The first and the last name, if the text looks like a built-in name or a range."""
    match = _RANGE.fullmatch(text)
    if not match:
        return None
    first_set, first, last_set, last = (part.lower() for part in match.groups(""))
    return f"{first_set}ta{first}", f"{last_set or first_set}ta{last or first}"


def names_between(first: str, last: str) -> list[str]:
    names = all_names()
    for end in (first, last):
        if end not in names:
            (ruiz.ruiz if "_" in end else taillard)(end)  # They refuse it, with a hint.
    if (first in catalogue()) != (last in catalogue()):
        raise InputError(f"{first} and {last} are of two benchmarks; give a range for each")
    if names.index(first) > names.index(last):
        raise InputError(f"the range {first}-{last} runs backwards")
    return names[names.index(first) : names.index(last) + 1]


def without_changeovers(name: str) -> Instance:
    """Each of Ruiz's instances has the times of one of Taillard's."""
    return _taillard(name.rpartition("_")[2])


def flagged(name: str, flags: Mapping[str, Any]) -> Instance:
    """The whole instance, with the spec's keys such as `buffers`."""
    return _flagged(name, json.dumps(flags, sort_keys=True))


@lru_cache(maxsize=2)
def _flagged(name: str, flags: str) -> Instance:
    """Few are kept, as the largest take 40 MB each."""
    instance = _taillard(name) if name in catalogue() else ruiz.ruiz(name)
    return with_changes(instance, **json.loads(flags))
