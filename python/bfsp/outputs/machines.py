"""How each machine spends its time, as people are shown it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bfsp.outputs.timetable import Timetable


class MachineRow(NamedTuple):
    line: str
    """It is empty unless the plant has lines."""
    stage: str
    name: str
    jobs: int
    shares: dict[str, float]
    closed: int
    """The ticks until the plan ends in which it is closed, but not down."""
    down: int


def machine_rows(timetable: Timetable, *, exact: bool = False) -> list[MachineRow]:
    """Unless they are `exact`, the shares add up as printed too. A plain line's always are."""
    plant, end = timetable.plant, timetable.end_on_axis
    rows = []
    uses = timetable.machine_use().values()
    for machine, turn, shares in zip(plant.machines, timetable.turns, uses, strict=True):
        off = end - int(machine.open_time.worked(end)) if machine.open_time else 0
        down = 0 if machine.down is None else int(np.diff(np.clip(machine.down, 0, end)).sum())
        rows.append(
            MachineRow(
                line=plant.line_names[machine.line] if plant.line_names else "",
                stage=timetable.instance.machine_names[machine.stage],
                name=machine.name,
                jobs=len(turn),
                shares=shares if exact or timetable.is_plain else _rounded(shares),
                closed=off - down,
                down=down,
            )
        )
    return rows


def _rounded(shares: Mapping[str, float]) -> dict[str, float]:
    """In tenths of a percent that still add up to 1: the largest remainders are rounded up."""
    thousandths = {use: int(share * 1000) for use, share in shares.items()}
    by_remainder = sorted(shares, key=lambda use: thousandths[use] - shares[use] * 1000)
    for use in by_remainder[: 1000 - sum(thousandths.values())]:
        thousandths[use] += 1
    return {use: count / 1000 for use, count in thousandths.items()}
