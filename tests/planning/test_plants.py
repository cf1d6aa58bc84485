"""Solving a plant, planning it again, and asking what would help it."""

import json
from pathlib import Path

import numpy as np
import pytest

import bfsp
from bfsp.instance import changed, keywords_of, plant_of
from bfsp.result import operations_of
from bfsp.rules import violations

pytestmark = pytest.mark.usefixtures("folder")

QUICK = {"iterations": 10, "threads": 1}
JOBS = {"A": (1, 6), "B": (1, 6), "C": (1, 2), "D": (2, 3)}
WEEK = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}


def plant(jobs=JOBS, **features):
    names = {"job_names": list(jobs), "machine_names": ["Cut", "Weld"]}
    return bfsp.Instance(list(jobs.values()), **names, **{"parallel": [1, 2]} | features)


def write(instance):
    document = {"format_version": 3, "times": instance.times.tolist(), **keywords_of(instance)}
    names = {"job_names": instance.job_names, "machine_names": instance.machine_names}
    Path("plant.json").write_text(json.dumps(document | names), encoding="utf-8")


def test_a_breach_is_shown_saved_and_fails(run):
    impossible = plant(deadline={"A": 5})
    write(impossible)
    ran = run("solve", "plant.json", "--iterations", "10", "-o", "plan.json")
    assert (ran.code, json.loads(Path("plan.json").read_text())["feasible"]) == (1, False)
    with pytest.warns(bfsp.InputWarning, match="keep every rule.*'A'"):
        assert not bfsp.solve(impossible, **QUICK).feasible
    write(plant(deadline={"A": 7}))
    assert run("solve", "plant.json", "--iterations", "10").code == 0


def test_a_sequence_is_placed_in_its_turn():
    assert bfsp.makespan(plant(), [0, 1, 2, 3]) == 12
    assert bfsp.evaluate(plant(due=8), [0, 1, 2, 3], objective="late_orders") == 2
    too_long = plant({"A": (1, 9)}, unit="h", calendar=WEEK, work="uninterrupted")
    with pytest.raises(bfsp.InputError, match=r"job 'A' can't be placed.*longer than any shift"):
        bfsp.makespan(too_long, [0])


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("work", ["resumable", "unattended"])
def test_an_old_plan_that_holds_is_never_given_up_for_a_worse_one(replan, extension, work):
    times = np.random.default_rng(1).integers(1, 8, (12, 2)).tolist()
    jobs = dict(zip("ABCDEFGHIJKL", times, strict=True))
    shop = plant(jobs, unit="h", calendar=WEEK, work=work, due=12)
    old = bfsp.solve(shop, objective="tardiness", iterations=40, threads=1)
    bfsp.save(old, f"old.{extension}")
    new, said = replan(shop, f"old.{extension}", objective="tardiness", iterations=0)
    assert (new.value, said, new.changes.moved, new.changes.became_late) == (old.value, "", (), ())
    assert (new.changes.old_makespan, new.changes.old_ends_at is None) == (old.makespan, False)
    assert (new.schedule.start == old.schedule.start).all()
    assert (new.schedule.machine == old.schedule.machine).all()


def test_jobs_come_and_go_behind_the_fixed_ones(replan):
    Path("old.txt").write_text("D, B, C, A")
    today = plant({name: JOBS[name] for name in "ABD"} | {"E": (1, 9)}, due={"E": 1})
    first, _ = replan(today, "old.txt", fix_first=2, objective="tardiness")
    assert [today.job_names[job] for job in first.sequence[:2]] == ["D", "B"]
    assert (first.changes.added, first.changes.gone) == (("E",), ("C",))
    assert first.changes.added_late == ("E",)
    second, _ = replan(changed(today, parallel=[1, 1], due={"A": 1}), first, fix_first=1)
    assert (second.sequence[0], second.objective) == (first.sequence[0], "tardiness")
    assert (second.changes.became_late, second.changes.no_longer_late) == (("A",), ("E",))
    assert violations(plant_of(second.instance), operations_of(second)) == []


