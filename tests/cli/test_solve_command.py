import json
import os
import re
from pathlib import Path

import pytest

import bfsp
from bfsp.outputs import exports

pytestmark = pytest.mark.usefixtures("folder")

NEH = ("--algorithm", "neh")


def save_as_instance(instance, name):
    document = {
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "times": instance.times.tolist(),
    }
    Path(name).write_text(json.dumps(document), encoding="utf-8")


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_terminal_shows_order_figures_and_machines(run):
    Path("order.txt").write_text("Cap\nGear box\nShaft\n", encoding="utf-8")
    ran = run("solve", "line.csv", "--start", "order.txt", "--fix-first", "3")
    lines = squeezed(ran.out)
    assert ran.code == 0
    assert "Cap, Gear box, Shaft" in lines
    assert "Makespan 12 when the last job leaves the line" in lines
    assert "Lower bound 12 no gap: the plan is optimal, given 3 fixed jobs" in lines
    assert "Sequence in the file 15 the plan saves 3 (20.0%)" in lines
    assert {"Saw 58.3% 16.7% 25.0%", "Mill 58.3% 8.3% 33.3%", "Wash 50.0% 0.0% 50.0%"} <= set(lines)
    assert "3 jobs × 3 machines" in ran.err


def test_the_gap_is_measured_from_the_bound(run):
    result = bfsp.solve(bfsp.taillard("ta001"), algorithm="neh")
    gap = 100 * (result.makespan - result.lower_bound) / result.lower_bound
    assert f"gap {gap:.1f}%" in run("solve", "ta001", *NEH).out


def test_json_is_all_that_goes_to_standard_output(run):
    options = ["--algorithm", "mcs", "--iterations", "2", "--seed", "7", "--threads", "1"]
    settings = ["--param", "population=5", "--param", "pa=0.5", "--param", "neh=False"]
    ran = run("solve", "ta001", *options, *settings, "--json", "-o", "plan.json")
    document = json.loads(ran.out)
    expected = bfsp.solve(
        bfsp.taillard("ta001"),
        algorithm="mcs",
        iterations=2,
        seed=7,
        population=5,
        pa=0.5,
        neh=False,
    )
    assert document == json.loads(Path("plan.json").read_bytes())
    assert document["sequence"] == list(expected.sequence)
    assert document["parameters"] == expected.parameters
    for key in ("makespan", "lower_bound", "optimal", "stop_reason", "algorithm", "seed"):
        assert document[key] == getattr(expected, key)
    assert (document["format_version"], document["instance"]) == (1, "ta001")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--param", "seed=3"], "no parameter 'seed'"),
        (["--param", "pa"], "NAME=VALUE"),
        (["--param", "pa=high"], "pa must be a number"),
        (["--param", "pa=nan"], "pa must be a number"),
        (["--param", "pa=0.1", "--param", "pa=0.2"], "given twice"),
        (["--time-limit", "-1"], "time limit"),
        (["--time-limit", "[/soon]"], "--time-limit"),
        (["--backend", "c"], "unknown backend"),
        (["--fix-first", "1"], "no fixed jobs"),
        (["--start", "absent.txt"], "absent.txt: no such file"),
    ],
)
def test_bad_options_exit_with_2(run, arguments, message):
    ran = run("solve", "line.csv", "--algorithm", "mcs", *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("plan.xls", "did you mean '.xlsx'"),
        ("plan", "no extension"),
        ("", "no extension"),
        ("absent/plan.csv", "there is no folder"),
        ("folder.csv", "it is a folder"),
        ("x" * 300 + ".csv", "can't be written"),
        ("line.csv", "never overwritten"),
        ("folder.csv/../line.csv", "never overwritten"),
        ("linked.csv", "never overwritten"),
        ("order.csv", "never overwritten"),
    ],
)
def test_output_paths_are_checked_before_solving(run, monkeypatch, folder, path, message):
    Path("folder.csv").mkdir()
    Path("order.csv").write_text("Cap,Shaft,Gear box", encoding="utf-8")
    os.link("line.csv", "linked.csv")
    before = sorted(folder.iterdir())
    monkeypatch.setattr("bfsp.engines.solver.solve_request", lambda *_, **__: pytest.fail("solved"))
    ran = run("solve", "line.csv", "--start", "order.csv", "-o", "good.json", "-o", path)
    assert ran.code == 2
    assert message in ran.err
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize("words", ["solve", "info", "check line.csv", "run", "solve line.csv -o"])
def test_a_missing_argument_is_named(run, words):
    ran = run(*words.split())
    assert ran.code == 2
    assert "argument" in ran.err


