import io
import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

import bfsp
from bfsp.cli import make_app
from bfsp.experiments.spec.loader import load_spec
from bfsp.inputs.description import as_document
from bfsp.inputs.formats.opened import check_not_read, recording
from bfsp.inputs.line_file.draft import draft
from bfsp.inputs.line_file.schema import json_schema

ORDERS = """Order,Colour,RAL,Qty,In,By,Penalty,Pack,Wash,Spray,Cure time
Door,White,9010,2,0,60,1,5,8,12,45
Hood,Black,9005,1,15,,3,6,10,15,45
"""
LINE = """format_version: 1
unit: min
objective: tardiness
machines:
  - {name: Wash, buffer_after: 2}
  - name: Spray
    set_up_for: White
    changeovers: {White: {Black: 5}, Black: {White: 40}}
  - {name: Oven, stations: 3, column: Cure time}
  - Pack
orders: {job: Order, quantity: Qty, family: Colour, release: In, due: By, weight: Penalty}
"""
INLINE = "{White: {Black: 5}, Black: {White: 40}}"
FAULTS = Path(__file__).parents[1] / "faults"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(line=LINE, orders=ORDERS, **files):
        for name, text in {"line.yaml": line, "orders.csv": orders, **files}.items():
            Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return bfsp.read("orders.csv", line="line.yaml", strict=True)

    return read


def test_it_gives_what_the_keywords_give(read):
    line = read()
    assert line == bfsp.Instance(
        [[8, 12, 45, 5], [8, 12, 45, 5], [10, 15, 45, 6]],
        name="orders",
        unit="min",
        job_names=["Door (1)", "Door (2)", "Hood"],
        machine_names=["Wash", "Spray", "Oven", "Pack"],
        buffers=[2, 0, 0],
        stations=[1, 1, 3, 1],
        families=["White", "White", "Black"],
        changeovers={"Spray": {"White": {"Black": 5}, "Black": {"White": 40}}},
        set_up_for={"Spray": "White"},
        release=[0, 0, 15],
        due=[60, 60, None],
        weights=[1, 1, 3],
    )
    assert bfsp.solve(line).objective == "tardiness"
    assert bfsp.solve(line, objective="makespan").objective == "makespan"
    again = bfsp.read(io.StringIO(json.dumps(as_document(line))))
    assert (again, again.orders, again.objective) == (line, (0, 0, 1), "tardiness")


@pytest.mark.parametrize(
    ("changeovers", "table"),
    [
        ("{WHITE: {black: 5}, Black: {WHITE: 40}}", ""),
        ("{default: 5, Black: {White: 40}}", ""),
        ("{White: {any: 5}, any: {White: 40 min}, default: 9}", ""),
        ('{Black: {default: 0:40:00}, "*": {"*": 5}}', ""),
        ("{file: t, Black: {White: 40}}", ",White,Black,Red\nWhite,X,5,7\nBlack,9,x,7\n"),
        ("t", "Minutes,To colour,From colour,Why\n5,Black,White,\n40,White,Black,flush\n"),
        ("t", "From,White,any\nWhite,,5\nany,40,9\n"),
        ("t", "From/To,Black,White\nWhite,5,\nBlack,-,40\n"),
        ("{file: t}", "From;To;Time (s)\nWhite;Black;300\nBlack;White;2400\n"),
    ],
)
def test_ways_to_give_changeovers(read, changeovers, table):
    assert read(LINE.replace(INLINE, changeovers), t=table) == read()


def test_one_time_is_not_needed_between_the_pieces_of_an_order(read):
    line = read("machines: [{name: Wash, changeovers: 7}]")
    assert bfsp.makespan(line, [0, 1, 2]) == 8 + 8 + 7 + 10


