"""What the terminal, the tables and the JSON show of plants whose plans are worked by hand."""

import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import bfsp
from bfsp.cli.display import print_schedule
from bfsp.cli.live import progress_text
from bfsp.instance import plant_of
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.frames import data_frame, result_html
from bfsp.outputs.timetable import Timetable
from bfsp.result import operations_of
from bfsp.rules import violations

pytestmark = pytest.mark.usefixtures("folder")

TIMES = ("start", "finish", "departure", "changeover_start", "changeover_finish")
OPERATIONS = [
    ("A", "Mix", "Mix 1", "Rye", 0, 30, 30, 0, 0),
    ("A", "Bake", "Bake", "Rye", 30, 90, 90, 30, 30),
    ("A", "Pack", "Pack", "Rye", 90, 130, 130, 90, 90),
    ("B", "Mix", "Spiral", "Cake", 10, 30, 30, 0, 10),
    ("B", "Pack", "Pack", "Cake", 60, 90, 90, 60, 60),
    ("C", "Mix", "Mix 1", "Rye", 30, 90, 90, 30, 30),
    ("C", "Bake", "Bake", "Rye", 90, 140, 140, 90, 90),
    ("C", "Pack", "Pack", "Rye", 140, 1520, 1520, 140, 140),
]


def saved_json(result):
    bfsp.save(result, "plan.json")
    return json.loads(Path("plan.json").read_bytes())


