import json
import random
from pathlib import Path

import openpyxl
import pytest

import bfsp
from bfsp.outputs import checking
from bfsp.outputs.timetable import Timetable

pytestmark = pytest.mark.usefixtures("folder")

PLANS = ["plan.json", "plan.csv", "plan.xlsx"]


def kinds(instance, path, **options):
    return [problem.kind for problem in checking.check(instance, path, **options).problems]


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def random_line(seed):
    rng = random.Random(seed)
    jobs, machines, step = rng.randint(1, 7), rng.randint(1, 4), rng.choice([1, 1000, 100_000])

    def times(count, most):
        return [rng.choice([0, rng.randint(1, most * step) / step]) for _ in range(count)]

    stations = [rng.choice([1, 1, 2, 9]) for _ in range(machines)]
    return bfsp.Instance(
        [times(machines, 90_000) for _ in range(jobs)],
        unit=rng.choice(["", "s", "min"]),
        buffers=[rng.choice([0, 1, "unlimited"]) for _ in range(machines - 1)],
        stations=stations,
        families=[rng.randrange(2) for _ in range(jobs)],
        changeovers=[[times(2, 50_000), times(2, 50_000)] if c == 1 else None for c in stations],
        release=times(jobs, 200_000),
        due=[5, *(rng.choice([None, 100_000]) for _ in range(jobs - 1))],
        weights=[rng.choice([1, 0.3, 7]) for _ in range(jobs)],
    )


@pytest.mark.filterwarnings("error::bfsp.InputWarning")
@pytest.mark.parametrize("seed", range(30))
def test_every_saved_plan_is_valid_and_its_shares_add_up(result_of, seed):
    line = random_line(seed)
    order = random.Random(seed).sample(range(line.jobs), line.jobs)
    result = result_of(line, order, ("makespan", "flowtime", "tardiness")[seed % 3])
    for plan in PLANS:
        bfsp.save(result, plan)
        verdict = checking.check(line, plan, objective=result.objective)
        assert (verdict.problems, verdict.sequence) == ([], result.sequence)
        assert verdict.timetable.value == result.value
    for shares in Timetable.of(result).machine_use().values():
        assert min(shares.values()) >= 0
        assert sum(shares.values()) == pytest.approx(1)


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_the_objective_is_the_plans_own_and_another_is_a_fault(run, paint_plan, plan):
    bfsp.save(paint_plan, plan)
    ran = run("check", "paint.json", plan)
    assert ran.code == 0
    assert ran.out.startswith("Valid: every job comes once, and the tardiness")
    ran = run("check", "paint.json", plan, "--objective", "flowtime", "--json")
    document = json.loads(ran.out)
    assert (ran.code, document["value"], document["stated_value"]) == (1, 39, 3)
    assert [problem["kind"] for problem in document["problems"]] == ["other_objective"]


def test_a_list_of_names_is_evaluated_by_any_objective(run, paint_line):
    Path("order.txt").write_text("A B C", encoding="utf-8")
    ran = run("check", "paint.json", "order.txt", "--objective", "flowtime", "--json")
    assert (ran.code, json.loads(ran.out)["value"]) == (0, 39)
    ran = run("check", "line.csv", "order.txt", "--objective", "tardiness")
    assert (ran.code, "no job has a due date" in ran.err) == (2, True)


@pytest.mark.parametrize("plan", PLANS)
def test_a_plan_for_other_buffers_is_never_valid(run, line, result_of, plan):
    bfsp.save(result_of(line.with_buffers([2, 0]), [1, 2, 0]), plan)
    assert run("check", "line.csv", plan, "--buffers", "2,0").code == 0
    assert run("check", "line.csv", plan, "--buffers", "0,2").code == 1
    ran = run("check", "line.csv", plan)
    assert ran.code == 1
    assert "saved for a line with buffers" in ran.out
    assert ("--buffers 2,0" in ran.out) == (plan == "plan.json")
    bfsp.save(result_of(line, [1, 2, 0]), plan)
    assert run("check", "line.csv", plan, "--buffers", "2,0").code == 1


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
@pytest.mark.parametrize("due", [None, [1, 2, 3]])
def test_a_plan_for_other_due_dates_is_never_valid(result_of, plan, due):
    times = [[1, 2], [3, 4], [5, 6]]
    bfsp.save(result_of(bfsp.Instance(times, due=[90, 90, 90]), objective="tardiness"), plan)
    assert kinds(bfsp.Instance(times, due=due), plan)


