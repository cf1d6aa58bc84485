"""Documents at format version 2, and features in those of other versions."""

import json

import pytest

import bfsp
from bfsp.inputs.description import as_document
from bfsp.instance import plant_of

PAINT = """
format_version: 2
name: Paint
unit: min
machines: [Wash, Spray]
buffers: {Wash: unlimited}
changeovers:
  Spray: {White: {Black: 5}, Black: {White: 40}}
set_up_for: White
jobs:
  - {name: Door, times: [1, 2], family: Black, due: 30, weight: 2.5, quantity: 2}
  - {name: Lid, times: [3, 4], family: White, release: 6}
"""
TIMES = {"format_version": 2, "times": [[1, 2], [3, 4]]}


def test_records_and_quantities(read_text):
    assert read_text(PAINT) == bfsp.Instance(
        [[1, 2], [1, 2], [3, 4]],
        name="Paint",
        unit="min",
        job_names=["Door (1)", "Door (2)", "Lid"],
        machine_names=["Wash", "Spray"],
        buffers="unlimited",
        families=["Black", "Black", "White"],
        changeovers=[None, {"White": {"Black": 5}, "Black": {"White": 40}}],
        set_up_for=[None, "White"],
        release=[0, 0, 6],
        due=[30, 30, None],
        weights=[2.5, 2.5, 1],
    )


def test_every_line_comes_back_from_its_document(random_line, read_text):
    for line in (read_text(PAINT), bfsp.read("sdst10_ta001"), *map(random_line, range(256))):
        document = as_document(line)
        assert document["format_version"] == (2 if line.features else 1)
        assert read_text(json.dumps(document, allow_nan=False)) == line


def test_several_in_one_file(read_text):
    lines = [TIMES | {"name": "a", "due": 4}, TIMES | {"name": "b", "buffers": 1}]
    for document in (lines, {"instances": lines}, dict(zip("ab", lines, strict=True))):
        assert read_text(json.dumps(document), pick="b").features == ("buffers",)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"bufers": 1}, "unknown key 'bufers'; did you mean 'buffers'"),
        ({"times": None}, "'times' is missing"),
        ({"times": [[1, "0:30"]]}, "row 1, column 2: '0:30' is not a plain number"),
        ({"times": [[1, 2], [3]]}, "row 2, column 2"),
        ({"jobs": 3}, "says 3 jobs"),
        ({"machines": ["A"]}, "says 1 machines"),
        ({"machines": [{"name": "A", "stations": 2}, "B"]}, "machine 1 must be a name"),
        ({"jobs": ["A", "B"], "job_names": ["C", "D"]}, "keep one"),
        ({"jobs": [{"times": [1]}]}, "both 'times' and the jobs' own"),
        ({"times": None, "jobs": [{"times": [1], "deu": 1}]}, "number 1: unknown key 'deu'"),
        ({"times": None, "jobs": [{"times": [1], "due": 1}], "due": 2}, "both 'due'"),
        ({"times": None, "jobs": [{"times": [1], "quantity": 0.5}]}, "the quantity '0.5'"),
        ({"times": None, "jobs": [{"times": [1], "quantity": 2}], "changeovers": 1}, "'family'"),
        ({"weights": [1, -1]}, "weights, job '2': -1 is negative"),
    ],
)
def test_fault(refusal, change, told):
    assert told in refusal(json.dumps(TIMES | change))


@pytest.mark.parametrize("options", [{"columns": "2,1"}, {"rows": "machines"}])
def test_options_that_would_part_the_features_from_their_times(refusal, options):
    assert "doesn't apply" in refusal(json.dumps(TIMES), **options)


@pytest.mark.parametrize(
    ("document", "key"),
    [
        ({"format_version": 1, "jobs": [[1, 2], [3, 4]], "buffers": [1]}, "buffers"),
        ({"format_version": "2", "jobs": [[1, 2], [3, 4]], "buffers": 1}, "buffers"),
        ({"jobs": [[1, 2], [3, 4]], "stations": [3, 1]}, "stations"),
        ({"jobs": [[1, 2], [3, 4]], "releaseDates": [0, 9]}, "releaseDates"),
        ({"jobs": [{"times": [1, 2]}, {"times": [3, 4], "due_date": 9}]}, "due_date"),
        ({"jobs": [[1, 2], [3, 4]], "machines": [{"name": "A", "stations": 2}, {}]}, "stations"),
        ({"plant": {"jobs": [[1, 2], [3, 4]]}, "buffer_size": 2}, "buffer_size"),
    ],
)
def test_other_versions_keep_their_result_and_warn(read_text, document, key):
    with pytest.warns(bfsp.InputWarning, match=f"not used: '{key}'.*format_version: 2"):
        line = read_text(json.dumps(document))
    assert (line.times.tolist(), line.features) == ([[1, 2], [3, 4]], ())


@pytest.mark.parametrize(
    "document",
    [
        {"jobs": [[1, 2], [3, 4]], "stations": ["Cut", "Weld"]},
        {"jobs": [[1, 2], [3, 4]], "stations": 2},
        {
            "jobs": {
                "Door": {"Cut": 1, "Weight check": 2},
                "Family box": {"Cut": 3, "Weight check": 4},
            }
        },
    ],
)
@pytest.mark.filterwarnings("error")
def test_names_are_no_features(read_text, document):
    assert read_text(json.dumps(document)).notes == ()


def test_a_plant_with_records_and_codes(read_text):
    text = """
format_version: 2
machines: [Mix, Bake]
parallel: {Bake: [{name: 01, only: [010]}, {name: 02, times: [7, 9]}]}
jobs:
  - {name: 0042, times: [1, 2], family: 010, quantity: 2, deadline: 50}
  - {name: 4711.10, times: [null, 4], family: 10}
"""
    shop = read_text(text)
    plant = plant_of(shop)
    assert shop.job_names == ("0042 (1)", "0042 (2)", "4711.10")
    assert [machine.name for machine in plant.machines] == ["Mix", "01", "02"]
    assert plant.ticks.clip(0).tolist() == [[1, 2, 7], [1, 2, 7], [0, 0, 9]]
    assert plant.deadline.tolist() == [50, 50, -1]


@pytest.mark.parametrize(
    "keys",
    [
        {"changeovers": [None, {"default": 5, "Wheat": {"Cak": 9}}]},
        {"max_wait": {"M1": {"default": 5, "cake": 9}}},
        {"parallel": {"M2": ["Old", {"name": "New", "only": ["Caek", "Rye"]}]}},
    ],
)
def test_a_misspelt_family_is_in_doubt(refusal, keys):
    text = json.dumps(TIMES | {"families": ["Cake", "Wheat"]} | keys)
    assert refusal(text, strict=True).endswith("which looks like 'Cake'")
