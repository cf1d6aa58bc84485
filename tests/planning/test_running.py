"""Progress, downtime, pins and the freeze. Times are minutes from Monday 06:00."""

import json
import pickle
import warnings
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import bfsp
from bfsp.instance import changed, plant_of, situation_of
from bfsp.outputs.checking import check
from bfsp.planning.restoring import restored
from bfsp.planning.task import make_task
from bfsp.result import operations_of
from bfsp.rules import violations

pytestmark = pytest.mark.usefixtures("folder")

CALENDAR = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
DUE = {"A": 120, "B": 180, "C": 240, "D": 300, "Rush": 100}
PAINT = {"Cut": {"Red": {"Blue": 20}, "Blue": {"Red": 40}}}


def shop(names="ABC", **keywords):
    """Planned on Monday, each is cut for an hour and then sewn for half an hour, in turn."""
    usual = {"unit": "min", "calendar": CALENDAR, "due": [DUE[name] for name in names]}
    names = {"job_names": [*names], "machine_names": ["Cut", "Sew"]}
    return bfsp.Instance([[60, 30]] * len(usual["due"]), **names, **usual | keywords)


def at(time, day=8):
    return time and f"2027-03-{day:02} {time}"


def row(job, machine, started, finished=None, **more):
    return {"job": job, "machine": machine, "started": at(started), "finished": at(finished)} | more


def plan(instance, old=None, **options):
    options = {"objective": "tardiness", "iterations": 20, "threads": 1} | options
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = bfsp.replan(instance, old, **options) if old else bfsp.solve(instance, **options)
    return result, "\n".join(str(warning.message) for warning in said)


def times(result, job, stage=0):
    schedule, cell = result.schedule, (result.instance.job_names.index(job), stage)
    return schedule.start[cell], schedule.finish[cell], schedule.departure[cell]


def turn(result):
    return "".join(result.instance.job_names[job] for job in result.sequence)


def breaches(result):
    return [one.rule for one in violations(plant_of(result.instance), operations_of(result))]


@pytest.fixture
def monday():
    return plan(shop())[0]


A_DONE = [row("A", "Cut", "06:10", "07:25"), row("A", "Sew", "07:25", "07:58")]


def test_what_progress_does_not_list_has_not_begun(monday):
    result, said = plan(shop(), monday, progress=A_DONE, now=at("06:00", 9))
    assert [times(result, job) for job in "AB"] == [(10, 85, 85), (480, 540, 540)]
    assert (result.now, result.changes.kept, said) == (480, ("A",), "")
    assert ({*result.changes.became_late}, result.changes.assumed) == ({"B", "C"}, False)


@pytest.mark.parametrize(
    ("rows", "finish", "doubt"),
    [
        ([row("A", "Cut", "06:30", remaining=10)], 70, ""),
        ([row("A", "Cut", "06:30", remaining="0.5 h")], 90, ""),
        ([row("A", "Cut", "06:45")], 105, ""),
        ([row("A", "Cut", "06:00")], 60, "its time has run out"),
        ([row("A", "Cut", "06:00", remaining=0)], 60, ""),
        ([row("A", "Cut", "06:00", remaining=9), row("A", "Cut", "06:00", "06:50")], 50, ""),
    ],
)
def test_unfinished_work_takes_what_remains(rows, finish, doubt):
    result, said = plan(shop(), progress=rows, now=at("07:00"))
    assert times(result, "A")[1] == finish
    assert doubt in said
    assert bool(doubt) == bool(said)


def test_a_later_stage_implies_the_earlier_ones():
    result, _ = plan(shop(), progress=[row("B", "Sew", "07:30")], now=at("07:40"))
    assert (times(result, "B"), times(result, "B", 1)) == ((30, 90, 90), (90, 120, 120))


@pytest.mark.parametrize(("buffers", "left"), [(0, [60, 200]), (1, [60, 120]), (5, [60, 120])])
def test_a_job_left_as_early_as_there_was_room(buffers, left):
    rows = [row("A", "Cut", "06:00", "07:00"), row("A", "Sew", "07:00", remaining=50)]
    rows.append(row("B", "Cut", "07:00", "08:00"))
    result, _ = plan(shop(buffers=buffers), progress=rows, now=at("08:30"))
    assert [times(result, job)[2] for job in "AB"] == left


