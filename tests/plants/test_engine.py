"""The promises of `auto` on plants. Every solve is held to the rules before it returns."""

import random
import warnings
from dataclasses import replace
from datetime import datetime
from threading import Event

import numpy as np
import pytest

import bfsp
from bfsp.engines.plant import first_plan
from bfsp.engines.solver import solve_request
from bfsp.instance import plant_of
from bfsp.model.operations import cost_of
from bfsp.options.request import make_request
from bfsp.result import operations_of
from bfsp.rules import violations

pytestmark = pytest.mark.filterwarnings("ignore:.*plan.*rule:bfsp.InputWarning")

OBJECTIVES = ["makespan", "flowtime", "tardiness", "late_orders"]
MONDAY = datetime(2027, 3, 8, 6)
DAYS = {"start": MONDAY, "shifts": {"Mon-Fri": ["06:00-14:00"]}, "count": "clock"}


def busy_plant(seed, jobs=40):
    """Enough jobs for the rules of thumb, the beams and the windows."""
    dice = random.Random(seed)
    keywords = {
        "families": [dice.choice("ABCD") for _ in range(jobs)],
        "changeovers": [{"default": 9, "A": {"B": "never" if seed % 5 == 0 else 30}}, None, 4],
        "buffers": [dice.choice([0, 1]), dice.choice([0, 2, "unlimited"])],
        "work": ["uninterrupted", dice.choice(["resumable", "unattended"]), None],
        "max_wait": [dice.choice([None, 0, 20]), None, None],
        "release": [dice.choice([0, 0, 300]) for _ in range(jobs)],
        "due": [dice.randrange(30 * jobs) for _ in range(jobs)],
        "deadline": [9000 if job % 9 == 0 else None for job in range(jobs)],
        "weights": [dice.randint(1, 5) for _ in range(jobs)],
        "calendar": DAYS,
    }
    if seed % 3:
        keywords["parallel"] = [[{}, {"speed": 2, "only": ["A", "B"]}], 3, None]
    if seed % 7 < 2:
        keywords["lines"] = 2
    if seed % 5 < 2:
        keywords |= {"orders": [job // 3 for job in range(jobs)], "together": True}
    times = [[dice.randint(5, 50), dice.choice([0, 30, 90]), 12] for _ in range(jobs)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bfsp.InputWarning)
        return bfsp.Instance(times, unit="min", **keywords)


@pytest.mark.parametrize("seed", range(21))
def test_a_busy_plant_gets_a_better_plan_behind_its_fixed_jobs(seed):
    jobs, objective = (160 if seed % 4 == 3 else 40), OBJECTIVES[seed // 2 % 4]
    instance, fixed = busy_plant(seed, jobs), [0, 4][seed % 2]
    plant = plant_of(instance)

    def rank(plan):
        overrun = np.maximum(0, plan.leaves - plant.deadline)[plant.deadline >= 0].sum()
        return len(violations(plant, plan)), overrun, cost_of(plant, plan.leaves, objective)

    options = {"objective": objective, "start": range(jobs), "fix_first": fixed, "threads": 1}
    given, result = (bfsp.solve(instance, iterations=count, **options) for count in (0, 60))
    assert result.sequence[:fixed] == tuple(range(fixed))
    assert result.lower_bound <= result.value
    assert rank(operations_of(result)) < rank(operations_of(given))


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_count_of_iterations_repeats(threads):
    first, second = (
        bfsp.solve(busy_plant(2), objective="tardiness", iterations=30, threads=threads)
        for _ in range(2)
    )
    assert first.iterations == 30
    assert np.array_equal(operations_of(first).start, operations_of(second).start)


def test_no_time_still_gives_a_plan_and_an_event_stops_the_search():
    assert bfsp.solve(busy_plant(2), time_limit=0).stop_reason == "time_limit"
    (stop := Event()).set()
    assert bfsp.solve(busy_plant(3), time_limit=600, stop=stop).stop_reason == "stopped"


def test_a_gap_ends_the_search():
    result = bfsp.solve(busy_plant(2), objective="flowtime", gap=900, threads=1)
    assert result.stop_reason == "gap"
    assert result.value <= 10 * result.lower_bound


def test_a_valid_plan_to_start_from_never_comes_back_worse():
    instance = busy_plant(2)
    good = bfsp.solve(instance, objective="tardiness", iterations=60, threads=1)
    request = make_request(
        instance,
        algorithm="auto",
        parameters={},
        objective="tardiness",
        iterations=0,
        start=good.sequence,
    )
    again = solve_request(instance, replace(request, start_plan=operations_of(good)))
    assert (
        again.value <= good.value < bfsp.solve(instance, objective="tardiness", iterations=0).value
    )


def test_a_job_steps_aside_for_one_that_enters_after_it():
    # Whichever of the two is placed whole first makes the other late.
    instance = bfsp.Instance(
        [[2, 6], [2, 1]], release=[0, 1], due=[11, 5], buffers=[1], overtaking=True
    )
    result = bfsp.solve(instance, objective="tardiness", start=[0, 1], fix_first=2, iterations=10)
    assert (result.value, result.optimal) == (0, True)
    assert operations_of(result).start.tolist() == [[0, 5], [2, 4]]


def test_the_horizon_grows_with_a_plan_that_wastes_most_of_each_week():
    mornings = {"shifts": {"Mon": ["06:00-07:00"]}}
    instance = bfsp.Instance(
        [[1, 1]] * 60, unit="min", calendar=DAYS, hours=[mornings, None], min_wait=[100, None]
    )
    plant = plant_of(instance)
    plan = first_plan(plant, range(60), "makespan")
    assert not violations(plant, plan)
    assert plan.enters.tolist() == [week * 7 * 1440 for week in range(60)]


def test_a_job_that_fits_only_in_overtime_gets_it():
    overtime = [[datetime(2027, 3, 8, 14), datetime(2027, 3, 8, 17)]]
    keywords = {"unit": "h", "work": "uninterrupted", "calendar": DAYS | {"overtime": overtime}}
    result = bfsp.solve(bfsp.Instance([[5], [5], [10]], **keywords), start=[0, 1, 2], iterations=2)
    assert result.sequence[0] == 2
    with pytest.raises(bfsp.InputError, match="fits in no regular week"):
        bfsp.solve(bfsp.Instance([[10], [10]], **keywords), iterations=2)


def test_a_job_takes_the_slower_machine_if_only_that_keeps_its_wait():
    evenings = {"name": "Fast", "speed": 100, "shifts": {"Mon-Sun": ["20:00-21:00"]}}
    instance = bfsp.Instance(
        [[60, 3000]],
        unit="min",
        calendar=DAYS,
        parallel=[None, [evenings, {"name": "Slow"}]],
        max_wait=[0, None],
    )
    assert operations_of(bfsp.solve(instance, iterations=2)).machine.tolist() == [[0, 2]]


NIGHTS = {"shifts": {"Mon-Fri": ["20:00-23:00"]}}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"work": [None, "uninterrupted"]}, "'Big' can't be planned: its work on Bake is uninter"),
        (
            {"hours": [None, NIGHTS], "max_wait": [1, None]},
            "'Small' can't be planned: no shift lets it go from Mix to Bake within its max_wait",
        ),
        ({"work": "unattended", "release": [0, 2_000_000]}, "'Big' .* release is more than 5,200"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_its_cause(keywords, cause):
    names = {"job_names": ["Small", "Big"], "machine_names": ["Mix", "Bake"]}
    instance = bfsp.Instance([[1, 2], [1, 9]], unit="h", calendar=DAYS, **names, **keywords)
    with pytest.raises(bfsp.InputError, match=cause):
        bfsp.solve(instance, iterations=2)


def test_fixed_jobs_that_part_an_order_are_refused():
    instance = bfsp.Instance([[1, 2]] * 3, orders=[0, 1, 0], together=True)
    with pytest.raises(bfsp.InputError, match="the fixed jobs part it"):
        bfsp.solve(instance, fix_first=2, iterations=2)


@pytest.mark.parametrize(
    ("keywords", "is_feasible"),
    [
        ({"deadline": [4, None]}, False),
        ({"deadline": [7, 7]}, False),
        ({"deadline": [8, 5]}, True),
        ({"families": ["A", "B"], "changeovers": [{"default": "never"}, None]}, False),
        (
            {"families": ["A", "B"], "changeovers": [{"default": 0, "A": {"B": "never"}}, None]},
            True,
        ),
    ],
)
def test_a_breach_is_proved_only_where_no_plan_avoids_it(keywords, is_feasible):
    result = bfsp.solve(bfsp.Instance([[2, 3], [2, 3]], **keywords), iterations=2)
    assert (result.feasible, result.proved_infeasible) == (is_feasible, not is_feasible)
