import csv
import json
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.engines.solver import solve_request
from bfsp.options.request import make_request

RECORDS = Path(__file__).parents[2] / "records" / "taillard.csv"


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_search_stops_at_a_proved_gap(algorithm):
    result = bfsp.solve(bfsp.taillard("ta031"), algorithm=algorithm, gap=3, iterations=5000)
    assert (result.stop_reason, result.optimal) == ("gap", False)
    assert result.value <= 1.03 * result.lower_bound


def test_a_gap_that_is_out_of_reach_is_not_claimed():
    result = bfsp.solve(bfsp.taillard("ta051"), gap=1, iterations=30)
    assert result.stop_reason == "iterations"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -1}, "the gap must be a number from 0"),
        ({"gap": float("nan")}, "the gap must be a number from 0"),
        ({"gap": 5, "algorithm": "mcs"}, "mcs doesn't stop at a gap; use auto or exact"),
    ],
)
def test_a_gap_that_can_not_be_used_is_refused(options, message):
    with pytest.raises(bfsp.InputError, match=message):
        bfsp.solve([[1, 2], [3, 4]], **options)


def test_the_command_takes_a_gap(run):
    printed = json.loads(run("solve", "ta031", "--gap", "5", "--json").out)
    assert printed["stop_reason"] == "gap"
    assert printed["makespan"] <= 1.05 * printed["lower_bound"]


def test_a_rising_bound_is_reported_apart_from_better_schedules():
    instance, better, bounds = bfsp.taillard("ta041"), [], []
    request = make_request(instance, algorithm="exact", parameters={}, iterations=400, threads=1)
    result = solve_request(instance, request, on_improvement=better.append, on_bound=bounds.append)
    values = [progress.value for progress in better]
    assert values == sorted(set(values), reverse=True)
    assert bounds[-1].lower_bound == result.lower_bound > better[0].lower_bound


def test_walks_raise_the_bound_of_a_line_with_changeovers():
    line = bfsp.read("sdst50_ta031")
    simple = bfsp.solve(line, algorithm="neh").lower_bound
    result = bfsp.solve(line, algorithm="exact", iterations=300)
    assert 1.1 * simple < result.lower_bound < result.value


@pytest.mark.parametrize("weights", [None, [1, 2, 3] * 10])
def test_auto_bounds_the_flow_time_of_a_blocking_line(weights):
    line = bfsp.Instance(bfsp.taillard("ta031").times[:30], weights=weights)
    result = bfsp.solve(line, objective="flowtime", iterations=1000, threads=1)
    assert result.lower_bound <= result.value <= 1.04 * result.lower_bound


def test_a_proof_in_halves_on_two_threads_repeats():
    line = bfsp.taillard("ta032").times[:26]
    options = {"algorithm": "exact", "iterations": 3000, "threads": 2}
    whole = bfsp.solve(line, **options)
    # With little memory the walks soon stop growing, and the tree is long.
    first, again = (bfsp.solve(line, memory_mb=16, **options) for _ in range(2))
    assert (whole.optimal, first.optimal, first.value) == (True, True, whole.value)
    assert (again.sequence, again.iterations) == (first.sequence, first.iterations)


def test_thousands_of_jobs_of_a_few_products_are_nearly_proved():
    rng = np.random.default_rng(1)
    times = rng.integers(1, 100, (5, 4))[rng.integers(0, 5, 3000)]
    assert bfsp.solve(times, gap=1, iterations=2000).stop_reason == "gap"


def test_no_bound_is_above_a_record():
    records = list(csv.DictReader(RECORDS.read_text(encoding="utf-8").splitlines()))
    for record in records[:90]:
        instance = bfsp.taillard(record["instance"])
        result = bfsp.solve(instance, algorithm="exact", iterations=40, threads=1)
        assert result.lower_bound <= int(record["makespan"]), instance.name
