import csv
import json
import os
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import bfsp
from bfsp.cli import main
from bfsp.experiments.running.results import load_folders
from bfsp.experiments.running.runner import Experiment
from bfsp.experiments.spec.loader import load_spec

# Worked by hand. In the order Cap, Gear box, Shaft (start, finish, departure):
#   Cap       Saw 0 1 1   Mill 1 5 5    Wash 5 7 7
#   Gear box  Saw 1 3 5   Mill 5 6 7    Wash 7 10 10
#   Shaft     Saw 5 9 9   Mill 9 11 11  Wash 11 12 12
# The order in the file takes 15.
LINE = "Job,Saw,Mill,Wash\nShaft,4,2,1\nCap,1,4,2\nGear box,2,1,3\n"


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The test works in its own folder, which holds line.csv."""
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE, encoding="utf-8")
    return tmp_path


@pytest.fixture
def line(folder):
    return bfsp.read("line.csv")


@pytest.fixture(scope="session")
def result_of():
    """Makes the result that has a given order, by default that of the instance."""

    def make(instance, sequence=None, objective="makespan"):
        sequence = tuple(range(instance.jobs) if sequence is None else sequence)
        return bfsp.Result(
            instance=instance,
            algorithm="neh",
            parameters={},
            backend="reference",
            seed=0,
            threads=1,
            fix_first=0,
            sequence=sequence,
            makespan=bfsp.makespan(instance, sequence),
            objective=objective,
            value=bfsp.evaluate(instance, sequence, objective=objective),
            lower_bound=0 if instance.features else instance.times.sum(axis=0).max().item(),
            optimal=False,
            stop_reason="completed",
            iterations=0,
            elapsed_seconds=0.0,
            trace=(),
        )

    return make


@pytest.fixture
def result(line, result_of):
    return result_of(line, [1, 2, 0])


@pytest.fixture
def paint_line(folder):
    """A line with every feature, which is also in paint.json.

    Worked by hand, in the order A, B, C (start, finish, departure):
      A  Wash 0 1 1   Spray 1 4 4                            Oven 4 10 10   late by 1, weight 2
      B  Wash 1 2 2   Spray 6 8 8, after a changeover 4-6    Oven 8 9 10, behind A
      C  Wash 4 6 6   Spray 9 10 10, after a changeover 8-9  Oven 10 13 13  late by 1
    The tardiness is 3 and the flow time 39. The order in the file has 14, 54 and a makespan of 16.
    """
    document = {
        "format_version": 2,
        "job_names": ["C", "A", "B"],
        "machine_names": ["Wash", "Spray", "Oven"],
        "times": [[2, 1, 3], [1, 3, 6], [1, 2, 1]],
        "buffers": [1, 0],
        "stations": [1, 1, 2],
        "families": ["White", "White", "Black"],
        "changeovers": {"Spray": {"White": {"Black": 2}, "Black": {"White": 1}}},
        "set_up_for": {"Spray": "White"},
        "release": [4, 0, 0],
        "due": [12, 9, None],
        "weights": [1, 2, 1],
    }
    Path("paint.json").write_text(json.dumps(document), encoding="utf-8")
    return bfsp.read("paint.json")


@pytest.fixture
def paint_plan(paint_line, result_of):
    return result_of(paint_line, [1, 2, 0], "tardiness")


@pytest.fixture(scope="session")
def random_line():
    """Makes a small line from a seed, whose lowest six bits say which features it has.

    Times of 0 and equal jobs are common. One line in five has sums near the limits.
    """

    def make(seed, most_jobs=7):
        rng = np.random.default_rng(seed)
        jobs, machines = int(rng.integers(1, most_jobs + 1)), int(rng.integers(1, 5))
        top = int(rng.choice([3, 10, 100, 10**5, 10**15 // (2 * jobs * machines + jobs)]))
        times = rng.integers(0, top, (jobs, machines)) * (rng.random((jobs, machines)) > 0.15)
        times[rng.random(jobs) < 0.25] = times[0]
        stations, features = np.ones(machines, dtype=int), {}
        if seed & 1:
            features["buffers"] = [
                [0, 1, 2, "unlimited"][k] for k in rng.integers(0, 4, machines - 1)
            ]
        if seed & 2:
            features["stations"] = stations = rng.choice([1, 1, 2, 3, 20], machines)
        if seed & 4:
            count = jobs
            if rng.random() < 0.7:
                count = int(rng.integers(1, 4))
                features["families"] = rng.integers(0, count, jobs)
            tables = rng.integers(0, top, (machines, count, count))
            features["changeovers"] = tables * (stations == 1)[:, None, None]
            features["set_up_for"] = [
                f if f >= 0 else None for f in rng.integers(-2, count, machines)
            ]
        if seed & 8:
            features["release"] = rng.integers(0, top * jobs, jobs) * (rng.random(jobs) < 0.6)
        if seed & 16:
            due = rng.integers(0, top * (jobs + machines) // 2, jobs).tolist()
            features["due"] = [due[0], *(d if rng.random() < 0.8 else None for d in due[1:])]
        if seed & 32:
            features["weights"] = rng.integers(0, rng.choice([3, 1000 // jobs]), jobs)
        return bfsp.Instance(times, **features)

    return make


@pytest.fixture(scope="session")
def objectives_of():
    return lambda line: ["makespan", "flowtime", *["tardiness"] * ("due" in line.features)]


@pytest.fixture(scope="session")
def awkward(result_of):
    """A result whose names mean something to a spreadsheet, a browser, rich or matplotlib."""
    jobs = [
        "=1+1",
        "</script><script>window.ran=1</script>",
        "<img src=x onerror=window.ran=1>",
        "[bold]x[/nothing]",
        r"$\nothing{$ and $",
        '@"a", b;-c',
        "#N/A",
        "Вал :smile:",
    ]
    times = [[3 + job % 3, 5 - job % 4] for job in range(len(jobs))]
    names = {"name": "<b>$_$</b>", "job_names": jobs, "machine_names": ["+A1", "[red]$^$"]}
    return result_of(bfsp.Instance(times, **names))


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs the command in this process."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["bfsp", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return Ran(ending.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def spawn():
    """Starts the command in a process of its own, after running the Python code `setup`."""
    processes = []

    def start(*arguments, setup="", env=None, **streams):
        code = f"{setup}\nfrom bfsp.cli import main\nmain()"
        process = subprocess.Popen(
            [sys.executable, "-c", code, *arguments],
            env={**os.environ, "PYTHONIOENCODING": "utf-8", **(env or {})},
            encoding="utf-8",
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        with process:
            process.kill()


class Lab:
    """A folder in which a test writes specs and runs them, in this process or as a command."""

    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "out"
        self._processes = []

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def load(self, text, **options):
        return load_spec(self.write("spec.yaml", text), **options)

    def run(self, text, out="out", backend="rust", **options):
        return Experiment(self.load(text, backend=backend), self.folder / out, **options).run()

    def results(self, *folders):
        return load_folders([self.folder / name for name in folders or ["out"]])

    def found(self, *folders):
        """All that must not depend on how the runs were made."""
        results = self.results(*folders)
        return {
            (cell.problem.name, cell.method.label, number): (run.seed, run.makespan, run.sequence)
            for cell in results.design.cells
            for number, run in results.runs[cell.key].items()
        }

    def journals(self, out="out"):
        return sorted((self.folder / out / "store").glob("runs-*.jsonl"))

    def lines(self, out="out"):
        """The store's whole lines."""
        return [line for path in self.journals(out) for line in path.read_bytes().split(b"\n")[:-1]]

    def rows(self, name):
        with (self.folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def spawn(self, *arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": self.folder}
        process = subprocess.Popen(
            [sys.executable, "-X", "utf8", *arguments], encoding="utf-8", **{**pipes, **options}
        )
        self._processes.append(process)
        return process

    def start(self, *arguments, **options):
        return self.spawn("-m", "bfsp", *arguments, **options)

    def command(self, *arguments, **options):
        process = self.start(*arguments, **options)
        stdout, stderr = process.communicate(timeout=300)
        assert "Traceback" not in stderr, stderr
        return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)

    @staticmethod
    def wait_until(condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.005)

    def close(self):
        for process in self._processes:
            process.kill()
            with process:
                pass


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture
def fill_disk():
    """Code that limits the size of files, which cuts a write short as a full disk does."""

    def code(room):
        # A module's cache would be cut short too, and break every later import of it.
        return (
            "import resource, sys; sys.dont_write_bytecode = True; "
            f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
        )

    return code


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        reason = "needs Debian's packages chromium and chromium-driver"
        (pytest.fail if "CI" in os.environ else pytest.skip)(reason)
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    # The sandbox can't start as root, which is how containers run.
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1300,1100"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome
