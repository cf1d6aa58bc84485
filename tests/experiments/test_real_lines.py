"""Experiments with other objectives, and on lines with features."""

import json
import shutil
from statistics import fmean

import jsonschema
import numpy as np
import pytest

import bfsp
from bfsp import InputError
from bfsp.experiments.reporting import tables
from bfsp.experiments.reporting.comparison import comparison_tables
from bfsp.experiments.reporting.figures import _convergence
from bfsp.experiments.reporting.quoted import quote_for
from bfsp.experiments.reporting.report import write_report, write_sheets
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.running.results import load_results
from bfsp.experiments.spec import built_in, schema

PLANT = {
    "times": [[4, 2.5, 6], [1, 4, 5], [2, 0, 7], [3, 3, 4], [5, 1, 6]],
    "buffers": [1, 0],
    "stations": [1, 1, 2],
    "families": ["white", "black", "white", "red", "black"],
    "changeovers": [None, 1.5, None],
    "set_up_for": [None, "red", None],
    "release": [0, 3, 0, 1, 2],
    "due": [14, 12, None, 15, 20],
    "weights": [1, 2.5, 1, 3, 1],
}
HEAD = "def search(instance, *, seed, time_limit, iterations"
ORDERS = """
    def order(instance, *, objective, first, **_):
        return [first, *(job for job in range(instance.jobs) if job != first)]
"""


def write_line(lab, name="plant.json", **keys):
    return bfsp.read(lab.write(name, json.dumps({"format_version": 2, **(keys or PLANT)})))


@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness"])
def test_a_run_is_the_solve_of_the_whole_line(lab, objective):
    line = write_line(lab)
    spec = f"instances: plant.json\nobjective: {objective}\nalgorithms: mcs\ngenerations: 2"
    assert lab.run(spec).stored == 1
    (lab.folder / "plant.json").unlink()
    results = lab.results()
    ((run,),) = map(results.of, results.design.cells)
    result = bfsp.solve(
        line,
        objective=objective,
        algorithm="mcs",
        generations=2,
        seed=run.seed,
        backend="reference",
    )
    assert (run.value, run.makespan) == (result.value, result.makespan)
    assert run.trace[:, 2].tolist() == [point.value for point in result.trace]
    write_sheets(Summary(results), lab.out)
    (row,) = lab.rows("out/runs.csv")
    assert (row["objective"], float(row["value"])) == (objective, result.value)
    assert float(row["makespan"]) == result.makespan


def test_each_objective_and_line_has_its_own_key(lab):
    def key(instance, more=""):
        return lab.load(f"instances: {instance}\nalgorithms: neh\n{more}").design.cells[0].key

    write_line(lab)
    write_line(lab, "later.json", **{**PLANT, "due": [14, 12, None, 15, 21]})
    keys = [
        key(instance, more)
        for instance in ("ta001", "sdst10_ta001", "sdst50_ta001", "plant.json", "later.json")
        for more in ("", "objective: flowtime", "buffers: 2", "buffers: unlimited")
    ]
    assert len(set(keys)) == len(keys)
    assert key("ta001", "objective: makespan\nbuffers: 0") == keys[0]


def test_only_a_plain_experiment_is_stored_as_version_1(lab):
    for out, more, version in (
        ("plain", "", 1),
        ("a", "buffers: 1", 2),
        ("b", "objective: flowtime", 2),
    ):
        lab.run(f"instances: ta001\nalgorithms: neh\n{more}", out)
        record = json.loads(lab.lines(out)[0])
        pointer = json.loads((lab.folder / out / "store/current.json").read_text())
        assert (record["format_version"], pointer["format_version"]) == (version, version)
        assert ("value" in record) == (version == 2)
    with pytest.raises(InputError, match="its objective is flowtime"):
        lab.results("plain", "b")


