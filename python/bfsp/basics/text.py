"""How names and numbers are written, so that users' text stays text wherever it is shown."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal

from bfsp.basics.patterns import regex

_CONTROLS = regex("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BEFORE_FORMULA = regex(r'(?:^|(?<=;))(?=[\s"]*[-=+@])')
_GUARD = regex(r"""(?:^|(?<=;))'(?=[\s"]*[-=+@])""")


def printable(text: str) -> str:
    """Spells out the control characters, which would steer a terminal or break an XML file."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def csv_text(rows: Iterable[Iterable[object]], *, line_end: str) -> str:
    """Pass users' text through `spreadsheet_text` first."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=line_end).writerows(rows)
    return buffer.getvalue()


def spreadsheet_text(text: str) -> str:
    """For a CSV cell: an apostrophe keeps a spreadsheet from running the text as a formula.

    A spreadsheet that splits at semicolons or tabs ignores our quotes, so a cell may begin inside
    the text too. Tabs and line ends are spelled out.
    """
    return _BEFORE_FORMULA.sub("'", printable(text))


def from_spreadsheet_text(text: str) -> str:
    """Without the apostrophes that `spreadsheet_text` puts in."""
    return _GUARD.sub("", text)


def shortened(text: str, width: int) -> str:
    """Printable and at most `width` long. The middle goes, as names often differ at the end."""
    text = printable(text)
    tail = width // 3
    return text if len(text) <= width else f"{text[: width - tail - 1]}…{text[-tail:]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number_text(value: float) -> str:
    """The shortest decimal that gives `value`, with no exponent and no `.0`."""
    text = str(value)
    return format(Decimal(text), "f") if "e" in text else text.removesuffix(".0")


def time_text(value: float, unit: str) -> str:
    """A time as people read it: seconds (the unit "s") as 1:30:00, and others as they are."""
    if unit != "s":
        return number_text(value)
    whole, point, fraction = number_text(value).partition(".")
    minutes, seconds = divmod(int(whole), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}{point}{fraction}"


def amount_text(value: float, unit: str) -> str:
    """A time that stands alone, and so needs its unit: 95 min."""
    return time_text(value, unit) + (f" {printable(unit)}" if unit not in ("", "s") else "")


def quoted(text: str) -> str:
    """A user's text, made short and safe for a message."""
    return f"'{printable(text if len(text) <= 50 else text[:47] + '...')}'"


def listed(items: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def size_text(jobs: int, machines: int) -> str:
    return f"{counted(jobs, 'job')} × {counted(machines, 'machine')}"
