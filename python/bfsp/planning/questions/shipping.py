"""When a plan's jobs ship, by name, so that plans of different orders and hours can be compared."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.instance import Instance, clock_of, dates_of, in_units, plant_of
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.timetable import Timetable
from bfsp.planning.sequencing import out_of_turn

Marks = NDArray[np.float64]
"""A row for each of some moments: its number, and its clock time in seconds."""
Status = Literal["became_late", "later", "added", "earlier", "no_longer_late", "gone"]

NO_MARKS: Marks = np.zeros((0, 2))
_WORST_FIRST = ("became_late", "later", "added", "no_longer_late", "earlier", "gone")
_DECIMALS = 9


class Terms(NamedTuple):
    """What a job was ordered with."""

    order: str
    due: float | None = None
    due_at: date | None = None
    weight: float | None = None
    """It is None if the file doesn't say."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Shipping:
    """Numbers are in the user's unit. A hand-written plan may lack them, or the clock times."""

    ships: dict[str, float]
    ships_at: dict[str, datetime]
    terms: dict[str, Terms]
    turns: dict[str, list[str]]
    """Each machine's jobs."""
    marks: Marks
    starts_at: datetime | None
    unit: str = ""
    count: str | None = None
    zone: str | None = None
    knows_zone: bool = True
    """A table doesn't say whether its calendar has one."""
    together: bool = False
    objective: Objective | None = None
    value: float | None = None


@dataclass(frozen=True, kw_only=True)
class OrderChange:
    """This says how one order fares in a new plan. What a plan lacks is None."""

    order: str
    """This is the order's name."""
    status: Status
    """It is "became_late", "later", "added", "earlier", "no_longer_late" or "gone"."""
    old_ships: float | None
    """In the old plan, its last piece leaves at this time."""
    new_ships: float | None
    """In the new plan, its last piece leaves at this time."""
    old_ships_at: datetime | None
    """With a calendar, this is the old time on the clock."""
    new_ships_at: datetime | None
    """With a calendar, this is the new time on the clock."""
    due: float | None
    """Both plans are held to this due date."""
    due_at: date | None
    """With a calendar, this is the due date as it was given."""
    old_tardiness: float
    """It was this late, without its weight."""
    new_tardiness: float
    """It is now this late, without its weight."""
    later_by: float
    """It ships so much later. This is negative if it ships earlier."""


class Shipment(NamedTuple):
    """An order in one plan."""

    ships: float
    ships_at: datetime | None
    tardiness: float
    terms: Terms


def exact(number: float) -> float:
    """Without the noise of sums of decimals."""
    number = round(number, _DECIMALS)
    return int(number) if number % 1 == 0 else number


def moment_at(seconds: float) -> datetime:
    """Of a mark's clock time."""
    return datetime(1970, 1, 1) + timedelta(seconds=round(seconds))


def terms_of(instance: Instance) -> dict[str, Terms]:
    plant = plant_of(instance)
    due = [None if t == NONE else in_units(instance, t) for t in plant.measured(plant.due).tolist()]
    columns = order_names(instance), due, dates_of(instance, "due"), instance.weights.tolist()
    return dict(zip(instance.job_names, map(Terms, *columns), strict=True))


def marks_of(instance: Instance, end: int) -> Marks:
    """Each begin and end of counted time, up to a moment of the axis."""
    if (clock := clock_of(instance)) is None:
        return NO_MARKS
    plant = plant_of(instance)
    if plant.measure is None:
        moments = np.concatenate(clock.working_spans(end))
        ticks = clock.calendar.working_seconds(moments) / clock.tick_seconds
    else:
        edges = np.minimum(plant.measure.spans(end).ravel(), end)
        moments, ticks = clock.starts(edges), plant.measured(edges).astype(np.float64)
    return np.column_stack([ticks / instance.scale, moments.astype(np.float64)])


