"""Dates as people write them. One without a time of day stays a `date`, and means the whole day."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted

DateOrder = Literal["day-first", "month-first"]
DATE_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WRITE_ISO = "write it as 2027-03-08 or 2027-03-08 14:30"

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = regex(r"(mon|tue|wed|thu|fri|sat|sun)(?:|s|r|rs|day|sday|nesday|rsday|urday)\b\.?,? ?")
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAYS = [
    regex(rf"(?:{pattern})(?!\d)")
    for pattern in (
        r"(?P<year>\d{4})([-/.]) ?(?P<month>\d\d?)\2 ?(?P<day>\d\d?)\.?",
        r"(?P<year>\d{4}) ?[年년] ?(?P<month>\d\d?) ?[月월] ?(?P<day>\d\d?) ?[日일]",
        r"(?P<year>\d{4})[-/ ](?P<name>[a-z]{3,})[-/ ](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?{_YEAR}(?!:)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?(?: of| de)?[-/ ]?(?P<name>[a-z]{{3,}})\.?,?"
        rf"(?: de)?[-/ ]?{_YEAR}(?!:)",
        rf"(?P<name>[a-z]{{3,}})\.?[-/ ](?P<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ]){_YEAR}(?!:)",
    )
]
_TIME = regex(r"(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)([.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|(h|uhr))?")
_BEFORE_TIME = regex(r"t|,? (?:at |- )?")
_ZONE = regex(r"(?<=[\dm.]) ?(?:z|[-+]\d\d(?::?\d\d)?|(?:utc|gmt)\S*|[a-z]{1,3}t)$")


class Written(NamedTuple):
    """What a date means under each order of day and month: None where it can't be read so."""

    day_first: date | None
    month_first: date | None
    shows: DateOrder | None = None
    """The order that its writer must have used."""
    mark: str = ""
    """Between day and month. With a point, the day is first unless something speaks against it."""

    def meaning(self, order: DateOrder | None) -> date | None:
        if order is None:
            return self.day_first if self.day_first == self.month_first else None
        return self.day_first if order == "day-first" else self.month_first


def is_date(entry: object) -> bool:
    """Whether it is meant as a date, though it may be a wrong one."""
    if isinstance(entry, str):
        return _day_in(_plain(entry)) is not None
    return isinstance(entry, date | np.datetime64)


def written(entry: object) -> Written:
    """Reads text, or a date of Python, NumPy or pandas."""
    if isinstance(entry, str):
        return _written_text(entry)
    if isinstance(entry, np.datetime64):
        is_day = np.datetime_data(entry.dtype)[0] == "D"
        entry = entry.item() if is_day else entry.astype("datetime64[us]").item()
    if isinstance(entry, datetime):
        if entry.tzinfo is not None:
            raise _zone_refusal(str(entry))
        entry = _later(datetime(*entry.timetuple()[:6]), round(entry.microsecond / 1e6))
    if not isinstance(entry, date):
        raise InputError(f"{quoted(str(entry))} is not a date: {WRITE_ISO}")
    return Written(entry, entry)


def read_date(entry: object, place: str) -> date:
    """A date that stands alone, and so must be clear by itself."""
    return read_dates([(entry, place)], None, WRITE_ISO)[0]


def read_dates(
    entries: Iterable[tuple[object, str]], order: DateOrder | None, advice: str
) -> list[date]:
    """Dates of one writer, each with its place. One such as 3/25/2027 settles 3/8/2027 too."""
    found: list[tuple[Written, str, str]] = []
    for entry, place in entries:
        try:
            found.append((written(entry), place, str(entry)))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    # Dates with different marks may have different writers.
    proofs = {one.mark: (one.shows, place, text) for one, place, text in found[::-1] if one.shows}
    dates = []
    for one, place, text in found:
        own, reason = order, f"the dates are said to be {order}"
        if order is None and one.mark in proofs:
            own, other_place, other = proofs[one.mark]
            reason = f"{quoted(other)} ({other_place}) is {own}"
        meaning = one.meaning(own or ("day-first" if one.mark == "." else None))
        if meaning is None and own:
            raise InputError(f"{place}: {quoted(text)} is {one.shows}, but {reason}")
        if meaning is None:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in one[:2] if day)
            raise InputError(f"{place}: {quoted(text)} may be {either}: {advice}")
        dates.append(meaning)
    return dates


