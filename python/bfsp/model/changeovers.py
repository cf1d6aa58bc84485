"""From changeovers as users write them to square tables of times."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.model import limits
from bfsp.model.arrays import is_list
from bfsp.model.entries import Subjects, amount, is_missing, label_of, number_of
from bfsp.model.line import NONE, Integers
from bfsp.model.ticks import check_table_size

Floats = NDArray[np.float64]

ANY_OTHER = ""
"""Stands for each family that a machine's changeovers don't name. No family has this name."""
_WORDS_FOR_ANY = ("any", "*", ANY_OTHER)
MOST_UNNAMED = 200
"""Beyond so many, the families that no table names share its last row and column."""


@dataclass(frozen=True, eq=False)
class Row(Mapping[str, float]):
    """The times from one family, of a table that is too large for dictionaries."""

    columns: Mapping[str, int]
    """All rows of the table share this."""
    times: Floats
    """A time that is not given is NaN, and `never` is infinite."""

    def __getitem__(self, family: str) -> float:
        return float(self.times[self.columns[family]])

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


class Pairs:
    """One machine's {from: {to: time}}, with `default` and `any`."""

    def __init__(self, table: Mapping[Any, Any]) -> None:
        self.rows = {str(label_of(name)): row for name, row in table.items()}
        self.default = None
        if not isinstance(self.rows.get("default"), Mapping):
            self.default = self.rows.pop("default", None)

    def has_times_from(self, family: str) -> bool:
        return self.default is not None or bool(self.rows.keys() & {family, *_WORDS_FOR_ANY})

    def names(self) -> set[str]:
        rows = [row for row in self.rows.values() if isinstance(row, Mapping)]
        columns = {id(keys): keys for row in rows for keys in [getattr(row, "columns", row)]}
        return {*self.rows, *map(_name, {name for keys in columns.values() for name in keys})}


class Tables(NamedTuple):
    """Times are in the user's units, and `never` is infinite."""

    times: NDArray[Any]
    """The different tables, by group and group."""
    of_machines: list[int]
    """Which table each machine has, or `NONE`."""
    groups: Integers | None
    """Each family's row and column. With None, each has its own.

    Otherwise the last stands for many. Its time to itself is that between two of them.
    """
    from_idle: dict[tuple[int, str], Floats]
    """By machine and a family that has no job today, the time to each family, or NaN."""


def read_tables(
    given: dict[int, Any],
    names: list[str],
    families: list[int],
    set_up_for: list[int],
    machines: Subjects,
) -> Tables:
    """`given` has a number, a list of rows or `Pairs` for each machine with changeovers."""
    groups, headings = _grouped(given, names)
    of_family = np.arange(len(names)) if groups is None else groups
    used = np.zeros(len(headings), dtype=bool)
    used[of_family[families]] = True
    check_table_size(len({*map(id, given.values())}), len(headings))
    words = {*_WORDS_FOR_ANY, "default"} - {*names}
    idle_names = {*names} - {names[family] for family in families}
    made: dict[tuple[int, int], int] = {}
    tables, idle_rows = list[NDArray[Any]](), list[dict[str, Floats]]()
    of_machines, from_idle = [NONE] * len(machines.names), {}
    for k, table in given.items():
        place = machines.place("changeovers", k)
        first = int(of_family[set_up_for[k]]) if set_up_for[k] != NONE else NONE
        # A set-up matters to the table only if it is for a family that has no job.
        key = id(table), first if first != NONE and not used[first] else NONE
        if key not in made:
            made[key] = len(tables)
            with machines.blamed("changeovers", k):
                if isinstance(table, Pairs):
                    rows = _Rows(table, headings, words, place)
                    tables.append(rows.square(used, key[1]))
                    idle_rows.append(rows.from_idle(used, idle_names))
                elif is_list(table):
                    tables.append(_from_lists(table, names, place))
                    idle_rows.append({})
                else:
                    time = _time(table, place)
                    tables.append(np.full((len(headings),) * 2, time))
                    np.fill_diagonal(tables[-1], [0 if name else time for name in headings])
                    idle_rows.append({ANY_OTHER: np.full(len(headings), time)})
        of_machines[k] = made[key]
        for before, row in idle_rows[made[key]].items():
            from_idle[k, before] = row[of_family]
    return Tables(np.stack(tables), of_machines, groups, from_idle)


def _grouped(given: dict[int, Any], names: list[str]) -> tuple[Integers | None, list[str]]:
    """The groups, and the name of each."""
    if len(names) <= MOST_UNNAMED or any(map(is_list, given.values())):
        return None, names
    written = {name for one in {*given.values()} if isinstance(one, Pairs) for name in one.names()}
    is_named = np.array([name in written for name in names])
    if (~is_named).sum() <= MOST_UNNAMED:
        return None, names
    groups = np.where(is_named, np.cumsum(is_named) - 1, is_named.sum())
    return groups, [*(name for name in names if name in written), ANY_OTHER]


