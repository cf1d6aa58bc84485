"""Solutions as people keep them: a list of job names, or a table with a column of them."""

import csv
import re
import warnings
from collections import defaultdict
from itertools import islice

import numpy as np

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import listed, quoted
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Entry, Solution
from bfsp.inputs.solutions.table import (
    JOB_HEADINGS,
    RUNNING,
    TIMES,
    Rows,
    StatedTable,
    headings_of,
    is_of_operations,
    is_our_header,
)
from bfsp.instance import Instance
from bfsp.model.limits import MAX_JOBS

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 10
_HEADINGS = (*JOB_HEADINGS, "order", "sequence")
# Headings that we write only for a line with the feature, and that a planner would hardly add.
_SIGNS_OF_FEATURES = {"buffered": "buffers", "changeover_start": "changeovers"}
_TIME_WORD = re.compile(r"(?:planned_)?(?:start|finish|end(?![a-z])|ends|depart|leav)")
_ARROW = re.compile(r"-+>|=>|→|\s[->–]\s|[，、；]")  # noqa: RUF001
_LABEL = re.compile(r"\s*(?:\d+[.):]\s|[-*•]\s|(?:order|sequence|jobs)\s*[:=])", re.IGNORECASE)


def rows_of(text: str, names: JobNames) -> Rows:
    lines = [line for line in text.split("\n") if line.strip()]
    lines = [line for line in lines if not _is_comment(line, names)]
    if lines and re.fullmatch(r"sep=.\s*", lines[0], re.IGNORECASE):
        del lines[0]
    # Each line may be one name; otherwise the delimiter is that which shows the most names.
    sample = lines[:50]
    delimiter = max(_DELIMITERS, key=lambda d: _score([_cells(s, d, names) for s in sample], names))
    return [_cells(line, delimiter, names) for line in lines]


def from_rows(rows: Rows, instance: Instance, names: JobNames, *, by_times: bool) -> Solution:
    rows = [row for row in rows if any(cell.strip() for cell in row)]
    if (at := operations_row(rows)) is not None and (by_times or RUNNING in rows[at]):
        headings = zip(rows[at], headings_of(rows[at]), strict=True)
        if unread := [quoted(title) for title, heading in headings if _is_unread_time(heading)]:
            _warn(f"not read: {listed(unread)}; times stand under 'start', 'finish', 'departure'")
        return from_operations(StatedTable.of_rows(rows[at], rows[at + 1 :]), names)
    if (at := heading_row(rows, names)) is None:
        column = _only_column_of_names(rows, names)
        found = _listed_names(rows, instance, names) if column is None else map(names.entry, column)
        return Solution(entries=tuple(found))
    table = StatedTable.of_rows(rows[at], rows[at + 1 :])
    entries = tuple(map(names.entry, _job_column(table, is_plant=instance.is_plant)))
    if is_our_header(rows[at]):
        features = tuple(name for sign, name in _SIGNS_OF_FEATURES.items() if table.has(sign))
        return Solution(entries=entries, tables=(table,), features=features)
    if by_times and any(h.startswith(("machine", "start")) for h in table.columns):
        _warn("only the sequence is read: times need the columns 'job', 'machine' and 'start'")
    return Solution(entries=entries)


def _is_unread_time(heading: str) -> bool:
    return heading.removesuffix("_at") not in TIMES and bool(_TIME_WORD.match(heading))


def from_operations(table: StatedTable, names: JobNames) -> Solution:
    """The jobs as they enter, wherever their rows stand."""
    starts = table.numbers("start")
    if np.isnan(starts).any() and table.has("start_at"):
        starts = table.moments("start_at").astype(np.float64)
    jobs = table.texts("job")
    turn = np.lexsort((table.numbers("position"), starts))
    entries: dict[int | str, Entry] = {}
    for entry in map(names.entry, dict.fromkeys(jobs[at] for at in turn)):
        entries.setdefault(entry.text if entry.job is None else entry.job, entry)
    return Solution(entries=tuple(entries.values()), tables=(table,))


def operations_row(rows: Rows) -> int | None:
    """The header of a table of operations. A dispatch list has `started` beside its `start`."""
    heads = enumerate(
        headings_of(row[:200]) for row in rows[: min(_MOST_TITLE_ROWS, len(rows) - 1)]
    )
    return next((at for at, row in heads if is_of_operations(row) and "started" not in row), None)


def _listed_names(rows: Rows, instance: Instance, names: JobNames) -> list[Entry]:
    if sum(map(len, rows)) > 4 * MAX_JOBS:
        raise InputError(f"it lists far more than {MAX_JOBS:,} jobs, the limit")
    lines = [[entry for cell in row for entry in _entries(cell, names)] for row in rows]
    entries = [entry for line in _without_title(lines, instance) for entry in line]
    texts = [word for entry in entries for word in entry.text.split()]
    is_named = all(entry.job is not None for entry in entries) or names.find("0") is not None
    if not is_named and sorted(texts) == sorted(map(str, range(instance.jobs))):
        _warn(f"the solution's numbers 0 to {instance.jobs - 1} were read as job indexes")
        return [Entry(int(text), text) for text in texts]
    return entries


