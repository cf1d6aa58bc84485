"""The benchmark files of hybrid and of distributed flow shops.

Both begin with the numbers of jobs and of stages. A hybrid one goes on with each stage's number of
machines, and a distributed one with the number of lines. Then come the times.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import whole_number
from bfsp.inputs.formats.lines import Sheet, SheetLine
from bfsp.inputs.guess import captions
from bfsp.inputs.layout.found import Found
from bfsp.inputs.layout.matrix import pair_route, read_flat, read_matrix, read_pairs
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size

_MOST_MACHINES = 20
"""In a stage of a file that is taken for a hybrid one unasked."""
_COUNTS = {"hybrid": "each stage's number of machines", "distributed": "the number of lines"}


class _Parts(NamedTuple):
    jobs: int
    stages: int
    counts: list[int]
    row: int
    """That of the counts."""
    body: list[SheetLine]


def _parts(sheet: Sheet, kind: str) -> _Parts:
    lines = [line for line in sheet.in_full().lines if line.is_data and not line.is_comment]
    expected = (
        f"a {kind} flow shop's file has the numbers of jobs and stages, {_COUNTS[kind]}, and then "
        "the times"
    )
    numbers: list[int] = []
    for index, line in enumerate(lines):
        for cell in line.values:
            if not (number := whole_number(cell)):
                raise InputError(
                    f"row {line.number}: {quoted(cell)} is no count from 1; {expected}"
                )
            numbers.append(number)
        needed = 2 + (numbers[1] if kind == "hybrid" and numbers[1:] else 1)
        if len(numbers) > needed:
            raise InputError(f"row {line.number} has too many values; {expected}")
        if len(numbers) == needed and lines[index + 1 :]:
            check_size(numbers[0], numbers[1])
            return _Parts(numbers[0], numbers[1], numbers[2:], line.number, lines[index + 1 :])
    raise InputError(f"the file ends too soon; {expected}")


def _times(parts: _Parts, sheet: Sheet, options: Options) -> Reading:
    """A row for each job, plain or as 'machine time' pairs; or a row for each stage."""
    jobs, stages, rows = parts.jobs, parts.stages, [line.values for line in parts.body]
    says = f"the file says {counted(jobs, 'job')} and {counted(stages, 'stage')}"
    width = len(rows[0])
    is_paired = width == 2 * stages and pair_route(rows[0]) is not None
    is_turned = width == jobs and not is_paired and (width != stages or options.rows == "machines")
    height = stages if is_turned else jobs
    if not (is_paired or width in (jobs, stages)):
        cells = [cell for row in rows for cell in row]
        if len(cells) != jobs * stages:
            raise InputError(
                f"row {parts.body[0].number} has {counted(width, 'value')}, but {says}"
            )
        return read_flat(cells, jobs, stages, options)
    for line in parts.body:
        if line.filled != width:
            raise InputError(
                f"row {line.number} has {counted(line.filled, 'value')}, but {width} are expected"
            )
    if len(rows) != height:
        raise InputError(f"{counted(len(rows), 'row')} of times follow row {parts.row}, but {says}")
    table = Table.of([], rows, [line.number for line in parts.body], delimiter=sheet.delimiter)
    if is_paired:
        return read_pairs(table, options)
    return read_matrix(table, replace(options, rows="machines" if is_turned else "jobs"))


def read_plant(sheet: Sheet, options: Options) -> Reading:
    """In the format that the options name."""
    kind = str(options.format)
    if options.columns or options.skip:
        raise InputError(f"--columns and --skip don't apply to a {kind} flow shop's file")
    parts = _parts(sheet, kind)
    reading = _times(parts, sheet, options)
    features = (
        {"parallel": parts.counts, "overtaking": True}
        if kind == "hybrid"
        else {"lines": parts.counts[0]}
    )
    unread = [line for line in sheet.lines if not (line.is_data or line.is_comment)]
    reading = replace(reading, layout=f"{reading.layout}, as a {kind} flow shop", features=features)
    return reading.after(captions.left_out_note(unread))


def or_hybrid(found: Found, sheet: Sheet) -> Found:
    """A file that is no plain line's is read as a hybrid flow shop's, if all of it fits that."""

    def read(options: Options) -> Reading:
        try:
            return found.read(options)
        except InputError:
            if (reading := _unasked(sheet, replace(options, format="hybrid"))) is None:
                raise
        parts = _parts(sheet, "hybrid")
        said = f"row {parts.row} was read as {_COUNTS['hybrid']}"
        if max(parts.counts) < np.mean(reading.times):
            return reading.after([said])
        answers = (
            Answer("if it is", {"format": "hybrid"}),
            Answer("else mend the size, which is one row short"),
        )
        return reading.doubting([Doubt("format", f"{said}, but may be times", answers)])

    return replace(found, read=read)


def _unasked(sheet: Sheet, options: Options) -> Reading | None:
    """The reading in this format, if all of the file fits it and its counts are likely ones."""
    with suppress(InputError):
        if max(_parts(sheet, str(options.format)).counts) <= _MOST_MACHINES:
            return read_plant(sheet, options)
    return None


def doubt_of_lines(sheet: Sheet) -> Doubt | None:
    """For a distributed flow shop's file, which reads as a plain line's with a number too many."""
    if _unasked(sheet, Options(format="distributed")) is None:
        return None
    answers = (
        Answer("if it is", {"format": "distributed"}),
        Answer("if it doesn't count", {"extras": "ignore"}),
    )
    row = _parts(sheet, "distributed").row
    return Doubt("format", f"not used: row {row}, which may be {_COUNTS['distributed']}", answers)
