"""Plants that are running: our engine, CP-SAT and the rules hold each other to account."""

import random
from dataclasses import replace

import numpy as np
import pytest

import bfsp
from bfsp.basics.errors import Unplannable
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


def facts_of(dice, plant, plan, now, may_change_over=True):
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
        if may_change_over and machine.changeovers and not is_held and dice.random() < 0.2:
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


def request_for(instance):
    return make_request(instance, algorithm="auto", parameters={}, iterations=60, threads=1)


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
    except (bfsp.InputError, Unplannable):
        return None
    plant = replace(plant, pins=pins)
    if dice.random() < 0.35:
        plant = replace(plant, frozen=frozen_until(plant, old, now + dice.randint(1, 8)))
    request = replace(request_for(instance), objective=objective, seed=seed)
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


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 200), marks=pytest.mark.sweep)], ids=["few", "many"]
)
def test_every_method_keeps_the_rules_of_a_larger_plant(small_plant, seeds):
    drawn = (draw_running(small_plant, seed, most_jobs=40, most_stages=4) for seed in seeds)
    steadied = 0
    for plant, request in filter(None, drawn):
        request = replace(request, iterations=10)
        outcome, is_feasible = solved(plant, request)
        old = engine.repaired(plant, request)
        request = replace(request, start=tuple(old.sequence.tolist()), start_plan=old)
        most = outcome.value * 11 // 10
        plan = engine.steadier(plant, request, outcome.operations, most)
        assert not breaches(plant, plan) or not is_feasible
        assert cost_of(plant, plan.leaves, request.objective).value <= most
        steadied += plan is not outcome.operations
    assert steadied > 0.8 * len(seeds)


@pytest.mark.parametrize("seed", range(2000, 2008))
def test_exact_proves_the_optimum_or_that_a_breach_is_forced(small_plant, optimum_of_plant, seed):
    plant, request = draw_running(small_plant, seed)
    request = replace(request, objective="flowtime", iterations=20_000)
    outcome, is_feasible = solved(plant, request, cpsat.solve)
    known = (outcome.value, outcome.operations) if is_feasible else None
    optimum, _ = optimum_of_plant(plant, "flowtime", known)
    assert (is_feasible, outcome.proved_infeasible) == (optimum is not None, optimum is None)
    assert optimum is None or outcome.value == outcome.lower_bound == optimum


def test_a_plan_that_was_followed_is_repaired_to_one_no_worse(small_plant):
    for seed in range(60):
        dice, (instance, objective) = random.Random(seed), small_plant(seed, most_jobs=12)
        plant = plant_of(instance)
        old = shuffled_plan(dice, plant, objective)
        facts = facts_of(dice, plant, old, dice.randint(1, 12), may_change_over=False)
        in_turn = [job for job in old.sequence.tolist() if facts.departure[job, -1] == NONE]
        foremost = [job for job in facts.turn.tolist() if job in in_turn]
        if not plant.overtaking and plant.lines == 1 and foremost != in_turn[: len(foremost)]:
            # Facts don't say which of two jobs is first that enter stations at once.
            continue
        # A changeover that has begun is not among these facts, so none may be needed.
        machines = tuple(replace(machine, changeovers=None) for machine in plant.machines)
        plant = replace(plant, facts=facts, machines=machines)
        request = replace(request_for(instance), start=old.sequence.tolist(), start_plan=old)
        new = engine.repaired(plant, request)
        assert (new.machine == old.machine).all()
        assert (new.start <= old.start).all()


def plan_of(times, pins=(), facts=None, objective="makespan", **keywords):
    instance = bfsp.Instance(times, overtaking=True, **keywords)
    plant = replace(plant_of(instance), pins=pins, facts=facts)
    return plant, replace(request_for(instance), objective=objective)


def test_a_wait_that_facts_have_made_too_long_ends_as_soon_as_it_can():
    plant, request = plan_of([[1, 9], [1, 1]], max_wait=[2, None], buffers=1, objective="flowtime")
    start = np.array([[0, 99], [99, 99]])
    begun = replace(engine.first_plan(plant, [0, 1], "makespan"), start=start, finish=start + 1)
    facts = facts_of(None, plant, replace(begun, departure=start + 1), 5, may_change_over=False)
    plant = replace(plant, facts=facts, weights=np.array([1, 100]))
    outcome, _ = solved(plant, request)
    assert [(one.rule, one.found) for one in breaches(plant, outcome.operations)] == [
        ("begun_wait", 4)
    ]


def test_of_two_pins_that_clash_one_is_kept_and_the_other_is_nearest():
    plant, request = plan_of([[4], [2], [1]], (Pin(0, 0, start=5), Pin(1, 0, start=5)))
    outcome, _ = solved(plant, request)
    assert outcome.operations.start[:2, 0].tolist() == [7, 5]
    assert [one.rule for one in breaches(plant, outcome.operations)] == ["pin_start"]


def test_a_pin_comes_before_deadlines():
    pins = (Pin(0, 0, start=0),)
    plant, request = plan_of([[9], [1], [1]], pins, deadline=[None, 2, 2])
    outcome, _ = solved(plant, request)
    assert [one.rule for one in breaches(plant, outcome.operations)] == ["deadline"] * 2


def test_a_job_that_is_held_up_loses_its_turn_only_if_the_plan_is_eased():
    times, due = [[1, 9, 1], *[[1, 0, 1]] * 5], [99, *[20] * 5]
    plant, request = plan_of(times, buffers="unlimited", due=due, objective="tardiness")
    old = engine.first_plan(plant, range(6), "tardiness")
    old = replace(old, start=np.array([[0, 1, 10], *([at, 0, 10 + at] for at in range(1, 6))]))
    # The first job's second machine is needed for much longer than was planned.
    ticks = plant.ticks.copy()
    ticks[0, 1] = 90
    plant, request = replace(plant, ticks=ticks), replace(request, start=range(6), start_plan=old)
    assert engine.repaired(plant, request).leaves[1:].min() > 90
    assert engine.repaired(plant, request, is_eased=True).leaves[1:].max() <= 20


@pytest.mark.parametrize("solve", [engine.solve, cpsat.solve])
def test_the_best_plan_can_be_had_while_the_search_runs(small_plant, solve):
    plant, request = draw_running(small_plant, 3, most_jobs=12)
    getters, seen = [], []

    def poll(best):
        if best:
            plan = getters[-1]()
            breaches(plant, plan)
            seen.append(cost_of(plant, plan.leaves, request.objective).value)

    outcome = solve(plant, request, poll, getters.append)
    assert seen[-1] == outcome.value
