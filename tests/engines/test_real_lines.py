"""Solving lines with features, against brute force by the rules in plain Python."""

from itertools import permutations

import numpy as np
import pytest

import bfsp
from bfsp._core import simd_levels
from bfsp.engines import extension
from bfsp.instance import line_of
from bfsp.model.recurrence import Rules
from bfsp.options.algorithms import ALGORITHMS
from bfsp.reference.bounds import lower_bound


def best_cost(line, objective, fixed=()):
    rules, rest = Rules(line_of(line)), set(range(line.jobs)) - set(fixed)
    return min(rules.cost([*fixed, *order], objective) for order in permutations(rest))


@pytest.mark.parametrize("first", range(0, 256, 64))
def test_optima_and_bounds(first, random_line, objectives_of, monkeypatch):
    for seed in range(first, first + 64):
        line = random_line(seed, most_jobs=6)
        for objective in objectives_of(line):
            best, case = best_cost(line, objective), (seed, objective)
            assert lower_bound(Rules(line_of(line)), objective) <= best.value, case
            for level in simd_levels():
                monkeypatch.setenv("BFSP_SIMD", level)
                quick = bfsp.solve(line, objective=objective, algorithm="neh")
                assert quick.lower_bound <= best.value <= quick.value, case
                for algorithm in ("auto", "exact"):
                    options = {"algorithm": algorithm, "time_limit": 60, "threads": 1 + seed % 2}
                    result = bfsp.solve(line, objective=objective, **options)
                    assert result.optimal and result.lower_bound == result.value == best.value, case
                    assert result.makespan == best.makespan or objective == "flowtime", case


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_fixed_jobs_and_a_start(algorithm, random_line, objectives_of):
    for seed in range(256, 384):
        line, rng = random_line(seed), np.random.default_rng(seed)
        start, fixed = rng.permutation(line.jobs).tolist(), int(rng.integers(1, line.jobs + 1))
        for objective in objectives_of(line):
            options = {"objective": objective, "algorithm": algorithm, "start": start}
            result = bfsp.solve(line, fix_first=fixed, time_limit=60, **options)
            assert result.value == result.lower_bound, (seed, objective)
            assert result.value == best_cost(line, objective, start[:fixed]).value, (
                seed,
                objective,
            )
            hurried = bfsp.solve(line, time_limit=0, **options)
            assert hurried.value <= bfsp.evaluate(line, start, objective=objective), seed


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_honours_every_feature(algorithm, random_line, objectives_of):
    for seed in range(63, 1000, 64):
        line = random_line(seed, most_jobs=40)
        for objective in objectives_of(line):
            seen = []
            options = {"algorithm": algorithm, "iterations": 2, "on_improvement": seen.append}
            result = bfsp.solve(line, objective=objective, **options)
            for found in (result, *seen):
                assert found.value == bfsp.evaluate(line, found.sequence, objective=objective), seed
                assert found.makespan == bfsp.makespan(line, found.sequence), seed
                assert found.lower_bound <= result.value, seed
            costs = [(point.value, point.makespan) for point in result.trace]
            assert costs == sorted(set(costs), reverse=True), seed
            assert costs[-1] == (result.value, result.makespan), seed


def test_with_nothing_late_the_makespan_is_still_shortened():
    line = bfsp.Instance([[9, 1], [1, 9]], due=100)
    result = bfsp.solve(line, objective="tardiness")
    assert (result.value, result.makespan, result.optimal) == (0, 11, True)


def test_values_are_in_the_users_units():
    line = bfsp.Instance([[0.5], [1.5]], weights=[0.1, 0.9])
    result = bfsp.solve(line, objective="flowtime")
    assert (result.sequence, result.makespan) == ((1, 0), 2)
    assert result.value == result.lower_bound == result.trace[-1].value == 1.55


def test_only_sums_are_held_to_the_limit_on_weights():
    assert bfsp.solve([[10**11]] * 10_000, algorithm="neh").makespan == 10**15


@pytest.mark.parametrize(
    "fault", [{"value": 1}, {"makespan": 1}, {"lower_bound": 99}, {"sequence": [0, 0]}]
)
def test_a_wrong_answer_is_never_given(fault, monkeypatch):
    solve = extension.solve
    monkeypatch.setattr(extension, "solve", lambda *given: solve(*given)._replace(**fault))
    with pytest.raises(RuntimeError, match="a bug in bfsp"):
        bfsp.solve(bfsp.Instance([[1, 2], [3, 4]], buffers=1))
