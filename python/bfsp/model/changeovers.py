"""Families, the changeovers between them, and what the machines are set up for."""

import math
from collections.abc import Mapping
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import counted, quoted
from bfsp.model import limits
from bfsp.model.arrays import is_data_frame, is_list
from bfsp.model.entries import Subjects, amount, is_missing, number_of, shown, whole_of
from bfsp.model.line import NONE

ANY_OTHER = ""
"""Stands for each family that a machine's changeovers don't name. No family has this name."""


class Setups(NamedTuple):
    family_names: tuple[str, ...]
    families: list[int]
    changeovers: NDArray[Any] | None
    """In the user's units."""
    set_up_for: list[int]
    from_idle: dict[tuple[int, str], NDArray[Any]]
    """By machine and a family that has no job today, the time to each family, or NaN."""


def read_setups(given: Mapping[str, Any], jobs: Subjects, machines: Subjects) -> Setups:
    tables = _tables(given.get("changeovers"), machines)
    labels = _labels(given.get("families"), jobs)
    first = _first_labels(given.get("set_up_for"), tables, machines)
    by_place = {k: table for k, table in tables.items() if is_list(table)}

    if given.get("family_names") is not None:
        names, is_numbered = _given_names(given["family_names"], labels)
    elif labels is None:
        names, is_numbered = list(jobs.names), bool(by_place)
    elif by_place:
        k, table = next(iter(by_place.items()))
        if not all(isinstance(label, int) for label in labels):
            raise InputError(
                f"{machines.place('changeovers', k)}: the families have names, but the table "
                "doesn't say which row is which. Write it as {from: {to: time}}, or list the "
                "rows' families in family_names"
            )
        names, is_numbered = list(map(str, range(len(table)))), True
        if labels == list(range(len(table))):
            names = list(jobs.names)
    elif labels == list(range(len(labels))) and not tables:
        names, is_numbered = list(jobs.names), True
    else:
        # A machine may be set up for a family that has no job today.
        idle = [str(f) for k, f in first.items() if _has_row(tables[k], str(f))]
        names, is_numbered = list(dict.fromkeys([*map(str, labels), *idle])), False

    indexes = {name: index for index, name in enumerate(names)}

    def index_of(label: int | str, place: str) -> int:
        if is_numbered and isinstance(label, int):
            if not 0 <= label < len(names):
                raise InputError(
                    f"{place}: no family {label}; the changeovers are for {len(names):,}, "
                    "which are numbered from 0"
                )
            return label
        if str(label) not in indexes:
            hint = suggest(label, names)
            raise InputError(f"{place}: no family {quoted(str(label))}; {hint}".strip("; "))
        return indexes[str(label)]

    families = list(range(len(jobs.names)))
    if labels is not None:
        families = [index_of(label, jobs.place("families", j)) for j, label in enumerate(labels)]
    set_up_for = [
        index_of(first[k], machines.place("set_up_for", k)) if k in first else NONE
        for k in range(len(machines.names))
    ]
    changeovers = _stacked(tables, names, families, set_up_for, machines) if tables else None
    return Setups(
        tuple(names), families, changeovers, set_up_for, _from_idle(tables, names, families)
    )


def _from_idle(
    tables: dict[int, Any], names: list[str], families: list[int]
) -> dict[tuple[int, str], NDArray[Any]]:
    """A machine may still be set up for a family whose last order has shipped."""
    used, rows = {names[family] for family in families}, {}
    for k, table in tables.items():
        if isinstance(table, dict):
            for before in sorted({*table, *names, ANY_OTHER} - used):
                row = {str(_label(name)): time for name, time in table.get(before, {}).items()}
                times = [
                    number_of(row.get(after, 0 if after == before else None)) for after in names
                ]
                rows[k, before] = np.array(times, dtype=np.float64)
        elif not is_list(table):
            rows[k, ANY_OTHER] = np.full(len(names), float(table))
    return {key: np.where((row >= 0) & (row < math.inf), row, np.nan) for key, row in rows.items()}


def _tables(given: Any, machines: Subjects) -> dict[int, Any]:
    """For the machines that have changeovers: a number, a list of rows or a mapping."""
    if is_data_frame(given):
        raise InputError("changeovers must have a table for each machine, but is one table")
    tables: dict[int, Any] = {}
    for k, table in enumerate(machines.entries("changeovers", given)):
        if is_data_frame(table):
            if not hasattr(table, "iterrows"):
                raise InputError(
                    f"{machines.place('changeovers', k)}: the data frame has no index that names "
                    "its rows; give lists, or {from: {to: time}}"
                )
            table = {name: dict(row) for name, row in table.iterrows()}
        if isinstance(table, Mapping):
            tables[k] = {str(_label(name)): row for name, row in table.items()}
        elif is_list(table) and not hasattr(table, "__len__"):
            tables[k] = list(islice(table, limits.MAX_JOBS))
        elif table is not None:
            tables[k] = table
    return tables


def _label(entry: object) -> int | str:
    """A column of whole numbers with a gap holds floats, and 2.0 means 2."""
    if isinstance(entry, Integral) and not isinstance(entry, bool | np.timedelta64):
        return int(entry)
    whole = whole_of(entry)
    return str(entry) if whole is None else whole


