"""The line file behind the board's forms."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from bfsp.basics.doubts import Doubt, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.dates import NO_CALENDAR
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.formats.opened import confined_to
from bfsp.inputs.formats.places import PlacedError
from bfsp.inputs.line_file import settling
from bfsp.inputs.line_file.draft import draft
from bfsp.inputs.line_file.editing import Keys, keys_of, rewritten
from bfsp.inputs.line_file.file import KeyPath, OldFormatError
from bfsp.inputs.line_file.loader import load_line
from bfsp.serve.board_words import in_board_words
from bfsp.serve.folder import Snapshot
from bfsp.serve.inputs import LatestInputs, read_inputs
from bfsp.serve.store import Settings, Store

_NEW_FILE = "line.yaml"
_WITHOUT_ORDERS = "format_version: 1\n"


class LineForms:
    def __init__(self, store: Store, inputs: LatestInputs) -> None:
        self._store, self._folder, self._inputs = store, store.folder, inputs

    def text(self, settings: Settings) -> str:
        """Of the line file, or else of a draft with the answers so far."""
        if settings.line:
            return decode(self._folder.read(settings.line)).replace("\xa0", " ")
        answers: dict[str, Any] = dict(settings.answers)
        text = _WITHOUT_ORDERS
        with suppress(InputError):
            instance = self._inputs.read(settings).instance
            text = draft(instance, answers.get("skip", ()), answers.get("keep", ()), can_ask=True)
            # The draft has these in its own way.
            answers = {k: v for k, v in answers.items() if k not in ("skip", "keep", "quantity")}
        answers.pop("columns", None)
        keys = settling.with_keywords(keys_of(text), answers) if answers else keys_of(text)
        return self._rewritten(settings, text, keys)

    def keys(self, settings: Settings) -> Keys:
        return keys_of(self.text(settings), settings.line or _NEW_FILE)

    def show(self, settings: Settings) -> dict[str, Any]:
        text, keys = "", {}
        try:
            text = self.text(settings)
            keys = keys_of(text, settings.line or _NEW_FILE)
        except InputError as error:
            verdict: dict[str, Any] = {"error": {"text": str(error), "path": None}, "doubts": []}
        else:
            verdict = self._verdict(settings, text)
        checks = [{"path": path, "text": remark} for path, remark in settling.guesses(text, keys)]
        return {"file": settings.line, "keys": keys, "text": text, "checks": checks, **verdict}

    def check(self, settings: Settings, keys: Keys) -> dict[str, Any]:
        return self._verdict(settings, self.edited(settings, keys))

    def edited(self, settings: Settings, keys: Keys) -> str:
        text = self.text(settings)
        keys = settling.without_blanks(keys, keys_of(text, settings.line or _NEW_FILE))
        return self._rewritten(settings, text, keys)

    def _rewritten(self, settings: Settings, text: str, keys: Keys) -> str:
        """It gets the newer format only if it needs that, so that older releases can read it."""
        written = rewritten(text, keys)
        if keys.get("format_version", 1) == 1:
            try:
                self._doubts(settings, written)
            except OldFormatError:
                return rewritten(text, keys | {"format_version": 2})
            except InputError:
                pass
        return written

    def save(self, settings: Settings, text: str) -> Settings:
        """A fault in the orders doesn't stop it. The lock must be held."""
        with suppress(_OrdersError):
            self._doubts(settings, text)
        return self.write(settings, text)

    def write(self, settings: Settings, text: str) -> Settings:
        name = settings.line or self._folder.free_name(_NEW_FILE)
        if self._folder.has(name) and b"\r\n" in self._folder.read(name):
            text = text.replace("\n", "\r\n")
        self._folder.write(name, text.encode())
        settings = settings.but(line=name, answers={}, accepted=[])
        self._store.save(settings)
        return settings

    def _verdict(self, settings: Settings, text: str) -> dict[str, Any]:
        try:
            doubts = self._doubts(settings, text)
        except InputError as error:
            path = error.path if isinstance(error, PlacedError) else ()
            return {
                "error": {"text": in_board_words(str(error)), "path": list(path) or None},
                "doubts": [],
            }
        return {"error": None, "doubts": [{"question": doubt.subject} for doubt in doubts]}

    def _doubts(self, settings: Settings, text: str) -> list[Doubt]:
        """Reads the orders by this text. A fault in it has the keys that lead there."""
        name = settings.line or _NEW_FILE
        files = Snapshot(self._folder, {self._folder.name_of(name): text.encode()})
        try:
            if settings.orders:
                return read_inputs(files, settings.orders, name).doubts
            with confined_to(files):
                return list(load_line(Path(name)).doubts)
        except OldFormatError:
            raise
        except OpenDoubtError as error:
            return [error.doubt]
        except InputError as error:
            if not (path := _field_of(error, keys_of(text))):
                raise _OrdersError(str(error)) from None
            # A form has no lines, and shows the fault at its field.
            cause = re.sub(rf"^{re.escape(name)}(, line \d+)?: ", "", str(error))
            raise PlacedError(cause, path) from None


class _OrdersError(InputError):
    """No key of the line file is at fault."""


def _field_of(error: InputError, keys: Keys) -> KeyPath:
    """The key that is wrong or missing, such as one that names a column which the orders lack."""
    if isinstance(error, PlacedError):
        return ("unit",) if "add 'unit'" in str(error) else error.path
    if NO_CALENDAR in str(error):
        return ("calendar",)
    titles = [
        (path, str(value))
        for path, value in settling.paths_in(keys)
        if path[0] == "orders" or path[-1] in ("name", "column")
    ]
    found = [path for path, title in titles if f"no column {quoted(title)}" in str(error)]
    return found[-1] if found else ()
