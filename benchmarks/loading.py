"""How long `bfsp.read` takes on 5,000 jobs × 60 machines, in several formats.

python benchmarks/loading.py

It gives CPU time, and fails if any file takes a second or more.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from openpyxl import Workbook

import bfsp

JOBS, MACHINES, REPEATS = 5_000, 60, 3
TARGET_SECONDS = 1.0
HEADER = ["Job", *(f"M{k}" for k in range(1, MACHINES + 1))]
Times = list[list[int]]


def wide(times: Times, delimiter: str, cell: Callable[[int], str]) -> str:
    rows = [HEADER, *([f"Order {k}", *map(cell, row)] for k, row in enumerate(times, 1))]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def write_files(folder: Path, times: Times) -> dict[Path, int]:
    """Each file, and by how much its times are divided."""
    long = "".join(
        f"J{j},M{m},{t}\n" for j, row in enumerate(times, 1) for m, t in enumerate(row, 1)
    )
    texts = {
        "wide, whole.csv": (wide(times, ",", str), 1),
        "wide, decimal commas.csv": (wide(times, ";", lambda t: f"{t // 100},{t % 100:02}"), 100),
        "wide, three decimals.csv": (wide(times, ", ", lambda t: f"{t / 1000:.3f}"), 1000),
        "wide, durations.csv": (
            wide(times, ",", lambda t: f"{t // 3600}:{t // 60 % 60:02}:{t % 60:02}"),
            1,
        ),
        "long.csv": ("job,machine,time\n" + long, 1),
        "long, own titles.csv": ("Verk,Vél,Tími\n" + long, 1),
        "sized.txt": (
            f"{JOBS} {MACHINES}\n" + "\n".join(" ".join(map(str, row)) for row in times),
            1,
        ),
        "matrix.json": (json.dumps({"jobs": times}), 1),
    }
    for name, (text, _) in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [HEADER, *([f"Order {k}", *row] for k, row in enumerate(times, 1))]:
        sheet.append(row)
    book.save(folder / "sheet.xlsx")
    return {folder / name: scale for name, (_, scale) in texts.items()} | {folder / "sheet.xlsx": 1}


def main() -> None:
    times = np.random.default_rng(1).integers(1, 10_000, (JOBS, MACHINES))
    too_slow = []
    print(f"{'File':<28}{'MB':>6}{'First (s)':>11}{'Best (s)':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for path, scale in write_files(Path(folder), times.tolist()).items():
            seconds = []
            for _ in range(REPEATS):
                started = time.process_time()
                instance = bfsp.read(path)
                seconds.append(time.process_time() - started)
            if instance.scale != scale or not np.array_equal(instance.ticks, times):
                sys.exit(f"{path.name} was misread")
            megabytes = path.stat().st_size / 2**20
            print(f"{path.name:<28}{megabytes:>6.1f}{seconds[0]:>11.2f}{min(seconds):>10.2f}")
            if seconds[0] >= TARGET_SECONDS:
                too_slow.append(path.name)
    if too_slow:
        sys.exit(f"{TARGET_SECONDS:g} s or more: {'; '.join(too_slow)}")


if __name__ == "__main__":
    main()
