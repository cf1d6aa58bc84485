"""The one rule for doubt.

Each question has a usual answer: a column of numbers is a machine, a row is a job. Evidence moves
the score from there. Far from 0 the answer is clear, near 0 it is likely and gets a warning, and at
0 bfsp stops.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed

_USUAL, _CLEAR = 4, 3
ASKED = "it was asked for"

# What one piece of evidence does to the usual answer, if it is the only one.
CONFIRMS = 8
SUPPORTS = 1
DOUBTS = -2
BALANCES = -4
OUTWEIGHS = -5
ALL_BUT_REFUTES = -6
REFUTES = -8
# A faint hint does nothing alone, and a strong one is not silenced by support.
FAINT, PLAIN, STRONG, INSISTS = -1, -2, -3, -6


class Evidence(NamedTuple):
    weight: int
    text: str
    is_hint: bool = False
    """A hint raises a doubt or ends one, but never turns the answer round."""


def hint(weight: int, text: str) -> Evidence:
    return Evidence(weight, text, is_hint=True)


class Verdict(NamedTuple):
    score: int
    evidence: tuple[Evidence, ...]

    @property
    def holds(self) -> bool:
        return self.score >= 0

    @property
    def is_clear(self) -> bool:
        return abs(self.score) >= _CLEAR

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(piece.text for piece in self.evidence)


def weigh(evidence: Iterable[Evidence]) -> Verdict:
    pieces = tuple(evidence)
    score = _USUAL + sum(piece.weight for piece in pieces if not piece.is_hint)
    hinted = score + sum(piece.weight for piece in pieces if piece.is_hint)
    return Verdict(max(hinted, 1) if score > 0 else min(hinted, score) if score else 0, pieces)


def in_doubt(verdicts: Mapping[int, Verdict]) -> list[list[int]]:
    """The open, the likely and the unlikely ones: one message can speak for each group."""
    groups: dict[int, list[int]] = {0: [], 1: [], -1: []}
    for key, verdict in verdicts.items():
        if not verdict.is_clear:
            groups[(verdict.score > 0) - (verdict.score < 0)].append(key)
    return [group for group in groups.values() if group]


def settle(things: Mapping[str, Verdict], what: str, *, if_so: str, if_not: str) -> list[str]:
    """The warning for things, by name, that may be `what`, with the flag for either answer.

    Raises:
        InputError: Neither answer is likely.
    """
    verdict = next(iter(things.values()))
    if verdict.is_clear:
        return []
    named: dict[str, list[str]] = {}
    for name, (_, evidence) in things.items():
        strongest = sorted(piece for piece in evidence if piece.weight < 0)[:2]
        against = ", and ".join(piece.text for piece in strongest)
        named.setdefault(against, []).append(name)
    cases = "; ".join(f"{listed(names)}: {why}" for why, names in list(named.items())[:8])
    if not verdict.score:
        raise InputError(
            f"{cases}. This can be read in two ways. Say which:\n"
            f"  {if_so}  if it is {what}\n  {if_not}  if it is not"
        )
    taken = "read" if verdict.holds else "not read"
    return [f"{taken} as {what}, in doubt: {cases}. Use {if_so} if it is, or {if_not} if it is not"]


def warn(thing: str, what: str, why: str, *, if_so: str, if_not: str) -> list[str]:
    """For a thing that has one plain hint against it."""
    return settle({thing: weigh([hint(PLAIN, why)])}, what, if_so=if_so, if_not=if_not)
