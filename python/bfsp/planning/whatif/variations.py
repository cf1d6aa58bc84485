"""The changes to a line that are worth trying. None of them can make any sequence worse."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import gcd
from typing import Literal, NamedTuple

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted
from bfsp.instance import Instance, line_of
from bfsp.model import limits
from bfsp.model.line import UNLIMITED, Line
from bfsp.model.objectives import Objective

Kind = Literal["unchanged", "buffer", "station", "faster", "changeovers", "buffer_places"]

_FASTER = Fraction(9, 10)
_HALVED = Fraction(1, 2)


@dataclass(frozen=True)
class Variation:
    kind: Kind
    label: str
    machines: tuple[int, ...]
    """Those that it changes, or after which it adds places."""
    line: Callable[[], Line]
    """Made when it is needed, since a line with many changeovers is large."""
    factor: int = 1
    """How many of its ticks make one of the unchanged line's, so that nothing is rounded."""
    places: tuple[int, ...] = ()
    """The places that it adds in each gap."""


class NotTried(NamedTuple):
    change: str
    reason: str


def unchanged(instance: Instance) -> Variation:
    return Variation("unchanged", "The line as it is", (), partial(line_of, instance))


def open_gaps(instance: Instance) -> list[int]:
    """Those whose buffers can fill up."""
    return [k for k, places in enumerate(instance.buffers) if places != "unlimited"]


def with_places(instance: Instance, places: Sequence[int]) -> Variation:
    gaps = tuple(k for k, count in enumerate(places) if count)
    label = ", ".join(f"{places[k]} after {instance.machine_names[k]}" for k in gaps)

    def line() -> Line:
        own = line_of(instance)
        buffers = np.array(places) + (0 if own.buffers is None else own.buffers)
        return replace(own, buffers=np.minimum(buffers, UNLIMITED))

    return Variation("buffer_places", label, gaps, line, places=tuple(places))


def single_changes(
    instance: Instance, objective: Objective
) -> tuple[list[Variation], list[NotTried]]:
    line, names = line_of(instance), instance.machine_names
    tried, not_tried = list[Variation](), list[NotTried]()
    changing = [
        k
        for k, table in enumerate(() if line.changeovers is None else line.changeovers)
        if table.any()
    ]
    gaps = open_gaps(instance)
    for k, name in enumerate(names[:-1]):
        label = f"One more buffer place after {name}"
        if k in gaps:
            places = [int(gap == k) for gap in range(len(names) - 1)]
            tried.append(replace(with_places(instance, places), kind="buffer", label=label))
        else:
            not_tried.append(NotTried(label, "that buffer is unlimited"))
    for k, name in enumerate(names):
        label = f"One more station at {name}"
        if k in changing:
            not_tried.append(NotTried(label, "a machine with changeovers can have only one"))
        else:
            stations = np.array(instance.stations) + (np.arange(len(names)) == k)
            stations = np.minimum(stations, limits.MAX_STATIONS)
            tried.append(
                Variation("station", label, (k,), partial(replace, line, stations=stations))
            )

    shorter: list[tuple[Kind, str, tuple[int, ...]]] = [
        ("faster", f"{name} 10% faster", (k,)) for k, name in enumerate(names)
    ]
    shorter += [("changeovers", f"Half the changeovers at {names[k]}", (k,)) for k in changing]
    if len(changing) > 1:
        label = f"Half the changeovers at all {counted(len(changing), 'machine')}"
        shorter.append(("changeovers", label, tuple(changing)))
    for kind, label, machines in shorter:
        factor = _factor(line, kind, machines)
        try:
            line.rescaled(factor).checked_objective(objective)
        except InputError:
            not_tried.append(NotTried(label, "its exact times would pass the limit on their sum"))
        else:
            make = partial(_shortened, line, kind, machines, factor)
            tried.append(Variation(kind, label, machines, make, factor))
    return tried, not_tried


def _part(line: Line, kind: Kind) -> tuple[np.ndarray, Fraction]:
    """The times that the change shortens, by machine, and the share of them that stays."""
    if kind == "faster" or line.changeovers is None:
        return line.ticks.T, _FASTER
    return line.changeovers, _HALVED


def _factor(line: Line, kind: Kind, machines: tuple[int, ...]) -> int:
    times, share = _part(line, kind)
    common = int(np.gcd.reduce(times[list(machines)], axis=None))
    return share.denominator // gcd(common, share.denominator)


def _shortened(line: Line, kind: Kind, machines: tuple[int, ...], factor: int) -> Line:
    finer = line.rescaled(factor)
    times, share = _part(finer, kind)
    times = times.copy()
    times[list(machines)] = times[list(machines)] // share.denominator * share.numerator
    return replace(finer, ticks=times.T) if kind == "faster" else replace(finer, changeovers=times)
