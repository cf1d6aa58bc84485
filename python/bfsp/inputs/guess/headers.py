"""Finding the header of a table among titles, and the shape of the rows below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from statistics import median_high, median_low
from typing import NamedTuple

from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_serial
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.times import is_empty, is_time
from bfsp.inputs.formats.lines import SheetLine

_CORNERS = (Role.JOB, Role.MACHINE, Role.STEP, Role.TIME)


class Header(NamedTuple):
    titles: list[str]
    groups: dict[int, str]
    """By column number, the heading that is merged above several titles."""


class Shape(NamedTuple):
    """What the usual row of a table looks like."""

    times: int
    filled: int
    last_time: int
    """The index of its last cell with a time."""
    pattern: str | None
    """What its label shares with nearly all the others, such as 'j0' for J1, J2, ..."""
    words: int
    """The most words in a label."""

    @classmethod
    def of(cls, lines: Sequence[SheetLine]) -> "Shape | None":
        data, rows = list[SheetLine](), 0
        for line in lines:
            # Up to a second header, so that a wider table below doesn't set the shape of this one.
            is_header = rows > 1 and line.filled > 1 and not (line.times or line.spaced)
            if is_header or len(data) == 60:
                break
            if line.is_data:
                data.append(line)
            rows += line.times > 1 and line.filled > 2 and not line.label.endswith(":")
        if not data:
            return None
        # Weighted by their times, a few rows outvote many notes that mention a number.
        times = median_high([line.times for line in data for _ in range(min(line.times, 500))])
        usual = [line for line in data if line.times == times]
        patterns = ["0" if is_time(r.label) else labels.pattern_of(r.label) for r in usual]
        pattern, uses = Counter(patterns).most_common(1)[0]
        filled = median_low(line.filled for line in usual)
        model = next(line for line in reversed(usual) if line.filled == filled)
        last_time = max(index for index, cell in enumerate(model.cells) if cell and is_time(cell))
        is_common = "0" in pattern and uses >= 0.7 * len(usual)
        words = median_low(len(line.label.split()) for line in usual) + 1
        return cls(times, filled, last_time, pattern if is_common else None, words)

    def fits(self, line: SheetLine) -> bool:
        if line.times < self.times or not line.is_data:
            return False
        return line.filled >= self.filled or any(map(is_time, line.cells[self.last_time :]))


def recognised(line: SheetLine) -> int:
    """How many of a line's cells are words of a header."""
    cells = line.values[:40]
    return sum(role_of(cell) is not Role.UNKNOWN and len(cell) < 40 for cell in cells)


def is_clear_header(line: SheetLine) -> bool:
    """Mostly header words; but not 'J3, Weld, x', which is an operation with a spoilt time."""
    if line.times or line.filled < 2:
        return False
    roles = [role_of(cell) for cell in line.values[:40]]
    names_both = Role.ONE_JOB in roles and Role.ONE_MACHINE in roles
    return not names_both and 2 * recognised(line) > len(roles)


def find_header(lines: Sequence[SheetLine], shape: Shape) -> tuple[int, int, Header]:
    """The indexes of the header's first line and of the line after it, and what it says.

    Without a header, both indexes are that of the first full row.
    """
    first = next((k for k in range(len(lines)) if _is_row(lines, k, shape)), len(lines) - 1)
    options: list[tuple[tuple[int, ...], int, list[str]]] = []
    for index in range(top := max(first - 30, 0), first):
        line, following = lines[index], lines[index + 1 : index + 5]
        if titles := _titles(line, following, lines[first], shape):
            filled = min(sum(map(bool, titles)), shape.filled - 1)
            gaps = sum(other.after_gap for other in lines[top : index + 1])
            # 'Job, Cut, min' above a job's name is a header all the same.
            corner, name = role_of(line.cells[0]), following[0].cells[0]
            heads_jobs = corner is Role.JOB and name and role_of(name) not in _CORNERS
            is_units = _is_units(line) and bool(options or not heads_jobs)
            options.append(((filled, not is_units, recognised(line), gaps, -index), index, titles))
    if not options:
        return first, first, Header([], {})
    _, start, titles = max(options)
    return header_at(lines[: first + 1], start, titles)


def header_at(
    lines: Sequence[SheetLine], start: int, titles: list[str] | None = None
) -> tuple[int, int, Header]:
    """As `find_header`, for one that is known to include this line. A row must follow it."""
    titles, end = titles or lines[start].cells, start + 1
    if start and not lines[start].after_gap and _is_upper_tier(lines[start - 1], titles):
        start, titles = start - 1, _stacked(lines[start - 1].cells, titles)
    while end < len(lines) - 1 and (merged := _with_lower_tier(titles, lines[end])):
        titles, end = merged, end + 1
    return start, end, _with_groups(lines[start:end], titles)


def _is_row(lines: Sequence[SheetLine], index: int, shape: Shape) -> bool:
    line, following = lines[index], lines[index + 1 : index + 5]
    if not shape.fits(line) or _is_numbered_header(line, following):
        return False
    # 'Week, 42' above the header is as wide as a row of a narrow table.
    is_setting = line.filled <= 4 and not is_time(line.label) and index < 10
    is_above = any(is_clear_header(other) for other in following if other.filled >= line.filled)
    return not (is_setting and is_above) or any(map(is_clear_header, lines[:index]))


