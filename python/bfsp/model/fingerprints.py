"""Digests of what decides a plan. Stored plans and runs hold them, so they never change."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bfsp.model import limits
from bfsp.model.line import Integers
from bfsp.model.open_time import OpenTime
from bfsp.model.plant import Plant

_ROWS_AT_ONCE = 256


def line_fingerprint(
    ticks: Integers,
    scale: int,
    features: Mapping[str, Integers],
    weight_scale: int,
    groups: Integers | None,
) -> str:
    shape = f"{ticks.shape[0]} {ticks.shape[1]} {scale} ".encode()
    digest = hashlib.sha256(shape + ticks.astype("<i8").tobytes())
    for name, values in features.items():
        # Without changeovers, families are only names.
        if name == "families" and "changeovers" not in features:
            continue
        size, parts = values.size, iter([values])
        if name == "changeovers" and groups is not None:
            size = len(values) * len(groups) ** 2
            is_small = size <= limits.MAX_CHANGEOVERS
            parts = _rows_in_full(values, groups) if is_small else iter([values, groups])
        digest.update(f" {name} {size} {weight_scale} ".encode())
        for part in parts:
            digest.update(np.ascontiguousarray(part, "<i8").data)
    return digest.hexdigest()[:32]


def _rows_in_full(tables: Integers, groups: Integers) -> Iterator[Integers]:
    from bfsp.model.changeovers import in_full

    for table in tables:
        for first in range(0, len(groups), _ROWS_AT_ONCE):
            yield in_full(table, groups, np.arange(len(groups))[first : first + _ROWS_AT_ONCE])


def plant_fingerprint(plant: Plant, scale: int, weight_scale: int) -> str:
    """Unlike a line's, it covers the open time."""
    digest = hashlib.sha256(b"plant")

    def add(*parts: Any) -> None:
        for part in parts:
            if isinstance(part, OpenTime):
                shifts = part.shifts
                add(shifts.begins, shifts.lengths, shifts.period, *_until_regular(part))
            elif isinstance(part, np.ndarray):
                digest.update(f" {part.shape} ".encode() + part.astype("<i8").tobytes())
            else:
                digest.update(f" {part} ".encode())

    add(scale, weight_scale, plant.ticks, plant.overtaking, plant.buffers, plant.measure)
    add(plant.min_wait, plant.max_wait, plant.release, plant.due, plant.deadline, plant.weights)
    add(plant.together, plant.orders)
    if any(machine.changeovers for machine in plant.machines):
        add(plant.families, plant.groups)
    for machine in plant.machines:
        add(machine.stage, machine.line, machine.stations, machine.work, machine.set_up_for)
        add(machine.open_time, machine.down, *(machine.changeovers or ()))
    return digest.hexdigest()[:32]


def _until_regular(hours: OpenTime) -> list[Integers]:
    """A zone's far future changes with each version of its rules, and so is left out."""
    is_near = hours.marks <= hours.regular_from + 53 * hours.week
    return [hours.marks[is_near], hours.modes[is_near], hours.leads[is_near]]
