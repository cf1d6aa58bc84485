"""Putting the orders' dates on the line's calendar and into its unit."""

from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.inputs.cells.dates import DATED, DateCell, settle_dates
from bfsp.inputs.cells.times import converted
from bfsp.inputs.line_file.file import LineFile
from bfsp.model.entries import number_of
from bfsp.model.reading import Reading


def dated(line: LineFile, reading: Reading, unit: str) -> Reading:
    """With dates, and working time in `unit`, in place of the cells."""
    features = dict(reading.features)
    if line.calendar:
        if "calendar" in features:
            raise line.refusal("the orders have their own calendar: keep one", "calendar")
        with line.blamed("unit" if line.keys.unit else "calendar"):
            line.calendar.seconds_in(unit)
        features["calendar"] = line.calendar
    given: dict[str, Any] = {key: features[key] for key in DATED if key in features}
    columns = {
        key: list(dict.fromkeys(cell for cell in cells if isinstance(cell, DateCell)))
        for key, cells in given.items()
        if isinstance(cells, list)
    }
    start = line.calendar.start if line.calendar else None
    meanings, notes, doubts = settle_dates(columns, start, line.dates)

    def meaning(entry: Any) -> Any:
        if isinstance(entry, list):
            return list(map(meaning, entry))
        if isinstance(entry, dict):
            return {name: meaning(one) for name, one in entry.items()}
        entry = meanings[entry] if isinstance(entry, DateCell) else entry
        number = number_of(entry)
        return entry if number is None else float(converted(np.array(number), reading.unit, unit))

    features |= {key: meaning(entries) for key, entries in given.items()}
    return replace(reading, features=features, notes=[*reading.notes, *notes]).doubting(doubts)
