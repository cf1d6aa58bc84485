"""Uses all that bfsp 0.2.0 adds to 0.1.0, whose own program uses the rest.

It writes into the current folder, which should be empty.
"""

import dataclasses
import io
import json
import math
import pickle
import shutil
import subprocess
import sys
import threading
import warnings
from datetime import date, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import bfsp
from bfsp import (
    Changes,
    InputError,
    InputWarning,
    Instance,
    Kernels,
    Progress,
    Result,
    Schedule,
    TracePoint,
    Variant,
    WhatIf,
    evaluate,
    makespan,
    plot_gantt,
    read,
    replan,
    save,
    solve,
    taillard,
    whatif,
)

TIMES = [[4, 2, 1], [1, 4, 2], [2, 1, 3]]
JOBS, MACHINES = ("Shaft", "Cap", "Gear"), ("Saw", "Mill", "Wash")
FEATURES = {
    "buffers": [1, "unlimited"],
    "stations": {"Wash": 2},
    "families": ["Steel", "Brass", "Steel"],
    "family_names": ["Brass", "Steel"],
    "changeovers": [None, {"Brass": {"Steel": 3}, "Steel": {"Brass": 2}}, None],
    "set_up_for": {"Mill": "Steel"},
    "release": [0, 1, 0],
    "due": [9, "2027-03-08 06:08", None],
    "weights": [1, 2.5, 1],
    "calendar": {
        "start": "2027-03-08 06:00",
        "shifts": {"Mon-Fri": ["06:00-06:10", "07:00-14:00"]},
        "closed": ["2027-03-12"],
    },
}
LINE = Instance(TIMES, name="line", job_names=JOBS, machine_names=MACHINES, unit="min", **FEATURES)
MONDAY = Instance([[4, 2], [1, 4], [2, 3]], job_names=JOBS, due=[10, 5, 8])
TUESDAY = Instance(
    [[4, 2], [1, 4], [2, 3], [1, 3]],
    job_names=[*JOBS, "Flange"],
    due=[10, 5, 8, 8],
    weights=[1, 1, 1, 5],
)
SPEC = """
format_version: 1
instances:
  - {path: march.csv, name: whole, dates: month-first, encoding: cp1252}
  - {path: march.csv, line: march.yaml, dates: month-first, quantity: Qty, skip: [Lid], keep: [Door],
     encoding: cp1252, strict: true}
line: march.yaml
objective: tardiness
buffers: 1
iterations: 2
algorithms:
  - neh
  - {function: "mine.py:search", label: mine}
"""
BENCHMARKS = """
instances: [sdst50_ta001-ta002, {path: plain.csv, extras: ignore}]
objective: flowtime
baseline: best-found
buffers: unlimited
generations: 2
algorithms: [neh, mcs]
"""
FUNCTION = """
def search(instance, *, seed, time_limit, iterations, objective):
    assert objective == "tardiness" and "due" in instance.features
    return range(instance.jobs)
"""
MARCH = """Order,Qty,Due,Wash,Spray
Door,2,3/8/2027,8,12
Tür,1,3/9/2027 2:30 PM,10,15
Lid,1,3/10/2027,4,6
"""
MARCH_LINE = """
unit: min
machines: [Wash, Spray]
orders: {job: Order, due: Due}
calendar: {start: 2027-03-08 06:00}
"""
MARCH_FLAGS = "--rows jobs --quantity Qty --skip Lid --keep Door --encoding cp1252"


def write_inputs():
    for name in ("orders.csv", "today.csv", "line.yaml", "plain.csv"):
        shutil.copy(Path(__file__).with_name(name), name)
    Path("march.csv").write_text(MARCH, encoding="cp1252")
    Path("march.yaml").write_text(MARCH_LINE)
    Path("spec.yaml").write_text(SPEC)
    Path("benchmarks.yaml").write_text(BENCHMARKS)
    Path("mine.py").write_text(FUNCTION)
    book = openpyxl.Workbook()
    book.active.append(["Nothing here"])
    sheet = book.create_sheet("Orders")
    for row in (["Job", *MACHINES], *([job, *times] for job, times in zip(JOBS, TIMES))):
        sheet.append(row)
    sheet["B2"] = None
    book.save("book.xlsx")


