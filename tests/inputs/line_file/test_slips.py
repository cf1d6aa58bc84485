"""Slips in a line file, and flags on top of one, that must not pass in silence."""

import pytest

import bfsp
from bfsp.instance import plant_of

ORDERS = "Order,Colour,Cut,Sew\nA,Red,10,20\nB,Blue,10,20\n"
CALENDAR = "unit: min\ncalendar: {start: 2027-03-08 06:00, breaks: 10:00-10:30}\n"
OWN = "shifts: {Mon: 06:00-22:00}"
LONG = "machine: Centre, time: Time"


def line(sew="", cut="", top="", orders="family: Colour"):
    return (
        f"format_version: 2\n{top}orders: {{job: Order, {orders}}}\n"
        f"machines: [{{name: Cut, {cut}}}, {{name: Sew, {sew}}}]\n"
    )


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (line("work: unattended"), "'work' is not used"),
        (line(OWN, OWN, CALENDAR), "line 3: 'breaks' is not used"),
        (line(OWN, OWN, f"lines: [L, {{name: R, {OWN}}}]\n{CALENDAR}"), "'shifts' is not used"),
        (line(f"breaks: 08:00-09:00, parallel: [{{name: X, {OWN}}}]", top=CALENDAR), "'breaks'"),
        (line("breaks: []", top=CALENDAR), "only own 'shifts' drop the breaks"),
        (line(orders="together: true"), "'together' is not used"),
        (line("parallel: [2]"), "count of machines without brackets"),
        (line("parallel: [X, speed:2]"), "is taken for a name"),
        (line("parallel: [X: {speed: 2}]"), "write 'name: X'"),
        (line(top="lines: [3]\n"), "count of lines without brackets"),
        (line("changeovers: no"), "write 0 if none are needed"),
        (line("changeovers: none"), "write 0 if none are needed"),
        (line("changeovers: {any: 7, '*': 3}"), "given twice"),
        (line("changeovers: {default: 9, Red: {any: 7, default: 3}}"), "given twice"),
        (line("changeovers: {default: 9, any: {Red: 7}, '*': {Red: 3}}"), "given twice"),
        (line("changeovers: {default: 9, 'Red, Green': {any: 7}}"), "taken for one name"),
        (line(cut="min_wait: {Red/Blue: 5}"), "taken for one name"),
        (line("parallel: [X, {name: Y, only: not Red}]"), "taken for one name"),
        (line("parallel: [X, {name: Y, only: Red Blue}]"), "taken for one name"),
        (line("parallel: [X, {name: Y, only: [A]}]"), "which is an order"),
    ],
)
def test_a_slip_is_named(read_text, text, told):
    with pytest.raises(bfsp.InputError, match=told):
        read_text(ORDERS, line=text, strict=True)


@pytest.mark.parametrize(
    "text",
    [
        line("parallel: [X, {name: Y, only: [Light Red, Red/Gold]}]"),
        line("work: unattended, down: 5 to 9"),
        line(OWN, top=CALENDAR),
        line("changeovers: {Red: {Blue: Yes}, Blue: {Red: No}}"),
    ],
)
def test_what_is_sound_gets_no_warning(read_text, text):
    assert read_text(ORDERS, line=text, strict=True).jobs == 2


@pytest.mark.parametrize(
    ("table", "keys", "told"),
    [
        ("Order,Cut,Sew,Juky\nA,1,5,50", "", r"column 4 \('Juky'\), which looks like a machine"),
        ("Order,Cut,Sew,Sew 3\nA,1,5,50", "", "looks like a machine"),
        ("Order,Cut,Sew,Juki,Pfaff\nA,1,9,3,\nB,1,9,,", "", "the column 'Sew' is not used"),
        ("Order,Qty,Cut,Sew\nA,1,1,5\nA,2,3,4", "together: true", "several rows of 'A'"),
        ("Order,Op,Centre,Time\nA,10,Juki,5\nA,20,Cut,1", LONG, "not so numbered"),
        ("Order,Op,Centre,Time\nA,10,Cut,1\nA,20,Juki,5\nA,30,Pfaff,5", LONG, "two steps"),
    ],
)
def test_work_is_not_lost(read_text, table, keys, told):
    with pytest.raises(bfsp.InputError, match=told):
        read_text(table, line=line("parallel: [Juki, Pfaff]", orders=keys), strict=True)


