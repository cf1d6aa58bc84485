"""What a Gantt chart calls each job, in pictures and on the page alike."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from bfsp.basics.text import printable, shortened
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.timetable import Timetable

_SHORT_NAME = 4
_ENDING_NUMBER = re.compile(r"(?<![\d.,])\d{1,5}$")


class JobTags(NamedTuple):
    headings: list[str]
    """Above the place where each job enters the plant. Some may be empty."""
    marks: list[str]
    """In a bar that is too narrow for the name."""
    are_short: bool


def job_tags(names: Sequence[str]) -> JobTags:
    if max(map(len, names)) <= _SHORT_NAME:
        return JobTags(list(names), list(names), are_short=True)
    # Beside a name such as 'Job 15', any other number would be taken for another job's.
    numbers = [match[0] for name in names if (match := _ENDING_NUMBER.search(name))]
    if len(numbers) == len(names) and len(set(numbers)) == len(set(names)):
        return JobTags(list(names), numbers, are_short=False)
    positions = [f"#{at}" for at in range(1, len(names) + 1)]
    headings = [f"{at} {name}" for at, name in zip(positions, names, strict=True)]
    return JobTags(headings, positions, are_short=False)


def tags_of(timetable: Timetable, longest: int | None = None) -> tuple[list[str], JobTags]:
    """What to call each position, and its tags. Pieces that follow each other share a heading."""
    instance, sequence = timetable.instance, timetable.sequence
    by_order = timetable.has_pieces and not timetable.is_plain
    own = order_names(instance) if by_order else instance.job_names
    names = [shortened(own[job], longest) if longest else printable(own[job]) for job in sequence]
    tags = job_tags(names)
    if not by_order:
        return names, tags
    headings: list[str] = []
    for _, run in groupby(instance.orders[job] for job in sequence):
        count = len(list(run))
        heading = tags.headings[len(headings)]
        headings += [f"{heading} ×{count}" if count > 1 else heading, *[""] * (count - 1)]
    return names, tags._replace(headings=headings)
