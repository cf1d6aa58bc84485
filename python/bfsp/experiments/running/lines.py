"""The features of a design's lines, which a report needs to re-evaluate the runs.

They have files of their own, as changeover tables can be far larger than all the rest of a design.
"""

import io
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.files import write_atomically
from bfsp.experiments.running.store import STORE
from bfsp.experiments.spec import built_in
from bfsp.experiments.spec.design import ProblemData
from bfsp.experiments.spec.loader import Spec
from bfsp.instance import line_of
from bfsp.model.line import FEATURES, Integers, Line

_FORMAT_VERSION = 2


def save_lines(folder: Path, spec: Spec) -> None:
    for problem in spec.design.problems:
        has_file = problem.features and not problem.ruiz_set and not problem.needs_operations
        if has_file and _features(folder, problem) is None:
            line, content = line_of(spec.instance(problem)), io.BytesIO()
            arrays: dict[str, Any] = {
                name: _narrowed(values)
                for name in FEATURES
                if (values := getattr(line, name)) is not None
            }
            np.savez_compressed(content, format_version=_FORMAT_VERSION, **arrays)
            write_atomically(_path(folder, problem), content.getvalue())


def load_line(folders: Sequence[Path], problem: ProblemData) -> Line:
    if problem.ruiz_set:
        return line_of(built_in.flagged(problem.benchmark, problem.flags))
    ticks = np.array(problem.ticks, dtype=np.int64)
    if not problem.features:
        return Line(ticks)
    for folder in folders:
        if (features := _features(folder, problem)) is not None:
            return Line(ticks, underway=None, **features)
    raise InputError(
        f"{_path(folders[0], problem)}: the line of {problem.name} is missing or damaged; "
        "`bfsp run` restores it, and keeps the runs"
    )


def _path(folder: Path, problem: ProblemData) -> Path:
    # Version 0.2.0 had other ticks for a line that it rounded, under the same fingerprint.
    suffix = f"-{problem.scale}" if problem.slack else ""
    return folder / STORE / f"line-{problem.fingerprint}{suffix}.npz"


def _narrowed(values: Integers) -> Integers:
    """In the narrowest type with a sign that holds them."""
    return values.astype(np.min_scalar_type(-int(values.max()) - 2))


def _features(folder: Path, problem: ProblemData) -> dict[str, Integers] | None:
    """None if the file is missing or damaged, as the archive's checksums tell."""
    try:
        with _path(folder, problem).open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            # A line has a row for each job in its changeovers, named families or not.
            names = {*problem.features, *arrays.keys() & {"families"}}
            return {name: arrays[name].astype(np.int64) for name in names}
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, BadZipFile, zlib.error):
        return None