def test_a_lines_plan_and_a_plants_serve_each_other(replan):
    line = plant(parallel=None)
    on_plant, _ = replan(plant(), bfsp.solve(line, **QUICK))
    on_line, _ = replan(line, on_plant)
    assert (on_plant.makespan, on_line.makespan, on_line.changes.old_makespan) == (10, 18, 10)


def test_a_line_is_planned_again_for_late_orders(replan, result_of):
    old = result_of(plant({name: JOBS[name] for name in "ABC"}, parallel=None, due=7))
    new, _ = replan(plant(parallel=None, due=7), old, objective="late_orders")
    assert (new.value, new.changes.no_longer_late, new.changes.added) == (2, ("C",), ("D",))


def best(instance, objective="makespan"):
    return bfsp.solve(instance, objective=objective, iterations=30, threads=1).value


def test_each_gain_is_that_of_the_plant_written_by_hand():
    booths = [{"name": "Old", "down": [[0, 2]]}, {"name": "New", "speed": 2, "only": ["X"]}]
    keys = {"families": list("XYXY"), "changeovers": {"Cut": 4}, "parallel": [1, booths]}
    found = bfsp.whatif(plant(**keys), iterations=30, threads=1)

    def faster(cut, weld):
        return {name: (a * cut / 10, b * weld / 10) for name, (a, b) in JOBS.items()}

    own = [row[1] for row in faster(10, 9).values()]
    by_hand = {
        "One more buffer place after Cut": (JOBS, {"buffers": 1}),
        "One more machine at Cut": (JOBS, {"parallel": [2, booths]}),
        "One more machine at Weld, like Old": (JOBS, {"parallel": [1, [*booths, "Third"]]}),
        "One more machine at Weld, like New": (
            JOBS,
            {"parallel": [1, [*booths, booths[1] | {"name": "Third"}]]},
        ),
        "Cut 10% faster": (faster(9, 10), {}),
        "Weld 10% faster": (faster(10, 9), {}),
        "Old 10% faster": (JOBS, {"parallel": [1, [booths[0] | {"times": own}, booths[1]]]}),
        "New 10% faster": (JOBS, {"parallel": [1, [booths[0], booths[1] | {"times": own}]]}),
        "Half the changeovers at Cut": (JOBS, {"changeovers": {"Cut": 2}}),
    }
    values = {name: best(plant(jobs, **keys | more)) for name, (jobs, more) in by_hand.items()}
    assert {one.change: one.value for one in found.variants} == values
    assert found.unchanged.value == best(plant(**keys)) > found.variants[0].value


def test_a_change_that_mends_a_breach_comes_first(run):
    write(plant(deadline={"A": 7, "B": 7}))
    ran = run("whatif", "plant.json", "--iterations", "10", "-o", "gains.json", "-o", "gains.svg")
    saved = json.loads(Path("gains.json").read_text(encoding="utf-8"))
    assert (ran.code, saved["format_version"], saved["unchanged"]["feasible"]) == (0, 2, False)
    mending = [one["change"] for one in saved["variants"] if one["feasible"]]
    assert mending == ["One more machine at Cut"] == [saved["variants"][0]["change"]]
    assert "No plan was found that meets every deadline" in ran.out


def test_gains_in_late_orders_on_a_line():
    line = plant(parallel=None, due=8)
    found = bfsp.whatif(line, objective="late_orders", **QUICK)
    first = found.variants[0]
    assert (found.unchanged.value, first.change) == (2, "One more station at Weld")
    assert first.value == first.late_orders == best(changed(line, stations=[1, 2]), "late_orders")


def test_buffer_places_in_a_plant():
    shop = plant({"A": (1, 9), "B": (1, 9), "C": (1, 9), "D": (1, 1), "E": (9, 1)})
    found = bfsp.whatif(shop, buffer_places=2, **QUICK)
    assert found.variants[0].value == best(changed(shop, buffers=2))
