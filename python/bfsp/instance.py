"""The problem: how long each job takes on each machine."""

from __future__ import annotations

import operator
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, quoted, size_text
from bfsp.model.arrays import as_rows, is_data_frame, plain_numbers
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size, to_ticks


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Processing times, with one row for each job and one column for each machine."""

    name: str
    job_names: tuple[str, ...]
    machine_names: tuple[str, ...]
    ticks: NDArray[np.int64]
    """The times as whole numbers, which is what solvers work on. C-ordered and read-only."""
    scale: int
    """How many ticks make one of the user's units."""
    unit: str
    """The unit of the times, such as "min", or "" if the input names none."""
    reading: str
    """How the input was read, such as '28 jobs × 8 machines, one row for each job'."""
    notes: tuple[str, ...]
    """What was left out, repeated or rounded in reading."""

    def __init__(
        self,
        times: Any,
        *,
        name: str = "instance",
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        unit: str | None = None,
    ) -> None:
        """Checks and copies the times.

        Args:
            times: Lists, an array or a data frame, of numbers or durations. Of a data frame,
                the columns that are not machines are left out, as `notes` then tells.
            name: What results and charts call the instance.
            job_names: By default 1 to n. A name that is repeated gets (1), (2) and so on.
            machine_names: By default M1 to Mm.
            unit: The unit of the times, such as "min".

        Raises:
            InputError: A time is missing, negative or not a number, or a limit is passed.
        """
        found = _as_reading(times)
        jobs, machines = found.times.shape
        check_size(jobs, machines)
        ticks, scale, rounding = to_ticks(found.times)
        ticks.flags.writeable = False
        if unit is not None and found.unit not in ("", unit):
            raise InputError(f"unit is {quoted(str(unit))}, but the times are in {found.unit}")
        notes = list(found.notes)
        job_names = found.job_names if job_names is None else job_names
        machine_names = found.machine_names if machine_names is None else machine_names
        vars(self).update(
            name=str(name),
            job_names=_names(job_names, jobs, "job", "", notes),
            machine_names=_names(machine_names, machines, "machine", "M", notes),
            ticks=ticks,
            scale=scale,
            unit=found.unit if unit is None else str(unit),
            reading=", ".join(filter(None, (size_text(jobs, machines), found.layout))),
            notes=tuple(filter(None, (*notes, rounding))),
        )
        if rounding:
            warnings.warn(rounding, InputWarning, stacklevel=2)

    @property
    def jobs(self) -> int:
        return len(self.job_names)

    @property
    def machines(self) -> int:
        return len(self.machine_names)

    @property
    def times(self) -> NDArray[Any]:
        """The times in the user's units."""
        return self.ticks if self.scale == 1 else self.ticks / self.scale

    @property
    def fingerprint(self) -> str:
        """A digest of the times. Names have no part in it."""
        import hashlib

        shape = f"{self.jobs} {self.machines} {self.scale} ".encode()
        return hashlib.sha256(shape + self.ticks.astype("<i8").tobytes()).hexdigest()[:32]

    def _identity(self) -> tuple[object, ...]:
        return (self.name, self.job_names, self.machine_names, self.unit, self.fingerprint)

    def __eq__(self, other: object) -> bool:
        """The same times, names and unit, however they were read."""
        if not isinstance(other, Instance):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # NumPy makes an unpickled or copied array writeable.
        state["ticks"].flags.writeable = False
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {size_text(self.jobs, self.machines)}>"


def _as_reading(times: Any) -> Reading:
    if isinstance(times, Reading):
        return times
    if not is_data_frame(times):
        times = as_rows(times)
        check_size(len(times), len(times[0]))
        if (numbers := plain_numbers(times)) is not None:
            return Reading(numbers)
    # The one import that points up: titles and cells of text must be read as a file's are.
    from bfsp.inputs.layout.memory import read_memory

    return read_memory(times)


def _names(
    given: Iterable[object] | None, count: int, kind: str, prefix: str, notes: list[str]
) -> tuple[str, ...]:
    """`count` names, no two alike. A missing one is made from its number."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable | None):
        raise InputError(f"{kind}_names must be a list of names")
    names = [""] * count if given is None else list(map(str, islice(given, count + 1)))
    if len(names) != count:
        found = "more" if len(names) > count else len(names)
        raise InputError(f"{kind}_names must have {counted(count, 'name')}, but has {found}")
    names = [name or f"{prefix}{number}" for number, name in enumerate(names, 1)]
    uses = Counter(names)
    copies = {name: 0 for name, used in uses.items() if used > 1}
    if copies:
        notes.append(f"repeated {kind} names were numbered: {listed(list(map(quoted, copies)))}")
    for index, name in enumerate(names):
        while name in copies and names[index] in uses:
            copies[name] += 1
            names[index] = f"{name} ({copies[name]})"
    return tuple(names)


def as_instance(source: Any) -> Instance:
    return source if isinstance(source, Instance) else Instance(source)


def in_units(instance: Instance, ticks: int) -> float:
    """A number of ticks in the user's units: an int if all the times are whole."""
    return ticks if instance.scale == 1 else ticks / instance.scale


def checked_sequence(
    instance: Instance, sequence: Iterable[int], *, partial: bool = False
) -> tuple[int, ...]:
    """`sequence` as job indexes, none twice and, unless `partial`, none missing."""
    try:
        jobs = tuple(map(operator.index, sequence))
    except TypeError:
        raise InputError("a sequence must be a list of whole numbers: job indexes from 0") from None
    seen: set[int] = set()
    for job in jobs:
        if not 0 <= job < instance.jobs:
            raise InputError(
                f"the sequence has the index {job}, but job indexes run from 0 to "
                f"{instance.jobs - 1}"
            )
        if job in seen:
            raise InputError(f"the sequence has job {instance.job_names[job]} (index {job}) twice")
        seen.add(job)
    if not partial and len(jobs) < instance.jobs:
        job = min(set(range(instance.jobs)) - seen)
        raise InputError(
            f"the sequence has {len(jobs)} of {instance.jobs} jobs: "
            f"job {instance.job_names[job]} (index {job}) is missing"
        )
    return jobs
