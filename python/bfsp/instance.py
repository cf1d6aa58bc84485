"""The problem: how long each job takes on each machine, and what else the line has."""

from __future__ import annotations

import copy
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby, islice
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, quoted, shortened, size_text
from bfsp.model.arrays import as_rows, is_data_frame, plain_numbers
from bfsp.model.line import FEATURES, NONE, UNLIMITED, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.model.plant import DATE_KEYS, NEVER, DateKey, Plant, plant_from_line
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size, to_ticks
from bfsp.model.underway import Underway

if TYPE_CHECKING:
    from bfsp.model.building.built import Built
    from bfsp.model.calendar import Calendar, Clock, Count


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
    _calendar: tuple[Any, ...] | None
    _dates: dict[str, tuple[date | None, ...]]
    _from_idle: dict[tuple[int, str], NDArray[Any]]
    _underway: dict[str, Any] | None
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
        found = _as_reading(times)
        jobs, machines = found.times.shape
        check_size(jobs, machines)
        if unit is not None and found.unit not in ("", unit):
            raise InputError(f"unit is {quoted(str(unit))}, but the times are in {found.unit}")
        notes = list(found.notes)
        job_names = found.job_names if job_names is None else job_names
        job_names = _names(job_names, jobs, "job", "", notes)
        machine_names = found.machine_names if machine_names is None else machine_names
        machine_names = _names(machine_names, machines, "machine", "M", notes)
        keywords = {
            "buffers": buffers,
            "stations": stations,
            "families": families,
            "family_names": family_names,
            "changeovers": changeovers,
            "set_up_for": set_up_for,
            "release": release,
            "due": due,
            "weights": weights,
            "calendar": calendar,
            "orders": orders,
            "together": together,
            "deadline": deadline,
            "overtaking": overtaking,
            "parallel": parallel,
            "lines": lines,
            "speed": speed,
            "only": only,
            "work": work,
            "min_wait": min_wait,
            "max_wait": max_wait,
            "hours": hours,
        }
        given = {
            keyword: value
            for keyword, value in (*found.features.items(), *keywords.items())
            if value is not None
        }
        unit = found.unit if unit is None else str(unit)
        pieces = tuple(found.orders or range(jobs))
        if "orders" in given:
            from bfsp.model.entries import Subjects
            from bfsp.model.features import read_orders

            pieces = read_orders(given.pop("orders"), Subjects("job", job_names))
        if given:
            from bfsp.model.building.shop import build

            built = build(found.times, given, unit, job_names, machine_names, pieces)
            line, state, doubts = built.line, _state_of(built), built.warnings
            notes += built.notes
        else:
            ticks, scale, rounding = to_ticks(found.times)
            line, doubts = Line(ticks), [rounding] if rounding else []
            state = {"ticks": ticks, "scale": scale}
        self.__setstate__(
            {
                "name": str(name),
                "job_names": job_names,
                "machine_names": machine_names,
                "unit": unit,
                "reading": ", ".join(filter(None, (size_text(jobs, machines), found.layout))),
                "notes": tuple(filter(None, (*notes, *map(str, found.warnings), *doubts))),
                "warnings": (*map(str, found.warnings), *doubts),
                "layout": dict(found.parts),
                "orders": pieces,
                "objective": found.objective and line.checked_objective(found.objective),
                "_line_name": found.line_name,
                **state,
            }
        )
        for warning in (*found.warnings, *doubts):
            warnings.warn(InputWarning(warning), stacklevel=2)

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
        return _divided(self.ticks, self.scale)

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
            return _divided(self._features["changeovers"], self.scale)
        plant, families = plant_of(self), np.arange(len(self.family_names))
        machines = np.flatnonzero(plant.line_of == 0).tolist()
        ticks = np.array([plant.changeovers(k, families[:, None], families) for k in machines])
        times = _divided(ticks, self.scale)
        return np.where(ticks == NEVER, np.inf, times) if (ticks == NEVER).any() else times

    @property
    def set_up_for(self) -> tuple[int | None, ...]:
        """Each machine is at first set up for the family with this index, or for None."""
        families = (one.set_up_for for one in plant_of(self).machines if not one.line)
        return tuple(None if family == NONE else family for family in families)

    @property
    def release(self) -> NDArray[Any]:
        """Each job may enter the first machine from this working time on."""
        return _divided(self._feature("release", self.jobs, 0), self.scale)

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
        return _divided(self._feature("weights", self.jobs, 1), self._weight_scale)

    @property
    def calendar(self) -> Calendar | None:
        """The calendar has a `start`, `shifts` and `closed` days. It is None if there is none."""
        return None if self._calendar is None else _calendar_from(*self._calendar)

    @property
    def now(self) -> float | None:
        """`replan` planned the line again from this working time. Otherwise it is None.

        The jobs that had entered the line by then come first in every sequence, with their times.
        """
        return None if self._underway is None else in_units(self, self._underway["now"])

    def _feature(self, name: str, count: int, default: int) -> Integers:
        return self._features.get(name, np.full(count, default))

    def with_buffers(self, buffers: Any) -> Instance:
        """Returns the same line with other buffers, given as for the keyword."""
        from bfsp.model.features import read_buffers

        if self.is_plant:
            return changed(self, buffers=0 if buffers is None else buffers)
        places = read_buffers(0 if buffers is None else buffers, self.machine_names)
        features = _features_of(replace(_stored_line(self), buffers=places))
        return _changed(self, _features=features, _fingerprint=None)

    @property
    def fingerprint(self) -> str:
        """This digest covers the times and the features, but no names, and no line's calendar."""
        if "fingerprint" not in self._cache:
            self._cache["fingerprint"] = self._fingerprint or _digest(self)
        return str(self._cache["fingerprint"])

    def _identity(self) -> tuple[object, ...]:
        names = (self.name, self.job_names, self.machine_names, self.family_names)
        dates = (self._calendar, *self._dates.items())
        begun = repr([np.asarray(part).tolist() for part in (self._underway or {}).values()])
        if self.is_plant:
            begun = repr((self.parallel, plant_of(self).line_names))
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
        # What a plain line, or the pickle of an earlier release, lacks.
        plain = {"family_names": state["job_names"], "_features": {}, "_weight_scale": 1}
        plain |= {"warnings": (), "layout": {}, "objective": None, "_calendar": None, "_dates": {}}
        plain |= {"_from_idle": {}, "_underway": None, "_fingerprint": None, "_line_name": ""}
        plain |= {"_groups": None, "_in_decimals": None, "_cache": {}}
        plain |= {"_plant_features": (), "_plant_times": None, "_plant_keywords": None}
        plain["orders"] = tuple(range(len(state["job_names"])))
        vars(self).update(plain | state)
        # NumPy makes an unpickled or copied array writeable.
        for array in (self.ticks, *self._features.values()):
            array.flags.writeable = False

    def __repr__(self) -> str:
        features = f", with {', '.join(self.features)}" if self.features else ""
        return f"<Instance {self.name!r}: {size_text(self.jobs, self.machines)}{features}>"

    def _repr_html_(self) -> str:
        from bfsp.basics.notebook import MOST_ROWS, html_table

        jobs = range(min(self.jobs, MOST_ROWS))
        times = zip(self.machine_names, self.times[jobs].T.tolist(), strict=True)
        facts = [size_text(self.jobs, self.machines), self.unit and f"times in {self.unit}"]
        if features := [*self.features, *(["a calendar"] if self._calendar else [])]:
            facts.append(f"with {', '.join(features)}")
        caption = f"{full_name(self)}: {', '.join(filter(None, facts))}"
        return html_table(caption, [*job_columns(self, jobs), *times], self.jobs)


