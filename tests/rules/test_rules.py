"""A tiny plan for each rule: one that just keeps it, and one that just breaks it."""

from dataclasses import replace

import numpy as np
import pytest

from bfsp.model.line import NONE, UNLIMITED
from bfsp.model.operations import Operations
from bfsp.model.plant import NEVER, Changeovers, Machine, Plant
from bfsp.model.underway import Underway
from bfsp.rules import Violation, violations


class Hours:
    """Open in the given spans."""

    def __init__(self, *spans):
        self.begin, self.end = np.array(spans).T

    def worked(self, ticks):
        return (np.clip(np.asarray(ticks)[..., None], self.begin, self.end) - self.begin).sum(-1)


def plant(ticks, machines=None, *, overtaking=False, buffers=UNLIMITED, **fields):
    """`machines` has the fields of each, which is its own stage unless it says otherwise."""
    ticks = np.array(ticks)
    jobs, count = ticks.shape
    machines = tuple(
        Machine(**{"name": f"M{k}", "stage": k} | one)
        for k, one in enumerate(machines or [{}] * count)
    )
    each, none = np.arange(jobs), np.full(jobs, NONE)
    defaults = {"families": each, "groups": each, "orders": each, "weights": np.ones(jobs, int)}
    defaults |= {"release": np.zeros(jobs, int), "due": none, "deadline": none}
    given = {name: np.array(v) if isinstance(v, list) else v for name, v in fields.items()}
    return Plant(
        machines=machines,
        ticks=ticks,
        overtaking=overtaking,
        buffers=np.broadcast_to(buffers, machines[-1].stage),
        **defaults | given,
    )


def plan(*jobs):
    """For each job and stage: machine, start, finish and any later departure; or None.

    All that a plan only derives is nonsense here, as the rules must not rely on it.
    """
    cells = [[(*one, one[2])[:4] if one else (NONE, 99, 7, 3) for one in job] for job in jobs]
    machine, start, finish, departure = np.moveaxis(np.array(cells), 2, 0).copy()
    nonsense = np.full_like(machine, 77)
    return Operations(
        sequence=np.arange(len(jobs))[::-1],
        machine=machine,
        station=nonsense,
        start=start,
        finish=finish,
        departure=departure,
        changeover_start=nonsense,
        changeover_finish=nonsense,
    )


def broken(plant, *jobs):
    return [(one.rule, *one.jobs) for one in violations(plant, plan(*jobs))]


def changeovers(between, within=0):
    return Changeovers(np.array(between), np.full(len(between), within))


def test_a_machine_holds_a_job_until_it_leaves():
    line = plant([[2, 1], [2, 1]])
    first = [(0, 0, 2, 3), (1, 3, 4)]
    assert broken(line, first, [(0, 3, 5), (1, 5, 6)]) == []
    assert violations(line, plan(first, [(0, 2, 4), (1, 4, 5)])) == [
        Violation("room", (1, 0), machine=0, stage=0, time=2, limit=3)
    ]


def test_every_job_that_meets_a_long_one_is_named():
    shop = plant([[9], [1], [1]], overtaking=True)
    assert broken(shop, [(0, 0, 9)], [(0, 2, 3)], [(0, 5, 6)]) == [("room", 1, 0), ("room", 2, 0)]


def test_stations_hold_so_many_jobs_which_leave_in_turn():
    oven = plant([[5], [2], [2]], [{"stations": 2}])
    # The short job waits behind the long one, and only then is a station free.
    assert broken(oven, [(0, 0, 5)], [(0, 1, 3, 5)], [(0, 5, 7)]) == []
    assert broken(oven, [(0, 0, 5)], [(0, 1, 3, 5)], [(0, 4, 6)]) == [("room", 2, 0)]
    assert broken(oven, [(0, 0, 5)], [(0, 1, 3)], [(0, 5, 7)]) == [("sequence", 1, 0)]
    assert broken(oven, [(0, 0, 5)], [(0, 1, 3, 6)], [(0, 6, 8)]) == [("late_departure", 1)]


def test_a_job_that_passes_through_needs_room_but_no_open_time():
    line = plant([[0], [0]], [{"open_time": Hours((5, 9))}])
    assert broken(line, [(0, 0, 0)], [(0, 0, 0)]) == []
    line = plant([[4, 1], [0, 1]])
    assert broken(line, [(0, 0, 4), (1, 4, 5)], [(0, 4, 4), (1, 5, 6)]) == []
    assert ("room", 1, 0) in broken(line, [(0, 0, 4), (1, 4, 5)], [(0, 2, 2), (1, 5, 6)])


