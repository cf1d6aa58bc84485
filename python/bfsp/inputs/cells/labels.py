"""What a header or a row's label says about the cells that it stands for."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from bfsp.basics.patterns import regex
from bfsp.inputs.cells import words

Rows = Literal["jobs", "machines"]


class Role(Enum):
    UNKNOWN = auto()
    JOB = auto()
    """A column of job names or numbers: 'Order', 'job_id'."""
    MACHINE = auto()
    """A column of machine names, as in long form."""
    STEP = auto()
    SEQUENCE = auto()
    TIME = auto()
    ONE_JOB = auto()
    """The name of a job: 'J3', 'Order 17'."""
    ONE_MACHINE = auto()
    """The name of a machine: 'M3', 'Welding'."""
    QUANTITY = auto()
    TOTAL = auto()
    OTHER = auto()
    DOUBTFUL = auto()
    INSTANCE = auto()


_FACTS = (Role.OTHER, Role.DOUBTFUL, Role.TOTAL)


def fold(text: str) -> str:
    """Without case, accents or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    bare = re.sub("[\u0300-\u036f]", "", letters)
    return " ".join(unicodedata.normalize("NFC", bare).split())


def _set(*lists: str) -> frozenset[str]:
    return frozenset(fold(" ".join(lists)).split())


_JOB, _NAME, _IDENTIFIER = _set(words.JOB), _set(words.NAME), _set(words.IDENTIFIER)
_MACHINE, _STEP, _SEQUENCE = _set(words.MACHINE), _set(words.STEP), _set(words.SEQUENCE)
_TIME, _QUANTITY, _OTHER = _set(words.TIME), _set(words.QUANTITY), _set(words.OTHER)
_TOTAL, _STATISTIC, _FILLER = _set(words.TOTAL), _set(words.STATISTIC), _set(words.FILLER)
_DOUBTFUL, _INSTANCE = _set(words.DOUBTFUL), _set(words.INSTANCE)
_DUE, _RELEASE, _SET_UP = _set(words.DUE), _set(words.RELEASE), tuple(_set(words.SET_UP))
_RATES = _set(words.RATE)
_PROCESS = tuple(_set(words.PROCESS))
_UNITS = {word: unit for unit, names in words.UNITS.items() for word in _set(names)}
_KNOWN = frozenset[str]().union(
    *(_JOB, _NAME, _IDENTIFIER, _MACHINE, _STEP, _SEQUENCE, _TIME, _QUANTITY, _OTHER, _TOTAL),
    *(_STATISTIC, _FILLER, _DOUBTFUL, _INSTANCE, _UNITS),
)
_NO_WORK = _set("due start wait waiting delay")
_TIMED = _TIME | _UNITS.keys() | {"run"}
_THINGS = (_JOB - _FILLER) | _UNITS.keys()
# Chinese, Japanese and Korean put no spaces between words.
_UNSPACED = sorted((w for w in (*_KNOWN, *_PROCESS) if w >= "\u3000"), key=len, reverse=True)
_COMPOUND = regex(
    r"^(gesamt)(.+)|^(.{3,}?)(nummer|nr|name|termin|datum|menge|anzahl|kosten|preis|gewicht)$"
)
_PER_PIECE = regex(r"(.+?)[ _,]+(\w+)\.? ?(?:/| per | pro ) ?(?:\d+ ?)?[^\W\d]+\.?")
_DOER = regex(r"(?!rat|rank|weigh|multi)[a-z]{3,}(ing|er)")
_RATE = regex(
    r"([(\[]|(?<=\w) (?=\w{1,3}\.?/)|)(\w*)\.? ?(/|\b(?:per|pro|je|par|por) ) ?(\w+)\.?[)\]]?$"
)
_SHORT_RATE = regex(r"(?i)(?:^|[(\[ ])[bcpu]p([mh])[)\]]?$")
_BRACKETED = regex(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")


@lru_cache(maxsize=4096)
def tokens(label: str) -> tuple[str, ...]:
    """The words and numbers of a label: 'dueDate_2' has 'due', 'date' and '2'."""
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:100].replace("#", " no ")))
    if not text.isascii():
        text = re.sub("|".join(_UNSPACED), r" \g<0> ", text)
    found: list[str] = []
    for word in re.findall(r"\d+|(?:[^\W\d_]|[\u0900-\u0e7f])+", text):
        parts = None if word in _KNOWN else _COMPOUND.match(word)
        found += filter(None, parts.groups()) if parts else [word]
    return tuple(found)


