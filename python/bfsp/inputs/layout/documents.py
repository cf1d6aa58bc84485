"""Finding instances in JSON, YAML or Python data, in the shapes that people write."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted, size_text
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Options, Rows, Table, two_readings
from bfsp.inputs.cells.times import is_time, whole_number
from bfsp.inputs.cells.values import cell_of
from bfsp.inputs.formats.lines import Sheet, make_lines
from bfsp.inputs.layout.declared import DECLARED_VERSIONS, declared_instance
from bfsp.inputs.layout.found import Found, check_instance_count, find_tables, found_in
from bfsp.inputs.layout.matrix import read_flat, read_matrix, read_pairs
from bfsp.inputs.layout.records import is_records, is_times, mapping_table, records_table, times_key
from bfsp.inputs.layout.unused import feature_keys, warning_of
from bfsp.model.arrays import as_rows
from bfsp.model.limits import MAX_NESTING
from bfsp.model.reading import Reading

_SUBJECTS: tuple[Rows, Rows] = ("jobs", "machines")
_OWN_KEYS = ("notes", "warnings", "layout")
_LINE_KEYS = {
    *("format_version", "name", "unit", "objective", "overtaking", "lines"),
    *("machines", "orders", "times", "calendar"),
}
_MACHINE_KEYS = {
    *("name", "column", "buffer_after", "stations", "changeovers", "set_up_for"),
    *("parallel", "speed", "only", "work", "min_wait", "max_wait"),
    *("shifts", "breaks", "closed", "overtime", "down"),
}
_GENERAL_KEYS = {"data", "matrix", "instance", "table", "rows", "values", "records"}


@dataclass
class _Facts:
    """What a document says beside its times."""

    name: str = ""
    unit: str = ""
    rows: Rows | None = None
    counts: dict[Rows, int] = field(default_factory=dict)
    names: dict[Rows, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_in_document(document: Any, name: str = "", depth: int = 0) -> list[Found]:
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep, the limit")
    if _is_line_file(document):
        raise InputError("this is a line file: give the orders in its place, and this with --line")
    if _is_declared(document):
        return [declared_instance(document, name)]
    if (instance := _one_instance(document, name)) is not None:
        return [warning_of(instance, feature_keys(document, depth=4))]
    found: list[Found] = []
    children = document.items() if isinstance(document, dict) else []
    for key, child in [("", c) for c in document] if isinstance(document, list) else children:
        if isinstance(child, dict | list) and role_of(str(key)) is not Role.OTHER:
            own = "" if labels.is_known(str(key)) else cell_of(key)
            found += find_in_document(child, own or name, depth + 1)
        check_instance_count(len(found))
    beside = feature_keys(document, depth=0)
    beside = [key for key in beside if all(key != instance.name for instance in found)]
    return [warning_of(instance, beside) for instance in found]


def _one_instance(document: Any, name: str) -> Found | None:
    if isinstance(document, dict):
        if "columns" in document and _is_matrix(document.get("data")):
            return _found(_split_frame(document), _Facts(name))
        key = _flat_key(document)
        if key is not None or (key := _payload_key(document)) is not None:
            return _found(document[key], _facts(document, key, name))
    return _found(document, _Facts(name)) if _is_payload(document) else None


def _is_line_file(document: Any) -> bool:
    machines = document.get("machines") if isinstance(document, dict) else None
    if not isinstance(machines, list) or not document.keys() <= _LINE_KEYS:
        return False
    has_times = any(isinstance(document.get(key), list) for key in ("times", "orders"))
    named = [
        m
        for m in machines
        if isinstance(m, str) or (isinstance(m, dict) and m.keys() <= _MACHINE_KEYS)
    ]
    tables = [document.get(key) for key in ("times", "orders")]
    has_times |= any(isinstance(t, dict) and any(map(is_times, _own_values(t))) for t in tables)
    return named == machines and not has_times


def _own_values(table: dict[Any, Any]) -> list[Any]:
    """A line file's lists of rows may be numbers, and are no times."""
    return [value for key, value in table.items() if key not in ("skip", "keep")]