def test_a_job_has_passed_the_machines_at_which_it_has_no_work():
    line = bfsp.Instance([[5, 0, 0], [5, 5, 5]], job_names=["A", "B"], due=[6, 99])
    rows = [{"job": "A", "machine": "M1", "started": 0, "finished": 5}]
    assert plan(line, progress=rows, now=50)[0].value == 0


def test_facts_may_break_any_rule():
    """They overlap, lie in the night, pass each other and come before their release."""
    rows = [row("A", "Cut", "06:00", "15:00"), row("B", "Cut", "06:30", "07:00")]
    rows.append(row("B", "Sew", "20:00", "20:05"))
    result, _ = plan(shop(release=[0, 600, 0]), progress=rows, now=at("06:00", 9))
    assert (result.feasible, times(result, "A", 1)) == (True, (480, 510, 510))
    assert result.to_dataframe().set_index(["job", "machine"]).start["B", "Sew"].hour == 20


def test_work_before_the_calendars_start_keeps_its_clock_times():
    result, said = plan(shop(), progress=[row("A", "Cut", "05:45", "06:45")], now=at("07:00"))
    assert "time is counted from Mon 2027-03-08 05:45" in said
    bfsp.save(result, "plan.csv")
    assert "2027-03-08 05:45" in Path("plan.csv").read_text(encoding="utf-8")
    assert (check(shop(), "plan.csv").problems, result.value) == ([], 0)


def test_the_calendars_start_may_move_on(monday):
    first, _ = plan(shop(), monday, progress=[row("A", "Cut", "13:30")], now=at("13:45"))
    tuesday = {**CALENDAR, "start": at("06:00", 9)}
    result, _ = plan(shop(calendar=tuesday), first, now=at("06:00", 9))
    frame = result.to_dataframe().set_index(["job", "machine"])
    assert (*frame.loc["A", "Cut"][["start", "finish"]],) == (
        datetime(2027, 3, 8, 13, 30),
        datetime(2027, 3, 9, 6, 30),
    )


def test_an_hour_that_comes_twice():
    calendar = {"start": "2027-10-31 00:00", "zone": "Europe/Amsterdam"}
    night = shop(calendar=calendar)
    rows = [{"job": "A", "machine": "Cut", "started": "2027-10-31 02:40"}]
    rows[0]["finished"] = "2027-10-31 02:10"
    rows.append({"job": "A", "machine": "Sew", "started": "2027-10-31T02:20:00+01:00"})
    result, _ = plan(night, progress=rows, now="2027-10-31 03:00")
    bfsp.save(result, "plan.csv")
    for one in (result, plan(night, "plan.csv")[0]):
        assert (times(one, "A")[:2], times(one, "A", 1)[0], one.now) == ((160, 190), 200, 240)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx", None])
def test_a_saved_plan_needs_only_what_is_new(monday, name):
    news = {"progress": [*A_DONE, row("B", "Cut", "07:30", remaining=45)], "now": at("08:00")}
    news |= {"down": f"Sew: {at('09:00')} to 09:30", "pins": [{"job": "C", "start": at("10:00")}]}
    old, _ = plan(shop(), monday, **news)
    if name:
        bfsp.save(old, name)
        assert check(shop(), name).problems == []
        assert situation_of(restored(shop(), name).instance) == situation_of(old.instance)
    result, said = plan(
        shop(), name or pickle.loads(pickle.dumps(old)), now=at("08:30"), progress=[]
    )
    assert said == ""
    assert [times(result, job) for job in "ABC"] == [(10, 85, 85), (90, 165, 165), (240, 300, 300)]
    assert times(result, "B", 1) == (165, 225, 225)
    result, _ = plan(shop(), name or old, down="none", pins="none")
    assert (times(result, "B", 1)[1], times(result, "C")[0]) == (195, 165)
    result, _ = plan(shop(), name or old, progress="none")
    assert (result.now, result.changes.kept) == (120, ())


def test_newer_rows_win(monday):
    old, _ = plan(shop(), monday, progress=A_DONE, now=at("08:00"))
    result, _ = plan(shop(), old, progress=[row("A", "Sew", "07:30", remaining=5)], now=at("08:10"))
    assert times(result, "A", 1) == (90, 135, 135)


