"""Fuzzes the readers and the spec loader. Any input may be refused, but only with an InputError.

    python fuzz/run.py text --cases 100000

Each case has its own seed, so `--first N --cases 1` repeats case N.
"""

import argparse
import io
import json
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import seeds
import yaml
from layouts import random_layout
from mutations import mutate_bytes, mutate_data, mutate_text, mutate_workbook

import bfsp
from bfsp.inputs.description import as_document
from bfsp.inputs.reader import read_all

_OPTIONS: list[dict[str, Any]] = [
    *[{}] * 5,
    {"rows": "jobs"},
    {"rows": "machines"},
    {"empty_as_zero": True},
    {"columns": "2-3"},
    {"columns": "3,1,2", "rows": "machines"},
    {"columns": "Cut"},
    {"columns": "column 2 + 2 * column 3 / column 4"},
    {"skip": "2,A", "keep": "3-4", "quantity": "none"},
    {"extras": "use"},
    {"format": "hybrid"},
    {"format": "distributed"},
]
_workbook, _specs = cache(seeds.workbook), cache(seeds.specs)
Case = tuple[bytes, Callable[[bytes], None]]


def _reader(rng: Random) -> Callable[[bytes], None]:
    options = rng.choice(_OPTIONS)

    def check(data: bytes) -> None:
        for instance in read_all(io.BytesIO(data), **options):
            document = json.dumps(as_document(instance))
            try:
                again = bfsp.read(io.StringIO(document))
            except bfsp.InputError as error:
                raise AssertionError(f"its own JSON is refused: {error}") from None
            assert again == instance, "its own JSON reads as another instance"

    return check


def text(rng: Random) -> Case:
    encoding = rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"])
    data = mutate_text(rng, rng.choice(seeds.TEXTS)).encode(encoding, errors="replace")
    return mutate_bytes(rng, data) if rng.random() < 0.1 else data, _reader(rng)


def document(rng: Random) -> Case:
    data = json.loads(rng.choice([seed for seed in seeds.TEXTS if seed[0] in "[{"]))
    for _ in range(rng.randint(1, 3)):
        data = mutate_data(rng, data)
    return rng.choice([json.dumps, yaml.safe_dump])(data).encode(), _reader(rng)


def workbook(rng: Random) -> Case:
    others = [seeds.opendocument, seeds.old_workbook, seeds.binary_workbook]
    seed = rng.choice([_workbook, _workbook, *others])()
    mutate = mutate_workbook if rng.random() < 0.9 and seed[:2] == b"PK" else mutate_bytes
    return mutate(rng, seed), _reader(rng)


def line(rng: Random) -> Case:
    """The line file, or one of the tables that it reads."""
    files = {**seeds.LINE_TABLES, "line.yaml": rng.choice(seeds.LINES)}
    name = rng.choice([*files, "line.yaml"])
    if name == "line.yaml" and rng.random() < 0.6:
        damaged = yaml.safe_dump(mutate_data(rng, yaml.safe_load(files[name])))
    else:
        damaged = mutate_text(rng, files[name]).replace("/", "")

    def check(data: bytes) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for own, content in files.items():
                Path(folder, own).write_bytes(data if own == name else content.encode())
            bfsp.read(Path(folder, "orders.csv"), line=Path(folder, "line.yaml"))

    return damaged.encode(errors="replace"), check


def layout(rng: Random) -> Case:
    made = random_layout(rng)

    def check(data: bytes) -> None:
        try:
            times = bfsp.read(io.BytesIO(data)).times.tolist()
        except bfsp.InputError as error:
            assert made.times is None or "two ways" in str(error), f"refused: {error}"
            raise
        assert times == made.times, "misread"

    return made.text.encode(), check


def spec(rng: Random) -> Case:
    from bfsp.experiments.spec.loader import load_spec

    def check(data: bytes) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "spec.yaml"
            path.write_bytes(data)
            load_spec(path)

    seed = rng.choice(_specs())
    if rng.random() < 0.5:
        return yaml.safe_dump(mutate_data(rng, yaml.safe_load(seed))).encode(), check
    # A slash could make a pattern that searches the whole disk.
    return mutate_text(rng, seed).replace("/", "").encode(), check


TARGETS = {target.__name__: target for target in (text, document, workbook, line, layout, spec)}


def fuzz(target: str, cases: range) -> int:
    """Prints each distinct fault once, and returns how many there are."""
    faults, refused = set(), 0
    for case in cases:
        data, check = TARGETS[target](Random(f"{target} {case}"))
        try:
            check(data)
        except bfsp.InputError:
            refused += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if (fault := (frame.filename, frame.lineno, str(error)[:30])) not in faults:
                faults.add(fault)
                print(f"case {case}: {error!r:.300} at {frame.filename}:{frame.lineno}")
                print(f"  {data!r:.700}")
    print(f"{target}: {len(cases)} cases, {refused} refused, {len(faults)} faults")
    return len(faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bfsp.InputWarning)
    warnings.simplefilter("error", RuntimeWarning)
    cases = range(arguments.first, arguments.first + arguments.cases)
    sys.exit(1 if fuzz(arguments.target, cases) else 0)


if __name__ == "__main__":
    main()