def test_each_row_of_an_order_gets_its_products_routing(read_text, tmp_path):
    routing = tmp_path / "routing.csv"
    routing.write_text("Part,Centre,Time\nLid,Cut,1\nLid,Sew,2\nBox,Cut,1\nBox,Sew,2\n")
    text = line(top=f"times: {{file: '{routing}'}}\n", orders=f"product: Part, {LONG}")
    shop = read_text("Order,Part\nA,Lid\nA,Box\nB,Lid\n", line=text, strict=True)
    assert (shop.job_names, shop.times.tolist()) == (("A (1)", "A (2)", "B"), [[1, 2]] * 3)


def test_where_takes_a_truth_value(read_text):
    table = "Order,Go,Cut,Sew\nA,TRUE,1,2\nB,FALSE,3,4\n"
    assert read_text(table, line=line(orders="where: {Go: true}")).job_names == ("A",)


def test_a_count_keeps_what_is_said_of_each_machine_and_line(read_text):
    text = line("parallel: [X, {name: Y, speed: 2}]", top="lines: [L, {name: R, speed: 2}]\n")
    plant = plant_of(read_text(ORDERS, line=text, parallel="2,2", lines=2))
    assert plant.ticks[0].tolist() == [10, 10, 20, 10, 5, 5, 10, 5]
    with pytest.raises(bfsp.InputError, match="--parallel, stage 'Sew': its machines have keys"):
        read_text(ORDERS, line=text, parallel=3)
    with pytest.raises(bfsp.InputError, match="--lines: the lines have keys"):
        read_text(ORDERS, line=text, lines=3)


@pytest.mark.parametrize("top", ["", "overtaking: true\n"])
def test_a_count_of_1_keeps_the_stations(read_text, top):
    text = line("stations: 3", top=top)
    assert len(plant_of(read_text(ORDERS, line=text, parallel="2,1")).machines) == 5
    with pytest.raises(bfsp.InputError, match="--parallel, stage 'Sew': it has stations"):
        read_text(ORDERS, line=text, parallel=2)


@pytest.mark.parametrize("flags", [{"overtaking": True}, {"parallel": 2}])
@pytest.mark.parametrize("text", [None, line(orders="")])
@pytest.mark.parametrize(
    "table",
    ["Order,Cut,Sew\nA,7,9\nB,,20", "Order,Machine,Time\nA,Cut,7\nA,Sew,9\nB,Sew,20"],
)
def test_with_the_flags_too_a_job_skips_where_it_has_no_time(read_text, table, text, flags):
    assert read_text(table, line=text, **flags).times.tolist() == [[7, 9], [0, 20]]


def test_a_document_without_families_doubts_those_that_it_names():
    keys = {"format_version": 2, "times": [[1, 2]]}
    with pytest.raises(bfsp.InputError, match="families such as 'Red' are not used"):
        bfsp.read(keys | {"parallel": [1, ["X", {"name": "Y", "only": ["Red"]}]]}, strict=True)


def test_some_machines_may_be_titled_by_numbers(read_text):
    keys = {"machines": [4100, "Saw"], "orders": {"job": "Order", "family": "Wood"}}
    shop = read_text("Order,Wood,Saw,4100\n007,010,1,2\nB,Oak,3,4\n", line=keys, strict=True)
    assert (shop.job_names, shop.times.tolist()) == (("007", "B"), [[2, 1], [4, 3]])