@pytest.mark.parametrize("instance", ["plant.json", "sdst50_ta001"])
@pytest.mark.parametrize(("key", "name"), [("value", "flowtime"), ("makespan", "makespan")])
def test_a_wrong_value_enters_no_table_and_is_redone(lab, instance, key, name):
    write_line(lab)
    spec = f"instances: {instance}\nobjective: flowtime\nbuffers: 1\nalgorithms: neh"
    lab.run(spec)
    record = json.loads(lab.lines()[0])
    lab.journals()[0].write_text(json.dumps({**record, key: 7}) + "\n")
    (rejected,) = lab.results().rejected
    assert f"its {name} is stored as 7" in rejected
    assert lab.run(spec).stored == 1
    assert (lab.results().stored, lab.results().rejected) == (1, [])


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:60] + b"\0" * 200 + data[260:]]
)
def test_a_damaged_line_is_restored_and_the_runs_are_kept(lab, damage):
    write_line(lab)
    spec = "instances: plant.json\nalgorithms: neh"
    lab.run(spec)
    (path,) = lab.out.glob("store/line-*.npz")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="the line of plant is missing or damaged"):
        lab.results()
    assert lab.run(spec).stored == 0
    shutil.copytree(lab.out, lab.folder / "copy")
    assert lab.results("copy", "out").stored == 1


def test_the_store_keeps_numbers_at_the_edges_of_narrow_types(lab):
    for top in (127, 128, 32767, 32768, 2**31):
        line = write_line(lab, times=[[1, 2], [2, 1]], release=[0, top], due=[None, top])
        lab.run("instances: plant.json\nalgorithms: neh\nobjective: tardiness")
        ((_, makespan, sequence),) = lab.found().values()
        assert makespan == bfsp.makespan(line, map(int, sequence.split())) > top


@pytest.mark.parametrize(
    ("text", "first", "last", "count"),
    [
        ("sdst50_ta031-ta060", "sdst50_ta031", "sdst50_ta060", 30),
        ("SDST125_TA001 .. 003", "sdst125_ta001", "sdst125_ta003", 3),
        ("sdst10_ta001-sdst125_ta120", "sdst10_ta001", "sdst125_ta120", 480),
    ],
)
def test_ranges_of_ruizs_instances_generate_no_changeovers(
    lab, monkeypatch, text, first, last, count
):
    monkeypatch.delattr(built_in.ruiz, "ruiz")
    design = lab.load(f"instances: {text}\nalgorithms: neh").design
    assert (design.problems[0].name, design.problems[-1].name, len(design.problems)) == (
        first,
        last,
        count,
    )


def test_changeover_tables_stay_out_of_the_design(lab):
    table = np.random.default_rng(0).integers(1, 100, (2, 100, 100)).tolist()
    write_line(lab, times=[[1, 2]] * 100, changeovers=table)
    design = lab.load("instances: [plant.json, sdst50_ta111]\nalgorithms: neh").design
    assert len(design.model_dump_json()) < 35_000


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("objective: flow", "line 3: objective: unknown objective 'flow'; did you mean 'flowtime'"),
        ("objective: [makespan]", "line 3: objective: unknown objective"),
        ("objective: tardiness", "line 3: objective: for ta001: the objective is tardiness, but"),
        ("buffers: [1, 2]", "line 3: buffers: for ta001: "),
        ("buffers: -1", "line 3: buffers: for ta001: '-1' is neither"),
        ("buffers: true", "line 3: buffers: for ta001: "),
        ("baseline: ronconi\nbuffers: 1", "line 3: baseline: ronconi holds only for"),
        ("baseline: hyprr-mean\nobjective: flowtime", "line 3: baseline: hyprr-mean holds only"),
        ("parallel: [2, 2]", "line 3: parallel: for ta001: "),
        ("buffers: 1\nmax_wait: -1", "line 4: max_wait: for ta001: "),
        ("lines: 0", "line 3: lines: "),
        ("overtaking: 3", "line 3: overtaking: "),
        ("parallel: 2\novertaking: false", "overtaking"),
        ("format: hybird", "line 3: format: unknown format 'hybird'; did you mean 'hybrid'"),
        ("format: hybrid", "line 3: format: it says how to read files"),
        ("lines: 2\nbaseline: best-published", "line 4: baseline: bfsp has no published makespan"),
        ("max_wait: 0\nbaseline: ronconi", "line 4: baseline: ronconi holds only"),
    ],
)
def test_bad_keys_are_refused_with_their_place(lab, more, message):
    with pytest.raises(InputError) as refusal:
        lab.load(f"instances: ta001\nalgorithms: auto\n{more}")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sdst20_ta001", "the names are sdst10_"),
        ("sdst50_ta001-ta121", "unknown instance 'sdst50_ta121'"),
        ("sdst50_ta009-ta001", "runs backwards"),
        ("ta001-sdst10_ta001", "two benchmarks"),
    ],
)
def test_bad_ranges_are_refused(lab, text, message):
    with pytest.raises(InputError, match=message):
        lab.load(f"instances: {text}\nalgorithms: neh")


