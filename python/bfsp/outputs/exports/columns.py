"""The columns of a workbook's tables: their cells, their width and how they are shown."""

import textwrap
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.text import shortened
from bfsp.model.line import NONE
from bfsp.model.units import DAY
from bfsp.outputs.timetable import Timetable

WIDEST_COLUMN = 60
DAY_FORMAT = "ddd yyyy-mm-dd"


class SheetColumn(NamedTuple):
    heading: str
    cells: list[Any] | NDArray[Any]
    """An array holds numbers or clock times. A list may hold texts, dates and None too."""
    width: float = 12
    number_format: str = "General"
    align: str = "right"


def text_column(
    heading: str, texts: Sequence[str | None], widest: int = WIDEST_COLUMN
) -> SheetColumn:
    """Wide enough for its texts, of which the longest wrap."""
    longest = max(map(bulk, filter(None, set(texts))), default=0)
    width = min(widest, 4 + max(8, len(heading), longest))
    return SheetColumn(heading, list(texts), width, align="left")


def bulk(text: str) -> int:
    """Roughly the width: the scripts with wide characters take more bytes."""
    return (len(text) + len(text.encode(errors="replace"))) // 2


def number_column(heading: str, numbers: ArrayLike, number_format: str = "General") -> SheetColumn:
    """A long heading takes two lines."""
    longest = max(map(len, textwrap.wrap(heading, 14, break_long_words=False)))
    return SheetColumn(heading, np.asarray(numbers), max(12, longest + 4), number_format)


class TimeColumns:
    """Makes the columns of one plan's times. `NONE` gives an empty cell."""

    def __init__(self, timetable: Timetable) -> None:
        self._instance, self._has_clock = timetable.instance, bool(timetable.clock)
        moments = timetable.operation_moments.values()
        self._seconds = ":ss" if any((at.astype(int) % 60).any() for at in moments) else ""

    def times(self, heading: str, ticks: ArrayLike) -> SheetColumn:
        ticks, scale = np.asarray(ticks), self._instance.scale
        values = ticks if scale == 1 else ticks / scale
        is_none = ticks == NONE
        return self.amounts(heading, np.where(is_none, np.nan, values) if is_none.any() else values)

    @property
    def _has_durations(self) -> bool:
        """A cell that shows a duration is read back in whole milliseconds."""
        return self._instance.unit == "s" and 1000 % self._instance.scale == 0

    def amounts(self, heading: str, values: ArrayLike) -> SheetColumn:
        """From the user's units. Seconds become durations, which a spreadsheet counts in days."""
        if not self._has_durations:
            return number_column(heading, values)
        shown = "[h]:mm:ss" if self._instance.scale == 1 else "[h]:mm:ss.000"
        return number_column(heading, np.divide(values, DAY), shown)

    def with_unit(self, heading: str) -> str:
        unit = self._instance.unit
        return f"{heading} ({shortened(unit, 12)})" if unit and not self._has_durations else heading

    def lengths(self, heading: str, ticks: ArrayLike) -> SheetColumn:
        return self.times(self.with_unit(heading), ticks)

    def clock_times(
        self, heading: str, moments: list[Any] | NDArray[Any], *, brief: bool = False
    ) -> SheetColumn:
        """A `brief` column shows only the weekday of each date."""
        if isinstance(moments, np.ndarray) and moments.dtype == object:
            moments = moments.tolist()
        day, width = ("ddd", 14) if brief else (DAY_FORMAT, 23)
        width = max(width + len(self._seconds), len(heading) + 3)
        return SheetColumn(heading, moments, width, f"{day} hh:mm{self._seconds}", "left")

    def dates(self, heading: str, pairs: Sequence[tuple[int | None, date | None]]) -> SheetColumn:
        """Each is given in ticks and on the clock, and is shown on the clock if there is one."""
        if self._has_clock:
            return self.clock_times(heading, [moment for _, moment in pairs])
        return self.lengths(heading, [NONE if ticks is None else ticks for ticks, _ in pairs])

    def hours(self, heading: str, seconds: ArrayLike) -> SheetColumn:
        days = np.where(seconds, np.divide(seconds, DAY), np.nan)
        return number_column(f"{heading} (h:mm)", days, f"[h]:mm{self._seconds}")
