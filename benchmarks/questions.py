"""Times `bfsp promise` and `bfsp why` on 120 orders, from the start of the process to its end.

Run it on an idle machine: python benchmarks/questions.py [FOLDER ...]. Each folder has an
orders.csv and a line.yaml. Without any, the examples' orders are repeated over further weeks until
there are 120. The last order is the rush order, and `why` is asked about the latest one. Each
answer is held to the plan that it saves. It exits with 1 if one is wrong, or slower than 3 s.

With --long SECONDS, it compares the answers instead with those of so long a search, for several
rush orders and late orders on each of these cases and of some generated plants.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from plants.generator import generated

import bfsp
from bfsp.instance import changed
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.timetable import Timetable

TARGET_SECONDS = 3.0
ORDERS = 120
EXAMPLES = Path(__file__).parents[1] / "examples"

Cases = dict[str, tuple[Path, list[list[str]]]]

CASES = {
    "paint line": "paint-line/line.yaml",
    "paint plant": "paint-line/plant.yaml",
    "circuit boards": "circuit-boards/line.yaml",
    "bakery": "bakery/line.yaml",
}
KINDS = ("perishable", "assembly", "conveyor", "halls")


def rows_of(line: Path) -> list[list[str]]:
    return list(csv.reader(line.with_name("orders.csv").read_text(encoding="utf-8").splitlines()))


def repeated(rows: list[list[str]]) -> list[list[str]]:
    """The last is a copy of an order of the first days."""
    header, *orders = rows

    def later(number: int) -> list[str]:
        repeat, at = divmod(number, len(orders))
        shift = timedelta(weeks=repeat)
        name, *cells = orders[at]
        return [
            f"{name}/{repeat + 1}",
            *(
                re.sub(
                    r"^\d{4}-\d\d-\d\d", lambda day: str(date.fromisoformat(day[0]) + shift), one
                )
                for one in cells
            ),
        ]

    return [header, *map(later, range(ORDERS - 1)), ["RUSH", *orders[1][1:]]]


def write(rows: list[list[str]], path: Path) -> Path:
    with path.open("w", newline="", encoding="utf-8") as sheet:
        csv.writer(sheet).writerows(rows)
    return path


def run(folder: Path, *arguments: object) -> tuple[float, dict[str, Any]]:
    command = [sys.executable, "-m", "bfsp", *map(str, arguments), "--json"]
    started = time.perf_counter()
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if ran.returncode > 1 or not ran.stdout:
        raise RuntimeError(ran.stderr)
    return time.perf_counter() - started, json.loads(ran.stdout)


def measure(
    name: str, line: Path, rows: list[list[str]], folder: Path, options: argparse.Namespace
) -> bool:
    for file, own in (("old.csv", rows[:-1]), ("new.csv", rows)):
        write(own, folder / file)
    shop = ["--line", line.resolve(), *(["--threads", options.threads] if options.threads else [])]
    _, plan = run(
        folder, "solve", "old.csv", *shop, "--time-limit", options.seconds, "-o", "old.json"
    )
    asked = ["promise", "new.csv", *shop, "--start", "old.json", "--order", rows[-1][0]]
    promise_seconds, promise = run(folder, *asked, "-o", "promise.json")
    _, kept = run(folder, "compare", "old.json", "promise.json")
    others = [one for one in kept["orders"] if one["order"] != promise["order"]]
    is_right = all(one["new_tardiness"] <= one["old_tardiness"] for one in others)
    is_right &= any(one["new_ships"] == promise["ships"] for one in kept["orders"])

    late = sorted(plan.get("late_orders", ()), key=lambda one: one["late_even_alone"])
    order = late[0] if late else {"order": rows[1][0]}
    asked = ["why", "old.csv", "old.json", *shop, "--order", order["order"]]
    why_seconds, why = run(folder, *asked, "-o", "why.json")
    is_right &= not late or why["ships"] == order["ships"]
    if why["on_time"]:
        _, paid = run(folder, "compare", "old.json", "why.json")
        is_right &= abs(paid["new"]["value"] - paid["old"]["value"] - why["cost"]) < 1e-6
    print(
        f"| {name} | {promise_seconds:.2f} | {promise['ships']} | {len(kept['moved'])} "
        f"| {len(promise['earlier'])} | {why_seconds:.2f} | {why['value']} | {why['cost']} "
        f"| {'yes' if is_right else 'NO'} |",
        flush=True,
    )
    return is_right and max(promise_seconds, why_seconds) < TARGET_SECONDS


def not_yet_in(orders: bfsp.Instance, names: list[str]) -> bfsp.Instance:
    """These orders have no due date, and are released when the others should long have shipped."""
    is_out = np.isin(order_names(orders), names)
    due = np.where(is_out | np.isnan(orders.due), np.array(None), orders.due)
    release = np.where(is_out, 2 * np.nanmax(orders.due), np.nan_to_num(orders.release))
    return changed(orders, due=due.tolist(), release=release.tolist())


def against_long(name: str, orders: bfsp.Instance, options: argparse.Namespace) -> None:
    """The rush orders are some of those that are released first."""
    turn = np.argsort(np.nan_to_num(orders.release), kind="stable")
    rush = [*dict.fromkeys(np.array(order_names(orders))[turn].tolist())][::10][: options.orders]
    budget = {"objective": "tardiness", "threads": options.threads}
    plan = bfsp.solve(not_yet_in(orders, rush), time_limit=options.seconds, **budget)
    late = [one.name for one in Timetable.of(plan).late if not one.is_late_alone]
    for at, order in enumerate(rush):
        today = not_yet_in(orders, [other for other in rush if other != order])
        limits = options.time_limit, options.long
        usual, long = (bfsp.promise(today, plan, order, time_limit=t, **budget) for t in limits)
        cells = [
            name,
            (usual.calm or usual).ships,
            usual.ships,
            long.ships,
            usual.moved,
            plan.value,
        ]
        for asked in late[at * len(late) // len(rush) :][:1]:
            cells += [
                bfsp.why(plan.instance, plan, asked, time_limit=t, **budget).cost for t in limits
            ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def compare_with_long(cases: Cases, options: argparse.Namespace) -> None:
    print("| Case | None moved | Promise | Long search | Moved | Value | Cost | Long search |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, (line, rows) in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            orders = bfsp.read(write(rows, Path(folder, "orders.csv")), line=line)
        against_long(name, orders, options)
    for kind in options.kinds:
        against_long(kind, generated(kind, ORDERS)[0], options)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=5, help="for the first plan")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--long", type=float, metavar="SECONDS")
    parser.add_argument("--time-limit", type=float, help="with --long: for the usual answers")
    parser.add_argument("--orders", type=int, default=3, help="with --long: for each case")
    parser.add_argument("--kinds", nargs="*", default=KINDS, help="with --long: to generate")
    options = parser.parse_args()
    # An installed package has its bytecode compiled.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    cases = {one.name: (one / "line.yaml", rows_of(one / "line.yaml")) for one in options.folders}
    for name, line in () if cases else CASES.items():
        cases[name] = EXAMPLES / line, repeated(rows_of(EXAMPLES / line))
    if options.long:
        warnings.simplefilter("ignore", bfsp.InputWarning)
        compare_with_long(cases, options)
        return 0
    print(
        "| Case | promise (s) | Ships | Moved | Offers | why (s) | Value | Cost | Held to plans |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|---|")
    verdicts = []
    for name, (line, rows) in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            verdicts.append(measure(name, line, rows, Path(folder), options))
    print(f"The target of {TARGET_SECONDS} s is {'met' if all(verdicts) else 'missed'}.")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
