import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.instance import plant_of
from bfsp.model.operations import operations_from
from bfsp.result import with_operations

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


@pytest.fixture(scope="session")
def plan_of(result_of):
    """Makes a result from each job's (machine, start, finish, departure) by stage, or None."""

    def make(instance, rows, objective="makespan", **fields):
        table = np.array([[stay or (-1, 0, 0, 0) for stay in row] for row in rows])
        times = dict(
            zip(("machine", "start", "finish", "departure"), table.transpose(2, 0, 1), strict=True)
        )
        blank = result_of(bfsp.Instance([[1]]))
        blank = replace(blank, instance=instance, objective=objective, lower_bound=0, **fields)
        return with_operations(blank, operations_from(plant_of(instance), **times))

    return make


@pytest.fixture(scope="session")
def bakery(plan_of):
    """Makes a plant's plan, with other keywords if asked. Times are minutes from Monday 06:00.

    Mix and Bake work until 120, and Pack from 60 to 180, but is down from 100 to 120.
      A  Mix 1 0-30    Bake 30-90                   Pack 90-130, over the downtime   due at 90
      B  Mix 2 10-30, after a changeover; it waits  Pack 60-90, and so passes A      due at 180
      C  Mix 1 30-90   Bake 90-140, unattended      Pack 140-1520, over the night    due at 1500
    """

    def make(objective="tardiness", proved=False, **keywords):
        usual = {
            "name": "bakery",
            "unit": "min",
            "job_names": ["A", "B", "C"],
            "machine_names": ["Mix", "Bake", "Pack"],
            "families": ["Rye", "Cake", "Rye"],
            "parallel": {"Mix": ["Mix 1", {"name": "Spiral", "set_up_for": "Rye"}]},
            "changeovers": {"Mix": 10},
            "buffers": [1, 0],
            "work": {"Bake": "unattended"},
            "hours": {
                "Pack": {
                    "shifts": {"Mon-Fri": ["07:00-09:00"]},
                    "down": ["2027-03-08 07:40 to 2027-03-08 08:00"],
                }
            },
            "due": ["2027-03-08 07:30", "2027-03-08 09:00", "2027-03-09 07:00"],
            "calendar": {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-08:00"]}},
        }
        instance = bfsp.Instance([[30, 60, 20], [20, 0, 30], [60, 50, 60]], **usual | keywords)
        rows = [
            [(0, 0, 30, 30), (2, 30, 90, 90), (3, 90, 130, 130)],
            [(1, 10, 30, 30), None, (3, 60, 90, 90)],
            [(0, 30, 90, 90), (2, 90, 140, 140), (3, 140, 1520, 1520)],
        ]
        return plan_of(instance, rows, objective, proved_infeasible=proved)

    return make


@pytest.fixture(scope="session")
def broken_bakery(bakery):
    """A misses its deadline, and the changeover before B is forbidden."""
    never = {"Mix": {"default": 10, "Rye": {"Cake": "never"}}}
    return lambda proved: bakery(
        proved=proved, deadline={"A": "2027-03-08 08:00"}, changeovers=never
    )


@pytest.fixture(scope="session")
def halls(plan_of):
    """Two lines without a calendar. The second job to enter is the first to leave."""
    instance = bfsp.Instance(
        [[4, 5], [1, 2]],
        job_names=["A", "B"],
        machine_names=["Fill", "Wrap"],
        lines=[{"name": "East"}, {"name": "West"}],
    )
    return plan_of(instance, [[(0, 0, 4, 4), (1, 4, 9, 9)], [(2, 1, 2, 3), (3, 3, 5, 5)]])
