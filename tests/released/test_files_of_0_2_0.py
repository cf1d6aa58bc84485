import csv
import json
import pickle
import shutil
from pathlib import Path

import openpyxl
import pytest

import bfsp
from bfsp.experiments.running.results import load_folders
from bfsp.experiments.running.runner import Experiment
from bfsp.experiments.spec.loader import load_spec

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

RELEASE = Path(__file__).parent / "0.2.0"
TIMES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
ORDERS = {
    "plan": ("orders.csv", "--line", "line.yaml"),
    "replanned": ("today.csv", "--line", "line.yaml"),
    "hours-plan": ("hours.csv", "--line", "hours.yaml"),
    "plain-replanned": ("plain.csv",),
}
SAVED = [("result", "plan"), ("replanned", "replanned")]
# The keys of JSON that hold sentences, which may be put better.
WORDS = {"reading", "notes", "warnings", "layout", "change", "reason", "remarks"}


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def document(name):
    def without_words(fields):
        return {key: value for key, value in fields.items() if key not in WORDS}

    return json.loads(Path(name).read_bytes(), object_hook=without_words)


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def times_of(schedule):
    return [getattr(schedule, name).tolist() for name in TIMES]


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE, tmp_path / "copy"))


@pytest.fixture
def paint():
    return bfsp.read("orders.csv", line="line.yaml", strict=True)


def test_a_pickled_instance_is_the_same_instance(paint):
    old = unpickled("instance")
    assert (old, hash(old), old.calendar, old.orders) == (
        paint,
        hash(paint),
        paint.calendar,
        paint.orders,
    )
    assert old.changeovers.tolist() == paint.changeovers.tolist()
    assert bfsp.solve(old).value == bfsp.solve(paint).value


@pytest.mark.parametrize("name", ["result", "result-with-schedule"])
def test_a_pickled_result_is_whole(paint, name):
    old, new = unpickled(name), bfsp.solve(paint, algorithm="mcs", iterations=10, seed=3, threads=1)
    for field in ("instance", "sequence", "objective", "value", "makespan"):
        assert getattr(old, field) == getattr(new, field)
    assert old.trace[-1].value == old.value != old.makespan
    assert times_of(old.schedule) == times_of(new.schedule)
    assert old.schedule.to_dataframe().equals(new.to_dataframe())
    assert pickle.loads(pickle.dumps(old)) == old
    bfsp.save(old, "again.html")


def test_a_pickled_schedule_and_progress_are_whole():
    result, schedule, progress = map(unpickled, ("result", "schedule", "progress"))
    assert times_of(schedule) == times_of(result.schedule)
    assert schedule.to_dataframe().equals(result.to_dataframe())
    assert (progress.value, progress.makespan) == (result.value, result.makespan)


@pytest.mark.parametrize(
    ("name", "orders", "line"),
    [("hours", "hours.csv", "hours.yaml"), ("own-families", "plain.csv", "own-families.yaml")],
)
def test_a_pickled_result_fits_its_line_as_it_is_read_today(name, orders, line):
    old, today = unpickled(name), bfsp.read(orders, line=line)
    assert old.instance.fingerprint == today.fingerprint
    assert old.schedule.departure.max() == old.makespan
    # The release rounded 20 minutes up to 0.33334 hours.
    assert bfsp.makespan(today, old.sequence) == pytest.approx(old.makespan, abs=1e-3)
    assert bfsp.solve(old.instance, objective=old.objective).value == old.value


def test_a_pickled_replanned_result_keeps_its_past():
    old = unpickled("replanned")
    assert (old.now, old.changes.added, old.changes.gone) == (130, ("Bracket",), ("Panel",))
    new = bfsp.replan(bfsp.read("today.csv", line="line.yaml"), old, iterations=50, threads=1)
    assert (new.now, new.value, new.changes.kept) == (old.now, old.value, old.changes.kept)
    assert times_of(new.schedule) == times_of(old.schedule)


def test_a_pickled_what_if_is_whole_and_saves_the_same_figures(paint, holds):
    old = unpickled("whatif")
    assert old.instance == paint
    assert old.not_tried[0].reason
    for name in ("again.json", "again.csv"):
        old.save(name)
    assert holds(document("again.json"), document("whatif.json"))
    assert holds(rows("again.csv"), rows("whatif.csv"))


def test_fingerprints_stay():
    for case in json.loads(Path("fingerprints.json").read_bytes()):
        assert bfsp.read(**case["read"]).fingerprint == case["fingerprint"], case


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", ORDERS)
def test_a_saved_plan_is_valid_and_can_be_started_from(run, name, extension):
    old, plan = document(f"{name}.json"), f"{name}.{extension}"
    checked = run("check", *ORDERS[name], plan, "--json")
    assert checked.code == 0, checked
    jobs = str(len(old["sequence"]))
    solved = run("solve", *ORDERS[name], "--start", plan, "--fix-first", jobs, "--json")
    for new in map(json.loads, (checked.out, solved.out)):
        assert new["sequence"] == old["sequence"]
        assert new["makespan"] == pytest.approx(old["makespan"], abs=1e-3)
    assert json.loads(solved.out).get("now") == old.get("now")


@pytest.mark.parametrize(("result", "name"), SAVED)
def test_saved_files_keep_their_fields_columns_and_sheets(holds, result, name):
    for extension in ("json", "csv", "xlsx"):
        bfsp.save(unpickled(result), f"again.{extension}")
    assert holds(document("again.json"), document(f"{name}.json"))
    assert holds(rows("again.csv"), rows(f"{name}.csv"))
    old, new = (openpyxl.load_workbook(f"{stem}.xlsx").sheetnames for stem in (name, "again"))
    assert set(old) <= set(new)


def test_info_keeps_its_fields_and_is_an_instance(run, paint, holds):
    assert holds(json.loads(run("info", *ORDERS["plan"], "--json").out), document("info.json"))
    assert bfsp.read("info.json") == paint


def test_the_papers_methods_find_the_same_sequences():
    for case in map(json.loads, Path("sequences.jsonl").read_bytes().splitlines()):
        line = bfsp.read(**case["read"])
        if case["buffers"] is not None:
            line = line.with_buffers(case["buffers"])
        options = {key: case[key] for key in ("algorithm", "objective", "seed", "iterations")}
        result = bfsp.solve(line, threads=1 + case["seed"] % 2, **options)
        found = list(result.sequence), result.value, result.makespan
        assert found == (case["sequence"], case["value"], case["makespan"]), case


def test_a_half_finished_experiment_resumes(stored_runs):
    folder = Path("experiment/out")
    (journal,) = folder.glob("store/runs-*.jsonl")
    before, finished = journal.read_bytes(), stored_runs(Path("experiment/finished.jsonl"))
    assert 2 * load_folders([folder]).stored == len(finished)
    Experiment(load_spec("experiment/spec.yaml"), folder).run()
    assert journal.read_bytes() == before
    # A run that was done again would be here twice.
    assert stored_runs(*folder.glob("store/runs-*.jsonl")) == finished


def test_a_finished_experiment_is_read_whole_and_not_done_again():
    folder = Path("experiment/buffered")
    results = load_folders([folder])
    assert (results.stored, results.planned, results.rejected) == (12, 12, [])
    assert Experiment(load_spec("experiment/buffered.yaml"), folder).pending == 0