def test_times_and_changeovers_in_the_orders_workbook(read, workbook):
    book = workbook(
        Orders=[["Week 42"], ["Order", "Product"], ["A", "Hood"], ["B", "Door"]],
        Times=[["Code", "Colour", "Wash (h)"], ["Door", "White", 0.5], ["Hood", "Black", 1]],
        Colours=[[None, "White", "Black"], ["White", 0, 5], ["Black", 40, 0]],
    )
    text = """unit: min
machines: [{name: Wash, changeovers: {sheet: Colours}}]
times: {sheet: Times, product: Code}
orders: {job: Order, product: Product, family: Colour}"""
    line = read(text, book)
    assert (line.job_names, bfsp.makespan(line, [0, 1])) == (("A", "B"), 60 + 40 + 30)


@pytest.mark.parametrize(
    "orders",
    [
        "Verk,Vél,Tími\nA,Dry,2\nA,Cut,1\nB,Dry,4\nB,Cut,3\n",
        "Vél,A,B\nDry,2,4\nCut,1,3\n",
        '{"jobs": [[1, 2], [3, 4]]}',
    ],
)
def test_other_layouts(read, orders):
    line = read("machines: [Cut, Dry]", orders)
    assert (line.machine_names, line.times.tolist()) == (("Cut", "Dry"), [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (
            "stations",
            "statons",
            "line.yaml, line 9: unknown key 'statons'; did you mean 'stations'",
        ),
        ("tardiness", "late", "line 3: 'objective' must be"),
        (", Black: {White: 40}", "", "line 8: changeovers, machine 'Spray', from 'Black' to"),
        ("- Pack", "- {name: Pack, buffer_after: 1}", "line 10: there can be no buffer"),
        (INLINE, "{default: 5, Blak: {White: 40}}", "'Blak', which looks like 'Black'"),
        ("{White: 40}", "{Whte: 40}", "'Whte', which looks like 'White'"),
        ("- Pack", "- Wash", "line 10: two machines"),
        ("Cure time", "Cure tme", "no column 'Cure tme'; did you mean 'Cure time'"),
        ("unit: min", "calendar: {begin: 2027-03-08}", "line 2: unknown key 'begin'"),
        ("version: 1", "version: 3", "up to format_version 2"),
        ("- Pack", "- {name: Pack, speed: 2}", "line 10: 'speed' needs a newer format: add 'fo"),
        ("White: 40", "White: never", "line 8: 'never' needs a newer format"),
        ("job: Order", "deadline: By", "line 11: 'deadline' needs a newer format"),
        ("stations: 3", "quantity: Qty", "line 9: 'quantity' can't stand here: it belongs under"),
        ("buffer_after: 2", "buffer_after: -1", "line 5: buffers, after 'Wash'"),
        ("buffer_after: 2", "buffer_after: ", "line 5: 'buffer_after' has no value"),
        ("Black: 5", "Black: ", "line 8: 'Black' has no value"),
        ("White: 40", "White: 40, Red: soon", "from 'Black' to 'Red': 'soon' is not"),
        (INLINE, "1:30", "line 8: changeovers: '1:30' may be hours and minutes, or"),
        ("job: Order", "time: RAL", "line 11: 'time' is not used"),
        (INLINE, "10 mn", "line 8: changeovers: '10 mn' is not a plain number"),
        ("release: In, due: By", "dates: excel", "line 11: 'dates' is not used"),
        ("family: Colour, ", "", "line 8: families such as 'White' are not used"),
        (",60,", ",2027-03-09,", "row 2, column 6 ('By'): '2027-03-09' is a date"),
        ("Hood,Black", "Hood,", "row 3, column 2 ('Colour'): the family is missing"),
    ],
)
def test_refusal_names_the_place(read, old, new, told):
    with pytest.raises(bfsp.InputError) as caught:
        read(LINE.replace(old, new), ORDERS.replace(old, new) if old not in LINE else ORDERS)
    assert told in str(caught.value)


def test_an_order_is_late_once(read):
    read()
    run = CliRunner().invoke(make_app(), ["solve", "orders.csv", "--line", "line.yaml"])
    assert "Late orders 1 of 1 with a due date" in " ".join(run.stdout.split())


