import datetime as dt
import io
import zipfile

import pytest

import bfsp
from bfsp.inputs.reader import read_all

PLAN = [["Job", "Cut", "Weld"], ["A", 3, 4.125], ["B", 500, 600]]
TIMES = [[3, 4.125], [500, 600]]


def rewritten(data, old, new):
    """The workbook with a change to the XML of its sheets."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        parts = {name: source.read(name) for name in source.namelist()}
        assert any(old in part for part in parts.values())
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new) if "worksheets" in name else part)
    return file.getvalue()


def test_a_table_among_titles_and_notes(read_text, workbook):
    rows = [["Week 42"], ["Printed", dt.datetime(2025, 3, 4)], []]
    rows += [[None, "Order", "Ship by", "Cut", "Weld"]]
    rows += [
        [None, 4711, dt.date(2025, 3, 9), 3, 4.125],
        [None, 17, dt.date(2025, 3, 8), "500", 600],
    ]
    line = read_text(workbook(Plan=[*rows, [], ["Checked by the night shift"]]))
    assert (line.times.tolist(), line.job_names) == (TIMES, ("4711", "17"))


def test_the_only_sheet_with_times_is_read(read_text, workbook):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    settings = [["Shift", 8], ["Days", 5]]
    data = workbook(hide, Empty=[], Cover=[["Plan"]], Settings=settings, Old=PLAN[:2], Plan=PLAN)
    line = read_text(data)
    assert line.times.tolist() == TIMES
    assert line.reading.endswith("on sheet 'Plan'")
    assert "'Old'" in line.notes[0]
    assert read_text(data, sheet="Old").jobs == 1


def test_several_sheets_with_times(read_text, refusal, workbook):
    data = workbook(Monday=PLAN[:2], Tuesday=PLAN)
    assert "--sheet:\n  1  'Monday'" in refusal(data)
    assert "2  'Tuesday'" in refusal(data, sheet="Friday")
    assert [read_text(data, sheet=sheet).jobs for sheet in ("tuesday", "2", 1)] == [2, 2, 1]
    assert [line.name for line in read_all(io.BytesIO(data))] == ["Monday", "Tuesday"]


def test_a_fault_does_not_divert_to_another_sheet(refusal, workbook):
    data = workbook(Plan=[*PLAN, ["C", "x", 1]], Old=PLAN)
    assert "--sheet" in refusal(data)
    assert "sheet 'Plan': row 4, column B ('Cut')" in refusal(data, sheet=1)


def test_time_cells(read_text, workbook):
    rows = [PLAN[0], ["A", dt.time(1, 30), dt.timedelta(hours=26)], ["B", dt.time(0, 0, 45), 0]]
    line = read_text(workbook(Plan=rows))
    assert (line.times.tolist(), line.unit) == ([[5400, 93600], [45, 0]], "s")


def test_a_day_and_more_shown_as_a_time_of_day(read_text, workbook):
    def show(book):
        book["Plan"]["B2"].number_format = book["Plan"]["C2"].number_format = "h:mm"

    line = read_text(workbook(show, Plan=[PLAN[0], ["A", 1.25, 0.5]]))
    assert line.times.tolist() == [[30 * 3600, 12 * 3600]]


def test_formulas(read_text, refusal, workbook):
    data = workbook(Plan=[*PLAN[:2], ["B", 500, "=B3+100"]])
    assert "row 3, column C ('Weld'): the formula '=B3+100' has no stored value" in refusal(data)
    assert "formula" in refusal(data, empty_as_zero=True)
    assert read_text(rewritten(data, b"</f><v />", b"</f><v>600</v>")).times.tolist() == TIMES


def test_sums_without_values_are_left_out(read_text, workbook):
    rows = [[*PLAN[0], "Alls"], [*PLAN[1], "=SUM(B2:C2)"], [*PLAN[2], "=SUM(B3:C3)"]]
    line = read_text(workbook(Plan=[*rows, [None, "=SUM(B2:B3)", "=SUM(C2:C3)"]]))
    assert line.times.tolist() == TIMES


def test_empty_and_error_cells(read_text, refusal, workbook):
    data = workbook(Plan=[*PLAN, ["C", 1]])
    assert "row 4, column C ('Weld'): the cell is empty" in refusal(data)
    assert read_text(data, empty_as_zero=True).times[2].tolist() == [1, 0]
    assert "'#DIV/0!'" in refusal(workbook(Plan=[*PLAN, ["C", 1, "#DIV/0!"]]))


def test_columns_by_letter(read_text, workbook):
    assert read_text(workbook(Plan=PLAN), columns="C:B").machine_names == ("Weld", "Cut")


def test_wrong_stated_dimensions(read_text, workbook):
    assert read_text(rewritten(workbook(Plan=PLAN), b"A1:C3", b"A1:B2")).times.tolist() == TIMES


def test_hidden_rows_are_left_out_and_told(read_text, workbook):
    def hide(book):
        book["Plan"].row_dimensions[2].hidden = True

    data = workbook(hide, Plan=PLAN)
    with pytest.warns(bfsp.InputWarning, match=r"row 2 \('A'\): it is hidden.* --skip 2"):
        assert read_text(data).job_names == ("B",)
    assert read_text(data, keep="2", strict=True).jobs == 2


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, "<a/>")
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "not a readable xls workbook"),
        (zipped("content.xml"), "not a readable xlsx or ods"),
        (zipped("word/document.xml"), "not an xlsx workbook"),
        (zipped("xl/workbook.xml"), "not a readable xlsx"),
        (zipped("xl/workbook.xml")[:40], "not a readable xlsx"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=range(7),
)
def test_other_formats_are_refused(refusal, data, told):
    assert told in refusal(data)
