"""The ways to give `Instance` a line's features, and what it refuses."""

import copy
import datetime as dt
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import bfsp

TIMES = [[4, 2, 1], [1, 4, 2], [2, 1, 3]]
NAMES = {"job_names": list("ABC"), "machine_names": ["Wash", "Spray", "Oven"]}
COLOURS = ["White", "Black", "White"]
PAINT = {"White": {"Black": 5}, "Black": {"White": 40}}
TABLE = [[0, 5], [40, 0]]
EVERYTHING = {
    "buffers": [2, "unlimited"],
    "stations": [1, 1, 3],
    "families": COLOURS,
    "changeovers": {"Spray": PAINT},
    "set_up_for": {"Spray": "Black"},
    "release": [0, 1.5, 0],
    "due": [9, None, 7],
    "weights": [1, 0.25, 2],
}


def line_with(**features):
    return bfsp.Instance(TIMES, **NAMES, **features)


def test_features_come_back_in_the_users_units():
    line = line_with(**EVERYTHING)
    assert line.features == tuple(EVERYTHING)
    assert (line.buffers, line.stations) == ((2, "unlimited"), (1, 1, 3))
    assert (line.family_names, line.families.tolist()) == (("White", "Black"), [0, 1, 0])
    assert (line.changeovers[1].tolist(), line.set_up_for) == (TABLE, (None, 1, None))
    assert (line.times.tolist(), line.release.tolist()) == (TIMES, [0, 1.5, 0])
    assert np.array_equal(line.due, [9, math.nan, 7], equal_nan=True)
    assert line.weights.tolist() == [1, 0.25, 2]
    assert "with buffers, stations, families" in repr(line)


def test_the_attributes_make_the_same_line_again(random_line):
    for seed in range(128):
        line = random_line(seed)
        again = bfsp.Instance(line.times, **{name: getattr(line, name) for name in EVERYTHING})
        assert again.fingerprint == line.fingerprint, seed


def test_spelling_out_the_defaults_changes_nothing():
    spelt = line_with(
        buffers=[0, 0],
        stations=1,
        families=[0, 1, 2],
        changeovers=np.zeros((3, 3, 3)),
        set_up_for=[0, None, 1],
        release=[0, 0, 0.0],
        due=[None, math.nan, None],
        weights=[1, 1.0, 1],
    )
    assert (spelt.features, spelt.fingerprint, spelt) == ((), line_with().fingerprint, line_with())


def test_every_feature_is_in_the_fingerprint():
    changes = [
        {},
        {"buffers": [2, 1]},
        {"stations": [1, 1, 2]},
        {"families": ["White", "Black", "Black"]},
        {"changeovers": {"Spray": 5}},
        {"set_up_for": None},
        {"release": [0, 1.5, 1]},
        {"due": [9, 0, 7]},
        {"weights": [10, 2.5, 20]},
    ]
    lines = [line_with(**EVERYTHING | change) for change in changes]
    assert len({line.fingerprint for line in lines}) == len(set(lines)) == len(changes)
    assert line_with(release=1).fingerprint != line_with(due=1).fingerprint


def test_families_alone_are_only_names():
    named = line_with(families=COLOURS)
    assert named.fingerprint == line_with().fingerprint and named != line_with()


@pytest.mark.parametrize(
    "features",
    [
        {"changeovers": [None, PAINT, None]},
        {"changeovers": {"Spray": {**PAINT, "Red": {"White": 99}}}},
        {"changeovers": {"Spray": pd.DataFrame(TABLE, COLOURS[:2], COLOURS[:2]).iloc[::-1]}},
        {"changeovers": {"Spray": TABLE}, "family_names": ["White", "Black"]},
        {"changeovers": {"Spray": TABLE}, "family_names": [7, 0], "families": [7, 0, 7]},
        {"changeovers": {"Spray": TABLE}, "families": pd.Series([0.0, 1.0, 0.0])},
        {"changeovers": {"Spray": np.float32(TABLE)}, "families": {"A": 0, "B": 1, "C": 0}},
        {"changeovers": {"Spray": {7: {"3": 5}, 3: {7: 40}}}, "families": [7, 3, "7"]},
    ],
)
def test_ways_to_write_changeovers(features):
    line = line_with(**{"families": COLOURS} | features)
    assert line.changeovers.tolist() == [[[0, 0], [0, 0]], TABLE, [[0, 0], [0, 0]]]
    assert line.families.tolist() == [0, 1, 0]


