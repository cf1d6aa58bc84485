"""The keys of a spec, and their JSON Schema."""

import json
import math
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    create_model,
)

from bfsp.basics.errors import InputError
from bfsp.experiments.spec.design import Baseline
from bfsp.inputs.cells.dates import DateForm
from bfsp.model import limits
from bfsp.model.objectives import Objective
from bfsp.options.algorithms import ALGORITHMS, Parameter

FORMAT_VERSION = 1
MAX_SPEC_BYTES = 2**20
MAX_RUNS = 1_000_000
MAX_METHODS = 1_000
MAX_INSTANCES = 10_000
# Jobs times machines, summed over the instances, which are all in memory at once.
MAX_TOTAL_OPERATIONS = 20_000_000
MAX_TOTAL_CHANGEOVERS = 100_000_000
MAX_NAME_LENGTH = 200

_GROUP = r"^\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*$"
_SECONDS = Parameter(0.0, 0, limits.MAX_SECONDS, "Seconds for one run, or for each group: 20x5: 2")
_SHARED = {
    "generations": Parameter(0, 0, limits.MAX_ITERATIONS, "Another name for iterations"),
    "iterations": Parameter(0, 0, limits.MAX_ITERATIONS, "A budget of work, which is repeatable"),
    "time_factor": Parameter(0.0, 0, 1e6, "One run gets this many times jobs × machines ms"),
    "threads": Parameter(1, 1, limits.MAX_THREADS, "Threads within one run"),
}
_PLACES = {"anyOf": [{"type": "integer", "minimum": 0}, {"const": "unlimited"}]}
_BUFFERS = {
    "description": "For every instance: the places after each machine but the last, or one value",
    "anyOf": [
        _PLACES,
        {"type": "array", "items": _PLACES},
        {"type": "object", "additionalProperties": _PLACES},
        {"type": "null"},
    ],
}
_COUNT = {"type": "integer", "minimum": 1}
_WAIT = {"type": "number", "minimum": 0}
_PARALLEL = {
    "description": "For every instance: the machines in each stage, or one count for all",
    "anyOf": [_COUNT, {"type": "array", "items": _COUNT}, {"type": ["string", "object", "null"]}],
}
_MAX_WAIT = {
    "description": "For every instance: the longest wait after each stage, or one for all",
    "anyOf": [_WAIT, {"type": ["array", "string", "object", "null"]}],
}
_LINES = Parameter(1, 1, MAX_INSTANCES, "Copies of the line. A list tries each on every instance.")
Format = Literal["hybrid", "distributed"]
BUDGET_KEYS = ("generations", "iterations", "time_limit", "time_factor")


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_text(value: object) -> object:
    return str(value) if type(value) in (int, float) else value


def grid_of(check: Callable[[object], Any], value: object) -> list[Any]:
    """One value, or the list of values that a grid tries."""
    if value == []:
        raise InputError("the list is empty")
    return [check(item) for item in (value if isinstance(value, list) else [value])]


def plain_value(value: object) -> object:
    """A parameter of a user's function."""
    if not isinstance(value, str | int | float) or value in (math.inf, -math.inf) or value != value:
        raise InputError(f"must be a number, text, true or false, not {value!r}")
    return value


def _time_limit(value: object) -> float | dict[str, float]:
    if not isinstance(value, dict):
        return _SECONDS.checked("time_limit", value)
    groups = {}
    for key, seconds in value.items():
        size = re.match(_GROUP, str(key))
        if not size:
            raise InputError(f"{key!r} is not a group; write jobs x machines, such as 20x5")
        group = f"{int(size[1])}x{int(size[2])}"
        if group in groups:
            raise InputError(f"the group {group} is repeated")
        groups[group] = _SECONDS.checked(f"the time_limit of {group}", seconds)
    return groups


def _shape(parameter: Parameter) -> dict[str, Any]:
    if isinstance(parameter.default, bool):
        return {"type": "boolean"}
    kind = "integer" if isinstance(parameter.default, int) else "number"
    return {"type": kind, "minimum": parameter.low, "maximum": parameter.high}


def _setting(check: Callable[[object], Any], shape: dict[str, Any], **notes: Any) -> Any:
    """A key that may be left out, and whose list of values makes a grid."""
    either = {"anyOf": [shape, {"type": "array", "items": shape, "minItems": 1}], **notes}
    kind = Annotated[Any, PlainValidator(partial(grid_of, check)), WithJsonSchema(either)]
    return kind, Field(default_factory=list)


def _shared_settings() -> dict[str, Any]:
    settings = {
        key: _setting(partial(shared.checked, key), _shape(shared), description=shared.meaning)
        for key, shared in _SHARED.items()
    }
    seconds = _shape(_SECONDS)
    groups = {
        "type": "object",
        "propertyNames": {"pattern": _GROUP},
        "additionalProperties": seconds,
    }
    either = {"anyOf": [seconds, groups]}
    return {**settings, "time_limit": _setting(_time_limit, either, description=_SECONDS.meaning)}


