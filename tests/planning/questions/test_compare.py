"""Two plans by one measure, whatever they were saved as, and however they were edited."""

import csv
import itertools
import json
from datetime import datetime
from pathlib import Path

import pytest

import bfsp

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

CALENDAR = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}


def orders(**keywords):
    usual = {
        "job_names": [*"ABC"],
        "unit": "h",
        "due": ["2027-03-08 12:00", "2027-03-08", "2027-03-09 08:00"],
        "weights": [2, 1, 1],
        "calendar": CALENDAR,
    }
    return bfsp.Instance([[1, 3], [1, 4], [2, 2]], **usual | keywords)


def planned(sequence, **keywords):
    instance = orders(**keywords)
    return bfsp.solve(instance, objective="tardiness", start=sequence, fix_first=3, iterations=0)


def changes(comparison):
    return [(one.order, one.status, one.later_by) for one in comparison.orders]


# A, B, C ship at 4, 8 and 10, all on time. B, A, C ship at 5, 8 and 10, and A is due at 6.
SWAPPED = [("A", "became_late", 4), ("B", "earlier", -3)]


@pytest.mark.parametrize("plant", [{}, {"max_wait": 50}], ids=["line", "plant"])
def test_every_pair_of_formats_gives_the_same(folder, plant):
    plans = {"old": planned([0, 1, 2], **plant), "new": planned([1, 0, 2], **plant)}
    for (name, plan), kind in itertools.product(plans.items(), ("json", "csv", "xlsx")):
        bfsp.save(plan, f"{name}.{kind}")
    sources = (
        [plan, f"{name}.json", f"{name}.csv", f"{name}.xlsx"] for name, plan in plans.items()
    )
    for old, new in itertools.product(*sources):
        instance = orders(**plant) if (old, new) == ("old.csv", "new.csv") else None
        found = bfsp.compare(old, new, instance=instance)
        assert changes(found) == SWAPPED, (old, new)
        assert (found.count, found.unit, found.warnings, len(found.moved)) == (
            "working",
            "h",
            (),
            1,
        )
        assert (found.old.late_orders, found.new.late_orders, found.new.tardiness) == (0, 1, 2)
        assert (found.old.value, found.new.value) == (0, 4), (old, new)
        assert found.orders[0].new_ships_at == datetime(2027, 3, 8, 14)
    bare = bfsp.compare("old.csv", "new.csv")
    assert changes(bare) == [("A", "later", 4), ("B", "earlier", -3)]
    assert "No due dates are known" in bare.report().parts[0].text


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", None])
def test_plans_with_other_open_times_are_compared_by_the_clock(folder, kind):
    overtime = CALENDAR | {"overtime": ["2027-03-08 14:00 to 2027-03-08 18:00"]}
    plans = [planned([0, 1, 2]), planned([0, 1, 2], calendar=overtime)]
    if kind:
        for plan, name in zip(plans, ("old", "new"), strict=True):
            bfsp.save(plan, f"{name}.{kind}")
        plans = [f"old.{kind}", f"new.{kind}"]
    found = bfsp.compare(*plans)
    assert (found.count, found.hours_differ) == ("clock", True)
    assert changes(found) == [("C", "earlier", -16)]
    assert (found.old.makespan, found.new.makespan) == (26, 10)


def test_a_sequence_that_was_edited_by_hand_is_timed_or_refused(folder):
    bfsp.save(planned([0, 1, 2]), "old.json")
    document = json.loads(Path("old.json").read_text())
    Path("new.json").write_text(json.dumps(document | {"sequence": [1, 0, 2]}))
    Path("new.txt").write_text("B, A, C")
    for new in ("new.json", "new.txt"):
        with pytest.raises(bfsp.InputError, match=f"{new}: .* give the orders with --orders"):
            bfsp.compare("old.json", new)
        assert changes(bfsp.compare("old.json", new, instance=orders())) == SWAPPED


@pytest.mark.parametrize("columns", [["", "_at"], [""], ["_at"]])
def test_times_that_were_edited_by_hand_count_and_not_the_summary(folder, columns):
    bfsp.save(planned([0, 1, 2], max_wait=50), "old.json")
    document = json.loads(Path("old.json").read_text())
    edits = {"start": 9, "finish": 11, "departure": 11, "start_at": "2027-03-09T07:00:00"}
    edits |= dict.fromkeys(("finish_at", "departure_at"), "2027-03-09T09:00:00")
    for name, end in itertools.product(("start", "finish", "departure"), columns):
        document["operations"][-1][name + end] = edits[name + end]
    Path("new.json").write_text(json.dumps(document))
    found = bfsp.compare("old.json", "new.json")
    assert changes(found) == [("C", "became_late", 1)]
    assert (found.new.value, len(found.warnings)) == (1, columns == [""])