def shipping_of(timetable: Timetable) -> Shipping:
    instance, names, clock = timetable.instance, timetable.names, timetable.clock
    ships = [in_units(instance, ticks) for ticks in timetable.departure[:, -1].tolist()]
    moments = clock.ends(timetable.on_axis("departure")[:, -1]).tolist() if clock else []
    machines, lines = timetable.plant.machines, timetable.plant.line_names or ("",)
    return Shipping(
        ships=dict(zip(names, ships, strict=True)),
        ships_at=dict(zip(names, moments, strict=False)),
        terms=terms_of(instance),
        turns={
            f"{lines[machine.line]}/{machine.name}": [names[at] for at in turn.tolist()]
            for machine, turn in zip(machines, timetable.turns, strict=True)
        },
        marks=marks_of(instance, timetable.end_on_axis),
        starts_at=timetable.starts_at,
        unit=instance.unit,
        count=timetable.count,
        zone=clock.calendar.zone if clock else None,
        together=timetable.plant.together,
        objective=timetable.objective,
        value=timetable.value,
    )


def tardiness_of_jobs(plan: Shipping, terms: Mapping[str, Terms]) -> dict[str, float]:
    dates = ((job, ships, terms[job].due) for job, ships in plan.ships.items())
    return {job: 0 if due is None else exact(max(0, ships - due)) for job, ships, due in dates}


def shipments(plan: Shipping, terms: Mapping[str, Terms]) -> dict[str, Shipment]:
    """An order ships with its last piece, and is as late as its latest."""
    pieces, tardiness = defaultdict(list), tardiness_of_jobs(plan, terms)
    for job in plan.ships:
        pieces[terms[job].order].append(job)
    found = {}
    for order, jobs in pieces.items():
        worst = max(jobs, key=tardiness.__getitem__)
        moment = max((plan.ships_at[job] for job in jobs if job in plan.ships_at), default=None)
        ships = max(plan.ships[job] for job in jobs)
        found[order] = Shipment(ships, moment, tardiness[worst], terms[worst])
    return found


def order_changes(old: Mapping[str, Shipment], new: Mapping[str, Shipment]) -> list[OrderChange]:
    """Of the orders that ship at another time, the worst first."""
    found = []
    for order, one in {**old, **new}.items():
        before, after = old.get(order), new.get(order)
        later_by = exact(after.ships - before.ships) if before and after else 0
        status: Status
        if before is None or after is None:
            status = "added" if after else "gone"
        elif bool(before.tardiness) != bool(after.tardiness):
            status = "became_late" if after.tardiness else "no_longer_late"
        elif later_by:
            status = "later" if later_by > 0 else "earlier"
        else:
            continue
        change = OrderChange(
            order=order,
            status=status,
            old_ships=before.ships if before else None,
            new_ships=after.ships if after else None,
            old_ships_at=before.ships_at if before else None,
            new_ships_at=after.ships_at if after else None,
            due=one.terms.due,
            due_at=one.terms.due_at,
            old_tardiness=before.tardiness if before else 0,
            new_tardiness=after.tardiness if after else 0,
            later_by=later_by,
        )
        found.append(change)
    return sorted(found, key=_worst_first)


def _worst_first(change: OrderChange) -> tuple[float, ...]:
    """Those that only use or gain slack come last."""
    is_harmless = bool(change.later_by) and not (change.old_tardiness or change.new_tardiness)
    rank = _WORST_FIRST.index(change.status)
    return is_harmless, rank, -change.new_tardiness, -abs(change.later_by)


def moved_between(old: Shipping, new: Shipping, ignored: Collection[str] = ()) -> tuple[str, ...]:
    """Those in both plans that have another machine, or are out of turn on one."""
    moved, shared = {*ignored}, (old.ships.keys() & new.ships.keys()) - {*ignored}
    for machine, turn in new.turns.items():
        moved.update({*turn} - {*old.turns.get(machine, ())})
    for machine, turn in new.turns.items():
        ranks = {job: rank for rank, job in enumerate(old.turns.get(machine, ()))}
        stayed = [job for job in turn if job not in moved]
        moved.update(stayed[at] for at in out_of_turn([ranks[job] for job in stayed]))
    return tuple(job for job in new.ships if job in moved and job in shared)
