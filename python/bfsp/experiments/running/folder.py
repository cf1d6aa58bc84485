"""The check, before any run, that an experiment's folder can take its results."""

import os
from pathlib import Path

from bfsp.basics.errors import InputError
from bfsp.inputs.formats.opened import check_not_read

# What a report writes beside the store.
_FILES = ("runs.csv", "summary.csv", "report.html")
BEST_PLANS = "best-plans"


def check_outputs(folder: Path) -> None:
    """Refuses a folder that is a file, or in which a report would overwrite an input."""
    if os.path.exists(folder) and not folder.is_dir():  # noqa: PTH110
        raise InputError(f"{folder}: the results need a folder, and this is a file")
    for path in (*(folder / name for name in _FILES), *folder.glob(f"{BEST_PLANS}/*.csv")):
        try:
            check_not_read(path)
        except InputError:
            cause = "the results would overwrite this input; use another --out"
            raise InputError(f"{path}: {cause}") from None
