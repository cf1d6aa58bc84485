"""Runs `auto` on flow shops with overtaking, on one thread at 10·n·stages ms, beside its peers.

DATA is a folder with hybrid/ (Fernandez-Viagas and Framinan's files), hybrid_makespan.csv and
overtaking_makespan_taillard.csv. The tables have the columns instance and best_published.

The sets have only instances that `auto` was not tuned on:
  hybrid      40 to 240 jobs, with unlimited buffers
  blocking    the same without buffers; the published values are still those with buffers
  overtaking  Taillard's, up to 100 x 10

In a peer's command, {file} is the instance in the hybrid format, and {seconds} the time limit. The
last word that it prints is taken as its makespan. Each figure is the mean percentage above the
best published value.
"""

import argparse
import csv
import re
import shlex
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import records
from cumulative import cpsat_makespan
from shop import Shop, read_shop

import bfsp
from bfsp.result import operations_of


class Case(NamedTuple):
    name: str
    shop: Shop
    best_published: int
    seconds: float


def cases_of(arguments: argparse.Namespace) -> Iterator[Case]:
    is_taillard = arguments.set == "overtaking"
    table = "overtaking_makespan_taillard.csv" if is_taillard else "hybrid_makespan.csv"
    for row in csv.DictReader((arguments.data / table).read_text("utf-8").splitlines()):
        name = row["instance"]
        if is_taillard:
            is_reported = int(name[2:]) <= 80 and (int(name[2:]) - 1) % 10 >= 5
        else:
            is_reported = name.endswith("_6") and int(row["jobs"]) >= 40
        if is_reported != arguments.others and re.search(arguments.only, name):
            shop = read_shop(name, arguments.data)._replace(blocks=arguments.set == "blocking")
            seconds = arguments.factor * shop.times.size / 1000
            yield Case(name, shop, int(row["best_published"]), seconds)


def solved(arguments: argparse.Namespace, case: Case, **features: Any) -> bfsp.Result:
    budget: dict[str, Any] = {"time_limit": case.seconds}
    if arguments.counted:
        budget = {"iterations": round(1000 * case.seconds)}
    return bfsp.solve(case.shop.instance(**features), threads=1, seed=arguments.seed, **budget)


def auto(arguments: argparse.Namespace, case: Case) -> float:
    result = solved(arguments, case)
    if arguments.record and not case.shop.blocks and result.makespan < case.best_published:
        budget = f"{round(1000 * case.seconds)} iterations" if arguments.counted else None
        found = f"{budget or f'{case.seconds:g} s'}, seed {arguments.seed}"
        records.keep(case.name, case.shop, operations_of(result), case.best_published, found)
    return result.makespan


def general(arguments: argparse.Namespace, case: Case) -> float:
    """A deadline that no plan can miss keeps a plant off the fast paths."""
    deadlines = [int(case.shop.times.sum())] * len(case.shop.times)
    return solved(arguments, case, deadline=deadlines).makespan


def in_line(arguments: argparse.Namespace, case: Case) -> float:
    return solved(arguments, case, overtaking=False).makespan


def peer(command: str, case: Case) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "instance"
        file.write_text(case.shop.text(), "ascii")
        words = [word.format(file=file, seconds=case.seconds) for word in shlex.split(command)]
        return int(subprocess.check_output(words).split()[-1])


def solvers_of(arguments: argparse.Namespace) -> dict[str, Callable[[Case], float]]:
    solvers: dict[str, Callable[[Case], float]] = {"auto": partial(auto, arguments)}
    if arguments.general:
        solvers["general"] = partial(general, arguments)
    if arguments.set == "overtaking":
        solvers["no overtaking"] = partial(in_line, arguments)
    if arguments.cpsat:
        solvers["CP-SAT"] = lambda case: cpsat_makespan(case.shop, 10 * case.seconds)
    for name, command in (entry.split("=", 1) for entry in arguments.peer):
        solvers[name] = partial(peer, command)
    return solvers


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("set", choices=["hybrid", "blocking", "overtaking"])
    add("data", type=Path, metavar="DATA")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND")
    add("--cpsat", action="store_true", help="also CP-SAT, for ten times as long")
    add("--general", action="store_true", help="also the plant engine without its fast paths")
    add("--factor", type=float, default=10, help="milliseconds for each job and stage")
    add("--counted", action="store_true", help="give bfsp an iteration for each millisecond")
    add("--only", default="", metavar="REGEX", help="just the instances whose names have this")
    add("--others", action="store_true", help="the instances that are not in the set")
    add("--record", action="store_true", help="keep the plans that beat a published value")
    add("--seed", type=int, default=0)
    add("--workers", type=int, default=1, help="runs at once")
    return parser.parse_args()


def main() -> None:
    arguments = parse()
    solvers, cases = solvers_of(arguments), list(cases_of(arguments))
    groups: defaultdict[str, list[list[float]]] = defaultdict(list)
    print("instance", "best_published", *solvers, sep=",")
    with ThreadPoolExecutor(arguments.workers) as pool:
        runs = [[pool.submit(solver, case) for solver in solvers.values()] for case in cases]
        for case, row in zip(cases, runs, strict=True):
            makespans = [run.result() for run in row]
            print(case.name, case.best_published, *makespans, sep=",", flush=True)
            jobs, stages = case.shop.times.shape
            names = [f"{jobs:3} jobs", f"{stages:2} stages"]
            for name in [f"{jobs:3} x {stages:2}"] if arguments.set == "overtaking" else names:
                groups[name].append([100 * one / case.best_published - 100 for one in makespans])
            groups["all"].append(groups[name][-1])
    print("\n| Group | Instances |", " | ".join(solvers), "|")
    print("|---|" + "--:|" * (len(solvers) + 1))
    for name in sorted(groups, key=lambda name: (name == "all", "stages" in name, name)):
        means = (f"{fmean(column):.2f}" for column in zip(*groups[name], strict=True))
        print("|", name.strip(), "|", len(groups[name]), "|", " | ".join(means), "|")


if __name__ == "__main__":
    main()
