"""Keys that look like a line's features, in a document whose version gives them no meaning."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.patterns import regex
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import tokens
from bfsp.inputs.cells.table import Options
from bfsp.inputs.layout.found import Found
from bfsp.model.reading import Reading

_FEATURE = regex(
    r"\b(buffers?|famil(y|ies)|change ?overs?|set ?ups?|releases?|due|deadlines?|weights?"
    r"|calendar)\b"
)


def feature_keys(data: Any, depth: int) -> list[str]:
    """In the mappings down to `depth` levels below."""
    return list(dict.fromkeys(_feature_keys(data, depth)))


def _feature_keys(data: Any, depth: int, *, is_record: bool = False) -> Iterator[str]:
    if isinstance(data, dict):
        yield from (key for key, value in data.items() if _is_feature(key, value, is_record))
    children = list(data.values()) if isinstance(data, dict) else data
    if depth and isinstance(children, list):
        for child in children:
            has_records = isinstance(child, list) and child and isinstance(child[0], dict)
            if has_records or isinstance(child, dict):
                yield from _feature_keys(child, depth - 1, is_record=True)


def _is_feature(key: object, value: Any, is_record: bool) -> bool:
    if not isinstance(key, str) or value is None:
        return False
    if key != "stations":
        return bool(_FEATURE.search(" ".join(tokens(key))))
    # It may also count, name or number the machines.
    counts = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(counts, list):
        return is_record and isinstance(value, int) and value > 1
    is_numbering = counts in (list(range(len(counts))), list(range(1, len(counts) + 1)))
    return all(isinstance(count, int) for count in counts) and not is_numbering


def warning_of(found: Found, keys: list[str]) -> Found:
    """The same instance, with a warning of those keys that don't name a job or a machine."""

    def read(options: Options) -> Reading:
        reading = found.read(options)
        names = {*(reading.job_names or ()), *(reading.machine_names or ())}
        unused = [quoted(key) for key in keys if key not in names]
        if not unused:
            return reading
        question = (
            f"not used: {listed(unused)}. Buffers, stations, changeovers, dates, weights and a "
            "calendar count only in a file with 'format_version: 2' (no quotes or decimals), in "
            "the form that docs/reference/input.md shows"
        )
        return reading.doubting([Doubt("unused", question)])

    return replace(found, read=read) if keys else found
