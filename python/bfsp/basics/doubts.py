"""A doubt: a question about the input, as data, and the one place where it gets its flags."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from bfsp.basics.errors import InputError

Keywords = Mapping[str, str | bool | tuple[str, ...]]


@dataclass(frozen=True)
class Answer:
    """One way to settle a doubt."""

    meaning: str
    """When it is right, such as 'if it is a machine'. Without keywords, all that there is to do."""
    keywords: Keywords = field(default_factory=dict, hash=False)
    """Those of `bfsp.read`, or of the call that raised the doubt. Each has a flag of its name."""

    @property
    def label(self) -> str:
        """Its words on a button, where no flag stands before them."""
        words = re.sub(r"^(if|to|else) |^\(.*\)$", "", self.meaning)
        if self.keywords and (not words or "sheet" in self.keywords):
            named = ", ".join(f"{key} '{value}'" for key, value in self.keywords.items())
            words = ": ".join(filter(None, (named, words)))
        return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Removal:
    """It settles a doubt by taking a key out of the line file."""

    path: tuple[str | int, ...]


@dataclass(frozen=True)
class Respelling:
    """It settles a doubt by giving a family another name throughout the line file."""

    old: str
    new: str


@dataclass(frozen=True)
class Grouping:
    """It settles a doubt by making stages into the parallel machines of fewer stages."""

    stages: tuple[tuple[str, tuple[str, ...]], ...]
    """The name of each new stage, and those of its machines."""


Mend = Removal | Respelling | Grouping


@dataclass(frozen=True)
class Doubt:
    """It travels as the argument of an `InputWarning`, and `str` gives its text."""

    kind: str
    """What it is about, for programs: 'row', 'column', 'quantity', 'unused' and so on."""
    question: str
    """What was done and why that may be wrong, in words that name no flag."""
    answers: tuple[Answer, ...] = ()
    mend: Mend | None = None
    """A change to the line file that a program can offer to make."""

    @property
    def subject(self) -> str:
        """The question without its line in the line file, which every edit may shift."""
        return re.sub(r"^[^\n]*?, line \d+: ", "", self.question)

    def __str__(self) -> str:
        if not self.answers:
            return self.question
        advice = ", or ".join(_advice(answer) for answer in self.answers)
        if self.answers[0].keywords:
            return f"{self.question}. Use {advice}"
        return f"{self.question}. {advice[:1].upper()}{advice[1:]}"


class OpenDoubtError(InputError):
    """No answer to its `doubt` is likely enough to go on with."""

    def __init__(self, doubt: Doubt, text: str = "") -> None:
        """`text` stands in place of the question and its list of flags."""
        super().__init__(doubt)
        self.doubt, self.text = doubt, text

    def __str__(self) -> str:
        if self.text:
            return self.text
        flags = [as_flags(answer.keywords) for answer in self.doubt.answers]
        width = max((len(own) for own in flags if len(own) < 20), default=0)
        choices = [
            f"  {own:<{width}}  {answer.meaning}".rstrip() if own else f"  {answer.meaning}"
            for own, answer in zip(flags, self.doubt.answers, strict=True)
        ]
        return "\n".join([f"{self.doubt.question}. Say which:", *choices])


def doubt_in(warning: Warning) -> Doubt:
    """The doubt that a warning carries. One with only a text has no answers."""
    carried = warning.args[0] if warning.args else ""
    return as_doubt(carried if isinstance(carried, Doubt) else str(warning))


def as_doubt(given: Doubt | str) -> Doubt:
    return given if isinstance(given, Doubt) else Doubt("other", given)


def _advice(answer: Answer) -> str:
    return " ".join(filter(None, (as_flags(answer.keywords), answer.meaning)))


def as_flags(keywords: Keywords) -> str:
    """The keywords as they are typed after a command."""
    words = []
    for key, value in keywords.items():
        words.append(f"--{key.replace('_', '-')}")
        if not isinstance(value, bool):
            words.append(_shell_list([value] if isinstance(value, str) else value))
    return " ".join(words)


def is_plain(names: Iterable[str]) -> bool:
    """They can be listed in a flag, and pass through any shell in double quotes."""
    return all(
        name.isprintable() and re.fullmatch(r'[^-,"$`!\\][^,"$`!\\]*', name) for name in names
    )


def _shell_list(items: Sequence[str]) -> str:
    text = ",".join(items)
    if re.fullmatch(r"\w[\w,-]*", text):
        return text
    return f'"{text}"' if is_plain(items) else shlex.quote(text)
