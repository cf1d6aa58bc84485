"""Evidence that holds for a row as for a column. `others` has one row for each of its kind."""

from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.inputs.cells.table import Aggregate
from bfsp.inputs.cells.times import is_sum_formula
from bfsp.inputs.guess.weighing import FAINT, INSISTS, PLAIN, REFUTES, STRONG, Evidence

Signs = Iterator[Evidence]


def formulas(cells: Sequence[str]) -> Signs:
    if cells and all(map(is_sum_formula, cells)):
        yield REFUTES("its formulas add up other cells")
    elif cells and all(type(cell) is Aggregate for cell in cells):
        yield STRONG("its formulas sum up other cells")


def sums_up(
    own: np.ndarray, others: np.ndarray, by_count: np.ndarray | int = 0, *, is_marked: bool = False
) -> Signs:
    """`is_marked`: its title or label, or the lack of one, already hints at that."""
    made = {"sum": others.sum(axis=0), "sum by quantity": by_count, "mean": others.mean(axis=0)}
    made |= {"largest": others.max(axis=0), "smallest": others.min(axis=0)}
    made["sum in hours"] = made["sum"] / 60
    # A quotient is shown rounded.
    rounding = 0.051 if (own % 1).any() else 0.5 if len(own) > 2 and own.min() > 5 else 0
    for what, values in made.items() if len(others) > 1 and own.any() else ():
        slack = rounding if what.endswith(("mean", "hours")) else 0
        if (abs(own - values) <= 1e-3 * values + slack).all():
            # Sizes of one product add up too.
            is_telling = others.size >= 6 and np.ptp(own) and np.linalg.matrix_rank(others[:20]) > 1
            is_sum = what in ("sum", "sum by quantity")
            if is_marked or (is_telling and is_sum and len(own) > 2):
                yield REFUTES(f"it is the {what} of the others")
            elif is_telling and not (others == own).all(axis=1).any():
                # Two numbers may fit by chance, and so may many of a few values.
                is_likely = len(np.unique(others)) > 11 and len(own) > 2
                yield (INSISTS if is_likely else STRONG)(f"it is the {what} of the others")
            return


def column_differences(own: np.ndarray, others: np.ndarray) -> Signs:
    """Only what no machine's times look like. Real ones may be long, short, round or all alike."""
    count, size, usual = len(own), _middle(own), _usual(own, others)
    if not size or not usual:
        return
    is_whole, has_peers = not (own % 1).any(), len(others) > 1
    is_tiny = own.max() <= 4 and (
        own.mean() <= (2.5 if count > 4 else 3) or (own == 1).mean() > 0.1
    )
    steps = np.diff(own)
    if is_whole and has_peers and count > 3 and own.max() == 1 > own.min() and usual > 9:
        yield INSISTS("its values are only 0 and 1")
    elif is_whole and has_peers and size > 40 * usual and (own % 10).any() and own.min() > 99:
        yield INSISTS("its values are far larger than the others, like codes")
    elif size > 60 * usual or usual > 60 * size:
        yield STRONG(
            f"its values are far {'larger' if size > usual else 'smaller'} than the others"
        )
    elif size > 4 * usual and own.min() > 99 and len(set(own)) > 0.7 * count:
        yield PLAIN("its values are far larger than the others")
    elif is_tiny and count > 2 and own.max() <= usual / 2 and (is_whole or usual > 9):
        yield PLAIN("its values are as small as counts")
    elif count > 5 and sorted(own) == list(range(1, count + 1)):
        yield PLAIN("its values are ranks")
    elif count > 6 and len(set(own)) > 3 and ((steps >= 0).all() or (steps <= 0).all()):
        if not (np.diff(others) * steps.sum() >= 0).all(axis=1).any():
            yield PLAIN("its values are sorted")
    elif has_peers and (own.round(1) != own).any() and not (others % 1).any():
        yield PLAIN("only its values have decimals")


def is_unlike(own: np.ndarray, others: np.ndarray) -> bool:
    """Many a machine differs so from the others: this can only second a doubt of its title."""
    is_small = own.max() <= min(6, _usual(own, others) / 1.5)
    is_long = (own > others.sum(axis=0)).mean() > 0.7 and _middle(own) > 2.5 * _usual(own, others)
    return bool(is_small or is_long or (own == 0).mean() >= 0.4 > 4 * (others == 0).mean())


def row_differences(own: np.ndarray, others: np.ndarray) -> Signs:
    """What tells capacities, crews and shares from the times of a job."""
    size, usual = _middle(own), _usual(own, others)
    if not size or not usual:
        return
    if not (own % 1).any() and own.max() <= min(4, usual / 2.5):
        yield (STRONG if usual > 9 else PLAIN)("its values are small counts")
    elif size >= 6 * usual:
        yield (STRONG if size >= 10 * usual else PLAIN)("its values are far larger than the others")
    elif usual >= 8 * size:
        yield (STRONG if usual >= 40 * size else PLAIN)(
            "its values are far smaller than the others"
        )
    elif len(others) > 3 and (own > 1.8 * others.max(axis=0)).all():
        yield PLAIN("its values are far larger than the others")
    elif (own > 1.3 * others.max(axis=0)).all():
        yield FAINT("its values are larger than the others")
    is_round = len(own) > 2 and not (own % 5).any() and (others % 5 > 0).mean() > 0.5
    if is_round and (own > 1.3 * others.max(axis=0)).all():
        yield FAINT("only its values are all round")


def _usual(own: np.ndarray, others: np.ndarray) -> float:
    """Of an even number, its own size picks the nearer middle: one stranger must not taint all."""
    sizes = [_middle(other) for other in others]
    return _middle(np.array(sizes if len(others) % 2 else [*sizes, _middle(own)]))


def _middle(values: np.ndarray) -> float:
    """The median of what is not 0."""
    ordered = sorted(filter(None, values.tolist())) or [0.0]
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
