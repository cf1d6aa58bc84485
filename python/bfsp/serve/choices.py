"""The answers to a doubt as the page offers them, and what each does to the line file."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from bfsp.basics.doubts import Doubt, Grouping, Keywords, Mend, Removal, Respelling
from bfsp.basics.text import quoted
from bfsp.inputs.line_file import settling
from bfsp.inputs.line_file.editing import Keys

Effect = Keywords | Mend | Literal["accept"]


class Choice(NamedTuple):
    text: str
    effect: Effect | None = None
    """Without one, it is only advice."""


def choices_for(doubt: Doubt, keys: Keys | None, *, is_open: bool) -> Iterator[Choice]:
    """`keys` are those of the line file, if there is one. An open doubt can't be accepted."""
    mend = doubt.mend
    can_mend = mend and (keys is None or settling.mended(keys, mend) != keys)
    if mend and can_mend:
        yield Choice(_words_for(mend), mend)
    is_answered = False
    for answer in doubt.answers:
        if answer.keywords and (keys is None or settling.has_keys_for(answer.keywords)):
            is_answered = True
            yield Choice(_completed(answer.label, doubt), dict(answer.keywords))
        elif not can_mend:
            yield Choice(answer.label)
    if not (is_open or is_answered):
        yield Choice("It is right as it is", "accept")


def _words_for(mend: Mend) -> str:
    match mend:
        case Respelling():
            return f"Spell it {quoted(mend.new)}"
        case Removal():
            return "Take it out of the line file"
        case Grouping():
            return "They stand side by side, and a job needs only one"


def _completed(label: str, doubt: Doubt) -> str:
    """After 'not read as a job', a bare 'It is' could mean either."""
    what = re.search(r"read as (.+?), in doubt", doubt.question)
    return f"{label} {what[1]}" if what and label in ("It is", "It is not") else label


def settled(keys: Keys, doubt: Doubt, effect: Effect) -> Keys:
    if isinstance(effect, str):
        return settling.with_accepted(keys, doubt)
    if isinstance(effect, Mend):
        return settling.mended(keys, effect)
    return settling.with_keywords(keys, effect)
