"""Jobs that share a name: the pieces of an order, and orders that have the same number.

They are numbered by their rows, so their names shift as rows come and go. Taking one for another
could count an order as shipped that was never made.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.times import StatedTimes
from bfsp.instance import Instance, dates_of, rounding_slack

# Comparing each old job with each kind of today's must stay quick.
_MOST_COMPARISONS = 250_000


class Namesakes:
    """Old jobs go by their `place` in the old sequence."""

    def __init__(self, instance: Instance, solution: Solution, times: StatedTimes | None) -> None:
        self._instance, self._solution, self._times = instance, solution, times
        self.names = [entry.text for entry in solution.entries]
        self.jobs = [entry.job for entry in solution.entries]
        self.fewer: list[list[str]] = []
        self.unsure: list[str] = []

    def tell_apart(self) -> None:
        """Matches them by what the old plan says of each: its times, family and due date."""
        today = self._instance.job_names
        by_title = _grouped(range(len(today)), lambda job: order_name(today[job]))
        finder = JobNames(list(by_title))

        def title_of(place: int) -> int | None:
            job = self.jobs[place]
            return finder.find(order_name(self.names[place] if job is None else today[job]))

        places = _grouped(range(len(self.names)), title_of)
        for number, (title, jobs) in enumerate(by_title.items()):
            old = places.get(number, [])
            is_same = {self.jobs[place] for place in old} == set(jobs) and len(old) == len(jobs)
            if old and not (is_same and len(jobs) == 1) and self._are_numbered(title, jobs):
                self._match(title, old, jobs, is_same=is_same)

    def _are_numbered(self, title: str, jobs: list[int]) -> bool:
        """Whether bfsp numbered them. Names that the user has numbered stay as they are."""
        names, orders = self._instance.job_names, self._instance.orders
        if len(jobs) == 1:
            return names[jobs[0]] == title
        numbered = [f"{title} ({number})" for number in range(1, len(jobs) + 1)]
        has_pieces = len({orders[job] for job in jobs}) < len(jobs)
        return has_pieces or [names[job] for job in jobs] == numbered

    def _match(self, title: str, old: list[int], jobs: list[int], *, is_same: bool) -> None:
        if self._is_one_order(old, jobs) and self._are_alike(old):
            self._pair(title, old, jobs)
            return
        if self._times is None or len(old) * len({*map(self._kind, jobs)}) > _MOST_COMPARISONS:
            if self._solution.is_saved and not is_same:
                self.unsure.append(title)
                for place in old if len(jobs) < len(old) else ():
                    self.jobs[place] = None
            return
        by_name = {place: self.jobs[place] for place in old}
        for tests in ((self._has_times, self._has_due), (self._has_times,), (self._has_due,)):
            for alike in _grouped(jobs, self._kind).values():
                if fitting := [p for p in old if all(test(p, alike[0]) for test in tests)]:
                    paired = self._pair(title, fitting, alike)
                    old = [place for place in old if place not in paired]
                    taken = set(paired.values())
                    jobs = [job for job in jobs if job not in taken]
        # What is left has other times, or is another order.
        for place in old:
            self.jobs[place] = by_name[place] if is_same and by_name[place] in jobs else None
        if old and set(jobs).difference(self.jobs[place] for place in old):
            self.unsure.append(title)

    def _pair(self, title: str, old: list[int], jobs: list[int]) -> dict[int, int]:
        """Of an order's pieces, the first in the plan stay. Of several orders, the last do."""
        staying = old[: len(jobs)]
        if len(old) > len(jobs) and self._is_one_order(old, jobs):
            self.fewer.append([self.names[place] for place in old])
        elif len(old) > len(jobs):
            staying = old[-len(jobs) :]
            self.unsure += [] if title in self.unsure else [title]
        named = {self.jobs[place] for place in staying}.intersection(jobs)
        spare = (job for job in jobs if job not in named)
        paired = {
            place: job if (job := self.jobs[place]) is not None and job in named else next(spare)
            for place in staying
        }
        for place in old:
            self.jobs[place] = paired.get(place)
        return paired

    def _is_one_order(self, old: list[int], jobs: list[int]) -> bool:
        before = {self._deliveries.get(self.names[place], {}).get("number") for place in old}
        return len(before) == len({self._instance.orders[job] for job in jobs}) == 1

    def _are_alike(self, old: list[int]) -> bool:
        times, rows = self._times, [row for at in old if (row := self._rows[at]) is not None]
        if times is None or len(rows) < len(old) or self.names[old[0]] in self._deliveries:
            return True
        work = times.finish[rows] - times.start[rows] if times.has_finish else np.zeros((1, 1))
        is_one_family = len({times.families[row] for row in rows}) == 1
        return is_one_family and bool(np.ptp(work, axis=0).max() <= self._slack)

    def _kind(self, job: int) -> Hashable:
        instance = self._instance
        return instance.ticks[job].tobytes(), self._family(job), self._due[job]

    def _family(self, job: int) -> str | None:
        """Without families, each job is its own, under a name that may have shifted."""
        name = self._instance.family_names[self._families[job]]
        return None if name == self._instance.job_names[job] else name

    def _has_times(self, place: int, job: int) -> bool:
        times, row = self._times, self._rows[place]
        if times is None or row is None or len(times.machines) != self._instance.machines:
            return False
        family = self._family(job)
        if family is not None and times.families[row] not in (None, family):
            return False
        today = self._instance.ticks[job] / self._instance.scale
        spare = times.finish[row] - times.start[row] - today
        # Without its finish, a job may have been blocked anywhere but on the last machine.
        exact = spare if times.has_finish else spare[-1:]
        return bool(spare.min() >= -self._slack and exact.max() <= self._slack)

    def _has_due(self, place: int, job: int) -> bool:
        delivery = self._deliveries.get(self.names[place], {})
        due = delivery.get("due_at") or delivery.get("due")
        return due is not None and bool(due == self._due[job])

    @cached_property
    def _slack(self) -> float:
        return rounding_slack(self._instance) + 1e-8

    @cached_property
    def _families(self) -> list[int]:
        return list(self._instance.families.tolist())

    @cached_property
    def _due(self) -> list[str | float | None]:
        """As a saved plan states them."""
        pairs = zip(dates_of(self._instance, "due"), self._instance.due.tolist(), strict=True)
        return [day.isoformat() if day else None if np.isnan(due) else due for day, due in pairs]

    @cached_property
    def _rows(self) -> list[int | None]:
        """Each place's row in the stated times."""
        if self._times is None:
            return [None] * len(self.names)
        return list(map(JobNames(self._times.names).find, self.names))

    @cached_property
    def _deliveries(self) -> dict[str, dict[str, Any]]:
        """What a saved result says of each job's order. Anything malformed says nothing."""
        document = self._solution.document
        try:
            return {
                document["job_names"][job]: {**delivery, "number": number}
                for number, delivery in enumerate(document["deliveries"])
                for job in delivery["jobs"]
            }
        except (LookupError, TypeError):
            return {}


def _grouped(numbers: Iterable[int], key: Callable[[int], Any]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[key(number)].append(number)
    return groups
