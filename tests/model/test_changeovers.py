"""Changeovers by rule rather than by pair, and tables that stay small for many families."""

import pickle
import random
from itertools import permutations

import numpy as np
import pytest

import bfsp
from bfsp.instance import changed, line_of, rounding_slack
from bfsp.model import changeovers
from bfsp.model.changeovers import Row


def table_of(rules, families="ABC"):
    instance = bfsp.Instance([[1]] * 3, families=list(families), changeovers=[rules])
    return instance.changeovers[0].tolist()


@pytest.mark.parametrize("word", ["any", "*"])
def test_a_pair_beats_its_row_which_beats_its_column_which_beats_the_default(word):
    rules = {"default": 1, word: {"B": 2, "A": 6}, "A": {word: 3, "C": 4}, "B": {"B": 5}}
    assert table_of(rules) == [[0, 3, 4], [6, 5, 1], [6, 2, 0]]
    assert table_of({"default": 1, "A": {"default": 3}})[0] == [0, 3, 3]


def test_a_family_may_be_named_like_a_rule():
    rules = {"*": {"*": 1}, "any": {"default": 7}}
    assert table_of(rules, ["any", "default", "C"]) == [[0, 7, 1], [1, 0, 1], [1, 1, 0]]


def test_rows_of_a_large_table_read_like_mappings():
    columns = {"C": 0, "gone": 1, "A": 2}
    rules = {"default": 1, "B": Row(columns, np.array([np.inf, 9, np.nan]))}
    assert table_of(rules)[1] == [1, 0, np.inf]


@pytest.mark.parametrize("seed", range(12))
def test_families_that_share_a_row_cost_the_same(seed, monkeypatch):
    rng = random.Random(seed)
    families = [rng.choice("AABCDEFGH") for _ in range(6)]
    times = [[rng.randint(0, 9) for _ in range(3)] for _ in families]
    rules = rng.choice([3, {"default": 4, families[0]: {"any": 1}, "any": {families[1]: 8}}])
    keywords = {"families": families, "changeovers": [rules, None, 2]}
    keywords["set_up_for"] = [rng.choice([None, *families]), None, None]
    full = bfsp.Instance(times, **keywords)
    monkeypatch.setattr(changeovers, "MOST_UNNAMED", 0)
    small = bfsp.Instance(times, **keywords)
    for same in (small, pickle.loads(pickle.dumps(small)), changed(small)):
        assert same.fingerprint == full.fingerprint
        assert (same.changeovers == full.changeovers).all()
    sequences = list(permutations(range(6)))
    makespans = bfsp.Kernels(full).makespans(sequences)
    assert (bfsp.Kernels(small).makespans(sequences) == makespans).all()
    result = bfsp.solve(small, algorithm="exact", threads=1)
    assert (result.makespan, result.optimal) == (makespans.min(), True)


def test_one_time_for_many_jobs_takes_one_cell():
    line = bfsp.Instance(np.ones((20_000, 2)), changeovers=5)
    assert line_of(line).changeovers.shape == (2, 1, 1)
    assert bfsp.makespan(line, range(20_000)) == 6 * 20_000 - 4


def test_minutes_in_hours_are_exact_where_a_job_could_be_late_by_rounding():
    line = bfsp.Instance([[20 / 60, 40 / 60]], unit="h", due=1)
    assert (bfsp.evaluate(line, [0], objective="tardiness"), line.warnings) == (0, ())
    # That which release 0.2.0 gives it.
    assert line.fingerprint == "87cb8509d8510d6241c3e9b9f0df42ab"


def test_the_slack_covers_times_that_were_rounded_more_coarsely_than_changeovers():
    line = bfsp.Instance([[8 / 3]] * 7, unit="h", changeovers=1 / 3, due=1)
    assert 7 * (2.66667 - 8 / 3) < rounding_slack(line) < 1e-4
