"""Taillard's 120 instances, generated from their seeds, and their published blocking makespans.

docs/benchmarks.md cites the source of each column of taillard.csv.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bfsp.basics.errors import InputError, suggest
from bfsp.instance import Instance

_MODULUS = 2**31 - 1


@dataclass(frozen=True)
class Entry:
    jobs: int
    machines: int
    seed: int
    time_sum: int
    ronconi_2005: int
    hyprr_best: int
    hyprr_mean: int
    best_published: int
    doubtful: bool
    """`best_published` rests on one report, far below every other method's."""


@cache
def catalogue() -> dict[str, Entry]:
    """Every instance by name, from ta001 to ta120."""
    text = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8")
    entries = {}
    for row in csv.DictReader(text.splitlines()):
        name, doubtful = row.pop("instance"), row.pop("doubtful") == "yes"
        entries[name] = Entry(doubtful=doubtful, **{key: int(text) for key, text in row.items()})
    return entries


def generate(jobs: int, machines: int, seed: int) -> list[list[int]]:
    """Taillard's generator (1993), which draws the times machine by machine."""
    times = [[0] * machines for _ in range(jobs)]
    for machine in range(machines):
        for job in range(jobs):
            seed = seed * 16807 % _MODULUS
            times[job][machine] = 1 + seed * 99 // _MODULUS
    return times


def taillard(name: str) -> Instance:
    """One of Taillard's benchmark instances, 'ta001' to 'ta120'."""
    key = str(name).lower()
    entry = catalogue().get(key)
    if entry is None:
        digits = key.removeprefix("ta")
        hint = suggest(f"ta{digits:0>3}" if digits.isdigit() else key, catalogue())
        raise InputError(
            f"unknown instance '{name}': the names are ta001 to ta120; {hint}".rstrip("; ")
        )
    return Instance(generate(entry.jobs, entry.machines, entry.seed), name=key)
