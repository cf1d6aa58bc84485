"""A plan's operations in one flat list: stage by stage, and on each machine in turn."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bfsp.model.line import NONE, Integers
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.rules.violation import Rule, Violation

Mask = NDArray[np.bool_]


class Visits:
    """Each array has an entry for each operation. Every machine must be one that may take it."""

    def __init__(self, plant: Plant, operations: Operations) -> None:
        self._operations, self._facts = operations, plant.facts
        facts = plant.facts
        jobs, stages = operations.machine.shape
        is_simple = not (plant.overtaking or facts) and plant.lines == 1
        self.keeps_sequence = is_simple and _is_in_turn(operations)
        """Whether the stated sequence is borne out on every machine, which saves sorting."""
        if self.keeps_sequence:
            turns = operations.sequence
        else:
            keys = [operations.departure.T, operations.start.T, operations.machine.T]
            if facts:
                # First those that have left, then those that hold the machine, then the rest.
                keys.insert(2, (facts.departure == NONE).T * 1 + ~facts.is_fact.T)
            if not plant.overtaking:
                keys.insert(0, np.broadcast_to(self.position, (stages, jobs)))
            turns = np.lexsort(keys)
        cells = (turns * stages + np.arange(stages)[:, None]).ravel()

        # Where each job goes next. The last column stands for leaving the plant.
        next_start, is_last = np.zeros((jobs, stages), np.int64), np.zeros((jobs, stages), bool)
        next_start[:, :-1], is_last[:, -1] = operations.start[:, 1:], True
        if plant.overtaking:
            is_skipped = operations.machine == NONE
            cells = cells[~is_skipped.take(cells)]
            for stage in np.flatnonzero(is_skipped[:, 1:].any(axis=0))[::-1]:
                for table in (next_start, is_last):
                    np.copyto(table[:, stage], table[:, stage + 1], where=is_skipped[:, stage + 1])

        self.job: Integers = cells // stages
        self.stage: Integers = cells - self.job * stages
        self.machine: Integers = operations.machine.take(cells)
        self.start: Integers = operations.start.take(cells)
        self.finish: Integers = operations.finish.take(cells)
        self.departure: Integers = operations.departure.take(cells)
        self.next_start: Integers = next_start.take(cells)
        """At the next stage that the job visits. It means nothing where `is_last`."""
        self.is_last: Mask = is_last.take(cells)
        self.ticks: Integers = plant.ticks[self.job, self.machine]
        self.is_fact: Mask = np.zeros(len(cells), bool)
        self.has_left: Mask = self.is_fact
        """Whether its departure is a fact too."""
        if facts:
            self.is_fact = facts.is_fact.take(cells)
            self.has_left = facts.departure.take(cells) != NONE
        self.follows: Mask = np.zeros(len(cells), bool)
        """Whether the entry before is on the same machine."""
        self.follows[1:] = self.machine[1:] == self.machine[:-1]

    @cached_property
    def position(self) -> Integers:
        """Each job's place as it enters. Of jobs that enter at once, the later times tell.

        Jobs that have begun come first, as far as they have got.
        """
        operations = self._operations
        keys = [*operations.departure.T[::-1], *operations.start.T[::-1]]
        if _has_each_job_once(operations):
            keys.insert(0, np.argsort(operations.sequence))
        if facts := self._facts:
            keys.append(np.full(len(facts.begun), len(facts.turn)))
            keys[-1][facts.turn] = np.arange(len(facts.turn))
        return np.argsort(np.lexsort(keys))

    def by_machine(self) -> Iterator[tuple[int, slice]]:
        """Each machine that has jobs, with its part of the arrays."""
        for begin, end in pairwise([*np.flatnonzero(~self.follows).tolist(), len(self.job)]):
            yield self.machine.item(begin), slice(begin, end)

    def violations(
        self,
        rule: Rule,
        is_broken: Mask,
        time: Integers,
        *,
        found: Integers | int = 0,
        limit: Integers | int = 0,
        other: Integers | int = NONE,
    ) -> list[Violation]:
        """One for each entry that `is_broken`. `other` is the job that it clashes with."""
        at = is_broken.nonzero()[0]
        if not len(at):
            return []
        columns = (self.job, other, self.machine, self.stage, time, found, limit)
        picked = (np.broadcast_to(column, is_broken.shape)[at].tolist() for column in columns)
        return [
            Violation(rule, (job,) if second == NONE else (job, second), *rest)
            for job, second, *rest in zip(*picked, strict=True)
        ]


def previous(values: Integers) -> Integers:
    """For each entry, the value of the one before. It means something only where it `follows`."""
    return np.concatenate((values[:1], values[:-1]))


def first_of_each(violations: list[Violation]) -> list[Violation]:
    """For a fault that shows again at every later stage."""
    return list({one.jobs: one for one in reversed(violations)}.values())[::-1]


def _has_each_job_once(operations: Operations) -> bool:
    jobs = np.arange(len(operations.machine))
    return len(operations.sequence) == len(jobs) and not np.count_nonzero(
        np.sort(operations.sequence) != jobs
    )


def _is_in_turn(operations: Operations) -> bool:
    if not _has_each_job_once(operations):
        return False
    start = operations.start.take(operations.sequence, axis=0)
    departure = operations.departure.take(operations.sequence, axis=0)
    return not np.count_nonzero((start[1:] < start[:-1]) | (departure[1:] < departure[:-1]))
