"""The progress, downtime and pins that a saved plan carries, so that the next needs only news."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import Instance, situation_of
from bfsp.model.axis import Axis
from bfsp.model.line import NONE
from bfsp.model.situation import ENTRIES, MOMENTS, Situation
from bfsp.outputs.timetable import Timetable

_TITLES = {"begin": "from", "end": "to", "is_gone": "gone"}


def situation_document(instance: Instance, situation: Situation) -> dict[str, Any]:
    """inputs/running/saved.py reads it. Its pins are rows such as `--pins` takes."""
    axis = Axis(instance.calendar, instance.unit)

    def row(entry: Any) -> dict[str, Any]:
        cells = {"job": None, **entry.place._asdict(), **entry._asdict(), "place": None}
        cells |= {key: axis.written(cells[key]) for key in MOMENTS if cells.get(key) is not None}
        if cells.get("family") == cells["job"]:
            cells.pop("family", None)
        return {
            _TITLES.get(key, key): [*cell] if isinstance(cell, tuple) else cell
            for key, cell in cells.items()
            if cell not in (None, "", ()) and cell is not False
        }

    now = {} if situation.now is None else {"now": axis.written(situation.now)}
    return now | {key: [*map(row, getattr(situation, key))] for key in ENTRIES}


def situation_cells(timetable: Timetable) -> NDArray[Any] | None:
    """For the table of operations, by position and stage, if the plant is running.

    A row carries its own progress and pins. What belongs to none is shared out from the last up,
    as those are the rows that a planner deletes last.
    """
    instance = timetable.instance
    if (situation := situation_of(instance)) is None:
        return None
    document, stages = situation_document(instance, situation), instance.machine_names
    now = {"now": document.pop("now")} if "now" in document else {}
    places = [*map(tuple, np.argwhere(timetable.machine != NONE).tolist())]
    rows = {(timetable.names[at], stages[stage]): (at, stage) for at, stage in places}
    parts, shared = defaultdict[Any, Any](lambda: defaultdict(list)), 0
    for key, entries in document.items():
        for entry in entries:
            if not entry.get("gone") and (own := rows.get((entry.get("job"), entry["stage"]))):
                parts[own][key].append(entry)
            else:
                parts[places[-1 - shared % len(places)]]["also"].append({key: [entry]})
                shared += 1
    cells = np.full(timetable.machine.shape, "", dtype=object)
    for place in places:
        cell = now | ({"shared": shared} if shared else {}) | parts[place]
        # A spreadsheet that splits at semicolons would otherwise find a formula after one.
        cells[place] = json.dumps(cell, separators=(",", ":")).replace(";", r"\u003b")
    return cells
