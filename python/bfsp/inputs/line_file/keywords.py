"""What a line file says of the machines, as the keywords of `Instance`."""

from collections import Counter
from typing import Any

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.text import quoted
from bfsp.inputs.line_file import schema
from bfsp.inputs.line_file.changeovers import ChangeoverReader, duration
from bfsp.inputs.line_file.families import DEFAULT, Families, case_doubts
from bfsp.inputs.line_file.file import STAGE_KEYS, KeyPath, LineFile
from bfsp.inputs.sources import Source
from bfsp.model.limits import MAX_MACHINES
from bfsp.model.reading import Reading

_WAITS = ("min_wait", "max_wait")


def keywords(
    line: LineFile, reading: Reading, source: Source | None
) -> tuple[dict[str, Any], list[Doubt]]:
    """Those that the file has keys for. The reading is in the file's unit."""
    keys, given = line.keys, reading.features.get("families")
    found: dict[str, Any] = {}
    if given is None and _goes_by_family(line) and 0 < len({*reading.orders}) < len(reading.orders):
        found["families"] = names_of_orders(reading)
    today = given or found.get("families") or reading.job_names or range(1, len(reading.times) + 1)
    set_ups = [machine.set_up_for for _, machine in line.machines() if machine.set_up_for]
    maker = _Maker(line, reading, Families(map(str, today), set_ups), source)
    stages = [maker.stage(stage, ("machines", k)) for k, stage in enumerate(keys.machines)]
    for keyword, key in (*STAGE_KEYS.items(), ("hours", "hours")):
        if any(stage.get(key) is not None for stage in stages):
            default = {"buffers": 0, "stations": 1}.get(keyword)
            found[keyword] = [stage.get(key, default) for stage in stages]
    if "buffers" in found:
        found["buffers"].pop()
    if isinstance(keys.lines, list):
        found["lines"] = [maker.line(own, path) for path, own in line.lines()]
    others = {"lines": keys.lines, "overtaking": keys.overtaking, "together": keys.orders.together}
    found = {key: value for key, value in others.items() if value is not None} | found

    jobs = names_of_orders(reading) if given is not None and reading.job_names else []
    doubts = maker.families.doubts(line.origin, {*jobs})
    if given is None and (path := maker.families.first_of_strangers()):
        question = (
            f"{line.origin.place(*path)}: families such as {quoted(str(path[-1]))} are not used, "
            "as the orders have none"
        )
        doubts.append(Doubt("family", question, (Answer("name their column as 'family'"),)))
    elif given is not None and _goes_by_family(line):
        doubts += case_doubts(maker.families.today)
    return found, doubts


def machine_names(stage: schema.StageKeys) -> list[str]:
    """Of its parallel machines. Too many are left for the model to refuse."""
    if isinstance(stage.parallel, int) and 1 < stage.parallel <= MAX_MACHINES:
        return [f"{stage.name} {number}" for number in range(1, stage.parallel + 1)]
    return [machine.name for machine in stage.listed]


def _goes_by_family(line: LineFile) -> bool:
    waits = [wait for stage in line.keys.machines for wait in (stage.min_wait, stage.max_wait)]
    return (
        any(machine.changeovers or machine.only for _, machine in line.machines())
        or any(own.only for _, own in line.lines())
        or any(isinstance(wait, dict) for wait in waits)
    )


def names_of_orders(reading: Reading) -> list[str]:
    """The pieces of one order are of one family, and need no changeover between them."""
    orders = reading.orders or range(len(reading.times))
    sizes = Counter(orders)
    return [
        str(name).rpartition(" (")[0] if sizes[order] > 1 else str(name)
        for name, order in zip(reading.job_names or (), orders, strict=True)
    ]


class _Maker:
    def __init__(
        self, line: LineFile, reading: Reading, families: Families, source: Source | None
    ) -> None:
        self._file, self._reading, self.families = line, reading, families
        self._changeovers = ChangeoverReader(line, families, reading.unit, source)
        for path, own in (*line.machines(), *line.lines()):
            families.notice(self._listed(own.only or []), *path, "only")
        for path, machine in line.machines():
            families.notice([machine.set_up_for] if machine.set_up_for else [], *path, "set_up_for")
            for key in _WAITS:
                if isinstance(waits := getattr(machine, key, None), dict):
                    families.notice(waits, *path, key)

    def line(self, line: schema.LineKeys, path: KeyPath) -> dict[str, Any]:
        keys = {key: getattr(line, key) for key in line.model_fields_set - {"column"}}
        if line.only is not None:
            keys["only"] = self._only(line.only, (*path, "only"))
        return keys

    def machine(self, machine: schema.MachineKeys, path: KeyPath, first: Any) -> dict[str, Any]:
        """The machines that use its changeovers are set up for the families `first`."""
        keys = self.line(machine, path)
        if machine.set_up_for:
            keys["set_up_for"] = self.families.spelt(machine.set_up_for)
        if machine.changeovers is not None:
            spelt = [self.families.spelt(family) for family in first if family]
            keys["changeovers"] = self._changeovers.keyword(path, spelt)
        return keys

    def stage(self, stage: schema.StageKeys, path: KeyPath) -> dict[str, Any]:
        heirs = [machine.set_up_for for machine in stage.listed if machine.changeovers is None]
        keys = self.machine(stage, path, [stage.set_up_for, *heirs])
        keys["hours"] = {key: keys[key] for key in schema.OPEN_TIME if key in keys} or None
        for key, usual in (("buffer_after", 0), ("stations", 1)):
            if keys.get(key) == usual:
                del keys[key]
        for key in keys.keys() & _WAITS:
            keys[key] = self._wait(keys[key], key, (*path, key))
        machines = [
            self.machine(own, (*path, "parallel", k), [own.set_up_for or stage.set_up_for])
            for k, own in enumerate(stage.listed)
        ]
        names, own_times = machine_names(stage), self._reading.own_times
        if machines or own_times.keys() & names:
            keys["parallel"] = machines or [{"name": name} for name in names]
            for machine in keys["parallel"]:
                if machine["name"] in own_times:
                    machine["times"] = own_times[machine["name"]]
        return keys

    def _listed(self, given: list[str]) -> list[str]:
        """Without brackets, YAML takes a list for one name."""
        if len(given) != 1 or self.families.spelt(given[0]) in self.families.today:
            return given
        return [name.strip() for name in given[0].split(",")]

    def _only(self, given: list[str], path: KeyPath) -> list[str]:
        names = self._listed(given)
        if any(self.families.is_keyword(name) for name in names):
            raise self._file.refusal("'only' must list families: for all, leave it out", *path)
        return list(dict.fromkeys(map(self.families.spelt, names)))

    def _wait(self, given: Any, key: str, path: KeyPath) -> Any:
        if not isinstance(given, dict):
            with self._file.blamed(*path):
                return self._limit(given, key, key)
        waits: dict[str, Any] = {}
        for name, wait in given.items():
            family = DEFAULT if self.families.is_keyword(name) else self.families.spelt(name)
            if family in waits:
                raise self._file.refusal(f"{key}: {quoted(family)} is given twice", *path, name)
            with self._file.blamed(*path, name):
                waits[family] = self._limit(wait, key, f"{key} of {quoted(name)}")
        return waits

    def _limit(self, given: Any, key: str, place: str) -> float | str:
        if key == "max_wait" and str(given).lower() in ("unlimited", "none", "inf"):
            return "unlimited"
        return duration(given, self._reading.unit, place)
