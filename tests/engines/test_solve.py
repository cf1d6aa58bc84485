"""`bfsp.solve`: its options, its guarantees and how it stops."""

import itertools
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bfsp
from bfsp._core import simd_levels
from bfsp.options.algorithms import ALGORITHMS
from bfsp.reference.bounds import blocking_bound

TA051 = bfsp.taillard("ta051")


def uniform(jobs, machines, seed=0):
    return np.random.default_rng(seed).integers(1, 100, (jobs, machines))


def assert_sound(result):
    assert bfsp.makespan(result.instance, result.sequence) == result.makespan
    assert result.lower_bound <= result.makespan == result.trace[-1].makespan
    assert result.optimal == (result.lower_bound == result.makespan)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "times",
    [[[0]], [[5, 2, 7]], [[3], [1], [2]], np.zeros((9, 4)), uniform(33, 3) / 4, uniform(9, 70)],
    ids=["1x1", "one job", "one machine", "zeros", "decimals", "wide"],
)
@pytest.mark.parametrize("budget", [{"iterations": 0}, {"iterations": 6}, {"time_limit": 0}])
def test_every_algorithm_gives_a_sound_result(algorithm, times, budget):
    result = bfsp.solve(times, algorithm=algorithm, **budget)
    assert_sound(result)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(12))
def test_small_cases_are_solved_to_the_optimum(algorithm, seed):
    times = uniform(6, 1 + seed % 6, seed) * (uniform(6, 1 + seed % 6, seed + 1) > 25)
    line = bfsp.Instance(times)
    optimum = min(bfsp.makespan(line, order) for order in itertools.permutations(range(6)))
    result = bfsp.solve(line, algorithm=algorithm)
    assert (result.makespan, result.optimal, result.stop_reason) == (optimum, True, "optimal")
    assert blocking_bound(times.tolist()) <= optimum


@pytest.mark.parametrize("shape", [(12, 5), (12, 20), (3000, 2)])
def test_auto_proves_twelve_jobs_and_two_machines(shape):
    result = bfsp.solve(uniform(*shape), iterations=1000)
    assert_sound(result)
    assert result.stop_reason == "optimal"


def test_exact_proves_the_published_optimum_of_ta002():
    result = bfsp.solve(bfsp.taillard("ta002"), algorithm="exact", iterations=60_000)
    assert (result.makespan, result.optimal) == (1408, True)


