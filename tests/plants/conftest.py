"""Small random plants, with any feature in any combination."""

import random
import warnings
from datetime import datetime, timedelta

import pytest
from ortools.sat.python import cp_model

import bfsp
from bfsp.engines.cpsat.horizon import horizon_of
from bfsp.engines.cpsat.model import PlantModel
from bfsp.engines.cpsat.objective import minimise
from bfsp.engines.cpsat.plans import hint, plan_in
from bfsp.instance import plant_of, value_scale
from bfsp.result import operations_of

FAMILIES = ["A", "B", "C"]
# The clocks go back in the first night.
START = datetime(2027, 10, 30, 6)


class Dice(random.Random):
    """Times are in hours, so that a few jobs meet several nights."""

    has_calendar = False

    def sometimes(self, share=0.3):
        return self.random() < share

    def periods(self):
        begins = [self.randint(0, 30) for _ in range(self.randint(1, 2))]
        spans = [[begin, begin + self.randint(1, 6)] for begin in begins]
        if self.has_calendar:
            return [[START + timedelta(hours=end) for end in span] for span in spans]
        return spans

    def shifts(self):
        days = self.choice(["Mon-Sun", "Mon-Sun", "Thu-Mon", "Mon-Sat"])
        spans = [["06:00-18:00"], ["06:00-12:00", "13:00-22:00"], ["20:00-08:00"], ["08:00-23:00"]]
        return {days: self.choice(spans)}

    def hours(self, share):
        keys = {"down": self.periods}
        if self.has_calendar:
            keys |= {"shifts": self.shifts, "overtime": self.periods, "closed": self.periods}
            keys["breaks"] = lambda: ["15:00-16:00"]
        return {key: draw() for key, draw in keys.items() if self.sometimes(share)}

    def changeovers(self):
        """Tables break the triangle inequality, and may have a time from a family to itself."""
        if self.sometimes():
            return self.randint(1, 3)
        times = [0, 0, 1, 2, 7, *(["never"] if self.sometimes(0.2) else [])]
        table = {a: {b: self.choice(times) for b in FAMILIES if a != b} for a in FAMILIES}
        if self.sometimes(0.2):
            table["A"]["A"] = 1
        return table

    def machine(self, jobs):
        own = self.hours(0.06)
        if self.sometimes():
            own["times"] = [self.choice([None, 1, 2, 4, 6]) for _ in range(jobs)]
        elif self.sometimes():
            own["only"] = self.sample(FAMILIES, 2)
        if self.sometimes(0.15):
            own["speed"] = 2
        if self.sometimes(0.15):
            own["changeovers"] = self.changeovers()
        return own


def draw_keywords(dice, jobs, stages):
    def by_stage(share, draw, last=True):
        count = stages if last else stages - 1
        drawn = [draw() if dice.sometimes(share) else None for _ in range(count)]
        return drawn + [None] * (stages - count)

    keywords = {
        "families": [dice.choice(FAMILIES) for _ in range(jobs)],
        "buffers": [dice.choice([0, 0, 1, 2, "unlimited"]) for _ in range(stages - 1)],
        "changeovers": by_stage(0.35, dice.changeovers),
        "work": by_stage(0.35, lambda: dice.choice(["uninterrupted", "unattended"])),
        "min_wait": by_stage(0.15, lambda: {"default": 1, "B": 2}, last=False),
        "due": [dice.choice([None, *range(3, 30)]) for _ in range(jobs - 1)] + [8],
    }
    keywords["max_wait"] = [
        dice.choice([2, 4] if least else [0, 0, 1, 3, {"A": 0}]) if most else None
        for least, most in zip(keywords["min_wait"], by_stage(0.3, dice.random, False), strict=True)
    ]
    keywords["set_up_for"] = [
        keywords["families"][0] if table and dice.sometimes() else None
        for table in keywords["changeovers"]
    ]
    dice.has_calendar = dice.sometimes(0.6)
    if dice.has_calendar:
        calendar = {"start": START, "shifts": dice.shifts()} | dice.hours(0.15)
        calendar["zone"] = dice.choice([None, "Europe/Amsterdam"])
        calendar["count"] = dice.choice([None, None, "clock"])
        keywords["calendar"] = calendar
    keywords["hours"] = by_stage(0.4, lambda: dice.hours(0.25))
    if dice.sometimes(0.6):
        keywords["overtaking"] = True
        keywords["parallel"] = by_stage(0.5, lambda: [{}, dice.machine(jobs)])
    else:
        pairs = zip(by_stage(0.25, lambda: 2), keywords["changeovers"], strict=True)
        keywords["stations"] = [count if count and not table else 1 for count, table in pairs]
    if dice.sometimes(0.2):
        second = {"only": dice.sample(FAMILIES, 2)} if dice.sometimes(0.5) else {}
        keywords["lines"] = [{}, second | dice.hours(0.15)]
    if dice.sometimes():
        keywords["release"] = [dice.choice([0, 0, 2, 5, 14]) for _ in range(jobs)]
    if dice.sometimes(0.2):
        keywords["deadline"] = [dice.choice([None, None, 16, 25, 40]) for _ in range(jobs)]
    if dice.sometimes(0.5):
        keywords["weights"] = [dice.randint(1, 4) for _ in range(jobs)]
    if dice.sometimes(0.2):
        keywords["orders"] = [dice.randrange(jobs - 1) for _ in range(jobs)]
        keywords["together"] = dice.sometimes(0.8)
    return keywords


def draw_plant(seed, most_jobs=5, most_stages=3):
    """An instance, which may happen to be a line, and an objective."""
    dice = Dice(seed)
    jobs, stages = dice.randint(2, most_jobs), dice.randint(1, most_stages)
    times = [[dice.choice([0, 1, 2, 3, 4, 5]) for _ in range(stages)] for _ in range(jobs)]
    for row in times:
        row[dice.randrange(stages)] = dice.randint(1, 5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bfsp.InputWarning)
        instance = bfsp.Instance(times, unit="h", **draw_keywords(dice, jobs, stages))
    return instance, dice.choice(["makespan", "flowtime", "tardiness", "late_orders"])


@pytest.fixture
def small_plant():
    return draw_plant


def solve_by_cpsat(instance, objective, known=None):
    if not (known and known.feasible):
        return solve_plant_by_cpsat(plant_of(instance), objective)
    value = round(known.value * value_scale(instance, objective))
    return solve_plant_by_cpsat(plant_of(instance), objective, (value, operations_of(known)))


def solve_plant_by_cpsat(plant, objective, known=None):
    """The optimum in ticks and its plan, from CP-SAT alone. Both are None if there is no plan.

    A `known` value with its plan only saves time, as a hint and by a nearer horizon.
    """
    value, plan = known or (None, None)
    horizon = horizon_of(plant, objective, value, plant.release)
    assert horizon.is_safe
    built = PlantModel(plant, horizon.latest, [])
    minimise(built, objective, 0)
    if value is not None:
        hint(built, plan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(built.model)
    if status == cp_model.INFEASIBLE:
        return None, None
    assert status == cp_model.OPTIMAL
    return round(solver.objective_value), plan_in(built, list(solver.response_proto.solution), [])


@pytest.fixture
def optimum_of():
    return solve_by_cpsat


@pytest.fixture
def optimum_of_plant():
    return solve_plant_by_cpsat
