"""A spec's `algorithms`: grids, labels and budgets."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, number_text
from bfsp.experiments.spec import schema
from bfsp.experiments.spec.design import Budget, Method
from bfsp.experiments.spec.functions import Function, read_function
from bfsp.experiments.spec.place import Place
from bfsp.instance import Instance
from bfsp.model.objectives import Objective
from bfsp.options.algorithms import ALGORITHMS, algorithm_named
from bfsp.options.request import make_request

_SHARED_KEYS = (*schema.BUDGET_KEYS, "threads")


class Choice(NamedTuple):
    """One point of an entry's grid."""

    place: Place
    algorithm: str
    label: str | None
    function: Function | None
    settings: dict[str, Any]
    varied: list[str]


def load_choices(entries: list[Any], shared: Mapping[str, Any], place: Place) -> list[Choice]:
    """`shared` has the objective, the budget and the threads of the spec as a whole."""
    choices: list[Choice] = []
    for index, entry in enumerate(entries):
        for choice in _choices(entry, shared, place / index):
            choices.append(choice)
            if len(choices) > schema.MAX_METHODS:
                raise (place / index).refusal(
                    f"more than {schema.MAX_METHODS:,} algorithms, the limit; "
                    "each point of a grid counts as one"
                )
    return _labelled(choices)


def check_budget(given: Mapping[str, Any], place: Place) -> None:
    for one, other in (("generations", "iterations"), ("time_limit", "time_factor")):
        if one in given and other in given:
            raise (place / other).refusal(f"{one} and {other} set the same limit: give one of them")


def _choices(entry: object, shared: Mapping[str, Any], place: Place) -> Iterator[Choice]:
    if isinstance(entry, str):
        entry = {"function" if ".py" in entry else "name": entry}
    if not isinstance(entry, dict):
        raise place.refusal(f"must be a name or keys such as {{name: mcs}}, not {entry!r}")
    function = None
    if "function" in entry:
        function, grid = _function_grid(entry, shared["objective"], place)
        algorithm = function.name
    else:
        algorithm, grid = _built_in_grid(entry, place)
    label = grid.pop("label", None)
    check_budget(grid, place)
    inherited = ["threads"] if grid.keys() & schema.BUDGET_KEYS else _SHARED_KEYS
    grid |= {key: shared[key] for key in inherited if key in shared and key not in grid}
    varied = [key for key, values in grid.items() if len(values) > 1]
    for point in itertools.product(*grid.values()):
        yield Choice(place, algorithm, label, function, dict(zip(grid, point, strict=True)), varied)


def _built_in_grid(entry: dict[Any, Any], place: Place) -> tuple[str, dict[str, Any]]:
    if "name" not in entry:
        keys = ", ".join(map(str, entry)) or "no keys"
        raise place.refusal(f"needs the key 'name' (or 'function', for your own), but has {keys}")
    with (place / "name").blamed():
        algorithm_named(entry["name"])
    grid = place.checked(schema.algorithm_keys(entry["name"]), entry)
    return grid.pop("name"), grid


def _function_grid(
    entry: dict[Any, Any], objective: str, place: Place
) -> tuple[Function, dict[str, Any]]:
    if "name" in entry:
        raise (place / "name").refusal("a function has no 'name'; did you mean 'label'?")
    keys = schema.function_keys()
    grid = place.checked(keys, entry)
    own = [key for key in grid if key not in keys.model_fields]
    for key in own:
        with (place / key).blamed():
            grid[key] = schema.grid_of(schema.plain_value, grid[key])
    with (place / "function").blamed():
        return read_function(grid.pop("function"), place.path.parent, own, objective), grid


