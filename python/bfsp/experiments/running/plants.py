"""The plants of a design, which a report needs to check the runs' operations.

Each is kept as the keywords that make it again, in a file that is named after its content.
"""

import gzip
import json
import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.files import write_atomically
from bfsp.experiments.running.store import STORE
from bfsp.experiments.spec import built_in
from bfsp.experiments.spec.design import ProblemData, digest
from bfsp.experiments.spec.instances import plant_text
from bfsp.experiments.spec.loader import Spec
from bfsp.instance import Instance


def save_plants(folder: Path, spec: Spec) -> None:
    for problem in spec.design.problems:
        if problem.plant_file and _text(folder, problem) is None:
            text = plant_text(spec.instances[problem.name].instance)
            write_atomically(_path(folder, problem), gzip.compress(text.encode(), mtime=0))


def load_plant(folders: Sequence[Path], problem: ProblemData) -> Instance:
    if problem.built_in:
        return built_in.flagged(problem.benchmark, problem.flags)
    for folder in folders:
        if (text := _text(folder, problem)) is not None:
            # What was in doubt has been said when the spec was read.
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                return Instance(**json.loads(text)["keywords"], name=problem.name)
    raise InputError(
        f"{_path(folders[0], problem)}: the plant of {problem.name} is missing or damaged; "
        "`bfsp run` restores it, and keeps the runs"
    )


def _path(folder: Path, problem: ProblemData) -> Path:
    return folder / STORE / f"plant-{problem.plant_file}.json.gz"


def _text(folder: Path, problem: ProblemData) -> str | None:
    try:
        text = gzip.decompress(_path(folder, problem).read_bytes()).decode()
    except (OSError, EOFError, ValueError, zlib.error):
        return None
    return text if digest(text) == problem.plant_file else None