def saved_csv(result):
    bfsp.save(result, "plan.csv")
    return list(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8").splitlines()))


def workbook(result):
    bfsp.save(result, "plan.xlsx")
    return openpyxl.load_workbook("plan.xlsx")


def printed(result, capsys):
    print_schedule(Timetable.of(result), result)
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def remarks(result):
    return {fact.label: fact[1:] for fact in facts(result, Timetable.of(result))}


def test_the_plans_of_these_tests_keep_the_rules(bakery, halls):
    for result in (bakery(), halls):
        assert violations(plant_of(result.instance), operations_of(result)) == []


def test_json_csv_and_xlsx_hold_the_same_operations(bakery):
    plan, keys = saved_json(bakery()), ["job", "stage", "machine", "family", *TIMES]
    assert (plan["format_version"], plan["count"], plan["feasible"]) == (3, "clock", True)
    assert (plan["value"], plan["makespan"], plan["ends_at"]) == (60, 1520, "2027-03-09T07:20:00")
    assert [tuple(map(one.get, keys)) for one in plan["operations"]] == OPERATIONS
    assert list(plan["operations"][0]) == keys + [f"{name}_at" for name in TIMES]
    assert plan["operations"][3]["changeover_finish_at"] == "2027-03-08T06:10:00"

    headings, *cells = workbook(bakery())["Operations"].values
    rows = [dict(zip(headings, map(str, row), strict=True)) for row in cells]
    assert saved_csv(bakery()) == rows
    for row, operation in zip(rows, plan["operations"], strict=True):
        assert (row.pop("count"), row.pop("position")) == ("clock", str("-ABC".index(row["job"])))
        assert row == {key: str(value).replace("T0", " 0") for key, value in operation.items()}


def test_in_working_time_the_numbers_leave_the_night_out(plan_of):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-08:00"]}}
    instance = bfsp.Instance([[150]], unit="min", parallel=2, due=60, calendar=calendar)
    result = plan_of(instance, [[(1, 0, 1470, 1470)]], "tardiness")
    plan = saved_json(result)
    (operation,), (order,) = plan["operations"], plan["late_orders"]
    assert (plan["count"], operation["finish"], order["tardiness"]) == ("working", 150, 90)
    assert (operation["finish_at"], order["seconds_late"]) == ("2027-03-09T06:30:00", 1410 * 60)
    assert remarks(result)["Tardiness"][1].endswith("in working time")


def test_the_terminal_has_each_machine_with_its_jobs_and_its_hours(bakery, capsys):
    lines = printed(bakery(), capsys)
    assert lines[1:4] == [
        "Order Family Due Ships Late by Main cause Note",
        "A Rye Mon 2027-03-08 07:30 Mon 2027-03-08 08:10 40 min its own work "
        "can't be on time even alone",
        "C Rye Tue 2027-03-09 07:00 Tue 2027-03-09 07:20 20 min Pack closed",
    ]
    assert {
        *("Mix 1 A, C", "Spiral B", "Pack B, A, C"),
        "Mon 2027-03-08 07:30 B, 08:10 A (late)",
        "Tardiness 60 min the sum of the times by which jobs are late, by the clock",
        "Stage Machine Jobs Busy Blocked Changeover Idle Closed Down",
        # Of the 200 minutes in which it is open.
        "Mix Mix 1 2 45.0% 0.0% 0.0% 55.0% 22 h",
        "Spiral 1 10.0% 0.0% 5.0% 85.0% 22 h",
        "Bake Bake 2 45.0% 0.0% 0.0% 55.0% 22 h",
        "Pack Pack 3 91.7% 0.0% 0.0% 8.3% 23 h 20 min",
        "Down from Mon 2027-03-08 07:40 to Mon 2027-03-08 08:00: Pack.",
    } <= set(lines)


def test_a_dispatch_list_has_the_machines_own_jobs_in_its_own_turn(bakery):
    book = workbook(bakery())
    assert book.sheetnames[-4:] == ["Mix 1", "Spiral", "Bake", "Pack"]
    assert [(row[1], row[-6]) for row in book["Pack"].values][2:] == [
        *[("B", None), ("A", "late, spans downtime"), ("C", "late, spans a break")]
    ]
    assert list(book["Bake"].values)[-1][-6] == "late, runs on while closed"
    at = [datetime(2027, 3, 8, 6, minute) for minute in (0, 10, 30)]
    assert list(book["Spiral"].values)[1:] == [
        (
            "no.",
            "order",
            "family",
            "changeover",
            "takes (min)",
            "start",
            "finish",
            "goes to",
            "note",
            *("machine", "started", "finished", "left", "remaining (min)"),
        ),
        (1, "B", "Cake", at[0], 10, at[1], at[2], "Pack", None, "Spiral", *[None] * 4),
    ]


def test_a_machine_without_jobs_has_an_empty_list(plan_of):
    book = workbook(plan_of(bfsp.Instance([[5]], parallel=2), [[(1, 0, 5, 5)]]))
    assert [book[name].max_row for name in book.sheetnames[-2:]] == [2, 3]


def test_lines_are_named_and_the_last_job_to_leave_ends_the_plan(halls, capsys):
    plan = saved_json(halls)
    assert (plan["makespan"], plan["count"]) == (9, None)
    assert [one["line"] for one in plan["operations"]] == ["East", "East", "West", "West"]
    assert workbook(halls).sheetnames[-2:] == ["Fill (West)", "Wrap (West)"]
    assert {"West Fill 1 11.1% 11.1% 77.8%", "Wrap (East) A"} <= set(printed(halls, capsys))


@pytest.mark.parametrize(("proved", "verdict"), [(True, "is proved"), (False, "is not proved")])
def test_every_output_names_the_breaches(broken_bakery, capsys, proved, verdict):
    result = broken_bakery(proved)
    plan, book = saved_json(result), workbook(result)
    assert (plan["feasible"], plan["proved_infeasible"]) == (False, proved)
    assert [(one["rule"], one["jobs"], one["machine"]) for one in plan["breaches"]] == [
        *[("never", ["B"], "Spiral"), ("deadline", ["A"], "Pack")]
    ]
    rows = saved_csv(result)
    assert [at for at, row in enumerate(rows) if row["breach"]] == [2, 3]
    bfsp.save(result, "plan.html")
    outputs = [
        " ".join(printed(result, capsys)),
        " ".join(row["breach"] for row in rows),
        " ".join(str(cell) for row in book.active.values for cell in row),
        " ".join(data_frame(result.instance, operations_of(result), proved)["breach"]),
        Path("plan.html").read_text(encoding="utf-8"),
        result_html(result),
    ]
    for text in outputs:
        assert "after its deadline" in text and "never allowed" in text and verdict in text
    assert list(book["Spiral"].values)[-1][-6] == "forbidden changeover"
    assert "misses its deadline" in list(book["Deliveries"].values)[1]
    assert "gap" not in remarks(result)["Lower bound"][1]


def test_late_orders_are_a_count_and_no_time(bakery):
    figures = remarks(bakery("late_orders"))
    assert (figures["Number of late orders"][0], figures["Lower bound"][0]) == ("2", "0")
    assert (figures["Tardiness"][0], "Late orders" in figures) == ("60 min", False)
    figures = remarks(bakery("late_orders", weights=[0.5, 1, 3]))
    assert (figures["Weight of late orders"][0], figures["Late orders"][0]) == ("3.5", "2")
    best = bfsp.Progress(makespan=9, value=2, lower_bound=1, elapsed_seconds=0, sequence=())
    assert progress_text(best, "min", 0, None, "late_orders").startswith("late orders 2   bound 1 ")


def test_an_order_that_is_kept_together_ships_and_counts_once(plan_of):
    keywords = {"parallel": 2, "orders": [0, 0], "together": True, "due": 1}
    instance = bfsp.Instance([[9], [2]], job_names=["A (1)", "A (2)"], **keywords)
    plan = saved_json(plan_of(instance, [[(0, 0, 9, 9)], [(1, 1, 3, 3)]], "tardiness"))
    assert [(one["order"], one["ships"], one["jobs"]) for one in plan["deliveries"]] == [
        ("A", 9, [1, 0])
    ]
    assert plan["value"] == plan["comparison"][0]["value"] == 8


def test_the_simple_sequences_are_planned_on_the_same_plant(plan_of):
    instance = bfsp.Instance([[4], [4], [1]], parallel=2, due=[9, 9, 1], deadline=[None, None, 2])
    plan = saved_json(
        plan_of(instance, [[(0, 0, 4, 4)], [(1, 1, 5, 5)], [(1, 0, 1, 1)]], "tardiness")
    )
    assert [(one["value"], one["breaches"]) for one in plan["comparison"]] == [
        (0, 0),
        (4, 1),
        (0, 0),
    ]


def test_a_data_frame_has_no_row_for_a_skipped_stage(bakery):
    frame = bakery().to_dataframe()
    assert list(zip(frame.job, frame.stage, frame.machine, strict=True)) == [
        row[:3] for row in OPERATIONS
    ]
    assert (frame.buffered.tolist()[3:5], frame.attrs["count"]) == ([30, 0], "clock")
    assert frame.finish.max() == datetime(2027, 3, 9, 7, 20)


def test_a_line_may_wait_on_purpose(plan_of):
    line = bfsp.Instance([[1, 2]], buffers=1)
    rows = saved_csv(plan_of(line, [[(0, 3, 4, 5), (1, 7, 9, 9)]]))
    assert [(row["start"], row["blocked"], row["buffered"]) for row in rows] == [
        *[("3", "1", "2"), ("7", "0", "0")]
    ]
