import warnings
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from PIL import Image

import bfsp
from bfsp.outputs.charts import fonts
from bfsp.outputs.charts.gantt import _Chart
from bfsp.outputs.charts.labels import spread
from bfsp.outputs.charts.style import chart_style, figure_bytes
from bfsp.outputs.charts.tags import job_tags
from bfsp.outputs.timetable import Timetable

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture
def drawn_texts(monkeypatch):
    """Draws a figure, and gives every text that reached the renderer as plain text."""

    def draw(figure):
        texts = []

        def record(self, gc, x, y, text, font, angle, ismath=False, mtext=None):
            assert not ismath
            texts.append(text)

        monkeypatch.setattr(RendererAgg, "draw_text", record)
        figure_bytes(figure, "png", dpi=40)
        return texts

    return draw


def bars(ax, label):
    """The machine, left end and right end of each bar."""
    paths = [p for c in ax.collections if c.get_label() == label for p in c.get_paths()]
    boxes = [box for path in paths for box in path.vertices.reshape(-1, 5, 2)[:, :4]]
    return sorted((round(box[:, 1].mean(), 2), box[:, 0].min(), box[:, 0].max()) for box in boxes)


def figure_of(result):
    chart = _Chart(Timetable.of(result))
    with chart_style(chart.texts):
        return chart.figure()


