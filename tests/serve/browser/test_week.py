"""A week that doesn't go to plan, by mouse and keyboard alone."""

import io

import openpyxl
import pytest
from selenium.webdriver import Keys

ORDERS = """\
Order,Customer,Colour,Due,Cut,Paint
A,Hall,Red,2027-03-08 08:00,60,60
B,Mill,Red,2027-03-08 09:00,60,60
C,Yard,Blue,2027-03-08 10:00,60,60
D,Hall,Blue,2027-03-08 13:00,60,120
E,Dock,Red,2027-03-09 12:00,120,60
F,Mill,Blue,2027-03-09 14:00,120,90
"""
LINE = """\
format_version: 2
unit: min
objective: tardiness
machines: [{name: Cut, buffer_after: 1}, {name: Paint, parallel: 2}]
orders: {job: Order, quantity: none, family: Colour, due: Due}
calendar: {start: 2027-03-08 06:00, shifts: {Mon-Fri: ["06:00-14:00"]}}
"""


@pytest.fixture
def planner(sit_at, desk):
    (desk / "orders.csv").write_text(ORDERS)
    (desk / "line.yaml").write_text(LINE)
    planner = sit_at(desk)
    planner.click("Plan")
    planner.plan()
    planner.see("Every order is on time")
    return planner


def test_a_move_shows_its_cost_and_is_a_pin_once_it_is_kept(planner):
    monday = planner.operations()
    planner.drag("A", "Cut", "2027-03-08T12:00")
    planner.see("1 order becomes late", ".side")
    assert "was 0 of 6" in planner.text(".figures")
    planner.press(Keys.ESCAPE)
    planner.see("0 of 6", ".figures .value")
    assert planner.operations() == monday
    assert planner.browser.find_element("id", "chart").size["height"] > 200

    planner.drag("C", "Cut", "2027-03-08T06:00")
    planner.click("Before A", "Rearrange the other orders")
    planner.find("button", "Keep")
    assert "Rearrange" not in planner.text(".side")
    planner.click("Discard")

    planner.drag("A", "Cut", "2027-03-08T12:00")
    planner.keep()
    planner.plan("Plan again")
    assert planner.operations()["A", "Cut"]["start_at"] == "2027-03-08T12:00:00"

    other = {"Paint 1": Keys.DOWN, "Paint 2": Keys.UP}
    machine = planner.operations()["F", "Paint"]["machine"]
    planner.type("Find a job", "F")
    planner.browser.find_element("id", "chart").send_keys(Keys.ENTER, Keys.DOWN)
    if f"F on {machine}" not in planner.text("#hint"):
        planner.press(Keys.DOWN)
    planner.see(f"F on {machine}", "#hint")
    planner.press(Keys.SHIFT, other[machine], Keys.NULL, Keys.ENTER)
    planner.until(lambda: planner.browser.switch_to.active_element.text == "Keep")
    planner.press(Keys.ENTER)
    planner.see("Version 4 is saved")
    assert planner.operations()["F", "Paint"]["machine"] != machine

    planner.click("Back to all orders", "Changes", "Unpin A")
    planner.keep()
    assert [pin["job"] for pin in planner.tab.get("versions/5")["pins"]] == ["F"]
    planner.click("Undo")
    planner.see("Version 4 is saved")
    planner.browser.refresh()
    planner.click("Changes")
    planner.see("A on Cut at Mon 8 Mar 12:00", ".side")


def test_a_week_with_a_delay_a_breakdown_and_a_rush_order(planner):
    planner.click("Progress")
    planner.type("It is now", "2027-03-08 08:00")
    planner.type("A on Cut: finished", "2027-03-08 07:30")
    planner.click("Plan on from there")
    planner.see("before it finished on 'Cut'", "dialog .notice")
    assert planner.text(".at-fault td:first-of-type") == "A A"
    planner.choose("B on Cut: state", "Not begun")
    machine = planner.operations()["A", "Paint"]["machine"]
    planner.choose(f"A on {machine}: state", "Under way")
    planner.type(f"A on {machine}: started", "2027-03-08 07:30")
    planner.click("Plan on from there")
    planner.keep()
    behind = planner.operations()
    assert behind["A", "Paint"]["finish_at"] == "2027-03-08T08:30:00"
    assert behind["B", "Cut"]["start_at"] >= "2027-03-08T08:00"

    planner.click("Machine down")
    planner.type("From", "2027-03-08 09:00")
    planner.type("Until", "2027-03-08 08:00")
    planner.click("See what it costs")
    planner.see("It must end after it begins", ".is-wrong")
    planner.type("Until", "2027-03-08 12:00")
    planner.click("See what it costs")
    planner.see("Cut is down until Mon 8 Mar 12:00", ".side")
    planner.keep()
    starts = [one["start_at"] for key, one in planner.operations().items() if key[1] == "Cut"]
    assert not any("2027-03-08T09:00" <= start < "2027-03-08T12:00" for start in starts)

    planner.click("D", "Why is it late?")
    planner.see("Where its time goes", "dialog")
    assert "Machine down" in planner.text("dialog .legend")
    planner.click("Close", "Back to all orders", "Rush order")
    planner.type("Its name", "R-1")
    planner.choose("Fill in like", "F")
    planner.until(lambda: planner.find("input", "Cut").get_attribute("value") == "120")
    planner.type("Cut", "30")
    planner.click("When can it ship?")
    planner.see("No other order suffers", ".side")
    promised = planner.text(".choice:has(:checked) b")
    planner.keep()
    assert planner.operations()["R-1", "Paint"]["finish_at"][11:16] == promised[-5:]
    assert (planner.folder / "orders.csv").read_text() == ORDERS

    planner.click("Versions")
    planner.see("R-1 new", ".comparison")
    planner.click("Lists")
    planner.see("Hall", ".sheets")
    assert "A" not in planner.text(".sheets article:first-child td:nth-child(2)").split()

    book = openpyxl.load_workbook(planner.download("To fill in"))
    heads, row, *_ = (row for row in book["Cut"].iter_rows() if row[1].value)
    cells = {head.value: cell for head, cell in zip(heads, row, strict=True)}
    cells["started"].value, cells["finished"].value = "2027-03-08 12:10", "2027-03-08 13:20"
    book.save(filled := io.BytesIO())
    planner.click("Plan")
    planner.drop("monday.xlsx", filled.getvalue())
    planner.type("It is now", "2027-03-09 06:00")
    planner.click("Plan on from there")
    planner.keep()
    tuesday = planner.operations()
    assert tuesday[cells["order"].value, "Cut"]["finish_at"] == "2027-03-08T13:20:00"
    assert tuesday["A", "Cut"]["finish_at"] == "2027-03-08T07:30:00"


@pytest.mark.sweep
def test_overtime_is_tried_without_changing_the_plan(planner):
    planner.click("Machine down")
    planner.type("Until", "2027-03-08 12:00")
    planner.click("See what it costs")
    planner.keep()
    planner.click("What if")
    planner.choose("Day", "Mon")
    planner.click("Add to the list")
    planner.choose("Change", "One more machine")
    planner.click("Add to the list", "Try these")
    assert openpyxl.load_workbook(planner.download("As a workbook")).sheetnames
    assert "overtime" in planner.text(".answer table").lower()
    assert planner.tab.get("state")["current"] == 2
