"""What only a real process shows: signals, pipes, terminals and imports."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.engines.extension import simd_level

pytestmark = pytest.mark.usefixtures("folder")

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")
NO_EXTENSION = "import sys; sys.modules['bfsp._core'] = None"
LOG_EVERY_STEP = "import bfsp.cli.live; bfsp.cli.live._SECONDS_BETWEEN_LOG_LINES = 0"
ENDLESS = ("--time-limit", "100", "--threads", "1")
NEH = ("--algorithm", "neh")
REFERENCE = ("--backend", "reference", "--algorithm", "cs")


def wait_for(stream, word):
    assert any(word in line for line in stream)


@posix
@pytest.mark.parametrize(
    ("options", "number", "code"),
    [((), signal.SIGINT, 130), (REFERENCE, signal.SIGINT, 130), ((), signal.SIGTERM, 143)],
)
def test_a_signal_stops_the_search_and_keeps_the_best(spawn, run, options, number, code):
    process = spawn("solve", "ta051", *ENDLESS, *options, "-o", "a.json", setup=LOG_EVERY_STEP)
    wait_for(process.stderr, "best")
    process.send_signal(number)
    out, err = process.communicate(timeout=30)
    assert process.returncode == code
    assert "interrupted" in out
    assert "Traceback" not in err
    assert json.loads(Path("a.json").read_bytes())["stop_reason"] == "interrupted"
    assert run("check", "ta051", "a.json").code == 0


def pressing_while_saving(times):
    return (
        "import os, signal\n"
        f"os.fsync = lambda _: [signal.raise_signal(signal.SIGINT) for _ in range({times})]"
    )


def test_ctrl_c_while_saving_lets_every_file_finish(spawn, run):
    outputs = ("-o", "a.json", "-o", "b.csv")
    process = spawn("solve", "line.csv", *NEH, *outputs, setup=pressing_while_saving(1))
    assert process.wait(timeout=30) == 130
    assert [run("check", "line.csv", name).code for name in ("a.json", "b.csv")] == [0, 0]


def test_a_third_ctrl_c_quits_and_leaves_the_old_file(spawn, folder):
    Path("a.json").write_bytes(b"old")
    process = spawn("solve", "line.csv", *NEH, "-o", "a.json", setup=pressing_while_saving(3))
    assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130
    assert Path("a.json").read_bytes() == b"old"
    assert {path.name for path in folder.iterdir()} == {"a.json", "line.csv"}


@posix
def test_a_terminal_gets_a_live_line(spawn):
    ours, theirs = os.openpty()
    process = spawn("solve", "ta051", *ENDLESS, "--json", stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    while len(set(re.findall(rb"best \d+ +bound \d+ +([\d.]+) of 100 s", shown))) < 2:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    document = json.loads(process.communicate(timeout=30)[0])
    os.close(ours)
    assert document["makespan"] <= int(re.findall(rb"best (\d+) ", shown)[-1])
    assert shown.count(b"\n") == 1


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_a_closed_pipe_is_quiet_and_the_file_is_still_saved(spawn, run, options):
    reader, writer = os.pipe()
    os.close(reader)
    process = spawn("solve", "line.csv", *NEH, *options, "-o", "a.json", stdout=writer)
    os.close(writer)
    assert "Error" not in process.communicate(timeout=30)[1]
    assert process.returncode == 0
    assert run("check", "line.csv", "a.json").code == 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_standard_output_is_an_error_and_the_file_is_still_saved(spawn, run):
    with Path("/dev/full").open("wb") as full:
        process = spawn("solve", "line.csv", *NEH, "-o", "a.json", stdout=full)
    assert "error: standard output can't be written" in process.communicate(timeout=30)[1]
    assert process.returncode == 2
    assert run("check", "line.csv", "a.json").code == 0


@posix
@pytest.mark.parametrize("room", [4_500, 9_000])
def test_a_disk_that_fills_up_costs_only_the_files_that_do_not_fit(spawn, run, fill_disk, room):
    setup = fill_disk(room)
    options = [word for name in ("a.xlsx", "b.html", "c.json") for word in ("-o", name)]
    process = spawn("solve", "ta011", *NEH, *options, setup=setup)
    err = process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert re.findall(r"error: (\S+): can't be written", err) == ["a.xlsx", "b.html"]
    assert "Traceback" not in err
    assert run("check", "ta011", "c.json").code == 0


def test_an_ascii_terminal_gets_escapes(spawn):
    Path("names.csv").write_text("Job,Saw,Mill\n歯,1,2\nCap,2,1\n", encoding="utf-8")
    process = spawn("solve", "names.csv", *NEH, env={"PYTHONIOENCODING": "ascii"})
    out, err = process.communicate(timeout=30)
    assert process.returncode == 0
    assert r"\u6b6f" in out
    assert "2 jobs x 2 machines" in err


def test_the_version_names_the_simd_level(run):
    assert run("--version").out == f"bfsp {bfsp.__version__} (SIMD: {simd_level()})\n"


@pytest.mark.parametrize(
    ("arguments", "code", "text"),
    [
        (("--version",), 0, "SIMD: none"),
        (("solve", "line.csv", *REFERENCE, "--iterations", "1", "-o", "a.csv"), 0, "Makespan"),
        (("solve", "line.csv"), 2, "error: the Rust extension can't be imported"),
    ],
)
def test_without_the_extension(spawn, arguments, code, text):
    process = spawn(*arguments, setup=NO_EXTENSION)
    assert text in "".join(process.communicate(timeout=30))
    assert process.returncode == code


@pytest.mark.parametrize("arguments", [("--help",), ("solve", "line.csv")])
def test_everyday_commands_import_no_heavy_library(spawn, arguments):
    setup = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    modules = set(spawn(*arguments, setup=setup).communicate(timeout=30)[0].split())
    assert "bfsp.cli" in modules
    assert ("numpy" in modules) == ("solve" in arguments)
    assert not modules & {"jinja2", "matplotlib", "openpyxl", "scipy", "yaml"}
    if np.lib.NumpyVersion(np.__version__) >= "2.0.0":  # NumPy 1 always loads these.
        assert not modules & {"numpy.ma", "numpy.random"}
