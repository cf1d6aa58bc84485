"""`solve` and `info` on lines with features."""

import json
from pathlib import Path

import pytest

import bfsp
from bfsp.cli.live import progress_text

pytestmark = pytest.mark.usefixtures("folder")

# Rush first: it ends at 4, on time, and Slow at 12 after a changeover of 3.
# Slow first: it ends at 6, and Rush at 10 after a changeover of 1, late by 6.
RUSH = """
format_version: 2
machines: [Cut, Spray]
changeovers: {Spray: {red: {blue: 1}, blue: {red: 3}}}
jobs:
  - {name: Slow, times: [1, 5], family: red}
  - {name: Rush, times: [1, 3], family: blue, due: 4, weight: 2}
"""


@pytest.fixture(autouse=True)
def rush(folder):
    Path("rush.yaml").write_text(RUSH, encoding="utf-8")


def solved(run, *arguments):
    ran = run("solve", "--json", *arguments)
    assert ran.code == 0, ran.err
    return json.loads(ran.out)


def test_the_objective_decides_the_order(run):
    assert solved(run, "rush.yaml")["makespan"] == 10
    on_time = solved(run, "rush.yaml", "--objective", "tardiness")
    assert (on_time["sequence"], on_time["makespan"], on_time["lower_bound"]) == ([1, 0], 12, 0)


def test_a_fixed_job_stays_even_if_another_is_late(run):
    late = solved(run, "rush.yaml", "--objective", "tardiness", "--fix-first", "1")
    assert (late["sequence"], late["lower_bound"], late["optimal"]) == ([0, 1], 12, True)


def test_unused_due_dates_get_a_hint(run):
    assert "--objective tardiness" in run("solve", "rush.yaml").err
    assert "ignores" not in run("solve", "rush.yaml", "--objective", "tardiness").err


@pytest.mark.parametrize(
    ("flag", "buffers"), [("1", [1, 1]), ("0, unlimited", [0, "unlimited"]), ("0", None)]
)
def test_buffers(run, flag, buffers):
    document = json.loads(run("info", "line.csv", "--buffers", flag, "--json").out)
    assert (document.get("buffers"), document["format_version"]) == (buffers, 2 if buffers else 1)


def test_a_buffer_beats_the_blocking_optimum(run):
    Path("two.csv").write_text("Job,Cut,Weld\nA,4,2\nB,3,5\nC,3,1\n", encoding="utf-8")
    assert solved(run, "two.csv")["makespan"] == 12
    assert solved(run, "two.csv", "--buffers", "1")["makespan"] == 11


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["--buffers", "1,2,3"], "--buffers: there can be none after the last machine, 'Wash'"),
        (["--buffers", "1,x"], "--buffers, after 'Mill': 'x' is neither"),
        (["--buffers", ""], "--buffers: '' is neither"),
        (["--objective", "tardiness"], "no job has a due date"),
        (["--objective", "tardy"], "did you mean 'tardiness'"),
    ],
)
def test_refusal(run, arguments, told):
    ran = run("solve", "line.csv", *arguments)
    assert ran.code == 2 and told in " ".join(ran.err.split())


def test_info_shows_the_features(run):
    rows = [row.split() for row in run("info", "rush.yaml", "--buffers", "2").out.splitlines()]
    assert ["Job", "Cut", "Spray", "Family", "Due", "Weight"] in rows
    assert ["Slow", "1", "5", "red", "-", "1"] in rows
    assert ["Cut", "2", "-"] in rows and ["Spray", "-", "up", "to", "3"] in rows


def test_the_live_line_shows_the_value():
    best = bfsp.Progress(makespan=12, value=7, lower_bound=3, elapsed_seconds=0, sequence=(0,))
    assert progress_text(best, "", 1, None, "tardiness").startswith("tardiness 7   bound 3")