@lru_cache(maxsize=16)
def _calendar_from(*fields: Any) -> Calendar:
    from bfsp.model.calendar import Calendar

    return Calendar(*fields)


def _changed(instance: Instance, **state: Any) -> Instance:
    other = copy.copy(instance)
    other.__setstate__(instance.__getstate__() | state)
    return other


def _state_of(built: Built) -> dict[str, Any]:
    rounded = built.in_decimals
    return {
        "ticks": built.line.ticks,
        "scale": built.scale,
        "family_names": built.family_names,
        "_features": _features_of(built.line),
        "_weight_scale": built.weight_scale,
        "_calendar": built.calendar and built.calendar.as_plain_data(),
        "_dates": built.dates,
        "_from_idle": built.from_idle,
        "_groups": built.groups,
        "_in_decimals": rounded and _state_of(rounded),
        "_plant_features": built.plant_features,
        "_plant_times": built.plant_times,
        "_plant_keywords": built.plant_keywords,
        "_cache": {"plant": built.plant} if built.plant else {},
    }


def _digest(instance: Instance) -> str:
    from bfsp.model.fingerprints import line_fingerprint, plant_fingerprint

    if instance.is_plant:
        return plant_fingerprint(plant_of(instance), instance.scale, instance._weight_scale)
    state = instance._in_decimals or vars(instance)
    line = Line(state["ticks"], **state["_features"])
    features = _features_of(replace(line, buffers=instance._features.get("buffers")))
    return line_fingerprint(
        line.ticks, state["scale"], features, instance._weight_scale, instance._groups
    )


