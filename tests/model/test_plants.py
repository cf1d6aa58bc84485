"""The keywords of a plant: what they come to, and what is refused."""

import json
import pickle
from datetime import datetime

import numpy as np
import pytest

import bfsp
from bfsp.basics.errors import KeywordError
from bfsp.instance import changed, count_of, dates_of, keywords_of, plant_of, rescaled
from bfsp.model.line import NONE
from bfsp.model.plant import NEVER

WEEK = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
TIMES = [[30, 20, 10], [40, 0, 20], [10, 30, 30]]
NAMES = {"job_names": "ABC", "machine_names": ["Mix", "Bake", "Pack"]}
FULL = {
    "families": ["Rye", "Cake", "Rye"],
    "parallel": {
        "Mix": 2,
        "Bake": [
            {"name": "Deck", "only": ["Rye"], "set_up_for": "Cake", "speed": 2},
            {"name": "Rack", "down": ["2027-03-08 07:00 to 08:30"], "work": "uninterrupted"},
            {"name": "Small", "times": [None, 15, 45], "changeovers": 1},
        ],
    },
    "changeovers": {"Bake": {"default": 5, "Rye": {"Cake": "never"}}},
    "work": {"Bake": "unattended"},
    "min_wait": {"Bake": 20},
    "max_wait": {"Mix": {"default": 10, "Rye": 25}},
    "hours": {"Pack": {"shifts": {"Mon-Sat": ["08:00-19:00"]}}},
    "buffers": [2, "unlimited"],
    "lines": [{"name": "East"}, {"name": "West", "only": ["Rye"], "speed": 0.5}],
    "due": ["2027-03-09 06:00", None, 90],
    "deadline": {"C": "2027-03-08"},
    "orders": ["x", "y", "x"],
    "together": True,
    "calendar": {**WEEK, "zone": "Europe/Amsterdam", "breaks": ["10:00-10:30"]},
}


def made(**keywords):
    names = {**NAMES, "job_names": list(NAMES["job_names"])}
    return bfsp.Instance(TIMES, unit="min", **names, **keywords)


def test_every_keyword_reaches_the_plant():
    instance = made(**FULL)
    plant = plant_of(instance)
    assert instance.parallel == (("Mix 1", "Mix 2"), ("Deck", "Rack", "Small"), ("Pack",))
    assert plant.ticks.tolist() == [
        [30, 30, 10, 20, NONE, 10, 60, 60, 20, 40, NONE, 20],
        [40, 40, NONE, NONE, 15, 20, *[NONE] * 6],
        [10, 10, 15, 30, 45, 30, 20, 20, 30, 60, 90, 60],
    ]
    deck, rack, small, pack = plant.machines[2:6]
    assert [one.work for one in (deck, rack, pack)] == ["unattended", "uninterrupted", "resumable"]
    assert plant.changeovers(2, [0, 1, 0, NONE], [1, 0, 0, 1]).tolist() == [NEVER, 5, 0, 0]
    assert plant.changeovers(4, 0, 1) == 1
    assert (deck.set_up_for, rack.set_up_for) == (1, NONE)
    assert rack.open_time.spans(600).tolist() == [[0, 60], [150, 240], [270, 480]]
    assert rack.down.tolist() == [[60, 150]]
    assert pack.open_time.spans(600).tolist() == [[120, 780]]
    assert deck.open_time is small.open_time
    assert plant.max_wait[:, 0].tolist() == [25, 10, 25]
    assert plant.min_wait[0].tolist() == [0, 20, 0]
    assert plant.due.tolist() == [1440, NONE, 90]
    assert plant.deadline.tolist() == [NONE, NONE, 1080]
    assert (plant.orders.tolist(), plant.together, count_of(instance)) == ([0, 1, 0], True, "clock")


def test_a_plant_is_made_again_from_its_keywords_and_its_pickle():
    instance = made(**FULL)
    stored = pickle.dumps(instance)
    assert b"bfsp.model" not in stored
    again = made(**json.loads(json.dumps(keywords_of(instance), allow_nan=False)))
    for same in (
        again,
        pickle.loads(stored),
        changed(instance),
        instance.with_buffers([2, np.inf]),
    ):
        assert same == instance
    finer = pickle.loads(pickle.dumps(rescaled(instance, 4)))
    assert finer.fingerprint == instance.fingerprint
    assert plant_of(finer).due.tolist() == [4 * 1440, NONE, 360]


@pytest.mark.parametrize("key", sorted(FULL.keys() - {"calendar", "families", "parallel"}))
def test_every_keyword_is_in_the_fingerprint(key):
    less = {name: value for name, value in FULL.items() if name != key}
    if key == "changeovers":
        less[key] = {"Bake": {"default": 5}}
    assert made(**less).fingerprint != made(**FULL).fingerprint


