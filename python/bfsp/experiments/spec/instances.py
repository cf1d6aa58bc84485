"""A spec's `instances`: names, ranges, paths and globs."""

# Unlike Path, os.path and glob raise nothing for a name that no file can have.
# ruff: noqa: PTH100, PTH111, PTH112, PTH113, PTH207

import glob
import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import printable
from bfsp.experiments.spec import built_in, schema
from bfsp.experiments.spec.design import ProblemData, benchmark_in, digest
from bfsp.experiments.spec.place import Place
from bfsp.inputs.benchmarks.taillard import catalogue
from bfsp.inputs.reader import read_all
from bfsp.instance import Instance, plant_of, reading_of, rounding_slack, value_scale
from bfsp.model.objectives import Objective
from bfsp.options.request import needs_plant_engine


class Listed(NamedTuple):
    name: str
    outline: Instance
    """The instance, but without Ruiz's changeovers: all of those would take 2 GB."""
    path: Path | None
    """None for a built-in instance as it is published."""
    flags: Mapping[str, Any] = {}
    """The spec's keys that have changed the outline, such as `buffers`."""

    @property
    def is_ruizs(self) -> bool:
        return self.path is None and benchmark_in(self.name) not in catalogue()

    @property
    def instance(self) -> Instance:
        if self.is_ruizs:
            return built_in.flagged(benchmark_in(self.name), self.flags)
        return self.outline

    def needs_operations(self, objective: Objective) -> bool:
        return needs_plant_engine(self.outline, objective)

    def problem(self, objective: Objective) -> ProblemData:
        outline, is_built_in = self.outline, self.path is None
        features, fingerprint = outline.features, outline.fingerprint
        if self.is_ruizs:
            features = (*features, "changeovers")
            fingerprint = digest(fingerprint, benchmark_in(self.name))
        if objective == "late_orders":
            # A line's own doesn't say which jobs are one order.
            fingerprint = digest(fingerprint, plant_of(outline).orders.tolist())
        if "changeovers" not in features and not outline.is_plant:
            features = tuple(feature for feature in features if feature != "families")
        plant_flags = {key: value for key, value in self.flags.items() if key != "buffers"}
        has_file = self.needs_operations(objective) and not is_built_in
        return ProblemData(
            name=self.name,
            built_in=is_built_in,
            fingerprint=fingerprint,
            scale=outline.scale,
            ticks=outline.ticks.tolist(),
            features=features,
            buffers=outline.buffers if any(outline.buffers) else None,
            weight_scale=value_scale(outline, "flowtime") // outline.scale,
            slack=0 if self.needs_operations(objective) else rounding_slack(outline),
            is_plant=outline.is_plant,
            lines=plant_of(outline).lines,
            plant_flags=plant_flags if is_built_in and outline.is_plant else {},
            plant_file=digest(plant_text(outline)) if has_file else "",
        )


def plant_text(instance: Instance) -> str:
    """JSON, whose `keywords` are those of `Instance`."""
    reading = reading_of(instance)
    keywords = {
        "times": reading.times.tolist(),
        "job_names": reading.job_names,
        "machine_names": reading.machine_names,
        "unit": reading.unit,
        "orders": reading.orders,
        **reading.features,
    }
    return json.dumps({"format_version": 3, "keywords": keywords})


def load_instances(given: Mapping[str, Any], place: Place) -> list[Listed]:
    """As the spec lists them, under different names. One that is listed twice counts once."""
    found: dict[tuple[Any, ...], Listed] = {}
    operations = changeovers = 0
    entries = {repr(entry): (index, entry) for index, entry in enumerate(given["instances"])}
    for index, entry in entries.values():
        options = _options(entry, place / index)
        if own_line := options.get("line") or given.get("line"):
            options["line"] = place.path.parent / os.path.expanduser(own_line)
        with (place / index).blamed():
            for listed in _instances(place.path.parent, given.get("format"), **options):
                instance = listed.outline
                key = listed.name, listed.path, instance.fingerprint
                if found.setdefault(key, listed) is listed:
                    operations += plant_of(instance).ticks.size
                    changeovers += _changeover_count(instance)
                check_limits(len(found), operations, changeovers)
    with place.blamed():
        return _named_apart(list(found.values()), place.path.parent)


