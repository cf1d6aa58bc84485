"""Cells of the orders' dates. What they mean is settled when the line's calendar is known."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import filterfalse, islice
from typing import Literal, NamedTuple, get_args

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted
from bfsp.inputs.cells.times import fault_in, is_empty
from bfsp.inputs.cells.values import Since1904
from bfsp.model.dates import (
    DATE_ORDERS,
    WRITE_ISO,
    DateOrder,
    is_date,
    midnight,
    moment_of,
    read_dates,
)

DateForm = Literal["day-first", "month-first", "excel", "working-time"]
DATE_FORMS: tuple[DateForm, ...] = get_args(DateForm)
DATED: tuple[Literal["release", "due", "deadline"], ...] = ("release", "due", "deadline")

EXCEL_EPOCH = datetime(1899, 12, 30)
_DAYS_TO_1904 = 1462
_SERIALS = (40_179, 54_789)  # 2010 to 2049
_SAMPLE = 300
_YEAR = timedelta(366)
_COMPACT = regex(r"(20\d\d|9999)(0[1-9]|1[0-2])([0-3]\d)")
_SHORT = regex(r"(\d\d)[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
NO_CALENDAR = (
    "but the line has no calendar: add 'calendar' to the line file, with its 'start' and "
    "'shifts', and a 'unit'"
)


@dataclass(frozen=True)
class DateCell:
    text: str
    place: str
    number: float | None = None
    """As working time, if it can be read so."""
    has_unit: bool = False
    """The cell or its title names a unit of time, so the number is surely no date."""

    def __str__(self) -> str:
        return f"{self.place}: {quoted(self.text)}"


class Settled(NamedTuple):
    meanings: dict[DateCell, date | float]
    notes: list[str]
    doubts: list[Doubt]


def _say(*forms: DateForm) -> str:
    keys = " or ".join(f"'dates: {form}'" for form in forms)
    return f"put {keys} under 'orders' in the line file, or use --dates {'|'.join(forms)}"


def _answer(form: DateForm) -> Answer:
    return Answer(f"(or 'dates: {form}' under 'orders' in the line file)", {"dates": form})


def settle_dates(
    columns: Mapping[str, Sequence[DateCell]], start: datetime | None, form: DateForm | None
) -> Settled:
    """`columns` are those of `DATED`, without empty cells. `start` is the calendar's."""
    settled, dates = Settled({}, [], []), dict[DateCell, object]()
    for cells in columns.values():
        for cell in cells:
            if fault := fault_in(cell.text):
                raise InputError(f"{cell.place}: {fault}")
        numbered = _numbered_dates(cells, start, form, settled)
        dates |= {c: numbered.get(c, c.text) for c in cells if c.number is None or c in numbered}
        settled.meanings.update({c: c.number for c in cells if c.number is not None})
    if not dates:
        return settled
    if start is None:
        cell = next(iter(dates))
        if cell.number is None and not is_date(cell.text):
            raise InputError(f"{cell} is neither a plain number nor a date: {WRITE_ISO}")
        raise InputError(f"{cell} is a date, {NO_CALENDAR}")
    _check_short_years(dates, start)
    order = next((one for one in DATE_ORDERS if one == form), None)
    entries = [(entry, cell.place) for cell, entry in dates.items()]
    found = dict(zip(dates, _days(entries, order), strict=True))
    for key, cells in columns.items():
        if own := {cell: found[cell] for cell in cells if cell in found}:
            settled.meanings.update(own)
            settled.notes.extend(_notes(key, own, len(cells)))
            settled.doubts.extend(Doubt("date", text) for text in _doubts(key, own, start))
    return settled


def _days(entries: list[tuple[object, str]], order: DateOrder | None) -> list[date]:
    advice = _say(*DATE_ORDERS)
    try:
        return read_dates(entries, order, advice)
    except InputError as error:
        if advice not in str(error):
            raise
        answers = (
            Answer("if the day comes first", {"dates": "day-first"}),
            Answer("if the month comes first", {"dates": "month-first"}),
        )
        question = str(error).partition(advice)[0].rstrip(".:;, ")
        raise OpenDoubtError(Doubt("date", question, answers), str(error)) from None


def earliest_day(cells: Sequence[str]) -> str | None:
    """Of a column's first dates, as 2027-03-08; empty if they are unclear, and None if no dates."""
    first = list(islice(filterfalse(is_empty, cells), _SAMPLE))
    if not first or not all(map(is_date, first[:3])):
        return None
    try:
        days = read_dates([(cell, "") for cell in first], None, "")
    except InputError:
        return ""
    return str(min(map(midnight, days)).date())


def are_serial_numbers(numbers: Sequence[float]) -> bool:
    """Whether they look like the days that a spreadsheet counts. A 0 stands for no date."""
    return any(numbers) and all(_SERIALS[0] <= n < _SERIALS[1] for n in numbers if n)


