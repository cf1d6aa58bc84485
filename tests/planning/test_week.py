"""The simulated week of benchmarks/week.py, held to what must be true of every plan in it."""

import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.instance import plant_of
from bfsp.model.line import NONE
from bfsp.outputs.checking import check
from bfsp.result import operations_of
from bfsp.rules import violations

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "week.py"))
FORCED = {"begun_wait", "deadline", "never"}


def live_through(name, seed, folder, formats, steady=1, iterations=3):
    week = SIMULATION["Week"](SIMULATION["WEEKS"][name], seed, folder)
    floor, plans = week.floor, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bfsp.InputWarning)
        for now, result, _, orders, saved in week.plans(
            steady, formats, iterations=iterations, threads=1
        ):
            plan, instance, plans = operations_of(result), result.instance, plans + 1
            found = violations(plant_of(instance), plan)
            assert {one.rule for one in found} <= FORCED
            assert result.feasible == (not found)
            assert instance.job_names == orders.job_names
            if saved:
                assert check(orders, saved, allow_waiting=True).violations == found
            for job, stage in np.argwhere(plan.machine != NONE).tolist() if now else ():
                own = floor.truth.job_names.index(instance.job_names[job])
                times = plan.start[job, stage], plan.finish[job, stage]
                start, finish = (time / instance.scale for time in times)
                if not floor.minutes[own, plan.machine[job, stage]]:
                    continue
                if work := floor.log.get((own, stage)):
                    assert (plan.machine[job, stage], start) == (work.machine, work.started)
                    assert finish > now if work.finished is None else finish == work.finished
                else:
                    assert start >= now
    assert plans > 2
    made = [job for job in range(floor.truth.jobs) if floor.has_shipped(job)]
    assert {*made, week.cancelled[0]} == {*range(floor.truth.jobs)}


@pytest.mark.parametrize("name", SIMULATION["WEEKS"])
def test_no_fact_moves_and_no_order_is_lost_in_a_week(name, tmp_path):
    live_through(name, 0, tmp_path, (".json", ".csv"))


@pytest.mark.sweep
@pytest.mark.parametrize("name", SIMULATION["WEEKS"])
@pytest.mark.parametrize(("seed", "steady"), [(1, 1), (2, 0), (3, None), (4, 1)])
def test_nor_in_other_weeks(name, seed, steady, tmp_path):
    live_through(name, seed, tmp_path, (".xlsx", ".csv", ".json") if seed < 3 else (), steady, 20)
