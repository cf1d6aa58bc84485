"""The rules against a simulation that moves jobs from place to place as a clock advances."""

import itertools
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import pytest

import bfsp


@dataclass
class Place:
    """A machine, or a buffer if `machine` is None."""

    capacity: float
    machine: int | None = None
    family: int | None = None
    inside: deque = field(default_factory=deque)
    emptied: int = 0


def simulate(line, sequence):
    """When each job enters, is done on and leaves each machine, and its changeover's span."""
    places = [Place(math.inf, inside=deque((job, line.release[job]) for job in sequence))]
    for k, buffer in enumerate([*line.buffers, "unlimited"]):
        places.append(Place(line.stations[k], k, line.set_up_for[k]))
        if buffer:
            places.append(Place(math.inf if buffer == "unlimited" else buffer))
    log = np.zeros((5, line.jobs, line.machines), dtype=np.int64)
    start, finish, departure, changeover_start, changeover_finish = log

    def changeover(place, job):
        k = place.machine
        if k is None or place.family is None or line.changeovers is None or not line.times[job, k]:
            return 0
        return line.changeovers[k, place.family, line.families[job]]

    def moves():
        """For each job at the front of a place, if the next has room: when it can move on."""
        for here, there in itertools.pairwise(places):
            if here.inside and len(there.inside) < there.capacity:
                job, done = here.inside[0]
                needed = changeover(there, job)
                yield max(done, there.emptied + needed if needed else 0), here, there

    now = 0
    while len(places[-1].inside) < len(sequence):
        time, here, there = min(moves(), key=lambda move: move[0])
        now = max(now, time)
        job, _ = here.inside.popleft()
        here.emptied, done = now, now
        if here.machine is not None:
            departure[job, here.machine] = now
        if (k := there.machine) is not None:
            needed = changeover(there, job)
            changeover_start[job, k] = there.emptied if needed else now
            changeover_finish[job, k] = changeover_start[job, k] + needed
            done += line.times[job, k]
            start[job, k], finish[job, k] = now, done
            if line.times[job, k]:
                there.family = line.families[job]
        there.inside.append((job, done))
    return log


@pytest.mark.parametrize("first", range(0, 1280, 128))
def test_schedules_and_values_are_those_of_the_simulation(first, random_line, result_of):
    for seed in range(first, first + 128):
        line = random_line(seed, most_jobs=12)
        sequence = np.random.default_rng(seed).permutation(line.jobs).tolist()
        log, found = simulate(line, sequence), result_of(line, sequence).schedule
        names = ("start", "finish", "departure", "changeover_start", "changeover_finish")
        assert [getattr(found, name).tolist() for name in names] == log.tolist(), seed

        ends = log[2, :, -1]
        assert bfsp.makespan(line, sequence) == ends.max(), seed
        flow = line.weights @ (ends - line.release)
        assert bfsp.evaluate(line, sequence, objective="flowtime") == flow, seed
        if "due" in line.features:
            late = np.where(ends > line.due, ends - line.due, 0).astype(np.int64)
            assert bfsp.evaluate(line, sequence, objective="tardiness") == line.weights @ late, seed


def test_a_buffer_is_a_machine_with_stations_and_no_times():
    rng = np.random.default_rng(0)
    for _ in range(100):
        times, places = rng.integers(0, 9, (9, 2)), int(rng.integers(1, 4))
        spelt_out = bfsp.Instance(np.insert(times, 1, 0, axis=1), stations=[1, places, 1])
        buffered = bfsp.Instance(times, buffers=places)
        for objective in ("makespan", "flowtime"):
            values = {
                bfsp.evaluate(one, range(9), objective=objective) for one in (spelt_out, buffered)
            }
            assert len(values) == 1
