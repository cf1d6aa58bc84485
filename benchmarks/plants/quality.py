"""Solves plants for several lengths of time, and with one thread or two.

Each FOLDER has a line.yaml and an orders.csv. By default it takes generated plants of 48 orders.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

from generator import KINDS, generated

import bfsp
from bfsp.options.cores import available_cores

# Tuning takes the seeds from 0.
HELD_OUT = 100


def solved(source: str, seconds: float, threads: int, seed: int) -> tuple[str, float, float]:
    objective = None
    if source in KINDS:
        instance, objective = generated(source, 48, HELD_OUT)
    else:
        instance = bfsp.read(Path(source) / "orders.csv", line=Path(source) / "line.yaml")
    result = bfsp.solve(
        instance, objective=objective, time_limit=seconds, threads=threads, seed=seed
    )
    return result.objective, result.value, result.lower_bound


def summary(values: list[float]) -> str:
    """The mean, and the range where seeds differ."""
    spread = f" ({min(values):,.0f} to {max(values):,.0f})" if len(set(values)) > 1 else ""
    return f"{mean(values):,.0f}{spread}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", metavar="FOLDER", default=list(KINDS))
    parser.add_argument("--runs", nargs="+", default=["6x1", "60x1"], metavar="SECONDSxTHREADS")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    columns = []
    for run in arguments.runs:
        seconds, threads = float(run.split("x")[0]), int(run.split("x")[1])
        with ProcessPoolExecutor(max(1, available_cores() // threads)) as pool:
            futures = [
                [pool.submit(solved, folder, seconds, threads, s) for s in range(arguments.seeds)]
                for folder in arguments.folders
            ]
            columns.append([[future.result() for future in own] for own in futures])
    print(f"| Plant | Objective | {' | '.join(arguments.runs)} | Best bound |")
    for folder, *runs in zip(arguments.folders, *columns, strict=True):
        values = " | ".join(summary([value for _, value, _ in own]) for own in runs)
        bound = max(bound for own in runs for _, _, bound in own)
        print(f"| {Path(folder).name} | {runs[0][0][0]} | {values} | {bound:,.0f} |")


if __name__ == "__main__":
    main()
