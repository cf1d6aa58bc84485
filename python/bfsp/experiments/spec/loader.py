"""Reading a spec. Whatever can be wrong with it is refused here, and none of its code is run."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bfsp.basics.errors import InputError, InputWarning, KeywordError, suggest
from bfsp.basics.text import counted, printable
from bfsp.experiments.spec import schema
from bfsp.experiments.spec.baselines import with_baseline
from bfsp.experiments.spec.design import Design, Method, ProblemData
from bfsp.experiments.spec.functions import Function
from bfsp.experiments.spec.instances import Listed, check_limits, load_instances
from bfsp.experiments.spec.methods import as_method, check_budget, load_choices
from bfsp.experiments.spec.place import Place
from bfsp.inputs.changes import CHANGES, with_changes
from bfsp.inputs.formats.decoding import decode_or_guess, read_bytes
from bfsp.inputs.formats.strict_yaml import load_yaml
from bfsp.instance import Instance, checked_objective, plant_of
from bfsp.options.algorithms import BACKENDS

SHIPPED = Path(__file__).parent / "bundled"


@dataclass(frozen=True)
class Spec:
    path: Path
    design: Design
    instances: dict[str, Listed]
    """By name."""
    functions: dict[str, Function]
    """By label."""

    def instance(self, problem: ProblemData) -> Instance:
        return self.instances[problem.name].instance


def find_spec(name: str) -> Path:
    """A file, or else the spec of that name that comes with bfsp."""
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.yaml"))}
    path = Path(name)
    if os.path.exists(path) and not (path.is_dir() and name in shipped):  # noqa: PTH110
        return shipped[path.stem] if path.stem in shipped and _is_link_as_text(path) else path
    if name not in shipped:
        hint = suggest(path.stem, shipped)
        raise InputError(f"{name}: no such file, and no built-in spec; {hint}")
    return shipped[name]


def _is_link_as_text(path: Path) -> bool:
    """configs/ links to the built-in specs, and on Windows git writes a link's target as text."""
    target = f"../python/bfsp/experiments/spec/bundled/{path.name}".encode()
    return path.is_file() and path.stat().st_size == len(target) and read_bytes(path) == target


def load_spec(path: str | os.PathLike[str], *, backend: str = "rust") -> Spec:
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}; {suggest(backend, BACKENDS)}")
    place, given = _read(Path(path))
    defaults = schema.spec_keys().model_fields
    runs, seed = (given.get(key, defaults[key].default) for key in ("runs", "seed"))
    check_budget(given, place)
    instances = load_instances(given, place / "instances")
    if given.get("format") and not any(listed.path for listed in instances):
        raise (place / "format").refusal("it says how to read files, and the spec names none")
    given.setdefault("objective", _lines_objective(instances, given, place))
    choices = load_choices(given["algorithms"], given, place / "algorithms")
    instances = _on_the_specs_terms(instances, given, place)
    total = runs * len(choices) * len(instances)
    if total > schema.MAX_RUNS:
        raise (place / "runs").refusal(
            f"{len(instances):,} instances × {len(choices):,} algorithms × {runs:,} make "
            f"{total:,} runs, and the limit is {schema.MAX_RUNS:,}"
        )

    objective = given["objective"]
    problems = [listed.problem(objective) for listed in instances]
    pairs = list(zip(problems, instances, strict=True))
    examples = {one.group: listed.outline for one, listed in pairs}
    examples |= {one.group: listed.outline for one, listed in pairs if one.is_plant}
    methods = [as_method(choice, examples, backend, objective) for choice in choices]
    with (place / "baseline").blamed():
        baseline, problems = with_baseline(given.get("baseline"), objective, pairs)
    design = Design(
        name=given.get("name") or printable(place.path.stem),
        seed=seed,
        runs=runs,
        baseline=baseline,
        problems=problems,
        methods=methods,
        objective=objective,
    )
    functions = {
        method.label: choice.function
        for method, choice in zip(methods, choices, strict=True)
        if choice.function
    }
    _warn_of_twins(methods, functions)
    named = {listed.name: listed for listed in instances}
    return Spec(place.path, design, named, functions)


def _warn_of_twins(methods: list[Method], functions: dict[str, Function]) -> None:
    """A function is known by its source, though the data files beside two copies may differ."""
    firsts: dict[str, str] = {}
    for method in filter(lambda method: method.label in functions, methods):
        first = firsts.setdefault(repr((method.settings, method.budgets)), method.label)
        if functions[first].folder != functions[method.label].folder:
            message = (
                f"'{first}' and '{method.label}' have the same source and settings, so they share "
                "their runs; if their data files differ, name those in a parameter"
            )
            warnings.warn(message, InputWarning, stacklevel=3)


def _read(path: Path) -> tuple[Place, dict[str, Any]]:
    content = read_bytes(path)
    if len(content) > schema.MAX_SPEC_BYTES:
        megabytes = schema.MAX_SPEC_BYTES // 2**20
        raise InputError(f"{path}: larger than {megabytes} MB, the limit for a spec")
    text, guessed = decode_or_guess(content)
    if guessed:
        message = (
            f"{path}: not UTF-8, so it was read as {guessed}; if names look wrong, save it as UTF-8"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    place = Place(path, text)
    data = load_yaml(place.text, source=str(path))
    if not isinstance(data, dict):
        raise place.refusal("not a spec, which has the keys 'instances' and 'algorithms'")
    version = data.get("format_version")
    if type(version) is int and version > schema.FORMAT_VERSION:
        raise (place / "format_version").refusal(
            f"the spec has version {version}, and this bfsp reads up to version "
            f"{schema.FORMAT_VERSION}; upgrade bfsp"
        )
    return place, place.checked(schema.spec_keys(), data)


def _lines_objective(instances: list[Listed], given: dict[str, Any], place: Place) -> str:
    """That of the line files, for a spec that names none."""
    named = sorted({listed.outline.objective or "makespan" for listed in instances})
    if len(named) > 1 and "objective" not in given:
        cause = f"their lines have the objectives {' and '.join(named)}: give the spec an objective"
        raise (place / "instances").refusal(cause)
    return named[0]


def _on_the_specs_terms(found: list[Listed], given: dict[str, Any], place: Place) -> list[Listed]:
    """With the spec's flags, on each of its counts of lines, and checked for its objective."""
    shared = {key: given[key] for key in CHANGES if given.get(key) is not None}
    counts = list(dict.fromkeys(shared.pop("lines", [])))
    changed, operations = [], 0
    for listed in found:
        for flags in [{**shared, "lines": count} for count in counts] or [shared]:
            name = listed.name
            if len(counts) > 1:
                name += f" on {counted(flags['lines'], 'line')}"
            outline = _flagged(listed, flags, place)
            with (place / "objective").blamed(f"for {listed.name}"):
                checked_objective(outline, given["objective"])
            changed.append(Listed(name, outline, listed.path, flags))
            operations += plant_of(outline).ticks.size
            with (place / "instances").blamed():
                check_limits(len(changed), operations)
    return changed


def _flagged(listed: Listed, flags: dict[str, Any], place: Place) -> Instance:
    try:
        return with_changes(listed.outline, **flags)
    except InputError as error:
        named = error.keys[:1] if isinstance(error, KeywordError) else ()
        key = next(str(key) for key in (*named, *flags) if key in flags)
        flag = f"--{key.replace('_', '-')}"
        cause = str(error).replace(flag, key).removeprefix(f"{key}: ")
        raise (place / key).refusal(f"for {listed.name}: {cause}") from None
