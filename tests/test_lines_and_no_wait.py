"""The fast paths for several lines and for no-wait, as users reach them, and their records."""

import csv
from itertools import accumulate
from pathlib import Path

import pytest

import bfsp
from bfsp.experiments.spec.published import Published
from bfsp.result import operations_of

RECORDS = Path(__file__).parents[1] / "records" / "lines-and-no-wait" / "taillard.csv"
FEATURES = [{"lines": 3}, {"max_wait": 0}]


def makespan_of(rows, may_wait):
    free = [0] * len(rows[0])
    for times in rows:
        leads = zip(free, accumulate([0, *times[:-1]]), strict=True)
        clock = 0 if may_wait else max(vacated - lead for vacated, lead in leads)
        for machine, time in enumerate(times):
            clock = free[machine] = max(clock, free[machine]) + time
    return free[-1]


def test_every_record_has_its_makespan_and_beats_the_published_one():
    records = list(csv.DictReader(RECORDS.read_text(encoding="utf-8").splitlines()))
    assert records
    for record in records:
        name, lines = record["instance"], int(record["lines"])
        times = bfsp.taillard(name).ticks.tolist()
        sequences = [list(map(int, jobs.split())) for jobs in record["sequences"].split("/")]
        assert len(sequences) == lines
        assert sorted(job for jobs in sequences for job in jobs) == list(range(len(times)))
        ends = [makespan_of([times[job] for job in jobs], lines > 1) for jobs in sequences]
        published = Published(name, f"lines{lines}" if lines > 1 else "no_wait").value
        assert max(ends) == int(record["makespan"]) < int(record["best_published"]) == published


@pytest.mark.parametrize(
    ("features", "column"), [({"lines": 3}, "lines3"), ({"max_wait": 0}, "no_wait")]
)
def test_a_short_search_comes_near_the_best_published(features, column):
    instance = bfsp.Instance(bfsp.taillard("ta071").times, buffers=[100] * 9, **features)
    result, published = bfsp.solve(instance, iterations=200, threads=1), Published("ta071", column)
    assert result.lower_bound <= published.value
    assert result.makespan <= 1.015 * published.value


def test_no_wait_stops_at_a_proof():
    result = bfsp.solve(bfsp.Instance(bfsp.taillard("ta015").times, max_wait=0), iterations=500)
    assert result.makespan == result.lower_bound == 1933
    assert result.iterations < 500


@pytest.mark.parametrize("features", FEATURES)
def test_fixed_jobs_enter_first(features):
    instance, start = bfsp.Instance(bfsp.taillard("ta001").times, **features), range(19, -1, -1)
    result = bfsp.solve(instance, start=list(start), fix_first=4, iterations=5, threads=1)
    entries = operations_of(result).start[:, 0]
    assert list(entries[19:15:-1]) == sorted(entries)[:4]


@pytest.mark.parametrize("features", FEATURES)
def test_two_threads_repeat(features):
    instance = bfsp.Instance(bfsp.taillard("ta041").times, **features)
    first, second = (bfsp.solve(instance, iterations=10, threads=2, seed=1) for _ in range(2))
    assert operations_of(first).start.tolist() == operations_of(second).start.tolist()
