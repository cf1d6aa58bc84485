"""How the engine copes with a plant that is running: drags, a new order, a breakdown, a freeze.

FOLDER has a folder for each plant, with `orders.csv` and `line.yaml`. Each is planned, and then
taken a fifth of the way through that plan. Values are in percent of that plan's.
"""

import argparse
import random
import statistics
import time
import warnings
from bisect import bisect_left
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import bfsp
from bfsp.engines import plant as engine
from bfsp.instance import plant_of
from bfsp.model.axis import Axis
from bfsp.model.line import NONE
from bfsp.model.operations import Operations, cost_of
from bfsp.model.plant import Plant
from bfsp.model.running import Pin
from bfsp.options.request import Request
from bfsp.planning.task import make_task
from bfsp.result import operations_of
from bfsp.rules import violations

TITLES = (
    "Plant | Drags kept | Median ms | Most ms | Others moved | Value | One new order"
    " | Breakdown: repaired | Searched | Frozen | Moved | Within 1% | Half the gain"
)


def moved(plant: Plant, old: Operations, new: Operations, free: int = NONE) -> int:
    """The jobs on another machine, and those that must go to leave each machine's old turn."""
    jobs = {free, *np.flatnonzero((old.machine != new.machine).any(axis=1)).tolist()}
    for index, machine in enumerate(plant.machines):
        own = [job for job in old.jobs_on(index, machine.stage).tolist() if job not in jobs]
        runs: list[list[int]] = []
        starts = new.start[:, machine.stage]
        for job in own:
            at = bisect_left(runs, starts[job] + 1, key=lambda run: starts[run[-1]])
            runs[at : at + 1] = [[*(runs[at - 1] if at else []), job]]
        jobs |= {*own} - {*(runs[-1] if runs else [])}
    return len(jobs) - 1


def drags(plant: Plant, request: Request, old: Operations, count: int) -> list[tuple[float, ...]]:
    """An operation of a job that has not begun goes to the machine and time of another such."""
    assert plant.facts is not None
    dice = random.Random(0)
    rows: list[tuple[float, ...]] = []
    waiting = [job for job in old.sequence.tolist() if not plant.facts.begun[job]][5:]
    while len(rows) < count:
        (job, other), stage = dice.sample(waiting, 2), dice.randrange(plant.stages)
        machine, start = int(old.machine[other, stage]), int(old.start[other, stage])
        if machine == NONE or plant.ticks[job, machine] == NONE:
            continue
        pinned = replace(plant, pins=(Pin(job, stage, machine, start),))
        began = time.perf_counter()
        plan = engine.repaired(pinned, request, is_eased=True)
        seconds = time.perf_counter() - began
        is_kept = not any(one.rule.startswith("pin") for one in violations(pinned, plan))
        value = cost_of(plant, plan.leaves, request.objective).value
        rows.append((is_kept, 1000 * seconds, moved(plant, old, plan, job), value))
    return rows


def measured(folder: Path, iterations: int, count: int) -> str:
    instance = bfsp.read(folder / "orders.csv", line=folder / "line.yaml")
    first = bfsp.solve(instance, iterations=iterations, threads=1)
    old = operations_of(first)
    axis, enters = Axis(instance.calendar, instance.unit), np.sort(old.enters) / instance.scale
    now, mended = (axis.written(enters[len(enters) // part]) for part in (5, 4))
    machine = plant_of(instance).machines[old.machine[old.sequence[0]].max()]
    down = f"{machine.name}: {now} to {mended}"

    def state(**news: Any) -> tuple[Plant, Request]:
        options: dict[str, Any] = {
            "algorithm": "auto",
            "parameters": {},
            "iterations": iterations,
            "threads": 1,
        }
        task = make_task(instance, old=first, now=now, **options, **news)
        return plant_of(task.instance), task.request

    plant, request = state()

    def value(plan: Operations) -> int:
        return cost_of(plant, plan.leaves, request.objective).value

    def share(ticks: float) -> str:
        return f"{100 * ticks / value(old):.1f}"

    kept, times, others, values = zip(*drags(plant, request, old, count), strict=True)
    cells = [f"{sum(kept)}/{count}", f"{statistics.median(times):.0f}", f"{max(times):.0f}"]
    cells += [f"{statistics.mean(others):.1f}", share(statistics.median(values))]
    lacking = old.machine.copy()
    lacking[old.sequence[plant.jobs // 2]] = NONE
    without = replace(request, start_plan=replace(old, machine=lacking))
    cells.append(share(value(engine.repaired(plant, without))))

    plant, request = state(down=[down])
    repaired = engine.repaired(plant, request)
    found = engine.solve(plant, request, lambda _: False).operations
    assert found is not None
    frozen = engine.solve(
        *state(down=[down], freeze=enters[len(enters) // 5] / 2), lambda _: False
    ).operations
    assert frozen is not None
    cells += [share(value(plan)) for plan in (repaired, found, frozen)]
    request = replace(request, start_plan=repaired, iterations=iterations // 2)
    aims = (value(found) * 101 // 100, (value(found) + value(repaired)) // 2)
    plans = [found, *(engine.steadier(plant, request, found, most) for most in aims)]
    return " | ".join([folder.name, *cells, *(str(moved(plant, repaired, one)) for one in plans)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plants", default="*-1[02]0", help="a pattern for their folders")
    parser.add_argument("--iterations", type=int, default=1000)
    parser.add_argument("--drags", type=int, default=20)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bfsp.InputWarning)
    print(f"| {TITLES} |\n{'|---' * (TITLES.count('|') + 1)}|")
    for folder in sorted(arguments.folder.glob(arguments.plants)):
        print(f"| {measured(folder, arguments.iterations, arguments.drags)} |", flush=True)


if __name__ == "__main__":
    main()
