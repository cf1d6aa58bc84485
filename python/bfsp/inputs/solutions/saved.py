"""Solutions in JSON: a saved result, or a bare list."""

import math
import warnings
from collections.abc import Mapping
from typing import Any, cast

from bfsp.basics.errors import InputError, InputWarning, suggest
from bfsp.inputs.solutions.lists import from_operations
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import FORMAT_VERSION, Entry, Solution
from bfsp.inputs.solutions.table import (
    RUNNING,
    StatedTable,
    cell_text,
    headings_of,
    is_of_operations,
)
from bfsp.instance import Instance
from bfsp.model.objectives import OBJECTIVES, Objective


def from_document(document: dict[str, Any], instance: Instance, names: JobNames) -> Solution:
    _check_version(_whole(document.get("format_version", FORMAT_VERSION)))
    if "sequence" not in document and "operations" not in document:
        raise InputError("there is no 'sequence' in it, so it is not a saved result")
    sequence, operations = _whole(document.get("sequence")), document.get("operations")
    if not isinstance(operations, list | None):
        raise InputError("'operations' must be a list")
    tables = () if operations is None else (_operations(operations),)
    fingerprint, saved_names = document.get("fingerprint"), document.get("job_names")
    for key in ("makespan", "value"):
        if document.get(key) is not None and not _is_finite(document[key]):
            raise InputError(f"'{key}' must be a number, not {document[key]!r:.40}")
    features, buffers = document.get("features", []), document.get("buffers", [])
    if not _is_list_of(str, features):
        raise InputError("'features' must be a list of names")
    if not isinstance(buffers, list):
        raise InputError("'buffers' must be a list")
    if not isinstance(fingerprint, str | None):
        raise InputError(f"'fingerprint' must be text, not {fingerprint!r:.40}")
    if saved_names is not None and not _is_list_of(str, saved_names):
        raise InputError("'job_names' must be a list of names")

    if tables and sequence is None:
        entries = from_operations(tables[0], names).entries
    elif _is_list_of(int, sequence):
        # With the same times in the same rows, the jobs may have been renamed since.
        is_renamed = fingerprint == instance.fingerprint and any(
            names.find(name) is None for name in saved_names or ()
        )
        # Another order in the same row must not pass for one that has been made.
        is_renamed &= RUNNING not in document
        if is_renamed:
            message = "jobs have been renamed since the result was saved, so they go by their rows"
            warnings.warn(message, InputWarning, stacklevel=2)
        known = instance.job_names if is_renamed or not saved_names else saved_names
        entries = _by_index(sequence, list(known), names)
        if is_renamed and isinstance(table := document.get("timetable"), dict):
            document = document | {"timetable": table | {"jobs": [e.text for e in entries]}}
        if is_renamed and tables:
            renamed = dict(zip(saved_names or (), known, strict=False))
            jobs = [renamed.get(job, job) for job in tables[0].texts("job")]
            tables = (StatedTable({**tables[0].columns, "job": jobs}),)
    elif _is_list_of(str, sequence):
        entries = tuple(map(names.entry, sequence))
    else:
        raise InputError("'sequence' must be a list of job indexes from 0")
    name, jobs, machines = (document.get(key, "?") for key in ("instance", "jobs", "machines"))
    return Solution(
        entries=entries,
        tables=tables,
        document=document,
        objective=_objective(document),
        value=document.get("value"),
        makespan=document.get("makespan"),
        fingerprint=fingerprint,
        saved_for=f"{name!s:.80} ({jobs!s:.9} × {machines!s:.9})",
        features=tuple(features),
        buffers=",".join(map(str, buffers)),
    )


def _operations(records: list[Any]) -> StatedTable:
    if records and all(isinstance(record, Mapping) for record in records):
        keys = list(dict.fromkeys(key for record in records for key in record))
        header = [*map(str, keys)]
        if is_of_operations(headings_of(header)):
            rows = [[cell_text(record.get(key)) for key in keys] for record in records]
            if len(table := StatedTable.of_rows(header, rows)) == len(records):
                return table
    raise InputError("each operation must be an object with a 'job', a 'machine' and a 'start'")


def _objective(document: dict[str, Any]) -> Objective | None:
    # The results of 0.1.0 have a fingerprint, and name no objective.
    name = document.get("objective", "makespan" if "fingerprint" in document else None)
    if name is not None and name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r:.40}; {suggest(name, OBJECTIVES)}")
    return cast("Objective | None", name)


def from_list(items: list[Any], instance: Instance, names: JobNames) -> Solution:
    """Numbers are indexes, as everywhere in JSON, unless they only make sense as names."""
    if items and isinstance(items[0], Mapping):
        return from_operations(_operations(items), names)
    if not all(type(item) in (str, int, float) for item in items):
        raise InputError("a list must hold job names, job indexes from 0, or operations")
    by_name = tuple(names.entry(str(item)) for item in items)
    if not _is_list_of(int, items):
        return Solution(entries=by_name)
    by_index = _by_index(items, list(instance.job_names), names)
    as_names, as_indexes = [e.job for e in by_name], [e.job for e in by_index]
    if None not in as_names and None not in as_indexes and as_names != as_indexes:
        raise InputError(
            "the numbers could be job names or job indexes from 0; "
            'write names in quotes, or indexes as {"sequence": [...]}'
        )
    return Solution(entries=by_name if as_names.count(None) < as_indexes.count(None) else by_index)


def _by_index(indexes: list[int], known: list[str], names: JobNames) -> tuple[Entry, ...]:
    return tuple(
        names.entry(known[index])
        if 0 <= index < len(known)
        else Entry(None, f"index {index} (indexes run from 0 to {len(known) - 1})")
        for index in indexes
    )


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"'format_version' must be a whole number from 1, not {version!r:.40}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"it has format version {version}, but this bfsp reads versions up to "
            f"{FORMAT_VERSION}; install a newer bfsp"
        )


def _whole(value: Any) -> Any:
    """Some programs write every number with a point."""
    if isinstance(value, list):
        return [_whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _is_list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and all(type(item) is kind for item in value)


def _is_finite(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))
