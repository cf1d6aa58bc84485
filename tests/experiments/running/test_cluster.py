"""A real Dask scheduler and two workers, as processes on loopback."""

import json
import socket
import subprocess
import sys

import distributed
import pytest

from bfsp import InputError
from bfsp.experiments.running import cluster as cluster_module
from bfsp.experiments.running.runner import Experiment
from bfsp.options.cores import available_cores

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Dask:
    def __init__(self, lab):
        self._lab = lab
        self.folder = lab.folder / "elsewhere"
        self.folder.mkdir()
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        lab.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return self._lab.spawn("-m", "dask", *arguments, *LOOPBACK, cwd=self.folder, **quiet)

    def workers(self, count, threads):
        options = "--no-nanny", "--nthreads", str(threads), "--local-directory", str(self.folder)
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    def start_run(self):
        return self._lab.start("run", "spec.yaml", "--out", "out", "--scheduler", self.address)


@pytest.fixture
def dask(lab):
    return Dask(lab)


def test_a_killed_worker_changes_no_result_and_no_file_is_shared(lab, dask):
    victim, _ = dask.workers(2, threads=1)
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


def test_timed_runs_take_turns_on_a_worker_with_more_threads_than_cores(lab, dask):
    cores = available_cores()
    dask.workers(2, threads=2)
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
    dask.workers(1, threads=1)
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
        cluster_module.Cluster("unused")
