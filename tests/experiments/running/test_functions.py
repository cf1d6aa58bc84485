import json
import multiprocessing
import os

import pytest

import bfsp
from bfsp import InputError, InputWarning
from bfsp.experiments.running import worker
from bfsp.experiments.running.runner import Experiment

SPEC = "instances: ta001\nruns: 2\nalgorithms:\n  - {function: mine.py:search%s}\n"
HEAD = "def search(instance, *, seed, time_limit, iterations"


def test_a_function_gets_its_seed_budget_and_parameters_and_no_name(lab):
    lab.write("line.csv", "job,cut,weld\nA,1.5,2\nB,3,1\nC,0.25,2\n")
    lab.write(
        "mine.py",
        """
        import json, os, pathlib
        import bfsp

        def search(instance, *, seed, time_limit, iterations, style, depth=1):
            print("chatter, which must not upset the pipe")
            seen = [instance.name, instance.job_names, instance.times.tolist(), time_limit]
            seen += [iterations, style, depth, os.getpid()]
            pathlib.Path(__file__).with_name(f"{seed}.json").write_text(json.dumps(seen))
            return bfsp.Kernels(instance).neh()[0]
        """,
    )
    settings = ", time_factor: 1000, iterations: 7, style: deep, label: mine"
    assert lab.run(SPEC.replace("ta001", "line.csv") % settings).stored == 2
    best = bfsp.solve(bfsp.read(lab.folder / "line.csv"), algorithm="neh").makespan
    for seed, makespan, _ in lab.found().values():
        *seen, process = json.loads((lab.folder / f"{seed}.json").read_text())
        assert seen == ["instance", ["1", "2", "3"], [[1.5, 2], [3, 1], [0.25, 2]], 6, 7, "deep", 1]
        assert process != os.getpid()
        assert makespan == best


def test_workers_have_a_process_each(lab):
    lab.write(
        "mine.py",
        f"""
        import os, pathlib, time

        {HEAD}):
            here = pathlib.Path(__file__).parent
            (here / f"{{os.getpid()}}.pid").touch()
            for _ in range(6000):
                if len(list(here.glob("*.pid"))) == 2:
                    return range(instance.jobs)
                time.sleep(0.01)
        """,
    )
    assert lab.run(SPEC % "", workers=2).stored == 2


def test_the_global_generators_are_seeded(lab):
    lab.write(
        "mine.py",
        f"""
        import random, numpy

        {HEAD}):
            return numpy.random.permutation(random.sample(range(20), 20))
        """,
    )
    lab.run(SPEC % "", "a", workers=1)
    lab.run(SPEC % "", "b", workers=2)
    assert lab.found("a") == lab.found("b")
    assert len({sequence for _, _, sequence in lab.found("a").values()}) == 2


def test_changed_code_never_meets_old_runs_even_in_an_imported_module(lab):
    lab.write("mine.py", f"from parts import order\n{HEAD}):\n    return order(instance.jobs)")
    lab.write("parts/__init__.py", "from .inner import order")
    lab.write("parts/inner.py", "from step import STEP\norder = lambda n: range(n)[::STEP]")
    for step, stored, first in ((1, 2, "0"), (-1, 2, "19"), (1, 0, "0")):
        lab.write("step.py", f"STEP = {step}")
        assert lab.run(SPEC % "", workers=1).stored == stored
        assert {sequence.split()[0] for _, _, sequence in lab.found().values()} == {first}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (mine.py, line 4: 1 / 0)"),
        ("return [0] * 20", "search must return a sequence of all jobs: the sequence has job 1"),
        ("return list(range(20)), 1234", "search must return a sequence of all jobs"),
        ("sys.exit(3)", "SystemExit: 3"),
        ("os._exit(7)", "its process died with exit code 7"),
    ],
)
def test_a_failing_function_fails_its_own_runs_only(lab, body, cause):
    source = f"import os, sys\n{HEAD}, bad):\n    if bad:\n        {body}\n    return range(20)"
    lab.write("mine.py", source)
    outcome = lab.run(SPEC.replace("runs: 2", "runs: 1") % ", bad: [true, false]", workers=1)
    ((label, reported),) = outcome.failures
    assert (label, outcome.stored) == ("search bad=true", 1)
    assert reported.startswith(cause)


