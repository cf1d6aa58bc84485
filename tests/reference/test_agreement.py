"""The core and the reference give the same run from the same seed."""

import subprocess
import sys

import numpy as np
import pytest

import bfsp
from bfsp._core import simd_levels

RNG = np.random.default_rng(7)
LINES = {
    "ta001": bfsp.taillard("ta001").ticks,
    "one job": [[3, 1, 2]],
    "one machine": RNG.integers(1, 9, (6, 1)),
    "many ties": RNG.integers(0, 3, (14, 3)),
    "past the lane count": RNG.integers(1, 100, (35, 4)),
    "32-bit lanes": RNG.integers(0, 10**5, (18, 3)),
    "64-bit lanes": RNG.integers(0, 10**11, (11, 7)),
}
SETTINGS = [
    ("neh", {}),
    ("cs", {"generations": 40}),
    ("cs", {"generations": 30, "population": 5, "pa": 1, "alpha": 0.7, "beta": 1.1}),
    ("mcs", {"generations": 15, "population": 6, "ps": 0.4, "pi": 0.25}),
    ("mcs", {"generations": 10, "population": 4, "pa": 0.8, "ps": 0.5, "pi": 0.2, "neh": False}),
    ("mcs-best", {"generations": 6, "population": 5}),
    ("mcs-obl", {"generations": 15, "population": 6, "jump": 0.5, "neh": False}),
]


def course(result):
    trace = [(point.iteration, point.makespan) for point in result.trace]
    return result.sequence, trace, result.lower_bound, result.stop_reason, result.iterations


def assert_agreement(monkeypatch, times, **options):
    expected = course(bfsp.solve(times, backend="reference", **options))
    for level in simd_levels():
        monkeypatch.setenv("BFSP_SIMD", level)
        for threads in (1, 2, 5):
            assert course(bfsp.solve(times, threads=threads, **options)) == expected, level


@pytest.mark.parametrize(("algorithm", "parameters"), SETTINGS)
@pytest.mark.parametrize("line", LINES)
def test_same_sequence_and_trace(monkeypatch, line, algorithm, parameters):
    assert_agreement(monkeypatch, LINES[line], algorithm=algorithm, seed=len(line), **parameters)


@pytest.mark.parametrize("algorithm", ["cs", "mcs"])
def test_a_whole_run_with_the_papers_settings(monkeypatch, algorithm):
    times = np.random.default_rng(1).integers(1, 100, (8, 3))
    assert_agreement(monkeypatch, times, algorithm=algorithm, seed=2**64 - 1)


def test_seeds_differ():
    runs = {bfsp.solve(LINES["ta001"], algorithm="cs", seed=seed).sequence for seed in range(5)}
    assert len(runs) == 5


def test_the_reference_needs_no_extension():
    code = """
import sys
sys.modules["bfsp._core"] = None
import bfsp
print(bfsp.solve([[1, 9], [9, 1]], algorithm="mcs", generations=2, backend="reference").makespan)
try:
    bfsp.solve([[1, 9], [9, 1]])
except bfsp.InputError as error:
    print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert output[0] == "11"
    assert "use the reference backend" in output[1]


@pytest.mark.parametrize("first", range(0, 448, 64))
def test_every_mix_of_features_and_objectives(first, monkeypatch, random_line, objectives_of):
    def steps(result):
        return result.sequence, [(p.iteration, p.value, p.makespan) for p in result.trace]

    algorithm, parameters = SETTINGS[first // 64]
    if algorithm != "neh":
        parameters = {"population": 5, **parameters, "generations": 4}
    for seed in range(first, first + 64):
        line = random_line(seed, most_jobs=20 if seed % 7 == 0 else 9)
        for objective in objectives_of(line):
            options = {"algorithm": algorithm, "objective": objective, "seed": seed, **parameters}
            expected = steps(bfsp.solve(line, backend="reference", **options))
            for level in simd_levels():
                monkeypatch.setenv("BFSP_SIMD", level)
                found = bfsp.solve(line, threads=1 + seed % 3, **options)
                assert steps(found) == expected, (seed, objective, level)
