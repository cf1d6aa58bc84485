"""Finding the tables in a sheet, apart from the titles and notes around them."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, size_text
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, is_fact, role_of
from bfsp.inputs.cells.table import Options, Rows
from bfsp.inputs.cells.times import is_empty, is_time
from bfsp.inputs.formats.lines import Line, Sheet
from bfsp.inputs.layout.flags import numbered_rows, shell_list, spans
from bfsp.inputs.layout.found import Found, check_instance_count, found_in
from bfsp.inputs.layout.propose import captions
from bfsp.inputs.layout.propose.headers import Shape, find_header, is_clear_header, with_groups
from bfsp.model.reading import Reading

# How far down a header is looked for.
_LEAD = 500


def find_tables(sheet: Sheet, *, usual_rows: Rows | None = None) -> list[Found]:
    lines, found, start = sheet.lines, [], 0
    while start < len(lines):
        lead = lines[start : start + _LEAD]
        shape = Shape.of(_first_table([line for line in lead if not line.is_comment]))
        if shape is None:
            start += _LEAD
            continue
        top, first, titles = find_header([_as_seen(line) for line in lead], shape)
        while not titles and first and not _is_title(lead[first - 1], lead[first], shape):
            top = first = first - 1
        body, notes, end = _body(lines, start + first, lead[top] if titles else None, shape)
        if body:
            found += _tables(
                sheet,
                lead[:top],
                with_groups(lead[top:first], titles),
                body,
                notes,
                usual_rows,
                shape,
            )
        start = max(end, start + 1)
        check_instance_count(len(found))
    return _without_minor(found)


def _without_minor(found: list[Found]) -> list[Found]:
    major = [item for item in found if not item.is_minor]
    if not major or len(major) == len(found):
        return found
    note = f"left out, as no table of times: {listed([f.summary for f in found if f.is_minor])}"
    return [item.noting([note]) for item in major]


def _as_seen(line: Line) -> Line:
    """A comment may be a header, but never a row."""
    return replace(line, times=0) if line.is_comment and line.times else line


def _is_title(line: Line, below: Line, shape: Shape) -> bool:
    return _is_note(line, shape, apart=below.after_gap or not line.times or bool(line.spaced))


def _first_table(lines: list[Line]) -> list[Line]:
    """Up to a second header, so that a wider table below doesn't set the shape of this one."""
    rows = 0
    for index, line in enumerate(lines):
        if rows > 1 and not line.times and line.filled > 1 and not line.spaced:
            return lines[:index]
        rows += line.times > 1 and line.filled > 2 and not line.label.endswith(":")
    return lines


def _body(
    lines: list[Line], start: int, header: Line | None, shape: Shape
) -> tuple[list[Line], list[Line], int]:
    """The rows of the table that begins at `start`, the notes among them, and where it ends."""
    body: list[Line] = []
    notes: list[Line] = []
    apart, spread, end = False, False, start
    for index in range(start, len(lines)):
        line = lines[index]
        apart |= line.after_gap and bool(body)
        if line.is_comment:
            notes += [line] if line.times >= shape.times and line.filled <= shape.filled + 1 else []
        elif body and header and line.cells == header.cells:
            following = lines[index + 1 : index + 2]
            if apart or any(row.label == body[0].label for row in following):
                return body, [note for note in notes if note.number < body[-1].number], end
        elif body and _begins_table(lines, index, shape, apart):
            return body, [note for note in notes if note.number < body[-1].number], end
        elif _is_left_out(lines, index, shape, apart=apart, spread=spread):
            notes.append(line)
            apart = True
        else:
            spread |= line.after_gap and bool(body or header)
            body.append(line)
            apart, end = False, index + 1
    return body, notes, len(lines)


def _is_left_out(lines: list[Line], index: int, shape: Shape, *, apart: bool, spread: bool) -> bool:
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


