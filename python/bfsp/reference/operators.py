"""The parts from which the paper builds its algorithms."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bfsp.model.objectives import Cost
from bfsp.model.recurrence import TimesByJob
from bfsp.reference.rng import Rng

Keys = NDArray[np.float64]
Evaluate = Callable[[list[int]], Cost]
"""Where the paper compares makespans, any objective's costs may stand."""


def spv(keys: Keys) -> list[int]:
    """The smallest position value rule (section IV.A). Ties go to the lower job index."""
    return np.argsort(keys, kind="stable").tolist()  # type: ignore[no-any-return]


def keys_of(sequence: list[int]) -> Keys:
    """Eq. 10."""
    n = len(sequence)
    keys = np.empty(n)
    for j, job in enumerate(sequence, start=1):
        keys[job] = 2 * j / n - 1
    return keys


def levy_flight(keys: Keys, alpha: float, beta: float, rng: Rng) -> Keys:
    """Eq. 8 and 9, by Mantegna's method, with normal numbers by Box and Muller's."""
    sigma = (
        math.gamma(1 + beta)
        * math.sin(math.pi * beta / 2)
        / (math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2))
    ) ** (1 / beta)
    draws = rng.units(2 * len(keys))
    radius, angle = np.sqrt(-2 * np.log(1 - draws[0::2])), 2 * np.pi * draws[1::2]
    u, v = sigma * radius * np.sin(angle), radius * np.cos(angle)
    step = u / np.maximum(np.abs(v), 1e-30) ** (1 / beta)
    return np.clip(keys + alpha * step, -1, 1)  # type: ignore[no-any-return]


def longest_first(times: TimesByJob) -> list[int]:
    """Step 1 of NEH."""
    return sorted(range(len(times)), key=lambda job: -sum(times[job]))


def best_insertion(sequence: list[int], job: int, cost: Evaluate) -> list[int]:
    """The first of the best sequences with `job` put in."""
    places = range(len(sequence) + 1)
    return min(([*sequence[:at], job, *sequence[at:]] for at in places), key=cost)


def neh(order: list[int], cost: Evaluate) -> list[int]:
    """Steps 2 and 3 of NEH (section IV.B)."""
    sequence: list[int] = []
    for job in order:
        sequence = best_insertion(sequence, job, cost)
    return sequence


def swap(sequence: list[int], j: int, cost: Evaluate) -> list[int]:
    """Algorithm 2, from the position `j`."""
    for other in range(len(sequence)):
        trial = sequence.copy()
        trial[j], trial[other] = trial[other], trial[j]
        if cost(trial) < cost(sequence):
            sequence = trial
    return sequence


def insert(sequence: list[int], cost: Evaluate) -> list[int]:
    """Algorithm 3."""
    for j in range(len(sequence)):
        trial = best_insertion(sequence[:j] + sequence[j + 1 :], sequence[j], cost)
        if cost(trial) < cost(sequence):
            sequence = trial
    return sequence
