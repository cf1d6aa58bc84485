"""The chart of a plant, whose machines have their own jobs and hours."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend

import bfsp
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.families import family_colours
from bfsp.outputs.charts.folds import closed_times, folds_of
from bfsp.outputs.timetable import Timetable

CALENDAR = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00"]}}
CAKE, RYE = family_colours(["Cake", "Rye"])


def axes(result):
    return bfsp.plot_gantt(result, Figure(figsize=(12, 5)).add_subplot())


def keys(ax):
    return [text.get_text() for legend in ax.findobj(Legend) for text in legend.texts]


def test_rows_are_grouped_by_stage_and_by_line(bakery, halls):
    labels = [
        [one.get_text() for one in axes(plan).get_yticklabels()] for plan in (bakery(), halls)
    ]
    assert labels[0] == ["Mix 1", "Mix: Spiral", "buffer of 1", "Bake", "Pack"]
    assert labels[1] == ["East", "Fill", "Wrap", "West", "Fill", "Wrap"]


def test_work_pauses_or_runs_on_in_its_own_machines_closed_time(bakery):
    ax = axes(bakery())
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())

    def colour(time, row):
        x, y = ax.transData.transform((time, row))
        return to_hex(pixels[500 - round(y), round(x), :3] / 255)

    mix, spiral, bake, pack = 0.3, 1.3, 2.8, 3.8
    assert [colour(20, row) for row in (mix, spiral, bake, pack)] == [
        *(RYE, CAKE, "#ffffff", palette.CLOSED)
    ]
    assert [colour(133, row) for row in (mix, bake, pack)] == [palette.CLOSED, RYE, "#ffffff"]
    assert [colour(1463, row) for row in (mix, pack, 3.5)] == ["#ffffff", palette.CLOSED, RYE]
    assert palette.DOWN_FILL in {colour(time, pack) for time in np.linspace(101, 119, 30)}
    assert {"Down", "Paused", "Closed (folded where nothing runs)"} <= set(keys(ax))
    assert ax.get_title("left").endswith("tardiness 60 min by the clock")


def test_breaches_are_marked_and_named(broken_bakery):
    ax = axes(broken_bakery(True))
    (marks,) = (line for line in ax.lines if line.get_label() == "_breach")
    assert marks.get_xydata().tolist() == [[10, 1], [130, 3.5]]
    assert (
        "This plan misses 1 deadline and has 1 forbidden changeover (B, A): "
        "it is proved that no plan keeps every rule"
    ) in keys(ax)


def test_the_axis_follows_the_clocks_as_they_change(plan_of):
    calendar = {"start": "2027-10-30 22:00", "shifts": {"Mon-Sun": ["00:00-24:00"]}}
    calendar["zone"] = "Europe/Amsterdam"
    instance = bfsp.Instance([[600]], unit="min", parallel=2, calendar=calendar)
    timetable = Timetable.of(plan_of(instance, [[(0, 0, 600, 600)]]))
    folds = folds_of(timetable, timetable.clock)
    assert (folds.places / 3600).tolist() == [0, 5]
    assert str(folds.moments.astype("datetime64[s]")[1]) == "2027-10-31T02:00:00"


@pytest.mark.parametrize(
    "keywords",
    [
        {"release": [0, "2207-03-09"]},
        {"release": "2207-03-09"},
        {"release": [0, "2072-03-09"], "parallel": 2},
        {"calendar": CALENDAR | {"closed": ["2027-03-08 07:00 to 2207-03-09 07:00"]}},
        {"hours": {"M1": {"down": ["2027-03-08 07:00 to 2072-03-09 07:00"]}}},
    ],
)
def test_a_mistyped_year_adds_next_to_nothing_to_a_chart(keywords):
    instance = bfsp.Instance([[90, 30]] * 2, unit="min", **{"calendar": CALENDAR} | keywords)
    timetable = Timetable.of(bfsp.solve(instance, iterations=1, threads=1))
    folds = folds_of(timetable, timetable.clock)
    # A plant refuses a date that is a century ahead.
    assert timetable.ends_at.year == (2072 if instance.is_plant else 2207)
    assert len(folds.times) <= 4 and folds.place_ends[-1] < 12 * 3600
    assert all(len(spans) <= 4 for spans in closed_times(timetable).values())
