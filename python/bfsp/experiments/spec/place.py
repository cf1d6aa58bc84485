"""Places in a spec, so that every refusal names the file, the line and the key."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ValidationError

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import shortened
from bfsp.experiments.spec.design import Baseline
from bfsp.experiments.spec.schema import Format
from bfsp.inputs.formats.strict_yaml import line_of
from bfsp.model.objectives import OBJECTIVES

# Words that people try, which don't look like the key that they mean.
_MEANT = {
    "seconds": "time_limit",
    "time": "time_limit",
    "timeout": "time_limit",
    "maxgen": "generations",
    "generations": "iterations",
    "repeats": "runs",
    "title": "name",
    "file": "path",
    "factories": "lines",
    "no_wait": "max_wait",
}
_CHOICES = {"baseline": get_args(Baseline), "objective": OBJECTIVES, "format": get_args(Format)}


@dataclass(frozen=True)
class Place:
    path: Path
    text: str
    keys: tuple[str | int, ...] = ()

    def __truediv__(self, key: str | int) -> Self:
        return replace(self, keys=(*self.keys, key))

    def refusal(self, cause: object) -> InputError:
        line = line_of(self.text, self.keys)
        key = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.keys)
        where = f"{self.path}, line {line}" if line else str(self.path)
        text = "\n".join(shortened(line, 1000) for line in str(cause).split("\n"))
        parts = where, shortened(key.removeprefix("."), 80), text
        return InputError(": ".join(filter(None, parts)).rstrip("; "))

    @contextmanager
    def blamed(self, about: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.refusal(f"{about}: {error}" if about else error) from None

    def checked(self, model: type[BaseModel], data: dict[Any, Any]) -> dict[str, Any]:
        """The keys that `data` gives, in its order, with their checked values."""
        try:
            values = dict(model.model_validate({str(key): data[key] for key in data}))
        except ValidationError as errors:
            # A misspelt key is also a missing one, and the spelling is the better hint.
            error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
            key = error["loc"][0] if error["loc"] else ""
            raise (self / key).refusal(_cause(error, str(key), list(model.model_fields))) from None
        return {str(key): values[str(key)] for key in data}


def _cause(error: Any, key: str, valid: list[str]) -> str:
    kind, given = error["type"], error["input"]
    if kind == "extra_forbidden":
        meant = _MEANT.get(key.lower())
        return f"unknown key '{key}'; {suggest(meant if meant in valid else key, valid)}"
    if kind == "missing":
        return "this key is missing"
    if kind == "too_short":
        return "the list is empty"
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if key in _CHOICES:
        return f"unknown {key} {given!r}; {suggest(given, _CHOICES[key])}"
    rule = str(error["msg"]).replace("Input should", "must").replace("a valid string", "text")
    return f"{rule}, not {given!r}"
