"""Matching the families that a line file names with those of today's orders.

The file may name families that have no order today. So only a near miss is in doubt.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from bfsp.basics.doubts import Answer, Doubt, Respelling
from bfsp.basics.text import quoted
from bfsp.inputs.cells.near_misses import near_misses
from bfsp.inputs.line_file.file import KeyPath, Origin

ANY = "any"
DEFAULT = "default"

_MOST_DOUBTS = 10


class Families:
    """Names are first gathered with `notice`, and can then be `spelt` and doubted."""

    def __init__(self, today: Iterable[str], set_ups: list[str]) -> None:
        """`set_ups` are those that machines are set up for."""
        self.today, self._set_ups = dict.fromkeys(today), set_ups
        self._by_case = {name.casefold(): name for name in self.today}
        self._places: dict[str, KeyPath] = {}
        self._neighbours: dict[str, list[frozenset[str]]] = {}

    def notice(self, names: Collection[str], *path: str | int) -> None:
        """Whoever writes names side by side knows that they are of different families."""
        group = frozenset(map(str.casefold, names))
        for name in names:
            self._places.setdefault(name, (*path, name))
            self._neighbours.setdefault(name, []).append(group)

    def spelt(self, name: str) -> str:
        """As the orders have it. Case doesn't count, nor the zeros that a spreadsheet drops."""
        if name in self.today:
            return name
        if own := self._by_case.get(name.casefold()):
            return own
        if name.lower() in (ANY, DEFAULT, "*"):
            return "*" if ANY in self._by_case else ANY
        number = _as_number(name)
        return number if number in self.today and number not in self._places else name

    def is_keyword(self, name: str) -> bool:
        """It stands for every other family."""
        return name.lower() in (ANY, DEFAULT, "*") and name.casefold() not in self._by_case

    def doubts(self, origin: Origin, orders: Collection[str]) -> list[Doubt]:
        """`orders` are the names of those that have a family."""
        return list(islice(self._doubts(origin, orders), _MOST_DOUBTS))

    def _doubts(self, origin: Origin, orders: Collection[str]) -> Iterator[Doubt]:
        idle = []
        for name, path in self._places.items():
            if (own := self.spelt(name)) not in self.today and not self.is_keyword(name):
                idle.append(name)
            elif own.casefold() != name.casefold() and not self.is_keyword(name):
                question = f"{origin.place(*path)}: {quoted(name)} was taken for {quoted(own)}"
                answer = Answer(f"spell it as the orders do, or name {quoted(own)} there too")
                yield Doubt("family", question, (answer,), Respelling(name, own))
        for name in idle:
            place = f"{origin.place(*self._places[name])}: no order is of the family {quoted(name)}"
            if self._is_several(name):
                answer = Answer("write a list as [A, B], and give each family a key of its own")
                yield Doubt("family", f"{place}, which is taken for one name", (answer,))
            elif name in orders and not name.isdigit():
                yield Doubt("family", f"{place}, which is an order", (Answer("name its family"),))
        set_ups = [name for name in idle if name in self._set_ups]
        known = {*map(str.casefold, set_ups)}
        others = [name for name in idle if name.casefold() not in known]
        misses = *near_misses(idle, [*self.today, DEFAULT]), *near_misses(set_ups, others)
        for name, near in misses:
            if not any(near.casefold() in group for group in self._neighbours[name]):
                question = (
                    f"{origin.place(*self._places[name])}: no order is of the family "
                    f"{quoted(name)}, which looks like {quoted(near)}"
                )
                answer = Answer("mend the spelling, or name both there if they are two")
                yield Doubt("family", question, (answer,), Respelling(name, near))

    def _is_several(self, name: str) -> bool:
        """Such as "Red, Blue" and "not Red". "Light Red" and "Red/Gold" may be families."""

        def are_known(separator: str) -> list[bool]:
            parts = re.split(separator, name.casefold()[:200])
            return [part.strip() in self._by_case for part in parts]

        listing = r"[,;]|\b(?:and|or|not|except|but)\s"
        return any(are_known(listing)) or all(are_known(r"[/+&|]")) or all(are_known(r"\s+"))

    def first_of_strangers(self) -> KeyPath | None:
        """The place of the first name, if there are names and none has an order."""
        names = [name for name in self._places if not self.is_keyword(name)]
        if not names or any(self.spelt(name) in self.today for name in names):
            return None
        return self._places[names[0]]


def case_doubts(families: Iterable[str]) -> list[Doubt]:
    first: dict[str, str] = {}
    pairs = ((first.setdefault(family.casefold(), family), family) for family in families)
    return [
        Doubt(
            "family",
            f"the families {quoted(one)} and {quoted(other)} differ only in case, and count as two",
            (Answer("if they are one, spell it in one way"),),
        )
        for one, other in dict.fromkeys(pairs)
        if one != other
    ][:5]


def _as_number(name: str) -> str:
    """010 as 10, and 4711.10 as 4711.1."""
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", name):
        return name
    return str(float(name)).removesuffix(".0")
