import errno
import json
import os
import shutil
import threading
from pathlib import Path

import pytest

import bfsp
from bfsp import InputError, InputWarning
from bfsp.experiments.running import local, runner, store, work
from bfsp.experiments.running.forecast import Forecast
from bfsp.experiments.running.runner import Experiment
from bfsp.experiments.spec.design import Shard

SPEC = """
instances: [ta001, ta011]
runs: 3
generations: 4
algorithms: [{name: cs, population: 6}, {name: mcs, population: 6}]
"""
OWN = "instances: line.csv\nalgorithms: neh\n"
VERSION_1 = Path(__file__).parents[2] / "released" / "version-1"


def test_a_run_is_the_solve_with_its_seed(lab):
    assert lab.run(SPEC).stored == 12
    for (name, label, _), (seed, makespan, sequence) in lab.found().items():
        result = bfsp.solve(
            bfsp.taillard(name), algorithm=label, population=6, generations=4, seed=seed
        )
        assert (result.makespan, " ".join(map(str, result.sequence))) == (makespan, sequence)


def test_workers_and_backend_change_no_result(lab):
    lab.run(SPEC, "one", workers=1)
    lab.run(SPEC, "many", workers=5)
    lab.run(SPEC, "plain", backend="reference")
    assert len(lab.found("one")) == 12
    assert lab.found("one") == lab.found("many") == lab.found("plain")


def test_more_runs_instances_and_algorithms_reuse_what_is_there(lab):
    lab.run(SPEC)
    assert lab.run(SPEC).stored == 0
    more = SPEC.replace("runs: 3", "runs: 4").replace("ta011", "ta011, ta002")
    more = more.replace("[{name: cs,", "[neh, {name: cs, label: renamed, pa: 0.25,")
    assert lab.run(more).stored == 36 - 12
    lab.run(more, "fresh")
    assert lab.found() == lab.found("fresh")


@pytest.mark.parametrize(
    "changed",
    [
        SPEC.replace("population: 6", "population: 7"),
        SPEC.replace("generations: 4", "generations: 5"),
        SPEC + "seed: 1",
        SPEC + "time_limit: 100",
    ],
)
def test_changed_settings_neither_meet_nor_destroy_old_runs(lab, changed):
    lab.run(SPEC)
    before = lab.found()
    assert lab.run(changed).stored == 12
    lab.run(changed, "fresh")
    assert lab.found() == lab.found("fresh")
    assert lab.run(SPEC).stored == 0
    assert lab.found() == before


def test_changed_times_neither_meet_nor_destroy_old_runs(lab):
    for time, stored, makespan in (("0.1", 1, 0.6), ("0.15", 1, 0.65), ("0.1", 0, 0.6)):
        lab.write("line.csv", f"job,cut,weld\nA,{time},0.2\nB,0.2,0.3\n")
        assert lab.run(OWN).stored == stored
        assert lab.found()["line", "neh", 1][1] == makespan


def test_two_labels_for_one_setting_share_their_runs(lab):
    spec = "instances: ta001\nruns: 2\nalgorithms: [neh, {name: neh, label: again}]"
    assert lab.run(spec).stored == 2
    assert len(lab.found()) == 4


@pytest.mark.parametrize("tail", [b"", b"\0" * 500, b"\xff\xfe\n[1]\n"])
@pytest.mark.parametrize("cut", [2, 100])
def test_a_torn_write_costs_one_run(lab, cut, tail):
    lab.run(SPEC)
    whole = lab.found()
    (journal,) = lab.journals()
    journal.write_bytes(journal.read_bytes()[:-cut] + tail)
    assert "1 of 12 runs is missing; the store has" in lab.results().missing_text()
    assert lab.run(SPEC).stored == 1
    assert lab.found() == whole


