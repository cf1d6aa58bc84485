"""A colour for each job: its family's, and for a family that is named after a colour, that one."""

import colorsys
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from bfsp.outputs.charts import palette
from bfsp.outputs.timetable import Timetable

_Rgb = tuple[float, ...]

# In English, German, French, Spanish, Italian and Dutch, without accents. White is a little
# darker than the paper, where it would pass for idle time.
_NAMED = {
    "#eeeadd": "white weiss blanc blanche blanco bianco wit",
    "#26292e": "black schwarz noir noire negro nero zwart",
    "#4b535c": "anthracite anthrazit antracita antracite antraciet graphite charcoal",
    "#9aa0a6": "grey gray grau gris grigio grijs",
    "#c3c8cf": "silver silber argent plata argento zilver aluminium",
    "#e0564f": "red rot rouge rojo rosso rood",
    "#8c2f42": "burgundy bordeaux maroon",
    "#f29d49": "orange naranja arancione oranje",
    "#f5d547": "yellow gelb jaune amarillo giallo geel",
    "#cfa93f": "gold oro goud",
    "#e3cfa4": "beige cream creme ivory sand",
    "#94653f": "brown braun brun marron marrone bruin bronze copper",
    "#62b26f": "green grun gruen vert verte verde groen",
    "#8b934a": "olive oliv",
    "#52c2c0": "turquoise turkis tuerkis teal cyan",
    "#5b9be0": "blue blau bleu bleue azul blu blauw",
    "#2f4a86": "navy",
    "#9b72cf": "purple violet violett lila lilac morado viola paars",
    "#f0a3c4": "pink rosa rose roze magenta",
}
_WORDS = {word: colour for colour, words in _NAMED.items() for word in words.split()}
# German and Dutch join the words, as in Enzianblau.
_COMPOUND = re.compile("(weiss|schwarz|grau|rot|gelb|braun|grun|gruen|blau|blauw|groen|rood)$")
_LIGHT = re.compile(r"\b(light|pale|hell|licht|clair|claro|chiaro)")
_DARK = re.compile(r"\b(dark|deep|dunkel|donker|fonce|oscuro|scuro)")
_RAL = re.compile(r"\bral[ -]?([1-9]\d{3})\b")
_RAL_HUES = ("yellow", "orange", "red", "violet", "blue", "green", "grey", "brown", "white")
_RAL_EXCEPTIONS = {
    **dict.fromkeys(("9004", "9005", "9011", "9017"), "black"),
    **dict.fromkeys(("9006", "9007", "9022", "9023"), "silver"),
    **dict.fromkeys(("7016", "7021", "7024"), "anthracite"),
    **dict.fromkeys(("1001", "1013", "1014", "1015"), "beige"),
}
# How far each further family of one colour is mixed with white, or if negative with black.
_SHADES = (0, -0.22, 0.35, -0.42, 0.58, -0.11, 0.18)
_MORE_COLOURS = ("#f0a3c4", "#3f7fbf", "#e8964a", "#3d8f6b", "#8a63b8", "#9c7446", "#2b8a94")
_ALIKE = 0.4


class Colouring(NamedTuple):
    fills: list[str]
    of_position: list[int]
    """For each position, an index into `fills`."""
    names: list[str]
    """The family of each fill, in alphabetical order. Empty if jobs take the fills in turn."""

    @property
    def inks(self) -> list[str]:
        """For text on each fill."""
        return ["#ffffff" if _brightness(_rgb(fill)) < 0.5 else palette.INK for fill in self.fills]

    @property
    def edges(self) -> list[str]:
        """They part the neighbours of one family, and a pale bar from the paper."""
        if not self.names:
            return ["#ffffff"] * len(self.fills)
        colours = map(_rgb, self.fills)
        return [_hex(_mixed(c, -0.3 if _brightness(c) > 0.35 else 0.45)) for c in colours]


def colouring(timetable: Timetable) -> Colouring:
    instance, sequence = timetable.instance, timetable.sequence
    if not timetable.has_families:
        turns = [at % len(palette.JOB_COLOURS) for at in range(len(sequence))]
        return Colouring(list(palette.JOB_COLOURS), turns, [])
    # The sequence has no say, so that two plans for the same orders have the same colours.
    used = sorted(set(instance.families.tolist()), key=lambda f: _key(instance.family_names[f]))
    names = [instance.family_names[family] for family in used]
    places = {family: place for place, family in enumerate(used)}
    of_position = [places[family] for family in instance.families[sequence].tolist()]
    return Colouring(family_colours(names), of_position, names)


def _key(name: str) -> str:
    """Sorts Type 2 before Type 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def family_colours(names: Sequence[str]) -> list[str]:
    named: dict[str, _Rgb] = {}
    uses: Counter[_Rgb] = Counter()
    for name in names:
        if colour := _colour_in(name):
            named[name] = _mixed(colour, _SHADES[uses[colour] % len(_SHADES)])
            uses[colour] += 1
    others = _unlike(list(uses))
    return [_hex(named.get(name) or next(others)) for name in names]


def _colour_in(name: str) -> _Rgb | None:
    text = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    words = [
        match[1] if (match := _COMPOUND.search(word)) else word
        for word in re.findall("[a-z]+", text)
    ]
    if code := _RAL.search(text):
        words.insert(0, _RAL_EXCEPTIONS.get(code[1], _RAL_HUES[int(code[1][0]) - 1]))
    known = [_WORDS[word] for word in words if word in _WORDS]
    if not known:
        return None
    # "Blue grey" is a grey, but "Navy blue" and "Anthracite grey" are what their first word says.
    exact = [_WORDS[word] for word in ("navy", "anthracite", "olive") if word in words]
    shade = 0.45 if _LIGHT.search(text) else -0.4 if _DARK.search(text) else 0
    return _mixed(_rgb((exact or known)[-1]), shade)


def _unlike(taken: Sequence[_Rgb]) -> Iterator[_Rgb]:
    """The palette's colours that are free, and then ever more from around the colour wheel."""
    # Beside named colours, the palette's first three would pass for blue, yellow and green paint.
    for colour in map(_rgb, (*palette.JOB_COLOURS[3 if taken else 0 :], *_MORE_COLOURS)):
        distances = (sum(abs(a - b) for a, b in zip(colour, c, strict=True)) for c in taken)
        if all(distance > _ALIKE for distance in distances):
            yield colour
    for turn in count():
        yield colorsys.hls_to_rgb(turn * 0.381966 % 1, (0.82, 0.38, 0.62)[turn % 3], 0.5)


def _mixed(colour: _Rgb, share: float) -> _Rgb:
    return tuple(part + abs(share) * ((share > 0) - part) for part in colour)


def _brightness(colour: _Rgb) -> float:
    return 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]


def _rgb(colour: str) -> _Rgb:
    return tuple(part / 255 for part in bytes.fromhex(colour[1:]))


def _hex(colour: _Rgb) -> str:
    return "#" + bytes(round(255 * part) for part in colour).hex()