def _titles(
    line: SheetLine, following: Sequence[SheetLine], row: SheetLine, shape: Shape
) -> list[str] | None:
    """The line as the titles of the columns of `row`, if it can be that."""
    numbered = _is_numbered_header(line, following)
    cells = list(line.cells)
    if line.is_comment:
        cells = [cell for cell in (cells[0].lstrip("#/% "), *cells[1:]) if cell or not line.spaced]
        if not _are_known(cells) or len(cells) != len(row.cells) or line.times:
            return None
    elif line.times and not numbered:
        is_named_row = role_of(line.label) in (Role.ONE_JOB, Role.ONE_MACHINE)
        if is_named_row or 2 * recognised(line) <= min(line.filled, 40):
            return None
    if line.spaced:
        return _spaced_titles(line, cells, row, numbered)
    is_sparse = line.filled < min(shape.filled, max(2, (shape.filled + 1) // 2))
    if is_sparse or (all(map(is_empty, cells[1:])) and shape.filled > 1):
        return None
    # R writes no title above the names of the rows.
    has_names = not is_time(row.label) or is_serial([r.label for r in following if r.is_data])
    is_short = len(cells) == len(row.cells) - 1 and row.cells[-1] and all(cells)
    if is_short and has_names and role_of(cells[0]) not in (Role.JOB, Role.MACHINE):
        return ["", *cells]
    return cells


def _are_known(titles: list[str]) -> bool:
    return bool(labels.named_things(titles)) or all(map(labels.is_known, filter(None, titles)))


def _spaced_titles(
    line: SheetLine, cells: list[str], row: SheetLine, numbered: bool
) -> list[str] | None:
    """Among spaces any sentence has cells, so a header must fit well and look like one."""
    text = line.text.lstrip("#/% ") if line.is_comment else line.text
    labelled = not is_time(row.label)
    for titles in (cells, re.split(r"\s{2,}|\t", text), text.split()):
        known, corner = numbered or _are_known(titles), role_of(titles[0])
        is_likely = known or all(title[:1].isupper() for title in titles)
        if text.endswith(":") or (len(titles) == 2 and role_of(text) is Role.TIME):
            continue
        if len(titles) == row.filled and (is_likely or labelled or corner in _CORNERS[:2]):
            return titles
        lacks_corner = is_likely if labelled else known and row.label in ("0", "1")
        if len(titles) == row.filled - 1 and lacks_corner and corner is not Role.JOB:
            return ["", *titles]
    return None


def _is_numbered_header(line: SheetLine, following: Sequence[SheetLine]) -> bool:
    """'Job, 1, 2, 3', or the same with an empty corner or none."""
    if not line.times or not following:
        return False
    below = following[0]
    numbers = [cell for cell in line.cells if cell and is_time(cell)]
    if len(set(numbers)) < len(numbers):
        return False
    if not is_time(line.label):
        corner = role_of(line.label) in _CORNERS and labels.is_known(line.label)
        if corner and line.times >= below.times - 2 and (line.times > 1 or is_serial(numbers)):
            return below.label != line.label
        return len(numbers) > 4 and is_serial(numbers) and numbers != below.values[1:]
    indent = line.cells.index(line.label)
    if not line.spaced and all(row.cells.index(row.label) < indent for row in following[:2]):
        return True
    if not is_serial(numbers) or line.values == below.values:
        return False
    if line.filled == below.filled - 1 and len(numbers) > 1:
        return not is_time(below.label) or is_serial([row.label for row in following])
    return len(numbers) > (2 if numbers[0] == "0" and not line.spaced else 5)


def _is_units(line: SheetLine) -> bool:
    """Such as 'Job, min, min'; but not 'Job, Machine, Minutes', the header of a long form."""
    others = [cell for cell in line.values if not labels.unit_or_rate(cell)]
    units = line.filled - len(others)
    if line.times or not units or 2 * units < line.filled - 1:
        return False
    return sum(role_of(cell) in (Role.JOB, Role.MACHINE, Role.STEP) for cell in others) < 2


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    return [own or above for above, own in zip_longest(upper, lower, fillvalue="")]


def _with_groups(header: Sequence[SheetLine], titles: list[str]) -> Header:
    """Titles that repeat get their heading in front, and all get its unit."""
    if len(header) < 2 or header[0].spaced or _is_units(header[1]):
        return Header(titles, {})
    groups, heading = {}, ""
    for number, (upper, lower) in enumerate(zip_longest(header[0].cells, header[1].cells), 1):
        heading = (upper or heading) if lower else ""
        groups[number] = heading
    named = []
    for number, title in enumerate(titles, 1):
        group, unit = labels.split_unit(groups.get(number, ""))
        if title and titles.count(title) > 1 and role_of(group) is not Role.TIME:
            title = f"{group} {title}".strip()
        named.append(f"{title} ({unit})" if unit and not labels.split_unit(title)[1] else title)
    return Header(named, groups)


def _is_upper_tier(line: SheetLine, titles: list[str]) -> bool:
    """Such as 'Job | Times | | Due' above ' | Cut | Weld | '."""
    if line.times or line.spaced or line.is_comment:
        return False
    fills = any(upper and not own for own, upper in zip_longest(titles, line.cells))
    spans = line.filled < len(titles) - 1 and (fills or not line.cells[0])
    return line.filled > 1 and (spans or (fills and recognised(line) > 0))


def _with_lower_tier(titles: list[str], line: SheetLine) -> list[str] | None:
    cells = [""] * (len(titles) - len(line.cells)) + line.cells if line.spaced else line.cells
    pairs = list(zip_longest(titles, cells, fillvalue=""))
    if _is_units(line):
        units = [(title, labels.unit_or_rate(cell)) for title, cell in pairs]
        return [f"{labels.split_unit(own)[0]} ({unit})" if unit else own for own, unit in units]
    fills = any(cell and not title for title, cell in pairs) and not cells[0]
    return _stacked(titles, cells) if fills and not (line.times or line.is_comment) else None