@pytest.mark.parametrize(
    "keywords",
    [
        {"overtaking": False, "lines": 1, "together": True, "min_wait": 0},
        {"work": "uninterrupted", "deadline": [None] * 3, "max_wait": "unlimited"},
        {"only": {"Bake": ["A", "C"]}, "speed": 1},
    ],
)
def test_keywords_that_change_nothing_leave_a_line(keywords):
    assert not made(**keywords).is_plant
    assert made(**keywords) == made()


def test_a_speed_and_the_calendars_own_keys_leave_a_line():
    more = {"breaks": ["10:00-10:30"], "overtime": ["2027-03-08 14:00-15:00"], "zone": "UTC"}
    line = made(speed={"Mix": 2.5}, calendar=WEEK | more, due="2027-03-08")
    assert not line.is_plant
    assert (line.times[:, 0].tolist(), line.due[0]) == ([12, 16, 4], 510)


def test_counted_in_working_time_numbers_are_working_time_and_the_rules_see_the_clock():
    instance = made(max_wait=5, calendar=WEEK, release=[480, 0, 0], due=[480, "2027-03-09", 500])
    plant = plant_of(instance)
    assert (plant.release[0], plant.due.tolist()) == (1440, [480, 2520, 1460])
    assert instance.due.tolist() == [480, 960, 500]
    assert dates_of(instance, "due")[2] == datetime(2027, 3, 9, 6, 20)


def test_shifts_at_thirds_of_an_hour_fall_on_ticks():
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon": ["06:20-07:00"]}}
    instance = bfsp.Instance([[0.5]], unit="h", calendar=calendar, work="uninterrupted")
    assert plant_of(instance).machines[0].open_time.spans(99).tolist() == [[10, 30]]
    assert instance.scale == 30


def test_without_a_calendar_downtime_is_in_numbers():
    plant = plant_of(made(hours={"Bake": {"down": ["48 to 60.5", [55, 70]]}}))
    assert plant.machines[1].down.tolist() == [[480, 700]]
    assert plant.machines[1].open_time.reaches([480, 481]).tolist() == [480, 701]


def test_stations_are_parallel_machines_once_jobs_may_overtake():
    assert made(stations=[1, 2, 1], overtaking=True).parallel[1] == ("Bake 1", "Bake 2")
    assert plant_of(made(stations=[1, 2, 1], max_wait=0)).machines[1].stations == 2


@pytest.mark.parametrize(
    ("keywords", "told", "keys"),
    [
        ({"parallel": 2, "overtaking": False}, "let jobs pass", ("overtaking",)),
        ({"parallel": {"Mix": 0}}, "count from 1", ("parallel", 0)),
        ({"parallel": [None, [{"sped": 2}], None]}, "mean 'speed'", ("parallel", 1, 0, "sped")),
        ({"parallel": [["Pack"], None, None]}, "two machines are named", ("parallel", 0, 0)),
        ({"parallel": 2, "stations": 2}, "both parallel and stations", ("stations", 0)),
        ({"speed": {"Bake": 0}}, "above 0", ("speed", 1)),
        ({"work": {"Bake": "unatended"}}, "mean 'unattended'", ("work", 1)),
        ({"only": {"Bake": ["A"]}}, "job 'C' has work at stage 'Bake'", ("only", 1)),
        ({"lines": [{"only": ["A", "B"]}]}, "no line may take job 'C'", ("lines",)),
        ({"max_wait": {"Pack": 5}}, "the last stage", ("max_wait", 2)),
        ({"max_wait": 5, "min_wait": {"Bake": 6}}, "less than min_wait", ("max_wait", 1)),
        ({"hours": {"Mix": {"closed": "2027-03-09"}}}, "needs a calendar", ("hours", 0, "closed")),
        ({"hours": {"Mix": {"down": ["5 to 2"]}}}, "doesn't end after", ("hours", 0, "down", 0)),
        (
            {"work": "unattended", "calendar": WEEK | {"count": "working"}},
            "works unattended",
            ("calendar", "count"),
        ),
        (
            {"hours": {"Mix": {"breaks": "10:30-10:00"}}, "calendar": WEEK},
            "within 12 hours",
            ("hours", 0, "breaks"),
        ),
        ({"calendar": WEEK | {"zone": "UTC+1"}}, "^(?!.*GMT).* is no time zone", ("zone",)),
        ({"parallel": 10**9}, "limit of 1,000", ("parallel", 0)),
    ],
)
def test_refusal(keywords, told, keys):
    with pytest.raises(KeywordError, match=told) as caught:
        made(**keywords)
    assert caught.value.keys == keys


@pytest.mark.parametrize(
    ("use", "who"),
    [
        (lambda plant: bfsp.solve(plant, algorithm="mcs"), "mcs"),
        (lambda plant: bfsp.solve(plant, algorithm="neh", backend="reference"), "reference"),
        (bfsp.Kernels, "Kernels"),
    ],
)
def test_what_needs_a_line_refuses_a_plant_by_name(use, who):
    with pytest.raises(bfsp.InputError, match=rf"{who}.* is a plant \(overtaking, parallel\)"):
        use(made(parallel=2))