def test_check_holds_a_plan_to_its_facts_and_pins(monday):
    result, _ = plan(shop(), monday, progress=A_DONE, pins=[{"job": "C", "before": "B"}], now=130)
    bfsp.save(result, "plan.json")
    saved = json.loads(Path("plan.json").read_text(encoding="utf-8"))
    saved["running"]["progress"][0]["started"] = "2027-03-08T06:11:00"
    saved["running"]["pins"][0] |= {"job": "B", "before": "C"}
    saved["running"]["now"] = "2027-03-08T08:20:00"
    assert {one.rule for one in check(shop(), saved).violations} == {"fact", "pin_before", "past"}
    saved["running"]["down"] = [7]
    with pytest.raises(bfsp.InputError, match="not as bfsp saved it"):
        check(shop(), saved)


@pytest.mark.parametrize("keywords", [{"overtaking": True}, {"deadline": [999] * 3}])
@pytest.mark.parametrize("objective", ["tardiness", "late_orders"])
def test_without_progress_the_old_plan_is_assumed(keywords, objective):
    old, _ = plan(shop(**keywords), objective=objective)
    result, _ = plan(shop(**keywords), old, now=at("07:10"), objective=objective)
    assert (result.changes.assumed, result.changes.kept, result.changes.moved) == (
        True,
        ("A", "B"),
        (),
    )
    assert (result.schedule.start == old.schedule.start).all()


def test_a_line_that_was_planned_from_now_has_begun_what_it_kept(monday):
    old, _ = plan(shop(), monday, now=at("07:40"))
    assert not old.instance.is_plant
    result, said = plan(shop(), old, progress=[row("B", "Cut", None, "08:10")], now=at("08:20"))
    assert [times(result, job) for job in "AB"] == [(0, 60, 60), (60, 130, 140)]
    assert "'A', 'B', whose earlier work is still only assumed" in said
    # Progress that goes back to the beginning takes the place of all that was assumed.
    result, said = plan(shop(), old, progress=A_DONE, now=at("08:20"))
    assert (result.changes.kept, said) == (("A",), "")


def test_a_shipped_order_may_be_deleted_and_leaves_its_set_up():
    def painted(names):
        families = ["Blue" if name == "A" else "Red" for name in names]
        return shop(names, families=families, changeovers=PAINT)

    old, _ = plan(painted("ABC"), fix_first=1)
    for _ in range(2):
        old, said = plan(painted("BC"), old, progress=A_DONE, now=at("09:00"))
        assert (times(old, turn(old)[0])[0], said) == (220, "")
    result, said = plan(painted("ABC"), old)
    assert "back among the orders" in said
    assert times(result, "A") == (10, 85, 85)


def test_progress_is_not_lost_with_the_name_of_its_stage(monday):
    old, _ = plan(shop(), monday, progress=A_DONE, now=at("08:00"))
    names = {"job_names": [*"ABC"], "machine_names": ["Cut", "Stitch"], "due": [1, 2, 3]}
    with pytest.raises(bfsp.InputError, match="progress at 'Sew', which is no stage now"):
        plan(bfsp.Instance([[60, 30]] * 3, unit="min", calendar=CALENDAR, **names), old)


def test_a_move_that_a_pin_forces_is_told_apart(monday):
    changes = plan(shop(), monday, pins=[{"job": "C", "before": "A"}])[0].changes
    assert changes.forced == changes.moved == ("C",)


def test_all_orders_may_be_new(monday):
    old, _ = plan(shop(), monday, down=f"Cut: {at('06:00', 9)} to 07:00")
    result, said = plan(shop("D"), old, now=at("06:00", 9))
    assert (times(result, "D")[0], result.changes.gone) == (540, ("A", "B", "C"))
    assert "is it the right file?" in said


def test_jobs_that_began_at_once_on_stations_keep_their_turn():
    oven = bfsp.Instance([[4, 1], [2, 1]], stations=[2, 1], due=[5, 9])
    old, _ = plan(oven, fix_first=2)
    result, _ = plan(oven, old, now=3, pins="none")
    assert result.schedule.start.tolist() == [[0, 4], [0, 5]]


def test_a_cancelled_order_is_taken_off(monday):
    result, said = plan(shop("BC"), monday, progress=[row("A", "Cut", "06:00")], now=at("06:20"))
    assert times(result, "B")[0] == 20
    assert "taken off at now: 'A'" in said


