"""What a flag or a line file declares is never guessed, and never dropped."""

import warnings

import pytest

import bfsp
from bfsp.basics.doubts import doubt_in
from bfsp.instance import keywords_of

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

ORDERS = "Order,Customer,Cut,Weld\nPO-1,Acme,13,27\nPO-2,Acme,31,18\nPO-3,Birch,22,41\n"
TIMES = [[13, 27], [31, 18], [22, 41]]
LINE = {"machines": ["Cut", "Weld"], "orders": {"job": "Order"}}
ROUTING = "Order,Machine,Time\nA,Cut,1\nA,Weld,2\nB,Cut,3\nB,Weld,4\n"
LONG = {"job": "Order", "machine": "Machine", "time": "Time"}
MELT = [{"name": "Melt", "parallel": [{"name": "EAF-1"}, {"name": "EAF-2"}]}, "Cast"]


@pytest.fixture
def read(read_text):
    """By a line file with these keys, and with no doubt allowed."""

    def read(text, *, strict=True, **keys):
        return read_text(text, line={"format_version": 2, **LINE, **keys}, strict=strict)

    return read


def machine_times(instance):
    return [machine.get("times") for machine in keywords_of(instance)["parallel"][0]]


@pytest.mark.parametrize(
    "name", ["Rush", "Total", "Total Care", "Max", "Average", "Buffer", "Setup", "End.", "Note: x"]
)
@pytest.mark.parametrize("form", ["{},Acme,10,20\n", "{},,10,20\n", "\n{},,10,20\n"])
def test_a_filled_row_is_an_order_whatever_its_name(read, read_text, name, form):
    text = ORDERS + form.format(name)
    assert read(text).job_names[-1] == name
    assert read_text(text, columns="Cut,Weld", strict=True).times.tolist() == [*TIMES, [10, 20]]


@pytest.mark.parametrize("times", ["66,86", "13,18", "1,1", "4800,4800"])
def test_and_whatever_its_times(read, times):
    assert read(f"{ORDERS}PO-4,,{times}\n").jobs == 4


@pytest.mark.parametrize(
    "text",
    [
        ORDERS + "Total,,66,86\n",
        ORDERS + ",Total,66,86\nAverage,,22,29\n",
        ORDERS + ",,66,86\n",
        ORDERS + "Total,,66,86\nIn hours,,1.1,1.43\n",
        ORDERS.replace("PO-3", "Acme total,,44,45\nPO-3") + "Birch total,,22,41\nTotal,,66,86\n",
        ORDERS.replace("PO-1", "Total,,66,86\nPO-1"),
        "Week,42\nShift,2,3,4\n\n" + ORDERS + "\nPrinted on Monday\n",
    ],
)
def test_a_total_by_label_and_sums_is_left_out(read, text):
    assert read(text).times.tolist() == TIMES


def test_a_total_is_known_through_quantities_and_formulas(read):
    text = "Order,Qty,Cut,Weld\nA,2,3,4\nB,3,5,1\nTotal,5,{}\n"
    assert read(text.format("21,11")).jobs == 5
    lots = read(text.format("8,5"), machines=[{"name": "Cut", "column": "Qty * Cut"}])
    assert lots.times.tolist() == [[6], [15]]


@pytest.mark.parametrize("row", ["Total,,70,99", "Alles,,66,86", "Capacity,,480,480"])
def test_a_row_that_would_spoil_the_plan_is_read_in_doubt(read, row):
    line = read(f"{ORDERS}{row}\n", strict=False)
    assert line.jobs == 4
    assert "--skip 5" in line.warnings[0]
    skip = {"job": "Order", "skip": [row.split(",")[0]]}
    assert read(f"{ORDERS}{row}\n", orders=skip).times.tolist() == TIMES


def test_a_hidden_order_is_read_in_doubt(read, workbook):
    def hide(book):
        book["Plan"].row_dimensions[3].hidden = True

    line = read(workbook(hide, Plan=[r.split(",") for r in ORDERS.splitlines()]), strict=False)
    assert (line.jobs, "hidden" in line.warnings[0]) == (3, True)


def test_an_order_that_lacks_a_time_is_not_dropped_in_silence(read):
    with pytest.raises(bfsp.InputError, match="row 5"):
        read(ORDERS + "Rush,,10,\n")


def test_a_declared_column_parts_no_instances(read):
    text = "Order,Scenario,Cut,Weld\nA,x,1,2\nB,x,3,4\nC,y,5,6\n"
    assert read(text, orders={"where": {"Scenario": "x"}}).job_names == ("A", "B")


def test_skip_names_an_order_by_its_number(read):
    text = "Cut,Weld,Order\n1,2,70011\n3,4,70012\n"
    assert read(text, orders={"job": "Order", "skip": ["70011"]}).job_names == ("70012",)


def test_a_row_longer_than_the_header_is_in_doubt(read):
    assert "decimal comma" in read(ORDERS.replace("31", "3,1"), strict=False).warnings[0]


def test_declared_columns_turn_long_form_off(read, read_text):
    text = "Order,Machine,Time\nA,7,1\nA,8,2\nB,7,3\nB,8,4\n"
    assert read(text, machines=[{"name": "Press", "column": "Time"}]).jobs == 4
    assert read_text(text, rows="jobs", columns="Time", strict=True).jobs == 4
    assert read_text(text, columns="Time", strict=True).jobs == 2