class _Rows:
    """What `Pairs` say of the times to some families. NaN is a time that they don't give."""

    def __init__(self, pairs: Pairs, headings: list[str], words: set[str], place: str) -> None:
        self._rows, self._headings, self._words, self._place = pairs.rows, headings, words, place
        self._index = {name: at for at, name in enumerate(headings) if name}
        self._gathers: dict[int, tuple[Integers, Integers]] = {}
        for name, row in pairs.rows.items():
            if not isinstance(row, Mapping):
                raise InputError(f"{place}, from {quoted(name)}: write the times as {{to: time}}")
        default = math.nan if pairs.default is None else _time(pairs.default, f"{place}, default")
        self._from_any = np.full(len(headings), default)
        for word in (word for word in _WORDS_FOR_ANY if word in words):
            named, others = self._own(word)
            self._from_any = _first_known(named, others, self._from_any)

    def square(self, used: NDArray[np.bool_], first: int) -> Floats:
        """It must have every pair of different families that can follow each other."""
        square = np.zeros((len(used), len(used)))
        for at, before in enumerate(self._headings):
            is_needed = used[at] or at == first
            if is_needed or before in self._rows:
                row = self._from(before, used)
                if is_needed and (missing := np.flatnonzero(used & np.isnan(row))).size:
                    raise InputError(
                        f"{_pair(self._place, before, self._headings[missing[0]])}: the number is "
                        "missing; add it, or a 'default'"
                    )
                square[at] = np.where(np.isnan(row), 0, row)
        return square

    def from_idle(self, used: NDArray[np.bool_], idle: set[str]) -> dict[str, Floats]:
        """A machine may still be set up for a family whose last order has shipped."""
        others = self._rows.keys() - self._index.keys() - self._words
        return {name: self._from(name, used) for name in sorted({*others, *idle, ANY_OTHER})}

    def _from(self, before: str, used: NDArray[np.bool_]) -> Floats:
        named, others = self._own(before)
        usual = np.where(used, _first_known(others, self._from_any), np.nan)
        if before in self._index:
            usual[self._index[before]] = 0
        return _first_known(named, usual)

    def _own(self, before: str) -> tuple[Floats, float]:
        """The pairs that a row names, and its time to any other family."""
        row, named = self._rows.get(before, {}), np.full(len(self._headings), np.nan)
        if isinstance(row, Row):
            columns, places = self._gather(row.columns)
            named[places] = row.times[columns]
            for at in np.flatnonzero(named < 0)[:1]:
                _time(named[at], _pair(self._place, before, self._headings[at]))
        else:
            for name, time in row.items():
                after = name if type(name) is str else _name(name)
                if type(time) in (int, float) and 0 <= time <= limits.MAX_TOTAL_TICKS:
                    if after in self._index:
                        named[self._index[after]] = time
                elif after in self._index and not is_missing(time):
                    named[self._index[after]] = _time(time, _pair(self._place, before, after))
        for word in sorted(self._words):
            if not is_missing(row.get(word)):
                return named, _time(row[word], _pair(self._place, before, word))
        return named, math.nan

    def _gather(self, columns: Mapping[str, int]) -> tuple[Integers, Integers]:
        if id(columns) not in self._gathers:
            pairs = [(at, self._index[name]) for name, at in columns.items() if name in self._index]
            sources, places = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
            self._gathers[id(columns)] = sources, places
        return self._gathers[id(columns)]


def _first_known(*choices: Floats | float) -> Floats:
    known = np.asarray(choices[-1], dtype=np.float64)
    for choice in reversed(choices[:-1]):
        known = np.where(np.isnan(choice), known, choice)
    return known


def _name(key: object) -> str:
    return str(label_of(key))


def _time(entry: object, place: str) -> float:
    is_never = isinstance(entry, str) and entry.lower() == "never"
    return math.inf if is_never or number_of(entry) == math.inf else amount(entry, place)


def _from_lists(table: Any, names: list[str], place: str) -> NDArray[Any]:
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
            times = np.array([_time(time, _pair(place, before, after)) for after, time in pairs])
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
    old, new = (quoted(name) if name else "any other family" for name in (before, after))
    return f"{place}, from {old} to {new}"


def written(table: NDArray[Any], groups: Integers | None, names: Sequence[str]) -> Any:
    """One of the `Tables` as plain data, from which `read_tables` makes it again."""
    if groups is None:
        return table.tolist()
    if len(table) == 1:
        return table.item()
    other = next(word for word in _WORDS_FOR_ANY if word not in names)
    headings = [*(names[at] for at in np.flatnonzero(groups < len(table) - 1).tolist()), other]
    rows = (dict(zip(headings, row, strict=True)) for row in table.tolist())
    return dict(zip(headings, rows, strict=True))


def in_full(table: NDArray[Any], groups: Integers | None, rows: Integers) -> NDArray[Any]:
    """The times from the families `rows` to every family. `table` may be a stack of tables."""
    if groups is None:
        return table[..., rows, :]
    times = table[..., groups[rows][:, None], groups]
    shared = np.flatnonzero(groups[rows] == table.shape[-1] - 1)
    times[..., shared, rows[shared]] = 0
    return times