def test_mappings_leave_the_others_at_their_default():
    line = line_with(buffers={"Spray": 2}, stations={"Oven": 3}, release={"B": 4}, weights={"C": 2})
    assert (line.buffers, line.stations) == ((0, 2), (1, 1, 3))
    assert (line.release.tolist(), line.weights.tolist()) == ([0, 4, 0], [1, 1, 2])


def test_with_buffers_keeps_all_else():
    line = line_with(**EVERYTHING)
    assert line.with_buffers(1) == line_with(**EVERYTHING | {"buffers": [1, 1]})
    assert line.buffers == (2, "unlimited")
    assert line_with(buffers=3).with_buffers(0) == line_with()


@pytest.mark.parametrize("again", [copy.deepcopy, lambda line: pickle.loads(pickle.dumps(line))])
def test_a_copy_is_equal_and_read_only(again):
    line = line_with(**EVERYTHING | {"release": [0, 1, 0], "weights": 2})
    other = again(line)
    assert other == line
    for array in (other.times, other.families, other.changeovers, other.release, other.weights):
        assert not array.flags.writeable


def test_the_users_arrays_are_copied():
    times, tables = np.array(TIMES), np.ones((3, 3, 3), dtype=np.int64)
    line = bfsp.Instance(times, changeovers=tables)
    times[:], tables[:] = 9, 9
    assert (line.times.tolist(), line.changeovers.max()) == (TIMES, 1)


def test_rounding_never_flatters_a_schedule():
    with pytest.warns(bfsp.InputWarning) as caught:
        line = bfsp.Instance([[1.1234567]], release=1 / 3, due=2 / 3)
    assert (line.times[0, 0], line.release[0], line.due[0]) == (1.1234567, 0.333334, 0.666666)
    assert [str(warning.message) for warning in caught] == list(line.notes)
    assert "due dates were rounded down" in line.notes[1]


