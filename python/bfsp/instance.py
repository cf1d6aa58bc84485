"""The problem: how long each job takes on each machine, and what else the line has."""

from __future__ import annotations

import copy
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, quoted, shortened, size_text
from bfsp.model.arrays import as_rows, is_data_frame, plain_numbers
from bfsp.model.line import FEATURES, NONE, UNLIMITED, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.model.plant import Plant, plant_from_line
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size, to_ticks
from bfsp.model.underway import Underway

if TYPE_CHECKING:
    from bfsp.model.calendar import Calendar, Clock


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """An instance holds processing times, with a row for each job and a column for each machine.

    A real line may also have buffers, stations, changeovers, dates, weights and a calendar.
    """

    name: str
    """Results and charts call the instance by this name."""
    job_names: tuple[str, ...]
    """Each job has a name, and no two are alike."""
    machine_names: tuple[str, ...]
    """The machines' names stand in the order of the line."""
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
                a mapping `{from: {to: time}}`, one time for any change of family, or None.
            set_up_for: Each machine is at first set up for this family. With None, its first
                job needs no changeover.
            release: Each job may enter the first machine from this time on, by default from 0.
            due: Each job should leave the line by this time. With None or NaN it is never late.
            weights: Each job counts this much in the flow time and the tardiness, by default 1.
            calendar: This says when the line works, as in the line file: `{"start": "2027-03-08
                06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}, "closed": ["2027-03-12"]}`. It
                needs a unit. All numbers are then working time from `start`.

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
        }
        given = {
            keyword: value
            for keyword, value in (*found.features.items(), *keywords.items())
            if value is not None
        }
        unit = found.unit if unit is None else str(unit)
        hours, dates = None, dict[str, tuple[date | None, ...]]()
        if given:
            from bfsp.model.calendar import Clock
            from bfsp.model.dated import check_reach, in_working_time
            from bfsp.model.features import build_line
            from bfsp.model.shifts import read_calendar

            hours = read_calendar(given["calendar"]) if "calendar" in given else None
            numbers, dates, date_notes = in_working_time(given, hours, unit, job_names)
            notes += date_notes
            built = build_line(found.times, given | numbers, job_names, machine_names)
            line, scale, weight_scale, family_names, roundings, from_idle = built
            if hours:
                check_reach(Clock(hours, hours.seconds_in(unit) / scale), line, dates)
        else:
            ticks, scale, rounding = to_ticks(found.times)
            line, weight_scale, family_names = Line(ticks), 1, job_names
            roundings, from_idle = [rounding] if rounding else [], {}
        self.__setstate__(
            {
                "name": str(name),
                "job_names": job_names,
                "machine_names": machine_names,
                "ticks": line.ticks,
                "scale": scale,
                "unit": unit,
                "reading": ", ".join(filter(None, (size_text(jobs, machines), found.layout))),
                "notes": tuple(filter(None, (*notes, *map(str, found.warnings), *roundings))),
                "warnings": (*map(str, found.warnings), *roundings),
                "layout": dict(found.parts),
                "orders": tuple(found.orders or range(jobs)),
                "objective": found.objective and line.checked_objective(found.objective),
                "family_names": family_names,
                "_features": _features_of(line),
                "_weight_scale": weight_scale,
                "_line_name": found.line_name,
                "_calendar": hours and (hours.start, hours.shifts, hours.closed),
                "_dates": dates,
                "_from_idle": from_idle,
            }
        )
        for warning in (*found.warnings, *roundings):
            warnings.warn(InputWarning(warning), stacklevel=2)

    @property
    def jobs(self) -> int:
        """The instance has this many jobs."""
        return len(self.job_names)

    @property
    def machines(self) -> int:
        """The line has this many machines."""
        return len(self.machine_names)

    @property
    def is_plant(self) -> bool:
        """This is true if the instance has a feature that no single line has."""
        return False

    @property
    def times(self) -> NDArray[Any]:
        """The times are in the user's units, and are indexed by job and machine."""
        return _divided(self.ticks, self.scale)

    @property
    def features(self) -> tuple[str, ...]:
        """The line differs from the default in these keywords, from `buffers` to `weights`."""
        return tuple(self._features)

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
        """The changeovers are indexed by machine, from family and to family, or are None."""
        ticks = self._features.get("changeovers")
        return None if ticks is None else _divided(ticks, self.scale)

    @property
    def set_up_for(self) -> tuple[int | None, ...]:
        """Each machine is at first set up for the family with this index, or for None."""
        families = self._feature("set_up_for", self.machines, NONE).tolist()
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

        places = read_buffers(0 if buffers is None else buffers, self.machine_names)
        features = _features_of(replace(line_of(self), buffers=places))
        return _changed(self, _features=features, _fingerprint=None)

    @property
    def fingerprint(self) -> str:
        """This digest covers the times and the features, but not the names or the calendar."""
        import hashlib

        if self._fingerprint:
            return self._fingerprint
        shape = f"{self.jobs} {self.machines} {self.scale} ".encode()
        digest = hashlib.sha256(shape + self.ticks.astype("<i8").tobytes())
        for name, values in self._features.items():
            # Without changeovers, families are only names.
            if name != "families" or "changeovers" in self._features:
                digest.update(f" {name} {values.size} {self._weight_scale} ".encode())
                digest.update(values.astype("<i8", copy=False).data)
        return digest.hexdigest()[:32]

    def _identity(self) -> tuple[object, ...]:
        names = (self.name, self.job_names, self.machine_names, self.family_names)
        dates = (self._calendar, *self._dates.items())
        begun = repr([np.asarray(part).tolist() for part in (self._underway or {}).values()])
        return (*names, *dates, begun, self.unit, self.families.tobytes(), self.fingerprint)

    def __eq__(self, other: object) -> bool:
        """The same times, features, names, calendar and unit, however they were read."""
        if not isinstance(other, Instance):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setstate__(self, state: dict[str, Any]) -> None:
        # What a pickle of 0.1.0 lacks.
        plain = {"family_names": state["job_names"], "_features": {}, "_weight_scale": 1}
        plain |= {"warnings": (), "layout": {}, "objective": None, "_calendar": None, "_dates": {}}
        plain |= {"_from_idle": {}, "_underway": None, "_fingerprint": None, "_line_name": ""}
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
        if features := [*self.features, *["a calendar"] * (self._calendar is not None)]:
            facts.append(f"with {', '.join(features)}")
        caption = f"{full_name(self)}: {', '.join(filter(None, facts))}"
        return html_table(caption, [*job_columns(self, jobs), *times], self.jobs)


