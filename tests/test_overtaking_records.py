"""The plans in records/overtaking/ obey the rules, and have the makespans that they claim."""

import json
from pathlib import Path

import numpy as np

import bfsp
from bfsp.instance import plant_of
from bfsp.model.operations import operations_from
from bfsp.rules import violations

RECORDS = Path(__file__).parents[1] / "records" / "overtaking"


def test_taillards_instances():
    files = sorted(RECORDS.glob("ta*.json"))
    assert files
    for file in files:
        record, times = json.loads(file.read_text("ascii")), bfsp.taillard(file.stem).ticks
        finish, ready = np.zeros_like(times), np.zeros_like(times[:, 0])
        for stage, (jobs,) in enumerate(record["turns"]):
            free = 0
            for job in jobs:
                free = finish[job, stage] = max(free, ready[job]) + times[job, stage]
            ready = finish[:, stage]
        buffers = [len(times)] * (times.shape[1] - 1)
        plant = plant_of(bfsp.Instance(times, buffers=buffers, overtaking=True))
        machine = np.indices(times.shape)[1]
        plan = operations_from(
            plant, machine=machine, start=finish - times, finish=finish, departure=finish
        )
        assert violations(plant, plan) == [], file.name
        assert finish.max() == record["makespan"] < record["best_published"], file.name
