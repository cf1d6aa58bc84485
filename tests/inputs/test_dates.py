"""Release and due dates in the orders, and the line file's calendar."""

import json
import random
import warnings
from datetime import date, datetime, timedelta
from pathlib import Path

import jsonschema
import openpyxl
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

import bfsp
from bfsp.cli import make_app
from bfsp.experiments.spec.loader import load_spec
from bfsp.inputs.description import as_document, as_text
from bfsp.inputs.line_file.draft import draft
from bfsp.inputs.line_file.schema import json_schema
from bfsp.instance import dates_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "paint-line"
HEAD = "unit: min\nmachines: [Cut, Weld]\norders: {job: Order, release: In, due: Due}\n"
CALENDAR = """calendar:
  start: 2027-03-08 06:00
  shifts:
    Mon-Fri: [06:00-14:00, "14:30-22:00"]
    Sat: 6:00-12:00
  closed: [2027-03-12]
"""
DAY, AFTERNOON = date(2027, 3, 9), datetime(2027, 3, 9, 14, 5)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(*due, release="", line=HEAD + CALENDAR, strict=True, **options):
        rows = [f'J{k},5,{7 + k},"{release}","{cell}"\n' for k, cell in enumerate(due)]
        Path("orders.csv").write_text("".join(["Order,Cut,Weld,In,Due\n", *rows]), encoding="utf-8")
        Path("line.yaml").write_text(line, encoding="utf-8")
        return bfsp.read("orders.csv", line="line.yaml", strict=strict, **options)

    return read


def test_the_ways_to_write_a_date(read):
    days = (  # noqa: SIM905
        "2027-03-09|2027/3/9|2027.03.09.|09.03.2027|9.3.27|9. 3. 2027|9 March 2027|09-Mar-27|"
        "Mar 9, 2027|March 9th 2027|9. März 2027|9 de marzo de 2027|Tue 3/9/2027|"
        "Tuesday, 9 March 2027|2027年3月9日|09MAR2027|'2027-03-09"
    ).split("|")
    times = (  # noqa: SIM905
        "2027-03-09 14:05|2027-03-09T14:05:00|2027-03-09 14:04:59.999|09.03.2027, 14:05 Uhr|"
        "9 Mar 2027 2:05 PM|Mar 9, 2027 at 2:05\u202fp.m.|9.3.2027 14.05|9 mars 2027 14h05"
    ).split("|")
    line = read(*days, *times, "2027-03-09 24:00", "2027-03-09 12:00 AM", "", "n/a")
    assert dates_of(line, "due") == [
        *[DAY] * len(days),
        *[AFTERNOON] * len(times),
        *[datetime(2027, 3, 10), datetime(2027, 3, 9), None, None],
    ]


def test_a_day_is_its_end_for_a_due_date_and_its_start_for_a_release(read):
    line = read("2027-03-09", "2027-03-12", "2027-03-01", "90", "2 h", release="2027-03-09")
    assert line.release.tolist() == [930] * 5
    assert line.due.tolist() == [1860, 3720, 0, 90, 120]
    assert "Mon 2027-03-01" in as_text(line)
    assert "Mon-Fri  06:00-14:00, 14:30-22:00" in as_text(line)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d-%m-%Y %H:%M"])
def test_one_clear_date_settles_the_others(read, form):
    rng = random.Random(form)
    due = [AFTERNOON + timedelta(minutes=rng.randrange(400_000)) for _ in range(200)]
    assert dates_of(read(*(f"{day:{form}}" for day in due)), "due") == due


def test_saying_which(read):
    assert dates_of(read("3/9/2027", release="2/25/2027"), "due") == [DAY]
    assert dates_of(read("3/9/2027", dates="month-first"), "due") == [DAY]
    line = HEAD.replace("Due}", "Due, dates: day-first}") + CALENDAR
    assert dates_of(read("9/3/2027", line=line), "due") == [DAY]
    assert dates_of(read("3/9/2027", line=line, dates="month-first"), "due") == [DAY]
    assert dates_of(read("46455", "46455.586806", dates="excel"), "due") == [DAY, AFTERNOON]
    assert dates_of(read("20270309"), "due") == [DAY]
    assert read("46455", dates="working-time").due.tolist() == [46455]
    assert read("46455 min").due.tolist() == [46455]


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        (["3/8/2027", "3/3/2027"], "may be 3 August 2027 or 8 March 2027: put 'dates: day-first'"),
        (["3/8/2027", "25.03.2027"], "may be 3 August 2027 or 8 March 2027"),
        (["13/3/2027", "3/14/2027"], "'3/14/2027' is month-first, but '13/3/2027' (row 2,"),
        (["27-03-08"], "may begin or end with its year"),
        (["2027-02-30"], "row 2, column 5 ('Due'): '2027-02-30' is no day"),
        (["Mon 2027-03-09"], "wrong day of the week"),
        (["2027-03-09T14:05Z"], "time zone"),
        (["2027-03-09 14:05+01:00"], "time zone"),
        (["9 Mar 2027 2:05 pm CET"], "time zone"),
        (["2027-03-09 25:00"], "no time of day"),
        (["2027-03-09 14"], "no time of day"),
        (["9 March"], "a day, a month and a year"),
        (["14:00"], "a day, a month and a year"),
        (["ASAP"], "a day, a month and a year"),
        (["46454", "0"], "Excel's number for 2027-03-08"),
        (["46454.5", "2027-03-09"], "Excel's number for 2027-03-08"),
        (["46454", "90"], "--strict"),
        (["20270309", "90"], "among plain numbers"),
        (["09.03", "10.03"], "may be a day and a month"),
        (["2017-03-09"], "over a year before"),
        (["2027-03-09 00:00", "2027-03-10 00:00"], "every due date is at 00:00"),
        (["2027-09-03", "3/15/2027"], "day and month swapped"),
    ],
)
def test_dates_that_are_not_taken_in_silence(read, cells, told):
    with pytest.raises(bfsp.InputError) as caught:
        read(*cells)
    assert told in str(caught.value)


