"""Plants that are too large to be searched whole."""

import random

import numpy as np
import pytest

import bfsp
from bfsp.engines import plant as engine
from bfsp.instance import plant_of
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions.windows import Window
from bfsp.result import operations_of
from bfsp.rules import BREACHES, violations

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

QUICK = {"iterations": 8, "threads": 1}
KINDS = {
    "parallel": {"parallel": [None, [{}, {}], None], "buffers": [1, 0], "changeovers": [0, 4, 0]},
    "conveyor": {"max_wait": 30, "changeovers": [0, 4, 0]},
}


def orders(kind, count):
    """The first are the same, however many there are."""
    rng = random.Random(1)
    rows = [
        (
            [rng.randint(4, 12) for _ in range(3)],
            rng.choice("RGB"),
            rng.randint(20, 560 if kind == "parallel" else 660),
        )
        for _ in range(count)
    ]
    times, families, due = zip(*rows, strict=True)
    names = [f"J{job}" for job in range(count)]
    return bfsp.Instance(times, job_names=names, families=families, due=due, **KINDS[kind])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "running",
    [{}, {"now": 40, "freeze": 30, "pins": [{"job": "J7", "before": "J3"}]}],
    ids=["fresh", "running"],
)
def test_a_promise_spares_the_others_and_beats_a_mere_insertion(kind, running):
    old = bfsp.solve(orders(kind, 55), objective="tardiness", **QUICK)
    found = bfsp.promise(orders(kind, 56), old, "J55", **running, **QUICK)
    assert not violations(plant_of(found.plan.instance), operations_of(found.plan))
    assert found.calm.ships > found.ships
    assert (found.calm.moved, found.calm.paid_by) == (0, ())
    changes = bfsp.compare(found.calm.plan if running else old, found.plan)
    assert all(
        one.new_tardiness <= one.old_tardiness for one in changes.orders if one.order != "J55"
    )
    assert found.moved == len({*changes.moved} - {"J55"})
    assert "With none moved" in found.report().parts[0].text


def test_the_cost_of_being_on_time_is_that_of_a_plan():
    plan = bfsp.solve(orders("conveyor", 60), objective="tardiness", **QUICK)
    order = next(one for one in Timetable.of(plan).late if not one.is_late_alone)
    found = bfsp.why(plan.instance, plan, order.name, **QUICK)
    changes = bfsp.compare(plan, found.on_time.plan)
    assert changes.new.value - changes.old.value == found.cost
    assert [one.status for one in changes.orders if one.order == order.name] == ["no_longer_late"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_window_keeps_the_past_and_can_hold_its_old_plan(kind):
    plan = bfsp.solve(orders(kind, 40), objective="tardiness", **QUICK)
    plant, old = plant_of(plan.instance), operations_of(plan)
    window = Window.over(plant, old, old.sequence[:15], old.sequence[15:25])
    own_plant, own_plan = window.own_plant(plant), window.own_plan()
    assert np.flatnonzero(window.has).tolist() == sorted(old.sequence[:25])
    assert (own_plant.facts.is_fact == (own_plan.start < window.now)).all()
    assert not [one for one in violations(own_plant, own_plan) if one.rule not in BREACHES]
    new = engine.first_plan(own_plant, own_plan.sequence[::-1], "makespan")
    outline = window.outline(new, old)
    assert (outline.start[old.start < window.now] == old.start[old.start < window.now]).all()
    assert outline.enters[~window.has].min() > new.leaves.max()
