"""`bfsp run` and `bfsp report` as processes, and the ways in which processes end."""

import json
import os
import random
import shutil
import signal
import sys
import time

import pytest

from bfsp.cli.run import duration_text

SPEC = "instances: [ta001, ta002]\nruns: %d\ngenerations: 30\nalgorithms: [cs, mcs]\n"
RUN = ("run", "spec.yaml", "--out", "out")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def identities(lines):
    return [(record["cell"], record["run"]) for record in map(json.loads, lines)]


def test_run_prints_the_table_and_report_needs_the_folder_alone(lab):
    lab.write("in/line.csv", "job,cut,weld\nA,1.5,2\nB,3,1\n")
    lab.write(
        "in/trial.yaml", "name: '[bold]x'\ninstances: [ta001-ta010, line.csv]\nalgorithms: cs"
    )
    ran = lab.command("run", "in/trial.yaml")
    assert ran.returncode == 0
    assert "line: 2 jobs × 2 machines" in ran.stderr
    assert all(text in ran.stdout for text in ("[bold]x", "MaxPRD", "paper", "-12.61"))

    shutil.rmtree(lab.folder / "in")
    shutil.copytree(lab.folder / "results/trial/store", lab.out / "store")
    reported = lab.command("report", "out")
    assert (reported.returncode, reported.stdout) == (0, ran.stdout)
    for name in ("runs.csv", "summary.csv", "report.html", "figures/spread.pdf"):
        assert (lab.out / name).read_bytes() == (lab.folder / "results/trial" / name).read_bytes()


def test_report_names_missing_runs_and_fails_on_a_wrong_one(lab):
    lab.run("instances: ta001\nalgorithms: neh\nruns: 3", workers=1)
    first, second, _ = lab.lines()
    lab.journals()[0].write_bytes(first + b"\n" + second.replace(b'"makespan":', b'"makespan":1'))
    reported = lab.command("report", "out", "--out", "merged")
    assert reported.returncode == 1
    assert "but its sequence gives" in reported.stderr
    assert "2 of 3 runs are missing\n  neh on ta001: run 2-3" in reported.stderr
    assert len(lab.rows("merged/runs.csv")) == 1


