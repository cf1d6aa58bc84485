"""A line as plain text, for programs that don't read JSON: a name and whole numbers on each row."""

import numpy as np

import bfsp
from bfsp.instance import line_of
from bfsp.model.line import FEATURES
from bfsp.model.objectives import OBJECTIVES


def as_text(instance: bfsp.Instance, objective: str) -> str:
    line = line_of(instance)
    rows = {"machines": instance.machines, "objective": OBJECTIVES.index(objective)}
    rows |= {"times": line.ticks} | {name: getattr(line, name) for name in FEATURES}
    if line.changeovers is not None and line.families is None:
        rows["families"] = range(instance.jobs)
    given = {name: np.ravel(row).tolist() for name, row in rows.items() if row is not None}
    return "".join(f"{name} {' '.join(map(str, row))}\n" for name, row in given.items())
