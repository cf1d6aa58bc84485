"""Experiments on plants, and the baselines of the blocking flow shop's neighbours."""

import hashlib
import json
import shutil
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest

import bfsp
from bfsp import InputError
from bfsp.experiments.reporting import tables
from bfsp.experiments.reporting.best_plans import best_plans
from bfsp.experiments.reporting.report import write_sheets
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.running.answers import plan_from
from bfsp.experiments.running.packing import packed, unpacked
from bfsp.experiments.running.results import load_results
from bfsp.experiments.spec import published, schema
from bfsp.experiments.spec.loader import load_spec
from bfsp.instance import plant_of

CONFIGS = Path(__file__).parents[2] / "configs"
ORDERS = """
    Order,Dough,Trays,Due,Truck,Mix,Bake
    Loaf,Rye,2,2027-03-08 08:00,2027-03-09 12:00,20,50
    Bun,Wheat,1,2027-03-08 07:00,2027-03-09 12:00,10,30
    Cake,Wheat,2,2027-03-08 07:40,2027-03-09 12:00,15,45
"""
BAKERY = """
    format_version: 2
    unit: min
    machines:
      - {name: Mix, max_wait: 10, changeovers: 5}
      - {name: Bake, parallel: 2, work: unattended}
    orders: {job: Order, family: Dough, quantity: Trays, due: Due, deadline: Truck}
    calendar: {start: 2027-03-08 06:00, shifts: {Mon-Fri: ["06:00-07:00", "07:30-14:00"]}}
"""
SPEC = "instances: orders.csv\nline: line.yaml\niterations: 3\n"
HYBRID = "3\n2\n2 1\n4 2\n3 3\n5 1\n"
# Worked by hand for HYBRID: the second stage has job 2 from 3 to 6, 1 until 8, and 3 until 9.
PLAN = [
    {"job": job, "machine": machine, "start": start}
    for job, machine, start in (
        ("1", "M1 1", 0),
        ("2", "M1 2", 0),
        ("3", "M1 2", 3),
        ("2", "M2", 3),
        ("1", "M2", 6),
        ("3", "M2", 8),
    )
]


@pytest.fixture
def bakery(lab):
    return bfsp.read(lab.write("orders.csv", ORDERS), line=lab.write("line.yaml", BAKERY))


@pytest.fixture
def shop():
    return bfsp.Instance([[4, 2], [3, 3], [5, 1]], parallel=[2, 1], buffers="unlimited")


def only_run(lab):
    results = lab.results()
    ((run,),) = (runs.values() for runs in results.runs.values())
    return run


def write_function(lab, answer):
    head = "def search(instance, *, seed, time_limit, iterations, objective):"
    lab.write("mine.py", f"{head}\n    return {answer}")


def summary_of(lab, text):
    return Summary(load_results(lab.load(f"{text}\nalgorithms: auto").design, []))


@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness", "late_orders"])
def test_a_run_is_the_solve_of_the_plant_and_needs_only_the_store(lab, bakery, objective):
    assert lab.run(f"{SPEC}objective: {objective}\nalgorithms: auto").stored == 1
    (lab.folder / "line.yaml").unlink()
    run = only_run(lab)
    result = bfsp.solve(bakery, objective=objective, iterations=3, seed=run.seed, threads=1)
    assert (run.value, run.makespan, run.feasible) == (result.value, result.makespan, True)
    ((name, best),) = best_plans(lab.results())
    assert name == "orders"
    assert best.to_dataframe().equals(result.to_dataframe())
    pointer = json.loads((lab.out / "store/current.json").read_text())
    assert json.loads(lab.lines()[0])["format_version"] == pointer["format_version"] == 3


def test_the_command_leaves_a_best_plan_that_checks(lab, bakery, run, monkeypatch):
    monkeypatch.chdir(lab.folder)
    lab.write("spec.yaml", f"{SPEC}objective: late_orders\nalgorithms: auto")
    ran = run("run", "spec.yaml", "--out", "out")
    assert ran.code == 0
    assert "RDI = 100 × (number of late orders" in ran.out
    assert run("check", "orders.csv", "out/best-plans/orders.csv", "--line", "line.yaml").code == 0


