"""What the board keeps in its folder: which files it plans with, and each plan as a version."""

import json
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from bfsp.basics.doubts import as_flags
from bfsp.basics.errors import InputError
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.formats.strict_json import load_json
from bfsp.serve.folder import Folder, digest
from bfsp.serve.refusals import MissingError, StaleError

FORMAT_VERSION = 1
SETTINGS, VERSIONS, REPLACED = "board.json", "versions", "replaced"
PLAN, ADDED, INPUTS, _ABOUT = "plan.json", "added.csv", "inputs", "version.json"
SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
LINE_FILES = (".yaml", ".yml")

Row = dict[str, str]
"""An order's cells, by their titles."""
_KEYWORDS = "sheet|pick|rows|columns|quantity|skip|keep|encoding|empty_as_zero|extras|format"
Answers = dict[Annotated[str, Field(pattern=f"^({_KEYWORDS})$")], str | bool | list[str]]


class Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    format_version: int = FORMAT_VERSION

    def encoded(self) -> bytes:
        text = json.dumps(self.model_dump(), ensure_ascii=False, indent=1)
        return f"{text}\n".encode("utf-8", "backslashreplace")


class Settings(Stored):
    orders: str | None = None
    line: str | None = None
    current: int | None = None
    answers: Answers = {}
    """Keywords of `bfsp.read`, until there is a line file to write them into."""
    accepted: list[str] = []
    """Likewise, the doubts that need no change."""

    def but(self, **changes: Any) -> "Settings":
        return self.model_copy(update=changes)


class Version(Stored):
    number: int = 0
    parent: int | None
    label: str
    summary: str
    saved_at: str = ""
    orders: str
    line: str | None
    answers: Answers = {}
    inputs: dict[str, str]
    """The SHA-256 of each file that was read. Copies of them are beside the plan."""
    plan: str = ""
    """The SHA-256 of the plan."""
    added: list[Row] = []
    added_names: list[str] = []
    warnings: list[str] = []

    def name_of(self, file: str) -> str:
        return f"{_folder_of(self.number)}/{file}"

    @property
    def command(self) -> str:
        """In the board's folder, it plans on from this version."""
        added = ["--add", self.name_of(ADDED)] if self.added else []
        line = ["--line", self.line] if self.line else []
        words = ["bfsp", "solve", self.orders, *line, *added, "--start", self.name_of(PLAN)]
        answers = {k: tuple(v) if isinstance(v, list) else v for k, v in self.answers.items()}
        return f"{shlex.join(words)} {as_flags(answers)}".strip()


_Stored = TypeVar("_Stored", bound=Stored)


def _folder_of(number: int) -> str:
    return f"{VERSIONS}/{number:04}"


class Store:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._versions: dict[int, Version] = {}

    def settings(self) -> Settings:
        """Until something is saved, the files that the folder leaves no doubt about."""
        if self.folder.has(SETTINGS):
            return self._load(Settings, SETTINGS)
        orders, line = self._obvious(SHEETS, "orders"), self._obvious(LINE_FILES, "line")
        return Settings(orders=orders, line=line, current=max(self._numbers(), default=None))

    def files(self, endings: tuple[str, ...]) -> list[str]:
        return [
            n for n in self.folder.names() if n.lower().endswith(endings) and self.folder.has(n)
        ]

    def _obvious(self, endings: tuple[str, ...], stem: str) -> str | None:
        names = self.files(endings)
        names = [name for name in names if name.lower().rpartition(".")[0] == stem] or names
        return names[0] if len(names) == 1 else None

    def _load(self, model: type[_Stored], name: str) -> _Stored:
        content = self.folder.read(name)
        try:
            given = load_json(decode(content))
            number = given.get("format_version") if isinstance(given, dict) else None
            if type(number) is int and number <= FORMAT_VERSION:
                return model.model_validate(given)
        except (InputError, ValidationError):
            number = None
        if type(number) is int:
            raise InputError(f"{name} has the format_version {number}, which needs a newer bfsp")
        raise InputError(f"{name} is damaged, or is not the board's: move it out of the folder")

    def save(self, settings: Settings) -> None:
        self.folder.write(SETTINGS, settings.encoded())

    def put(self, name: str, content: bytes) -> None:
        """A file that this replaces is kept."""
        if self.folder.has(name):
            old = self.folder.read(name)
            if old == content:
                return
            self.folder.write(self.folder.free_name(f"{REPLACED}/{name}", old), old)
        self.folder.write(name, content)

    def _numbers(self) -> list[int]:
        names = self.folder.names(VERSIONS)
        return sorted(int(name) for name in names if name.isascii() and name.isdecimal())

    def versions(self) -> list[Version]:
        """One that is damaged hides no other."""
        found = []
        for number in self._numbers():
            with suppress(InputError, MissingError):
                found.append(self._versions.get(number) or self.version(number))
        return found

    def version(self, number: int) -> Version:
        name = f"{_folder_of(number)}/{_ABOUT}"
        if not self.folder.has(name):
            raise MissingError(f"There is no version {number}.")
        version = self._load(Version, name).model_copy(update={"number": number})
        self._versions[number] = version
        return version

    def current(self, settings: Settings) -> Version | None:
        """None also if its folder has been deleted or damaged."""
        with suppress(InputError, MissingError):
            return None if settings.current is None else self.version(settings.current)
        return None

    def add(self, version: Version, files: Mapping[str, bytes]) -> Version:
        """It gets the next number. The lock must be held."""
        own = {
            "number": max(self._numbers(), default=0) + 1,
            "saved_at": datetime.now().astimezone().isoformat(timespec="seconds"),
            "plan": digest(files[PLAN]),
        }
        version = version.model_copy(update=own)
        self.folder.write_folder(_folder_of(version.number), {**files, _ABOUT: version.encoded()})
        return version

    def digests(self, settings: Settings) -> dict[str, str | None]:
        """Of the files that the board plans with, as they are now."""
        current = self.current(settings)
        names = filter(None, (settings.orders, settings.line, *(current.inputs if current else ())))
        return {name: self.folder.digest(name) for name in dict.fromkeys(names)}

    def revision(self, settings: Settings, digests: Mapping[str, str | None] | None = None) -> str:
        """It changes with all that a page may have shown, whoever changes it."""
        files = self.digests(settings) if digests is None else digests
        return digest(settings.encoded() + json.dumps(files).encode())[:24]

    def checked(self, revision: str) -> Settings:
        settings = self.settings()
        if self.revision(settings) != revision:
            raise StaleError(
                "The plan or its files were changed in another tab or program, so this was not "
                "done. Look at them, and try again."
            )
        return settings

    @contextmanager
    def changing(self, revision: str) -> Iterator[Settings]:
        """Around every change that a page asks for."""
        with self.folder.locked():
            yield self.checked(revision)
