import json
from pathlib import Path

import pytest

import bfsp

CALENDAR = {"start": "2027-03-12 13:00", "shifts": {"Mon-Fri": ["06:00-14:00", "14:30-18:00"]}}


@pytest.fixture
def weekend(folder, result_of):
    """A plan from Friday to Monday, whose orders are also in weekend.json.

    Worked by hand. The break comes after 60 minutes of work, and the weekend after 270.
      A (1)  Wash 0-30                    Spray 30-90, over the break
      A (2)  Wash 30-60                   Spray 90-150     Fri 16:00, due at 120
      B      Wash 60-80, blocked to 90    Spray 180-300    Mon 06:30, due before the start
      C      Wash 90-100, blocked to 180  Spray 300-360    Mon 07:30, due at 270
      D      Wash 180-190, blocked to 300 Spray 360-370    Mon 07:40, on time
    The changeover to Black runs from 150 to 180. The tardiness is 30 + 300 + 90.
    """
    keys = ("name", "times", "family", "due", "quantity")
    orders = [
        ("D", [10, 10], "Black", "2027-03-15", 1),
        ("A", [30, 60], "White", "2027-03-12 15:30", 2),
        ("B", [20, 120], "Black", "2027-03-11", 1),
        ("C", [10, 60], "Black", "2027-03-13", 1),
    ]
    document = {
        "format_version": 2,
        "unit": "min",
        "machine_names": ["Wash", "Spray"],
        "jobs": [dict(zip(keys, order, strict=True)) for order in orders],
        "buffers": 1,
        "changeovers": {"Spray": 30},
        "calendar": CALENDAR,
    }
    Path("weekend.json").write_text(json.dumps(document), encoding="utf-8")
    return result_of(bfsp.read("weekend.json"), [1, 2, 3, 4, 0], "tardiness")


@pytest.fixture
def rush(weekend):
    """The weekend, planned again at 85, when A and B have entered, with a rush order for C's place.

    R follows B, and ships at 340. That makes C later still, and D late for the first time.
    """
    document = json.loads(Path("weekend.json").read_text(encoding="utf-8"))
    document["jobs"][0]["due"] = "2027-03-15 07:40"
    order = {"name": "R", "times": [10, 40], "family": "Black", "due": "2027-03-15 07:10"}
    document["jobs"].append(order | {"weight": 100})
    document["jobs"][3]["weight"] = 10
    Path("rush.json").write_text(json.dumps(document), encoding="utf-8")
    return bfsp.replan(bfsp.read("rush.json"), weekend, now=85, objective="tardiness")


@pytest.fixture(scope="session")
def awkward_week(awkward, result_of):
    """Orders, families and machines all have the awkward names, and every order is late."""
    names = [*awkward.instance.job_names, "_a&P\x1b[31m"]
    line = bfsp.Instance(
        [[30] * len(names)] * len(names),
        name="=<b>$_$</b>&D",
        unit="min",
        job_names=names,
        machine_names=names,
        families=names[::-1],
        changeovers=5,
        due="2027-03-12 13:00",
        calendar=CALENDAR,
    )
    return result_of(line, objective="tardiness")
