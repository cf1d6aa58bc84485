"""Plants that are running: our engine, CP-SAT and the rules hold each other to account."""

import random
import warnings
from dataclasses import replace

import numpy as np
import pytest

import bfsp
from bfsp.engines import cpsat
from bfsp.engines import plant as engine
from bfsp.instance import plant_of
from bfsp.model.line import NONE
from bfsp.model.operations import cost_of
from bfsp.model.running import Facts, Pin
from bfsp.options.request import make_request
from bfsp.rules import BREACHES, violations

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")


def shuffled_plan(dice, plant, objective):
    return engine.first_plan(plant, dice.sample(range(plant.jobs), plant.jobs), objective)


def played(dice, plant, objective, sequence):
    """A plan with strayed times. An unruly floor heeds neither room, nor hours, nor waits."""
    strays = np.array([dice.choice([-1, 0, 0, 1, 2]) for _ in range(plant.ticks.size)])
    ticks = np.maximum(1, plant.ticks + strays.reshape(plant.ticks.shape))
    floor = replace(plant, ticks=np.where(plant.ticks > 0, ticks, plant.ticks))
    if dice.random() < 0.6:
        return engine.first_plan(floor, sequence, objective)
    plan = shuffled_plan(dice, replace(floor, max_wait=None, together=False), objective)
    start, finish, departure = np.zeros((3, *plan.start.shape), dtype=np.int64)
    for job in range(plant.jobs):
        moment = dice.randint(0, 6)
        for stage in np.flatnonzero(plan.machine[job] != NONE):
            start[job, stage] = moment
            finish[job, stage] = moment + floor.ticks[job, plan.machine[job, stage]]
            departure[job, stage] = finish[job, stage] + dice.choice([0, 0, 3])
            moment = departure[job, stage] + dice.choice([0, 1, 6])
    return replace(plan, start=start, finish=finish, departure=departure)


def facts_of(dice, plant, plan, now):
    is_visited = plan.machine != NONE
    is_fact = is_visited & (plan.start < now)
    is_open = is_visited & ~is_fact
    last = plant.stages - is_fact[:, ::-1].argmax(axis=1)
    has_left = plan.departure <= now
    set_up_for = np.array([machine.set_up_for for machine in plant.machines])
    for job, stage in sorted(np.argwhere(is_fact).tolist(), key=lambda at: plan.start[*at]):
        if plant.ticks[job, plan.machine[job, stage]]:
            set_up_for[plan.machine[job, stage]] = plant.families[job]
    changing_from, changed_at = np.full((2, len(plant.machines)), NONE)
    for index, machine in enumerate(plant.machines):
        is_held = (is_fact & ~has_left & (plan.machine == index)).any()
        if machine.changeovers and not is_held and dice.random() < 0.2:
            changing_from[index], changed_at[index] = now, now + dice.randint(1, 2)
            set_up_for[index] = dice.choice(plant.families.tolist())
    return Facts(
        now=now,
        begun=np.where(is_open.any(axis=1), last * is_fact.any(axis=1), plant.stages),
        machine=np.where(is_fact, plan.machine, NONE),
        start=np.where(is_fact, plan.start, NONE),
        finish=np.where(is_fact, plan.finish, NONE),
        departure=np.where(is_fact & has_left, plan.departure, NONE),
        set_up_for=set_up_for,
        changing_from=changing_from,
        ready=np.maximum(now, changed_at),
        changed_at=changed_at,
    )


def draw_pins(dice, plant, plan):
    """Most of them are kept by `plan`, which is one of the running plant."""
    is_open = (plan.machine != NONE) & ~plant.facts.is_fact
    cells, pins = np.argwhere(is_open).tolist(), []
    for job, stage in dice.sample(cells, min(len(cells), dice.choice([0, 0, 1, 1, 2]))):
        able = np.flatnonzero((plant.stage_of == stage) & (plant.ticks[job] != NONE)).tolist()
        later = np.flatnonzero(is_open[:, stage] & (plan.start[:, stage] > plan.start[job, stage]))
        pins.append(
            Pin(
                job,
                stage,
                dice.choice([NONE, int(plan.machine[job, stage]), dice.choice(able)]),
                dice.choice([NONE, int(plan.start[job, stage]) + dice.choice([0, 0, 0, 2, -1])]),
                dice.choice(later.tolist()) if len(later) and dice.random() < 0.4 else NONE,
            )
        )
    return tuple(pins)