def refused(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except InputError:
        return True
    return False


def rebuilt(kind, old, fields):
    return kind(**{field: getattr(old, field) for field in fields.split()})


def names():
    assert {
        *("Changes", "InputError", "InputWarning", "Instance", "Kernels", "Progress", "Result"),
        *("Schedule", "TracePoint", "Variant", "WhatIf", "evaluate", "makespan", "plot_gantt"),
        *("read", "replan", "save", "solve", "taillard", "whatif", "__version__"),
    } <= {*bfsp.__all__, "__version__"} & set(dir(bfsp))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rounded = Instance([[1 / 3]])
    assert [warning.category for warning in caught] == [InputWarning]
    assert rounded.warnings == (str(caught[0].message),) and rounded.warnings[0] in rounded.notes


def instances():
    assert (LINE.buffers, LINE.stations) == ((1, "unlimited"), (1, 1, 2))
    assert (LINE.family_names, LINE.families.tolist()) == (("Brass", "Steel"), [1, 0, 1])
    assert LINE.changeovers.tolist() == [[[0, 0], [0, 0]], [[0, 3], [2, 0]], [[0, 0], [0, 0]]]
    assert LINE.set_up_for == (None, 1, None)
    assert (LINE.release.tolist(), LINE.weights.tolist()) == ([0, 1, 0], [1, 2.5, 1])
    assert LINE.due[:2].tolist() == [9, 8] and math.isnan(LINE.due[2])
    assert set(LINE.features) == set(FEATURES) - {"family_names", "calendar"}
    assert (LINE.orders, LINE.objective, LINE.now, LINE.warnings) == ((0, 1, 2), None, None, ())
    calendar = LINE.calendar
    assert calendar.start == datetime(2027, 3, 8, 6)
    assert [list(shift) for shift in calendar.shifts[0]] == [[21600, 22200], [25200, 50400]]
    assert calendar.closed == ((date(2027, 3, 12), date(2027, 3, 12)),)
    assert LINE.with_buffers(buffers=2).buffers == (2, 2) and LINE.with_buffers(None).buffers == (0, 0)
    assert {LINE: 1}[pickle.loads(pickle.dumps(LINE))]
    assert "Shaft" in LINE._repr_html_() and "line" in repr(LINE)

    plain = Instance(TIMES)
    assert (plain.features, plain.calendar, plain.changeovers, plain.layout) == ((), None, None, {})
    each_its_own = Instance(TIMES, job_names=JOBS, changeovers=2)
    assert each_its_own.family_names == JOBS and each_its_own.families.tolist() == [0, 1, 2]
    assert each_its_own.changeovers[1].tolist() == [[0, 2, 2], [2, 0, 2], [2, 2, 0]]
    square = Instance(TIMES, families=[0, 1, 0], changeovers=np.ones((3, 2, 2), dtype=int))
    assert square.changeovers.shape == (3, 2, 2)
    assert read("sdst50_ta001").changeovers.shape == (5, 20, 20)

    paint = read(source="orders.csv", line=Path("line.yaml"), strict=True)
    assert (paint.objective, paint.unit, paint.scale) == ("tardiness", "min", 10)
    assert paint.machine_names == ("Wash", "Spray", "Oven", "Pack")
    assert paint.orders == (0, 0, 1, 2, 3, 3, 4, 5, 6) and paint.job_names[2] == "Hood"
    assert isinstance(paint.layout, dict) and paint.layout
    options = {"quantity": "Qty", "skip": ["Lid"], "keep": "Door", "encoding": "cp1252"}
    march = read("march.csv", line="march.yaml", dates="month-first", **options)
    assert (march.job_names[-1], march.due.tolist()) == ("Tür", [1080, 1080, 1950])
    assert read("plain.csv", extras="ignore").jobs == read("plain.csv", quantity="none").jobs == 4
    assert refused(read, io.StringIO("Job,Cut\nShaft,-1\n"), strict=True)


def solving():
    assert makespan(instance=LINE, sequence=[0, 1, 2]) == evaluate(LINE, [0, 1, 2]) == 19
    assert evaluate(instance=LINE, sequence=[0, 1, 2], objective="flowtime") == 58.5
    assert evaluate(LINE, [0, 1, 2], objective="tardiness") == 15
    seen = []
    result = solve(LINE, objective="tardiness", gap=0, threads=1, on_improvement=seen.append)
    assert (result.objective, result.value, result.lower_bound) == ("tardiness", 3, 3)
    assert (result.sequence, result.makespan, result.optimal) == ((1, 0, 2), 15, True)
    assert result.now is None and result.changes is None
    assert (seen[-1].value, seen[-1].makespan, seen[-1].sequence) == (3, 15, result.sequence)
    Progress(makespan=15, value=3, lower_bound=0, elapsed_seconds=0.0, sequence=(1, 0, 2))
    point = result.trace[-1]
    assert point == TracePoint(point.iteration, point.seconds, 15, value=3) and point.value == 3
    assert point._replace(iteration=0).value == 3
    assert pickle.loads(pickle.dumps(result)) == result
    assert "Shaft" in result._repr_html_()

    schedule = result.schedule
    assert schedule.start.tolist() == [[2, 9, 11], [1, 2, 6], [6, 11, 12]]
    assert schedule.changeover_start[:, 1].tolist() == [6, 0, 11]
    assert schedule.changeover_finish[:, 1].tolist() == [9, 2, 11]
    bare = rebuilt(Schedule, schedule, "start finish departure changeover_start changeover_finish")
    assert refused(bare.to_dataframe)
    frame = result.to_dataframe()
    assert frame.equals(schedule.to_dataframe()) and len(frame) == 9
    columns = "position job machine station family start finish departure blocked buffered"
    assert {*columns.split(), "changeover", "changeover_start"} <= set(frame.columns)
    assert frame["job"].tolist()[::3] == ["Cap", "Shaft", "Gear"]
    assert frame["departure"].iloc[-1] == pd.Timestamp("2027-03-08 07:05")

    fields = "instance algorithm parameters backend seed threads fix_first sequence makespan value"
    fields += " objective lower_bound optimal stop_reason iterations elapsed_seconds trace changes"
    by_hand = rebuilt(Result, result, fields)
    assert by_hand == result and by_hand.to_dataframe().equals(frame)
    other = dataclasses.replace(result, sequence=(0, 1, 2), makespan=19, value=15)
    assert other.schedule.departure.max() == 19

    assert solve(taillard("ta061"), gap=50).stop_reason == "gap"
    paint = read("orders.csv", line="line.yaml")
    best = solve(paint)
    assert best.objective == "tardiness" and best.optimal
    assert best.value == evaluate(paint, best.sequence, objective="tardiness")
    for algorithm in ("exact", "neh", "cs", "mcs", "mcs-best", "mcs-obl", "ts", "tsm", "hde", "dms-pso"):
        found = solve(paint, objective="flowtime", algorithm=algorithm, iterations=2)
        assert found.value == evaluate(paint, found.sequence, objective="flowtime")
    assert solve(LINE, algorithm="mcs", iterations=2, backend="reference").backend == "reference"


def kernels():
    fast = Kernels(instance=LINE, objective="tardiness")
    assert fast.values(sequences=[[0, 1, 2], [1, 0, 2]]).tolist() == [15, 3]
    assert fast.makespans([[0, 1, 2]]).tolist() == [19]
    assert fast.best_insertion([0, 2], 1) == (0, 3)
    for sequence, value in (fast.neh(), fast.neh(order=[2, 1, 0]), fast.local_search([0, 1, 2])):
        assert evaluate(LINE, sequence, objective="tardiness") == value


def planning():
    old, seen = solve(MONDAY, objective="tardiness"), []
    new = replan(
        instance=TUESDAY,
        old=old,
        now=1,
        objective="tardiness",
        algorithm="auto",
        time_limit=30,
        iterations=100,
        threads=1,
        seed=4,
        fix_first=1,
        on_improvement=seen.append,
        stop=threading.Event(),
        memory_mb=64,
    )
    assert (new.now, new.instance.now, new.sequence, new.value) == (1, 1, (1, 3, 2, 0), 7)
    assert seen and evaluate(new.instance, new.sequence, objective="tardiness") == 7
    assert solve(new.instance, objective="tardiness").value == 7
    assert refused(Kernels, new.instance)
    assert new.changes == Changes(
        added=("Flange",),
        gone=(),
        moved=(),
        kept=("Cap",),
        delayed=(),
        became_late=("Gear",),
        added_late=(),
        no_longer_late=(),
        old_makespan=11,
        old_ends_at=None,
    )

    first = solve(read("orders.csv", line="line.yaml"))
    today = read("today.csv", line="line.yaml")
    save(first, "first.json")
    for plan, now in ((first, datetime(2027, 3, 8, 7)), ("first.json", "2027-03-08 07:00")):
        second = replan(today, plan, now=now)
        assert (second.now, second.changes.added, second.changes.gone) == (60, ("Bracket",), ("Panel",))
        assert isinstance(second.changes.old_ends_at, datetime)
    assert replan(today, Path("first.json")).now is None


def gains():
    shares, first = [], solve(LINE)
    study = whatif(
        instance=LINE,
        objective="makespan",
        start=first,
        time_limit=60,
        iterations=50,
        threads=1,
        seed=2,
        on_progress=shares.append,
        stop=threading.Event(),
    )
    assert isinstance(study, WhatIf) and (study.instance, study.objective) == (LINE, "makespan")
    assert all(0 <= share <= 1 for share in shares)
    assert (study.buffer_places, study.best_proved, study.interrupted) == (None, True, False)
    assert study.elapsed_seconds >= 0 and "Mill" in study._repr_html_()
    assert (study.unchanged.kind, study.unchanged.value) == ("unchanged", first.makespan)
    assert {"buffer", "station", "faster", "changeovers"} <= {one.kind for one in study.variants}
    assert study.not_tried and all((one.change, one.reason) == tuple(one) for one in study.not_tried)
    (halved,) = (one for one in study.variants if one.kind == "changeovers")
    assert (halved.machines, halved.places, halved.proved, halved.searched) == (("Mill",), (), True, True)
    assert halved.gain == halved.least_gain == first.makespan - halved.value > 0
    assert halved.value == halved.makespan == halved.lower_bound and "Mill" in halved.change
    assert abs(halved.gain_percent - 100 * halved.gain / first.makespan) < 0.01
    assert isinstance(halved.ends_at, datetime) and halved.late_orders in (0, 1, 2)
    assert sorted(halved.sequence) == [0, 1, 2]
    fields = "change kind machines places value lower_bound gain gain_percent least_gain proved"
    assert rebuilt(Variant, halved, f"{fields} searched makespan ends_at late_orders sequence") == halved
    fields = "instance objective unchanged variants not_tried buffer_places best_proved interrupted"
    assert rebuilt(WhatIf, study, f"{fields} elapsed_seconds") == study
    assert pickle.loads(pickle.dumps(study)) == study
    for extension in ("json", "csv", "png", "svg", "pdf"):
        study.save(path=f"gains.{extension}")
        assert Path(f"gains.{extension}").stat().st_size
    places = whatif(TIMES, buffer_places=2, start=[0, 1, 2], iterations=20)
    assert (places.buffer_places, places.variants[0].kind) == (2, "buffer_places")
    assert sum(places.variants[0].places) == 2


def outputs():
    import matplotlib

    matplotlib.use("agg")
    result = solve(LINE, objective="tardiness")
    for extension in ("json", "csv", "xlsx", "png", "svg", "pdf", "html"):
        save(result, f"saved.{extension}")
        assert Path(f"saved.{extension}").stat().st_size
    # With a calendar, the axis' limits are still working time.
    assert result.makespan <= plot_gantt(result).get_xlim()[1] < 2 * result.makespan


def run(words, code=0):
    command = [sys.executable, "-m", "bfsp", *words.split()]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert ran.returncode == code, f"{words}: {ran.returncode}\n{ran.stdout}\n{ran.stderr}"
    return ran.stdout


def commands():
    march = f"march.csv {MARCH_FLAGS} --line march.yaml --dates month-first --extras ignore --strict"
    march += " --buffers 1"
    assert json.loads(run(f"info {march} --json"))["times"] == [[8, 12], [8, 12], [10, 15]]
    solved = json.loads(run(f"solve {march} --objective flowtime --gap 0 --json -o plan.json"))
    assert (solved["objective"], solved["value"], solved["makespan"]) == ("flowtime", 99, 47)
    verdict = json.loads(run(f"check {march} plan.json --objective flowtime --json"))
    assert (verdict["valid"], verdict["value"]) == (True, 99)
    again = json.loads(run(f"solve {march} --start plan.json --now 2027-03-08T06:05 --json"))
    assert again["now"] == 5 and len(again["changes"]["kept"]) == 1
    options = "--objective flowtime --start plan.json --time-limit 60 --iterations 9 --threads 1 --seed 1"
    study = json.loads(run(f"whatif {march} {options} --json --output study.json -o study.csv"))
    assert study["unchanged"]["value"] == 99 and Path("study.csv").is_file()

    book = "book.xlsx --rows jobs --pick 1 --sheet Orders --columns Saw,4 --empty-as-zero"
    study = json.loads(run(f"whatif {book} --buffer-places 1 --iterations 9 --json"))
    assert study["variants"][0]["places"] == [1]
    assert "Saw" in run(f"init {book} -o -")
    run(f"init march.csv {MARCH_FLAGS} --output drafted.yaml")
    assert "Spray" in Path("drafted.yaml").read_text(encoding="utf-8")
    Path("line.yaml").unlink()
    run("init plain.csv")
    assert read("plain.csv", line="line.yaml").machine_names == ("Cut", "Weld", "Paint")
    write_inputs()


def experiments():
    run("run spec.yaml")
    runs = pd.read_csv("results/spec/runs.csv")
    assert len(runs) == 4 and set(runs["objective"]) == {"tardiness"}
    assert {"instance", "algorithm", "run", "seed", "makespan", "seconds", "sequence", "value"} <= {*runs}
    assert {"ardi", "max_rdi", "min_rdi"} <= {*pd.read_csv("results/spec/summary.csv")}
    run("run benchmarks.yaml --dry-run")


if __name__ == "__main__":
    write_inputs()
    parts = (names, instances, solving, kernels, planning, gains, outputs, commands, experiments)
    for part in parts:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