def test_dates_need_a_calendar_and_a_unit(read):
    with pytest.raises(bfsp.InputError, match=r"row 2, column 5.*add 'calendar' to the line file"):
        read("2027-03-09", line=HEAD)
    with pytest.raises(bfsp.InputError, match="Excel's number"):
        read("46454", line=HEAD)
    with pytest.raises(bfsp.InputError, match=r"line 3: a calendar needs the unit.*add 'unit'"):
        read("2027-03-09", line=HEAD.removeprefix("unit: min\n") + CALENDAR)
    with pytest.raises(bfsp.InputError, match=r"line 1: .* could mean 24 hours"):
        read("2027-03-09", line=HEAD.replace("min", "days") + CALENDAR)
    with pytest.raises(bfsp.InputError, match="--dates needs --line"):
        bfsp.read("orders.csv", dates="day-first")


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("6:00-12:00", "[6:00-12:00, 11:00-13:00]", "line 8: calendar, shifts, 'Sat': the shifts"),
        ("Sat: 6:00-12:00", "Thu: 22:00-06:30", "Thursday 22:00-06:30 and Friday 06:00-14:00"),
        ("Sat: 6:00-12:00", "Sun: 22:00-06:01", "Sunday 22:00-06:01 and Monday 06:00-14:00"),
        ("Sat: 6:00-12:00", "Wed: []", "Wednesday has shifts under 'Mon-Fri'"),
        ("Sat:", "Sam:", "'Sam' is neither a day"),
        ("Sat:", "S:", "'S' is neither a day"),
        ("6:00-12:00", "6-12", "not a shift"),
        ("6:00-12:00", "[6:00, 12:00]", "not a shift"),
        ("6:00-12:00", "6:00-24:30", "not a shift"),
        ("6:00-12:00", "6:00-6:00", "no working time"),
        ("6:00-12:00", "24:00-6:00", "begins at 24:00"),
        (
            CALENDAR[CALENDAR.index("    Mon") :],
            "",
            "line 6: calendar, shifts: there is no working",
        ),
        (CALENDAR, "calendar:\n", "'start' is missing"),
        ("2027-03-08 06:00", "3/8/2027", "line 5: calendar, start: '3/8/2027' may be"),
        ("2027-03-12", "2027-03-12 to 2027-03-11", "ends before it begins"),
        ("2027-03-12", "2027-03-12 14:00", "only whole days"),
        ("2027-03-12", "[[2027-03-12]]", "several as 2027-03-26 to"),
        ("2027-03-12", "2027-01-01 to 9999-12-31", "past the year 9999"),
        ("closed", "close", "line 9: unknown key 'close'; did you mean 'closed'"),
    ],
)
def test_a_wrong_calendar(read, old, new, told):
    with pytest.raises(bfsp.InputError) as caught:
        read("2027-03-09", line=HEAD + CALENDAR.replace(old, new))
    assert told in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "hours"),
    [
        ({}, 7 * 24),
        ({"shifts": {"Fri-Mon": "00:00-24:00"}}, 4 * 24),
        ({"shifts": {"monday, Wed": "6am - 2pm, 22:00-00:00"}}, 20),
        ({"shifts": {"Sun to Thu": "22:00-06:00"}}, 40),
        ({"shifts": {"Sun-Thu": "22:00-06:00"}, "closed": "2027-03-07"}, 34),
        ({"closed": ["2027-03-09..2027-03-11", "10.03.2027 - 12.03.2027"]}, 3 * 24),
    ],
)
def test_the_hours_of_a_week(keys, hours):
    line = bfsp.Instance(
        [[1]], unit="hours", due="2027-03-14", calendar={"start": "2027-03-08"} | keys
    )
    assert line.due.tolist() == [hours]


