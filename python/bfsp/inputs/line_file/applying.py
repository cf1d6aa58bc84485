"""Reading orders by a line file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit, unit_named
from bfsp.inputs.cells.table import Options
from bfsp.inputs.cells.times import converted
from bfsp.inputs.layout.doubt import ASKED
from bfsp.inputs.layout.flags import find_rows
from bfsp.inputs.layout.found import Found
from bfsp.inputs.layout.interpret import interpret
from bfsp.inputs.line_file import tables
from bfsp.inputs.line_file.dating import dated
from bfsp.inputs.line_file.loader import LineFile
from bfsp.inputs.sources import Source, open_file
from bfsp.model.changeovers import ANY_OTHER
from bfsp.model.entries import amount
from bfsp.model.reading import Reading

_FEATURES = {"family": "families", "release": "release", "due": "due", "weight": "weights"}


def declared_options(line: LineFile, options: Options) -> Options:
    """A flag goes before the line file's key of the same meaning."""
    if options.columns:
        raise InputError("--columns doesn't apply: the line file's machines name the columns")
    orders = line.keys.orders
    titles = orders.model_dump(exclude_none=True, exclude={"skip", "keep", "product", "dates"})
    return replace(
        options,
        titles=titles | dict(options.titles),
        machines=tuple(machine.column or machine.name for machine in line.keys.machines),
        unit=unit_named(line.keys.unit or ""),
        skip=(*options.skip, *orders.skip),
        keep=(*options.keep, *orders.keep),
    )


def find_orders(
    line: LineFile, source: Source, sheet: str | int | None, *, every: bool
) -> list[Found]:
    """The instances of `source`, each of which is read as orders for the line."""
    if line.keys.times:
        found = [Found(partial(_read_by_product, line, source, sheet))]
    else:
        found = source.find(sheet, every=every, apart=_own_sheets(line))

    def read(item: Found, options: Options) -> Reading:
        return on_line(line, item.read(options), source)

    return [replace(item, read=partial(read, item)) for item in found]


def _own_sheets(line: LineFile) -> list[str]:
    """The sheets of the orders' workbook that hold changeovers."""
    given = [m.changeovers for m in line.keys.machines if isinstance(m.changeovers, dict)]
    return [str(keys["sheet"]) for keys in given if "sheet" in keys]


def _read_by_product(
    line: LineFile, source: Source, sheet: str | int | None, options: Options
) -> Reading:
    times, product = line.keys.times, str(line.keys.orders.product)
    assert times is not None
    key = times.product or product
    with line.blamed("times"):
        holder = open_file(line.path.parent / times.file) if times.file else source
        sheets = holder.sheets(times.sheet)
        products = tables.titled_table(list(sheets.values()), key, "'sheet'")
    own = [
        s for name, s in source.sheets(sheet).items() if holder is not source or name not in sheets
    ]
    orders = tables.titled_table(own, product, "--sheet")
    orders = orders.without_rows(find_rows(orders, options.skip))
    # A product's family is more often kept with its times than with each order.
    family = options.titles.get("family")
    is_products = family and fold(family) not in map(fold, orders.titles)
    table = tables.joined(
        orders, product, products, key, [*options.machines, *[str(family)] * bool(is_products)]
    )
    every_row = f"1-{max(table.row_numbers)}"
    shown = tuple(str(n) for n in table.row_numbers if n not in table.hidden_rows)
    keep = (*options.keep, *shown) if table.hidden_rows else (every_row,)
    return interpret(table, replace(options, rows="jobs", keep=keep))