def test_a_changeover_that_has_begun_is_not_begun_again():
    line = shop("AB", families=["Blue", "Red"], changeovers=PAINT, overtaking=True)
    old, _ = plan(line, fix_first=1)
    for now in ("07:10", "07:30"):
        old, _ = plan(line, old, now=at(now))
        assert (times(old, "B")[0], old.schedule.changeover_start[1, 0]) == (100, 60)


@pytest.mark.parametrize("now", ["07:30", "09:00", "10:40"])
def test_work_goes_on_after_a_breakdown_however_late_it_is_told(monday, now):
    result, _ = plan(shop(), monday, now=at(now), down=f"Cut: {at('07:30')} to {at('10:30')}")
    assert (times(result, "B"), result.makespan) == ((60, 300, 300), 390)


def test_downtime_is_replaced_from_now(monday):
    down = [f"Cut: {at('07:30')} to 10:30", f"Sew: {at('12:00')} to 12:10"]
    old, _ = plan(shop(), monday, now=at("07:30"), down=down)
    result, _ = plan(shop(), old, now=at("08:00"), down="Cut: now to 08:30")
    spans = [machine.down.tolist() for machine in plant_of(result.instance).machines]
    assert (spans, times(result, "B")[1]) == ([[[90, 150]], [[360, 370]]], 180)


def test_a_breakdown_may_force_a_breach_and_stop_what_should_not_stop():
    plant = shop(max_wait=[10, None], work="uninterrupted")
    down = [
        f"{machine}: {at('06:30')} to {end}"
        for machine, end in (("Cut", "06:40"), ("Sew", "09:00"))
    ]
    result, said = plan(plant, plan(plant)[0], now=at("06:30"), down=down)
    assert (breaches(result), result.feasible, times(result, "A")[1]) == (["begun_wait"], False, 70)
    assert "should not be interrupted" in said
    assert "may wait at most 10 min" in said


def test_pins_hold_until_their_work_has_begun():
    plant = shop(parallel=[1, 2])
    pins = [{"job": "C", "before": "A"}, {"job": "B", "machine": "Sew 2", "start": at("11:00")}]
    result, _ = plan(plant, pins=pd.DataFrame(pins))
    assert times(result, "C")[0] < times(result, "A")[0]
    assert (result.schedule.machine[1, 1], times(result, "B", 1)[0]) == ("Sew 2", 300)
    result, said = plan(plant, result, progress=[row("B", "Sew 1", "07:00")], now=at("07:10"))
    assert "has begun otherwise: 'B' on 'Sew 2'" in said
    assert len(plant_of(result.instance).pins) == 1


def test_a_pin_that_can_not_be_kept_is_a_breach(run):
    Path("pins.csv").write_text("job,machine,start\nCap,Mill,0.5\n", encoding="utf-8")
    ran = run("solve", "line.csv", "--pins", "pins.csv", "--iterations", "5", "--json")
    assert (ran.code, [one["rule"] for one in json.loads(ran.out)["breaches"]]) == (
        1,
        ["pin_start"],
    )
    ran = run("solve", "line.csv", "--pins", "pins.csv", "-o", "pins.csv")
    assert (ran.code, "never overwritten" in ran.err) == (2, True)


def test_a_pin_of_an_order_is_for_all_its_pieces():
    pieces = bfsp.Instance([[1], [1], [5]], job_names=["A", "A", "B"], orders=[0, 0, 1])
    result, _ = plan(pieces, pins=[{"job": "B", "before": "A"}], objective="flowtime")
    assert result.sequence[0] == 2


def test_a_freeze_and_fixed_jobs_both_hold(monday):
    today = shop([*"ABC", "Rush"], weights=[1, 1, 1, 100])
    assert turn(plan(today, monday, now=at("06:30"), freeze=40, fix_first=3)[0]) == "ABCRush"
    assert turn(plan(today, monday, now=at("06:30"), freeze=40, fix_first=1)[0]) == "ABRushC"


