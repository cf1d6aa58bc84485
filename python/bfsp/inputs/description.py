"""An instance in full, for people and for programs."""

import math
from decimal import Decimal
from typing import Any

from rich.cells import cell_len

from bfsp.basics.text import number_text, printable
from bfsp.inputs.layout.declared import FORMAT_VERSION
from bfsp.instance import Instance, in_units, keywords_of, line_of


def as_document(instance: Instance) -> dict[str, Any]:
    """What `bfsp info --json` prints. Reading it gives an equal instance."""
    return {
        # What an older bfsp can read whole stays in its version.
        "format_version": FORMAT_VERSION if instance.features else 1,
        "name": instance.name,
        "reading": instance.reading,
        "notes": list(instance.notes),
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        "times": instance.times.tolist(),
        **keywords_of(instance),
    }


def as_text(instance: Instance) -> str:
    """The reading, the notes and every time, with each machine's total, and the line's features."""
    head = [f"{instance.name}: {instance.reading}"]
    head += [f"Times in {instance.unit}"] if instance.unit else []
    head += [f"note: {note}" for note in instance.notes]
    parts = [list(map(printable, head)), _jobs(instance), _machines(instance)]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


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
    columns += [
        [title, *cells, ""] for key, (title, cells) in own.items() if key in instance.features
    ]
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


def _changeovers(instance: Instance) -> list[str]:
    tables = line_of(instance).changeovers
    longest = [] if tables is None else tables.max(axis=(1, 2)).tolist()
    return [
        f"up to {number_text(in_units(instance, ticks))}" if ticks else "-" for ticks in longest
    ]


def _table(columns: list[list[str]]) -> list[str]:
    """The titles, a rule and the rows."""
    columns = [list(map(printable, column)) for column in columns]
    widths = [max(map(cell_len, column)) for column in columns]
    title, *rows = (_aligned(list(row), widths) for row in zip(*columns, strict=True))
    return [title, "-" * (sum(widths) + 2 * (len(widths) - 1)), *rows]


def _aligned(row: list[str], widths: list[int]) -> str:
    pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join([row[0] + pads[0], *map(str.__add__, pads[1:], row[1:])])
