"""Reading orders by a line file."""

from dataclasses import replace
from functools import partial

from bfsp.basics.doubts import as_doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit, unit_named
from bfsp.inputs.cells.layout import ASKED
from bfsp.inputs.cells.table import DeclaredMachine, Options
from bfsp.inputs.cells.times import converted
from bfsp.inputs.layout.found import Found
from bfsp.inputs.line_file import schema
from bfsp.inputs.line_file.dating import dated
from bfsp.inputs.line_file.file import LineFile
from bfsp.inputs.line_file.keywords import keywords, machine_names
from bfsp.inputs.line_file.products import read_by_product
from bfsp.inputs.line_file.unused import unused_by_orders
from bfsp.inputs.sources import Source
from bfsp.model.reading import Reading

_FEATURES = {
    "family": "families",
    "release": "release",
    "due": "due",
    "deadline": "deadline",
    "weight": "weights",
}
_OF_ORDERS = (*_FEATURES.values(), "family_names", "calendar", "orders", "together")


def declared_options(line: LineFile, options: Options) -> Options:
    """A flag goes before the line file's key of the same meaning."""
    if options.columns:
        raise InputError("--columns doesn't apply: the line file's machines name the columns")
    orders, stages = line.keys.orders, line.keys.machines
    uses = ("job", "quantity", "machine", "time", *_FEATURES)
    titles = {use: title for use in uses if (title := getattr(orders, use))}
    return replace(
        options,
        titles=titles | dict(options.titles),
        machines=tuple(map(_title, stages)),
        parallel={_title(stage): own for stage in stages if (own := _declared_machines(stage))},
        overtaking=options.overtaking or line.keys.has_overtaking,
        where={title: tuple(values) for title, values in orders.where.items()},
        unit=unit_named(line.keys.unit or ""),
        skip=(*options.skip, *orders.skip),
        keep=(*options.keep, *orders.keep),
        rows=options.rows or orders.rows,
        empty_as_zero=options.empty_as_zero or bool(orders.empty_as_zero),
        extras=options.extras or orders.extras,
        format=options.format or orders.format,
    )


def without_accepted(line: LineFile, reading: Reading) -> Reading:
    """The doubts that the line file has accepted leave only a note."""
    accepted = {*line.keys.accepted}
    left = [one for one in reading.warnings if as_doubt(one).subject not in accepted]
    if not (count := len(reading.warnings) - len(left)):
        return reading
    note = f"not raised, as the line file has accepted them: {counted(count, 'doubt')}"
    return replace(reading, warnings=left, notes=[*reading.notes, note])


def _title(stage: schema.StageKeys) -> str:
    return stage.column or stage.name


def _declared_machines(stage: schema.StageKeys) -> tuple[DeclaredMachine, ...]:
    columns = {machine.name: machine.column for machine in stage.listed}
    return tuple(DeclaredMachine(name, columns.get(name) or "") for name in machine_names(stage))


def find_orders(
    line: LineFile, source: Source, sheet: str | int | None, options: Options, *, every: bool
) -> list[Found]:
    """The instances of `source`, each of which is read as orders for the line."""
    if line.keys.times:
        found = [Found(partial(read_by_product, line, source, sheet))]
    else:
        found = source.find(sheet, options, every=every, apart=_own_sheets(line))

    def read(item: Found, options: Options) -> Reading:
        return on_line(line, item.read(options), source)

    return [replace(item, read=partial(read, item)) for item in found]


def _own_sheets(line: LineFile) -> list[str]:
    """The sheets of the orders' workbook that hold changeovers."""
    given = [m.changeovers for _, m in line.machines() if isinstance(m.changeovers, dict)]
    return [str(keys["sheet"]) for keys in given if "sheet" in keys and "file" not in keys]


def on_line(line: LineFile, reading: Reading, source: Source | None) -> Reading:
    """The orders as they were read, with all that the line file says of the machines."""
    keys = line.keys
    _check_columns(line, reading)
    own = [key for key in reading.features if key not in _OF_ORDERS]
    unit = unit_named(keys.unit or "") or keys.unit or reading.unit
    if reading.unit not in ("", unit) and (
        not unit_named(unit) or not unit_named(reading.unit) or own
    ):
        raise line.refusal(
            f"the unit is {quoted(unit)}, but the times are in {reading.unit}", "unit"
        )
    route = _route(line, reading)
    if own and route != list(range(reading.times.shape[1])):
        raise line.refusal(f"the orders have their own {own[0]}, for other machines", "machines")
    on = f"on {quoted(keys.name or line.origin.name)}"
    reading = replace(
        dated(line, reading, unit),
        times=converted(reading.times[:, route], reading.unit, unit),
        own_times={m: converted(t, reading.unit, unit) for m, t in reading.own_times.items()},
        machine_names=[stage.name for stage in keys.machines],
        unit=unit,
        layout=", ".join(filter(None, (reading.layout, on))),
        objective=keys.objective or reading.objective,
        line_name=keys.name or "",
        progress_keys=(keys.progress.model_dump(exclude_none=True) if keys.progress else {})
        | {"order": keys.orders.job, "dates": line.dates},
    )
    declared, doubts = keywords(line, reading, source)
    doubts += unused_by_orders(line, reading)
    if both := [key for key in declared if key in own]:
        raise line.refusal(f"the orders have their own {both[0]}: keep one", "machines")
    return replace(
        reading,
        features={**reading.features, **declared},
        own_times={},
        warnings=list(dict.fromkeys([*line.doubts, *reading.warnings, *doubts])),
    )


def _check_columns(line: LineFile, reading: Reading) -> None:
    """A benchmark's times, for one, have no titles by which a column could be found."""
    cause, orders = "the orders have no columns with titles", line.keys.orders
    for key, keyword in _FEATURES.items():
        if getattr(orders, key) not in (None, "none") and keyword not in reading.features:
            raise line.refusal(cause, "orders", key)
    if orders.where and not reading.parts:
        raise line.refusal(cause, "orders", "where")
    for path, machine in line.machines():
        if "parallel" in path and machine.column and machine.name not in reading.own_times:
            raise line.refusal(cause, *path, "column")


def _route(line: LineFile, reading: Reading) -> list[int]:
    """Each stage's column of times: by name, or by place if the times have no titles."""
    count, stages = reading.times.shape[1], line.keys.machines
    names = [
        fold(name or f"M{k}") for k, name in enumerate(reading.machine_names or [""] * count, 1)
    ]
    wanted = [fold(_title(stage)) for stage in stages]
    wanted = [name if name in names else split_unit(name)[0] for name in wanted]
    if set(wanted) <= set(names):
        return [names.index(name) for name in wanted]
    was_asked = all(
        ASKED in c["evidence"] for c in reading.parts.get("columns", ()) if c["use"] == "times"
    )
    if count == len(stages) and (
        names == [f"m{k + 1}" for k in range(count)] or (reading.parts and was_asked)
    ):
        return list(range(count))
    cause = (
        f"the orders have times for {counted(count, 'machine')}: {listed(list(map(quoted, names)))}"
    )
    raise line.refusal(cause, "machines")
