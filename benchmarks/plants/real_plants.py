"""Plans two excavator lines and a steel shop from line files, with `parallel` and with `stations`.

docs/benchmarks.md says where the data in FOLDER comes from, and how it is laid out.
"""

import argparse
import csv
import io
import json
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import bfsp
from bfsp.options.cores import available_cores

Source = tuple[list[list[Any]], dict[str, Any]]
"""The rows of the orders, and the line file."""


def records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def excavators(folder: Path) -> Iterator[tuple[str, Source, Source]]:
    for book in records(folder / "orders.csv"):
        products = [title for title in book if title.startswith("SY")]
        stages, rows = [], [[product, book[product]] for product in products]
        for stage in records(folder / f"line_{book['line']}.csv"):
            if stage["stage"] == "Buffer":
                stages[-1]["buffer_after"] = int(stage["machines"])
                continue
            stages.append({"name": f"Stage {len(stages) + 1}", "stations": int(stage["machines"])})
            for row in rows:
                row.append(stage[row[0]])
        rows.insert(0, ["Product", "Quantity", *(stage["name"] for stage in stages)])
        line = {"format_version": 2, "machines": stages}
        line["orders"] = {"job": "Product", "quantity": "Quantity"}
        yield f"excavators {book['instance']}", (rows, line), (rows, line | {"overtaking": True})


def steel(folder: Path) -> tuple[str, Source, Source]:
    """`stations` can't tell machines apart, so there each heat has its stage's shortest time."""
    shop = json.loads((folder / "pr00_mc_env.json").read_text(encoding="utf-8"))
    names, shortest = shop["stage_seq"], {}
    rows = [[row["ch_id"], row["mc_id"], int(row["pt"])] for row in records(folder / "pr00_pt.csv")]
    for heat, machine, time in rows:
        times = shortest.setdefault(heat, dict.fromkeys(names, 0))
        stage = next(name for name in names if machine in shop[name])
        times[stage] = min(times[stage] or time, time)
    wide = [["Heat", *names], *([heat, *times.values()] for heat, times in shortest.items())]
    stations = [{"name": name, "stations": len(shop[name])} for name in names]
    parallel = [{"name": name, "parallel": shop[name]} for name in names]
    long_form = {"job": "Heat", "machine": "Machine", "time": "Time"}
    return (
        "steel",
        (wide, {"machines": stations, "orders": {"job": "Heat"}}),
        (
            [["Heat", "Machine", "Time"], *rows],
            {"format_version": 2, "machines": parallel, "orders": long_form},
        ),
    )


def compared(name: str, line: Source, plant: Source, seconds: float) -> str:
    makespans = []
    for rows, keys in (line, plant):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        instance = bfsp.read(io.StringIO(text.getvalue()), line=keys)
        result = bfsp.solve(instance, time_limit=seconds, threads=1)
        makespans.append(result.makespan)
    before, after = makespans
    figures = f"{before:,.2f} | {after:,.2f} | {1 - after / before:.2%} | {result.lower_bound:,.2f}"
    return f"| {name} | {instance.jobs} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    arguments = parser.parse_args()
    cases = [*excavators(arguments.folder / "excavators"), steel(arguments.folder / "steel")]
    print("| Plant | Jobs | With stations | In parallel | Gain | Bound |")
    with ProcessPoolExecutor(available_cores()) as pool:
        futures = [pool.submit(compared, *case, arguments.seconds) for case in cases]
        print(*(future.result() for future in futures), sep="\n")


if __name__ == "__main__":
    main()
