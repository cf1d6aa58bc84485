import numpy as np
import pytest

import bfsp
from bfsp.options.request import make_request


@pytest.mark.parametrize(
    ("jobs", "features", "asked", "seconds"),
    [
        (20, {}, {}, 2),
        (20, {}, {"waits_for_proof": False}, 0.5),
        (20, {}, {"time_limit": 0.1}, 0.1),
        (20, {}, {"iterations": 5}, None),
        (20, {}, {"objective": "flowtime"}, 0.5),
        (20, {}, {"algorithm": "hde"}, 0.5),
        (20, {}, {"algorithm": "exact"}, 60),
        (20, {"buffers": 1}, {}, 0.5),
        (40, {}, {}, 1),
    ],
)
def test_only_a_default_limit_grows_for_a_proof(jobs, features, asked, seconds):
    instance = bfsp.Instance(np.arange(jobs * 5).reshape(jobs, 5), **features)
    options = {"algorithm": "auto", "parameters": {}, "waits_for_proof": True} | asked
    assert make_request(instance, **options).time_limit == seconds
