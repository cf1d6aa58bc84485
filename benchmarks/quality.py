"""The table and the chart of docs/benchmarks.md, from a run of configs/held-out.yaml.

Usage: python benchmarks/quality.py FOLDER [CHART.png]
"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from bfsp.experiments.running.results import Run, load_folders
from bfsp.inputs.benchmarks.taillard import TaillardRow, catalogue
from bfsp.outputs.charts.style import chart_style, figure_bytes

Group = list[tuple[TaillardRow, Run]]


def above(makespan: float, published: int) -> float:
    return 100 * (makespan / published - 1)


def best_at(trace: NDArray[np.float64], times: NDArray[np.float64]) -> NDArray[np.float64]:
    """NaN before the first schedule, so a group's curve begins when all its runs have one."""
    found = trace[:, 1].searchsorted(times, side="right")
    return np.append(np.nan, trace[:, 2])[found]


def print_table(groups: dict[str, Group]) -> None:
    print("| Group | Seconds | To HyPRR's mean | To the best published | Better | Equal | Worse |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, group in groups.items():
        to_mean = mean(above(run.makespan, entry.hyprr_mean) for entry, run in group)
        to_best = [above(run.makespan, e.best_published) for e, run in group if not e.doubtful]
        counts = " | ".join(str(np.sum(np.sign(to_best) == sign)) for sign in (-1, 0, 1))
        seconds = round(mean(run.seconds for _, run in group), 1)
        print(f"| {name} | {seconds:g} | {to_mean:+.2f}% | {mean(to_best):+.2f}% | {counts} |")


def chart(groups: dict[str, Group]) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, group in groups.items():
        jobs, machines = group[0][0].jobs, group[0][0].machines
        if jobs == 20:
            continue
        times = np.geomspace(0.02, jobs * machines / 100, 300)
        curves = [
            above(best_at(run.trace, times), entry.best_published)
            for entry, run in group
            if not entry.doubtful
        ]
        colour = {50: "C0", 100: "C1", 200: "C2", 500: "C3"}[jobs]
        dashes = {5: ":", 10: "--", 20: "-"}[machines]
        axes.plot(times, np.mean(curves, axis=0), dashes, color=colour, label=name)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xscale="log", ylim=(-2.6, 2), xlabel="Seconds, on one thread")
    axes.set_ylabel("Makespan above the best published, %")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.legend(ncols=3, loc="upper right", frameon=False)
    return figure


def main(folder: str, picture: str | None = None) -> None:
    results = load_folders([Path(folder)])
    if not results.design.is_plain:
        sys.exit(f"{folder}: the published values are for the makespan of plain lines")
    groups: dict[str, Group] = defaultdict(list)
    for cell in results.design.cells:
        entry = catalogue()[cell.problem.name]
        groups[f"{entry.jobs}×{entry.machines}"] += [(entry, run) for run in results.of(cell)]
    print_table(groups)
    if picture:
        with chart_style():
            Path(picture).write_bytes(figure_bytes(chart(groups), "png"))


if __name__ == "__main__":
    main(*sys.argv[1:])