@pytest.mark.parametrize("shape", [(60, 8), (1500, 4)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_budget_of_work_repeats_on_every_level(monkeypatch, shape, threads):
    runs = set()
    for level in simd_levels():
        monkeypatch.setenv("BFSP_SIMD", level)
        result = bfsp.solve(uniform(*shape), iterations=150, threads=threads, seed=3)
        assert_sound(result)
        runs.add((result.sequence, result.iterations, result.stop_reason))
    assert [run[1:] for run in runs] == [(150, "iterations")]


@pytest.mark.parametrize("algorithm", ["auto", "ts", "tsm", "hde", "dms-pso", "mcs-best"])
def test_the_searches_beat_neh(algorithm):
    neh = bfsp.solve(TA051, algorithm="neh").makespan
    assert bfsp.solve(TA051, algorithm=algorithm, iterations=200).makespan < 0.99 * neh


def test_auto_beats_the_papers_algorithm():
    mcs = bfsp.solve(TA051, algorithm="mcs").makespan
    assert bfsp.solve(TA051, iterations=300, threads=1).makespan < mcs


def test_a_start_is_never_made_worse_and_fixed_jobs_stay():
    good = bfsp.solve(TA051, iterations=200)
    for budget in ({"time_limit": 0}, {"iterations": 1}):
        assert bfsp.solve(TA051, start=good.sequence, **budget).makespan <= good.makespan
    start = list(range(49, -1, -1))
    for fixed in (7, 49, 50):
        result = bfsp.solve(TA051, start=start, fix_first=fixed, iterations=20)
        assert_sound(result)
        assert (list(result.sequence[:fixed]), result.fix_first) == (start[:fixed], fixed)
        assert (result.makespan < bfsp.makespan(TA051, start)) == (fixed == 7)


def test_the_layout_of_an_array_does_not_matter():
    times = uniform(15, 4)
    views = [times, np.asfortranarray(times), times.T.copy().T, times[::-1][::-1], times.tolist()]
    assert len({bfsp.solve(view, algorithm="neh").sequence for view in views}) == 1


def test_the_callback_sees_valid_improvements_and_can_stop():
    seen = []

    def follow(progress):
        assert bfsp.makespan(TA051, progress.sequence) == progress.makespan
        seen.append(progress.makespan)
        return len(seen) == 2

    result = bfsp.solve(bfsp.taillard("ta051"), time_limit=300, on_improvement=follow)
    assert result.stop_reason == "stopped"
    assert seen[0] > seen[1] >= result.makespan


def test_an_error_in_the_callback_is_passed_on():
    with pytest.raises(ZeroDivisionError):
        bfsp.solve(TA051, time_limit=300, on_improvement=lambda progress: 1 / 0)


@pytest.mark.parametrize(
    ("algorithm", "backend"),
    [(name, "rust") for name in ALGORITHMS if name != "neh"] + [("cs", "reference")],
)
def test_ctrl_c_returns_the_best_so_far(algorithm, backend):
    result = bfsp.solve(
        TA051,
        algorithm=algorithm,
        backend=backend,
        time_limit=300,
        on_improvement=lambda progress: signal.raise_signal(signal.SIGINT),
    )
    assert result.stop_reason == "interrupted"
    assert_sound(result)


def test_the_gil_is_released_and_another_thread_can_stop_the_search():
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    assert bfsp.solve(TA051, time_limit=300, stop=stop).stop_reason == "stopped"


def sequence_for(seed):
    return bfsp.solve(TA051, iterations=30, threads=2, seed=seed).sequence


def test_solving_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(sequence_for, range(6))) == [sequence_for(seed) for seed in range(6)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_solving_after_a_fork():
    before = sequence_for(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(sequence_for, [1]).get(timeout=120) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "mcz"}, "did you mean 'mcs'"),
        ({"algorithm": "mcs", "populaton": 3}, "did you mean 'population'"),
        ({"algorithm": "mcs", "pa": 1.5}, "pa must be a number from 0 to 1"),
        ({"algorithm": "mcs", "pa": float("nan")}, "pa must be a number"),
        ({"algorithm": "mcs", "population": 2.5}, "population must be a whole number"),
        ({"algorithm": "mcs", "population": 10**9}, "population must be a whole number"),
        ({"algorithm": "mcs", "neh": 1}, "neh must be true or false"),
        ({"algorithm": "mcs", "generations": 1, "iterations": 1}, "give one of them"),
        ({"algorithm": "cs", "start": range(50)}, "takes no starting sequence"),
        ({"backend": "reference"}, "has no algorithm 'auto'"),
        ({"backend": "numpy"}, "unknown backend"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("inf")}, "time limit"),
        ({"iterations": 2**70}, "iterations"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"start": [0, 0]}, "twice"),
        ({"start": [0, 1]}, "2 of 50 jobs"),
        ({"start": "abc"}, "whole numbers"),
        ({"fix_first": 51}, "fixed jobs"),
        ({"on_improvement": 3}, "must be a function"),
        ({"stop": True}, "must be a threading.Event"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(bfsp.InputError, match=message):
        bfsp.solve(TA051, **options)


def test_an_unknown_simd_level_is_refused(monkeypatch):
    monkeypatch.setenv("BFSP_SIMD", "mmx")
    with pytest.raises(bfsp.InputError, match=r"BFSP_SIMD is 'mmx'.*portable"):
        bfsp.solve(TA051)


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if ALGORITHMS[name].parameters])
def test_no_extreme_of_a_parameter_breaks_the_core(algorithm):
    for name, parameter in ALGORITHMS[algorithm].parameters.items():
        for value in (parameter.low, parameter.high):
            setting = {name: type(parameter.default)(value)}
            for times in ([[1, 2]], uniform(9, 3) * 10**11):
                assert_sound(bfsp.solve(times, algorithm=algorithm, iterations=2, **setting))


def test_every_public_name_can_be_imported():
    assert [getattr(bfsp, name).__name__ for name in bfsp.__all__] == bfsp.__all__
    assert not hasattr(bfsp, "resolve")
