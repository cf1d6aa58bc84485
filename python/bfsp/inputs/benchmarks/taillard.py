"""Taillard's 120 instances, generated from their seeds, and their published blocking makespans.

docs/benchmarks.md cites the source of each column of taillard.csv.
"""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError, suggest
from bfsp.instance import Instance

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807


@dataclass(frozen=True)
class TaillardRow:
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
def catalogue() -> dict[str, TaillardRow]:
    """Every instance by name, from ta001 to ta120."""
    text = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8")
    entries = {}
    for row in csv.DictReader(text.splitlines()):
        name, doubtful = row.pop("instance"), row.pop("doubtful") == "yes"
        entries[name] = TaillardRow(
            doubtful=doubtful, **{key: int(text) for key, text in row.items()}
        )
    return entries


def draws(seed: int, count: int, highest: int) -> NDArray[np.int64]:
    """Numbers from 1 to `highest`, by Taillard's generator (1993).

    Each state is the one before times a constant, so the states so far give as many more at once.
    """
    states = np.array([seed * _MULTIPLIER % _MODULUS], dtype=np.int64)
    while (known := len(states)) < count:
        leap = pow(_MULTIPLIER, known, _MODULUS)
        states = np.concatenate([states, states[: count - known] * leap % _MODULUS])
    return 1 + states[:count] * highest // _MODULUS


def generate(jobs: int, machines: int, seed: int) -> list[list[int]]:
    """A row for each job. The times are drawn machine by machine."""
    times: list[list[int]] = draws(seed, jobs * machines, 99).reshape(machines, jobs).T.tolist()
    return times


def taillard(name: str) -> Instance:
    """Returns one of Taillard's benchmark instances, by its name from "ta001" to "ta120".

    Raises:
        InputError: There is no instance of that name.
    """
    key = str(name).lower()
    entry = catalogue().get(key)
    if entry is None:
        digits = key.removeprefix("ta")
        hint = suggest(f"ta{digits:0>3}" if digits.isdigit() else key, catalogue())
        raise InputError(
            f"unknown instance '{name}': the names are ta001 to ta120; {hint}".rstrip("; ")
        )
    return Instance(generate(entry.jobs, entry.machines, entry.seed), name=key)
