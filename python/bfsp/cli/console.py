"""The terminal: results go to standard output, and everything else to standard error.

The consoles read no markup, so users' text stays text; style with `rich.text.Text` or `style=`.
Pass names through `bfsp.basics.text.printable`, which spells out control characters.
"""

from __future__ import annotations

import errno
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import printable

if TYPE_CHECKING:
    from rich.console import Console

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

_WIDTH_OF_A_PIPE = 120


@cache
def stdout() -> Console:
    return _console(stderr=False)


@cache
def stderr() -> Console:
    return _console(stderr=True)


def _console(*, stderr: bool) -> Console:
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = max(console.width, _WIDTH_OF_A_PIPE)
    return console


def note(message: str) -> None:
    """A remark on standard error."""
    _say(message, "dim")


def warn(message: str) -> None:
    _say(f"warning: {message}", "yellow")


def error(message: str) -> None:
    _say(f"error: {message}", "red")


def _say(message: str, style: str) -> None:
    text = "\n".join(map(printable, message.split("\n")))
    stderr().print(text, style=style, soft_wrap=True)


def print_json(document: object) -> None:
    """Prints in ASCII, which every terminal and pipe passes on unchanged."""
    import json

    print(json.dumps(document), flush=True)


@contextmanager
def reporting() -> Iterator[None]:
    """Around a whole command: turns errors and warnings into plain lines and exit codes."""
    streams = sys.stdout, sys.stderr
    sys.stdout = _Stream(sys.stdout, "standard output")
    sys.stderr = _Stream(sys.stderr, None)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _warning_printer(warnings.showwarning)
            try:
                yield
            finally:
                sys.stdout.flush()
    except InputError as problem:
        error(str(problem))
        sys.exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    finally:
        sys.stdout, sys.stderr = streams


def _warning_printer(fallback: Callable[..., None]) -> Callable[..., None]:
    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, InputWarning):
            warn(str(message))
        else:
            fallback(message, category, *place)

    return show


class _Stream:
    """A standard stream that takes any character, and goes quiet when its reader has gone.

    The command carries on, so `bfsp solve ... -o plan.json | head -1` still saves its file.
    Any other failure to write is an error if the stream has a `name`.
    """

    def __init__(self, stream: TextIO | None, name: str | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        self._stream, self._name = stream or io.StringIO(), name

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guarded():
            self._stream.write(self._plainer(text))
        return len(text)

    def flush(self) -> None:
        with self._guarded():
            self._stream.flush()

    def _plainer(self, text: str) -> str:
        is_ascii = (self._stream.encoding or "").lower() in ("ascii", "ansi_x3.4-1968")
        return text.replace("×", "x") if is_ascii and isinstance(text, str) else text

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            # Python flushes once more as it exits, which must not fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            # Windows reports a closed pipe as EINVAL.
            if self._name and problem.errno not in (errno.EPIPE, errno.EINVAL):
                raise InputError(f"{self._name} can't be written: {problem.strerror}") from problem
