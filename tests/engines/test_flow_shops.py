"""`auto` keeps its promises on the plants that take a fast path. `solve` checks every plan."""

import numpy as np
import pytest

import bfsp

JOBS = 16
TIMES = np.random.default_rng(5).integers(1, 100, (JOBS, 8))
UNLIMITED = [JOBS] * 7
SHOPS = {
    "hybrid": {"parallel": [2, 3, 2, 2, 3, 2, 2, 2], "buffers": UNLIMITED},
    "hybrid with blocking": {"parallel": [2, 3, 2, 2, 3, 2, 2, 2]},
    "single machines": {"overtaking": True, "buffers": UNLIMITED},
    "single machines with blocking": {"overtaking": True},
}


@pytest.fixture(params=SHOPS)
def shop(request):
    return bfsp.Instance(TIMES, **SHOPS[request.param])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_of_iterations_repeats(shop, threads):
    first, second = (bfsp.solve(shop, iterations=10, seed=3, threads=threads) for _ in range(2))
    assert first.stop_reason == "iterations" and first.iterations == 10
    assert first.lower_bound < first.makespan == second.makespan
    assert np.array_equal(first.schedule.start, second.schedule.start)


def test_a_time_limit_is_the_reason(shop):
    assert bfsp.solve(shop, time_limit=0.02, threads=1).stop_reason in ("time_limit", "optimal")


def test_a_start_is_never_lost(shop):
    good = bfsp.solve(shop, iterations=30, threads=1)
    given = bfsp.makespan(shop, good.sequence)
    assert bfsp.solve(shop, start=good.sequence, iterations=1, threads=1).makespan <= given


def test_a_bottleneck_ends_at_its_bound():
    times = np.random.default_rng(1).integers(1, 10, (40, 3))
    times[:, 1] += 30
    result = bfsp.solve(bfsp.Instance(times, parallel=[2, 2, 2], buffers=[40, 40]), iterations=500)
    assert result.stop_reason == "optimal"
    assert result.makespan == result.lower_bound >= times[:, 1].sum() / 2


def test_without_buffers_single_machines_give_the_lines_optimum():
    line = bfsp.solve(bfsp.Instance(TIMES[:10]), iterations=500, threads=1)
    plant = bfsp.solve(bfsp.Instance(TIMES[:10], overtaking=True), iterations=500, threads=1)
    assert line.stop_reason == plant.stop_reason == "optimal"
    assert plant.makespan == line.makespan
