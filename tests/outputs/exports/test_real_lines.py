"""What the tables, the JSON and the terminal show of the paint line, which is worked by hand."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import bfsp
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.timetable import Timetable

pytestmark = pytest.mark.usefixtures("folder")

OPERATIONS = """\
position,job,machine,station,family,start,finish,departure,blocked,buffered,changeover,\
changeover_start
1,A,Wash,1,White,0,1,1,0,0,0,0
1,A,Spray,1,White,1,4,4,0,0,0,1
1,A,Oven,1,White,4,10,10,0,0,0,4
2,B,Wash,1,Black,1,2,2,0,4,0,1
2,B,Spray,1,Black,6,8,8,0,0,2,4
2,B,Oven,2,Black,8,9,10,1,0,0,8
3,C,Wash,1,White,4,6,6,0,3,0,4
3,C,Spray,1,White,9,10,10,0,0,1,8
3,C,Oven,1,White,10,13,13,0,0,0,10
"""


def saved_json(result):
    bfsp.save(result, "plan.json")
    return json.loads(Path("plan.json").read_bytes())


def remarks(result):
    return {fact.label: fact[1:] for fact in facts(result, Timetable.of(result))}


def test_the_csv_has_the_true_schedule(paint_plan):
    bfsp.save(paint_plan, "plan.csv")
    assert Path("plan.csv").read_text(encoding="utf-8") == OPERATIONS


def test_the_workbook_has_the_true_schedule(paint_plan):
    bfsp.save(paint_plan, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    operations = [list(map(str, row)) for row in book["Operations"].values]
    assert operations == list(csv.reader(OPERATIONS.splitlines()))
    headings, *jobs = book["Order"].values
    assert " ".join(headings) == (
        "position job family weight enters leaves blocked buffered release due tardiness"
    )
    assert jobs == [
        (1, "A", "White", 2, 0, 10, 0, 0, 0, 9, 1),
        (2, "B", "Black", 1, 1, 10, 1, 4, 0, None, 0),
        (3, "C", "White", 1, 4, 13, 0, 3, 4, 12, 1),
    ]
    headings, _, spray, oven = book["Machines"].values
    assert headings == ("machine", "busy", "blocked", "changeover", "idle")
    assert spray[1:] == (0.461, 0, 0.231, 0.308)  # 6, 0, 3 and 4 of 13
    assert oven[1:] == (0.385, 0.038, 0, 0.577)  # 10, 1, 0 and 15 of 26


def test_the_terminal_shows_the_objective_beside_the_makespan(run, paint_line):
    Path("order.txt").write_text("A B C", encoding="utf-8")
    options = ("--objective", "tardiness", "--start", "order.txt", "--fix-first", "3")
    lines = [
        " ".join(line.split()) for line in run("solve", "paint.json", *options).out.split("\n")
    ]
    assert lines[:4] == [
        "Late jobs",
        "Job Family Due Ships Late by Main cause Note",
        "A White 9 10 1 its own work can't be on time even alone",
        "C White 12 13 1 queue at Spray",
    ]
    assert lines[8:14] == [
        "Tardiness 3 the weighted sum of the times by which jobs are late",
        "Lower bound 3 no gap: the plan is optimal, given 3 fixed jobs",
        "Sequence in the file 14 the plan saves 11 (78.6%)",
        "Makespan 13 when the last job leaves the line",
        "Late jobs 2 of 2 with a due date; the worst by 1; 1 can't be on time even alone",
        "Changeovers 2 3 on all machines together",
    ]
    assert "Spray 46.1% 0.0% 23.1% 30.8%" in lines


def test_json_has_the_value_and_the_makespan(paint_line, result_of):
    document = saved_json(result_of(paint_line, [1, 2, 0], "flowtime"))
    keys = ("objective", "value", "makespan", "input_order_value", "input_order_makespan")
    assert [document[key] for key in keys] == ["flowtime", 39, 13, 54, 16]


def test_only_what_an_older_reader_would_misread_has_a_newer_version(line, paint_line, result_of):
    results = result_of(line), result_of(line, objective="flowtime"), result_of(paint_line)
    assert [saved_json(result)["format_version"] for result in results] == [1, 2, 2]


def test_the_gap_is_that_of_the_value(paint_plan):
    assert remarks(replace(paint_plan, lower_bound=2))["Lower bound"][1].startswith("gap 50.0%")
    assert remarks(paint_plan)["Lower bound"] == ("0", "no better bound is known")


def test_a_value_of_0_divides_nothing(result_of):
    line = bfsp.Instance([[1], [5]], due=[1, 6])
    on_time = replace(result_of(line, [0, 1], "tardiness"), optimal=True)
    assert remarks(on_time)["Lower bound"] == ("0", "no gap: the plan is optimal")
    assert remarks(on_time)["Late jobs"] == ("0", "of 2 with a due date")
    late = result_of(line, [1, 0], "tardiness")
    assert remarks(late)["Sequence in the file"] == ("0", "the plan adds 5")


def test_decimal_weights_and_times_give_the_value_in_the_users_units(result_of):
    line = bfsp.Instance([[0.5], [1.5]], weights=[0.1, 2], unit="h")
    figures = remarks(result_of(line, [1, 0], "flowtime"))
    assert (figures["Flow time"][0], figures["Sequence in the file"][0]) == ("3.2 h", "4.05 h")
