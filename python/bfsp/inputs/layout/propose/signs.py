"""Evidence that holds for a row as for a column. `others` has one row for each of its kind."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from bfsp.inputs.cells.table import Aggregate
from bfsp.inputs.cells.times import is_sum_formula
from bfsp.inputs.layout.doubt import FAINT, INSISTS, PLAIN, REFUTES, STRONG, Evidence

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
    rounding = 0.051 if (own % 1).any() else 0.5 * (len(own) > 2 and own.min() > 5)
    for what, values in made.items() if len(others) > 1 and own.any() else ():
        if (abs(own - values) <= 1e-3 * values + rounding * what.endswith(("mean", "hours"))).all():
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


def differences(own: np.ndarray, others: np.ndarray, *, is_row: bool = False) -> Signs:
    """Signs tend to come together, so a second one counts as faint and a third not at all."""
    found = sorted(_differences(own, others, is_row), key=lambda sign: sign.weight)
    yield from found[:1]
    yield from islice((FAINT(s.text) for s in found[1:] if s.weight <= max(found[0].weight, -2)), 1)


def _middle(values: Sequence[float]) -> float:
    """The median of what is not 0."""
    ordered = sorted(filter(None, values)) or [0.0]
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def _differences(own: np.ndarray, others: np.ndarray, is_row: bool) -> Signs:
    count, size, kinds = len(own), _middle(own.tolist()), len(set(own.tolist()))
    # Of an even number, its own size picks the nearer middle: one stranger must not taint all.
    usual = _middle([*map(_middle, others.tolist()), *[size] * (1 - len(others) % 2)])
    if not size or not usual:
        return
    ratio, sizes = max(size / usual, usual / size), "larger" if size > usual else "smaller"
    is_whole, has_peers = not (own % 1).any(), len(others) > 1

    def only_it(test: np.ndarray, there: np.ndarray) -> bool:
        return bool(test.all() and there.all(axis=1).mean() <= 0.5 and there.mean() < 0.7)

    if count > 1 and is_whole and own.max() <= (min(4, usual / 2.5) if is_row else 6):
        if has_peers and not is_row and count > 3 and own.max() == 1 > own.min() and usual > 9:
            yield INSISTS("its values are only 0 and 1")
        elif own.max() <= usual / 1.5:
            yield (STRONG if is_row and usual > 9 else PLAIN)("its values are small counts")
    elif has_peers and size > 40 * usual and is_whole and (own % 10).any() and own.min() > 99:
        yield INSISTS("its values are far larger than the others, like codes")
    elif ratio >= (10 if not has_peers else 8 if is_row and size < usual else 4):
        is_vast = ratio >= (10 if is_row and size > usual else 40)
        yield (STRONG if is_vast else PLAIN)(f"its values are far {sizes} than the others")
    elif len(others) > 3 and is_row and (own > 1.8 * others.max(axis=0)).all():
        yield PLAIN("its values are far larger than the others")
    elif has_peers and size > 2.5 * usual and (own > others.sum(axis=0)).mean() > 0.7:
        yield (FAINT if is_row else PLAIN)("it is longer than all the others together")
    elif (own > 1.3 * others.max(axis=0)).all() if is_row else ratio >= 2.2:
        yield FAINT(f"its values are {sizes} than the others")
    varied = _middle([len(set(other)) for other in others.tolist()])
    if count > 2 and kinds <= min(varied / 2.5, 1 if is_row else 6):
        yield PLAIN("it has far fewer distinct values than the others")
    if count > 2 and only_it(own % 5 == 0, others % 5 == 0):
        is_telling = count > 4 - is_row or not (own % 10).any()
        yield (PLAIN if is_telling else FAINT)("only its values are all round")
    if is_row:  # A job's few times have no order and no common form.
        return
    if count > 3 and only_it(own % 1 == 0, others % 1 == 0):
        yield PLAIN("only its values are all whole")
    if (own % 1 > 0).mean() >= 0.5 > (others % 1 > 0).any(axis=1).mean():
        yield PLAIN("only its values have decimals")
    if kinds > 3 - (count > 5) and any(
        only_it(k * np.diff(own) >= 0, k * np.diff(others) > 0) for k in (1, -1)
    ):
        yield (PLAIN if count > 5 else FAINT)("its values are sorted")
    if count > 5 and sorted(own) == list(range(1, count + 1)):
        yield PLAIN("its values are ranks")
    spread = _middle(np.ptp(others, axis=1) / others.max(axis=1).clip(1e-9)) * own.max()
    if count > 2 and np.ptp(own) < spread / (3.5 if count > 4 else 6):
        is_telling = np.ptp(own) < spread * count / 36 or count > 4
        yield (PLAIN if is_telling else FAINT)("its values hardly vary, unlike the others")
    if count > 3 and (own == 0).mean() >= 0.4 and (others == 0).mean() < 0.1:
        yield PLAIN("only it is often 0")
