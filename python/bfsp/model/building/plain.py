"""Keywords as plain data, which JSON and pickles hold without naming any class."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.model import limits
from bfsp.model.arrays import is_list
from bfsp.model.dates import iso_text, written
from bfsp.model.entries import is_missing, label_of, number_of, one_or_more


def plain(value: Any, endless: str | None = None, depth: int = 0) -> Any:
    """A copy, with `endless` in place of infinity. What can't be plain stays, to be refused."""
    if value is None or type(value) in (int, str, bool):
        return value
    if depth > limits.MAX_NESTING:
        raise InputError(f"the keywords are nested more than {limits.MAX_NESTING} deep, the limit")
    if is_missing(value):
        return None
    if hasattr(value, "iterrows"):
        value = {name: dict(row) for name, row in value.iterrows()}
    if isinstance(value, Mapping):
        return {str(label_of(key)): plain(one, endless, depth + 1) for key, one in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if is_list(value):
        return [plain(one, endless, depth + 1) for one in one_or_more(value)]
    if isinstance(value, date | np.datetime64):
        return iso_text(written(value).day_first or date.min)
    if isinstance(value, np.bool_ | np.integer | np.str_):
        return value.item()
    if (number := number_of(value)) is not None:
        return endless if number == math.inf else number
    return value