def test_late_orders_on_a_line_are_counted_by_order(lab):
    lab.write("line.yaml", "machines: [Cut, Weld]\norders: {job: Order, quantity: Qty, due: Due}")
    lab.write("one.csv", "Order,Qty,Due,Cut,Weld\nA,2,1,2,3\n")
    lab.write("two.csv", "Order,Qty,Due,Cut,Weld\nA,1,1,2,3\nB,1,1,2,3\n")
    spec = "instances: [one.csv, two.csv]\nline: line.yaml\nobjective: late_orders\niterations: 2"
    assert lab.run(f"{spec}\nalgorithms: auto").stored == 2
    results = lab.results()
    assert [results.of(cell)[0].value for cell in results.design.cells] == [1, 2]


def test_all_that_changes_a_plant_changes_the_key(lab, bakery):
    def key(old="", new=""):
        lab.write("line.yaml", BAKERY.replace(old, new))
        return lab.load(f"{SPEC}algorithms: auto").design.cells[0].key

    changes = [("07:30", "07:45"), ("parallel: 2", "parallel: 3"), ("wait: 10", "wait: 9")]
    assert len({key(), *(key(*change) for change in changes)}) == 4


@pytest.mark.parametrize("algorithm", ["neh", "mcs", "hde"])
def test_the_papers_algorithms_refuse_a_plant_before_any_run(lab, bakery, algorithm):
    # The line is of the plant's size, and comes last.
    lab.write("plain.csv", "Job,Cut,Weld\n" + "".join(f"J{n},{n + 2},{9 - n}\n" for n in range(5)))
    instances = "instances: [{path: orders.csv, line: line.yaml}, plain.csv]"
    with pytest.raises(InputError, match=rf"line 2: algorithms\[1\]: .*{algorithm}.* plant"):
        lab.run(f"{instances}\nalgorithms: [auto, {algorithm}]")
    assert not lab.out.exists()


def test_a_run_that_misses_a_deadline_is_kept_and_enters_no_table(lab, bakery):
    lab.write("orders.csv", ORDERS.replace("2027-03-09 12:00", "2027-03-08 06:30"))
    spec = f"{SPEC}algorithms: auto"
    assert (lab.run(spec).stored, lab.run(spec).stored) == (1, 0)
    summary = Summary(lab.results())
    assert tables.means_table(summary).rows == [("5x2", "–")]
    assert "auto misses a deadline" in tables.cautions(summary.results)[0]
    write_sheets(summary, lab.out)
    assert [row["feasible"] for row in lab.rows("out/runs.csv")] == ["false"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda record, _: {**record, "value": 1}, "its makespan is stored as 1"),
        (lambda record, _: {**record, "operations": None}, "operations are missing or damaged"),
        (lambda record, _: {**record, "operations": "AAAA"}, "operations are missing or damaged"),
        (lambda record, early: {**record, "operations": early}, "breaks the rules"),
        (lambda record, _: {**record, "sequence": record["sequence"][::-1]}, "do not enter in"),
    ],
)
def test_a_spoilt_run_enters_no_table_and_is_redone(lab, bakery, spoil, message):
    spec = f"{SPEC}algorithms: auto"
    lab.run(spec)
    record = json.loads(lab.lines()[0])
    operations = unpacked(record["operations"], plant_of(bakery), record["sequence"])
    operations.start[0, 1] -= 1
    lab.journals()[0].write_text(json.dumps(spoil(record, packed(operations))) + "\n")
    (rejected,) = lab.results().rejected
    assert message in rejected
    assert (lab.run(spec).stored, lab.results().rejected) == (1, [])


def test_a_damaged_plant_is_restored_and_the_runs_are_kept(lab, bakery):
    spec = f"{SPEC}algorithms: auto"
    lab.run(spec)
    (path,) = lab.out.glob("store/plant-*")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="the plant of orders is missing or damaged"):
        lab.results()
    assert (lab.run(spec).stored, lab.results().stored) == (0, 1)


