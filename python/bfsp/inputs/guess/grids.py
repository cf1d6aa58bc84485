"""Finding the tables in a sheet, apart from the titles and notes around them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from bfsp.basics.patterns import regex
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, is_fact, role_of
from bfsp.inputs.cells.table import Options, Rows, Table
from bfsp.inputs.cells.times import is_empty, is_time
from bfsp.inputs.formats.lines import Sheet, SheetLine
from bfsp.inputs.formats.titled import TitledHeader, titled_header
from bfsp.inputs.guess import captions
from bfsp.inputs.guess.headers import Header, Shape, find_header, header_at, is_clear_header

# How far down a header is looked for.
_LEAD = 500
_PROSE = regex(r"(?i)^[*(+=-]|\.$|^(end|eof)$")
Lines = list[SheetLine]


class Grid(NamedTuple):
    """A table, and what stands around it."""

    table: Table
    name: str
    notes: list[str]
    counts: dict[Rows, int]
    """Of jobs and machines, as its titles state them."""
    is_minor: bool
    is_declared: bool


def find_grids(sheet: Sheet, options: Options, usual_rows: Rows | None) -> Iterator[Grid]:
    lines, start = sheet.lines, 0
    while start < len(lines):
        lead = lines[start : start + _LEAD]
        titled = titled_header(lead, options)
        below = lead[titled.at + 1 :] if titled else lead
        if (shape := Shape.of([line for line in below if not line.is_comment])) is None:
            start += _LEAD
            continue
        top, first, header = header_at(lead, titled.at) if titled else _guessed(lead, shape)
        heading = lead[titled.at if titled else top] if header.titles else None
        body, notes, end = _body(lines, start + first, heading, shape, titled)
        is_narrow = shape.times == 1 and shape.filled < 3 and not titled
        if body:
            is_minor = is_narrow and not labels.named_things(header.titles[1:])
            grid = _grid(sheet, lead[:top], header, body, notes, usual_rows)
            if titled:
                grid = grid._replace(table=_as_titled(grid.table, body, notes, titled))
            yield grid._replace(is_minor=is_minor, is_declared=bool(titled))
        start = max(end, start + 1)


def _guessed(lead: Lines, shape: Shape) -> tuple[int, int, Header]:
    # A comment may be a header, but never a row.
    seen = [replace(line, times=0) if line.is_comment else line for line in lead]
    top, first, header = find_header(seen, shape)
    while not header.titles and first and not _is_title(lead[first - 1], lead[first], shape):
        top = first = first - 1
    return top, first, header


def _as_titled(table: Table, body: Lines, notes: Lines, titled: TitledHeader) -> Table:
    """What stands above a declared header is no part of its table."""
    longer = (line for line in body if any(map(is_time, line.cells[titled.width :])))
    # Such a line may be an order that lacks a time.
    near = (line for line in notes if line.number <= body[-1].number + 1 and not line.is_comment)
    strays = {
        line.number for line in near if titled.timed(line) and not labels.is_summary(line.label)
    }
    return replace(
        table,
        strays=sorted(strays.union(number for number in table.strays if number > body[0].number)),
        overlong=[] if table.lettered else [line.number for line in longer],
    )


def _is_title(line: SheetLine, below: SheetLine, shape: Shape) -> bool:
    return _is_note(line, shape, apart=below.after_gap or not line.times or bool(line.spaced))


def _body(
    lines: Lines, start: int, header: SheetLine | None, shape: Shape, titled: TitledHeader | None
) -> tuple[Lines, Lines, int]:
    """The rows of the table that begins at `start`, the notes among them, and where it ends."""
    body, notes, end, apart, spread = Lines(), Lines(), start, False, False
    for index in range(start, len(lines)):
        line = lines[index]
        apart |= line.after_gap and bool(body)
        if line.is_comment:
            notes += [line] if line.times >= shape.times and line.filled <= shape.filled + 1 else []
        elif body and _begins_table(lines[index : index + 2], header, body[0], shape, apart):
            return body, [note for note in notes if note.number < body[-1].number], end
        elif body and header and line.cells == header.cells:
            continue
        elif _is_left_out(lines, index, shape, apart=apart, spread=spread) and not (
            titled and titled.is_order(line)
        ):
            notes.append(line)
            apart = True
        else:
            spread |= line.after_gap and bool(body or header)
            body.append(line)
            apart, end = False, index + 1
    return body, notes, len(lines)


def _is_left_out(lines: Lines, index: int, shape: Shape, *, apart: bool, spread: bool) -> bool:
    """`spread`: empty lines part the rows, so one before this line says little."""
    line = lines[index]
    if line.times >= shape.times and line.filled == shape.filled and not line.spaced:
        return False
    if shape.fits(line) or not any(map(shape.fits, lines[index + 1 : index + 4])):
        return _is_note(line, shape, apart=apart and not (spread and line.times))
    apart &= not spread
    # Between rows, only a line that is clearly something else, such as a section's heading.
    is_other = shape.pattern or line.label.endswith(":") or role_of(line.label) is Role.TOTAL
    is_other = is_other or line.cells.index(line.label) > shape.last_time
    return bool(is_other or (apart and not line.times)) and _is_note(line, shape, apart=apart)


def _begins_table(
    lines: Lines, header: SheetLine | None, first: SheetLine, shape: Shape, apart: bool
) -> bool:
    """Whether the first of two lines does. `first` is the first row of the table so far."""
    line, below = lines[0], lines[-1]
    if header and line.cells == header.cells:
        return apart or below.label == first.label
    if line.times or not below.is_data:
        return False
    is_wide = line.filled >= below.filled - 1
    if line.filled == 1 or line.spaced:
        # Without headers, a title that counts the instances is all that parts them.
        is_title = labels.tokens(line.text)[:1] in (("instance",), ("problem",))
        return is_title or (is_clear_header(line) and is_wide)
    if all(map(is_empty, line.values[1:])) or labels.pattern_of(line.label) == shape.pattern:
        return False
    return (apart or is_clear_header(line)) and is_wide


def _is_note(line: SheetLine, shape: Shape, *, apart: bool) -> bool:
    """Whether a line is no row of the table. If in doubt it is one, and its fault is reported.

    `apart`: it stands before the table or after it.
    """
    if line.is_comment:
        return True
    label = line.label
    if shape.fits(line):
        # Such as 'Sequence: 2 1 3' below bare numbers. A mistyped number adds no cell.
        is_extra = line.filled > shape.filled == shape.times and not is_time(label)
        return (is_extra and bool(line.spaced)) or (line.filled < shape.filled and is_fact(label))
    if line.cells.index(label) > shape.last_time and line.filled < shape.filled - 1:
        return True
    if is_time(label):
        return not line.is_data or (apart and line.after_gap and line.filled == 1 < shape.times - 1)
    if labels.pattern_of(label) == shape.pattern:
        return False
    if 2 * line.times > shape.times > 1 and line.is_data:
        return False
    if line.filled >= shape.filled > 2 and not line.spaced and (line.times or not apart):
        return False
    if apart or is_fact(label) or re.search(r":(\s|$)", line.text) or captions.counts_in([line]):
        return True
    is_prose = _PROSE.search(label) or len(label.split()) > max(shape.words, 2)
    if is_prose and (line.spaced or not line.times):
        return True
    is_bare = not line.times and line.filled < max(shape.filled, 2)
    return shape.pattern is not None and (not line.is_data if line.spaced else is_bare)


def _grid(
    sheet: Sheet, caption: Lines, header: Header, body: Lines, notes: Lines, usual_rows: Rows | None
) -> Grid:
    headings = {line.number + 1: line.text for line in notes if not line.times}
    gaps = (b for a, b in pairwise(body) if b.after_gap or b.number - a.number - len(a.alike) > 2)
    titles = [line for line in caption if not line.is_comment]
    strays = [line.number for line in titles + notes if line.times > 1 and line.is_data]
    table = sheet.table(
        header.titles,
        body,
        groups=header.groups,
        breaks={line.number: headings.get(line.number, "") for line in gaps},
        strays=strays if len(strays) > 1 else (),
        rows_are=captions.rows_in(caption),
        rate=captions.rate_in(caption),
        unit=captions.unit_in(caption),
    )
    stated = {count: subject for subject, count in captions.counts_in(caption).items()}
    usual_rows = stated.get(table.height, usual_rows) if len(stated) == 2 else usual_rows
    remarks = captions.left_out_note(titles + notes)
    if not header.titles and 0 < sum(line.after_gap for line in body[1:]) < len(body) - 1:
        remarks.append("the rows before and after empty lines were read as one table")
    # A comment may be out of date, and a plan's title may count something else.
    counts = captions.counts_in(titles)
    table = replace(table, usual_rows=usual_rows)
    return Grid(
        table, captions.name_in(caption), remarks, counts, is_minor=False, is_declared=False
    )
