"""Draws the manual's pictures of blocking and of the examples: python docs/images/draw.py"""

from pathlib import Path

import matplotlib.pyplot as plt

import bfsp

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
BLOCKED = {"fc": "#fdecec", "ec": "#cc3333", "hatch": "////", "linewidth": 0}

line = bfsp.Instance(
    [[4, 2, 1], [1, 4, 2], [2, 1, 3]],
    job_names=["Shaft", "Cap", "Gear"],
    machine_names=["Cut", "Weld", "Paint"],
)
plans = {"As listed": bfsp.solve(line, fix_first=3), "The best sequence": bfsp.solve(line)}
figure, panels = plt.subplots(2, figsize=(8, 4), layout="constrained")
for ax, (title, plan) in zip(panels, plans.items(), strict=True):
    times = plan.schedule
    # By hand, so that a job has one colour in both plans.
    for job, colour in enumerate(("#7fb0e0", "#f0ca68", "#8fcb9b")):
        start, finish, departure = times.start[job], times.finish[job], times.departure[job]
        work = ax.barh(line.machine_names, finish - start, left=start, fc=colour, ec="white")
        ax.bar_label(work, [line.job_names[job]] * line.machines, label_type="center")
        waits = ax.barh(line.machine_names, departure - finish, left=finish, **BLOCKED)
    ax.set_title(f"{title}: makespan {plan.makespan}", loc="left")
    ax.set(xlim=(0, 15.1), xticks=range(16), ylim=(2.5, -0.5))
    ax.spines[["top", "right"]].set_visible(False)
panels[1].legend([waits], ["Done, but blocked"], loc="upper right", frameon=False)
panels[1].set_xlabel("Time")
figure.savefig(HERE / "blocking.png", dpi=130)

for picture, folder, file in (
    ("week", "paint-line", "plant.yaml"),
    ("bakery", "bakery", "line.yaml"),
    ("circuit-boards", "circuit-boards", "line.yaml"),
):
    week = bfsp.read(EXAMPLES / folder / "orders.csv", line=EXAMPLES / folder / file)
    bfsp.save(bfsp.solve(week, iterations=2000, threads=1), HERE / f"{picture}.png")
