"""From an example or a dropped sheet to a line file."""

import io
from pathlib import Path

import openpyxl
import pytest

import bfsp

EXAMPLES = Path(__file__).parents[2] / "examples"
DOUBTFUL = "Job,Cut,Weld,Paint\nA,3,4,5\nB,2,6,1\nC,4,4,2\nRush,1,2,3\n"


def uses(tab):
    return {column["title"]: column["use"] for column in tab.get("orders")["columns"]}


def answer(tab, words):
    doubt = tab.get("orders")["doubts"][0]
    texts = [one["text"] for one in doubt["answers"]]
    number = next((k for k, text in enumerate(texts) if words in text), None)
    assert number is not None, texts
    return tab.post("answer", doubt=doubt["id"], answer=number)


def read_strictly(tab):
    """As a command does, with nothing but the files."""
    state = tab.get("state")
    return bfsp.read(tab.folder / state["orders"], line=tab.folder / state["line"], strict=True)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def test_each_example_is_that_of_the_repository_and_can_be_planned(open_board, desk):
    tab = open_board(desk)
    assert tab.get("state")["orders"] is None
    assert not list(desk.iterdir())
    for example in tab.get("state")["examples"]:
        state = tab.post("example", id=example["id"])
        own = EXAMPLES / example["id"]
        assert (desk / state["orders"]).read_bytes() == (own / "orders.csv").read_bytes()
        there = bfsp.read(own / "orders.csv", line=own / "line.yaml")
        assert read_strictly(tab).fingerprint == there.fingerprint
        assert state["current"] is None
        view = tab.plan()
        assert len(view["chart"]["jobs"]) == tab.get("orders")["count"]
        assert view["warnings"] == []


def test_an_example_replaces_no_file(open_board, desk):
    (desk / "bakery.csv").write_text("mine")
    state = open_board(desk).post("example", id="bakery")
    assert (state["orders"], (desk / "bakery.csv").read_text()) == ("bakery-2.csv", "mine")


def test_the_files_of_a_folder_are_taken_up_and_their_columns_shown(tab):
    shown = tab.get("orders")
    assert shown["rows"][1] == ["B", "Mill", "Blue", "2027-03-08 12:00", "40", "20"]
    assert shown["families"] == ["Red", "Blue"]
    assert list(uses(tab).values()) == ["job", "left out", "family", "due", "times", "times"]


def test_a_dropped_sheet_gets_a_line_file_whose_guesses_are_named_until_it_is_saved(
    open_board, shop, tmp_path
):
    (tmp_path / "new").mkdir()
    tab = open_board(tmp_path / "new")
    assert tab.upload("week 10.csv", (shop / "orders.csv").read_text()).status == 200
    while tab.get("orders")["doubts"]:
        answer(tab, "")
    tab.post("column", title="Colour", use="family")
    assert read_strictly(tab).family_names == ("Red", "Blue")
    assert "'shifts'" in tab.plan()["warnings"][0]
    line = tab.get("line")
    assert ["calendar", "shifts"] in [check["path"] for check in line["checks"]]
    tab.post("line", "PUT", keys=line["keys"])
    assert (tab.get("line")["checks"], tab.plan()["warnings"]) == ([], [])


@pytest.mark.parametrize(("words", "jobs"), [("It is not a job", 3), ("It is a job", 4)])
def test_an_answer_is_never_asked_for_again(open_board, desk, words, jobs):
    tab = open_board(desk)
    assert tab.upload("a.csv", DOUBTFUL).json["line"] is None
    answer(tab, words)
    assert open_board(desk).get("orders")["doubts"] == []
    assert read_strictly(tab).jobs == jobs
    tab.upload("a.csv", DOUBTFUL.replace("Rush", "D,5,5,6\nRush"))
    assert read_strictly(tab).job_names == ("A", "B", "C", "D", "Rush")[: jobs + 1]


def test_machines_side_by_side_become_one_stage(open_board, desk):
    tab = open_board(desk)
    tab.upload("a.csv", "Job,Mix,Oven 1,Oven 2,Pack\nA,3,40,50,2\nB,2,60,45,1\nC,4,30,35,2\n")
    answer(tab, "side by side")
    assert read_strictly(tab).machine_names == ("Mix", "Oven", "Pack")
    assert tab.get("orders")["machines"] == ["Mix", "Oven 1", "Oven 2", "Pack"]


