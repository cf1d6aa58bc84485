"""JSON, YAML and dictionaries."""

import io
import json

import pytest
import yaml

import bfsp
from bfsp.inputs.reader import read_all

TIMES = [[12, 7, 30], [5, 21, 9], [16, 4, 11], [8, 25, 6]]
TURNED = [list(column) for column in zip(*TIMES, strict=True)]
JOBS, MACHINES = ["Axle", "Bolt", "Cam", "Door"], ["Cut", "Weld", "Paint"]
BY_JOB, BY_MACHINE = dict(zip(JOBS, TIMES, strict=True)), dict(zip(MACHINES, TURNED, strict=True))
NESTED = {job: dict(zip(MACHINES, times, strict=True)) for job, times in BY_JOB.items()}
STEPS = {j: [{"machine": m, "duration": t} for m, t in row.items()] for j, row in NESTED.items()}

NAMED = {
    "names beside a matrix": {"jobs": JOBS, "machines": MACHINES, "times": TIMES},
    "names beside machine rows": {"jobs": JOBS, "machines": MACHINES, "processing_times": TURNED},
    "flat records": [{"job": job, "due": 99, **row} for job, row in NESTED.items()],
    "records with lists": {
        "machines": MACHINES,
        "jobs": [{"name": job, "urgency": 3, "times": times} for job, times in BY_JOB.items()],
    },
    "records with mappings": {"orders": [{"id": j, "times": row} for j, row in NESTED.items()]},
    "records with operations": {"jobs": [{"name": j, "operations": s} for j, s in STEPS.items()]},
    "machine records": {
        "jobs": JOBS,
        "machines": [{"name": name, "times": times} for name, times in BY_MACHINE.items()],
    },
    "long records": [{"job": job, **step} for job, steps in STEPS.items() for step in steps],
    "mapping of lists": {"stages": MACHINES, "jobs": BY_JOB},
    "mapping of mappings": NESTED,
    "mapping of operations": STEPS,
    "mapping by machine": {m: dict(zip(JOBS, t, strict=True)) for m, t in BY_MACHINE.items()},
    "keys in another order": {
        "machines": MACHINES,
        "jobs": {job: dict(sorted(row.items())) for job, row in NESTED.items()},
    },
    "columns": {"job": JOBS, **BY_MACHINE},
    "header row": [["Job", *MACHINES], *([job, *times] for job, times in BY_JOB.items())],
    "split": {"columns": MACHINES, "index": JOBS, "data": TIMES},
    "wrapped": {"version": 2, "problem": {"jobs": JOBS, "machines": MACHINES, "p": TIMES}},
}
UNNAMED = {
    "counts": {"n": 4, "m": 3, "p": TURNED, "best": [1, 0, 3, 2]},
    "one count": {"num_machines": 3, "matrix": TIMES},
    "jobs": {"jobs": TIMES},
    "machines": {"machines": TURNED},
    "rows": {"rows": "machines", "times": TURNED},
    "setup times too": {"n_jobs": 4, "setup_times": TURNED, "times": TIMES},
    "pairs": {"jobs": [list(map(list, enumerate(job))) for job in TIMES]},
    "job lists": {f"J{k}": times for k, times in enumerate(TIMES)},
    "machine lists": BY_MACHINE,
    "bare records": [{"id": k, "p": times} for k, times in enumerate(TIMES)],
    "mapping of records": {"jobs": {job: {"times": t, "due": 9} for job, t in BY_JOB.items()}},
}
WRITERS = {
    "dict": lambda data: data,
    "json": lambda data: io.StringIO(json.dumps(data, indent=1)),
    "yaml": lambda data: io.StringIO(yaml.safe_dump(json.loads(json.dumps(data)), sort_keys=False)),
    "flow": lambda data: io.StringIO(
        yaml.safe_dump(data, sort_keys=False, default_flow_style=None)
    ),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("shape", NAMED | UNNAMED)
@pytest.mark.filterwarnings("ignore:not used")
def test_shape(shape, writer):
    line = bfsp.read(WRITERS[writer]((NAMED | UNNAMED)[shape]))
    assert line.times.tolist() == TIMES
    if shape in NAMED:
        assert (list(line.job_names), list(line.machine_names)) == (JOBS, MACHINES)


def test_json_as_people_type_it(read_text):
    for text in (
        "{'jobs': [[1, 2], [3, 4],], }",
        "// week 4\n{jobs: [[1, 2], [3, 4]]}",
        '{"job": "A", "M1": 1, "M2": 2}\n{"job": "B", "M1": 3, "M2": 4}\n',
    ):
        assert read_text(text).times.tolist() == [[1, 2], [3, 4]]


def test_yaml_values_are_not_mangled(read_text):
    line = read_text("name: Line 2\nunit: min\njobs:\n  no: [010, 1e-1]\n  1:30: [2, 3]\n")
    assert (line.name, line.unit, line.job_names) == ("Line 2", "min", ("no", "1:30"))
    assert line.times.tolist() == [[10, 0.1], [2, 3]]


def test_a_stored_number_has_no_thousands_separator(read_text):
    assert read_text('{"jobs": [[1.125, 850], [975, 640]]}').times[0, 0] == 1.125


def test_quantity_is_one_unless_given(read_text):
    line = read_text("jobs:\n- {name: A, quantity: 2, times: [1, 2]}\n- {name: B, times: [3, 4]}")
    assert line.job_names == ("A (1)", "A (2)", "B")


@pytest.mark.parametrize("data", [TIMES, {"times": TIMES}, {"n": 3, "m": 3, "p": TIMES[:3]}])
def test_a_bare_or_square_matrix_needs_rows(read_text, refusal, data):
    assert "--rows machines" in refusal(json.dumps(data))
    assert read_text(json.dumps(data), rows="jobs").times.tolist()[:3] == TIMES[:3]


@pytest.mark.parametrize(
    "data",
    [
        [{"name": "a", "jobs": TIMES}, {"name": "b", "jobs": TIMES[:2]}],
        {"instances": [{"name": "a", "jobs": TIMES}, {"name": "b", "jobs": TIMES[:2]}]},
        {"a": {"jobs": TIMES}, "b": {"jobs": TIMES[:2]}},
    ],
)
def test_several_instances(data):
    lines = read_all(io.StringIO(json.dumps(data)))
    assert [(line.name, line.jobs) for line in lines] == [("a", 4), ("b", 2)]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ('{"jobs": [[1, 2], [3]]}', "row 2, column 2"),
        ('{"jobs": [[1, 2], [3, null]]}', "row 2, column 2"),
        ('{"jobs": [[1, 2], [3, NaN]]}', "row 2, column 2"),
        ('{"jobs": [[1, 2], [true, 4]]}', "row 2, column 1"),
        ('{"jobs": [["x", 2], [3, 4]]}', "row 1, column 1"),
        ('{"jobs": [[1, 2], [3, -4]]}', "negative"),
        ('{"jobs": [[1, 2], [3, 4]', "cut off"),
        ('{"jobs": {"A": [1], "A": [2]}}', "'A' is repeated"),
        ('{"jobs": 3, "machines": 2, "times": [[1, 2], [3, 4]]}', "says 3 jobs"),
        ('{"jobs": [{"times": [1, 2]}, {"times": [1]}]}', "row 2, column 2"),
        ('{"jobs": [{"times": [1, 2]}, {"tmies": [1, 2]}]}', "row 2: 'times' is missing"),
        ('[{"job": "A", "Cut": 1, "Weld": 2}, {"job": "B", "Cut": 1}]', "row 2, column 3"),
        ('{"name": "nothing"}', "no table of times"),
        ('{"format_version": 4, "times": [[1]]}', "format_version is 4"),
        ("jobs:\n  A: [1, 2]\n  A: [3, 4]\n", "line 3: the key 'A' is repeated"),
        ("jobs:\n  - [1, 2\n", "not valid YAML"),
    ],
)
def test_fault(refusal, text, told):
    assert told in refusal(text)