def _numbered_dates(
    cells: Sequence[DateCell], start: datetime | None, form: DateForm | None, settled: Settled
) -> dict[DateCell, object]:
    """The numbers of a column that are dates: 20270308, or Excel's 46454."""
    bare = {cell: cell.number for cell in cells if cell.number and not cell.has_unit}
    if form == "working-time":
        return {}
    compact = {c: "-".join(match.groups()) for c in bare if (match := _COMPACT.fullmatch(c.text))}
    if compact and len(compact) == len(bare):
        return dict(compact)
    bare = {c: n + _DAYS_TO_1904 if type(c.text) is Since1904 else n for c, n in bare.items()}
    if form == "excel":
        return {cell: _from_serial(cell, number) for cell, number in bare.items()}
    serial = None if start is None else (start - EXCEL_EPOCH).days
    near = [c for c, n in bare.items() if serial and abs(n - serial) <= 2 * _YEAR.days]
    are_all = are_serial_numbers(list(bare.values()))
    if compact:
        raise InputError(
            f"{next(iter(compact))} looks like a date, among plain numbers: {WRITE_ISO}, or "
            f"{_say('working-time')}"
        )
    if start and bare and all(_is_day_and_month(cell.text, start) for cell in bare):
        question = f"read as working time, in doubt: {next(iter(bare))} may be a day and a month"
        answers = _answer("working-time"), Answer("add the year")
        settled.doubts.append(Doubt("date", question, answers))
    if near or are_all:
        cell = (near or list(bare))[0]
        day = _from_serial(cell, bare[cell])
        question = f"{cell} may be Excel's number for {day:%Y-%m-%d}, or working time"
        answers = _answer("excel"), _answer("working-time")
        if start is not None and are_all:
            raise OpenDoubtError(Doubt("date", question, answers))
        settled.doubts.append(Doubt("date", f"read as working time, in doubt: {question}", answers))
    return {}


def _is_day_and_month(text: str, start: datetime) -> bool:
    match = re.fullmatch(r"([0-2]?\d|3[01])\.(0[1-9]|1[0-2])\.?", text)
    return bool(match and (int(match[2]) - start.month + 1) % 12 <= 3)


def _from_serial(cell: DateCell, number: float) -> date:
    if not 61 <= number <= (datetime.max - EXCEL_EPOCH).days:
        raise InputError(f"{cell} is not Excel's number for a date; working time needs a unit here")
    moment = EXCEL_EPOCH + timedelta(days=number)
    return moment if number % 1 else moment.date()


def _check_short_years(cells: Iterable[DateCell], start: datetime) -> None:
    """In 27-03-08, the year may as well stand first."""
    short = {cell: match for cell in cells if (match := _SHORT.match(cell.text))}
    first, last = (sum(abs(2000 + int(m[k]) - start.year) for m in short.values()) for k in (1, 3))
    if first < last and all(1 <= int(m[2]) <= 12 and int(m[3]) <= 31 for m in short.values()):
        cell = next(cell for cell, match in short.items() if match[1] != match[3])
        raise InputError(f"{cell} may begin or end with its year: {WRITE_ISO}")


def _notes(key: str, dates: dict[DateCell, date], cells: int) -> Iterable[str]:
    for cell, day in dates.items():
        if day.day <= 12 and day.day != day.month and re.match(r"\d\d?[-/]\d", cell.text):
            yield f"{key} dates such as {quoted(cell.text)} were read as {day.day} {day:%B %Y}"
            break
    if len(dates) < cells:
        yield f"among the {key} dates, the plain numbers were read as working time"


def _doubts(key: str, dates: dict[DateCell, date], start: datetime) -> Iterable[str]:
    if key != "release":
        for cell, day in dates.items():
            if start - moment_of(day, end=True) > _YEAR:
                yield f"{cell} is over a year before the calendar's start, and so counts as late"
                break
        if len(dates) > 1 and all(day == midnight(day) for day in dates.values()):
            yield (
                f"every {key} date is at 00:00, the start of its day ({next(iter(dates))}). For "
                "the end of the day, leave the time out"
            )
    # A spreadsheet in another locale swaps day and month where it can, and leaves the rest as text.
    texts = {cell: cell.text for cell in dates if re.match(r"\d\d?[-/.]\d", cell.text)}
    stored = [cell for cell in dates if re.match(r"\d{4}-", cell.text)]
    swappable = [cell for cell in stored if dates[cell].day != dates[cell].month]
    if texts and swappable and all((dates[c].day > 12) == (c in texts) for c in (*texts, *stored)):
        day = dates[swappable[0]]
        swapped = midnight(day.replace(month=day.day, day=day.month))
        if abs(swapped - start) < abs(midnight(day) - start):
            yield (
                f"{swappable[0]} may have had its day and month swapped by a spreadsheet, which "
                f"left {quoted(min(texts.values()))} as text: write all {key} dates in one way"
            )
