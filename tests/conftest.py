import csv
import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from typing import NamedTuple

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

    def make(instance, sequence=None):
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
            lower_bound=instance.times.sum(axis=0).max().item(),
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
            for cell in results.plan.cells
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
