import copy
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import bfsp

RELEASE = Path(__file__).parent / "released" / "0.1.0"
COPIES = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


@pytest.fixture
def result():
    # The jobs end at 1 and 5, with a changeover from 1 to 3.
    line = bfsp.Instance([[1], [2]], changeovers=2)
    return bfsp.solve(line, objective="flowtime", algorithm="neh", backend="reference")


def is_read_only(schedule):
    return [array.flags.writeable for array in vars(schedule).values()] == [False] * 5


@pytest.mark.parametrize("again", COPIES)
def test_a_copy_keeps_its_values_and_a_read_only_schedule(result, again):
    assert is_read_only(result.schedule)
    other = again(result)
    assert is_read_only(other.schedule) and is_read_only(again(result.schedule))
    assert (other, other.value, other.trace[-1].value) == (result, 6, 6)
    assert other.schedule.changeover_finish.tolist() == [[0], [3]]


@pytest.mark.parametrize("name", ["result", "result-with-schedule"])
def test_a_pickle_of_the_release_is_for_the_makespan(name):
    old = pickle.loads((RELEASE / f"{name}.pickle").read_bytes())
    assert (old.objective, old.value, old.trace[-1].value) == ("makespan", *[old.makespan] * 2)
    assert is_read_only(old.schedule) and old.instance.features == ()


def test_a_trace_point_is_a_triple_with_a_value(result):
    _, _, makespan = point = result.trace[-1]
    assert (makespan, point.makespan, point.value, point._replace(seconds=0).value) == (5, 5, 6, 6)
    assert bfsp.TracePoint(0, 0.0, 5).value == 5


def test_the_value_of_the_makespan_is_the_makespan(result):
    assert replace(result, objective="makespan").value == 5
    assert bfsp.Progress(makespan=5, lower_bound=1, elapsed_seconds=0, sequence=(0,)).value == 5