def test_jobs_pass_each_other_only_with_overtaking():
    jobs = [(0, 0, 1), (1, 3, 4), (2, 4, 5)], [(0, 1, 2), (1, 2, 3), (2, 3, 4)]
    assert broken(plant([[1] * 3] * 2, overtaking=True), *jobs) == []
    assert violations(plant([[1] * 3] * 2), plan(*jobs)) == [Violation("sequence", (1, 0), 1, 1, 2)]


def test_a_job_leaves_a_stage_before_it_starts_at_the_next_that_it_visits():
    shop = plant([[2, NONE, 1]], overtaking=True)
    assert broken(shop, [(0, 0, 2, 3), None, (2, 3, 4)]) == []
    assert broken(shop, [(0, 0, 2, 3), None, (2, 2, 3)]) == [("route", 0)]


def test_a_job_visits_the_stages_where_it_has_work_on_machines_that_may_take_it():
    shop = plant([[2, NONE, 1, NONE]], [{"stage": k} for k in (0, 0, 1, 2)], overtaking=True)
    assert broken(shop, [(0, 0, 2), (2, 2, 3), None]) == []
    assert broken(shop, [(0, 0, 2), None, None]) == [("skipped", 0)]
    assert broken(shop, [(0, 0, 2), (2, 2, 3), (3, 3, 3)]) == [("machine", 0)]
    # The first may not take it, the second is of another stage, and the others don't exist.
    for machine in (1, 2, 4, -2):
        assert broken(shop, [(machine, 0, 2), (2, 2, 3), None]) == [("machine", 0)]


def test_a_job_stays_on_one_line_and_each_line_has_its_own_buffer():
    machines = [{"line": line, "stage": stage} for line in (0, 1) for stage in (0, 1)]
    lines = plant([[1] * 4] * 2, machines, buffers=1)
    assert broken(lines, [(0, 0, 1), (1, 5, 6)], [(2, 1, 2), (3, 3, 4)]) == []
    assert broken(lines, [(0, 0, 1), (1, 5, 6)], [(2, 1, 2), (1, 3, 4)]) == [("line", 1)]


def test_the_machines_of_a_stage_share_its_buffer():
    machines = [{"stage": stage} for stage in (0, 0, 1)]
    shop = plant([[1, 1, 1]] * 2, machines, overtaking=True, buffers=1)
    first = [(0, 0, 1), (2, 3, 4)]
    # The second takes the place as the first gives it up, or needs none.
    assert broken(shop, first, [(1, 1, 2, 3), (2, 4, 5)]) == []
    assert broken(shop, first, [(1, 1, 2), (2, 2, 3)]) == []
    assert broken(shop, first, [(1, 1, 2), (2, 4, 5)]) == [("buffer", 1)]


def test_a_job_that_skips_a_stage_waits_behind_the_one_that_it_left():
    job = [(0, 0, 1), None, (2, 2, 3)]
    assert broken(plant([[1, NONE, 1]], overtaking=True, buffers=[1, 0]), job) == []
    assert broken(plant([[1, NONE, 1]], overtaking=True, buffers=[0, 1]), job) == [("buffer", 0)]


def test_work_takes_its_time_and_the_job_leaves_no_earlier():
    line = plant([[2, 1]])
    assert broken(line, [(0, 0, 3), (1, 3, 4)]) == [("duration", 0)]
    assert broken(line, [(0, 0, 2, 1), (1, 3, 4)]) == [("early_departure", 0)]
    assert broken(line, [(0, 0, 2), (1, 3, 4, 5)]) == [("late_departure", 0)]


@pytest.mark.parametrize(
    ("work", "start", "finish", "rule"),
    [
        ("resumable", 2, 8, None),
        ("resumable", 1, 4, None),
        ("resumable", 2, 5, "duration"),
        ("resumable", 1, 7, "late_finish"),
        ("resumable", 4, 10, "closed"),
        ("uninterrupted", 1, 4, None),
        ("uninterrupted", 2, 5, "interrupted"),
        ("unattended", 3, 6, None),
        ("unattended", 6, 9, "closed"),
        ("unattended", 9, 12, None),
        ("unattended", 10, 13, "down"),
        ("unattended", 14, 17, None),
    ],
)
def test_each_kind_of_work_meets_closed_time_in_its_own_way(work, start, finish, rule):
    # The work takes 3. There is a break from 4 to 7, and downtime from 12 to 14.
    hours = {"open_time": Hours((0, 4), (7, 12), (14, 30)), "down": np.array([[12, 14]])}
    shop = plant([[3]], [{"work": work} | hours])
    assert broken(shop, [(0, start, finish)]) == ([(rule, 0)] if rule else [])