def test_failed_runs_are_reported_with_exit_code_1(lab):
    lab.write("mine.py", "def search(instance, **_):\n    raise ValueError('no luck')")
    lab.write("spec.yaml", "instances: ta001\nalgorithms: [neh, mine.py:search]")
    ran = lab.command(*RUN)
    assert ran.returncode == 1
    assert (
        "search failed in 1 run (ta001 run 1): ValueError: no luck (mine.py, line 2" in ran.stderr
    )
    assert [row["algorithm"] for row in lab.rows("out/runs.csv")] == ["neh"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "bad.yaml"), "bad.yaml, line 2: algorithms[0].pa"),
        (("run", "quick", "--workers", "0"), "--workers must be a whole number"),
        (("run", "quick", "--out", "bad.yaml"), "this is a file"),
        (("report", "."), "holds no runs"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(lab, arguments, message):
    lab.write("bad.yaml", "instances: ta001\nalgorithms: [{name: cs, pa: 1.5}]")
    refused = lab.command(*arguments)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert message in refused.stderr
    assert [path.name for path in lab.folder.iterdir()] == ["bad.yaml"]


def test_a_dry_run_of_a_built_in_spec_estimates_and_writes_nothing(lab):
    ran = lab.command("run", "fig2", "--dry-run")
    assert ran.returncode == 0
    assert "40 runs to do" in ran.stdout and "Estimated time" in ran.stdout
    assert not list(lab.folder.iterdir())


def test_durations_read_easily():
    texts = [duration_text(seconds) for seconds in (0.1, 90, 150, 3600, 9000, 10**6)]
    assert texts == ["1 second", "90 seconds", "2.5 minutes", "60 minutes", "2.5 hours", "12 days"]


def test_twenty_kills_lose_no_run_and_count_none_twice(lab):
    # Long runs, so that few of them slip by when this process is slow to kill.
    spec = (SPEC % 250).replace("generations: 30", "generations: 400")
    lab.write("spec.yaml", spec)
    chance, kept = random.Random(1), []
    for _ in range(20):
        process = lab.start(*RUN, "--workers", "2")
        if chance.random() < 0.2:
            time.sleep(chance.uniform(0, 0.6))  # While it starts, reads or writes its design.
        else:
            enough = len(kept) + chance.randint(1, 12)
            lab.wait_until(lambda enough=enough: len(lab.lines()) >= enough)
            time.sleep(chance.uniform(0, 0.005))
        process.kill()
        process.wait()
        assert lab.lines()[: len(kept)] == kept
        kept = lab.lines()
    assert 0 < len(kept) < 1000, "the kills must come before the end"

    assert lab.run(spec).stored == 1000 - len(kept)
    assert len(set(identities(lab.lines()))) == len(lab.lines()) == 1000
    lab.run(spec, "unbroken")
    assert lab.found() == lab.found("unbroken")


@posix_only
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_ends_long_runs_and_keeps_the_finished_ones(lab, name, code):
    lab.write("spec.yaml", "instances: ta001\nalgorithms: [neh, {name: cs, time_limit: 100000}]")
    process = lab.start(*RUN)
    lab.wait_until(lab.lines)
    process.send_signal(getattr(signal, name))
    _, stderr = process.communicate(timeout=60)
    assert process.returncode == code
    assert "Stopped with 1 of 2 runs stored" in stderr
    assert list(lab.found()) == [("ta001", "neh", 1)]


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_process_of_a_function_outlives_the_run(lab, name):
    lab.write(
        "mine.py",
        """
        import os, subprocess

        def search(instance, **_):
            subprocess.Popen(["sleep", "100"], start_new_session=True)
            os.system("sleep 100 &")
            open("began", "w")
            while True: pass
        """,
    )
    lab.write("spec.yaml", "instances: ta001\nalgorithms: mine.py:search")
    (scratch := lab.folder / "scratch").mkdir()
    process = lab.start(*RUN, env={**os.environ, "TMPDIR": str(scratch)})
    lab.wait_until((lab.folder / "began").exists)
    process.send_signal(getattr(signal, name))
    # They share standard error, which ends only when all have gone.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert list(scratch.iterdir()) == []


@posix_only
def test_a_full_disk_stops_the_run_clearly_and_it_resumes(lab, fill_disk):
    spec = SPEC % 20
    lab.write("spec.yaml", spec)
    process = lab.spawn("-c", f"{fill_disk(10_000)}; import bfsp.cli; bfsp.cli.main()", *RUN)
    _, stderr = process.communicate(timeout=120)
    kept = len(lab.lines())
    assert process.returncode == 1
    assert "can't be written" in stderr and f"Stopped with {kept} of 80 runs stored" in stderr
    assert lab.run(spec).stored == 80 - kept > 0
    lab.run(spec, "unbroken")
    assert lab.found() == lab.found("unbroken")


def test_two_processes_share_a_folder(lab):
    spec = SPEC % 60
    lab.write("spec.yaml", spec)
    processes = [lab.start(*RUN, "--workers", "1") for _ in range(2)]
    for process in processes:
        _, stderr = process.communicate(timeout=300)
        assert process.returncode == 0, stderr
    lab.run(spec, "alone")
    assert lab.found() == lab.found("alone")
    assert (len(lab.rows("out/runs.csv")), lab.results().damaged_lines) == (240, 0)


def test_the_reference_backend_needs_no_extension(lab):
    lab.write("spec.yaml", "instances: ta001\nalgorithms: neh")
    lab.write("site/sitecustomize.py", "import sys\nsys.modules['bfsp._core'] = None")
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(lab.folder / "site"), *sys.path]),
    }
    refused = lab.command(*RUN, env=environment)
    assert refused.returncode == 2 and "use the reference backend" in refused.stderr
    assert lab.command(*RUN, "--backend", "reference", env=environment).returncode == 0
    assert lab.results().machines[0]["SIMD"] == "none"