def unit_named(word: str) -> str:
    return _UNITS.get(fold(word).strip(".()[] "), "")


def split_unit(title: str) -> tuple[str, str]:
    """'Cut (min)' is 'Cut' and 'min'. A clock format such as (mm:ss) gives its largest unit."""
    if rate_unit(title := title[:200]):
        return title, ""
    for match in _BRACKETED.finditer(title):
        inside = fold(match[1]).removeprefix("in ")
        clock = {"h:m": "h", "m:s": "min"}.get(re.sub(r"(\w)\1", r"\1", inside))
        if unit := clock or unit_named(re.split(r"/| per ", inside)[0]):
            return (title[: match.start()] + title[match.end() :]).strip() or title, unit
    if (each := _PER_PIECE.fullmatch(title)) and unit_named(each[2]):
        return each[1], unit_named(each[2])
    # A single letter after a space is more often a name, as in 'Line D'.
    ending = re.fullmatch(r"(.+?)(?:(?: in |[ _,/]+)(\w\w+)|(?: in |[_/] ?)([sh]))\.?", title)
    if ending and fold(word := ending[2] or ending[3]) not in ("tag", "ore", "std"):
        return (ending[1], unit_named(word)) if unit_named(word) else (title, "")
    return title, unit_named(title) if len(title) > 2 else ""


@lru_cache(maxsize=4096)
def role_of(label: str) -> Role:
    if rate_unit(label):
        is_money = re.search("[€$£]", label) or _OTHER.intersection(tokens(label)[-3:])
        is_machine = role_of(without_rate(label)) is Role.ONE_MACHINE
        return Role.OTHER if is_money else Role.ONE_MACHINE if is_machine else Role.UNKNOWN
    name, unit = split_unit(label)
    parts = tokens(name)
    if not parts:
        return Role.OTHER if label in ("%", "$", "€", "£") else Role.UNKNOWN
    text = [part for part in parts if not part.isdecimal()]
    found = set(text)
    is_process = [word.startswith(_PROCESS) and word not in _KNOWN for word in text]
    # 'Weight check' is a machine, and 'Paint colour' isn't.
    is_work = text and (is_process[-1] or (is_process[0] and text[1:2] == ["to"]))
    if not found & (_TOTAL | _NO_WORK) and not is_set_up(name):
        if is_work:
            return Role.ONE_MACHINE
        # In 'Colour sorter' and 'Price tagging', the first word only tells the kind.
        if found & (_OTHER | _DOUBTFUL) and is_doer(name):
            return Role.UNKNOWN
    is_per_piece = bool(found & _TIME and found & {"per", "pro", "je", "par", "por"})
    if (found & _QUANTITY and not is_per_piece) or (found & {"size"} and found & _JOB):
        return Role.OTHER if found & _OTHER - {"size"} or unit else Role.QUANTITY
    if found & (_TOTAL | _STATISTIC):
        return Role.TOTAL
    if found & _OTHER or text[:1] in (["days"], ["weeks"]):
        return Role.OTHER
    if parts == ("line",) or found & _DOUBTFUL or is_set_up(name):
        return Role.DOUBTFUL if len(text) == len(parts) else Role.OTHER
    if any(is_process):
        return Role.ONE_MACHINE
    if len(text) < len(parts):
        return _numbered_role(found)
    if len(text) == 2 and len(text[1]) == 1 and len(text[0]) > 1 and text[0] not in _TIME:
        lettered = _numbered_role({text[0]})
        if lettered is not Role.UNKNOWN:
            return lettered
    return _plain_role(text) if not (unit and name == label) else Role.TIME


