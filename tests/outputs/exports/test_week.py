"""What the terminal, the tables and the JSON show of a line with a calendar."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from rich.console import Console

import bfsp
from bfsp.cli import console, display
from bfsp.outputs import checking
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.exports import dispatch
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.wording import duration_text
from bfsp.result import replay

pytestmark = pytest.mark.usefixtures("folder")

FIXED = ("--objective", "tardiness", "--fix-first", "5", "--start")


def at(day, hour=0, minute=0):
    return datetime(2027, 3, day, hour, minute)


def workbook(result):
    bfsp.save(result, "plan.xlsx")
    return openpyxl.load_workbook("plan.xlsx")


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("command", ["solve", "check"])
def test_the_terminal_begins_with_the_late_orders(run, weekend, command):
    Path("order.txt").write_text("A (1), A (2), B, C, D", encoding="utf-8")
    options = FIXED if command == "solve" else FIXED[:2]
    lines = lines_of(run(command, "weekend.json", *options, "order.txt").out)
    first = lines.index("Late orders")
    assert first == (0 if command == "solve" else 2)
    assert lines[first + 1 : first + 6] == [
        "Order Family Pieces Due Ships Late by Working time Main cause",
        "B Black 1 Thu 2027-03-11 Mon 2027-03-15 06:30 3 d 6 h 5 h its own work *",
        "C Black 1 Sat 2027-03-13 Mon 2027-03-15 07:30 1 d 7 h 1 h 30 min queue at Spray",
        "A White 2 Fri 2027-03-12 15:30 Fri 2027-03-12 16:00 30 min 30 min its own work *",
        "* can't be on time even alone",
    ]
    assert {
        "Mon 2027-03-15 06:30 B (late), 07:30 C (late), 07:40 D",
        "Ends Mon 2027-03-15 07:40 the first job enters on Fri 2027-03-12 13:00",
        "This plan 420 min 3 370 min Mon 2027-03-15 07:40",
        # D, A, B, C end at 20, 110 and 170, 320 and 380.
        "Sequence in the file 480 min 3 380 min Mon 2027-03-15 07:50",
        # B, A, C, D end at 140, 230 and 290, 380 and 390.
        "By due date 530 min 3 390 min Mon 2027-03-15 08:00",
    } <= set(lines)


def test_a_narrow_terminal_keeps_each_late_order_on_one_line(weekend, capsys, monkeypatch):
    monkeypatch.setattr(console, "stdout", lambda: Console(width=80))
    display.print_schedule(Timetable.of(weekend))
    lines = lines_of(capsys.readouterr().out)
    assert lines[2] == "B Thu 2027-03-11 Mon 2027-03-15 06:30 3 d 6 h its own work *"
    assert lines[5] == "* can't be on time even alone"


def test_the_workbook_of_a_new_plan_says_what_changed_and_what_is_done(rush):
    book = workbook(rush)
    assert {row[0]: row[-2] for row in book["Deliveries"].values} == {
        **{"order": "change", "R": "new", "D": "became late"},
        **dict.fromkeys("ABC"),
    }
    assert {("Became late", "D"), ("Added", "R")} <= set(book["Changes"].values)
    notes = [row[-6] for row in book["Spray"].values][2:5]
    assert notes == ["begun, late, spans a break", "late", "late, spans a break"]
    # The three jobs that Wash has finished are left out.
    assert [row[1] for row in book["Wash"].values][2:] == ["R", "C", "D"]
    assert checking.check(bfsp.read("rush.json"), "plan.xlsx").problems == []


def test_an_order_that_was_held_up_before_now_is_not_late_alone(weekend):
    again = bfsp.replan(weekend.instance, weekend, now=200, objective="tardiness")
    assert [(one.name, one.is_late_alone) for one in Timetable.of(again).late] == [
        *[("B", True), ("C", False), ("A", True)]
    ]


def test_long_lists_are_cut_short_in_the_terminal(result_of, capsys):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon": ["06:00-14:00"]}}
    line = bfsp.Instance([[1]] * 250, unit="min", due=0, calendar=calendar)
    display.print_schedule(Timetable.of(result_of(line)))
    lines = lines_of(capsys.readouterr().out)
    assert [line[:12] for line in lines if line.startswith("and")] == [
        "and 230 more",
        "and 50 more;",
    ]


def test_json_says_when_each_order_ships(weekend):
    bfsp.save(weekend, "plan.json")
    plan = json.loads(Path("plan.json").read_bytes())
    assert (plan["starts_at"], plan["ends_at"]) == ("2027-03-12T13:00:00", "2027-03-15T07:40:00")
    assert [one["order"] for one in plan["deliveries"]] == ["A", "B", "C", "D"]
    assert [one["order"] for one in plan["late_orders"]] == ["B", "C", "A"]
    assert plan["late_orders"][1] == {
        "order": "C",
        "main_cause": "queue at Spray",
        "jobs": [4],
        "ships": 360,
        "due": 270,
        "tardiness": 90,
        "late_even_alone": False,
        "ships_at": "2027-03-15T07:30:00",
        "due_at": "2027-03-13",
        "seconds_late": 31.5 * 3600,
    }
    assert [one["value"] for one in plan["comparison"]] == [420, 480, 530]


def test_a_plain_line_gains_no_key_and_no_sheet(result):
    bfsp.save(result, "plan.json")
    keys = set(json.loads(Path("plan.json").read_bytes()))
    assert not keys & {"starts_at", "ends_at", "deliveries", "late_orders", "comparison"}
    for plan in (result, bfsp.replan(result.instance, result)):
        assert workbook(plan).sheetnames == ["Operations", "Order", "Machines", "Summary"]


def test_at_a_break_an_end_is_the_shifts_and_a_start_the_next_ones(weekend):
    bfsp.save(weekend, "plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8").splitlines()))
    assert (rows[2]["finish"], rows[2]["finish_at"]) == ("60", "2027-03-12 14:00:00")
    assert (rows[4]["start"], rows[4]["start_at"]) == ("60", "2027-03-12 14:30:00")


def test_the_workbook_opens_on_the_late_orders_and_has_real_dates(weekend):
    book = workbook(weekend)
    late = timedelta(days=3, hours=6, minutes=30)
    _, first, *_, last = book.active.values
    assert first[:-1] == ("B", "Black", 1, at(15, 6, 30), at(11), "late even alone", late, 300)
    assert first[-1] == "its own work"
    assert last == ("D", "Black", 1, at(15, 7, 40), at(15), "on time", None, None, None)
    # A due day must not look like its first minute.
    assert ["h" in book.active[cell].number_format for cell in ("E2", "E4")] == [False, True]
    assert list(book["Comparison"].values)[3] == ("By due date", 530, 3, 390, at(15, 8))
    assert list(book["Order"].values)[3][-3:] == (at(12, 14, 30), at(15, 6, 30), at(11))


def test_each_machine_has_a_dispatch_list_that_fits_the_paper(weekend):
    book = workbook(weekend)
    _, headings, *rows = (row[:-5] for row in book["Spray"].values)
    assert " ".join(headings) == "no. order family changeover takes (min) start finish note"
    changeover, work = (at(12, 16), 30), (at(12, 16, 30), at(15, 6, 30))
    assert rows[2] == (3, "B", "Black", *changeover, *work, "late, spans a break")
    assert rows[4] == (5, "D", "Black", None, None, at(15, 7, 30), at(15, 7, 40), None)
    assert list(book["Wash"].values)[4][-7:-5] == (at(12, 15), "late")
    sheet = book["Spray"]
    assert sheet.print_title_rows == "$1:$2"
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)


def test_any_machine_name_gives_a_sheet_name_that_excel_takes(result_of):
    names = ["order", "History", "a/b", "A:B", "'x'", " ", "x" * 40, "x" * 41, "😀" * 20, "a\nb"]
    line = bfsp.Instance([[1] * len(names)], machine_names=names, buffers=1)
    assert workbook(result_of(line)).sheetnames[4:] == [
        *("order (2)", "History (2)", "a_b", "A_B (2)", "_x_", "Sheet"),
        *("x" * 31, "x" * 27 + " (2)", "😀" * 15, "a_nb"),
    ]


def test_a_row_is_high_enough_for_a_name_that_wraps(result_of):
    line = bfsp.Instance([[1, 1]] * 2, job_names=["Cap", "Long name " * 6], buffers=1)
    rows = workbook(result_of(line))["M1"].row_dimensions
    assert (rows[3].height, rows[4].height) == (None, 45)


def test_many_machines_share_one_sheet_with_a_page_for_each(result_of):
    book = workbook(result_of(bfsp.Instance(np.ones((2, 40), dtype=int), buffers=1)))
    assert book.sheetnames[4:] == ["Dispatch"]
    assert [one.id for one in book["Dispatch"].row_breaks.brk] == list(range(4, 82, 2))
    assert list(book["Dispatch"].values)[-1][:5] == ("M40", 2, "2", 40, 41)


def test_the_summary_says_so_if_the_dispatch_lists_are_left_out(weekend, monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_OPERATIONS", 9)
    book = workbook(weekend)
    assert book.sheetnames[-1] == "Summary"
    assert list(book["Summary"].values)[-1][0] == "Dispatch lists"


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_saved_plan_is_valid_and_can_be_started_from(run, weekend, plan):
    bfsp.save(weekend, plan)
    ran = run("check", "weekend.json", plan, "--objective", "tardiness")
    assert (ran.code, "warning" in ran.err) == (0, False)
    ran = run("solve", "weekend.json", *FIXED, plan, "--json")
    assert json.loads(ran.out)["sequence"] == [1, 2, 3, 4, 0]


@pytest.mark.parametrize(("unit", "time"), [("s", 5400.5), ("h", 0.33), ("min", 0)])
def test_any_unit_survives_the_workbook(result_of, unit, time):
    calendar = {"start": "2027-03-08 22:00", "shifts": {"Mon-Fri": ["22:00-06:00"]}}
    due = ["1850-01-01", 3, None]
    line = bfsp.Instance([[time, 0], [0, time], [0, 0]], unit=unit, due=due, calendar=calendar)
    bfsp.save(result_of(line), "plan.xlsx")
    assert checking.check(line, "plan.xlsx").problems == []


def test_names_stay_text_in_the_workbook(awkward_week):
    book = workbook(awkward_week)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    assert all(cell.quotePrefix for cell in cells if str(cell.value).startswith("="))
    assert {(sheet.oddHeader.left.text, sheet.oddFooter.left.text) for sheet in book} == {
        (None, "&A")
    }
    assert checking.check(awkward_week.instance, "plan.xlsx").problems == []


def test_names_stay_text_in_the_terminal(awkward_week, capsys):
    display.print_schedule(Timetable.of(awkward_week), awkward_week)
    out = capsys.readouterr().out
    assert "\x1b" not in out
    assert all(out.count(name) >= 4 for name in ("[bold]x[/nothing]", ":smile:", r"\x1b[31m"))


@pytest.mark.parametrize("seed", range(1, 64, 3))
def test_printed_shares_add_up_and_stay_near_the_true_ones(random_line, seed):
    line = random_line(seed | 4)
    timetable = Timetable(line, replay(line, range(line.jobs)))
    for name, shares in ((row.name, row.shares) for row in machine_rows(timetable)):
        assert shares == pytest.approx(timetable.machine_use()[name], abs=0.001)
        if not timetable.is_plain:
            assert sum(int(f"{share:.3f}".replace(".", "")) for share in shares.values()) == 1000


def test_an_orders_name_is_that_of_its_pieces_without_their_numbers():
    names = ["X (1)", "Y (2)", "Z", "Z"]
    jobs = [{"name": n, "times": [1], "quantity": 1 if "X" in n else 2} for n in names]
    Path("pieces.json").write_text(json.dumps({"format_version": 2, "jobs": jobs}), "utf-8")
    assert order_names(bfsp.read("pieces.json")) == ["X (1)", "Y (2)", "Y (2)", *"ZZZZ"]


@pytest.mark.parametrize(
    ("seconds", "clock", "working"),
    [(0, "under 1 s", "under 1 s"), (61, "1 min 1 s", "1 min 1 s"), (86_460, "1 d", "24 h 1 min")],
)
def test_working_time_is_never_given_in_days(seconds, clock, working):
    assert [duration_text(seconds, days=days) for days in (True, False)] == [clock, working]