@pytest.mark.parametrize("buffers", [1, "unlimited", [0, 2, "unlimited", 1], {"M2": 3}])
def test_the_schema_and_the_loader_take_every_form_of_buffers(lab, buffers):
    spec = {
        "instances": "sdst10_ta001",
        "algorithms": "neh",
        "objective": "flowtime",
        "buffers": buffers,
    }
    jsonschema.validate(spec, json.loads(schema.json_schema()))
    (listed,) = lab.load(json.dumps(spec)).instances.values()
    assert listed.instance == bfsp.read("sdst10_ta001").with_buffers(buffers)


def test_a_functions_makespan_is_stored_where_the_line_file_names_another_objective(lab):
    lab.write("orders.csv", "Order,Due,Cut,Weld\nA,4,2,3\nB,6,1,4\n")
    lab.write("line.yaml", "objective: tardiness\nmachines: [Cut, Weld]\norders: {due: Due}")
    lab.write("mine.py", ORDERS)
    entry = "{function: mine.py:order, first: 0}"
    lab.run(f"instances: orders.csv\nline: line.yaml\nalgorithms: {entry}")
    results = lab.results()
    (run,) = results.of(results.design.cells[0])
    assert (run.value, run.makespan) == (4, 9)


def test_a_function_gets_the_whole_line_and_the_objective_and_no_name(lab):
    lines = [write_line(lab), bfsp.read("sdst50_ta001")]
    lab.write(
        "mine.py",
        f"""
        import json, pathlib

        {HEAD}, objective):
            seen = [objective, instance.name, instance.fingerprint, instance.job_names[0]]
            pathlib.Path(__file__).with_name(f"{{instance.jobs}}.seen").write_text(json.dumps(seen))
            return range(instance.jobs)
        """,
    )
    lab.run(
        "instances: [plant.json, sdst50_ta001]\nobjective: flowtime\nalgorithms: mine.py:search"
    )
    results = lab.results()
    for line, cell in zip(lines, results.design.cells, strict=True):
        seen = json.loads((lab.folder / f"{line.jobs}.seen").read_text())
        assert seen == ["flowtime", "instance", line.fingerprint, "1"]
        assert results.of(cell)[0].value == bfsp.evaluate(
            line, range(line.jobs), objective="flowtime"
        )


@pytest.mark.parametrize(
    ("parameter", "setting", "expected"),
    [
        ("objective", "", "makespan"),
        ("objective=None", "", "makespan"),
        ("objective='idle'", "", "idle"),
        ("objective", ", objective: idle", "idle"),
    ],
)
def test_a_functions_own_parameter_called_objective_keeps_its_meaning(
    lab, parameter, setting, expected
):
    lab.write("mine.py", f"{HEAD}, {parameter}):\n    raise ValueError(objective)")
    spec = f"instances: ta001\nalgorithms: {{function: mine.py:search{setting}}}"
    ((_, cause),) = lab.run(spec).failures
    assert cause.startswith(f"ValueError: {expected} ")


