"""Loading a line file, with errors that name its line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import printable, quoted
from bfsp.inputs.cells.dates import DATE_FORMS, DateForm
from bfsp.inputs.cells.labels import fold
from bfsp.inputs.formats.decoding import decode, read_bytes
from bfsp.inputs.formats.strict_yaml import line_of, load_yaml
from bfsp.inputs.line_file import schema
from bfsp.model.calendar import Calendar
from bfsp.model.features import read_buffers
from bfsp.model.shifts import CalendarError, read_calendar

_SECTIONS: dict[str, type[schema.Keys]] = {
    "machines": schema.Machine,
    "orders": schema.Orders,
    "times": schema.Times,
}


@dataclass(frozen=True)
class LineFile:
    path: Path
    text: str
    keys: schema.LineKeys
    calendar: Calendar | None
    dates: DateForm | None

    def refusal(self, cause: str, *keys: str | int) -> InputError:
        return _refusal(self.path, self.text, cause, keys)

    @contextmanager
    def blamed(self, *keys: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.refusal(str(error), *keys) from None


def _refusal(path: Path, text: str, cause: str, keys: tuple[str | int, ...]) -> InputError:
    number = line_of(text, keys)
    return InputError(f"{printable(str(path))}{f', line {number}' if number else ''}: {cause}")


def load_line(source: Any, dates: object = None) -> LineFile:
    """`dates` goes before the file's key of that name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError("line must be the path of a line file")
    form = next((one for one in DATE_FORMS if one == str(dates).strip().lower()), None)
    if dates is not None and form is None:
        raise InputError(f"--dates can't be {quoted(str(dates))}: {suggest(dates, DATE_FORMS)}")
    path = Path(os.fsdecode(source))
    text = decode(read_bytes(path))
    given = load_yaml(text, source=printable(str(path)))

    def refusal(cause: str, *keys: str | int) -> InputError:
        return _refusal(path, text, cause, keys)

    if not isinstance(given, dict):
        raise refusal("this is no line file, which is YAML with a list of 'machines'")
    if type(version := given.get("format_version")) is int and version > schema.FORMAT_VERSION:
        cause = f"this bfsp reads line files up to format_version {schema.FORMAT_VERSION}"
        raise refusal(cause, "format_version")
    try:
        keys = schema.LineKeys.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as errors:
        # A misspelt key is also a missing one, and the better message.
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise refusal(_cause(error), *error["loc"]) from None
    try:
        calendar = read_calendar(given["calendar"] or {}) if "calendar" in given else None
    except CalendarError as error:
        raise refusal(str(error), "calendar", *error.keys) from None
    line = LineFile(path, text, keys, calendar, form or keys.orders.dates)
    _check(line)
    return line


def _cause(error: Any) -> str:
    place = [str(key) for key in error["loc"]]
    key = quoted(next((key for key in reversed(place) if not key.isdecimal()), place[-1]))
    if error["type"] == "extra_forbidden":
        valid = (_SECTIONS[place[0]] if place[1:] else schema.LineKeys).model_fields
        return f"unknown key {quoted(place[-1])}; {suggest(place[-1], valid)}"
    if error["type"] == "missing":
        return f"{key} is missing"
    if error["type"] == "model_type":
        return f"{key} must be a mapping of keys to values"
    return f"{key} {error['msg'].removeprefix('Input ').replace('should', 'must')}"


def _check(line: LineFile) -> None:
    keys, seen = line.keys, set[tuple[str, str]]()
    for k, machine in enumerate(keys.machines):
        for key, name in (("name", machine.name), ("column", machine.column or machine.name)):
            if (key, fold(name)) in seen:
                raise line.refusal(f"two machines have the {key} {quoted(name)}", "machines", k)
            seen.add((key, fold(name)))
        with line.blamed("machines", k, "buffer_after"):
            read_buffers([machine.buffer_after], [machine.name, ""])
        if machine.changeovers and machine.stations > 1:
            cause = "a machine with several stations can't have changeovers"
            raise line.refusal(cause, "machines", k, "changeovers")
        if machine.set_up_for and machine.changeovers is None:
            raise line.refusal("set_up_for needs changeovers", "machines", k, "set_up_for")
    if keys.machines[-1].buffer_after:
        cause = "there can be no buffer after the last machine"
        raise line.refusal(cause, "machines", len(keys.machines) - 1, "buffer_after")
    if keys.times and not keys.orders.product:
        raise line.refusal("a table of times needs the orders' column 'product'", "times")
    if keys.orders.product and not (keys.times and (keys.times.file or keys.times.sheet)):
        raise line.refusal("'product' needs 'times', with a file or a sheet", "orders", "product")
    if keys.orders.machine and not keys.orders.job:
        raise line.refusal("'machine' needs the column 'job' as well", "orders", "machine")