def test_a_functions_operations_are_stored(lab):
    lab.write("shop.txt", HYBRID)
    write_function(lab, PLAN)
    spec = "instances: shop.txt\nformat: hybrid\nbuffers: unlimited\nalgorithms: mine.py:search"
    assert lab.run(spec).failures == {}
    ((_, best),) = best_plans(lab.results())
    assert best.schedule.start.tolist() == [[0, 6], [0, 3], [3, 8]]


def test_a_function_may_return_a_data_frame_a_result_or_a_sequence(shop):
    solved = bfsp.solve(shop, iterations=3)
    for answer in (pd.DataFrame(PLAN), solved, solved.to_dataframe()):
        assert plan_from(answer, shop, "makespan", "search").leaves.max() == 9
    assert plan_from([2, 0, 1], shop, "makespan", "search").leaves.tolist() == [8, 11, 6]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([*PLAN[:4], {**PLAN[4], "start": 5}, PLAN[5]], "breaks a rule: .*M2"),
        (PLAN[:5], "breaks a rule: .*M2"),
        ([*PLAN[:5], {**PLAN[5], "machine": "M9"}], "M9"),
        ([0, 1, 1], "must return a sequence of all jobs"),
    ],
)
def test_a_functions_wrong_answer_is_refused(shop, answer, message):
    with pytest.raises(InputError, match=message):
        plan_from(answer, shop, "makespan", "search")


def test_a_result_of_another_instance_is_refused(shop):
    with pytest.raises(InputError, match="another instance"):
        plan_from(bfsp.solve(shop.times), shop, "makespan", "search")


def test_on_a_line_a_functions_plan_is_judged_with_its_waits(lab):
    lab.write("line.json", '{"job_names": ["A", "B"], "times": [[4], [3]]}')
    rows = [{"job": "2", "machine": "M1", "start": 0}, {"job": "1", "machine": "M1", "start": 10}]
    write_function(lab, rows)
    lab.run("instances: line.json\nalgorithms: mine.py:search")
    assert (only_run(lab).makespan, only_run(lab).sequence) == (14, "1 0")


@pytest.mark.parametrize(
    "keys",
    [
        {"overtaking": True},
        {"parallel": [3, 3, 2, 1, 1], "buffers": 1},
        {"lines": 3, "buffers": "unlimited"},
        {"max_wait": 0},
    ],
)
@pytest.mark.parametrize("name", ["ta001", "sdst10_ta001"])
def test_the_flags_are_keys_of_a_spec(lab, name, keys):
    spec = {"instances": name, "algorithms": "auto", "iterations": 1, **keys}
    jsonschema.validate(spec, json.loads(schema.json_schema()))
    lab.run(json.dumps(spec))
    ((_, best),) = best_plans(lab.results())
    flags = {key: value for key, value in keys.items() if key != "buffers"}
    expected = bfsp.read(name, **flags).with_buffers(keys.get("buffers"))
    assert best.instance.is_plant
    assert best.instance.fingerprint == expected.fingerprint


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("buffers: unlimited\nbaseline: best-published", 1359),
        ("buffers: unlimited\nbaseline: best-published\nobjective: flowtime", 15151),
        ("buffers: unlimited\novertaking: true", 1358),
        ("buffers: unlimited\nlines: 3", 578),
        ("max_wait: 0", 1528),
        ("max_wait: 0\nbuffers: 2", 1528),
        ("buffers: unlimited", None),
        ("max_wait: 1\nbuffers: unlimited", None),
        ("max_wait: {M1: 0}", None),
        ("max_wait: 0\nlines: 2", None),
        ("max_wait: 0\nobjective: flowtime", None),
        ("overtaking: true\nbuffers: [unlimited, 9, unlimited, unlimited]", None),
        ("buffers: unlimited\nlines: 3\novertaking: true", None),
        ("buffers: unlimited\nlines: 8", None),
        ("buffers: unlimited\nparallel: 2", None),
    ],
)
def test_a_published_value_holds_for_just_its_problem(lab, keys, value):
    assert summary_of(lab, f"instances: ta002\n{keys}").baselines == {"ta002": value}


