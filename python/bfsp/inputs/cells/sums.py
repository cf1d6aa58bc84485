"""Rows that add up other rows."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from random import Random

import numpy as np

from bfsp.inputs.cells import labels

_ROUNDING = 0.02


def summed_runs(
    values: np.ndarray,
    parts: np.ndarray,
    rows: Sequence[int],
    slack: float = 0.0,
    *,
    least: int = 2,
    among: Collection[int] | None = None,
) -> Iterator[tuple[int, list[int]]]:
    """Each row that is the sum of the `parts` of at least `least` just before it, and those."""
    draw = Random(0).uniform
    mixed = np.array([draw(1, 2) for _ in range(values.shape[1])])
    keys, steps, slack = (values @ mixed).tolist(), (parts @ mixed).tolist(), slack or 1e-7
    kept, sums = list[int](), [0.0]
    for row in rows:
        start = bisect_left(sums, sums[-1] - keys[row] * (1 + slack))
        is_near = len(kept) - start >= least and sums[-1] - sums[start] > keys[row] * (1 - slack)
        is_near = is_near and (among is None or row in among)
        if is_near and np.allclose(parts[kept[start:]].sum(axis=0), values[row], rtol=slack):
            yield row, kept[start:]
        else:
            kept.append(row)
            sums.append(sums[-1] + max(steps[row], 0))


def labelled_totals(
    values: np.ndarray, marked: dict[int, str], ways: Sequence[np.ndarray]
) -> set[int]:
    """Of the rows whose labels sum up, those whose `values` do so too.

    `ways` has what each row may add to a total, such as its times multiplied by its quantity.
    Subtotals stand below their rows, and a pivot table's above them.
    """
    plain = {row for row, label in marked.items() if labels.is_summary(label)}
    others = np.delete(values, [*marked], axis=0)
    found = {r for r in sorted(plain)[-20:] if _sums_up_all(marked[r], values[r], others)}
    # A group of one has a subtotal that only repeats it, as a product might by chance.
    for least in (2, 2, 1):
        among = set(marked) if least > 1 or found else plain
        for parts, step, slack in (
            (p, k, s) for p in ways for k in (1, -1) for s in (0, _ROUNDING)
        ):
            if among - found:
                rows = [row for row in range(len(values)) if row not in found][::step]
                found |= dict(
                    summed_runs(values, parts, rows, slack, least=least, among=among)
                ).keys()
    return found


def _sums_up_all(label: str, own: np.ndarray, others: np.ndarray) -> bool:
    if not len(others):
        return False
    made = [others.sum(axis=0)]
    if not labels.is_sum(label):
        made = [of(others, axis=0) for of in (np.mean, np.median, np.max, np.min, np.std)]
        made.append(others.std(axis=0, ddof=int(len(others) > 1)))
    rounding = 0.051 if (own % 1).any() else 0.5
    return any((abs(own - values) <= rounding).all() for values in made)
