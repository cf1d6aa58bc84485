"""The charts of a report: convergence by iteration and by time, and the spread in each group."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from bfsp.basics.text import shortened
from bfsp.experiments.reporting.curves import Axis, Curve, mean_curve
from bfsp.experiments.reporting.measures import PRD
from bfsp.experiments.reporting.summary import Group, Summary
from bfsp.experiments.spec.design import Method
from bfsp.outputs.charts.style import chart_style, figure_bytes

MOST_METHODS = 8
MOST_PANELS = 16
# Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes serve print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9", "#888888")
_DASHES = ("-", "--", "-.", ":")
_PANEL_WIDTH, _PANEL_HEIGHT = 3.2, 2.5
_MOST_OUTLIERS = 50
# Points of PRD that a chart shows below its worst result.
_LEAST_DEPTH = 5
# Written out, they would push the axis's label into the next panel.
_LONG_NUMBERS = 100_000
_STEPS = (1, 2, 5, 10)


class Chart(NamedTuple):
    name: str
    title: str
    caption: str
    svg: bytes
    pdf: bytes


_MEAN = "The best value so far, as a mean over the runs."
_TEXTS = {
    "convergence-iterations": ("Convergence by generation", _MEAN),
    "convergence-seconds": (
        "Convergence by time",
        f"{_MEAN} A curve begins when all its runs have a plan.",
    ),
    "spread": (
        "Spread in each group",
        "The {measure} of single runs. A box spans the quartiles, with a line at the median; "
        "its whiskers reach up to 1.5 times its height.",
    ),
}


def charts(summary: Summary) -> list[Chart]:
    methods, groups, left_out = _selection(summary)
    if not methods or not groups:
        return []
    made = []
    texts = [*(one.label for one in methods), *(one.problems[0].name for one in groups)]
    with chart_style(texts):
        # Journals refuse the default, Type 3; but fonts for other scripts may embed no other way.
        if len(rcParams["font.family"]) == 1:
            rcParams["pdf.fonttype"] = 42
        figures = (
            _convergence(summary, methods, groups, "iterations"),
            _convergence(summary, methods, groups, "seconds"),
            _spread(summary, methods, groups),
        )
        for (name, (title, caption)), figure in zip(_TEXTS.items(), figures, strict=True):
            if figure is not None:
                svg, pdf = figure_bytes(figure, "svg"), figure_bytes(figure, "pdf")
                caption = caption.format(measure=summary.measure.name)
                made.append(Chart(name, title, caption + left_out, svg, pdf))
    return made


def _selection(summary: Summary) -> tuple[list[Method], list[Group], str]:
    """As much as a chart can show, and a remark if that is not all."""
    design = summary.results.design
    scores = {one.label: summary.average(one).mean for one in design.methods}
    ranked = sorted(
        (-summary.measure.sign * score, label)
        for label, score in scores.items()
        if score is not None
    )
    best = {label for _, label in ranked[:MOST_METHODS]}
    methods = [method for method in design.methods if method.label in best]
    groups = [
        Group(group.name, summary.counted(group.problems))
        for group in summary.groups
        if any(summary.of_group(group, method).mean is not None for method in methods)
    ]
    remark = ""
    if len(ranked) > MOST_METHODS:
        remark += f" Only the {MOST_METHODS} best algorithms are shown."
    if len(groups) > MOST_PANELS:
        remark += f" Only {MOST_PANELS} of the {len(groups)} groups are shown."
        groups = [groups[i * (len(groups) - 1) // (MOST_PANELS - 1)] for i in range(MOST_PANELS)]
    return methods, groups, remark


def _look(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index], "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.4}


def _panels(groups: Sequence[Group], key: dict[str, dict[str, Any]]) -> tuple[Figure, list[Axes]]:
    """A panel for each group under one legend. Fixed margins spare a second drawing."""
    columns = 2 if len(groups) in (1, 2, 4) else 3
    rows = math.ceil(len(groups) / columns)
    labels = [shortened(label, 40) for label in key]
    width = columns * _PANEL_WIDTH
    across = max(1, min(len(labels), int(width / (0.7 + 0.075 * max(map(len, labels))))))
    legend = 0.2 * math.ceil(len(labels) / across) + 0.45
    height = rows * _PANEL_HEIGHT + legend
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        rows,
        min(columns, len(groups)),
        left=0.8 / width,
        right=1 - 0.2 / width,
        bottom=0.5 / height,
        top=1 - legend / height,
        wspace=0.36,
        hspace=0.48,
    )
    handles = [Line2D([], [], **look) for look in key.values()]
    # A label that begins with an underscore would be left out, so the texts are set afterwards.
    box = figure.legend(handles, ["x"] * len(labels), loc="upper center", ncols=across)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)
    panels = [figure.add_subplot(grid[index]) for index in range(len(groups))]
    for panel, group in zip(panels, groups, strict=True):
        alone = f"{shortened(group.problems[0].name, 24)} ({group.problems[0].group})"
        panel.set_title(alone if len(group.problems) == 1 else group.name, fontsize=10, y=1)
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=_STEPS))
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.grid(axis="y", color="#e6e6e6", linewidth=0.6)
    return figure, panels


def _curve(
    summary: Summary, group: Group, method: Method, axis: Axis, *, as_prd: bool
) -> Curve | None:
    runs = []
    for problem in group.problems:
        cell = summary.cells.get((problem.name, method.label))
        yardstick = summary.yardsticks.get(problem.name)
        if cell is None or yardstick is None:
            continue
        far = yardstick.baseline or 1  # Over a step of 1, rounding would swamp the slope.
        offset = PRD.of(yardstick, 0) if as_prd else 0
        factor = (PRD.of(yardstick, far) - offset) / far if as_prd else 1
        runs += [(run, offset, factor) for run in summary.results.of(cell)]
    return mean_curve(runs, axis)


def _convergence(
    summary: Summary, methods: Sequence[Method], groups: Sequence[Group], axis: Axis
) -> Figure | None:
    # The RDI is scaled by the runs' results, and says nothing of the way there.
    as_prd = summary.measure is PRD and any(len(group.problems) > 1 for group in groups)
    curves = {
        (place, index): curve
        for place, group in enumerate(groups)
        for index, method in enumerate(methods)
        if (curve := _curve(summary, group, method, axis, as_prd=as_prd)) is not None
    }
    if not curves:
        return None
    shown = sorted({index for _, index in curves})
    figure, panels = _panels(groups, {methods[index].label: _look(index) for index in shown})
    ends = [curve.x[-1] for curve in curves.values()]
    # Budgets far apart would squeeze the shorter curves against the axis.
    stretched = axis == "iterations" and max(ends) > 20 * max(min(ends), 1)
    for (place, index), (x, y) in curves.items():
        panels[place].step(
            x, y, where="post", marker="o", markersize=3, markevery=[-1], **_look(index)
        )
    generations = all("generation" in methods[index].budget_text for index in shown)
    for place, panel in enumerate(panels):
        panel.set_ylabel("PRD" if as_prd else summary.value_name.capitalize())
        if as_prd:
            _crop(panel, [curve.y[-1] for (at, _), curve in curves.items() if at == place])
        elif panel.get_ylim()[1] >= _LONG_NUMBERS:
            panel.yaxis.set_major_formatter(EngFormatter(sep=""))
        if axis == "seconds":
            panel.set_xlabel("Seconds")
            _logarithmic(panel)
        else:
            panel.set_xlabel("Generation" if generations else "Generation or iteration")
            panel.xaxis.set_major_locator(MaxNLocator(6, steps=_STEPS, integer=True))
            if stretched:
                _stretch(panel)
    return figure


def _crop(panel: Axes, results: Sequence[float]) -> None:
    """A random start lies so far below the results that it would squeeze them into one line."""
    if not results:
        return
    worst, best = min(results), max(results)
    floor = worst - max(best - worst, _LEAST_DEPTH)
    if panel.get_ylim()[0] < floor:
        panel.set_ylim(floor, best + 0.05 * (best - floor))


def _logarithmic(panel: Axes) -> None:
    panel.set_xscale("log")
    low, high = panel.get_xlim()
    if high < 30 * low:  # Room for at least one whole decade.
        panel.set_xlim(10 ** math.floor(math.log10(low)), 10 ** math.ceil(math.log10(high)))
    panel.xaxis.set_major_locator(LogLocator(numticks=6))
    panel.xaxis.set_minor_locator(NullLocator())
    panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def _stretch(panel: Axes) -> None:
    """Logarithmic, but with a place for iteration 0."""
    high = max(panel.get_xlim()[1], 10)
    panel.set_xscale("symlog", linthresh=1, linscale=0.5)
    panel.set_xlim(0, high * 1.5)
    decades = range(1, int(math.log10(high)) + 1)
    ticks = [0, *(10**power for power in decades[:: math.ceil(len(decades) / 4)])]
    panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    panel.xaxis.set_minor_locator(NullLocator())


def _spread(summary: Summary, methods: Sequence[Method], groups: Sequence[Group]) -> Figure:
    key = {
        f"{index + 1}: {method.label}": {"color": _COLOURS[index], "linewidth": 6, "alpha": 0.7}
        for index, method in enumerate(methods)
    }
    figure, panels = _panels(groups, key)
    for panel, group in zip(panels, groups, strict=True):
        for index, method in enumerate(methods):
            values = [score for one in group.problems for score in summary.scores(one, method)]
            if values:
                _box(panel, index, values)
        panel.set_xticks(range(1, len(methods) + 1))
        panel.set(xlim=(0.4, len(methods) + 0.6), ylabel=summary.measure.name)
    return figure


def _box(panel: Axes, index: int, values: Sequence[float]) -> None:
    (box,) = boxplot_stats(np.array(values))
    outliers = np.unique(box["fliers"])
    if len(outliers) > _MOST_OUTLIERS:
        outliers = np.quantile(outliers, np.linspace(0, 1, _MOST_OUTLIERS), method="nearest")
    colour = _COLOURS[index]
    panel.bxp(
        [{**box, "fliers": outliers}],
        [index + 1],
        widths=0.6,
        patch_artist=True,
        manage_ticks=False,
        showcaps=False,
        boxprops={"facecolor": (colour, 0.45), "edgecolor": colour},
        medianprops={"color": colour, "linewidth": 1.8},
        whiskerprops={"color": colour},
        flierprops={"markersize": 2.5, "markeredgecolor": colour},
    )