def test_a_function_that_ignores_its_time_limit_is_ended(lab, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.1)
    lab.write("mine.py", f"{HEAD}):\n    while True: pass")
    ((_, cause),) = lab.run(SPEC % ", time_limit: 0.01").failures
    assert "far past its time limit of 0.01 s" in cause


def test_equal_sources_in_two_folders_read_their_own_data(lab):
    source = f"""
        import pathlib
        STEP = int(pathlib.Path(__file__).with_name("step").read_text())

        {HEAD}, tag):
            return range(instance.jobs)[::STEP]
    """
    for folder, step in (("a", "1"), ("b", "-1")):
        lab.write(f"{folder}/mine.py", source)
        lab.write(f"{folder}/step", step)
    spec = """
        instances: ta001
        algorithms:
          - {function: a/mine.py:search, label: a, tag: 1}
          - {function: b/mine.py:search, label: b, tag: %d}
    """
    lab.run(spec % 2, workers=1)
    assert [sequence.split()[0] for _, _, sequence in lab.found().values()] == ["0", "19"]
    with pytest.warns(InputWarning, match="'a' and 'b' have the same source and settings"):
        lab.load(spec % 1)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_function_may_use_multiprocessing(lab, method):
    lab.write("step", "-1")
    lab.write("parts/__init__.py", "def same(job):\n    return job")
    lab.write(
        "mine.py",
        f"""
        import multiprocessing, pathlib
        import parts

        def order(jobs):
            return range(jobs)[:: int(pathlib.Path(__file__).with_name("step").read_text())]

        {HEAD}):
            with multiprocessing.get_context({method!r}).Pool(1) as pool:
                return pool.map(parts.same, pool.apply(order, [instance.jobs]))
        """,
    )
    assert lab.run(SPEC % ", time_limit: 1", workers=1).failures == {}
    assert [sequence.split()[0] for _, _, sequence in lab.found().values()] == ["19", "19"]


def test_processes_that_a_run_leaves_are_gone_before_the_next(lab):
    lab.write(
        "mine.py",
        f"""
        import pathlib, subprocess, sys, time
        import psutil

        {HEAD}):
            note = pathlib.Path(__file__).with_name("pid")
            if note.exists():
                try:
                    earlier = psutil.Process(int(note.read_text()))
                    while earlier.status() != "zombie":
                        time.sleep(0.01)
                except psutil.NoSuchProcess:
                    pass
            sleeper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
            note.write_text(str(sleeper.pid))
            return range(instance.jobs)
        """,
    )
    assert lab.run(SPEC % ", time_limit: 1", workers=1).stored == 2


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_crash_is_seen_though_a_forked_process_lives_on(lab):
    body = "if os.fork():\n        os._exit(7)\n    time.sleep(100)"
    lab.write("mine.py", f"import os, time\n{HEAD}):\n    {body}")
    ((_, cause),) = lab.run(SPEC % ", time_limit: 1").failures
    assert cause == "its process died with exit code 7"


def test_loading_and_estimating_run_no_code(lab):
    marker = lab.folder / "ran"
    lab.write("mine.py", f"open({str(marker)!r}, 'w').close()\n{HEAD}):\n    return range(20)")
    experiment = Experiment(lab.load(SPEC % ""), lab.out)
    assert experiment.estimate() == (0, 2)
    assert not marker.exists()
    experiment.run()
    assert marker.exists()


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        ("def serach(): pass", "", "has no function 'search'; did you mean 'serach'?"),
        ("\ndef search(:", "", "mine.py, line 1"),
        ("def search(instance): pass", "", "must take (instance, *, seed, time_limit, iterations)"),
        (
            f"{HEAD}, depth=1): pass",
            ", dept: 2",
            "no parameter 'dept' to set; did you mean 'depth'",
        ),
        (f"{HEAD}, **more): pass", ", seed: 2", "no parameter 'seed' to set"),
        (f"{HEAD}, depth): pass", "", "needs a value for its parameter 'depth'"),
        (
            f"{HEAD}, depth): pass",
            ", depth: {a: 1}",
            "depth: must be a number, text, true or false",
        ),
        (f"{HEAD}): pass", ", name: mine", "did you mean 'label'?"),
    ],
)
def test_a_function_that_must_fail_is_refused_first(lab, source, settings, message):
    lab.write("mine.py", source)
    with pytest.raises(InputError, match=r"spec\.yaml, line 4") as refusal:
        lab.load(SPEC % settings)
    assert message in str(refusal.value)