def test_times_at_two_stages_that_nearly_meet_are_kept(monday):
    rows = [row("A", "Cut", "06:10", "07:25"), row("A", "Sew", "07:20", "07:58")]
    result, said = plan(shop(), monday, progress=rows, now=at("08:00"))
    assert [times(result, "A", stage) for stage in (0, 1)] == [(10, 85, 85), (80, 118, 118)]
    assert ("Both times are kept" in said, result.feasible) == (True, True)
    bfsp.save(result, "plan.csv")
    assert times(plan(shop(), "plan.csv", now=at("09:00"))[0], "A", 1) == (80, 118, 118)


def test_a_row_with_only_the_old_start_does_not_move_a_finish_in_silence(monday):
    second, _ = plan(shop(), monday, progress=A_DONE, now=at("08:00"))
    result, said = plan(shop(), second, progress=[row("A", "Cut", "06:10")], now=at("08:00"))
    assert (times(result, "A"), said) == ((10, 85, 85), "")
    again = [row("A", "Sew", "07:25", remaining=10)]
    result, said = plan(shop(), second, progress=again, now=at("08:00"))
    assert (times(result, "A", 1)[1], "under way again" in said) == (130, True)


def test_work_on_a_line_that_is_no_more_is_named():
    old, _ = plan(shop(lines=2), progress=[row("A", "Cut", "06:10", line=2)], now=at("06:20"))
    assert "a machine that is no more" in plan(shop(), old, now=at("06:30"))[1]