def test_totals_in_long_form(read):
    assert read(ROUTING + "Total,Cut,4\nTotal,Weld,6\n", orders=LONG).job_names == ("A", "B")
    assert read(ROUTING + "Total,Cut,2\nTotal,Weld,1\n", orders=LONG).jobs == 3


def test_where(read):
    line = read(ORDERS, orders={"job": "Order", "where": {"Customer": "ACME"}})
    assert line.job_names == ("PO-1", "PO-2")
    with pytest.raises(bfsp.InputError, match=r"no row is left with 'Elm'.*'Acme', 'Birch'"):
        read(ORDERS, orders={"where": {"Customer": "Elm"}})
    with pytest.raises(bfsp.InputError, match="leaves out the rows with 'Birch'"):
        read(ORDERS, orders={"where": {"Customer": ["Acme", "Brich"]}})


def test_where_keeps_the_rows_of_a_job_that_is_named_once(read):
    text = "Order,Site,Machine,Time\nA,N,Cut,1\n,,Weld,2\nB,S,Cut,3\n,,Weld,4\n"
    assert read(text, orders=LONG | {"where": {"Site": "S"}}).times.tolist() == [[3, 4]]


def test_a_quantity_that_is_a_difference(read_text, refusal):
    text = "Order,Qty,Done,Cut\nA,6,4,10\nB,1,,12\nC,2,3,14\n"
    line = read_text(text, quantity="Qty - Done", columns="Cut", strict=True)
    assert line.job_names == ("A (1)", "A (2)", "B")
    assert "no column 'Dome'" in refusal(text, quantity="Qty - Dome")
    assert "row 2, column 3 ('Done')" in refusal(text.replace("4", "x"), quantity="Qty - Done")


def test_rows_that_repeat_an_operation(read_text, refusal):
    text = "Order,Step,Machine,Time,Component\nA,10,Cut,1,x\nA,20,Weld,2,y\nA,20,Weld,2.0,z\n"
    assert read_text(text, strict=True).times.tolist() == [[1, 2]]
    assert "another value in column 4" in refusal(text.replace("2.0", "3"))
    again = text.replace("20,Weld,2.0", "30,Weld,2")
    assert "another value in column 2" in refusal(again, columns="Order,Machine,Time")
    assert "counted once" in read_text(ROUTING + "B,Weld,4\n").warnings[0]


def test_machines_with_columns_of_their_own(read):
    text = "Order,Qty,EAF-1,EAF-2,Cast\nA,2,40,,20\nB,1,43,41,\n"
    plant = read(text, machines=MELT)
    assert machine_times(plant) == [[40, 40, 43], [0, 0, 41]]
    assert plant.times[:, 1].tolist() == [20, 20, 0]
    with pytest.raises(bfsp.InputError, match=r"row 4 \('C'\) has no time at any stage"):
        read(text + "C,1,,,\nD,1,5,5,5\n", machines=MELT)
    with pytest.raises(bfsp.InputError, match="'#N/A' is not a time"):
        read(text.replace("41", "#N/A"), machines=MELT)
    with pytest.raises(bfsp.InputError, match="no column 'EAF-2'"):
        read(text.replace("EAF-2", "EAF 2"), machines=MELT)


def test_rows_that_name_a_stage_or_a_machine(read):
    text = "Order,Machine,Time\nA,EAF-2,44\nA,Cast,20\nB,Melt,30\nC,Melt,9\nC,EAF-1,8\n"
    plant = read(text, machines=MELT, orders=LONG)
    assert machine_times(plant) == [[0, 30, 8], [44, 30, 9]]
    assert plant.times[:, 1].tolist() == [20, 0, 0]
    with pytest.raises(bfsp.InputError, match="the rows of 'Casst'"):
        read(text + "B,Casst,5\n", machines=MELT, orders=LONG)
    with pytest.raises(bfsp.InputError, match=r"rows of 'CC-1'.*no row has its 'Cast'"):
        read(text.replace("Cast", "CC-1"), machines=MELT, orders=LONG)


def test_a_formula_with_an_empty_part_skips_no_stage(read):
    text = "Order,Setup,Run,Weld\nA,,5,1\nB,,,2\n"
    machines = [{"name": "Cut", "column": "Setup + Run"}, "Weld"]
    with pytest.raises(bfsp.InputError, match=r"row 2, column 2 \('Setup'\)"):
        read(text, machines=machines, overtaking=True)
    plant = read(text.replace("A,,", "A,1,"), machines=machines, overtaking=True)
    assert plant.times.tolist() == [[6, 1], [0, 2]]


@pytest.mark.parametrize(
    ("titles", "is_doubted"),
    [
        ("EAF-1,EAF-2,Cast", True),
        ("Print,Placer A,Placer B", True),
        ("Oven 1,Oven 2,Oven 3", True),
        ("Melt,RF1-1,RF1-2", True),
        ("M1,M2,M3", False),
        ("Station 1,Station 2,Station 3", False),
        ("Asema 1,Asema 2,Asema 3", False),
        ("Wash 1,Paint,Wash 2", False),
        ("Trumpf 3030,Trumpf 5000,Weld", False),
    ],
)
def test_bare_machines_that_may_be_parallel(read_text, titles, is_doubted):
    text = f"Order,{titles}\nA,40,44,20\nB,43,41,25\n"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_text(text)
    doubts = [doubt_in(warning.message) for warning in caught]
    assert [doubt.kind for doubt in doubts] == (["parallel"] if is_doubted else [])
    for doubt in doubts:
        assert read_text(text, strict=True, **doubt.answers[0].keywords).machines == 3
