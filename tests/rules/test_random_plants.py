"""The rules, and `check` on saved files, against an oracle that goes minute by minute."""

import csv
import random
import warnings
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.instance import plant_of
from bfsp.model.line import NONE
from bfsp.model.plant import NEVER
from bfsp.outputs.checking import check
from bfsp.result import operations_of
from bfsp.rules import BREACHES, violations

pytestmark = pytest.mark.usefixtures("folder")

FAMILIES = ["Red", "Blue", "Green"]


def seeds(quick, all_):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.sweep) for s in range(quick, all_))]


def random_plant(rng):
    """A few jobs of some minutes, in shifts of an hour or so. It may well be a line."""
    jobs, stages = rng.randint(2, 6), rng.randint(1, 4)

    def sometimes(chance=0.4):
        return rng.random() < chance

    def by_stage(*choices):
        return [rng.choice(choices) for _ in range(stages)]

    times = [by_stage(0, 3, 5, 8, 13, 20) for _ in range(jobs)]
    for row in times:
        row[rng.randrange(stages)] = rng.randint(1, 15)
    keywords = {
        "unit": "min",
        "families": [rng.choice(FAMILIES) for _ in range(jobs)],
        "buffers": by_stage(0, 0, 1, 2, "unlimited")[1:],
        "release": [rng.choice([0, 0, 7, 30]) for _ in range(jobs)],
        "due": [rng.randint(10, 90) for _ in range(jobs)],
    }
    stations = [1] * stages
    if sometimes():
        keywords["parallel"] = by_stage(1, 2, 3)
    else:
        keywords["overtaking"] = sometimes(0.3)
        stations = keywords["stations"] = by_stage(1, 1, 2)
    if sometimes(0.6):
        table = {a: {b: rng.choice([0, 4, 9]) for b in FAMILIES} for a in FAMILIES}
        if sometimes(0.3):
            table["Red"]["Blue"] = "never"
        keywords["changeovers"] = [table if n == 1 and sometimes(0.7) else None for n in stations]
    if sometimes(0.7):
        # The clocks go back from 03:00 to 02:00 in the first night.
        keywords["calendar"] = {
            "start": "2027-10-31 01:00",
            "shifts": {"Mon-Sun": ["01:00-01:45", rng.choice(["02:00-09:00", "03:10-12:00"])]},
            **({"zone": "Europe/Amsterdam"} if sometimes() else {}),
        }
        keywords["work"] = by_stage("resumable", "resumable", "uninterrupted")
        if sometimes():
            down = {"down": ["2027-10-31 01:20 to 2027-10-31 01:30"]}
            keywords["hours"] = by_stage({}, down, {"shifts": {"Mon-Sun": ["01:10-23:00"]}})
        if sometimes(0.3):
            keywords["work"][rng.randrange(stages)] = "unattended"
    for key, value in {
        "min_wait": [*by_stage(0, 0, 6)[1:], None],
        "max_wait": [*by_stage(None, 6, 25)[1:], None],
        "deadline": [rng.choice([None, 60, 400]) for _ in range(jobs)],
        "lines": 2,
    }.items():
        if sometimes(0.3):
            keywords[key] = value
    if sometimes(0.3):
        keywords |= {"orders": [0, 0, *range(1, jobs - 1)], "together": True}
        for each in (times, *map(keywords.get, ("families", "release", "due", "deadline"))):
            if each:
                each[1] = each[0]
    return bfsp.Instance(times, **keywords)


def solved(seed):
    rng = random.Random(seed)
    instance = random_plant(rng)
    objective = rng.choice(["makespan", "flowtime", "tardiness", "late_orders"])
    with warnings.catch_warnings(action="ignore", category=bfsp.InputWarning):  # Of a breach.
        return rng, bfsp.solve(instance, objective=objective, iterations=2, threads=1)


def oracle(plant, plan):
    """The names of the broken rules, roughly. Only whether there are any is compared."""
    end = int(max(plan.start.max(), plan.finish.max(), plan.departure.max())) + 100
    rows, broken, buffered = [], set(), Counter()
    for job in range(plant.jobs):
        route = []
        for stage, k in enumerate(plan.machine[job].tolist()):
            able = [
                m for m, one in enumerate(plant.machines)
                if one.stage == stage and plant.ticks[job, m] != NONE
            ]  # fmt: skip
            if k not in (able or [NONE]):
                return {"machine"}
            if able:
                times = (plan.start, plan.finish, plan.departure)
                route.append((k, *(table.item(job, stage) for table in times), job))
        rows += route
        if len({plant.machines[k].line for k, *_ in route}) > 1:
            return {"line"}
        if route[0][1] < plant.release[job]:
            broken.add("release")
        if NONE < plant.deadline[job] < route[-1][3]:
            broken.add("deadline")
        for (k, _, finish, leaves, _), (_, start, *_) in pairwise(route):
            line, stage = plant.machines[k].line, plant.machines[k].stage
            buffered.update((line, stage, minute) for minute in range(leaves, start))
            least = 0 if plant.min_wait is None else plant.min_wait[job, stage]
            most = NONE if plant.max_wait is None else plant.max_wait[job, stage]
            if start < leaves or start - finish < least or NONE < most < start - finish:
                broken.add("route")
        k, start, finish, leaves, _ = route[-1]
        stage = plant.machines[k].stage
        others = [j for j in range(plant.jobs) if j != job and plan.machine[j, stage] == k]
        ahead = [plan.departure[j, stage] for j in others if plan.start[j, stage] <= start]
        if leaves != finish and (plant.machines[k].stations == 1 or leaves not in ahead):
            broken.add("last")
    if any(count > plant.buffers[stage] for (_, stage, _), count in buffered.items()):
        broken.add("buffer")
    times = np.hstack([plan.start, plan.departure])
    for a, b in combinations(range(plant.jobs), 2):
        is_crossed = (times[a] < times[b]).any() and (times[a] > times[b]).any()
        if is_crossed and not plant.overtaking and plan.machine[a, 0] == plan.machine[b, 0]:
            broken.add("sequence")
    for k in range(len(plant.machines)):
        own = [row[1:] for row in rows if row[0] == k]
        own.sort(key=lambda row: (row[0], row[2], times[row[3]].sum(), plan.position[row[3]]))
        broken |= on_machine(plant, k, own, end)
    return broken


