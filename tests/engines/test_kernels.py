"""`bfsp.Kernels` against the rules in plain Python."""

from functools import partial

import numpy as np
import pytest

import bfsp
from bfsp.instance import line_of
from bfsp.model.recurrence import Rules
from bfsp.reference import operators

TIMES = np.random.default_rng(3).integers(0, 50, (11, 4))
KERNELS = bfsp.Kernels(TIMES)
RULES = Rules(line_of(bfsp.Instance(TIMES)))


def makespan(sequence):
    return RULES.cost(sequence).makespan


def field_of_records(rows):
    """Each index lies 9 bytes after the one before."""
    records = np.zeros(rows.shape, [("flag", "i1"), ("job", "i8")])
    records["job"] = rows
    return records["job"]


LAYOUTS = {
    "lists": np.ndarray.tolist,
    "bytes": lambda rows: rows.astype(np.uint8),
    "Fortran": np.asfortranarray,
    "strided": lambda rows: rows.repeat(2, axis=1)[:, ::2],
    "backwards": lambda rows: rows[::-1, ::-1].copy()[::-1, ::-1],
    "byte-swapped": lambda rows: rows.astype(rows.dtype.newbyteorder()),
    "unaligned": lambda rows: np.ndarray(rows.shape, rows.dtype, b"0" + rows.tobytes(), offset=1),
    "a field": field_of_records,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays_of_any_layout(layout):
    rows = np.random.default_rng(4).permuted(np.tile(np.arange(11), (6, 1)), axis=1)
    table, expected = LAYOUTS[layout](rows), [makespan(row) for row in rows]
    assert KERNELS.makespans(table).tolist() == KERNELS.values(table).tolist() == expected
    assert bfsp.Kernels(LAYOUTS[layout](TIMES)).makespans(rows).tolist() == expected
    own, plain = table[0], rows[0].tolist()
    assert KERNELS.best_insertion(own[1:], own[0]) == KERNELS.best_insertion(plain[1:], plain[0])
    assert KERNELS.neh(own) == KERNELS.neh(plain)
    assert KERNELS.local_search(own) == KERNELS.local_search(plain)


def test_every_line_and_objective(random_line, objectives_of):
    for seed in range(192):
        line, rng = random_line(seed, most_jobs=12), np.random.default_rng(seed)
        orders = [rng.permutation(line.jobs).tolist() for _ in range(20)]
        rows = [order[: 1 + seed % line.jobs] for order in orders]
        for objective in objectives_of(line):
            kernels = bfsp.Kernels(line, objective=objective)
            cost, case = partial(Rules(line_of(line)).cost, objective=objective), (seed, objective)
            found = zip(kernels.values(rows), kernels.makespans(rows), strict=True)
            assert list(found) == list(map(cost, rows)), case
            job, *others = rows[0]
            best = operators.best_insertion(others, job, cost)
            assert kernels.best_insertion(others, job) == (best.index(job), cost(best).value), case
            built = operators.neh(orders[0], cost)
            assert kernels.neh(orders[0]) == (built, cost(built).value), case
            better, value = kernels.local_search(orders[0])
            assert (operators.insert(better, cost), cost(better).value) == (better, value), case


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
    weighted = bfsp.Kernels(bfsp.Instance([[0.5], [1.5]], weights=[0.1, 0.9]), objective="flowtime")
    assert (weighted.values([[0, 1]])[0], weighted.makespans([[0, 1]])[0]) == (1.85, 2)
    assert weighted.neh() == ([1, 0], 1.55)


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
