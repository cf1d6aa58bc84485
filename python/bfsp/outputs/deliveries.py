"""When each order ships, and how late. An order of several pieces ships with its last one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from bfsp.instance import Instance, clock_of, dates_of, line_of
from bfsp.model.dates import moment_of
from bfsp.model.line import NONE
from bfsp.model.recurrence import Rules

_PIECE_NUMBERS = re.compile(r"( \(\d+\))+$")


class Delivery(NamedTuple):
    """Plain numbers are ticks of working time."""

    name: str
    family: str
    jobs: tuple[int, ...]
    """Its pieces, in the order in which they go through the line."""
    position: int
    """That of its last piece, from 0."""
    ships: int
    due: int | None
    tardiness: int
    is_late_alone: bool
    """It is late, and would be with no other order on the line; after `now`, if it went next."""
    ships_at: datetime | None
    due_at: date | None
    """As it was given: even before the calendar's start, and a day if it had no time."""

    @property
    def seconds_late(self) -> int:
        """By the clock, which goes on through nights and weekends. 0 without a calendar."""
        if not (self.tardiness and self.ships_at and self.due_at):
            return 0
        return max(0, int((self.ships_at - moment_of(self.due_at, end=True)).total_seconds()))

    @property
    def status(self) -> str:
        if self.tardiness:
            return "late even alone" if self.is_late_alone else "late"
        return "" if self.due is None else "on time"


def order_names(instance: Instance) -> list[str]:
    """For each job, the name of the order that it is a piece of."""
    pieces = defaultdict(list)
    for order, name in zip(instance.orders, instance.job_names, strict=True):
        pieces[order].append(name)
    names = {order: _shared_name(own) for order, own in pieces.items()}
    return [names[order] for order in instance.orders]


def _shared_name(pieces: Sequence[str]) -> str:
    stems = {name.rpartition(" (")[0] for name in pieces if _PIECE_NUMBERS.search(name)}
    if len(pieces) > 1 and len(stems) > 1:
        # Two orders had one name, so their pieces were numbered twice.
        stems = {_PIECE_NUMBERS.sub("", name) for name in pieces}
    return stems.pop() if len(pieces) > 1 and len(stems) == 1 else pieces[0]


def deliveries_of(
    instance: Instance, rules: Rules, sequence: Sequence[int], leaves: Sequence[int]
) -> list[Delivery]:
    """In the order in which they ship. `leaves` says when each position leaves the line."""
    positions = defaultdict(list)
    for position, job in enumerate(sequence):
        positions[instance.orders[job]].append(position)
    names, due_dates, clock = order_names(instance), dates_of(instance, "due"), clock_of(instance)
    moments = clock.ends(np.array(leaves)).tolist() if clock else [None] * len(leaves)

    def lateness(job: int, end: int) -> int:
        return 0 if rules.due[job] == NONE else max(0, end - rules.due[job])

    # An order that has entered may have been held up by those before it.
    kept = set(rules.underway.jobs if rules.underway else ())
    empty_line = Rules(replace(line_of(instance), underway=None)) if kept else rules
    found = []
    for own in sorted(positions.values(), key=max):
        jobs = tuple(sequence[position] for position in own)
        # A document may give the pieces different dates. Then the one that is latest counts.
        worst = max(reversed(own), key=lambda at: lateness(sequence[at], leaves[at]))
        job, tardiness = sequence[worst], lateness(sequence[worst], leaves[worst])
        alone_by = empty_line if jobs[0] in kept else rules
        alone = [row[-1] for row in alone_by.events(jobs).leaves] if tardiness else []
        found.append(
            Delivery(
                name=names[job],
                family=instance.family_names[rules.families[job]],
                jobs=jobs,
                position=own[-1],
                ships=leaves[own[-1]],
                due=None if rules.due[job] == NONE else rules.due[job],
                tardiness=tardiness,
                is_late_alone=any(map(lateness, jobs, alone)),
                ships_at=moments[own[-1]],
                due_at=due_dates[job],
            )
        )
    return found


def late_ones(deliveries: Iterable[Delivery]) -> list[Delivery]:
    """The worst first."""
    late = (one for one in deliveries if one.tardiness)
    return sorted(late, key=lambda one: (-one.seconds_late, -one.tardiness))