def test_with_the_orders_a_plan_that_cannot_be_run_is_named(folder):
    plan = planned([0, 1, 2], calendar=None, due=[6, 8, 10])
    bfsp.save(plan, "old.csv")
    rows = list(csv.DictReader(Path("old.csv").read_text().splitlines()))
    rows[-1] |= {"start": "7", "finish": "9", "departure": "9"}
    Path("new.csv").write_text("\n".join(map(",".join, [rows[0], *map(dict.values, rows)])))
    found = bfsp.compare("old.csv", "new.csv", instance=plan.instance)
    assert changes(found) == [("C", "earlier", -1)]
    assert "new.csv: it can't be run" in found.warnings[0]


def test_names_are_matched_as_a_table_spells_them_and_a_lost_row_is_named(folder):
    plan = planned([0, 1, 2], job_names=["=A", "Bolt", "C"], max_wait=50)
    bfsp.save(plan, "new.csv")
    text = Path("new.csv").read_text().replace("Bolt", "BOLT").replace("working", "Werktijd")
    Path("new.csv").write_text(text)
    for pair in ((plan, "new.csv"), ("new.csv", plan)):
        found = bfsp.compare(*pair)
        assert (found.orders, found.moved, found.warnings) == ((), (), ())
        assert found.report().parts[-1].text == "Every order ships at the same time."
    Path("new.csv").write_text("\n".join(text.splitlines()[:-1]))
    assert "fewer operations than the old plan for 'C'" in bfsp.compare(plan, "new.csv").warnings[0]


def test_the_command_names_new_and_gone_orders(folder, run):
    bfsp.save(planned([0, 1, 2]), "old.json")
    bfsp.save(planned([0, 1, 2], job_names=["A", "B", "[red]D"]), "new.json")
    bfsp.save(planned([0, 1, 2], job_names=[*"XYZ"]), "other.json")
    document = json.loads(run("compare", "old.json", "new.json", "--json").out)
    assert document["format_version"] == 1
    assert [(one["order"], one["status"]) for one in document["orders"]] == [
        *[("[red]D", "added"), ("C", "gone")]
    ]
    assert "[red]D" in run("compare", "old.json", "new.json").out
    assert "no job in common" in run("compare", "old.json", "other.json").err
    assert "give them with --orders" in run("compare", "old.json", "new.json", "--line", "x").err


def across_a_change(start, hours, plant):
    """The old plan works without a break, and the new one stops from 22:00 to 23:00."""
    calendar = {"start": f"{start} 20:00", "zone": "Europe/Amsterdam"}
    shifts = {"shifts": {"Mon-Sun": ["00:00-22:00", "23:00-24:00"]}}
    keywords = {"unit": "h", "due": [f"{start} 21:00"], **plant}
    return [
        bfsp.solve(
            bfsp.Instance([[2.5, 0.5, hours - 3]], calendar=own, **keywords), objective="tardiness"
        )
        for own in (calendar, calendar | shifts)
    ]


@pytest.mark.parametrize(
    "plant", [{}, {"work": "resumable", "deadline": [99]}], ids=["line", "plant"]
)
@pytest.mark.parametrize(
    ("start", "hours"), [("2027-03-27", 5.5), ("2027-10-30", 6.5), ("2027-10-30", 12)]
)
def test_the_clock_counts_the_time_that_passes_as_the_clocks_change(folder, plant, start, hours):
    old, new = across_a_change(start, hours, plant)
    bfsp.save(old, "old.json")
    bfsp.save(new, "new.json")
    bfsp.save(new, "new.xlsx")
    for pair in ((old, new), ("old.json", "new.json"), ("old.json", "new.xlsx")):
        found = bfsp.compare(*pair)
        assert (found.count, found.old.makespan, found.new.makespan) == ("clock", hours, hours + 1)
        assert (found.old.tardiness, found.new.tardiness) == (hours - 1, hours)
        assert found.warnings == ()
    assert json.loads(Path("old.json").read_text())["late_orders"][0]["seconds_late"] == 3600 * (
        hours - 1
    )


def test_tables_say_that_they_know_no_zone(folder):
    old, new = across_a_change("2027-03-26", 40, {})
    bfsp.save(old, "old.csv")
    bfsp.save(new, "new.csv")
    assert "no time zone" in bfsp.compare("old.csv", "new.csv").warnings[0]
    assert bfsp.compare("old.csv", "new.csv", instance=new.instance).new.makespan == 42