def test_a_function_that_can_not_be_told_the_objective_is_refused(lab):
    spec = "instances: ta001\nobjective: flowtime\nalgorithms: {function: mine.py:search%s}"
    lab.write("mine.py", f"{HEAD}, **options): return range(20)")
    with pytest.raises(InputError, match=r"line 3.*search needs a parameter 'objective'"):
        lab.load(spec % "")
    with pytest.raises(InputError, match="rename it"):
        lab.load(spec % ", objective: idle")
    lab.write("mine.py", "search = lambda instance, **_: range(20)")
    ((_, cause),) = lab.run(spec % "").failures
    assert "needs a parameter 'objective'" in cause


def test_tardiness_is_reported_by_the_relative_deviation_index(lab):
    # With job 0, 1 or 2 first, the first job is late by 0, 2 or 3. In the last, none is late.
    for copy in range(7):
        write_line(lab, f"line{copy}.json", times=[[1], [2], [3]], due=[1, None, 50 + copy])
    write_line(lab, "slack.json", times=[[1], [2]] * 2, due=99)
    lab.write("mine.py", ORDERS)
    entry = "{function: mine.py:order, first: [2, 1, 0]}"
    lab.run(f"instances: '*.json'\nobjective: tardiness\nalgorithms: {entry}", workers=1)
    summary = Summary(lab.results())
    assert tables.means_table(summary).rows[:2] == [
        ("3x1", "100.00", "66.67", "0.00"),
        ("4x1", "0.00", "0.00", "0.00"),
    ]
    ranks, pairs = comparison_tables(summary)
    assert ranks.rows[0][0] == pairs.rows[0][0] == pairs.rows[0][-1] == "order first=0"
    assert float(pairs.rows[0][5]) == pytest.approx(fmean([-200 / 3] * 7 + [0]), abs=0.001)

    write_report(summary, lab.out)
    assert list(lab.rows("out/summary.csv")[0])[2:5] == ["ardi", "max_rdi", "min_rdi"]
    for path in (lab.out / "report.html", *lab.out.glob("tables/*")):
        words = path.read_text(encoding="utf-8").split()
        assert not [
            word for word in words if len(word) < 99 and ("PRD" in word or "akespan" in word)
        ]
    figure = _convergence(summary, summary.results.design.methods, summary.groups, "seconds")
    assert figure.axes[0].get_ylabel() == "Total tardiness"


def test_a_best_flow_time_of_0_is_never_divided_by(lab):
    write_line(lab, times=[[0], [5]], weights=[1, 0])
    lab.write("mine.py", ORDERS)
    entry = "{function: mine.py:order, first: [0, 1]}"
    lab.run(f"instances: plant.json\nobjective: flowtime\nalgorithms: {entry}", workers=1)
    summary = Summary(lab.results())
    assert tables.means_table(summary).rows == [("2x1", "0.00", "100.00")]
    assert tables.reading_notes(summary)[0].startswith("RDI = 100 × (total weighted flow time")


@pytest.mark.parametrize("more", ["buffers: 1", "objective: flowtime"])
def test_published_figures_are_for_the_plain_makespan_only(lab, more):
    design = lab.load(f"instances: ta001-ta010\nalgorithms: mcs\n{more}").design
    summary = Summary(load_results(design, []))
    assert set(summary.baselines.values()) == {None}
    assert quote_for(summary, design.methods[0]) is None


def test_each_of_ruizs_sets_has_its_own_groups_and_baselines(lab):
    spec = "instances: [sdst100_ta001, sdst50_ta001-002, ta001]\nalgorithms: neh\n"
    lab.run(spec + "time_limit: {20x5: 60}")
    summary = Summary(lab.results())
    assert [group.name for group in summary.groups] == ["20x5", "20x5 sdst50", "20x5 sdst100"]
    assert summary.baselines["ta001"] == 1384
    assert summary.baselines["sdst50_ta001"] == lab.found()["sdst50_ta001", "neh", 1][1]
