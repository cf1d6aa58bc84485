"""A line's variations, made from its ticks, which is exact and quick."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.instance import Instance, line_of
from bfsp.model import limits
from bfsp.model.line import UNLIMITED, Integers, Line
from bfsp.model.objectives import Objective
from bfsp.planning.whatif.shops import VariedLine
from bfsp.planning.whatif.variations import FASTER, HALVED, Variation


class LineEditor:
    def __init__(self, instance: Instance, objective: Objective) -> None:
        self._instance, self._objective, self._line = instance, objective, line_of(instance)
        self._finer: dict[int, Line] = {1: self._line}

    def unchanged(self) -> VariedLine:
        return self._varied(self._line)

    def with_places(self, places: Sequence[int]) -> VariedLine:
        line = self._line
        buffers = np.array(places) + (0 if line.buffers is None else line.buffers)
        return self._varied(replace(line, buffers=np.minimum(buffers, UNLIMITED)))

    def with_station(self, stage: int) -> VariedLine:
        stations = np.array(self._instance.stations)
        stations[stage] = min(stations[stage] + 1, limits.MAX_STATIONS)
        return self._varied(replace(self._line, stations=stations))

    def faster(self, stage: int) -> VariedLine:
        factor, line = self._fine_enough(self._line.ticks[:, stage], FASTER)
        ticks = line.ticks.copy()
        ticks[:, stage] = _share_of(ticks[:, stage], FASTER)
        return self._varied(replace(line, ticks=ticks), factor)

    def with_halved_changeovers(self, stages: tuple[int, ...]) -> VariedLine:
        assert self._line.changeovers is not None
        factor, line = self._fine_enough(self._line.changeovers[list(stages)], HALVED)
        tables = self._line.changeovers * factor
        tables[list(stages)] = _share_of(tables[list(stages)], HALVED)
        return self._varied(replace(line, changeovers=tables), factor)

    def of_single_machines(self, stage: int) -> list[Variation]:
        return []

    def _fine_enough(self, ticks: Integers, share: Fraction) -> tuple[int, Line]:
        """The line with so many ticks for each of its own that this share of `ticks` is whole."""
        factor = share.denominator // gcd(int(np.gcd.reduce(ticks, axis=None)), share.denominator)
        if factor not in self._finer:
            try:
                finer = self._line.rescaled(factor)
                finer.checked_objective(self._objective)
            except InputError:
                raise InputError("its exact times would pass the limit on their sum") from None
            self._finer[factor] = finer
        return factor, self._finer[factor]

    def _varied(self, line: Line, factor: int = 1) -> VariedLine:
        return VariedLine(self._instance, self._objective, line, factor)


def _share_of(ticks: Integers, share: Fraction) -> Integers:
    return ticks // share.denominator * share.numerator