def _begins_table(lines: list[Line], index: int, shape: Shape, apart: bool) -> bool:
    line, following = lines[index], lines[index + 1 : index + 3]
    if line.times or not following or not following[0].is_data:
        return False
    if line.filled == 1 or line.spaced:
        # Without headers, a title that counts the instances is all that parts them.
        is_title = labels.tokens(line.text)[:1] in (("instance",), ("problem",))
        return is_title or (is_clear_header(line) and line.filled >= following[0].filled - 1)
    if all(map(is_empty, line.values[1:])) or labels.pattern_of(line.label) == shape.pattern:
        return False
    return (apart or is_clear_header(line)) and line.filled >= following[0].filled - 1


def _is_note(line: Line, shape: Shape, *, apart: bool) -> bool:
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
    is_prose = (
        label[0] in "*(+=-"
        or label.endswith(".")
        or label.lower() in ("end", "eof")
        or len(label.split()) > max(shape.words, 2)
    )
    if is_prose and (line.spaced or not line.times):
        return True
    if line.spaced:
        return shape.pattern is not None and not line.is_data
    return shape.pattern is not None and not line.times and line.filled < max(shape.filled, 2)


def _tables(
    sheet: Sheet,
    caption: list[Line],
    header: tuple[list[str], dict[int, str]],
    body: list[Line],
    notes: list[Line],
    usual_rows: Rows | None,
    shape: Shape,
) -> list[Found]:
    titles, groups = header
    headings = {line.number + 1: line.text for line in notes if not line.times}
    apart = [
        line.number
        for before, line in pairwise(body)
        if line.after_gap or line.number - before.number - len(before.alike) > 2
    ]
    table = sheet.table(
        titles,
        body,
        groups=groups,
        breaks={number: headings.get(number, "") for number in apart},
        rows_are=captions.rows_in(caption),
        usual_rows=usual_rows,
        unit=captions.unit_in(caption),
    )
    counts = captions.counts_in(caption)
    if len(counts) == 2 and counts["jobs"] != counts["machines"]:
        stated = {count: subject for subject, count in counts.items()}
        table = replace(table, usual_rows=stated.get(table.height, usual_rows))
    passed = [line for line in caption if not line.is_comment] + notes
    remarks, rowlike = (
        captions.left_out_note(passed),
        [x for x in passed if x.times > 1 and x.is_data],
    )
    if not titles and 0 < sum(line.after_gap for line in body[1:]) < len(body) - 1:
        remarks.append("the rows before and after empty lines were read as one table")
    summary = f"{counted(table.height, 'row')} from row {body[0].number}"
    is_minor = shape.times == 1 and shape.filled < 3 and labels.named_things(titles[1:]) is None
    found = found_in(table, name=captions.name_in(caption), summary=summary)
    # A comment may be out of date, and a plan's title may count something else.
    binding = captions.counts_in([line for line in caption if not line.is_comment])
    if len(binding) == 2 and len(found) == 1:
        says = f"the lines above them say {size_text(binding['jobs'], binding['machines'])}"
        read = partial(read_checked, found[0].read, (binding["jobs"], binding["machines"]), says)
        found = [replace(found[0], read=read)]
    if len(rowlike) > 1:
        found = [replace(item, read=partial(_read_doubting, item.read, rowlike)) for item in found]
    return [replace(item, is_minor=is_minor).noting(remarks) for item in found]


def _read_doubting(
    read: Callable[[Options], Reading], lines: list[Line], options: Options
) -> Reading:
    numbers = [line.number for line in lines]
    if len(numbered_rows(options.skip, numbers)) == len(numbers):
        return read(options)
    flag = f"--skip {shell_list([*options.skip, *spans(numbers, list(map(str, numbers)))])}"
    doubt = f"not read: the numbers from row {numbers[0]}, which don't fit the table"
    return read(options).doubting([f"{doubt}. Mend them, or use {flag}"])


def read_checked(
    read: Callable[[Options], Reading], counts: tuple[int, int], says: str, options: Options
) -> Reading:
    """Reads a table whose size the file states."""
    reading = read(options)
    shape = reading.times.shape
    if sorted(shape) != sorted(counts) and not options.columns and not reading.has_copies:
        raise InputError(f"the times are of {size_text(*shape)}, but {says}: is the file cut off?")
    return reading
