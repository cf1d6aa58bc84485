"""What a workbook says beside its values: errors, formulas, formats and merged cells."""

import datetime as dt
import io
import re
import zipfile
from pathlib import Path

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import bfsp
from bfsp.instance import dates_of

LINE = """unit: min
machines: [Cut, Weld]
orders: {job: Order, release: Release, due: Due}
calendar: {start: 2027-03-08 06:00}
"""
TITLES = ["Order", "Release", "Due", "Cut", "Weld"]
MONDAY, TUESDAY, FRIDAY = (dt.date(2027, 3, day) for day in (8, 9, 12))


@pytest.fixture
def line(tmp_path):
    (path := tmp_path / "line.yaml").write_text(LINE)
    return path


def changed(data, pattern, new):
    file, count = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            part, made = re.subn(pattern, new, source.read(name))
            target.writestr(name, part)
            count += made
    assert count
    return file.getvalue()


def opendocument(*rows):
    """A cell is a name, a number, or XML."""

    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return ods_cell(f'office:value-type="{kind}', value)

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("Basic/Standard/Module1.xml", '<!DOCTYPE script:module PUBLIC "a" "b">')
        archive.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="Plan">{body}</table:table>'
            "</office:spreadsheet>",
        )
    return file.getvalue()


def ods_cell(attributes, shown):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


@pytest.mark.parametrize(
    ("code", "minutes"),
    [
        ('General" h"', 120),
        ('_(0.0" h"_);[Red]-0.0', 120),
        (r"[Blue]#,##0\ \h\r\s* ", 120),
        ('"hours: "0', 120),
        ('0" (h)"', 120),
        ('0" h/pc"', 120),
        ('"H"0000', 2),
    ],
)
def test_a_unit_in_the_format(read_text, workbook, code, minutes):
    def show(book):
        book["Plan"]["C2"].number_format = code

    data = workbook(show, Plan=[["Job", "Cut (min)", "Cure (min)"], ["A", 30, 2], ["B", 20, 7]])
    for own in (data, changed(data, rb'(<(?:c|row)) r="\w+"', rb"\1")):
        assert read_text(own).times.tolist() == [[30, minutes], [20, 7]]


def test_zeros_that_stand_for_formulas(read_text, refusal, workbook):
    data = workbook(Plan=[["Job", "Cut", "Weld"], ["A", 5, "=B2-5"], ["B", 7, "=B3-5"]])
    zeros = changed(data, rb"<v ?/>", b"<v>0</v>")
    assert "row 2, column C ('Weld'): the formula '=B2-5' has no stored value" in refusal(zeros)
    assert read_text(changed(zeros, b'fullCalcOnLoad="1"', b"")).times[:, 1].tolist() == [0, 0]
    assert read_text(changed(zeros, b"B3-5</f><v>0", b"B3-5</f><v>2")).times[0, 1] == 0


def test_a_merged_cell_holds_for_all_its_rows(read_text, workbook, line):
    def merge(book):
        for cells in ("A1:E2", "C4:C5", "B6:C6"):
            book["Plan"].merge_cells(cells)

    rows = [["A", MONDAY, FRIDAY, 1, 2], ["B", None, None, 3, 4], ["C", TUESDAY, None, 5, 6]]
    orders = read_text(workbook(merge, Plan=[["Week 10"], [], TITLES, *rows]), line=line)
    assert dates_of(orders, "due") == [FRIDAY, FRIDAY, TUESDAY]


@pytest.mark.parametrize(
    ("due", "told"),
    [
        ("#N/A", "the cell shows the error '#N/A'"),
        ('=IF(B2="","",B2+1)', "has no stored value"),
        (dt.date(1900, 1, 1), "'1900-01-01' is over a year before"),
    ],
)
def test_a_date_that_is_none(refusal, workbook, line, due, told):
    data = workbook(Plan=[TITLES, ["A", MONDAY, FRIDAY, 1, 2], ["B", MONDAY, due, 3, 4]])
    said = refusal(data, line=line, strict=True)
    assert "row 3, column C ('Due')" in said
    assert told in said


def test_an_error_or_a_date_is_no_time(refusal, workbook):
    for cell in ("#N/A", dt.date(1900, 1, 5)):
        data = workbook(Plan=[["Job", "Cut (h)", "Weld (h)"], ["A", 1, 2], ["B", 3, cell]])
        assert "row 3, column C" in refusal(data, empty_as_zero=True, columns="B:C")


def test_a_formula_that_gave_an_empty_text(read_text, workbook, line):
    data = workbook(Plan=[TITLES, ["A", MONDAY, "=TRIM(F2)", 1, 2], ["B", MONDAY, FRIDAY, 3, 4]])
    data = changed(data, rb"><f>(.*?)</f><v ?/>", rb' t="str"><f>\1</f><v></v>')
    data = changed(data, b'fullCalcOnLoad="1"', b"")
    assert dates_of(read_text(data, line=line, strict=True), "due") == [None, FRIDAY]


def test_days_that_count_from_1904(read_text, workbook, line):
    def of_1904(book):
        book.epoch = CALENDAR_MAC_1904

    data = workbook(of_1904, Plan=[TITLES, ["A", 44993, FRIDAY, 1, 2]])
    assert dates_of(read_text(data, line=line, dates="excel"), "release") == [TUESDAY]


def test_an_old_workbook(read_text, refusal, line):
    data = (Path(__file__).parent / "extras.xls").read_bytes()
    orders = read_text(data, line=line, dates="excel")
    assert orders.times.tolist() == [[30, 90], [20, 120], [25, 60]]
    assert dates_of(orders, "due") == [FRIDAY, FRIDAY, None]
    assert dates_of(orders, "release")[0] == TUESDAY
    assert "the error '#N/A'" in refusal(data, columns="Cut,Stock", empty_as_zero=True)


def test_an_opendocument(read_text, refusal, line):
    day = 'office:value-type="date" office:date-value="2027-03-12" table:number-rows-spanned="2"'
    hours = ods_cell('office:value-type="float" office:value="1.5"', "1.5 h")
    first = ["A", 0, ods_cell(day, "12 March"), 30, hours]
    orders = read_text(
        opendocument(TITLES, first, ["B", 0, "<table:covered-table-cell/>", 20, 7]), line=line
    )
    assert orders.times.tolist() == [[30, 90], [20, 7]]
    assert dates_of(orders, "due") == [FRIDAY, FRIDAY]
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    for cell, told in (
        (ods_cell(error, "#N/A"), "the cell shows the error '#N/A'"),
        ('<table:table-cell table:formula="of:=B3+1"/>', "the formula '=B3+1'"),
    ):
        data = opendocument(TITLES, first, ["B", 0, 5, 20, 7], ["C", cell, 5, 20, 7])
        assert f"row 4, column B ('Release'): {told}" in refusal(data, line=line)


def test_entities_in_a_part_that_is_parsed_are_refused(read_text, workbook):
    data = changed(workbook(Plan=[[1, 2]]), b"<styleSheet", b"<!DOCTYPE a><styleSheet")
    with pytest.raises(bfsp.InputError, match="declares XML entities"):
        read_text(data)
