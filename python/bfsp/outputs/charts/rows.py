"""Where a Gantt chart puts each machine and buffer, in pictures and on the page alike."""

import heapq
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from bfsp.model.line import NONE, UNLIMITED, Integers
from bfsp.outputs.timetable import Timetable

_MOST_ROWS_OF_A_MACHINE = 6
_ROWS_OF_A_PLACE = 0.25
_ROWS_OF_A_BUFFER = (0.5, 1.5)
_ROWS_OF_LATE_MARKS = 0.5
_NOBODY = np.empty(0, dtype=np.int64)


class Band(NamedTuple):
    """A part of the chart's height, counted in rows from the top."""

    kind: Literal["machine", "buffer", "line"]
    """A "line" is only the name above that line's machines."""
    label: str
    top: float
    rows: float
    has_rule: bool
    """A rule above it parts it from another stage, or from a buffer."""
    stage: int = 0
    machine: int = NONE
    positions: Integers = _NOBODY
    """Those of the jobs that stay in it, in turn."""
    lane: Integers = _NOBODY
    """For each of them, its station or its place in the buffer."""
    lanes: int = 1
    """They share the rows."""

    @property
    def cells(self) -> tuple[Integers, int]:
        """Picks its jobs from a timetable's table."""
        return self.positions, self.stage


def bands_of(timetable: Timetable) -> list[Band]:
    plant, bands = timetable.plant, list[Band]()
    is_ruled = timetable.has_buffers or timetable.has_stations or len(plant.machines) > plant.stages
    departure, next_start = timetable.on_axis("departure"), timetable.on_axis("next_start")

    def top() -> float:
        return bands[-1].top + bands[-1].rows if bands else 0

    places = list(zip(plant.line_of.tolist(), plant.stage_of.tolist(), strict=True))
    for (line, stage), group in groupby(range(len(places)), key=places.__getitem__):
        if plant.line_names and stage == 0:
            bands.append(Band("line", plant.line_names[line], top(), 1, has_rule=False))
        machines = list(group)
        for index in machines:
            turn = timetable.turns[index]
            lanes = max(1, min(plant.machines[index].stations, len(turn)))
            label, rows = _label(timetable, index), min(lanes, _MOST_ROWS_OF_A_MACHINE)
            has_rule = is_ruled and index == machines[0] and bool(bands)
            stays = turn, timetable.station[turn, stage], lanes
            bands.append(Band("machine", label, top(), rows, has_rule, stage, index, *stays))
        if stage < len(plant.buffers) and (room := plant.buffers[stage]):
            is_here = np.isin(timetable.machine[:, stage], machines)
            waiting = np.flatnonzero(is_here & (departure[:, stage] < next_start[:, stage]))
            turn = waiting[np.argsort(departure[waiting, stage], kind="stable")]
            lane = _free_lanes(departure[turn, stage], next_start[turn, stage])
            lanes = int(lane.max(initial=0)) + 1
            label = "buffer" if room == UNLIMITED else f"buffer of {room}"
            height = float(np.clip(lanes * _ROWS_OF_A_PLACE, *_ROWS_OF_A_BUFFER))
            bands.append(Band("buffer", label, top(), height, True, stage, NONE, turn, lane, lanes))
    return bands


def row_count(timetable: Timetable, bands: list[Band]) -> float:
    """With room below the last machine to mark the late orders."""
    return bands[-1].top + bands[-1].rows + (_ROWS_OF_LATE_MARKS if timetable.late else 0)


def _label(timetable: Timetable, index: int) -> str:
    machine = timetable.plant.machines[index]
    stage = timetable.instance.machine_names[machine.stage]
    return machine.name if machine.name.startswith(stage) else f"{stage}: {machine.name}"


def _free_lanes(arrivals: Integers, exits: Integers) -> Integers:
    """Each arrival takes the first lane that is free."""
    lanes, free, taken = [], list[int](), list[tuple[int, int]]()
    for arrival, gone in zip(arrivals.tolist(), exits.tolist(), strict=True):
        while taken and taken[0][0] <= arrival:
            heapq.heappush(free, heapq.heappop(taken)[1])
        lanes.append(heapq.heappop(free) if free else len(taken))
        heapq.heappush(taken, (gone, lanes[-1]))
    return np.array(lanes, dtype=np.int64)