def changed(instance: Instance, **keywords: Any) -> Instance:
    """The same orders, with these keywords of `Instance` in place of its own."""
    reading = reading_of(instance)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        other = Instance(replace(reading, features={**reading.features, **keywords}))
    new = [doubt for doubt in other.warnings if doubt not in instance.warnings]
    for doubt in new:
        warnings.warn(InputWarning(doubt), stacklevel=2)
    kept = ("name", "reading", "layout", "objective", "_line_name")
    return _changed(
        other,
        notes=(*instance.notes, *new),
        warnings=(*instance.warnings, *new),
        _cache=other._cache,
        **{name: getattr(instance, name) for name in kept},
    )


def _features_of(line: Line) -> dict[str, Integers]:
    return {name: values for name in FEATURES if (values := getattr(line, name)) is not None}


def _divided(ticks: Integers, scale: int) -> NDArray[Any]:
    return ticks if scale == 1 else ticks / scale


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


def full_name(instance: Instance, most: int | None = None) -> str:
    """For a title: "Paint line (week 10)" if the line has a name. Each part is cut to `most`."""
    names = filter(None, dict.fromkeys((instance._line_name, instance.name)))
    first, *rest = [shortened(name, most) if most else name for name in names] or [""]
    return f"{first} ({rest[0]})" if rest else first


def in_units(instance: Instance, ticks: int) -> float:
    """A number of ticks in the user's units: an int if all the times are whole."""
    return ticks if instance.scale == 1 else ticks / instance.scale


def clock_of(instance: Instance) -> Clock | None:
    """What turns its ticks into clock times, if it has a calendar."""
    if (calendar := instance.calendar) is None:
        return None
    from bfsp.model.calendar import Clock

    tick_seconds = calendar.seconds_in(instance.unit) / instance.scale
    return Clock(calendar.round_the_clock if instance.is_plant else calendar, tick_seconds)


def dates_of(instance: Instance, key: DateKey) -> list[date | None]:
    """For each job, its true date, even before the start or in closed time.

    It is a `date` if it was given without a time, and else a `datetime`; `moment_of` gives the
    moment of either. A plain number is put on the clock. A job that has neither, as every job
    without a calendar, has None.
    """
    dates, clock = instance._dates.get(key, (None,) * instance.jobs), clock_of(instance)
    if clock is None:
        return list(dates)
    ticks = getattr(plant_of(instance), key)
    convert = clock.starts if key == "release" else clock.ends
    has_one = (ticks > (0 if key == "release" else NONE)).tolist()
    moments = convert(np.maximum(ticks, 0)).tolist()
    return [
        own or (moment if has else None)
        for own, moment, has in zip(dates, moments, has_one, strict=True)
    ]


def job_columns(instance: Instance, jobs: Sequence[int]) -> list[tuple[str, Sequence[object]]]:
    """For people: the names of some jobs, and what else they have besides times."""
    from bfsp.model.dates import clock_text

    columns: list[tuple[str, Sequence[object]]] = [("Job", [instance.job_names[j] for j in jobs])]
    if "families" in instance.features:
        columns.append(("Family", [instance.family_names[f] for f in instance.families[jobs]]))
    plant = plant_of(instance)
    for key in DATE_KEYS:
        if any(dates := dates_of(instance, key)):
            columns.append((key.title(), [(day := dates[j]) and clock_text(day) for j in jobs]))
        elif (getattr(plant, key) > (0 if key == "release" else NONE)).any():
            ticks = getattr(plant, key)[jobs].tolist()
            cells = [None if one == NONE else in_units(instance, one) for one in ticks]
            columns.append((key.title(), cells))
    if "weights" in instance.features:
        columns.append(("Weight", instance.weights[jobs].tolist()))
    return columns


def _stored_line(instance: Instance) -> Line:
    return Line(instance.ticks, **instance._features, underway=underway_of(instance))


