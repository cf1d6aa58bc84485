"""Each constraint of CP-SAT's model, on a plant whose optimum is worked out by hand."""

import threading

import pytest

import bfsp
from bfsp.instance import plant_of
from bfsp.rules import violations

# Open from 0 to 4 and from 5 to 9, and again from 24.
DAY = {"start": "2027-03-08 08:00", "shifts": {"Mon-Fri": ["08:00-12:00", "13:00-17:00"]}}
CLOCK = DAY | {"count": "clock"}
PAIR = [[1, 9], [9, 1]]

CASES = {
    "two machines take two jobs at once": ([[5], [5]], {"parallel": 2}, 5),
    "a job stays on its line": ([[1, 5], [5, 1]], {"lines": [{}, {"speed": 0.5}]}, 7),
    "a job that skips a stage passes the one on it": (
        [[1, 9, 1], [1, 0, 1]],
        {"overtaking": True, "release": [0, 1]},
        11,
    ),
    "without overtaking it waits behind": ([[1, 9, 1], [1, 0, 1]], {"release": [0, 1]}, 12),
    "stations hold two jobs": ([[5], [5], [5]], {"stations": 2}, 10),
    "with no buffer the second job blocks": ([[1, 5], [1, 1], [5, 1]], {"release": [0, 1, 2]}, 9),
    "a place in the buffer frees the machine": (
        [[1, 5], [1, 1], [5, 1]],
        {"release": [0, 1, 2], "buffers": 1},
        8,
    ),
    "a job rests": ([[1, 1]], {"min_wait": 3}, 5),
    "to wait little, a job starts late": (
        [[1, 2], [4, 0]],
        {"max_wait": 0, "overtaking": True, "hours": [None, {"down": "0 to 3"}]},
        7,
    ),
    "work pauses for lunch": ([[6]], {"calendar": CLOCK}, 7),
    "lunch isn't working time": ([[6]], {"calendar": DAY, "max_wait": 0, "overtaking": True}, 6),
    "uninterrupted work waits for the afternoon": (
        [[3], [3]],
        {"calendar": CLOCK, "work": "uninterrupted"},
        8,
    ),
    "unattended work runs through lunch": ([[6]], {"calendar": DAY, "work": "unattended"}, 6),
    "but not into downtime": ([[6]], {"work": "unattended", "hours": [{"down": "5 to 7"}]}, 13),
    "a changeover pauses for lunch": ([[3], [3]], {"calendar": CLOCK, "changeovers": 2}, 9),
    "the first job needs a changeover from the set-up": (
        [[1]],
        {"changeovers": [{"default": 4}], "families": ["A"], "set_up_for": "B"},
        5,
    ),
    "a forbidden pair forces the long changeover": (
        [[1], [1]],
        {"changeovers": [[[0, "never"], [7, 0]]]},
        9,
    ),
    "a deadline costs makespan": (PAIR, {"deadline": [None, 10]}, 19),
    "deadlines that can't both hold": (PAIR, {"deadline": 10}, None),
    "pieces stay together": (
        [[1, 9]] * 2 + [[9, 1]] * 2,
        {"orders": [*"aabb"], "together": True},
        29,
    ),
    "and so they do with overtaking": (
        [[1, 9]] * 2 + [[9, 1]] * 2,
        {"orders": [*"aabb"], "together": True, "overtaking": True},
        29,
    ),
}


@pytest.mark.parametrize(("times", "keywords", "makespan"), CASES.values(), ids=CASES)
def test_constraint(optimum_of, times, keywords, makespan):
    instance = bfsp.Instance(times, unit="h", **keywords)
    value, plan = optimum_of(instance, "makespan")
    assert (value and value / instance.scale) == makespan
    assert plan is None or violations(plant_of(instance), plan) == []


@pytest.mark.parametrize(
    ("objective", "value"), [("flowtime", 37), ("tardiness", 9), ("late_orders", 1)]
)
def test_objective(optimum_of, objective, value):
    instance = bfsp.Instance([[10], [3], [3], [3]], due=[10, 11, 12, 13])
    assert optimum_of(instance, objective)[0] == value


def test_exact_proves_that_deadlines_clash_and_still_gives_a_plan():
    with pytest.warns(bfsp.InputWarning):
        result = bfsp.solve(bfsp.Instance(PAIR, deadline=10), algorithm="exact")
    assert (result.feasible, result.proved_infeasible, result.optimal) == (False, True, False)


@pytest.fixture
def hard():
    return bfsp.Instance(bfsp.taillard("ta001").times[:12], parallel=2, changeovers=9)


def test_exact_repeats_under_iterations(hard):
    one, other = (bfsp.solve(hard, algorithm="exact", iterations=150, threads=1) for _ in "12")
    assert (one.sequence, one.value, one.lower_bound) == (
        other.sequence,
        other.value,
        other.lower_bound,
    )
    assert one.stop_reason == "iterations"


def test_exact_can_be_stopped(hard):
    stop = threading.Event()
    threading.Timer(1.5, stop.set).start()
    result = bfsp.solve(hard, algorithm="exact", time_limit=600, threads=1, stop=stop)
    assert result.stop_reason == "stopped"


def test_exact_keeps_the_fixed_jobs():
    plant = bfsp.Instance(PAIR, overtaking=True)
    result = bfsp.solve(plant, algorithm="exact", start=[1, 0], fix_first=1)
    assert (result.sequence, result.value, result.optimal) == ((1, 0), 19, True)


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("bfsp.engines.cpsat.find_spec", lambda name: None)
    with pytest.raises(bfsp.InputError, match=r"pip install 'bfsp\[exact\]'"):
        bfsp.solve(bfsp.Instance(PAIR, parallel=2), algorithm="exact")
