"""Where a Gantt chart puts each machine and buffer, in pictures and on the page alike."""

from typing import NamedTuple

import numpy as np

from bfsp.model.line import Integers
from bfsp.outputs.timetable import Timetable

_MOST_ROWS_OF_A_MACHINE = 6
_ROWS_OF_A_PLACE = 0.25
_ROWS_OF_A_BUFFER = (0.5, 1.5)
_ROWS_OF_LATE_MARKS = 0.5


class Band(NamedTuple):
    """A part of the chart's height, counted in rows from the top."""

    machine: int
    is_buffer: bool
    """Whether it is the buffer after the machine, and not the machine itself."""
    label: str
    top: float
    rows: float
    lanes: int
    """One for each station or place in use. They share the rows, and take the jobs in turn."""


def bands_of(timetable: Timetable) -> list[Band]:
    instance, bands = timetable.instance, list[Band]()
    buffers = (*instance.buffers, 0)

    def add(machine: int, is_buffer: bool, label: str, rows: float, lanes: int) -> None:
        top = bands[-1].top + bands[-1].rows if bands else 0
        bands.append(Band(machine, is_buffer, label, top, rows, lanes))

    for k, (stations, places) in enumerate(zip(instance.stations, buffers, strict=True)):
        lanes = min(stations, instance.jobs)
        add(k, False, instance.machine_names[k], min(lanes, _MOST_ROWS_OF_A_MACHINE), lanes)
        if places:
            lanes = max(1, _longest_queue(timetable.departure[:, k], timetable.start[:, k + 1]))
            rows = float(np.clip(lanes * _ROWS_OF_A_PLACE, *_ROWS_OF_A_BUFFER))
            add(k, True, "buffer" if places == "unlimited" else f"buffer of {places}", rows, lanes)
    return bands


def row_count(timetable: Timetable, bands: list[Band]) -> float:
    """With room below the last machine to mark the late orders."""
    return bands[-1].top + bands[-1].rows + _ROWS_OF_LATE_MARKS * bool(timetable.late)


def _longest_queue(arrivals: Integers, exits: Integers) -> int:
    gone = np.searchsorted(exits, arrivals, side="right")
    return int((np.arange(1, len(arrivals) + 1) - gone).max())