def test_a_changeover_takes_open_time_and_may_pause():
    machine = {"changeovers": changeovers([[0, 3], [9, 0]]), "open_time": Hours((0, 4), (7, 30))}
    shop = plant([[2], [2]], [machine])
    assert broken(shop, [(0, 0, 2)], [(0, 8, 10)]) == []
    assert violations(shop, plan([(0, 0, 2)], [(0, 7, 9)])) == [
        Violation("changeover", (1, 0), 0, 0, time=7, found=2, limit=3)
    ]


def test_the_first_job_changes_over_from_the_set_up():
    shop = plant([[2]], [{"changeovers": changeovers([[0]], within=4), "set_up_for": 0}])
    assert broken(shop, [(0, 4, 6)]) == []
    assert broken(shop, [(0, 3, 5)]) == [("changeover", 0)]


def test_a_job_that_passes_through_holds_the_changeover_up_but_needs_none():
    line = plant([[1], [0], [1]], [{"changeovers": changeovers([[0, 9, 2], [9, 0, 9], [9, 9, 0]])}])
    assert broken(line, [(0, 0, 1)], [(0, 2, 2)], [(0, 4, 5)]) == []
    assert broken(line, [(0, 0, 1)], [(0, 2, 2)], [(0, 3, 4)]) == [("changeover", 2, 0)]


def test_a_pair_may_be_forbidden():
    shop = plant([[1], [1]], [{"changeovers": changeovers([[0, NEVER], [0, 0]])}])
    assert broken(shop, [(0, 1, 2)], [(0, 0, 1)]) == []
    assert broken(shop, [(0, 0, 1)], [(0, 50, 51)]) == [("never", 1, 0)]


@pytest.mark.parametrize(
    ("start", "rule"), [(2, "min_wait"), (3, None), (5, None), (6, "max_wait")]
)
def test_a_wait_counts_from_the_finish_to_the_next_start(start, rule):
    # The limits of a stage that is skipped, and of the last, mean nothing.
    shop = plant([[1, NONE, 1]], overtaking=True, min_wait=[[2, 9, 9]], max_wait=[[4, 0, 0]])
    assert broken(shop, [(0, 0, 1, 2), None, (2, start, start + 1)]) == (
        [(rule, 0)] if rule else []
    )


def test_a_job_runs_between_its_release_and_its_deadline():
    line = plant([[1, 1]], release=[3], deadline=[5])
    assert broken(line, [(0, 3, 4), (1, 4, 5)]) == []
    assert broken(line, [(0, 0, 1), (1, 1, 2)]) == [("release", 0)]
    assert broken(line, [(0, 3, 4), (1, 5, 6)]) == [("deadline", 0)]


def test_no_other_order_comes_between_two_pieces():
    shop = plant([[1]] * 3, orders=[0, 0, 1], together=True)
    assert broken(shop, [(0, 0, 1)], [(0, 5, 6)], [(0, 6, 7)]) == []
    assert broken(shop, [(0, 0, 1)], [(0, 2, 3)], [(0, 1, 2)]) == [("together", 1, 2)]


def test_what_began_before_now_is_fact_and_the_rules_hold_from_then():
    line = plant([[2], [2]], [{"changeovers": changeovers([[0, 1], [1, 0]])}])
    at_zero = np.zeros((1, 1), int)
    underway = Underway(
        now=5,
        jobs=(0,),
        start=at_zero,
        departure=at_zero + 3,
        changeover_start=at_zero,
        changeover_finish=at_zero,
        set_up_for=("gone",),
        next_changeovers=np.array([[0, 3]]),
        pending=np.array([[4, 6]]),
    )
    # The kept job took 3, not 2. A changeover is carried out until 6, and the next takes 3.
    line, kept = replace(line, underway=underway), [(0, 0, 3)]
    assert broken(line, kept, [(0, 9, 11)]) == []
    assert broken(line, kept, [(0, 8, 10)]) == [("changeover", 1, 0)]
    assert broken(line, kept, [(0, 4, 6)]) == [("past", 1)]