def check_is_line(instance: Instance, who: str, advice: str = "") -> None:
    if instance.is_plant:
        features = [name for name in instance._plant_features if name not in FEATURES]
        raise InputError(f"{who} needs a line, but this is a plant ({', '.join(features)}){advice}")


def line_of(instance: Instance) -> Line:
    """A line as its engine sees it."""
    check_is_line(instance, "this")
    if "line" not in instance._cache:
        line, names = _stored_line(instance), instance.family_names
        if instance._groups is not None:
            current = line.underway.set_up_for if line.underway else ()
            set_ups = [names.index(name) for name in current if name in names]
            line = line.with_rows(instance._groups, set_ups)
        instance._cache["line"] = line
    return cast(Line, instance._cache["line"])


def plant_of(instance: Instance) -> Plant:
    """Any instance as the rules and the outputs see it, a line too."""
    if "plant" not in instance._cache:
        plant: Plant | None
        if not instance.is_plant:
            line, names = _stored_line(instance), instance.machine_names
            families = len(instance.family_names)
            plant = plant_from_line(line, instance._groups, names, instance.orders, families)
        else:
            plant = _built_again(instance, instance.scale).plant
        instance._cache["plant"] = plant
    return cast(Plant, instance._cache["plant"])


def _built_again(instance: Instance, scale: int) -> Built:
    from bfsp.model.building.shop import build

    times, keywords = instance._plant_times, instance._plant_keywords
    assert times is not None and keywords is not None
    names = instance.job_names, instance.machine_names
    return build(times, keywords, instance.unit, *names, instance.orders, scale)


def rescaled(instance: Instance, factor: int) -> Instance:
    """The same instance, with `factor` ticks for each that it has."""
    scale, underway = instance.scale * factor, underway_of(instance)
    if factor == 1:
        return instance
    if not instance.is_plant:
        return with_underway(instance, underway and underway.rescaled(factor), scale)
    state = _state_of(_built_again(instance, scale))
    return _changed(instance, **state, _fingerprint=instance.fingerprint)


def anonymous(instance: Instance) -> Instance:
    """The same numbers, without what tells where they come from."""
    blank = {"name": "instance", "notes": (), "warnings": (), "layout": {}, "_line_name": ""}
    blank["reading"] = size_text(instance.jobs, instance.machines)
    # A plant's keywords, and families by default, go by the names of the jobs.
    if not instance.is_plant:
        blank["job_names"] = tuple(map(str, range(1, instance.jobs + 1)))
        if instance.family_names == instance.job_names:
            blank["family_names"] = blank["job_names"]
    return _changed(instance, **blank, _cache=instance._cache)


def checked_objective(instance: Instance, name: object) -> Objective:
    """`name` if the instance can have it. For None, the instance's own, or else the makespan."""
    wanted = (instance.objective or "makespan") if name is None else name
    return _stored_line(instance).checked_objective(wanted)


def count_of(instance: Instance) -> Count | None:
    """How its times are counted, if it has a calendar."""
    return (instance.calendar.count or "working") if instance.calendar else None


def rounding_slack(instance: Instance) -> float:
    """Release 0.2.0 rounded thirds of an hour up, so the times that it saved may be so far off."""
    if instance._in_decimals is None:
        return 0
    steps = 2 * (instance.jobs + instance.machines) / int(instance._in_decimals["scale"])
    # Dates went to the nearest second.
    return steps + (1 / instance.calendar.seconds_in(instance.unit) if instance.calendar else 0)


def underway_of(instance: Instance) -> Underway | None:
    return None if instance._underway is None else Underway(**instance._underway)