def _is_declared(document: Any) -> bool:
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > (newest := DECLARED_VERSIONS[-1]):
        raise InputError(
            f"format_version is {version}, but this bfsp reads up to {newest}: upgrade it"
        )
    return isinstance(version, int) and version in DECLARED_VERSIONS


def _is_matrix(value: Any) -> bool:
    """Rows of cells; not a list of matrices, but perhaps rows of [machine, time] pairs."""
    if not isinstance(value, list) or not value or not isinstance(value[0], list):
        return False
    return _is_pairs(value) or not any(isinstance(cell, list | dict) for cell in value[0])


def _is_pairs(rows: list[Any]) -> bool:
    if not all(isinstance(row, list) and row for row in rows):
        return False
    if not all(isinstance(pair, list) and len(pair) == 2 for row in rows for pair in row):
        return False
    numbers = sorted(cell_of(pair[0]).zfill(4) for pair in rows[0])
    return any(numbers == [f"{k + first:04}" for k in range(len(numbers))] for first in (0, 1))


def _is_record(value: Any) -> bool:
    """A job or an operation, and not a whole instance."""
    if not isinstance(value, dict) or not value or _is_declared(value):
        return False
    if _flat_key(value) is not None:
        return False
    for child in value.values():
        if _is_matrix(child):
            return False
        inner = list(child.values()) if isinstance(child, dict) else child
        if isinstance(inner, list) and inner:
            if isinstance(child, dict) and is_times(inner[0]):
                return False
            if isinstance(inner[0], dict) and not _is_operation(inner[0]):
                return False
    return any(isinstance(c, list | dict) or is_time(cell_of(c)) for c in value.values())


def _flat_key(document: dict[Any, Any]) -> Any:
    """The key of one list with as many times as the counts beside it make."""
    counts = {labels.counted_subject(str(key)): cell_of(value) for key, value in document.items()}
    jobs, machines = (whole_number(counts.get(subject, "")) or 0 for subject in _SUBJECTS)
    lists = [key for key, value in document.items() if isinstance(value, list) and is_times(value)]
    fitting = [key for key in lists if len(document[key]) == jobs * machines > max(jobs, machines)]
    return fitting[0] if len(fitting) == 1 else None


def _is_operation(record: dict[Any, Any]) -> bool:
    roles = [role_of(str(key)) for key in record]
    flat = not any(isinstance(value, list | dict) for value in record.values())
    return flat and Role.TIME in roles and len(record) < 8


def _is_payload(value: Any) -> bool:
    """The times of one instance."""
    if isinstance(value, list):
        return _is_matrix(value) or (is_records(value) and _is_record(value[0]))
    if not isinstance(value, dict) or not value:
        return False
    first = next(iter(value.values()))
    if isinstance(first, dict):
        return _is_record(first) and all(isinstance(v, dict) for v in value.values())
    if is_records(first):
        return _is_operation(first[0])
    lists = [v for v in value.values() if isinstance(v, list)]
    return 2 * len(lists) > len(value) and any(map(is_times, lists))


def _payload_key(document: dict[Any, Any]) -> Any:
    """The key of the times, if this mapping is one instance with facts about it."""
    ranked: dict[int, list[Any]] = {}
    for key, value in document.items():
        text = str(key)
        role = role_of(text)
        if role is Role.ONE_JOB or role is Role.ONE_MACHINE or not isinstance(value, list | dict):
            continue
        if role is Role.TIME and is_times(value) and not _is_payload(document):
            ranked.setdefault(4, []).append(key)  # A flat list, which gets its own message.
        if not _is_payload(value) or _only_names(value):
            continue
        if role is Role.TIME or text.lower() in ("p", "t"):
            ranked.setdefault(0, []).append(key)
        elif role in (Role.JOB, Role.STEP) or text.lower() in _GENERAL_KEYS:
            ranked.setdefault(1, []).append(key)
        elif role is Role.MACHINE:
            ranked.setdefault(2, []).append(key)
        elif role is Role.UNKNOWN and any(labels.counted_subject(str(k)) for k in document):
            ranked.setdefault(3, []).append(key)
    keys = ranked[min(ranked)] if ranked else [None]
    if len(keys) > 1:
        names = " and ".join(quoted(str(key)) for key in keys[:2])
        raise InputError(f"both {names} may hold the times: keep one, or call it 'times'")
    return keys[0]


