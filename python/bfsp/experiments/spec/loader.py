"""Reading a spec. Whatever can be wrong with it is refused here, and none of its code is run."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bfsp.basics.errors import InputError, InputWarning, suggest
from bfsp.basics.text import printable
from bfsp.experiments.spec import schema
from bfsp.experiments.spec.design import Baseline, Design, Method, ProblemData
from bfsp.experiments.spec.functions import Function
from bfsp.experiments.spec.instances import Listed, load_instances
from bfsp.experiments.spec.methods import as_method, check_budget, load_choices
from bfsp.experiments.spec.place import Place
from bfsp.inputs.formats.decoding import decode_or_guess, read_bytes
from bfsp.inputs.formats.strict_yaml import load_yaml
from bfsp.instance import line_of
from bfsp.model.line import Line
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

    @property
    def plan(self) -> Design:
        return self.design

    def line(self, problem: ProblemData) -> Line:
        return line_of(self.instances[problem.name].instance)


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
    instances = load_instances(given["instances"], place / "instances", given.get("line"))
    given.setdefault("objective", _lines_objective(instances, given, place))
    choices = load_choices(given["algorithms"], given, place / "algorithms")
    total = runs * len(choices) * len(instances)
    if total > schema.MAX_RUNS:
        raise (place / "runs").refusal(
            f"{len(instances):,} instances × {len(choices):,} algorithms × {runs:,} make "
            f"{total:,} runs, and the limit is {schema.MAX_RUNS:,}"
        )

    instances = [_on_the_specs_terms(listed, given, place) for listed in instances]
    problems = [listed.problem() for listed in instances]
    examples = {one.group: listed.outline for one, listed in zip(problems, instances, strict=True)}
    methods = [as_method(choice, examples, backend) for choice in choices]
    design = Design(
        name=given.get("name") or printable(place.path.stem),
        seed=seed,
        runs=runs,
        baseline=_baseline(given, problems, place),
        problems=problems,
        methods=methods,
        objective=given["objective"],
    )
    functions = {
        method.label: choice.function
        for method, choice in zip(methods, choices, strict=True)
        if choice.function
    }
    _warn_of_twins(methods, functions)
    named = {one.name: listed for one, listed in zip(problems, instances, strict=True)}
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


def _on_the_specs_terms(listed: Listed, given: dict[str, Any], place: Place) -> Listed:
    """With the spec's buffers, and checked for its objective."""
    key = "buffers"
    try:
        if given.get(key) is not None:
            listed = listed._replace(outline=listed.outline.with_buffers(given[key]))
        key = "objective"
        line_of(listed.outline).checked_objective(given[key])
    except InputError as error:
        cause = str(error).removeprefix(f"{key}: ")
        raise (place / key).refusal(f"for {listed.name}: {cause}") from None
    return listed


def _baseline(given: dict[str, Any], problems: list[ProblemData], place: Place) -> Baseline:
    wanted: Baseline | None = given.get("baseline")
    if given["objective"] == "makespan" and any(one.is_taillards for one in problems):
        return wanted or "ronconi"
    if wanted not in (None, "best-found") and any(one.built_in for one in problems):
        raise (place / "baseline").refusal(
            f"{wanted} holds only for the makespan of Taillard's instances with no buffers and no "
            "changeovers; use best-found"
        )
    return "best-found"