def with_underway(instance: Instance, underway: Underway | None, scale: int) -> Instance:
    """The same orders on a line where work has begun. Its times may need a finer `scale`."""
    line = replace(_stored_line(instance), underway=None).rescaled(scale // instance.scale)
    if underway and underway.next_changeovers is not None and line.changeovers is None:
        # Today's jobs need none between them, but the first may.
        shape = instance.machines, *[len(instance.family_names)] * 2
        line = replace(line, changeovers=np.zeros(shape, dtype=np.int64))
    replace(line, underway=underway).check_length()
    if clock := clock_of(instance):
        from bfsp.model.dated import check_reach

        clock = replace(clock, tick_seconds=clock.tick_seconds * instance.scale / scale)
        check_reach(clock, replace(line, underway=underway), instance._dates)
    return _changed(
        instance,
        ticks=line.ticks,
        scale=scale,
        _features=_features_of(line),
        _underway=underway and dict(vars(underway)),
        # It stays that of the orders as they were read, whatever the scale.
        _fingerprint=instance.fingerprint,
    )


def started_earlier(instance: Instance, start: datetime, by: float) -> Instance:
    """The same orders, with working time counted from a `start` that is `by` earlier."""
    reading = reading_of(instance)
    features = dict(reading.features)
    features["calendar"] = {**features["calendar"], "start": start}
    for key in features.keys() & {"release", "due"}:
        is_time = [
            isinstance(date, int | float) and (date > 0 or key == "due") for date in features[key]
        ]
        pairs = zip(features[key], is_time, strict=True)
        features[key] = [date + by if moves else date for date, moves in pairs]
    other = Instance(replace(reading, features=features))
    timing = ["ticks", "scale", "_features", "_calendar", "_fingerprint", "_underway"]
    timing += ("_in_decimals", "_groups")
    return _changed(instance, **{name: getattr(other, name) for name in timing})


def machines_with_set_ups(instance: Instance) -> list[int]:
    """Those that have changeovers, even if none lies between today's families."""
    tables = instance._features.get("changeovers", ())
    return sorted(
        {k for k, table in enumerate(tables) if table.any()} | {k for k, _ in instance._from_idle}
    )


def changeovers_from(instance: Instance, machine: int, family: str) -> NDArray[np.float64]:
    """The times from a family, which may have no job today, to each. NaN where none is known."""
    from bfsp.model.changeovers import ANY_OTHER

    names, idle = instance.family_names, instance._from_idle
    if (machine, family) not in idle and family in names:
        ticks = plant_of(instance).changeovers(machine, names.index(family), range(len(names)))
        return ticks / instance.scale
    unknown = np.full(len(names), np.nan)
    return np.array(idle.get((machine, family), idle.get((machine, ANY_OTHER), unknown)))


def keywords_of(instance: Instance) -> dict[str, Any]:
    """The line's features as plain data for JSON, from which `Instance` makes them again."""
    if instance._plant_keywords is not None:
        has_pieces = len({*instance.orders}) < instance.jobs
        orders = {"orders": list(instance.orders)} if has_pieces else {}
        return copy.deepcopy(instance._plant_keywords) | orders
    names, keywords = instance.family_names, dict[str, Any]()
    for feature in instance.features:
        values: Any = None if feature == "changeovers" else getattr(instance, feature)
        if feature in ("families", "set_up_for"):
            values = [None if family is None else names[family] for family in values]
        elif feature == "changeovers":
            from bfsp.model.changeovers import written

            tables = _divided(instance._features[feature], instance.scale)
            values = [written(t, instance._groups, names) if t.any() else None for t in tables]
        elif feature == "due":
            dates = instance._features["due"].tolist()
            values = [None if due == NONE else in_units(instance, due) for due in dates]
        keywords[feature] = values.tolist() if isinstance(values, np.ndarray) else list(values)
    if calendar := instance.calendar:
        from bfsp.model.dates import iso_text
        from bfsp.model.shifts import calendar_keys

        for key, days in instance._dates.items():
            pairs = zip(days, keywords.get(key, [0] * instance.jobs), strict=True)
            keywords[key] = [iso_text(day) if day else number for day, number in pairs]
        keywords["calendar"] = calendar_keys(calendar)
    return {"family_names": list(names), **keywords} if "families" in keywords else keywords


def reading_of(instance: Instance) -> Reading:
    """What `Instance` makes it from again."""
    names = instance.job_names, instance.machine_names
    features = keywords_of(instance)
    times = instance.times if instance._plant_times is None else instance._plant_times
    return Reading(times, *names, instance.unit, features=features, orders=instance.orders)


def value_scale(instance: Instance, objective: Objective) -> int:
    """How many of the solvers' whole units make one of the objective's."""
    if objective == "late_orders":
        return instance._weight_scale
    return instance.scale * (1 if objective == "makespan" else instance._weight_scale)


def value_in_units(instance: Instance, objective: Objective, value: int) -> float:
    """An objective's value in the user's units: an int if the times and the weights are whole."""
    scale = value_scale(instance, objective)
    return value if scale == 1 else value / scale
