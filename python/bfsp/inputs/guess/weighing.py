"""The one rule for doubt.

Each question has a usual answer: a column of numbers is a machine, a row is a job. Evidence moves
the score from there. Far from 0 the answer is clear, near 0 it is likely and gets a warning, and at
0 bfsp stops.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bfsp.basics.doubts import Answer, Doubt, Keywords, OpenDoubtError
from bfsp.basics.text import listed
from bfsp.inputs.cells.layout import Inquiry

_USUAL, _CLEAR = 4, 3


class Evidence(NamedTuple):
    weight: int
    text: str
    is_hint: bool


class Weight(NamedTuple):
    points: int
    is_hint: bool = False

    def __call__(self, text: str) -> Evidence:
        return Evidence(self.points, text, self.is_hint)


# What one piece of evidence does to the usual answer, if it is the only one.
CONFIRMS, SUPPORTS, DOUBTS, BALANCES = Weight(8), Weight(1), Weight(-2), Weight(-4)
OUTWEIGHS, ALL_BUT_REFUTES, REFUTES = Weight(-5), Weight(-6), Weight(-8)
# Hints never stop a reading, and never leave a thing out in silence by themselves. A faint one does
# nothing alone, a strong one warns in spite of reassurance, and more than that turns the answer.
REASSURES, FAINT, PLAIN, STRONG, INSISTS = (Weight(k, is_hint=True) for k in (2, -1, -2, -4, -6))


class Weighing(NamedTuple):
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


def weigh(evidence: Iterable[Evidence]) -> Weighing:
    pieces = tuple(dict.fromkeys(evidence))
    score = _USUAL + sum(piece.weight for piece in pieces if not piece.is_hint)
    hints = [piece.weight for piece in pieces if piece.is_hint]
    # Faint hints are easy to come by, so no more than two count.
    hinted = score + sum(hints) + max(hints.count(FAINT.points) - 2, 0)
    if score > 0:
        return Weighing(max(hinted, -1) or 1, pieces)
    return Weighing(min(hinted, score) if score else 0, pieces)


def in_doubt(verdicts: Mapping[int, Weighing]) -> list[list[int]]:
    """The open, the likely and the unlikely ones: one message can speak for each group."""
    groups: dict[int, list[int]] = {0: [], 1: [], -1: []}
    for key, verdict in verdicts.items():
        if not verdict.is_clear:
            groups[(verdict.score > 0) - (verdict.score < 0)].append(key)
    return [group for group in groups.values() if group]


class Question(NamedTuple):
    """Whether something is `what`, and what settles it: keywords, or else advice in words."""

    kind: str
    what: str
    if_so: Keywords
    if_not: Keywords | str
    other: Answer | None = None

    def ask(self, inquiry: Inquiry, thing: str, evidence: Iterable[Evidence]) -> None:
        self.settle(inquiry, {thing: weigh(evidence)})

    def settle(self, inquiry: Inquiry, things: Mapping[str, Weighing]) -> None:
        """Adds a doubt of the things, by name, unless their verdict is clear.

        Raises:
            OpenDoubtError: Neither answer is likely.
        """
        verdict = next(iter(things.values()))
        if verdict.is_clear:
            return
        named: dict[str, list[str]] = {}
        for name, (_, evidence) in things.items():
            strongest = sorted((p for p in evidence if p.weight < 0), key=lambda p: p.weight)[:2]
            named.setdefault(", and ".join(piece.text for piece in strongest), []).append(name)
        cases = "; ".join(f"{listed(names)}: {why}" for why, names in list(named.items())[:8])
        if not verdict.score:
            question = f"{cases}. This can be read in two ways"
            raise OpenDoubtError(self._doubt(question, f"if it is {self.what}"))
        taken = "read" if verdict.holds else "not read"
        inquiry.doubts.append(self._doubt(f"{taken} as {self.what}, in doubt: {cases}", "if it is"))

    def _doubt(self, question: str, if_so: str) -> Doubt:
        if isinstance(self.if_not, str):
            denial = Answer(f"{self.if_not} if it is not")
        else:
            denial = Answer("if it is not", self.if_not)
        others = [self.other] if self.other else []
        return Doubt(self.kind, question, (Answer(if_so, self.if_so), denial, *others))
