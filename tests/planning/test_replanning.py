"""Planning again, on lines that are small enough to work out by hand."""

import json
import pickle
import re
from datetime import datetime
from itertools import permutations
from pathlib import Path

import pytest

import bfsp
from bfsp.outputs.checking import check
from bfsp.planning.sequencing import out_of_turn

pytestmark = pytest.mark.usefixtures("folder")

FORMATS = ("json", "csv", "xlsx")


def orders(jobs, **features):
    return bfsp.Instance(list(jobs.values()), job_names=list(jobs), **features)


def names(result):
    return [result.instance.job_names[job] for job in result.sequence]


def starts(result):
    return {
        name: result.schedule.start[job].tolist()
        for job, name in enumerate(result.instance.job_names)
    }


def assert_checks(line, result):
    for extension in FORMATS:
        bfsp.save(result, f"new.{extension}")
        assert check(line, f"new.{extension}").problems == []


def test_the_command_drops_adds_and_says_so(run, result):
    bfsp.save(result, "plan.json")
    Path("line.csv").write_text("Job,Saw,Mill,Wash\nShaft,4,2,1\nCap,1,4,2\nFlange,1,1,5\n")
    ran = run("solve", "line.csv", "--start", "plan.json", "--now", "1", "-o", "new.json")
    said = [" ".join(line.split()) for line in ran.out.splitlines()[-7:]]
    assert said == [
        "Changes from the old plan",
        "Added Flange",
        "Gone Gear box",
        "Moved none",
        "Assumed the old plan is assumed to have been followed until 1; "
        "--progress says what really happened",
        "Kept 1 that entered the line before 1, up to Cap",
        "End 13; it was 12",
    ]
    saved = json.loads(Path("new.json").read_text(encoding="utf-8"))
    assert (saved["format_version"], saved["now"], saved["changes"]["added"]) == (2, 1, ["Flange"])
    assert run("check", "line.csv", "new.json").code == 0
    assert run("check", "line.csv", "plan.json").code == 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Door, Hood", [], "none of today's 3 jobs"),
        ("Cap, Shaft, Cap", [], "repeated job: 'Cap'"),
        ("Shaft, Cab", ["--fix-first", "2"], "did you mean 'Cap'"),
        ("Shaft", ["--fix-first", "2"], "must begin with the 2 jobs to be fixed"),
        ("Shaft, Cap", ["--now", "2027-03-09 10:00"], "the line has no calendar"),
        ("Shaft, Cap", ["--now", "-1"], "negative"),
        ("Shaft, Cap", ["--now", "1e15"], "limit"),
        (None, ["--freeze", "3"], "--freeze needs the plan"),
    ],
)
def test_what_can_not_be_meant_is_refused(run, text, options, message):
    Path("old.txt").write_text(text or "")
    ran = run("solve", "line.csv", *options, *["--start", "old.txt"] * bool(text))
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_misspelt_name_and_a_doubtful_file_are_warned_of(replan, line):
    Path("old.txt").write_text("Shaft\nCab\nGear box")
    assert "'Cab' (did you mean 'Cap'?)" in replan(line, "old.txt")[1]
    Path("old.txt").write_text("Shaft\nDoor\nHood")
    assert "is it the right file?" in replan(line, "old.txt")[1]


def test_a_new_job_goes_to_its_best_place_without_any_search(result_of):
    jobs = dict(zip("ABCDEF", bfsp.taillard("ta001").times.tolist(), strict=False))
    old, line = result_of(orders({name: jobs[name] for name in "ABCDE"})), orders(jobs)
    best = min(bfsp.makespan(line, [*range(at), 5, *range(at, 5)]) for at in range(6))
    assert best < bfsp.makespan(line, range(6))
    assert bfsp.replan(line, old, time_limit=0).trace[0].makespan == best


