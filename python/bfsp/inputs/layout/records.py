"""Lists of records, and mappings from names to times, as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Rows, Table
from bfsp.inputs.cells.times import is_time
from bfsp.inputs.cells.values import cell_of
from bfsp.model.ticks import check_cell_count

_HOLDS_TIMES = (Role.TIME, Role.STEP, Role.MACHINE, Role.JOB, Role.SEQUENCE, Role.UNKNOWN)


def is_times(value: Any) -> bool:
    """A list, or a mapping from names, of what are mostly times."""
    if not isinstance(value, list | dict) or not value:
        return False
    sample = list(value.values() if isinstance(value, dict) else value)[:20]
    if any(isinstance(item, list | dict) for item in sample):
        return False
    return 2 * sum(item is None or is_time(cell_of(item)) for item in sample) >= len(sample)


def is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(r, dict) for r in value)


def times_key(record: dict[Any, Any]) -> Any:
    """The key under which a record has its times or its operations; None if it is flat."""
    keys = [
        key
        for key, value in record.items()
        if (is_times(value) or is_records(value)) and role_of(str(key)) in _HOLDS_TIMES
    ]
    timed = [key for key in keys if role_of(str(key)) is Role.TIME]
    if len(timed or keys) > 1:
        names = " and ".join(quoted(str(key)) for key in (timed or keys)[:2])
        raise InputError(f"both {names} may hold the times: keep one, or call it 'times'")
    return next(iter(timed or keys), None)


def records_table(records: list[dict[Any, Any]], rows: Rows | None, across: Sequence[str]) -> Table:
    """`rows` is what each record stands for, and `across` the names for its list of times."""
    key = next((key for key in map(times_key, records[:20]) if key is not None), None)
    if key is None:
        return replace(_flat_table(records), rows_are=rows, usual_rows="jobs")
    if rows is None:
        said = [labels.subjects(str(other)) for other in records[0] if other != key]
        rows = next((subjects[0] for subjects in said if subjects), None)
    flat = []
    for number, record in enumerate(records, 1):
        times = record.get(key)
        if not isinstance(times, list | dict) or not times:
            raise InputError(f"row {number}: {quoted(str(key))} is missing, or holds no times")
        facts = _facts(record, key, rows)
        if is_records(times):
            named = any(role_of(title) in (Role.JOB, Role.MACHINE) for title in facts)
            own = facts if named else {_title(rows): number, **facts}
            flat += [{**_operation(step, k, rows), **own} for k, step in enumerate(times, 1)]
        elif isinstance(times, dict):
            flat.append({**facts, **times})
        else:
            _check_length(times, len(across) or len(records[0].get(key) or times), number)
            flat.append({**facts, **dict(zip(_placeholders(len(times), rows), times, strict=True))})
    is_long = is_records(records[0].get(key))
    if rows is None and not is_long:
        names = [cell_of(value) for record in records[:20] for value in record.values()]
        rows = labels.named_things([name for name in names if role_of(name) is not Role.UNKNOWN])
    table = _flat_table(flat)
    if isinstance(records[0].get(key), list) and not is_long and rows == "machines":
        table = replace(table, titles=[t.replace("\0M", "\0J") for t in table.titles])
    table = replace(table, titles=[title.lstrip("\0") for title in table.titles])
    unit = labels.split_unit(str(key))[1]
    return replace(table, rows_are=None if is_long else rows, usual_rows="jobs", unit=unit)


def _title(rows: Rows | None) -> str:
    return "machine" if rows == "machines" else "job"


def _placeholders(count: int, rows: Rows | None) -> list[str]:
    """Titles for a list of times. The mark keeps them apart from the record's own keys."""
    return [f"\0{'J' if rows == 'machines' else 'M'}{k}" for k in range(1, count + 1)]


def _facts(record: dict[Any, Any], key: Any, rows: Rows | None) -> dict[str, Any]:
    """What a record has beside its times. None of it is a time, and its title must say so."""
    facts = {}
    for other, value in record.items():
        title = str(other)
        if other != key:
            role = role_of(title)
            known = role in (Role.JOB, Role.QUANTITY, Role.OTHER, Role.TOTAL, Role.INSTANCE)
            names_row = role is Role.MACHINE and rows == "machines"
            is_name = isinstance(value, str) and not is_time(value) and role is Role.UNKNOWN
            if rows == "machines" and role is Role.JOB and labels.is_plain_identifier(title):
                title = f"machine {title}"
            facts[title if known or names_row or is_name else f"{title} (note)"] = value
    return facts


def _operation(step: dict[Any, Any], number: int, rows: Rows | None) -> dict[str, Any]:
    other = "job" if rows == "machines" else "machine"
    own = {
        f"{other} {key}" if labels.is_plain_identifier(str(key)) else str(key): value
        for key, value in step.items()
    }
    roles = [role_of(title) for title in own]
    if other == "job":
        return own if Role.JOB in roles else {other: number, **own}
    if Role.MACHINE in roles or Role.STEP in roles:
        return own if Role.SEQUENCE in roles else {**own, "sequence": number}
    return {other: f"M{number}", **own}


def _check_length(times: list[Any], expected: int, number: int) -> None:
    if len(times) != expected:
        raise InputError(
            f"row {number}, column {min(len(times), expected) + 1}: "
            f"{counted(len(times), 'time')}, but {expected} are expected"
        )


def _flat_table(records: list[dict[Any, Any]]) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cell_count(len(keys) * len(records))
    # Names go first wherever the record has them, as they do in a spreadsheet.
    keys.sort(key=lambda key: role_of(str(key)) not in (Role.JOB, Role.MACHINE))
    defaults = {key: 1 if role_of(str(key)) is Role.QUANTITY else None for key in keys}
    rows = [[cell_of(record.get(key, defaults[key])) for key in keys] for record in records]
    return Table.of([key if isinstance(key, str) else cell_of(key) for key in keys], rows)


def mapping_table(mapping: dict[Any, Any], rows: Rows | None, across: Sequence[str]) -> Table:
    """From names to lists of times, or to records; or from titles to columns."""
    names = [cell_of(key) for key in mapping]
    rows = rows or labels.named_things(names)
    values = list(mapping.values())
    if all(isinstance(value, dict) for value in values) or all(map(is_records, values)):
        nested = is_records(values[0]) or times_key(values[0]) is not None
        title = f"{_title(rows)} name" if rows or nested else ""
        records = [
            {title: name, **(value if isinstance(value, dict) else {"operations": value})}
            for name, value in zip(names, values, strict=True)
        ]
        if nested or not any(role_of(name) is Role.JOB for name in names):
            return replace(records_table(records, rows, across), usual_rows=rows)
        values = [list(value.values()) for value in values]
    for number, value in enumerate(values, 1):
        if not isinstance(value, list) or not value:
            raise InputError(f"{quoted(names[number - 1])} has no list of times")
        _check_length(value, len(values[0]), number)
    cells = [list(map(cell_of, value)) for value in values]
    roles = [] if rows == "jobs" else [role_of(name) for name in names]
    if Role.JOB in roles:
        return Table.of(names, list(zip(*cells, strict=True)), usual_rows="jobs")
    labelled = [[name, *row] for name, row in zip(names, cells, strict=True)]
    titles = [_title(rows), *_placeholders(len(cells[0]), rows)] if rows else []
    return Table.of([title.lstrip("\0") for title in titles], labelled, rows_are=rows)
