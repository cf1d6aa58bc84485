"""Races `auto` on one thread against PyJobShop on two, on plants that both can express.

Those are the generated plants without their calendars, with buffers of no places or of unlimited
ones. PyJobShop's plans are held to our rules. It must be installed.
"""

import argparse
import random
from itertools import pairwise, permutations

import numpy as np
from generator import KINDS
from pyjobshop import Model
from quality import HELD_OUT

import bfsp
from bfsp.instance import plant_of
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
from bfsp.model.operations import cost_of, operations_from
from bfsp.model.plant import Plant
from bfsp.rules import violations

WEIGHTS = {
    "makespan": "weight_makespan",
    "flowtime": "weight_total_flow_time",
    "tardiness": "weight_total_tardiness",
}


def expressible(kind: str, orders: int) -> tuple[bfsp.Instance, Objective]:
    draft, objective = KINDS[kind](random.Random(f"{kind} {HELD_OUT}"), orders)
    keywords = {k: v for k, v in draft.keywords.items() if k not in ("calendar", "hours", "work")}
    for machine in (machine for stage in draft.stages for machine in draft.machines(stage)):
        machine.pop("down", None)
    for key in keywords.keys() & {"release", "due"}:
        keywords[key] = [round(date / draft.stretch) for date in keywords[key]]
    # PyJobShop ends a task when its job leaves, so a wait can't begin on a blocked machine.
    waits = [keywords[key] for key in ("min_wait", "max_wait") if key in keywords]
    keywords["buffers"] = [
        "unlimited" if places or any(own[stage] for own in waits) else 0
        for stage, places in enumerate(keywords["buffers"])
    ]
    return bfsp.Instance(draft.times, **keywords), objective


def peer_value(plant: Plant, objective: Objective, seconds: float) -> int | None:
    model = Model()
    machines, tasks = [model.add_machine() for _ in plant.machines], {}
    for j, ticks in enumerate(plant.ticks.tolist()):
        due = None if plant.due[j] == NONE else int(plant.due[j])
        job = model.add_job(int(plant.weights[j]), int(plant.release[j]), due_date=due)
        route = sorted({int(plant.stage_of[k]) for k, time in enumerate(ticks) if time != NONE})
        for stage in route:
            blocks = stage != route[-1] and not plant.buffers[stage]
            tasks[j, stage] = model.add_task(job, allow_idle=blocks)
            for k in np.flatnonzero((plant.stage_of == stage) & (plant.ticks[j] != NONE)):
                model.add_mode(tasks[j, stage], machines[k], ticks[k])
        for stage, following in pairwise(route):
            one, other = tasks[j, stage], tasks[j, following]
            if not plant.buffers[stage]:
                model.add_end_at_start(one, other)
                continue
            least = 0 if plant.min_wait is None else int(plant.min_wait[j, stage])
            model.add_end_before_start(one, other, least)
            if plant.max_wait is not None and plant.max_wait[j, stage] != NONE:
                model.add_start_before_end(other, one, -int(plant.max_wait[j, stage]))
    for k, own in enumerate(plant.machines):
        times = plant.changeovers(k, plant.families[:, None], plant.families).tolist()
        for a, b in permutations(np.flatnonzero(plant.ticks[:, k] != NONE).tolist(), 2):
            if times[a][b]:
                one, other = tasks[a, own.stage], tasks[b, own.stage]
                model.add_setup_time(machines[k], one, other, times[a][b])
    model.set_objective(**{WEIGHTS[objective]: 1})
    found = model.solve(time_limit=seconds, num_workers=2, display=False).best.tasks
    if not found:
        return None
    machine, start, finish, departure = np.full((4, plant.jobs, plant.stages), NONE)
    for (j, stage), task in zip(tasks, found, strict=True):
        machine[j, stage], start[j, stage] = task.resources[0], task.start
        finish[j, stage] = task.start + plant.ticks[j, task.resources[0]]
        departure[j, stage] = task.end
    plan = operations_from(plant, machine=machine, start=start, finish=finish, departure=departure)
    if broken := violations(plant, plan):
        raise SystemExit(f"PyJobShop's plan breaks a rule: {broken[0]}")
    return cost_of(plant, plan.leaves, objective).value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, nargs="+", default=[30, 60])
    parser.add_argument("--seconds", type=float, nargs=2, default=[5, 60], help="ours and its")
    arguments = parser.parse_args()
    print("| Plant | Objective | bfsp | PyJobShop |")
    for orders in arguments.orders:
        for kind in ("perishable", "assembly", "curing", "campaigns"):
            instance, objective = expressible(kind, orders)
            ours, its = arguments.seconds
            value = bfsp.solve(instance, objective=objective, time_limit=ours, threads=1).value
            peer = peer_value(plant_of(instance), objective, its)
            peer_text = "no plan" if peer is None else f"{peer:,}"
            print(f"| {kind}-{orders} | {objective} | {value:,} | {peer_text} |", flush=True)


if __name__ == "__main__":
    main()
