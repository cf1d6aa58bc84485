"""A plant's variations, made by editing the keywords that describe it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bfsp.basics.errors import InputWarning
from bfsp.instance import Instance, count_of, plant_of, reading_of
from bfsp.options.request import Request
from bfsp.planning.whatif.shops import VariedPlant
from bfsp.planning.whatif.variations import FASTER, HALVED, Variation

Keys = dict[str, Any]


class PlantEditor:
    def __init__(self, instance: Instance, request: Request) -> None:
        self._instance, self._request, self._reading = instance, request, reading_of(instance)
        self._keywords = dict(self._reading.features)
        if count := count_of(instance):
            # All plans are compared by one measure.
            self._keywords["calendar"] = {**self._keywords["calendar"], "count": count}

    def unchanged(self) -> VariedPlant:
        return VariedPlant(self._instance, self._request)

    def with_places(self, places: Sequence[int]) -> VariedPlant:
        pairs = zip(self._instance.buffers, places, strict=True)
        return self._varied(buffers=[old if old == "unlimited" else old + n for old, n in pairs])

    def with_station(self, stage: int) -> VariedPlant:
        stations = list(self._instance.stations)
        stations[stage] += 1
        return self._varied(stations=stations)

    def faster(self, stage: int) -> VariedPlant:
        times = self._reading.times.astype(np.float64)
        times[:, stage] = _share_of(times[:, stage].tolist(), FASTER)
        return self._varied(times, **self._with_own_shortened("times", (stage,), FASTER))

    def with_halved_changeovers(self, stages: tuple[int, ...]) -> VariedPlant:
        tables = self._by_stage("changeovers")
        tables = [_share_of(one, HALVED) if k in stages else one for k, one in enumerate(tables)]
        own = self._with_own_shortened("changeovers", stages, HALVED)
        return self._varied(changeovers=tables, **own)

    def of_single_machines(self, stage: int) -> list[Variation]:
        machines, title = self._machines(stage), self._instance.machine_names[stage]
        kinds: list[Keys] = []
        models = []
        for number, machine in enumerate(machines):
            if (kind := _as_new(machine) | {"set_up_for": None}) not in kinds:
                kinds.append(kind)
                models.append((number, machine["name"]))
        found = []
        for number, name in models:
            label = f"One more machine at {title}" + (f", like {name}" if len(models) > 1 else "")
            shop = partial(self._with_copy, stage, number)
            model = name if len(models) > 1 else None
            found.append(Variation("parallel", label, (stage,), shop, machine=model))
        for number, name in models if len(machines) > 1 else ():
            shop = partial(self._one_faster, stage, number)
            found.append(Variation("faster", f"{name} 10% faster", (stage,), shop, machine=name))
        return found

    def _with_copy(self, stage: int, number: int) -> VariedPlant:
        machines, hours = self._machines(stage), self._by_stage("hours")
        names = {machine.name for machine in plant_of(self._instance).machines}
        name = f"{machines[number]['name']} (new)"
        while name in names:
            name += "+"
        new = _as_new(machines[number]) | {"name": name}
        if self._by_stage("parallel")[stage] is None and len(machines) == 1 and hours[stage]:
            # The downtime of a stage's only machine is that machine's.
            machines[0]["down"] = hours[stage].get("down")
            hours[stage] = {key: one for key, one in hours[stage].items() if key != "down"}
        return self._varied(hours=hours, **self._with_machines(stage, [*machines, new]))

    def _one_faster(self, stage: int, number: int) -> VariedPlant:
        machines = self._machines(stage)
        times = machines[number].get("times")
        times = self._reading.times[:, stage].tolist() if times is None else times
        machines[number]["times"] = _share_of(times, FASTER)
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
        plant, given = plant_of(self._instance), self._by_stage("parallel")[stage]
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
        return list(self._keywords.get(keyword) or [None] * self._instance.machines)

    def _varied(self, times: Any = None, **keywords: Any) -> VariedPlant:
        features = {key: one for key, one in (self._keywords | keywords).items() if one is not None}
        times = self._reading.times if times is None else times
        with warnings.catch_warnings():
            # What there is to say of rounding was said of the plant as it is.
            warnings.simplefilter("ignore", InputWarning)
            instance = Instance(replace(self._reading, times=times, features=features))
        return VariedPlant(instance, self._request)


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
