"""Python's values as the text of cells."""

import datetime as dt
import math
import re
import unicodedata
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from bfsp.inputs.cells.table import Typed


class Faulty(str):
    """A workbook's error, such as #N/A. Unlike that text in a CSV file, it is never empty."""

    __slots__ = ()


class Since1904(Typed):
    """A number that may be a date, in a workbook that counts its days from 1904."""

    __slots__ = ()


class WrittenNumber:
    """A YAML file's number that keeps its spelling, as it may be a name such as 010 or 4711.10."""

    text: str

    def __str__(self) -> str:
        return self.text


class WrittenInt(WrittenNumber, int):
    pass


class WrittenFloat(WrittenNumber, float):
    pass


def cell_of(value: Any) -> str:
    """Any value as the text of a cell."""
    if type(value) in (int, float):
        return _number(value)
    if isinstance(value, WrittenNumber):
        return Typed(value.text)
    if isinstance(value, str):
        return unicodedata.normalize("NFC", " ".join(value.split()))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, np.timedelta64):
        return "" if np.isnat(value) else _clock(value / np.timedelta64(1, "s"))
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, Real | Decimal):
        return _number(value)
    if isinstance(value, dt.timedelta):
        return _clock(value.total_seconds())
    if isinstance(value, dt.datetime | np.datetime64):
        # A table keeps a day as its midnight.
        return re.sub(r"[ T]00:00:00(\.0+)?$|NaT", "", str(value))
    if isinstance(value, dt.time):
        return value.isoformat()
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return " ".join(str(value).split())


def _number(value: Any) -> str:
    if isinstance(value, (int, Integral)) and abs(int(value)) < 10**30:
        return str(value)
    try:
        # The text of a float32 is the decimal that was meant.
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
    except OverflowError:
        number = math.inf
    except ValueError:
        number = math.nan
    if math.isnan(number):
        return ""
    return Typed(repr(number).removesuffix(".0").replace("inf", "1e999"))


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:09.6f}"
