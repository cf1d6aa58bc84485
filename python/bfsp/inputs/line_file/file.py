"""A line file that has been loaded, and errors that name its lines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError, KeywordError
from bfsp.inputs.cells.dates import DateForm
from bfsp.inputs.formats.places import PlacedError
from bfsp.inputs.formats.strict_yaml import line_of
from bfsp.inputs.line_file import schema
from bfsp.model.calendar import Calendar

KeyPath = tuple[str | int, ...]
"""The keys and list indexes that lead to a value."""

STAGE_KEYS = {"buffers": "buffer_after"} | {
    key: key
    for key in (
        *("stations", "changeovers", "set_up_for", "parallel", "speed", "only", "work"),
        *("min_wait", "max_wait"),
    )
}
"""For each keyword of `Instance` that goes by stage, the stage's key."""


class OldFormatError(PlacedError):
    """A key is newer than the file's `format_version`."""


@dataclass(frozen=True)
class Origin:
    label: str = "the line file"
    name: str = "line"
    folder: Path = Path()
    """The paths in it begin here."""
    text: str = ""
    """It is empty if the keys came as data."""

    def place(self, *keys: str | int) -> str:
        if not self.text:
            return ", ".join(
                [self.label, *(k if isinstance(k, str) else f"#{k + 1}" for k in keys)]
            )
        number = line_of(self.text, keys)
        return f"{self.label}, line {number}" if number else self.label

    def refusal(self, cause: str, *keys: str | int) -> InputError:
        return PlacedError(f"{self.place(*keys)}: {cause}", keys)


@dataclass(frozen=True)
class LineFile:
    origin: Origin
    keys: schema.FileKeys
    calendar: Calendar | None = None
    dates: DateForm | None = None
    doubts: Sequence[Doubt] = ()

    def machines(self) -> Iterator[tuple[KeyPath, schema.MachineKeys]]:
        """The stages and their parallel machines."""
        for k, stage in enumerate(self.keys.machines):
            yield ("machines", k), stage
            yield from ((("machines", k, "parallel", n), m) for n, m in enumerate(stage.listed))

    def lines(self) -> list[tuple[KeyPath, schema.LineKeys]]:
        """Those that are given one by one."""
        lines = self.keys.lines if isinstance(self.keys.lines, list) else []
        return [(("lines", k), line) for k, line in enumerate(lines)]

    def refusal(self, cause: str, *keys: str | int) -> InputError:
        return self.origin.refusal(cause, *keys)

    def check_version(self, what: str, *keys: str | int) -> None:
        """Refuses what came with version 2, if the file doesn't say that it is of that version."""
        if self.keys.format_version < 2:
            cause = f"{what} needs a newer format: add 'format_version: 2' at the top of the file"
            if "format_version" in self.keys.model_fields_set:
                cause += ", in place of 1"
            raise OldFormatError(str(self.refusal(cause, *keys)), keys)

    @contextmanager
    def blamed(self, *keys: str | int) -> Iterator[None]:
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            raise self.refusal(str(error), *keys) from None

    @contextmanager
    def blamed_for_keywords(self) -> Iterator[None]:
        """Around the making of the instance. A fault in the orders' own values passes."""
        try:
            yield
        except KeywordError as error:
            keyword, rest = error.keys[0], tuple(error.keys[1:])
            if keyword in ("lines", "overtaking", "calendar"):
                raise self.refusal(str(error), keyword, *rest) from None
            if keyword == "together":
                raise self.refusal(str(error), "orders", keyword) from None
            if keyword == "hours":
                raise self.refusal(str(error), "machines", *rest) from None
            if key := STAGE_KEYS.get(str(keyword)):
                raise self.refusal(str(error), "machines", *rest[:1], key, *rest[1:]) from None
            raise
