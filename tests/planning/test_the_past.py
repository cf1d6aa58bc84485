"""What has been done stays done, and nothing else is taken for done."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import bfsp
from bfsp.basics.doubts import doubt_in
from bfsp.instance import underway_of, with_underway
from bfsp.outputs.checking import check

pytestmark = pytest.mark.usefixtures("folder")

FORMATS = ("json", "csv", "xlsx")


def orders(jobs, **features):
    return bfsp.Instance(list(jobs.values()), job_names=list(jobs), **features)


def times(result, field="start"):
    rows = getattr(result.schedule, field).tolist()
    return dict(zip(result.instance.job_names, rows, strict=True))


def saved(result, extension):
    """A "released.json" has only what release 0.2.0 wrote."""
    path = Path(f"old.{extension}")
    bfsp.save(result, path)
    if extension == "released.json":
        document = json.loads(path.read_text(encoding="utf-8"))
        for key in ("finish", "resumes"):
            document["timetable"].pop(key, None)
        path.write_text(json.dumps(document), encoding="utf-8")
    return path


def assert_checks(line, result, formats=("json", "csv")):
    for extension in formats:
        bfsp.save(result, f"new.{extension}")
        assert check(line, f"new.{extension}").problems == []


@pytest.mark.parametrize(("cut", "kept"), [(100, "A"), (30, "AB"), (15, "ABC"), (12, "ABCD")])
def test_jobs_behind_a_delay_have_not_entered(replan, result_of, cut, kept):
    jobs = dict.fromkeys("ABCD", (10, 10))
    line = orders(jobs | {"A": (cut, 10)})
    new, said = replan(line, saved(result_of(orders(jobs)), "csv"), now=35)
    assert new.changes.kept == new.changes.delayed == tuple(kept)
    assert new.fix_first == len(kept)
    assert ("a delay kept them from entering" in said) == (kept != "ABCD")
    assert_checks(line, new)


@pytest.mark.parametrize("extension", FORMATS)
def test_a_station_fewer_holds_from_now(replan, result_of, extension):
    jobs = dict.fromkeys("ABCDEF", (1, 10))
    old = result_of(orders(jobs, stations=[1, 3]))
    line = orders(jobs, stations=[1, 1])
    new, _ = replan(line, saved(old, extension), now=12.5)
    # A and B have shipped, and C, D and E are in the oven together. F waits for the last of them.
    assert [row[1] for row in times(new).values()] == [1, 2, 3, 11, 12, 22]
    assert (new.changes.delayed, new.optimal) == (("F",), True)
    assert_checks(line, new, [extension])
    later, _ = replan(line, f"new.{extension}", now=40)
    assert times(later, "departure") == times(new, "departure")


def test_a_buffer_that_is_gone_empties_from_now(replan, result_of):
    jobs = dict.fromkeys("ABCD", (1, 10))
    old = result_of(orders(jobs, buffers=[3]))
    line = orders(jobs | {"E": (1, 10), "F": (1, 10)})
    new, _ = replan(line, old, now=15)
    assert [row[0] for row in new.schedule.departure[list(new.sequence)]] == [1, 2, 3, 4, 41, 51]
    assert_checks(line, new)


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(("weld", "ends"), [(20, [15, 25, 45, 65]), (5, [15, 25, 35, 40])])
def test_a_machines_new_rate_holds_from_now(replan, result_of, extension, weld, ends):
    old = result_of(orders(dict.fromkeys("ABCD", (5, 10)), due=99))
    line = orders(dict.fromkeys("ABCD", (5, weld)), due=99)
    new, said = replan(line, saved(old, extension), now=25)
    assert [row[1] for row in times(new, "finish").values()][:2] == ends[:2]
    assert [row[1] for row in times(new, "departure").values()] == ends
    assert "the times on 'M2' have changed for all orders" in said
    assert_checks(line, new)


def test_a_products_new_time_holds_from_now(replan, result_of):
    old = result_of(orders({"Lid 1": [10], "Door": [7], "Lid 2": [10]}))
    new, _ = replan(orders({"Lid 1": [15], "Door": [7], "Lid 2": [15]}), old, now=16)
    assert times(new, "finish") == {"Lid 1": [10], "Door": [17], "Lid 2": [32]}


def test_a_plain_plan_is_worked_out_on_the_line_that_it_had(replan, result_of):
    jobs = dict.fromkeys("ABC", (1, 10))
    new, said = replan(orders(jobs, buffers=[2]), saved(result_of(orders(jobs)), "json"), now=5)
    assert (new.changes.kept, "states no times" in said) == (("A", "B"), False)


def test_a_false_past_is_still_caught(replan, result_of):
    line = orders(dict.fromkeys("ABC", (10,)))
    bfsp.save(replan(line, result_of(line), now=25)[0], "new.csv")
    text = Path("new.csv").read_text(encoding="utf-8")
    Path("new.csv").write_text(text.replace("B,M1,10,20,20", "B,M1,5,15,15"), encoding="utf-8")
    assert [problem.kind for problem in check(line, "new.csv").problems] == ["wrong_times"]


def week(shift, jobs="ABCDE"):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": [shift]}}
    return orders(dict.fromkeys(jobs, (200, 200)), unit="min", calendar=calendar, due=9000)


def on_the_clock(result, column):
    frame = result.to_dataframe()
    moments = frame[column].dt.strftime("%a %H:%M")
    return dict(zip(frame["job"] + frame["machine"], moments, strict=True))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(
    ("shift", "now", "kept", "b_ships"),
    [
        ("06:00-22:00", "09 08:00", "ABC", "Tue 08:00"),
        ("06:00-22:00", "09 08:01", "ABCD", "Tue 08:00"),
        ("06:00-22:00", "09 07:00", "ABC", "Tue 08:00"),
        ("06:00-22:00", "08 13:00", "ABC", "Mon 16:00"),
        ("06:00-13:00", "09 08:00", "ABC", "Tue 08:00"),
        ("06:00-12:00", "08 13:00", "ABC", "Tue 09:00"),
    ],
)
def test_other_shifts_leave_the_clock_times(
    replan, result_of, extension, shift, now, kept, b_ships
):
    line = week(shift)
    new, _ = replan(line, saved(result_of(week("06:00-14:00")), extension), now=f"2027-03-{now}")
    assert new.changes.kept == tuple(kept)
    assert on_the_clock(new, "start")["AM2"] == "Mon 09:20"
    if extension == "json" or shift != "06:00-12:00":
        assert on_the_clock(new, "departure")["BM2"] == b_ships
    assert_checks(line, new, [extension])
    again, _ = replan(line, f"new.{extension}", now=f"2027-03-{now}")
    assert times(again, "departure") == times(new, "departure")


@pytest.mark.parametrize("extension", FORMATS)
def test_a_job_that_shipped_as_the_shift_ended_stays_there(replan, result_of, extension):
    old = result_of(week("06:00-12:40"))
    new, _ = replan(week("06:00-22:00"), saved(old, extension), now="2027-03-09 07:00")
    assert on_the_clock(new, "departure")["AM2"] == "Mon 12:40"
    assert on_the_clock(new, "start")["BM2"] == "Tue 06:00"


@pytest.mark.parametrize("shift", ["06:00-22:00", "06:00-12:00"])
@pytest.mark.parametrize(("now", "kept"), [("07:00", "ABC"), ("08:00", "ABC"), ("08:01", "ABCD")])
def test_a_released_plan_knows_only_when_jobs_enter(replan, result_of, shift, now, kept):
    old = saved(result_of(week("06:00-14:00")), "released.json")
    new, _ = replan(week(shift), old, now=f"2027-03-09 {now}")
    assert (new.changes.kept, new.changes.delayed) == (tuple(kept), ())
    assert on_the_clock(new, "departure")["BM2"] >= "Tue 08:00"
    assert_checks(week(shift), new, ["json"])


def test_a_plan_that_has_ended_by_the_clock_is_done(replan, result_of):
    old = result_of(week("06:00-14:00", "A"))
    new, _ = replan(week("06:00-08:00", "AB"), old, now="2027-03-09 06:00")
    assert on_the_clock(new, "start")["BM1"] == "Tue 06:00"
    assert times(new, "departure")["A"][1] <= new.now


def test_a_job_that_enters_at_a_third_of_an_hour_has_not_entered(replan, result_of):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
    line = orders(dict.fromkeys("ABC", (1 / 3,)), unit="h", calendar=calendar, due=9)
    new, said = replan(line, saved(result_of(line), "csv"), now="2027-03-08 06:40")
    assert (new.changes.kept, new.makespan, said) == (("A", "B"), 1, "")


def test_jobs_that_pass_through_wait_for_a_changeover(replan, result_of):
    def painted(jobs):
        families = [name.split()[0] for name in jobs]
        tables = [None, {"White": {"Black": 50}, "Black": {"White": 50}}]
        return orders(
            jobs,
            families=families,
            changeovers=tables,
            due={"White 2": 0} if "White 2" in jobs else None,
            release={"Black 1": 30},
        )

    jobs = {"White 1": (5, 5), "Black 1": (5, 5)}
    line = painted(jobs | {"White 2": (1, 0)})
    new, _ = replan(line, result_of(painted(jobs)), now=30, objective="tardiness")
    # The changeover runs from 10 to 60, and is not done again in part behind White 2.
    assert times(new) == {"White 1": [0, 5], "White 2": [30, 60], "Black 1": [60, 65]}
    assert_checks(line, new)
    # Release 0.2.0 let the job pass at once, and its plans stay valid.
    underway = replace(underway_of(new.instance), holds_pending=False)
    released = bfsp.solve(with_underway(new.instance, underway, 1), objective="tardiness")
    assert times(released)["White 2"] == [30, 31]
    assert_checks(line, released)


LID, HOOD, DOOR, GATE = (30, 40), (60, 50), (20, 25), (70, 60)


def numbered(*rows):
    names, work, due = zip(*rows, strict=True)
    return bfsp.Instance(work, job_names=names, due=due)


@pytest.mark.parametrize("extension", [*FORMATS, "released.json"])
@pytest.mark.parametrize(
    ("today", "kept", "gone"),
    [
        ([("X", HOOD, 200), ("PO", DOOR, 300)], ("X",), ("PO (1)", "PO (3)")),
        ([("X", HOOD, 200), ("PO", DOOR, 300), ("PO", GATE, 400)], ("X",), ("PO (1)",)),
        ([("X", HOOD, 200), ("PO", LID, 100)], ("PO", "X"), ("PO (2)", "PO (3)")),
        (
            [("PO", GATE, 400), ("PO", LID, 100), ("X", HOOD, 200), ("PO", DOOR, 300)],
            ("PO (2)", "X"),
            (),
        ),
    ],
)
def test_orders_of_one_name_are_told_apart(replan, result_of, extension, today, kept, gone):
    monday = numbered(("PO", LID, 100), ("X", HOOD, 200), ("PO", DOOR, 300), ("PO", GATE, 400))
    new, said = replan(numbered(*today), saved(result_of(monday), extension), now=75)
    assert (new.changes.kept, new.changes.gone, new.changes.added) == (kept, gone, ())
    assert "more than one" not in said


@pytest.mark.parametrize("extension", FORMATS)
def test_orders_that_differ_only_in_their_dates(replan, result_of, extension):
    monday = numbered(("PO", LID, 100), ("X", HOOD, 200), ("PO", LID, 300))
    today = numbered(("X", HOOD, 200), ("PO", LID, 300))
    new, said = replan(today, saved(result_of(monday), extension), now=75)
    if extension == "json":
        assert (new.changes.kept, "more than one" in said) == (("X",), False)
    else:
        assert "more than one order had that name" in said


def test_an_order_that_can_not_be_told_is_made_anew(result_of):
    monday = numbered(("PO", LID, 100), ("X", HOOD, 200), ("PO", DOOR, 300))
    today = numbered(("X", HOOD, 200), ("PO", GATE, 500))
    with pytest.warns(bfsp.InputWarning, match="more than one order is called 'PO'") as said:
        new = bfsp.replan(today, result_of(monday), now=75, iterations=5)
    assert (new.changes.kept, new.changes.added) == (("X",), ("PO",))
    assert [doubt_in(one.message).kind for one in said] == ["shared_name"]