def test_only_the_survivors_of_the_first_jobs_are_fixed(replan, result_of):
    old = result_of(orders({"A": [1, 1], "B": [5, 5], "C": [9, 1], "D": [1, 9]}))
    new, _ = replan(orders({"B": [5, 5], "C": [9, 1], "D": [1, 9]}), old, fix_first=2)
    assert (names(new), new.fix_first) == (["B", "D", "C"], 1)


@pytest.mark.parametrize(
    ("before", "quantity", "added", "gone"),
    [
        (["B", "A"], 2, ("A (2)",), ()),
        (["A (2)", "B", "A (1)"], 1, (), ("A (1)",)),
        (["A (3)", "B", "A (1)", "A (2)"], 2, (), ("A (2)",)),
    ],
)
def test_the_pieces_that_were_planned_first_stay(replan, result_of, before, quantity, added, gone):
    old = result_of(orders({name: [2, 2] for name in before}))
    Path("orders.csv").write_text(f"Job,Quantity,Saw,Mill\nA,{quantity},2,2\nB,1,2,2\n")
    new, _ = replan(bfsp.read("orders.csv", quantity="Quantity"), old, now=3)
    assert (new.changes.added, new.changes.gone, new.changes.moved) == (added, gone, ())
    assert [name[0] for name in new.changes.kept] == [name[0] for name in before[:2]]


def test_the_old_sequence_is_kept_as_far_as_it_costs_nothing(replan, result_of):
    # Only the job with the due date has any reason to move.
    times = {name: [3 + at % 4] for at, name in enumerate("ABCDEFGHIJKL")}
    old = result_of(orders(times), [7, 2, 9, 0, 11, 4, 5, 1, 10, 3, 8, 6])
    new, _ = replan(orders(times, due={"I": 10}), old, objective="tardiness")
    assert (new.value, new.changes.moved) == (0, ("I",))
    assert names(new)[:2] == ["H", "I"]


def test_the_moved_jobs_are_the_fewest():
    for ranks in permutations(range(5)):
        moved = out_of_turn(ranks)
        rest = [rank for at, rank in enumerate(ranks) if at not in moved]
        assert rest == sorted(rest)
        subsets = ([r for at, r in enumerate(ranks) if bits >> at & 1] for bits in range(32))
        assert len(rest) == max(len(one) for one in subsets if one == sorted(one))


@pytest.mark.parametrize("extension", FORMATS)
def test_it_says_which_orders_became_late(replan, result_of, extension):
    old = result_of(orders({"A": [4], "B": [4], "C": [4]}, due=[4, 8, 11]), objective="tardiness")
    bfsp.save(old, f"old.{extension}")
    jobs = {"A": [4], "B": [4], "C": [4], "Rush": [3]}
    line = orders(jobs, due=[4, 8, 20, 6], weights=[1, 1, 1, 9])
    new, _ = replan(line, f"old.{extension}", now=1, objective="tardiness")
    assert names(new) == ["A", "Rush", "B", "C"]
    assert (new.changes.became_late, new.changes.added_late) == (("B",), ("Rush",))
    # A CSV file doesn't say when C was due.
    assert new.changes.no_longer_late == (() if extension == "csv" else ("C",))


@pytest.mark.parametrize(("now", "kept"), [(0, ""), (2, "A"), (2.5, "AB")])
def test_a_job_that_enters_just_at_now_has_not_entered(replan, result_of, now, kept):
    line = orders({"A": [2, 1], "B": [2, 1]})
    assert replan(line, result_of(line), now=now)[0].changes.kept == tuple(kept)


def test_the_flow_time_counts_from_the_true_release(replan, result_of):
    old = result_of(orders({"A": [2]}), objective="flowtime")
    line = orders({"A": [2], "B": [3]}, release=[0, 1])
    new, _ = replan(line, old, now=10)
    assert (new.objective, new.value, new.lower_bound, new.optimal) == ("flowtime", 14, 14, True)
    assert new.instance.release.tolist() == [0, 1]
    assert pickle.loads(pickle.dumps(new)).schedule.start.tolist() == [[0], [10]]
    with pytest.raises(bfsp.InputError, match="must begin with the jobs that have entered"):
        bfsp.evaluate(new.instance, [1, 0])