def _only_names(value: Any) -> bool:
    """Records such as {id: 1, name: Saw}."""
    if not is_records(value) or times_key(value[0]) is not None:
        return False
    return all(role_of(str(key)) in (Role.JOB, Role.OTHER) for key in value[0])


def _split_frame(document: dict[Any, Any]) -> list[Any]:
    """pandas' 'split' layout, and others that keep the header apart."""
    header, rows, index = document["columns"], document["data"], document.get("index")
    if isinstance(index, list) and isinstance(header, list) and len(index) == len(rows):
        named = [[name, *row] for name, row in zip(index, as_rows(rows), strict=True)]
        return [["", *header], *named] if index != list(range(len(rows))) else [header, *rows]
    return [header, *rows]


def _facts(document: dict[Any, Any], payload: Any, name: str) -> _Facts:
    key_text = str(payload)
    said = labels.subjects(key_text)
    facts = _Facts(name, labels.split_unit(key_text)[1], said[0] if said else None)
    if role_of(key_text) is Role.STEP:
        facts.rows = None
    unused = []
    for key, value in document.items():
        text, subject = labels.fold(str(key)), labels.counted_subject(str(key))
        if key == payload:
            continue
        if isinstance(value, str) and not (subject and is_time(value)):
            if text in ("name", "title", "instance", "id", "instance_name"):
                facts.name = cell_of(value)
            elif "unit" in text:
                facts.unit = labels.unit_named(value) or cell_of(value)
            elif text == "rows" and value in ("jobs", "machines"):
                facts.rows = "jobs" if value == "jobs" else "machines"
        elif subject and isinstance(value, list) and value and subject not in facts.names:
            facts.names[subject] = [_name_of(item) for item in value]
            facts.counts.setdefault(subject, len(value))
        elif subject and (count := whole_number(cell_of(value))) is not None:
            facts.counts[subject] = count
        elif value and isinstance(value, list | dict) and text not in _OWN_KEYS:
            unused.append(quoted(str(key)))
    if unused:
        facts.notes.append(f"left out, as not the times: {listed(unused)}")
    if payload == "times" and {"job_names", "machine_names"} <= document.keys():
        square = facts.counts.get("jobs") == facts.counts.get("machines")
        facts.rows = facts.rows or ("jobs" if square else None)
    return facts


def _name_of(item: Any) -> str:
    if isinstance(item, dict):
        names = [value for key, value in item.items() if labels.is_plain_identifier(str(key))]
        item = next((name for name in names if isinstance(name, str)), names[0] if names else None)
    return item if isinstance(item, str) else str(cell_of(item))


def _found(payload: Any, facts: _Facts) -> Found:
    counts = facts.counts
    summary = size_text(counts["jobs"], counts["machines"]) if len(counts) == 2 else ""
    return Found(partial(_read, payload, facts), facts.name, summary, is_named=True)


def _read(payload: Any, facts: _Facts, options: Options) -> Reading:
    reading = _read_payload(payload, facts, options)
    if not options.columns and not reading.has_copies:
        for subject, actual in zip(_SUBJECTS, reading.times.shape, strict=True):
            stated = [
                facts.counts.get(subject, actual),
                len(facts.names.get(subject, "")) or actual,
            ]
            if wrong := [count for count in stated if count != actual]:
                size = size_text(*reading.times.shape)
                raise InputError(f"the file says {wrong[0]} {subject}, but has times of {size}")
    reading = _with_names(reading, facts)
    return replace(reading, unit=reading.unit or facts.unit).after(facts.notes)


