"""Paths, names, streams, and `bfsp info`."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import bfsp
from bfsp.cli.reading import load

VERSION_1 = Path(__file__).parents[1] / "released" / "version-1" / "info-v1.json"
PLAN = "Job,Cut (min),Weld (min),Due\nGehäuse,1.5,2,9\n[bold]B\x1b[2J,3,4,9\n"


def info(*arguments, stdin=""):
    command = [sys.executable, "-X", "utf8", "-m", "bfsp", "info", *arguments]
    return subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8")


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "week [42].json"  # The content counts, not the extension.
    path.write_text(PLAN, encoding="utf-8")
    line = bfsp.read(path)
    assert (line.name, line.times.tolist()) == ("week [42]", [[1.5, 2], [3, 4]])
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        assert bfsp.read(str(path)) == bfsp.read(binary) == bfsp.read(text) == line
    assert bfsp.read(line) is line


def test_a_file_comes_before_a_built_in_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert bfsp.read("TA001") == bfsp.taillard("ta001")
    Path("ta001").write_text(PLAN, encoding="utf-8")
    assert bfsp.read("ta001").jobs == 2


@pytest.mark.parametrize(
    ("source", "options", "told"),
    [
        ("missing.csv", {}, "missing.csv: no such file"),
        (".", {}, "a folder"),
        ("x" * 5000, {}, "can't be read"),
        ("a\0b", {}, "can't be read"),
        ("", {}, "must be a path"),
        (PLAN, {}, "StringIO"),
        ("ta1", {}, "ta001"),
        ("ta001", {"rows": "machines"}, "don't apply"),
        (io.TextIOWrapper(io.BytesIO(b"\xff"), encoding="utf-8"), {}, "binary mode"),
    ],
    ids=range(9),
)
def test_bad_source(source, options, told):
    with pytest.raises(bfsp.InputError, match=told):
        bfsp.read(source, **options)


def test_info_shows_the_reading_and_every_time():
    run = info("-", stdin=PLAN)
    assert run.returncode == 0
    lines = run.stdout.splitlines()
    assert lines[:3] == [
        "stdin: 2 jobs × 2 machines, one row for each job; machines: Cut, Weld",
        "Times in min",
        "note: left out, as not times: column 4 ('Due')",
    ]
    assert lines[-3].split() == ["[bold]B\\x1b[2J", "3.0", "4.0"]
    assert lines[-1].split() == ["Total", "4.5", "6.0"]


def test_info_json_is_an_instance_again():
    output = info("-", "--json", stdin=PLAN).stdout
    document = json.loads(output)
    assert (document["name"], document["jobs"], document["machines"]) == ("stdin", 2, 2)
    assert (document["times"], document["machine_names"]) == ([[1.5, 2], [3, 4]], ["Cut", "Weld"])
    line = bfsp.read(io.StringIO(output))
    assert (line.times.tolist(), list(line.job_names)) == (document["times"], document["job_names"])


def test_version_1_of_the_json_stays_readable():
    names = {"job_names": ["Gehäuse", "Total Care"], "machine_names": ["Cut", "Weld"]}
    expected = bfsp.Instance([[1.5, 2], [3, 4]], name="line", unit="min", **names)
    assert bfsp.read(VERSION_1) == expected


def test_info_refuses_without_a_traceback():
    run = info("-", stdin="5 6 7\n8 9 1\n")
    assert (run.returncode, run.stdout) == (2, "")
    assert "--rows jobs" in run.stderr
    assert "Traceback" not in run.stderr


def test_load_tells_rounding_once(tmp_path, capsys, recwarn):
    path = tmp_path / "a.csv"
    path.write_text(f"Job,Cut\nA,{1 / 3}\n", encoding="utf-8")
    load(str(path), {})
    told = capsys.readouterr()
    assert told.err.startswith("Read a: 1 job × 1 machine, one row for each job; machines: Cut\n")
    assert (told.out, told.err.count("rounded"), len(recwarn)) == ("", 1, 0)
