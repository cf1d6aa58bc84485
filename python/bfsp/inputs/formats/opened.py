"""The files that a command has read, so that it never writes over one, and those that it may."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import IO, Any, Protocol

from bfsp.basics.errors import InputError


class Files(Protocol):
    """All that may be read, in place of the whole disk."""

    def has(self, path: str | os.PathLike[str]) -> bool: ...

    def read(self, path: str | os.PathLike[str]) -> bytes: ...


_opened: ContextVar[list[tuple[str, os.stat_result]]] = ContextVar("opened")
_confined: ContextVar[Files | None] = ContextVar("confined", default=None)


@contextmanager
def confined_to(files: Files) -> Iterator[None]:
    """Within this, the readers get every path from `files`, also those that a line file names."""
    token = _confined.set(files)
    try:
        yield
    finally:
        _confined.reset(token)


def confinement() -> Files | None:
    return _confined.get()


def is_file(path: str | os.PathLike[str]) -> bool:
    files = confinement()
    return os.path.isfile(path) if files is None else files.has(path)  # noqa: PTH113 (never raises)


@contextmanager
def recording() -> Iterator[None]:
    """Outside of this, nothing is recorded: a program may save over what it has read."""
    token = _opened.set([])
    try:
        yield
    finally:
        _opened.reset(token)


def record(file: IO[Any], name: str) -> None:
    """An open file is known also under another name, by a link, or as standard input."""
    with suppress(AttributeError, OSError, ValueError):
        _opened.get([]).append((name, os.fstat(file.fileno())))


def check_not_read(path: str | os.PathLike[str]) -> None:
    """Refuses a path that leads to a file which this command has read."""
    try:
        target = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return
    for name, status in _opened.get([]):
        # Some network drives give all files the number 0.
        is_named = bool(status.st_ino) or os.path.realpath(name) == os.path.realpath(path)
        if os.path.samestat(status, target) and is_named:
            raise InputError(f"{path} is an input, and is never overwritten; choose another name")
