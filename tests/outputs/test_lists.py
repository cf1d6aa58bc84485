"""Dispatch lists that an operator can use."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import bfsp
from bfsp.outputs.lists import dispatch_lists, listed, periods
from bfsp.outputs.timetable import Timetable

LINE = """
format_version: 1
unit: h
machines: [Cut, Sew]
orders: {job: Order, due: Due}
calendar: {start: 2027-03-08 14:00, shifts: {Mon-Fri: ["14:00-20:00", "22:00-04:00"]}}
"""
ORDERS = """Order,Customer,Started,Due,Cut,Sew
A,=Mill,no,2027-03-08,4,1
B,<b>Yard,no,2027-03-08,4,1
C,Dock,no,2027-03-10,4,1
D,,no,2027-03-10,4,1
"""


@pytest.fixture
def nights(folder, result_of):
    """Cut has A at 14:00, B from 18:00 to 24:00, C until 04:00, and D on Tuesday at 14:00."""
    Path("line.yaml").write_text(LINE)
    Path("orders.csv").write_text(ORDERS)
    return result_of(bfsp.read("orders.csv", line="line.yaml"), objective="tardiness")


def orders_on(result, during):
    parts = dispatch_lists(Timetable.of(result), during).parts
    return ["".join(row[1] for row in part.rows) for part in parts]


@pytest.mark.parametrize(
    ("during", "expected"),
    [
        (None, ["ABCD", "ABCD"]),
        ("shift", ["AB", "A"]),
        ("day", ["ABC", "AB"]),
        ("2027-03-09", ["D", "CD"]),
        ("2027-03-09 02:00", ["BC", "B"]),
        ("2027-03-08 21:00", ["BC", "B"]),
        ("2027-03-08 14:00 to 18:00", ["A", ""]),
        ("2027-03-13", ["", ""]),
    ],
)
def test_a_list_is_cut_to_a_shift_a_day_or_hours(nights, during, expected):
    assert orders_on(nights, during) == expected


def test_a_plants_list_follows_the_calendars_shifts(nights):
    plant = bfsp.read("orders.csv", line="line.yaml", max_wait=100)
    plan = bfsp.solve(plant, fix_first=4, iterations=0)
    assert [orders_on(plan, during) for during in ("shift", "day")] == [["AB", "A"], ["ABC", "AB"]]


def test_the_next_shift_is_that_of_now_and_leaves_out_what_is_finished(nights):
    again = bfsp.replan(nights.instance, nights, now="2027-03-09 01:30", fix_first=4)
    assert orders_on(again, "shift") == ["C", ""]
    cut = dispatch_lists(Timetable.of(again)).parts[0]
    assert [row[cut.headings.index("started")] for row in cut.rows] == ["Tue 2027-03-09 00:00", ""]


def test_the_shifts_and_the_days_each_cover_all_the_work(nights, bakery):
    for timetable in map(Timetable.of, (nights, bakery())):
        for kind in ("shift", "day"):
            own = [listed(timetable, one) for one in periods(timetable) if one.kind == kind]
            assert (sum(own) > 0).tolist() == listed(timetable).tolist()
        for one in periods(timetable):
            assert one.label in dispatch_lists(timetable, one.text).title


def test_the_orders_other_columns_travel_as_text(nights):
    bfsp.save(nights, "plan.xlsx", during="shift")
    bfsp.save(nights, "plan.html")
    book = openpyxl.load_workbook("plan.xlsx")
    caption, headings, first, _ = book["Cut"].values
    assert caption[0].endswith("Mon 2027-03-08, 14:00-20:00")
    assert headings[:5] == ("no.", "order", "Customer", "order's Started", "start")
    assert first[:5] == (1, "A", "=Mill", "no", datetime(2027, 3, 8, 14))
    assert book["Cut"]["C3"].data_type == "s"
    assert "Dock" in [cell for row in book["Deliveries"].values for cell in row]
    assert "&lt;b&gt;Yard" in Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("during", ["tomorrow", "2027-03-09 14:00 to 2027-03-08 14:00", "", 5])
def test_a_period_that_makes_no_sense_is_refused(nights, during):
    with pytest.raises(bfsp.InputError, match=r"--during .* It takes shift, day"):
        bfsp.save(nights, "plan.xlsx", during=during)


def test_without_a_calendar_a_period_is_two_numbers(paint_plan):
    assert orders_on(paint_plan, "4 to 7") == ["C", "B", "A"]
    with pytest.raises(bfsp.InputError, match="without a calendar there is no shift"):
        orders_on(paint_plan, "shift")
