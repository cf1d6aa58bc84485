"""Instances from format version 2 on, in which every key has a fixed meaning."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import counted, quoted, size_text
from bfsp.inputs.cells.dates import DATED, are_serial_numbers
from bfsp.inputs.cells.near_misses import near_misses
from bfsp.inputs.cells.table import Options
from bfsp.inputs.cells.values import WrittenNumber
from bfsp.inputs.layout.found import Found
from bfsp.model.arrays import as_rows, is_list, plain_numbers
from bfsp.model.dates import WRITE_ISO
from bfsp.model.entries import amount, number_of, shown, whole_of
from bfsp.model.line import FEATURES
from bfsp.model.plant import PLANT_KEYWORDS
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size

DECLARED_VERSIONS = (2, 3)
"""Either may have any key. We write 3 only for what a reader of version 2 would refuse."""

_KEYWORDS_OF_LINES = (*FEATURES, "family_names", "calendar")
_KEYWORDS = (*_KEYWORDS_OF_LINES, *(key for key in PLANT_KEYWORDS if key != "orders"))
_NAMING = ("families", "family_names", "set_up_for", "only", "name")
_KEYS = (
    *("format_version", "name", "unit", "reading", "notes", "warnings", "layout"),
    *("orders", "objective"),
    *("jobs", "machines", "job_names", "machine_names", "times"),
    *_KEYWORDS,
)
# A job's own key, the key for all jobs, and the default.
_JOB_FEATURES = (
    ("family", "families", None),
    ("release", "release", 0),
    ("due", "due", None),
    ("deadline", "deadline", None),
    ("weight", "weights", 1),
)
_JOB_KEYS = ("name", "times", "quantity", *(key for key, _, _ in _JOB_FEATURES))


def version_for(keywords: dict[str, Any]) -> int:
    """The oldest version that can hold these keywords, so that an older bfsp reads what it can."""
    calendar, tables = keywords.get("calendar", {}), keywords.get("changeovers", ())
    is_new = (
        keywords.keys() - {*_KEYWORDS_OF_LINES, "orders", "objective"}
        or keywords.get("objective") == "late_orders"
        or calendar.keys() - {"start", "shifts", "closed"}
        or any(":" in period for period in calendar.get("closed", ()))
        or any(isinstance(table, dict | str) for table in tables)
        or any("never" in row for table in tables if isinstance(table, list) for row in table)
    )
    if is_new:
        return 3
    return 2 if keywords else 1


def declared_instance(document: dict[Any, Any], name: str) -> Found:
    own = document.get("name")
    return Found(partial(_read, document), name if own is None else str(own), is_named=True)


def _read(document: dict[Any, Any], options: Options) -> Reading:
    if options.columns or options.rows == "machines":
        flag = "--columns" if options.columns else "--rows machines"
        raise InputError(f"{flag} doesn't apply: from format_version 2, the file says what is what")
    _check_keys(document, _KEYS, "")
    keys = {key: value for key, value in document.items() if value is not None}
    for key in ("name", "unit"):
        _text(keys.get(key, ""), key)
    jobs, quantities = keys.get("jobs"), None
    if isinstance(jobs, list) and any(isinstance(job, dict) for job in jobs):
        keys, quantities = _with_records(keys, keys.pop("jobs"))
    if "times" not in keys:
        raise InputError("'times' is missing: give a list of times for each job")
    may_skip = keys.get("overtaking", "parallel" in keys) is True
    times = _times(keys["times"], empty_as_zero=options.empty_as_zero or may_skip)
    reading = Reading(
        times,
        job_names=_names(keys, "job", times.shape),
        machine_names=_names(keys, "machine", times.shape),
        unit=str(keys.get("unit", "")),
        layout="one row for each job",
        features={key: _spelt(keys[key], key) for key in _KEYWORDS if key in keys},
        orders=_orders(keys.get("orders", []), len(times)),
        objective=_text(keys.get("objective"), "objective") or None,
        warnings=_serial_doubts(keys) if "calendar" in keys else (),
    )
    reading = reading.doubting(_family_doubts(reading))
    return reading if quantities is None else _repeated(reading, quantities)


def _spelt(value: Any, key: str) -> Any:
    """Where a name is due, a number that is written as a code, such as 010, is text."""
    if key == "changeovers":
        return value
    if isinstance(value, dict):
        return {k: _spelt(one, key if key in _NAMING else k) for k, one in value.items()}
    if isinstance(value, list):
        return [_spelt(one, key) for one in value]
    return str(value) if isinstance(value, WrittenNumber) and key in _NAMING else value


def _family_doubts(reading: Reading) -> list[Doubt]:
    """Beside a default, a misspelt family would pass in silence."""
    given = reading.features.get("families", reading.job_names)
    if "families" not in reading.features:
        jobs = reading.job_names or map(str, range(1, len(reading.times) + 1))
        named = set[str]().union(*_named_together(dict(reading.features), "", 0))
        if (named := named - {"default", "any", "*"}) and named.isdisjoint(jobs):
            question = f"families such as {quoted(min(named))} are not used, as the jobs have none"
            return [Doubt("family", question, (Answer("give each job its 'family'"),))]
    if not isinstance(given, list | dict):
        return []
    families = dict.fromkeys(map(str, given.values() if isinstance(given, dict) else given))
    neighbours: dict[str, list[set[str]]] = {}
    for names in _named_together(dict(reading.features), "", 0):
        for name in names - families.keys():
            neighbours.setdefault(name, []).append(names)
    return [
        Doubt("family", f"no job is of the family {quoted(name)}, which looks like {quoted(near)}")
        for name, near in near_misses(sorted(neighbours), list(families))
        if not any(near in names for names in neighbours[name])
    ][:10]


def _named_together(value: Any, key: str, depth: int) -> Iterator[set[str]]:
    """The families of each list or mapping of them. A keyword's own mapping is by stage."""
    names_families = key in ("only", "changeovers", "min_wait", "max_wait")
    if key == "only" and depth > 1:
        yield set(map(str, value if isinstance(value, list) else [value]))
    elif isinstance(value, dict):
        if names_families and depth > 1:
            yield set(map(str, value))
        for name, one in value.items():
            if isinstance(one, list | dict) or "only" in (name, key):
                yield from _named_together(one, key if names_families else name, depth + 1)
    elif isinstance(value, list):
        for one in value:
            if isinstance(one, dict) or key in ("only", "parallel"):
                yield from _named_together(one, key, depth + 1)


