"""From a file, a name or Python data to an `Instance`."""

from __future__ import annotations

import gc
import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.cells.table import Options, Rows
from bfsp.instance import Instance

if TYPE_CHECKING:
    from bfsp.inputs.layout.found import Found
    from bfsp.inputs.sources import Source


def read(
    source: Any,
    *,
    rows: str | None = None,
    pick: str | int | None = None,
    sheet: str | int | None = None,
    columns: str | Iterable[str | int] | None = None,
    empty_as_zero: bool = False,
) -> Instance:
    """Reads an instance. Its `reading` says how, and its `notes` what was left out.

    Args:
        source: A path, a built-in name such as "ta001" or "sdst50_ta031", "-" for standard
            input, an open file, or data: lists, an array, a data frame or a dictionary.
        rows: "jobs" or "machines": what each row of times stands for, if the file doesn't say.
        pick: The name, or the number from 1, of one instance in a file of several.
        sheet: The name, or the number from 1, of a workbook's sheet.
        columns: The columns that hold times, in the line's order: titles, numbers from 1 or
            ranges, as a list or as text such as "Cut,Weld" or "2-6".
        empty_as_zero: Read an empty cell as 0, instead of refusing it.

    Raises:
        InputError: The input has a fault, passes a limit, or can be read in two ways.
    """
    return _read(source, _options(rows, columns, empty_as_zero), pick, sheet, every=False)[0]


def read_all(
    source: Any,
    *,
    rows: str | None = None,
    pick: str | int | None = None,
    sheet: str | int | None = None,
    columns: str | Iterable[str | int] | None = None,
    empty_as_zero: bool = False,
) -> list[Instance]:
    """As `read`, but without `pick` it gives every instance, each under a name of its own."""
    return _read(source, _options(rows, columns, empty_as_zero), pick, sheet, every=True)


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
def _read(
    source: Any, options: Options, pick: str | int | None, sheet: str | int | None, *, every: bool
) -> list[Instance]:
    from bfsp.inputs.sources import open_source

    opened = open_source(source)
    if isinstance(opened, Instance):
        if options.rows or options.columns or sheet is not None or pick not in (None, 1, "1"):
            raise InputError(f"{opened.name} is not a file, so the options for reading don't apply")
        return [opened]
    try:
        found = opened.find(sheet, every=every)
        if not found:
            raise InputError("no table of times was found")
        indexes = _picked(found, pick, every=every)
        return [_instance(opened, found, index, options) for index in indexes]
    except InputError as error:
        if not opened.label or str(error).startswith(f"{opened.label},"):
            raise
        raise InputError(f"{opened.label}: {error}") from None


def _picked(found: list[Found], pick: str | int | None, *, every: bool) -> Iterable[int]:
    from bfsp.inputs.formats.choice import choose

    if pick is None and (every or len(found) == 1):
        return range(len(found))
    lines = [
        f"  {number:>3}  " + "  ".join(filter(None, (quoted(item.name)[1:-1], item.summary)))
        for number, item in enumerate(found[:200], 1)
    ]
    listing = "\n".join(lines + ["  ..."] * (len(found) > len(lines)))
    if pick is None:
        raise InputError(f"there are {len(found)} instances. Choose one with --pick:\n{listing}")
    return [choose(pick, [item.name for item in found], flag="--pick", listing=listing)]


def _instance(source: Source, found: list[Found], index: int, options: Options) -> Instance:
    item, several = found[index], len(found) > 1
    name = item.name if item.name and item.is_named else source.name
    if several:
        distinct = item.name and sum(other.name == item.name for other in found) == 1
        name = item.name if distinct else f"{source.name}-{index + 1}"
    try:
        reading = item.read(options).after(source.notes)
        if several:
            place = f"instance {index + 1} of {len(found)}"
            reading = replace(reading, layout=f"{reading.layout}, {place}")
        return Instance(reading, name=name)
    except InputError as error:
        raise InputError(f"instance {index + 1}: {error}" if several else str(error)) from None


def _options(rows: object, columns: object, empty_as_zero: bool) -> Options:
    choices: dict[str, Rows] = {"jobs": "jobs", "machines": "machines"}
    key = str(rows).strip().lower()
    if rows is not None and key not in choices:
        raise InputError(f"--rows can't be {quoted(str(rows))}: {suggest(key, choices)}")
    return Options(choices.get(key), _columns(columns), bool(empty_as_zero))


def _columns(columns: Any) -> tuple[str, ...] | None:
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
        raise InputError("--columns must list titles, numbers or ranges, such as Cut,Weld or 2-6")
    return tuple(items)
