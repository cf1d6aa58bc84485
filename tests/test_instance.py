import copy
import dataclasses
import datetime as dt
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bfsp
from bfsp import InputError, InputWarning, Instance

TIMES = [[1, 2, 3], [4, 5, 6]]
TYPES = ["i1", "u2", ">i4", "u8", "f2", "f4", "f8", "longdouble", "object", "U1"]


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        tuple(map(tuple, TIMES)),
        [range(1, 4), np.arange(4, 7)],
        np.asfortranarray(TIMES),
        np.array([[1, 4], [2, 5], [3, 6]]).T,
        np.array([[6, 0, 5, 0, 4], [3, 0, 2, 0, 1]])[::-1, ::-2],
        np.ma.array(TIMES),
        [[Decimal(1), Fraction(4, 2), np.int8(3)], ["4", 5.0, np.float32(6)]],
        pd.DataFrame(TIMES),
        *(np.array(TIMES, dtype=dtype) for dtype in TYPES),
    ],
)
def test_kinds_of_data(times):
    for instance in (Instance(times), bfsp.read(times)):
        assert (instance.ticks.tolist(), instance.scale) == (TIMES, 1)
        assert instance.ticks.flags.c_contiguous
        assert instance.ticks.dtype == np.int64


def test_rows_of_machines():
    assert bfsp.read(np.array(TIMES).T, rows="machines").ticks.tolist() == TIMES


@pytest.mark.parametrize(
    ("times", "ticks", "scale"),
    [
        ([[0.29, 1.15, 2]], [29, 115, 200], 100),
        ([[0.1 + 0.2, 1]], [3, 10], 10),
        (np.float32([[0.1, 2.7]]), [1, 27], 10),
        ([[Decimal("1.005"), Fraction(1, 8)]], [1005, 125], 1000),
        ([[1e-12, 2e-12]], [1, 2], 10**12),
        ([[10**15 - 1, 1]], [10**15 - 1, 1], 1),
        ([[0, -0.0]], [0, 0], 1),
    ],
)
def test_scaling_is_exact(times, ticks, scale):
    instance = Instance(times)
    assert (instance.ticks[0].tolist(), instance.scale, instance.notes) == (ticks, scale, ())


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(0, 10**14), min_size=1, max_size=9), st.integers(0, 9))
def test_any_decimal_within_the_limits_is_exact(digits, places):
    numbers = [Fraction(number, 10**places) for number in digits]
    instance = Instance([numbers])
    assert [Fraction(tick, instance.scale) for tick in instance.ticks[0].tolist()] == numbers


@pytest.mark.parametrize("third", [1 / 3, Fraction(1, 3), np.float32(1 / 3)])
def test_a_third_is_rounded_up_and_told(third):
    with pytest.warns(InputWarning, match="rounded up to 5 decimals"):
        instance = Instance(np.array([[third, third * 6]]))
    assert instance.times.tolist() == [[0.33334, 2]]
    assert "0.33334" in instance.notes[0]


def test_a_tiny_time_is_not_rounded_to_nothing():
    with pytest.warns(InputWarning):
        assert Instance([[1e-30, 5]]).ticks[0, 0] == 1


def test_durations():
    for times in (
        [[dt.timedelta(minutes=90), "0:00:01.5"]],
        np.array([[5400_000, 1500]], "m8[ms]"),
    ):
        instance = Instance(times)
        assert (instance.times.tolist(), instance.unit) == ([[5400, 1.5]], "s")


