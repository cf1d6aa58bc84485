"""Rows that sum up other rows, told by their values under any label."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import rough_values
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Table
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.doubt import Evidence, hint
from bfsp.inputs.layout.propose.values import Numbers, summaries

Found = Iterator[tuple[int, Evidence]]


def totals(table: Table, names: list[str], times: list[int]) -> Found:
    """Subtotals stand below their rows, and a pivot table's above them."""
    values = rough_values(table, times[: 40 if table.height < 300 else 5], slice(None))
    is_named, groups = any(names), dict[int, list[int]]()

    def is_marked(row: int) -> bool:
        return labels.is_sum(names[row]) or (is_named and not names[row])

    # A subtotal may leave out the rows that a filter hides.
    for hidden in ((), table.hidden_rows) if table.hidden_rows else ((),):
        for step in (1, -1):
            rows = [
                r for r, n in enumerate(table.row_numbers) if n not in hidden and r not in groups
            ]
            runs = dict(_runs(values, rows[::step]))
            for row, run in runs.items():
                # Some rows add up by chance: of small numbers, or of sizes of one product.
                sums = values[run].sum(axis=0).clip(1, 1e3)[:9]
                chance = table.height / np.prod(2 * sums) if _differ(values[run]) else 1
                is_job = role_of(names[row]) is Role.ONE_JOB or not table.headed
                if is_marked(row) or (not is_job and chance < (0.01 if len(runs) > 1 else 1e-4)):
                    groups[row] = run
                    weight = doubt.REFUTES if is_marked(row) or chance < 1e-4 else doubt.OUTWEIGHS
                    yield row, Evidence(weight, "it is the sum of other rows")
                elif chance < 0.02 and len(times) > 1 and table.headed:
                    yield row, hint(doubt.PLAIN, "it is the sum of other rows")
    # A group of one row has a subtotal that only repeats it.
    parts = [(row, run) for row, run in groups.items() if len(run) + len(groups) < table.height]
    is_pivot = any(row < run[0] for row, run in parts)
    is_grouped = len(groups) > 1 or parts or np.allclose(values[:-1].sum(axis=0), 2 * values[-1])
    taken = {*groups, *(row for _, run in parts for row in run)}
    for pair in pairwise(range(table.height)) if is_grouped or table.height < 300 else ():
        row, other = pair if is_pivot else pair[::-1]
        is_twin = not taken.intersection(pair) and (values[row] == values[other]).all()
        if is_twin and (is_grouped or labels.is_sum(names[row])):
            groups[row] = [other]
            taken.update(pair)
            yield row, Evidence(doubt.OUTWEIGHS, "it repeats its neighbour, as a subtotal would")

    kept = [row for row in range(table.height) if row not in groups]
    counted = [c for c, title in enumerate(table.titles) if role_of(title) is Role.QUANTITY]
    counts = rough_values(table, counted[:1] or times[:1], slice(None))[:, 0]
    for weights in [np.ones(len(values)), *[counts] * bool(counted)] * table.headed:
        yield from (found for found in _rough_subtotals(values, weights) if found[0] not in groups)
    huge = np.flatnonzero((values > 10 * np.median(values, axis=0).clip(1)).all(axis=1))
    for row in {*huge.tolist()} - {*groups} if table.headed and len(times) > 1 else ():
        yield row, hint(doubt.PLAIN, "its values are far from those of the other rows")
    for row in {*kept[-3:], *kept[:1]}:
        rest = [k for k in kept if k < row] or kept[1:]
        rest = rest[:-5] + [k for k in rest[-5:] if not labels.is_summary(names[k])]
        if len(rest) < 2 or role_of(names[row]) is Role.ONE_JOB:
            continue
        own, others = values[row], values[rest]
        what = summaries(own, others, counts[rest] @ others if counted else None)
        is_telling = others.size >= 6 and np.ptp(others, axis=1).any()
        is_total = what.startswith("sum") and is_telling and row == kept[-1]
        if what and (is_total or is_marked(row) or labels.is_summary(names[row])):
            yield row, Evidence(doubt.REFUTES, f"it is the {what} of the other rows")
        elif what and is_telling and len(rest) > 2 and not (others == own).all(axis=1).any():
            yield row, hint(doubt.PLAIN, f"it is the {what} of the other rows")
        elif groups.get(row - 1) and len(groups[row - 1]) == len(rest) == len(kept) - 1:
            ratios = own / values[row - 1].clip(1e-9)
            is_scaled = np.allclose(ratios, ratios[0], rtol=0.05) and not 0.1 < ratios[0] < 10
            yield (
                row,
                Evidence(doubt.OUTWEIGHS if is_scaled else doubt.DOUBTS, "it follows the total"),
            )


def _rough_subtotals(values: Numbers, counts: Numbers) -> Found:
    """Several rows, each near the sum of all since the one before: rounded, or by quantity."""
    for order in (range(len(values))[:200], range(len(values))[:-200:-1]):
        found, total, count = list[int](), 0 * values[0], 0
        for row in order:
            if count > 1 and (abs(values[row] - total) < 0.04 * total).all():
                found, total, count = [*found, row], 0 * total, 0
            else:
                total, count = total + counts[row] * values[row], count + 1
        for row in found if len(found) > 1 and values.shape[1] > 1 else ():
            yield row, hint(doubt.PLAIN, "it is about the sum of its neighbours")


def _differ(values: Numbers) -> bool:
    return bool(values.shape[1] == 1 or np.linalg.matrix_rank(values[:20]) > 1)


def _runs(values: Numbers, rows: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each row that is the sum of two or more just before it in `rows`, and those."""
    mixed = np.random.default_rng(0).integers(1, 2**24, values.shape[1])
    keys = (np.rint(values.clip(-1e6, 1e6) * 1000).astype(np.int64) @ mixed).tolist()
    kept: list[int] = []
    total, starts = 0, {0: 0}
    for row in rows:
        start = starts.get(total - keys[row], len(kept))
        if keys[row] and len(kept) - start > 1:
            yield row, kept[start:]
        else:
            kept.append(row)
            starts[total := total + keys[row]] = len(kept)
