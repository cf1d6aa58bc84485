"""`bfsp.Kernels` against the plain recurrence."""

import numpy as np
import pytest

import bfsp
from bfsp.model import recurrence
from bfsp.reference import operators

TIMES = np.random.default_rng(3).integers(0, 50, (11, 4))
KERNELS = bfsp.Kernels(TIMES)


def makespan(sequence):
    return recurrence.makespan(TIMES.tolist(), sequence)


def test_makespans_of_any_layout():
    rows = np.random.default_rng(4).permuted(np.tile(np.arange(11), (6, 1)), axis=1)
    for table in (rows, np.asfortranarray(rows), rows[:, :5], rows.astype(np.uint8), rows.tolist()):
        assert KERNELS.makespans(table).tolist() == [makespan(row) for row in table]


def test_best_insertion():
    best = operators.best_insertion([4, 1, 9, 2], 7, makespan)
    assert KERNELS.best_insertion([4, 1, 9, 2], 7) == (best.index(7), makespan(best))


def test_neh():
    for order in (None, list(range(11))):
        expected = operators.neh(order or operators.longest_first(TIMES.tolist()), makespan)
        assert KERNELS.neh(order) == (expected, makespan(expected))


def test_local_search_ends_at_a_local_optimum():
    sequence, found = KERNELS.local_search(range(11))
    assert found == makespan(sequence) < makespan(range(11))
    assert operators.insert(sequence, makespan) == sequence


def test_results_are_in_the_users_units():
    kernels = bfsp.Kernels([[0.5, 1.25], [2, 0.25]])
    assert kernels.makespans([[0, 1], [1, 0]]).tolist() == [2.75, 3.75]
    assert kernels.neh() == ([0, 1], 2.75)


@pytest.mark.parametrize(
    "call",
    [
        lambda: KERNELS.makespans([[0, 11]]),
        lambda: KERNELS.makespans([[0, -1]]),
        lambda: KERNELS.makespans([[3, 3]]),
        lambda: KERNELS.makespans([[0, 1], [2]]),
        lambda: KERNELS.makespans([[0.5]]),
        lambda: KERNELS.makespans([0, 1]),
        lambda: KERNELS.best_insertion([0, 1], 1),
        lambda: KERNELS.best_insertion([0, 1], 11),
        lambda: KERNELS.neh([0, 1]),
        lambda: KERNELS.local_search([2**70]),
    ],
)
def test_bad_sequences_are_refused(call):
    with pytest.raises(bfsp.InputError):
        call()
