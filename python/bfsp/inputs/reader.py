"""From a file, a name or Python data to an `Instance`."""

from __future__ import annotations

import gc
import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import dropwhile
from typing import TYPE_CHECKING, Any, NamedTuple

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError, as_doubt
from bfsp.basics.errors import InputError, KeywordError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.cells.table import AddedRows, Options, Rows
from bfsp.inputs.changes import CHANGES, with_changes
from bfsp.inputs.formats.places import placed
from bfsp.instance import Instance, reading_of

if TYPE_CHECKING:
    from bfsp.inputs.layout.found import Found
    from bfsp.inputs.line_file.file import LineFile
    from bfsp.inputs.sources import Source
    from bfsp.model.reading import Reading


def read(
    source: Any,
    *,
    rows: str | None = None,
    pick: str | int | None = None,
    sheet: str | int | None = None,
    columns: str | Iterable[str | int] | None = None,
    empty_as_zero: bool = False,
    line: Any = None,
    quantity: str | int | None = None,
    skip: str | Iterable[str | int] | None = None,
    keep: str | Iterable[str | int] | None = None,
    dates: str | None = None,
    extras: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
    format: str | None = None,
    buffers: Any = None,
    overtaking: bool | None = None,
    parallel: Any = None,
    lines: Any = None,
    max_wait: Any = None,
    add: Any = None,
) -> Instance:
    """Reads an instance. Its `reading` says how, and its `notes` what was left out.

    A reading that is likely but not sure gives an `InputWarning`, which is also in `warnings`.

    Args:
        source: This is a path, a built-in name such as "ta001" or "sdst50_ta031", "-" for standard
            input, an open file, or data: lists, an array, a data frame or a dictionary.
        rows: The rows of times stand for "jobs" or "machines". Give it if the file doesn't say.
        pick: Of a file's several instances, the one with this name or number from 1 is read.
        sheet: Of a workbook, the sheet with this name or number from 1 is read.
        columns: These columns hold the times, along the route. They are titles, numbers from 1
            or ranges, as a list or as text such as "Cut,Weld" or "2-6".
        empty_as_zero: If true, an empty cell is read as 0 instead of being refused.
        line: This line file declares the machines and the orders' columns. It is a path, an open
            file, YAML text of several lines, or its keys as a dictionary.
        quantity: This column says how often each job is repeated. With "none", none is.
        skip: These rows are no jobs. They are given as labels, row numbers or ranges.
        keep: These rows are jobs, whatever they look like.
        dates: With a line file, this says how the orders' dates are written: "day-first" or
            "month-first" for 3/8/2027, and "excel" or "working-time" for a number such as 46454.
        extras: This says whether to "use" or "ignore" a benchmark file's changeovers and dates.
        encoding: A text file is read in this encoding. By default it is guessed.
        strict: If true, a reading that is in doubt is refused instead of warned of.
        format: A benchmark file is of a "hybrid" or a "distributed" flow shop.
        buffers: These places after each stage but the last replace those that were read.
        overtaking: If true, jobs may pass each other.
        parallel: Each stage has this many machines: one count for all, or one for each.
        lines: There are this many copies of all the stages.
        max_wait: A job waits at most this long after each stage but the last. With 0, it can't.
        add: The orders of this table, such as rush orders, are read as further rows of `source`.
            It is a path or an open file, and its columns have the titles of those in `source`.

    Raises:
        InputError: The input has a fault, passes a limit, or can be read in two ways.
    """
    options = _options(rows, columns, empty_as_zero, quantity, skip, keep, extras, format)
    choices = _Choices(pick, sheet, line, encoding, strict, dates, add)
    changes = dict(zip(CHANGES, (buffers, overtaking, parallel, lines, max_wait), strict=True))
    return _changed(source, options, choices, changes, every=False)[0]


def read_all(source: Any, **keywords: Any) -> list[Instance]:
    """As `read`, but without `pick` it gives every instance, each under a name of its own."""
    return _by_keywords(source, keywords, every=True)


def read_with_doubts(source: Any, **keywords: Any) -> tuple[Instance, list[Doubt]]:
    """As `read`, but with the doubts as data. Python's warnings can't be caught by thread."""
    doubts: list[Doubt] = []
    return _by_keywords(source, keywords | {"doubts": doubts}, every=False)[0], doubts