def _numbered_role(found: set[str]) -> Role:
    if "unnamed" in found:
        return Role.UNKNOWN
    if found & (_MACHINE | _STEP):
        return Role.ONE_MACHINE
    return Role.ONE_JOB if found & _JOB and found <= _KNOWN else Role.UNKNOWN


def _plain_role(text: list[str]) -> Role:
    found = set(text)
    if len(text) == 1 and len(text[0]) == 1 and text[0].isascii():
        return Role.UNKNOWN
    if not found <= _KNOWN:
        return Role.JOB if text[-1] in _IDENTIFIER | _NAME else Role.UNKNOWN
    if found & _TIME:
        return Role.TIME
    if found & _INSTANCE:
        return Role.INSTANCE
    if found & _SEQUENCE or (text[-1] == "order" and found & (_STEP | _MACHINE)):
        return Role.SEQUENCE
    for word in text:  # The first word counts: 'Job / Machine' heads a column of jobs.
        for vocabulary, role in ((_JOB - _FILLER, Role.JOB), (_MACHINE, Role.MACHINE)):
            if word in vocabulary:
                return role
    if found & _STEP:
        return Role.STEP
    return Role.JOB if found & (_IDENTIFIER | _NAME | _JOB) else Role.UNKNOWN


def is_plain_identifier(label: str) -> bool:
    """'ID' or 'Name', which don't say of what."""
    return set(tokens(label)) <= _IDENTIFIER | _NAME


def is_generic_machine(label: str) -> bool:
    """'M2', 'Stage 2' or 'p2', but not 'Oven 2'."""
    parts = tokens(split_unit(label)[0])
    text = {part for part in parts if not part.isdecimal()}
    return len(text) < len(parts) and text <= _KNOWN and bool(text & (_MACHINE | _STEP | _TIME))


def is_summary(label: str) -> bool:
    """'Total' or 'Average per machine', but not the product 'Total Care'."""
    if not is_known(label):
        return False
    found = set(tokens(label))
    return bool(found & _TOTAL or found & _STATISTIC) or found == {"min"}


def split_statistic(label: str) -> tuple[str, str]:
    """'Mean saw time' is 'mean' and 'saw time'."""
    found = next((word for word in tokens(label) if word in _STATISTIC), "")
    return found, " ".join(word for word in tokens(label) if word != found)


def is_sum(label: str) -> bool:
    return bool(set(tokens(label)) & _TOTAL)


def is_known(label: str) -> bool:
    """Every word of it is a header word, so it is unlikely to be a product's name."""
    if label[-1:].isdecimal():  # The usual job name, settled at once.
        return False
    return bool(tokens(label)) and set(tokens(label)) <= _KNOWN


def is_fact(label: str, *, or_doubtful: bool = False) -> bool:
    """Such as 'Makespan', 'Capacity' or 'Best sequence': the label of no job and no machine."""
    if not is_known(label):
        return False
    # The last word names the thing: a rush order is an order, and so is 'Type K'.
    last = "".join(tokens(split_unit(label)[0])[-1:])
    is_thing = last in _THINGS or last == "unit" or (len(last) == 1 and last.isascii())
    if is_thing and not is_set_up(label):
        return False
    role = role_of(label)
    return role in (Role.OTHER, Role.SEQUENCE, Role.TOTAL) or (
        or_doubtful and role is Role.DOUBTFUL
    )