def _labelled(choices: list[Choice]) -> list[Choice]:
    """A label is followed by what its grid varies; a name, by what sets it apart from its kind."""
    values: dict[tuple[str, str], set[str]] = {}
    unlabelled = [choice for choice in choices if choice.label is None]
    for algorithm, key in {(one.algorithm, key) for one in unlabelled for key in one.settings}:
        kind = (choice for choice in unlabelled if choice.algorithm == algorithm)
        values[algorithm, key] = {repr(choice.settings.get(key)) for choice in kind}
    labelled: dict[str, Choice] = {}
    for choice in choices:
        shown = choice.varied
        if choice.label is None:
            shown = [key for key in choice.settings if len(values[choice.algorithm, key]) > 1]
        details = (f"{key}={value_text(choice.settings[key])}" for key in shown)
        label = " ".join([choice.label or choice.algorithm, *details])
        if label in labelled:
            raise choice.place.refusal(f"two algorithms are called '{label}'; give each a label")
        labelled[label] = choice._replace(label=label)
    return list(labelled.values())


def value_text(value: object) -> str:
    if isinstance(value, dict):
        return "/".join(map(value_text, value.values()))
    if isinstance(value, float):
        return number_text(value) if 1e-6 < abs(value) < 1e16 else f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value)


def as_method(
    choice: Choice, examples: Mapping[str, Instance], backend: str, objective: Objective
) -> Method:
    """`examples` has an instance of each group: a plant if there is one, as fewer can solve it."""
    settings = choice.settings
    parameters = {key: value for key, value in settings.items() if key not in _SHARED_KEYS}
    threads = settings.get("threads", 1)
    budgets = {}
    for group, instance in examples.items():
        with choice.place.blamed():
            seconds = _seconds(settings, group, instance)
            iterations = settings.get("generations", settings.get("iterations"))
            if choice.function is None:
                request = make_request(
                    instance,
                    objective=objective,
                    algorithm=choice.algorithm,
                    parameters=parameters,
                    backend=backend,
                    time_limit=seconds,
                    iterations=iterations,
                    threads=threads,
                )
                parameters = request.parameters
                seconds, iterations = request.time_limit, request.iterations
        # Rounded, so that two ways to state one limit give one key.
        rounded = None if seconds is None else round(float(seconds), 9)
        budgets[group] = Budget(time_limit=rounded, iterations=iterations)
    return Method(
        label=choice.label or choice.algorithm,
        algorithm=choice.algorithm,
        code=choice.function.code if choice.function else None,
        parameters=parameters,
        threads=threads,
        backend="python" if choice.function else backend,
        budget_text=_budget_text(choice, budgets, examples),
        budgets=budgets,
    )


def _seconds(settings: Mapping[str, Any], group: str, instance: Instance) -> float | None:
    if "time_factor" in settings:
        return float(settings["time_factor"] * instance.jobs * instance.machines / 1000)
    limit = settings.get("time_limit")
    if isinstance(limit, dict) and group not in limit:
        raise InputError(f"its time_limit gives no seconds for the group {group}")
    seconds: float | None = limit[group] if isinstance(limit, dict) else limit
    return seconds


def _budget_text(
    choice: Choice, budgets: Mapping[str, Budget], examples: Mapping[str, Instance]
) -> str:
    parts = []
    first = next(iter(budgets.values()))
    if first.iterations is not None:
        built_in = choice.function is None and ALGORITHMS[choice.algorithm].has_generations
        generations = built_in or (choice.function and "generations" in choice.settings)
        parts.append(counted(first.iterations, "generation" if generations else "iteration"))
    if first.time_limit is not None:
        seconds = {group: budget.time_limit or 0 for group, budget in budgets.items()}
        factors = [1000 * seconds[group] / one.ticks.size for group, one in examples.items()]
        constant = len(set(seconds.values())) == 1
        proportional = math.isclose(min(factors), max(factors), rel_tol=1e-6)
        if "time_factor" in choice.settings or (proportional and not constant):
            parts.append(f"{factors[0]:g}·n·m ms")
        elif constant:
            parts.append(f"{first.time_limit:g} s")
        else:
            parts.append(", ".join(f"{limit:g} s on {group}" for group, limit in seconds.items()))
    return " or ".join(parts) or "no limit"
