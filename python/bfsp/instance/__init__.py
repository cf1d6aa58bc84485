"""The problem: how long each job takes on each machine, and what else the line or plant has.

The modules of this package are the only ones that touch an instance's private fields.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputWarning
from bfsp.instance.amounts import divided, in_units, rounding_slack, value_in_units, value_scale
from bfsp.instance.making import first_state
from bfsp.instance.naming import as_html, full_name, job_columns, size_of
from bfsp.instance.remaking import (
    anonymous,
    changed,
    keywords_of,
    reading_of,
    rescaled,
    started_earlier,
)
from bfsp.instance.situated import as_plant, fine_enough, with_situation
from bfsp.instance.state import (
    calendar_from,
    features_of,
    stored_line,
    underway_of,
    with_defaults,
    with_state,
)
from bfsp.instance.underway import (
    changeovers_from,
    machines_with_set_ups,
    with_underway,
)
from bfsp.instance.views import (
    check_is_line,
    checked_objective,
    clock_of,
    count_of,
    dates_of,
    details_of,
    digest_of,
    line_of,
    plant_of,
    progress_keys,
    site_of,
    situation_of,
)
from bfsp.model.line import NONE, UNLIMITED, Integers
from bfsp.model.objectives import Objective
from bfsp.model.plant import NEVER

if TYPE_CHECKING:
    from bfsp.model.calendar import Calendar

__all__ = [
    "Instance",
    "anonymous",
    "as_instance",
    "as_plant",
    "changed",
    "changeovers_from",
    "check_is_line",
    "checked_objective",
    "clock_of",
    "count_of",
    "dates_of",
    "details_of",
    "fine_enough",
    "full_name",
    "in_units",
    "job_columns",
    "keywords_of",
    "line_of",
    "machines_with_set_ups",
    "plant_of",
    "progress_keys",
    "reading_of",
    "rescaled",
    "rounding_slack",
    "site_of",
    "situation_of",
    "size_of",
    "started_earlier",
    "underway_of",
    "value_in_units",
    "value_scale",
    "with_situation",
    "with_underway",
]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """An instance holds processing times, with a row for each job and a column for each machine.

    A real line may also have buffers, stations, changeovers, dates, weights and a calendar. A
    plant has more, such as machines in parallel. There, each column is a stage.
    """

    name: str
    """Results and charts call the instance by this name."""
    job_names: tuple[str, ...]
    """Each job has a name, and no two are alike."""
    machine_names: tuple[str, ...]
    """The machines' names, or a plant's stages', stand as they do along the line."""
    ticks: NDArray[np.int64]
    """The solvers work on these whole numbers. The array is C-ordered and read-only."""
    scale: int
    """This many ticks make one of the user's units."""
    unit: str
    """The times are in this unit, such as "min". It is "" if the input names none."""
    reading: str
    """This says how the input was read, as in '28 jobs × 8 machines, one row for each job'."""
    notes: tuple[str, ...]
    """These say what was left out, repeated or rounded in reading."""
    warnings: tuple[str, ...]
    """These notes must not be missed: doubts about the reading, unused data and rounding."""
    layout: dict[str, Any]
    """This says what each column and row of a table was taken for, and why. It may be empty."""
    orders: tuple[int, ...]
    """Each job is a piece of the order with this number, counted from 0."""
    objective: Objective | None
    """The line file says to minimise this. `solve` takes it unless it is given another."""
    family_names: tuple[str, ...]
    """Each family has a name. By default each job is its own family, under the job's name."""
    # Plain data, so that a pickle names no other module.
    _features: dict[str, Integers]
    _weight_scale: int
    _line_name: str
    _details: dict[str, tuple[str, ...]]
    _calendar: tuple[Any, ...] | None
    _dates: dict[str, tuple[date | None, ...]]
    _from_idle: dict[tuple[int, str], NDArray[Any]]
    _underway: dict[str, Any] | None
    _situation: dict[str, Any] | None
    _progress_keys: dict[str, Any]
    _fingerprint: str | None
    _groups: Integers | None
    _in_decimals: dict[str, Any] | None
    _plant_features: tuple[str, ...]
    _plant_times: NDArray[np.float64] | None
    _plant_keywords: dict[str, Any] | None
    # What is worked out from the rest, and so is not pickled.
    _cache: dict[str, Any]

    def __init__(
        self,
        times: Any,
        *,
        name: str = "instance",
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        unit: str | None = None,
        buffers: Any = None,
        stations: Any = None,
        families: Any = None,
        family_names: Sequence[str] | None = None,
        changeovers: Any = None,
        set_up_for: Any = None,
        release: Any = None,
        due: Any = None,
        weights: Any = None,
        calendar: Any = None,
        orders: Any = None,
        together: bool | None = None,
        deadline: Any = None,
        overtaking: bool | None = None,
        parallel: Any = None,
        lines: Any = None,
        speed: Any = None,
        only: Any = None,
        work: Any = None,
        min_wait: Any = None,
        max_wait: Any = None,
        hours: Any = None,
    ) -> None:
        """Checks and copies the times and the line's features.

        A feature is a list with a value for each job or machine, a mapping from the names of some
        of them, or one value for all. Changeovers and dates are numbers in the unit of the times.
        With a calendar, release and due dates may also be true dates, as objects or as text.

        Args:
            times: The times are numbers or durations, in lists, an array or a data frame. Of a
                data frame, the columns that are not machines are left out, as `notes` then tells.
            name: Results and charts call the instance by this name.
            job_names: By default they are 1 to n. A repeated name gets (1), (2) and so on.
            machine_names: By default they are M1 to Mm.
            unit: The times are in this unit, such as "min".
            buffers: After each machine but the last, finished jobs can wait in this many places,
                which may be "unlimited". By default there are none.
            stations: Each machine holds this many jobs at once. They enter and leave in order.
            families: Each job's family is a number from 0, or a name such as a colour. By
                default each job is its own.
            family_names: These name the rows and columns of the changeover tables, in order.
            changeovers: Each machine's times from family to family are a square table,
                a mapping `{from: {to: time}}` as in the line file, one time for any change of
                family, or None. The time "never" forbids a pair.
            set_up_for: Each machine is at first set up for this family. With None, its first
                job needs no changeover.
            release: Each job may enter the first machine from this time on, by default from 0.
            due: Each job should leave the line by this time. With None or NaN it is never late.
            weights: Each job counts this much in the flow time and the tardiness, by default 1.
            calendar: This says when the line works, as in the line file: `{"start": "2027-03-08
                06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}, "closed": ["2027-03-12"]}`. It
                needs a unit. All numbers are then counted from `start`, as its `count` says.
            orders: Jobs that have the same label here are the pieces of one order.
            together: If this is true, no other order comes between an order's pieces.
            deadline: Each job must leave by this time, which is given like `due`.
            overtaking: If this is true, jobs may pass each other, and skip the stages where their
                time is 0. It is the default with `parallel`.
            parallel: Each stage has this many machines, or a list of them. Each of those is a
                mapping with the line file's keys, and `times` for each job in place of `column`.
            lines: The plant has this many copies of its stages, or a list of them as in the line
                file. A job stays on one.
            speed: Each stage's times are divided by this.
            only: Each stage takes just the families in this list.
            work: Each stage's work is "resumable", "uninterrupted" or "unattended".
            min_wait: After each stage, a job waits at least this long. It is a time, or a mapping
                by family with a `default`.
            max_wait: After each stage, a job waits at most this long, given like `min_wait`.
            hours: Each stage has these `shifts`, `breaks`, `closed`, `overtime` and `down`.

        Raises:
            InputError: A time or a feature can't be used, or a limit is passed.
        """
        keywords = {key: value for key, value in locals().items() if key != "self"}
        state, doubts, layout = first_state(**keywords)
        self.__setstate__(state)
        vars(self)["reading"] = ", ".join(filter(None, (size_of(self), layout)))
        for doubt in doubts:
            warnings.warn(InputWarning(doubt), stacklevel=2)

    @property
    def jobs(self) -> int:
        """The instance has this many jobs."""
        return len(self.job_names)

    @property
    def machines(self) -> int:
        """The line has this many machines, or the plant this many stages."""
        return len(self.machine_names)

    @property
    def is_plant(self) -> bool:
        """This is true if the instance has a feature that no single line has."""
        return self._plant_keywords is not None

    @property
    def parallel(self) -> tuple[tuple[str, ...], ...]:
        """Each stage has the machines of these names."""
        machines = [machine for machine in plant_of(self).machines if not machine.line]
        stages = groupby(machines, key=lambda machine: machine.stage)
        return tuple(tuple(machine.name for machine in stage) for _, stage in stages)

    @property
    def times(self) -> NDArray[Any]:
        """The times are in the user's units, and are indexed by job and machine."""
        return divided(self.ticks, self.scale)

    @property
    def features(self) -> tuple[str, ...]:
        """The line differs from the default in these keywords, such as `buffers` or `parallel`."""
        return (*self._features, *self._plant_features)

    @property
    def buffers(self) -> tuple[int | Literal["unlimited"], ...]:
        """Each machine but the last has this many buffer places after it."""
        places = self._feature("buffers", self.machines - 1, 0).tolist()
        return tuple("unlimited" if count == UNLIMITED else count for count in places)

    @property
    def stations(self) -> tuple[int, ...]:
        """Each machine holds this many jobs at once."""
        return tuple(self._feature("stations", self.machines, 1).tolist())

    @property
    def families(self) -> NDArray[np.int64]:
        """Each job's family is an index into `family_names` and `changeovers`."""
        return self._features.get("families", np.arange(self.jobs))

    @property
    def changeovers(self) -> NDArray[Any] | None:
        """The changeovers are indexed by machine, from family and to family, or are None.

        A plant's machines stand as in `parallel`, and a forbidden pair is infinite.
        """
        if "changeovers" not in self.features:
            return None
        if self._groups is None and not self.is_plant:
            return divided(self._features["changeovers"], self.scale)
        plant, families = plant_of(self), np.arange(len(self.family_names))
        machines = np.flatnonzero(plant.line_of == 0).tolist()
        ticks = np.array([plant.changeovers(k, families[:, None], families) for k in machines])
        times = divided(ticks, self.scale)
        return np.where(ticks == NEVER, np.inf, times) if (ticks == NEVER).any() else times

    @property
    def set_up_for(self) -> tuple[int | None, ...]:
        """Each machine is at first set up for the family with this index, or for None."""
        families = (one.set_up_for for one in plant_of(self).machines if not one.line)
        return tuple(None if family == NONE else family for family in families)

    @property
    def release(self) -> NDArray[Any]:
        """Each job may enter the first machine from this working time on."""
        return divided(self._feature("release", self.jobs, 0), self.scale)

    @property
    def due(self) -> NDArray[np.float64]:
        """Each job should leave the line by this working time. It is NaN without a due date."""
        ticks = self._feature("due", self.jobs, NONE)
        return np.where(ticks == NONE, np.nan, ticks / self.scale)

    @property
    def deadline(self) -> NDArray[np.float64]:
        """Each job must leave by this time. It is NaN without a deadline."""
        plant = plant_of(self)
        return np.where(plant.deadline == NONE, np.nan, plant.measured(plant.deadline) / self.scale)

    @property
    def weights(self) -> NDArray[Any]:
        """Each job counts this much in the flow time and the tardiness."""
        return divided(self._feature("weights", self.jobs, 1), self._weight_scale)

    @property
    def calendar(self) -> Calendar | None:
        """The calendar has a `start`, `shifts` and `closed` days. It is None if there is none."""
        return None if self._calendar is None else calendar_from(*self._calendar)

    @property
    def now(self) -> float | None:
        """The plan is made from this time on, counted like all others. Otherwise it is None.

        What had begun by then keeps its times in every plan.
        """
        if self._situation and (facts := (plant := plant_of(self)).facts):
            return in_units(self, int(plant.measured(facts.now)))
        return None if self._underway is None else in_units(self, self._underway["now"])

    def _feature(self, name: str, count: int, default: int) -> Integers:
        return self._features.get(name, np.full(count, default))

    def with_buffers(self, buffers: Any) -> Instance:
        """Returns the same line with other buffers, given as for the keyword."""
        from bfsp.model.features import read_buffers

        if self.is_plant:
            return changed(self, buffers=0 if buffers is None else buffers)
        places = read_buffers(0 if buffers is None else buffers, self.machine_names)
        features = features_of(replace(stored_line(self), buffers=places))
        return with_state(self, _features=features, _fingerprint=None)

    @property
    def fingerprint(self) -> str:
        """This digest covers the times and the features, but no names, and no line's calendar."""
        if "fingerprint" not in self._cache:
            self._cache["fingerprint"] = self._fingerprint or digest_of(self)
        return str(self._cache["fingerprint"])

    def _identity(self) -> tuple[object, ...]:
        names = (self.name, self.job_names, self.machine_names, self.family_names)
        dates = (self.calendar, *self._dates.items())
        begun = repr([np.asarray(part).tolist() for part in (self._underway or {}).values()])
        if self.is_plant:
            begun = repr((self.parallel, plant_of(self).line_names, self._situation))
        return (*names, *dates, begun, self.unit, self.families.tobytes(), self.fingerprint)

    def __eq__(self, other: object) -> bool:
        """The same times, features, names, calendar and unit, however they were read."""
        if not isinstance(other, Instance):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_cache"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(with_defaults(state))
        # NumPy makes an unpickled or copied array writeable.
        for array in (self.ticks, *self._features.values()):
            array.flags.writeable = False

    def __repr__(self) -> str:
        features = f", with {', '.join(self.features)}" if self.features else ""
        return f"<Instance {self.name!r}: {size_of(self)}{features}>"

    def _repr_html_(self) -> str:
        return as_html(self)


def as_instance(source: Any) -> Instance:
    return source if isinstance(source, Instance) else Instance(source)