def test_a_wrong_value_is_named(paint_plan):
    bfsp.save(paint_plan, "plan.json")
    edit("plan.json", '"value": 3', '"value": 2')
    assert checking.check(paint_plan.instance, "plan.json").problems == [
        ("wrong_value", "wrong tardiness: the file says 2, but this plan gives 3")
    ]


@pytest.mark.parametrize("start", ["4", "soon", "-6"])
def test_a_wrong_time_is_named(paint_plan, start):
    bfsp.save(paint_plan, "plan.csv")
    edit("plan.csv", "2,B,Spray,1,Black,6,", f"2,B,Spray,1,Black,{start},")
    ((kind, message),) = checking.check(paint_plan.instance, "plan.csv").problems
    assert kind == "wrong_times"
    assert "for 'B' on 'Spray', the file's start is" in message
    assert message.endswith("but the line gives 6")


@pytest.mark.parametrize(
    ("sheet", "cell", "kind"),
    [
        ("Operations", "K6", "wrong_times"),
        ("Order", "K2", "wrong_times"),
        ("Summary", "B3", "wrong_value"),
        ("Summary", "B6", "wrong_makespan"),
    ],
)
def test_every_sheet_is_verified(paint_plan, sheet, cell, kind):
    bfsp.save(paint_plan, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book[sheet][cell] = 0
    book.save("plan.xlsx")
    assert kinds(paint_plan.instance, "plan.xlsx") == [kind]


def test_a_planner_may_move_rows_and_add_columns(line, result):
    bfsp.save(result, "plan.csv")
    text = Path("plan.csv").read_text(encoding="utf-8")
    header, *rows = [row.partition(",")[2] for row in text.splitlines()]
    moved = [f"{header},due", *(f"{row},Monday" for row in rows[6:] + rows[:6])]
    Path("plan.csv").write_text("\n".join(moved), encoding="utf-8")
    with pytest.warns(bfsp.InputWarning, match="rows have been moved"):
        verdict = checking.check(line, "plan.csv")
    assert (verdict.problems, verdict.sequence) == ([], (0, 1, 2))


def test_a_csv_saved_again_with_semicolons_and_decimal_commas_is_valid(result_of):
    line = bfsp.Instance([[0.5, 1.25], [2, 0.1]], machine_names=["=A", "B"])
    bfsp.save(result_of(line), "plan.csv")
    edit("plan.csv", ",", ";")
    edit("plan.csv", ".", ",")
    assert kinds(line, "plan.csv") == []
    edit("plan.csv", "1,75", "1,76")
    assert kinds(line, "plan.csv") == ["wrong_times"]


@pytest.mark.parametrize(
    ("old", "new", "is_valid"),
    [
        ("Cap,Saw", "Cap,SAW", True),
        ("Saw", "Band saw", True),
        ("Cap,Saw", "Cap,Drill", False),
        ("Cap,Saw", "Cap,", False),
    ],
)
def test_machines_go_by_name_or_else_by_order(line, result, old, new, is_valid):
    bfsp.save(result, "plan.csv")
    edit("plan.csv", old, new)
    assert kinds(line, "plan.csv") == ([] if is_valid else ["wrong_times"])


def test_the_summary_of_an_instance_called_jobs_is_no_list_of_jobs(result_of):
    line = bfsp.Instance([[1, 2], [3, 4]], name="jobs")
    bfsp.save(result_of(line), "plan.xlsx")
    assert kinds(line, "plan.xlsx") == []


@pytest.mark.parametrize("plan", PLANS)
def test_a_saved_plan_can_be_started_from(run, paint_plan, plan):
    bfsp.save(paint_plan, plan)
    options = ("--objective", "tardiness", "--start", plan, "--fix-first", "3", "--json")
    ran = run("solve", "paint.json", *options)
    assert (json.loads(ran.out)["sequence"], json.loads(ran.out)["value"]) == ([1, 2, 0], 3)
    assert "warning" not in ran.err
