"""The jobs' families, the changeovers between them, and what the machines are set up for."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.model import limits
from bfsp.model.arrays import is_data_frame, is_list
from bfsp.model.changeovers import Pairs, Tables, read_tables
from bfsp.model.entries import Subjects, is_missing, label_of, shown
from bfsp.model.line import NONE


class Setups(NamedTuple):
    family_names: tuple[str, ...]
    families: list[int]
    set_up_for: list[int]
    tables: Tables | None


def read_setups(given: Mapping[str, Any], jobs: Subjects, machines: Subjects) -> Setups:
    tables = _given_tables(given.get("changeovers"), machines)
    labels = _labels(given.get("families"), jobs)
    first = _first_labels(given.get("set_up_for"), tables, machines)
    names, is_numbered = _family_names(given, labels, tables, first, jobs, machines)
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
    set_up_for = [NONE] * len(machines.names)
    for k, label in first.items():
        with machines.blamed("set_up_for", k):
            set_up_for[k] = index_of(label, machines.place("set_up_for", k))
    checked = read_tables(tables, names, families, set_up_for, machines) if tables else None
    return Setups(tuple(names), families, set_up_for, checked)


def _family_names(
    given: Mapping[str, Any],
    labels: list[int | str] | None,
    tables: dict[int, Any],
    first: dict[int, int | str],
    jobs: Subjects,
    machines: Subjects,
) -> tuple[list[str], bool]:
    """The names, and whether a number stands for a place among them."""
    by_place = {k: table for k, table in tables.items() if is_list(table)}
    if given.get("family_names") is not None:
        return _given_names(given["family_names"], labels)
    if labels is None:
        return list(jobs.names), bool(by_place)
    if by_place:
        k, table = next(iter(by_place.items()))
        if not all(isinstance(label, int) for label in labels):
            raise InputError(
                f"{machines.place('changeovers', k)}: the families have names, but the table "
                "doesn't say which row is which. Write it as {from: {to: time}}, or list the "
                "rows' families in family_names"
            )
        is_by_job = labels == list(range(len(table)))
        return list(jobs.names if is_by_job else map(str, range(len(table)))), True
    if labels == list(range(len(labels))) and not tables:
        return list(jobs.names), True
    # A machine may be set up for a family that has no job today.
    idle = [
        str(family)
        for k, family in first.items()
        if isinstance(tables[k], Pairs) and tables[k].has_times_from(str(family))
    ]
    return list(dict.fromkeys([*map(str, labels), *idle])), False


def _given_tables(given: Any, machines: Subjects) -> dict[int, Any]:
    """For the machines that have changeovers: a number, a list of rows or `Pairs`."""
    if is_data_frame(given):
        raise InputError("changeovers must have a table for each machine, but is one table")
    entries, known, tables = machines.entries("changeovers", given), dict[int, Any](), {}
    for k, entry in enumerate(entries):
        if entry is not None:
            if id(entry) not in known:
                known[id(entry)] = _given_table(entry, machines.place("changeovers", k))
            tables[k] = known[id(entry)]
    return tables


def _given_table(table: Any, place: str) -> Any:
    if is_data_frame(table):
        if not hasattr(table, "iterrows"):
            raise InputError(
                f"{place}: the data frame has no index that names its rows; give lists, or "
                "{from: {to: time}}"
            )
        table = {name: dict(row) for name, row in table.iterrows()}
    if isinstance(table, Mapping):
        return Pairs(table)
    if is_list(table) and not hasattr(table, "__len__"):
        return list(islice(table, limits.MAX_JOBS))
    return table


def _checked_label(entry: object, place: str) -> int | str:
    if is_list(entry) or isinstance(entry, Mapping):
        raise InputError(f"{place}: {shown(entry)} is neither a name nor a number")
    if is_missing(entry) or entry == "":
        raise InputError(f"{place}: the family is missing")
    return label_of(entry)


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
            with machines.blamed("set_up_for", k):
                raise InputError(f"{place}: the machine has no changeovers, so it needs no set-up")
        labels[k] = _checked_label(entry, place)
    return labels


def _given_names(given: Any, labels: list[int | str] | None) -> tuple[list[str], bool]:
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
