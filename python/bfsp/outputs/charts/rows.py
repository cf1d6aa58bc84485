"""Where a Gantt chart puts each machine and its stations, in pictures and on the page alike."""

from typing import NamedTuple

from bfsp.instance import Instance

_MOST_ROWS_OF_A_MACHINE = 6


class Band(NamedTuple):
    """One machine's part of the chart's height, counted in rows from the top."""

    top: int
    rows: int
    lanes: int
    """One for each station that gets a job. They share the rows, and take the jobs in turn."""


def machine_bands(instance: Instance) -> list[Band]:
    bands, top = [], 0
    for stations in instance.stations:
        lanes = min(stations, instance.jobs)
        bands.append(Band(top, min(lanes, _MOST_ROWS_OF_A_MACHINE), lanes))
        top += bands[-1].rows
    return bands