def test_cells_of_a_workbook_and_of_a_data_frame(read):
    expected = read("2027-03-09", "2027-03-09 14:05", "", release="2027-03-08 07:00")
    book = openpyxl.Workbook()
    book.active.append(["Order", "Cut", "Weld", "In", "Due"])
    for k, due in enumerate([DAY, AFTERNOON, None]):
        book.active.append([f"J{k}", 5, 7 + k, datetime(2027, 3, 8, 7), due])
    book.save("orders.xlsx")
    for source in ("orders.xlsx", pd.read_excel("orders.xlsx", engine="openpyxl")):
        line = bfsp.read(source, line="line.yaml", strict=True)
        assert dates_of(line, "due") == [DAY, AFTERNOON, None]
        assert line.fingerprint == expected.fingerprint


def test_pieces_keep_their_dates_through_json(read):
    read("2027-03-09")
    rows = "A,2,5,7,,2027-03-01\nB,0,6,9,,2027-03-09\nC,1,4,3,2027-03-02,90\n"
    Path("orders.csv").write_text("Order,Qty,Cut,Weld,In,Due\n" + rows)
    line = bfsp.read("orders.csv", line="line.yaml")
    assert dates_of(line, "due") == [*[date(2027, 3, 1)] * 2, datetime(2027, 3, 8, 7, 30)]
    Path("again.json").write_text(json.dumps(as_document(line)))
    again = bfsp.read("again.json", strict=True)
    assert (again, again.orders) == (line, (0, 0, 2))
    assert dates_of(again, "release") == [None, None, date(2027, 3, 2)]


def test_a_document_with_dates(read):
    read("2027-03-09")
    head = "format_version: 2\nunit: h\nmachines: [Cut, Weld]\n"
    jobs = "jobs: [{times: [1, 2], due: 2027-03-09}, {times: [1, 2], due: 2}]\n"
    Path("own.yaml").write_text(head + jobs + CALENDAR)
    assert bfsp.read("own.yaml").due.tolist() == [31, 2]
    Path("bare.yaml").write_text(head + jobs)
    Path("line.yaml").write_text("unit: min\nmachines: [Cut, Weld]\n" + CALENDAR)
    assert bfsp.read("bare.yaml", line="line.yaml").due.tolist() == [1860, 120]
    with pytest.raises(bfsp.InputError, match="their own calendar"):
        bfsp.read("own.yaml", line="line.yaml")
    Path("own.yaml").write_text(head + "times: [[1, 2]]\ndue: 46454\n" + CALENDAR)
    with pytest.warns(bfsp.InputWarning, match="Excel's numbers"):
        bfsp.read("own.yaml")


def test_a_spec_says_how_dates_are_written(read):
    expected = read("3/9/2027", dates="month-first")
    spec = "line: line.yaml\nalgorithms: [neh]\ninstances: [{path: orders.csv%s}]\n"
    Path("spec.yaml").write_text(spec % "")
    with pytest.raises(bfsp.InputError, match="In a spec, --dates is written"):
        load_spec(Path("spec.yaml"))
    Path("spec.yaml").write_text(spec % ", dates: month-first")
    assert load_spec(Path("spec.yaml")).design.problems[0].fingerprint == expected.fingerprint


def test_init_drafts_a_calendar(tmp_path):
    with pytest.warns(
        bfsp.InputWarning, match=r"'Material in'\). Release dates count only through"
    ):
        plain = bfsp.read(EXAMPLE / "orders.csv")
    assert "('Due date') count only through a line file" in as_text(plain)
    (tmp_path / "line.yaml").write_text(draft(plain), encoding="utf-8")
    drafted = bfsp.read(EXAMPLE / "orders.csv", line=tmp_path / "line.yaml", strict=True)
    true = bfsp.read(EXAMPLE / "orders.csv", line=EXAMPLE / "line.yaml", strict=True)
    assert (drafted.times == true.times).all()
    assert drafted.due.tolist() == true.due.tolist()
    assert drafted.release.tolist() == true.release.tolist()


def test_init_leaves_unclear_dates_as_a_comment(read):
    read("3/9/2027", dates="day-first")
    with warnings.catch_warnings(action="ignore"):
        text = CliRunner().invoke(make_app(), ["init", "orders.csv", "-o", "-"]).stdout
    assert "# due: Due  # CHECK" in text
    assert "# calendar:" in text
    Path("line.yaml").write_text(text, encoding="utf-8")
    assert bfsp.read("orders.csv", line="line.yaml").features == ()


def test_the_schema_knows_the_calendar():
    schema, keys = json.loads(json_schema()), yaml.safe_load(HEAD)
    keys["calendar"] = {"start": "2027-03-08", "shifts": {"Mon": ["06:00-14:00"]}, "closed": []}
    jsonschema.validate(keys, schema)
    del keys["calendar"]["start"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(keys, schema)


def test_dates_with_a_row_for_each_operation(read):
    expected = read("2027-03-09", "2027-03-10")
    rows = "J0,Cut,5,,9.3.2027\nJ0,Weld,7,,\nJ1,Cut,5,,10.3.2027\nJ1,Weld,8,,10.3.2027\n"
    Path("orders.csv").write_text("Order,Machine,Time,In,Due\n" + rows)
    assert bfsp.read("orders.csv", line="line.yaml", strict=True) == expected
