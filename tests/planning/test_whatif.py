import csv
import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path
from threading import Event

import numpy as np
import pytest

import bfsp
from bfsp.instance import keywords_of
from bfsp.planning.whatif import places, report

QUICK = {"iterations": 20, "threads": 2}


def best_value(line, objective, times=None, **changes):
    """Of every sequence of the changed line, by the rules in plain Python."""
    times = line.times if times is None else times
    other = bfsp.Instance(times, **keywords_of(line) | changes)
    return min(bfsp.evaluate(other, o, objective=objective) for o in permutations(range(line.jobs)))


def more_places(line, added):
    return [b if b == "unlimited" else b + n for b, n in zip(line.buffers, added, strict=True)]


def change_of(line, variant):
    is_changed = np.isin(line.machine_names, variant.machines)
    if variant.kind == "buffer":
        return {"buffers": more_places(line, is_changed[:-1].tolist())}
    if variant.kind == "station":
        return {"stations": line.stations + is_changed}
    if variant.kind == "faster":
        return {"times": line.times * (10 - is_changed) / 10}
    return {"changeovers": line.changeovers / (1 + is_changed)[:, None, None]}


def small_line(seed, jobs=4, machines=3):
    rng = np.random.default_rng(seed)
    features = {"due": rng.integers(5, 40, jobs), "weights": rng.integers(1, 4, jobs)}
    if seed & 1:
        features["buffers"] = [[0, 1, "unlimited"][k] for k in rng.integers(0, 3, machines - 1)]
    if seed & 2:
        features["changeovers"] = [*rng.integers(0, 8, (2, jobs, jobs)), *[None] * (machines - 2)]
    if seed & 4:
        features["stations"] = [1] * (machines - 1) + [2]
        features["release"] = rng.integers(0, 12, jobs) / 2
    return bfsp.Instance(rng.integers(0, 16, (jobs, machines)), **features)


@pytest.mark.parametrize("seed", range(8))
def test_every_gain_is_that_of_brute_force(seed):
    line, objective = small_line(seed), ("makespan", "flowtime", "tardiness")[seed % 3]
    found = bfsp.whatif(line, objective=objective, **QUICK)
    base = best_value(line, objective)
    assert found.unchanged.value == base
    for variant in found.variants:
        assert variant.value == best_value(line, objective, **change_of(line, variant)), variant
        assert Fraction(str(variant.gain)) == Fraction(str(base)) - Fraction(str(variant.value))
        assert variant.proved and variant.least_gain == variant.gain
    gains = [variant.gain for variant in found.variants]
    assert gains == sorted(gains, reverse=True)
    # Two gaps, three stations, three speeds; and two machines' changeovers, alone and together.
    assert len(found.variants) + len(found.not_tried) == 8 + 3 * bool(seed & 2)
    assert len(found.not_tried) == line.buffers.count("unlimited") + 2 * bool(seed & 2)


@pytest.mark.parametrize("seed", [0, 2, 4, 5])
def test_the_best_places_are_those_of_brute_force(seed):
    line = small_line(seed, machines=4)
    found = bfsp.whatif(line, buffer_places=2, objective="flowtime", **QUICK)
    ways = [way for way in product(range(3), repeat=3) if sum(way) == 2]
    best = min(best_value(line, "flowtime", buffers=more_places(line, way)) for way in ways)
    first = found.variants[0]
    assert found.best_proved
    assert (
        first.value == best == best_value(line, "flowtime", buffers=more_places(line, first.places))
    )


@pytest.mark.parametrize("is_large", [False, True])
def test_places_that_gain_only_together_are_found(monkeypatch, is_large):
    line = bfsp.Instance([[2, 5, 9, 9, 1], [5, 2, 2, 2, 5], [5, 5, 1, 9, 9], [2, 5, 1, 5, 9]])
    if is_large:
        monkeypatch.setattr(places, "_MOST_FOR_FEW_JOBS", 0)
        monkeypatch.setattr(places, "_NEW_IN_A_ROUND", 2)
    one, two = (bfsp.whatif(line, buffer_places=count, **QUICK) for count in (1, 2))
    assert one.variants[0].gain == 0
    assert (two.variants[0].gain, two.variants[0].places) == (3, (0, 0, 1, 1))
    assert two.best_proved != is_large