def test_a_job_that_is_not_yet_released_has_not_entered(replan, result_of):
    jobs = {"A": [2], "B": [2], "C": [2]}
    new, said = replan(orders(jobs, release=[0, 9, 0]), result_of(orders(jobs)), now=3)
    assert starts(new) == {"A": [0], "C": [3], "B": [9]}
    assert "not yet released, though due to have entered: 'B'" in said


def painted(jobs, **features):
    table = {"White": {"Black": 2, "Red": 3}, "Black": {"White": 9, "Red": 7}}
    table["Red"] = {"White": 8, "Black": 1}
    families = [name.split()[0] for name in jobs]
    return orders(
        dict.fromkeys(jobs, (1, 4)), families=families, changeovers=[None, table], **features
    )


@pytest.mark.parametrize("extension", FORMATS)
def test_a_machine_stays_set_up_for_an_order_that_has_shipped(replan, result_of, extension):
    bfsp.save(result_of(painted(["Black 1", "Black 2"])), f"old.{extension}")
    line = painted(["Black 1", "Red 1", "White 1"], release=[0, 0, 40])
    first, _ = replan(line, f"old.{extension}", now=20)
    # The changeover from black can't have begun before anyone knew of the red order.
    assert (starts(first)["Red 1"], first.schedule.changeover_start[1, 1]) == ([20, 27], 20)
    assert_checks(line, first)
    # No black order is left, and then the red one is cancelled while its changeover is under way.
    second, said = replan(
        painted(["Red 1", "White 1"], release=[0, 40]), f"new.{extension}", now=20
    )
    assert (starts(second)["Red 1"], "not known" in said) == ([20, 27], False)
    bfsp.save(second, f"second.{extension}")
    line = painted(["White 1"])
    third, said = replan(line, f"second.{extension}", now=22)
    assert starts(third) == {"White 1": [22, 35]}
    assert "taken off the line now: 'Red 1'" in said
    assert_checks(line, third)


def test_one_changeover_time_without_families(replan, result_of):
    old = result_of(orders({"A": [4], "B": [4]}, changeovers=3))
    line = orders({name: [4] for name in "ABCDE"}, changeovers=3)
    new, _ = replan(line, old, now=8)
    assert (new.changes.kept, new.makespan, new.optimal) == (("A", "B"), 32, True)
    assert_checks(line, new)


def test_an_unknown_changeover_is_given_time_enough(replan, result_of):
    old = result_of(painted(["Black 1", "Red 1"]), [1, 0])
    table = {"Red": {"White": 8}, "White": {"Red": 3}}
    jobs = {"Red 1": [1, 4], "White 1": [1, 4]}
    new, said = replan(
        orders(jobs, families=["Red", "White"], changeovers=[None, table]), old, now=20
    )
    assert starts(new)["White 1"] == [20, 28]
    assert "'M2' is set up for 'Black', from which the changeovers are not known" in said


def test_a_plan_that_was_made_later_is_not_put_back(replan, result_of):
    line = orders({"A": [2], "B": [2]})
    first, _ = replan(line, result_of(orders({"A": [2]})), now=10)
    second, said = replan(line, first)
    assert (starts(second), "taken as now again" in said) == ({"A": [0], "B": [10]}, True)
    with pytest.raises(bfsp.InputError, match="it was made at 10, so now can't be earlier"):
        bfsp.replan(line, first, now=5)
    with pytest.raises(bfsp.InputError, match="its times are for the machines 'M1', but"):
        bfsp.replan(orders({"A": [2, 1]}), first, now=11)


def week(jobs, start, unit="h"):
    calendar = {"start": start, "shifts": {"Mon-Fri": ["06:00-14:00"]}}
    times = {name: [3 * (60 if unit == "min" else 1)] * 2 for name in jobs}
    return orders(times, unit=unit, calendar=calendar, due=["2027-03-10"] * len(jobs))


