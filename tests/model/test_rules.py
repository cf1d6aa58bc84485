"""Each rule of the line, on a case that is small enough to work out by hand."""

import math

import pytest

import bfsp

# A long job on the second machine, then a short job, and one that is long on the first.
TIMES = [[1, 6], [1, 1], [5, 1]]


@pytest.fixture
def schedule(result_of):
    return lambda times, **features: result_of(bfsp.Instance(times, **features)).schedule


def test_without_a_buffer_a_job_blocks_its_machine(schedule):
    # The second job is done at 2, but holds the first machine until 7.
    plain = schedule(TIMES)
    assert plain.departure.tolist() == [[1, 7], [7, 8], [12, 13]]


def test_a_buffer_frees_the_machine(schedule):
    # It waits in the buffer from 2 to 7, while the third job is worked on.
    buffered = schedule(TIMES, buffers=1)
    assert buffered.departure.tolist() == [[1, 7], [2, 8], [7, 9]]
    assert buffered.start.tolist() == [[0, 1], [1, 7], [2, 8]]


def test_a_full_buffer_blocks(schedule):
    # The third job is done at 3, and gets the one place when the second moves on at 7.
    times = [[1, 6], [1, 1], [1, 1]]
    assert schedule(times, buffers=1).departure[:, 0].tolist() == [1, 2, 7]
    assert schedule(times, buffers="unlimited").departure[:, 0].tolist() == [1, 2, 3]


def test_stations_hold_jobs_at_once(schedule):
    # Two fit into the oven, and the third enters when the first leaves.
    assert schedule([[5], [5], [5]], stations=2).start.tolist() == [[0], [0], [5]]


def test_stations_keep_the_order(schedule):
    # The short job is done at 1, but leaves behind the long one.
    oven = schedule([[9], [1], [1]], stations=2)
    assert (oven.finish.tolist(), oven.departure.tolist()) == ([[9], [1], [10]], [[9], [9], [10]])


def test_a_changeover_may_run_before_its_job_arrives(schedule):
    # The second machine changes over from 2 to 5, and the second job comes at 7.
    early = schedule([[1, 1], [6, 1]], changeovers=[None, 3])
    assert (early.changeover_start[1, 1], early.changeover_finish[1, 1]) == (2, 5)
    assert early.start[1].tolist() == [1, 7]


def test_a_changeover_keeps_its_job_on_the_machine_before(schedule):
    assert schedule([[1, 1], [1, 1]], changeovers=[None, 3]).departure[1].tolist() == [5, 6]


def test_a_changeover_begins_when_the_job_before_has_left(schedule):
    # The second job is done at 2, but blocks the first machine until 7.
    late = schedule(TIMES, families=["a", "a", "b"], changeovers=[2, None])
    assert (late.changeover_start[2, 0], late.start[2, 0]) == (7, 9)


def test_changeovers_go_from_row_to_column_and_also_within_a_family(schedule):
    table = [[1, 10], [100, 0]]
    line = schedule([[1]] * 4, families=[0, 0, 1, 0], changeovers=[table])
    assert line.start.ravel().tolist() == [0, 2, 13, 114]


def test_the_first_job_needs_a_changeover_only_on_a_machine_that_is_set_up(schedule):
    features = {"families": ["black"], "changeovers": [{"white": {"black": 5}}]}
    assert schedule([[1]], **features).start.tolist() == [[0]]
    assert schedule([[1]], **features, set_up_for="white").start.tolist() == [[5]]


def test_a_job_with_no_time_passes_and_leaves_the_set_up(schedule):
    # The second job passes the second machine at 5. Only then does the change from a to c begin.
    table = {"a": {"b": 50, "c": 3}, "b": {"a": 50, "c": 50}, "c": {"a": 50, "b": 50}}
    line = schedule([[1, 1], [4, 0], [1, 1]], families=list("abc"), changeovers=[None, table])
    assert line.start[:, 1].tolist() == [1, 5, 8]


def test_a_release_date_holds_back_all_jobs_behind_it(schedule):
    assert schedule([[1], [1], [1]], release=[0, 5, 0], stations=3).start.ravel().tolist() == [
        0,
        5,
        5,
    ]


def test_flow_time_counts_from_the_release():
    # The jobs end at 2 and 7.
    line = bfsp.Instance([[2], [3]], release=[0, 4], weights=[1, 10])
    assert bfsp.evaluate(line, [0, 1], objective="flowtime") == 2 + 10 * (7 - 4)
    assert bfsp.evaluate(line, [0, 1]) == bfsp.makespan(line, [0, 1]) == 7


@pytest.mark.parametrize("never", [None, math.nan, math.inf])
def test_tardiness_counts_only_late_jobs(never):
    # The jobs end at 2, 5 and 9: one early, one late by 1, and one with no due date.
    line = bfsp.Instance([[2], [3], [4]], due=[8, 4, never], weights=[1, 3, 1])
    assert bfsp.evaluate(line, [0, 1, 2], objective="tardiness") == 3


def test_decimals_are_exact():
    line = bfsp.Instance([[0.1], [0.2]], changeovers=0.01, due=0.005, weights=[0.1, 0.7])
    assert (line.scale, bfsp.makespan(line, [0, 1])) == (1000, 0.31)
    assert bfsp.evaluate(line, [0, 1], objective="tardiness") == 0.223
