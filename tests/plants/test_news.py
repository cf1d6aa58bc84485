"""Random plants, planned again from saved plans and from progress that follows no plan."""

import random
import warnings

import numpy as np
import pytest

import bfsp
from bfsp.instance import plant_of, situation_of
from bfsp.model.axis import Axis
from bfsp.model.line import NONE
from bfsp.outputs.checking import check
from bfsp.planning.restoring import restored
from bfsp.planning.task import make_task
from bfsp.result import operations_of
from bfsp.rules import BREACHES

pytestmark = pytest.mark.usefixtures("folder")
BUDGET = {"algorithm": "auto", "parameters": {}, "iterations": 2, "threads": 1}
SEEDS = [range(12), pytest.param(range(12, 220), marks=pytest.mark.sweep)]


def first_plans(small_plant, seeds):
    for seed in seeds:
        try:
            instance, objective = small_plant(seed, 6)
            old = make_task(instance, objective=objective, **BUDGET).run()
        except bfsp.InputError:
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bfsp.InputWarning)
            yield random.Random(seed), instance, old, seed


def saved(result, orders, dice):
    """A file of it, which has nothing wrong but its breaches, and gives the same plan back."""
    bfsp.save(result, name := dice.choice(["plan.json", "plan.csv"]))
    verdict = check(orders, name, objective=result.objective)
    assert [one for one in verdict.problems if one.kind != "broken_rule"] == []
    assert all(one.rule in BREACHES for one in verdict.violations or ())
    again = restored(orders, name, objective=result.objective)
    assert (again.value, again.feasible) == (result.value, result.feasible)
    return name


def moment(instance, hours):
    return Axis(instance.calendar, instance.unit).written(float(hours))


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_plan_that_is_followed_stays_as_good_and_nothing_moves(small_plant, seeds):
    for dice, instance, old, seed in first_plans(small_plant, seeds):
        now, source = 0, saved(old, instance, dice)
        for _ in range(2):
            now += dice.choice([0.5, 1, 2, 3, 5, 8, 13])
            news = {"now": moment(instance, now), "running": True, "objective": old.objective}
            new = make_task(instance, old=source, **news, **BUDGET).repaired()
            if old.feasible:
                assert (new.feasible, new.changes.moved) == (True, ()), seed
                assert new.value <= old.value, seed
            old, source = new, saved(new, instance, dice)


def wild_progress(instance, now, dice):
    """Each job has gone some way along its route, at any times and on any machines."""
    plant, rows = plant_of(instance), []
    for job in dice.sample(range(instance.jobs), dice.randint(0, instance.jobs)):
        line, times = dice.randrange(plant.lines), sorted(dice.choices(range(now + 1), k=9))
        for stage in range(dice.randint(1, plant.stages)):
            own = [one for one in plant.machines if (one.line, one.stage) == (line, stage)]
            row = {"job": instance.job_names[job], "machine": dice.choice(own).name}
            row |= {"line": plant.line_names[line]} if plant.line_names else {}
            for name in ("started", "finished", "left"):
                time = moment(instance, times.pop(0))
                row[name] = time if dice.random() < {"left": 0.2}.get(name, 0.7) else None
            rows += [row] if dice.random() < 0.8 else []
    return rows


@pytest.mark.parametrize("seeds", SEEDS)
def test_no_progress_is_refused_for_breaking_rules_and_no_fact_moves(small_plant, seeds):
    for dice, instance, old, seed in first_plans(small_plant, seeds):
        now, names = dice.randint(1, 19), instance.job_names
        rows, machine = wild_progress(instance, now, dice), dice.choice(instance.machine_names)
        period = (moment(instance, now + dice.choice(hours)) for hours in ([-1, 0], [1, 4]))
        news = {"now": moment(instance, now), "progress": rows, "freeze": dice.choice([None, 3])}
        news["down"] = "{}: {} to {}".format(machine, *period)
        job, stage = dice.choice(np.argwhere(plant_of(instance).has_work).tolist())
        pin = {"job": names[job], "stage": instance.machine_names[stage]}
        news["pins"] = [pin | {"start": moment(instance, now + 4)}] if dice.random() < 0.4 else []
        first = make_task(instance, old=old, **news, **BUDGET).run()
        settled = {
            (one.job, one.place.machine): one for one in situation_of(first.instance).progress
        }
        axis = Axis(instance.calendar, instance.unit)
        for row in rows:
            for name in (name for name in ("started", "finished", "left") if row[name] is not None):
                assert axis.written(getattr(settled[row["job"], row["machine"]], name)) == row[name]
        source = saved(first, instance, dice)
        second = make_task(instance, old=source, objective=old.objective, **BUDGET).run()
        before, after = (plant_of(one.instance).facts for one in (first, second))
        for name in ("machine", "start", "finish", "departure", "ready"):
            assert (getattr(before, name) == getattr(after, name)).all(), (seed, name)
        assert (operations_of(second).machine != NONE).any(axis=1).all()