@pytest.mark.parametrize(("finished", "is_told"), [(None, False), (at("07:10"), True)])
def test_filled_in_lists_that_are_given_only_as_the_old_plan_are_named(monday, finished, is_told):
    bfsp.save(monday, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    titles = [cell.value for cell in book["Cut"][2]]
    book["Cut"].cell(3, titles.index("finished") + 1, finished)
    book.save("plan.xlsx")
    assert ("as --progress too" in plan(shop(), "plan.xlsx", now=at("08:00"))[1]) == is_told


def three_pieces(**keywords):
    names = {"job_names": [*"AAA"], "machine_names": ["Cut", "Sew"], "orders": [0, 0, 0]}
    return bfsp.Instance([[10, 5]] * 3, **names, due=99, buffers="unlimited", **keywords)


def of_order(machine, started, finished=None, **more):
    return {"job": "A", "machine": machine, "started": started, "finished": finished} | more


@pytest.mark.parametrize(
    ("rows", "now", "cut", "sewn"),
    [
        ([of_order("Cut", 0, 36)], 40, [(0, 12), (12, 24), (24, 36)], [45, 50, 55]),
        (
            [of_order("Cut", 0, 36), of_order("Sew", 11, 41)],
            50,
            [(0, 11), (12, 24), (24, 36)],
            [21, 31, 41],
        ),
        ([of_order("Cut", 0, remaining=15)], 30, [(0, 20), (20, 35), (35, 45)], [35, 40, 50]),
        ([of_order("Cut", 0, remaining=10)], 30, [(0, 15), (15, 30), (30, 40)], [35, 40, 45]),
        ([of_order("Cut", 2)], 15, [(2, 12), (12, 22), (22, 32)], [20, 27, 37]),
        (
            [of_order("Cut", 0), of_order("Sew", 10)],
            21,
            [(0, 10), (10, 20), (20, 30)],
            [15, 25, 35],
        ),
    ],
)
def test_the_row_of_an_order_is_shared_among_its_pieces(rows, now, cut, sewn):
    result, said = plan(three_pieces(), progress=rows, now=now)
    assert [times(result, f"A ({k})")[:2] for k in (1, 2, 3)] == cut
    assert [times(result, f"A ({k})", 1)[1] for k in (1, 2, 3)] == sewn
    assert ("is taken to be at its piece" in said) == (cut[2][1] > now != cut[1][1])


def test_a_newer_row_of_an_order_takes_the_place_of_what_was_guessed():
    first, _ = plan(three_pieces(), progress=[of_order("Cut", 2)], now=25)
    later, _ = plan(three_pieces(), first, progress=[of_order("Cut", None, remaining=25)], now=30)
    assert [times(later, f"A ({k})")[:2] for k in (1, 2, 3)] == [(2, 35), (35, 45), (45, 55)]


def test_the_row_of_an_order_that_has_shipped_and_is_deleted_is_let_be():
    names = {"machine_names": ["Cut"], "due": 99}
    both = bfsp.Instance([[10]] * 3, job_names=[*"AAB"], orders=[0, 0, 1], **names)
    rows = [of_order("Cut", 0, 25)]
    old, _ = plan(both, progress=rows, now=25)
    result, _ = plan(bfsp.Instance([[10]], job_names=["B"], **names), old, progress=rows, now=30)
    assert times(result, "B") == (30, 40, 40)


def test_the_row_of_an_order_is_refused_where_it_may_mean_a_part():
    with pytest.raises(bfsp.InputError, match="'Qty done' is not read, and may tell a part of 'A'"):
        plan(three_pieces(), progress=[of_order("Cut", 0, 10) | {"Qty done": 1}])
    with pytest.raises(bfsp.InputError, match="may have several pieces under way on 'Cut'"):
        plan(three_pieces(stations=2), progress=[of_order("Cut", 0)], now=5)
    spread = three_pieces(parallel=3)
    old, _ = plan(spread, objective="makespan")
    with pytest.raises(bfsp.InputError, match=r"several machines of 'Cut': give each of its 3"):
        plan(spread, old, progress=[of_order("Cut 1", 0, 10)])


@pytest.mark.parametrize(("freeze", "place"), [(None, 1), (40, 2), ("2h", 3)])
def test_a_rush_order_comes_after_what_is_frozen(monday, freeze, place):
    today = shop([*"ABC", "Rush"], weights=[1, 1, 1, 100])
    result, _ = plan(today, monday, now=at("06:30"), freeze=freeze)
    assert (result.sequence.index(3), result.feasible) == (place, True)


def test_other_instances_that_are_made_from_it_keep_the_facts(monday):
    result, _ = plan(shop(), monday, progress=A_DONE, now=at("08:00"))
    again, _ = plan(changed(result.instance, parallel=[2, 1]))
    assert (times(again, "A"), times(again, "B")[0], again.now) == ((10, 85, 85), 120, 120)


@pytest.mark.parametrize("keywords", [{}, {"overtaking": True}])
@pytest.mark.parametrize(("steady", "moved"), [(0, 2), (1, 1), (40, 1), (90, 0)])
def test_orders_move_only_for_a_gain_and_as_few_as_will_do(keywords, steady, moved):
    """With E first, the flow time falls by over 40%. Swapping A and B gains a little more."""
    times = [[101], [100], [102], [103], [1]]
    line = bfsp.Instance(times, job_names=[*"ABCDE"], weights=[1, 1, 1, 1, 9], **keywords)
    Path("old.txt").write_text("A, B, C, D, E", encoding="utf-8")
    result, _ = plan(line, "old.txt", objective="flowtime", steady=steady)
    changes = result.changes
    assert (len(changes.moved), result.optimal) == (moved, not steady)
    assert result.value == {2: 1023, 1: 1024, 0: 4674}[moved]
    assert (changes.unmoved_value, changes.best_value) == ((4674, 1023) if steady else (None, None))


@pytest.mark.parametrize("example", ["bakery/line", "circuit-boards/line", "paint-line/plant"])
def test_planning_again_for_no_gain_moves_nothing(example):
    line = Path(__file__).parents[2] / "examples" / f"{example}.yaml"
    week = bfsp.read(line.with_name("orders.csv"), line=line)
    old, _ = plan(week)
    for now in (None, at("09:07")):
        task = make_task(week, old=old, now=now, steady=100, algorithm="auto", parameters={})
        result = task.repaired()
        assert (result.changes.moved, result.feasible) == ((), old.feasible)
        assert result.value <= old.value


def test_filled_in_dispatch_lists_are_progress(monday):
    bfsp.save(monday, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    rows = [*book["Cut"].iter_rows()]
    at_titles = next(k for k, cells in enumerate(rows) if "started" in [c.value for c in cells])
    titles = [cell.value for cell in rows[at_titles]]
    rows[at_titles + 1][titles.index("started")].value = datetime(2027, 3, 8, 6, 10)
    rows[at_titles + 1][titles.index("finished")].value = datetime(2027, 3, 8, 7, 25).time()
    book.save("plan.xlsx")
    result, said = plan(shop(), "plan.xlsx", progress="plan.xlsx", now=at("07:30"))
    assert (times(result, "A"), times(result, "B")[0], said) == ((10, 85, 90), 90, "")
