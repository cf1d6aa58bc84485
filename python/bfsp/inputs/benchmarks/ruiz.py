"""The 480 instances of Ruiz and Stützle (2008): Taillard's times, with changeovers between jobs."""

from functools import cache

import numpy as np

from bfsp.basics.errors import InputError, suggest
from bfsp.inputs.benchmarks.taillard import catalogue, draws, generate
from bfsp.instance import Instance

_LONGEST_CHANGEOVERS = {"sdst10": 9, "sdst50": 49, "sdst100": 99, "sdst125": 124}


@cache
def names() -> tuple[str, ...]:
    """From sdst10_ta001 to sdst125_ta120."""
    return tuple(f"{group}_{name}" for group in _LONGEST_CHANGEOVERS for name in catalogue())


def ruiz(name: str) -> Instance:
    """The changeovers come from Taillard's generator, started again at the instance's seed."""
    key = name.lower()
    if key not in names():
        group, _, number = key.partition("ta")
        hint = suggest(f"{group}ta{number:0>3}", names())
        raise InputError(
            f"unknown instance '{name}': the names are sdst10_, sdst50_, sdst100_ or sdst125_, "
            f"and then ta001 to ta120; {hint}".rstrip("; ")
        )
    group, _, base = key.partition("_")
    entry = catalogue()[base]
    jobs, machines = entry.jobs, entry.machines
    drawn = draws(entry.seed, machines * jobs * (jobs - 1), _LONGEST_CHANGEOVERS[group])
    changeovers = np.zeros((machines, jobs, jobs), dtype=np.int64)
    between_two_jobs = ~np.eye(jobs, dtype=bool)
    for table, times in zip(changeovers, drawn.reshape(machines, -1), strict=True):
        table[between_two_jobs] = times
    return Instance(generate(jobs, machines, entry.seed), name=key, changeovers=changeovers)
