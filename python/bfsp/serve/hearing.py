"""The library's warnings, by thread. `warnings.catch_warnings` would mix those of all threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from bfsp.basics.doubts import Doubt, doubt_in
from bfsp.basics.errors import InputWarning

_heard: ContextVar[list[Doubt]] = ContextVar("heard")
_show_as_usual = warnings.showwarning


def listen() -> None:
    """From now on, a doubt goes to `hearing` or nowhere: the pages show them, not the terminal."""
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = _show


@contextmanager
def hearing() -> Iterator[list[Doubt]]:
    # Another thread's `catch_warnings` may have put back what was there before.
    listen()
    token = _heard.set([])
    try:
        yield _heard.get()
    finally:
        _heard.reset(token)


def _show(message: Warning | str, *details: Any, **others: Any) -> None:
    if isinstance(message, InputWarning):
        _heard.get([]).append(doubt_in(message))
    else:
        _show_as_usual(message, *details, **others)