def frozen_until(plant, old, until):
    pinned = {pin.job for pin in plant.pins}
    return tuple(
        tuple(
            job
            for job in old.jobs_on(index, machine.stage).tolist()
            if old.start[job, machine.stage] < until
            and not plant.facts.is_fact[job, machine.stage]
            and job not in pinned
        )
        for index, machine in enumerate(plant.machines)
    )


def draw_running(small_plant, seed, **sizes):
    """A running plant and a request with its old plan, or None if it has no plan to begin with."""
    dice, (instance, objective) = random.Random(seed), small_plant(seed, **sizes)
    plant = plant_of(instance)
    try:
        old = shuffled_plan(dice, plant, objective)
        real = played(dice, plant, objective, old.sequence.tolist())
        starts = real.start[real.machine != NONE].tolist()
        now = dice.choice(sorted(starts)[: len(starts) * 3 // 4 + 1]) + dice.randint(0, 2)
        release = np.where(real.enters < now, np.minimum(plant.release, real.enters), plant.release)
        plant = replace(plant, facts=facts_of(dice, plant, real, now), release=release)
        pins = draw_pins(dice, plant, shuffled_plan(dice, plant, objective))
    except (bfsp.InputError, bfsp.basics.errors.Unplannable):
        return None
    plant = replace(plant, pins=pins)
    if dice.random() < 0.35:
        plant = replace(plant, frozen=frozen_until(plant, old, now + dice.randint(1, 8)))
    with warnings.catch_warnings(action="ignore"):
        request = make_request(instance, algorithm="auto", parameters={}, iterations=60, threads=1)
    request = replace(request, objective=objective, seed=seed)
    if plant.frozen or dice.random() < 0.5:
        request = replace(request, start=tuple(old.sequence.tolist()), start_plan=old)
    return plant, request


def breaches(plant, plan):
    """No plan may have any other fault. To move a fact is one."""
    found = violations(plant, plan)
    assert [one for one in found if one.rule not in BREACHES] == []
    return found


def solved(plant, request, solve=engine.solve):
    outcome = solve(plant, request, lambda _: False)
    cost = cost_of(plant, outcome.operations.leaves, request.objective)
    assert (outcome.value, outcome.makespan) == tuple(cost)
    assert outcome.sequence == outcome.operations.sequence.tolist()
    return outcome, not breaches(plant, outcome.operations)


def meets_the_optimum(plant, request, optimum_of_plant):
    breaches(plant, engine.repaired(plant, request))
    outcome, is_feasible = solved(plant, request)
    known = (outcome.value, outcome.operations) if is_feasible else None
    optimum, plan = optimum_of_plant(plant, request.objective, known)
    if optimum is None:
        assert not is_feasible
        return True
    assert violations(plant, plan) == []
    assert cost_of(plant, plan.leaves, request.objective).value == optimum
    assert not outcome.proved_infeasible
    assert outcome.lower_bound <= optimum
    assert not is_feasible or outcome.value >= optimum
    return is_feasible and outcome.value == optimum


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.sweep)], ids=["few", "many"]
)
def test_auto_meets_the_optimum_and_no_bound_is_above_it(small_plant, optimum_of_plant, seeds):
    drawn = {seed: draw_running(small_plant, seed) for seed in seeds}
    drawn = {seed: case for seed, case in drawn.items() if case}
    missed = [
        seed for seed, case in drawn.items() if not meets_the_optimum(*case, optimum_of_plant)
    ]
    assert len(drawn) > 0.9 * len(seeds)
    assert len(missed) <= 0.02 * len(drawn)
