"""Planning again at a later time, on random lines, against the rules and against brute force."""

import json
import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.outputs.checking import check

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::bfsp.InputWarning"),
]
QUICK = {"iterations": 5, "threads": 1}
FIELDS = ("start", "finish", "departure", "changeover_start", "changeover_finish")


class Shop:
    """A random line with a pool of orders, of which any can be today's."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        machines, count = int(rng.integers(1, 5)), 12
        self.times = rng.integers(1, 10, (count, machines)) * (rng.random((count, machines)) > 0.12)
        self.line, self.jobs = {}, {}
        stations = rng.choice([1, 1, 2, 3], machines) if seed & 1 else np.ones(machines, int)
        self.line["stations"] = stations
        if seed & 2:
            self.line["buffers"] = [
                [0, 1, 2, "unlimited"][k] for k in rng.integers(0, 4, machines - 1)
            ]
        if seed & 4 and (stations == 1).any():
            colours = ["Red", "Green", "Blue"]
            self.jobs["families"] = rng.choice(colours, count)
            self.line["changeovers"] = [
                {a: {b: int(rng.integers(a != b, 8)) for b in colours} for a in colours}
                if stations[k] == 1
                else None
                for k in range(machines)
            ]
            self.line["set_up_for"] = [table and "Red" for table in self.line["changeovers"]]
        if seed & 8:
            self.jobs["release"] = rng.integers(0, 30, count) * (rng.random(count) < 0.5)
        self.jobs["due"], self.jobs["weights"] = (
            rng.integers(5, 50, count),
            rng.integers(1, 4, count),
        )
        self.objective = ("makespan", "flowtime", "tardiness")[seed % 3]

    def orders(self, jobs):
        own = {key: values[jobs].tolist() for key, values in self.jobs.items()}
        return bfsp.Instance(
            self.times[jobs], job_names=[f"J{j}" for j in jobs], **self.line, **own
        )


def times_by_name(result, fields=FIELDS):
    return {
        name: [getattr(result.schedule, field)[job].tolist() for field in fields]
        for job, name in enumerate(result.instance.job_names)
    }


def assert_feasible(result):
    """By the words of the model, and none of its code."""
    line, plan, order = result.instance, result.schedule, list(result.sequence)
    start, leave = plan.start[order], plan.departure[order]
    assert (start[:, 0] >= line.release[order]).all()
    assert (leave >= start + line.times[order]).all()
    assert (np.diff(start, axis=0) >= 0).all() and (np.diff(leave, axis=0) >= 0).all()
    for k, places in enumerate(line.stations):
        assert (start[places:, k] >= leave[:-places, k]).all()
    for k, places in enumerate(line.buffers):
        assert (start[:, k + 1] >= leave[:, k]).all()
        if places != "unlimited":
            assert (leave[places:, k] >= start[: max(0, len(order) - places), k + 1]).all()
    begins, ends = plan.changeover_start[order], plan.changeover_finish[order]
    assert (ends <= start).all()
    assert (begins[1:] >= leave[:-1])[(ends > begins)[1:]].all()


def assert_best(result):
    kept = result.sequence[: result.fix_first]
    rests = permutations(result.sequence[result.fix_first :])
    values = [bfsp.evaluate(result.instance, kept + r, objective=result.objective) for r in rests]
    assert result.lower_bound <= min(values) <= result.value
    assert result.value == min(values) or not result.optimal
    assert result.value == bfsp.evaluate(
        result.instance, result.sequence, objective=result.objective
    )


@pytest.mark.parametrize("seed", range(16))
def test_with_nothing_changed_no_time_changes(seed):
    shop = Shop(seed)
    line = shop.orders(list(range(6)))
    plan = bfsp.solve(line, objective=shop.objective, algorithm="exact", threads=1)
    for now in sorted(shop.rng.integers(0, plan.makespan + 2, 2).tolist()):
        again = bfsp.replan(line, plan, now=now, **QUICK)
        ends = (again.makespan, plan.makespan) if shop.objective == "tardiness" else (0, 0)
        if (again.value, ends[0]) == (plan.value, ends[1]):
            assert times_by_name(again) == times_by_name(plan)
            assert again.changes.moved == again.changes.delayed == ()
        else:
            # A changeover that is carried out may be a short cut between two other families.
            assert "changeovers" in line.features
            assert (again.value, ends[0]) < (plan.value, ends[1])
        plan = again


@pytest.mark.parametrize(
    "seed", [*range(32), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(32, 200))]
)
def test_a_week_of_changes(seed):
    shop = Shop(seed)
    rng, jobs, now = shop.rng, list(range(5)), 0
    plan = bfsp.solve(shop.orders(jobs), objective=shop.objective, **QUICK)
    for day in range(3):
        saved = f"plan.{rng.choice(['json', 'csv', 'xlsx'], p=[0.5, 0.4, 0.1])}"
        bfsp.save(plan, saved)
        now += rng.integers(0, 24) / rng.choice([1, 1, 2])
        old = times_by_name(plan, ("start", "departure"))
        gone = [j for j in jobs if rng.random() < (0.7 if old[f"J{j}"][1][-1] <= now else 0.15)]
        jobs = [j for j in jobs if j not in gone[: len(jobs) - 1]] + [5 + day]
        is_edited = rng.random() < 0.3
        if is_edited:
            shop.times[rng.choice(jobs), rng.integers(shop.times.shape[1])] = rng.integers(0, 15)
        line = shop.orders(jobs)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            plan = bfsp.replan(line, saved, now=now, objective=shop.objective, **QUICK)

        new, changes = times_by_name(plan, ("start", "departure")), plan.changes
        entered = {name for name in new if name in old and old[name][0][0] < now}
        assert set(changes.kept) == {name for name in new if new[name][0][0] < now} <= entered
        if set(changes.kept) < entered:
            assert any("kept them from entering" in str(w.message) for w in said)
        for name, times in new.items():
            if name not in changes.kept:
                assert times[0][0] >= now
            elif name in changes.delayed:
                assert (np.array(times) >= old[name]).all() and times != old[name]
            else:
                assert times == old[name]
        assert any("can't keep to the plan" in str(w.message) for w in said) == bool(
            changes.delayed
        )
        if changes.delayed and not is_edited:
            assert gone and "changeovers" in line.features
        assert_feasible(plan)
        if line.jobs - plan.fix_first <= 5:
            assert_best(plan)
        for path in {"again.json", saved}:
            bfsp.save(plan, path)
            assert check(line, path, objective=shop.objective).problems == []


@pytest.mark.parametrize(
    "seed", [*range(24), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(24, 400))]
)
def test_the_past_stays_when_the_line_changes(seed):
    shop = Shop(seed | 3)
    rng, jobs, machines = shop.rng, list(range(7)), shop.times.shape[1]
    plan = bfsp.solve(shop.orders(jobs), objective=shop.objective, **QUICK)
    now = int(plan.makespan * rng.uniform(0.2, 0.6))
    for day in range(2):
        saved = f"plan.{rng.choice(['json', 'csv'])}"
        bfsp.save(plan, saved)
        if day == 0 or rng.random() < 0.5:
            shop.line["stations"] = np.maximum(
                1, shop.line["stations"] - rng.integers(0, 3, machines)
            )
            shop.line["buffers"] = rng.integers(0, 2, machines - 1).tolist()
        slower = shop.times[:, rng.integers(machines)]
        if day == 0 and np.count_nonzero(slower[jobs]) > 1:
            slower *= rng.integers(1, 3)
        jobs.append(7 + day)
        old, line = times_by_name(plan), shop.orders(jobs)
        plan = bfsp.replan(line, saved, now=now, objective=shop.objective, **QUICK)

        new = times_by_name(plan)
        for name, times in old.items():
            before, after = np.array(times[:3]), np.array(new[name][:3])
            assert (after == before)[before < now].all() and (after >= now)[before >= now].all()
        if line.jobs - plan.fix_first <= 4:
            assert_best(plan)
        bfsp.save(plan, saved)
        assert check(line, saved, objective=shop.objective).problems == []
        now += int(rng.integers(0, 8))


def test_a_false_time_is_caught_wherever_it_stands():
    shop = Shop(6)
    line = shop.orders(list(range(6)))
    plan = bfsp.solve(line, **QUICK)
    again = bfsp.replan(line, plan, now=plan.schedule.start[plan.sequence[2], 0] + 1, **QUICK)
    bfsp.save(again, "plan.json")
    text = Path("plan.json").read_text(encoding="utf-8")
    for at in range(line.jobs):
        for k in range(line.machines):
            document = json.loads(text)
            table = document["timetable"]
            table["departure"][at][k] = table["finish"][at][k] - 0.5
            if table["departure"][at][k] > 0:
                Path("false.json").write_text(json.dumps(document), encoding="utf-8")
                assert check(line, "false.json").problems