def _serial_doubts(keys: dict[str, Any]) -> list[Doubt]:
    doubts = []
    for key in DATED:
        given = keys.get(key)
        entries: Any = given.values() if isinstance(given, dict) else given
        numbers = map(number_of, entries if is_list(entries) else [entries])
        if are_serial_numbers([number for number in numbers if number]):
            question = (
                f"the numbers of '{key}' were read as working time, but look like Excel's numbers "
                "for dates"
            )
            doubts.append(Doubt("date", question, (Answer(f"if one is a date, {WRITE_ISO}"),)))
    return doubts


def _orders(given: Any, jobs: int) -> list[int]:
    is_sound = isinstance(given, list) and all(type(k) is int and 0 <= k < 10**9 for k in given)
    if not is_sound or len(given) not in (0, jobs):
        raise InputError("'orders' must list, for each job, the number of the order it belongs to")
    return list(given)


def _check_keys(mapping: dict[Any, Any], known: Collection[str], place: str) -> None:
    for key in mapping:
        if key not in known:
            raise InputError(f"{place}unknown key {quoted(str(key))}; {suggest(key, known)}")


def _text(value: object, place: str) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"{place} must be a name, not a list or a mapping")
    return "" if value is None else str(value)


def _with_records(keys: dict[str, Any], jobs: list[Any]) -> tuple[dict[str, Any], list[int] | None]:
    """The keys that say for all jobs what the records say for each, and any quantities."""
    quantities = []
    for number, job in enumerate(jobs, 1):
        place = f"jobs, number {number}: "
        if not isinstance(job, dict) or "times" not in job:
            raise InputError(f"{place}'times' is missing")
        _check_keys(job, _JOB_KEYS, place)
        quantity = whole_of(job.get("quantity", 1))
        if quantity is None or quantity < 0:
            raise InputError(f"{place}the quantity {shown(job['quantity'])} is not a whole number")
        quantities.append(quantity)
    gathered = {}
    for own, key, default in (("times", "times", None), ("name", "job_names", ""), *_JOB_FEATURES):
        if any(job.get(own) is not None for job in jobs):
            if key in keys:
                raise InputError(f"both '{key}' and the jobs' own '{own}' are given: keep one")
            gathered[key] = [default if job.get(own) is None else job[own] for job in jobs]
    return keys | gathered, quantities if set(quantities) != {1} else None


