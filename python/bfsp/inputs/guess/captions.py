"""What the words around a table say of its name, its size, its rows and its unit."""

import re
from collections.abc import Sequence

from bfsp.basics.patterns import regex
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.table import Rows
from bfsp.inputs.formats.lines import SheetLine

_ROWS_ARE = regex(
    r"\b(?:rows?|lines?) ?(?:are|is|=|:|for|per|represents?|->) ?(?:(?:an?|one|each|the) )?"
    r"(job|machine)|\b(job|machine)s? (?:in|as|are|on|per) (?:the )?(?:rows?|lines?)\b",
    re.IGNORECASE,
)


def _texts(lines: Sequence[SheetLine]) -> list[str]:
    """Of the nearest lines."""
    return [line.text[:300].strip("#/% ") for line in lines[-12:]]


def name_in(lines: Sequence[SheetLine]) -> str:
    """From 'instance car1', or else a short title."""
    for text in reversed(_texts(lines)):
        if match := re.fullmatch(r"(?i)(?:instance|problem|name)\b[ :=]+(\S+)", text):
            return match[1]
    titles = [text for text in _texts(lines) if len(text) < 40 and not text.endswith(":")]
    return titles[0] if len(titles) == 1 else ""


def rows_in(lines: Sequence[SheetLine]) -> Rows | None:
    """From 'each row is a machine' and the like."""
    found = {(a or b).lower() for text in _texts(lines) for a, b in _ROWS_ARE.findall(text)}
    return None if len(found) != 1 else "jobs" if found == {"job"} else "machines"


def unit_in(lines: Sequence[SheetLine]) -> str:
    """From 'Times in minutes' or 'Processing time (h)'."""
    for text in reversed(_texts(lines)):
        for before, after in re.findall(r"(\w+) ?(?:[(\[](?:in )?|\bin |\bare in )(\w+)", text):
            if labels.role_of(before) is labels.Role.TIME and labels.unit_named(after):
                return labels.unit_named(after)
    return ""


def rate_in(lines: Sequence[SheetLine]) -> str:
    """Such as 'Speeds in bottles per minute', but not 'Target: 500 pieces per hour'."""
    return next((t for t in _texts(lines) if labels.is_rate(t) and not re.search(r"\d", t)), "")


def counts_in(lines: Sequence[SheetLine]) -> dict[Rows, int]:
    """From 'jobs: 20', 'n=20 m=5' or '20 jobs, 5 machines'."""
    counts: dict[Rows, int] = {}
    for text in _texts(lines):
        parts = [part.strip(" :=,;x×") for part in re.split(r"(\d+)", text)]
        numbers, words = parts[1::2], parts[0:-1:2] if parts[0] else parts[2::2]
        if len(numbers) > 6 or (parts[0] and parts[-1]):
            continue
        for word, number in zip(words, numbers, strict=True):
            subject = labels.counted_subject(word)
            # 'Machine 2' and 'M2' name one machine.
            names_one = labels.fold(word) in ("job", "machine", "order", "j") or (
                f"{word}{number}" in text and bool(parts[0])
            )
            if subject and not names_one and len(number) < 10:
                counts[subject] = int(number)
    return counts


def left_out_note(lines: Sequence[SheetLine]) -> list[str]:
    shown = [f"row {line.number} ({quoted(line.text)})" for line in lines]
    return [f"left out, as a title or a note: {listed(shown, 4)}"] if shown else []
