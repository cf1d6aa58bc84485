"""The times and figures that our own tables state beside their order."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import SUMMARY_HEADINGS, Solution
from bfsp.model.objectives import OBJECTIVE_LABELS, Objective

# Only these sets of headings say that the times count from 0 in the instance's units.
_OUR_HEADINGS = ({"job", "machine", "start", "finish", "departure"}, {"job", "enters", "leaves"})
# Headings that we write only for a line with the feature, and that a planner would hardly add.
_SIGNS_OF_FEATURES = {"buffered": "buffers", "changeover_start": "changeovers"}
_NUMBER = re.compile(r"(?:(\d{1,20}):(\d\d):)?(\d{1,30}(?:\.\d+)?(?:e[-+]?\d{1,2})?)", re.I)


def stated_time(text: str) -> float | None:
    """A number as we write it or a spreadsheet saves it again. h:mm:ss gives seconds."""
    match = _NUMBER.fullmatch(text.replace(",", "."))
    if match is None:
        return None
    hours, minutes, seconds = match.groups("0")
    rest = int(seconds) if seconds.isdecimal() else float(seconds)
    return 3600 * int(hours) + 60 * int(minutes) + rest


def _headings(row: Sequence[str]) -> list[str]:
    return ["_".join(cell.lower().split()) for cell in row]


def is_our_header(row: Sequence[str]) -> bool:
    return any(headings <= set(_headings(row)) for headings in _OUR_HEADINGS)


def with_times(solution: Solution, rows: Sequence[Sequence[str]], names: JobNames) -> Solution:
    """Adds the table whose header is the first row, if it is one of ours."""
    if not is_our_header(rows[0]):
        return solution
    header = _headings(rows[0])
    records = [dict(zip(header, map(str.strip, row), strict=False)) for row in rows[1:]]
    jobs = ((names.find(record.get("job", "")), record) for record in records)
    return replace(
        solution,
        tables=([(job, record) for job, record in jobs if job is not None],),
        records=([record for record in records if record.get("job")],),
        features=tuple(name for sign, name in _SIGNS_OF_FEATURES.items() if sign in header),
    )


def is_summary(rows: Sequence[Sequence[str]]) -> bool:
    return tuple(rows[0]) == SUMMARY_HEADINGS


def with_summary(solution: Solution, rows: Iterable[Sequence[str]]) -> Solution:
    """Adds what a workbook's summary states: the objective's value first, and the makespan."""
    objectives = {label: name for name, label in OBJECTIVE_LABELS.items()}
    figures: dict[Objective, float] = {}
    for label, text, *_ in ([*row, "", ""] for row in rows):
        if label in objectives and text:
            # A unit may follow.
            if (figure := stated_time(text.partition(" ")[0])) is None:
                raise InputError(f"the summary's {label.lower()} is {quoted(text)}, not a number")
            figures[objectives[label]] = figure
    objective, value = next(iter(figures.items()), (None, None))
    return replace(solution, objective=objective, value=value, makespan=figures.get("makespan"))
