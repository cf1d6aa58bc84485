"""Pins, downtime, progress, rush orders and questions, each shown before it is kept."""

import io
import json
import shlex

import openpyxl
import pytest

RUSH = {"Order": "=R 1", "Customer": "Lee, Ann", "Due": "2027-03-08 10:00"}


def operations(tab, number):
    plan = tab.send("GET", f"/api/versions/{number}/plan.json").json
    return {(one["job"], one["machine"]): one for one in plan["operations"]}


def kept(tab, **change):
    return tab.post("keep", preview=tab.post("preview", **change)["preview"])["current"]


def keep_rush(tab, **cells):
    row = tab.get("order", name="A")["rows"][0] | RUSH | cells
    promise = tab.post("promise", order=row["Order"], rows=[row], seconds=0.1)
    tab.post("keep", preview=promise["options"][0]["preview"])
    return promise


def test_a_pin_shows_its_cost_before_it_is_kept_and_then_lasts(tab, open_board, shop):
    tab.plan()
    pins = [{"job": "A", "machine": "Cut", "start": "2027-03-08 10:00"}]
    preview = tab.post("preview", pins=pins)
    costs = {one["order"]: one["status"] for one in preview["cost"]["data"]["orders"]}
    assert costs["A"] == "became_late"
    assert len(tab.get("state")["versions"]) == 1
    assert tab.post("keep", preview=preview["preview"])["current"] == 2
    # A preview leaves out the causes of lateness, which take time.
    kept, shown = open_board(shop).get("versions/2")["chart"], preview["view"]["chart"]
    assert kept | {"deliveries": None} == shown | {"deliveries": None}
    assert [one["isLate"] for one in kept["deliveries"]] == [
        one["isLate"] for one in shown["deliveries"]
    ]
    assert tab.get("compare", old=1, new=2)["data"]["orders"] == preview["cost"]["data"]["orders"]
    assert operations(tab, tab.plan()["number"])["A", "Cut"]["start_at"] == "2027-03-08T10:00:00"
    assert [len(tab.plan(**change)["pins"]) for change in ({}, {"pins": []})] == [1, 0]


def test_a_preview_of_an_older_state_cannot_be_kept(tab):
    tab.plan()
    first, second = (tab.post("preview", now=f"2027-03-08 {hour}:00") for hour in (10, 11))
    tab.post("keep", preview=first["preview"])
    assert tab.ask("keep", preview=second["preview"]).error["kind"] == "stale"


def test_downtime_and_progress_reach_the_plan_and_are_undone_with_it(tab):
    tab.plan()
    started = {"job": "D", "machine": "Cut", "started": "2027-03-08 06:10"}
    down = ["Paint: 2027-03-08 06:30 to 2027-03-08 11:00"]
    plan = operations(tab, kept(tab, now="2027-03-08 06:30", progress=[started], down=down))
    assert plan["D", "Cut"]["start_at"] == "2027-03-08T06:10:00"
    assert min(plan[job, "Paint"]["start_at"] for job in "ABCD") == "2027-03-08T11:00:00"
    tab.post("current", version=1)
    assert tab.plan()["late"] == []


def test_no_rows_of_progress_say_that_nothing_has_begun(tab):
    tab.plan()
    plan = operations(tab, kept(tab, now="2027-03-08 07:00", progress=[]))
    assert min(one["start_at"] for one in plan.values()) == "2027-03-08T07:00:00"


@pytest.mark.parametrize(
    ("field", "value"), [("now", "soon"), ("down", "Saw: 1 to 2"), ("freeze", "x"), ("steady", 200)]
)
def test_a_faulty_change_is_refused_at_its_field_and_names_no_flag(tab, field, value):
    tab.plan()
    error = tab.ask("preview", **{"now": "2027-03-08 07:00", "progress": [], field: value}).error
    assert (error["path"], "--" in error["text"]) == ([field], False), error


