"""Each promise and each cost is held to its plan, and on small lines to all sequences."""

import itertools
import pickle
import random

import numpy as np
import pytest

import bfsp
from bfsp.instance import plant_of
from bfsp.model.operations import cost_of
from bfsp.outputs import wording
from bfsp.outputs.timetable import Timetable
from bfsp.result import operations_of, replay

QUICK = {"iterations": 30, "threads": 1}


def draw_line(seed):
    """Its last order is the rush order, and may have two pieces."""
    dice = random.Random(seed)
    jobs, pieces = 5, dice.choice([1, 1, 2])
    times = [[dice.randint(1, 9) for _ in range(3)] for _ in range(jobs)]
    orders = [min(job, jobs - pieces) for job in range(jobs)]
    dates = [dice.randint(12, 45) for _ in range(jobs)]
    names = [*"ABCD"[: jobs - pieces], *(["R"] if pieces == 1 else ["R (1)", "R (2)"])]
    columns = {
        "job_names": names,
        "orders": orders,
        "due": [dates[order] for order in orders],
        "weights": [1 + dates[order] % 3 for order in orders],
        "release": [dice.choice([0, 0, 6]) for _ in orders],
        "families": ["x", "y", *(dice.choice("xy") for _ in orders[2:])],
    }
    line = {"buffers": [dice.choice([0, 1]), 0], "changeovers": {"M2": dice.randint(0, 4)}}
    known = {key: column[: jobs - pieces] for key, column in columns.items()}
    return (
        bfsp.Instance(times[: jobs - pieces], **known, **line),
        bfsp.Instance(times, **columns, **line),
    )


def all_ends(result):
    """Of every sequence that begins with the jobs that have entered."""
    fixed, rest = result.sequence[: result.fix_first], result.sequence[result.fix_first :]
    return [replay(result.instance, fixed + turn).leaves for turn in itertools.permutations(rest)]


@pytest.mark.parametrize("seed", range(8))
def test_a_promise_on_a_small_line_is_the_earliest_and_each_offer_the_cheapest(seed):
    monday, today = draw_line(seed)
    old = bfsp.solve(monday, objective="tardiness", **QUICK)
    found = bfsp.promise(today, old, "R", now=4 if seed % 2 else None, **QUICK)
    known = monday.jobs
    limits = np.maximum(monday.due, operations_of(old).leaves)

    def trade(ends):
        return ends[known:].max(), (np.maximum(0, ends[:known] - limits) * monday.weights).sum()

    trades = list(map(trade, all_ends(found.plan)))
    assert trade(operations_of(found.plan).leaves) == (found.ships, 0)
    assert found.ships == min(ships for ships, harm in trades if not harm)
    assert found.proved
    assert found.plan.changes.became_late == ()
    assert bool(found.earlier) == (min(trades)[0] < found.ships)
    for offer in found.earlier:
        ends = operations_of(offer.plan).leaves
        ships, harm = trade(ends)
        assert ships == offer.ships < found.ships
        payers = {monday.job_names[job]: ends[job] for job in np.flatnonzero(ends[:known] > limits)}
        assert {one.order: one.new_ships for one in offer.paid_by} == payers != {}
        if today.jobs == known + 1:
            assert harm == min(other for sooner, other in trades if sooner <= ships)


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_of_being_on_time_on_a_small_line_is_the_least(seed, result_of):
    _, line = draw_line(seed)
    objective = ["tardiness", "makespan", "flowtime", "late_orders"][seed % 4]
    now = 2 if seed % 8 < 3 else None
    found = bfsp.why(line, result_of(line, None, objective), "R", now=now, **QUICK)
    plant, own = plant_of(line), np.array(line.orders) == max(line.orders)
    ends = [one for one in all_ends(found.plan) if (one <= line.due)[own].all()]
    assert found.impossible == (not ends)
    if found.tardiness and ends:
        least = min(cost_of(plant, one, objective).value for one in ends)
        assert found.on_time.value == found.plan.value + found.cost == least
        mine = operations_of(found.on_time.plan).leaves
        assert cost_of(plant, mine, objective).value == least
        assert mine[own].max() == found.on_time.ships <= found.due
    else:
        assert found.on_time is found.cost is None


def test_an_order_that_has_shipped_is_promised_for_then(paint_plan):
    found = bfsp.promise(paint_plan.instance, paint_plan, "B", now=20, **QUICK)
    assert (found.ships, found.proved, found.earlier) == (10, True, ())
    assert found.report().title == "B shipped at 10"


@pytest.mark.parametrize("plant", [{}, {"max_wait": 50}], ids=["line", "plant"])
def test_a_late_order_that_has_shipped_is_not_called_hopeless(plant):
    orders = bfsp.Instance([[2, 2], [3, 3]], job_names=[*"AB"], due=[1, 2], **plant)
    first = bfsp.solve(orders, objective="tardiness", **QUICK)
    plan = bfsp.replan(orders, first, now=4, **QUICK)
    notes = {one.name: wording.delivery_note(one) for one in Timetable.of(plan).late}
    assert notes == {"A": "has shipped", "B": "can't be on time even alone"}
    found = bfsp.why(orders, first, "A", now=4, **QUICK)
    assert (found.impossible, found.report().title) == (True, "A shipped at 4")


