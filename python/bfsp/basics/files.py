"""Writing files so that a crash leaves the old content or the new, never a part."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bfsp.basics.errors import InputError


def write_atomically(path: Path, content: bytes | str) -> None:
    """A file that is replaced keeps its permissions, and a symbolic link stays a link."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    with _staging(path) as (temporary, target):
        with temporary.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)


def sync_folder(folder: Path) -> None:
    """Makes new names survive a power cut. Windows and some file systems can't, and need not."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def check_writable(path: Path) -> None:
    """Raises now what writing would raise after the work is done. It changes nothing."""
    with _staging(path) as (temporary, target):
        if not target.parent.is_dir():
            raise InputError(f"{path}: can't be written: there is no folder {path.parent}")
        if target.is_file():
            # This fails for a read-only file, and on Windows for one that is open in Excel.
            target.open("r+b").close()
        elif target.exists():
            kind = "a folder" if target.is_dir() else "not a regular file"
            raise InputError(f"{path}: can't be written: it is {kind}")
        temporary.touch(exist_ok=False)


@contextmanager
def naming_failure(path: Path) -> Iterator[None]:
    """Turns the system's refusal to write into an error that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror or error}") from error


@contextmanager
def _staging(path: Path) -> Iterator[tuple[Path, Path]]:
    """A free name beside the file that `path` leads to, and that file."""
    with naming_failure(path):
        target = Path(os.path.realpath(path))
        temporary = target.parent / f".bfsp-{os.urandom(8).hex()}.tmp"
        try:
            yield temporary, target
        finally:
            with suppress(OSError):
                temporary.unlink()
