"""Cuckoo search (Algorithm 1), its modified form (Algorithm 4) and the two proposed variants."""

import math
from dataclasses import dataclass

import numpy as np

from bfsp.model.objectives import Cost
from bfsp.options.request import Request
from bfsp.reference import operators
from bfsp.reference.operators import Keys
from bfsp.reference.rng import Rng
from bfsp.reference.search import Search


@dataclass(frozen=True)
class Nest:
    keys: Keys
    sequence: list[int]
    cost: Cost


class CuckooSearch:
    def __init__(self, search: Search, request: Request) -> None:
        self.search = search
        self.algorithm = request.algorithm
        self.parameters = request.parameters
        self.rng = Rng(request.seed)
        self.size = int(self.parameters["population"])
        self.jobs = len(search.rules.times)
        self.nests: list[Nest] = []

    def run(self) -> None:
        """Ends when the search raises `Stop`."""
        self.nests = [self.first_nest(index, self.rng.split()) for index in range(self.size)]
        if self.algorithm == "mcs-obl":
            self.try_opposites()
        self.update_best()
        while True:
            self.search.next_generation()
            self.lay_egg()
            self.abandon_worst()
            self.update_best()
            if self.algorithm in ("mcs", "mcs-obl"):
                self.local_search(list(range(self.size)))
            if self.algorithm == "mcs-best":
                self.local_search(self.ranking()[:1])
            if self.algorithm == "mcs-obl" and self.rng.chance(self.parameters["jump"]):
                self.try_opposites()
            self.update_best()

    def first_nest(self, index: int, rng: Rng) -> Nest:
        """Uniform for CS; for MCS, NEH and then the modified NEH (section IV.B)."""
        if not self.parameters.get("neh"):
            return self.nest_at(2 * rng.units(self.jobs) - 1)
        times = self.search.rules.times
        turns = operators.longest_first(times) if index == 0 else rng.permutation(self.jobs)
        return self.nest_of(operators.neh(turns, self.search.cost))

    def lay_egg(self) -> None:
        cuckoo = self.fly(self.nests[self.rng.below(self.size)], self.rng)
        j = self.rng.below(self.size)
        if cuckoo.cost < self.nests[j].cost:
            self.nests[j] = cuckoo

    def abandon_worst(self) -> None:
        # The margin makes 0.29 of 100 nests 29, though the product of the floats is below it.
        count = math.floor(self.parameters["pa"] * self.size + 1e-9)
        for i in self.ranking()[self.size - count :]:
            self.nests[i] = self.fly(self.nests[i], self.rng.split())

    def local_search(self, indexes: list[int]) -> None:
        cost = self.search.cost
        for i in indexes:
            if self.rng.chance(self.parameters["ps"]):
                j = self.rng.below(self.jobs)
                self.nests[i] = self.nest_of(operators.swap(self.nests[i].sequence, j, cost))
        for i in indexes:
            if self.rng.chance(self.parameters["pi"]):
                self.nests[i] = self.nest_of(operators.insert(self.nests[i].sequence, cost))

    def try_opposites(self) -> None:
        """Mirrors each nest within the population's range, and keeps the best of both sets."""
        keys = np.array([nest.keys for nest in self.nests])
        opposites = [self.nest_at(row) for row in keys.min(axis=0) + keys.max(axis=0) - keys]
        self.nests = sorted(self.nests + opposites, key=lambda nest: nest.cost)[: self.size]

    def update_best(self) -> None:
        self.search.offer(self.nests[self.ranking()[0]].sequence)

    def ranking(self) -> list[int]:
        """The nests' indexes, the best first."""
        return sorted(range(self.size), key=lambda i: self.nests[i].cost)

    def fly(self, nest: Nest, rng: Rng) -> Nest:
        alpha, beta = self.parameters["alpha"], self.parameters["beta"]
        return self.nest_at(operators.levy_flight(nest.keys, alpha, beta, rng))

    def nest_at(self, keys: Keys) -> Nest:
        sequence = operators.spv(keys)
        return Nest(keys, sequence, self.search.cost(sequence))

    def nest_of(self, sequence: list[int]) -> Nest:
        return self.nest_at(operators.keys_of(sequence))
