"""The built-in instances."""

import pytest

import bfsp
from bfsp.inputs.benchmarks.taillard import catalogue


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
