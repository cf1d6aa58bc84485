"""Uses all that bfsp 0.1.0 offers. It writes into the current folder, which should be empty."""

import io
import json
import pickle
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
import warnings
from pathlib import Path

import matplotlib
import numpy as np
import openpyxl
import pandas as pd

import bfsp
from bfsp import (
    InputError,
    InputWarning,
    Instance,
    Kernels,
    Progress,
    Result,
    Schedule,
    TracePoint,
    makespan,
    plot_gantt,
    read,
    save,
    solve,
    taillard,
)

TIMES = [[4, 2, 1], [1, 4, 2], [2, 1, 3]]
JOBS, MACHINES = ("Shaft", "Cap", "Gear"), ("Saw", "Mill", "Wash")
LINE = Instance(times=TIMES, name="line", job_names=JOBS, machine_names=MACHINES, unit="min")
FORMATS = ("json", "csv", "xlsx", "png", "svg", "pdf", "html")
CS = {"population": 6, "pa": 0.3, "alpha": 0.2, "beta": 1.4}
MCS = {**CS, "ps": 0.2, "pi": 0.2, "neh": False}
PARAMETERS = {
    "auto": {"memory_mb": 64},
    "exact": {"memory_mb": 64},
    "neh": {},
    "cs": CS,
    "mcs": MCS,
    "mcs-best": MCS,
    "mcs-obl": {**MCS, "jump": 0.5},
    "ts": {"tenure": 5},
    "tsm": {"tenure": 5, "patience": 2},
    "hde": {"population": 6, "f": 0.5, "cr": 0.2, "refined": 0.5},
    "dms-pso": {"population": 6, "swarm": 2, "period": 2, "refined": 0.5},
}
SPEC = """
format_version: 1
name: Everything
instances:
  - ta001-ta002
  - "li*.csv"
  - {path: book.xlsx, name: book, rows: jobs, pick: 1, sheet: Orders, columns: 2-4, empty_as_zero: true}
runs: 2
seed: 3
baseline: ronconi
threads: 1
iterations: 2
algorithms:
  - neh
  - {name: mcs, label: small, population: [4, 5], generations: 2}
  - {name: ts, time_limit: 0.01}
  - {name: tsm, time_factor: 0.1}
  - {name: hde, time_limit: {20x5: 0.01, 3x3: 0.01}}
  - {function: "mine.py:search", label: mine, step: -1}
"""
FUNCTION = """
def search(instance, *, seed, time_limit, iterations, step):
    return range(instance.jobs)[::step]
"""