def test_the_sheet_of_a_workbook_and_its_empty_cells_are_asked_for(open_board, desk):
    head = ["Job", "Cut", "Weld", "Paint"]
    first = [head, ["A", 3, 4, 5], ["B", 5, 6, 2]]
    second = [head, ["C", 1, 7, 3], ["D", 8, None, 4], ["E", 2, 3, 9]]
    tab = open_board(desk)
    tab.upload("weeks.xlsx", workbook(March=first, April=second))
    answer(tab, "April")
    shown = tab.get("orders")
    assert "row 3" in shown["error"]
    assert shown["rows"][1] == ["D", "8", "", "4"]
    answer(tab, "no time")
    assert read_strictly(tab).times.tolist() == [[1, 7, 3], [8, 0, 4], [2, 3, 9]]
    assert (
        tab.upload("May.csv", "Job,Cut,Weld,Paint\nF,1,,3\nG,2,2,5\n").json["line"] == "line.yaml"
    )
    assert read_strictly(tab).times.tolist() == [[1, 0, 3], [2, 2, 5]]


def test_unclear_dates_of_a_new_sheet_are_asked_for_and_not_left_out(open_board, desk):
    tab = open_board(desk)
    tab.upload("a.csv", "Order,Due date,Cut,Paint\nA,3/9/2027,30,60\nB,3/10/2027,5,9\n")
    answer(tab, "day comes first")
    assert uses(tab)["Due date"] == "due"


def test_a_column_of_dates_brings_a_calendar_to_be_checked(open_board, desk):
    (desk / "line.yaml").write_text("machines: [Cut, Paint]\n")
    (desk / "orders.csv").write_text("Order,When,Cut,Paint\nA,2027-03-10,30,60\nB,,5,9\n")
    tab = open_board(desk)
    tab.post("column", title="When", use="due")
    assert str(read_strictly(tab).calendar.start) == "2027-03-08 06:00:00"
    assert [one["path"][-1] for one in tab.get("line")["checks"]] == ["unit", "start", "shifts"]


def test_unclear_dates_are_settled_in_the_line_file(tab, shop):
    sheet = "Order,Colour,Due,Cut,Paint\nA,Red,3/9/2027,30,60\nB,Red,3/10/2027,5,9\n"
    tab.upload("orders.csv", sheet)
    answer(tab, "month comes first")
    assert read_strictly(tab).due.tolist() == [960, 1440]
    assert "# the old saw" in (shop / "line.yaml").read_text()


@pytest.mark.parametrize(("words", "spelling"), [("Spell it", "Blue"), ("as it is", "Bleu")])
def test_a_doubt_of_the_line_file_is_mended_or_accepted(tab, shop, words, spelling):
    line = shop / "line.yaml"
    line.write_text(line.read_text().replace(": 10 ", ": {default: 5, Red: {Bleu: 9}} "))
    tab.loaded()
    answer(tab, words)
    line.write_text("# This moves every line.\n" + line.read_text())
    read_strictly(tab)
    assert tab.get("line")["keys"]["machines"][1]["changeovers"]["Red"] == {spelling: 9}


def test_next_weeks_sheet_keeps_the_line_and_another_plants_does_not(tab, shop):
    old, line = (shop / "orders.csv").read_text(), (shop / "line.yaml").read_text()
    tab.plan()
    state = tab.upload("orders.csv", old.replace("D,Hall", "E,Hall")).json
    assert (state["line"], state["current"], state["changed"]) == ("line.yaml", 1, ["orders.csv"])
    assert (shop / "replaced/orders.csv").read_text() == old
    assert tab.upload("scan.csv", b"%PDF-1.7").json["current"] == 1
    assert "a PDF file" in tab.get("orders")["error"]
    state = tab.upload("mill.csv", "Job,Saw,Mill,Wash\nShaft,4,2,1\nCap,1,4,2\n").json
    assert (state["line"], state["current"]) == ("line-2.yaml", None)
    assert (shop / "line.yaml").read_text() == line
    assert tab.post("current", version=1)["line"] == "line.yaml"


def test_a_column_can_be_given_another_use(tab):
    tab.post("column", title="Customer", use="family")
    tab.post("column", title="Paint", use="left out")
    assert list(uses(tab).values()) == ["job", "family", "left out", "due", "times", "left out"]
    assert read_strictly(tab).machine_names == ("Cut",)
