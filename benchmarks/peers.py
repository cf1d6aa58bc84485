"""Runs `auto` and other solvers side by side, each on one core at 10·n·m ms.

Usage: python benchmarks/peers.py INSTANCE... NAME=COMMAND...

In a command, {file} is the instance (n, m and then a row for each job, each on a line) and
{seconds} the time limit. The last word that the command prints is taken as its makespan.
"""

import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bfsp
from bfsp.options.cores import available_cores


def run(name: str, command: str | None) -> str:
    """The makespan, and the seconds that it took, since not every solver keeps to its limit."""
    line = bfsp.taillard(name)
    seconds, started = line.jobs * line.machines / 100, time.perf_counter()
    if command is None:
        makespan = bfsp.makespan(line, bfsp.solve(line, time_limit=seconds, threads=1).sequence)
    else:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "instance"
            rows = [[line.jobs], [line.machines], *line.times.tolist()]
            file.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows), "ascii")
            words = [word.format(file=file, seconds=seconds) for word in shlex.split(command)]
            makespan = int(subprocess.check_output(words).split()[-1])
    return f"{makespan},{time.perf_counter() - started:.1f}"


def main(arguments: list[str]) -> None:
    names = [argument for argument in arguments if "=" not in argument]
    peers = dict(argument.split("=", 1) for argument in arguments if "=" in argument)
    solvers = {"auto": None, **peers}
    print("instance", *(f"{solver},{solver}_seconds" for solver in solvers), sep=",")
    with ThreadPoolExecutor(available_cores()) as pool:
        rows = [[pool.submit(run, name, how) for how in solvers.values()] for name in names]
        for name, row in zip(names, rows, strict=True):
            print(name, *(cell.result() for cell in row), sep=",", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
