"""The chart of a line with a calendar and families."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgb
from matplotlib.figure import Figure

import bfsp
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.clock_axis import ClockAxis
from bfsp.outputs.charts.families import family_colours
from bfsp.outputs.charts.folds import folds_of
from bfsp.outputs.charts.style import figure_bytes
from bfsp.outputs.timetable import Timetable
from bfsp.result import replay

DAY = 15 * 60


def texts_of(ax, monkeypatch):
    """Each text that is drawn, with its colour."""
    texts = {}

    def record(self, gc, x, y, text, font, angle, ismath=False, mtext=None):
        assert not ismath
        texts[text] = to_hex(gc.get_rgb())

    monkeypatch.setattr(RendererAgg, "draw_text", record)
    figure_bytes(ax.figure, "png", dpi=40)
    return texts


def axes(result):
    return bfsp.plot_gantt(result, Figure(figsize=(12, 5)).add_subplot())


def clock_axis(minutes, shifts=("06:00-14:00", "15:00-22:00")):
    calendar = {"start": "2027-03-08 00:00", "shifts": {"Mon-Fri": list(shifts)}}
    days = [[DAY]] * (minutes // DAY) or [[minutes]]
    line = bfsp.Instance(days, unit="min", calendar=calendar)
    timetable = Timetable(line, replay(line, range(line.jobs)))
    return timetable.clock, ClockAxis(folds_of(timetable, timetable.clock), 60)


def test_closed_time_cuts_the_work_that_spans_it(weekend):
    ax = axes(weekend)
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())

    def colour(time):
        x, y = ax.transData.transform((time, 1.2))
        return to_hex(pixels[500 - round(y), round(x), :3] / 255)

    white, black = family_colours(["White", "Black"])
    assert [colour(time) for time in (55, 60, 65)] == [white, palette.CLOSED, white]
    assert [colour(time) for time in (265, 270, 275)] == [black, palette.CLOSED, black]


def test_it_names_days_hours_families_and_late_orders(weekend, monkeypatch):
    ax = axes(weekend)
    texts = texts_of(ax, monkeypatch)
    assert {"Fri 12 Mar", "Mon 15 Mar", "16:00", "07:00", "White", "Black"} <= set(texts)
    assert "weekend: 4 orders, 3 late, ends Mon 2027-03-15 07:40" in texts
    assert (texts["A ×2"], texts["D"]) == (palette.LATE, palette.INK)
    assert [sorted(line.get_xdata()) for line in ax.lines] == [[150, 300, 360]]
    ax.set_xlim(280, 300)
    assert {"06:20", "Mon 15 Mar"} <= set(texts_of(ax, monkeypatch))


def test_a_new_plan_has_a_line_at_now(rush, monkeypatch):
    ax = axes(rush)
    assert [line.get_xdata() for line in ax.lines if line.get_label() == "_now"] == [[85, 85]]
    assert "Now: Fri 2027-03-12 14:55" in texts_of(ax, monkeypatch)


def test_a_view_that_begins_within_a_second_still_names_its_day():
    _, axis = clock_axis(DAY)
    for begin in (100.004, 100.013):
        (day,), _ = axis.marks(begin, 130, 800)
        assert begin <= day.time < begin + 0.02


def test_names_of_families_are_never_mathematics(awkward_week, monkeypatch):
    ax = axes(awkward_week)
    assert any(text.startswith("=<b>$_$</b>&D") for text in texts_of(ax, monkeypatch))
    families = ax.artists[-1]
    assert {r"$\nothing{$ and $", r"_a&P\x1b[31m"} <= {t.get_text() for t in families.texts}


@pytest.mark.parametrize("shifts", [("06:00-14:00", "15:00-22:00"), ("22:00-06:00",)])
@pytest.mark.parametrize("minutes", [20, DAY, 5 * DAY, 65 * DAY, 2000 * DAY])
def test_every_mark_is_true_and_none_crowds_another(minutes, shifts):
    clock, axis = clock_axis(minutes, shifts)
    days, hours = axis.marks(0, minutes, 800)
    assert days and len(days + hours) >= 5
    for marks in (days, hours):
        places = axis.place(np.array([0, *(mark.time for mark in marks), minutes]))
        assert (np.diff(places[1:-1]) * 800 / places[-1] > 25).all()
    for time, label in days + hours:
        moment = clock.start(round(time))
        assert set(label.split()) <= {str(moment.day), *f"{moment:%a %b %Y %H:%M}".split()}


def test_strips_end_with_a_week_if_they_can_and_else_with_a_day():
    _, axis = clock_axis(15 * DAY)
    assert np.round(axis.cuts(15 * DAY, 3)).tolist() == [[0, 4500], [4500, 9000], [9000, 13500]]
    assert np.round(axis.cuts(15 * DAY, 5))[:, 1].tolist() == [3 * DAY * k for k in range(1, 6)]
    _, axis = clock_axis(90)
    assert np.round(axis.cuts(90, 2)).tolist() == [[0, 45], [45, 90]]


@pytest.mark.parametrize(
    ("name", "like"),
    [("WEIß", "white"), ("Enzianblau", "blue"), ("RAL 9005", "black"), ("rouge mat", "red")],
)
def test_a_family_that_is_named_after_a_colour_has_it(name, like):
    assert family_colours(["Primer", name])[1] == family_colours([like])[0]


def test_shades_of_one_colour_differ_and_white_is_not_idle_time():
    colours = family_colours(["Light blue", "Blue", "Blue matt", "Dark blue", "White"])
    hues, _, values = rgb_to_hsv([to_rgb(colour) for colour in colours[:4]]).T
    assert abs(hues - 0.6).max() < 0.05
    assert (np.diff(values) < 0).all()
    assert 0.85 < min(to_rgb(colours[4])) < 0.95


def test_many_families_all_differ_and_the_legend_counts_those_it_leaves_out(result_of):
    names = [f"Type {number}" for number in range(60)]
    assert len(set(family_colours(names))) == 60
    ax = axes(result_of(bfsp.Instance([[1]] * 62, families=[*names, "Type 59", "Type 59"])))
    labels = [text.get_text() for text in ax.artists[-1].texts]
    assert (labels[:3], labels[-2:]) == (names[:3], ["Type 59", "and 20 more"])