def _changeover_count(instance: Instance) -> int:
    tables = (machine.changeovers for machine in plant_of(instance).machines)
    return sum({id(one): one.between.size for one in tables if one is not None}.values())


def _options(entry: object, place: Place) -> dict[str, Any]:
    if isinstance(entry, str):
        entry = {"path": entry}
    if not isinstance(entry, dict):
        raise place.refusal(f"must be a name, a range, a path or a glob, not {entry!r}")
    return place.checked(schema.InstanceFile, entry)


def check_limits(instances: int, operations: int = 0, changeovers: int = 0) -> None:
    for count, limit, what in (
        (instances, schema.MAX_INSTANCES, "instances"),
        (operations, schema.MAX_TOTAL_OPERATIONS, "processing times in all"),
        (changeovers, schema.MAX_TOTAL_CHANGEOVERS, "changeover times in all files"),
    ):
        if count > limit:
            raise InputError(f"more than {limit:,} {what}, the limit")


def _instances(
    folder: Path, usual_format: str | None, path: str, name: str | None = None, **reading: Any
) -> Iterator[Listed]:
    names = _built_in_names(path.strip(), folder)
    if names and (name or reading.keys() - {"line"}):
        raise InputError(f"{path} is built in, and takes no name and no reading options")
    for known in names:
        if reading:  # On another line, it is no longer the benchmark.
            yield Listed(known, read_all(known, **reading)[0], reading["line"].absolute())
        else:
            yield Listed(known, built_in.without_changeovers(known), None)
    if usual_format and not reading.get("format"):
        reading["format"] = usual_format
    for file in [] if names else _files(folder, path):
        for instance in _read(file, reading):
            yield Listed(printable(name or instance.name), instance, file)


def _read(file: Path, reading: dict[str, Any]) -> list[Instance]:
    try:
        return read_all(file, **reading)
    except InputError as error:
        flag = re.search(
            r"--(rows|pick|sheet|columns|empty-as-zero|quantity|skip|keep|dates|extras|format)\b",
            str(error),
        )
        if not flag:
            raise
        entry = f"{{path: {file.name}, {flag[1].replace('-', '_')}: ...}}"
        raise InputError(f"{error}\nIn a spec, {flag[0]} is written {entry}") from None


def _built_in_names(text: str, folder: Path) -> list[str]:
    """Only Taillard's names go before a file's, as in 0.1.0."""
    ends = built_in.range_ends(text)
    if not ends or (not set(ends) <= catalogue().keys() and os.path.isfile(folder / text)):
        return []
    return built_in.names_between(*ends)


def _files(folder: Path, text: str) -> list[Path]:
    if "\0" in text:
        raise InputError(f"{text!r} is not a path")
    pattern = os.path.expanduser(text)
    path = (folder / pattern).absolute()
    if os.path.isdir(path):
        raise InputError(f"{text} is a folder; for its files, write {text.rstrip('/')}/*")
    if os.path.lexists(path):
        return [Path(os.path.abspath(path))]
    if not any(sign in pattern for sign in "*?["):
        beside = glob.glob("*", root_dir=path.parent)
        hint = suggest(path.name, [*beside, *built_in.all_names()])
        raise InputError(f"unknown instance '{text}': no such file or built-in name; {hint}")
    files = []
    for match in glob.iglob(pattern, root_dir=folder, recursive=True):
        if (folder / match).is_file() and not Path(match).name.startswith("~$"):
            files.append(Path(os.path.abspath(folder / match)))
            check_limits(len(files))
    if not files:
        raise InputError(f"no file matches {text} in {folder.absolute()}")
    return sorted(files, key=_natural_key)


def _natural_key(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]


def _named_apart(found: list[Listed], folder: Path) -> list[Listed]:
    """Where names clash, the file's path tells them apart."""
    uses = Counter(listed.name for listed in found)
    named: dict[str, Listed] = {}
    for listed in found:
        name, path = listed.name, listed.path
        if uses[name] > 1 and path:
            inside = path.is_relative_to(folder.absolute())
            shown = (path.relative_to(folder.absolute()) if inside else path).as_posix()
            name = printable(shown if name == path.stem else f"{shown}: {name}")
        if name in named:
            raise InputError(f"two instances are called '{name}'; give each its own name")
        named[name] = listed._replace(name=name)
    return list(named.values())