def entries(result):
    table = json.loads(Path("new.json").read_text(encoding="utf-8"))["timetable"]
    return dict(zip(names(result), (moment[8:] for moment in table["enters_at"]), strict=True))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize(
    ("start", "unit"),
    [("2027-03-08 06:00", "h"), ("2027-03-09 06:00", "h"), ("2027-03-05 07:20", "min")],
)
def test_kept_jobs_keep_their_clock_times_wherever_the_calendar_starts(
    replan, result_of, extension, start, unit
):
    bfsp.save(result_of(week("ABCDE", "2027-03-08 06:00", unit)), f"old.{extension}")
    line = week("BCDE", start, unit)
    new, said = replan(line, f"old.{extension}", now="2027-03-09 07:20")
    assert_checks(line, new)
    assert entries(new) == {
        "B": "08T09:00:00",
        "C": "08T12:00:00",
        "D": "09T07:00:00",
        "E": "09T10:00:00",
    }
    assert new.changes.old_ends_at == datetime(2027, 3, 10, 8)
    assert new.changes.old_makespan == new.makespan
    assert ("is counted from Mon 2027-03-08 09:00" in said) == start.startswith("2027-03-09")


def test_false_times_in_a_table_are_caught(replan, result_of):
    line = orders({"A": [2, 5], "B": [2, 1], "C": [1, 1]})
    bfsp.save(replan(line, result_of(line), now=3)[0], "new.csv")
    text = Path("new.csv").read_text(encoding="utf-8")
    for true, false in (("B,M2,7,8,8", "B,M2,6,7,7"), ("C,M1,7,8,8", "C,M1,4,5,5")):
        assert true in text
        Path("false.csv").write_text(text.replace(true, false), encoding="utf-8")
        assert [problem.kind for problem in check(line, "false.csv").problems] == ["wrong_times"]


def test_a_table_whose_dates_have_lost_their_seconds_moves_nothing(replan, result_of):
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
    line = orders({"A": [1.75], "B": [2.5], "C": [1]}, unit="min", calendar=calendar)
    bfsp.save(result_of(line), "old.csv")
    text = Path("old.csv").read_text(encoding="utf-8")
    text, count = re.subn(r"2027-03-08.(\d\d:\d\d):\d\d", r"08.03.2027 \1", text)
    Path("old.csv").write_text(text, encoding="utf-8")
    new, said = replan(line, "old.csv", now="2027-03-08 06:02")
    assert (count, said, starts(new)) == (9, "", {"A": [0], "B": [1.75], "C": [4.25]})


def test_headings_may_be_written_as_words(replan, result_of):
    line = painted(["White 1", "Black 1"], release=[0, 9])
    bfsp.save(result_of(line), "old.csv")
    text = Path("old.csv").read_text(encoding="utf-8")
    Path("old.csv").write_text(text.replace("changeover_start", "Changeover Start"), "utf-8")
    assert replan(line, "old.csv", now=9)[0].schedule.changeover_start[1, 1] == 5


@pytest.mark.parametrize("table", ["{Black: {White: 9}, default: 2}", "{Red: {}, default: 9}"])
def test_the_line_file_knows_a_family_that_has_no_order_left(replan, table):
    machines = f"machines: [{{name: Spray, changeovers: {table}}}]"
    Path("paint.yaml").write_text(f"{machines}\norders: {{family: Colour}}\nformat_version: 1")
    Path("orders.csv").write_text("Order,Colour,Spray\nA,White,3\nB,Black,4\n")
    old = bfsp.solve(bfsp.read("orders.csv", line="paint.yaml"), fix_first=2)
    Path("orders.csv").write_text("Order,Colour,Spray\nA,White,3\nC,White,4\n")
    new, said = replan(bfsp.read("orders.csv", line="paint.yaml"), old, now=30)
    assert (starts(new)["C"], "not known" in said) == ([39], False)
