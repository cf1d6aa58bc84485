"""Promises and delays in small random plants, held to the rules and to CP-SAT's optimum."""

import warnings

import numpy as np
import pytest

import bfsp
from bfsp.instance import changed, plant_of, value_scale
from bfsp.outputs.delays import BEGIN, CAUSE, END, JOB, Cause
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions import attempts
from bfsp.result import operations_of
from bfsp.rules import violations

QUICK = {"iterations": 60, "threads": 1}


def seeds(quick, all_of_them):
    return [
        *range(quick),
        *(pytest.param(n, marks=pytest.mark.sweep) for n in range(quick, all_of_them)),
    ]


@pytest.fixture
def first_plan(small_plant):
    warnings.simplefilter("ignore", bfsp.InputWarning)

    def make(seed, most_jobs=4):
        instance, objective = small_plant(seed, most_jobs)
        return bfsp.solve(instance, objective=objective, iterations=0, threads=1)

    return make


@pytest.mark.parametrize("seed", seeds(16, 200))
def test_where_the_time_goes_adds_up_exactly(first_plan, seed):
    plan = first_plan(seed, 12)
    timetable, operations = Timetable.of(plan), operations_of(plan)
    for job in range(plan.instance.jobs):
        rows = timetable.delays.of(job)
        assert [0, *rows[:, END]] == [*rows[:, BEGIN], operations.leaves[job]]
        own = rows[(rows[:, CAUSE] == Cause.WORK) & (rows[:, JOB] == job)]
        machines = operations.machine[job][operations.machine[job] >= 0]
        assert (own[:, END] - own[:, BEGIN]).sum() >= timetable.plant.ticks[job, machines].sum()
        assert Cause.NOW not in rows[:, CAUSE]
    order = timetable.deliveries[-1]
    found = bfsp.why(plan.instance, plan, order.name, iterations=0, threads=1)
    assert sum(found.totals.values()) == pytest.approx(found.spans[-1].end)
    assert [one.start for one in found.spans] == [0, *(one.end for one in found.spans[:-1])]
    assert (found.ships_at, found.report().title[: len(order.name)]) == (order.ships_at, order.name)
    assert found.spans[-1].end_at == order.ships_at


@pytest.mark.parametrize("seed", seeds(3, 50))
def test_windows_spare_the_others_in_any_plant(first_plan, monkeypatch, seed):
    monkeypatch.setattr(attempts, "_WINDOW", 3)
    plan = first_plan(seed, 14)
    order, quick = Timetable.of(plan).deliveries[-1], {"iterations": 1, "threads": 1}
    running = {"now": plan.makespan // 5, "freeze": seed % 4 * 2} if seed % 2 else {}
    why = bfsp.why(plan.instance, plan, order.name, **running, **quick)
    promise = bfsp.promise(plan.instance, plan, order.name, **running, **quick)
    assert promise.ships <= why.ships
    assert promise.plan.feasible or not why.plan.feasible
    for one in bfsp.compare(why.plan, promise.plan).orders:
        assert one.new_tardiness <= one.old_tardiness or one.order == order.name


def with_deadlines(instance, ticks):
    """By the plant's measure, beside its own."""
    wanted = np.fmin(instance.deadline, np.asarray(ticks) / instance.scale)
    return changed(instance, deadline=[None if np.isnan(one) else one for one in wanted.tolist()])


@pytest.mark.parametrize("seed", seeds(4, 60))
def test_no_plan_beats_a_promise_or_the_cost_of_being_on_time(first_plan, optimum_of, seed):
    plan = first_plan(seed)
    instance, plant, timetable = plan.instance, plant_of(plan.instance), Timetable.of(plan)
    order = timetable.deliveries[-1]
    if not plan.feasible or order.deadline is not None:
        return
    own, due = np.isin(range(plant.jobs), order.jobs), instance.due * instance.scale
    limits = due.copy()
    for other in timetable.deliveries:
        limits[list(other.jobs)] += other.tardiness

    promise = bfsp.promise(instance, plan, order.name, **QUICK)
    ends = plant.measured(operations_of(promise.plan).leaves)
    assert not violations(plant, operations_of(promise.plan))
    assert not (ends > limits)[~own].any()
    assert ends[own].max() / instance.scale == promise.ships
    sooner = with_deadlines(instance, np.where(own, ends[own].max() - 1, limits))
    assert optimum_of(sooner, "makespan")[0] is None

    why = bfsp.why(instance, plan, order.name, **QUICK)
    if order.tardiness:
        least = optimum_of(with_deadlines(instance, np.where(own, due, np.nan)), plan.objective)[0]
        scale = value_scale(instance, plan.objective)
        assert (why.on_time and round(why.on_time.value * scale)) == least
        assert not (why.impossible and why.on_time)
        assert not why.on_time or not violations(plant, operations_of(why.on_time.plan))
