"""A real Dask scheduler and workers, as processes on loopback."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from threading import Event

import distributed
import psutil
import pytest

from bfsp import InputError, InputWarning
from bfsp.experiments.running.cluster import client as cluster_module
from bfsp.experiments.running.cluster import roster
from bfsp.experiments.running.runner import Experiment
from bfsp.options.cores import available_cores

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Dask:
    def __init__(self, lab):
        self._lab, self._count = lab, 0
        self.folder = lab.folder / "elsewhere"
        self.folder.mkdir()
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        lab.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *arguments, setup=""):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        code = f"import os, sys\n{setup}\nfrom dask.__main__ import main\nmain()"
        return self._lab.spawn("-c", code, *arguments, *LOOPBACK, cwd=self.folder, **quiet)

    def workers(self, *setups, threads=1):
        """Starts a worker after each piece of Python code."""
        options = "--no-nanny", "--nthreads", str(threads), "--local-directory", str(self.folder)
        workers = [self._start("worker", self.address, *options, setup=one) for one in setups]
        self._count += len(setups)
        with distributed.Client(self.address) as client:
            client.wait_for_workers(self._count, timeout=120)
        return workers

    def start_run(self):
        return self._lab.start("run", "spec.yaml", "--out", "out", "--scheduler", self.address)


@pytest.fixture
def dask(lab):
    return Dask(lab)


def test_a_killed_worker_changes_no_result_and_no_file_is_shared(lab, dask):
    victim, _ = dask.workers("", "")
    lab.write("own/line.csv", "job,cut,weld\nA,1.5,2\nB,3,1\nC,0.25,2\n")
    lab.write("own/helper.py", "from numpy.random import default_rng")
    lab.write(
        "own/mine.py",
        """
        from helper import default_rng

        def shuffle(instance, seed, **_):
            return default_rng(seed).permutation(instance.jobs)
        """,
    )
    spec = """
        instances: [ta001, ta031, own/line.csv]
        runs: 25
        generations: 50
        algorithms: [cs, mcs, own/mine.py:shuffle]
    """
    lab.run(spec, "local")
    experiment = Experiment(lab.load(spec), lab.out, scheduler=dask.address)
    (lab.folder / "own").rename(lab.folder / "gone")
    killed_at = []

    def kill_once(status):
        if status.ended and not killed_at:
            victim.kill()
            killed_at.append(status.ended)

    outcome = experiment.run(on_status=kill_once)
    assert killed_at[0] < 225
    assert (outcome.stored, outcome.failures, len(lab.lines())) == (225, {}, 225)
    assert lab.found() == lab.found("local")


def test_workers_get_the_whole_line_and_the_objective(lab, dask):
    dask.workers("")
    lab.write("line.yaml", "format_version: 2\ntimes: [[1, 2], [3, 1], [2, 2]]\nrelease: [4, 0, 1]")
    spec = "instances: [line.yaml, sdst50_ta001]\nobjective: flowtime\nbuffers: 1\nalgorithms: neh"
    lab.run(spec, "local", "reference")
    assert lab.run(spec, scheduler=dask.address).stored == 2
    assert lab.found() == lab.found("local")


def test_timed_runs_take_turns_on_a_worker_with_more_threads_than_cores(lab, dask):
    cores = available_cores()
    dask.workers("", "", threads=2)
    lab.write(
        "mine.py",
        """
        import os, time

        def alone(instance, **_):
            os.mkdir("the cores")
            time.sleep(0.1)
            os.rmdir("the cores")
            return range(instance.jobs)
        """,
    )
    spec = f"instances: ta001\nalgorithms: mine.py:alone\nruns: 6\ntime_limit: 9\nthreads: {cores}"
    outcome = lab.run(spec, scheduler=dask.address)
    assert (outcome.stored, outcome.failures) == (6, {})


def test_a_killed_client_frees_its_worker_and_a_lost_scheduler_is_reported(lab, dask):
    dask.workers("")
    endless = "instances: ta001\nalgorithms: [neh, {name: cs, time_limit: 100000}]\nseed: "
    lab.write("spec.yaml", f"{endless}1")
    client = dask.start_run()
    with distributed.Client(dask.address) as watcher:
        lab.wait_until(lambda: lab.lines() and any(watcher.call_stack().values()))
    client.kill()

    lab.write("spec.yaml", f"{endless}2")
    client = dask.start_run()
    lab.wait_until(lambda: len(lab.lines()) == 2)
    dask.scheduler.kill()
    _, stderr = client.communicate(timeout=120)
    assert client.returncode == 1
    assert "has gone" in stderr and "Stopped with 1 of 2 runs stored" in stderr
    assert "Traceback" not in stderr, stderr


def test_a_functions_process_serves_one_experiment_and_ends_with_it(lab, dask):
    (worker,) = dask.workers("")
    source = """
        import pathlib
        STEP = int(pathlib.Path(__file__).with_name("step").read_text())

        def search(instance, **_):
            return range(instance.jobs)[::STEP]
    """
    lab.write("mine.py", source)
    spec = "instances: ta001\nalgorithms: mine.py:search\nruns: "
    for step, first in (("1", "0"), ("-1", "19")):
        lab.write("step", step)
        lab.run(f"{spec}2", step, scheduler=dask.address)
        assert {sequence.split()[0] for _, _, sequence in lab.found(step).values()} == {first}
        assert psutil.Process(worker.pid).children() == []

    lab.write("spec.yaml", f"{spec}100000")
    client = dask.start_run()
    lab.wait_until(lab.lines)
    client.kill()
    lab.wait_until(lambda: not psutil.Process(worker.pid).children())


def test_unsuitable_workers_are_named_and_the_others_do_the_runs(lab, dask, monkeypatch):
    cores = "from bfsp.options import cores; cores.available_cores = lambda: "
    library = f"sys.path.append({str(lab.write('site/rare.py', '').parent)!r})"
    lab.write("mine.py", "def search(instance, **_):\n    import rare\n    return range(20)")
    spec = (
        "instances: ta001\nalgorithms: [neh, mine.py:search]\ntime_limit: 9\nthreads: 2\nruns: 20"
    )
    dask.workers(
        "sys.modules['bfsp'] = None", "import bfsp; bfsp.__version__ = '0.0.1'", f"{cores}1"
    )
    with monkeypatch.context() as patch, pytest.warns(InputWarning) as warned:
        patch.setattr(roster, "PATIENCE_SECONDS", 0)
        outcome = lab.run(spec, scheduler=dask.address)
    assert outcome.breakdown == f"no worker at {dask.address} can do the runs left"
    said = "\n".join(str(warning.message) for warning in warned)
    for cause in ("can't import bfsp", "has bfsp 0.0.1", "on 2 threads: it has 1 core"):
        assert re.search(rf"the worker at tcp://127.0.0.1:\d+ gets no .*{cause}", said)

    dask.workers(f"{cores}2")
    with monkeypatch.context() as patch, pytest.warns(InputWarning):
        patch.setattr(roster, "PATIENCE_SECONDS", 0)
        outcome = lab.run(spec, "alone", scheduler=dask.address)
    ((_, cause),) = outcome.failures
    assert (outcome.stored, outcome.failed) == (20, 20) and "No module named 'rare'" in cause

    dask.workers(f"{cores}2; {library}")
    with pytest.warns(InputWarning) as warned:
        outcome = lab.run(spec, scheduler=dask.address)
    assert (outcome.stored, outcome.failures) == (40, {})
    assert any("No module named 'rare'" in str(warning.message) for warning in warned)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_frozen_scheduler_does_not_hold_up_a_signal(lab, dask):
    dask.workers("")
    lab.write("spec.yaml", "instances: ta001\nalgorithms: [neh, {name: cs, time_limit: 100000}]")
    client = dask.start_run()
    lab.wait_until(lab.lines)
    dask.scheduler.send_signal(signal.SIGSTOP)
    for stopped in (client, None):
        if stopped is None:  # This one never gets connected.
            stopped = dask.start_run()
            lab.wait_until(psutil.Process(stopped.pid).net_connections)
        stopped.terminate()
        _, stderr = stopped.communicate(timeout=40)
        assert stopped.returncode == 143
        assert "Stopped with 1 of 2 runs stored" in stderr and "Traceback" not in stderr, stderr


def test_the_test_cluster_listens_on_loopback_only(dask):
    for process in (dask.scheduler, *dask.workers("")):
        assert {one.laddr.ip for one in psutil.Process(process.pid).net_connections()} == {
            "127.0.0.1"
        }


def test_an_address_with_no_scheduler_is_refused(lab, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent, pytest.raises(InputError, match="no Dask scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        lab.run(
            "instances: ta001\nalgorithms: neh", scheduler="{}:{}".format(*silent.getsockname())
        )
    assert not lab.out.exists()


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[dask\]"):
        cluster_module.Cluster("unused", Event())
