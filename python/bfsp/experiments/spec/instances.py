"""A spec's `instances`: names, ranges, paths and globs."""

# Unlike Path, os.path and glob raise nothing for a name that no file can have.
# ruff: noqa: PTH100, PTH111, PTH112, PTH113, PTH207

import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import printable
from bfsp.experiments.spec import built_in, schema
from bfsp.experiments.spec.design import ProblemData, digest
from bfsp.experiments.spec.place import Place
from bfsp.inputs.benchmarks.taillard import catalogue
from bfsp.inputs.reader import read_all
from bfsp.instance import Instance, line_of, value_scale


class Listed(NamedTuple):
    name: str
    outline: Instance
    """The instance, but without Ruiz's changeovers: all of those would take 2 GB."""
    path: Path | None
    """None for a built-in instance as it is published."""

    @property
    def is_ruizs(self) -> bool:
        return self.path is None and self.name not in catalogue()

    @property
    def instance(self) -> Instance:
        if self.is_ruizs:
            return built_in.ruiz_with_buffers(self.name, self.outline.buffers)
        return self.outline

    def problem(self) -> ProblemData:
        outline = self.outline
        features, fingerprint = outline.features, outline.fingerprint
        if self.is_ruizs:
            features, fingerprint = (*features, "changeovers"), digest(fingerprint, self.name)
        if "changeovers" not in features:
            features = tuple(feature for feature in features if feature != "families")
        return ProblemData(
            name=self.name,
            built_in=self.path is None,
            fingerprint=fingerprint,
            scale=outline.scale,
            ticks=outline.ticks.tolist(),
            features=features,
            buffers=outline.buffers if "buffers" in features else None,
            weight_scale=value_scale(outline, "flowtime") // outline.scale,
        )


def load_instances(entries: list[Any], place: Place, line: str | None = None) -> list[Listed]:
    """In the spec's order, under different names. One that is listed twice counts once."""
    found: dict[tuple[Any, ...], Listed] = {}
    operations = changeovers = 0
    for index, entry in {repr(entry): (i, entry) for i, entry in enumerate(entries)}.values():
        options = _options(entry, place / index)
        if own_line := options.get("line") or line:
            options["line"] = place.path.parent / os.path.expanduser(own_line)
        with (place / index).blamed():
            for listed in _instances(place.path.parent, **options):
                name, instance, path = listed
                if found.setdefault((name, path, instance.fingerprint), listed) is listed:
                    operations += instance.jobs * instance.machines
                    if (tables := line_of(instance).changeovers) is not None:
                        changeovers += tables.size
                _check_limits(len(found), operations, changeovers)
    with place.blamed():
        return _named_apart(list(found.values()), place.path.parent)


def _options(entry: object, place: Place) -> dict[str, Any]:
    if isinstance(entry, str):
        entry = {"path": entry}
    if not isinstance(entry, dict):
        raise place.refusal(f"must be a name, a range, a path or a glob, not {entry!r}")
    return place.checked(schema.InstanceFile, entry)


def _check_limits(instances: int, operations: int = 0, changeovers: int = 0) -> None:
    for count, limit, what in (
        (instances, schema.MAX_INSTANCES, "instances"),
        (operations, schema.MAX_TOTAL_OPERATIONS, "processing times in all"),
        (changeovers, schema.MAX_TOTAL_CHANGEOVERS, "changeover times in all files"),
    ):
        if count > limit:
            raise InputError(f"more than {limit:,} {what}, the limit")


def _instances(
    folder: Path, path: str, name: str | None = None, **reading: Any
) -> Iterator[Listed]:
    names = _built_in_names(path.strip(), folder)
    if names and (name or reading.keys() - {"line"}):
        raise InputError(f"{path} is built in, and takes no name and no reading options")
    for known in names:
        if reading:  # On another line, it is no longer the benchmark.
            yield Listed(known, read_all(known, **reading)[0], reading["line"].absolute())
        else:
            yield Listed(known, built_in.without_changeovers(known), None)
    for file in [] if names else _files(folder, path):
        for instance in _read(file, reading):
            yield Listed(printable(name or instance.name), instance, file)


def _read(file: Path, reading: dict[str, Any]) -> list[Instance]:
    try:
        return read_all(file, **reading)
    except InputError as error:
        flag = re.search(
            r"--(rows|pick|sheet|columns|empty-as-zero|quantity|skip|keep|dates|extras)\b",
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
            _check_limits(len(files))
    if not files:
        raise InputError(f"no file matches {text} in {folder.absolute()}")
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> list[str]:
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