def _by_keywords(source: Any, keywords: dict[str, Any], *, every: bool) -> list[Instance]:
    choices = _Choices(**{key: keywords.pop(key) for key in _Choices._fields if key in keywords})
    changes = {key: keywords.pop(key) for key in CHANGES if key in keywords}
    return _changed(source, _options(**keywords), choices, changes, every=every)


class _Choices(NamedTuple):
    """The keywords that are about the file, and not about a table in it."""

    pick: str | int | None = None
    sheet: str | int | None = None
    line: Any = None
    encoding: str | None = None
    strict: bool = False
    dates: str | None = None
    add: Any = None
    doubts: list[Doubt] | None = None
    """Those of the reading are put here."""


def _changed(
    source: Any, options: Options, choices: _Choices, changes: dict[str, Any], *, every: bool
) -> list[Instance]:
    overtaking = bool(changes.get("overtaking")) or changes.get("parallel") is not None
    instances = _read(source, replace(options, overtaking=overtaking), choices, every=every)
    return [with_changes(instance, **changes) for instance in instances]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects and no cycles, which Python would search for."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def _read(source: Any, options: Options, choices: _Choices, *, every: bool) -> list[Instance]:
    from bfsp.inputs.sources import open_source

    if choices.dates is not None and choices.line is None:
        raise InputError("--dates needs --line: dates count only through a line file's calendar")
    opened, pick = open_source(source), choices.pick
    if choices.add is not None:
        options = replace(options, added=_added_rows(choices.add))
    if isinstance(opened, Instance):
        is_plain = replace(options, empty_as_zero=False, overtaking=False) == Options()
        if not is_plain or choices.sheet is not None or pick not in (None, 1, "1"):
            raise InputError(f"{opened.name} is not a file, so the options for reading don't apply")
        if choices.line is None:
            return [opened]
    line = None
    if choices.line is not None:
        from bfsp.inputs.line_file import applying, loader

        line = loader.load_line(choices.line, choices.dates)
        if isinstance(opened, Instance):
            reading = applying.on_line(line, reading_of(opened), None)
            with line.blamed_for_keywords():
                return [_made(reading, opened.name, line, choices)]
        options = applying.declared_options(line, options)
        own = {key: getattr(line.keys.orders, key) for key in ("pick", "sheet")}
        choices = choices._replace(**{k: own[k] for k in own if getattr(choices, k) is None})
    assert not isinstance(opened, Instance)
    opened.encoding = choices.encoding
    opened.code_page = line.keys.orders.encoding if line else None
    try:
        found = (
            applying.find_orders(line, opened, choices.sheet, options, every=every)
            if line
            else opened.find(choices.sheet, options, every=every)
        )
        if not found:
            raise InputError(
                "no table of times was found. A start and an end are none: add a column with "
                "the duration. For orders that name only a product, use --line"
            )
        indexes = _picked(found, choices.pick, every=every)
        with line.blamed_for_keywords() if line else nullcontext():
            return [_instance(opened, found, k, options, line, choices) for k in indexes]
    except InputError as error:
        if not opened.label or str(error).startswith(f"{opened.label},"):
            raise
        raise placed(error, opened.label) from None


def _added_rows(source: Any) -> AddedRows:
    from bfsp.inputs.sources import open_source

    if isinstance(opened := open_source(source), Instance):
        raise InputError("--add takes a table of orders")
    try:
        sheets = [sheet.in_full() for sheet in opened.sheets(None).values()]
        # A line of one cell is a caption or a remark.
        lines = [n for one in sheets for n in one.lines if not n.is_comment]
        lines = list(dropwhile(lambda line: line.filled < 2, lines))
        if len(sheets) != 1 or len(lines) < 2:
            raise InputError("--add takes one table: a row of titles, and a row for each order")
        return AddedRows(sheets[0].table(lines[0].cells, lines[1:]), opened.label)
    except InputError as error:
        raise placed(error, opened.label) from None


