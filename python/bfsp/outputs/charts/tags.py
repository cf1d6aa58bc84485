"""What a Gantt chart calls each job, in pictures and on the page alike."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_SHORT_NAME = 4
_ENDING_NUMBER = re.compile(r"(?<![\d.,])\d{1,5}$")


class JobTags(NamedTuple):
    headings: list[str]
    """Above the place where each job enters the line."""
    marks: list[str]
    """In a bar that is too narrow for the name."""
    are_short: bool


def job_tags(names: Sequence[str]) -> JobTags:
    if max(map(len, names)) <= _SHORT_NAME:
        return JobTags(list(names), list(names), are_short=True)
    # Beside a name such as 'Job 15', any other number would be taken for another job's.
    numbers = [match[0] for name in names if (match := _ENDING_NUMBER.search(name))]
    if len(set(numbers)) == len(names):
        return JobTags(list(names), numbers, are_short=False)
    positions = [f"#{at}" for at in range(1, len(names) + 1)]
    headings = [f"{at} {name}" for at, name in zip(positions, names, strict=True)]
    return JobTags(headings, positions, are_short=False)
