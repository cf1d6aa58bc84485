"""The check, before any run, that an experiment's folder can take its results."""

import os
from collections.abc import Iterable
from pathlib import Path

from bfsp.basics.errors import InputError

# What a report writes beside the store.
_FILES = ("runs.csv", "summary.csv", "report.html")


def check_outputs(folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuses a folder that is a file, or in which a report would overwrite an instance."""
    if os.path.exists(folder) and not folder.is_dir():  # noqa: PTH110
        raise InputError(f"{folder}: the results need a folder, and this is a file")
    outputs = {os.path.realpath(folder / name) for name in _FILES}
    for path in inputs:
        if os.path.realpath(path) in outputs:
            raise InputError(
                f"{path}: the results would overwrite this instance; use another --out"
            )
