"""The one shape of all that a plan states: a table with a row for each operation, or each job."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import number_text, quoted
from bfsp.model.dates import is_date, moment_of, read_dates

Floats = NDArray[np.float64]
Moments = NDArray[np.datetime64]
Rows = Sequence[Sequence[str]]

TIMES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
JOB_HEADINGS = ("job", "jobs", "job_name", "job_id", "name")
RUNNING = "running"
"""The key or the column under which a plan carries its progress, downtime and pins."""

# Only these sets of headings say by themselves that the times count from 0 in the instance's units.
_OUR_HEADINGS = ({"job", "machine", "start", "finish", "departure"}, {"job", "enters", "leaves"})
_OTHER_WORDS = {
    "job": (*JOB_HEADINGS, "order"),
    "start": ("starts", "started", "start_time", "begin"),
    "finish": ("finishes", "finished", "finish_time", "end", "ends", "end_time"),
    "departure": ("departs", "left"),
}
_NUMBER = re.compile(r"(?:(\d{1,20}):(\d\d):)?(\d{1,30}(?:\.\d+)?(?:e[-+]?\d{1,2})?)", re.I)
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?)?")


class FaultyPlanError(InputError):
    """The file can be read, but what it states is no plan of this instance."""


@dataclass(frozen=True, eq=False)
class StatedTable:
    """It has the column `job`. Cells are text, and are read only when they are needed."""

    columns: Mapping[str, Sequence[str] | Floats]

    @classmethod
    def of_rows(cls, header: Sequence[str], rows: Rows) -> Self:
        """Without the rows that name no job, and with clock times under `start_at` and so on."""
        places = {heading: k for k, heading in enumerate(headings_of(header))}
        job, width = places["job"], len(header)
        full = [[*row, *[""] * (width - len(row))] for row in rows]
        full = [row for row in full if row[job].strip()]
        if not full:
            raise InputError("its column 'job' is empty")
        columns = {heading: [row[k].strip() for row in full] for heading, k in places.items()}
        for heading in TIMES:
            first = next(filter(None, columns.get(heading, ())), "")
            if is_date(first) and f"{heading}_at" not in columns:
                columns[f"{heading}_at"] = columns.pop(heading)
        return cls(columns)

    def __len__(self) -> int:
        return len(self.columns["job"])

    def has(self, heading: str) -> bool:
        return heading in self.columns

    @property
    def has_operations(self) -> bool:
        return is_of_operations(self.columns)

    def only(self, rows: NDArray[np.intp]) -> Self:
        return type(self)({h: [self.text(h, at) for at in rows] for h in self.columns})

    def text(self, heading: str, row: int = 0) -> str:
        cell = self.columns[heading][row] if self.has(heading) else ""
        return cell if isinstance(cell, str) else number_text(float(cell))

    def texts(self, heading: str) -> Sequence[str]:
        cells = self.columns.get(heading, [""] * len(self))
        assert not isinstance(cells, np.ndarray)
        return cells

    def numbers(self, heading: str) -> Floats:
        """NaN for an empty cell, and infinite for one that is no time."""
        if isinstance(cells := self.columns.get(heading), np.ndarray):
            return cells
        texts = self.texts(heading)
        known = {text: stated_time(text) for text in set(texts)} | {"": math.nan}
        return np.array([math.inf if known[t] is None else known[t] for t in texts], np.float64)

    def first_with_colon(self, heading: str) -> int | None:
        """Such a cell is a time of day, unless the unit is seconds."""
        cells = self.columns.get(heading, ())
        texts = () if isinstance(cells, np.ndarray) else cells
        return next((row for row, text in enumerate(texts) if ":" in text), None)

    def moments(self, heading: str) -> Moments:
        """NaT for an empty cell."""
        texts = self.texts(heading)
        if (moments := iso_moments(texts)) is not None:
            return moments
        places = {
            text: f"the {heading} of {quoted(job)}"
            for text, job in zip(texts, self.texts("job"), strict=True)
            if text
        }
        dates = read_dates(places.items(), None, "write it as 2027-03-08 14:30")
        known = {text: moment_of(day, end=False) for text, day in zip(places, dates, strict=True)}
        return np.array([known.get(text) for text in texts], "datetime64[s]")

    def fault(self, heading: str, row: int, cause: str) -> str:
        machine = self.text("machine", row)
        where = f" on {quoted(machine)}" if machine else ""
        return (
            f"for {quoted(self.text('job', row))}{where}, the file's {heading} is "
            f"{quoted(self.text(heading, row))}, {cause}"
        )


def headings_of(row: Iterable[str]) -> list[str]:
    """In our own words, where a table of operations has others."""
    headings = ["_".join(cell.lower().rstrip(": ").split()) for cell in row]
    for ours, others in _OTHER_WORDS.items():
        if ours not in headings and (other := next((h for h in others if h in headings), None)):
            headings[headings.index(other)] = ours
    return headings


def is_our_header(row: Sequence[str]) -> bool:
    given = {"_".join(cell.lower().split()) for cell in row}
    return any(headings <= given for headings in _OUR_HEADINGS)


def is_of_operations(headings: Iterable[str]) -> bool:
    given = set(headings)
    return all(given & some for some in ({"job"}, {"machine", "stage"}, {"start", "start_at"}))


def stated_time(text: str) -> float | None:
    """A number as we write it or a spreadsheet saves it again. h:mm:ss gives seconds."""
    match = _NUMBER.fullmatch(text.replace(",", "."))
    if match is None:
        return None
    hours, minutes, seconds = match.groups("0")
    rest = int(seconds) if seconds.isdecimal() else float(seconds)
    return 3600 * int(hours) + 60 * int(minutes) + rest


def iso_moments(texts: Sequence[str]) -> Moments | None:
    """The quick way, for clock times that are still as bfsp wrote them."""
    if all(map(_ISO.fullmatch, set(texts))):
        with suppress(ValueError):
            return np.array(texts, "datetime64[s]")
    return None


def cell_text(value: object) -> str:
    """Of a value in JSON or in memory. A missing one is None, NaN or NaT."""
    text = str(value)
    return "" if not isinstance(value, str) and text in ("None", "nan", "NaT", "<NA>") else text
