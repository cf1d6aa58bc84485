"""The names of an instance and its parts, for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, quoted, shortened, size_text
from bfsp.instance.amounts import in_units
from bfsp.instance.views import (
    dates_of,
    plant_of,
)
from bfsp.model.line import NONE
from bfsp.model.plant import DATE_KEYS

if TYPE_CHECKING:
    from bfsp.instance import Instance


def checked_names(
    given: Iterable[object] | None, count: int, kind: str, prefix: str, notes: list[str]
) -> tuple[str, ...]:
    """`count` names, no two alike. A missing one is made from its number."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable | None):
        raise InputError(f"{kind}_names must be a list of names")
    names = [""] * count if given is None else list(map(str, islice(given, count + 1)))
    if len(names) != count:
        found = "more" if len(names) > count else len(names)
        raise InputError(f"{kind}_names must have {counted(count, 'name')}, but has {found}")
    names = [name or f"{prefix}{number}" for number, name in enumerate(names, 1)]
    uses = Counter(names)
    copies = {name: 0 for name, used in uses.items() if used > 1}
    if copies:
        notes.append(f"repeated {kind} names were numbered: {listed(list(map(quoted, copies)))}")
    for index, name in enumerate(names):
        while name in copies and names[index] in uses:
            copies[name] += 1
            names[index] = f"{name} ({copies[name]})"
    return tuple(names)


def size_of(instance: Instance) -> str:
    """As in "6 jobs × 5 stages, 11 machines"."""
    machines = len(plant_of(instance).machines) if instance.is_plant else instance.machines
    if machines == instance.machines:
        return size_text(instance.jobs, machines)
    stages = counted(instance.machines, "stage")
    return f"{counted(instance.jobs, 'job')} × {stages}, {counted(machines, 'machine')}"


def full_name(instance: Instance, most: int | None = None) -> str:
    """For a title: "Paint line (week 10)" if the line has a name. Each part is cut to `most`."""
    names = filter(None, dict.fromkeys((instance._line_name, instance.name)))
    first, *rest = [shortened(name, most) if most else name for name in names] or [""]
    return f"{first} ({rest[0]})" if rest else first


def job_columns(instance: Instance, jobs: Sequence[int]) -> list[tuple[str, Sequence[object]]]:
    """For people: the names of some jobs, and what else they have besides times."""
    from bfsp.model.dates import clock_text

    columns: list[tuple[str, Sequence[object]]] = [("Job", [instance.job_names[j] for j in jobs])]
    if "families" in instance.features:
        columns.append(("Family", [instance.family_names[f] for f in instance.families[jobs]]))
    plant = plant_of(instance)
    for key in DATE_KEYS:
        if any(dates := dates_of(instance, key)):
            columns.append((key.title(), [(day := dates[j]) and clock_text(day) for j in jobs]))
        elif (getattr(plant, key) > (0 if key == "release" else NONE)).any():
            ticks = getattr(plant, key)[jobs].tolist()
            cells = [None if one == NONE else in_units(instance, one) for one in ticks]
            columns.append((key.title(), cells))
    if "weights" in instance.features:
        columns.append(("Weight", instance.weights[jobs].tolist()))
    return columns


def as_html(instance: Instance) -> str:
    """For a notebook."""
    from bfsp.basics.notebook import MOST_ROWS, html_table

    jobs = range(min(instance.jobs, MOST_ROWS))
    times = zip(instance.machine_names, instance.times[jobs].T.tolist(), strict=True)
    facts = [size_of(instance), instance.unit and f"times in {instance.unit}"]
    if features := [*instance.features, *(["a calendar"] if instance._calendar else [])]:
        facts.append(f"with {', '.join(features)}")
    caption = f"{full_name(instance)}: {', '.join(filter(None, facts))}"
    return html_table(caption, [*job_columns(instance, jobs), *times], instance.jobs)