def on_machine(plant, k, rows, end):
    machine, broken = plant.machines[k], set()
    is_open = [machine.open_time is None] * end
    for begin, close in machine.open_time.spans(end) if machine.open_time else ():
        is_open[begin:close] = [True] * (min(close, end) - begin)
    down = {t for a, b in (() if machine.down is None else machine.down) for t in range(a, b)}
    held = Counter(minute for start, _, leaves, _ in rows for minute in range(start, leaves))
    if max(held.values(), default=0) > machine.stations:
        broken.add("room")
    family, free, orders = machine.set_up_for, 0, []
    for start, finish, leaves, job in rows:
        minutes, ticks = is_open[start:finish], plant.ticks[job, k]
        if not ticks:
            is_right = finish == start
        elif machine.work == "resumable":
            is_right = sum(minutes) == ticks and minutes[0] and minutes[-1]
        elif machine.work == "uninterrupted":
            is_right = len(minutes) == ticks and all(minutes)
        else:
            is_right = (
                len(minutes) == ticks and minutes[0] and down.isdisjoint(range(start, finish))
            )
        if not is_right or leaves < finish:
            broken.add("work")
        if ticks:
            needed = plant.changeovers(k, family, plant.families[job])
            if needed == NEVER:
                broken.add("never")
            elif sum(is_open[free:start]) < needed:
                broken.add("changeover")
            family = plant.families[job]
        if plant.together and plant.orders[job] in orders and orders[-1] != plant.orders[job]:
            broken.add("together")
        free = leaves
        orders.append(plant.orders[job])
    return broken


def changed(rng, plant, plan):
    """One machine, one time, one operation or the rest of one job is changed."""
    tables = {n: getattr(plan, n).copy() for n in ("machine", "start", "finish", "departure")}
    job, stage = rng.choice(np.argwhere(plan.machine != NONE).tolist())
    names = rng.choice(
        [["machine"], ["start"], ["finish"], ["departure"], *[["start", "finish", "departure"]] * 4]
    )
    by, until = rng.choice([-9, -3, -1, 1, 2, 10, 40]), rng.choice([stage + 1, None])
    for name in names:
        if name == "machine":
            tables[name][job, stage] = rng.randrange(NONE, len(plant.machines))
        else:
            tables[name][job, stage:until] = np.maximum(0, tables[name][job, stage:until] + by)
    return replace(plan, **tables)


@pytest.mark.parametrize("seed", seeds(30, 300))
def test_the_rules_agree_with_the_oracle_on_changed_plans(seed):
    rng, result = solved(seed)
    plant, plan = plant_of(result.instance), operations_of(result)
    assert oracle(plant, plan) <= BREACHES
    verdicts = set()
    for _ in range(40):
        other = changed(rng, plant, plan)
        found, expected = {one.rule for one in violations(plant, other)}, oracle(plant, other)
        assert (found <= BREACHES) == (expected <= BREACHES), (found, expected)
        verdicts.add(found <= BREACHES)
        if found <= BREACHES:
            assert found == expected
            plan = other
    assert False in verdicts


def read_rows():
    with Path("plan.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def faults(result, source):
    verdict = check(result.instance, source, objective=result.objective, allow_waiting=True)
    breaches = [one for one in verdict.violations if one.rule in BREACHES]
    assert len(verdict.problems) >= len(breaches)
    return verdict, len(verdict.problems) - len(breaches)


@pytest.mark.filterwarnings("error::bfsp.InputWarning")
@pytest.mark.parametrize("seed", seeds(16, 120))
def test_a_saved_plan_is_read_back_whole_and_a_spoilt_one_is_caught(seed):
    rng, result = solved(seed)
    plan = operations_of(result)
    for path in ("plan.json", "plan.xlsx", "plan.csv"):
        bfsp.save(result, path)
        verdict, count = faults(result, path)
        assert (count, not verdict.problems) == (0, result.feasible), verdict.problems
        assert (verdict.timetable.value, verdict.sequence) == (result.value, result.sequence)
        for name in ("machine", "start", "finish", "departure"):
            assert np.array_equal(getattr(verdict.timetable.operations, name), getattr(plan, name))

    rows = read_rows()
    rng.shuffle(rows)
    assert faults(result, rows)[1] == 0
    for row in rows[:6]:
        name = rng.choice(["start", "finish"])
        spoilt = row | {name: float(row[name]) + 1}
        with warnings.catch_warnings(action="ignore"):
            assert faults(result, [spoilt if one is row else one for one in rows])[1]

    # The starts alone are enough.
    kept = ("position", "job", "machine", "line", "start", "start_at")
    verdict, count = faults(result, [{k: v for k, v in row.items() if k in kept} for row in rows])
    assert (count, verdict.timetable.value) == (0, result.value), verdict.problems