def _plain(text: str) -> str:
    text = text[:80]
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(letters))
    return " ".join(text.lower().split()).lstrip("'")


def _day_in(text: str) -> re.Match[str] | None:
    at = weekday.end() if (weekday := _WEEKDAY.match(text)) else 0
    matches = (pattern.match(text, at) for pattern in _DAYS)
    return next((m for m in matches if m and ("month" in m.groupdict() or _month(m["name"]))), None)


def _month(name: str) -> int | None:
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(one.startswith(name) for one in names.split())
    ]
    return months[0] if len(months) == 1 else None


@lru_cache(maxsize=2**16)
def _written_text(given: str) -> Written:
    text = _plain(given)
    match = _day_in(text)
    if match is None:
        raise InputError(
            f"{quoted(given)} is not a date with a day, a month and a year: {WRITE_ISO}"
        )
    parts, rest = match.groupdict(), text[match.end() :]
    seconds = None
    if rest:
        gap = _BEFORE_TIME.match(rest)
        clock = rest[gap.end() :] if gap else ""
        if (seconds := time_of_day(clock)) is None:
            if time_of_day(_ZONE.sub("", clock)) is not None or rest == "z":
                raise _zone_refusal(given)
            raise InputError(f"{quoted(given)} has no time of day after its date: {WRITE_ISO}")
    year, day = int(parts["year"]), int(parts["day"])
    year += 2000 * (len(parts["year"]) == 2)
    month = int(parts.get("month") or _month(parts["name"]) or 0)
    days = [
        _day(year, month, day),
        _day(year, *((day, month) if "mark" in parts else (month, day))),
    ]
    if not any(days):
        raise InputError(f"{quoted(given)} is no day of the calendar")
    if weekday := _WEEKDAY.match(text):
        days = [one if one and weekday_of(weekday[1]) == one.weekday() else None for one in days]
        if not any(days):
            raise InputError(f"{quoted(given)} names the wrong day of the week")
    if seconds is not None:
        days = [one and _later(midnight(one), seconds) for one in days]
    shows = None if all(days) else DATE_ORDERS[days[0] is None]
    return Written(days[0], days[1], shows, parts.get("mark", ""))


def _day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _later(moment: datetime, seconds: int) -> datetime:
    room = (datetime.max - moment) // timedelta(seconds=1)
    return moment + timedelta(seconds=min(seconds, room))


def _zone_refusal(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} has a time zone, but dates are local: give the local time, without it"
    )


def time_of_day(text: str) -> int | None:
    """The seconds from midnight of 14:30, 14:30:15, 2:30 pm or 24:00, if it is such a time."""
    match = _TIME.fullmatch(text.lower())
    if match is None or not any(match.groups()[1:]):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if match[5]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match[5] == "p")
    total = (hours * 60 + minutes) * 60 + seconds + round(float(f"0.{(match[4] or '.')[1:]}"))
    return total if max(minutes, seconds) < 60 and total <= 86_400 else None


def weekday_of(name: str) -> int | None:
    """From 0 for Monday, by the name or its beginning."""
    word = name.lower().rstrip(".")
    days = (n for n, day in enumerate(DAY_NAMES) if len(word) > 1 and day.lower().startswith(word))
    return next(days, None)


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def moment_of(given: date, *, end: bool) -> datetime:
    """A date without a time stands for the start of its day, or for the `end` of it."""
    return given if isinstance(given, datetime) else _later(midnight(given), 86_400 * end)


def iso_text(given: date) -> str:
    """As in a line file: 2027-03-09 or 2027-03-09 14:05, with seconds only if there are any."""
    return given.isoformat(" ").removesuffix(":00") if isinstance(given, datetime) else str(given)


def clock_text(given: date) -> str:
    """For people: Tue 2027-03-09 14:05."""
    return f"{DAY_NAMES[given.weekday()][:3]} {iso_text(given)}"
