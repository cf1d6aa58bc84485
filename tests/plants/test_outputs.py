"""What the outputs say of small random plants must agree with the result, and with the rules."""

from contextlib import suppress

import numpy as np
import pytest

import bfsp
from bfsp.outputs.charts.rows import bands_of
from bfsp.outputs.deliveries import _soonest_ends
from bfsp.outputs.exports.document import result_document
from bfsp.outputs.timetable import Timetable


def test_every_figure_and_every_row_fits_the_plan(small_plant):
    results = []
    for seed in range(40):
        with suppress(bfsp.InputError):
            instance, objective = small_plant(seed)
            results.append(bfsp.solve(instance, objective=objective, iterations=2, threads=1))
    assert len(results) > 30
    for result in results:
        timetable = Timetable.of(result)
        document = result_document(result, timetable)
        assert (timetable.value, timetable.makespan) == (result.value, result.makespan)
        assert document.get("feasible", True) == result.feasible
        # "Late even alone" rests on this.
        soonest = _soonest_ends(timetable.plant, timetable.plant.release)
        assert (soonest <= timetable.operations.leaves).all()
        for shares in timetable.machine_use().values():
            assert sum(shares.values()) == pytest.approx(1)
        for band in bands_of(timetable):
            names = ("departure", "next_start") if band.kind == "buffer" else ("start", "departure")
            stays = np.column_stack([timetable.on_axis(name)[band.cells] for name in names])
            for lane in range(band.lanes):
                assert (np.diff(stays[band.lane == lane].ravel()) >= 0).all()
