from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.model.objectives import Objective
from bfsp.options.request import Request
from bfsp.result import StopReason

def simd_levels() -> list[str]: ...

class RunningSearch:
    def wait(self, milliseconds: int) -> bool: ...
    def news(self) -> tuple[list[int], int, int, int] | None: ...
    def plan(self) -> Any: ...
    def finish(
        self,
    ) -> tuple[list[int], int, int, int, StopReason, int, list[tuple[int, float, int, int]]]: ...

class FirstPlan:
    def __init__(
        self,
        arrays: tuple[Any, ...],
        sequence: NDArray[np.int64],
        fix_first: int,
        machines: NDArray[np.int64],
        starts: NDArray[np.int64],
        margin: int,
    ) -> None: ...
    @property
    def obstacle(self) -> tuple[int, str, int, int] | None: ...
    @property
    def end(self) -> int: ...
    def plan(
        self,
    ) -> tuple[
        list[int], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]
    ]: ...
    def eased(
        self,
    ) -> tuple[
        list[int], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]
    ]: ...
    def search(
        self,
        request: Request,
        simd: str,
        start: tuple[list[int], NDArray[np.int64]] | None,
        most: int | None,
    ) -> RunningSearch: ...

class Line:
    def __init__(
        self,
        ticks: NDArray[np.int64],
        simd: str,
        *,
        objective: Objective = "makespan",
        buffers: NDArray[np.int64] | None = None,
        stations: NDArray[np.int64] | None = None,
        families: NDArray[np.int64] | None = None,
        changeovers: NDArray[np.int64] | None = None,
        set_up_for: NDArray[np.int64] | None = None,
        release: NDArray[np.int64] | None = None,
        due: NDArray[np.int64] | None = None,
        weights: NDArray[np.int64] | None = None,
    ) -> None: ...
    def start(self, request: Request) -> RunningSearch: ...
    def makespans(self, sequences: NDArray[np.int64]) -> NDArray[np.int64]: ...
    def values(self, sequences: NDArray[np.int64]) -> NDArray[np.int64]: ...
    def timetable(
        self, sequence: NDArray[np.int64]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
    def best_insertion(self, sequence: Sequence[int], job: int) -> tuple[int, int]: ...
    def neh(self, priority: Sequence[int] | None) -> tuple[list[int], int]: ...
    def local_search(self, sequence: Sequence[int]) -> tuple[list[int], int]: ...
