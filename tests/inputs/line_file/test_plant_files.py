"""Line files of format version 2."""

import json
import pickle
from pathlib import Path

import jsonschema
import pytest
import yaml

import bfsp
from bfsp.inputs.description import as_document, as_text
from bfsp.inputs.line_file.draft import draft
from bfsp.inputs.line_file.schema import json_schema
from bfsp.instance import plant_of
from bfsp.model.plant import NEVER

ORDERS = """Order,Dough,Trays,Truck,Mix,Proof (h),Bake,Small oven,Pack
Market,Rye,2,2027-03-08 16:00,20,1.5,55,,10
Café,Cake,1,,25,,45,60,15
"""
LINE = """format_version: 2
unit: min
objective: flowtime
machines:
  - {name: Mix, parallel: 2, work: uninterrupted, max_wait: 20, buffer_after: 2}
  - {name: Proof, work: unattended, max_wait: {default: 10, rye: 0.5 h}}
  - name: Bake
    min_wait: 20
    changeovers: {default: 5, Rye: {Cake: never}}
    parallel:
      - {name: Deck oven, only: [Rye, Wheat], set_up_for: Rye}
      - {name: Rack oven, speed: 1.250, down: ["2027-03-08 10:30 to 2027-03-08 13:30"]}
      - {name: Small, column: Small oven, changeovers: 8}
  - {name: Pack, shifts: {Mon-Sat: ["08:00-19:00"]}}
orders: {job: Order, family: Dough, quantity: Trays, deadline: Truck, together: true}
calendar:
  start: 2027-03-08 06:00
  zone: Europe/Amsterdam
  shifts: {Mon-Fri: ["06:00-17:00"]}
  breaks: ["11:00-11:30"]
  closed: ["2027-03-11 08:00 to 2027-03-11 10:00"]
  overtime: ["2027-03-13 08:00 to 2027-03-13 13:00"]
  count: clock
"""
KEYWORDS = {
    "unit": "min",
    "job_names": ["Market (1)", "Market (2)", "Café"],
    "machine_names": ["Mix", "Proof", "Bake", "Pack"],
    "families": ["Rye", "Rye", "Cake"],
    "orders": [0, 0, 1],
    "together": True,
    "deadline": ["2027-03-08 16:00", "2027-03-08 16:00", None],
    "buffers": {"Mix": 2},
    "work": {"Mix": "uninterrupted", "Proof": "unattended"},
    "min_wait": {"Bake": 20},
    "max_wait": {"Mix": 20, "Proof": {"default": 10, "Rye": 30}},
    "changeovers": {"Bake": {"default": 5, "Rye": {"Cake": "never"}}},
    "hours": {"Pack": {"shifts": {"Mon-Sat": ["08:00-19:00"]}}},
    "parallel": {
        "Mix": 2,
        "Bake": [
            {"name": "Deck oven", "only": ["Rye"], "set_up_for": "Rye"},
            {"name": "Rack oven", "speed": 1.25, "down": ["2027-03-08 10:30 to 2027-03-08 13:30"]},
            {"name": "Small", "times": [None, None, 60], "changeovers": 8},
        ],
    },
    "calendar": yaml.safe_load(LINE)["calendar"],
}
TIMES = [[20, 90, 55, 10], [20, 90, 55, 10], [25, 0, 45, 15]]


@pytest.fixture
def bakery(read_text):
    return read_text(ORDERS, line=LINE, strict=True)


def times_of(instance):
    plant = plant_of(instance)
    columns = (plant.ticks / instance.scale).clip(0).T.tolist()
    return {machine.name: times for machine, times in zip(plant.machines, columns, strict=True)}


def test_it_gives_what_the_keywords_give(bakery):
    assert bakery.fingerprint == bfsp.Instance(TIMES, **KEYWORDS).fingerprint
    times = times_of(bakery)
    assert [times[name] for name in ("Deck oven", "Rack oven", "Small")] == [
        [55, 55, 0],
        [44, 44, 36],
        [0, 0, 60],
    ]
    assert b"bfsp.inputs" not in pickle.dumps(bakery)
    jsonschema.validate(yaml.safe_load(LINE), json.loads(json_schema()))


def test_a_plant_comes_back_from_its_document(bakery, read_text):
    document = as_document(bakery)
    assert document["format_version"] == 3
    for text in (json.dumps(document, allow_nan=False), yaml.safe_dump(document)):
        again = read_text(text)
        assert (again, again.orders, again.objective) == (bakery, (0, 0, 1), "flowtime")


