"""The fast building blocks of the Rust core, for algorithms written in Python.

Sequences hold job indexes from 0, and makespans are in the instance's units.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, as_instance, checked_sequence, in_units
from bfsp.options.algorithms import whole_number
from bfsp.solving import extension


class Kernels:
    """The core's building blocks for one instance. Each call releases the GIL."""

    def __init__(self, instance: Instance | Any) -> None:
        self._instance = as_instance(instance)
        self._line = extension.line(self._instance.ticks)

    def makespans(self, sequences: ArrayLike) -> NDArray[Any]:
        """The makespan of each row of `sequences`. Rows may leave jobs out."""
        try:
            rows = np.asarray(sequences)
        except ValueError:
            raise InputError("the sequences must all have the same length") from None
        if rows.ndim != 2 or rows.dtype.kind not in "iu":
            raise InputError("sequences must be a table of job indexes, one sequence in each row")
        try:
            ticks = self._line.makespans(rows.astype(np.int64, copy=False))
        except ValueError as error:
            raise InputError(str(error)) from None
        return ticks if self._instance.scale == 1 else ticks / self._instance.scale

    def best_insertion(self, sequence: Iterable[int], job: int) -> tuple[int, float]:
        """The first of the best places for `job` in a partial sequence, and the makespan."""
        job = whole_number("the job", job, 0, self._instance.jobs - 1)
        placed = checked_sequence(self._instance, sequence, partial=True)
        if job in placed:
            raise InputError(f"the job with index {job} is already in the sequence")
        position, ticks = self._line.best_insertion(placed, job)
        return position, in_units(self._instance, ticks)

    def neh(self, order: Iterable[int] | None = None) -> tuple[list[int], float]:
        """Inserts the jobs one by one, in `order` or the longest first: sequence and makespan."""
        jobs = None if order is None else checked_sequence(self._instance, order)
        sequence, ticks = self._line.neh(jobs)
        return sequence, in_units(self._instance, ticks)

    def local_search(self, sequence: Iterable[int]) -> tuple[list[int], float]:
        """Moves single jobs until no such move helps: sequence and makespan."""
        better, ticks = self._line.local_search(checked_sequence(self._instance, sequence))
        return better, in_units(self._instance, ticks)
