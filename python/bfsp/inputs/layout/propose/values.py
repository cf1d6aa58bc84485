"""What numbers show by themselves: that some differ from their neighbours, or add them up."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bfsp.inputs.layout.doubt import FAINT, PLAIN, STRONG, Evidence, hint

Numbers = NDArray[np.float64]


def middle(values: Numbers) -> float:
    """The median of what is not 0."""
    ordered = sorted(filter(None, values.tolist())) or [0.0]
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def differences(own: Numbers, others: Numbers) -> Iterator[Evidence]:
    """How a column differs from the others, the strongest sign first."""
    count, size, kinds = len(own), middle(own), len(set(own.tolist()))
    # Of an even number, its own size picks the nearer middle: one stranger must not taint all.
    usual = middle(np.array([*map(middle, others.T), *[size] * (1 - others.shape[1] % 2)]))
    if not size or not usual:
        return
    ratio, sizes = max(size / usual, usual / size), "larger" if size > usual else "smaller"
    most = others.shape[1] / 2

    def only_here(test: NDArray[np.bool_], there: NDArray[np.bool_]) -> bool:
        return bool(test.all() and there.all(axis=0).sum() <= most and there.mean() < 0.7)

    if ratio >= (4 if most >= 1 else 10):
        yield hint(STRONG if ratio >= 40 else PLAIN, f"its values are far {sizes} than the others")
    if most >= 1 and size > 2.5 * usual and (own > others.sum(axis=1)).mean() > 0.7:
        yield hint(PLAIN, "it is longer than all the others together")
    if count > 1 and not (own % 1).any() and own.max() <= min(6, usual / 1.5):
        yield hint(PLAIN, "its values are small counts")
    varied = middle(np.array([len(set(column)) for column in others.T.tolist()]))
    if count > 2 and kinds <= min(varied / 2.5, 6):
        yield hint(PLAIN, "it has far fewer distinct values than the others")
    if count > 2 and only_here(own % (step := 5 if count > 4 else 10) == 0, others % step == 0):
        yield hint(PLAIN, "only its values are all round")
    if count > 3 and only_here(own % 1 == 0, others % 1 == 0):
        yield hint(PLAIN, "only its values are all whole")
    if (own % 1 > 0).mean() >= 0.5 and (others % 1 > 0).any(axis=0).sum() < most:
        yield hint(PLAIN, "only its values have decimals")
    if kinds > 5 and ((np.diff(own) >= 0).all() or sorted(own) == list(range(1, count + 1))):
        yield hint(PLAIN, "its values rise from row to row, or are ranks")
    spreads = np.ptp(others, axis=0) / others.max(axis=0).clip(1e-9)
    if count > 4 and np.ptp(own) / own.max() < middle(spreads) / 3.5:
        yield hint(PLAIN, "its values hardly vary, unlike the others")
    if count > 3 and (own == 0).mean() >= 0.4 and (others == 0).mean() < 0.1:
        yield hint(PLAIN, "only it is often 0")
    if ratio >= 1.8:
        yield hint(FAINT, f"its values are {sizes} than the others")


def row_difference(own: Numbers, others: Numbers, *, is_outermost: bool) -> Evidence | None:
    """How a row at the table's edge differs from the rows within."""
    if len(others) < 2 or len(own) < 2:
        return None
    typical, usual = np.array([middle(column) for column in others.T]), middle(others.ravel())
    is_above = len(others) > 3 and (own > 1.8 * others.max(axis=0)).all()
    if (own > 4 * typical).mean() > 0.6 or (own < typical / 8).all() or is_above:
        return hint(PLAIN, "its values are far from those of the other rows")
    if own.max() <= min(4, usual / 2.5) and not (own % 1).any():
        return hint(PLAIN, "its values are small counts")
    if len(own) > 2 and own.min() == own.max() and np.ptp(others, axis=1).astype(bool).mean() > 0.6:
        return hint(PLAIN, "it has one value for all machines")
    if len(own) > 2 and not (own % 5).any() and (others % 5).any(axis=1).mean() > 0.6:
        return hint(
            PLAIN if len(own) > 3 or is_outermost else FAINT, "only its values are all round"
        )
    return None


def summaries(own: Numbers, others: Numbers, weights: Numbers | None = None) -> str:
    """What `own` is of the rows of `others`, if it sums them up."""
    total = others.sum(axis=0)
    made = {"sum": total, "mean": total / len(others), "largest": others.max(axis=0)}
    made |= {
        "smallest": others.min(axis=0),
        "sum by quantity": total if weights is None else weights,
    }
    slack = {"mean": 0.051 if (own % 1).any() else 0.5 * (len(own) > 2 and own.min() > 5)}
    fits = (n for n, v in made.items() if np.allclose(own, v, rtol=1e-3, atol=slack.get(n, 0)))
    return next(fits, "") if own.any() else ""
