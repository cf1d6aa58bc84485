"""The files that a command has read, so that it never writes over one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import IO, Any

from bfsp.basics.errors import InputError

_opened: ContextVar[list[tuple[str, os.stat_result]]] = ContextVar("opened")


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