def subjects(text: str) -> list[Rows]:
    """Which of jobs and machines a text mentions, as they come."""
    found: list[Rows] = []
    for word in tokens(text):
        if word in _JOB - _FILLER or word in ("njobs", "nbjobs"):
            found.append("jobs")
        elif word in _MACHINE | _STEP or word in ("nmachines", "nbmachines"):
            found.append("machines")
    return list(dict.fromkeys(found))


def subject(text: str) -> Rows | None:
    return next(iter(subjects(text)), None)


def counted_subject(label: str) -> Rows | None:
    """What a label such as 'number of jobs' or 'n_machines' counts."""
    rest = set(tokens(label)) - _IDENTIFIER - _QUANTITY - _TOTAL - {"nb", "names", "name", "nombre"}
    if rest in ({"n"}, {"nj"}, {"nm"}):
        return "machines" if rest == {"nm"} else "jobs"
    named = subjects(label)
    plain = rest <= _JOB | _MACHINE | _STEP | _FILLER or len(rest) == 1
    numbered = any(word.isdecimal() for word in rest)
    return named[0] if named and plain and not numbered else None


def named_things(labels: Sequence[str]) -> Rows | None:
    """Whether these are the names of jobs or of machines, if they show it."""
    sample = [label for label in labels[:60] if label]
    roles = [role_of(label) for label in sample]
    unsure = sum(
        r is Role.UNKNOWN or (r in _FACTS and not is_known(x))
        for r, x in zip(roles, sample, strict=True)
    )
    jobs, machines = roles.count(Role.ONE_JOB), roles.count(Role.ONE_MACHINE)
    if jobs > machines + unsure:
        return "jobs"
    return "machines" if machines > jobs and machines >= unsure else None


def sorted_by_number(names: Sequence[str]) -> list[int] | None:
    """The indexes of a numbered series such as M1, M10, M2, sorted by its numbers."""
    if len({pattern_of(name) for name in names}) > 1:
        return None
    numbers = [[int(part[:18]) for part in re.findall(r"\d+", name)] for name in names]
    return sorted(range(len(names)), key=numbers.__getitem__)


def pattern_of(label: str) -> str:
    """What the labels of a numbered series share: 'J07' and 'j12' both give 'j0'."""
    return re.sub(r"\d+", "0", label.casefold().replace(" ", ""))


def is_series(labels: Sequence[str]) -> bool:
    """Names with numbers, all made in one way."""
    patterns = set(map(pattern_of, labels))
    return len(labels) > 1 and len(patterns) == 1 and "0" in patterns.pop()


def is_process(label: str) -> bool:
    """'Pack' and 'Packing', but not 'Packs' or 'Pickup', which only begin so."""
    ending = r".{0,2}(ing|er|en|ion|age|ung|ura|ado|nie)|[aeoy]?|[^a-z]*"
    words = [word for word in tokens(label) if not word.isdecimal()][-1:]
    rests = (word[len(stem) :] for word in words for stem in _PROCESS if word.startswith(stem))
    return any(re.fullmatch(ending, rest) for rest in rests)


def is_doer(label: str) -> bool:
    """Its last word has the ending of a process or a device, as 'Tagging' and 'Sorter' have."""
    return any(word not in _KNOWN and _DOER.fullmatch(word) for word in tokens(label)[-1:])


def is_run(label: str) -> bool:
    """The machine's own time, among a routing's queue, move and labour times."""
    return bool({"run", "machine", "processing", "cycle"}.intersection(tokens(label)))


def is_timed(label: str) -> bool:
    """It has a word for time, or a unit of time."""
    words = {word for word in tokens(label) if len(word) > 1}
    return bool(split_unit(label)[1] or words & _TIMED) or role_of(label) is Role.TIME


@lru_cache(maxsize=4096)
def rate_unit(label: str) -> str:
    """'min' for 'Filler (bottles/min)', 'h' for 'Pieces per hour'; but 'Cut/min' is no rate."""
    if short := _SHORT_RATE.search(label):
        return "h" if short[1] in "hH" else "min"
    found = _RATE.search(label[-100:])
    if not found or unit_named(found[2]) or is_timed(found[2]):
        return ""
    is_count = fold(found[2]) in _QUANTITY | _RATES | {"output"}
    return unit_named(found[4]) if found[1] or found[3] != "/" or is_count else ""


