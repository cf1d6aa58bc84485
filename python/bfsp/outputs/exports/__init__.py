"""Saving a result in the format that a file's extension names."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.files import check_writable, naming_failure, write_atomically

if TYPE_CHECKING:
    from bfsp.instance import Instance
    from bfsp.outputs.periods import Period
    from bfsp.outputs.timetable import Timetable
    from bfsp.result import Result

EXTENSIONS = (".json", ".csv", ".xlsx", ".png", ".svg", ".pdf", ".html")
_ROWS_OF_A_SHEET = 1_048_576


def save(result: Result, path: str | os.PathLike[str], *, during: str | None = None) -> None:
    """Saves a result, replacing any file of that name in one step.

    Args:
        result: This is what `solve` or `replan` returned.
        path: Its extension picks the format: .json (the result), .csv or .xlsx (every operation),
            .png, .svg or .pdf (a Gantt chart), or .html (a page with a chart that zooms).
        during: A workbook's dispatch lists are cut to the next "shift" or "day", to a day such as
            "2027-03-09", or to a period such as "2027-03-09 14:00 to 22:00".

    Raises:
        InputError: The extension is unknown, or the file can't be written.
    """
    from bfsp.outputs.timetable import Timetable
    from bfsp.result import Result

    if not isinstance(result, Result):
        raise InputError(f"save takes a Result, then a path; it got a {type(result).__name__}")
    check_outputs([Path(path)], result.instance)
    if during is None:
        write(result, Timetable.of(result), Path(path))
        return
    from bfsp.outputs.exports.workbook import render
    from bfsp.outputs.periods import period_named

    _check_has_lists(Path(path))
    timetable = Timetable.of(result)
    with naming_failure(Path(path)):
        write_atomically(Path(path), render(result, timetable, period_named(timetable, during)))


def check_outputs(paths: Iterable[Path], instance: Instance) -> None:
    """Refuses a path that can't take the result, or whose file the command has read."""
    from bfsp.inputs.formats.opened import check_not_read

    for path in paths:
        check_not_read(path)
        if _extension(path) == ".xlsx" and instance.ticks.size >= _ROWS_OF_A_SHEET:
            raise InputError(
                f"{path}: a sheet holds {_ROWS_OF_A_SHEET - 1:,} operations, but this plan "
                f"has {instance.ticks.size:,}; save it as .csv"
            )
        check_writable(path)


def write(result: Result, timetable: Timetable, path: Path) -> None:
    # A library may use temporary files, and so meet a full disk before we do.
    with naming_failure(path):
        write_atomically(path, rendered(result, timetable, _extension(path)))


def write_lists(timetable: Timetable, period: Period | None, path: Path) -> None:
    from bfsp.outputs.exports.dispatch import render

    _check_has_lists(path)
    with naming_failure(path):
        write_atomically(path, render(timetable, period))


def _check_has_lists(path: Path) -> None:
    if _extension(path) != ".xlsx":
        raise InputError(f"{path}: dispatch lists are cut and saved as .xlsx only")


def _extension(path: Path) -> str:
    extension = path.suffix.lower()
    if extension == ".htm":
        return ".html"
    if extension not in EXTENSIONS:
        problem = f"unknown format '{path.suffix}'" if extension else "no extension names a format"
        raise InputError(f"{path}: {problem}; {suggest(extension, EXTENSIONS)}")
    return extension


def rendered(result: Result, timetable: Timetable, extension: str) -> bytes:
    # Each format's libraries load only when it is asked for.
    match extension:
        case ".json":
            from bfsp.outputs.exports.document import render
        case ".csv":
            from bfsp.outputs.exports.table import render
        case ".xlsx":
            from bfsp.outputs.exports.workbook import render
        case ".html":
            from bfsp.outputs.exports.page import render
        case _:
            from bfsp.outputs.charts.gantt import gantt_bytes

            return gantt_bytes(timetable, extension[1:])
    return render(result, timetable)