@pytest.mark.parametrize("name", ["current.json", "plan-*.json"])
def test_a_damaged_design_is_restored_and_the_runs_are_kept(lab, name):
    lab.run(SPEC)
    (path,) = (lab.out / "store").glob(name)
    path.write_bytes(path.read_bytes().replace(b"54,", b"55,").replace(b'"plan"', b""))
    with pytest.raises(InputError, match="the design is damaged"):
        lab.results()
    assert lab.run(SPEC).stored == 0
    assert len(lab.found()) == 12


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"makespan": 1000}, "its makespan is stored as 1000, but its sequence gives"),
        ({"sequence": [0] * 20}, "does not have every job once"),
        ({"seed": 1}, "its seed is 1"),
    ],
)
def test_a_wrong_record_enters_no_table_and_is_redone(lab, change, fault):
    lab.run(SPEC)
    whole = lab.found()
    first, *rest = lab.lines()
    wrong = json.dumps({**json.loads(first), **change}).encode()
    lab.journals()[0].write_bytes(b"\n".join([wrong, *rest, b""]))
    assert len(lab.found()) == 11
    (rejected,) = lab.results().rejected
    assert "line 1" in rejected and fault in rejected
    assert lab.run(SPEC).stored == 1
    assert (lab.found(), lab.results().rejected) == (whole, [])


def test_journals_are_named_in_order_across_the_turn_of_a_second(tmp_path, monkeypatch):
    def name_at(nanoseconds):
        monkeypatch.setattr(store.time, "time_ns", lambda: nanoseconds)
        return store.Journal(tmp_path).path.name

    assert name_at(999_999_999).startswith("runs-19700101T000000-999999999")
    assert name_at(1_000_000_001).startswith("runs-19700101T000001-000000001")


def test_a_disk_that_fails_to_sync_stops_the_experiment(lab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(store.Journal, "sync", full)
    assert os.strerror(errno.ENOSPC) in lab.run(SPEC).breakdown


def test_runs_reach_the_disk_before_the_experiment_ends(lab, monkeypatch):
    synced, solve = threading.Event(), work.solve_request

    def after_the_last_is_synced(*arguments, **options):
        assert not lab.lines() or synced.wait(60)
        return solve(*arguments, **options)

    def fsync(descriptor):
        if any(os.path.samestat(os.fstat(descriptor), path.stat()) for path in lab.journals()):
            synced.set()

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(work, "solve_request", after_the_last_is_synced)
    assert lab.run(SPEC, workers=1).stored == 12


def test_one_failing_run_leaves_the_others(lab, monkeypatch):
    solve = work.solve_request

    def failing(instance, request, stop):
        if (instance.name, request.algorithm) == ("ta011", "cs"):
            raise MemoryError("no room")
        return solve(instance, request)

    monkeypatch.setattr(work, "solve_request", failing)
    outcome = lab.run(SPEC, workers=1)
    assert outcome.stored == 9
    assert outcome.failures == {
        ("cs", "MemoryError: no room"): ["ta011 run 1", "ta011 run 2", "ta011 run 3"]
    }


@pytest.mark.parametrize("backend", ["rust", "reference"])
def test_a_stopped_run_is_not_stored(lab, backend):
    spec = lab.load("instances: ta001\nalgorithms: cs\ntime_limit: 100000", backend=backend)
    stop = threading.Event()
    outcome = Experiment(spec, lab.out).run(stop=stop, on_status=lambda _: stop.set())
    assert (outcome.stored, outcome.failures, lab.lines()) == (0, {}, [])


@pytest.mark.parametrize(("threads", "side_by_side"), [(1, 4), (2, 2), (3, 1)])
def test_timed_runs_never_share_a_core(lab, monkeypatch, threads, side_by_side):
    together, workers = threading.Barrier(side_by_side, timeout=60), set()
    solve = work.solve_request

    def watched(*arguments, **options):
        workers.add(threading.get_ident())
        together.wait()
        return solve(*arguments, **options)

    monkeypatch.setattr(work, "solve_request", watched)
    for module in (local, runner):
        monkeypatch.setattr(module, "available_cores", lambda: 4)
    spec = f"instances: ta001\nalgorithms: cs\nruns: 16\ntime_limit: 0.005\nthreads: {threads}"
    with pytest.warns(InputWarning, match=f"they go {side_by_side} at a time"):
        assert lab.run(spec, workers=8).stored == 16
    assert len(workers) == side_by_side


def test_a_timed_run_with_more_threads_than_cores_is_refused(lab, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 2)
    with pytest.raises(InputError, match="3 threads don't fit on 2 cores"):
        lab.run("instances: ta001\nalgorithms: cs\ntime_limit: 1\nthreads: 3")
    assert not lab.out.exists()


def test_shards_merge_to_the_whole_and_say_what_is_missing(lab):
    lab.run(SPEC, "whole")
    assert [lab.run(SPEC, f"s{i}", shard=Shard(i, 3)).stored for i in (1, 2, 3)] == [4, 4, 4]
    assert lab.found("s1", "s2", "s3", "s1") == lab.found("whole")
    missing = lab.results("s1", "s3").missing()
    absent = {(cell.problem.name, cell.method.label, run) for cell, runs in missing for run in runs}
    assert absent == set(lab.found("s2"))


def test_experiments_that_agree_merge(lab):
    lab.run("instances: [ta001, ta011]\nalgorithms: neh", "a")
    lab.run("instances: [ta001, ta011]\nalgorithms: cs\ngenerations: 2", "b")
    lab.run("instances: ta021\nalgorithms: neh", "c")
    assert lab.found("a", "b", "c") == lab.found("a") | lab.found("b") | lab.found("c")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (SPEC + "seed: 5", "its seed is 5"),
        (SPEC + "baseline: best-published", "its baseline is best-published"),
        (SPEC.replace("population: 6", "population: 7"), "'cs' has other settings"),
        (SPEC.replace("generations: 4", "generations: 5"), "'cs' has other settings"),
        (SPEC.replace("ta011", "{path: line.csv, name: ta011}"), "'ta011' has other times"),
    ],
)
def test_experiments_that_disagree_do_not_merge(lab, other, message):
    lab.write("line.csv", "job,cut,weld\nA,1,2\nB,3,1\n")
    lab.run(SPEC, "a")
    lab.run(other, "b")
    with pytest.raises(InputError, match=message):
        lab.results("a", "b")


