"""An instance in full, for people and for programs."""

from decimal import Decimal
from typing import Any

from rich.cells import cell_len

from bfsp.basics.text import printable
from bfsp.inputs.layout.documents import FORMAT_VERSION
from bfsp.instance import Instance


def as_document(instance: Instance) -> dict[str, Any]:
    """What `bfsp info --json` prints. Reading it gives an equal instance."""
    return {
        "format_version": FORMAT_VERSION,
        "name": instance.name,
        "reading": instance.reading,
        "notes": list(instance.notes),
        "jobs": instance.jobs,
        "machines": instance.machines,
        "unit": instance.unit,
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        "times": instance.times.tolist(),
    }


def as_text(instance: Instance) -> str:
    """The reading, the notes and every time, with each machine's total."""
    decimals = len(str(instance.scale)) - 1
    ticks = [*instance.ticks.tolist(), instance.ticks.sum(axis=0).tolist()]
    names = [*map(printable, instance.job_names), "Total"]
    rows = [["Job", *map(printable, instance.machine_names)]] + [
        [name, *(f"{Decimal(time).scaleb(-decimals):f}" for time in times)]
        for name, times in zip(names, ticks, strict=True)
    ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    table = [_aligned(row, widths) for row in rows]
    rule = "-" * (sum(widths) + 2 * instance.machines)
    head = [f"{instance.name}: {instance.reading}"]
    head += [f"Times in {instance.unit}"] if instance.unit else []
    head += [f"note: {note}" for note in instance.notes]
    return "\n".join([*map(printable, head), "", table[0], rule, *table[1:-1], rule, table[-1]])


def _aligned(row: list[str], widths: list[int]) -> str:
    pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    return "  ".join([row[0] + pads[0], *map(str.__add__, pads[1:], row[1:])])
