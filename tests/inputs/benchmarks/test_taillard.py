"""The built-in instances, and our records for them."""

import csv
from pathlib import Path

import pytest

import bfsp
from bfsp.inputs.benchmarks.taillard import catalogue

RECORDS = Path(__file__).parents[3] / "records" / "taillard.csv"


def test_every_instance_has_its_checksum():
    assert list(catalogue()) == [f"ta{number:03}" for number in range(1, 121)]
    for name, entry in catalogue().items():
        times = bfsp.taillard(name).times
        assert (*times.shape, times.sum()) == (entry.jobs, entry.machines, entry.time_sum)


def test_the_first_job_of_ta001():
    assert bfsp.taillard("TA001").times[0].tolist() == [54, 79, 16, 66, 58]


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(bfsp.InputError, match="did you mean 'ta051'"):
        bfsp.taillard("ta51")


def test_every_record_has_its_makespan():
    records = list(csv.DictReader(RECORDS.read_text(encoding="utf-8").splitlines()))
    assert [record["instance"] for record in records] == list(catalogue())
    for record in records:
        name, sequence = record["instance"], map(int, record["sequence"].split())
        assert bfsp.makespan(bfsp.taillard(name), sequence) == int(record["makespan"]), name
        assert int(record["best_published"]) == catalogue()[name].best_published
        assert record["command"].startswith(f"bfsp solve {name} ")
