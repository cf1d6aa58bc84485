"""`bfsp check --allow-waiting`, plants, and plans that people write by hand."""

import json
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.inputs.solutions.plan import old_operations
from bfsp.inputs.solutions.reader import read_operations, read_solution
from bfsp.model.line import NONE
from bfsp.outputs.checking import check
from bfsp.outputs.violations import describe
from bfsp.rules.violation import Rule, Violation

pytestmark = pytest.mark.usefixtures("folder")

DAYS = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
NAMES = {"job_names": ["A", "B"], "machine_names": ["Cut", "Weld"], "unit": "min"}
WAITING = """job,machine,start,finish,departure
A,Cut,0,10,10
A,Weld,10,20,20
B,Cut,11,21,21
B,Weld,21,31,31
"""


def shop(minutes=10, **keywords):
    return bfsp.Instance([[minutes] * 2] * 2, **NAMES | keywords)


def judged(instance, text, **options):
    return check(instance, text.encode(), **{"allow_waiting": True} | options)


def said(instance, text, **options):
    return [problem.message for problem in judged(instance, text, **options).problems]


def saved(result, path="plan.csv"):
    bfsp.save(result, path)
    return Path(path).read_text(encoding="utf-8")


def test_the_command_allows_waiting_only_when_asked(run):
    Path("orders.csv").write_text("Job,Cut,Weld\nA,10,10\nB,10,10", encoding="utf-8")
    Path("plan.csv").write_text(WAITING, encoding="utf-8")
    assert run("check", "orders.csv", "plan.csv").code == 1
    ran = run("check", "orders.csv", "plan.csv", "--allow-waiting")
    assert (ran.code, ran.out.splitlines()[0]) == (0, "Valid: its times keep every rule")
    Path("plan.csv").write_text(WAITING.replace("11,21,21", "9,19,21"), encoding="utf-8")
    ran = run("check", "orders.csv", "plan.csv", "--allow-waiting", "--json")
    document = json.loads(ran.out)
    assert (ran.code, document["makespan"]) == (1, 31)
    assert document["problems"] == [
        {"kind": "broken_rule", "message": "'B' starts on 'Cut' at 9, but 'A' is there until 10"}
    ]
    assert document["violations"] == [
        {"rule": "room", "jobs": ["B", "A"], "stage": "Cut", "machine": "Cut", "time": 9}
    ]


@pytest.mark.parametrize(
    ("text", "makespan"),
    [
        ("Order;Machine;Start\nB;weld;21\nA;Weld;10\nB;Cut;11\nA;Cut;0", 31),
        ("Monday\njob,stage,started\nA,Cut,0\nA,Weld,10\nB,Cut,10.5\nB,Weld,20.5", 30.5),
        (
            "job,machine,start,end\nA,Cut,8.3.2027 06:00,\nA,Weld,8.3.2027 06:10,\n"
            "B,Cut,8.3.2027 13:55:20,9.3.2027 06:05:20\nB,Weld,9.3.2027 06:30,",
            520,
        ),
    ],
)
def test_a_table_needs_only_jobs_machines_and_starts(text, makespan):
    verdict = judged(shop(calendar=DAYS), text)
    assert (verdict.problems, verdict.timetable.makespan, verdict.sequence) == (
        [],
        makespan,
        (0, 1),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("B,Cut,11,21,21\n", "", "'B' has no operation at 'Cut', which it must visit"),
        ("B,Cut,11", "B,Weld,11", "'B' has two rows for 'Weld'"),
        ("B,Cut", "B,Cutt", "the machine 'Cutt', which the line has not; did you mean 'Cut'?"),
        ("B,Cut", "C,Cut", "unknown job: 'C'"),
        ("11,21", "soon,21", "for 'B' on 'Cut', the file's start is 'soon', not a time"),
        ("11,21", ",21", "the file's start is '', but it needs a time"),
        ("21,31,31", "1e30,31,31", "beyond the limit"),
        ("11,21,21", "11,20,21", "'B' is given 9 min on 'Cut' from 11 min, but its work takes 10"),
    ],
)
def test_a_faulty_row_is_named(old, new, message):
    (found,) = said(shop(), WAITING.replace(old, new))
    assert message in found