def on_line(line: LineFile, reading: Reading, source: Source | None) -> Reading:
    """The orders as they were read, with all that the line file says of the machines."""
    keys = line.keys
    for key, keyword in _FEATURES.items():
        if getattr(keys.orders, key) not in (None, "none") and keyword not in reading.features:
            raise line.refusal("the orders have no columns with titles", "orders", key)
    of_orders = (*_FEATURES.values(), "family_names", "calendar")
    own = [key for key in reading.features if key not in of_orders]
    unit = unit_named(keys.unit or "") or keys.unit or reading.unit
    if reading.unit not in ("", unit) and (
        not unit_named(unit) or not unit_named(reading.unit) or own
    ):
        raise line.refusal(
            f"the unit is {quoted(unit)}, but the times are in {reading.unit}", "unit"
        )
    reading = dated(line, reading, unit)
    features = dict(reading.features)
    machines, order = keys.machines, _machine_order(line, reading)
    if own and order != list(range(reading.times.shape[1])):
        raise line.refusal(f"the orders have their own {own[0]}, for other machines", "machines")
    has_pieces = 0 < len(set(reading.orders)) < len(reading.orders)
    if "families" not in features and has_pieces and any(m.changeovers for m in machines):
        # The pieces of one order need no changeover between them.
        names = [str(name) for name in reading.job_names or ()]
        sizes = Counter(reading.orders)
        features["families"] = [
            name.rpartition(" (")[0] if sizes[order] > 1 else name
            for name, order in zip(names, reading.orders, strict=True)
        ]
    families = features.get("families") or reading.job_names
    families = list(map(str, families or range(1, len(reading.times) + 1)))
    doubts = list(reading.warnings)
    if "families" in features and any(machine.changeovers for machine in machines):
        doubts += _case_doubts(families)
    declared = {
        "buffers": [machine.buffer_after for machine in machines[:-1]],
        "stations": [machine.stations if machine.stations > 1 else None for machine in machines],
        "set_up_for": [machine.set_up_for for machine in machines],
        "changeovers": [
            _changeovers(line, k, families, unit, source, doubts) for k in range(len(machines))
        ],
    }
    declared = {key: values for key, values in declared.items() if any(values)}
    if "stations" in declared:
        declared["stations"] = [machine.stations for machine in machines]
    if both := [key for key in declared if key in own]:
        raise line.refusal(f"the orders have their own {both[0]}: keep one", "machines")
    return replace(
        reading,
        times=converted(reading.times[:, order], reading.unit, unit),
        machine_names=[machine.name for machine in machines],
        unit=unit,
        layout=", ".join(
            filter(None, (reading.layout, f"on {quoted(keys.name or line.path.name)}"))
        ),
        warnings=list(dict.fromkeys(doubts)),
        features=features | declared,
        objective=keys.objective or reading.objective,
        line_name=keys.name or "",
    )


def _machine_order(line: LineFile, reading: Reading) -> list[int]:
    """By name, or by place if the times have no titles of their own."""
    count, machines = reading.times.shape[1], line.keys.machines
    names = [
        fold(name or f"M{k}") for k, name in enumerate(reading.machine_names or [""] * count, 1)
    ]
    wanted = [fold(machine.column or machine.name) for machine in machines]
    wanted = [name if name in names else split_unit(name)[0] for name in wanted]
    if set(wanted) <= set(names):
        return [names.index(name) for name in wanted]
    was_asked = all(
        ASKED in c["evidence"] for c in reading.parts.get("columns", ()) if c["use"] == "times"
    )
    if count == len(machines) and (
        names == [f"m{k + 1}" for k in range(count)] or (reading.parts and was_asked)
    ):
        return list(range(count))
    cause = (
        f"the orders have times for {counted(count, 'machine')}: {listed(list(map(quoted, names)))}"
    )
    raise line.refusal(cause, "machines")