def unit_or_rate(cell: str) -> str:
    return unit_named(cell) or (cell if "/" in cell and rate_unit(f"({cell})") else "")


def is_rate(label: str) -> bool:
    """With a unit or without one."""
    return bool(rate_unit(label) or _RATES.intersection(tokens(label)[-1:]))


def without_rate(label: str) -> str:
    """'Filler' for 'Filler (bottles/min)'."""
    if not rate_unit(label):
        return label
    return _SHORT_RATE.sub("", _RATE.sub("", label[-100:])).strip()


def pieces_in(label: str) -> str:
    """'100' for 'Time per 100 pcs'."""
    found = re.search(r"(?i)(?:/|\b(?:per|pro|je|par|por|na) ) ?(10+)(?!\d)", label)
    return found[1] if found else ""


def has_unit(label: str) -> bool:
    """'Load (h)' and 'Uptime %', but not the products 'Timer 60 min' and 'Cream 30%'."""
    return bool(re.search(r"[^\d ] ?%", label) or (label[-1:] in ")]" and split_unit(label)[1]))


def is_base(label: str) -> bool:
    """'Base quantity': the number of pieces that a time is for."""
    return is_quantity(label) and bool(re.search(r"(?i)\bba[sz][eiao]", label))


def is_quantity(label: str) -> bool:
    """It may count the pieces of an order."""
    words = set(tokens(label))
    is_open = bool(words & _QUANTITY) and words & _OTHER <= {"remaining"} and not is_timed(label)
    return role_of(label) is Role.QUANTITY or (is_open and role_of(label) is Role.OTHER)


def has_quantity_word(label: str) -> bool:
    """'Pieces due' and 'Qty shipped', but not 'Price per pcs' or 'Amount (€)'."""
    words = set(tokens(label))
    is_rate = re.search(r"(?i)/|\b(per|pro|je|par|por)\b", label)
    return bool(words & _QUANTITY - {"amount"}) and not (is_rate or is_timed(label))


def is_due(label: str) -> bool:
    return bool(set(tokens(label)) & _DUE)


def is_set_up(label: str) -> bool:
    words = tokens(label)
    return any(word.startswith(_SET_UP) for word in words) or ("set", "up") in pairwise(words)


def is_timetable_fact(label: str) -> bool:
    """A release date or a set-up time."""
    return bool(set(tokens(label)) & _RELEASE) or is_set_up(label)


def names_and_units(titles: Sequence[str]) -> tuple[list[str], list[str]]:
    """The titles of one header without their units, and the units.

    Beside other units, the last word of 'Cure h' is one too. And where every machine's title
    begins as 'Sum of Cut' does, those words say nothing.
    """
    pairs = [split_unit(title) for title in titles]
    ends = [re.fullmatch(r"(.+?)[ _]+(\w+)\.?", title[:200]) for title in titles]
    bare = [(end[1], unit_named(end[2])) if end else ("", "") for end in ends]
    if any(unit for _, unit in pairs) or sum(unit == "h" for _, unit in bare) > 1:
        pairs = [b if b[1] and not pair[1] else pair for pair, b in zip(pairs, bare, strict=True)]
    names = [name for name, _ in pairs]
    sums = [re.fullmatch(r"(\w+) \w{1,3} (.+)", name) for name in names]
    summed = {k: found[2] for k, found in enumerate(sums) if found and is_sum(found[1])}
    if len(summed) > 1 and not any(is_process(n) for k, n in enumerate(names) if k not in summed):
        names = [summed.get(k, name) for k, name in enumerate(names)]
    return names, [unit for _, unit in pairs]
