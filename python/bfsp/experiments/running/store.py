"""The folder `store` of an experiment, to which things are only ever added.

    current.json        names the design of the last `bfsp run`
    plan-DIGEST.json    a design, with the times of its instances
    line-DIGEST.npz     the features of one instance: see `lines`
    plant-DIGEST.json.gz  a whole plant: see `plants`
    runs-TIME-ID.jsonl  the runs of one process, one a line

No two processes write to one file, and none adds to an old one. So there are no locks, which
network file systems get wrong, and a torn write costs no more than its own line.

Each file and run has the lowest version that can hold it: 1 for the makespan of plain lines, 2 for
other objectives and lines with features, and 3 for operations, which a plant's runs need.
"""

import hashlib
import json
import os
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Literal, Self

from pydantic import ConfigDict, NonNegativeFloat, NonNegativeInt, ValidationError

from bfsp.basics.errors import InputError
from bfsp.basics.files import sync_folder, write_atomically
from bfsp.experiments.spec.design import Design, Frozen

FORMAT_VERSION = 3
STORE = "store"
Version = Literal[1, 2, 3]


class Record(Frozen):
    """One finished run. The names are for people: the cell's key says where the run belongs."""

    model_config = ConfigDict(allow_inf_nan=False)

    format_version: Version
    cell: str
    run: int
    instance: str
    algorithm: str
    seed: int
    makespan: float
    value: int | float | None = None
    """Of the objective. Version 1 has none, as it is the makespan."""
    seconds: NonNegativeFloat
    iterations: NonNegativeInt
    stop_reason: str
    sequence: list[int]
    operations: str | None = None
    """See `packing`. There are none if they follow from the sequence."""
    trace: list[tuple[NonNegativeInt, NonNegativeFloat, float]]
    """The iteration, seconds and value of improvements."""
    machine: dict[str, str]


def version_for(*, is_plain: bool, has_operations: bool) -> Version:
    if has_operations:
        return 3
    return 1 if is_plain else 2


def save_design(folder: Path, design: Design) -> None:
    store = folder / STORE
    _current(store)
    try:
        store.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: can't be made a folder: {error.strerror}") from None
    content = design.model_dump_json(exclude_defaults=True).encode()
    name = _design_name(content)
    version = version_for(is_plain=design.is_plain, has_operations=design.needs_operations)
    pointer = json.dumps({"format_version": version, "plan": name}).encode()
    for path, wanted in ((store / name, content), (store / "current.json", pointer)):
        if _content(path) != wanted:
            write_atomically(path, wanted)
    for changed in (store, folder, folder.absolute().parent):
        sync_folder(changed)


def load_design(folder: Path) -> Design:
    store = folder / STORE
    if not (store / "current.json").is_file():
        cause = "it holds no runs of `bfsp run`" if folder.is_dir() else "no such folder"
        raise InputError(f"{folder}: {cause}")
    name = str(_current(store).get("plan"))
    content = _content(store / name)
    if _design_name(content) == name:
        with suppress(ValidationError):
            return Design.model_validate_json(content)
    raise InputError(f"{store}: the design is damaged; `bfsp run` restores it, and keeps the runs")


def read_records(folder: Path) -> Iterator[tuple[str, Record | None]]:
    """Each line's place and its record, which is None if the line is damaged. Old ones first."""
    _current(folder / STORE)
    for path in sorted((folder / STORE).glob("runs-*.jsonl")):
        try:
            with path.open("rb") as file:
                for number, line in enumerate(file, 1):
                    if line.strip():
                        place = f"{path}, line {number}"
                        yield place, _record(line, place)
        except OSError as error:
            raise InputError(f"{path}: can't be read: {error.strerror}") from None


def _record(line: bytes, place: str) -> Record | None:
    try:
        return Record.model_validate_json(line)
    except ValidationError:
        _document(line, place)
        return None


def _current(store: Path) -> dict[str, Any]:
    return _document(_content(store / "current.json"), str(store))


def _document(content: bytes, place: str) -> dict[str, Any]:
    """Empty if it is damaged. One from a newer bfsp is refused."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(document, dict):
        return {}
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{place}: written in format version {version}, and this bfsp reads up to version "
            f"{FORMAT_VERSION}; upgrade bfsp"
        )
    return document


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError):
        return b""


def _design_name(content: bytes) -> str:
    return f"plan-{hashlib.sha256(content).hexdigest()[:16]}.json"


class Journal:
    """This process's file of runs. Any thread may append; failures are raised as `OSError`."""

    def __init__(self, folder: Path) -> None:
        # One reading of the clock, so that names sort by age across the turn of a second.
        seconds, nanoseconds = divmod(time.time_ns(), 10**9)
        stamp = time.strftime("%Y%m%dT%H%M%S", time.gmtime(seconds))
        unique = f"{nanoseconds:09}{os.urandom(4).hex()}"
        self.path = folder / STORE / f"runs-{stamp}-{unique}.jsonl"
        self._file: BinaryIO | None = None
        self._lock = threading.Lock()
        self._torn = self._unsynced = False

    def append(self, record: Record) -> None:
        """Once this returns, the run outlives the process. After `sync` it outlives the power."""
        line = record.model_dump_json(exclude_defaults=True).encode() + b"\n"
        with self._lock:
            if self._file is None:
                self._file = self.path.open("xb", buffering=0)
                sync_folder(self.path.parent)
            if self._torn:
                line = b"\n" + line
            self._torn = True
            while line:
                line = line[self._file.write(line) :]
            self._torn, self._unsynced = False, True

    def sync(self) -> None:
        """Apart from `append`, so that no worker waits for the disk."""
        if self._file is not None and self._unsynced:
            self._unsynced = False
            os.fsync(self._file.fileno())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
