"""The best published values for the neighbours of the blocking flow shop.

A value is found by the instance's data, and never by the name of a file. Only reports see it.
"""

import csv
import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bfsp.inputs.benchmarks.taillard import catalogue, generate
from bfsp.model.line import UNLIMITED, Integers
from bfsp.model.objectives import Objective
from bfsp.model.plant import Plant

_NADERI = "the best known of Naderi, Ruiz and Roshanaei (2023), in PyJobShop/Experiments (754bb11)"
SOURCES = {
    "makespan": "With unlimited buffers, the makespans are those that "
    "Guillaume-Helbecque/P3D-DFS (4ff6671) lists.",
    "flowtime": "With unlimited buffers, the flow times are the least of "
    f"fontanf/shopschedulingsolver (a738058), Libralesso and others (2022) and {_NADERI}.",
    "sdst": f"With changeovers, the makespans are {_NADERI}. They are weak: a plain iterated "
    "greedy beats them.",
    "overtaking": "With overtaking, the makespans are the least of Benavides and Ritt (2016), "
    f"runs of CP solvers and {_NADERI}. Above 100x10, most are of plans without overtaking.",
    "no_wait": f"Without waiting, the makespans are {_NADERI}.",
    "lines": "On several lines, the makespans are the best known of Gogos (2023), in "
    "chgogos/DPFSP_CP (43ef3ed).",
    "hybrid": "With parallel machines, the makespans are the lesser of Fan and others (2023) and "
    "MSOLab/ffc_cmax_2026 (0a60a5f); below 40 jobs, of one run of CP Optimizer from there.",
}
"""By the start of a column's name. The repositories are on GitHub."""


class Published(NamedTuple):
    """The place of a value in the tables."""

    instance: str
    column: str

    @property
    def value(self) -> int:
        return int(self._cell.removesuffix("?"))

    @property
    def is_doubtful(self) -> bool:
        return self._cell.endswith("?")

    @property
    def source(self) -> str:
        return SOURCES[self.column.rstrip("0123456789")]

    @property
    def exists(self) -> bool:
        return bool(self._cell)

    @property
    def _cell(self) -> str:
        return _rows().get(self.instance, {}).get(self.column, "")


@cache
def _rows() -> dict[str, dict[str, str]]:
    rows = {}
    for name in ("published_taillard.csv", "published_hybrid.csv"):
        lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
        for row in csv.DictReader(line for line in lines if not line.startswith("#")):
            rows[row["instance"]] = row
    return rows


def find_published(plant: Plant, objective: Objective, ruiz_set: str = "") -> Published | None:
    """The plant's ticks must be whole units. With `ruiz_set`, it lacks that set's changeovers."""
    _, firsts, counts = np.unique(plant.stage_of, return_index=True, return_counts=True)
    times, counts = plant.ticks[:, firsts], counts // plant.lines
    if not _has_times_alone(plant, times) or not (column := _column(plant, objective, counts)):
        return None
    if ruiz_set:
        column = ruiz_set if column == "makespan" else ""
    if column == "hybrid":
        wanted = hybrid_digest(times, counts)
        name = next((name for name, row in _rows().items() if row.get("digest") == wanted), "")
    else:
        name = _taillards_name(times)
    found = Published(name, column)
    return found if found.exists else None


def hybrid_digest(times: Integers, counts: Integers) -> str:
    """Of the machines in each stage, and then each job's times, as text."""
    numbers = np.vstack([counts, times]).tolist()
    text = "\n".join(" ".join(map(str, row)) for row in numbers)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _has_times_alone(plant: Plant, times: Integers) -> bool:
    """Whether a stage's machines are alike and always there, and any job may enter at once."""
    return (
        np.array_equal(plant.ticks, times[:, plant.stage_of])
        and all(
            (one.stations, one.open_time, one.changeovers) == (1, None, None)
            for one in plant.machines
        )
        and not plant.release.any()
        and bool((plant.deadline < 0).all())
        and (plant.min_wait is None or bool((plant.min_wait <= 0).all()))
        and plant.measure is None
        and not plant.together
    )


def _column(plant: Plant, objective: Objective, counts: Integers) -> str:
    """Empty if nothing is published for such a plant."""
    limits = np.array([]) if plant.max_wait is None else plant.max_wait[:, :-1]
    is_hybrid, is_distributed = bool((counts > 1).any()), plant.lines > 1
    if (limits >= 0).any():
        is_plain = objective == "makespan" and not is_hybrid and not is_distributed
        return "no_wait" if is_plain and not limits.any() else ""
    if (plant.buffers != UNLIMITED).any():
        return ""
    if objective == "flowtime":
        is_plain = not plant.overtaking and not is_distributed and (plant.weights == 1).all()
        return "flowtime" if is_plain else ""
    if objective != "makespan" or (plant.overtaking and is_distributed):
        return ""
    if is_distributed:
        return f"lines{plant.lines}"
    if is_hybrid:
        return "hybrid"
    return "overtaking" if plant.overtaking else "makespan"


def _taillards_name(times: Integers) -> str:
    for name, entry in catalogue().items():
        is_alike = (entry.jobs, entry.machines, entry.time_sum) == (*times.shape, times.sum())
        if is_alike and times.tolist() == generate(entry.jobs, entry.machines, entry.seed):
            return name
    return ""
