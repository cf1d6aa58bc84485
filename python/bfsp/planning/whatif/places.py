"""Where a number of buffer places do most.

Two gaps may gain together where neither gains alone, so places are never given out one by one.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement, permutations
from random import Random

from bfsp.instance import Instance
from bfsp.planning.whatif.shops import Rank
from bfsp.planning.whatif.trials import Trial, Trials
from bfsp.planning.whatif.variations import Editor, Variation, open_gaps, with_places

Places = tuple[int, ...]
"""How many are added in each gap."""

# A search of so few jobs ends with a proof within milliseconds.
_FEW_JOBS = 9
_MOST_FOR_FEW_JOBS = 1000
_MOST_SEARCHED = 40
_NEW_IN_A_ROUND = 10
_FINALISTS = 5
_MOST_ESTIMATES = 1000
_MOST_ESTIMATES_OF_A_PLANT = 30
_WORK_OF_ESTIMATES = 20_000_000


def search_places(
    trials: Trials, instance: Instance, editor: Editor, count: int, seed: int
) -> bool:
    """Returns whether every way to place them was tried."""
    gaps, varied = open_gaps(instance), partial(with_places, instance, editor)
    ways = math.comb(count + len(gaps) - 1, count)
    is_quick = instance.jobs <= _FEW_JOBS and not trials.is_plant
    if ways <= (_MOST_FOR_FEW_JOBS if is_quick else _MOST_SEARCHED):
        trials.search(trials.add(map(varied, _every_way(instance, count))), 0.4)
        trials.search(_contenders(trials, max(_FINALISTS, ways // 3)), 0.2)
    else:
        random = Random(seed)
        for _ in range(4):
            promising = _promising(trials, instance, varied, count, random)
            trials.search(trials.add(map(varied, promising)), 0.15)
    trials.search(_contenders(trials, _FINALISTS), 0.25)
    return len(trials.varied) == ways


def _contenders(trials: Trials, most: int) -> list[Trial]:
    """The best of those that may yet come first."""
    ranked = sorted(trials.varied, key=lambda trial: trial.rank)
    return [t for t in ranked if not t.is_settled and t.bound <= ranked[0].rank.value][:most]


def _counted(instance: Instance, chosen: list[int] | tuple[int, ...]) -> Places:
    counts = Counter(chosen)
    return tuple(counts[gap] for gap in range(instance.machines - 1))


def _every_way(instance: Instance, count: int) -> Iterator[Places]:
    for chosen in combinations_with_replacement(open_gaps(instance), count):
        yield _counted(instance, chosen)


def _promising(
    trials: Trials,
    instance: Instance,
    varied: Callable[[Places], Variation],
    count: int,
    random: Random,
) -> list[Places]:
    """Ways that are not yet searched, judged by what the best known plans cost with them."""
    gaps, plans = open_gaps(instance), trials.best_plans(4)
    most = _MOST_ESTIMATES_OF_A_PLANT if trials.is_plant else _MOST_ESTIMATES
    budget = max(_NEW_IN_A_ROUND, min(most, _WORK_OF_ESTIMATES // trials.cells))
    estimates: dict[Places, Rank] = {trial.variation.places: trial.rank for trial in trials.varied}
    searched, expanded = set(estimates), set[Places]()

    def is_over() -> bool:
        return len(estimates) >= budget + len(searched) or trials.is_past(0.05)

    def estimate(places: Places) -> None:
        if places not in estimates:
            estimates[places] = varied(places).shop().best_of(plans).rank

    # The plans so far suit the places so far, so an even spread is searched in any case.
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
            if is_over():
                break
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
