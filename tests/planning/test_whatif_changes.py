"""What a planner can really change: overtime, a machine, and whatever they list."""

import json
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import bfsp

QUICK = {"objective": "tardiness", "iterations": 20, "threads": 1}
CALENDAR = {"start": "2027-03-12 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}


def friday(**keywords):
    """Spray needs 1 + 4 + 1 + 4 h, so B ships on Monday at 08:00: 66 h after it is due."""
    usual = {
        "job_names": ["A", "=B"],
        "machine_names": ["Wash", "Spray"],
        "unit": "h",
        "changeovers": {"Spray": 1},
        "due": [5, 8],
        "calendar": CALENDAR,
    }
    return bfsp.Instance([[1, 4], [1, 4]], **usual | keywords)


def gains(findings):
    return {one.change: one.gain for one in findings.variants}


def test_overtime_and_a_twin_are_ranked_apart_from_a_lines_own_changes():
    found = bfsp.whatif(friday(), **QUICK)
    assert (found.unchanged.value, found.unchanged.late) == (2, ("=B",))
    assert {one.kind for one in found.variants}.isdisjoint({"overtime", "parallel"})
    assert found.further.unchanged.value == 66
    assert gains(found.further) == {
        "One more machine at Spray": 66,
        "Overtime everywhere: Fri 14:00-18:00": 64,
        "Overtime at Spray: Fri 14:00-18:00": 64,
        "Overtime everywhere: Sat 06:00-14:00": 48,
        "Overtime at Spray: Sat 06:00-14:00": 48,
        "Overtime at Wash: Fri 14:00-18:00": 0,
        "Overtime at Wash: Sat 06:00-14:00": 0,
    }
    assert found.further.variants[0].late == ()
    assert found.further.variants[1].ends_at == datetime(2027, 3, 12, 16)
    document = found.to_dict()
    assert (document["format_version"], document["further"]["count"]) == (1, "clock")


def test_each_usual_change_can_be_listed_by_its_own_name():
    plant = friday(parallel={"Wash": ["Tub", {"name": "Jet", "speed": 2}]})
    usual = bfsp.whatif(plant, **QUICK)
    assert usual.further is None
    assert {"overtime", "parallel", "faster", "buffer", "changeovers"} == {
        one.kind for one in usual.variants
    }
    assert gains(bfsp.whatif(plant, changes=list(gains(usual)), **QUICK)) == gains(usual)


def test_listed_changes_add_up_and_another_line_may_lose():
    slower = friday(changeovers={"Spray": 3})
    changes = ["spray 25% faster", "Spray 25% faster + half the changeovers", ("Old booth", slower)]
    changes += ["2 stations at Wash", "3 buffer places after Wash"]
    found = bfsp.whatif(friday(due=[4, 6]), changes=changes[:2] + changes[3:], **QUICK)
    assert found.unchanged.value == 1 + 4
    assert list(gains(found).values()) == [3.5, 3, 0, 0]
    assert gains(bfsp.whatif(friday(), changes=[changes[2]], **QUICK)) == {"Old booth": -2}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("more coffee", "no change that is known"),
        ("machine at Sprai", "no stage or machine 'Sprai'.*Spray"),
        ("Spray 100% faster", "below 100"),
        ("buffer after Spray", "after the last stage"),
        ("station at Spray", "changeovers"),
        ("half the changeovers at Wash", "no changeovers"),
        ("overtime: 2027-03-11 08:00 to 12:00", "it is over"),
        ("overtime: 2027-03-13", "from when to when"),
        ("overtime at Spray: soon", "soon"),
        (("Other", bfsp.Instance([[1]])), "the same jobs"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused_by_name(change, cause):
    name = re.escape(change if isinstance(change, str) else change[0])
    with pytest.raises(bfsp.InputError, match=f"--change '{name}': .*{cause}"):
        bfsp.whatif(friday(), changes=[change], **QUICK)


def test_the_workbook_has_each_gain_with_its_late_orders(folder):
    bfsp.whatif(friday(), **QUICK).save("gains.xlsx")
    book = openpyxl.load_workbook("gains.xlsx")
    assert book.sheetnames == ["Gains", "Further gains", "Remarks"]
    _, headings, unchanged, best, *_ = book["Further gains"].values
    assert headings[:6] == (
        "change",
        "tardiness (h)",
        "gain (h)",
        "share",
        "late orders",
        "who is late",
    )
    assert unchanged[1:7] == (66, 0, 0, 1, "=B", datetime(2027, 3, 15, 8))
    assert best[:6] == ("One more machine at Spray", 0, 66, 1, 0, None)
    assert book["Further gains"]["F3"].data_type == "s"


def test_the_command_takes_changes_and_line_files(folder, run):
    Path("twice.yaml").write_text("format_version: 2\nmachines: [Saw, Mill, Wash]\nlines: 3")
    options = ("--change", "twice.yaml", "--change", "Saw 50% faster", "--iterations", "5")
    document = json.loads(run("whatif", "line.csv", *options, "--json").out)
    assert document["format_version"] == 2
    assert [one["change"] for one in document["variants"]] == ["twice.yaml", "Saw 50% faster"]
    assert document["variants"][0]["value"] == bfsp.read("line.csv").times.sum(axis=1).max()
