"""The sets of real lines that the benchmarks run on."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import bfsp
from bfsp.inputs.benchmarks.taillard import catalogue

Row = dict[str, str]


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    objective: str
    make: Callable[[], bfsp.Instance]
    """The largest instances take 40 MB each, so they are made when needed."""
    jobs: int
    machines: int
    published: float | None = None
    """The value to compare with."""
    record: float | None = None
    """The best published value."""
    buffers: str = "unlimited"
    """Of a line with published values."""


def with_due_dates(name: str) -> bfsp.Instance:
    """Due dates are uniform between 0.3 and 0.9 of the best published blocking makespan."""
    times, makespan = bfsp.taillard(name).times, catalogue()[name].best_published
    due = np.random.default_rng(int(name[2:])).uniform(0.3, 0.9, len(times)) * makespan
    return bfsp.Instance(times, name=name, due=due.round())


def plant(jobs: int, machines: int, seed: int) -> bfsp.Instance:
    """A line with every feature, whose machines have about the same load."""
    rng = np.random.default_rng([jobs, machines, seed])
    count = int(rng.integers(4, 13))
    families = rng.integers(0, count, jobs)
    stations = np.ones(machines, int)
    stations[rng.choice(machines, 1 + machines // 8, replace=False)] = rng.integers(2, 5)
    typical = rng.uniform(30, 60, (count, machines)) * stations
    times = np.ceil(typical[families] * rng.uniform(0.4, 1.6, (jobs, machines)))
    changing = rng.permutation(np.flatnonzero(stations == 1))[: max(2, machines // 3)]
    changeovers = np.zeros((machines, count, count), int)
    changeovers[changing] = rng.integers(10, 90, (len(changing), count, count))
    changeovers[:, range(count), range(count)] = 0
    if seed % 3 == 0:
        times[rng.random(jobs) < 0.2, changing[0]] = 0
    length = 60 * jobs
    release = (rng.uniform(-0.3, 0.6, jobs).clip(0) * length).round()
    sizes: list[Any] = [0, 0, 0, 1, 2, 4, "unlimited"]
    return bfsp.Instance(
        times,
        name=f"plant-{jobs}x{machines}-{seed}",
        buffers=[sizes[index] for index in rng.integers(0, len(sizes), machines - 1)],
        stations=stations,
        families=families,
        changeovers=changeovers,
        set_up_for=[0 if machine in changing else None for machine in range(machines)],
        release=release,
        due=(release + times.sum(axis=1) + rng.uniform(0, 0.4, jobs) * length).round(),
        weights=rng.integers(1, 6, jobs),
    )


def vallada(file: Path) -> bfsp.Instance:
    """The file has n, m, a row of due dates, and a row of times for each job."""
    jobs, machines, *numbers = map(int, file.read_text("ascii").split())
    times = np.reshape(numbers[jobs:], (jobs, machines))
    return bfsp.Instance(times, name=file.stem, due=numbers[:jobs], buffers="unlimited")


class Sets:
    """`members` are the numbers within each group, from 1; `data` has the published values."""

    NAMES = (
        "blocking-flowtime",
        "blocking-tardiness",
        "blocking-sdst50",
        "plants",
        "makespan",
        "flowtime",
        "sdst50",
        "sdst125",
        "tardiness",
        "buffers",
    )

    def __init__(self, members: Sequence[int], data: Path) -> None:
        self._members, self._data = members, data

    def cases(self, name: str) -> Iterator[Case]:
        match name:
            case "blocking-flowtime":
                return self._taillard("flowtime", bfsp.taillard)
            case "blocking-tardiness":
                return self._taillard("tardiness", with_due_dates)
            case "blocking-sdst50":
                return self._taillard("makespan", bfsp.read, "sdst50_")
            case "plants":
                return self._plants()
            case "makespan":
                rows = self._rows("pfsp_makespan_taillard.csv")
                return self._taillard(name, _unlimited, "", rows, "igbob_mean")
            case "flowtime":
                rows = self._rows("pfsp_flowtime_taillard.csv")
                return self._taillard(name, _unlimited, "", rows)
            case "sdst50" | "sdst125":
                rows = self._rows("sdst_unlimited_makespan.csv")
                return self._taillard("makespan", _unlimited, f"{name}_", rows)
            case "tardiness":
                return self._vallada()
            case "buffers":
                return self._limited_buffers()
        raise SystemExit(f"there is no set {name}; there are {', '.join(self.NAMES)}")

    def _rows(self, file: str) -> list[Row]:
        with (self._data / file).open(encoding="utf-8") as lines:
            return list(csv.DictReader(lines))

    def _taillard(
        self,
        objective: str,
        make: Callable[[str], bfsp.Instance],
        prefix: str = "",
        rows: Sequence[Row] = (),
        column: str = "best_published",
    ) -> Iterator[Case]:
        by_name = {row["instance"]: row for row in rows}
        for first in range(0, 120, 10):
            for number in self._members:
                entry = catalogue()[f"ta{first + number:03}"]
                name, size = f"{prefix}ta{first + number:03}", (entry.jobs, entry.machines)
                row = by_name.get(name)
                if row and row["doubtful"]:
                    continue
                values = (float(row[column]), float(row["best_published"])) if row else ()
                group = "{}×{}".format(*size)
                yield Case(name, group, objective, partial(make, name), *size, *values)

    def _plants(self) -> Iterator[Case]:
        for objective in ("makespan", "flowtime", "tardiness"):
            for jobs, machines in ((60, 6), (150, 8)):
                for seed in self._members:
                    name, group = f"plant-{jobs}x{machines}-{seed}", f"{jobs}×{machines}"
                    make = partial(plant, jobs, machines, seed)
                    yield Case(name, f"{group} {objective}", objective, make, jobs, machines)

    def _vallada(self) -> Iterator[Case]:
        for row in self._rows("pfsp_tardiness_vallada2008.csv"):
            file = self._data / "vallada2008" / f"{row['instance']}.txt"
            if row["machines"] == "10" and file.exists():
                best, jobs = float(row["best_published"]), int(row["jobs"])
                make = partial(vallada, file)
                yield Case(file.stem, f"{jobs}×10", "tardiness", make, jobs, 10, best, best)

    def _limited_buffers(self) -> Iterator[Case]:
        for row in self._rows("limited_buffers_makespan.csv"):
            if not row["doubtful"]:
                file = self._data.parent / "samples" / "orlib_flowshop1.txt"
                make = partial(_or_library, file, row["instance"], int(row["buffer"]))
                best, size = float(row["best_published"]), (int(row["jobs"]), int(row["machines"]))
                group = f"buffers of {row['buffer']}"
                yield Case(
                    row["instance"], group, "makespan", make, *size, best, best, row["buffer"]
                )


def _unlimited(name: str) -> bfsp.Instance:
    return bfsp.read(name).with_buffers("unlimited")


def _or_library(file: Path, name: str, buffer: int) -> bfsp.Instance:
    return bfsp.read(file, pick=name).with_buffers(buffer)