def _whole(key: str, default: int, low: int, high: int, meaning: str) -> Any:
    parameter = Parameter(default, low, high, meaning)
    shape = WithJsonSchema({**_shape(parameter), "description": meaning})
    return Annotated[int, PlainValidator(partial(parameter.checked, key)), shape], default


class SpecKeys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH), BeforeValidator(_as_text)]
_LABEL: Any = (Name | None, Field(None, description="The algorithm's name in tables and charts"))


class InstanceFile(SpecKeys):
    """A file of processing times, with options for reading it."""

    path: str = Field(min_length=1, description="A path or a glob, relative to the spec")
    name: Name | None = Field(None, description="The instance's name in tables")
    rows: Literal["jobs", "machines"] | None = Field(None, description="What a row stands for")
    pick: str | int | None = Field(None, description="One of several instances: name or number")
    sheet: str | int | None = Field(None, description="The sheet of a workbook")
    columns: str | list[str | int] | None = Field(None, description="The machines' columns")
    empty_as_zero: bool = Field(False, description="Read an empty cell as a time of zero")
    line: str | None = Field(None, min_length=1, description="A line file, in place of the spec's")
    quantity: str | int | None = Field(None, description="The column that repeats jobs, or none")
    skip: str | list[str | int] | None = Field(None, description="Rows that are no jobs")
    keep: str | list[str | int] | None = Field(None, description="Rows that are jobs")
    dates: DateForm | None = Field(None, description="How to read 3/8/2027, or 46454")
    extras: Literal["use", "ignore"] | None = Field(None, description="Changeovers and dates")
    format: Format | None = Field(None, description="A benchmark's layout, in place of the spec's")
    encoding: str | None = Field(None, description="The encoding of a text file")
    strict: bool = Field(False, description="Refuse a file whose reading is in doubt")


@cache
def algorithm_keys(name: str) -> type[SpecKeys]:
    algorithm = ALGORITHMS[name]
    settings = _shared_settings()
    if not algorithm.has_generations:
        del settings["generations"]
    for key, one in algorithm.parameters.items():
        check = partial(one.checked, key)
        settings[key] = _setting(check, _shape(one), description=one.meaning, default=one.default)
    only_this_name: Any = Annotated[str, WithJsonSchema({"const": name})]
    return create_model(
        name,
        __base__=SpecKeys,
        __doc__=algorithm.summary,
        name=(only_this_name, ...),
        label=_LABEL,
        **settings,
    )


@cache
def function_keys() -> type[BaseModel]:
    return create_model(
        "function",
        __config__=ConfigDict(extra="allow", strict=True),
        __doc__="Your own Python function, which the spec runs. Other keys are its parameters.",
        function=(str, Field(description="FILE.py:FUNCTION, relative to the spec")),
        label=_LABEL,
        **_shared_settings(),
    )


Entries = Annotated[list[Any], Field(min_length=1), BeforeValidator(_as_list)]


@cache
def spec_keys() -> type[SpecKeys]:
    """The entries of the two lists are checked apart, as the errors of a union are unreadable."""
    return create_model(
        "bfsp experiment",
        __base__=SpecKeys,
        format_version=_whole("format_version", 1, 1, FORMAT_VERSION, "Of this file's format"),
        name=(Name | None, Field(None, description="The title; by default the file's name")),
        instances=(Entries, Field(description="Names, ranges (ta001-ta010), paths and globs")),
        algorithms=(Entries, Field(description="A list of values for a key makes a grid")),
        runs=_whole("runs", 1, 1, MAX_RUNS, "Runs of each algorithm on each instance"),
        seed=_whole("seed", 0, 0, limits.MAX_SEED, "Every run's seed derives from this one"),
        objective=(Objective, Field("makespan", description="What the algorithms minimise")),
        buffers=(Annotated[Any, WithJsonSchema(_BUFFERS)], None),
        overtaking=(bool | None, Field(None, description="Whether jobs may pass each other")),
        parallel=(Annotated[Any, WithJsonSchema(_PARALLEL)], None),
        lines=_setting(
            partial(_LINES.checked, "lines"), _shape(_LINES), description=_LINES.meaning
        ),
        max_wait=(Annotated[Any, WithJsonSchema(_MAX_WAIT)], None),
        format=(Format | None, Field(None, description="The layout of all benchmark files")),
        line=(str | None, Field(None, min_length=1, description="A line file for all instances")),
        baseline=(Baseline | None, Field(None, description="What the values are set against")),
        **_shared_settings(),
    )


def json_schema() -> str:
    document = spec_keys().model_json_schema()
    entries = {
        "instances": [{"type": "string"}, InstanceFile.model_json_schema()],
        "algorithms": [
            {"enum": list(ALGORITHMS)},
            *(algorithm_keys(name).model_json_schema() for name in ALGORITHMS),
            function_keys().model_json_schema(),
        ],
    }
    document["$defs"] = {key: {"anyOf": shapes} for key, shapes in entries.items()}
    for key in entries:
        entry = {"$ref": f"#/$defs/{key}"}
        document["properties"][key] = {
            "description": document["properties"][key]["description"],
            "anyOf": [{"type": "array", "items": entry, "minItems": 1}, entry],
        }
    document["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    return json.dumps(document, indent=1, sort_keys=True) + "\n"
