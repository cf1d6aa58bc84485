"""A flow shop with identical machines in each stage."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import bfsp


class Shop(NamedTuple):
    machines: list[int]
    times: NDArray[np.int64]
    blocks: bool = False

    def instance(self, *, overtaking: bool = True, **features: Any) -> bfsp.Instance:
        if max(self.machines) > 1:
            features["parallel"] = self.machines
        buffers = [0 if self.blocks else len(self.times)] * (len(self.machines) - 1)
        return bfsp.Instance(self.times, buffers=buffers, overtaking=overtaking, **features)

    def text(self) -> str:
        rows = [[len(self.times)], [len(self.machines)], self.machines, *self.times.tolist()]
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def read_shop(name: str, data: Path) -> Shop:
    if name.startswith("ta"):
        times = bfsp.taillard(name).ticks
        return Shop([1] * times.shape[1], times)
    jobs, stages, *rest = map(int, (data / "hybrid" / f"{name}.txt").read_text("ascii").split())
    return Shop(rest[:stages], np.array(rest[stages:]).reshape(jobs, stages))
