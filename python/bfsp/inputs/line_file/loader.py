"""Loading a line file from a path, text or data, and checking its keys."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bfsp.basics.doubts import Answer, Doubt, Removal
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import printable, quoted
from bfsp.inputs.cells.dates import DATE_FORMS
from bfsp.inputs.cells.labels import fold
from bfsp.inputs.formats.decoding import decode, read_bytes, tidy
from bfsp.inputs.formats.strict_yaml import load_yaml
from bfsp.inputs.line_file import schema
from bfsp.inputs.line_file.file import KeyPath, LineFile, Origin
from bfsp.inputs.line_file.unused import unused_keys
from bfsp.inputs.sources import from_stream, plain_data
from bfsp.model.features import read_buffers
from bfsp.model.shifts import CalendarError, read_calendar

_SECTIONS: dict[str, tuple[type[schema.Keys], str]] = {
    "machines": (schema.StageKeys, "to a stage, under 'machines'"),
    "parallel": (schema.MachineKeys, "to a machine, under 'parallel'"),
    "orders": (schema.OrdersKeys, "under 'orders'"),
    "calendar": (schema.CalendarKeys, "under 'calendar'"),
    "": (schema.FileKeys, "at the top, not indented"),
    "lines": (schema.LineKeys, "under 'lines'"),
    "times": (schema.TimesKeys, "under 'times'"),
}


def load_line(source: Any, dates: object = None) -> LineFile:
    """`source` is a path, an open file, text of several lines, bytes or a mapping.

    `dates` goes before the file's key of that name.
    """
    form = next((one for one in DATE_FORMS if one == str(dates).strip().lower()), None)
    if dates is not None and form is None:
        raise InputError(f"--dates can't be {quoted(str(dates))}: {suggest(dates, DATE_FORMS)}")
    if isinstance(source, Mapping):
        origin, given = Origin(), plain_data(source, key=str)
    else:
        origin = _opened(source)
        given = load_yaml(origin.text, source=origin.label, as_written=True)
    if not isinstance(given, dict):
        raise origin.refusal("this is no line file, which is YAML with a list of 'machines'")
    if type(version := given.get("format_version")) is int and version > schema.FORMAT_VERSION:
        cause = f"this bfsp reads line files up to format_version {schema.FORMAT_VERSION}"
        raise origin.refusal(cause, "format_version")
    if "calendar" in given:
        given["calendar"] = given["calendar"] or {}
    empty: list[KeyPath] = []
    given = _without_empty_keys(given, (), empty)
    line = LineFile(origin, _validated(given, origin))
    _check_version(line)
    _check_stages(line)
    _check_orders(line)
    try:
        calendar = read_calendar(given["calendar"]) if "calendar" in given else None
    except CalendarError as error:
        raise origin.refusal(str(error), "calendar", *error.keys) from None
    if calendar and calendar.closed_hours:
        line.check_version("a time of day in 'closed'", "calendar", "closed")
    doubts = [*(_empty_key(line, path) for path in empty), *unused_keys(line)]
    return replace(line, calendar=calendar, dates=form or line.keys.orders.dates, doubts=doubts)


def _opened(source: Any) -> Origin:
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        content = from_stream(source, "", Origin.label).content
        origin = _at(Path(name)) if isinstance(name, str) else Origin()
    elif isinstance(source, bytes) or (isinstance(source, str) and "\n" in source):
        origin, content = Origin(), source
    elif isinstance(source, str | os.PathLike):
        path = Path(os.fsdecode(source))
        origin, content = _at(path), read_bytes(path)
    else:
        raise InputError("line must be a line file: its path, its text, or its keys as a mapping")
    text = tidy(content) if isinstance(content, str) else decode(content)
    # A web page or a mail puts no-break spaces into what is copied from it.
    return replace(origin, text=text.replace("\xa0", " "))


def _at(path: Path) -> Origin:
    return Origin(printable(str(path)), path.name, path.parent)


def _without_empty_keys(given: Any, path: KeyPath, empty: list[KeyPath]) -> Any:
    """Their paths are added to `empty`. A day without shifts is free, so that stays."""
    if isinstance(given, list):
        return [_without_empty_keys(item, (*path, k), empty) for k, item in enumerate(given)]
    if not isinstance(given, dict):
        return given
    kept = {}
    for key, value in given.items():
        if key in ("shifts", "breaks") and value is not None:
            kept[key] = value
        elif value is None and (*path, key) != ("calendar", "shifts"):
            empty.append((*path, key))
        else:
            kept[key] = _without_empty_keys(value, (*path, key), empty)
    return kept


def _empty_key(line: LineFile, path: KeyPath) -> Doubt:
    question = f"{line.origin.place(*path)}: {quoted(str(path[-1]))} has no value, and is not used"
    return Doubt("line file", question, (Answer("give it one, or leave it out"),), Removal(path))


def _validated(given: dict[str, Any], origin: Origin) -> schema.FileKeys:
    try:
        return schema.FileKeys.model_validate(given)
    except ValidationError as errors:
        # A misspelt key is also a missing one, and the better message. Of a value that may be of
        # several types, the fault that lies deepest is of the type that was meant.
        error = min(errors.errors(), key=lambda e: (e["type"] != "extra_forbidden", -len(e["loc"])))
    path = [step for step in error["loc"] if not _is_type(step)]
    raise origin.refusal(_cause(error, [step for step in path if isinstance(step, str)]), *path)


def _is_type(step: str | int) -> bool:
    return isinstance(step, str) and (step in ("int", "str") or step.startswith("list["))


def _cause(error: Any, keys: list[str]) -> str:
    section, key = ["", *keys][-2:]
    if error["type"] == "extra_forbidden":
        homes = [home for model, home in _SECTIONS.values() if key in model.model_fields]
        if homes:
            return f"{quoted(key)} can't stand here: it belongs {homes[0]}"
        if section in ("machines", "parallel", "lines") and _has_keys(error["input"]):
            return f"unknown key {quoted(key)}; if it is a name, write {quoted(f'name: {key}')}"
        return f"unknown key {quoted(key)}; {suggest(key, _SECTIONS[section][0].model_fields)}"
    if error["type"] == "missing":
        return f"{quoted(key)} is missing"
    if error["type"] in ("model_type", "dict_type"):
        return f"{quoted(key)} must be a mapping of keys to values"
    if error["type"] == "list_type" and key in ("parallel", "lines"):
        return f"{quoted(key)} must be a whole number, or a list such as [Left, Right]"
    if error["type"] == "string_type" and isinstance(error["input"], bool):
        return f"{quoted(key)} must be a name: put it in quotes"
    return f"{quoted(key)} {error['msg'].removeprefix('Input ').replace('should', 'must')}"


def _has_keys(value: Any) -> bool:
    return isinstance(value, dict) and not value.keys().isdisjoint(schema.StageKeys.model_fields)


def _check_version(line: LineFile) -> None:
    keys = line.keys
    sections: list[tuple[KeyPath, schema.Keys | None]] = [
        ((), keys),
        *((("machines", k), stage) for k, stage in enumerate(keys.machines)),
        (("orders",), keys.orders),
        (("calendar",), keys.calendar),
    ]
    for path, section in sections:
        old = schema.KEYS_OF_VERSION_1[str(path[0]) if path else ""]
        for key in sorted(section.model_fields_set - old) if section else ():
            line.check_version(quoted(key), *path, key)
    if keys.objective == "late_orders":
        line.check_version("'late_orders'", "objective")
    if len(keys.orders.product or ()) > 1:
        line.check_version("a 'product' of several columns", "orders", "product")


def _check_stages(line: LineFile) -> None:
    stages, seen = line.keys.machines, set[tuple[str, str]]()
    for k, stage in enumerate(stages):
        for key, name in (("name", stage.name), ("column", stage.column or stage.name)):
            if (key, fold(name)) in seen:
                raise line.refusal(f"two machines have the {key} {quoted(name)}", "machines", k)
            seen.add((key, fold(name)))
        with line.blamed("machines", k, "buffer_after"):
            read_buffers([stage.buffer_after], [stage.name, ""])
        if stage.changeovers and stage.stations > 1 and not line.keys.has_overtaking:
            cause = "a machine with several stations can't have changeovers"
            raise line.refusal(cause, "machines", k, "changeovers")
        if len(stage.listed) == 1 and _is_count(stage.listed[0]):
            cause = "write a count of machines without brackets, or give the machine a name"
            raise line.refusal(cause, "machines", k, "parallel")
        if stage.set_up_for and all(m.changeovers is None for m in (stage, *stage.listed)):
            raise line.refusal("set_up_for needs changeovers", "machines", k, "set_up_for")
    for path, own in (*line.machines(), *line.lines()):
        if ":" in own.name and own.name.partition(":")[0] in schema.StageKeys.model_fields:
            cause = f"{quoted(own.name)} is taken for a name: write {{name: Left, speed: 2}}"
            raise line.refusal(cause, *path)
    if len(line.lines()) == 1 and _is_count(line.lines()[0][1]):
        raise line.refusal("write a count of lines without brackets, or name the line", "lines")
    if stages[-1].buffer_after:
        cause = "there can be no buffer after the last machine"
        raise line.refusal(cause, "machines", len(stages) - 1, "buffer_after")


def _is_count(only_one: schema.LineKeys) -> bool:
    return only_one.model_fields_set == {"name"} and only_one.name in map(str, range(2, 100))


def _check_orders(line: LineFile) -> None:
    orders, times = line.keys.orders, line.keys.times
    if times and not orders.product:
        raise line.refusal("a table of times needs the orders' column 'product'", "times")
    if orders.product and not (times and (times.file or times.sheet)):
        raise line.refusal("'product' needs 'times', with a file or a sheet", "orders", "product")
    if times and times.product and len(times.product) != len(orders.product or ()):
        cause = "'product' must name as many columns as it does under 'orders'"
        raise line.refusal(cause, "times", "product")
    if orders.machine and not orders.job:
        raise line.refusal("'machine' needs the column 'job' as well", "orders", "machine")