def test_progress_can_be_dropped_as_a_file(tab):
    tab.plan()
    rows = "job;machine;started;finished\nB;Cut;2027-03-08 06:05;2027-03-08 06:50\n"
    held = tab.upload("monday.csv", rows, path="progress").json["id"]
    plan = operations(tab, kept(tab, now="2027-03-08 07:00", progress_file=held))
    assert plan["B", "Cut"]["finish_at"] == "2027-03-08T06:50:00"
    held = tab.upload("monday.csv", rows.replace("B;", "Z;"), path="progress").json["id"]
    refusal = tab.ask("preview", now="2027-03-08 07:00", progress_file=held).error["text"]
    assert "monday.csv" in refusal
    assert "'Z'" in refusal
    assert tab.ask("preview", progress="../progress.csv").error["path"] == ["progress"]


def test_a_rush_order_keeps_its_promise_and_leaves_the_sheet_alone(tab, shop, run, monkeypatch):
    sheet = (shop / "orders.csv").read_bytes()
    tab.plan()
    promise = keep_rush(tab)
    plan = json.loads((shop / "versions/0002/plan.json").read_text())
    ships = {one["order"]: one["ships_at"] for one in plan["deliveries"]}
    assert ships["=R 1"] == promise["data"]["ships_at"]
    assert "\n'=R 1," in (shop / "versions/0002/added.csv").read_text()
    view = tab.plan()
    assert (view["added"], (shop / "orders.csv").read_bytes()) == (["=R 1"], sheet)
    monkeypatch.chdir(shop)
    assert "=R 1" in json.loads(run(*shlex.split(view["command"])[1:], "--json").out)["job_names"]
    assert "=R 1" not in tab.plan(drop_added=["=R 1"])["chart"]["jobs"]


def test_a_rush_order_is_made_once(tab, shop):
    tab.plan()
    keep_rush(tab, Order="R")
    for name in ("R", "a", ""):
        row = RUSH | {"Order": name, "Colour": "Red", "Cut": 1, "Paint": 1}
        assert tab.ask("promise", order=name, rows=[row]).error["path"] == ["order"]
    with (shop / "orders.csv").open("a") as sheet:
        sheet.write("R,Lee,Red,2027-03-08 10:00,30,60\n")
    view = tab.loaded().plan()
    assert (sorted(view["chart"]["jobs"]), view["added"]) == ([*"ABCDR"], [])


def test_why_offers_the_plan_that_has_a_late_order_on_time(tab, shop):
    sheet = (shop / "orders.csv").read_text().replace("08 09:00", "08 07:30")
    tab.upload("orders.csv", sheet.replace("08 08:00", "08 07:10"))
    view = tab.plan()
    (late,) = (one["name"] for one in view["orders"] if one["lateBy"])
    answer = tab.post("why", order=late, seconds=0.1)
    orders = tab.get(f"previews/{answer['preview']}")["cost"]["data"]["orders"]
    assert {one["order"]: one["status"] for one in orders}[late] == "no_longer_late"


def test_a_whatif_changes_no_plan_and_can_be_downloaded(tab, shop):
    tab.upload("orders.csv", (shop / "orders.csv").read_text().replace("08 09:00", "08 06:30"))
    tab.plan()
    tab.post("whatif", seconds=0.1, changes=["Paint 50% faster"])
    (variant,) = tab.ended()["answer"]["data"]["variants"]
    assert variant["gain"] > 0
    assert len(tab.get("state")["versions"]) == 1
    assert openpyxl.load_workbook(io.BytesIO(tab.send("GET", "/api/whatif.xlsx").body)).sheetnames
    tab.post("whatif", changes=["Saw 50% faster"])
    assert "Saw" in tab.ended()["error"]["text"]


def test_the_lists_are_cut_to_a_shift(tab, shop):
    tab.upload("orders.csv", (shop / "orders.csv").read_text() + "E,Mill,Red,2027-03-11,400,400\n")
    tab.plan()
    whole = tab.get("versions/1/lists")
    last = [period["text"] for period in whole["periods"] if period["kind"] == "shift"][-1]
    cut = tab.get("versions/1/lists", during=last)
    assert [len(part["rows"]) for part in whole["report"]["parts"]] == [5, 5]
    assert 0 < sum(len(part["rows"]) for part in cut["report"]["parts"]) < 5
    assert tab.send("GET", "/api/versions/1/plan.xlsx?during=shift").body.startswith(b"PK")
