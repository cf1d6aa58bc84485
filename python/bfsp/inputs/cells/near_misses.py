"""Names that are likely to be misspellings of others."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from bfsp.inputs.cells.labels import fold

_MOST_PAIRS = 20_000


def near_misses(names: list[str], families: list[str]) -> Iterator[tuple[str, str]]:
    """Each of the names that looks like one of the families, with that family."""
    if not names:
        return
    by_letters = {_letters(family): family for family in families}
    by_slip: dict[str, list[str]] = {}
    for letters in by_letters:
        for slip in _slips(letters):
            by_slip.setdefault(slip, []).append(letters)
    for name in names:
        letters = _letters(name)
        near = [other for slip in _slips(letters) for other in by_slip.get(slip, ())[:20]]
        if len(names) * len(families) <= _MOST_PAIRS:
            near += get_close_matches(letters, by_letters, cutoff=0.85)
        for other in near:
            if other == letters or _is_slip(name, by_letters[other]):
                yield name, by_letters[other]
                break


def _letters(name: str) -> str:
    """Without case, accents, spaces and hyphens."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", fold(name[:60]))


def _slips(letters: str) -> list[str]:
    """Two names share one of these if a letter is added, changed, or swapped with the next."""
    return [letters, *(letters[:k] + letters[k + 1 :] for k in range(len(letters)))]


def _is_slip(name: str, family: str) -> bool:
    """RAL 9010 and RAL 9016 are two of a series, as are Drug A and Drug B, or Rye and Dye."""
    one, other = (re.sub(r"\d+|\b\w\b|\b[ivx]+$|[\W_]", "", fold(n)) for n in (name, family))
    if re.findall(r"\d+", name) != re.findall(r"\d+", family) or one == other:
        return False
    return max(len(one), len(other)) > 3 or sorted(one) == sorted(other)
