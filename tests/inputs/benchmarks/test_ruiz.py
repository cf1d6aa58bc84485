"""The figures are from the instance files of Naderi, Ruiz and Roshanaei (2023)."""

import pytest

import bfsp
from bfsp.inputs.benchmarks.ruiz import names


def test_the_names():
    assert (len(set(names())), names()[0], names()[-1]) == (480, "sdst10_ta001", "sdst125_ta120")


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("sdst10_ta001", [0, 5, 8, 2, 7], [7, 6, 0]),
        ("SDST125_ta031", [0, 93, 108, 16, 13], [90, 13, 0]),
    ],
)
def test_a_blocking_line_with_taillards_times(name, first, last):
    line = bfsp.read(name)
    assert (line.name, line.features) == (name.lower(), ("changeovers",))
    assert line.times.tolist() == bfsp.taillard(name[-5:]).times.tolist()
    assert line.changeovers[0, 0, :5].tolist() == first
    assert line.changeovers[-1, -1, -3:].tolist() == last


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("sdst10_ta002", 9421),
        ("sdst50_ta045", 611861),
        ("sdst100_ta077", 4939323),
        ("sdst125_ta110", 49714943),
    ],
)
def test_the_sum_of_the_changeovers(name, total):
    assert bfsp.read(name).changeovers.sum() == total


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(bfsp.InputError, match="did you mean 'sdst50_ta007'"):
        bfsp.read("sdst50_ta7")