def test_times_that_cannot_be_used_are_not_dropped_in_silence():
    with pytest.warns(bfsp.InputWarning, match="only the sequence is read"):
        assert judged(shop(), "job,start\nB,0\nA,50").sequence == (1, 0)


@pytest.mark.parametrize("allow_waiting", [False, True])
@pytest.mark.parametrize(
    ("new", "is_valid"),
    [
        ("2027-03-09 06:00:00", True),
        # At a break, both its sides have the same working time.
        ("2027-03-08 14:00:00", True),
        ("3/9/2027 6:00", True),
        ("09/03/2027 06:00", True),
        ("2027-03-09", True),
        ("06:00", True),
        ("07:00", False),
        ("2027-03-09 03:00:00", False),
        ("2027-03-09 06:01:00", False),
        ("3/10/2027 6:00", False),
    ],
)
def test_a_clock_time_must_agree_with_its_number(result_of, new, is_valid, allow_waiting):
    line = shop(480, calendar=DAYS)
    text = saved(result_of(line)).replace("2027-03-09 06:00:00", new, 1)
    found = said(line, text, allow_waiting=allow_waiting)
    assert len(found) == (not is_valid)
    assert all("start_at" in one and "gives Tue 2027-03-09 06:00" in one for one in found)


@pytest.mark.parametrize("key", ['"ends_at": "', '"enters_at": ["'])
def test_the_clock_times_of_a_saved_result_are_checked_too(result_of, key):
    line = shop(calendar=DAYS)
    text = saved(result_of(line), "plan.json").replace(f"{key}2027-03-08", f"{key}2027-03-09")
    assert [one.kind for one in judged(line, text, allow_waiting=False).problems] == ["wrong_times"]


def test_a_clock_time_that_cannot_be_read_is_not_passed_in_silence(result_of):
    line = shop(calendar=DAYS)
    text = saved(result_of(line)).replace("2027-03-08 06:00:00", "after lunch")
    with pytest.warns(bfsp.InputWarning, match="start_at is 'after lunch', which is no date"):
        assert said(line, text, allow_waiting=False) == []


def test_a_plan_that_was_made_under_way_is_judged_from_then(result_of):
    line = shop()
    text = saved(bfsp.replan(line, result_of(line), now=5, iterations=1))
    assert said(line, text) == []
    # A's time on Cut is a fact, whatever today's orders say. On Weld, it is yet to begin.
    assert said(bfsp.Instance([[9, 10], [10, 10]], **NAMES), text) == []
    assert "work takes 9" in said(bfsp.Instance([[10, 9], [10, 10]], **NAMES), text)[0]


def test_a_clock_time_in_the_night_is_no_start():
    text = "job,machine,start\nA,Cut,2027-03-08 05:00\nA,Weld,2027-03-08 06:10"
    line = bfsp.Instance([[10, 10]], **NAMES | {"job_names": ["A"]}, calendar=DAYS)
    assert "start_at is '2027-03-08 05:00'" in said(line, text)[0]


def test_an_hour_that_comes_twice_is_settled_or_refused():
    night = {"start": "2027-10-31 02:00", "shifts": {"Sun": ["00:00-08:00"]}}
    night["zone"] = "Europe/Amsterdam"
    line = bfsp.Instance([[20]], unit="min", job_names=["A"], machine_names=["M"], calendar=night)
    head = "job,machine,start_at,finish_at\nA,M,2027-10-31 02:50,"
    # The first 02:50 is at 50, and the second at 110.
    assert judged(line, head + "2027-10-31 02:10").timetable.makespan == 70
    assert judged(line, head + "2027-10-31 03:10").timetable.makespan == 130
    with pytest.raises(bfsp.InputError, match="comes twice"):
        judged(line, head)


def test_a_changeover_may_be_stated_at_any_time_between_its_jobs():
    line = shop(changeovers={"Cut": 4})
    text = "job,machine,start,changeover_start,changeover_finish\nA,Cut,0\nA,Weld,10\nB,Weld,30\n"
    assert said(line, text + "B,Cut,20,15,19") == []
    for times in ("9,13", "17,21", "15,18"):
        assert "it takes 4 min, between" in said(line, text + f"B,Cut,20,{times}")[0]


