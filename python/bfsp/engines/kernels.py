"""The fast building blocks of the Rust core, for algorithms written in Python.

Sequences hold job indexes from 0, and makespans and values are in the instance's units.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bfsp.basics.errors import InputError
from bfsp.engines import extension
from bfsp.instance import Instance, as_instance, check_is_line, line_of, value_in_units, value_scale
from bfsp.options.algorithms import whole_number
from bfsp.options.sequences import checked_sequence


class Kernels:
    """These are the core's building blocks for one line and objective. Calls release the GIL."""

    def __init__(self, instance: Instance | Any, *, objective: str = "makespan") -> None:
        self._instance = as_instance(instance)
        check_is_line(self._instance, "Kernels")
        line = line_of(self._instance)
        if line.underway:
            raise InputError("Kernels takes a line as it was read, not one that is planned again")
        self._objective = line.checked_objective(objective)
        if self._objective == "late_orders":
            raise InputError("Kernels can't count late_orders; use another objective")
        self._line = extension.core_line(line, self._objective)

    def makespans(self, sequences: ArrayLike) -> NDArray[Any]:
        """Returns the makespan of each row of `sequences`. Rows may leave jobs out."""
        return _of_each(sequences, self._line.makespans, self._instance.scale)

    def values(self, sequences: ArrayLike) -> NDArray[Any]:
        """Returns the objective's value for each row of `sequences`, over the jobs that it has."""
        return _of_each(sequences, self._line.values, value_scale(self._instance, self._objective))

    def best_insertion(self, sequence: Iterable[int], job: int) -> tuple[int, float]:
        """Returns the first of the best places for `job` in a partial sequence, and the value."""
        job = whole_number("the job", job, 0, self._instance.jobs - 1)
        placed = checked_sequence(self._instance, sequence, partial=True)
        if job in placed:
            raise InputError(f"the job with index {job} is already in the sequence")
        position, value = self._line.best_insertion(placed, job)
        return position, value_in_units(self._instance, self._objective, value)

    def neh(self, order: Iterable[int] | None = None) -> tuple[list[int], float]:
        """Inserts each job in its best place, and returns the sequence and its value.

        The jobs are taken in `order`, or by default with the longest first.
        """
        jobs = None if order is None else checked_sequence(self._instance, order)
        sequence, value = self._line.neh(jobs)
        return sequence, value_in_units(self._instance, self._objective, value)

    def local_search(self, sequence: Iterable[int]) -> tuple[list[int], float]:
        """Moves single jobs until no such move helps, and returns the sequence and its value."""
        better, value = self._line.local_search(checked_sequence(self._instance, sequence))
        return better, value_in_units(self._instance, self._objective, value)


def _of_each(
    sequences: ArrayLike, kernel: Callable[[NDArray[np.int64]], NDArray[np.int64]], scale: int
) -> NDArray[Any]:
    try:
        rows = np.asarray(sequences)
    except ValueError:
        raise InputError("the sequences must all have the same length") from None
    if rows.ndim != 2 or rows.dtype.kind not in "iu":
        raise InputError("sequences must be a table of job indexes, one sequence in each row")
    try:
        ticks = kernel(extension.readable(rows))
    except ValueError as error:
        raise InputError(str(error)) from None
    return ticks if scale == 1 else ticks / scale
