"""Where a number of buffer places do most.

Two gaps may gain together where neither gains alone, so places are never given out one by one.
"""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, permutations
from random import Random

from bfsp.instance import Instance, line_of
from bfsp.model.objectives import Cost
from bfsp.planning.whatif.trials import Trial, Trials
from bfsp.planning.whatif.variations import open_gaps, with_places

Places = tuple[int, ...]
"""How many are added in each gap."""

# A search of so few jobs ends with a proof within milliseconds.
_FEW_JOBS = 9
_MOST_FOR_FEW_JOBS = 1000
_MOST_SEARCHED = 40
_NEW_IN_A_ROUND = 10
_FINALISTS = 5
_MOST_ESTIMATES = 1000
_WORK_OF_ESTIMATES = 20_000_000


def search_places(trials: Trials, instance: Instance, count: int, seed: int) -> bool:
    """Returns whether every way to place them was tried."""
    gaps = open_gaps(instance)
    ways = math.comb(count + len(gaps) - 1, count)
    if ways <= (_MOST_FOR_FEW_JOBS if instance.jobs <= _FEW_JOBS else _MOST_SEARCHED):
        every = (with_places(instance, places) for places in _every_way(instance, count))
        trials.search(trials.add(every), 0.4)
        trials.search(_contenders(trials, max(_FINALISTS, ways // 3)), 0.2)
    else:
        random = Random(seed)
        for _ in range(4):
            promising = _promising(trials, instance, count, random)
            trials.search(trials.add(with_places(instance, one) for one in promising), 0.15)
    trials.search(_contenders(trials, _FINALISTS), 0.25)
    return len(trials.varied) == ways


def _contenders(trials: Trials, most: int) -> list[Trial]:
    """The best of those that may yet come first."""
    ranked = sorted(trials.varied, key=lambda trial: trial.rank)
    return [t for t in ranked if not t.is_settled and t.bound <= ranked[0].cost.value][:most]


def _counted(instance: Instance, chosen: list[int] | tuple[int, ...]) -> Places:
    return tuple(map(chosen.count, range(instance.machines - 1)))


def _every_way(instance: Instance, count: int) -> Iterator[Places]:
    for chosen in combinations_with_replacement(open_gaps(instance), count):
        yield _counted(instance, chosen)


def _promising(trials: Trials, instance: Instance, count: int, random: Random) -> list[Places]:
    """Ways that are not yet searched, judged by what the best known sequences cost with them."""
    gaps, sequences, line = open_gaps(instance), trials.best_sequences(4), line_of(instance)
    size = line.ticks.size + (0 if line.changeovers is None else line.changeovers.size // 4)
    budget = max(_NEW_IN_A_ROUND, min(_MOST_ESTIMATES, _WORK_OF_ESTIMATES // size))
    estimates: dict[Places, Cost] = {trial.variation.places: trial.cost for trial in trials.varied}
    searched, expanded = set(estimates), set[Places]()

    def is_over() -> bool:
        return len(estimates) >= budget + len(searched) or trials.is_past(0.05)

    def estimate(places: Places) -> None:
        if places not in estimates:
            estimates[places] = min(trials.costs(with_places(instance, places), sequences))

    # The sequences so far suit the places so far, so an even spread is searched in any case.
    even = _counted(instance, [gaps[(2 * n + 1) * len(gaps) // (2 * count)] for n in range(count)])
    estimate(even)
    for _ in range(budget // 3):
        if not is_over():
            some = random.sample(gaps, random.randint(1, len(gaps)))
            estimate(_counted(instance, random.choices(some, k=count)))
    while not is_over() and (fresh := estimates.keys() - expanded):
        best = min(fresh, key=lambda places: (estimates[places], places))
        expanded.add(best)
        for places in _neighbours(best, gaps):
            if not is_over():
                estimate(places)
    ranked = sorted(estimates, key=lambda places: (places != even, estimates[places], places))
    return [places for places in ranked if places not in searched][:_NEW_IN_A_ROUND]


def _neighbours(places: Places, gaps: list[int]) -> Iterator[Places]:
    """One of a gap's places moves to another gap, or half of them, or all."""
    for source, target in permutations(gaps, 2):
        for count in {1, places[source] // 2, places[source]} if places[source] else ():
            moved = list(places)
            moved[source] -= count
            moved[target] += count
            yield tuple(moved)
