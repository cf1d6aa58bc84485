# ruff: noqa: RUF001
"""Numbers, durations and names as people write them, in files as programs save them."""

import pytest


def table(cells, delimiter=";", titles=("Cut", "Weld")):
    rows = [["Job", *titles], ["A", *cells[:2]], ["B", *cells[2:]]]
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("delimiter", "cells", "times", "unit"),
    [
        (",", ["1.5", "0.25", "3", "1e2"], [1.5, 0.25, 3, 100], ""),
        (";", ["1,5", "0,25", "3", "+4"], [1.5, 0.25, 3, 4], ""),
        (" ", ["1,5", "0,25", "3", "4"], [1.5, 0.25, 3, 4], ""),
        (",", ['"1,5"', '"2,25"', "3", "4"], [1.5, 2.25, 3, 4], ""),
        (";", ["1.234,5", "2.000", "3", "4"], [1234.5, 2000, 3, 4], ""),
        (",", ['"1,234.5"', '"2,000"', "3", "4"], [1234.5, 2000, 3, 4], ""),
        (",", ['"1,200"', "850", "975", '"2,000"'], [1200, 850, 975, 2000], ""),
        (";", ["1.200", "850", "975", "2.000"], [1200, 850, 975, 2000], ""),
        (";", ["1,125", "2", "3", "4"], [1.125, 2, 3, 4], ""),
        (",", ["1.125", "2.250", "3.000", "4.500"], [1.125, 2.25, 3, 4.5], ""),
        (";", ["1 200", "1\u202f300,5", "1'400", "4"], [1200, 1300.5, 1400, 4], ""),
        (";", ["１２", "٣", "007", "4"], [12, 3, 7, 4], ""),
        (",", ["1:30:00", "0:00:45", "26:00:00", "0"], [5400, 45, 93600, 0], "s"),
        (",", ["0 days 01:00:00", "PT1M30S", "1h 30m", "1h05"], [3600, 90, 5400, 3900], "s"),
        (",", ["5 min", "1.5 h", "90min", "0"], [5, 90, 90, 0], "min"),
        (" ", ["5 min", "1.5 h", "90 min", "0 min"], [5, 90, 90, 0], "min"),
        (",", ["1:30", "0:45", "2:00", "0"], [90, 45, 120, 0], ""),
    ],
)
def test_cells(read_text, delimiter, cells, times, unit):
    line = read_text(table(cells, delimiter))
    assert (line.times.ravel().tolist(), line.unit) == (times, unit)


@pytest.mark.parametrize(
    ("titles", "cells", "times", "unit"),
    [
        (("Cut (min)", "Weld [min]"), ["1", "2", "3", "4"], [1, 2, 3, 4], "min"),
        (("Cut_min", "Weld (h)"), ["1", "2", "3", "0,1"], [1, 120, 3, 6], "min"),
        (("Cut (min)", "Weld (min)"), ["1", "2 h", "3", "4"], [1, 120, 3, 4], "min"),
        (("Cut (h:mm)", "Weld (mm:ss)"), ["1:30", "1:30", "0:01", "0:01"], [5400, 90, 60, 1], "s"),
    ],
)
def test_units_in_the_header(read_text, titles, cells, times, unit):
    line = read_text(table(cells, titles=titles))
    assert (line.times.ravel().tolist(), line.unit) == (times, unit)
    assert line.machine_names == ("Cut", "Weld")


def test_a_row_of_hundreds_is_not_one_number(read_text):
    line = read_text("Plan for week 42\nM1,M2,M3\n100,200,300\n400,500,600\n")
    assert line.times.tolist() == [[100, 200, 300], [400, 500, 600]]


def test_unit_in_the_title(read_text):
    assert read_text("Times in minutes\n" + table(["1", "2", "3", "4"])).unit == "min"


@pytest.mark.parametrize(
    ("delimiter", "cells", "told"),
    [
        ("\t", ["1,200", "1,500", "2,250", "3,000"], "write 1200 or 1,2000"),
        (";", ["1.125", "2", "3", "4"], "write 1125 or 1.1250"),
        (";", ["1,200", "850", "975", "640"], "two ways"),
        (",", ["1:30:00", "45:00", "0", "0"], "h:mm or m:ss"),
        (",", ["1:30:00", "45", "0", "0"], "'45' has no unit"),
        (",", ["1:30", "45", "0", "0"], "'45' has no unit"),
        (",", ["1:75:00", "0:01:00", "0", "0"], "not a number or a duration"),
        (",", ["5 kg", "1", "2", "3"], "not a number"),
        (",", ["2²", "1", "2", "3"], "not a number"),
        (",", ["-5 min", "1 h", "2 h", "3 h"], "negative"),
        (",", ["1.2.3", "1", "2", "3"], "not a number"),
    ],
)
def test_unclear_cell_is_refused(refusal, delimiter, cells, told):
    message = refusal(table(cells, delimiter))
    assert told in message
    assert "row 2, column" in message


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_and_line_ends(read_text, encoding, end):
    text = f"Job,切割,Weld{end}Größe 😀,1,2{end}طلب,3,4{end}"
    line = read_text(text.encode(encoding))
    assert (line.job_names, line.machine_names) == (("Größe 😀", "طلب"), ("切割", "Weld"))
    assert line.times.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Gehäuse", "Größe", "Crème brûlée")),
        ("cp1252", ("Piñón", "Ação", "Ø 20 – 90°")),
        ("cp1250", ("Wał napędowy", "Łożysko", "Część górna")),
        ("cp1251", ("Корпус", "Крышка", "Вал ведущий")),
        ("cp932", ("ハウジング", "歯車の部品", "カバー")),
        ("gb18030", ("齿轮箱", "外壳", "电机支架")),
    ],
)
def test_legacy_code_pages(read_text, encoding, names):
    text = "Job;M1;M2\n" + "".join(f"{name};{k};7\n" for k, name in enumerate(names))
    line = read_text(text.encode(encoding))
    assert (line.job_names, line.times.tolist()) == (names, [[0, 7], [1, 7], [2, 7]])
    assert encoding in line.notes[0]


def test_names_stay_as_written(read_text):
    line = read_text('Job,Cut,Weld\n007,1,2\n=1+1,3,4\n"Gear, ""big""",5,6\n"two\nlines",7,8\n')
    assert line.job_names == ("007", "=1+1", 'Gear, "big"', "two lines")