@pytest.mark.parametrize("name", ["runs.csv", "summary.csv", "best-plans/line.csv"])
def test_results_never_overwrite_an_input(lab, run, name):
    times = lab.write(name, "Product,Cut,Weld\nA,1,2\nB,3,1\n")
    lab.write("orders.csv", "Order,Product\nX,A\nY,B\n")
    keys = f"times: {{file: {name}}}\norders: {{job: Order, product: Product}}"
    lab.write("line.yaml", f"machines: [Cut, Weld]\n{keys}")
    for instances in (name, "orders.csv\nline: line.yaml"):
        spec = lab.write("spec.yaml", f"instances: {instances}\nalgorithms: neh")
        ran = run("run", str(spec), "--out", str(lab.folder))
        assert (ran.code, "would overwrite this input" in ran.err) == (2, True)
    assert times.read_text().startswith("Product")


def test_a_store_of_version_1_is_read_and_resumed(lab):
    shutil.copytree(VERSION_1, lab.folder, dirs_exist_ok=True)
    spec = (lab.folder / "spec.yaml").read_text(encoding="utf-8")
    stored = lab.found()
    assert len(stored) == 8
    assert lab.run(spec).stored == 0
    lab.run(spec, "fresh")
    assert lab.found("fresh") == stored


@pytest.mark.parametrize("name", ["current.json", "runs-*.jsonl"])
def test_a_newer_store_is_refused_and_left_alone(lab, name):
    lab.run(SPEC)
    (path,) = (lab.out / "store").glob(name)
    path.write_text('{"format_version": 4}\n', encoding="utf-8")
    for use in (lab.results, lambda: lab.run(SPEC)):
        with pytest.raises(InputError, match=r"format version 4.*upgrade bfsp"):
            use()
    assert path.read_text(encoding="utf-8") == '{"format_version": 4}\n'


def test_the_estimate_of_timed_runs_is_their_limits_over_the_cores(lab, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 2)
    spec = lab.load("instances: ta001-ta020\nalgorithms: cs\nruns: 4\ntime_factor: 10")
    assert Experiment(spec, lab.out).estimate() == ((40 * 1 + 40 * 2) / 2, 0)
    assert Experiment(spec, lab.out, workers=1, shard=Shard(1, 2)).estimate() == (60, 0)


def test_the_forecast_scales_what_it_has_seen_to_other_sizes(lab):
    forecast = Forecast(
        lab.load("instances: [ta001-ta003, ta011]\nalgorithms: [cs, mcs]").design.cells
    )
    forecast.observe(("cs", "20x5"), 1)
    forecast.observe(("cs", "20x5"), 3)
    assert forecast.seconds_left() == {
        ("cs", "20x5"): 6,
        ("cs", "20x10"): 4,
        ("mcs", "20x5"): None,
        ("mcs", "20x10"): None,
    }