def test_a_specs_key_covers_the_line(read):
    def key(line):
        read(line)
        Path("spec.yaml").write_text("instances: [orders.csv]\nline: line.yaml\nalgorithms: [neh]")
        return load_spec(Path("spec.yaml")).design.cells[0].key

    changes = [("", ""), ("40", "41"), ("tardiness", "flowtime"), ("after: 2", "after: 1")]
    assert len({key(LINE.replace(*change)) for change in changes}) == len(changes)


@pytest.mark.filterwarnings("ignore::bfsp.InputWarning")
@pytest.mark.parametrize("path", sorted(FAULTS.glob("[hlmoqrsu]*")), ids=lambda path: path.name)
def test_a_draft_gives_the_same_times(path, tmp_path):
    try:
        first = bfsp.read(path)
    except bfsp.InputError:
        pytest.skip("it needs a flag")
    (tmp_path / "line.yaml").write_text(text := draft(first), encoding="utf-8")
    jsonschema.validate(yaml.safe_load(text), json.loads(json_schema()))
    assert ("CHECK" in text) == bool(first.warnings)
    assert bfsp.read(path, line=tmp_path / "line.yaml").fingerprint == first.fingerprint


def test_init_keeps_a_file_that_is_there(read):
    read()
    assert "there already" in str(CliRunner().invoke(make_app(), ["init", "orders.csv"]).exception)
    assert Path("line.yaml").read_text() == LINE


def test_the_json_schema_is_current():
    committed = (Path(__file__).parents[3] / "configs" / "line.schema.json").read_text("utf-8")
    fix = "python -m bfsp.inputs.line_file.schema configs/line.schema.json"
    assert json.loads(committed) == json.loads(json_schema()), f"run: {fix}"
    jsonschema.validate(yaml.safe_load(LINE), json.loads(committed))


def test_families_that_differ_in_case_alone_are_in_doubt(read):
    with pytest.raises(bfsp.InputError, match="'White' and 'WHITE' differ only in case"):
        read(LINE.replace(INLINE, "10"), ORDERS.replace("Black", "WHITE"))


def test_a_line_file_may_be_text_or_data(read):
    line = read()
    for given in (
        LINE,
        LINE.replace(" ", "\xa0").encode(),
        io.StringIO(LINE),
        yaml.safe_load(LINE),
    ):
        assert bfsp.read("orders.csv", line=given) == line
    with pytest.raises(bfsp.InputError, match="the line file, machines, #2, speed: 'speed' needs"):
        bfsp.read("orders.csv", line={"machines": ["Wash", {"name": "Pack", "speed": 2}]})


def test_init_prints_utf8_to_any_pipe(read):
    read("machines: [Łączenie]", "Order,Cięcie,Łączenie\nA,1,2\nB,3,5\nC,6,4\n")
    run = CliRunner(charset="cp1252").invoke(make_app(), ["init", "orders.csv", "-o", "-"])
    assert yaml.safe_load(run.stdout_bytes.decode())["machines"] == ["Cięcie", "Łączenie"]


def test_every_file_that_was_read_is_known(read):
    read(LINE.replace(INLINE, "t"), t="From,To,Time\nWhite,Black,5\nBlack,White,40\n")
    Path("link").hardlink_to("t")
    Path("other").touch()
    with recording():
        bfsp.read("orders.csv", line="line.yaml")
        check_not_read("other")
        for name in ("orders.csv", "line.yaml", "t", "link"):
            with pytest.raises(bfsp.InputError, match="is an input"):
                check_not_read(name)


def test_a_fault_in_a_products_time_names_its_table(read):
    line = "machines: [Wash]\ntimes: {file: t.csv}\norders: {job: Order, product: Order}"
    with pytest.raises(bfsp.InputError, match=r"row 3, .* column 3 \('Wash'\) of t.csv"):
        read(line, "Order\nDoor\nHood\n", **{"t.csv": "Order,Old,Wash\nHood,1,soon\nDoor,1,2\n"})
