"""Our engine, CP-SAT, the rules and the line's engine hold each other to account."""

import warnings

import pytest

import bfsp
from bfsp.instance import plant_of, value_scale
from bfsp.model.operations import cost_of
from bfsp.rules import violations

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")


def meets_the_optimum(instance, objective, optimum_of):
    """`solve` holds its own plan to the rules."""
    try:
        result = bfsp.solve(instance, objective=objective, iterations=60, threads=1)
    except bfsp.InputError:
        assert optimum_of(instance, objective) == (None, None)
        return True
    plant, (optimum, plan) = plant_of(instance), optimum_of(instance, objective, result)
    if optimum is None:
        assert not result.feasible
        return True
    assert violations(plant, plan) == []
    assert cost_of(plant, plan.leaves, objective).value == optimum
    assert not result.proved_infeasible
    scale = value_scale(instance, objective)
    assert round(result.lower_bound * scale) <= optimum
    assert not result.feasible or round(result.value * scale) >= optimum
    return result.feasible and round(result.value * scale) == optimum


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.sweep)], ids=["few", "many"]
)
def test_auto_meets_the_optimum_and_no_bound_is_above_it(small_plant, optimum_of, seeds):
    missed = [seed for seed in seeds if not meets_the_optimum(*small_plant(seed), optimum_of)]
    assert len(missed) <= 0.02 * len(seeds)


@pytest.mark.parametrize("seed", range(1000, 1015))
def test_exact_proves_the_optimum(small_plant, optimum_of, seed):
    instance, objective = small_plant(seed)
    result = bfsp.solve(instance, objective=objective, algorithm="exact", threads=1)
    optimum, _ = optimum_of(instance, objective, result)
    assert (result.optimal, result.proved_infeasible) == (optimum is not None, optimum is None)
    assert optimum in (None, round(result.value * value_scale(instance, objective)))


@pytest.mark.parametrize("seed", range(20))
def test_a_plant_that_is_really_a_line_gives_the_lines_optimum(
    random_line, objectives_of, optimum_of, seed
):
    line = random_line(seed, most_jobs=5)
    objective = objectives_of(line)[seed % len(objectives_of(line))]
    best = bfsp.solve(line, objective=objective, algorithm="exact", threads=1)
    with warnings.catch_warnings(action="ignore"):
        plant = bfsp.instance.changed(line, lines=[{"name": "Only"}])
    assert plant.is_plant
    assert bfsp.solve(plant, objective=objective, iterations=60, threads=1).value == best.value
    assert optimum_of(line, objective, best)[0] == round(best.value * value_scale(line, objective))
