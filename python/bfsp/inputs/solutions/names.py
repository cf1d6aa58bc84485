"""Recognising job names as people type them and as spreadsheets save them again."""

import re
import unicodedata
from collections.abc import Sequence

from bfsp.basics.text import printable, spreadsheet_text
from bfsp.inputs.solutions.solution import Entry

_QUOTES = "\"'“”‘’„«»"  # noqa: RUF001
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0+)?")
_NUMBERS = re.compile(r"(?<=.)(?: \(\d{1,9}\)){1,3}$", re.DOTALL)


def order_name(piece: str) -> str:
    return _NUMBERS.sub("", piece)


class JobNames:
    def __init__(self, names: Sequence[str]) -> None:
        in_our_csv = {spreadsheet_text(name): job for job, name in enumerate(names)}
        self._exact = in_our_csv | {name: job for job, name in enumerate(names)}
        # A loose spelling that two jobs share stands for neither.
        self._loose: dict[str, int | None] = {}
        for job, name in enumerate(names):
            for spelling in {_loosely(name), _loosely(printable(name))}:
                self._loose[spelling] = None if spelling in self._loose else job
        self._most_words = max(len(name.split()) for name in names)

    def find(self, text: str) -> int | None:
        text = text.strip()
        # In a spreadsheet, an apostrophe in front marks a cell as text.
        for spelling in (text, text.removeprefix("'"), text.strip(_QUOTES)):
            if spelling in self._exact:
                return self._exact[spelling]
        return self._loose.get(_loosely(text))

    def entry(self, text: str) -> Entry:
        return Entry(self.find(text), text.strip())

    def split(self, text: str) -> list[Entry]:
        """The names in a text with only spaces between them, taking the longest that fits."""
        if self.find(text) is not None:
            return [self.entry(text)]
        words, entries, at = text.split(), [], 0
        while at < len(words):
            for length in range(min(self._most_words, len(words) - at) or 1, 0, -1):
                entry = self.entry(" ".join(words[at : at + length]))
                if entry.job is not None:
                    break
            entries.append(entry)
            at += length
        if entries and all(entry.job is None for entry in entries):
            return [self.entry(text)]
        return entries


def _loosely(name: str) -> str:
    """Without letter case, quotes, extra spaces, leading zeros or a spreadsheet's `.0`."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).strip(_QUOTES + " ")
    number = _WHOLE_NUMBER.fullmatch(text) if len(text) < 100 else None
    return number[1] if number else text