def _is_comment(line: str, names: JobNames) -> bool:
    if not line.lstrip().startswith("#"):
        return False
    first = re.split(f"[{_DELIMITERS}]", line)[0]
    if first.strip() == "#":
        return first == line and names.find(first) is None
    return names.find(line) is None and names.split(first)[0].job is None and "# " in line


def _cells(line: str, delimiter: str, names: JobNames) -> list[str]:
    if names.find(line) is not None:
        return [line]
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def _score(rows: Rows, names: JobNames) -> tuple[bool, int]:
    cells = [cell for row in rows for cell in islice(row, 200)]
    has_heading = heading_row(rows, names) is not None or operations_row(rows) is not None
    return has_heading, sum(names.find(cell) is not None for cell in cells)


def heading_row(rows: Rows, names: JobNames) -> int | None:
    for number, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        is_table = len(row) > 1 and number + 1 < len(rows)
        headings = [cell for cell in row if _key(cell) in JOB_HEADINGS] if is_table else []
        if headings and (None in map(names.find, headings) or is_our_header(row)):
            return number
    return None


def _key(heading: str) -> str:
    return heading.strip().lower().replace(" ", "_").rstrip(":")


def _job_column(table: StatedTable, *, is_plant: bool) -> list[str]:
    jobs, positions = table.texts("job"), table.texts("position")
    rows = list(range(len(table)))
    if table.has("machine"):
        firsts = {job: at for at, job in reversed([*enumerate(jobs)])}
        rows = sorted(firsts.values()) if is_plant else _one_row_for_each_job(table)
    texts = (positions[at] for at in rows)
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    if numbers != sorted(numbers):
        raise InputError(
            "the rows and the 'position' column give different sequences; "
            "sort the rows by position, or delete that column"
        )
    return [jobs[at] for at in rows]


def _one_row_for_each_job(table: StatedTable) -> list[int]:
    """The rows of the machine that has the most. The other machines must keep to their sequence."""
    jobs, by_machine = table.texts("job"), defaultdict[str, list[int]](list)
    for at, machine in enumerate(table.texts("machine")):
        by_machine[machine].append(at)
    fullest = max(by_machine, key=lambda machine: len(by_machine[machine]))
    places = {jobs[at]: at for at in by_machine[fullest]}
    for machine, rows in by_machine.items():
        turn = [places[jobs[at]] for at in rows if jobs[at] in places]
        if turn != sorted(turn) and len(places) == len(by_machine[fullest]):
            raise InputError(
                f"the machines {quoted(fullest)} and {quoted(machine)} have the jobs in different "
                "sequences, but no job can pass another on the line"
            )
    return by_machine[fullest]


def _only_column_of_names(rows: Rows, names: JobNames) -> list[str] | None:
    """Of a table with other headings or none: the one column that holds jobs, and few others."""
    width = len(rows[-1]) if len(rows) > 2 else 0
    if width < 2 or any(len(row) != width for row in rows):
        return None
    if all(names.find(cell) is None for cell in rows[0]):
        rows = rows[1:]
    known = [[names.find(row[k]) is not None for row in rows] for k in range(width)]
    full = [k for k in range(width) if sum(known[k]) * 2 > len(rows)]
    if len(full) != 1 or sum(map(any, known)) != 1:
        return None
    return [row[full[0]] for row in rows]


def _entries(cell: str, names: JobNames) -> list[Entry]:
    if names.find(cell) is not None:
        return [names.entry(cell)]
    label = _LABEL.match(cell)
    parts = _ARROW.split(cell[label.end() :] if label else cell)
    entries = [entry for part in parts for entry in names.split(part)]
    if any(entry.job is None for entry in entries):
        # Brackets around the list, mixed delimiters, or dashes as in 3-1-2.
        for pattern in (rf"[][(){{}}{_DELIMITERS}]", "-"):
            pieces = [entry for part in re.split(pattern, cell) for entry in names.split(part)]
            if all(entry.job is not None for entry in pieces):
                return pieces
    return entries


def _without_title(lines: list[list[Entry]], instance: Instance) -> list[list[Entry]]:
    """Leading lines are a title only if every job follows them, so no misspelt name is lost."""
    lines = [line for line in lines if line]
    while lines and all(e.job is None and _key(e.text) in _HEADINGS for e in lines[0]):
        del lines[0]
    count = 0
    while count < len(lines) and any(entry.job is None for entry in lines[count]):
        count += 1
    following = {entry.job for line in lines[count:] for entry in line} - {None}
    if not 0 < count <= _MOST_TITLE_ROWS or len(following) < instance.jobs:
        return lines
    title = " ".join(entry.text for line in lines[:count] for entry in line)
    _warn(f"{quoted(title)} was taken as the solution's title, and left out")
    return lines[count:]


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