@pytest.mark.parametrize(
    ("times", "told"),
    [
        ([[1, 2], [3, -4]], "row 2, column 2: the time -4 is negative"),
        ([[1, 2], [None, 4]], "row 2, column 1"),
        (np.array([[1, np.nan]]), "row 1, column 2: the time is missing"),
        (np.ma.array(TIMES, mask=[[0, 1, 0], [0, 0, 0]]), "row 1, column 2"),
        ([[1, np.inf]], "row 1, column 2"),
        ([[1, 10**400]], "row 1, column 2"),
        ([[Decimal("sNaN")]], "row 1, column 1"),
        (np.array([[2**64 - 1]], dtype="u8"), "limit"),
        ([[1, "x"]], "row 1, column 2: 'x' is not a number"),
        ([[1, True]], "row 1, column 2"),
        (np.array([[1j]]), "row 1, column 1"),
        ([[1, 2], [3]], "row 2, column 2"),
        ([[1, [2]]], "row 1, column 2"),
        ([1, 2], "row 1 is not a list"),
        (np.ones((2, 2, 2)), "two dimensions"),
        ([{1, 2}], "row 1 is not a list"),
        (None, "two dimensions"),
        ("line.csv", "use bfsp.read"),
        ([], "no times"),
        ([[]], "no times"),
        (np.ones((0, 3)), "no times"),
        (pd.DataFrame(), "no times"),
    ],
)
def test_bad_times(times, told):
    with pytest.raises(InputError, match=told):
        Instance(times)


def test_missing_values_as_zero():
    assert bfsp.read(np.array([[1, np.nan]]), empty_as_zero=True).ticks.tolist() == [[1, 0]]


def test_data_frame_columns_that_are_not_machines():
    frame = pd.DataFrame(
        {
            "order": [4711, 4698],
            "ship": pd.to_datetime(["2025-03-04", "2025-03-05"]),
            "Cut": np.float32([1.1, 4]),
            "Weld": pd.array([2, 5], dtype="Int64"),
            "priority": [1, 2],
            "rush": [True, False],
        }
    )
    for data in (frame, frame.set_index("order")):
        instance = Instance(data)
        assert instance.times.tolist() == [[1.1, 2], [4, 5]]
        assert (instance.job_names, instance.machine_names) == (("4711", "4698"), ("Cut", "Weld"))
        assert "'priority'" in instance.notes[0]
    frame.loc[1, "Weld"] = None
    with pytest.raises(InputError, match=r"row 2, column 4 \('Weld'\)"):
        Instance(frame)


def test_data_frames_in_other_layouts():
    wide = pd.DataFrame(TIMES, index=["A", "B"], columns=["M1", "M2", "M3"])
    long = wide.stack().rename_axis(["job", "machine"]).reset_index(name="time")
    for frame in (wide, wide.T, long, long.set_index(["job", "machine"]), wide.to_dict()):
        assert bfsp.read(frame) == Instance(TIMES, job_names=["A", "B"])


def test_reading_imports_no_heavy_library():
    code = (
        "import bfsp, io, sys; bfsp.read(io.StringIO('Job,M1\\nA,1'));"
        "print(*{'pandas', 'openpyxl', 'yaml', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_plain_numbers_need_no_reader():
    code = "import bfsp, sys; bfsp.solve([[1, 2.5]]); print('bfsp.inputs' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_names_are_made_distinct():
    instance = Instance([[1]] * 4, job_names=["A", "A (1)", "A", ""], machine_names=np.array(["X"]))
    assert instance.job_names == ("A (2)", "A (1)", "A (3)", "4")
    assert instance.machine_names == ("X",)


@pytest.mark.parametrize("names", [["A"], ["A", "B", "C"], "AB", 2, []])
def test_bad_names(names):
    with pytest.raises(InputError, match="job_names"):
        Instance(TIMES, job_names=names)


def test_frozen_even_as_a_copy():
    source = np.array(TIMES)
    instance = Instance(source, name="line", unit="min")
    source[0, 0] = 9
    for same in (instance, pickle.loads(pickle.dumps(instance)), copy.deepcopy(instance)):
        assert (same, hash(same), same.ticks[0, 0]) == (instance, hash(instance), 1)
        with pytest.raises(ValueError, match="read-only"):
            same.ticks[0, 0] = 9
        with pytest.raises(dataclasses.FrozenInstanceError):
            same.name = "other"


def test_equality_and_fingerprint():
    instance = Instance(TIMES)
    renamed = Instance(TIMES, job_names=["A", "B"])
    assert instance == Instance(np.array(TIMES, dtype=float))
    assert instance != renamed
    assert instance.fingerprint == renamed.fingerprint
    for times in (np.reshape(TIMES, (3, 2)), np.array(TIMES) / 10):
        assert instance.fingerprint != Instance(times).fingerprint