def test_a_better_search_is_not_sold_as_a_gain():
    # A machine with no work can gain nothing by speed, however far the search is from its end.
    times = np.hstack([bfsp.taillard("ta031").times[:30], np.zeros((30, 1), int)])
    found = bfsp.whatif(times, iterations=1, threads=2)
    idle = [one for one in found.variants if one.machines == ("M6",)]
    assert [one.gain for one in idle] == [0, 0]
    assert min(one.gain for one in found.variants) >= 0
    assert all(
        bfsp.makespan(times, one.sequence) >= found.unchanged.value for one in found.variants
    )
    again = bfsp.whatif(times, iterations=1, threads=2)
    assert replace(again, elapsed_seconds=0) == replace(found, elapsed_seconds=0)


@pytest.mark.parametrize("how", ["stop", "ctrl-c"])
def test_stopping_gives_what_is_known(how):
    stop = Event()

    def follow(share):
        assert 0 <= share <= 1
        if how == "stop":
            return stop.set()
        raise KeyboardInterrupt

    found = bfsp.whatif(bfsp.taillard("ta041"), time_limit=600, on_progress=follow, stop=stop)
    assert found.interrupted and len(found.variants) == 29
    assert not any(one.searched or one.gain < 0 for one in found.variants)


def test_the_command_ranks_and_saves(run, paint_line):
    outputs = ("-o", "gains.csv", "-o", "gains.svg", "-o", "gains.json")
    ran = run("whatif", "paint.json", "--objective", "tardiness", "--iterations", "20", *outputs)
    assert ran.code == 0, ran.err
    saved = json.loads(Path("gains.json").read_text(encoding="utf-8"))
    assert (saved["format_version"], saved["unchanged"]["value"]) == (
        1,
        best_value(paint_line, "tardiness"),
    )
    changes = [one["change"] for one in saved["variants"]]
    assert [line.split("  ")[0] for line in ran.out.splitlines()[3 : 3 + len(changes)]] == changes
    assert "Not tried: One more station at Spray, as a machine with changeovers" in ran.out
    with Path("gains.csv").open(encoding="utf-8") as file:
        assert [row["change"] for row in csv.DictReader(file)][1:] == changes
    assert "Oven 10% faster" in Path("gains.svg").read_text(encoding="utf-8")
    lacking = [line.split()[1] for line in ran.err.splitlines() if "lacks the second" in line]
    assert (lacking, "further" in saved) == (["gains.csv", "gains.svg"], True)


def test_late_orders_and_the_end_are_those_of_the_changed_line():
    calendar = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-08:00"]}}
    line = bfsp.Instance([[65], [65]], unit="min", due=["2027-03-08"] * 2, calendar=calendar)
    found = bfsp.whatif(line, objective="tardiness", **QUICK)
    figures = {
        one.kind: (one.value, one.late_orders, str(one.ends_at))
        for one in (found.unchanged, *found.variants)
    }
    assert figures == {
        "unchanged": (10, 1, "2027-03-09 06:10:00"),
        "station": (0, 0, "2027-03-08 07:05:00"),
        "faster": (0, 0, "2027-03-08 07:57:00"),
    }
    assert pickle.loads(pickle.dumps(found)) == found


def test_names_stay_text(awkward, folder):
    found = bfsp.whatif(awkward.instance, start=awkward, **QUICK)
    found.save("gains.csv")
    found.save("gains.png")
    assert "'+A1 10% faster" in Path("gains.csv").read_text(encoding="utf-8")
    assert "<b>" not in found._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--buffer-places", "0"], "buffer places must be a whole number from 1"),
        (["--buffer-places", "1", "--buffers", "unlimited"], "every buffer is unlimited"),
        (["-o", "gains.html"], "unknown format '.html'"),
        (["-o", "line.csv"], "line.csv is an input"),
        (["--objective", "tardiness"], "no job has a due date"),
    ],
)
def test_bad_options_are_refused(run, folder, arguments, message):
    ran = run("whatif", "line.csv", *arguments)
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_changes_that_get_no_time_are_named_as_such():
    times = np.random.default_rng(0).integers(1, 100, (200, 200))
    found = bfsp.whatif(times, time_limit=0)
    assert 0 < len(found.variants) < 20
    assert len(found.variants) + len(found.not_tried) == 599
    assert f"{len(found.not_tried)} changes, as there was no time" in report.remarks(found)[-1]
    busiest = f"M{times.sum(axis=0).argmax() + 1}"
    assert (busiest,) in [one.machines for one in found.variants]
