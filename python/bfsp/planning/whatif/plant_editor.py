"""A plant's variations, made by editing the keywords that describe it."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bfsp.basics.errors import InputError, InputWarning
from bfsp.instance import (
    Instance,
    changed,
    count_of,
    dates_of,
    keywords_of,
    plant_of,
    reading_of,
    situation_of,
    with_situation,
)
from bfsp.model.entries import one_or_more
from bfsp.model.periods import period_texts
from bfsp.model.plant import DATE_KEYS
from bfsp.model.situation import FrozenTurn, NamedMachine, Situation
from bfsp.options.request import Request
from bfsp.planning.whatif.overtime import Hours, Overtime
from bfsp.planning.whatif.shops import VariedPlant
from bfsp.planning.whatif.variations import (
    FASTER,
    HALVED,
    NotTried,
    Variation,
    stages_with_changeovers,
)

Keys = dict[str, Any]


class PlantEditor:
    def __init__(self, instance: Instance, request: Request) -> None:
        self.instance, self._request, self._reading = instance, request, reading_of(instance)
        self._keywords = dict(self._reading.features)
        if count := count_of(instance):
            # All plans are compared by one measure.
            self._keywords["calendar"] = {**self._keywords["calendar"], "count": count}

    def unchanged(self) -> VariedPlant:
        return VariedPlant(self.instance, self._request)

    def of(self, shop: VariedPlant) -> "PlantEditor":
        """For a further change."""
        return PlantEditor(shop.instance, self._request)

    def in_place_of(self, other: Instance) -> VariedPlant:
        """The same orders on another line or plant, which stands and is measured as this one."""
        own = self.instance
        starts = [one.calendar and one.calendar.start for one in (own, other)]
        for what, is_same in (
            ("jobs", other.job_names == own.job_names),
            ("unit", other.unit == own.unit),
            ("start of the calendar", starts[0] == starts[1]),
        ):
            if not is_same:
                raise InputError(f"it must have the same {what}, for the gain to mean anything")
        other = by_the_clock(other) if count_of(own) == "clock" else other
        return self._standing(other, situation_of(own))

    def with_overtime(self, stage: int | None, hours: Hours) -> VariedPlant:
        def longer(keys: Keys | None) -> Keys:
            given = (keys or {}).get("overtime") or []
            return {**(keys or {}), "overtime": [*one_or_more(given), *period_texts([hours])]}

        if stage is None:
            return self._varied(calendar=longer(self._keywords["calendar"]))
        own = self._by_stage("hours")
        own[stage] = longer(own[stage])
        return self._varied(hours=own)

    def with_places(self, places: Sequence[int]) -> VariedPlant:
        pairs = zip(self.instance.buffers, places, strict=True)
        return self._varied(buffers=[old if old == "unlimited" else old + n for old, n in pairs])

    def with_station(self, stage: int) -> VariedPlant:
        stations = list(self.instance.stations)
        stations[stage] += 1
        return self._varied(stations=stations)

    def faster(self, stage: int, share: Fraction = FASTER) -> VariedPlant:
        times = self._reading.times.astype(np.float64)
        times[:, stage] = _share_of(times[:, stage].tolist(), share)
        return self._varied(times, **self._with_own_shortened("times", (stage,), share))

    def with_halved_changeovers(self, stages: tuple[int, ...]) -> VariedPlant:
        tables = self._by_stage("changeovers")
        tables = [_share_of(one, HALVED) if k in stages else one for k, one in enumerate(tables)]
        own = self._with_own_shortened("changeovers", stages, HALVED)
        return self._varied(changeovers=tables, **own)

    def of_single_machines(self, stage: int) -> list[Variation]:
        machines, title = self._machines(stage), self.instance.machine_names[stage]
        kinds: list[Keys] = []
        models = []
        for number, machine in enumerate(machines):
            if (kind := _as_new(machine) | {"set_up_for": None}) not in kinds:
                kinds.append(kind)
                models.append((number, machine["name"]))
        found = []
        for number, name in models:
            label = f"One more machine at {title}" + (f", like {name}" if len(models) > 1 else "")
            shop = partial(self.with_copy, stage, number)
            model = name if len(models) > 1 else None
            found.append(Variation("parallel", label, (stage,), shop, machine=model))
        for number, name in models if len(machines) > 1 else ():
            shop = partial(self.one_faster, stage, number)
            found.append(Variation("faster", f"{name} 10% faster", (stage,), shop, machine=name))
        return found

    def machines_for_stations(self) -> list[Variation]:
        """A machine with changeovers can have no second station, but it can have a twin."""
        if plant_of(self.instance).overtaking:
            return []
        names = self.instance.machine_names
        return [
            Variation(
                "parallel", f"One more machine at {names[k]}", (k,), partial(self.with_copy, k)
            )
            for k in stages_with_changeovers(self.instance)
        ]

    def usual_overtime(self, end: datetime | None) -> tuple[list[Variation], list[NotTried]]:
        """An evening and a Saturday, at all stages and at each. The plan has this `end`."""
        tried, not_tried = list[Variation](), list[NotTried]()
        if end is None:
            return tried, not_tried
        overtime, names = Overtime(self.instance), self.instance.machine_names
        every = tuple(range(len(names)))
        for stage in (None, *every) if len(names) > 1 else (None,):
            for hours in filter(None, (overtime.evening(stage), overtime.saturday(stage))):
                where = "everywhere" if stage is None else f"at {names[stage]}"
                label = f"Overtime {where}: {overtime.text(hours)}"
                if hours[0] < end:
                    shop = partial(self.with_overtime, stage, hours)
                    tried.append(
                        Variation("overtime", label, every if stage is None else (stage,), shop)
                    )
                elif stage is None:
                    not_tried.append(NotTried(label, "the plan ends before that"))
        return tried, not_tried

    def with_copy(self, stage: int, number: int = 0) -> VariedPlant:
        if not plant_of(self.instance).overtaking:
            return self.of(self._with_overtaking()).with_copy(stage, number)
        machines, hours = self._machines(stage), self._by_stage("hours")
        names = {machine.name for machine in plant_of(self.instance).machines}
        name = f"{machines[number]['name']} (new)"
        while name in names:
            name += "+"
        new = _as_new(machines[number]) | {"name": name}
        if self._by_stage("parallel")[stage] is None and len(machines) == 1 and hours[stage]:
            # The downtime of a stage's only machine is that machine's.
            machines[0]["down"] = hours[stage].get("down")
            hours[stage] = {key: one for key, one in hours[stage].items() if key != "down"}
        return self._varied(hours=hours, **self._with_machines(stage, [*machines, new]))

    def _with_overtaking(self) -> VariedPlant:
        """Each station becomes a machine."""
        other, situation = self._edited(overtaking=True), situation_of(self.instance)
        return self._standing(other, situation and _on_machines(situation, other))

    def one_faster(self, stage: int, number: int, share: Fraction = FASTER) -> VariedPlant:
        machines = self._machines(stage)
        times = machines[number].get("times")
        times = self._reading.times[:, stage].tolist() if times is None else times
        machines[number]["times"] = _share_of(times, share)
        return self._varied(**self._with_machines(stage, machines))

    def _with_own_shortened(self, key: str, stages: tuple[int, ...], share: Fraction) -> Keys:
        """For the machines of these stages that have the key of their own."""
        if "parallel" not in self._keywords:
            return {}
        parallel = self._by_stage("parallel")
        for k in stages:
            if isinstance(parallel[k], list):
                parallel[k] = [
                    machine | {key: _share_of(machine.get(key), share)}
                    for machine in self._machines(k)
                ]
        return {"parallel": parallel}

    def _machines(self, stage: int) -> list[Keys]:
        """The keys that each has of its own, with its name."""
        plant, given = plant_of(self.instance), self._by_stage("parallel")[stage]
        names = [one.name for one in plant.machines if (one.line, one.stage) == (0, stage)]
        entries = given if isinstance(given, list) else names
        return [
            (entry if isinstance(entry, dict) else {}) | {"name": name}
            for entry, name in zip(entries, names, strict=True)
        ]

    def _with_machines(self, stage: int, machines: list[Keys]) -> Keys:
        """Where jobs may overtake, stations are machines, so all stages get theirs by name."""
        parallel = self._by_stage("parallel")
        if "stations" in self._keywords:
            parallel = [self._machines(k) for k in range(len(parallel))]
        parallel[stage] = machines
        return {"parallel": parallel, "stations": None}

    def _by_stage(self, keyword: str) -> list[Any]:
        return list(self._keywords.get(keyword) or [None] * self.instance.machines)

    def _varied(self, times: Any = None, **keywords: Any) -> VariedPlant:
        return self._standing(self._edited(times, **keywords), situation_of(self.instance))

    def _standing(self, instance: Instance, situation: Situation | None) -> VariedPlant:
        instance = with_situation(instance, situation) if situation else instance
        return VariedPlant(instance, self._request)

    def _edited(self, times: Any = None, **keywords: Any) -> Instance:
        features = {key: one for key, one in (self._keywords | keywords).items() if one is not None}
        times = self._reading.times if times is None else times
        with warnings.catch_warnings():
            # What there is to say of rounding was said of the plant as it is.
            warnings.simplefilter("ignore", InputWarning)
            return Instance(replace(self._reading, times=times, features=features))


def by_the_clock(instance: Instance) -> Instance:
    """The same, with all time counted. A date that is a plain number keeps its moment."""
    if (calendar := instance.calendar) is None or count_of(instance) == "clock":
        return instance
    keywords = keywords_of(instance)
    dates = {key: dates_of(instance, key) for key in DATE_KEYS if key in keywords}
    if "release" in dates:
        dates["release"] = [day or calendar.start for day in dates["release"]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return changed(instance, calendar={**keywords["calendar"], "count": "clock"}, **dates)


def _on_machines(situation: Situation, instance: Instance) -> Situation:
    """What was said of a machine with stations, for the machines that they have become."""
    machines = dict(zip(instance.machine_names, instance.parallel, strict=True))
    turns = Counter[NamedMachine]()

    def in_turn(place: NamedMachine) -> NamedMachine:
        turns[place] += 1
        own = machines[place.stage]
        return place._replace(machine=own[(turns[place] - 1) % len(own)])

    def on_each(place: NamedMachine) -> list[NamedMachine]:
        return [place._replace(machine=name) for name in machines[place.stage]]

    progress = sorted(situation.progress, key=lambda one: one.started or 0)
    progress = [one._replace(place=in_turn(one.place)) for one in progress]
    frozen = defaultdict(list)
    for place, jobs in situation.frozen:
        for job in jobs:
            frozen[in_turn(place)].append(job)
    return replace(
        situation,
        progress=tuple(progress),
        down=tuple(one._replace(place=own) for one in situation.down for own in on_each(one.place)),
        pins=tuple(one._replace(place=one.place._replace(machine="")) for one in situation.pins),
        frozen=tuple(FrozenTurn(place, tuple(jobs)) for place, jobs in frozen.items()),
    )


def _as_new(machine: Keys) -> Keys:
    """A new machine of the same kind has no downtime."""
    return {key: one for key, one in machine.items() if key not in ("name", "down")}


def _share_of(times: Any, share: Fraction) -> Any:
    """Of every number in lists and mappings. Words such as "never" stay."""
    if isinstance(times, dict):
        return {key: _share_of(time, share) for key, time in times.items()}
    if isinstance(times, list):
        return [_share_of(time, share) for time in times]
    if isinstance(times, int | float):
        return float(f"{times * share.numerator / share.denominator:.15g}")
    return times
