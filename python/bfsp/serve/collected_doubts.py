"""The library's warnings, by thread. `warnings.catch_warnings` would mix those of all threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from bfsp.basics.doubts import Doubt, doubt_in
from bfsp.basics.errors import InputWarning

_collected: ContextVar[list[Doubt]] = ContextVar("collected")
_show_as_usual = warnings.showwarning


def divert_warnings() -> None:
    """From now on, a doubt is collected or dropped: the pages show them, not the terminal."""
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = _show


@contextmanager
def collected_doubts() -> Iterator[list[Doubt]]:
    # Another thread's `catch_warnings` may have put back what was there before.
    divert_warnings()
    token = _collected.set([])
    try:
        yield _collected.get()
    finally:
        _collected.reset(token)


def _show(message: Warning | str, *details: Any, **others: Any) -> None:
    if isinstance(message, InputWarning):
        _collected.get([]).append(doubt_in(message))
    else:
        _show_as_usual(message, *details, **others)
