"""The board's folder: nothing outside it is read or written, and what is written lasts."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from bfsp.basics.errors import InputError
from bfsp.basics.files import naming_failure, sync_folder, write_atomically
from bfsp.basics.text import printable, quoted
from bfsp.inputs.formats.decoding import read_stream
from bfsp.serve.refusals import BusyError

_LOCK = ".bfsp-board.lock"
_UNFINISHED = ".bfsp-unfinished"
_SECONDS_FOR_LOCK = 30
# What no file can be called on one system or another, and what would be hidden.
_BAD_NAME = re.compile(
    r'[<>:"/\\|?*]|^[-. ~]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|^[^.]*$', re.IGNORECASE
)
_MOST_BYTES_OF_A_NAME = 200


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def checked_name(name: str) -> str:
    """For a file that the board is to make."""
    if (
        _BAD_NAME.search(name)
        or printable(name) != name
        or len(name.encode()) > _MOST_BYTES_OF_A_NAME
    ):
        raise InputError(f"a file can't be called {quoted(name)}: use a name such as orders.xlsx")
    return name


class Folder:
    """A file's *name* is its path from here, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))

    def name_of(self, path: str | os.PathLike[str]) -> str:
        """It goes by the text alone, so that nothing outside is even looked at."""
        whole = Path(os.path.normpath(self.root / path))
        if "\0" in str(whole) or not whole.is_relative_to(self.root):
            raise _outside(os.fspath(path))
        return whole.relative_to(self.root).as_posix()

    def path(self, name: str) -> Path:
        """With all links followed."""
        try:
            real = Path(os.path.realpath(self.root / self.name_of(name)))
        except UnicodeError:
            raise InputError(f"a file can't be called {quoted(name)}") from None
        if not real.is_relative_to(self.root):
            raise _outside(name)
        return real

    def has(self, name: str) -> bool:
        try:
            return self.path(name).is_file()
        except (InputError, OSError):
            return False

    def read(self, name: str) -> bytes:
        path = self.path(name)
        # A pipe or a device might never answer.
        if not self.has(name):
            raise InputError(f"{printable(name)}: no such file in the board's folder")
        try:
            with path.open("rb") as file:
                return bytes(read_stream(file, printable(name)))
        except OSError as error:
            raise InputError(f"{printable(name)}: can't be read: {error.strerror}") from None

    def digest(self, name: str) -> str | None:
        """None if the file can't be read."""
        try:
            return digest(self.read(name))
        except InputError:
            return None

    def names(self, inside: str = ".") -> list[str]:
        """Without hidden files, and those that Excel keeps beside an open workbook."""
        try:
            entries = [entry.name for entry in self.path(inside).iterdir()]
        except (InputError, OSError):
            return []
        return sorted(name for name in entries if not name.startswith((".", "~$")))

    def free_name(self, name: str, content: bytes | None = None) -> str:
        """This name or a numbered one, of no file, or of one with this content."""
        path = PurePosixPath(name)
        names = (name if k == 1 else str(path.with_stem(f"{path.stem}-{k}")) for k in count(1))
        return next(
            own
            for own in names
            if not os.path.lexists(self.root / own)
            or (content is not None and self.digest(own) == digest(content))
        )

    def write(self, name: str, content: bytes) -> None:
        path = self.path(name)
        with naming_failure(Path(name)):
            path.parent.mkdir(exist_ok=True)
        write_atomically(path, content)
        for changed in {path.parent, self.root}:
            sync_folder(changed)

    def write_folder(self, name: str, files: Mapping[str, bytes]) -> None:
        """A new folder appears with all its files, or not at all. The lock must be held."""
        target = self.path(name)
        staging = target.parent / _UNFINISHED
        with naming_failure(Path(name)):
            shutil.rmtree(staging, ignore_errors=True)  # A kill may have left it.
            staging.mkdir(parents=True)
            for own, content in files.items():
                (staging / own).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(staging / own, content)
            for inner, _, _ in os.walk(staging):
                sync_folder(Path(inner))
            staging.rename(target)
        sync_folder(target.parent)
        sync_folder(self.root)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps out other threads and other servers. The system frees it if its holder dies."""
        lock = FileLock(self.path(_LOCK), timeout=_SECONDS_FOR_LOCK)
        try:
            lock.acquire()
        except Timeout:
            raise BusyError("Another board is writing to this folder. Try again.") from None
        except OSError as error:
            raise InputError(f"{self.root}: can't be written: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()


def _outside(name: str) -> InputError:
    return InputError(f"{quoted(name)} leads outside the board's folder: put the file into it")


class Snapshot:
    """The files of one reading, each read once: a plan is saved with the bytes it came from."""

    def __init__(
        self, folder: Folder, given: Mapping[str, bytes] | None = None, *, under: str = "."
    ) -> None:
        """`given` stand in for the files of their names. The others are looked for `under`."""
        self._folder, self._under = folder, under
        self.files = dict(given or {})

    def has(self, path: str | os.PathLike[str]) -> bool:
        try:
            name = self._folder.name_of(path)
        except InputError:
            return False
        return name in self.files or self._folder.has(f"{self._under}/{name}")

    def read(self, path: str | os.PathLike[str]) -> bytes:
        name = self._folder.name_of(path)
        if name not in self.files:
            self.files[name] = self._folder.read(PurePosixPath(self._under, name).as_posix())
        return self.files[name]