def test_a_file_on_standard_input_is_not_overwritten(spawn):
    with Path("line.csv").open("rb") as source:
        process = spawn("solve", "-", "-o", "line.csv", stdin=source)
        assert "never overwritten" in process.communicate()[1]
    assert process.returncode == 2


def test_one_failed_file_costs_neither_the_others_nor_the_printed_result(run, monkeypatch):
    Path("gone").mkdir()
    check = exports.check_outputs

    def check_then_remove(*arguments, **options):
        check(*arguments, **options)
        Path("gone").rmdir()

    monkeypatch.setattr(exports, "check_outputs", check_then_remove)
    ran = run("solve", "line.csv", *NEH, "-o", "gone/a.json", "-o", "b.json")
    assert ran.code == 2
    assert "a.json: can't be written" in ran.err
    assert "Makespan" in ran.out
    assert run("check", "line.csv", "b.json").code == 0


def test_a_failure_inside_a_library_costs_only_its_own_file(run, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("bfsp.outputs.exports.table.render", fail)
    ran = run("solve", "line.csv", *NEH, "-o", "a.csv", "-o", "b.json")
    assert ran.code == 2
    assert "a.csv: can't be written: MemoryError" in ran.err
    assert run("check", "line.csv", "b.json").code == 0


def test_names_are_not_markup_and_the_printed_order_is_a_solution(run, awkward):
    save_as_instance(awkward.instance, "awkward.json")
    ran = run("solve", "awkward.json", *NEH)
    for name in (*awkward.instance.job_names, *awkward.instance.machine_names):
        assert name.replace('"', '""') in ran.out
    Path("pasted.txt").write_text(ran.out.split("\n\n")[0], encoding="utf-8")
    checked = json.loads(run("check", "awkward.json", "pasted.txt", "--json").out)
    assert checked["sequence"] == list(bfsp.solve(awkward.instance, algorithm="neh").sequence)


def test_control_characters_never_reach_the_terminal(run):
    save_as_instance(bfsp.Instance([[1, 2]], job_names=["a\x1b[2Jb"]), "one.json")
    Path("order.txt").write_text("c\x1b[2Jd", encoding="utf-8")
    for ran in (run("solve", "one.json", *NEH), run("check", "one.json", "order.txt")):
        assert "[2J" in ran.out
        assert "\x1b" not in ran.out + ran.err


@pytest.mark.parametrize(
    ("times", "makespan"),
    [("0.1,0.2", "0.3"), ("0.00001,0.00002", "0.00003"), ("1:30:00,0:45:30", "2:15:30")],
)
def test_times_are_shown_exactly_and_as_they_were_given(run, times, makespan):
    Path("one.csv").write_text(f"Job,Saw,Mill\nShaft,{times}\n", encoding="utf-8")
    assert re.search(rf"Makespan +{makespan} ", run("solve", "one.csv", *NEH).out)


def test_a_line_with_no_work_divides_by_nothing(run):
    Path("idle.csv").write_text("Job,Saw,Mill\nA,0,0\nB,0,0\n", encoding="utf-8")
    ran = run("solve", "idle.csv", *NEH, "-o", "a.svg", "-o", "a.html", "-o", "a.xlsx")
    assert ran.code == 0
    assert squeezed(ran.out)[-1] == "Mill 0.0% 0.0% 100.0%"


def test_a_start_is_never_made_worse(run):
    first = json.loads(run("solve", "ta011", "--time-limit", "0.1", "--json", "-o", "a.json").out)
    second = json.loads(
        run("solve", "ta011", "--time-limit", "0", "--json", "--start", "a.json").out
    )
    assert second["makespan"] <= first["makespan"]


def test_a_start_goes_by_name_after_the_planner_has_edited_the_file(run, result):
    bfsp.save(result, "plan.json")
    edited = "Job,Saw,Mill,Wash\nGear box,2,1,9\nShaft,4,2,1\nCap,1,4,2\n"
    Path("line.csv").write_text(edited, encoding="utf-8")
    ran = run("solve", "line.csv", "--start", "plan.json", "--fix-first", "2", "--json")
    assert json.loads(ran.out)["sequence"] == [2, 0, 1]
    assert "warning: plan.json: the instance has changed" in ran.err


def test_a_start_may_list_just_the_fixed_jobs(run):
    Path("running.txt").write_text("20, 7", encoding="utf-8")
    options = ("solve", "ta001", "--start", "running.txt", "--time-limit", "0.05", "--json")
    assert json.loads(run(*options, "--fix-first", "2").out)["sequence"][:2] == [19, 6]
    refused = run(*options)
    assert refused.code == 2
    assert "running.txt: 18 missing jobs: '1', '2'" in refused.err
