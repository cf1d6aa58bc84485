"""How a schedule's times go into a workbook's cells."""

from datetime import date
from typing import Any

from bfsp.basics.text import shortened
from bfsp.instance import in_units
from bfsp.model.calendar import DAY
from bfsp.outputs.exports.sheet import Column, clock_column, number_column
from bfsp.outputs.timetable import Timetable


class TimeCells:
    """Each kind of time has a column, and a way to make the cell for it."""

    def __init__(self, timetable: Timetable) -> None:
        instance = self._instance = timetable.instance
        self._clock = timetable.clock
        self._format = "General"
        if instance.unit == "s":
            self._format = "[h]:mm:ss" if instance.scale == 1 else "[h]:mm:ss.000"
        moments = timetable.operation_moments.values()
        self._has_seconds = any((column.astype(int) % 60).any() for column in moments)

    def time_column(self, heading: str) -> Column:
        return number_column(heading, self._format)

    def time(self, value: float | None) -> float | None:
        """Of a time in the user's units. Seconds become a duration, which counts in days."""
        return value if value is None or self._format == "General" else value / DAY

    def length_column(self, heading: str) -> Column:
        """Its heading names the unit."""
        unit = self._instance.unit
        return self.time_column(heading + f" ({shortened(unit, 12)})" * (unit not in ("", "s")))

    def length(self, ticks: int | None) -> float | None:
        return None if ticks is None else self.time(in_units(self._instance, ticks))

    def moment_column(self, heading: str, *, brief: bool = False) -> Column:
        """On the clock if the line has one, and else counted from 0."""
        if self._clock is None:
            return self.length_column(heading)
        return clock_column(heading, seconds=self._has_seconds, brief=brief)

    def moment(self, ticks: int | None, on_clock: date | None) -> Any:
        return on_clock or self.length(ticks)

    def hours_column(self, heading: str) -> Column:
        """For a number of days, which it shows as hours and minutes."""
        return number_column(f"{heading} (h:mm)", "[h]:mm" + ":ss" * self._has_seconds)
