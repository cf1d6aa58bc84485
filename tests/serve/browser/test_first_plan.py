import openpyxl
import pytest

SHEET = """\
Order,Customer,Colour,Due,Cut,Weld,Paint
A-17,Hall,Red,2027-03-08 12:00,30,45,60
A-18,Mill,Blue,2027-03-08 09:00,40,20,25
A-19,Yard,Red,2027-03-09 12:00,20,70,50
Rush,Dock,Blue,2027-03-08 14:00,25,,45
"""
MARKUP = "<img src=x onerror=window.ran=1>"


def test_a_new_user_goes_from_a_dropped_sheet_to_a_workbook(sit_at, desk, run):
    planner = sit_at(desk)
    planner.see("Drop your sheet of orders here")
    planner.drop("week.csv", SHEET)
    planner.see("week.csv", "h1")
    planner.click("It is a job", "The job takes no time there")
    planner.see("4 orders through 3 stages: Cut, Weld, Paint")
    planner.browser.refresh()
    planner.see("4 orders through 3 stages")
    assert not planner.text(".doubt")
    planner.choose("What Colour holds", "Family")
    planner.until(lambda: "family: Colour" in (desk / "line.yaml").read_text())

    planner.click("Next: the line", "Time and shifts")
    planner.see("The plan begins", ".is-guessed")
    planner.type("The plan begins", "2027-03-08 06:00")
    planner.type("Hours", "07:00-15:00")
    planner.click("Paint", "Several alike", "One time")
    planner.type("Time of a changeover", "-5")
    planner.see("negative", ".is-wrong .fault")
    assert planner.text(".is-wrong .label") == "Between two families"
    planner.type("Time of a changeover", "15")
    planner.click("Save and go to the plan")
    planner.plan()
    planner.see("Every order is on time")
    assert planner.operations()["A-18", "Cut"]["start_at"] >= "2027-03-08T07:00"

    book = planner.download("Workbook")
    assert {"Paint 1", "Paint 2"} <= set(openpyxl.load_workbook(book).sheetnames)
    assert run("check", f"{desk}/week.csv", str(book), "--line", f"{desk}/line.yaml").code == 0


def test_the_forms_keep_a_line_file_that_was_written_by_hand(sit_at, shop):
    planner, before = sit_at(shop), (shop / "line.yaml").read_text()
    planner.click("Line", "Paint", "By family")
    planner.type("From Red to Blue", "25")
    planner.click("Plan")
    planner.see("Your changes to the line are not saved")
    planner.click("Go to the line", "Cut", "Some places")
    planner.type("Name", "Saw")
    planner.click("Its own hours", "Add days", "Sat", "Add maintenance")
    planner.type("From", "2027-03-09 08:00")
    planner.type("Until", "2027-03-09 10:00")
    planner.type("Longest wait", "90")
    planner.choose("Another time for a family", "Red")
    planner.click("Save")
    planner.see("The line is saved")
    assert planner.tab.get("line")["keys"]["machines"] == [
        {
            **{"name": "Saw", "column": "Cut", "buffer_after": 1},
            **{"shifts": {"Mon-Sat": ["06:00-14:00"]}, "min_wait": {"Red": 0}, "max_wait": 90},
            "down": ["2027-03-09 08:00 to 2027-03-09 10:00"],
        },
        {"name": "Paint", "changeovers": {"default": 10, "Red": {"Blue": 25}}},
    ]
    after = (shop / "line.yaml").read_text()
    assert after.startswith("# Written by hand.") and "# the old saw" in after
    assert after.endswith(before[before.index("orders:") :])


def test_another_tab_and_another_program_are_noticed(sit_at, shop):
    planner = sit_at(shop)
    planner.click("Plan")
    planner.plan()
    planner.click("Machine down")
    other = planner.tab.another()
    other.plan()
    planner.see("Version 2 is saved")
    planner.click("See what it costs")
    planner.see("The plan was changed in another tab", "dialog")
    planner.click("Cancel", "Line", "Room for all")
    other.loaded()
    other.post("line", "PUT", keys=other.get("line")["keys"] | {"name": "Theirs"})
    planner.see("The line was changed elsewhere")
    assert "unlimited" not in (shop / "line.yaml").read_text()
    planner.click("Take that, and drop mine")
    planner.see("Theirs", ".picture")

    orders = shop / "orders.csv"
    orders.write_text(orders.read_text().replace("B,Mill,Blue,2027-03-08 12:00,40,20\n", ""))
    planner.click("Plan")
    planner.see("orders.csv", ".alerts")
    planner.plan("Plan with the changes")
    planner.see("3 orders", ".figures")
    assert not planner.text(".alerts")

    orders.write_text(orders.read_text() + "E,Hall,Red,2027-03-09 12:00,soon,30\n")
    planner.click("Plan with the changes")
    planner.see("No new plan could be made", ".alerts")
    planner.click("Look at the orders")
    planner.see("soon", ".at-fault")


def test_users_text_stays_text(sit_at, desk):
    name, family, machine, title = (f"{letter}{MARKUP}" for letter in "JFMT")
    (desk / "orders.csv").write_text(
        f"Order,{title},Kind,Due,{machine},Pack\n"
        f"{name},{MARKUP},{family},10,30,20\nB,x,__proto__,500,20,40\n"
    )
    (desk / "line.yaml").write_text(
        f"name: {MARKUP}\nobjective: tardiness\nmachines: [{machine}, Pack]\n"
        "orders: {job: Order, family: Kind, due: Due}\n"
    )
    planner = sit_at(desk)

    def shows(*texts):
        for text in texts:
            planner.see(text)
        assert planner.run("return [document.images.length, window.ran]") == [1, None]

    shows(name, family, machine, title)
    planner.click("Line", "By family")
    planner.type(f"From __proto__ to {family}", "5")
    shows(machine, family)
    planner.click("Save and go to the plan")
    planner.plan()
    assert planner.tab.get("line")["keys"]["machines"][0]["changeovers"] == {
        "default": 0,
        "__proto__": {family: 5},
    }
    shows(name, family, machine)
    planner.click(name)
    shows(title)
    planner.click("Why is it late?")
    shows(f"{name} ships")
    planner.click("Close", "Rush order")
    planner.see(title, "dialog")
    planner.click("Cancel", "Progress")
    planner.see(name, "dialog")
    planner.click("Cancel", f"Move {name} on Pack")
    planner.type("Start", "100")
    planner.click("See what it costs")
    planner.keep()
    for screen in ("Versions", "Lists"):
        planner.click(screen)
        shows(name)


@pytest.mark.sweep
@pytest.mark.parametrize("example", ["Paint line", "Bakery", "Circuit boards"])
def test_every_form_of_an_example_opens_without_changing_it(sit_at, desk, example):
    planner = sit_at(desk)
    planner.click(example)
    planner.plan()
    planner.click("Line")
    planner.see("Saved as")
    for title in planner.run(
        "return [...document.querySelectorAll('.words b')].map(b => b.innerText)"
    ):
        planner.click(title)
        assert planner.text(".part[aria-current=true] b") == title
        assert "Saved as" in planner.text(".foot")