def _picked(found: list[Found], pick: str | int | None, *, every: bool) -> Iterable[int]:
    from bfsp.inputs.formats.choice import choose

    if pick is None and (every or len(found) == 1):
        return range(len(found))
    lines = [
        f"  {number:>3}  " + "  ".join(filter(None, (quoted(item.name)[1:-1], item.summary)))
        for number, item in enumerate(found[:200], 1)
    ]
    listing = "\n".join([*lines, "  ..."] if len(found) > len(lines) else lines)
    if pick is None:
        question = f"there are {len(found)} instances"
        answers = tuple(
            Answer(" ".join(filter(None, (item.name, item.summary))), {"pick": str(number)})
            for number, item in enumerate(found[:200], 1)
        )
        raise OpenDoubtError(
            Doubt("pick", question, answers), f"{question}. Choose one with --pick:\n{listing}"
        )
    return [choose(pick, [item.name for item in found], flag="--pick", listing=listing)]


def _instance(
    source: Source,
    found: list[Found],
    index: int,
    options: Options,
    line: LineFile | None,
    choices: _Choices,
) -> Instance:
    item, several = found[index], len(found) > 1
    name = item.name if item.name and item.is_named else source.name
    if several:
        distinct = item.name and sum(other.name == item.name for other in found) == 1
        name = item.name if distinct else f"{source.name}-{index + 1}"
    try:
        reading = item.read(options).after(source.notes).doubting(source.warnings)
        if options.extras == "use" and not reading.features:
            raise InputError("--extras use: no changeovers or dates were found beside the times")
        if options.added and not options.added.is_used:
            raise InputError("--add needs orders in a table with titles, and these are not")
        if several:
            place = f"instance {index + 1} of {len(found)}"
            reading = replace(reading, layout=f"{reading.layout}, {place}")
        return _made(reading, name, line, choices)
    except InputError as error:
        raise placed(error, f"instance {index + 1}") if several else error from None


def _made(reading: Reading, name: str, line: LineFile | None, choices: _Choices) -> Instance:
    if line is not None:
        from bfsp.inputs.line_file.applying import without_accepted

        reading = without_accepted(line, reading)
    if choices.doubts is not None:
        choices.doubts.extend(map(as_doubt, reading.warnings))
    if choices.strict and reading.warnings:
        doubts = map(str, reading.warnings)
        raise InputError("\n  ".join(["--strict refuses what is in doubt:", *doubts]))
    try:
        return Instance(reading, name=name)
    except KeywordError as error:
        # A misspelt family is the likely cause of a pair or a machine that is missing.
        causes = [
            str(doubt) for doubt in reading.warnings if getattr(doubt, "kind", "") == "family"
        ]
        raise KeywordError("\n  ".join([str(error), *causes]), error.keys) from None


def _options(
    rows: object = None,
    columns: object = None,
    empty_as_zero: bool = False,
    quantity: object = None,
    skip: object = None,
    keep: object = None,
    extras: object = None,
    format: object = None,
) -> Options:
    sides: dict[str | None, Rows] = {"jobs": "jobs", "machines": "machines"}
    return Options(
        sides.get(_one_of(rows, ("jobs", "machines"), "--rows")),
        _listed(columns, "--columns"),
        bool(empty_as_zero),
        skip=_listed(skip, "--skip") or (),
        keep=_listed(keep, "--keep") or (),
        extras=_one_of(extras, ("use", "ignore"), "--extras"),
        format=_one_of(format, ("hybrid", "distributed"), "--format"),
        titles={} if quantity is None else {"quantity": str(quantity)},
    )


def _one_of(given: object, valid: tuple[str, ...], flag: str) -> str | None:
    key = str(given).strip().lower()
    if given is not None and key not in valid:
        raise InputError(f"{flag} can't be {quoted(str(given))}: {suggest(key, valid)}")
    return None if given is None else key


def _listed(columns: Any, flag: str) -> tuple[str, ...] | None:
    if columns is None:
        return None
    if isinstance(columns, str):
        columns = columns.split(",")
    elif not isinstance(columns, Iterable):
        columns = [columns]
    try:
        items = [c.strip() if isinstance(c, str) else str(operator.index(c)) for c in columns]
    except TypeError:
        items = []
    if not items or "" in items:
        raise InputError(f"{flag} must list titles, numbers or ranges, such as Cut,Weld or 2-6")
    return tuple(items)
