"""An instance in full, for people and for programs."""

import math
from decimal import Decimal
from typing import Any

from bfsp.basics.text import listed, number_text, printable
from bfsp.inputs.layout.spare_dates import due_hints
from bfsp.instance import Instance, dates_of, in_units, keywords_of, line_of
from bfsp.model.dates import clock_text


def as_document(instance: Instance) -> dict[str, Any]:
    """What `bfsp info --json` prints. Reading it gives an equal instance."""
    from bfsp.inputs.layout.declared import FORMAT_VERSION

    has_pieces = len(set(instance.orders)) < instance.jobs
    is_real = bool(instance.features or instance.calendar)
    return {
        # What an older bfsp can read whole stays in its version.
        "format_version": FORMAT_VERSION if is_real else 1,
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
        **keywords_of(instance),
        **({"orders": list(instance.orders)} if is_real and has_pieces else {}),
        **({"objective": instance.objective} if is_real and instance.objective else {}),
    }


def reading_line(instance: Instance, more: str = "") -> str:
    """How it was read, and the machines, unless they are only numbered."""
    names = instance.machine_names
    is_named = not all(name == f"M{k}" for k, name in enumerate(names, 1))
    machines = f"; machines: {listed(names, 20)}" if is_named or instance.layout else ""
    return f"{instance.name}: {instance.reading}{more}{machines}"


def remarks(instance: Instance) -> list[str]:
    notes = (*instance.notes, *due_hints(instance.layout.get("dates", [])))
    return [f"{'warning' if note in instance.warnings else 'note'}: {note}" for note in notes]


def as_text(instance: Instance) -> str:
    """The reading, the notes and every time, with each machine's total, and the line's features."""
    head = [reading_line(instance)]
    head += [f"Times in {instance.unit}"] if instance.unit else []
    head += remarks(instance)
    parts = [list(map(printable, head)), _layout(instance), _jobs(instance), _machines(instance)]
    return "\n\n".join("\n".join(lines) for lines in (*parts, _calendar(instance)) if lines)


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


def _jobs(instance: Instance) -> list[str]:
    decimals = len(str(instance.scale)) - 1
    ticks = instance.ticks.T.tolist()
    columns = [["Job", *instance.job_names, "Total"]] + [
        [name, *(f"{Decimal(time).scaleb(-decimals):f}" for time in (*times, sum(times)))]
        for name, times in zip(instance.machine_names, ticks, strict=True)
    ]
    own = {
        "families": ("Family", [instance.family_names[family] for family in instance.families]),
        "release": ("Release", map(number_text, instance.release.tolist())),
        "due": ("Due", ("-" if math.isnan(d) else number_text(d) for d in instance.due.tolist())),
        "weights": ("Weight", map(number_text, instance.weights.tolist())),
    }
    shown = set(instance.features)
    for key in ("release", "due"):
        if any(dates := dates_of(instance, key)):
            own[key] = (own[key][0], [clock_text(day) if day else "-" for day in dates])
            shown.add(key)
    columns += [[title, *cells, ""] for key, (title, cells) in own.items() if key in shown]
    title, rule, *rows, total = _table(columns)
    return [title, rule, *rows, rule, total.rstrip()]


def _machines(instance: Instance) -> list[str]:
    families = instance.family_names
    own = {
        "stations": ("Stations", map(str, instance.stations)),
        "buffers": ("Buffer after", [*map(str, instance.buffers), "-"]),
        "changeovers": ("Changeovers", _changeovers(instance)),
        "set_up_for": (
            "Set up for",
            ("-" if f is None else families[f] for f in instance.set_up_for),
        ),
    }
    columns = [[title, *cells] for key, (title, cells) in own.items() if key in instance.features]
    return _table([["Machine", *instance.machine_names], *columns]) if columns else []


def _calendar(instance: Instance) -> list[str]:
    if instance.calendar is None:
        return []
    from bfsp.model.shifts import calendar_keys

    keys = calendar_keys(instance.calendar)
    rows = [("Start", [clock_text(instance.calendar.start)]), *keys["shifts"].items()]
    rows.append(("Closed", keys["closed"]))
    return ["Calendar", *(f"  {title:<7}  {', '.join(texts)}" for title, texts in rows if texts)]


def _changeovers(instance: Instance) -> list[str]:
    tables = line_of(instance).changeovers
    longest = [] if tables is None else tables.max(axis=(1, 2)).tolist()
    return [
        f"up to {number_text(in_units(instance, ticks))}" if ticks else "-" for ticks in longest
    ]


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
