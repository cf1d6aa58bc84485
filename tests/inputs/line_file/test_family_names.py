"""A line file may name families that have no order today, so only near misses are in doubt."""

import warnings

import pytest

import bfsp
from bfsp.instance import plant_of


@pytest.fixture
def read(read_text):
    def read(stage, families=("Hazel", "NutFree", "Chocolate"), family="family: Recipe"):
        rows = "".join(f"P{k},{name},10,10\n" for k, name in enumerate(families))
        line = f"format_version: 2\nmachines: [{{name: Mix, {stage}}}, Fill]\norders: {{{family}}}"
        with warnings.catch_warnings(action="ignore", category=bfsp.InputWarning):
            return read_text(f"Order,Recipe,Mix,Fill\n{rows}", line=line)

    return read


@pytest.mark.parametrize(
    "stage",
    [
        "changeovers: {default: 5, Hazel: {nutfree: 9}, Malt: {NAME: 9}}",
        "changeovers: {default: 5, NAME: {any: 9}}",
        "changeovers: 5, set_up_for: NAME",
        "parallel: [Old, {name: New, only: [NAME]}]",
        "max_wait: {default: 5, NAME: 9}",
    ],
)
def test_near_misses_are_in_doubt(read, stage):
    for name in ("NutFre", "Nut-free", "Hazle", "Choclat"):
        (doubt,) = read(stage.replace("NAME", name)).warnings
        assert f"line 2: no order is of the family '{name}', which looks like" in doubt
    for name in ("Vanilla", "HAZEL"):
        assert not read(stage.replace("NAME", name)).warnings


@pytest.mark.parametrize(
    ("names", "family"),
    [("RAL 9016", "RAL 9010"), ("Drug B", "Drug A"), ("Dye", "Rye"), ("Cake: 7, Coke", "Cake")],
)
def test_other_families_are_not(read, names, family):
    assert not read(f"changeovers: {{default: 5, any: {{{names}: 9}}}}", [family]).warnings


def test_a_misspelt_default_is_in_doubt(read):
    assert "looks like 'default'" in read("max_wait: {defualt: 5}").warnings[0]


def test_families_without_their_column_are_in_doubt(read):
    (doubt,) = read("changeovers: {default: 5, Hazel: {any: 9}}", family="job: Order").warnings
    assert "'Hazel' are not used, as the orders have none" in doubt


@pytest.mark.parametrize(("one", "other"), [("010", "10"), ("4711.10", "4711.1"), ("12E3", "No")])
def test_codes_keep_their_spelling(read, one, other):
    stage = f"set_up_for: {one}, changeovers: {{{one}: {{{other}: 3}}, {other}: {{{one}: 50}}}}"
    line = read(stage, [one, other])
    assert (line.family_names, line.warnings) == ((one, other), ())
    assert [bfsp.makespan(line, jobs) for jobs in ([0, 1], [1, 0])] == [33, 83]


def test_zeros_that_a_spreadsheet_dropped(read):
    line = read("changeovers: {default: 0, 010: {020: 50}}", ["10", "20"])
    assert bfsp.makespan(line, [0, 1]) == 80
    assert "'010' was taken for '10'" in line.warnings[0]


def test_a_machine_is_set_up_for_a_family_that_has_no_order(read):
    stage = "changeovers: {default: 5, Vanilla: {any: 70}}, set_up_for: "
    assert bfsp.makespan(read(stage + "VANILLA", ["Hazel"]), [0]) == 90
    assert "'Vanila', which looks like 'Vanilla'" in read(stage + "Vanila").warnings[0]


def test_a_code_that_is_named_later_is_another_family(read):
    shop = read("parallel: [{name: Old, only: [010]}, {name: New, only: [10]}]", ["10"])
    assert plant_of(shop).ticks.clip(0).tolist() == [[0, 10, 10]]