def test_an_order_under_way_in_a_plant_is_not_late_alone_for_having_queued():
    orders = bfsp.Instance([[5, 1], [2, 3]], job_names=[*"AB"], due=[6, 6], max_wait=50)
    first = bfsp.solve(orders, objective="tardiness", start=[0, 1], fix_first=2, **QUICK)
    (late,) = Timetable.of(bfsp.replan(orders, first, now=8, **QUICK)).late
    assert (late.name, late.has_shipped, late.is_late_alone) == ("B", False, False)


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
def test_pieces_deadlines_and_new_orders_in_words():
    def orders(count):
        rows = [
            ("A (1)", 12, None),
            ("A (2)", 12, None),
            ("B", 9, 4),
            ("C", 5, None),
            ("R", 6, None),
        ]
        names, due, deadline = zip(*rows[:count], strict=True)
        return bfsp.Instance([[2, 3]] * count, job_names=names, due=due, deadline=deadline)

    plan = bfsp.solve(orders(4), objective="tardiness", **QUICK)
    said = bfsp.why(orders(4), plan, "B", **QUICK).report().parts[0].text
    assert said == "That is on time: it is due 9. It misses its deadline of 4."
    parts = bfsp.why(orders(5), plan, "R", **QUICK).report().parts
    assert "The plan lacks it" in parts[0].text
    assert "No plan has it on time without giving up a deadline" in parts[-1].text
    with pytest.raises(bfsp.InputError, match=r"^there is no order 'Zzzz'\. A new order needs"):
        bfsp.why(orders(4), plan, "Zzzz")
    with pytest.raises(bfsp.InputError, match=r"did you mean 'A \(1\)'"):
        bfsp.why(orders(4), plan, "a (11)")


def test_no_offer_is_made_that_an_earlier_one_beats_for_every_order(folder):
    rows = "Order,Qty,Due,Cut,Sew\nA,3,12,2,3\nB,2,9,2,3\nC,1,5,1,4\n"
    (folder / "line.yaml").write_text("machines: [Cut, Sew]\norders: {quantity: Qty, due: Due}")
    (folder / "old.csv").write_text(rows)
    (folder / "new.csv").write_text(f"{rows}R,2,6,1,2\n")
    old, new = (bfsp.read(name, line="line.yaml") for name in ("old.csv", "new.csv"))
    found = bfsp.promise(new, bfsp.solve(old, objective="tardiness", **QUICK), "R", **QUICK)
    prices = [offer.added_tardiness for offer in found.earlier]
    assert prices == sorted({*prices}) != []


def test_where_the_time_goes_by_hand(paint_plan):
    """C waits for its material, then in the buffer while Spray changes over for B, and so on."""
    found = bfsp.why(paint_plan.instance, paint_plan, "c", **QUICK)
    assert [(s.cause, s.machine, s.start, s.end, s.behind) for s in found.spans] == [
        ("material", None, 0, 4, ()),
        ("work", "Wash", 4, 6, ()),
        ("queue", "Spray", 6, 8, ("B",)),
        ("changeover", "Spray", 8, 9, ()),
        ("work", "Spray", 9, 10, ()),
        ("work", "Oven", 10, 13, ()),
    ]
    assert found.totals == {"material": 4, "work": 6, "queue": 2, "changeover": 1}
    assert found.main_cause == "queue at Spray"
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_wait_to_enter_is_laid_at_the_machine_that_holds_the_line_up(result_of):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
    line = bfsp.Instance(
        [[1, 5]] * 4, job_names=[*"ABCD"], unit="h", due=[None] * 3 + [9], calendar=calendar
    )
    found = bfsp.why(line, result_of(line, None, "tardiness"), "D", **QUICK)
    assert found.main_cause == "queue at M2"
    # It enters as C moves on, after 11 h of work, and ships on Wednesday at 11:00.
    assert found.totals == {"queue": 11, "closed": 32, "work": 6, "blocked": 4}
    assert [one.behind for one in found.spans if one.cause == "queue"] == [
        *[("A",), ("A", "B"), ("B",)]
    ]
    assert (found.cost, found.on_time.paid_by, found.proved) == (-12, (), True)


def test_material_is_the_main_cause_only_if_no_queue_explains_more(result_of):
    def cause(release, first):
        line = bfsp.Instance([[first], [2]], release=[0, release], due=[None, 20])
        return bfsp.why(line, result_of(line), "2", **QUICK).main_cause

    assert [cause(19, 5), cause(17, 19), cause(19, 50)] == ["material", *["queue at M1"] * 2]


def test_an_unknown_order_is_refused_with_the_nearest_name(paint_plan):
    twins = bfsp.Instance([[1], [2], [3]], job_names=["Gate", "Gate", "Fence"])
    with pytest.raises(bfsp.InputError, match=r"no order 'Fense'.*Fence"):
        bfsp.promise(twins, paint_plan, "Fense")
    with pytest.raises(bfsp.InputError, match=r"name 'Gate \(1\)' or 'Gate \(2\)'"):
        bfsp.why(twins, paint_plan, "Gate")