def _checked_label(entry: object, place: str) -> int | str:
    if is_list(entry) or isinstance(entry, Mapping):
        raise InputError(f"{place}: {shown(entry)} is neither a name nor a number")
    if is_missing(entry) or entry == "":
        raise InputError(f"{place}: the family is missing")
    return _label(entry)


def _labels(given: Any, jobs: Subjects) -> list[int | str] | None:
    if given is None:
        return None
    if not (is_list(given) or isinstance(given, Mapping)):
        raise InputError(f"families must be a list with one for each job, not {shown(given)}")
    entries = jobs.entries("families", given)
    return [_checked_label(entry, jobs.place("families", j)) for j, entry in enumerate(entries)]


def _first_labels(given: Any, tables: dict[int, Any], machines: Subjects) -> dict[int, int | str]:
    is_for_all = not (is_list(given) or isinstance(given, Mapping))
    labels = {}
    for k, entry in enumerate(machines.entries("set_up_for", given)):
        place = machines.place("set_up_for", k)
        if is_missing(entry) or (is_for_all and tables and k not in tables):
            continue
        if k not in tables:
            raise InputError(f"{place}: the machine has no changeovers, so it needs no set-up")
        labels[k] = _checked_label(entry, place)
    return labels


def _given_names(given: Any, labels: list[int | str] | None) -> tuple[list[str], bool]:
    """The names, and whether a number stands for a place among them."""
    if labels is None:
        raise InputError("family_names needs families, which says the family of each job")
    if not is_list(given):
        raise InputError("family_names must be a list of names")
    own = [
        _checked_label(entry, f"family_names, number {number}")
        for number, entry in enumerate(islice(given, limits.MAX_JOBS + 1), 1)
    ]
    if len(own) > limits.MAX_JOBS:
        raise InputError(f"family_names: more than {limits.MAX_JOBS:,} names, the limit")
    seen: set[str] = set()
    for name in map(str, own):
        if name in seen:
            raise InputError(f"family_names has {quoted(name)} twice")
        seen.add(name)
    return list(map(str, own)), not any(isinstance(name, int) for name in own)


def _has_row(table: Any, name: str) -> bool:
    return isinstance(table, dict) and name in table


def _stacked(
    tables: dict[int, Any],
    names: list[str],
    families: list[int],
    set_up_for: list[int],
    machines: Subjects,
) -> NDArray[Any]:
    size, count = len(names), len(machines.names)
    if count * size * size > limits.MAX_CHANGEOVERS:
        raise InputError(
            f"changeovers: {counted(count, 'machine')} × {size:,} × {size:,} families are more "
            f"than the limit of {limits.MAX_CHANGEOVERS:,} times; group the jobs into families"
        )
    matrices = {}
    for k, table in tables.items():
        place = machines.place("changeovers", k)
        if isinstance(table, dict):
            matrices[k] = _from_mapping(table, names, set(families), set_up_for[k], place)
        elif is_list(table):
            matrices[k] = _from_rows(table, names, place)
        else:
            matrices[k] = amount(table, place) * (1 - np.eye(size))
    kinds = {matrix.dtype for matrix in matrices.values()}
    stack = np.zeros((count, size, size), dtype=np.result_type(*kinds))
    for k, matrix in matrices.items():
        stack[k] = matrix
    return stack


def _from_mapping(
    table: dict[str, Any], names: list[str], used: set[int], first: int, place: str
) -> NDArray[Any]:
    """It must have every pair of different families that can follow each other."""
    for name, row in table.items():
        if not isinstance(row, Mapping):
            raise InputError(f"{place}, from {quoted(name)}: write the times as {{to: time}}")
    matrix = np.zeros((len(names), len(names)))
    for a, before in enumerate(names):
        row = {str(_label(name)): time for name, time in table.get(before, {}).items()}
        for b, after in enumerate(names):
            is_needed = a != b and b in used and (a in used or a == first)
            if is_needed or not is_missing(row.get(after)):
                matrix[a, b] = amount(row.get(after), _pair(place, before, after))
    return matrix


def _from_rows(table: Any, names: list[str], place: str) -> NDArray[Any]:
    size = len(names)
    shape = f"{place}: the table must be {size:,} × {size:,}, from each family to each"
    if len(table) != size:
        raise InputError(f"{shape}, but has {counted(len(table), 'row')}")
    rows = []
    for number, (before, row) in enumerate(zip(names, table, strict=True), 1):
        if not is_list(row) or not hasattr(row, "__len__"):
            raise InputError(f"{shape}, but row {number} is not a list")
        if len(row) != size:
            raise InputError(f"{shape}, but row {number} has {counted(len(row), 'time')}")
        times = _sound_numbers(row)
        if times is None:
            pairs = zip(names, row, strict=True)
            times = np.array([amount(time, _pair(place, before, after)) for after, time in pairs])
        rows.append(times)
    return np.array(rows)


def _sound_numbers(row: Any) -> NDArray[Any] | None:
    """A table may have millions of times, too many to check one by one."""
    if type(row) is not np.ndarray and not set(map(type, row)) <= {int, float}:
        return None
    times = np.asarray(row)
    if times.ndim != 1 or times.dtype.kind not in "iuf":
        return None
    return (
        times if float(times.min()) >= 0 and float(times.max()) <= limits.MAX_TOTAL_TICKS else None
    )


def _pair(place: str, before: str, after: str) -> str:
    return f"{place}, from {quoted(before)} to {quoted(after)}"
