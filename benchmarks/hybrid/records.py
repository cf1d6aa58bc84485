"""Works out every plan in records/overtaking/ again, in plain Python.

Usage: python benchmarks/hybrid/records.py DATA
"""

import json
import sys
from pathlib import Path

from shop import Shop, read_shop

from bfsp.model.operations import Operations

RECORDS = Path(__file__).parents[2] / "records" / "overtaking"
Turns = list[list[list[int]]]
"""By stage and machine: its jobs, in turn."""


def makespan_of(shop: Shop, turns: Turns) -> int:
    ready = [0] * len(shop.times)
    for machines, count, times in zip(turns, shop.machines, shop.times.T.tolist(), strict=True):
        visitors = sorted(job for jobs in machines for job in jobs)
        if len(machines) != count or visitors != list(range(len(ready))):
            raise ValueError("a stage must have its machines, and each job once")
        for jobs in machines:
            free = 0
            for job in jobs:
                free = ready[job] = max(free, ready[job]) + times[job]
    return max(ready)


def keep(name: str, shop: Shop, plan: Operations, best_published: int, found_in: str) -> None:
    """Writes the plan, unless the record is as good."""
    stages = [stage for stage, count in enumerate(shop.machines) for _ in range(count)]
    turns: Turns = [[] for _ in shop.machines]
    for machine, stage in enumerate(stages):
        turns[stage].append(plan.jobs_on(machine, stage).tolist())
    makespan, file = makespan_of(shop, turns), RECORDS / f"{name}.json"
    if not file.exists() or makespan < json.loads(file.read_text("ascii"))["makespan"]:
        record = {"makespan": makespan, "best_published": best_published, "found_in": found_in}
        text = json.dumps({**record, "turns": turns}, separators=(",", ":"))
        file.write_text(text + "\n", "ascii")


def main(data: Path) -> None:
    print("instance,makespan,best_published")
    for file in sorted(RECORDS.glob("*.json")):
        record = json.loads(file.read_text("ascii"))
        makespan = makespan_of(read_shop(file.stem, data), record["turns"])
        if not makespan == record["makespan"] < record["best_published"]:
            sys.exit(f"{file.name} has a makespan of {makespan}")
        print(file.stem, makespan, record["best_published"], sep=",")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
