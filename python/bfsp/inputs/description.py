"""An instance in full, for people and for programs."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np

from bfsp.basics.text import listed, number_text, printable
from bfsp.inputs.cells.dates import DATED
from bfsp.inputs.layout.spare_dates import due_hints
from bfsp.instance import Instance, count_of, dates_of, keywords_of, plant_of
from bfsp.model.dates import clock_text
from bfsp.model.line import NONE
from bfsp.model.plant import NEVER, Machine


def as_document(instance: Instance) -> dict[str, Any]:
    """What `bfsp info --json` prints. Reading it gives an equal instance."""
    from bfsp.inputs.layout.declared import version_for

    keywords = keywords_of(instance)
    if keywords and len(set(instance.orders)) < instance.jobs:
        keywords["orders"] = list(instance.orders)
    if keywords and instance.objective:
        keywords["objective"] = instance.objective
    return {
        "format_version": version_for(keywords),
        "name": instance.name,
        "reading": instance.reading,
        "notes": list(instance.notes),
        "warnings": list(instance.warnings),
        "layout": instance.layout,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        "times": instance.times.tolist(),
        **keywords,
    }


def reading_line(instance: Instance, more: str = "") -> str:
    """How it was read, and the machines, unless they are only numbered."""
    names = instance.machine_names
    is_named = not all(name == f"M{k}" for k, name in enumerate(names, 1))
    kind = "stages" if _has_stages(instance) else "machines"
    machines = f"; {kind}: {listed(names, 20)}" if is_named or instance.layout else ""
    return f"{instance.name}: {instance.reading}{more}{machines}"


def remarks(instance: Instance) -> list[str]:
    notes = (*instance.notes, *due_hints(instance.layout.get("dates", [])))
    return [f"{'warning' if note in instance.warnings else 'note'}: {note}" for note in notes]


def as_text(instance: Instance) -> str:
    """The reading, the notes and every time, with each machine's total, and the features."""
    head = [reading_line(instance)]
    head += [f"Times in {instance.unit}"] if instance.unit else []
    head += remarks(instance)
    keywords = keywords_of(instance) if instance.is_plant else {}
    parts = [
        list(map(printable, head)),
        _layout(instance),
        _jobs(instance),
        _machines(instance),
        _rules(instance),
        _calendar(instance),
        *(_hours(name, own) for name, own in _levels(instance, keywords)),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _has_stages(instance: Instance) -> bool:
    return instance.is_plant and len(plant_of(instance).machines) > instance.machines


def _layout(instance: Instance) -> list[str]:
    """Only for a table that has more in it than names and times."""
    columns, rows = instance.layout.get("columns", []), instance.layout.get("left_out", [])
    if not (rows or instance.warnings) and all(c["use"] in ("job", "times") for c in columns):
        return []
    parts = sorted(columns, key=lambda column: column["number"]) + rows[:20]
    uses = [" in ".join(filter(None, (p.get("use", "left out"), p.get("unit")))) for p in parts]
    width = max((len(printable(part["place"])) for part in parts), default=0)
    return [
        printable(f"{part['place']:<{width}}  {use:<12}  {'; '.join(part['evidence'])}").rstrip()
        for part, use in zip(parts, uses, strict=True)
    ]


def _time(instance: Instance, ticks: int) -> str:
    return "-" if ticks == NONE else number_text(round(ticks / instance.scale, 9))


def _times(instance: Instance) -> list[list[str]]:
    """A column for each stage, or for each of its machines if their times differ."""
    plant, decimals, columns = plant_of(instance), len(str(instance.scale)) - 1, []

    def text(ticks: int) -> str:
        if ticks == NONE or instance.scale != 10**decimals:
            return _time(instance, ticks)
        return f"{Decimal(ticks).scaleb(-decimals):f}"

    table, names = plant.ticks, [_full_name(instance, machine) for machine in plant.machines]
    by_line = table.reshape(plant.jobs, plant.lines, -1)
    if ((by_line == by_line.max(axis=1, keepdims=True)) | (by_line == NONE)).all():
        table, names = by_line.max(axis=1), [machine.name for machine in plant.machines]
    for stage, name in enumerate(instance.machine_names):
        own = np.flatnonzero(plant.stage_of[: table.shape[1]] == stage)
        is_alike = (table[:, own] == table[:, own[:1]]).all()
        for k in own[:1] if is_alike else own:
            ticks = table[:, k].tolist()
            total = sum(time for time in ticks if time != NONE)
            columns.append([name if is_alike else names[k], *map(text, ticks), text(total)])
    return columns


def _full_name(instance: Instance, machine: Machine) -> str:
    lines = plant_of(instance).line_names
    return f"{machine.name} ({lines[machine.line]})" if lines else machine.name


def _jobs(instance: Instance) -> list[str]:
    plant, columns = plant_of(instance), [["Job", *instance.job_names, "Total"], *_times(instance)]
    own: dict[str, Iterable[str]] = {}
    may_take = (plant.ticks.reshape(plant.jobs, plant.lines, -1) != NONE).any(axis=2)
    if plant.lines > 1 and not may_take.all():
        own["Lines"] = [", ".join(compress(plant.line_names, row)) for row in may_take.tolist()]
    if instance.family_names != instance.job_names:
        own["Family"] = [instance.family_names[family] for family in instance.families]
    for key in DATED:
        usual = 0 if key == "release" else NONE
        if any(dates := dates_of(instance, key)):
            own[key.title()] = [clock_text(day) if day else "-" for day in dates]
        elif (getattr(plant, key) != usual).any():
            own[key.title()] = [_time(instance, ticks) for ticks in getattr(plant, key).tolist()]
    if (instance.weights != 1).any():
        own["Weight"] = map(number_text, instance.weights.tolist())
    title, rule, *rows, total = _table([*columns, *([key, *own[key], ""] for key in own)])
    return [title, rule, *rows, rule, total.rstrip()]


def _machines(instance: Instance) -> list[str]:
    """Only what differs from the default has a column."""
    plant, families = plant_of(instance), instance.family_names
    machines, buffers = plant.machines, [*map(str, instance.buffers), "-"]
    own: dict[str, list[str]] = {
        "Stations": [str(machine.stations) for machine in machines],
        "Buffer after": [buffers[machine.stage] for machine in machines],
        "Work": [machine.work for machine in machines],
        "Min wait": [_waits(instance, plant.min_wait, machine.stage) for machine in machines],
        "Max wait": [_waits(instance, plant.max_wait, machine.stage) for machine in machines],
        "Changeovers": [_changeovers(instance, machine) for machine in machines],
        "Set up for": ["-" if m.set_up_for == NONE else families[m.set_up_for] for m in machines],
    }
    usual = {"Stations": "1", "Buffer after": "0", "Work": "resumable", "Min wait": "0"}
    columns = [[key, *cells] for key, cells in own.items() if {*cells} - {"-", usual.get(key)}]
    if _has_stages(instance):
        columns.insert(0, ["Stage", *(instance.machine_names[m.stage] for m in machines)])
    names = [_full_name(instance, machine) for machine in machines]
    return _table([["Machine", *names], *columns]) if columns else []


def _waits(instance: Instance, waits: Any, stage: int) -> str:
    limits = [] if waits is None else waits[:, stage][waits[:, stage] != NONE].tolist()
    ends = (min(limits, default=NONE), max(limits, default=NONE))
    return " to ".join(_time(instance, ticks) for ticks in dict.fromkeys(ends))


def _changeovers(instance: Instance, machine: Machine) -> str:
    if machine.changeovers is None:
        return "-"
    longest = max(int(table.max()) for table in machine.changeovers)
    parts = [f"up to {_time(instance, longest)}"] if longest > 0 else []
    parts += ["some never"] if any(NEVER in table for table in machine.changeovers) else []
    return ", ".join(parts) or "-"


def _rules(instance: Instance) -> list[str]:
    if not instance.is_plant:
        return []
    plant = plant_of(instance)
    rules = ["Jobs may overtake each other." if plant.overtaking else "Jobs keep their sequence."]
    if plant.lines > 1:
        rules.append(f"A job stays on one of the {plant.lines} lines.")
    if plant.together:
        rules.append("The pieces of an order stay together.")
    if count := count_of(instance):
        rules.append("All time counts." if count == "clock" else "Only working time counts.")
    return [" ".join(rules)]


def _calendar(instance: Instance) -> list[str]:
    if instance.calendar is None:
        return []
    from bfsp.model.shifts import calendar_keys

    keys = calendar_keys(instance.calendar) | {"start": clock_text(instance.calendar.start)}
    return _hours("Calendar", keys)


def _levels(instance: Instance, keywords: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The lines, stages and machines that may have hours of their own."""
    lists = [keywords.get("lines"), *keywords.get("parallel", ())]
    named = [own for one in lists if isinstance(one, list) for own in one if isinstance(own, dict)]
    levels = [*zip(instance.machine_names, keywords.get("hours", ()), strict=False)]
    levels += [(own.get("name", "a machine"), own) for own in named]
    return [(f"Hours of {name}", own) for name, own in levels if own]


def _hours(title: str, keys: Mapping[str, Any]) -> list[str]:
    rows = [("Start", keys.get("start")), ("Zone", keys.get("zone"))]
    rows += (keys.get("shifts") or {}).items()
    rows += [(key.title(), keys.get(key)) for key in ("breaks", "closed", "overtime", "down")]
    width = max([7, *(len(name) for name, texts in rows if texts)])
    lines = [f"  {name:<{width}}  {_joined(texts)}" for name, texts in rows if texts]
    return list(map(printable, [title, *lines])) if lines else []


def _joined(texts: Any) -> str:
    if isinstance(texts, dict):
        return "; ".join(f"{days} {_joined(own)}" for days, own in texts.items())
    return ", ".join(map(_joined, texts)) if isinstance(texts, list) else str(texts)


def _table(columns: list[list[str]]) -> list[str]:
    """The titles, a rule and the rows."""
    from rich.cells import cell_len

    columns = [list(map(printable, column)) for column in columns]
    widths = [max(map(cell_len, column)) for column in columns]
    title, *rows = (_aligned(list(row), widths) for row in zip(*columns, strict=True))
    return [title, "-" * (sum(widths) + 2 * (len(widths) - 1)), *rows]


def _aligned(row: list[str], widths: list[int]) -> str:
    from rich.cells import cell_len

    pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join([row[0] + pads[0], *map(str.__add__, pads[1:], row[1:])])
