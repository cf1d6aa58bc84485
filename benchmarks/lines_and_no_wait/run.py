"""Runs `auto` on Taillard's instances as several lines or without waiting, at 10·n·m ms.

The sets, of which each run has one thread:
  lines     two to seven lines with unlimited buffers
  blocking  the same without buffers; the published values are still those with buffers
  no-wait   one line on which no job may wait

Each figure is the mean percentage above the best published makespan. `auto` was tuned on the first
five instances of each group, so the default is the other five.
"""

import argparse
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import fmean
from typing import NamedTuple

import records

import bfsp
from bfsp.experiments.spec.published import Published

GREEDY = "several_lines_greedy"


class Case(NamedTuple):
    problem: records.Problem
    best_published: int
    seconds: float


def cases_of(arguments: argparse.Namespace) -> Iterator[Case]:
    for group in arguments.groups:
        for turn, member in enumerate(arguments.members, start=group):
            name, counts = f"ta{10 * group - 10 + member:03}", arguments.lines
            if arguments.set == "no-wait":
                counts = [1]
            elif arguments.in_turn:
                counts = [counts[turn % len(counts)]]
            seconds = arguments.factor * bfsp.taillard(name).times.size / 1000
            for lines in counts:
                published = Published(name, f"lines{lines}" if lines > 1 else "no_wait")
                problem = records.Problem(name, lines, blocks=arguments.set == "blocking")
                yield Case(problem, published.value, seconds)


def solved(arguments: argparse.Namespace, instance: bfsp.Instance, seconds: float) -> bfsp.Result:
    if arguments.counted:
        iterations = round(1000 * seconds)
        return bfsp.solve(instance, threads=1, seed=arguments.seed, iterations=iterations)
    return bfsp.solve(instance, threads=1, seed=arguments.seed, time_limit=seconds)


def auto(arguments: argparse.Namespace, case: Case) -> float:
    result = solved(arguments, case.problem.instance(), case.seconds)
    if arguments.record and not case.problem.blocks and result.makespan < case.best_published:
        budget = f"{result.iterations} iterations" if arguments.counted else f"{case.seconds:g} s"
        records.keep(case.problem, result, case.best_published, f"{budget}, seed {arguments.seed}")
    return result.makespan


def general(arguments: argparse.Namespace, case: Case) -> float:
    """A deadline that no plan can miss keeps a plant off the fast paths."""
    times = bfsp.taillard(case.problem.name).times
    instance = case.problem.instance(deadline=[int(times.sum())] * len(times))
    return solved(arguments, instance, case.seconds).makespan


def greedy(case: Case) -> float:
    times = bfsp.taillard(case.problem.name).ticks
    sizes = [case.problem.lines, times.shape[1], 10 * case.seconds]
    command = [str(records.ROOT / "target/release/examples" / GREEDY), *map(str, sizes)]
    rows = subprocess.check_output(command, input=" ".join(map(str, times.flat)), text=True)
    return case.problem.makespan([list(map(int, row.split())) for row in rows.splitlines()])


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("set", choices=["lines", "blocking", "no-wait"])
    add("--groups", type=int, nargs="+", default=range(1, 13), help="1 is 20x5, and 12 is 500x20")
    add("--members", type=int, nargs="+", default=range(6, 11), help="of each group, from 1 to 10")
    add("--lines", type=int, nargs="+", default=range(2, 8))
    add("--in-turn", action="store_true", help="one count of lines for each instance")
    add("--factor", type=float, default=10, help="milliseconds for each job and machine")
    add("--counted", action="store_true", help="give bfsp an iteration for each millisecond")
    add("--general", action="store_true", help="also the plant engine without its fast paths")
    add("--greedy", action="store_true", help="also a plain iterated greedy, ten times as long")
    add("--record", action="store_true", help="keep the plans that beat a published value")
    add("--seed", type=int, default=0)
    add("--workers", type=int, default=1, help="runs at once")
    arguments = parser.parse_args()
    if arguments.greedy and arguments.set != "blocking":
        parser.error("the iterated greedy is for blocking lines")
    return arguments


def main() -> None:
    arguments = parse()
    solvers: dict[str, Callable[[Case], float]] = {"auto": partial(auto, arguments)}
    if arguments.general:
        solvers["general"] = partial(general, arguments)
    if arguments.greedy:
        build = ["cargo", "build", "--quiet", "--release", "-p", "bfsp-core", "--example", GREEDY]
        subprocess.run(build, cwd=records.ROOT, check=True)
        solvers["greedy"] = greedy
    cases = list(cases_of(arguments))
    groups: defaultdict[str, list[list[float]]] = defaultdict(list)
    print("instance", "lines", "best_published", *solvers, sep=",")
    with ThreadPoolExecutor(arguments.workers) as pool:
        runs = [[pool.submit(solver, case) for solver in solvers.values()] for case in cases]
        for (problem, published, _), row in zip(cases, runs, strict=True):
            makespans = [run.result() for run in row]
            print(problem.name, problem.lines, published, *makespans, sep=",", flush=True)
            size = "{} x {}".format(*bfsp.taillard(problem.name).times.shape)
            groups[size].append([100 * makespan / published - 100 for makespan in makespans])
    groups["all"] = [row for rows in groups.values() for row in rows]
    print("\n| Group | Runs |", " | ".join(solvers), "|")
    print("|---|" + "--:|" * (len(solvers) + 1))
    for name, rows in groups.items():
        means = (f"{fmean(column):.3f}" for column in zip(*rows, strict=True))
        print("|", name, "|", len(rows), "|", " | ".join(means), "|")


if __name__ == "__main__":
    main()