def _changeovers(
    line: LineFile,
    k: int,
    families: Sequence[str],
    unit: str,
    source: Source | None,
    doubts: list[str],
) -> Any:
    machine = line.keys.machines[k]
    given = (
        {"file": machine.changeovers}
        if isinstance(machine.changeovers, str)
        else machine.changeovers
    )
    if given is None:
        return None
    with line.blamed("machines", k, "changeovers"):
        if isinstance(given, list):
            raise InputError("write changeovers as {from: {to: time}}, one time, or a file")
        if not isinstance(given, dict):
            given = {"default": amount(given, "changeovers")}
        rows = {str(key): row for key, row in given.items() if isinstance(row, dict)}
        settings = {key: value for key, value in given.items() if not isinstance(value, dict)}
        if unknown := [key for key in settings if key not in ("file", "sheet", "default")]:
            raise InputError(
                f"{quoted(str(unknown[0]))} is neither 'file', 'sheet' nor 'default', nor a family "
                "with its times as {to: time}"
            )
        table = _stored(line, settings, unit, source) if settings.keys() - {"default"} else {}
        for before, row in rows.items():
            table.setdefault(before, {}).update({str(after): time for after, time in row.items()})
        used = list(dict.fromkeys(families))
        befores = list(dict.fromkeys([*used, *filter(None, [machine.set_up_for])]))
        if not table and befores == used and "default" in settings:
            return amount(settings["default"], "default")
        table = _spelt_as(table, befores, doubts)
        default = settings.get("default")
        # When it is planned again, a machine may be set up for a family that has no order left.
        idle = {
            before: {after: table.get(before, {}).get(after, default) for after in used}
            for before in (*table, ANY_OTHER)
        }
        return idle | {before: _row(table, before, used, default) for before in befores}


def _case_doubts(families: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    pairs = ((first.setdefault(family.casefold(), family), family) for family in families)
    return [
        f"the families {quoted(one)} and {quoted(other)} differ only in case, and have a "
        "changeover between them: if they are one, spell it in one way"
        for one, other in dict.fromkeys(pairs)
        if one != other
    ][:5]


def _spelt_as(
    table: dict[str, dict[str, Any]], families: Sequence[str], doubts: list[str]
) -> dict[str, dict[str, Any]]:
    """Case doesn't count. With a default, a misspelt family would pass in silence."""
    names = {*table, *(after for row in table.values() for after in row)}
    folded = {family.casefold(): family for family in families}
    own = {name: folded.get(name.casefold(), name) for name in names - {*families}}
    idle = sorted(name for name, spelt in own.items() if name == spelt)
    for family in sorted({*families} - names - {*own.values()})[:50]:
        doubts += [
            f"the changeovers have {quoted(near)} but not {quoted(family)}, which takes the "
            "default: mend the spelling, or give it a time of its own"
            for near in get_close_matches(family, idle, n=1, cutoff=0.8)
        ]
    spelt: dict[str, dict[str, Any]] = {}
    for before, row in table.items():
        spelt.setdefault(own.get(before, before), {}).update({own.get(k, k): row[k] for k in row})
    return spelt


def _row(
    table: dict[str, dict[str, Any]], before: str, families: Sequence[str], default: Any
) -> dict[str, Any]:
    row = {}
    for after in families:
        place = f"the changeover from {quoted(before)} to {quoted(after)}"
        time = table.get(before, {}).get(after, 0 if after == before else default)
        if time is None:
            raise InputError(f"{place} is missing: add it, or a 'default'")
        row[after] = amount(time, place)
    return row


def _stored(
    line: LineFile, settings: dict[str, Any], unit: str, source: Source | None
) -> dict[str, dict[str, Any]]:
    holder = open_file(line.path.parent / str(settings["file"])) if "file" in settings else source
    if holder is None:
        raise InputError("name the 'file' that has the sheet")
    sheets = list(holder.sheets(settings.get("sheet")).values())
    if len(sheets) != 1:
        raise InputError(
            f"{holder.label} has {counted(len(sheets), 'sheet')} with cells: name one as 'sheet'"
        )
    try:
        return tables.changeover_table(sheets[0], unit)
    except InputError as error:
        raise InputError(f"{holder.label}: {error}") from None
