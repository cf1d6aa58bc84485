import csv
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import bfsp

RELEASE = Path(__file__).parent / "0.1.0"
VERSION_1 = Path(__file__).parent / "version-1"
PLAN = json.loads((RELEASE / "plan.json").read_bytes())


def command(*arguments):
    words = [sys.executable, "-X", "utf8", "-m", "bfsp", *arguments]
    ran = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=300)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def records(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


def test_a_pickled_instance_is_the_same_instance():
    old, new = unpickled("instance"), bfsp.read("line.csv")
    assert (old, hash(old), old.fingerprint) == (new, hash(new), PLAN["fingerprint"])
    assert not old.ticks.flags.writeable
    assert bfsp.solve(old).makespan == bfsp.solve(new).makespan


@pytest.mark.parametrize("name", ["result", "result-with-schedule"])
def test_a_pickled_result_is_whole(name):
    old = unpickled(name)
    new = bfsp.solve(bfsp.read("line.csv"), algorithm="mcs", iterations=10, seed=3, threads=1)
    assert (old.instance, old.sequence, old.makespan) == (new.instance, new.sequence, new.makespan)
    assert old.trace[-1].makespan == old.makespan
    for times in ("start", "finish", "departure"):
        assert getattr(old.schedule, times).tolist() == getattr(new.schedule, times).tolist()
    assert pickle.loads(pickle.dumps(old)) == old
    assert "mcs" in repr(old)
    bfsp.save(old, "again.html")


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
def test_fingerprints_stay():
    for case in json.loads(Path("fingerprints.json").read_bytes()):
        assert bfsp.read(case["source"]).fingerprint == case["fingerprint"], case


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_saved_plan_is_valid_and_can_be_started_from(plan):
    verdict = json.loads(command("check", "line.csv", plan, "--json"))
    assert (verdict["sequence"], verdict["makespan"]) == (PLAN["sequence"], PLAN["makespan"])
    solved = command("solve", "line.csv", "--start", plan, "--fix-first", "6", "--json")
    assert json.loads(solved)["sequence"] == PLAN["sequence"]


def test_saved_json_keeps_its_fields(holds):
    bfsp.save(unpickled("result"), "again.json")
    assert holds(json.loads(Path("again.json").read_bytes()), PLAN)


def test_saved_csv_keeps_its_columns(holds):
    def rows(name):
        return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))

    bfsp.save(unpickled("result"), "again.csv")
    assert holds(rows("again.csv"), rows("plan.csv"))


def test_a_saved_workbook_keeps_its_sheets():
    bfsp.save(unpickled("result"), "again.xlsx")
    old, new = (
        set(openpyxl.load_workbook(name).sheetnames) for name in ("plan.xlsx", "again.xlsx")
    )
    assert old <= new


def test_info_keeps_its_fields_and_is_an_instance(holds):
    old = json.loads(Path("info.json").read_bytes())
    assert holds(json.loads(command("info", "line.csv", "--json")), old)
    assert bfsp.read("info.json") == bfsp.read("line.csv")


@pytest.mark.parametrize(
    "case", records(RELEASE / "sequences.jsonl"), ids="{0[algorithm]}-{0[instance]}".format
)
def test_the_papers_methods_find_the_same_sequences(case):
    options = {key: case[key] for key in ("algorithm", "seed", "iterations")}
    for threads in (1, 2):
        result = bfsp.solve(bfsp.read(case["instance"]), threads=threads, **options)
        assert (list(result.sequence), result.makespan) == (case["sequence"], case["makespan"])


def test_a_half_finished_experiment_resumes(stored_runs):
    store = Path("experiment/out/store")
    (journal,) = store.glob("runs-*.jsonl")
    before, finished = journal.read_bytes(), stored_runs(Path("experiment/finished.jsonl"))
    assert 2 * len(stored_runs(journal)) == len(finished)
    command("report", "experiment/out")
    command("run", "experiment/spec.yaml", "--out", "experiment/out")
    assert journal.read_bytes() == before
    # A run that was done again would be here twice.
    assert stored_runs(*store.glob("runs-*.jsonl")) == finished