def _with_names(reading: Reading, facts: _Facts) -> Reading:
    jobs, machines = facts.names.get("jobs", []), facts.names.get("machines", [])
    own = list(reading.machine_names or [])
    if len(machines) == reading.times.shape[1]:
        if sorted(own) == sorted(machines) and len(set(own)) == len(own):
            # The list of machines gives the line's order; that of a mapping's keys means less.
            reading = replace(reading, times=reading.times[:, list(map(own.index, machines))])
            reading = replace(reading, machine_names=machines)
        elif all(not name or is_time(name) or name == f"M{k}" for k, name in enumerate(own, 1)):
            reading = replace(reading, machine_names=machines)
    unnamed = not any(name and name != f"J{k}" for k, name in enumerate(reading.job_names or [], 1))
    return (
        replace(reading, job_names=jobs) if unnamed and len(jobs) == len(reading.times) else reading
    )


def _read_payload(payload: Any, facts: _Facts, options: Options) -> Reading:
    across = facts.names.get("jobs" if facts.rows == "machines" else "machines", [])
    if isinstance(payload, dict):
        table = mapping_table(payload, facts.rows or _rows_by_count(len(payload), facts), across)
    elif is_records(payload):
        table = records_table(payload, facts.rows, across)
    elif _is_matrix(payload):
        return _read_rows(payload, facts, options)
    elif len(facts.counts) == 2 and len(payload) == facts.counts["jobs"] * facts.counts["machines"]:
        return read_flat(
            list(map(cell_of, payload)), facts.counts["jobs"], facts.counts["machines"], options
        )
    else:
        raise InputError("the times are one flat list: write a list of times for each job")
    if facts.unit and labels.unit_named(facts.unit):
        table = replace(table, unit=table.unit or facts.unit)
    found = found_in(table)
    if len(found) > 1:
        raise InputError("the records belong to several instances: give each its own list")
    return found[0].read(options)


def _rows_by_count(height: int, facts: _Facts) -> Rows | None:
    fitting = [subject for subject, count in facts.counts.items() if count == height]
    return fitting[0] if len(fitting) == 1 and len(facts.counts) == 2 else None


def _read_rows(matrix: list[Any], facts: _Facts, options: Options) -> Reading:
    if _is_pairs(matrix):
        flat = [[cell_of(cell) for pair in row for cell in pair] for row in as_rows(matrix)]
        return read_pairs(Table.of([], flat), options)
    cells = [list(map(cell_of, row)) for row in as_rows(matrix)]
    worded = [cell for cell in cells[0] if cell and not is_time(cell)]
    if 2 * len(worded) > len(cells[0]) or not any(row and is_time(row[0]) for row in cells):
        lines = make_lines((number, row, "") for number, row in enumerate(cells, 1))
        if tables := find_tables(Sheet(lines), options, usual_rows=facts.rows):
            return tables[0].read(options)
    table = Table.of([], cells, unit=labels.unit_named(facts.unit))
    height, width = table.height, table.width
    fits: list[Rows] = [
        rows
        for rows, shape in zip(_SUBJECTS, ((height, width), (width, height)), strict=True)
        if (facts.counts.get("jobs", shape[0]), facts.counts.get("machines", shape[1])) == shape
    ]
    by_counts = (fits or ["jobs"])[0] if len(fits) < 2 or height == width == 1 else None
    rows = options.rows or (by_counts if len(fits) == 1 else facts.rows or by_counts)
    reading = read_matrix(table, replace(options, rows=rows))
    if rows is None:
        raise two_readings(
            height, width, "nothing says whether an inner list is a job or a machine"
        )
    return reading