def test_an_old_plan_is_judged_on_the_plant_as_it_is_now(result_of):
    old = result_of(shop(300, calendar=DAYS))
    plant = shop(300, calendar=DAYS, work={"Weld": "uninterrupted"})
    with pytest.warns(bfsp.InputWarning, match="has changed"):
        found = said(plant, saved(old, "plan.json"))
    assert found == [
        "'A' starts on 'Weld' at Mon 2027-03-08 11:00 and needs 300 min without a stop, but the "
        "machine closes before it is done"
    ]


def test_a_plan_that_counts_other_time_goes_by_its_clock_times(result_of):
    old = result_of(shop(240, calendar=DAYS))
    plant = shop(240, calendar=DAYS, work={"Weld": "unattended"})
    with pytest.warns(bfsp.InputWarning, match="only its clock times"):
        verdict = judged(plant, saved(old))
    assert (verdict.problems, verdict.timetable.makespan) == ([], 28 * 60)
    with pytest.warns(bfsp.InputWarning, match="has changed"):
        assert "it has no clock times" in said(plant, saved(old, "plan.json"))[0]


def test_a_list_of_names_is_placed_on_a_plant_and_may_miss_a_deadline():
    plant = shop(parallel={"Cut": 2}, deadline=[20, None])
    verdict = check(plant, ["A", "B"])
    assert (verdict.problems, verdict.timetable.makespan) == ([], 30)
    assert said(plant, "B A") == ["'A' is done at 30 min, after its deadline of 20 min"]


def test_the_times_of_a_plant_count_and_not_its_positions():
    text = "position,job,machine,start\n2,A,Cut,0\n2,A,Weld,10\n1,B,Cut,10\n1,B,Weld,20"
    with pytest.warns(bfsp.InputWarning, match="its times are what counts"):
        assert judged(shop(overtaking=True), text).sequence == (0, 1)


def test_a_machine_must_be_of_the_stated_stage_and_line():
    plant, head = shop(lines=["North", "South"]), "job,line,stage,machine,start\n"
    rows = "A,North,Cut,Cut,0\nA,North,Weld,Weld,10\nB,South,Cut,Cut,0\nB,South,Weld,Weld,10"
    assert said(plant, head + rows) == []
    assert said(plant, head + rows.replace("South,Weld", "North,Weld")) == [
        "'B' is on 'Weld' of 'North', but it began on another line"
    ]
    assert "may not take it at 'Weld'" in said(plant, head + rows.replace("Weld,10", "Cut,10"))[0]
    assert "line is 'West'" in said(plant, head + rows.replace("South", "West"))[0]


def test_data_is_read_as_a_file_is():
    result = bfsp.solve(plant := shop(parallel={"Cut": 2}, calendar=DAYS), iterations=2)
    document = json.loads(saved(result, "plan.json"))
    for source in (document, document["operations"], result.to_dataframe(), Path("plan.json")):
        assert np.array_equal(read_operations(source, plant).start, result.schedule.start)
    with pytest.raises(bfsp.InputError, match="states no operations"):
        read_operations(np.array([1, 0]), plant)


def test_an_old_plan_keeps_the_jobs_that_still_fit_their_machines():
    text = b"job,machine,start\nGone,Cut 1,0\nB,Cut 2,5\nB,Weld,15\nA,Cut 3,0\nA,Weld,30"
    plant = shop(parallel={"Cut": 2})
    old = old_operations(read_solution(text, plant), plant)
    assert old.machine.tolist() == [[NONE, NONE], [1, 2]]
    assert (old.sequence.tolist(), old.start[1].tolist()) == ([1, 0], [5, 15])


@pytest.mark.parametrize("rule", Rule.__args__)
def test_every_violation_has_words_that_name_its_job(rule):
    violation = Violation(rule, (0, 1), machine=3, stage=1, time=490, found=5, limit=20)
    assert "'A'" in describe(shop(calendar=DAYS, lines=2), violation)