def test_a_file_has_a_published_value_by_its_times_and_not_by_its_name(lab):
    times = bfsp.taillard("ta002").times.copy()
    lab.write("mine.json", json.dumps({"format_version": 2, "times": times.tolist()}))
    lab.write("late.json", json.dumps({"format_version": 2, "times": times.tolist(), "release": 1}))
    times[:2, 0] += [1, -1]
    lab.write("ta002.json", json.dumps({"format_version": 2, "times": times.tolist()}))
    summary = summary_of(lab, "instances: '*.json'\nmax_wait: 0")
    assert summary.baselines == {"mine": 1528, "late": None, "ta002": None}
    assert {group.name for group in summary.groups} == {"20x5", "20x5 own"}


def test_a_hybrid_flow_shop_is_known_by_its_times_and_machines(lab, monkeypatch):
    digest = published.hybrid_digest(np.array([[4, 2], [3, 3], [5, 1]]), np.array([2, 1]))
    assert digest == hashlib.sha256(b"2 1\n4 2\n3 3\n5 1").hexdigest()[:16]
    monkeypatch.setitem(published._rows(), "known", {"digest": digest, "hybrid": "9"})
    lab.write("a.txt", HYBRID)
    lab.write("known.txt", HYBRID.replace("2 1\n", "2 2\n"))
    summary = summary_of(lab, "instances: '*.txt'\nformat: hybrid\nbuffers: unlimited")
    assert summary.baselines == {"a": 9, "known": None}


def test_each_count_of_lines_has_its_own_group_and_the_source_is_named(lab):
    summary = summary_of(lab, "instances: ta001\nlines: [2, 3, 9]\nbuffers: unlimited")
    assert summary.baselines == {
        "ta001 on 2 lines": 746,
        "ta001 on 3 lines": 575,
        "ta001 on 9 lines": None,
    }
    assert [one.name for one in summary.groups] == [
        "20x5 2 lines",
        "20x5 3 lines",
        "20x5 9 lines own",
    ]
    assert any("Gogos" in note for note in tables.reading_notes(summary))


def test_ruizs_instances_have_their_own_values_and_a_doubtful_one_is_left_out(lab):
    keys = "buffers: unlimited\nbaseline: best-published"
    summary = summary_of(lab, f"instances: [sdst10_ta001, sdst10_ta007]\n{keys}")
    assert summary.baselines == {"sdst10_ta001": 1330, "sdst10_ta007": 1294}
    assert summary.doubtful == ["sdst10_ta007"]


def test_no_published_value_is_below_a_simple_bound():
    for name in (f"ta{number:03}" for number in range(1, 121)):
        times = bfsp.taillard(name).times
        for column in published._rows()[name].keys() - {"instance"}:
            lines = int(column[5:]) if column.startswith("lines") else 1
            assert published.Published(name, column).value >= times.sum(axis=0).max() / lines


@pytest.mark.parametrize("name", ["distributed", "no-wait", "overtaking", "unlimited"])
def test_a_committed_spec_has_a_published_value_for_every_instance(name):
    assert all(one.published for one in load_spec(CONFIGS / f"{name}.yaml").design.problems)


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
def test_runs_on_a_line_whose_times_the_release_rounded_are_kept(lab):
    for name in ("hours.csv", "hours.yaml"):
        shutil.copy(Path(__file__).parents[1] / "released/0.2.0" / name, lab.folder)
    spec = "instances: hours.csv\nline: hours.yaml\nalgorithms: neh"
    lab.run(spec)
    record = json.loads(lab.lines()[0])
    for error, reused in ((3e-5, 1), (0.01, 0)):
        old = {key: record[key] + error for key in ("makespan", "value")}
        lab.journals()[0].write_text(json.dumps(record | old) + "\n")
        assert lab.results().stored == reused
