"""A feature's entries, one for each job or machine, with the place of each for messages."""

import math
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError, suggest, under_keys
from bfsp.basics.text import counted, quoted
from bfsp.model.arrays import is_list
from bfsp.model.limits import MAX_LINES, MAX_TOTAL_TICKS


@dataclass(frozen=True)
class Subjects:
    """The jobs, the machines, or the gaps after all machines but the last."""

    kind: str
    names: Sequence[str]

    def entries(self, keyword: str, given: Any, default: object = None) -> list[Any]:
        """From a list, from a mapping by name with `default` for the rest, or one value for all."""
        count = len(self.names)
        if isinstance(given, Mapping):
            by_name, known = {str(name): entry for name, entry in given.items()}, set(self.names)
            for name in by_name:
                if name not in known:
                    hint = suggest(name, self.names)
                    raise InputError(
                        f"{keyword}: no {self.kind} {quoted(name)}; {hint}".strip("; ")
                    )
            return [by_name.get(name, default) for name in self.names]
        if not is_list(given):
            return [given] * count
        entries = list(islice(given, count + 1))
        if len(entries) != count:
            found = len(given) if hasattr(given, "__len__") else len(entries)
            raise InputError(
                f"{keyword} must have {counted(count, 'value')}, one for each {self.kind}, "
                f"but has {found:,}"
            )
        return entries

    def place(self, keyword: str, index: int) -> str:
        return f"{keyword}, {self.kind} {quoted(self.names[index])}"

    def blamed(self, keyword: str, index: int) -> AbstractContextManager[None]:
        return under_keys(keyword, index)


def one_or_more(given: Any) -> list[Any]:
    if is_list(given):
        return list(islice(given, MAX_LINES))
    return [] if given is None else [given]


def is_missing(entry: object) -> bool:
    """None, and what NumPy and pandas put in its place."""
    if entry is None or type(entry).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    if isinstance(entry, np.datetime64):
        return bool(np.isnat(entry))
    return isinstance(entry, float | np.floating) and math.isnan(entry)


def number_of(entry: object) -> float | None:
    """None for what is no number. A duration or a truth value is none."""
    if not isinstance(entry, Real | Decimal) or isinstance(entry, bool | np.timedelta64):
        return None
    try:
        # The text of a float32 is the decimal that was meant.
        return float(str(entry)) if isinstance(entry, np.floating) else float(entry)
    except OverflowError:
        return -math.inf if entry < 0 else math.inf
    except ValueError:
        return None


def amount(entry: object, place: str) -> float:
    """A time, a date or a weight."""
    if is_missing(entry):
        raise InputError(f"{place}: the number is missing")
    number = number_of(entry)
    if number is None or math.isnan(number):
        raise InputError(f"{place}: {shown(entry)} is not a plain number")
    if number < 0:
        raise InputError(f"{place}: {number:g} is negative")
    if number > MAX_TOTAL_TICKS:
        raise InputError(f"{place}: {number:g} is more than the limit of {MAX_TOTAL_TICKS:.0e}")
    return number


def whole_of(entry: object) -> int | None:
    number = number_of(entry)
    return int(number) if number is not None and number.is_integer() else None


def label_of(entry: object) -> int | str:
    """A column of whole numbers with a gap holds floats, and 2.0 means 2."""
    if isinstance(entry, Integral) and not isinstance(entry, bool | np.timedelta64):
        return int(entry)
    whole = whole_of(entry)
    return str(entry) if whole is None else whole


def shown(entry: object) -> str:
    return "a list" if is_list(entry) else quoted(str(entry))