def test_bars_show_the_schedule_and_only_blocked_time_is_hatched(result):
    ax = Figure().add_subplot()
    assert bfsp.plot_gantt(result, ax=ax) is ax
    assert bars(ax, "_working") == [
        *[(0, 0, 1), (0, 1, 3), (0, 5, 9)],
        *[(1, 1, 5), (1, 5, 6), (1, 9, 11)],
        *[(2, 5, 7), (2, 7, 10), (2, 11, 12)],
    ]
    assert bars(ax, "_blocked") == [(0, 3, 5), (1, 6, 7)]
    assert [c.get_label() for c in ax.collections if c.get_hatch()] == ["_blocked"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Saw", "Mill", "Wash"]


def test_a_real_line_has_a_row_for_each_station_and_its_changeovers(paint_plan):
    ax = bfsp.plot_gantt(paint_plan, Figure().add_subplot())
    assert bars(ax, "_working") == [
        *[(0, 0, 1), (0, 1, 2), (0, 4, 6)],
        *[(1.5, 1, 4), (1.5, 6, 8), (1.5, 9, 10)],
        *[(2.5, 4, 10), (2.5, 10, 13), (3.5, 8, 9)],
    ]
    assert bars(ax, "_blocked") == [(3.5, 9, 10)]
    assert bars(ax, "_waiting") == [(0.75, 2, 6), (0.75, 6, 9)]
    assert bars(ax, "_changeover") == [(1.5, 4, 6), (1.5, 8, 9)]
    assert list(ax.get_yticks()) == [0, 0.75, 1.5, 3]
    assert ax.get_title("left") == "paint: 3 jobs, tardiness 3, makespan 13"


def test_a_strip_in_which_the_line_waits_still_shows_its_changeover(result_of):
    line = bfsp.Instance(
        np.ones((300, 1), dtype=int),
        families=[0] * 299 + [1],
        changeovers=[2000],
        release=[0] * 299 + [2700],
    )
    figure = figure_of(result_of(line))
    assert bars(figure.axes[1], "_working") == []
    assert bars(figure.axes[1], "_changeover") == [(0, 299, 2299)]


def test_without_axes_it_makes_a_pyplot_figure_and_leaves_the_settings(result):
    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    settings = dict(matplotlib.rcParams)
    ax = bfsp.plot_gantt(result)
    assert ax.figure is plt.gcf()
    assert dict(matplotlib.rcParams) == settings
    plt.close(ax.figure)


def test_the_headings_fit_in_a_figure_without_a_layout_engine(awkward):
    ax = bfsp.plot_gantt(awkward, Figure().add_subplot())
    assert ax.get_tightbbox().y1 <= ax.figure.bbox.y1


def test_each_format_is_what_its_extension_says(result):
    for extension in ("png", "svg", "pdf"):
        bfsp.save(result, f"chart.{extension}")
    with Image.open("chart.png") as image:
        pixels = np.asarray(image.convert("RGB")).astype(int)
    is_red = pixels[..., 0] - pixels[..., 1] > 80
    assert is_red[len(is_red) // 4 :].mean() > 0.002
    assert ElementTree.parse("chart.svg").getroot().tag.endswith("svg")
    assert Path("chart.pdf").read_bytes().startswith(b"%PDF")


def test_names_are_never_mathematics_even_on_the_users_axes(awkward, drawn_texts):
    ax = bfsp.plot_gantt(awkward, Figure(figsize=(12, 5)).add_subplot())
    texts = drawn_texts(ax.figure)
    assert {r"#5 $\nothing{$ and $", "[red]$^$"} <= set(texts)
    assert any(text.startswith("<b>$_$</b>") for text in texts)


def test_names_are_never_markup_in_svg(awkward):
    bfsp.save(awkward, "chart.svg")
    tags = {element.tag.split("}")[-1] for element in ElementTree.parse("chart.svg").iter()}
    assert "path" in tags
    assert not tags & {"script", "img", "b"}


def test_500_jobs_are_cut_into_strips_and_all_are_named(result_of, drawn_texts):
    names = [f"J{job}" for job in range(500)]
    result = result_of(bfsp.Instance(bfsp.taillard("ta111").times, job_names=names))
    figure = figure_of(result)
    limits = [ax.get_xlim() for ax in figure.axes]
    assert (len(limits), limits[0][0], limits[-1][1]) == (5, 0, result.makespan)
    assert all(above[1] == below[0] for above, below in pairwise(limits))
    assert len({bar for ax in figure.axes for bar in bars(ax, "_working")}) == 500 * 20
    assert set(names) <= set(drawn_texts(figure))


def test_zooming_in_brings_more_labels(result_of, drawn_texts):
    names = [f"J{job}" for job in range(500)]
    result = result_of(bfsp.Instance(bfsp.taillard("ta111").times[:, :3], job_names=names))
    ax = bfsp.plot_gantt(result, Figure().add_subplot())
    assert 10 < len(set(drawn_texts(ax.figure)) & set(names)) < 60
    ax.set_xlim(0, 800)
    assert set(names[:8]) <= set(drawn_texts(ax.figure))


@pytest.mark.parametrize("shape", [(1, 1), (5000, 2), (2, 300)])
def test_extreme_shapes_give_an_image_that_viewers_open(result_of, shape):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = figure_of(result_of(bfsp.Instance(np.ones(shape, dtype=int))))
    assert max(figure.get_size_inches()) < 40


def test_close_labels_are_pushed_apart_within_the_chart():
    places = spread(np.array([0.0, 1, 2, 50, 99, 100]), 10, 0, 100)
    assert np.diff(places).min() >= 10
    assert places[0] >= 0 and places[-1] <= 100


def test_clock_time_has_ticks_on_round_minutes(result_of, drawn_texts):
    Path("clock.csv").write_text("Job,Saw,Mill\nShaft,1:30:00,0:45:00\n", encoding="utf-8")
    texts = drawn_texts(figure_of(result_of(bfsp.read("clock.csv"))))
    assert {"0:30:00", "1:00:00", "Time (h:mm:ss)"} <= set(texts)


def test_a_character_that_the_base_font_lacks_comes_from_another(result_of, recwarn):
    # This letter is in the STIX fonts that come with matplotlib, but not in DejaVu Sans.
    letter = "\N{MATHEMATICAL SCRIPT CAPITAL A}"
    assert len(fonts.families_for([letter])) == 2
    ax = bfsp.plot_gantt(result_of(bfsp.Instance([[1]], job_names=[letter])), Figure().subplots())
    figure_bytes(ax.figure, "png", dpi=40)
    assert not recwarn.list


def test_a_character_that_no_font_has_gets_one_warning(result_of):
    result = result_of(bfsp.Instance([[1, 2]], job_names=["a\U000dfff0"]))
    with pytest.warns(bfsp.InputWarning, match="no installed font") as caught:
        bfsp.save(result, "chart.png")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("names", "headings", "marks"),
    [
        (["J2", "J1"], ["J2", "J1"], ["J2", "J1"]),
        (["Job 15", "Job 1"], ["Job 15", "Job 1"], ["15", "1"]),
        (["Job 2", "Lot 2"], ["#1 Job 2", "#2 Lot 2"], ["#1", "#2"]),
        (["Pipe 1.5", "Pipe 2"], ["#1 Pipe 1.5", "#2 Pipe 2"], ["#1", "#2"]),
    ],
)
def test_a_narrow_bar_never_shows_another_jobs_number(names, headings, marks):
    assert job_tags(names)[:2] == (headings, marks)