def _repeated(reading: Reading, quantities: list[int]) -> Reading:
    """The pieces of one order share its family, dates and weight."""
    features = reading.features
    if "changeovers" in features and "families" not in features:
        raise InputError("with quantities, changeovers need a 'family' for each job")
    for _, key, _ in _JOB_FEATURES:
        values = features.get(key)
        if isinstance(values, dict):
            raise InputError(f"with quantities, '{key}' can't go by name: give it with each job")
        if isinstance(values, list) and len(values) != len(quantities):
            raise InputError(
                f"{key} must have {counted(len(quantities), 'value')}, one for each job, "
                f"but has {len(values):,}"
            )
    if "parallel" in features:
        machines = _with_repeated_times(features["parallel"], quantities)
        reading = replace(reading, features={**features, "parallel": machines})
    return reading.repeated(quantities, "'quantity'")


def _with_repeated_times(value: Any, quantities: list[int]) -> Any:
    """The machines' own times go by job too."""
    if isinstance(value, list):
        return [_with_repeated_times(one, quantities) for one in value]
    if not isinstance(value, dict):
        return value
    if "name" not in value or "times" not in value:
        return {key: _with_repeated_times(one, quantities) for key, one in value.items()}
    if not isinstance(times := value["times"], list) or len(times) != len(quantities):
        raise InputError(
            f"with quantities, the times of {quoted(str(value['name']))} must be a list of "
            f"{counted(len(quantities), 'value')}, one for each job"
        )
    check_size(sum(quantities), 1)
    return value | {"times": np.repeat(np.array(times, dtype=object), quantities).tolist()}


def _times(given: Any, *, empty_as_zero: bool) -> Any:
    """Plain numbers only: durations would change the unit, and not that of the dates."""
    if not isinstance(given, list):
        raise InputError("'times' must be a list, with a list of times for each job")
    rows = as_rows(given)
    if (times := plain_numbers(rows)) is not None:
        return times
    return np.array(
        [
            [
                amount(0 if time is None and empty_as_zero else time, f"row {j}, column {k}")
                for k, time in enumerate(row, 1)
            ]
            for j, row in enumerate(rows, 1)
        ]
    )


def _names(keys: dict[str, Any], kind: str, shape: tuple[int, ...]) -> list[str] | None:
    """`jobs` and `machines` are a count, or the names."""
    stated, names = keys.get(f"{kind}s"), keys.get(f"{kind}_names")
    if isinstance(stated, list):
        if names is not None:
            raise InputError(f"both '{kind}s' and '{kind}_names' give names: keep one")
        stated, names = len(stated), stated
    if stated is not None and whole_of(stated) is None:
        raise InputError(f"'{kind}s' must be a count or a list, not {shown(stated)}")
    if stated not in (None, shape[kind == "machine"]):
        raise InputError(f"the file says {stated} {kind}s, but has times of {size_text(*shape)}")
    if names is not None and not isinstance(names, list):
        raise InputError(f"{kind}_names must be a list of names")
    return names and [_text(name, f"{kind} {number}") for number, name in enumerate(names, 1)]
