"""Finding installed fonts that can draw users' text."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.ft2font import FT2Font

from bfsp.basics.errors import InputWarning

BASE_FAMILY = "DejaVu Sans"  # It comes with matplotlib.


def families_for(texts: Iterable[str]) -> list[str]:
    """Font families that together have every character. Warns of those that no font has."""
    families, missing = _cover(frozenset("".join(texts)) - {"\n"})
    if missing:
        warnings.warn(
            f"no installed font has the characters {' '.join(sorted(missing)[:8])}"
            f"{' ...' if len(missing) > 8 else ''}, so the chart shows boxes for them; "
            "install a font that has them, such as one of the Noto family",
            InputWarning,
            stacklevel=2,
        )
    return list(families)


@cache
def _cover(characters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    families = [BASE_FAMILY]
    missing = characters - _drawn_by(_file_of(BASE_FAMILY), characters)
    if not missing:
        return tuple(families), missing
    offers = {entry.name: _drawn_by(entry.fname, missing) for entry in _installed()}
    # The font with the most characters goes first, so that one name is seldom set in two fonts.
    for family in sorted(offers, key=lambda name: (-len(offers[name]), "Sans" not in name, name)):
        if offers[family] & missing and (drawn := _drawn_by(_file_of(family), missing)):
            families.append(family)
            missing -= drawn
    return tuple(families), missing


def _file_of(family: str) -> str:
    return font_manager.findfont(FontProperties(family=[family]))


def _drawn_by(path: str, characters: frozenset[str]) -> frozenset[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    usable = characters if font.scalable else ()
    return frozenset(character for character in usable if font.get_char_index(ord(character)))


def _installed() -> Iterator[FontEntry]:
    """An upright font of each family, with those installed since matplotlib made its list."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    seen = set()
    for entry in manager.ttflist:
        # "Last Resort" has a box for every character, and TeX's fonts have encodings of their own.
        is_stand_in = entry.name.replace(" ", "").lstrip(".").startswith(("LastResort", "cm"))
        if entry.style == "normal" and not is_stand_in and entry.name not in seen:
            seen.add(entry.name)
            yield entry
