"""What a benchmark file has beside its times: changeovers, dates and weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bfsp.basics.doubts import Answer, Doubt
from bfsp.inputs.cells.table import Options
from bfsp.inputs.cells.times import rough_value
from bfsp.inputs.formats.lines import SheetLine
from bfsp.model.reading import Reading

_NAMES = {
    "changeovers": "changeovers",
    "release": "release dates",
    "due": "due dates",
    "weights": "weights",
}
_IGNORE = Answer("if they don't count", {"extras": "ignore"})


def with_extras(
    reading: Reading, lines: Sequence[SheetLine], options: Options, *, least: int
) -> Reading:
    """`lines` are the instance's other lines. They count only when they are asked for.

    Numbers of no known meaning get a warning if there are at least `least`.
    """
    numeric = [line for line in lines if line.is_numeric]
    features = _features(numeric, reading.times) if options.extras != "ignore" else {}
    if options.extras == "use":
        return replace(reading, features=features)
    if features:
        names = " and ".join(_NAMES[key] for key in features)
        question = f"not used: what seems to be {names}, from row {numeric[0].number}"
        answers = (Answer("to count them", {"extras": "use"}), _IGNORE)
        return reading.doubting([Doubt("unused", question, answers)])
    if options.extras is None and sum(line.times for line in numeric) >= least:
        return reading.doubting([unknown_numbers(numeric[0].number)])
    return reading


def unknown_numbers(row: int) -> Doubt:
    question = (
        f"not used: the numbers from row {row}, which may describe factories, stations, "
        "changeovers or dates"
    )
    return Doubt("unused", question, (_IGNORE, Answer("else put them in a line file")))


def _features(lines: list[SheetLine], times: np.ndarray) -> dict[str, Any]:
    jobs, machines = times.shape
    rows = [list(map(rough_value, line.values)) for line in lines]
    features: dict[str, Any] = {}
    wide = [row for row in rows if len(row) == jobs]
    if jobs > 1 and len(wide) in (jobs * machines, jobs * machines + 1):
        features["changeovers"] = np.array(wide[-jobs * machines :]).reshape(machines, jobs, jobs)
        rows = wide[: -jobs * machines] + [row for row in rows if len(row) != jobs]
    widths, flat = {len(row) for row in rows}, [value for row in rows for value in row]
    if widths == {4} and len(rows) == jobs and all(row[2] == -1 for row in rows):
        # Ruiz's "Reldue" block, in which -1 stands for none.
        features |= {"due": flat[1::4], "weights": [max(weight, 0) for weight in flat[3::4]]}
        if max(flat[::4]) > 0:
            features["release"] = [max(date, 0) for date in flat[::4]]
    elif len(flat) == jobs > 1 and widths in ({1}, {jobs}) and sorted(flat) not in _countings(jobs):
        # No job could keep dates that all come before the shortest one ends.
        features["due" if max(flat) >= times.sum(axis=1).min() else "weights"] = flat
    elif (
        widths <= {1, 2} and len(flat) >= 2 * jobs > 2 and flat[-2 * jobs :: 2] in _countings(jobs)
    ):
        features["due"] = flat[1 - 2 * jobs :: 2]
    return features


def _countings(jobs: int) -> list[list[float]]:
    return [[float(first + k) for k in range(jobs)] for first in (0, 1)]