def write_inputs():
    rows = [["Job", *MACHINES], *([job, *times] for job, times in zip(JOBS, TIMES))]
    Path("line.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    book = openpyxl.Workbook()
    book.active.append(["Nothing here"])
    sheet = book.create_sheet("Orders")
    for row in rows:
        sheet.append(row)
    sheet["B2"] = None
    book.save("book.xlsx")
    Path("spec.yaml").write_text(SPEC)
    Path("mine.py").write_text(FUNCTION)


def names():
    assert {
        *("InputError", "InputWarning", "Instance", "Kernels", "Progress", "Result", "Schedule"),
        *("TracePoint", "makespan", "plot_gantt", "read", "save", "solve", "taillard"),
    } <= set(bfsp.__all__)
    assert re.match(r"\d+\.\d+\.\d+", bfsp.__version__)
    assert issubclass(InputError, ValueError) and issubclass(InputWarning, UserWarning)
    try:
        Instance([[-1]])
    except InputError:
        pass
    else:
        raise AssertionError("a negative time was taken")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert Instance([[1 / 3]]).notes
    assert [warning.category for warning in caught] == [InputWarning]


def instances():
    assert (LINE.name, LINE.job_names, LINE.machine_names) == ("line", JOBS, MACHINES)
    assert (LINE.jobs, LINE.machines, LINE.scale, LINE.unit, LINE.notes) == (3, 3, 1, "min", ())
    assert LINE.times.tolist() == LINE.ticks.tolist() == TIMES
    assert LINE.reading.startswith("3 jobs × 3 machines")
    assert LINE.fingerprint == Instance(np.array(TIMES)).fingerprint
    assert {LINE: 1}[pickle.loads(pickle.dumps(LINE))]
    halves = Instance([[1.5, 2]])
    assert (halves.scale, halves.ticks.tolist(), halves.times.tolist()) == (10, [[15, 20]], [[1.5, 2]])
    assert Instance([["0:01:30", "0:00:05"]]).times.tolist() == [[90, 5]]
    frame = pd.DataFrame(TIMES, index=JOBS, columns=MACHINES)
    assert Instance(frame, name="line", unit="min") == LINE
    assert taillard(name="ta001").times[0].tolist() == [54, 79, 16, 66, 58]

    with open("line.csv", encoding="utf-8") as file:
        for source in ("line.csv", Path("line.csv"), file, frame, frame.to_dict(), TIMES):
            assert read(source).times.tolist() == TIMES
    assert read("ta001") == taillard("ta001")
    assert read(io.StringIO("7 2 9\n4 8 6\n"), rows="machines").jobs == 3
    chosen = read(
        source="book.xlsx", rows="jobs", pick=1, sheet="Orders", columns=["Saw", 4], empty_as_zero=True
    )
    assert chosen.times.tolist() == [[0, 1], [1, 2], [2, 3]]


def solving():
    assert makespan(instance=LINE, sequence=[0, 1, 2]) == makespan(TIMES, range(3)) == 15
    assert solve(TIMES).optimal
    seen = []
    result = solve(
        instance=LINE,
        algorithm="auto",
        time_limit=30,
        iterations=100,
        threads=1,
        seed=5,
        backend="rust",
        start=[1, 2, 0],
        fix_first=2,
        on_improvement=seen.append,
        stop=threading.Event(),
    )
    assert isinstance(result, Result) and result.instance == LINE
    assert (result.algorithm, result.backend, result.seed) == ("auto", "rust", 5)
    assert (result.threads, result.fix_first, result.parameters["memory_mb"]) == (1, 2, 800)
    assert (result.sequence, result.makespan, result.lower_bound) == ((1, 2, 0), 12, 12)
    assert result.optimal and result.stop_reason == "optimal"
    assert result.iterations >= 0 and result.elapsed_seconds >= 0
    assert pickle.loads(pickle.dumps(result)) == result
    point = result.trace[-1]
    assert point == TracePoint(iteration=point.iteration, seconds=point.seconds, makespan=12)
    assert (point.iteration, point.seconds, point.makespan) == tuple(point)
    schedule = result.schedule
    assert isinstance(schedule, Schedule)
    assert schedule.start.tolist() == [[5, 9, 11], [0, 1, 5], [1, 5, 7]]
    assert schedule.finish.tolist() == [[9, 11, 12], [1, 5, 7], [3, 6, 10]]
    assert schedule.departure.tolist() == [[9, 11, 12], [1, 5, 7], [5, 7, 10]]
    Schedule(start=schedule.start, finish=schedule.finish, departure=schedule.departure)
    Progress(makespan=12, lower_bound=12, elapsed_seconds=0.0, sequence=(1, 2, 0))
    fields = "instance algorithm parameters backend seed threads fix_first sequence makespan"
    fields += " lower_bound optimal stop_reason iterations elapsed_seconds trace"
    assert Result(**{field: getattr(result, field) for field in fields.split()}) == result

    large, stop = taillard("ta061"), threading.Event()
    early = solve(large, time_limit=60, on_improvement=lambda best: not seen.append(best))
    progress = seen[-1]
    assert early.stop_reason == "stopped" and isinstance(progress, Progress)
    assert progress.lower_bound <= progress.makespan == makespan(large, progress.sequence)
    assert progress.elapsed_seconds >= 0
    stop.set()
    assert solve(large, time_limit=60, stop=stop).stop_reason == "stopped"
    assert solve(large, time_limit=0.01).stop_reason == "time_limit"

    small = taillard("ta001")
    for algorithm, parameters in PARAMETERS.items():
        found = solve(small, algorithm=algorithm, iterations=2, **parameters)
        assert parameters.items() <= found.parameters.items()
        assert found.makespan == makespan(small, found.sequence)
    plain = solve(small, algorithm="mcs", generations=2, backend="reference", **MCS)
    assert (plain.stop_reason, plain.iterations) == ("iterations", 2)
    assert solve(small, algorithm="neh").stop_reason == "completed"


def kernels():
    fast = Kernels(instance=LINE)
    assert fast.makespans(sequences=[[0, 1, 2], [1, 2, 0]]).tolist() == [15, 12]
    assert fast.best_insertion(sequence=[1, 2], job=0) == (1, 11)
    for sequence, length in (fast.neh(), fast.neh(order=[2, 1, 0]), fast.local_search(sequence=[0, 1, 2])):
        assert isinstance(sequence, list) and makespan(LINE, sequence) == length


def outputs():
    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    result = solve(LINE)
    for extension in (*FORMATS, "htm"):
        save(result=result, path=f"saved.{extension}")
        assert Path(f"saved.{extension}").stat().st_size
    save(result, Path("saved.json"))
    assert isinstance(plot_gantt(result), plt.Axes)
    _, ax = plt.subplots()
    assert plot_gantt(result=result, ax=ax) is ax


def run(words, code=0, stdin="", program=(sys.executable, "-m", "bfsp")):
    ran = subprocess.run(
        [*program, *words.split()], input=stdin, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert ran.returncode == code, f"{words}: {ran.returncode}\n{ran.stdout}\n{ran.stderr}"
    return ran.stdout


def commands():
    script = shutil.which("bfsp", path=sysconfig.get_path("scripts"))
    assert run("--version", program=[script]).startswith(f"bfsp {bfsp.__version__}")
    assert run("--help") == run("-h")
    for command in ("solve", "info", "check", "run", "report"):
        assert command in run(f"{command} --help")

    reading = "book.xlsx --rows jobs --pick 1 --sheet Orders --columns Saw,4 --empty-as-zero"
    assert json.loads(run(f"info {reading} --json"))["times"] == [[0, 1], [1, 2], [2, 3]]
    assert "Shaft" in run("info -", stdin=Path("line.csv").read_text())
    Path("order.txt").write_text("Gear\nCap\nShaft\n")
    options = "--time-limit 30 --iterations 50 --threads 1 --seed 2 --start order.txt --fix-first 1"
    solved = json.loads(run(f"solve {reading} {options} --json --output plan.json -o plan.csv"))
    assert (solved["sequence"][0], solved["seed"], solved["fix_first"]) == (2, 2, 1)
    assert json.loads(run(f"check {reading} plan.json --json"))["valid"]
    run(f"check {reading} plan.csv")
    options = "--algorithm mcs --param population=4 --param generations=2 --backend reference"
    assert "Makespan" in run(f"solve ta001 {options}")
    run("check line.csv order.txt")
    run("check line.csv plan.json", code=1)
    run("solve nothing.csv", code=2)


def experiments():
    run("run spec.yaml --shard 1/2 --workers 2 --backend rust")
    run("run spec.yaml --shard 2/2 --out second")
    run("report results/spec second --out merged")
    assert len(pd.read_csv("merged/runs.csv")) == 4 * 7 * 2
    assert Path("merged/summary.csv").is_file() and Path("merged/report.html").is_file()
    # A dry run reaches for no scheduler.
    run("run quick --dry-run --scheduler inproc://nowhere")
    for name in ("table1", "table2", "table3", "fig2", "ablation", "variants"):
        # The shard is small, so that there is little to estimate.
        run(f"run {name} --dry-run --shard 100000/100000")
    run("schema.json", program=[sys.executable, "-m", "bfsp.experiments.schema"])
    assert "algorithms" in json.loads(Path("schema.json").read_text())["properties"]


if __name__ == "__main__":
    write_inputs()
    parts = (names, instances, solving, kernels, outputs, commands, experiments)
    for part in parts:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
