"""The questions, the lists and the outputs while the plant runs."""

import json
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

import bfsp

LINE = """
format_version: 1
unit: h
objective: tardiness
machines: [Cut, {name: Spray, changeovers: 1}, {name: Oven, stations: 2}]
orders: {job: Order, family: Colour, due: Due}
calendar: {start: 2027-03-08 06:00, shifts: {Mon-Fri: ["06:00-18:00"]}}
"""
# In this turn they ship at 12:00, 14:00 and 17:00, each just in time.
ORDERS = """Order,Customer,Colour,Due,Cut,Spray,Oven
A,Mill,Red,2027-03-08 12:00,1,2,3
B,Yard,Red,2027-03-08 14:00,1,2,3
C,Dock,Blue,2027-03-08 17:00,1,2,3
"""
SHOP = ("--line", "line.yaml")
QUICK = ("--iterations", "30", "--threads", "1")
DOWN = ("--now", "2027-03-08 10:00", "--down", "Spray: 2027-03-08 10:00 to 12:00")


@pytest.fixture
def week(folder, run):
    Path("line.yaml").write_text(LINE)
    Path("orders.csv").write_text(ORDERS)
    Path("rush.csv").write_text(ORDERS + "R,Pier,Red,2027-03-08 16:00,1,2,3\n")
    assert run("solve", "orders.csv", *SHOP, *QUICK, "-o", "old.json").code == 0
    return run


def words(ran):
    assert ran.code == 0, ran.err
    return " ".join(ran.out.split())


def test_a_promise_is_kept_by_the_plan_that_it_saves(week):
    asked = ("promise", "rush.csv", *SHOP, *QUICK, "--start", "old.json", "--order", "R")
    now = ("--now", "2027-03-08 07:30")
    found = json.loads(week(*asked, *now, "--json", "-o", "new.json", "--offers", "offer.csv").out)
    assert (found["ships_at"], found["proved"]) == ("2027-03-09T08:00:00", True)
    (offer,) = found["earlier"]
    assert offer["ships_at"] == "2027-03-08T16:00:00"
    assert [(one["order"], one["later_by"]) for one in offer["paid_by"]] == [("C", 2)]
    for plan, others in (("new.json", []), ("offer-1.csv", ["C"])):
        assert week("check", "rush.csv", plan, *SHOP).code == 0
        assert [one.order for one in bfsp.compare("old.json", plan).orders] == [*others, "R"]
    text = words(week(*asked, *now))
    assert "R can be promised for Tue 2027-03-09 08:00" in text
    assert "Mon 2027-03-08 16:00, on time. 1 other order pays" in text
    assert "assumed to have been followed" in text


def test_after_a_breakdown_the_others_are_measured_as_they_now_stand(week):
    asked = ("promise", "rush.csv", *SHOP, *QUICK, "--start", "old.json", "--order", "R", *DOWN)
    assert json.loads(week(*asked, "--json").out)["ships_at"] == "2027-03-09T10:00:00"


def test_why_names_the_downtime(week):
    asked = ("why", "orders.csv", "old.json", *SHOP, *QUICK, "--order", "B", *DOWN)
    found = json.loads(week(*asked, "--json").out)
    assert found["totals"] == {"queue": 1, "work": 6, "blocked": 1, "down": 2}
    assert (found["main_cause"], found["impossible"]) == ("Spray down", True)
    assert "No plan has it on time" in words(week(*asked))
    assert week(*asked, "-o", "none.json").code == 1
    assert not Path("none.json").exists()


def test_what_if_holds_from_now(week):
    ran = week("whatif", "orders.csv", *SHOP, *QUICK, "--start", "old.json", *DOWN, "--json")
    found = json.loads(ran.out)
    # B ships 2 h late, and C on Tuesday at 07:00.
    assert (found["count"], found["unchanged"]["value"]) == ("clock", 2 + 14)
    gains = {one["change"]: one["gain"] for one in found["variants"]}
    assert gains["Overtime at Oven: Mon 18:00-22:00"] == 12
    assert gains["One more machine at Spray"] == 14
    assert gains["Cut 10% faster"] == gains["Overtime at Cut: Mon 18:00-22:00"] == 0


def test_a_list_that_is_filled_in_is_progress(week):
    lists = ("lists", "orders.csv", "old.json", *SHOP, "--during", "shift")
    assert "1 A Red Mill Mon 2027-03-08 06:00" in words(week(*lists))
    assert week(*lists, "-o", "lists.xlsx").code == 0
    book = openpyxl.load_workbook("lists.xlsx")
    assert book.sheetnames == ["Cut", "Spray", "Oven"]
    for sheet, times in (("Cut", (time(7), time(8))), ("Spray", (datetime(2027, 3, 8, 8),))):
        first = [cell.value for cell in book[sheet][2]].index("started") + 1
        for column, moment in enumerate(times, first):
            book[sheet].cell(3, column, moment)
    book.save("lists.xlsx")
    again = (
        "solve",
        "orders.csv",
        *SHOP,
        *QUICK,
        "--start",
        "old.json",
        "--now",
        "2027-03-08 09:00",
    )
    text = words(week(*again, "--progress", "lists.xlsx", "-o", "new.xlsx"))
    assert "Planned from Mon 2027-03-08 09:00 1 operation done, 1 under way" in text
    assert "assumed" not in text
    book = openpyxl.load_workbook("new.xlsx")
    assert [row[1] for row in book["Cut"].values][2:] == ["B", "C"]
    assert list(book["Spray"].values)[2][-4] == datetime(2027, 3, 8, 8)


def test_the_outputs_show_pins_and_what_the_moves_gain(week):
    Path("pins.csv").write_text("job,machine,start\nC,Spray,2027-03-08 13:00\n")
    again = ("solve", "orders.csv", *SHOP, *QUICK, "--start")
    text = words(week(*again, "old.json", "--pins", "pins.csv", "-o", "plan.svg"))
    assert "Pins 1 C on Spray at Mon 2027-03-08 13:00" in text
    assert "Pinned" in Path("plan.svg").read_text(encoding="utf-8")
    Path("pins.csv").write_text("job,before\nC,B\n")
    text = words(week(*again, "old.json", "--pins", "pins.csv"))
    assert "Gain the pins or the facts force these moves; no other move was found" in text
    Path("list.txt").write_text("B, A, C")
    week(*again, "list.txt", "--fix-first", "3", "-o", "swapped.json")
    text = words(week(*again, "swapped.json", "--steady", "1"))
    assert "Gain moving 1 job gains 2 h (100.0%) in tardiness" in text