@lru_cache(maxsize=16)
def _calendar_from(*fields: Any) -> Calendar:
    from bfsp.model.calendar import Calendar

    return Calendar(*fields)


def _changed(instance: Instance, **state: Any) -> Instance:
    other = copy.copy(instance)
    other.__setstate__(vars(instance) | state)
    return other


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

    return Clock(calendar, calendar.seconds_in(instance.unit) / instance.scale)


def dates_of(instance: Instance, key: Literal["release", "due"]) -> list[date | None]:
    """For each job, its true date, even before the start or in closed time.

    It is a `date` if it was given without a time, and else a `datetime`; `moment_of` gives the
    moment of either. A plain number is put on the clock. A job that has neither, as every job
    without a calendar, has None.
    """
    dates, clock = instance._dates.get(key, (None,) * instance.jobs), clock_of(instance)
    if clock is None or key not in instance._features:
        return list(dates)
    ticks, convert = instance._features[key], clock.ends if key == "due" else clock.starts
    has_one = (ticks > (NONE if key == "due" else 0)).tolist()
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
    for key in ("release", "due"):
        if any(dates := dates_of(instance, key)):
            columns.append((key.title(), [(day := dates[j]) and clock_text(day) for j in jobs]))
        elif key in instance.features:
            ticks = instance._features[key][jobs].tolist()
            cells = [None if one == NONE else in_units(instance, one) for one in ticks]
            columns.append((key.title(), cells))
    if "weights" in instance.features:
        columns.append(("Weight", instance.weights[jobs].tolist()))
    return columns


def line_of(instance: Instance) -> Line:
    return Line(instance.ticks, **instance._features, underway=underway_of(instance))


def plant_of(instance: Instance) -> Plant:
    """Any instance as the rules and the outputs see it, a line too."""
    return plant_from_line(line_of(instance), instance.machine_names, instance.orders)


def count_of(instance: Instance) -> Literal["working", "clock"] | None:
    return None if instance._calendar is None else "working"


def rounding_slack(instance: Instance) -> float:
    return 0


def underway_of(instance: Instance) -> Underway | None:
    return None if instance._underway is None else Underway(**instance._underway)


def with_underway(instance: Instance, underway: Underway | None, scale: int) -> Instance:
    """The same orders on a line where work has begun. Its times may need a finer `scale`."""
    line = replace(line_of(instance), underway=None).rescaled(scale // instance.scale)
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
    timing = ("ticks", "scale", "_features", "_calendar", "_fingerprint", "_underway")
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

    names, tables, idle = instance.family_names, instance.changeovers, instance._from_idle
    if (machine, family) not in idle and family in names:
        if tables is None:
            return np.zeros(len(names))
        return np.array(tables[machine, names.index(family)], dtype=np.float64)
    unknown = np.full(len(names), np.nan)
    return np.array(idle.get((machine, family), idle.get((machine, ANY_OTHER), unknown)))


def keywords_of(instance: Instance) -> dict[str, Any]:
    """The line's features as plain data for JSON, from which `Instance` makes them again."""
    names, keywords = instance.family_names, dict[str, Any]()
    for feature in instance.features:
        values = getattr(instance, feature)
        if feature in ("families", "set_up_for"):
            values = [None if family is None else names[family] for family in values]
        elif feature == "changeovers":
            values = [table.tolist() if table.any() else None for table in values]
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
    return Reading(instance.times, *names, instance.unit, features=features, orders=instance.orders)


def value_scale(instance: Instance, objective: Objective) -> int:
    """How many of the solvers' whole units make one of the objective's."""
    return instance.scale * (1 if objective == "makespan" else instance._weight_scale)


def value_in_units(instance: Instance, objective: Objective, value: int) -> float:
    """An objective's value in the user's units: an int if the times and the weights are whole."""
    scale = value_scale(instance, objective)
    return value if scale == 1 else value / scale
