"""Every sequence in records/ has the value that it claims, and no bound contradicts it."""

import csv
from pathlib import Path

import bfsp
from bfsp.inputs.benchmarks.taillard import catalogue

RECORDS = Path(__file__).parents[1] / "records"


def rows_of(name):
    return list(csv.DictReader((RECORDS / name).read_text(encoding="utf-8").splitlines()))


def test_plain_lines():
    records = rows_of("taillard.csv")
    assert [record["instance"] for record in records] == list(catalogue())
    for record in records:
        name, sequence = record["instance"], map(int, record["sequence"].split())
        assert bfsp.makespan(bfsp.taillard(name), sequence) == int(record["makespan"]), name
        assert int(record["best_published"]) == catalogue()[name].best_published
        assert record["command"].startswith(f"bfsp solve {name} ")


def test_no_bound_is_above_a_record():
    for record in rows_of("taillard.csv"):
        name, best = record["instance"], min(int(record["makespan"]), int(record["best_published"]))
        result = bfsp.solve(bfsp.taillard(name), algorithm="exact", iterations=20, threads=1)
        assert 0 < result.lower_bound <= best, name
        assert 0 < int(record["lower_bound"]) <= best, name


def test_real_lines():
    evaluated = 0
    for record in rows_of("real-lines.csv"):
        name, sequence = record["instance"], list(map(int, record["sequence"].split()))
        assert sorted(sequence) == list(range(len(sequence))), name
        assert int(record["value"]) < int(record["best_published"]), name
        # The others' files are not ours to carry; benchmarks/real_lines/records.py evaluates them.
        if name.startswith(("ta", "sdst")):
            instance = bfsp.read(name).with_buffers(record["buffers"])
            value = bfsp.evaluate(instance, sequence, objective=record["objective"])
            assert value == int(record["value"]), name
            evaluated += 1
    assert evaluated >= 50