def test_info_shows_every_machine(bakery):
    lines = [" ".join(line.split()) for line in as_text(bakery).splitlines()]
    assert "Job Mix Proof Deck oven Rack oven Small Pack Family Deadline" in lines
    assert "Café 25 - - 36 60 15 Cake -" in lines
    assert "Deck oven Bake 0 resumable 20 - up to 5, some never Rye" in lines
    assert lines[lines.index("Hours of Pack") + 1] == "Mon-Sat 08:00-19:00"


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("format_version: 2", "name: Bakery", "line 5: 'max_wait' needs a newer format"),
        ("speed: 1.250", "speed: fast", "line 12: speed, machine 'Rack oven'"),
        ("speed: 1.250", "sped: 2", "line 12: unknown key 'sped'; did you mean 'speed'"),
        ("speed: 1.250", "max_wait: 2", "line 12: 'max_wait' can't stand here: it belongs to a st"),
        ("03-08 13:30", "03-07 13:30", "line 12: "),
        ("Mon-Sat", "Mon-Sot", "line 14: "),
        ("parallel: 2", "parallel: 0", "line 5: parallel, stage 'Mix'"),
        ("parallel: 2", "parallel: two", "line 5: 'parallel' must be a whole number, or a list"),
        ("parallel: 2", "parallel: [Small, Big]", "line 13: two machines are named 'Small'"),
        ("unattended", "alone", "line 6: 'work' must be"),
        ("min_wait: 20", "min_wait: -1", "line 8: min_wait: -1 is negative"),
        ("objective: flowtime", "overtaking: false", "line 3: overtaking is false"),
        ("objective: flowtime", "lines: [A, {name: B, speed: 0}]", "line 3: speed, line 'B'"),
        ("Europe/Amsterdam", "Europe/Amsterdm", "line 18: calendar, zone"),
        ("count: clock", "count: working", "line 23: "),
        ("column: Small oven", "column: Smal oven", "no column 'Smal oven'"),
        ("name: Pack,", "name: Pack, max_wait: 5,", "line 14: "),
    ],
)
def test_refusal_names_the_line(refusal, old, new, told):
    assert told in refusal(ORDERS, line=LINE.replace(old, new), strict=True)


def test_lines(read_text):
    line = (
        "format_version: 2\nlines: [East, {name: West, only: 'b, Z', speed: 2}]\nmachines: [Fill]"
    )
    plant = plant_of(read_text("Order,Fill\nA,4\nB,6\n", line=line))
    assert (plant.line_names, plant.ticks.clip(0).tolist()) == (("East", "West"), [[4, 0], [6, 3]])


@pytest.mark.parametrize(
    ("orders", "more"),
    [
        ("Heat,Melt 1,Melt 2,Cast\nA,40,44,20\nB,,41,25\n", "}"),
        ("Heat,On,Time\nA,Melt,40\nA,Melt 2,44\nA,Cast,20\nB,Melt 2,41\nB,Cast,25\n", ", L}"),
        ("Heat,Steel,Size\nA,S1,1\nB,S1,2\n", ", product: [Steel, Size]}\ntimes: {file: t.csv}"),
        ("Heat,Steel\nA,S1\nB,S2\n", ", product: Steel, L}\ntimes: {file: routing.csv}"),
    ],
)
def test_machines_own_times_in_each_form(read_text, tmp_path, monkeypatch, orders, more):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text("Steel,Size,Melt 1,Melt 2,Cast\ns1,2,,41,25\ns1,1,40,44,20\n")
    routing = "S2,Melt 2,41\n,Cast,25\nS1,Melt,40\nS1,Melt 2,44\nS1,Cast,20\nS3,Cast,1\n"
    Path("routing.csv").write_text(f"Steel,On,Time\n{routing}")
    more = more.replace("L", "machine: On, time: Time")
    line = "format_version: 2\nmachines: [{name: Melt, parallel: 2}, Cast]\norders: {job: Heat"
    times = times_of(read_text(orders, line=line + more, strict=True))
    assert times == {"Melt 1": [40, 0], "Melt 2": [44, 41], "Cast": [20, 25]}


def test_a_table_of_what_may_follow(read_text, refusal, tmp_path):
    (tmp_path / "t.csv").write_text("From,A,B,C\nA,X,No,Yes\nB,never,No,7\nC,x,yes,never\n")
    (line := tmp_path / "line.yaml").write_text("machines: [{name: Mix, changeovers: t.csv}]")
    orders = "Job,Mix\nA,1\nB,2\nC,3\n"
    assert "t.csv needs a newer format" in refusal(orders, line=line)
    line.write_text(f"format_version: 2\n{line.read_text()}")
    table = plant_of(read_text(orders, line=line)).changeovers(0, [[0], [1], [2]], [0, 1, 2])
    assert table.tolist() == [[0, NEVER, 0], [NEVER, 0, 7], [NEVER, 0, NEVER]]


def test_an_export_of_a_whole_plant(read_text):
    orders = "Order,Hall,Ordered,Done,Saw\nA,2,6,4,10\nB,3,1,0,x\nC,1,3,2,12\n"
    line = "format_version: 2\nmachines: [Saw]\norders: {where: {Hall: [1, 2]}, quantity: %s}"
    assert read_text(orders, line=line % "Ordered - Done").job_names == ("A (1)", "A (2)", "C")


def test_a_line_file_is_no_instance(refusal):
    assert "this is a line file" in refusal(LINE)


def test_a_draft_offers_a_stage_for_numbered_machines(read_text):
    with pytest.warns(bfsp.InputWarning, match="parallel"):
        text = draft(
            read_text("Heat,EAF-1,EAF-2,Cast\nA,40,44,20\nB,43,41,25\nC,38,39,22\n", rows="jobs")
        )
    assert "# - {name: EAF, parallel: [EAF-1, EAF-2]}" in text