@pytest.mark.parametrize(
    ("features", "told"),
    [
        ({"buffers": [1]}, "buffers must have 2 values, one for each gap"),
        ({"buffers": [1, 1, 1]}, "none after the last machine, 'Oven'"),
        ({"buffers": {"Oven": 1}}, "none after the last machine"),
        ({"buffers": [1, -1]}, "buffers, after 'Spray': '-1' is neither"),
        ({"buffers": 1.5}, "buffers: '1.5' is neither"),
        ({"buffers": "many"}, "nor 'unlimited'"),
        ({"buffers": True}, "'True' is neither"),
        ({"buffers": [None, 1]}, "after 'Wash'"),
        ({"stations": [1, 0, 1]}, "stations, machine 'Spray': '0' is not a whole number from 1"),
        ({"stations": [1, 1]}, "stations must have 3 values, one for each machine, but has 2"),
        ({"stations": {"oven": 2}}, "did you mean 'Oven'"),
        ({"families": ["a", None, "b"]}, "families, job 'B': the family is missing"),
        ({"families": "abc"}, "families must be a list"),
        ({"families": [[0], [1], [2]]}, "job 'A': a list is neither"),
        ({"families": [1, 2, 1], "changeovers": [TABLE] * 3}, "job 'B': no family 2"),
        ({"families": [0, -1, 1], "changeovers": [TABLE] * 3}, "job 'B': no family -1"),
        ({"families": COLOURS, "changeovers": [TABLE] * 3}, "doesn't say which row is which"),
        ({"families": COLOURS, "family_names": ["White", "Blue"]}, "job 'B': no family 'Black'"),
        ({"families": COLOURS, "family_names": COLOURS}, "'White' twice"),
        ({"family_names": ["White"]}, "family_names needs families"),
        ({"changeovers": [TABLE] * 2}, "changeovers must have 3 values"),
        ({"changeovers": [TABLE] * 3}, "'Wash': the table must be 3 × 3"),
        ({"changeovers": np.ones((3, 3))}, "row 1 is not a list"),
        ({"changeovers": np.ones((3, 3, 2))}, "row 1 has 2 times"),
        ({"changeovers": np.ones((3, 3, 3, 2))}, "from 'A' to 'A': a list is not a plain number"),
        ({"changeovers": -np.tri(3, k=-2) * np.ones((3, 1, 1))}, "from 'C' to 'A': -1 is negative"),
        ({"changeovers": np.full((3, 3, 3), np.nan)}, "the number is missing"),
        ({"changeovers": {"Spray": {"A": 5}}}, "from 'A': write the times as {to: time}"),
        (
            {"families": COLOURS, "changeovers": {"Spray": {"White": {"Black": 5}}}},
            "changeovers, machine 'Spray', from 'Black' to 'White': the number is missing",
        ),
        ({"changeovers": 1, "stations": [1, 1, 2]}, "machine 'Oven': it has 2 stations"),
        ({"set_up_for": 0}, "set_up_for, machine 'Wash': the machine has no changeovers"),
        (EVERYTHING | {"set_up_for": {"Wash": "White"}}, "'Wash': the machine has no changeovers"),
        (EVERYTHING | {"set_up_for": "Whit"}, "no family 'Whit'; did you mean 'White'"),
        ({"release": [0, -1, 0]}, "release, job 'B': -1 is negative"),
        ({"release": [0, None, 0]}, "release, job 'B': the number is missing"),
        ({"release": dt.timedelta(hours=1)}, "not a plain number"),
        ({"release": np.array([1, 2, 3], "m8[s]")}, "not a plain number"),
        (
            {"due": [1, 2, "2027-03-09"]},
            "due, job 'C': '2027-03-09' is a date, but the line has no calendar",
        ),
        ({"due": [1, 2, -1]}, "due, job 'C': -1 is negative"),
        ({"due": [1, 2, 10**16]}, "more than the limit"),
        ({"due": range(4)}, "due must have 3 values, one for each job, but has 4"),
        ({"weights": [1, -2, 1]}, "weights, job 'B': -2 is negative"),
        ({"weights": math.inf}, "more than the limit"),
        ({"weights": 10**15}, "weights: they add up to"),
        ({"release": 10**15}, "the last release date, all times and the longest changeovers"),
        ({"changeovers": 2 * 10**14}, "but the limit is 1e+15"),
        ({"release": 10**14, "weights": 10**4}, "the limit on the product is 1e+18"),
    ],
)
def test_refusal(features, told):
    with pytest.raises(bfsp.InputError) as caught:
        line_with(**features)
    assert told in str(caught.value)


def test_too_many_changeovers_are_refused_before_they_are_made():
    with pytest.raises(bfsp.InputError, match="group the jobs into families"):
        bfsp.Instance(np.ones((50_000, 2)), changeovers=5, families=np.arange(50_000) // 2)


def test_sums_at_the_limits_are_exact():
    line = bfsp.Instance([[1]], release=10**15 - 1, due=1, weights=1000)
    assert bfsp.evaluate(line, [0], objective="tardiness") == 10**18 - 1000


@pytest.mark.parametrize(
    ("times", "objective", "told"),
    [
        (TIMES, "tardiness", "no job has a due date"),
        (TIMES, "flow time", "did you mean 'flowtime'"),
        (TIMES, 3, "unknown objective"),
        ([[10**11]] * 10_000, "flowtime", "the limit on the product"),
    ],
)
def test_an_objective_that_the_line_cannot_have(times, objective, told):
    with pytest.raises(bfsp.InputError, match=told):
        bfsp.solve(times, objective=objective)
